//! The CSV form of a code page, which `docs/codepages.md` describes.
//!
//! Lines such as `# title:` may stand above the header. The table has one column of codes, whose
//! name gives their notation, and one of characters. Each row maps a code, or marks a shift code.

use std::collections::HashSet;

use super::cells::{Notation, parse_character, parse_code, parse_code_point, parse_shift};
use super::sheet::{Row, Sheet, SheetError};
use super::text::read_text;
use super::{CodePage, Entry, Lookup, Shift, ShiftCode, Unit};

/// The names that the column of codes may have, in order of preference.
const CODE_COLUMNS: [(&str, Notation); 6] = [
    ("punches", Notation::Punches),
    ("holes", Notation::Holes),
    ("code", Notation::Number { radix: 10 }),
    ("hex", Notation::Number { radix: 16 }),
    ("byte", Notation::Number { radix: 10 }),
    ("octal", Notation::Number { radix: 8 }),
];
/// The same for the column of characters.
const CHARACTER_COLUMNS: [&str; 4] = ["character", "char", "digit", "unicode"];

/// A sheet, and which of its columns matter.
struct Table {
    sheet: Sheet,
    code_column: &'static str,
    notation: Notation,
    character_column: &'static str,
}

/// What the rows say.
#[derive(Default)]
struct Content {
    entries: Vec<Entry>,
    shift_codes: Vec<ShiftCode>,
}

impl CodePage {
    /// Reads a code page from the bytes of its file.
    pub fn from_csv(name: &str, bytes: &[u8]) -> Result<Self, SheetError> {
        let table = Table::find(bytes)?;
        let content = table.content()?;
        content.check().map_err(|cause| table.fault(cause))?;
        let start = parse_shift(&table.field("start")).map_err(|cause| table.fault(&cause))?;
        Ok(Self {
            name: name.to_owned(),
            title: table.field("title"),
            source: table.field("source"),
            unit: content.unit(table.notation),
            lookup: Lookup::of(&content.entries),
            entries: content.entries,
            shift_codes: content.shift_codes,
            start: start.unwrap_or(Shift::Letters),
            is_for_text_files: table.field("use") == "text files",
            is_transcribed: table.field("layout") == "transcript",
        })
    }
}

impl Table {
    fn find(bytes: &[u8]) -> Result<Self, SheetError> {
        let file = read_text(bytes);
        for character_column in CHARACTER_COLUMNS {
            for (code_column, notation) in CODE_COLUMNS {
                let sheet = match Sheet::from_text(&file, &[code_column, character_column]) {
                    Err(SheetError::NoHeader(_)) => continue,
                    sheet => sheet?,
                };
                let mut table = Self {
                    sheet,
                    code_column,
                    notation,
                    character_column,
                };
                if notation == (Notation::Number { radix: 10 }) && table.has_bare_hex() {
                    table.notation = Notation::Number { radix: 16 };
                }
                return Ok(table);
            }
        }
        let wanted = "code (or punches, or holes) and character";
        Err(SheetError::NoHeader(wanted.to_owned()))
    }

    /// One cell such as `C1` shows that `40` is hexadecimal too.
    fn has_bare_hex(&self) -> bool {
        self.sheet.rows().any(|row| {
            let cell = row.get(self.code_column).trim();
            cell.len() == 2 && u8::from_str_radix(cell, 16).is_ok() && cell.parse::<u8>().is_err()
        })
    }

    /// The value of a line `# key: value` above the header, without what a spreadsheet adds to it.
    fn field(&self, key: &str) -> String {
        let prefix = format!("# {key}:");
        let mut lines = self.sheet.preamble.iter();
        let value =
            lines.find_map(|line| line.trim_start_matches(['"', ' ']).strip_prefix(&prefix));
        value
            .unwrap_or("")
            .trim_end_matches([',', ';', '"', '\t', '|', ' '])
            .trim()
            .to_owned()
    }

    /// A fault of the whole table is placed at its header.
    fn fault(&self, cause: &str) -> SheetError {
        SheetError::Row {
            line: self.sheet.preamble.len() as u64 + 1,
            cause: cause.to_owned(),
        }
    }

    fn content(&self) -> Result<Content, SheetError> {
        let mut content = Content::default();
        let mut taken = HashSet::new();
        for row in self.sheet.rows() {
            self.add_row(&row, &mut content, &mut taken)
                .map_err(|cause| row.fault(cause))?;
        }
        Ok(content)
    }

    /// `taken` has each code that has a meaning already, with the state in which it has it.
    fn add_row(
        &self,
        row: &Row,
        content: &mut Content,
        taken: &mut HashSet<(u16, Shift)>,
    ) -> Result<(), String> {
        let code_cell = row.get(self.code_column).trim();
        let code = parse_code(code_cell, self.notation)?;
        let shift = parse_shift(row.get("shift"))?;

        if let Some(shift) = Shift::of_key(row.get(self.character_column).trim()) {
            content.shift_codes.push(ShiftCode { code, shift });
        } else if let Some(character) = self.character(row)? {
            content.entries.push(Entry {
                code,
                shift,
                character,
                also: parse_character(row.get("also").trim())?,
                certainty: row.get("certainty").trim().to_lowercase(),
                note: row.get("note").trim().to_owned(),
            });
        } else {
            return Ok(());
        }

        for state in Shift::states_of(shift) {
            if !taken.insert((code, state)) {
                return Err(format!("{code_cell} is given twice"));
            }
        }
        Ok(())
    }

    /// A row may give its character, its code point, or both. `lochwerk codepages NAME --csv`
    /// writes both, and spells control characters out in a way that only the code point settles.
    fn character(&self, row: &Row) -> Result<Option<char>, String> {
        let written = if self.character_column == "unicode" {
            Ok(None)
        } else {
            parse_character(row.get(self.character_column))
        };
        let code_point = row.get("unicode").trim();
        if code_point.is_empty() {
            return written;
        }
        let Some(meant) = parse_code_point(code_point) else {
            return Err(format!("`{code_point}` is not a code point such as U+0041"));
        };
        if let Ok(Some(written)) = written
            && written != meant
        {
            return Err(format!("{written:?} is not {code_point}"));
        }
        Ok(Some(meant))
    }
}

impl Content {
    fn has_shifts(&self) -> bool {
        self.entries.iter().any(|entry| entry.shift.is_some())
    }

    fn check(&self) -> Result<(), &'static str> {
        if self.entries.is_empty() {
            return Err("the table has no characters");
        }
        let has_code = |shift: Shift| self.shift_codes.iter().any(|key| key.shift == shift);
        if self.has_shifts() && !Shift::BOTH.into_iter().all(has_code) {
            return Err("a table with shifts needs a row for LTRS and a row for FIGS");
        }
        Ok(())
    }

    /// Numbers are bytes, unless the table is plainly one for paper tape.
    fn unit(&self, notation: Notation) -> Unit {
        let is_two_of_five =
            self.entries.len() == 10 && self.entries.iter().all(Entry::is_two_of_five);
        match notation {
            Notation::Punches => Unit::Column,
            Notation::Holes => Unit::Frame,
            Notation::Number { .. } if self.has_shifts() || is_two_of_five => Unit::Frame,
            Notation::Number { .. } => Unit::Byte,
        }
    }
}
