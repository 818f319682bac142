//! The 25 entries of the IOC frame (appendix 1).

use super::{FRAME, leaves, prints, run};
use crate::support::TestDir;

#[test]
fn a_run_opens_and_closes_with_a_line() {
    let ran = run(
        "RA := REF ''HEAD*037''; RQ := ''006203''; CALLSFB IOC0; RA := 5; IOC10; IOC12; IOC8",
        &[],
    )
    .exits(0);
    assert_eq!(
        ran.says("conjecture").text(),
        "HEAD\n     5\nENDE TEST 006203\n"
    );
}

#[test]
fn texts_end_at_te_or_another_tag_and_feeds_are_heeded() {
    let text = "RECORD 4 FULL T IS (''ABCDEF'', 1); RA := REF T";
    assert_eq!(
        prints(&format!(
            "{text}; IOC9; RA := REF ''G*020H*037I''; IOC7; RA := REF T; IOC6"
        )),
        "ABCDEFG\n\nH\n\nABCDEF\n"
    );
    assert_eq!(
        prints(
            "RA := '1HC0'; IOC13; RA := '3HC100C2'; IOC14; RA := 7; IOC14; IOC8; RA := REF ''X*037''; IOC5"
        ),
        "ABC\nFEHLER: X\n"
    );
    assert_eq!(
        prints("RA := REF ''TOP*037''; IOC19; RA := '1HC0'; IOC13; IOC15; IOC13"),
        "A\n\u{C}TOP\nA\n"
    );
    assert_eq!(
        run("RA := REF ''ABCDEF*021GH*037''; IOC9", &["--width", "3"]).text(),
        "ABC\nDEF\nGH\n"
    );
    assert_eq!(run("RA := ''A''; IOC14", &["--raw"]).stdout, [0xC0, 21]);
}

#[test]
fn numbers_take_six_or_twelve_places() {
    assert_eq!(
        prints("RA := 0; IOC10; RA := 999999; IOC10; RA := 1000000; IOC10"),
        "     0999999     1000000\n"
    );
    run("RA := -4; IOC10", &[])
        .exits(0)
        .says("-4 is printed without");
    run("RA := 1000000000000;\nIOC10", &[])
        .exits(1)
        .says("arithmetic alarm")
        .says("line 3");
    let both = "; IOC14; RA := RQ; IOC14";
    assert_eq!(
        prints(&format!(
            "RA := 42; IOC11{both}; RA := 1234567; IOC11{both}"
        )),
        "    42     1234567\n"
    );
    assert_eq!(
        prints(&format!("RA := '2H123456789ABC'; UMTZ{both}")),
        "123456789ABC\n"
    );
    leaves(
        "RA := 9000000001972; CALLSFB KGZ; LONG L := RAQ",
        &format!("L = 9 {}", 0x1972),
    );
    run("RA := -1; CALLSFB KGZ", &[]).exits(1).says("line 2");
}

#[test]
fn input_comes_by_characters_with_line_feeds_and_then_em() {
    let dir = TestDir::new();
    let source = |statements: &str| format!("SEGMENT T; {FRAME} {statements}; FINIS");
    dir.write("in", "Ab\r\n1").write(
        "read.ps440",
        source("TO 6 DO BEGIN IOC3; RA := RH; IOC10 END"),
    );
    assert_eq!(
        dir.run(["run", "read.ps440", "--input", "in"])
            .exits(0)
            .text(),
        "   192   225    21   177    21    33    33\n"
    );
    dir.run(["run", "read.ps440"])
        .exits(1)
        .says("Keine Daten vorhanden");
    dir.write("euro", "A€")
        .run(["run", "read.ps440", "--input", "euro"])
        .exits(1)
        .says("line 1, column 2 of the input");
    dir.write(
        "count.ps440",
        source("TO 3 DO IOC3; IOC13; IOC20; FULL A := RA, Q := RQ, H := RH"),
    );
    assert_eq!(
        dir.run(["run", "count.ps440", "--input", "in", "--dump"])
            .text(),
        "1\nA = 1\nQ = 20\nH = 1\n"
    );
    dir.write("list.ps440", source("RA := 0; IOC16"));
    assert_eq!(
        dir.run(["run", "list.ps440", "--input", "in"]).text(),
        "000010  Ab\n000020  1\n"
    );
}

#[test]
fn work_store_is_granted_and_cleared() {
    leaves(
        "IOC1; FULL AREA := RA; SHORT FIRST = AREA[1], LAST = AREA[0]; RQ := 7; IOC18; FULL A := FVAL FIRST, B := FVAL LAST;
         IOC1; FULL SAME := RA AUT AREA; IOC2; FULL START := FVAL RA",
        "A = 7; B = 7; SAME = 0; START = 0",
    );
}

#[test]
fn an_irregular_end_is_the_materials_fault() {
    assert_eq!(
        run("RA := REF ''NO*037''; IOC17", &[]).exits(1).text(),
        "FEHLER: NO\nABBRUCH\nENDE TEST\n"
    );
    assert_eq!(
        run("RA := 1; IOC10; IOC8; IOC10; RA := ''X''; IOC17", &[])
            .exits(1)
            .text(),
        "     1\n"
    );
}

#[test]
fn an_alarm_dumps_the_noted_area_and_goes_to_the_continuation_address() {
    let program =
        "RECORD 4 FULL V PRESET (1, ''A''); FULL AREA IS SHORT (V[2], V); RA := AREA; IOC4;";
    let dump = "   5000  1 000000000001  3 C00000000000\n";
    assert_eq!(
        run(&format!("{program} V := 1 / 0"), &["--place", "V=5000"])
            .exits(1)
            .text(),
        dump
    );
    let ran = run(
        &format!("{program} RA := REF ON; IOC21; V := 1 / 0; IOC12; ON: RA := 9; IOC10"),
        &["--place", "V=5000"],
    );
    assert_eq!(
        ran.exits(0).says("the program goes on").text(),
        format!("{dump}     9\n")
    );
}
