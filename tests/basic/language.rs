//! What no recording covers. The expected values are worked out from the rules in `docs/basic.md`.

use super::{fails, prints, run, with_source};
use crate::support::TestDir;

#[test]
fn errors_that_no_recorded_case_raises() {
    fails("10 NEXT", "Unexpected NEXT in 10");
    fails("10 FOR i=1 TO 2\n20 NEXT j", "Unexpected NEXT in 20");
    fails("10 READ a", "DATA exhausted in 10");
    fails("10 READ a\n20 DATA x", "Syntax error in 20");
    fails("10 GOSUB 10", "Memory full in 10");
    fails("10 DEF FNa(x)=FNa(x):PRINT FNa(1)", "Memory full in 10");
    fails("10 DIM a(1):DIM a(1)", "Array already dimensioned in 10");
    fails("10 a$=1", "Type mismatch in 10");
    fails(
        &format!("10 a$={}\"x\"{}", "\"x\"+(".repeat(10), ")".repeat(10)),
        "String expression too complex in 10",
    );
    fails(
        "10 ON ERROR GOTO 20:ERROR 5\n20 REM",
        "RESUME missing in 20",
    );
    fails(
        "10 ON ERROR GOTO 20:ERROR 5\n20 ON ERROR GOTO 0",
        "Improper argument in 10",
    );
    fails("10 PRINT 1+", "Operand missing in 10");
    fails("10 |NONE", "Unknown command in 10");
    fails("10 INPUT #9,a", "File not open in 10");
    fails("10 MEMORY 30000:SYMBOL AFTER 32", "Improper argument in 10");
}

#[test]
fn subroutines_nest_as_deep_as_recorded() {
    prints(
        "10 ON ERROR GOTO 30:GOSUB 20\n20 d=d+1:GOSUB 20\n30 PRINT d;ERR:END",
        " 83  7 \n",
    );
}

#[test]
fn erasing_an_array_keeps_the_others() {
    prints(
        "10 DIM a(5),b$(2):b$(2)=\"x\"+\"y\":f=FRE(0):ERASE a:PRINT b$(2);FRE(\"\")-f:DIM a(1)",
        "xy 39 \n",
    );
}

#[test]
fn strings_survive_a_move_of_himem() {
    prints(
        "10 a$=UPPER$(\"ab\"):SYMBOL AFTER 32:MEMORY 20000:PRINT a$;HIMEM;PEEK(19999)",
        "AB 20000  65 \n",
    );
}

#[test]
fn changing_a_string_leaves_the_program_alone() {
    prints(
        "10 FOR i=1 TO 2:a$=\"abc\":PRINT a$;:MID$(a$,2)=\"XYZ\":PRINT a$:NEXT",
        "abcaXY\nabcaXY\n",
    );
}

#[test]
fn a_program_can_change_itself() {
    // The 7 is the sixth byte of the first line, and &16 is the token for 8.
    prints(
        "10 ?7\n20 IF n=0 THEN n=1:POKE &175,&16:GOTO 10",
        " 7 \n 8 \n",
    );
}

#[test]
fn notes_take_their_time() {
    // One note plays and four wait, so the sixth must wait for the first second to pass.
    prints(
        "10 FOR i=1 TO 6:SOUND 1,100,100:NEXT:PRINT CINT(TIME/300);SQ(1)",
        " 1  128 \n",
    );
    prints(
        "10 ENV 1,10,1,20:SOUND 1,100,-2,0,1:WHILE SQ(1)>127:WEND:PRINT CINT(TIME/300)",
        " 4 \n",
    );
    run("10 PRINT TIME").exits(0).says("conjecture");
}

#[test]
fn keys_come_only_when_the_program_waits() {
    let dir = TestDir::new();
    let source = "10 WHILE INKEY$<>\"\":WEND\n20 a$=INKEY$:IF a$=\"\" THEN 20\n30 WHILE INKEY(47):WEND:CALL &BB18\n\
                  40 LINE INPUT \"\",b$:PRINT a$;b$:PLOT 0,399\n50 IF INKEY$=\"\" THEN 50";
    dir.write("p.bas", source).write("keys", "ax yend, £\r\n");
    let ran = dir
        .run(["run", "p.bas", "--input", "keys", "--screen", "s.scr"])
        .exits(0)
        .says("waiting for a key in 50");
    assert_eq!(ran.text(), "\naend, £\n");
    assert_eq!(dir.read("s.scr")[0] & 0x80, 0x80);
    run("10 INPUT a").exits(0).says("waiting for a key in 10");
}

#[test]
fn stream_8_is_the_printer() {
    let source = "10 WIDTH 4:PRINT \"s\":PRINT #8,\"abcdef\"";
    prints(source, "s\nabcd\nef\n");
    assert_eq!(
        with_source("run", source, &["--raw"])
            .says("--device printer")
            .stdout,
        b"s\r\n"
    );
    assert_eq!(
        with_source("run", source, &["--raw", "--device", "printer"]).stdout,
        b"abcd\r\nef\r\n"
    );
}

#[test]
fn control_codes_stay_out_of_the_transcript() {
    prints(
        "10 PRINT CHR$(31);\"AB\";CHR$(27);\"x\";CHR$(1);CHR$(7);CHR$(164)",
        "x␇©\n",
    );
}

#[test]
fn the_users_own_font_is_drawn_and_read_back() {
    let dir = TestDir::new();
    let font: Vec<u8> = (0..=255).flat_map(|code| [code; 8]).collect();
    dir.write(
        "p.bas",
        "10 MODE 2:PRINT \"A\":LOCATE 1,1:b=PEEK(&F800):PRINT ASC(COPYCHR$(#0));b",
    )
    .write("font", font);
    assert!(
        dir.run(["run", "p.bas", "--font", "font"])
            .exits(0)
            .text()
            .starts_with("A\n 65  65 ")
    );
    dir.run(["run", "p.bas", "--font", "p.bas"])
        .exits(2)
        .says("--font");
    dir.run(["run", "p.bas", "--screen", "s.png"])
        .exits(0)
        .says("only resemble");
}

#[test]
fn dump_and_trace() {
    let ran = with_source(
        "run",
        "10 n%=-2:a$=\"x\":DIM v(1):v(1)=0.5:GOTO 20\n20 END",
        &["--dump", "--trace"],
    );
    assert_eq!(
        ran.says("10 GOTO 20\n20 END\n").text(),
        "N% = -2\nA$ = \"x\"\nV() = 0 0.5\n"
    );
}

#[test]
fn sources_from_word_processors() {
    prints(
        "\u{FEFF}10\u{A0}PRINT\t“a”;2–1 ’ Größe\r\n\r\n\u{1A}",
        "a 1 \n",
    );
    run("10 PRINT \"Größe\"")
        .exits(1)
        .says("no character U+00F6");
    run("\n").exits(0).says("no lines");
    run("10 PRINT 1\nPRINT 2")
        .exits(1)
        .says("line 2: Direct command found");
    run(&format!("10 {}", "a=1:".repeat(50)))
        .exits(1)
        .says("Line too long");
}
