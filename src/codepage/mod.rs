//! Character codes, each a CSV file in `codepages/`, and text files as people save them.

mod built_in;
mod cells;
pub(crate) mod judge;
mod parse;
pub(crate) mod sheet;
pub(crate) mod text;

use std::collections::HashMap;

pub(crate) use built_in::{all, ebcdic_037, ebcdic_card_code, find, keypunch_029, known, zc1};
pub(crate) use cells::punches_name;

use crate::finding::{Finding, Position};

/// EBCDIC's new line.
pub(crate) const EBCDIC_NL: u8 = 0x15;
/// EBCDIC's line feed.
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
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Shift {
    Letters,
    Figures,
}

impl Shift {
    const BOTH: [Self; 2] = [Self::Letters, Self::Figures];

    /// The name of the key that sets this state.
    pub fn key(self) -> &'static str {
        match self {
            Self::Letters => "LTRS",
            Self::Figures => "FIGS",
        }
    }

    fn of_key(name: &str) -> Option<Self> {
        Self::BOTH
            .into_iter()
            .find(|shift| name.eq_ignore_ascii_case(shift.key()))
    }

    /// The states in which an entry with this shift holds.
    fn states_of(shift: Option<Self>) -> impl Iterator<Item = Self> {
        Self::BOTH
            .into_iter()
            .filter(move |&state| shift.is_none_or(|shift| shift == state))
    }
}

/// A code that prints nothing, and sets the teleprinter's state.
#[derive(Clone, Copy, Debug)]
pub(crate) struct ShiftCode {
    pub code: u16,
    pub shift: Shift,
}

/// A code and its character.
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

impl Entry {
    fn is_two_of_five(&self) -> bool {
        self.code < 32 && self.code.count_ones() == 2
    }

    fn is_unattested(&self) -> bool {
        matches!(self.certainty.as_str(), "derived" | "conjectured")
    }
}

/// The tables for both directions. They are derived from the entries, so they cannot disagree.
#[derive(Clone, Debug)]
struct Lookup {
    /// By state, then by code.
    characters: [Vec<Option<char>>; 2],
    /// The code of each character, and the state that it needs. The first entry wins.
    codes: HashMap<char, (u16, Option<Shift>)>,
}

impl Lookup {
    fn of(entries: &[Entry]) -> Self {
        let highest = entries.iter().map(|entry| entry.code).max();
        let size = highest.map_or(0, |code| usize::from(code) + 1);
        let mut characters = [vec![None; size], vec![None; size]];
        let mut codes = HashMap::new();
        for entry in entries {
            for state in Shift::states_of(entry.shift) {
                characters[state as usize][usize::from(entry.code)] = Some(entry.character);
            }
            codes
                .entry(entry.character)
                .or_insert((entry.code, entry.shift));
        }
        // Second characters come last, so that none takes the place of a first.
        for entry in entries {
            if let Some(also) = entry.also {
                codes.entry(also).or_insert((entry.code, entry.shift));
            }
        }
        Self { characters, codes }
    }
}

/// A character code for bytes, card columns or tape frames.
#[derive(Clone, Debug)]
pub(crate) struct CodePage {
    pub name: String,
    pub title: String,
    pub source: String,
    pub unit: Unit,
    pub entries: Vec<Entry>,
    pub shift_codes: Vec<ShiftCode>,
    /// The state before the first shift code.
    pub start: Shift,
    /// Whether CR, LF and blank frames all end the line, and empty lines are left out.
    pub is_transcribed: bool,
    /// Whether modern text files may be saved in it, so that `text` reads them.
    pub is_for_text_files: bool,
    lookup: Lookup,
}

