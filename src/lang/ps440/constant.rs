//! Explicit constants as TAS constants (I.3.3).

use super::lexer::{Bits, Literal};
use super::syntax::{Cell, Constant, Place, Size};
use crate::codepage::zc1;
use crate::lang::tas::pack;
use crate::machine::tr440::float::{Exact, Precision};
use crate::machine::tr440::{Half, Tag, Word};

impl Size {
    pub(super) fn keyword(self) -> &'static str {
        match self {
            Self::Short => "SHORT",
            Self::Full => "FULL",
            Self::Long => "LONG",
        }
    }
}

impl Cell {
    fn new(body: String, spec: &str, size: Size, halfwords: u32) -> Self {
        let half = if size == Size::Short && !spec.contains('A') {
            "H"
        } else {
            ""
        };
        Self {
            body,
            spec: format!("{spec}{half}"),
            halfwords,
            needs_even_address: size != Size::Short,
        }
    }

    /// As TAS writes it, with further specifications.
    pub fn text(&self, more: &str) -> String {
        let slash = if self.spec.is_empty() && more.is_empty() {
            ""
        } else {
            "/"
        };
        format!("{}{slash}{}{more}", self.body, self.spec)
    }
}

pub(super) fn literal_text(cells: &[Cell]) -> String {
    format!(
        "({})",
        cells
            .iter()
            .map(|cell| cell.text(""))
            .collect::<Vec<_>>()
            .join(", ")
    )
}

fn string_text(octads: &[u8]) -> String {
    let character = |&octad: &u8| match zc1().decode(octad.into()) {
        Some(c) if c == ' ' || c.is_ascii_graphic() && !"'\"*".contains(c) => c.to_string(),
        _ => format!("*{octad:03}"),
    };
    format!("''{}''", octads.iter().map(character).collect::<String>())
}

/// The halfword, word or two words of a Bits-Angabe.
pub(super) fn bit_cells(bits: &Bits, size: Size) -> Result<Vec<u64>, String> {
    let width = 24 * size as usize;
    if bits.digits.len() * bits.digit_bits > width {
        return Err(format!(
            "{} digits are more than the {width} bits of {}",
            bits.digits.len(),
            size.keyword()
        ));
    }
    Ok(pack(
        &bits.digits,
        bits.digit_bits,
        width.min(48),
        width.div_ceil(48),
        bits.left,
    ))
}

/// An address, right-aligned in an object of this size.
pub(super) fn address_cells(place: &Place, size: Size) -> Vec<Cell> {
    let padding = |size: Size| Cell {
        needs_even_address: true,
        ..Cell::new("0".to_owned(), "", size, size as u32)
    };
    let cells = [
        padding(Size::Full),
        padding(Size::Short),
        Cell::new(place.fixed_part(), "1A", Size::Short, 1),
    ];
    cells
        .into_iter()
        .rev()
        .take((size as usize).min(3))
        .rev()
        .collect()
}

pub(super) fn integer(value: i64) -> Constant {
    let cells = vec![Cell::new(value.to_string(), "", Size::Full, 2)];
    Constant {
        size: Size::Full,
        cells,
        integer: Some(value),
        is_zero: value == 0,
    }
}

/// `minus` is for constant lists, where the manual has no sign and we accept one.
pub(super) fn constant(literal: &Literal, size: Size, minus: bool) -> Result<Constant, String> {
    let sign = if minus { "-" } else { "" };
    let one_word = size.min(Size::Full);
    let (cells, integer) = match literal {
        &Literal::Integer(value) => {
            let width = match size {
                Size::Short => 22,
                Size::Full => 46,
                Size::Long => 92,
            };
            if value >> width != 0 {
                return Err(format!(
                    "the number is too large for {}, which ends at 2^{width} - 1",
                    size.keyword()
                ));
            }
            let words = [value >> 46, value & Word::LARGEST as u128]
                .into_iter()
                .skip(usize::from(size != Size::Long));
            let cells =
                words.map(|word| Cell::new(format!("{sign}{word}"), "", one_word, one_word as u32));
            (
                cells.collect(),
                (size != Size::Long && !minus).then_some(value as i64),
            )
        }
        Literal::Floating(_) if size == Size::Short => {
            return Err("a floating-point number cannot be SHORT".to_owned());
        }
        Literal::Floating(text) => {
            let exact =
                Exact::parse(text).filter(|exact| exact.constant(Precision::Single).is_some());
            let is_zero = exact
                .ok_or("floating-point numbers go from about 7.5E-155 to 8.4E152")?
                .is_zero();
            let text = match size {
                Size::Long if text.contains('E') => text.replace('E', "D"),
                Size::Long => format!("{text}D0"),
                _ => text.clone(),
            };
            let cells = vec![Cell::new(format!("{sign}{text}"), "", size, size as u32)];
            return Ok(Constant {
                size,
                cells,
                integer: None,
                is_zero,
            });
        }
        _ if minus => return Err("only numbers take a sign".to_owned()),
        Literal::Bits(bits) => {
            let words = bit_cells(bits, size)?;
            let value = match size {
                Size::Short => Some(Half::new(words[0] as u32).value().into()),
                Size::Full if bits.tag == Tag::Fixed => Some(words[0] as i64),
                _ => None,
            };
            let is_plain = |&value: &i64| value as u64 == words[0] && value <= Word::LARGEST;
            let cell = |word: &u64| {
                Cell::new(
                    format!("'{word:X}'"),
                    &(bits.tag as u8).to_string(),
                    one_word,
                    one_word as u32,
                )
            };
            (words.iter().map(cell).collect(), value.filter(is_plain))
        }
        Literal::Text(octads) => {
            let halfwords = octads
                .len()
                .div_ceil(3)
                .max(1)
                .next_multiple_of(size as usize);
            let mut padded = octads.clone();
            // TAS fills up only to the end of a word.
            padded.resize(padded.len().max((3 * halfwords).saturating_sub(5)), 0);
            (
                vec![Cell::new(string_text(&padded), "", size, halfwords as u32)],
                None,
            )
        }
    };
    Ok(Constant {
        size,
        cells,
        integer,
        is_zero: integer == Some(0),
    })
}
