//! The way back: text, or the records of another data set, as blocks.

use std::io;
use std::num::NonZeroUsize;
use std::sync::Arc;

use super::carriage::{Motion, PrintLine, asa_control, machine_command, print_lines};
use super::layout::{Kind, LONGEST, Overrides, Segment, WORD};
use super::{BLKSIZE, Carriage, DataSet, Layout};
use crate::codepage::{CodePage, zc1};
use crate::finding::{Finding, Findings, Position};
use crate::media::punching::{fault_in, has_text, model_of, text_of};
use crate::media::{EncodeItem, MediaError, MediaOptions};

/// Four decimal digits count an ANSI record.
const LONGEST_DECIMAL: usize = 9999;
const USUAL_BLOCK: usize = 3200;

/// How one item is written.
pub(in crate::media) struct Plan {
    pub layout: Layout,
    pub carriage: Option<Carriage>,
    /// Whether a block holds several records.
    pub is_blocked: bool,
    pub is_spanned: bool,
    /// As a label gives it: with the length word.
    pub lrecl: usize,
    pub blksize: usize,
    page: Arc<CodePage>,
}

impl Plan {
    /// In a flat file, `V` has record words only, and there are no blocks to delimit `U`.
    pub(super) fn for_file(
        item: &EncodeItem,
        page: Arc<CodePage>,
        options: &MediaOptions,
    ) -> Result<Self, MediaError> {
        let mut told = Overrides::new(options)?;
        let is_octads = told.page.as_ref().unwrap_or(&page).name == zc1().name;
        if told.kind == Some(Kind::Undefined) || told.kind.is_none() && is_octads {
            told.kind = Some(Kind::Stream);
        }
        let has_block_words = told.blocked || told.spanned || told.kind.is_none();
        let mut plan = Self::new(item, told, page, options)?;
        if let Layout::Variable { blocked, .. } = &mut plan.layout {
            *blocked = has_block_words;
        }
        Ok(plan)
    }

    pub fn for_tape(
        item: &EncodeItem,
        page: Arc<CodePage>,
        options: &MediaOptions,
    ) -> Result<Self, MediaError> {
        Self::new(item, Overrides::new(options)?, page, options)
    }

    fn new(
        item: &EncodeItem,
        mut told: Overrides,
        page: Arc<CodePage>,
        options: &MediaOptions,
    ) -> Result<Self, MediaError> {
        let source = copied_data_set(item, options)?;
        told.blocked |= !options.settings.has(&super::RECFM);
        if told.kind.is_none() {
            told.spanned = source.is_some_and(|source| source.is_spanned);
            told.kind = Some(match source.map(|source| source.layout) {
                Some(Layout::Variable { .. } | Layout::Decimal { .. }) => Kind::Variable,
                Some(Layout::Undefined) => Kind::Undefined,
                Some(Layout::Stream) => Kind::Stream,
                None if !has_text(item) => Kind::Stream,
                _ => Kind::Fixed,
            });
        }
        let carriage = told
            .carriage
            .unwrap_or(source.and_then(|source| source.carriage));
        let blksize = options
            .settings
            .get(&BLKSIZE)
            .copied()
            .map(NonZeroUsize::get);
        let lrecl = told.lrecl.map(NonZeroUsize::get);
        let (layout, lrecl, usual_block, least_block) = match told.kind {
            Some(Kind::Fixed) => {
                let length = lrecl
                    .or(source.and_then(DataSet::lrecl))
                    .unwrap_or(if carriage.is_some() { 133 } else { 80 });
                let count = if told.blocked {
                    (USUAL_BLOCK / length).max(1)
                } else {
                    1
                };
                (
                    NonZeroUsize::new(length).map_or(Layout::Stream, Layout::Fixed),
                    length,
                    length * count,
                    length,
                )
            }
            Some(Kind::Variable) => {
                let layout = Layout::Variable {
                    blocked: true,
                    word: told.word.unwrap_or_default(),
                };
                let room = blksize.unwrap_or(LONGEST).saturating_sub(WORD);
                let length = lrecl.unwrap_or(if told.spanned { told.max_record } else { room });
                (
                    layout,
                    length,
                    LONGEST,
                    if told.spanned {
                        2 * WORD + 1
                    } else {
                        length.max(WORD) + WORD
                    },
                )
            }
            Some(Kind::Decimal) if told.spanned => {
                return Err(MediaError::Usage(
                    "spanned ANSI records are read but not written; use VBS".to_owned(),
                ));
            }
            Some(Kind::Decimal) => {
                let length = lrecl.or(blksize).unwrap_or(2048).min(LONGEST_DECIMAL);
                (
                    Layout::Decimal { spanned: false },
                    length,
                    length.max(2048),
                    length,
                )
            }
            Some(Kind::Undefined) => (Layout::Undefined, 0, LONGEST, 1),
            _ => (Layout::Stream, 0, LONGEST, 1),
        };
        let blksize = blksize.unwrap_or(usual_block);
        let most = if matches!(layout, Layout::Variable { .. }) {
            LONGEST
        } else {
            told.max_record
        };
        if !(least_block..=most).contains(&blksize)
            || matches!(layout, Layout::Fixed(length) if blksize % length != 0)
        {
            return Err(MediaError::Usage(format!(
                "blocks of {blksize} bytes do not suit {} records of {lrecl}; see --blksize and --lrecl",
                layout.recfm()
            )));
        }
        let page = told.swapped(
            told.page
                .clone()
                .or(source.map(|source| source.page.clone()))
                .unwrap_or(page),
        );
        let is_spanned = told.spanned && matches!(layout, Layout::Variable { .. });
        Ok(Self {
            layout,
            carriage,
            is_blocked: told.blocked,
            is_spanned,
            lrecl,
            blksize,
            page,
        })
    }

