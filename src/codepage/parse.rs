//! The CSV form of a code page.

use std::collections::HashMap;

use super::sheet::{Row, Sheet, SheetError};
use super::{CodePage, Entry, Unit};

const ROWS: [&str; 12] = ["12", "11", "0", "1", "2", "3", "4", "5", "6", "7", "8", "9"];

/// The rows punched in a column, such as `12-3-8`.
pub(crate) fn punches_name(column: u16) -> String {
    let rows: Vec<_> = (0..12).filter(|row| column & (0x800 >> row) != 0).map(|row| ROWS[row]).collect();
    if rows.is_empty() { "none".to_owned() } else { rows.join("-") }
}

fn parse_punches(cell: &str) -> Option<u16> {
    if cell.eq_ignore_ascii_case("none") {
        return Some(0);
    }
    cell.split('-').try_fold(0, |column, row| Some(column | 0x800 >> ROWS.iter().position(|&name| name == row.trim())?))
}

fn parse_code(row: &Row, unit: Unit) -> Result<u16, SheetError> {
    match unit {
        Unit::Column => {
            let cell = row.get("punches").trim();
            parse_punches(cell).ok_or_else(|| row.fault(format!("`{cell}` is not a list of rows such as 12-3-8")))
        }
        Unit::Byte => {
            let cell = row.get("code").trim();
            let digits = cell.strip_prefix("0x").or(cell.strip_prefix("0X"));
            let byte = digits.map_or_else(|| cell.parse(), |digits| u8::from_str_radix(digits, 16));
            byte.map(u16::from).map_err(|_| row.fault(format!("`{cell}` is not a byte such as 0xC1 or 193")))
        }
    }
}

fn parse_character(row: &Row) -> Result<Option<char>, SheetError> {
    let cell = row.get("character");
    let cell = if cell.chars().count() > 1 { cell.trim() } else { cell };
    let mut characters = cell.chars();
    if let (first, None) = (characters.next(), characters.next()) {
        return Ok(first);
    }
    let point = cell.strip_prefix("U+").or(cell.strip_prefix("u+"));
    let character = point.and_then(|digits| char::from_u32(u32::from_str_radix(digits, 16).ok()?));
    character
        .map(Some)
        .ok_or_else(|| row.fault(format!("`{cell}` is neither one character nor a code point such as U+0041")))
}

impl CodePage {
    pub fn from_csv(name: &str, bytes: &[u8]) -> Result<Self, SheetError> {
        let (sheet, unit) = match Sheet::read(bytes, &["punches", "character"]) {
            Err(SheetError::NoHeader(_)) => (Sheet::read(bytes, &["code", "character"])?, Unit::Byte),
            sheet => (sheet?, Unit::Column),
        };
        let field =
            |key: &str| sheet.preamble.iter().find_map(|line| line.strip_prefix(key)).unwrap_or("").trim().to_owned();
        let mut page = Self {
            name: name.to_owned(),
            title: field("# title:"),
            source: field("# source:"),
            unit,
            entries: Vec::new(),
            characters: vec![None; if unit == Unit::Byte { 1 << 8 } else { 1 << 12 }],
            codes: HashMap::new(),
        };
        for row in sheet.rows() {
            let code = parse_code(&row, unit)?;
            let Some(character) = parse_character(&row)? else { continue };
            if page.characters[usize::from(code)].replace(character).is_some() {
                return Err(row.fault(format!("{} is given twice", page.code_name(code))));
            }
            page.codes.entry(character).or_insert(code);
            let (certainty, note) = (row.get("certainty").trim().to_owned(), row.get("note").trim().to_owned());
            page.entries.push(Entry { code, character, certainty, note });
        }
        Ok(page)
    }
}
