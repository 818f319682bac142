//! Floating numbers. Their form and range are attested; rounding, underflow and the form of zero are **conjecture**.

use std::cmp::Ordering;
use std::fmt;

/// The value is 0.`mantissa` × 10^`exponent`, with 11 digits of mantissa. Zero has the exponent −50.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Float {
    pub is_negative: bool,
    pub mantissa: u64,
    pub exponent: i32,
}

impl Float {
    pub const DIGITS: u32 = 11;
    pub const BIAS: i32 = 50;
    pub const LARGEST_EXPONENT: i32 = 49;
    pub const ZERO: Self = Self {
        is_negative: false,
        mantissa: 0,
        exponent: -Self::BIAS,
    };
    /// An integer of 11 digits times this power of ten still fits an `i128`.
    const ROOM: i32 = 24;

    /// `integer` × 10^`power`, rounded half away from zero. The exponent may be out of range.
    pub fn new(integer: i128, power: i32) -> Self {
        let magnitude = integer.unsigned_abs();
        let Some(length) = magnitude.checked_ilog10().map(|log| log + 1) else {
            return Self::ZERO;
        };
        let mantissa = match length.checked_sub(Self::DIGITS) {
            None | Some(0) => magnitude * 10u128.pow(Self::DIGITS - length),
            Some(excess) => (magnitude + 5 * 10u128.pow(excess - 1)) / 10u128.pow(excess),
        } as u64;
        let carries = mantissa == 10u64.pow(Self::DIGITS);
        Self {
            is_negative: integer < 0,
            mantissa: if carries { mantissa / 10 } else { mantissa },
            exponent: power.saturating_add(length as i32 + i32::from(carries)),
        }
    }

    pub fn is_in_range(self) -> bool {
        self.mantissa == 0 || self.exponent.unsigned_abs() <= Self::LARGEST_EXPONENT.unsigned_abs()
    }

    /// The value as an integer and a power of ten.
    fn parts(self) -> (i128, i32) {
        let magnitude = i128::from(self.mantissa);
        (
            if self.is_negative {
                -magnitude
            } else {
                magnitude
            },
            self.exponent - Self::DIGITS as i32,
        )
    }

    pub fn normalised(self) -> Self {
        let (integer, power) = self.parts();
        Self::new(integer, power)
    }

    pub(super) fn negated(self) -> Self {
        Self {
            is_negative: !self.is_negative,
            ..self
        }
    }

    pub(super) fn plus(self, other: Self) -> Self {
        let (large, small) = if self.exponent >= other.exponent {
            (self, other)
        } else {
            (other, self)
        };
        match large.exponent - small.exponent {
            _ if large.mantissa == 0 => small.normalised(),
            gap @ ..=Self::ROOM => Self::new(
                large.parts().0 * 10i128.pow(gap as u32) + small.parts().0,
                small.parts().1,
            ),
            _ => large.normalised(),
        }
    }

    pub(super) fn times(self, other: Self) -> Self {
        Self::new(
            self.parts().0 * other.parts().0,
            self.parts().1 + other.parts().1,
        )
    }

    pub(super) fn over(self, other: Self) -> Option<Self> {
        let quotient =
            (self.parts().0 * 10i128.pow(Self::ROOM as u32)).checked_div(other.parts().0)?;
        Some(Self::new(
            quotient,
            self.exponent - other.exponent - Self::ROOM,
        ))
    }

    pub(super) fn compare(self, other: Self) -> Ordering {
        self.plus(other.negated()).parts().0.cmp(&0)
    }

    /// The whole part; `None` if it is far beyond any fixed number.
    pub(super) fn truncated(self) -> Option<i128> {
        match self.parts() {
            (0, _) => Some(0),
            (integer, power @ ..0) => {
                Some(integer / 10i128.pow(power.unsigned_abs().min(Self::DIGITS)))
            }
            (integer, power) => (power <= Self::ROOM).then(|| integer * 10i128.pow(power as u32)),
        }
    }

    /// Without an exponent, rounded to so many places.
    pub(super) fn decimal(self, places: usize) -> String {
        let digits = match self.parts().1 + places as i32 {
            _ if self.mantissa == 0 => String::new(),
            zeros @ 0.. => format!("{}{}", self.mantissa, "0".repeat(zeros as usize)),
            cut => {
                let unit = 10u64.pow(cut.unsigned_abs().min(Self::DIGITS + 1));
                ((self.mantissa + unit / 2) / unit).to_string()
            }
        };
        let digits = format!("{digits:0>width$}", width = places + 1);
        let (whole, fraction) = digits.split_at(digits.len() - places);
        let sign = if self.is_negative && digits.contains(|digit| digit != '0') {
            "-"
        } else {
            ""
        };
        format!(
            "{sign}{whole}{}{fraction}",
            if places > 0 { "." } else { "" }
        )
    }
}

/// As the manual's introduction writes it: `+22222222222/51`.
impl fmt::Display for Float {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let sign = if self.is_negative { '-' } else { '+' };
        write!(
            f,
            "{sign}{:011}/{:02}",
            self.mantissa,
            self.exponent + Self::BIAS
        )
    }
}
