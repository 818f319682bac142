//! Punched cards. Punches are the master form; text is a reading of them through a card code.

mod code;
mod deck;
mod file;
mod fixed;
mod h80;
mod marked;
mod punch;
mod sequence;
mod simh_text;

pub(super) use code::is_legal;
pub(super) use deck::{CARD, COLUMNS, Card, Cards, DAMAGED, Deck, MAX_CARDS, write_columns};
pub(super) use sequence::{SEQUENCE_FIELD, Sequence, SequenceNumber};

use super::Format;

pub(super) static FORMATS: &[&dyn Format] = &[
    &h80::H80,
    &h80::H82,
    &marked::CBN,
    &marked::BCD,
    &fixed::IBM_1130,
    &fixed::LOW_FIRST,
    &fixed::PACKED,
    &fixed::EBCDIC,
    &simh_text::SIMH_TEXT,
];
