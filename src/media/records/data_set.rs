//! The one model behind flat files and the files of a tape.

use std::io::{self, Seek, SeekFrom, Write};
use std::sync::Arc;

use super::bulk::Bulk;
use super::translate::Translator;
use super::unblock::{Record, Unblocker};
use super::{Carriage, Layout, LengthWord, Window};
use crate::codepage::{CodePage, ebcdic_card_code};
use crate::finding::{Finding, Findings, Position};
use crate::media::cards::{COLUMNS, Card, Cards, Deck, write_columns};
use crate::media::{EncodeItem, Input, MediaError, MediaOptions, Medium, View};

/// Takes a block's number on its tape, its bytes, and whether it is damaged.
pub(in crate::media) type BlockSink<'a> =
    dyn FnMut(u64, &[u8], bool) -> Result<(), MediaError> + 'a;

/// The blocks of one file on a tape, read anew on each call.
pub(in crate::media) trait Blocks: Send + Sync {
    fn each(&self, sink: &mut BlockSink) -> Result<(), MediaError>;
}

pub(in crate::media) enum Source {
    Flat(Input),
    Tape(Box<dyn Blocks>),
}

pub(in crate::media) struct DataSet {
    pub(super) source: Source,
    pub(super) layout: Layout,
    pub(super) page: Arc<CodePage>,
    pub(super) carriage: Option<Carriage>,
    pub(super) is_spanned: bool,
    pub(super) is_text: bool,
    pub(super) max_record: usize,
    pub(super) options: MediaOptions,
    pub(super) findings: Findings,
}

impl DataSet {
    fn each_record(
        &self,
        findings: &mut Findings,
        sink: impl FnMut(Record, &mut Findings) -> Result<(), MediaError>,
    ) -> Result<(), MediaError> {
        self.each_record_from(0, findings, sink)
    }

    /// Only a flat file of fixed records can start at another `offset` than 0.
    fn each_record_from(
        &self,
        offset: u64,
        findings: &mut Findings,
        sink: impl FnMut(Record, &mut Findings) -> Result<(), MediaError>,
    ) -> Result<(), MediaError> {
        let mut unblocker = Unblocker::new(self.layout, self.max_record, findings, sink);
        unblocker.count = offset / self.lrecl().unwrap_or(1) as u64;
        match &self.source {
            Source::Flat(input) => {
                let mut reader = input.reader()?;
                reader.seek(SeekFrom::Start(offset))?;
                unblocker.stream(&mut Window::new(reader, offset))?;
            }
            Source::Tape(blocks) => blocks.each(&mut |number, block, is_damaged| {
                unblocker.block(number, block, is_damaged)
            })?,
        }
        unblocker.finish()
    }

    /// The exact records, for a writer. Damage refuses the item.
    pub fn copy_records(
        &self,
        item: &EncodeItem,
        sink: &mut dyn FnMut(&[u8]) -> Result<(), MediaError>,
    ) -> Result<(), MediaError> {
        let mut findings = Findings::default();
        self.each_record(&mut findings, |record, findings| {
            if record.is_broken {
                findings.push(Finding::error(Position::Whole, "a record is broken"));
            }
            sink(record.bytes)
        })?;
        item.refuse_damage(&findings)
    }

    pub fn is_ebcdic_deck(&self) -> bool {
        self.has_card_images() && self.page.encode('A') == Some(0xC1)
    }

    /// Such as `VBA`.
    pub fn recfm(&self) -> String {
        let spanned =
            (self.is_spanned && matches!(self.layout, Layout::Variable { .. })).then_some('S');
        self.layout
            .recfm()
            .chars()
            .chain(spanned)
            .collect::<String>()
            + &self.carriage_letter()
    }

    pub fn carriage_letter(&self) -> String {
        self.carriage.map(Carriage::letter).into_iter().collect()
    }

    pub fn layout(&self) -> Layout {
        self.layout
    }

    pub fn lrecl(&self) -> Option<usize> {
        if let Layout::Fixed(length) = self.layout {
            Some(length.get())
        } else {
            None
        }
    }

