//! The one model behind all deck formats.

use std::io::Write;
use std::sync::Arc;

use crate::codepage::text::expand_tabs;
use crate::codepage::{self, CodePage, Unit, punches_name};
use crate::finding::{Finding, Findings, Position};
use crate::media::{EncodeItem, MediaError, MediaOptions, Medium, View};

pub(super) const COLUMNS: usize = 80;

/// Row 12 is 0x800, row 9 is 0x001.
pub(super) type Card = [u16; COLUMNS];

pub(super) struct Deck {
    pub cards: Vec<Card>,
    pub code: Arc<CodePage>,
    pub findings: Findings,
}

pub(super) fn card_code(options: &MediaOptions) -> Result<Arc<CodePage>, MediaError> {
    let code = options.codepage.clone().unwrap_or_else(codepage::keypunch_029);
    if code.unit != Unit::Column {
        return Err(MediaError::Usage(format!("{} is not a card code", code.name)));
    }
    Ok(code)
}

/// Punches a card for each line.
pub(super) fn punch(item: &EncodeItem, code: &CodePage, findings: &mut Findings) -> Result<Vec<Card>, MediaError> {
    let mut cards = Vec::new();
    for (line, text) in (1..).zip(expand_tabs(&item.text()?).lines()) {
        let mut card = [0; COLUMNS];
        for (column, character) in (1..).zip(text.trim_end_matches(' ').chars()) {
            let mut refuse = |message| {
                findings.push(Finding::error(Position::Line { line, column }, message).in_file(item.input.name()))
            };
            match (card.get_mut(column as usize - 1), code.encode(character)) {
                (Some(punches), Some(value)) => *punches = value,
                (Some(_), None) => refuse(format!("the code {} has no {character:?}", code.name)),
                (None, _) => {
                    refuse("the line is longer than a card".to_owned());
                    break;
                }
            }
        }
        cards.push(card);
    }
    Ok(cards)
}

impl Deck {
    fn line(&self, card: u32, columns: &Card, findings: &mut Findings) -> String {
        let read = |(column, &punches)| {
            self.code.decode(punches).unwrap_or_else(|| {
                let message =
                    format!("the punches {} mean nothing in the code {}", punches_name(punches), self.code.name);
                findings.push(Finding::error(Position::Card { card, column }, message));
                char::REPLACEMENT_CHARACTER
            })
        };
        (1..).zip(columns).map(read).collect()
    }
}

impl Medium for Deck {
    fn views(&self) -> &'static [View] {
        &[View::Text, View::Columns]
    }

    fn write(&self, view: View, out: &mut dyn Write, findings: &mut Findings) -> Result<(), MediaError> {
        for (number, card) in (1..).zip(&self.cards) {
            let line = match view {
                View::Columns => card.map(|punches| format!("{punches:04o}")).join(" "),
                _ => self.line(number, card, findings),
            };
            writeln!(out, "{}", line.trim_end_matches(' '))?;
        }
        Ok(())
    }

    fn findings(&self) -> Findings {
        self.findings.clone()
    }

    fn codepage(&self) -> Option<String> {
        Some(self.code.name.clone())
    }

    fn has_card_images(&self) -> bool {
        true
    }
}
