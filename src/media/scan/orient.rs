//! Which way up a card lies, and which side shows. Scores are in bits.

use crate::codepage::{judge, keypunch_029};
use crate::media::cards::{COLUMNS, Card, is_legal};

/// How to turn the punches as seen into the card as read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Turn {
    pub mirrored: bool,
    pub upside_down: bool,
}

impl Turn {
    /// By the corner of the outline, clockwise from the top left, at which row 12 of column 1 lies.
    const BY_CORNER: [Self; 4] = [
        Self {
            mirrored: false,
            upside_down: false,
        },
        Self {
            mirrored: true,
            upside_down: false,
        },
        Self {
            mirrored: true,
            upside_down: true,
        },
        Self {
            mirrored: false,
            upside_down: true,
        },
    ];

    pub fn apply(self, seen: &Card) -> Card {
        std::array::from_fn(|index| {
            let column = seen[if self.mirrored {
                COLUMNS - 1 - index
            } else {
                index
            }];
            if self.upside_down {
                column.reverse_bits() >> 4
            } else {
                column
            }
        })
    }
}

pub(super) struct Orientation {
    pub turn: Turn,
    pub score: f32,
    /// Over the best turn that gives another card.
    pub lead: f32,
}

fn plausibility(card: &Card) -> f32 {
    let code = keypunch_029();
    let odd = |&column: &u16| match code.decode(column) {
        Some(character) if character == ' ' || character.is_ascii_alphanumeric() => 0.0,
        Some(_) => 0.5,
        None if is_legal(column) => 3.0,
        None => 6.0,
    };
    let text: String = card
        .iter()
        .map(|&column| code.decode(column).unwrap_or(' '))
        .collect();
    // Statements start near the left edge; a sequence number ends at the right one.
    let blanks = |text: &str| text.chars().take(COLUMNS / 2).filter(|&c| c == ' ').count() as f32;
    let leftward =
        (blanks(&text.chars().rev().collect::<String>()) - blanks(&text)).clamp(-2.0, 2.0) * 2.0;
    // Names and codes are no words, so the lack of words counts for nothing.
    let wording = (0.5 * judge::wording(&text)).clamp(0.0, 12.0);
    wording + leftward + 0.5 * judge::signs(&text).max(-20.0) - card.iter().map(odd).sum::<f32>()
}

/// Most cards have the top left corner cut, and some the top right.
pub(super) fn orient(seen: &Card, cut: Option<usize>) -> Orientation {
    let cards = Turn::BY_CORNER.map(|turn| turn.apply(seen));
    let is_binary = cards
        .iter()
        .all(|card| card.iter().filter(|&&column| !is_legal(column)).count() >= 6);
    let scores: [f32; 4] = std::array::from_fn(|corner| {
        let by_cut = match cut {
            Some(cut) if cut == corner => 18.0,
            Some(cut) if cut == corner ^ 1 => 7.0,
            _ => 0.0,
        };
        by_cut
            + if is_binary {
                0.0
            } else {
                plausibility(&cards[corner])
            }
    });
    let best = (1..4).fold(0, |best, corner| {
        if scores[corner] > scores[best] {
            corner
        } else {
            best
        }
    });
    let rivals = (0..4).filter(|&corner| cards[corner] != cards[best]);
    let lead = rivals
        .map(|corner| scores[best] - scores[corner])
        .fold(f32::MAX, f32::min);
    // Where only the cut corner speaks for a back, it may as well be the front of a card cut on the right.
    let is_overruled =
        best % 2 == 1 && !is_binary && plausibility(&cards[best ^ 1]) > plausibility(&cards[best]);
    Orientation {
        turn: Turn::BY_CORNER[best],
        score: scores[best],
        lead: if is_overruled { 0.0 } else { lead },
    }
}
