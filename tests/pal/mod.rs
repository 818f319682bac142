//! PAL, through the library and the binary. Section numbers are those of the manual of 1975.

mod faults;
mod language;
mod passes;
mod protocol;
mod random;
mod source;

use crate::support::{Ran, TestDir};
use lochwerk::{Finding, Item, Options, Severity};

/// Protocol lines count 1, 2, 3: bop is line 1, begin line 2, and each action has a line of its own.
const HEAD: &str = "999 99 1 1 50 0 0 6 1 4 20 60 1 2 3 1 1 2\n() F$ S' K\" ()\n";

fn program(actions: &str) -> String {
    format!("{HEAD}$BOP $BEGIN {actions} $END $EOP\n")
}

fn item(source: &str) -> Item {
    Item::from_bytes("test.pal", source, &Options::new()).unwrap()
}

#[track_caller]
fn checked(source: &str, written: Vec<u8>, findings: &[Finding]) -> String {
    let error = findings
        .iter()
        .find(|finding| finding.severity() == Severity::Error);
    assert!(error.is_none(), "{}\n{source}", error.unwrap());
    String::from_utf8(written).unwrap()
}

#[track_caller]
fn output_of(source: &str) -> String {
    let mut printed = Vec::new();
    let findings = item(source).run(None, &mut printed).unwrap();
    checked(source, printed, &findings)
}

#[track_caller]
fn prints(actions: &str) -> String {
    output_of(&program(actions))
}

#[track_caller]
fn stage(source: &str, name: &str) -> String {
    let mut written = Vec::new();
    let findings = item(source).compile(name, &mut written).unwrap();
    checked(source, written, &findings)
}

fn run(source: &str, options: &[&str]) -> Ran {
    TestDir::new()
        .write("test.pal", source)
        .run([&["run", "test.pal"], options].concat())
}

#[test]
fn our_cases_verify() {
    for case in ["pal-pi", "pal-hanoi", "pal-protocol"] {
        TestDir::new()
            .run([
                "verify".as_ref(),
                crate::support::repository("corpora").join(case).as_os_str(),
            ])
            .exits(0);
    }
}

#[test]
#[ignore = "needs the archive"]
fn the_manuals_program_verifies_and_fits_its_own_list_sizes() {
    let case = crate::support::shared().join("archive/pal-komb-1975");
    TestDir::new()
        .run(["verify".as_ref(), case.as_os_str()])
        .exits(0);
    let source = std::fs::read_to_string(case.join("komb.pal")).unwrap();
    run(&source, &["--period-limits"]).exits(0);
    assert_eq!(
        stage(&stage(&source, "source"), "zw3"),
        stage(&source, "zw3")
    );
}
