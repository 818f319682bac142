//! Other people's files, with answers from independent tools.

use std::path::{Path, PathBuf};

use crate::support::{Ran, TestDir, shared};

fn samples(folder: &str, suffixes: &[&str]) -> Vec<PathBuf> {
    let entries =
        std::fs::read_dir(shared().join("samples/cards-tape-ebcdic").join(folder)).unwrap();
    let paths = entries.map(|entry| entry.unwrap().path());
    let found: Vec<_> = paths
        .filter(|path| {
            suffixes
                .iter()
                .any(|suffix| path.to_str().unwrap().ends_with(suffix))
        })
        .collect();
    assert!(!found.is_empty(), "no {suffixes:?} in {folder}");
    found
}

fn decode(path: &Path, arguments: &[&str]) -> Ran {
    TestDir::new()
        .run([&["decode", path.to_str().unwrap()], arguments].concat())
        .exits(0)
}

fn expected(path: &Path, suffix: &str) -> String {
    std::fs::read_to_string(path.with_extension(suffix)).unwrap()
}

#[test]
#[ignore = "needs the outside samples"]
fn every_sample_gives_its_answer_with_no_option_but_the_view() {
    let kinds: [(&str, &[&str], &str); 8] = [
        ("decks", &[".crd", ".cbn"], "columns"),
        ("card_images", &[".png", ".jpg", ".tif"], "text"),
        ("tape_images", &[".png"], "hex"),
        ("tape5", &[".hex5"], "text"),
        ("ebcdic", &[".fb80"], "text"),
        ("ebcdic", &[".rdw"], "hex"),
        ("magtape", &[".aws", ".het", ".tap"], "blocks"),
        ("asa", &[".asa"], "text"),
    ];
    for (folder, suffixes, view) in kinds {
        for path in samples(folder, suffixes) {
            let read = decode(&path, &["--as", view]);
            if path.ends_with("dk_01_front.png") {
                // Ink may pass for holes, but never silently.
                assert!(read.text().starts_with("//"));
                for (column, _) in (1..)
                    .zip(read.text().trim_end().chars())
                    .skip(2)
                    .filter(|place| place.1 != ' ')
                {
                    assert!(
                        read.stderr.contains(&format!("column {column}: doubtful")),
                        "{}",
                        read.stderr
                    );
                }
            } else {
                assert_eq!(
                    read.text(),
                    expected(&path, "expected.txt"),
                    "{}",
                    path.display()
                );
            }
        }
    }
}

#[test]
#[ignore = "needs the outside samples"]
fn decks_and_data_sets_give_their_text() {
    let deck = &samples("decks", &["dk_00.crd"])[0];
    assert_eq!(
        decode(deck, &[]).text(),
        expected(deck, "text.expected.txt")
    );
    let tape = &samples("magtape", &["xmilib_sl.aws"])[0];
    assert_eq!(
        decode(tape, &["PYTHON.XMI.SEQ"]).text(),
        expected(tape, "file1.expected.txt")
    );
}

#[test]
#[ignore = "needs the outside samples"]
fn the_listing_is_paged_by_its_real_control_bytes() {
    let (file, tape) = (
        &samples("ebcdic", &[".vb"])[0],
        &samples("magtape", &[".tap"])[0],
    );
    for (read, answer) in [
        (decode(file, &[]), expected(file, "expected.txt")),
        (decode(tape, &["1"]), expected(tape, "file1.expected.txt")),
    ] {
        let page = |line: &str| {
            let (control, text) = line.split_once('\t').unwrap();
            let motions = [
                ("40", "\n"),
                ("F0", "\n\n"),
                ("60", "\n\n\n"),
                ("F1", "\x0C"),
            ];
            motions
                .iter()
                .find(|motion| motion.0 == control)
                .unwrap()
                .1
                .to_owned()
                + text
        };
        assert_eq!(
            format!("\n{}", read.text()),
            answer.lines().map(page).collect::<String>() + "\n"
        );
    }
    decode(tape, &["1"]).says("though the label says machine");
}

#[test]
#[ignore = "needs the outside samples"]
fn the_card_tables_equal_the_published_ones() {
    let table =
        |name: &str| std::fs::read_to_string(shared().join("facts/tables").join(name)).unwrap();
    for (name, format, start, byte_cell, column_cell) in [
        ("ebcdic_card_code.tsv", "cards-ebcdic", 0, 0, 2),
        ("bcd_card_code.tsv", "bcd", 0x80, 1, 3),
    ] {
        for row in table(name).lines().skip(1) {
            let cells: Vec<_> = row.split('\t').collect();
            let byte = u8::from_str_radix(cells[byte_cell], 16).unwrap();
            let card = [vec![byte | start], vec![byte; 79]].concat();
            let columns =
                super::view(&card, &format!("format={format}"), lochwerk::View::Columns).sound();
            assert_eq!(&columns.text()[..4], cells[column_cell], "{row}");
        }
    }
}
