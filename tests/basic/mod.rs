//! Locomotive BASIC, through the real binary.

mod files;
mod firmware;
mod hostile;
mod language;
mod machine_code;
mod recorded;
mod stages;

use crate::support::{Ran, TestDir};

/// Runs a command on `source`, saved as `p.bas`.
fn with_source(command: &str, source: &str, options: &[&str]) -> Ran {
    TestDir::new()
        .write("p.bas", source)
        .run([command, "p.bas"].iter().chain(options))
}

fn run(source: &str) -> Ran {
    with_source("run", source, &[])
}

#[track_caller]
fn prints(source: &str, expected: &str) {
    assert_eq!(run(source).exits(0).text(), expected, "{source}");
}

#[track_caller]
fn fails(source: &str, message: &str) {
    let text = run(source).exits(1).says(message).text();
    assert!(text.ends_with(&format!("{message}\n")), "{text}");
}