    fn write_text(&self, out: &mut dyn Write, findings: &mut Findings) -> Result<(), MediaError> {
        let mut translator = Translator::new(
            &self.page,
            self.layout == Layout::Stream,
            self.carriage,
            out,
        );
        if self.has_card_images() && self.is_text {
            translator.check_sequence_numbers();
        }
        if !self.is_text {
            let finding = Finding::warning(
                Position::Whole,
                "these records hold packed or binary data, not only text",
            );
            findings.push(finding.with_help("--as hex and --as raw keep every byte"));
        }
        let mut offset = 0;
        if let (Source::Flat(input), Some(length), None) =
            (&self.source, self.lrecl(), self.carriage)
            && let Some(bulk) = Bulk::new(input, length, &self.page)
        {
            offset = bulk.each(|piece| translator.push_piece(piece, length, findings))?;
        }
        self.each_record_from(offset, findings, |record, findings| {
            translator.push(record, findings)
        })?;
        translator.finish(findings)
    }

    fn write_hex(&self, out: &mut dyn Write, findings: &mut Findings) -> Result<(), MediaError> {
        let mut line = Vec::new();
        self.each_record(findings, |record, _| {
            let width = if self.layout == Layout::Stream {
                16
            } else {
                usize::MAX
            };
            for bytes in record
                .bytes
                .chunks(width)
                .chain((record.bytes.is_empty() && !record.is_broken).then_some(&[][..]))
            {
                line.clear();
                line.extend(
                    bytes
                        .iter()
                        .flat_map(|byte| [byte >> 4, byte & 15])
                        .map(|n| b"0123456789abcdef"[usize::from(n)]),
                );
                line.push(b'\n');
                out.write_all(&line)?;
            }
            Ok(())
        })
    }
}

fn card_of(record: Record) -> Card {
    std::array::from_fn(|index| {
        record
            .bytes
            .get(index)
            .map_or(0, |&byte| ebcdic_card_code()[usize::from(byte)])
    })
}

impl DataSet {
    fn as_deck(&self, most_cards: usize, findings: &mut Findings) -> Result<Deck, MediaError> {
        let (mut cards, mut wanted) = (Cards::new(&self.options), 0..most_cards);
        self.each_record(findings, |record, _| {
            wanted
                .next()
                .map_or(Ok(()), |_| cards.push(card_of(record)))
        })?;
        Deck::read(
            cards,
            &MediaOptions {
                codepage: Some(self.page.clone()),
                ..self.options.clone()
            },
        )
    }
}

impl Medium for DataSet {
    fn views(&self) -> &'static [View] {
        match self.is_ebcdic_deck() {
            true => &[View::Text, View::Raw, View::Hex, View::Columns, View::Png],
            false => &[View::Text, View::Raw, View::Hex],
        }
    }

    fn write(
        &self,
        view: View,
        out: &mut dyn Write,
        findings: &mut Findings,
    ) -> Result<(), MediaError> {
        match (view, &self.source) {
            (View::Raw, Source::Flat(input)) => Ok(io::copy(&mut input.reader()?, out).map(drop)?),
            (View::Raw, Source::Tape(blocks)) => {
                blocks.each(&mut |_, block, _| Ok(out.write_all(block)?))
            }
            (View::Hex, _) => self.write_hex(out, findings),
            (View::Columns, _) => self.each_record(findings, |record, _| {
                Ok(write_columns(&card_of(record), out)?)
            }),
            (View::Png, _) => self
                .as_deck(usize::MAX, findings)?
                .write(view, out, findings),
            _ => self.write_text(out, findings),
        }
    }

    fn write_preview(
        &self,
        out: &mut dyn Write,
        findings: &mut Findings,
    ) -> Result<(), MediaError> {
        self.as_deck(1, &mut Findings::default())?
            .write_preview(out, findings)
    }

    fn findings(&self) -> Findings {
        self.findings.clone()
    }

    fn codepage(&self) -> Option<String> {
        Some(self.page.name.clone())
    }

    fn details(&self) -> Vec<(&'static str, String)> {
        let mut details = vec![("recfm", self.recfm())];
        details.extend(self.lrecl().map(|length| ("lrecl", length.to_string())));
        match self.layout {
            Layout::Variable { word, .. } if word != LengthWord::default() => {
                details.push(("rdw", word.to_string()))
            }
            _ => {}
        }
        details.extend((!self.is_text).then(|| ("content", "packed or binary fields".to_owned())));
        details
    }

    fn holds_text(&self) -> bool {
        self.is_text
    }

    fn has_card_images(&self) -> bool {
        self.lrecl() == Some(COLUMNS) && self.carriage.is_none()
    }
}
