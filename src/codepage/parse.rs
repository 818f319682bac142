//! The CSV form of a code page.

use std::collections::{HashMap, HashSet};

use super::sheet::{Row, Sheet, SheetError};
use super::{CodePage, Entry, Shift, Unit};

const ROWS: [&str; 12] = ["12", "11", "0", "1", "2", "3", "4", "5", "6", "7", "8", "9"];

/// How the column of codes is written.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Notation {
    Punches,
    Holes,
    /// A number in this radix, unless it has a prefix.
    Number(u32),
}

const CODE_COLUMNS: [(&str, Notation); 6] = [
    ("punches", Notation::Punches),
    ("holes", Notation::Holes),
    ("code", Notation::Number(10)),
    ("hex", Notation::Number(16)),
    ("byte", Notation::Number(10)),
    ("octal", Notation::Number(8)),
];
const CHARACTER_COLUMNS: [&str; 4] = ["character", "char", "digit", "unicode"];

/// The rows punched in a column, such as `12-3-8`.
pub(crate) fn punches_name(column: u16) -> String {
    let rows: Vec<_> = (0..12)
        .filter(|row| column & (0x800 >> row) != 0)
        .map(|row| ROWS[row])
        .collect();
    if rows.is_empty() {
        "none".to_owned()
    } else {
        rows.join("-")
    }
}

fn parse_punches(cell: &str) -> Option<u16> {
    if cell.eq_ignore_ascii_case("none") {
        return Some(0);
    }
    let rows = cell.split(['-', '–', '‑']);
    rows.into_iter().try_fold(0, |column, row| {
        Some(column | 0x800 >> ROWS.iter().position(|&name| name == row.trim())?)
    })
}

fn parse_code(cell: &str, notation: Notation) -> Result<u16, String> {
    let (code, example) = match notation {
        Notation::Punches => (parse_punches(cell), "a list of rows such as 12-3-8"),
        Notation::Holes => (
            u8::from_str_radix(cell, 2).ok().map(u16::from),
            "a row of holes such as 01100",
        ),
        Notation::Number(radix) => {
            let hex = ["0x", "0X", "X'", "x'", "$", "&"]
                .iter()
                .find_map(|prefix| cell.strip_prefix(prefix));
            let (digits, radix) =
                hex.map_or((cell, radix), |digits| (digits.trim_end_matches('\''), 16));
            (
                u8::from_str_radix(digits, radix).ok().map(u16::from),
                "a byte such as 0xC1 or 193",
            )
        }
    };
    code.ok_or_else(|| format!("`{cell}` is not {example}"))
}

fn parse_point(digits: &str) -> Option<char> {
    let digits = ["U+", "u+", "0x"]
        .iter()
        .find_map(|prefix| digits.strip_prefix(prefix))
        .unwrap_or(digits);
    char::from_u32(u32::from_str_radix(digits, 16).ok()?)
}

fn parse_character(cell: &str) -> Result<Option<char>, String> {
    let cell = if cell.trim().is_empty() {
        &cell[..cell.ceil_char_boundary(1)]
    } else {
        cell.trim()
    };
    let mut characters = cell.chars();
    if let (first, None) = (characters.next(), characters.next()) {
        return Ok(first);
    }
    let named = match cell.to_uppercase().as_str() {
        "SP" | "SPACE" => Some(' '),
        "CR" => Some('\r'),
        "LF" => Some('\n'),
        "NUL" => Some('\0'),
        "BEL" => Some('\x07'),
        point if point.starts_with("U+") => parse_point(point),
        _ => None,
    };
    named
        .map(Some)
        .ok_or_else(|| format!("`{cell}` is neither one character nor a code point such as U+0041"))
}

/// `lochwerk codepages NAME --csv` writes both columns, and spells control characters out in the first.
fn character_of(row: &Row, column: &str) -> Result<Option<char>, String> {
    let point = row.get("unicode").trim();
    let written = if column == "unicode" {
        Ok(None)
    } else {
        parse_character(row.get(column))
    };
    if point.is_empty() {
        return written;
    }
    match (written, parse_point(point)) {
        (_, None) => Err(format!("`{point}` is not a code point such as U+0041")),
        (Ok(Some(written)), Some(meant)) if written != meant => {
            Err(format!("{written:?} is not {point}"))
        }
        (_, meant) => Ok(meant),
    }
}

