//! A deck format is three functions over the model.

use std::io::Write;
use std::sync::Arc;

use super::{CARD, Card, Cards, Deck, MAX_CARDS, code, punch::punch};
use crate::finding::{Detection, Finding, Findings, Position};
use crate::media::punching::UPPERCASE;
use crate::media::scan::MAX_PIXELS;
use crate::media::{EncodeItem, Format, FormatInfo, Input, MediaError, MediaOptions, Medium};
use crate::settings::Declared;

static SETTINGS: [&dyn Declared; 4] = [&UPPERCASE, &CARD, &MAX_CARDS, &MAX_PIXELS];

/// Detection looks at so many bytes: a whole number of cards of 80, 120 or 160.
const HEAD: usize = 48_000;

pub(super) type Writer =
    fn(&Cards, &MediaOptions, &mut dyn Write, &mut Findings) -> Result<(), MediaError>;

pub(super) struct DeckFile {
    pub info: &'static FormatInfo,
    /// Takes the start of the file and its whole length.
    pub detect: fn(&[u8], u64, &MediaOptions) -> Option<Detection>,
    pub read: fn(&[u8], &MediaOptions, &mut Cards) -> Result<(), MediaError>,
    pub write: Writer,
    pub has_marks: bool,
}

pub(super) const fn info(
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

/// How the punched columns of some cards look, for telling layouts apart.
pub(super) struct Census {
    pub punched: usize,
    pub on_keypunch: usize,
    pub letters: usize,
    pub kinds: usize,
}

impl Census {
    pub fn of(columns: impl Iterator<Item = u16>) -> Self {
        let (code, mut seen) = (crate::codepage::keypunch_029(), vec![false; 1 << 12]);
        let mut census = Self {
            punched: 0,
            on_keypunch: 0,
            letters: 0,
            kinds: 0,
        };
        for column in columns.filter(|&column| column != 0) {
            let character = code.decode(column);
            census.punched += 1;
            census.on_keypunch += usize::from(character.is_some());
            census.letters += usize::from(character.is_some_and(|c| c.is_ascii_alphanumeric()));
            census.kinds += usize::from(!std::mem::replace(
                &mut seen[usize::from(column & 0xFFF)],
                true,
            ));
        }
        census
    }

    pub fn is_text(&self) -> bool {
        self.punched > 0
            && self.on_keypunch * 10 >= self.punched * 9
            && self.letters * 2 >= self.punched
    }
}

/// The byte for each column by a table of punches; a column that the table lacks is refused.
pub(super) fn bytes_by(
    table: &[u16],
    name: &str,
    index: usize,
    card: &Card,
    findings: &mut Findings,
) -> Vec<u8> {
    let byte = |(column, punches): (usize, &u16)| {
        table
            .iter()
            .position(|entry| entry == punches)
            .unwrap_or_else(|| {
                let message = format!(
                    "{name} cannot hold the punches {}",
                    crate::codepage::punches_name(*punches)
                );
                findings.push(Finding::error(super::deck::card_at(index, column), message));
                0
            }) as u8
    };
    card.iter().enumerate().map(byte).collect()
}

impl Format for DeckFile {
    fn info(&self) -> &'static FormatInfo {
        self.info
    }

    fn detect(&self, input: &Input, options: &MediaOptions) -> Option<Detection> {
        (self.detect)(
            &input.head()[..input.head().len().min(HEAD)],
            input.len(),
            options,
        )
    }

    fn open(&self, input: &Input, options: &MediaOptions) -> Result<Arc<dyn Medium>, MediaError> {
        let mut cards = Cards::new(options);
        (self.read)(&input.bytes(&options.settings)?, options, &mut cards)?;
        Ok(Arc::new(Deck::read(cards, options)?))
    }

    fn encode(
        &self,
        items: &[EncodeItem],
        options: &MediaOptions,
        out: &mut dyn Write,
    ) -> Result<Findings, MediaError> {
        let is_bytes = self.info.name == super::fixed::EBCDIC.info.name;
        let code = code::told(options)?.or(is_bytes.then(|| crate::codepage::known("ebcdic-card")));
        let mut cards = punch(items, code, options)?;
        let mut findings = std::mem::take(&mut cards.findings);
        let mut lose = |what| {
            findings.push(Finding::warning(
                Position::Whole,
                format!("{} has no {what}", self.info.name),
            ))
        };
        if !self.has_marks && !cards.marks.is_empty() {
            lose("end-of-file marks; they are left out");
        }
        if self.info.name != super::h80::H82.info.name
            && cards.stock.iter().any(|stock| stock.margins != [0; 2])
        {
            lose("columns 0 and 81; their punches are left out");
        }
        (self.write)(&cards, options, out, &mut findings)?;
        Ok(findings)
    }
}
