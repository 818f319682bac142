//! Limits, and input that is no sensible program.

use lochwerk::{Item, Options, View};

use super::{run, with_source};
use crate::support::repository;

#[test]
fn limits_stop_a_run_and_name_their_option() {
    run("10 GOTO 10").exits(1).says("--max-steps");
    with_source("run", "10 WHILE 1:WEND", &["--max-steps", "1000"])
        .exits(1)
        .says("limit of 1000 steps");
    with_source("run", "10 PRINT 1:GOTO 10", &["--max-output", "1K"])
        .exits(1)
        .says("--max-output");
    with_source(
        "run",
        "10 OPENOUT \"a\"\n20 PRINT #9,1:GOTO 20",
        &["--max-output", "1K"],
    )
    .exits(1)
    .says("--max-output");
    for (command, stage) in [("run", "--raw"), ("compile", "--emit=tree")] {
        with_source(
            command,
            "10 PRINT ((((a(-1)))))",
            &["--max-nesting", "3", stage],
        )
        .exits(1)
        .says("--max-nesting");
    }
}

/// The stored programs of the recorded cases.
fn stored_programs() -> Vec<Vec<u8>> {
    let mut paths: Vec<_> = std::fs::read_dir(repository("tests/basic/recorded"))
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .filter(|path| path.extension().is_some_and(|suffix| suffix == "tok"))
        .collect();
    paths.sort();
    paths
        .iter()
        .map(|path| std::fs::read(path).unwrap())
        .collect()
}

/// Changes a few bytes, to any value or to one that the program holds elsewhere.
fn mutated(program: &[u8], random: &mut fastrand::Rng) -> Vec<u8> {
    let mut mutant = program.to_vec();
    for _ in 0..random.usize(1..4) {
        let place = random.usize(..mutant.len());
        let other = random.usize(..mutant.len());
        mutant[place] = if random.bool() {
            random.u8(..)
        } else {
            mutant[other]
        };
    }
    mutant
}

#[test]
fn mutated_programs_never_panic() {
    let rounds = std::env::var("LOCHWERK_ROUNDS").map_or(3, |rounds| rounds.parse().unwrap());
    let mut options = Options::new();
    for (name, value) in [
        ("max-steps", "300"),
        ("lang", "basic"),
        ("format", "stored-program"),
    ] {
        options = options.with(name, value).unwrap();
    }
    let programs = stored_programs();
    let mut random = fastrand::Rng::with_seed(6128);
    let mut faulted = 0;
    for program in programs.iter().cycle().take(rounds * programs.len()) {
        let mutant = mutated(program, &mut random);
        let item = Item::from_bytes("mutant", mutant, &options).unwrap();
        item.decode(View::Text, &mut std::io::sink()).unwrap();
        for stage in ["tree", "postfix"] {
            item.compile(stage, &mut std::io::sink()).unwrap();
        }
        let findings = item.run(Some("1\n2,3\n"), &mut std::io::sink()).unwrap();
        if !findings.is_empty() {
            faulted += 1;
        }
    }
    assert!(faulted > programs.len(), "{faulted}");
}
