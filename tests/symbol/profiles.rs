//! Machine profiles.

use super::{at, call};
use crate::support::{Ran, TestDir, repository};

const HEADER: &str = "kind,code,meaning,certainty\nformat,1\n";

fn with_profile(profile: &str, source: &str, line: &str) -> Ran {
    let dir = TestDir::new();
    dir.write("own.csv", profile).write("p.symbol", source);
    at(&dir, &format!("{line} p.symbol --profile own.csv"))
}

#[test]
fn one_row_gives_a_code_its_meaning() {
    let run = |certainty| {
        with_profile(
            &format!("{HEADER}operation,55,jump,{certainty}"),
            "2 55 1 19 2 19",
            "run",
        )
    };
    assert!(
        !run("attested")
            .exits(0)
            .says("STOP 0002")
            .stderr
            .contains("conjecture")
    );
    run("conjectured")
        .exits(0)
        .says("the operation codes 55, conjectured in the profile `own.csv`");
    let attested = format!("{HEADER}operation,55,load,attested");
    with_profile(&attested, "2 55 1 19", "run")
        .exits(0)
        .says("conjecture of how the operations 55 work");
}

#[test]
fn signs_letters_layout_and_holes_come_from_the_profile() {
    let signs = ["plus", "plus-q", "minus", "minus-q", "alpha", "alpha-q"]
        .iter()
        .zip([7, 8, 0, 1, 9, 3]);
    let signs: String = signs
        .map(|(sign, digit)| format!("sign,{digit},{sign},attested\n"))
        .collect();
    let rest = "alpha,77,A\u{308},attested\nalpha,5,filler,attested\nlayout,,exponent-first,attested\nweighting,,2of5-01236,attested";
    let profile = format!("{HEADER}{signs}{rest}");
    let ran = with_profile(&profile, "++12 'ä'", "compile --emit words").exits(0);
    assert_eq!(
        (ran.text().as_str(), ran.stderr.as_str()),
        ("8521200\n0000000\n3770505\n9999999\n9999999\n", "")
    );
    let tape = with_profile(&profile, "0123 4 56", "compile --emit tape")
        .exits(0)
        .stdout;
    assert_eq!(
        tape[..8],
        [
            0b01100, 0b11000, 0b10100, 0b10010, 0b01010, 0b00110, 0b10001, 0b00011
        ]
    );
}

#[test]
fn a_tape_in_the_profiles_own_weighting_is_read_back() {
    let dir = TestDir::new();
    let frames = "00011 00101 00110 01001 01010 01100 10001 10010 10100 11000";
    dir.write("own.csv", format!("{HEADER}weighting,,{frames},attested"))
        .write("p.symbol", "77 19");
    at(
        &dir,
        "compile p.symbol --profile own.csv --emit tape -o tape",
    )
    .exits(0);
    at(
        &dir,
        "run tape --format stored-program --lang symbol --profile own.csv",
    )
    .exits(0)
    .says("STOP 0077 0 19");
    at(&dir, "run tape --format stored-program --lang symbol")
        .exits(1)
        .says("does not end in omega");
}

#[test]
fn only_the_conjectured_entries_that_were_used_are_named() {
    let ran = call("'1a+' -1", "compile --emit words").exits(0);
    ran.says("the sign digits 2 6, conj")
        .says("the alpha codes 60, conj")
        .says("the layout of a floating number");
    assert!(
        !call("9001 0 19", "run --profile conjecture")
            .exits(0)
            .stderr
            .contains("conjecture")
    );
}

#[test]
fn a_faulty_profile_is_refused_with_its_line() {
    for (rows, cause) in [
        ("operation,55,leap,attested", "line 3: `leap` is none of"),
        ("operation,100,jump,attested", "line 3: the code `100`"),
        ("operation,55,jump,", "line 3: `` is none of attested"),
        (
            "operation,55,jump,attested\noperation,55,stop,attested",
            "line 4: an earlier row",
        ),
        ("sign,1,plus,attested", "no row for the sign `plus-q`"),
        ("weighting,,ita2,attested", "not a 2-out-of-5 code"),
    ] {
        with_profile(&format!("{HEADER}{rows}"), "0 19", "run")
            .exits(2)
            .says(cause);
    }
    with_profile("kind,code,meaning,certainty\nformat,2\n", "0 19", "run")
        .exits(2)
        .says("format 1");
}

#[test]
fn the_conjecture_adds_only_conjectured_operations_to_the_default() {
    let rows = |name: &str| {
        let file =
            std::fs::read_to_string(repository(&format!("profiles/er56-{name}.csv"))).unwrap();
        assert_eq!(
            call("", &format!("compile --emit profile --profile {name}"))
                .exits(0)
                .text(),
            file
        );
        file.lines().skip(1).map(str::to_owned).collect::<Vec<_>>()
    };
    let mut shared = rows("conjecture");
    shared.retain(|row| !(row.starts_with("operation,") && row.contains(",conjectured,")));
    assert_eq!(shared, rows("default"));
}
