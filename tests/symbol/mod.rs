//! SYMBOL and the ER 56. Expected values are the manual's, or worked out from its rules and the profiles.

mod diagnostics;
mod machine;
mod profiles;
mod rules;
mod tapes;

use crate::support::{Ran, TestDir};

/// Calls `lochwerk COMMAND p.symbol OPTIONS...` on a source.
fn call(source: &str, line: &str) -> Ran {
    let dir = TestDir::new();
    dir.write("p.symbol", source);
    let (command, options) = line.split_once(' ').unwrap_or((line, ""));
    at(&dir, &format!("{command} p.symbol {options}"))
}

fn at(dir: &TestDir, line: &str) -> Ran {
    dir.run(line.split_whitespace())
}

/// The words of a source that translates, without omega and separated by blanks.
#[track_caller]
fn words(source: &str) -> String {
    let text = call(source, "compile --emit words").exits(0).text();
    text.strip_suffix("9999999\n9999999\n")
        .expect("omega ends the words")
        .trim_end()
        .replace('\n', " ")
}

/// The diagnostics of a source that does not translate.
#[track_caller]
fn printed(source: &str) -> String {
    let text = call(source, "compile --emit protocol")
        .exits(1)
        .says("STOP 9002 0 19")
        .text();
    text.strip_suffix("\nSTOP 9002 0 19\n")
        .expect("the stop for faults")
        .to_owned()
}
