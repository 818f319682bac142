//! The diagrams, and listings of programs that have run, are protected or are damaged.

use super::with_source;
use crate::support::{Ran, TestDir};

fn tokens(source: &str) -> Vec<u8> {
    with_source("compile", source, &["--emit", "tokens"])
        .exits(0)
        .stdout
}

fn list(stored: &[u8]) -> Ran {
    TestDir::new()
        .write("stored", stored)
        .run(["decode", "stored"])
}

#[test]
fn the_stack_order_is_the_chapters() {
    let order = |source| {
        with_source("compile", source, &["--emit", "postfix"])
            .exits(0)
            .text()
            .lines()
            .nth(1)
            .unwrap()
            .trim()
            .to_owned()
    };
    assert_eq!(
        order("1 PRINT 100 * 2^5 - 30 / 55 > 10 * 20 / 30 * 40"),
        "100 2 5 ^ * 30 55 / - 10 20 * 30 / 40 * > PRINT"
    );
    assert_eq!(order("1 PRINT 2+3*4^5"), "2 3 4 5 ^ * + PRINT");
    assert_eq!(order("1 LET b=100*200"), "100 200 * @b LET");
    assert_eq!(order("1 INPUT \"Zahl\",a"), "\"Zahl\" @a INPUT");
    assert_eq!(
        order("1 ?a XOR b OR c AND NOT d=e+f MOD g\\h*-i^j[1)"),
        "a b c d e f g h i 1 j() ^ NEG * \\ MOD + = NOT AND OR XOR PRINT"
    );
}

#[test]
fn the_tree_has_the_elements_and_the_flow_of_data() {
    // A snapshot of our own layout, for the chapter's example.
    let expected = "\
10 PRINT 50+60*70
    command   PRINT
    constant  50
    operator  +
    constant  60
    operator  *
    constant  70

    50       60       70
    |        |        |
    |        +-> * <--+
    |            |
    +---> + <----+
          |
          PRINT

";
    assert_eq!(
        with_source("compile", "10 PRINT 50+60*70", &["--emit", "tree"])
            .exits(0)
            .text(),
        expected
    );
    with_source("compile", "10 PRINT 1+*2", &["--emit", "tree"])
        .exits(1)
        .says("Syntax error in 10");
}

#[test]
fn every_keyword_can_be_drawn() {
    let source = include_str!("recorded/syntax_all_keywords.bas");
    assert!(
        with_source("compile", source, &["--emit", "postfix"])
            .exits(0)
            .text()
            .contains("1 10 AFTER GOSUB")
    );
}

#[test]
fn a_program_saved_after_a_run_lists_and_runs() {
    // The variable is linked as an integer, and GOTO points at the byte before line 20.
    let stored = b"\x10\x00\x0A\x00\x0B\x05\x00\xE1\xEF\x0F\x01\xA0\x1D\x7F\x01\x00\x0B\x00\x14\x00\xBF \x0B\x05\x00\xE1\x00\x00\x00";
    assert_eq!(list(stored).exits(0).text(), "10 a=1:GOTO 20\n20 PRINT a\n");
    assert_eq!(
        TestDir::new()
            .write("stored", stored)
            .run(["run", "stored"])
            .exits(0)
            .text(),
        " 1 \n"
    );
}

#[test]
fn every_character_of_a_string_survives_the_listing() {
    for codes in (1..=255u8)
        .filter(|&code| code != b'"')
        .collect::<Vec<_>>()
        .chunks(127)
    {
        let stored = [
            &[codes.len() as u8 + 8, 0, 10, 0, 0xBF, b'"'],
            codes,
            b"\"\0\0\0",
        ]
        .concat();
        assert_eq!(tokens(&list(&stored).exits(0).text()), stored);
    }
}

#[test]
fn protected_and_damaged_programs_list_as_far_as_they_go() {
    let source = "10 CLS\n20 BORDER 1\n30 STOP\n40 CALL 400\n";
    let changed = |offset: usize, byte: u8| {
        let mut stored = tokens(source);
        stored[offset] = byte;
        list(&stored)
    };
    for first_length in [0, 14, 255] {
        assert_eq!(
            changed(0, first_length).exits(0).says("protection").text(),
            source
        );
    }
    assert_eq!(
        changed(6, 3)
            .exits(1)
            .says("line 20 gives its length as 3")
            .text(),
        source
    );
    assert_eq!(
        changed(10, 0xE8).exits(1).says("no BASIC").text(),
        source.replace("BORDER", "{&E8}")
    );
    assert_eq!(
        list(&tokens(source)[..25])
            .exits(1)
            .says("breaks off")
            .text(),
        source.replace(" 400", "")
    );
    let with_code = [
        &tokens(source)[..30],
        b"\xF3\x21\xFB\xC9\x22\x38\x00\x31\x01",
    ]
    .concat();
    assert_eq!(
        list(&with_code).exits(0).says("follow a CALL").text(),
        source
    );
}
