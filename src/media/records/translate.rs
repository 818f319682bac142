//! Records as UTF-8 text.

use std::io::Write;

use super::Carriage;
use super::carriage::{Motion, Paper, asa_motion, machine_motion};
use super::unblock::Record;
use crate::codepage::CodePage;
use crate::finding::{Finding, Findings, Position, Severity};
use crate::media::MediaError;
use crate::media::cards::{COLUMNS, SEQUENCE_FIELD, Sequence};

const FLUSH_FROM: usize = 1 << 17;
/// In the tables: not a plain ASCII character.
const SPECIAL: u8 = 0x80;
const REPLACEMENT: &[u8] = "\u{FFFD}".as_bytes();
/// From this many bytes on, a table of byte pairs repays its making.
const PAIRS_FROM: u64 = 1 << 20;

pub(super) struct Translator<'a> {
    page: &'a CodePage,
    out: &'a mut dyn Write,
    text: Vec<u8>,
    ascii: [u8; 256],
    pairs: Option<Box<[u16; 1 << 16]>>,
    blank: Option<u8>,
    /// `None` for a stream, whose line ends are in its bytes.
    records: Option<u64>,
    offset: u64,
    carriage: Option<Carriage>,
    paper: Paper,
    sequence: Option<Sequence>,
}

impl<'a> Translator<'a> {
    pub fn new(page: &'a CodePage, is_stream: bool, carriage: Option<Carriage>, out: &'a mut dyn Write) -> Self {
        let is_plain = |c: &char| matches!(c, ' '..='~') || is_stream && matches!(c, '\n' | '\r' | '\t' | '\x0C');
        Self {
            page,
            out,
            text: Vec::new(),
            ascii: std::array::from_fn(|byte| page.decode(byte as u16).filter(is_plain).map_or(SPECIAL, |c| c as u8)),
            pairs: None,
            blank: page.encode(' ').map(|byte| byte as u8),
            records: (!is_stream).then_some(0),
            offset: 0,
            carriage: carriage.filter(|_| !is_stream),
            paper: Paper::default(),
            sequence: None,
        }
    }

    pub fn check_sequence_numbers(&mut self) {
        self.sequence = Some(Sequence::default());
    }

    /// Appends the bytes if all are plain ASCII characters, which is the fast and usual case.
    #[inline]
    fn push_plain(&mut self, bytes: &[u8]) -> bool {
        let (start, mut rest, mut seen) = (self.text.len(), bytes, 0);
        if let Some(pairs) = &self.pairs {
            let (words, tail) = bytes.as_chunks::<8>();
            self.text.resize(start + 8 * words.len(), 0);
            for (place, word) in self.text[start..].as_chunks_mut::<8>().0.iter_mut().zip(words) {
                let word = u64::from_le_bytes(*word);
                let pair = |shift: u32| u64::from(pairs[usize::from((word >> shift) as u16)]) << shift;
                let word = pair(0) | pair(16) | pair(32) | pair(48);
                seen |= word;
                *place = word.to_le_bytes();
            }
            rest = tail;
        }
        let ascii = &self.ascii;
        self.text.extend(rest.iter().map(|&byte| ascii[usize::from(byte)]).inspect(|&c| seen |= u64::from(c)));
        let is_plain = seen & u64::from_le_bytes([SPECIAL; 8]) == 0;
        if !is_plain {
            self.text.truncate(start);
        }
        is_plain
    }

    fn position(&self, index: usize) -> Position {
        match self.records {
            Some(record) => Position::Record { record, column: index as u32 + 1 },
            None => Position::Offset(self.offset + index as u64),
        }
    }

    /// `skipped` bytes of the record precede `bytes`.
    fn push_any(&mut self, bytes: &[u8], skipped: usize, findings: &mut Findings) {
        let mut controls = (0, 0);
        for (index, &byte) in bytes.iter().enumerate() {
            let plain = self.ascii[usize::from(byte)];
            if plain != SPECIAL {
                self.text.push(plain);
                continue;
            }
            let character = self.page.decode(byte.into()).unwrap_or_else(|| {
                findings.push_with(Severity::Error, || {
                    let message = format!("the byte 0x{byte:02X} means nothing in the code {}", self.page.name);
                    Finding::error(self.position(skipped + index), message)
                });
                char::REPLACEMENT_CHARACTER
            });
            if character.is_control() && character != '\t' {
                controls = (controls.0 + 1, if controls.0 == 0 { index } else { controls.1 });
            }
            self.text.extend(character.encode_utf8(&mut [0; 4]).as_bytes());
        }
        if let (count @ 1.., first) = controls {
            findings.push_with(Severity::Warning, || {
                let message = format!(
                    "0x{:02X} is a control code, not text ({count} here): a packed or binary field?",
                    bytes[first]
                );
                Finding::warning(self.position(skipped + first), message).with_help("--as hex shows the bytes")
            });
        }
    }

