//! How codes and characters are written in the cells of a code page.

use super::Shift;

/// The rows of a card, from the top.
const ROWS: [&str; 12] = ["12", "11", "0", "1", "2", "3", "4", "5", "6", "7", "8", "9"];
/// The bit of row 12. Each row below has the next lower bit.
const TOP_ROW: u16 = 0x800;

const HEX_PREFIXES: [&str; 6] = ["0x", "0X", "X'", "x'", "$", "&"];
const CODE_POINT_PREFIXES: [&str; 3] = ["U+", "u+", "0x"];

/// How the column of codes is written.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Notation {
    /// Card rows, such as `12-3-8`.
    Punches,
    /// A tape frame in binary.
    Holes,
    /// A number in this radix, unless it has a prefix.
    Number { radix: u32 },
}

/// The rows punched in a column, such as `12-3-8`.
pub(crate) fn punches_name(column: u16) -> String {
    let rows: Vec<&str> = (0..ROWS.len())
        .filter(|row| column & (TOP_ROW >> row) != 0)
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
    let mut column = 0;
    for name in cell.split(['-', '–', '‑']) {
        let row = ROWS.iter().position(|&row| row == name.trim())?;
        column |= TOP_ROW >> row;
    }
    Some(column)
}

fn parse_byte(digits: &str, radix: u32) -> Option<u16> {
    u8::from_str_radix(digits, radix).ok().map(u16::from)
}

fn parse_number(cell: &str, radix: u32) -> Option<u16> {
    match strip_any_prefix(cell, &HEX_PREFIXES) {
        Some(digits) => parse_byte(digits.trim_end_matches('\''), 16),
        None => parse_byte(cell, radix),
    }
}

fn strip_any_prefix<'a>(cell: &'a str, prefixes: &[&str]) -> Option<&'a str> {
    prefixes.iter().find_map(|prefix| cell.strip_prefix(prefix))
}

/// A cell of the column of codes.
pub(super) fn parse_code(cell: &str, notation: Notation) -> Result<u16, String> {
    let code = match notation {
        Notation::Punches => parse_punches(cell).ok_or("a list of rows such as 12-3-8"),
        Notation::Holes => parse_byte(cell, 2).ok_or("a row of holes such as 01100"),
        Notation::Number { radix } => parse_number(cell, radix).ok_or("a byte such as 0xC1 or 193"),
    };
    code.map_err(|expected| format!("`{cell}` is not {expected}"))
}

/// Hexadecimal digits, with or without `U+`.
pub(super) fn parse_code_point(cell: &str) -> Option<char> {
    let digits = strip_any_prefix(cell, &CODE_POINT_PREFIXES).unwrap_or(cell);
    char::from_u32(u32::from_str_radix(digits, 16).ok()?)
}

/// One character, its name or its code point. An empty cell has none.
pub(super) fn parse_character(cell: &str) -> Result<Option<char>, String> {
    let trimmed = cell.trim();
    match trimmed.chars().count() {
        // A cell of blanks means the blank.
        0 => return Ok(cell.chars().next()),
        1 => return Ok(trimmed.chars().next()),
        _ => {}
    }
    let named = match trimmed.to_uppercase().as_str() {
        "SP" | "SPACE" => Some(' '),
        "CR" => Some('\r'),
        "LF" => Some('\n'),
        "NUL" => Some('\0'),
        "BEL" => Some('\x07'),
        code_point if code_point.starts_with("U+") => parse_code_point(code_point),
        _ => None,
    };
    match named {
        Some(character) => Ok(Some(character)),
        None => Err(format!(
            "`{trimmed}` is neither one character nor a code point such as U+0041"
        )),
    }
}

/// A cell of the column `shift`. `None` stands for both states.
pub(super) fn parse_shift(cell: &str) -> Result<Option<Shift>, String> {
    match cell.trim().to_lowercase().as_str() {
        "" | "both" => Ok(None),
        "letters" | "ltrs" => Ok(Some(Shift::Letters)),
        "figures" | "figs" => Ok(Some(Shift::Figures)),
        other => Err(format!(
            "`{other}` is not a shift: letters, figures or both"
        )),
    }
}
