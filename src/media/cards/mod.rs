//! Punched cards. Punches are the master form; text is a reading of them through a card code.

mod column_binary;
mod deck;

use super::Format;

pub(super) static FORMATS: &[&dyn Format] = &[&column_binary::ColumnBinary];
