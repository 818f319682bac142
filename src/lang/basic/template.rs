//! The fields of PRINT USING and DEC$.

use super::Version;
use super::number::{Decimal, Number, exponent_suffix};

/// The most digits that a field or its content may have.
const WIDEST: usize = 20;
const POUND: u8 = 0xA3;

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

#[derive(Clone, Copy, Debug)]
pub(super) enum Field {
    /// So many characters, or all.
    String(Option<usize>),
    Number(NumberField),
}

fn strip(template: &mut &[u8], prefix: &[u8]) -> bool {
    template
        .strip_prefix(prefix)
        .map(|rest| *template = rest)
        .is_some()
}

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
        (field.stars, field.currency, rest) = match *rest {
            [b'#', ..] | [b'.', b'#', ..] => (false, None, rest),
            [b'*', b'*', currency @ (b'$' | POUND), ref rest @ ..] => (true, Some(currency), rest),
            [b'*', b'*', ref rest @ ..] => (true, None, rest),
            [currency @ (b'$' | POUND), again, ref rest @ ..] if again == currency => {
                (false, Some(currency), rest)
            }
            _ => return None,
        };
        field.commas = strip_all(&mut rest, b"#,").contains(&b',');
        field.before = template.len() - rest.len();
        field.decimals = strip(&mut rest, b".").then(|| strip_all(&mut rest, b"#").len());
        field.exponent = strip(&mut rest, b"^^^^");
        if !field.shows_plus {
            field.shows_plus = strip(&mut rest, b"+");
            field.sign_trails = field.shows_plus || strip(&mut rest, b"-");
        }
        Some((field, rest))
    }

    pub fn is_too_wide(&self) -> bool {
        self.before + self.decimals.map_or(0, |decimals| decimals + 1) > WIDEST
    }

    /// The places before the point that are left for digits; `None` if not even the signs fit.
    fn room(&self, keeps_sign_place: bool) -> Option<usize> {
        self.before.checked_sub(
            usize::from(self.currency.is_some())
                + usize::from(keeps_sign_place && !self.sign_trails),
        )
    }

    /// Returns the count of digits before the point.
    fn round_fixed(&self, decimal: &mut Decimal) -> usize {
        let whole = decimal.whole_digits();
        decimal
            .digits
            .splice(..0, std::iter::repeat_n(b'0', (-whole).max(0) as usize));
        let whole = whole.max(0) as usize;
        whole + usize::from(decimal.fit((whole + self.decimals.unwrap_or(0)).min(WIDEST)))
    }

    /// Returns the count of digits before the point, the exponent, and whether the field was too small.
    fn round_scientific(&mut self, decimal: &mut Decimal) -> (usize, i32, bool) {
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
        (whole, exponent, room.is_none() || has_no_digit)
    }

    /// A number that does not fit comes whole, after a `%`.
    pub fn format(mut self, number: Number, version: Version) -> Vec<u8> {
        let mut decimal = number.decimal();
        if version == Version::V1_0 && !self.exponent && decimal.power > 0 {
            // Conjecture: the record says only that such numbers come as `%` and E notation.
            return [b"%", number.printed().trim_ascii_start()].concat();
        }
        let too_long = !self.exponent && decimal.whole_digits() > WIDEST as i32;
        let (whole, exponent, too_small) = if self.exponent || too_long {
            let (whole, exponent, too_small) = self.round_scientific(&mut decimal);
            (whole, Some(exponent), too_small)
        } else {
            (self.round_fixed(&mut decimal), None, false)
        };
        let is_modern = version == Version::V1_1;
        let negative =
            decimal.negative && !(is_modern && decimal.digits.iter().all(|&digit| digit == b'0'));
        let mut front = Vec::new();
        let sign = match (negative, self.shows_plus) {
            (true, _) => Some(b'-'),
            (false, true) => Some(b'+'),
            (false, false) => self.sign_trails.then_some(b' '),
        };
        front.extend(
            sign.filter(|_| !self.sign_trails)
                .into_iter()
                .chain(self.currency),
        );
        if whole == 0
            && self
                .room(negative || is_modern && exponent.is_some())
                .is_some_and(|room| room > 0)
        {
            front.push(b'0');
        }
        for (index, &digit) in decimal.digits[..whole].iter().enumerate() {
            front.extend(
                (self.commas && index > 0 && (whole - index).is_multiple_of(3)).then_some(b','),
            );
            front.push(digit);
        }
        let mut text =
            Vec::from_iter((too_long || too_small || front.len() > self.before).then_some(b'%'));
        text.extend(std::iter::repeat_n(
            if self.stars { b'*' } else { b' ' },
            self.before.saturating_sub(front.len()),
        ));
        text.extend(front.into_iter().chain(self.decimals.map(|_| b'.')));
        text.extend(&decimal.digits[whole..]);
        text.extend(
            exponent
                .into_iter()
                .flat_map(exponent_suffix)
                .chain(sign.filter(|_| self.sign_trails)),
        );
        text
    }
}
