//! Files on the medium that a program came from. The expected values are worked out.

use super::{prints, run};
use crate::support::{TestDir, shared};

#[test]
fn what_is_written_is_read_back() {
    let source = "10 OPENOUT \"d\":WRITE #9,1.5,\"a,b\":PRINT #9,2;3:PRINT #9,\"x, y\":h=HIMEM:CLOSEOUT\n\
                  20 OPENIN \"D\":INPUT #9,a,b$,c,d:LINE INPUT #9,e$:PRINT a;b$;c;d;e$;EOF:CLOSEIN:PRINT HIMEM-h";
    prints(source, " 1.5 a,b 2  3 x, y-1 \n 4096 \n");
}

#[test]
fn a_missing_file_can_be_trapped() {
    prints(
        "10 ON ERROR GOTO 20:OPENIN \"no\"\n20 PRINT ERR;DERR:END",
        "\nNO      .    not found\n 32  146 \n",
    );
    run("10 RUN \"no\"").exits(1).says("no such file");
}

#[test]
fn chain_merge_keeps_variables_and_deletes_lines() {
    let source = "10 OPENOUT \"m\":PRINT #9,\"40 PRINT a$;n(2)\":CLOSEOUT\n20 a$=\"kept\":n(2)=5\n\
                  30 CHAIN MERGE \"m\",40,DELETE 10-35\n35 REM\n50 LIST";
    prints(source, "kept 5 \n40 PRINT a$;n(2)\n50 LIST\n");
}

#[test]
fn a_binary_file_may_take_the_place_of_the_buffers() {
    let source = "10 POKE &C000,7:SAVE \"b\",b,&C000,1:LOAD \"b\",&A400:PRINT PEEK(&A400);HEX$(HIMEM):LOAD \"b\",&4000";
    assert_eq!(run(source).exits(1).text(), " 7 A3FF\nMemory full in 10\n");
}

#[test]
fn bar_commands_rename_and_erase() {
    let source =
        "10 SAVE \"a\":SAVE \"a\":SAVE \"b\",a:|REN,\"c.bas\",\"a.bas\":p$=\"*.bak\":|ERA,@p$:CAT";
    prints(
        source,
        "\nDrive A: user  0\n\nB       .      1K   C       .BAS   1K\n\n176K free\n\n",
    );
}

#[test]
fn programs_run_each_other_and_write_to_a_copy_of_their_medium() {
    for format in ["dsk", "cdt"] {
        let dir = TestDir::new();
        dir.write("ONE.BAS", "10 PRINT 1:RUN \"TWO.BAS\"\n")
            .write("TWO.BAS", "10 PRINT 2:SAVE \"NEW.BAS\"\n");
        dir.run([
            "encode", "ONE.BAS", "TWO.BAS", "--format", format, "-o", "old",
        ])
        .exits(0);
        let before = dir.read("old");
        assert_eq!(
            dir.run(["run", "old", "ONE.BAS", "--save-medium", "new"])
                .exits(0)
                .text(),
            " 1 \n 2 \n"
        );
        assert_eq!(
            dir.run(["decode", "new", "NEW.BAS"]).exits(0).text(),
            "10 PRINT 2:SAVE \"NEW.BAS\"\n"
        );
        assert_eq!(dir.read("old"), before);
    }
}

fn sample_media() -> Vec<String> {
    let mut media = Vec::new();
    for kind in ["dsk", "cdt"] {
        let folder = shared().join("samples/cpc-media").join(kind);
        for entry in std::fs::read_dir(folder).unwrap() {
            media.push(entry.unwrap().path().display().to_string());
        }
    }
    media
}

fn basic_programs_on(medium: &str) -> Vec<String> {
    let listed = TestDir::new().run(["ls", medium, "--json"]);
    let members: Vec<serde_json::Value> =
        serde_json::from_slice(&listed.stdout).unwrap_or_default();
    members
        .iter()
        .filter(|member| member["type"].as_str().unwrap_or("").contains("basic"))
        .map(|member| member["name"].as_str().unwrap().to_owned())
        .collect()
}

#[test]
#[ignore = "needs the outside samples"]
fn programs_on_real_media_list_and_run() {
    let dir = TestDir::new();
    let mut count = 0;
    for medium in sample_media() {
        // Its files only test a tape writer: their few bytes are no program.
        let holds_programs = !medium.ends_with("sjasm-basic.cdt");
        for name in basic_programs_on(&medium) {
            let listing = dir.run(["decode", &medium, &name]);
            if holds_programs {
                assert_eq!(listing.code, 0, "{medium} {name}: {}", listing.stderr);
            }
            let ran = dir.run(["run", &medium, &name, "--max-steps", "100K"]);
            let is_understood = ran.code <= 1 && !ran.stderr.contains("Syntax error");
            assert!(is_understood, "{medium} {name}: {}", ran.stderr);
            count += 1;
        }
    }
    assert!(count > 100, "{count}");
}
