//! The operands of `DC` and `DS`, and literals.

use super::cards::split_operands;
use super::expression::{Scope, accept, quoted, take_while};
use super::{Assembled, Mistake};
use crate::codepage::ebcdic_037;
use crate::lang::scallop::lexer::BLANK;

enum Element {
    Bytes(Vec<u8>),
    /// An expression, and its length in bytes.
    Address(String, u32),
    External(String, u32),
    /// No value was given.
    Space(u32),
}

pub(super) struct Constant {
    pub boundary: u32,
    factor: u32,
    elements: Vec<Element>,
}

pub(super) fn ebcdic(text: &str) -> Assembled<Vec<u8>> {
    let page = ebcdic_037();
    text.replace("&&", "&")
        .chars()
        .map(|c| {
            page.encode(c)
                .map(|code| code as u8)
                .ok_or(Mistake::NoCode(c))
        })
        .collect()
}

/// A duplication factor or a length: digits, or an expression in parentheses.
fn modifier(
    text: &mut &str,
    scope: &Scope,
    what: &'static str,
    least: i32,
    most: i32,
) -> Assembled<Option<u32>> {
    let value = if accept(text, "(") {
        let value = scope.leading(text)?;
        accept(text, ")")
            .then_some(value)
            .ok_or(Mistake::Expected("a closing parenthesis"))?
    } else {
        match take_while(text, |c| c.is_ascii_digit()) {
            "" => return Ok(None),
            digits => scope.value(digits)?,
        }
    };
    value.within(what, least, most).map(Some)
}

/// Digits of `bits` bits each, right-justified in bytes.
fn packed(digits: &[u8], bits: usize) -> Vec<u8> {
    digits
        .rchunks(8 / bits)
        .rev()
        .map(|group| group.iter().fold(0, |byte, digit| byte << bits | digit))
        .collect()
}

fn integer(value: i64, length: u32, is_signed: bool) -> Assembled<Vec<u8>> {
    let bits = 8 * length;
    let fits = (-1i128 << (bits - 1)..1 << (bits - u32::from(is_signed))).contains(&value.into());
    fits.then(|| value.to_be_bytes()[8 - length as usize..].to_vec())
        .ok_or(Mistake::Expected("a value that fits its length"))
}

fn number(kind: char, text: &str, length: Option<u32>) -> Assembled<Vec<u8>> {
    let digits = |text: &str, radix| {
        let digits: Option<Vec<_>> = text
            .chars()
            .map(|c| c.to_digit(radix).map(|digit| digit as u8))
            .collect();
        digits
            .filter(|digits| !digits.is_empty())
            .ok_or(Mistake::Expected(
                "digits that suit the type of the constant",
            ))
    };
    let decimal = || {
        digits(
            &text
                .strip_prefix(['+', '-'])
                .unwrap_or(text)
                .replacen('.', "", 1),
            10,
        )
    };
    let sign = if text.starts_with('-') { 0xD } else { 0xC };
    let (bytes, padding) = match kind {
        'F' | 'H' => {
            return integer(
                text.parse()
                    .map_err(|_| Mistake::Expected("a whole number"))?,
                length.unwrap_or(4),
                true,
            );
        }
        'X' => (packed(&digits(text, 16)?, 4), 0),
        'B' => (packed(&digits(text, 2)?, 1), 0),
        'P' => (packed(&[decimal()?, vec![sign]].concat(), 4), 0),
        'Z' => {
            let mut zoned: Vec<_> = decimal()?.iter().map(|digit| 0xF0 | digit).collect();
            zoned
                .last_mut()
                .into_iter()
                .for_each(|last| *last &= sign << 4 | 15);
            (zoned, 0xF0)
        }
        _ if text == "0" => (vec![0], 0),
        _ => {
            return Err(Mistake::Expected(
                "the value 0, since floating point is not emulated",
            ));
        }
    };
    let length = length.map_or(bytes.len(), |length| length as usize);
    let mut field: Vec<_> = bytes
        .into_iter()
        .rev()
        .chain(std::iter::repeat(padding))
        .take(length)
        .collect();
    field.reverse();
    Ok(field)
}

impl Element {
    fn length(&self) -> u32 {
        match self {
            Self::Bytes(bytes) => bytes.len() as u32,
            Self::Address(_, length) | Self::External(_, length) | Self::Space(length) => *length,
        }
    }

