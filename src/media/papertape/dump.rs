//! The files that hold a tape: a byte for each frame, hex digits, or a drawing.

use std::io::{self, Write};
use std::sync::Arc;

use super::reading::Parity;
use super::{Frames, SETTINGS, Tape, drawn, punch::punch, punched_part, tracks_told, two_of_five};
use crate::codepage::Unit;
use crate::codepage::text::read_text;
use crate::finding::{Detection, Finding, Findings, Position};
use crate::media::{EncodeItem, Format, FormatInfo, Input, MediaError, MediaOptions, Medium};

/// Detection looks at so many bytes.
const HEAD: usize = 32 << 10;
/// So many blank frames at the start are a leader.
const LEADER: usize = 10;

pub(super) struct Dump {
    info: &'static FormatInfo,
    detect: fn(&[u8], &MediaOptions) -> Option<Detection>,
    parse: fn(&[u8]) -> Option<Frames>,
    write: fn(&[u8], u8, &mut dyn Write) -> io::Result<()>,
}

const fn info(
    name: &'static str,
    aliases: &'static [&'static str],
    title: &'static str,
) -> FormatInfo {
    FormatInfo {
        name,
        aliases,
        title,
        pronom: None,
        settings: &SETTINGS,
    }
}

pub(super) static RAW: Dump = Dump {
    info: &info(
        "papertape",
        &["paper-tape", "ptp", "frames", "papertape-raw"],
        "paper tape, a byte for each frame",
    ),
    detect: detect_raw,
    parse: |bytes| {
        Some(Frames {
            frames: bytes.to_vec(),
            ..Frames::default()
        })
    },
    write: |frames, _, out| out.write_all(frames),
};

pub(super) static HEX: Dump = Dump {
    info: &info(
        "papertape-hex",
        &["hex5", "hex8", "tape-hex"],
        "paper tape in hex digits",
    ),
    detect: detect_hex,
    parse: |bytes| Some(parse_hex(&read_text(bytes).text)),
    write: |frames, _, out| {
        frames
            .iter()
            .try_for_each(|frame| writeln!(out, "{frame:02x}"))
    },
};

pub(super) static DRAWN: Dump = Dump {
    info: &info(
        "papertape-drawn",
        &["ppt", "holes", "tape-holes"],
        "paper tape drawn in text",
    ),
    detect: detect_drawn,
    parse: |bytes| drawn::parse(&read_text(bytes).text),
    write: drawn::write,
};

fn names_a_tape(options: &MediaOptions) -> bool {
    options
        .codepage
        .as_ref()
        .is_some_and(|page| page.unit == Unit::Frame)
        || tracks_told(&options.settings).is_some()
}

/// Cheap, and true of any tape in ASCII that is no plain text file.
fn may_be_ascii_tape(head: &[u8]) -> bool {
    let punched = head.iter().filter(|&&frame| frame != 0).count();
    let is_printed = |code: u8| code >= 0x20 || b"\r\n\t\x0C".contains(&code);
    let fits = |parity: Parity| {
        head.iter()
            .filter(|&&frame| {
                parity
                    .strip(frame)
                    .is_some_and(|code| code < 0x80 && is_printed(code))
            })
            .count()
            * 20
            >= punched * 19
    };
    let has_leader = punched_part(head).start >= LEADER;
    let uses_track_8 = head.iter().filter(|&&frame| frame >= 0x80).count() * 8 >= punched;
    has_leader && fits(Parity::None)
        || uses_track_8
            && [Parity::Even, Parity::Odd, Parity::Mark]
                .into_iter()
                .any(fits)
}

fn detect_raw(head: &[u8], options: &MediaOptions) -> Option<Detection> {
    let is_narrow = Frames::margin(head).is_some();
    if names_a_tape(options) {
        return Some(Detection::new(
            if is_narrow { 75 } else { 29 },
            "the options describe a paper tape",
        ));
    }
    if is_narrow && two_of_five::is_er56_tape(head) {
        return Some(Detection::new(
            70,
            "words of seven 2-out-of-5 digits, ending in omega",
        ));
    }
    let mut counts = [0; 256];
    head.iter()
        .for_each(|&frame| counts[usize::from(frame)] += 1);
    let kinds = counts[1..].iter().filter(|&&count| count > 0).count();
    // A reader that sets the upper bits sets them in every frame; filler and screens only in most.
    let set: usize = counts[0xE0..].iter().sum();
    if Frames::margin(head) == Some(0xE0) && (set * 100 < head.len() * 99 || kinds < 8) {
        return None;
    }
    let mirrored = || {
        head.iter()
            .map(|frame| frame.reverse_bits())
            .collect::<Vec<_>>()
    };
    if kinds < 3 || !is_narrow && !may_be_ascii_tape(head) && !may_be_ascii_tape(&mirrored()) {
        return None;
    }
    let tape = Tape::read((RAW.parse)(head)?, &MediaOptions::default()).ok()?;
    let (reading, punched) = (
        &tape.reading,
        head.iter().filter(|&&frame| frame != 0).count(),
    );
    if reading.page.is_two_of_five() {
        let is_dense = punched * 2 >= punched_part(head).len();
        return is_dense
            .then(|| Detection::new(55, "five tracks, and two holes in nearly every frame"));
    }
    if reading.is_text
        && (kinds >= 8 || head.len() < 256 || head.contains(&0x1F))
        && reading.score >= 8.0 + if is_narrow { 0.0 } else { punched as f32 / 8.0 }
    {
        return Some(Detection::new(
            55,
            format!("{} tracks that read as {}", tape.tracks, reading.describe()),
        ));
    }
    let part = punched_part(head);
    (is_narrow && kinds >= 20 && part.start >= LEADER && punched * 2 >= part.len())
        .then(|| Detection::new(22, "a blank leader, then bytes of five bits"))
}

