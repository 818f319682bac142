//! Reading numbers, and writing them without a template.

use crate::machine::cpc::firmware::real::Real;

/// Further digits only count towards the exponent.
const DIGITS_READ: u32 = 12;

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

pub(super) fn is_blank(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t' | b'\n')
}

pub(super) fn blanks(text: &[u8]) -> usize {
    text.iter().take_while(|&&byte| is_blank(byte)).count()
}

impl Scanner<'_> {
    fn take<T>(&mut self, judge: impl FnOnce(u8) -> Option<T>) -> Option<T> {
        let place = self.taken + blanks(&self.text[self.taken..]);
        let found = judge(self.text.get(place)?.to_ascii_uppercase())?;
        self.taken = place + 1;
        Some(found)
    }

    fn sign(&mut self, sign: u8) -> bool {
        self.take(|byte| (byte == sign).then_some(())).is_some()
    }

    fn digit(&mut self, radix: u32) -> Option<u32> {
        self.take(|byte| char::from(byte).to_digit(radix))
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
        ahead.sign(b'E').then_some(())?;
        let negative = !ahead.sign(b'+') && ahead.sign(b'-');
        let size = ahead
            .whole(10)
            .map(|size| if size < 100 { size as i32 } else { 127 })?;
        *self = ahead;
        Some(if negative { -size } else { size })
    }

    fn based(mut self) -> Option<Reading> {
        let radix = if !self.sign(b'H') && self.sign(b'X') {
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
        let (mut digits, mut power, mut has_point, mut has_digit) = (0i64, 0i32, false, false);
        loop {
            if let Some(digit) = self.digit(10) {
                has_digit = true;
                power = power.saturating_sub(has_point.into());
                if digits < 10i64.pow(DIGITS_READ - 1) {
                    digits = digits * 10 + i64::from(digit);
                } else {
                    power = power.saturating_add(1);
                }
            } else if !has_point && self.sign(b'.') {
                has_point = true;
            } else {
                break;
            }
        }
        let exponent = has_digit.then(|| self.exponent())?;
        let digits = if negative { -digits } else { digits };
        let number = match i16::try_from(digits) {
            Ok(integer) if !has_point && exponent.is_none() => Ok(Number::Integer(integer)),
            _ => {
                let power = power.saturating_add(exponent.unwrap_or(0)).clamp(-127, 127);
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
        let carried = rounds_up
            && self.digits.iter_mut().rev().all(|digit| {
                *digit = if *digit == b'9' { b'0' } else { *digit + 1 };
                *digit == b'0'
            });
        if carried {
            self.digits.insert(0, b'1');
        }
        carried
    }

    fn drop_trailing_zeros(&mut self) {
        while self.digits.pop_if(|digit| *digit == b'0').is_some() {
            self.power += 1;
        }
    }
}

pub(super) fn exponent_suffix(exponent: i32) -> Vec<u8> {
    format!("E{exponent:+03}").into_bytes()
}

impl Number {
    pub fn decimal(self) -> Decimal {
        let (negative, (size, power)) = match self {
            Self::Integer(integer) => (integer < 0, (integer.unsigned_abs().into(), 0)),
            Self::Real(real) => (real.is_negative(), real.decimal()),
        };
        Decimal {
            negative,
            digits: if size == 0 {
                Vec::new()
            } else {
                size.to_string().into_bytes()
            },
            power,
        }
    }

    /// As PRINT and STR$ give it: a blank stands for plus, and E notation has six digits at most.
    pub fn printed(self) -> Vec<u8> {
        let mut text = self.with_at_most(6);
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
        let (places, whole, too_large) = (
            decimal.digits.len() as i32,
            decimal.whole_digits(),
            decimal.power > 0,
        );
        decimal.drop_trailing_zeros();
        let mut suffix = Vec::new();
        let point = if too_large || -decimal.power > places {
            let carried = decimal.digits.len() > digits_before_exponent
                && decimal.fit(digits_before_exponent);
            decimal.digits.truncate(digits_before_exponent);
            suffix = exponent_suffix(whole - 1 + i32::from(carried));
            1
        } else {
            decimal
                .digits
                .resize(decimal.digits.len() + decimal.power.max(0) as usize, b'0');
            decimal
                .digits
                .splice(..0, std::iter::repeat_n(b'0', (1 - whole).max(0) as usize));
            whole.max(1) as usize
        };
        if point < decimal.digits.len() {
            decimal.digits.insert(point, b'.');
        }
        [
            if decimal.negative { &b"-"[..] } else { b"" },
            &decimal.digits,
            &suffix,
        ]
        .concat()
    }
}
