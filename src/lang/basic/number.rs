//! Reading numbers, and writing them without a template.

use crate::machine::cpc::firmware::maths::real::Real;

/// Further digits only count towards the exponent.
const DIGITS_READ: u32 = 12;

/// The largest exponent that is read; any of three digits counts as this.
const MAX_EXPONENT: i32 = 127;
/// PRINT and STR$ show no more digits than these in E notation.
const PRINTED_DIGITS: usize = 6;

/// A value of either numeric type.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Number {
    Integer(i16),
    Real(Real),
}

/// A number found at the start of a text.
#[derive(Clone, Copy, Debug)]
pub(super) struct Reading {
    pub number: Number,
    pub length: usize,
    pub radix: u32,
    /// The ROM says "Overflow" and goes on with `number`.
    pub overflowed: bool,
}

/// Blanks count for nothing between the parts of a number, nor among the digits before its exponent.
#[derive(Clone, Copy)]
struct Scanner<'a> {
    text: &'a [u8],
    taken: usize,
}

fn is_blank(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t' | b'\n')
}

/// How many blanks the text starts with.
pub(super) fn blanks(text: &[u8]) -> usize {
    text.iter().take_while(|&&byte| is_blank(byte)).count()
}

impl Scanner<'_> {
    /// The next character that is no blank, in upper case, and its index.
    fn peek(&self) -> Option<(u8, usize)> {
        let index = self.taken + blanks(&self.text[self.taken..]);
        Some((self.text.get(index)?.to_ascii_uppercase(), index))
    }

    /// Takes `wanted` if it comes next.
    fn accept(&mut self, wanted: u8) -> bool {
        match self.peek() {
            Some((found, index)) if found == wanted => {
                self.taken = index + 1;
                true
            }
            _ => false,
        }
    }

    fn digit(&mut self, radix: u32) -> Option<u32> {
        let (found, index) = self.peek()?;
        let digit = char::from(found).to_digit(radix)?;
        self.taken = index + 1;
        Some(digit)
    }

    /// Digits with no blank among them. Stays at the largest value once it is reached.
    fn whole(&mut self, radix: u32) -> Option<u32> {
        let mut sum = self.digit(radix)?;
        while let Some(digit) = self
            .text
            .get(self.taken)
            .and_then(|&byte| char::from(byte).to_digit(radix))
        {
            sum = sum.saturating_mul(radix).saturating_add(digit);
            self.taken += 1;
        }
        Some(sum)
    }

    fn exponent(&mut self) -> Option<i32> {
        let mut ahead = *self;
        if !ahead.accept(b'E') {
            return None;
        }
        let negative = !ahead.accept(b'+') && ahead.accept(b'-');
        let size = match ahead.whole(10)? {
            size @ ..100 => size as i32,
            _ => MAX_EXPONENT,
        };
        *self = ahead;
        Some(if negative { -size } else { size })
    }

    /// A binary or hexadecimal number, after its `&`.
    fn based(mut self) -> Option<Reading> {
        let radix = if !self.accept(b'H') && self.accept(b'X') {
            2
        } else {
            16
        };
        let value = self.whole(radix)?;
        Some(Reading {
            number: Number::Integer(value as i16),
            length: self.taken,
            radix,
            overflowed: value > 0xFFFF,
        })
    }

    fn decimal(mut self, negative: bool) -> Option<Reading> {
        let mut digits = 0i64;
        let mut power = 0i32;
        let mut has_point = false;
        let mut has_digit = false;
        loop {
            if let Some(digit) = self.digit(10) {
                has_digit = true;
                power = power.saturating_sub(has_point.into());
                if digits < 10i64.pow(DIGITS_READ - 1) {
                    digits = digits * 10 + i64::from(digit);
                } else {
                    power = power.saturating_add(1);
                }
            } else if !has_point && self.accept(b'.') {
                has_point = true;
            } else {
                break;
            }
        }
        if !has_digit {
            return None;
        }
        let exponent = self.exponent();
        let digits = if negative { -digits } else { digits };
        let number = match i16::try_from(digits) {
            Ok(integer) if !has_point && exponent.is_none() => Ok(Number::Integer(integer)),
            _ => {
                let power = power
                    .saturating_add(exponent.unwrap_or(0))
                    .clamp(-MAX_EXPONENT, MAX_EXPONENT);
                Real::from_integer(digits).scaled(power).map(Number::Real)
            }
        };
        let largest = Number::Real(Real::largest(negative));
        Some(Reading {
            number: number.unwrap_or(largest),
            length: self.taken,
            radix: 10,
            overflowed: number.is_err(),
        })
    }
}

