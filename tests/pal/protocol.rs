//! The protocol (B.II). The layouts are worked out from the rules there, and from our rulings on blanks.

use super::stage;
use crate::support::TestDir;

fn protocol(parameters: &str, units: &str) -> String {
    let text = stage(
        &format!("99 99 {parameters}\n() F$ S' K\" () {units}"),
        "protocol",
    );
    let messages =
        "\nLauf 1 ohne Fehler beendet\nLauf 2 ohne Fehler beendet\nLauf 3 ohne Fehler beendet\n";
    text.strip_suffix(&format!("{messages}Lauf 4 ohne Fehler beendet\n"))
        .unwrap()
        .to_owned()
}

#[test]
fn long_units_move_or_break_and_indentation_stays_in_its_interval() {
    let units =
        "$BOP $BEGIN $BEGIN $OUT 1234567, 0001654321, 'ABCDEFGHIJKLMNOPQRSTUVWXYZ' $END $END $EOP";
    let expected = [
        " 0 bop",
        " 1   begin",
        " 2    begin",
        " 3    out 1234567,",
        " 4    0001654321, ꞨABCDEꞨꞨ",
        " 5    ꞨFGHIJKLMNOPQRSTUVꞨꞨ",
        " 6    ꞨWXYZꞨ",
        " 7    end",
        " 8   end",
        " 9 eop\n",
    ];
    assert_eq!(
        protocol("0 1 99 0 0 2 1 0 3 20 1 1 2 0 0 0", units),
        expected.join("\n")
    );
}

#[test]
fn pages_and_feeds() {
    let units = "$BOP $BEGIN $OUT $BLANK3$ 1; $LINE2$ $OUT 2 $PAGE$ $END $EOP";
    let expected = "\n 1 bop\n 2 begin\n 3 out    1;\n\u{C}\n\n 4 out 2\n\u{C}\n 5 end\n 6 eop\n";
    assert_eq!(
        protocol("1 1 3 1 0 2 1 0 0 20 0 0 0 0 0 0", units),
        expected
    );
}

#[test]
fn a_faulty_unit_has_a_marked_line_of_its_own() {
    let dir = TestDir::new();
    dir.write(
        "a.pal",
        "99 99 1 1 50 0 0 2 3 2 9 20 0 0 0 0 0 0 () F$ () $BOP $BEGIN $OUT 1 $UND 2 + 3 $END $EOP",
    );
    let text = dir
        .run(["compile", "a.pal", "--emit", "protocol"])
        .exits(1)
        .text();
    assert!(
        text.contains(" 3     out 1\n 4+++$UND 2\n 5     + 3\n"),
        "{text}"
    );
    assert!(text.ends_with("\nQuelle lexikalisch falsch (siehe die mit + markierten Zeilen)\n"));
}

#[test]
fn endless_feeds_are_refused_when_printed_and_free_when_not() {
    let dir = TestDir::new();
    dir.write("a.pal", super::program("$LINE99999999999$ $OUT 1"));
    assert_eq!(dir.run(["run", "a.pal"]).exits(0).text(), "1");
    dir.run([
        "compile",
        "a.pal",
        "--emit",
        "protocol",
        "--max-output",
        "9K",
    ])
    .exits(1)
    .says("--max-output");
}
