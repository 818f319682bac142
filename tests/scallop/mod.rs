//! SCALLOP, its assembler and the Siemens 4004/45, through the binary.

mod assembler;
mod errors;
mod hercules;
mod independent;
mod programs;
mod running;

use crate::support::{Ran, TestDir};

fn run(source: &str, options: &[&str]) -> Ran {
    TestDir::new()
        .write("p.scallop", source)
        .run([&["run", "p.scallop"], options].concat())
}

#[test]
fn the_rules_of_the_manual_hold() {
    let cases = programs::rules();
    assert!(cases.len() > 40);
    cases.iter().for_each(programs::Case::check);
}

#[test]
fn random_programs_of_many_pages_agree_with_a_model() {
    (0..4).map(programs::random).for_each(|case| case.check());
}

#[test]
fn the_corpus_is_proved() {
    TestDir::new()
        .run([
            "verify".as_ref(),
            crate::support::repository("corpora/scallop-concordance").as_os_str(),
        ])
        .exits(0);
}
