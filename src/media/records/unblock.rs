//! Cuts a stream or the blocks of a tape into records, and finds its place again after damage.

use std::io;

use super::layout::{Layout, LengthWord, Segment, WORD};
use super::{MAX_RECORD, Window};
use crate::finding::{Finding, Findings, Position, Severity};
use crate::media::MediaError;

/// A stream without records is handed on in pieces of this size.
const PIECE: usize = 1 << 16;
/// So many length words in a row must fit before the reader trusts its place again.
const TRUSTED_CHAIN: usize = 3;
/// ANSI tapes fill blocks with circumflexes.
const ANSI_PADDING: u8 = b'^';

#[derive(Clone, Copy)]
pub(super) struct Record<'a> {
    pub bytes: &'a [u8],
    pub is_broken: bool,
}

pub(super) struct Unblocker<'a, Sink> {
    layout: Layout,
    max_record: usize,
    sink: Sink,
    findings: &'a mut Findings,
    /// The records so far.
    pub count: u64,
    /// The segments so far of a spanned record.
    begun: Option<Vec<u8>>,
    /// Where the piece being cut starts: a tape block, or an offset in a file.
    place: Position,
    has_broken_record: bool,
    pub has_spanned: bool,
}

/// Whether length words lead exactly to the end of `bytes`, looking at no more than `most` of them.
pub(super) fn words_fill(mut bytes: &[u8], word: LengthWord, most: usize) -> bool {
    for _ in 0..most {
        match word.read(bytes).and_then(|(length, _)| bytes.get(length..)) {
            Some([]) => break,
            Some(rest) => bytes = rest,
            None => return false,
        }
    }
    true
}

impl<'a, Sink: FnMut(Record, &mut Findings) -> Result<(), MediaError>> Unblocker<'a, Sink> {
    pub fn new(layout: Layout, max_record: usize, findings: &'a mut Findings, sink: Sink) -> Self {
        let (begun, place) = (None, Position::Whole);
        Self {
            layout,
            max_record,
            sink,
            findings,
            count: 0,
            begun,
            place,
            has_broken_record: false,
            has_spanned: false,
        }
    }

    #[inline]
    fn emit(&mut self, bytes: &[u8], is_broken: bool) -> Result<(), MediaError> {
        self.count += 1;
        self.has_broken_record |= is_broken;
        (self.sink)(Record { bytes, is_broken }, self.findings)
    }

    /// Hands on what is left of a record. `at` counts from `self.place`.
    fn broken(&mut self, at: usize, bytes: &[u8], cause: &str) -> Result<(), MediaError> {
        let place = match self.place {
            Position::Offset(offset) => Position::Offset(offset + at as u64).to_string(),
            block => format!("{block}, offset {at}"),
        };
        let position = Position::Record {
            record: self.count + 1,
            column: 0,
        };
        self.findings.push_with(Severity::Error, || {
            Finding::error(position, format!("{place}: {cause}"))
        });
        let begun = self.begun.take().unwrap_or_default();
        self.emit(&[&begun, bytes].concat(), true)
    }

    fn segment(&mut self, at: usize, bytes: &[u8], segment: Segment) -> Result<(), MediaError> {
        let starts = matches!(segment, Segment::Whole | Segment::First);
        if starts && self.begun.is_some() {
            self.broken(
                at,
                &[],
                "the spanned record before this lacks its last segment",
            )?;
        }
        self.has_spanned |= segment != Segment::Whole;
        match (segment, &mut self.begun) {
            (Segment::Whole, _) => self.emit(bytes, false)?,
            (Segment::First, begun) => *begun = Some(bytes.to_vec()),
            (_, None) => self.broken(at, bytes, "this segment belongs to no first one")?,
            (_, Some(begun)) if begun.len() + bytes.len() > self.max_record => {
                let message = format!(
                    "record {} is longer than {} bytes",
                    self.count + 1,
                    self.max_record
                );
                return Err(MediaError::past_limit(&MAX_RECORD, message));
            }
            (_, Some(begun)) => begun.extend_from_slice(bytes),
        }
        match self.begun.take_if(|_| segment == Segment::Last) {
            Some(record) => self.emit(&record, false),
            None => Ok(()),
        }
    }