    /// The most data bytes in a record.
    fn room(&self) -> usize {
        match self.layout {
            Layout::Stream => usize::MAX,
            Layout::Undefined => self.blksize,
            Layout::Fixed(length) => length.get(),
            Layout::Variable { .. } | Layout::Decimal { .. } => self.lrecl.saturating_sub(WORD),
        }
    }
}

/// A data set keeps its bytes, unless the options ask for another code, other carriage control, or lines for records.
fn copied_data_set<'a>(
    item: &'a EncodeItem,
    options: &MediaOptions,
) -> Result<Option<&'a DataSet>, MediaError> {
    let told = Overrides::new(options)?;
    Ok(model_of::<DataSet>(item)?.filter(|source| {
        let keeps_lines = told
            .kind
            .is_none_or(|kind| (kind == Kind::Stream) == (source.layout == Layout::Stream));
        let keeps_code =
            told.page.is_none() && !told.swaps_line_ends && source.page.encode('A') == Some(0xC1);
        keeps_lines
            && keeps_code
            && told
                .carriage
                .is_none_or(|carriage| carriage == source.carriage)
    }))
}

struct Blocker<'a> {
    plan: &'a Plan,
    /// Without its descriptor word.
    block: Vec<u8>,
    sink: &'a mut dyn FnMut(&[u8]) -> io::Result<()>,
}

impl Blocker<'_> {
    fn flush(&mut self) -> io::Result<()> {
        match self.plan.layout {
            _ if self.block.is_empty() => {}
            Layout::Variable {
                blocked: true,
                word,
            } => {
                (self.sink)(
                    &[
                        &word.write(self.block.len(), Segment::Whole)[..],
                        &self.block,
                    ]
                    .concat(),
                )?;
            }
            _ => (self.sink)(&self.block)?,
        }
        self.block.clear();
        Ok(())
    }

    fn free(&self) -> usize {
        let word = if matches!(self.plan.layout, Layout::Variable { .. }) {
            WORD
        } else {
            0
        };
        self.plan.blksize - word - self.block.len()
    }

    fn add(&mut self, header: &[u8], data: &[u8], padding: usize) -> io::Result<()> {
        if header.len() + data.len() + padding > self.free() || !self.plan.is_blocked {
            self.flush()?;
        }
        self.block.extend_from_slice(header);
        self.block.extend_from_slice(data);
        self.block.resize(
            self.block.len() + padding,
            self.plan.page.encode(' ').unwrap_or(0) as u8,
        );
        Ok(())
    }

    /// The record must fit [`Plan::room`].
    fn push(&mut self, mut record: &[u8]) -> io::Result<()> {
        match self.plan.layout {
            Layout::Fixed(length) => self.add(&[], record, length.get() - record.len()),
            Layout::Decimal { .. } => {
                self.add(format!("{:04}", record.len() + WORD).as_bytes(), record, 0)
            }
            // A tape has no empty blocks.
            Layout::Undefined => self
                .add(&[], record, usize::from(record.is_empty()))
                .and_then(|()| self.flush()),
            Layout::Stream => {
                while record.len() > self.free() {
                    let (now, later) = record.split_at(self.free());
                    self.block.extend_from_slice(now);
                    self.flush()?;
                    record = later;
                }
                self.block.extend_from_slice(record);
                Ok(())
            }
            Layout::Variable { word, .. } => {
                let mut is_first = true;
                if !self.plan.is_blocked || self.free() <= WORD {
                    self.flush()?;
                }
                while self.plan.is_spanned && record.len() + WORD > self.free() {
                    let (now, later) = record.split_at(self.free() - WORD);
                    self.add(
                        &word.write(
                            now.len(),
                            if is_first {
                                Segment::First
                            } else {
                                Segment::Middle
                            },
                        ),
                        now,
                        0,
                    )?;
                    self.flush()?;
                    (record, is_first) = (later, false);
                }
                self.add(
                    &word.write(
                        record.len(),
                        if is_first {
                            Segment::Whole
                        } else {
                            Segment::Last
                        },
                    ),
                    record,
                    0,
                )
            }
        }
    }
}

