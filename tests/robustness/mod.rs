//! Damaged and extreme input, for the whole product.

#[cfg(unix)]
mod limits;

use crate::support::{TestDir, exercise, repository};
use fastrand::Rng;
use lochwerk::{Item, Options};

const ROUNDS: usize = 24;

fn corrupted(original: &[u8], random: &mut Rng) -> Vec<u8> {
    let mut bytes = original.to_vec();
    for _ in 0..random.usize(1..4) {
        // Headers are at the start, and that is where a wrong byte does most.
        let reach = if random.bool() {
            bytes.len().min(600)
        } else {
            bytes.len()
        };
        let at = random.usize(..=reach);
        let end = (at + random.usize(1..9)).min(bytes.len());
        match random.u8(..6) {
            0 => bytes.truncate(at),
            1 => drop(bytes.drain(at..end)),
            2 => bytes[at..end].fill([0, 0xFF, b'9', b'('][random.usize(..4)]),
            3 => drop(
                bytes.splice(
                    at..at,
                    original[random.usize(..original.len())..]
                        .iter()
                        .take(20)
                        .copied(),
                ),
            ),
            _ => bytes
                .get_mut(at)
                .into_iter()
                .for_each(|byte| *byte ^= 1 << random.u8(..8)),
        }
    }
    bytes
}

fn samples() -> Vec<(Vec<u8>, std::path::PathBuf)> {
    let files = walkdir::WalkDir::new(repository("corpora"))
        .sort_by_file_name()
        .into_iter()
        .map(Result::unwrap);
    files
        .filter(|entry| entry.file_type().is_file())
        .map(|entry| (std::fs::read(entry.path()).unwrap(), entry.into_path()))
        .collect()
}

#[test]
fn no_format_panics_on_a_corrupted_file() {
    let (dir, mut random) = (TestDir::new(), Rng::with_seed(11));
    dir.write("text", "10 PRINT 1234\n20 GOTO 10\n");
    let formats: Vec<serde_json::Value> =
        serde_json::from_slice(&dir.run(["formats", "--json"]).exits(0).stdout).unwrap();
    let written = formats
        .iter()
        .filter_map(|format| format["name"].as_str())
        .map(|format| {
            (
                dir.run(["encode", "text", "--format", format]).stdout,
                format.to_owned(),
            )
        });
    let kept = samples().into_iter().filter_map(|(bytes, path)| {
        Some((
            bytes,
            Item::open(path, &Options::new()).ok()?.format().to_owned(),
        ))
    });
    let media: Vec<_> = written
        .chain(kept.filter(|(_, format)| format != "text"))
        .filter(|(bytes, _)| !bytes.is_empty())
        .collect();
    assert!(media.len() > 35, "{}", media.len());
    for (bytes, format) in media {
        for round in 0..if bytes.len() > 300_000 { 2 } else { ROUNDS } {
            exercise::decode(
                &corrupted(&bytes, &mut random),
                if round % 2 == 0 { &format } else { "detect" },
            );
        }
    }
}

#[test]
fn no_language_panics_on_a_corrupted_source() {
    let (mut random, mut tried) = (Rng::with_seed(12), std::collections::HashSet::new());
    for (mut bytes, path) in samples() {
        let language = match path.extension().and_then(|suffix| suffix.to_str()) {
            Some("bas") => "basic",
            Some("job") => "ps440",
            Some("ebc") if path.to_string_lossy().contains("scallop") => {
                bytes = TestDir::new()
                    .run(["decode", path.to_str().unwrap()])
                    .exits(0)
                    .stdout;
                "scallop"
            }
            Some(language @ ("ps440" | "tas" | "scallop" | "symbol" | "pal")) => language,
            _ => continue,
        };
        tried.insert(language.to_owned());
        (0..ROUNDS)
            .for_each(|_| exercise::compile_and_run(&corrupted(&bytes, &mut random), language));
    }
    assert_eq!(tried.len(), 6, "{tried:?}");
}

#[test]
fn a_source_with_its_suffix_is_text_whatever_it_looks_like() {
    let dir = TestDir::new();
    let numbers: String = (10..99).map(|line| format!("{line}\n")).collect();
    assert_eq!(
        dir.write("empty-lines.bas", &numbers)
            .run(["decode", "empty-lines.bas"])
            .exits(0)
            .text(),
        numbers
    );
}
