//! A program's text, and places in it.

use std::borrow::Cow;
use std::sync::Arc;

use crate::finding::{Finding, Position};

const CARD_COLUMNS: usize = 80;
/// The columns before the sequence field.
const TEXT_COLUMNS: usize = 72;

/// A program as recovered.
#[derive(Clone, Debug, Default)]
pub(crate) struct Source {
    pub name: String,
    /// With LF line ends, and otherwise as decoded: tabs and typographic signs are still there.
    pub text: String,
    /// Each line is a card, with columns 73 to 80 included.
    pub from_cards: bool,
    /// The stored form that `text` was listed from. It has the last word.
    pub stored: Option<Arc<[u8]>>,
}

impl Source {
    /// The text for a language that reads all 80 columns. A deck in which most cards end in a
    /// number was numbered, and loses columns 73 to 80.
    pub(super) fn without_sequence_numbers(&self) -> Cow<'_, str> {
        if !self.from_cards || !self.is_numbered() {
            return Cow::Borrowed(&self.text);
        }
        let mut text = String::new();
        for card in self.text.lines() {
            let columns: String = card.chars().take(TEXT_COLUMNS).collect();
            text += columns.trim_end();
            text.push('\n');
        }
        Cow::Owned(text)
    }

    fn is_numbered(&self) -> bool {
        let ends_in_number = |card: &&str| {
            card.chars().count() == CARD_COLUMNS && card.ends_with(|c: char| c.is_ascii_digit())
        };
        let numbered = self.text.lines().filter(ends_in_number).count();
        2 * numbered > self.text.lines().count()
    }
}

/// A place in a source. Both numbers count from 1.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Spot {
    pub line: u32,
    pub column: u32,
}

impl Spot {
    /// An error at this place.
    pub fn error(self, message: impl Into<String>) -> Finding {
        Finding::error(self.into(), message)
    }

    /// This place, for a language whose manual speaks of cards and not of lines.
    pub fn on_card(self) -> Position {
        Position::Card {
            card: self.line,
            column: self.column,
        }
    }
}

impl From<Spot> for Position {
    fn from(Spot { line, column }: Spot) -> Self {
        Self::Line { line, column }
    }
}
