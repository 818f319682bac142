//! Faulty programs: each message gives the place and the cause.

use super::{lochwerk, run};

#[test]
fn the_compiler_goes_on_after_an_error() {
    let ran = run(
        "FULL X;\nX := Y + 1;\nX := (1;\nIF X THEN X := 1 FI;\nGOTO NOWHERE",
        &[],
    )
    .exits(1);
    let ran = ran
        .says("line 3, column 6: Y is not declared")
        .says("X := Y + 1;")
        .says("line 4, column 8: expected `)`");
    assert_eq!(
        ran.says("line 6, column 6: NOWHERE is not declared").stdout,
        b""
    );
}

#[test]
fn each_rule_that_is_broken_is_named() {
    for (statements, cause) in [
        ("FULL K IS 1; K := 2", "cannot be assigned"),
        ("BU := 1", "can only be read"),
        ("HW OF RA := 1", "can only be read"),
        ("FULL X; SHORT X", "declared twice"),
        ("SPEC FULL X; SHORT X", "differs in kind or length"),
        ("SPEC PROC P; CALL P", "has a SPEC and no declaration"),
        ("LONG L; IF L = 0 THEN FI", "LONG values cannot be compared"),
        ("FULL X; IF X THEN FI", "expected a condition"),
        ("FULL X := X = 1", "a condition has no value"),
        ("RETURN", "outside any procedure"),
        ("SHORT S IS 4194304", "too large for SHORT"),
        ("FULL F IS '1H1234567890123'", "more than the 48 bits"),
        ("FULL F IS 1E200", "floating-point numbers go from"),
        ("RECORD 6 FULL V IS FULL (1, SHORT 2, 3)", "odd address"),
        ("FULL F IS ''A*B''", "three digits"),
        ("SHORT S; FULL F; S :=: F", "same size"),
        ("FULL X := 1 LEFT 128", "0 to 127"),
        ("MACRO STAT &X IS BEGIN END", "never implemented"),
        ("*/FOO 1/*", "`FOO` is no instruction"),
        (
            "SPEC OTHER PROC P; P",
            "no linked program OTHER has the entry P",
        ),
        ("RECORD 250 INDEX A, B", "only 256 index cells"),
    ] {
        run(statements, &[]).exits(1).says(cause).says("line 2");
    }
}

#[test]
fn the_warnings_of_the_manual_do_not_stop_the_run() {
    run("RECORD 10 FULL V PRESET (1, 2)", &[])
        .exits(0)
        .says("V has 10 halfword(s), and its constant list 4");
    run("RECORD 3 SHORT V IS (1, 2)", &[])
        .exits(0)
        .says("warning");
    run("LONG L := 2; FULL F := L * 3", &[])
        .exits(0)
        .says("shortened");
}

#[test]
fn an_alarm_names_the_instruction_and_its_line() {
    run("FULL X := 70368744177663;\nRA := X + X;\nX := RA", &[])
        .exits(1)
        .says("line 3: arithmetic alarm")
        .says("raised by `A ");
    run("FULL K IS 1;\nFVAL REF K := 2", &[])
        .exits(1)
        .says("line 3")
        .says("write-protected");
    run("SHORT P := 0;\nRA := FVAL P", &[])
        .exits(1)
        .says("address 0 does not belong");
    run("PROC P IS P; P", &[]).exits(1).says("subroutine alarm");
    run("*/SSR 77 3/*", &[])
        .exits(1)
        .says("SSR 77 3 is not known");
}

#[test]
fn limits_hold_from_both_sides() {
    run("DO", &["--max-steps", "100000"])
        .exits(1)
        .says("step limit of 100000")
        .says("line 2");
    run("DO IOC8", &["--max-output", "1K"])
        .exits(1)
        .says("output limit");
    let nested = |depth: usize| format!("FULL X := {}1{}", "(1+".repeat(depth), ")".repeat(depth));
    run(&nested(990), &[]).exits(0);
    run(&nested(1010), &[]).exits(1).says("--max-nesting");
    run(&nested(1010), &["--max-nesting", "2000"]).exits(0);
    run(&"BEGIN ".repeat(100_000), &[])
        .exits(1)
        .says("--max-nesting");
    let doubling: String = (1..60)
        .map(|n| format!("SHORT E{n} = A[E{0} + E{0}];", n - 1))
        .collect();
    run(&format!("SHORT A, E0; {doubling} A := E59"), &[])
        .exits(1)
        .says("--max-nesting");
    run("FULL V IS 4000 (4000 (4000 (1)))", &[])
        .exits(1)
        .says("--max-expansion");
}

#[test]
fn a_wrong_place_is_the_calls_fault() {
    for (wish, cause) in [
        ("V=5001", "even address"),
        ("W=100", "no variable"),
        ("V", "NAME=ADDRESS"),
        ("V=4194302", "end of the store"),
    ] {
        run("RECORD 8 FULL V", &["--place", wish])
            .exits(2)
            .says(cause);
    }
}

#[test]
fn the_protocol_numbers_and_flags_each_line_and_shows_errors() {
    let source = "SEGMENT T;\n\n  CO TWO\nLINES; X := 1;\n*/N/*;\nRA := ''A'';\nFINIS\n";
    let protocol = lochwerk("compile", "t.ps440", source, &["--emit", "protocol"])
        .exits(1)
        .text();
    let expected = "000010  SEGMENT T;\n000020\n000030C   CO TWO\n000040C LINES; X := 1;\n+++++++ error: X is not declared\n\
        000050T */N/*;\n000060S RA := ''A'';\n000070  FINIS\n";
    assert_eq!(protocol, expected);
}
