//! Seeded property tests: what is written is read back.

use lochwerk::View;

use super::{decode, encode, open, punched, try_rewrite, view};
use crate::support::TestDir;

pub const FORMATS: [&str; 33] = [
    "crd",
    "cbn",
    "cbn-pdp11",
    "bcd",
    "cards-ebcdic",
    "cards-packed",
    "h80",
    "h82",
    "cards-text",
    "papertape",
    "papertape-hex",
    "papertape-drawn",
    "dataset recfm=F lrecl=80",
    "dataset recfm=FB lrecl=97",
    "dataset recfm=V",
    "dataset recfm=V rdw=exclusive,little-endian",
    "dataset recfm=VB blksize=200",
    "dataset recfm=VS blksize=30",
    "dataset recfm=VBS blksize=41",
    "dataset recfm=U",
    "dataset recfm=D",
    "dataset recfm=VBM",
    "octads",
    "tr440-words",
    "tr440-hex",
    "aws",
    "aws recfm=VBS blksize=50",
    "het recfm=VB",
    "het recfm=U",
    "tap recfm=V",
    "tap labels=none recfm=VB",
    "tap labels=ansi recfm=DB",
    "e11 labels=ansi recfm=FB lrecl=81",
];

fn random_text(random: &mut fastrand::Rng, alphabet: &[char]) -> String {
    let line = |_| {
        let line: String = (0..random.usize(1..=72))
            .map(|_| alphabet[random.usize(..alphabet.len())])
            .collect();
        format!("{}0\n", line)
    };
    (0..6).map(line).collect()
}

#[test]
fn text_comes_back_from_every_format() {
    let alphabet: Vec<char> = "ABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789    .,-/()=+"
        .chars()
        .collect();
    let mut random = fastrand::Rng::with_seed(3);
    for format in FORMATS {
        for _ in 0..4 {
            let (text, options) = (
                random_text(&mut random, &alphabet),
                format!("format={format}"),
            );
            let code = match format.split(' ').next().unwrap() {
                "crd" | "cbn" | "cbn-pdp11" | "bcd" | "cards-packed" => "codepage=029",
                name if name.starts_with("papertape") => "codepage=ita2",
                _ => "",
            };
            assert_eq!(
                decode(&encode(&text, &options), &format!("{options} {code}"))
                    .sound()
                    .text(),
                text,
                "{format}"
            );
        }
    }
}

#[test]
fn every_character_of_every_code_comes_back() {
    let (dir, mut random) = (TestDir::new(), fastrand::Rng::with_seed(4));
    let table = |arguments: &[&str]| {
        serde_json::from_slice::<Vec<serde_json::Value>>(&dir.run(arguments).exits(0).stdout)
            .unwrap()
    };
    for code in table(&["codepages", "--json"]) {
        let name = code["name"].as_str().unwrap();
        let entries = table(&["codepages", name, "--json"]);
        let characters = entries
            .iter()
            .filter(|entry| entry.get("unicode").is_some())
            .map(|entry| entry["character"].as_str());
        let mut alphabet: Vec<char> = characters
            .flat_map(|text| text.unwrap().chars())
            .filter(|c| !c.is_control())
            .collect();
        let format = match &entries[0] {
            entry if entry.get("punches").is_some() => "crd",
            entry if entry.get("holes").or(entry.get("shift")).is_some() => "papertape",
            _ => "dataset recfm=V",
        };
        random.shuffle(&mut alphabet);
        let all: String = alphabet
            .chunks(60)
            .map(|line| line.iter().collect::<String>() + "0\n")
            .collect();
        let (text, options) = (
            all + &random_text(&mut random, &alphabet),
            format!("format={format} codepage={name}"),
        );
        assert_eq!(
            decode(&encode(&text, &options), &options).sound().text(),
            text,
            "{name}"
        );
    }
}

#[test]
fn any_punches_survive_every_binary_layout() {
    let mut random = fastrand::Rng::with_seed(5);
    let cards: Vec<Vec<u16>> = (0..8)
        .map(|_| (0..80).map(|_| random.u16(..0x1000)).collect())
        .collect();
    let deck = punched(&cards.iter().map(Vec::as_slice).collect::<Vec<_>>());
    for format in [
        "cbn",
        "cbn-pdp11",
        "cards-packed",
        "h80",
        "h82",
        "cards-text",
    ]
    .map(|name| format!("format={name}"))
    {
        let copy = try_rewrite(open(&deck, ""), &format).sound().bytes;
        assert_eq!(
            try_rewrite(open(&copy, &format), "format=crd")
                .sound()
                .bytes,
            deck,
            "{format}"
        );
    }
}

#[test]
fn any_frames_survive_every_tape_format() {
    let mut random = fastrand::Rng::with_seed(6);
    for tracks in 5..=8 {
        let frames: Vec<u8> = (0..200).map(|_| random.u8(..) >> (8 - tracks)).collect();
        for format in ["format=papertape-hex", "format=papertape-drawn"] {
            let copy = try_rewrite(
                open(&frames, &format!("format=papertape tracks={tracks}")),
                format,
            )
            .sound()
            .bytes;
            assert_eq!(
                view(&copy, "", View::Raw).bytes,
                frames,
                "{format} {tracks}"
            );
        }
    }
}

#[test]
fn pages_come_back_from_both_kinds_of_carriage_control() {
    let pages = "\x0CTITLE\n\n  ONE\r  ___\nTWO\x0CPAGE 2\nEND\n";
    for format in [
        "asa",
        "dataset recfm=FBA",
        "dataset recfm=VBA",
        "dataset recfm=FBM",
        "aws recfm=VBA",
        "tap recfm=FBM",
    ] {
        let source = open(b"1TITLE\n0  ONE\n+  ___\n TWO\n1PAGE 2\n END\n", "");
        assert_eq!(
            decode(
                &try_rewrite(source, &format!("format={format}"))
                    .sound()
                    .bytes,
                ""
            )
            .text(),
            pages,
            "{format}"
        );
    }
}
