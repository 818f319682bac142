//! Constants, and the specifications after their slash.

use super::lexer::{Kind, Token};
use super::macros::inside;
use super::parser::{Parsed, fault, sum};
use super::syntax::{Alignment, Area, Statement, Value};
use crate::lang::Spot;
use crate::machine::tr440::float::{Exact, Precision};
use crate::machine::tr440::{Half, Tag, Word};

#[derive(Default)]
pub(super) struct Specification {
    pub area: Option<Area>,
    pub alignment: Option<Alignment>,
    pub address: bool,
    tag: Option<Tag>,
    half: bool,
    left: bool,
    right: bool,
    mark: bool,
}

/// Splits off what follows the last slash outside parentheses.
pub(super) fn specified(tokens: &[Token]) -> Parsed<(&[Token], Specification)> {
    let mut spec = Specification::default();
    let [
        body @ ..,
        slash,
        Token {
            kind: Kind::Word(letters) | Kind::Floating(letters),
            spot,
            ..
        },
    ] = tokens
    else {
        return Ok((tokens, spec));
    };
    if !slash.is('/') {
        return Ok((tokens, spec));
    }
    for letter in letters.chars() {
        match letter {
            '0'..='3' => spec.tag = Some(Tag::of(letter.into())),
            'H' => spec.half = true,
            'A' => spec.address = true,
            'G' => spec.alignment = Some(Alignment::Even),
            'U' => spec.alignment = Some(Alignment::Odd),
            'K' => spec.area = Some(Area::Constants),
            'V' => spec.area = spec.area.or(Some(Area::Variables)),
            'B' => spec.area = Some(Area::Code),
            'D' => spec.area = Some(Area::Data),
            'L' => spec.left = true,
            'R' => spec.right = true,
            'M' => spec.mark = true,
            _ => {
                return fault(
                    *spot,
                    format!(
                        "`{letter}` is no specification; there are 0 1 2 3 H A G U K V B D L R M"
                    ),
                );
            }
        }
    }
    Ok((body, spec))
}

/// Packs digits of `digit_bits` each into cells of `cell_bits`, with zeros on the side away from the alignment.
pub(crate) fn pack(
    digits: &[u8],
    digit_bits: usize,
    cell_bits: usize,
    cells: usize,
    left: bool,
) -> Vec<u64> {
    let padding = if left {
        0
    } else {
        (cells * cell_bits).saturating_sub(digits.len() * digit_bits)
    };
    let bit = |place: usize| {
        let place = place.checked_sub(padding)?;
        Some(u64::from(
            digits.get(place / digit_bits)? >> (digit_bits - 1 - place % digit_bits) & 1,
        ))
    };
    let cell = |cell: usize| {
        (0..cell_bits).fold(0, |bits, place| {
            bits << 1 | bit(cell * cell_bits + place).unwrap_or(0)
        })
    };
    (0..cells).map(cell).collect()
}

fn packed(digits: &[u8], digit_bits: usize, left: bool, tag: Tag, spec: &Specification) -> Value {
    let cell_bits = if spec.half { 24 } else { 48 };
    let cells = pack(
        digits,
        digit_bits,
        cell_bits,
        (digits.len() * digit_bits).div_ceil(cell_bits).max(1),
        left,
    );
    match spec.half {
        true => Value::Halves(
            cells.into_iter().map(|bits| bits as u32).collect(),
            spec.tag.unwrap_or(tag),
        ),
        false => Value::Words(cells.into_iter().map(|bits| Word::new(tag, bits)).collect()),
    }
}

fn number(kind: &Kind, minus: bool, spec: &Specification) -> Option<Value> {
    let signed = |word: Word| if minus { word.negated() } else { word };
    match kind {
        Kind::Word(digits) if spec.half => {
            let half = Half::new(digits.parse().ok().filter(|&value| value <= Half::MASK)?);
            Some(Value::Halves(
                vec![if minus { half.negated() } else { half }.bits()],
                spec.tag.unwrap_or(Tag::Fixed),
            ))
        }
        Kind::Word(digits) => {
            let (high, low) = Word::double(digits.parse().ok().filter(|&value| value < 1 << 92)?);
            Some(Value::Words(
                [high, low]
                    .into_iter()
                    .skip(usize::from(high == Word::ZERO))
                    .map(signed)
                    .collect(),
            ))
        }
        Kind::Floating(text) if !spec.half => {
            let is_double = text.contains('D');
            let (high, low) = Exact::parse(text)?.constant(if is_double {
                Precision::Double
            } else {
                Precision::Single
            })?;
            Some(Value::Words(
                [high, low]
                    .into_iter()
                    .take(1 + usize::from(is_double))
                    .map(signed)
                    .collect(),
            ))
        }
        _ => None,
    }
}

pub(super) fn parse(tokens: &[Token], spot: Spot, depth: u32) -> Parsed<Statement> {
    let (body, spec) = specified(tokens)?;
    let mut value = match body {
        _ if spec.address || inside(body).is_some() => Value::Address(
            sum(body, spot, depth)?,
            spec.tag.unwrap_or(Tag::Instruction),
        ),
        [
            Token {
                kind: Kind::Text(octads),
                ..
            },
        ] => packed(octads, 8, !spec.right, Tag::Text, &spec),
        [
            Token {
                kind: Kind::Tetrads(text),
                ..
            },
        ] => {
            let digits: Option<Vec<u8>> = text
                .chars()
                .map(|c| c.to_digit(16).map(|digit| digit as u8))
                .collect();
            let Some(digits) = digits else {
                return fault(spot, "between single apostrophes stand the digits 0 to F");
            };
            packed(&digits, 4, spec.left, Tag::Instruction, &spec)
        }
        [signs @ .., last]
            if signs.len() < 2 && signs.iter().all(|sign| sign.is('+') || sign.is('-')) =>
        {
            match number(&last.kind, signs.iter().any(|sign| sign.is('-')), &spec) {
                Some(value) => value,
                None => return fault(spot, "this is no constant, or it is out of range"),
            }
        }
        _ => {
            return fault(
                spot,
                "expected an instruction or one constant; a comma ends each",
            );
        }
    };
    let mut alignment = spec.alignment.unwrap_or(Alignment::Any);
    if let Value::Words(words) = &mut value {
        // Tetrads give all 48 bits themselves. A number has its mark only on request.
        let has_own_mark = matches!(
            body,
            [Token {
                kind: Kind::Tetrads(_) | Kind::Text(_),
                ..
            }]
        );
        for word in words {
            *word = word.with_tag(spec.tag.unwrap_or(word.tag()));
            *word = word.with_mark(spec.mark || has_own_mark && word.is_marked());
        }
        alignment = Alignment::Even;
    }
    Ok(Statement::Store {
        value,
        area: spec.area.unwrap_or(Area::Constants),
        alignment,
    })
}
