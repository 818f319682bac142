//! Real pages from six printers, with their transcriptions. They are other people's files.

use std::path::PathBuf;

use similar::{Algorithm, DiffTag, capture_diff_slices};

use super::write_case;
use crate::support::{TestDir, shared};

struct Sample {
    picture: PathBuf,
    text: String,
}

fn trial(name: &str) -> PathBuf {
    shared().join("trials/printouts").join(name)
}

fn samples() -> Vec<Sample> {
    let mut samples = Vec::new();
    for entry in walkdir::WalkDir::new(trial("pages")).sort_by_file_name() {
        let picture = entry.unwrap().into_path();
        if picture
            .extension()
            .is_some_and(|suffix| suffix == "jpg" || suffix == "png")
        {
            let text = std::fs::read_to_string(picture.with_extension("txt")).unwrap();
            // That stands for a caption, which is no part of the printout.
            let text = text.replace("[...]\n", "");
            samples.push(Sample { picture, text });
        }
    }
    assert_eq!(samples.len(), 20);
    samples
}

/// A character as it is scored, and whether a finding names it.
struct Scored {
    character: char,
    is_doubted: bool,
}

/// The text without empty lines and indents, and with runs of blanks as one.
fn scored(text: &str, findings: &str) -> Vec<Scored> {
    let mut all: Vec<Scored> = Vec::new();
    for (number, line) in (1..)
        .zip(text.lines())
        .filter(|(_, line)| !line.trim().is_empty())
    {
        let mut before = ' ';
        for (column, character) in (1..).zip(line.chars().chain(['\n'])) {
            if character != ' ' || before != ' ' {
                let is_doubted = findings.contains(&format!("line {number}, column {column}:"));
                all.push(Scored {
                    character,
                    is_doubted,
                });
            }
            before = character;
        }
    }
    all
}

#[derive(Debug, Default)]
struct Score {
    characters: usize,
    wrong: usize,
    wrong_and_doubted: usize,
}

impl Score {
    /// A diff never counts fewer errors than the edit distance does.
    fn add(&mut self, right: &str, read: &str, findings: &str) {
        let letters =
            |scored: &[Scored]| scored.iter().map(|own| own.character).collect::<Vec<_>>();
        let right = scored(right, "");
        let read = scored(read, findings);
        self.characters += right.len();
        for change in capture_diff_slices(Algorithm::Myers, &letters(&right), &letters(&read)) {
            if change.tag() != DiffTag::Equal {
                self.wrong += change.old_range().len().max(change.new_range().len());
                self.wrong_and_doubted += read[change.new_range()]
                    .iter()
                    .filter(|own| own.is_doubted)
                    .count();
            }
        }
    }
}

#[test]
#[ignore = "needs the outside samples"]
fn at_most_2_percent_are_wrong_and_half_of_those_are_doubted() {
    let mut score = Score::default();
    for sample in samples() {
        let ran = TestDir::new()
            .run(["decode".as_ref(), sample.picture.as_os_str()])
            .exits(0);
        score.add(&sample.text, &ran.text(), &ran.stderr);
    }
    println!("{score:?}");
    assert!(score.wrong * 50 <= score.characters, "{score:?}");
    assert!(score.wrong_and_doubted * 2 >= score.wrong, "{score:?}");
}

#[test]
#[ignore = "needs the outside samples"]
fn a_layered_pdf_is_read() {
    let text = TestDir::new()
        .run([
            "decode".as_ref(),
            trial("pages/bbn72-doctor.pdf").as_os_str(),
        ])
        .exits(0)
        .text();
    let pages: Vec<&str> = text.split('\u{C}').collect();
    assert_eq!(pages.len(), 7);
    let mut score = Score::default();
    for number in [2, 4] {
        let right =
            std::fs::read_to_string(trial(&format!("pages/bbn72-doctor{number}.txt"))).unwrap();
        score.add(&right, pages[number - 1], "");
    }
    println!("{score:?}");
    assert!(score.wrong * 20 <= score.characters, "{score:?}");
}

#[test]
#[ignore = "needs the outside samples"]
fn the_lunar_lander_differs_in_its_three_cells() {
    let dir = TestDir::new();
    dir.run(["verify".as_ref(), trial("lander-same").as_os_str()])
        .exits(0);
    let ran = dir
        .run(["verify".as_ref(), trial("lander-differs").as_os_str()])
        .exits(1);
    assert_eq!(ran.stderr.matches("the paper has").count(), 3);
    ran.says("`2284`").says("`102.10`").says("`319.47`");
}

/// The number of cells that differ between a sample's page and a text.
fn differing_cells(sample: &Sample, text: &str) -> u64 {
    let dir = TestDir::new();
    dir.write("page", std::fs::read(&sample.picture).unwrap());
    write_case(&dir, text, "file = \"page\"");
    let results: serde_json::Value =
        serde_json::from_slice(&dir.run(["verify", ".", "--json"]).stdout).unwrap();
    let cells = results[0]["differing_cells"].as_u64().unwrap();
    assert_eq!(results[0]["verdict"] == "differs", cells > 0, "{results}");
    cells
}

#[test]
#[ignore = "needs the outside samples"]
fn the_right_text_verifies_and_99_percent_of_changed_digits_differ() {
    let mut random = fastrand::Rng::with_seed(1969);
    let mut changed = 0;
    let mut found = 0;
    for sample in samples() {
        assert_eq!(
            differing_cells(&sample, &sample.text),
            0,
            "{:?}",
            sample.picture
        );
        // One digit is changed in each line that has any.
        let mut text = String::new();
        for line in sample.text.lines() {
            let mut line = line.as_bytes().to_vec();
            let digits: Vec<&mut u8> = line
                .iter_mut()
                .filter(|byte| byte.is_ascii_digit())
                .collect();
            if let Some(digit) = random.choice(digits) {
                *digit = b'0' + (*digit - b'0' + random.u8(1..10)) % 10;
                changed += 1;
            }
            text += &format!("{}\n", str::from_utf8(&line).unwrap());
        }
        found += differing_cells(&sample, &text);
    }
    println!("{found} of {changed} changed digits differ");
    assert!(
        found <= changed && found * 100 >= changed * 99,
        "{found} of {changed}"
    );
}
