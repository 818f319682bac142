//! Records as UTF-8 text.

use std::io::Write;

use super::Carriage;
use super::bulk::{Piece, without_trailing};
use super::carriage::{Motion, Paper, asa_motion, machine_motion};
use super::unblock::Record;
use crate::codepage::CodePage;
use crate::finding::{Finding, Findings, Position, Severity};
use crate::media::MediaError;
use crate::media::cards::{COLUMNS, SEQUENCE_FIELD, Sequence, SequenceNumber};

const FLUSH_FROM: usize = 1 << 17;
/// In the tables: not a plain ASCII character.
const SPECIAL: u8 = 0x80;
const REPLACEMENT: &[u8] = "\u{FFFD}".as_bytes();

pub(super) struct Translator<'a> {
    page: &'a CodePage,
    out: &'a mut dyn Write,
    text: Vec<u8>,
    ascii: [u8; 256],

    blank: Option<u8>,
    /// `None` for a stream, whose line ends are in its bytes.
    records: Option<u64>,
    offset: u64,
    carriage: Option<Carriage>,
    paper: Paper,
    sequence: Option<Sequence>,
}

impl<'a> Translator<'a> {
    pub fn new(
        page: &'a CodePage,
        is_stream: bool,
        carriage: Option<Carriage>,
        out: &'a mut dyn Write,
    ) -> Self {
        let is_plain = |c: &char| {
            matches!(c, ' '..='~') || is_stream && matches!(c, '\n' | '\r' | '\t' | '\x0C')
        };
        Self {
            page,
            out,
            text: Vec::new(),
            ascii: std::array::from_fn(|byte| {
                page.decode(byte as u16)
                    .filter(is_plain)
                    .map_or(SPECIAL, |c| c as u8)
            }),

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
        let (start, ascii) = (self.text.len(), &self.ascii);
        self.text
            .extend(bytes.iter().map(|&byte| ascii[usize::from(byte)]));
        let is_plain = self.text[start..].is_ascii();
        if !is_plain {
            self.text.truncate(start);
        }
        is_plain
    }

    fn position(&self, index: usize) -> Position {
        match self.records {
            Some(record) => Position::Record {
                record,
                column: index as u32 + 1,
            },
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
                    let message = format!(
                        "the byte 0x{byte:02X} means nothing in the code {}",
                        self.page.name
                    );
                    Finding::error(self.position(skipped + index), message)
                });
                char::REPLACEMENT_CHARACTER
            });
            if character.is_control() && character != '\t' {
                controls = (
                    controls.0 + 1,
                    if controls.0 == 0 { index } else { controls.1 },
                );
            }
            self.text
                .extend(character.encode_utf8(&mut [0; 4]).as_bytes());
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
            bytes = without_trailing(bytes, blank);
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
            (Carriage::Asa, Some(byte)) => self
                .page
                .decode(byte.into())
                .and_then(asa_motion)
                .map(|motion| (motion, true)),
            (Carriage::Machine, Some(byte)) => machine_motion(byte),
        };
        let (motion, prints) = meaning.unwrap_or((Motion::Lines(1), true));
        if let Motion::Channel(channel @ 2..) = motion {
            let message = format!(
                "the skip to channel {channel} is shown as one line: the printer's form is not known"
            );
            findings.push(Finding::note(self.position(0), message));
        }
        if carriage == Carriage::Asa {
            self.paper
                .advance_before(motion, self.records == Some(1), &mut self.text);
        }
        if prints || record.is_broken {
            self.paper.start_line(&mut self.text);
            if meaning.is_none() {
                let message = format!("0x{:02X} is no carriage control", control.unwrap_or(0));
                findings
                    .push(Finding::error(self.position(0), message).with_help("see --carriage"));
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
        if let (Some(sequence), Some(card), Some(field)) = (
            &mut self.sequence,
            self.records,
            record.bytes.get(SEQUENCE_FIELD..COLUMNS),
        ) && let Some(number) = SequenceNumber::parse(std::array::from_fn(|index| {
            self.ascii[usize::from(field[index])]
        })) {
            sequence.add(card as u32, number, findings);
        }
        self.offset += record.bytes.len() as u64;
        if self.text.len() >= FLUSH_FROM {
            self.flush()
        } else {
            Ok(())
        }
    }

    pub fn push_piece(
        &mut self,
        piece: &Piece,
        length: usize,
        findings: &mut Findings,
    ) -> Result<(), MediaError> {
        let Some(text) = piece.text() else {
            return piece.records.chunks(length).try_for_each(|bytes| {
                self.push(
                    Record {
                        bytes,
                        is_broken: false,
                    },
                    findings,
                )
            });
        };
        let before = self.records.unwrap_or(0);
        if let Some(sequence) = &mut self.sequence {
            piece.numbers.iter().for_each(|&(index, number)| {
                sequence.add((before + 1 + u64::from(index)) as u32, number, findings)
            });
        }
        self.records = Some(before + (piece.records.len() / length) as u64);
        self.offset += piece.records.len() as u64;
        self.flush()?;
        Ok(self.out.write_all(text)?)
    }

    fn flush(&mut self) -> Result<(), MediaError> {
        self.out.write_all(&self.text)?;
        self.text.clear();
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
