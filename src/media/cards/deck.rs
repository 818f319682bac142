//! The one model behind all deck formats.

use std::io::{self, Write};
use std::num::NonZeroUsize;
use std::sync::Arc;

use super::{SEQUENCE_FIELD, Sequence, SequenceNumber, code, h80, simh_text};
use crate::codepage::{CodePage, known, punches_name};
use crate::finding::{Finding, Findings, Position, Severity};
use crate::media::scan::{MAX_PIXELS, draw_cards};
use crate::media::{MediaError, MediaOptions, Medium, View};
use crate::settings::{Job, Limit, Setting, Takes, number};

pub(in crate::media) const COLUMNS: usize = 80;
/// Set in a column that could not be read for certain.
pub(in crate::media) const DAMAGED: u16 = 0x8000;

pub(in crate::media) static MAX_CARDS: Limit = Limit {
    name: "max-cards",
    jobs: &[Job::Read, Job::Write],
    default: 1_000_000,
    help: "Most cards in a deck",
};
pub(in crate::media) static CARD: Setting<NonZeroUsize> = Setting {
    name: "card",
    jobs: &[Job::Show],
    takes: Takes::Word("N", number),
    help: "Draw only this card of a deck",
};

/// Row 12 is 0x800, row 9 is 0x001.
pub(in crate::media) type Card = [u16; COLUMNS];

/// What a file or picture holds, before it is read as text.
#[derive(Clone)]
pub(in crate::media) struct Cards {
    pub cards: Vec<Card>,
    /// For each end-of-file mark, the number of cards before it.
    pub(super) marks: Vec<usize>,
    /// One for each card, or none.
    pub(super) stock: Vec<h80::Stock>,
    /// The code that the file itself implies.
    pub(super) code: Option<Arc<CodePage>>,
    pub findings: Findings,
    limit: u64,
}

impl Cards {
    pub fn new(options: &MediaOptions) -> Self {
        Self {
            cards: Vec::new(),
            marks: Vec::new(),
            stock: Vec::new(),
            code: None,
            findings: Findings::default(),
            limit: options.settings.limit(&MAX_CARDS),
        }
    }

    fn make_room(&self) -> Result<(), MediaError> {
        if (self.cards.len() + self.marks.len()) as u64 >= self.limit {
            return Err(MediaError::past_limit(
                &MAX_CARDS,
                format!("the deck has more than {} cards", self.limit),
            ));
        }
        Ok(())
    }

    pub fn push(&mut self, card: Card) -> Result<(), MediaError> {
        self.make_room().map(|()| self.cards.push(card))
    }

    pub(super) fn push_mark(&mut self) -> Result<(), MediaError> {
        self.make_room().map(|()| self.marks.push(self.cards.len()))
    }

    /// Records damage to a column of the card that is pushed next.
    pub fn damage(&mut self, card: &mut Card, index: usize, cause: &str) {
        let index = index.min(COLUMNS - 1);
        card[index] |= DAMAGED;
        let position = card_at(self.cards.len(), index);
        self.findings
            .push_with(Severity::Error, || Finding::error(position, cause));
    }

    /// Each card with its index, and `None` for each end-of-file mark.
    pub(super) fn in_order(&self) -> impl Iterator<Item = Option<(usize, &Card)>> {
        (0..=self.cards.len()).flat_map(|index| {
            let marks = self.marks.partition_point(|&at| at <= index)
                - self.marks.partition_point(|&at| at < index);
            std::iter::repeat_n(None, marks)
                .chain(self.cards.get(index).map(|card| Some((index, card))))
        })
    }
}

/// From indexes.
pub(super) fn card_at(card: usize, column: usize) -> Position {
    Position::Card {
        card: card as u32 + 1,
        column: column as u32 + 1,
    }
}

pub(in crate::media) fn write_columns(card: &Card, out: &mut dyn Write) -> io::Result<()> {
    let digit = |column: u16, shift: u8| b'0' + (column >> shift & 7) as u8;
    let mut line = card.map(|column| {
        [
            digit(column, 9),
            digit(column, 6),
            digit(column, 3),
            digit(column, 0),
            b' ',
        ]
    });
    line[COLUMNS - 1][4] = b'\n';
    out.write_all(line.as_flattened())
}

pub(in crate::media) struct Deck {
    pub(super) cards: Cards,
    pub(super) code: Arc<CodePage>,
    binary_cards: usize,
    drawn_card: Option<NonZeroUsize>,
    max_pixels: u64,
}

