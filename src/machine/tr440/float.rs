//! Floating point: mantissa / 2^38 × 16^exponent, both in ones' complement. A double has 84 bits of mantissa.
//!
//! Results are computed exactly and rounded once, half away from zero. The rounding rule and the
//! all-zero word for 0 are conjecture.

use std::cmp::Ordering;

use dashu_int::ops::{BitTest, UnsignedAbs};
use dashu_int::{IBig, UBig};

use super::word::{Half, Tag, Word};

const LARGEST_EXPONENT: i32 = 127;
/// Enough quotient bits beyond the longest mantissa that cutting off the rest cannot change the rounding.
const QUOTIENT_BITS: usize = 96;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Precision {
    Single = 38,
    Double = 84,
}

/// `mantissa × 2^scale`, with no limit on either.
#[derive(Clone, Debug)]
pub(crate) struct Exact {
    mantissa: IBig,
    scale: i32,
}

/// A result in the machine's format.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Rounded {
    pub high: Word,
    /// +0 in single precision.
    pub low: Word,
    /// `None` for a zero, also one from underflow.
    pub exponent: Option<i32>,
    pub overflow: bool,
    pub inexact: bool,
}

pub(crate) fn exponent(word: Word) -> i32 {
    Half::from_parameter(word.bits() as u8).value()
}

pub(crate) fn mantissa(word: Word) -> i64 {
    let extended = (word.bits() << 16) as i64 >> 24;
    extended - (extended >> 63)
}

/// Keeps only 8 bits of an exponent that is out of range.
pub(crate) fn with_exponent(word: Word, exponent: i32) -> Word {
    word.with_bits(word.bits() & !0xFF | u64::from(Half::from_value(exponent).right_byte()))
}

pub(crate) fn compare(left: Word, right: Word) -> Ordering {
    Exact::single(left)
        .plus(&Exact::single(right).negated())
        .sign()
}

fn pack(negative: bool, magnitude: u64, exponent: i32) -> Word {
    let word = with_exponent(Word::new(Tag::Floating, magnitude << 8), exponent);
    if negative { word.negated() } else { word }
}

impl Exact {
    pub fn new(mantissa: impl Into<IBig>, scale: i32) -> Self {
        Self {
            mantissa: mantissa.into(),
            scale,
        }
    }

    pub fn single(word: Word) -> Self {
        Self::new(mantissa(word), 4 * exponent(word) - 38)
    }

    pub fn double(high: Word, low: Word) -> Self {
        Self::new(
            (i128::from(mantissa(high)) << 46) + i128::from(low.value()),
            4 * exponent(high) - 84,
        )
    }

    /// A number such as `3.14`, `.5E-3` or `1D10`; `None` if it is malformed or far out of range.
    pub fn parse(text: &str) -> Option<Self> {
        let (digits, power) = text.split_once(['E', 'D']).unwrap_or((text, "0"));
        let (whole, fraction) = digits.split_once('.').unwrap_or((digits, ""));
        let power = power
            .parse::<i32>()
            .ok()
            .filter(|power| power.unsigned_abs() < 2000 && digits.len() < 2000)?;
        let power = power - fraction.len() as i32;
        let number = Self::new(format!("{whole}{fraction}").parse::<UBig>().ok()?, 0);
        let factor = Self::new(UBig::from(10u8).pow(power.unsigned_abs() as usize), 0);
        if power < 0 {
            number.over(&factor)
        } else {
            Some(number.times(&factor))
        }
    }

    pub fn is_zero(&self) -> bool {
        self.mantissa.is_zero()
    }

    pub fn negated(self) -> Self {
        Self {
            mantissa: -self.mantissa,
            ..self
        }
    }

    pub fn plus(&self, other: &Self) -> Self {
        let scale = self.scale.min(other.scale);
        let aligned = |number: &Self| &number.mantissa << (number.scale - scale) as usize;
        Self::new(aligned(self) + aligned(other), scale)
    }

    pub fn times(&self, other: &Self) -> Self {
        Self::new(&self.mantissa * &other.mantissa, self.scale + other.scale)
    }

    /// `None` for a division by zero.
    pub fn over(&self, divisor: &Self) -> Option<Self> {
        let shift = QUOTIENT_BITS + divisor.mantissa.bit_len();
        (!divisor.is_zero()).then(|| {
            Self::new(
                (&self.mantissa << shift) / &divisor.mantissa,
                self.scale - divisor.scale - shift as i32,
            )
        })
    }

    pub fn sign(&self) -> Ordering {
        self.mantissa.cmp(&IBig::ZERO)
    }

    /// Normalises and rounds.
    pub fn round(&self, precision: Precision) -> Rounded {
        let length = (&self.mantissa).unsigned_abs().bit_len() as i32 + self.scale;
        self.round_at(precision, (length + 3).div_euclid(4), true)
    }

    /// Cuts off at a given exponent, as AU and SBU do; raises the exponent only if the mantissa does not fit.
    pub fn unnormalised(&self, exponent: i32) -> Rounded {
        self.round_at(Precision::Single, exponent, false)
    }

    fn round_at(&self, precision: Precision, exponent: i32, normalised: bool) -> Rounded {
        let magnitude = (&self.mantissa).unsigned_abs();
        let dropped = 4 * exponent - precision as i32 - self.scale;
        let inexact = magnitude
            .trailing_zeros()
            .is_some_and(|zeros| (zeros as i32) < dropped);
        let kept = match usize::try_from(dropped) {
            Ok(dropped @ 1..) => ((magnitude >> (dropped - 1)) + u8::from(normalised)) >> 1,
            _ => magnitude << dropped.unsigned_abs() as usize,
        };
        let kept = match u128::try_from(&kept) {
            Ok(kept) if kept >> precision as u32 == 0 => kept,
            _ => return self.round_at(precision, exponent + 1, normalised),
        };
        if normalised && (kept == 0 || exponent < -LARGEST_EXPONENT) {
            return Rounded {
                high: pack(false, 0, 0),
                low: Word::ZERO,
                exponent: None,
                overflow: false,
                inexact,
            };
        }
        let negative = self.sign() == Ordering::Less && kept != 0;
        let (high, low) = match precision {
            Precision::Single => (kept as u64, Word::ZERO),
            Precision::Double => {
                let low = Word::new(Tag::Fixed, kept as u64 & Word::LARGEST as u64);
                (
                    (kept >> 46) as u64,
                    if negative { low.negated() } else { low },
                )
            }
        };
        let overflow = exponent > LARGEST_EXPONENT;
        Rounded {
            high: pack(negative, high, exponent),
            low,
            exponent: Some(exponent),
            overflow,
            inexact,
        }
    }

    /// The words of a constant; `None` if the machine cannot hold it.
    pub fn constant(&self, precision: Precision) -> Option<(Word, Word)> {
        let rounded = self.round(precision);
        (!rounded.overflow && rounded.exponent.is_some() != self.is_zero())
            .then_some((rounded.high, rounded.low))
    }
}
