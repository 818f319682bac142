//! TAS as a language of its own.

use super::lochwerk;
use crate::support::Ran;

fn run(units: &str, options: &[&str]) -> Ran {
    lochwerk(
        "run",
        "t.tas",
        &format!("T= SEGM,\n{units},\nSSR 0 12, ENDE,\n"),
        options,
    )
}

fn dump(units: &str) -> String {
    run(units, &["--dump"]).exits(0).text()
}

#[test]
fn the_listing_has_addresses_and_words() {
    let source = "T= SEGM,\nB (1.0) -- one -- C X : the end; SSR 0 12,\nX= ''AB''/V, -5/HV, X+1/AV, ASP 3,\nENDE,\n";
    let listing = lochwerk(
        "compile",
        "t.tas",
        source,
        &[
            "--emit", "protocol", "--place", "X=1000", "--place", "T=500",
        ],
    )
    .exits(0)
    .text();
    let rows: Vec<String> = listing
        .lines()
        .map(|line| {
            line.split_whitespace()
                .take(3)
                .collect::<Vec<_>>()
                .join(" ")
        })
        .collect();
    for row in [
        "501 8003E8 C",
        "502 BB000C SSR",
        "1000 3 C0C100000000",
        "1002 FFFFFA",
        "1003 0003E9",
        "1004 3 halfwords",
    ] {
        assert!(
            rows.contains(&row.to_owned()),
            "{row} is not in:\n{listing}"
        );
    }
    assert!(listing.contains(" 0 040000000001"));
}

#[test]
fn names_zones_and_the_frame_of_a_program() {
    let program = "START GO, UNTPR 40, XBASIS CELLS, VORBES (1, 9), INDEX 20 (I, J), FIVE= GLCH 2+3, X= ASP 2/G, CELLS.= ASP 256/G,
        FAR= CZONE D, ABLAGE FAR (V0), Y= 4/V, AEND (V0), BA 1, GO= R B U, AA FIVE, TRX A J, MCF (Y/A), B 0, TRX A I, S TWO,
        TWO= SEGM, X= 0/V, B2V CELLS+21, C X";
    let dump = dump(program);
    let short: Vec<_> = dump
        .lines()
        .filter(|line| !line.starts_with("CELLS"))
        .collect();
    assert_eq!(short, ["I = 4", "J = 45", "X = 9", "Y = 4", "X = 45"]);
}

#[test]
fn a_literal_may_hold_instructions_and_a_list() {
    assert_eq!(
        dump("X= 0/V, BA 0, SI0 (BZ (3, 4), R A Q, S BACK), BA 1, BACK= C X"),
        "X = 7\n"
    );
}

#[test]
fn macros_take_parameters_choose_and_repeat() {
    let program = "X= 0/V, DEF ADD (P), BA +(P), AC X, DEND,
        DEF TWO, VERS (TWO), FORM TWO (P, Q), ADD (+(P)), ADD (+(Q)), SONST, ADD (1000), VEND, DEND,
        TWO (1, 2), TWO (5), TWO, WIED 3, ADD (10), WEND, REPL (K = (100, 200)), L+(K)= ADD (+(K)), REND";
    assert_eq!(dump(program), "X = 2333\n");
    run("DEF M, M, DEND, M", &[]).exits(1).says("--max-nesting");
    run(
        "WIED 99999, WIED 99999, WEND, WEND",
        &["--max-expansion", "10K"],
    )
    .exits(1)
    .says("--max-expansion");
}

#[test]
fn the_system_prints_a_text_and_takes_an_alarm_address() {
    let program = "ALARM OOPS, B (1.0), ML (1), C X, X= 0/V, OOPS= XBA BLOCK, SSR 6 16, BLOCK= 0/AG, 3/H, TEXT/A, 1/H, TEXT= ''CAUGHTNOT''";
    assert_eq!(
        run(program, &[]).exits(0).says("tag alarm").text(),
        "CAUGHT\n"
    );
    run("SSR 0 16", &[]).exits(1).says("irregular end");
    lochwerk("run", "t.tas", "T= SEGM, BA 1, ENDE", &[])
        .exits(1)
        .says("past its last instruction");
}

#[test]
fn the_trace_shows_each_instruction_with_its_line() {
    run("BA 5,\nSH AL 1", &["--trace"])
        .exits(0)
        .says("SH AL 1          A=1 00000000000A")
        .says("line 3");
}

#[test]
fn several_errors_come_with_their_places() {
    run("B X Y,\nSH W 1,\nL= FOO, S L", &[])
        .exits(1)
        .says("line 2, column 5")
        .says("line 3, column 4")
        .says("`FOO`");
    run("B NONE,\nHXP 200 1,\nSZX 2R+300 1", &[])
        .exits(1)
        .says("NONE is not defined")
        .says("200 is beyond")
        .says("line 4");
    run("A= GLCH B, B= GLCH A, BA A", &[])
        .exits(1)
        .says("by way of itself");
}