fn write_text(
    item: &EncodeItem,
    text: &str,
    blocker: &mut Blocker,
    findings: &mut Findings,
) -> io::Result<()> {
    let (plan, is_stream) = (blocker.plan, blocker.plan.layout == Layout::Stream);
    let carriage = plan.carriage.filter(|_| !is_stream);
    let plain = |(number, text)| PrintLine {
        number,
        indent: 0,
        before: Motion::Lines(1),
        text,
    };
    let (lines, has_controls) = match carriage {
        Some(_) => print_lines(text),
        None if is_stream => (
            (1..).zip(text.split_inclusive('\n')).map(plain).collect(),
            false,
        ),
        None => (
            (1..).zip(text.split_terminator('\n')).map(plain).collect(),
            false,
        ),
    };
    if has_controls {
        let note = Finding::note(
            Position::Whole,
            "column 1 of each line is taken as its carriage control",
        );
        findings.push(note.in_file(item.input.name()));
    }
    match (carriage, lines.first().map(|line| line.before)) {
        (Some(Carriage::Machine), Some(Motion::Lines(lines @ 2..))) => {
            blocker.push(&[machine_command(Motion::Lines(lines - 1), false)])?;
        }
        (Some(Carriage::Machine), Some(skip @ Motion::Channel(_))) => {
            blocker.push(&[machine_command(skip, false)])?
        }
        _ => {}
    }
    for (index, line) in lines.iter().enumerate() {
        let mut record = Vec::with_capacity(line.text.len() + 1);
        if carriage == Some(Carriage::Machine) {
            record.push(machine_command(
                lines
                    .get(index + 1)
                    .map_or(Motion::Lines(1), |next| next.before),
                true,
            ));
        }
        let control = (carriage == Some(Carriage::Asa)).then(|| (1, asa_control(line.before)));
        let text = if matches!(plan.layout, Layout::Fixed(_)) {
            line.text.trim_end_matches(' ')
        } else {
            line.text
        };
        for (column, character) in control
            .into_iter()
            .chain((line.indent + 1..).zip(text.chars()))
        {
            if record.len() == plan.room() {
                let finding = fault_in(
                    item,
                    line.number,
                    column,
                    format!("the line is longer than a record of {}", plan.room()),
                );
                findings.push(finding.with_help("see --lrecl and --recfm"));
                break;
            }
            record.push(plan.page.encode(character).unwrap_or_else(|| {
                let refusal = plan.page.refusal(
                    Position::Line {
                        line: line.number,
                        column,
                    },
                    character,
                );
                findings.push(refusal.in_file(item.input.name()));
                0
            }) as u8);
        }
        blocker.push(&record[..record.len().min(plan.room())])?;
    }
    Ok(())
}

pub(in crate::media) fn write_blocks(
    item: &EncodeItem,
    plan: &Plan,
    options: &MediaOptions,
    findings: &mut Findings,
    sink: &mut dyn FnMut(&[u8]) -> io::Result<()>,
) -> Result<(), MediaError> {
    let mut blocker = Blocker {
        plan,
        block: Vec::new(),
        sink,
    };
    let refuse = |position, message: String| {
        MediaError::from(Finding::error(position, message).in_file(item.input.name()))
    };
    if let Some(source) = copied_data_set(item, options)? {
        let mut record = 0;
        source.copy_records(item, &mut |bytes| {
            record += 1;
            let (kept, rest) = bytes.split_at(bytes.len().min(plan.room()));
            if !source.is_text && !rest.is_empty()
                || rest
                    .iter()
                    .any(|&byte| plan.page.decode(byte.into()) != Some(' '))
            {
                return Err(refuse(
                    Position::Record { record, column: 0 },
                    format!("longer than {} bytes", plan.room()),
                ));
            }
            Ok(blocker.push(kept)?)
        })?;
    } else if has_text(item) {
        write_text(item, &text_of(item, options)?, &mut blocker, findings)?;
    } else {
        let bytes = item.input.bytes(&options.settings)?;
        if matches!(plan.layout, Layout::Fixed(length) if bytes.len() % length != 0) {
            return Err(refuse(
                Position::Whole,
                format!("{} bytes are no whole number of records", bytes.len()),
            ));
        }
        bytes
            .chunks(plan.room().max(1))
            .try_for_each(|record| blocker.push(record))?;
    }
    Ok(blocker.flush()?)
}
