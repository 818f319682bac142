//! Character codes, each a CSV file in `codepages/`, and text files as people save them.

mod built_in;
mod parse;
pub(crate) mod sheet;
pub(crate) mod text;

use std::collections::HashMap;

pub(crate) use built_in::{all, ebcdic_037, find, keypunch_029, zc1};
pub(crate) use parse::punches_name;

/// What a code's values are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Unit {
    Byte,
    /// A card column: row 12 is 0x800, row 9 is 0x001.
    Column,
}

#[derive(Clone, Debug)]
pub(crate) struct Entry {
    pub code: u16,
    pub character: char,
    /// `attested`, `derived` or `conjectured`.
    pub certainty: String,
    pub note: String,
}

#[derive(Clone, Debug)]
pub(crate) struct CodePage {
    pub name: String,
    pub title: String,
    pub source: String,
    pub unit: Unit,
    pub entries: Vec<Entry>,
    characters: Vec<Option<char>>,
    /// Derived from `entries`, so the two directions cannot disagree. The first entry for a character wins.
    codes: HashMap<char, u16>,
}

impl CodePage {
    pub fn decode(&self, code: u16) -> Option<char> {
        self.characters.get(usize::from(code)).copied().flatten()
    }

    pub fn encode(&self, character: char) -> Option<u16> {
        self.codes.get(&character).copied()
    }

    /// A code as the CSV file writes it.
    pub fn code_name(&self, code: u16) -> String {
        match self.unit {
            Unit::Byte => format!("0x{code:02X}"),
            Unit::Column => punches_name(code),
        }
    }
}
