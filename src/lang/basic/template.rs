//! The fields of PRINT USING and DEC$.

use super::Version;
use super::number::{Decimal, Number, exponent_suffix};

/// The most digits that a field or its content may have.
const MAX_WIDTH: usize = 20;
const POUND: u8 = 0xA3;

/// A field such as `**$#,###.##-`.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct NumberField {
    /// Places before the point, those of a leading sign, currency and commas included.
    before: usize,
    /// `None` without a point.
    decimals: Option<usize>,
    currency: Option<u8>,
    stars: bool,
    commas: bool,
    exponent: bool,
    shows_plus: bool,
    sign_trails: bool,
}

/// The part of a template that one value fills.
#[derive(Clone, Copy, Debug)]
pub(super) enum Field {
    /// So many characters, or all.
    String(Option<usize>),
    Number(NumberField),
}

/// Where the point goes among the rounded digits of a number.
struct Rounded {
    /// The count of digits before the point.
    whole: usize,
    exponent: Option<i32>,
    /// The field has no room for a digit.
    is_too_small: bool,
}

/// Takes `prefix` off the template, if it starts with it.
fn strip(template: &mut &[u8], prefix: &[u8]) -> bool {
    let Some(rest) = template.strip_prefix(prefix) else {
        return false;
    };
    *template = rest;
    true
}

/// Takes off the run of `signs` that the template starts with.
fn strip_all<'a>(template: &mut &'a [u8], signs: &[u8]) -> &'a [u8] {
    let count = template
        .iter()
        .take_while(|sign| signs.contains(sign))
        .count();
    template.split_off(..count).unwrap_or_default()
}

impl Field {
    /// The field that `template` starts with, and what follows it.
    pub fn parse(template: &[u8]) -> Option<(Self, &[u8])> {
        match template.split_first()? {
            (b'&', rest) => Some((Self::String(None), rest)),
            (b'!', rest) => Some((Self::String(Some(1)), rest)),
            (b'\\', mut rest) => {
                let width = strip_all(&mut rest, b" ").len() + 2;
                Some((Self::String(Some(width)), rest.strip_prefix(b"\\")?))
            }
            _ => NumberField::parse(template).map(|(field, rest)| (Self::Number(field), rest)),
        }
    }
}

impl NumberField {
    fn parse(template: &[u8]) -> Option<(Self, &[u8])> {
        let mut rest = template;
        let mut field = Self {
            shows_plus: strip(&mut rest, b"+"),
            ..Self::default()
        };
        match *rest {
            [b'#', ..] | [b'.', b'#', ..] => {}
            [b'*', b'*', currency @ (b'$' | POUND), ..] => {
                field.stars = true;
                field.currency = Some(currency);
                rest = &rest[3..];
            }
            [b'*', b'*', ..] => {
                field.stars = true;
                rest = &rest[2..];
            }
            [currency @ (b'$' | POUND), again, ..] if again == currency => {
                field.currency = Some(currency);
                rest = &rest[2..];
            }
            _ => return None,
        }
        field.commas = strip_all(&mut rest, b"#,").contains(&b',');
        field.before = template.len() - rest.len();
        if strip(&mut rest, b".") {
            field.decimals = Some(strip_all(&mut rest, b"#").len());
        }
        field.exponent = strip(&mut rest, b"^^^^");
        if !field.shows_plus {
            field.shows_plus = strip(&mut rest, b"+");
            field.sign_trails = field.shows_plus || strip(&mut rest, b"-");
        }
        Some((field, rest))
    }

    /// Whether BASIC refuses the field.
    pub fn is_too_wide(&self) -> bool {
        self.before + self.decimals.map_or(0, |decimals| decimals + 1) > MAX_WIDTH
    }

    /// The places before the point that are left for digits; `None` if not even the signs fit.
    fn room(&self, keeps_sign_place: bool) -> Option<usize> {
        self.before.checked_sub(
            usize::from(self.currency.is_some())
                + usize::from(keeps_sign_place && !self.sign_trails),
        )
    }

    fn round_fixed(&self, decimal: &mut Decimal) -> Rounded {
        let whole = decimal.whole_digits();
        decimal.prepend_zeros(-whole);
        let whole = whole.max(0) as usize;
        let count = (whole + self.decimals.unwrap_or(0)).min(MAX_WIDTH);
        let carried = decimal.fit(count);
        Rounded {
            whole: whole + usize::from(carried),
            exponent: None,
            is_too_small: false,
        }
    }

    /// A field without any place for a digit is given one.
    fn round_scientific(&mut self, decimal: &mut Decimal) -> Rounded {
        let room = self.room(true);
        let mut whole = room.unwrap_or(0);
        let has_no_digit = whole + self.decimals.unwrap_or(0) == 0;
        if has_no_digit {
            self.decimals = self.decimals.map(|_| 1);
            whole = usize::from(self.decimals.is_none());
        }
        if self.commas {
            whole -= whole / 4;
        }
        if decimal.digits.is_empty() {
            whole = 0;
        }
        let count = whole + self.decimals.unwrap_or(0);
        let exponent = decimal.whole_digits() - whole as i32 + i32::from(decimal.fit(count));
        decimal.digits.truncate(count);
        Rounded {
            whole,
            exponent: Some(exponent),
            is_too_small: room.is_none() || has_no_digit,
        }
    }

    /// A number that does not fit comes whole, after a `%`.
    pub fn format(mut self, number: Number, version: Version) -> Vec<u8> {
        let mut decimal = number.decimal();
        if version == Version::V1_0 && !self.exponent && decimal.power > 0 {
            // Conjecture: the record says only that such numbers come as `%` and E notation.
            return [b"%", number.printed().trim_ascii_start()].concat();
        }
        let too_long = !self.exponent && decimal.whole_digits() > MAX_WIDTH as i32;
        let rounded = if self.exponent || too_long {
            self.round_scientific(&mut decimal)
        } else {
            self.round_fixed(&mut decimal)
        };
        let is_1_1 = version == Version::V1_1;
        let is_zero = decimal.digits.iter().all(|&digit| digit == b'0');
        let negative = decimal.negative && !(is_1_1 && is_zero);
        let sign = self.sign(negative);
        let (whole, fraction) = decimal.digits.split_at(rounded.whole);

        let mut front = Vec::new();
        if !self.sign_trails {
            front.extend(sign);
        }
        front.extend(self.currency);
        let keeps_sign_place = negative || is_1_1 && rounded.exponent.is_some();
        if whole.is_empty() && self.room(keeps_sign_place).is_some_and(|room| room > 0) {
            front.push(b'0');
        }
        for (index, &digit) in whole.iter().enumerate() {
            if self.commas && index > 0 && (whole.len() - index).is_multiple_of(3) {
                front.push(b',');
            }
            front.push(digit);
        }

        let mut text = Vec::new();
        if too_long || rounded.is_too_small || front.len() > self.before {
            text.push(b'%');
        }
        let filler = if self.stars { b'*' } else { b' ' };
        text.extend(std::iter::repeat_n(
            filler,
            self.before.saturating_sub(front.len()),
        ));
        text.extend(front);
        if self.decimals.is_some() {
            text.push(b'.');
        }
        text.extend(fraction);
        if let Some(exponent) = rounded.exponent {
            text.extend(exponent_suffix(exponent));
        }
        if self.sign_trails {
            text.extend(sign);
        }
        text
    }

    fn sign(&self, negative: bool) -> Option<u8> {
        if negative {
            Some(b'-')
        } else if self.shows_plus {
            Some(b'+')
        } else if self.sign_trails {
            Some(b' ')
        } else {
            None
        }
    }
}
