//! Cards, paper tape, data sets, tape images and pictures, through the binary and the library.

mod corpus;
mod damage;
mod decks;
mod known_faults;
mod paper_tape;
mod peers;
mod pictures;
mod records;
mod round_trips;
mod samples;

use lochwerk::{Item, Options, Severity, View};

/// Options as on the command line, without the dashes: `"format=aws recfm=VB swap-nl-lf"`.
fn options(words: &str) -> Options {
    let add = |options: Options, word: &str| {
        let (name, value) = word.split_once('=').unwrap_or((word, ""));
        options.with(name, value).unwrap()
    };
    words.split_whitespace().fold(Options::new(), add)
}

struct Outcome {
    bytes: Vec<u8>,
    format: String,
    findings: String,
    has_errors: bool,
}

impl Outcome {
    fn new(bytes: Vec<u8>, format: &str, findings: &[lochwerk::Finding]) -> Self {
        let has_errors = findings
            .iter()
            .any(|finding| finding.severity() == Severity::Error);
        Self {
            bytes,
            format: format.to_owned(),
            findings: findings.iter().map(|f| format!("{f}\n")).collect(),
            has_errors,
        }
    }

    fn text(&self) -> &str {
        std::str::from_utf8(&self.bytes).unwrap()
    }

    #[track_caller]
    fn sound(self) -> Self {
        assert!(!self.has_errors, "{:.1000}", self.findings);
        self
    }

    #[track_caller]
    fn finds(self, words: &str) -> Self {
        assert!(
            self.findings.contains(words),
            "`{words}` is not in:\n{}",
            self.findings
        );
        self
    }
}

fn try_rewrite(item: Item, words: &str) -> Outcome {
    let mut bytes = Vec::new();
    let findings = lochwerk::encode(&[item], &options(words), &mut bytes).unwrap();
    Outcome::new(bytes, "", &findings)
}

fn open(bytes: &[u8], words: &str) -> Item {
    Item::from_bytes("input", bytes, &options(words)).unwrap()
}

fn try_encode(text: &str, words: &str) -> Outcome {
    try_rewrite(open(text.as_bytes(), "format=text"), words)
}

#[track_caller]
fn encode(text: &str, words: &str) -> Vec<u8> {
    try_encode(text, words).sound().bytes
}

/// A tape image stands for its first data set.
fn view(bytes: &[u8], words: &str, view: View) -> Outcome {
    let item = open(bytes, words);
    let member = item
        .member_names()
        .first()
        .filter(|_| view != View::Blocks)
        .map(|name| item.member(name).unwrap());
    let mut bytes = Vec::new();
    let findings = member
        .as_ref()
        .unwrap_or(&item)
        .decode(view, &mut bytes)
        .unwrap();
    Outcome::new(bytes, item.format(), &findings)
}

fn decode(bytes: &[u8], words: &str) -> Outcome {
    view(bytes, words, View::Text)
}

/// Capitals, digits and blanks, which all EBCDIC pages share.
fn ebcdic(text: &str) -> Vec<u8> {
    let byte = |sign: u8| match sign {
        b'A'..=b'I' => 0xC1 + (sign - b'A'),
        b'J'..=b'R' => 0xD1 + (sign - b'J'),
        b'S'..=b'Z' => 0xE2 + (sign - b'S'),
        b'0'..=b'9' => 0xF0 + (sign - b'0'),
        b' ' => 0x40,
        _ => panic!("{sign} differs between pages"),
    };
    text.bytes().map(byte).collect()
}

/// A deck in 1130 column binary.
fn punched(cards: &[&[u16]]) -> Vec<u8> {
    let word = |card: &[u16], index: usize| (card.get(index).unwrap_or(&0) << 4).to_le_bytes();
    cards
        .iter()
        .flat_map(|card| (0..80).flat_map(move |index| word(card, index)))
        .collect()
}

const PROGRAM: &str = "C     SUM OF THE FIRST SQUARES\n      READ (5,10) N\n   10 FORMAT (I5)\n      ISUM = 0\n      \
                       DO 20 I = 1, N\n   20 ISUM = ISUM + I*I\n      WRITE (6,10) ISUM\n      STOP\n      END\n";