    fn variable_records(
        &mut self,
        block: &[u8],
        mut at: usize,
        word: LengthWord,
    ) -> Result<(), MediaError> {
        while at < block.len() {
            match word
                .read(&block[at..])
                .filter(|(length, _)| at + length <= block.len())
            {
                Some((length, segment)) => {
                    self.segment(at, &block[at + WORD..at + length], segment)?;
                    at += length;
                }
                None => {
                    let is_sound = |&next: &usize| words_fill(&block[next..], word, TRUSTED_CHAIN);
                    let next = (at + WORD..block.len())
                        .find(is_sound)
                        .unwrap_or(block.len());
                    let rest = block.get(at + WORD..next).unwrap_or_default();
                    self.broken(
                        at,
                        rest,
                        "the record's length word is broken or runs past its block",
                    )?;
                    at = next;
                }
            }
        }
        Ok(())
    }

    fn decimal_records(&mut self, block: &[u8], spanned: bool) -> Result<(), MediaError> {
        let (mut at, header) = (0, WORD + usize::from(spanned));
        while block[at..].iter().any(|&byte| byte != ANSI_PADDING) {
            let length = block.get(at + header - WORD..at + header).and_then(decimal);
            let segment = match block[at] {
                b'1' if spanned => Segment::First,
                b'2' if spanned => Segment::Middle,
                b'3' if spanned => Segment::Last,
                _ => Segment::Whole,
            };
            let Some(data) = length.and_then(|length| block.get(at + header..at + length)) else {
                return self.broken(
                    at,
                    &block[at..],
                    "the record's length digits are broken or run past its block",
                );
            };
            self.segment(at, data, segment)?;
            at += header + data.len();
        }
        Ok(())
    }

    fn fixed_records(&mut self, bytes: &[u8], length: usize) -> Result<(), MediaError> {
        let records = bytes.chunks_exact(length);
        let rest = records.remainder();
        records
            .into_iter()
            .try_for_each(|record| self.emit(record, false))?;
        if !rest.is_empty() {
            let cause = format!("the record is cut short: {} bytes of {length}", rest.len());
            self.broken(bytes.len() - rest.len(), rest, &cause)?;
        }
        Ok(())
    }

    /// One block of a tape. Damage that the tape's reader found shows as a broken record, if need be an empty one.
    pub fn block(&mut self, number: u64, block: &[u8], is_damaged: bool) -> Result<(), MediaError> {
        (self.place, self.has_broken_record) = (Position::Block(number), false);
        self.cut_block(block, is_damaged)?;
        if is_damaged && !self.has_broken_record {
            self.emit(&[], true)
        } else {
            Ok(())
        }
    }

    fn cut_block(&mut self, mut block: &[u8], is_damaged: bool) -> Result<(), MediaError> {
        match self.layout {
            Layout::Stream | Layout::Undefined => self.emit(block, is_damaged),
            Layout::Fixed(length) => {
                let whole = block.len() - block.len() % length;
                if block[whole..].iter().all(|&byte| byte == ANSI_PADDING) {
                    block = &block[..whole];
                }
                self.fixed_records(block, length.get())
            }
            Layout::Decimal { spanned } => self.decimal_records(block, spanned),
            Layout::Variable {
                blocked: false,
                word,
            } => self.variable_records(block, 0, word),
            Layout::Variable { word, .. } => {
                // Drives pad a very short block.
                let is_padding =
                    |rest: &[u8]| block.len() <= 18 || rest.iter().all(|&byte| byte == 0);
                match word
                    .read_block(block)
                    .filter(|&length| block.get(length..).is_some_and(is_padding))
                {
                    Some(length) => block = &block[..length],
                    None if block.len() <= WORD => {
                        return self.broken(0, block, "the block is too short for a record");
                    }
                    None => self.findings.push(Finding::error(
                        self.place,
                        "the block's length word is wrong",
                    )),
                }
                self.variable_records(block, WORD, word)
            }
        }
    }

    /// Whether trustworthy length words start `at` bytes ahead.
    fn chain_starts(
        window: &mut Window,
        mut at: usize,
        blocked: bool,
        word: LengthWord,
    ) -> io::Result<bool> {
        for step in 0..if blocked { 1 } else { TRUSTED_CHAIN } {
            let Some((length, _)) = window
                .peek(at + WORD)?
                .get(at..)
                .and_then(|bytes| word.read(bytes))
            else {
                return Ok(false);
            };
            let ahead = window.peek(at + length + 1)?;
            let Some(data) = ahead
                .get(at + WORD..at + length)
                .filter(|data| step > 0 || !data.is_empty())
            else {
                return Ok(false);
            };
            if blocked || ahead.len() == at + length {
                return Ok(!blocked || words_fill(data, word, TRUSTED_CHAIN));
            }
            at += length;
        }
        Ok(true)
    }