    fn bytes(&self, scope: &Scope) -> Assembled<Vec<u8>> {
        match self {
            Self::Bytes(bytes) => Ok(bytes.clone()),
            Self::Address(text, length) => {
                integer(scope.value(text)?.number.into(), *length, false)
            }
            Self::External(name, length) => {
                let address = scope.entries.and_then(|entries| entries.get(name));
                integer(
                    address
                        .ok_or_else(|| Mistake::Unresolved(name.clone()))?
                        .bits()
                        .into(),
                    *length,
                    false,
                )
            }
            Self::Space(_) => Err(Mistake::Expected("a value for the constant")),
        }
    }
}

impl Constant {
    pub fn parse(mut text: &str, scope: &Scope) -> Assembled<Self> {
        let factor = modifier(&mut text, scope, "a duplication factor", 0, 1 << 24)?.unwrap_or(1);
        let kind = text.chars().next().unwrap_or(' ');
        let (usual, longest) = match kind {
            'C' | 'X' | 'B' => (None, if text.contains('\'') { 256 } else { 0xFFFF }),
            'P' | 'Z' => (None, 16),
            'H' => (Some(2), 8),
            'F' | 'E' => (Some(4), 8),
            'D' => (Some(8), 8),
            'Y' => (Some(2), 2),
            'A' | 'V' => (Some(4), 4),
            _ => {
                return Err(Mistake::Expected(
                    "a constant of the type C, X, B, F, H, P, Z, A, Y, V, D or E",
                ));
            }
        };
        text = &text[1..];
        let stated = if accept(&mut text, "L") {
            modifier(&mut text, scope, "the length", 1, longest)?
        } else {
            None
        };
        let (length, boundary) = (
            stated.or(usual),
            usual.filter(|_| stated.is_none()).unwrap_or(1),
        );
        let list = text
            .strip_prefix('(')
            .and_then(|rest| rest.strip_suffix(')'));
        let elements = match (kind, list, length) {
            _ if text.is_empty() => vec![Element::Space(length.unwrap_or(1))],
            ('A' | 'Y' | 'V', Some(list), Some(length)) => {
                let element = if kind == 'V' {
                    Element::External
                } else {
                    Element::Address
                };
                split_operands(list)
                    .into_iter()
                    .map(|text| element(text.to_owned(), length))
                    .collect()
            }
            _ if matches!(kind, 'A' | 'Y' | 'V') || !accept(&mut text, "'") => {
                return Err(Mistake::Expected(
                    "a value in apostrophes, or for an address in parentheses",
                ));
            }
            _ => {
                let content = quoted(&mut text)?;
                if !text.is_empty() {
                    return Err(Mistake::Expected("the constant to end at its apostrophe"));
                }
                if kind == 'C' {
                    let mut bytes = ebcdic(&content)?;
                    bytes.resize(length.map_or(bytes.len(), |length| length as usize), BLANK);
                    vec![Element::Bytes(bytes)]
                } else {
                    content
                        .split(',')
                        .map(|text| number(kind, text, length).map(Element::Bytes))
                        .collect::<Result<_, _>>()?
                }
            }
        };
        Ok(Self {
            boundary,
            factor,
            elements,
        })
    }

    pub fn first_length(&self) -> u32 {
        self.elements.first().map_or(1, Element::length)
    }

    pub fn length(&self) -> u64 {
        u64::from(self.factor)
            * self
                .elements
                .iter()
                .map(|element| u64::from(element.length()))
                .sum::<u64>()
    }

    pub fn write(&self, scope: &Scope, field: &mut [u8]) -> Assembled {
        let mut elements = self.elements.iter().cycle();
        let uses_location = self
            .elements
            .iter()
            .any(|it| matches!(it, Element::Address(text, _) if text.contains('*')));
        let (once, mut done) = (field.len() / self.factor.max(1) as usize, 0);
        // `*` is the address of the very word, so such a constant cannot simply be copied.
        let evaluated = if uses_location && field.len() <= 4096 {
            field.len()
        } else {
            once
        };
        if uses_location && evaluated < field.len() {
            return Err(Mistake::Expected(
                "at most 4096 bytes of constants that use `*`",
            ));
        }
        while let Some(element) = elements.next().filter(|_| done < evaluated) {
            let bytes = element.bytes(&Scope {
                here: scope.here + done as u32,
                ..*scope
            })?;
            field[done..done + bytes.len()].copy_from_slice(&bytes);
            done += bytes.len();
        }
        (done..field.len()).for_each(|index| field[index] = field[index - once]);
        Ok(())
    }
}