impl Deck {
    pub fn read(mut cards: Cards, options: &MediaOptions) -> Result<Self, MediaError> {
        let named = code::told(options)?.or(cards.code.take());
        let code = named.unwrap_or_else(|| code::work_out(&cards.cards, &mut cards.findings));
        cards.findings.extend(code.caveat());
        let mut sequence = Sequence::default();
        for (number, card) in (1..).zip(&cards.cards) {
            let sign = |index| {
                code.decode(card[SEQUENCE_FIELD + index])
                    .and_then(|c| u8::try_from(c).ok())
            };
            if let Some(field) =
                SequenceNumber::parse(std::array::from_fn(|index| sign(index).unwrap_or(b'?')))
            {
                sequence.add(number, field, &mut cards.findings);
            }
        }
        sequence.finish(&mut cards.findings);
        let mark = |before: &usize| {
            Finding::note(
                Position::Whole,
                format!("an end-of-file mark follows card {before}"),
            )
        };
        cards.findings.extend(cards.marks.iter().map(mark));
        Ok(Self {
            binary_cards: cards
                .cards
                .iter()
                .filter(|card| code::is_binary(card))
                .count(),
            cards,
            code,
            drawn_card: options.settings.get(&CARD).copied(),
            max_pixels: options.settings.limit(&MAX_PIXELS),
        })
    }

    fn illegal_punch(&self, position: Position, punches: u16) -> Finding {
        let message = format!(
            "the punches {} mean nothing in the code {}",
            punches_name(punches),
            self.code.name
        );
        let finding = Finding::error(position, message);
        match known("ebcdic-card")
            .decode(punches)
            .filter(|character| !character.is_control())
        {
            Some(character) => {
                finding.with_help(format!("--codepage ebcdic-card reads them as {character}"))
            }
            None => finding,
        }
    }

    fn line(&self, index: usize, card: &Card, findings: &mut Findings) -> String {
        if simh_text::is_separator(card) && self.code.decode(card[0]).is_none() {
            let message = format!(
                "a separator card, punched {}, is no text",
                punches_name(card[0])
            );
            findings.push(Finding::warning(card_at(index, 0), message));
            return char::REPLACEMENT_CHARACTER.to_string();
        }
        let is_binary = code::is_binary(card);
        let read = |(column, &punches): (usize, &u16)| {
            let character = self.code.decode(punches);
            match character {
                _ if is_binary || punches & DAMAGED != 0 => {}
                None => findings.push_with(Severity::Error, || {
                    self.illegal_punch(card_at(index, column), punches)
                }),
                Some(control) if control.is_control() => {
                    let message = format!(
                        "the punches {} are a control code, not text",
                        punches_name(punches)
                    );
                    findings.push(Finding::warning(card_at(index, column), message));
                }
                Some(_) => {}
            }
            character.unwrap_or(char::REPLACEMENT_CHARACTER)
        };
        let line: String = card.iter().enumerate().map(read).collect();
        let first_unread = line
            .chars()
            .position(|c| c == char::REPLACEMENT_CHARACTER || c.is_control());
        if let Some(column) = first_unread.filter(|_| is_binary) {
            let finding = Finding::error(
                card_at(index, column),
                "illegal punches from here on: the card is binary",
            );
            findings.push(finding.with_help("--as columns shows its punches"));
        }
        line
    }

    /// The cards that `--as png` shows.
    pub fn drawn(&self) -> Result<std::ops::Range<usize>, MediaError> {
        let count = self.cards.cards.len();
        match self.drawn_card.map(NonZeroUsize::get) {
            Some(card) if card > count => Err(MediaError::Usage(format!(
                "--card {card}: the deck has {count} cards"
            ))),
            Some(card) => Ok(card - 1..card),
            None => Ok(0..count),
        }
    }
}

impl Medium for Deck {
    fn views(&self) -> &'static [View] {
        &[View::Text, View::Columns, View::Hex, View::Png]
    }

    fn write_preview(&self, out: &mut dyn Write, _: &mut Findings) -> Result<(), MediaError> {
        draw_cards(
            &self.cards.cards[..self.cards.cards.len().min(1)],
            &self.code,
            self.max_pixels,
            out,
        )
    }

    fn write(
        &self,
        view: View,
        out: &mut dyn Write,
        findings: &mut Findings,
    ) -> Result<(), MediaError> {
        if view == View::Png {
            return draw_cards(
                &self.cards.cards[self.drawn()?],
                &self.code,
                self.max_pixels,
                out,
            );
        }
        for (index, card) in self.cards.cards.iter().enumerate() {
            match view {
                View::Columns => write_columns(card, out)?,
                View::Hex => writeln!(
                    out,
                    "{}",
                    card.map(|column| format!("{:03x}", column & !DAMAGED))
                        .concat()
                )?,
                _ => writeln!(
                    out,
                    "{}",
                    self.line(index, card, findings).trim_end_matches(' ')
                )?,
            }
        }
        Ok(())
    }

    fn findings(&self) -> Findings {
        self.cards.findings.clone()
    }

    fn codepage(&self) -> Option<String> {
        self.holds_text().then(|| self.code.name.clone())
    }

    fn details(&self) -> Vec<(&'static str, String)> {
        let mut details = vec![("cards", self.cards.cards.len().to_string())];
        details.extend(
            (self.binary_cards > 0).then(|| ("binary cards", self.binary_cards.to_string())),
        );
        details.extend(
            self.cards
                .stock
                .first()
                .map(|stock| ("first card", stock.describe())),
        );
        details
    }

    /// Even a binary deck has cards with so few holes that they pass for text.
    fn holds_text(&self) -> bool {
        self.binary_cards * 4 <= self.cards.cards.len()
    }

    fn has_card_images(&self) -> bool {
        true
    }
}
