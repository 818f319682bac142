//! Character codes, each a CSV file in `codepages/`, and text files as people save them.

mod built_in;
pub(crate) mod judge;
mod parse;
pub(crate) mod sheet;
pub(crate) mod text;

use std::collections::HashMap;

pub(crate) use built_in::{all, ebcdic_037, ebcdic_card_code, find, keypunch_029, known, zc1};
pub(crate) use parse::punches_name;

use crate::finding::{Finding, Position};

/// EBCDIC's two line ends.
pub(crate) const EBCDIC_NL: u8 = 0x15;
pub(crate) const EBCDIC_LF: u8 = 0x25;

/// What a code's values are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Unit {
    Byte,
    /// A card column: row 12 is 0x800, row 9 is 0x001.
    Column,
    /// A frame of paper tape: track 1 is 0x01.
    Frame,
}

/// The state of a teleprinter.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Shift {
    Letters,
    Figures,
}

impl Shift {
    pub fn key(self) -> &'static str {
        match self {
            Self::Letters => "LTRS",
            Self::Figures => "FIGS",
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Entry {
    pub code: u16,
    /// `None` if the code means the same in both states, or the page has no shifts.
    pub shift: Option<Shift>,
    pub character: char,
    /// A second character that is written as this code.
    pub also: Option<char>,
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
    pub shift_codes: Vec<(u16, Shift)>,
    /// The state before the first shift code.
    pub start: Shift,
    /// Whether CR, LF and blank frames all end the line, and empty lines are left out.
    pub is_transcribed: bool,
    /// By state, then by code.
    characters: [Vec<Option<char>>; 2],
    /// Derived from `entries`, so the two directions cannot disagree. The first entry for a character wins.
    codes: HashMap<char, (u16, Option<Shift>)>,
}

impl CodePage {
    /// The same page with other entries.
    fn with_entries(&self, unit: Unit, entries: Vec<Entry>) -> Self {
        let size = entries
            .iter()
            .map(|entry| usize::from(entry.code) + 1)
            .max()
            .unwrap_or(0);
        let (mut characters, mut codes) = ([vec![None; size], vec![None; size]], HashMap::new());
        for entry in &entries {
            for state in [Shift::Letters, Shift::Figures] {
                if entry.shift.is_none_or(|shift| shift == state) {
                    characters[state as usize][usize::from(entry.code)] = Some(entry.character);
                }
            }
            codes
                .entry(entry.character)
                .or_insert((entry.code, entry.shift));
        }
        for entry in &entries {
            if let Some(also) = entry.also {
                codes.entry(also).or_insert((entry.code, entry.shift));
            }
        }
        Self {
            unit,
            entries,
            characters,
            codes,
            ..self.clone()
        }
    }

    fn recoded(&self, unit: Unit, recode: impl Fn(u16) -> u16) -> Self {
        let entries = self.entries.iter().map(|entry| Entry {
            code: recode(entry.code),
            ..entry.clone()
        });
        self.with_entries(unit, entries.collect())
    }

    /// With the bytes 0x15 and 0x25 exchanged, as z/OS UNIX has them.
    pub fn with_line_ends_swapped(&self) -> Self {
        let swapped = self.recoded(self.unit, |code| match code as u8 {
            EBCDIC_NL => EBCDIC_LF.into(),
            EBCDIC_LF => EBCDIC_NL.into(),
            _ => code,
        });
        Self {
            name: format!("{} with NL and LF swapped", self.name),
            ..swapped
        }
    }

    /// A page of bytes as the EBCDIC card code punches it.
    pub fn on_cards(&self) -> Self {
        self.recoded(Unit::Column, |byte| ebcdic_card_code()[usize::from(byte)])
    }

    pub fn decode(&self, code: u16) -> Option<char> {
        self.decode_in(self.start, code)
    }

    pub fn decode_in(&self, state: Shift, code: u16) -> Option<char> {
        self.characters[state as usize]
            .get(usize::from(code))
            .copied()
            .flatten()
    }

    /// The state that a shift code sets.
    pub fn shift_by(&self, code: u16) -> Option<Shift> {
        self.shift_codes
            .iter()
            .find(|shift| shift.0 == code)
            .map(|shift| shift.1)
    }

    pub fn encode(&self, character: char) -> Option<u16> {
        self.codes.get(&character).map(|found| found.0)
    }

    /// The code, after a shift code if `state` has to change. `None` as the state means that it is not known yet.
    pub fn encode_in(
        &self,
        state: &mut Option<Shift>,
        character: char,
    ) -> Option<impl Iterator<Item = u16> + use<>> {
        let &(code, needed) = self.codes.get(&character)?;
        let change = self
            .shift_codes
            .iter()
            .find(|shift| needed == Some(shift.1) && *state != needed);
        *state = needed.or(*state);
        Some(change.map(|shift| shift.0).into_iter().chain([code]))
    }

    pub fn is_two_of_five(&self) -> bool {
        self.unit == Unit::Frame
            && self
                .entries
                .iter()
                .all(|entry| entry.code < 32 && entry.code.count_ones() == 2)
    }

    /// The fewest tracks that hold every code.
    pub fn tracks(&self) -> u8 {
        let codes = self
            .entries
            .iter()
            .map(|entry| entry.code)
            .chain(self.shift_codes.iter().map(|shift| shift.0));
        (u16::BITS - codes.max().unwrap_or(0).leading_zeros()).max(5) as u8
    }

    /// For every result read through a table that no source gives as it stands.
    pub fn caveat(&self) -> Option<Finding> {
        let unsure = self
            .entries
            .iter()
            .filter(|entry| matches!(&*entry.certainty, "derived" | "conjectured"))
            .count();
        (unsure > 0).then(|| {
            let message = format!(
                "{unsure} entries of the code {} are derived or conjectured, not attested",
                self.name
            );
            Finding::conjecture(Position::Whole, message)
        })
    }

    /// The error for a character that this page lacks.
    pub fn refusal(&self, position: Position, character: char) -> Finding {
        let point = u32::from(character);
        let finding = Finding::error(
            position,
            format!(
                "the code {} has no {character:?} (U+{point:04X})",
                self.name
            ),
        );
        let has_capital =
            character.is_lowercase() && character.to_uppercase().all(|c| self.encode(c).is_some());
        finding.with_help(if has_capital {
            "--uppercase writes capitals"
        } else {
            "choose another with --codepage"
        })
    }

    /// A code as the CSV file writes it.
    pub fn code_name(&self, code: u16) -> String {
        match self.unit {
            Unit::Frame if self.is_two_of_five() => format!("{code:05b}"),
            Unit::Byte | Unit::Frame => format!("0x{code:02X}"),
            Unit::Column => punches_name(code),
        }
    }
}
