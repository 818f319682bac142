//! PS440 and TAS, from source to output.

mod archive;
mod faults;
mod frame;
mod jobs;
mod manual;
mod random;
mod sequences;
mod tas;

use crate::support::{Ran, TestDir};

const FRAME: &str = "SPEC IOC PROCSFB IOC0, KGZ; SPEC IOC PROC IOC1, IOC2, IOC3, IOC4, IOC5, IOC6, IOC7, IOC8, IOC9, IOC10, \
    IOC11, IOC12, IOC13, IOC14, IOC15, IOC16, IOC17, IOC18, IOC19, IOC20, IOC21, IOC22, UMTZ;";

fn lochwerk(command: &str, name: &str, source: &str, options: &[&str]) -> Ran {
    TestDir::new()
        .write(name, source)
        .run([&[command, name], options].concat())
}

/// Runs statements as the one segment of a program; they start in line 2.
fn run(statements: &str, options: &[&str]) -> Ran {
    lochwerk(
        "run",
        "test.ps440",
        &format!("SEGMENT TEST; {FRAME}\n{statements};\nFINIS\n"),
        options,
    )
}

#[track_caller]
fn prints(statements: &str) -> String {
    run(statements, &[]).exits(0).text()
}

/// `expected` has lines of `--dump`, with `; ` between them.
#[track_caller]
fn leaves(statements: &str, expected: &str) {
    let dump = run(statements, &["--dump"]).exits(0).text();
    for line in expected.split("; ") {
        assert!(
            dump.lines().any(|found| found == line),
            "`{line}` is not in:\n{dump}"
        );
    }
}