/// `#` and `;` start a comment.
fn parse_hex(text: &str) -> Frames {
    let mut tape = Frames::default();
    for (line, text) in (1..).zip(text.lines()) {
        let code = text.split(['#', ';']).next().unwrap_or("");
        for word in code
            .split(|c: char| c.is_whitespace() || c == ',')
            .filter(|word| !word.is_empty())
        {
            let digits = word.strip_prefix("0x").unwrap_or(word);
            match u8::from_str_radix(digits, 16) {
                Ok(frame) if digits.len() == 2 && !digits.starts_with('+') => {
                    tape.frames.push(frame)
                }
                _ => tape.lose(Finding::error(
                    Position::Line { line, column: 0 },
                    "expected two hex digits",
                )),
            }
        }
    }
    tape
}

fn is_mostly_read(tape: &Frames) -> bool {
    tape.lost.len() * 10 <= tape.frames.len() && tape.frames.iter().any(|&frame| frame != 0)
}

fn detect_hex(head: &[u8], options: &MediaOptions) -> Option<Detection> {
    let text = read_text(head).text;
    let mut first_words = text
        .lines()
        .filter(|line| !line.starts_with(['#', ';']))
        .flat_map(str::split_whitespace);
    first_words
        .by_ref()
        .take(8)
        .find(|word| word.len() <= 5 && word.ends_with(|c: char| c.is_ascii_hexdigit()))?;
    let tape = parse_hex(&text);
    // A column of two-digit numbers is no tape.
    let is_hex = tape
        .frames
        .iter()
        .any(|frame| frame & 0x0F > 9 || frame >> 4 > 9)
        || tape.frames.starts_with(&[0; 4]);
    // Nor is every hex dump.
    let is_tape = || {
        tape.frames.len() <= text.lines().count()
            || tape.frames.starts_with(&[0; 4])
            || Frames::margin(&tape.frames).is_some()
            || detect_raw(&tape.frames, options).is_some()
    };
    (is_mostly_read(&tape)
        && (is_hex && tape.frames.len() >= 4 && is_tape() || names_a_tape(options)))
    .then(|| Detection::new(62, "pairs of hex digits throughout"))
}

fn detect_drawn(head: &[u8], options: &MediaOptions) -> Option<Detection> {
    let text = read_text(head).text;
    let tape = drawn::parse(&text).filter(is_mostly_read)?;
    (drawn::is_unmistakable(&text) || names_a_tape(options)).then(|| {
        Detection::new(
            62,
            format!(
                "lines that draw frames of {} tracks",
                tape.tracks.unwrap_or(0)
            ),
        )
    })
}

impl Format for Dump {
    fn info(&self) -> &'static FormatInfo {
        self.info
    }

    fn detect(&self, input: &Input, options: &MediaOptions) -> Option<Detection> {
        (self.detect)(&input.head()[..input.head().len().min(HEAD)], options)
    }

    fn open(&self, input: &Input, options: &MediaOptions) -> Result<Arc<dyn Medium>, MediaError> {
        let frames = (self.parse)(&input.bytes(&options.settings)?);
        let frames = frames
            .ok_or_else(|| MediaError::refused(Position::Whole, "the lines draw no paper tape"))?;
        Ok(Arc::new(Tape::read(frames, options)?))
    }

    fn encode(
        &self,
        items: &[EncodeItem],
        options: &MediaOptions,
        out: &mut dyn Write,
    ) -> Result<Findings, MediaError> {
        let mut findings = Findings::default();
        let (frames, tracks) = punch(items, options, &mut findings)?;
        (self.write)(&frames, tracks, out)?;
        Ok(findings)
    }
}