    /// Takes all up to the next sound length word as one broken record or block.
    fn salvage(
        &mut self,
        window: &mut Window,
        blocked: bool,
        word: LengthWord,
    ) -> Result<usize, MediaError> {
        let mut next = WORD;
        while next < PIECE
            && window.peek(next + 1)?.len() > next
            && !Self::chain_starts(window, next, blocked, word)?
        {
            next += 1;
        }
        let bytes = window.peek(next)?;
        if blocked && word.read(bytes.get(WORD..).unwrap_or_default()).is_some() {
            self.findings.push(Finding::error(
                self.place,
                "the block's length word is broken or runs past the end",
            ));
            self.variable_records(bytes, WORD, word)?;
        } else {
            self.broken(
                0,
                bytes.get(WORD..).unwrap_or_default(),
                "the length word is broken or runs past the end",
            )?;
        }
        Ok(bytes.len())
    }

    fn variable_step(
        &mut self,
        window: &mut Window,
        blocked: bool,
        word: LengthWord,
    ) -> Result<usize, MediaError> {
        let start = window.peek(WORD)?;
        let stated = if blocked {
            word.read_block(start)
                .map(|length| (length, Segment::Whole))
        } else {
            word.read(start)
        };
        let Some((length, segment)) = stated.filter(|stated| stated.0 <= self.max_record) else {
            return self.salvage(window, blocked, word);
        };
        let ahead = window.peek(length + WORD)?;
        let Some((bytes, next)) = ahead.split_at_checked(length) else {
            return self.salvage(window, blocked, word);
        };
        let leads_on = next.is_empty()
            || word.read(next).is_some()
            || blocked && word.read_block(next).is_some();
        if leads_on || blocked && words_fill(&bytes[WORD..], word, usize::MAX) {
            match blocked {
                true => self.variable_records(bytes, WORD, word)?,
                false => self.segment(0, &bytes[WORD..], segment)?,
            }
            return Ok(length);
        }
        // Either this word lies, or the next is broken. If a sound chain starts within, this one lies.
        for inside in WORD..(length + WORD).min(PIECE) {
            if Self::chain_starts(window, inside, blocked, word)? {
                return self.salvage(window, blocked, word);
            }
        }
        if blocked {
            return self.salvage(window, blocked, word);
        }
        let bytes = window.peek(length)?;
        self.segment(0, &bytes[WORD..], segment).map(|()| length)
    }

    /// A whole file.
    pub fn stream(&mut self, window: &mut Window) -> Result<(), MediaError> {
        while !window.peek(1)?.is_empty() {
            self.place = Position::Offset(window.offset());
            let taken = match self.layout {
                Layout::Variable { blocked, word } => self.variable_step(window, blocked, word)?,
                Layout::Fixed(length) => {
                    let bytes = window.peek(PIECE.next_multiple_of(length.get()))?;
                    self.fixed_records(bytes, length.get())
                        .map(|()| bytes.len())?
                }
                Layout::Decimal { .. } => {
                    let padding = window
                        .peek(PIECE)?
                        .iter()
                        .take_while(|&&byte| byte == ANSI_PADDING)
                        .count();
                    let stated = decimal(window.peek(WORD)?).filter(|&length| length >= WORD);
                    let bytes = window.peek(if padding > 0 {
                        padding
                    } else {
                        stated.unwrap_or(PIECE)
                    })?;
                    self.decimal_records(bytes, false).map(|()| bytes.len())?
                }
                Layout::Stream | Layout::Undefined => {
                    let bytes = window.peek(PIECE)?;
                    self.emit(bytes, false).map(|()| bytes.len())?
                }
            };
            window.advance(taken);
        }
        self.place = Position::Offset(window.offset());
        Ok(())
    }

    pub fn finish(&mut self) -> Result<(), MediaError> {
        if self.begun.is_some() {
            self.broken(0, &[], "the spanned record lacks its last segment")
        } else {
            Ok(())
        }
    }
}

pub(super) fn decimal(digits: &[u8]) -> Option<usize> {
    digits.iter().try_fold(0, |value, digit| {
        digit
            .is_ascii_digit()
            .then(|| value * 10 + usize::from(digit - b'0'))
    })
}