fn parse_shift(cell: &str) -> Result<Option<Shift>, String> {
    match cell.trim().to_lowercase().as_str() {
        "" | "both" => Ok(None),
        "letters" | "ltrs" => Ok(Some(Shift::Letters)),
        "figures" | "figs" => Ok(Some(Shift::Figures)),
        other => Err(format!(
            "`{other}` is not a shift: letters, figures or both"
        )),
    }
}

fn find_table(bytes: &[u8]) -> Result<(Sheet, &'static str, Notation, &'static str), SheetError> {
    for characters in CHARACTER_COLUMNS {
        for (codes, notation) in CODE_COLUMNS {
            let sheet = match Sheet::read(bytes, &[codes, characters]) {
                Err(SheetError::NoHeader(_)) => continue,
                sheet => sheet?,
            };
            // One cell such as `C1` shows that `40` is hexadecimal too.
            let is_bare_hex = |cell: &str| {
                cell.len() == 2
                    && u8::from_str_radix(cell, 16).is_ok()
                    && cell.parse::<u8>().is_err()
            };
            let is_hex = notation == Notation::Number(10)
                && sheet.rows().any(|row| is_bare_hex(row.get(codes).trim()));
            return Ok((
                sheet,
                codes,
                if is_hex {
                    Notation::Number(16)
                } else {
                    notation
                },
                characters,
            ));
        }
    }
    Err(SheetError::NoHeader(
        "code (or punches, or holes) and character".to_owned(),
    ))
}

impl CodePage {
    pub fn from_csv(name: &str, bytes: &[u8]) -> Result<Self, SheetError> {
        let (sheet, codes, notation, characters) = find_table(bytes)?;
        let field = |key: &str| {
            let found = sheet
                .preamble
                .iter()
                .find_map(|line| line.trim_start_matches(['"', ' ']).strip_prefix(key));
            found
                .unwrap_or("")
                .trim_end_matches([',', ';', '"', '\t', '|', ' '])
                .trim()
                .to_owned()
        };
        let (mut entries, mut shift_codes, mut taken) = (Vec::new(), Vec::new(), HashSet::new());
        for row in sheet.rows() {
            let fault = |cause| row.fault(cause);
            let cell = row.get(codes).trim();
            let code = parse_code(cell, notation).map_err(fault)?;
            let shift = parse_shift(row.get("shift")).map_err(fault)?;
            let states = [Shift::Letters, Shift::Figures];
            if let Some(state) = states
                .iter()
                .find(|state| row.get(characters).trim().eq_ignore_ascii_case(state.key()))
            {
                shift_codes.push((code, *state));
            } else if let Some(character) = character_of(&row, characters).map_err(fault)? {
                let also = parse_character(row.get("also").trim()).map_err(fault)?;
                let (certainty, note) = (
                    row.get("certainty").trim().to_lowercase(),
                    row.get("note").trim().to_owned(),
                );
                entries.push(Entry {
                    code,
                    shift,
                    character,
                    also,
                    certainty,
                    note,
                });
            } else {
                continue;
            }
            for state in states
                .into_iter()
                .filter(|&state| shift.is_none_or(|shift| shift == state))
            {
                if !taken.insert((code, state as u8)) {
                    return Err(fault(format!("{cell} is given twice")));
                }
            }
        }
        let whole = |cause: &str| SheetError::Row {
            line: sheet.preamble.len() as u64 + 1,
            cause: cause.to_owned(),
        };
        let has_shifts = entries.iter().any(|entry| entry.shift.is_some());
        if entries.is_empty() {
            return Err(whole("the table has no characters"));
        }
        if has_shifts
            && shift_codes
                .iter()
                .map(|shift| shift.1 as u8)
                .collect::<HashSet<_>>()
                .len()
                < 2
        {
            return Err(whole(
                "a table with shifts needs a row for LTRS and a row for FIGS",
            ));
        }
        let is_two_of_five = entries.len() == 10
            && entries
                .iter()
                .all(|e| e.code < 32 && e.code.count_ones() == 2);
        let unit = match notation {
            Notation::Punches => Unit::Column,
            Notation::Number(_) if !has_shifts && !is_two_of_five => Unit::Byte,
            _ => Unit::Frame,
        };
        let page = Self {
            name: name.to_owned(),
            title: field("# title:"),
            source: field("# source:"),
            unit,
            entries: Vec::new(),
            shift_codes,
            start: parse_shift(&field("# start:"))
                .map_err(|cause| whole(&cause))?
                .unwrap_or(Shift::Letters),
            is_transcribed: field("# layout:") == "transcript",
            characters: [Vec::new(), Vec::new()],
            codes: HashMap::new(),
        };
        Ok(page.with_entries(unit, entries))
    }
}
