//! The ten diagnostics, the limits and the stops.

use super::{at, call, printed, words};
use crate::support::TestDir;

#[test]
fn diagnostics_1_and_2_omega_in_a_text_or_comment() {
    assert_eq!(printed("an: 1 10 'open"), "an+001: omega im letzten text");
    assert_eq!(
        printed("an: 'a 9999999 9999999 b'"),
        "an+000: omega im letzten text"
    );
    assert_eq!(
        printed("an: +1 (a (b)"),
        "an+002: omega im letzten kommentar"
    );
}

#[test]
fn diagnostic_3_is_placed_at_the_instruction_even_if_the_name_comes_later() {
    assert_eq!(
        printed("an: 1 10 to 4 10 to: 0 19"),
        "an+001: i o p mit adresse unvereinbar"
    );
}

#[test]
fn diagnostic_4_more_than_998_words() {
    assert_eq!(words(&"1 10\n".repeat(998)).split(' ').count(), 998);
    assert_eq!(printed(&"1 10\n".repeat(999)), "programm zu lang");
    assert_eq!(printed(&("1 10\n".repeat(997) + "+1")), "programm zu lang");
    assert_eq!(
        printed(&("0001010\n".repeat(999) + "9999999\n9999999\n")),
        "programm zu lang"
    );
}

#[test]
fn diagnostic_5_the_name_store_has_1209_cells() {
    // Four characters take two cells, and the meaning a third.
    let names = |count: usize| {
        (0..count)
            .map(|number| format!("n{number:03} = 1 0\n"))
            .collect::<String>()
    };
    assert_eq!(words(&names(403)), "");
    assert_eq!(printed(&names(404)), "zu viele namen");
    assert_eq!(printed(&(names(403) + "n000+1 10")), "zu viele namen");
    call(&names(404), "compile --max-name-cells 2K").exits(0);
}

#[test]
fn diagnostic_6_has_the_original_place_and_line_and_column() {
    let source = "1 10\nan: 1 10\n2 10\n+1\n  7 ; 10\n8 ?";
    assert_eq!(
        printed(source),
        "an+004: syntax-fehler\nan+005: syntax-fehler"
    );
    let ran = call(source, "compile --emit words").exits(1);
    let ran = ran
        .says("line 5, column 5: expected an operation code")
        .says("[Hinweis 6: an+004: syntax-fehler]");
    assert!(ran.stdout.is_empty());
}

#[test]
fn diagnostic_7_a_reference_point_twice() {
    assert_eq!(printed("an: 1 10 an: 2 10"), "an+001: doppelte definition");
}

#[test]
fn diagnostic_8_a_number_out_of_range() {
    for number in ["⏨49", ".09⏨-49", ".001⏨50", "-1⏨99999999999999999999"] {
        assert_eq!(
            printed(&format!("an: {number}")),
            "an+000: gleitkomma-bereich verletzt",
            "{number}"
        );
    }
}

#[test]
fn diagnostic_9_a_word_that_is_not_alpha() {
    // `an:`, `1 1`, `0 2`, and ` 19` with each sign digit in turn.
    let tape = |sign: u8| format!("3607314 3013901 3003902 {sign}390109 3424145 9999999 9999999");
    for sign in [3, 6, 9] {
        assert_eq!(words(&tape(sign)), "0001010 0002019");
    }
    assert_eq!(printed(&tape(1)), "an+001: kein alpha bei eingabe");
    let unconverted = call("1 10", "compile --tape-kind alpha").exits(1).text();
    assert_eq!(
        unconverted,
        "+000: kein alpha bei eingabe\nSTOP 9002 0 19\n"
    );
}

#[test]
fn diagnostic_10_and_the_second_tape() {
    let source = "far 10 near+far 10";
    assert_eq!(printed(source), "far nicht definiert\nnear nicht definiert");
    assert_eq!(
        printed("a = b 0 b = a 0"),
        "a nicht definiert\nb nicht definiert"
    );
    let dir = TestDir::new();
    dir.write("p.symbol", source)
        .write("one.symbol", "far = 700 0")
        .write("two", "near: 0 19");
    at(&dir, "compile one.symbol --emit alpha -o one").exits(0);
    at(&dir, "compile p.symbol --second-tape one")
        .exits(1)
        .says("near nicht definiert");
    let ran = at(
        &dir,
        "compile p.symbol --emit words --second-tape one --second-tape two --second-tape one",
    );
    assert_eq!(
        ran.exits(0).says("is not read").text(),
        "0700010\n0702910\n0000019\n9999999\n9999999\n"
    );
}

#[test]
fn a_sound_program_stops_at_9001_and_after_the_name_list_at_9000() {
    let ran = call("k = 3 0 go: go 10", "compile").exits(0);
    assert_eq!(
        ran.text(),
        "J5 = 0001\nSTOP 9001 0 19\nk = 0003 0\ngo = 0000 9\nSTOP 9000 0 19\n"
    );
    assert_eq!(ran.stderr, "", "nothing here rests on a conjecture");
}

#[test]
fn a_source_is_recognised_and_strangers_are_not() {
    let language = |text: &str| {
        let dir = TestDir::new();
        dir.write("file", text);
        at(&dir, "identify file --json")
            .text()
            .contains("\"symbol\"")
    };
    assert!(language("go: 1 5 93 (count)\ngo 10\n") && language("0001 5 93\n9001 0 19\n"));
    for stranger in [
        "1987 10\n1988 19\n1989 93\n",
        "Note: see page 10\nand line 19 too.\n",
        "x = 1\ny = 10\n",
        "",
    ] {
        assert!(!language(stranger), "{stranger}");
    }
}