impl CodePage {
    /// The same characters under other codes.
    fn recoded(&self, unit: Unit, recode: impl Fn(u16) -> u16) -> Self {
        let mut entries = self.entries.clone();
        for entry in &mut entries {
            entry.code = recode(entry.code);
        }
        Self {
            unit,
            lookup: Lookup::of(&entries),
            entries,
            ..self.clone()
        }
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

    /// The character of a code, before any shift.
    pub fn decode(&self, code: u16) -> Option<char> {
        self.decode_in(self.start, code)
    }

    /// The character of a code in this state of the teleprinter.
    pub fn decode_in(&self, state: Shift, code: u16) -> Option<char> {
        *self.lookup.characters[state as usize].get(usize::from(code))?
    }

    /// A character for each byte, and U+FFFD for each that the page lacks.
    pub fn decode_bytes(&self, bytes: &[u8]) -> String {
        let characters = bytes.iter().map(|&byte| self.decode(byte.into()));
        characters
            .map(|character| character.unwrap_or(char::REPLACEMENT_CHARACTER))
            .collect()
    }

    /// A byte for each character. The first that the page lacks is refused with its position.
    pub fn encode_bytes(&self, text: &str) -> Result<Vec<u8>, Finding> {
        let mut bytes = Vec::with_capacity(text.len());
        for (position, character) in text::located(text) {
            let code = self
                .encode(character)
                .ok_or_else(|| self.refusal(position, character))?;
            bytes.push(code as u8);
        }
        Ok(bytes)
    }

    /// The state that a shift code sets.
    pub fn shift_by(&self, code: u16) -> Option<Shift> {
        let key = self.shift_codes.iter().find(|key| key.code == code)?;
        Some(key.shift)
    }

    /// The code of a character, whatever state it needs.
    pub fn encode(&self, character: char) -> Option<u16> {
        let &(code, _) = self.lookup.codes.get(&character)?;
        Some(code)
    }

    /// The code, after a shift code if `state` has to change. A state of `None` is not known yet.
    pub fn encode_in(
        &self,
        state: &mut Option<Shift>,
        character: char,
    ) -> Option<impl Iterator<Item = u16> + use<>> {
        let &(code, needed) = self.lookup.codes.get(&character)?;
        let mut shift_code = None;
        if let Some(needed) = needed
            && *state != Some(needed)
        {
            let key = self.shift_codes.iter().find(|key| key.shift == needed);
            shift_code = key.map(|key| key.code);
            *state = Some(needed);
        }
        Some(shift_code.into_iter().chain([code]))
    }

    /// Whether every code is a frame of five tracks with two holes.
    pub fn is_two_of_five(&self) -> bool {
        self.unit == Unit::Frame && self.entries.iter().all(Entry::is_two_of_five)
    }

    /// The fewest tracks that hold every code. No tape has fewer than five.
    pub fn tracks(&self) -> u8 {
        let of_characters = self.entries.iter().map(|entry| entry.code);
        let of_shifts = self.shift_codes.iter().map(|key| key.code);
        let highest = of_characters.chain(of_shifts).max().unwrap_or(0);
        let bits = u16::BITS - highest.leading_zeros();
        bits.max(5) as u8
    }

    /// The conjecture on which a result rests, if no source gives this table as it stands.
    pub fn caveat(&self) -> Option<Finding> {
        let unattested = self.entries.iter().filter(|entry| entry.is_unattested());
        let count = unattested.count();
        if count == 0 {
            return None;
        }
        let name = &self.name;
        let message =
            format!("{count} entries of the code {name} are derived or conjectured, not attested");
        Some(Finding::conjecture(Position::Whole, message))
    }

    /// The error for a character that this page lacks.
    pub fn refusal(&self, position: Position, character: char) -> Finding {
        let name = &self.name;
        let point = u32::from(character);
        let message = format!("the code {name} has no {character:?} (U+{point:04X})");
        let has_capital =
            character.is_lowercase() && character.to_uppercase().all(|c| self.encode(c).is_some());
        let help = if has_capital {
            "--uppercase writes capitals"
        } else {
            "choose another with --codepage"
        };
        Finding::error(position, message).with_help(help)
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