    #[inline]
    fn push_line(&mut self, record: Record, skipped: usize, findings: &mut Findings) {
        let mut bytes = record.bytes.get(skipped..).unwrap_or_default();
        if let Some(blank) = self.blank.filter(|_| self.records.is_some()) {
            while let Some((before, last)) = bytes.split_last_chunk::<8>() {
                let differing = u64::from_le_bytes(*last) ^ u64::from_le_bytes([blank; 8]);
                if differing != 0 {
                    bytes = &bytes[..bytes.len() - differing.leading_zeros() as usize / 8];
                    break;
                }
                bytes = before;
            }
            while let Some(before) = bytes.strip_suffix(&[blank]) {
                bytes = before;
            }
        }
        if !self.push_plain(bytes) {
            self.push_any(bytes, skipped, findings);
        }
        if record.is_broken {
            self.text.extend(REPLACEMENT);
        }
    }

    fn push_printed(&mut self, record: Record, carriage: Carriage, findings: &mut Findings) {
        let control = record.bytes.first().copied();
        let meaning = match (carriage, control) {
            (_, None) => Some((Motion::Lines(1), true)),
            (Carriage::Asa, Some(byte)) => {
                self.page.decode(byte.into()).and_then(asa_motion).map(|motion| (motion, true))
            }
            (Carriage::Machine, Some(byte)) => machine_motion(byte),
        };
        let (motion, prints) = meaning.unwrap_or((Motion::Lines(1), true));
        if let Motion::Channel(channel @ 2..) = motion {
            let message =
                format!("the skip to channel {channel} is shown as one line: the printer's form is not known");
            findings.push(Finding::note(self.position(0), message));
        }
        if carriage == Carriage::Asa {
            self.paper.advance_before(motion, self.records == Some(1), &mut self.text);
        }
        if prints || record.is_broken {
            self.paper.start_line(&mut self.text);
            if meaning.is_none() {
                let message = format!("0x{:02X} is no carriage control", control.unwrap_or(0));
                findings.push(Finding::error(self.position(0), message).with_help("see --carriage"));
                self.text.extend(REPLACEMENT);
            }
            self.push_line(record, 1, findings);
        }
        if carriage == Carriage::Machine {
            self.paper.advance(motion, &mut self.text);
        }
    }

    #[inline]
    pub fn push(&mut self, record: Record, findings: &mut Findings) -> Result<(), MediaError> {
        self.records = self.records.map(|count| count + 1);
        match self.carriage {
            Some(carriage) => self.push_printed(record, carriage, findings),
            None => {
                self.push_line(record, 0, findings);
                if self.records.is_some() {
                    self.text.push(b'\n');
                }
            }
        }
        if let (Some(sequence), Some(card), Some(field)) =
            (&mut self.sequence, self.records, record.bytes.get(SEQUENCE_FIELD..COLUMNS))
            && self.ascii[usize::from(field[7])].is_ascii_digit()
        {
            sequence.add(card as u32, std::array::from_fn(|index| self.ascii[usize::from(field[index])]), findings);
        }
        self.offset += record.bytes.len() as u64;
        if self.text.len() >= FLUSH_FROM { self.flush() } else { Ok(()) }
    }

    fn flush(&mut self) -> Result<(), MediaError> {
        self.out.write_all(&self.text)?;
        self.text.clear();
        if self.pairs.is_none() && self.offset >= PAIRS_FROM {
            let pair = |pair: u16| u16::from_le_bytes(pair.to_le_bytes().map(|byte| self.ascii[usize::from(byte)]));
            self.pairs = (0..=u16::MAX).map(pair).collect::<Box<[u16]>>().try_into().ok();
        }
        Ok(())
    }

    pub fn finish(mut self, findings: &mut Findings) -> Result<(), MediaError> {
        self.paper.finish(&mut self.text);
        if let Some(sequence) = &mut self.sequence {
            sequence.finish(findings);
        }
        Ok(self.out.write_all(&self.text)?)
    }
}