/// A number as VAL, INPUT and READ take it. Text that starts like no number is 0; a lone sign or point is `None`.
pub(super) fn read(text: &[u8]) -> Option<Reading> {
    let mut scanner = Scanner {
        text,
        taken: blanks(text),
    };
    match text.get(scanner.taken) {
        Some(b'0'..=b'9' | b'.') => scanner.decimal(false),
        Some(&sign @ (b'&' | b'+' | b'-')) => {
            scanner.taken += 1;
            if sign == b'&' {
                scanner.based()
            } else {
                scanner.decimal(sign == b'-')
            }
        }
        _ => Some(Reading {
            number: Number::Integer(0),
            length: scanner.taken,
            radix: 10,
            overflowed: false,
        }),
    }
}

/// The digits at the start of a text as a line number, if they are one, and their length.
pub(super) fn read_line_number(text: &[u8]) -> (Option<u16>, usize) {
    let mut scanner = Scanner { text, taken: 0 };
    let number = scanner
        .whole(10)
        .and_then(|number| u16::try_from(number).ok());
    (number.filter(|&number| number > 0), scanner.taken)
}

/// A number as the ROM prepares it for printing: `digits` x 10^`power`. Zero has no digits.
pub(super) struct Decimal {
    pub negative: bool,
    pub digits: Vec<u8>,
    pub power: i32,
}

impl Decimal {
    /// How many digits stand before the point; negative if zeros follow it.
    pub fn whole_digits(&self) -> i32 {
        self.digits.len() as i32 + self.power
    }

    /// Rounds or pads to `count` digits. True if a carry has put one more in front.
    pub fn fit(&mut self, count: usize) -> bool {
        let rounds_up = self.digits.get(count).is_some_and(|&digit| digit >= b'5');
        self.digits.resize(count, b'0');
        if !rounds_up {
            return false;
        }
        for digit in self.digits.iter_mut().rev() {
            if *digit < b'9' {
                *digit += 1;
                return false;
            }
            *digit = b'0';
        }
        self.digits.insert(0, b'1');
        true
    }

    /// Puts zeros before the digits; none if `count` is negative.
    pub fn prepend_zeros(&mut self, count: i32) {
        let zeros = std::iter::repeat_n(b'0', count.max(0) as usize);
        self.digits.splice(..0, zeros);
    }

    fn drop_trailing_zeros(&mut self) {
        while self.digits.pop_if(|digit| *digit == b'0').is_some() {
            self.power += 1;
        }
    }
}

/// Such as `E+09`.
pub(super) fn exponent_suffix(exponent: i32) -> Vec<u8> {
    format!("E{exponent:+03}").into_bytes()
}

impl Number {
    /// Its digits: nine at most.
    pub fn decimal(self) -> Decimal {
        let negative = match self {
            Self::Integer(integer) => integer < 0,
            Self::Real(real) => real.is_negative(),
        };
        let (size, power) = match self {
            Self::Integer(integer) => (integer.unsigned_abs().into(), 0),
            Self::Real(real) => real.decimal(),
        };
        let digits = if size == 0 {
            Vec::new()
        } else {
            size.to_string().into_bytes()
        };
        Decimal {
            negative,
            digits,
            power,
        }
    }

    /// As PRINT and STR$ give it: a blank stands for plus, and E notation has six digits at most.
    pub fn printed(self) -> Vec<u8> {
        let mut text = self.with_at_most(PRINTED_DIGITS);
        if text[0] != b'-' {
            text.insert(0, b' ');
        }
        text
    }

    /// As LIST and WRITE give it.
    pub fn written(self) -> Vec<u8> {
        self.with_at_most(usize::MAX)
    }

    fn with_at_most(self, digits_before_exponent: usize) -> Vec<u8> {
        let mut decimal = self.decimal();
        let places = decimal.digits.len() as i32;
        let whole = decimal.whole_digits();
        let too_large = decimal.power > 0;
        decimal.drop_trailing_zeros();
        let mut suffix = Vec::new();
        let too_small = -decimal.power > places;
        let point = if too_large || too_small {
            let carried = decimal.digits.len() > digits_before_exponent
                && decimal.fit(digits_before_exponent);
            decimal.digits.truncate(digits_before_exponent);
            suffix = exponent_suffix(whole - 1 + i32::from(carried));
            1
        } else {
            let length = decimal.digits.len() + decimal.power.max(0) as usize;
            decimal.digits.resize(length, b'0');
            decimal.prepend_zeros(1 - whole);
            whole.max(1) as usize
        };
        if point < decimal.digits.len() {
            decimal.digits.insert(point, b'.');
        }
        let mut text = decimal.digits;
        if decimal.negative {
            text.insert(0, b'-');
        }
        text.extend(suffix);
        text
    }
}
