//! Aborts, limits, input and output, and the views of a run.

use super::run;
use crate::support::TestDir;

#[test]
fn an_abort_names_its_card() {
    let aborts = [
        (
            "'BEGIN' 1;\n[865] 'END'",
            "address 865 (X'000361') is not aligned",
        ),
        (
            "'NEW' A 'BEGIN' 1 =:\nA[70000] 'END'",
            "is outside the store",
        ),
        (
            "'BEGIN' L: 1\n=: STACK; 'GOTO' L 'END'",
            "the stack outgrows the store",
        ),
        (
            "'BEGIN' POINTER + 300000\n=: POINTER 'END'",
            "the stack outgrows the store",
        ),
        (
            "'PROCEDURE' P 'BEGIN'\nP\n'END' 'BEGIN' P 'END'",
            "in P: the stack of calls outgrows",
        ),
        ("'BEGIN'\nL: 'GOTO' L 'END'", "--max-steps"),
        ("'EXTERNAL' ININT 'BEGIN'\nININT 'END'", "end of the input"),
        (
            "'EXTERNAL' ABSENT 'BEGIN'\nABSENT 'END'",
            "no module supplies the external name ABSENT",
        ),
        ("'NEW' A,\nB[70000] 'BEGIN' 'END'", "--store"),
        ("'NEW' A,\nB = 2000000000*1 'BEGIN' 'END'", "16M"),
    ];
    for (program, cause) in aborts {
        run(&format!("'PROGRAM' T {program}"), &["--max-steps", "1M"])
            .exits(1)
            .says("error: card 2,")
            .says(cause);
    }
}

#[test]
fn doubtful_runs_go_on_with_a_warning() {
    let program = |body| format!("'PROGRAM' T 'NEW' A = 5 'BEGIN' {body} =: A 'END'");
    assert_eq!(
        run(&program("65536*65536/.1"), &["--dump"])
            .exits(0)
            .says("quotient does not fit")
            .text(),
        "A = 1\n"
    );
    run(&program("STACK"), &[])
        .exits(0)
        .says("STACK is read while it is empty");
    run(&format!("{:72}; 1 =: A", program("1")), &[])
        .exits(0)
        .says("only columns 1 to 72 count");
    assert_eq!(run(&program("1/0"), &[]).exits(0).stderr, "");
}

#[test]
fn the_size_of_the_store_is_an_option() {
    let free = |size| {
        let dump = run(
            "'PROGRAM' T 'NEW' A 'BEGIN' MEMORY =: A 'END'",
            &["--dump", "--store", size],
        )
        .exits(0)
        .text();
        dump[4..].trim().parse::<u32>().unwrap()
    };
    assert_eq!(free("1M") - free("64K"), (1024 - 64) * 256);
    assert!(free("16M") > 4_190_000);
    run("'PROGRAM' T 'BEGIN' 'END'", &["--store", "17M"]).exits(2);
}

#[test]
fn nesting_is_limited_and_the_limit_can_be_raised() {
    let source = format!(
        "'PROGRAM' T 'NEW' A 'BEGIN'\n{}A+1 =: A 'END'",
        "'DO' 1 'TIMES'\n".repeat(1500)
    );
    run(&source, &[]).exits(1).says("--max-nesting");
    assert_eq!(
        run(&source, &["--max-nesting", "2000", "--dump"])
            .exits(0)
            .text(),
        "A = 1\n"
    );
}

#[test]
fn an_innermost_loop_may_span_pages() {
    let source = format!(
        "'PROGRAM' T 'NEW' A 'BEGIN' 'DO' 3 'TIMES' 'BEGIN'\n{}'END' 'END'",
        "A+1 =: A;\n".repeat(900)
    );
    assert_eq!(run(&source, &["--dump"]).exits(0).text(), "A = 2700\n");
}

#[test]
fn input_and_output() {
    let dir = TestDir::new();
    dir.write("in.txt", " 12,\n-30xy").write(
        "deck",
        "‘program’ t ‘new’ c ‘external’ outint, outchar, outstring, inint, inchar\n\
         ‘begin’\tinint +\u{A0}inint =: outint; “:” =: outchar; # a # =: outchar;\n\
         '('Sum')' =: outstring; copy: 'if' inchar =: c 'notless' 0\n'then' 'begin' c =: outchar; 'goto' copy 'end' 'end'",
    );
    assert_eq!(
        dir.run(["run", "deck", "--input", "in.txt"])
            .exits(0)
            .text(),
        "-18: a Sumxy\n"
    );
    let raw = dir
        .run(["run", "deck", "--input", "in.txt", "--raw"])
        .exits(0)
        .stdout;
    assert_eq!(raw, b"\x60\xF1\xF8\x7A\x40\x81\x40\xE2\xA4\x94\xA7\xA8\x15");
}

#[test]
fn the_trace_has_cards_and_names() {
    let source = "'PROGRAM' T 'NEW' TAB[3]\n'PROCEDURE' SET 'BEGIN'\n&SET =: TAB[2] 'END'\n'BEGIN' 9 =: SET 'END'";
    let trace = run(source, &["--trace"]).exits(0).stderr;
    assert!(
        trace
            .lines()
            .any(|line| line.contains("card 3 SET") && line.ends_with("TAB[2]=9")),
        "{trace}"
    );
}

#[test]
fn the_assembler_text_runs_as_the_source_does() {
    let dir = TestDir::new();
    dir.write("p.scallop", super::programs::random(9).source);
    let text = dir
        .run(["compile", "p.scallop", "--emit", "asm"])
        .exits(0)
        .text();
    assert!(text.lines().all(|card| card.chars().count() <= 71));
    dir.write("p.asm", text);
    let [source, assembler] =
        ["p.scallop", "p.asm"].map(|file| dir.run(["run", file, "--core-dump"]).exits(0).text());
    assert!(source == assembler);
}
