//! Separately translated programs, jobs and card decks.

use super::lochwerk;
use crate::support::TestDir;

const LIBRARY: &str = "SEGMENT LIB; ENTRY TWICE, FACTOR; GLOBAL FULL FACTOR PRESET 2;\nGLOBAL PROC TWICE IS RA := RA * FACTOR;\nFINIS\n";
const MAIN: &str = "SEGMENT MAIN; SPEC LIB PROC TWICE; SPEC LIB FULL FACTOR; SPEC IOC PROC IOC3, IOC10; */START MAIN/*;\n\
    FACTOR +:= 1; CALL IOC3; TWICE; IOC10;\nFINIS\n";

#[test]
fn programs_are_linked_by_their_entries() {
    let dir = TestDir::new();
    dir.write("main.ps440", MAIN)
        .write("lib.ps440", LIBRARY)
        .write("in", "A");
    dir.write(
        "lib.tas",
        "LIB= SEGM, EINGG (TWICE, FACTOR), FACTOR= 0/V, TWICE= AA 8, MU S 0, ENDE",
    );
    assert_eq!(
        dir.run(["run", "main.ps440", "--link", "lib.ps440", "--input", "in"])
            .exits(0)
            .text(),
        "   576\n"
    );
    assert_eq!(
        dir.run(["run", "main.ps440", "--link", "lib.tas", "--input", "in"])
            .exits(0)
            .text(),
        "   200\n"
    );
}

#[test]
fn a_job_runs_as_it_was_punched() {
    let job = format!(
        "◇ UEBERSETZE, SPRACHE=PS440, PROTOKOLL=-STD-,\nQUELLE=/\n{LIBRARY}◇ UEBERSETZE, SPRACHE=TAS, PROTOKOLL=-,\nMO=LIB, QUELLE=DPS440\n\
         ◇UEB.,SPR.=PS440,QUELLE=/{MAIN}◇/\n◇UEBERSETZE,SPRACHE=TAS,MO=HAUPT,QUELLE=DPS440\n◇ MONTIERE, MO=HAUPT, PROGRAMM=P\n\
         ◇ STARTE, PROGRAMM=P, DATEN=/\nA\n◇ STARTE, PROGRAMM=P, DATEN=/\nB\n"
    );
    for escape in ["◇", "#"] {
        assert_eq!(
            lochwerk("run", "job", &job.replace('◇', escape), &[])
                .exits(0)
                .text(),
            "   576\n   579\n"
        );
    }
    lochwerk("run", "job", &job.replace("RA * FACTOR", "RA * FACTR"), &[])
        .exits(1)
        .says("line 4, column 33: FACTR");
    lochwerk(
        "run",
        "job",
        &job.replace("MO=HAUPT, P", "MO=OTHER, P"),
        &[],
    )
    .exits(1)
    .says("no object OTHER");
}

#[test]
fn a_numbered_deck_runs_like_its_text() {
    let lines = [
        "SEGMENT DECK; SPEC IOC PROC IOC10;",
        "RA := 6 * 7; IOC10;",
        "FINIS",
    ];
    let cards: String = (1..)
        .zip(lines)
        .map(|(number, line)| format!("{line:72}DECK{:04}\n", 10 * number))
        .collect();
    let dir = TestDir::new();
    dir.write("text", cards)
        .run(["encode", "text", "--format", "crd", "-o", "deck"])
        .exits(0);
    assert_eq!(
        (
            dir.read("deck").len(),
            dir.run(["run", "deck"]).exits(0).text()
        ),
        (480, "    42\n".to_owned())
    );
}
