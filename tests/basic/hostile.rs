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
    let mut paths: Vec<_> = std::fs::read_dir(repository("tests/basic/recorded"))
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .collect();
    paths.retain(|path| path.extension().is_some_and(|suffix| suffix == "tok"));
    paths.sort();
    let (mut random, mut faulted) = (fastrand::Rng::with_seed(6128), 0);
    for path in paths.iter().cycle().take(rounds * paths.len()) {
        let mut stored = std::fs::read(path).unwrap();
        for _ in 0..random.usize(1..4) {
            let (place, other) = (random.usize(..stored.len()), random.usize(..stored.len()));
            stored[place] = if random.bool() {
                random.u8(..)
            } else {
                stored[other]
            };
        }
        let item = Item::from_bytes("mutant", stored, &options).unwrap();
        item.decode(View::Text, &mut std::io::sink()).unwrap();
        for stage in ["tree", "postfix"] {
            item.compile(stage, &mut std::io::sink()).unwrap();
        }
        faulted += usize::from(
            !item
                .run(Some("1\n2,3\n"), &mut std::io::sink())
                .unwrap()
                .is_empty(),
        );
    }
    assert!(faulted > paths.len(), "{faulted}");
}
