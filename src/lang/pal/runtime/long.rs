//! The operators on long (A.2), and what they cost.

use std::borrow::Cow;
use std::cmp::Ordering;

use dashu_int::ops::{Abs, BitTest, DivRem, UnsignedAbs};
use dashu_int::{IBig, UBig};

use super::fault::{Fault, Ran};
use super::heap::{Budget, Value};
use super::int::{self, Word};
use crate::lang::pal::syntax::{Binary, Unary};

/// Fast multiplication, and so division and printing, need this many times their result as working room.
const WORKING_ROOM: u64 = 16;
/// Up to this many words in the shorter operand, they need none.
const SHORT: u64 = 32;
const DIGITS_PER_WORD: u64 = 19;

fn number(value: &Value) -> Cow<'_, IBig> {
    match value {
        Value::Big(big) => Cow::Borrowed(&big.content),
        Value::Small(small) => Cow::Owned(IBig::from(*small)),
        Value::Undefined | Value::Chain(_) => Cow::Owned(IBig::ZERO),
    }
}

fn owned(value: Value) -> IBig {
    if let Value::Big(big) = value {
        big.into_content()
    } else {
        number(&value).into_owned()
    }
}

fn words(value: &Value) -> u64 {
    value.bytes().div_ceil(8)
}

/// Admits `times` the work of multiplying numbers of so many words. A step is worth four products of words.
fn allow_product(budget: &mut Budget, first: u64, second: u64, times: u64) -> Ran {
    let (short, long) = (first.min(second).max(1), first.max(second));
    let steps = long
        .saturating_mul(short.min(SHORT * u64::from(short.ilog2() + 1)))
        .saturating_mul(times)
        / 4;
    budget.allow(
        (first + second) * 8 * if short > SHORT { WORKING_ROOM } else { 1 },
        steps,
    )
}

/// Admits a change between binary and decimal.
fn allow_conversion(budget: &mut Budget, words: u64) -> Ran {
    allow_product(
        budget,
        words / 2,
        words / 2,
        u64::from(words.max(2).ilog2()),
    )
}

pub(super) fn parse(digits: &str, budget: &mut Budget) -> Ran<Value> {
    allow_conversion(budget, digits.len() as u64 / DIGITS_PER_WORD)?;
    Ok(budget.long(digits.parse().unwrap_or_default()))
}

pub(super) fn decimal(value: &Value, budget: &mut Budget) -> Ran<String> {
    allow_conversion(budget, words(value))?;
    Ok(number(value).to_string())
}

pub(super) fn compare(left: &Value, right: &Value, budget: &mut Budget) -> Ran<Ordering> {
    if let (Value::Small(left), Value::Small(right)) = (left, right) {
        return Ok(left.cmp(right));
    }
    budget.allow(0, words(left).min(words(right)) / 4)?;
    Ok(number(left).cmp(&number(right)))
}

pub(super) fn digits(value: &Value, budget: &mut Budget) -> Ran<Word> {
    let big = match value {
        Value::Big(big) => &big.content,
        Value::Small(small) => {
            return Ok(small.unsigned_abs().checked_ilog10().unwrap_or(0) as Word + 1);
        }
        Value::Undefined | Value::Chain(_) => return Err(Fault::Undefined),
    };
    // The leading words settle it, unless the number is very near a power of ten.
    let limbs = big.as_sign_words().1;
    let (bits, skipped) = (
        dashu_int::Word::BITS as usize,
        limbs.len().saturating_sub(3),
    );
    let leading = limbs[skipped..]
        .iter()
        .rev()
        .fold(0.0, |sum, &limb| sum * 2f64.powi(bits as i32) + limb as f64);
    let estimate = leading.log10() + (skipped * bits) as f64 * std::f64::consts::LOG10_2;
    let count = int::in_range(estimate as i64).ok_or(Fault::Overflow)?;
    let exponent = if (estimate - estimate.round()).abs() > 1e-6 {
        count.into()
    } else {
        allow_product(budget, words(value) / 2, words(value) / 2, 2)?;
        big.ilog(&UBig::from(10u8)) as i64
    };
    int::in_range(exponent + 1).ok_or(Fault::Overflow)
}

/// All but `dig`.
pub(super) fn unary(operator: Unary, value: &Value, budget: &mut Budget) -> Ran<Value> {
    let sign = match number(value).as_ref().cmp(&IBig::ZERO) {
        Ordering::Less => -1,
        Ordering::Equal => 0,
        Ordering::Greater => 1,
    };
    Ok(match operator {
        Unary::Sgp | Unary::Sgn | Unary::Sign => Value::Small(int::unary(operator, sign).into()),
        Unary::Minus | Unary::Abs if operator == Unary::Minus || sign < 0 => {
            budget.allow(value.bytes(), words(value) / 4)?;
            budget.long(-number(value).into_owned())
        }
        _ => value.clone(),
    })
}

pub(super) fn scale(value: &Value, exponent: Word, budget: &mut Budget) -> Ran<Value> {
    let (number, places) = (number(value), exponent.unsigned_abs() as usize);
    // A decimal place takes more than three bits.
    if number.is_zero() || (exponent < 0 && 3 * places as u64 >= 64 * words(value)) {
        return Ok(Value::Small(0));
    }
    let power_words = places as u64 / DIGITS_PER_WORD + 1;
    allow_product(budget, power_words / 2, power_words / 2, 2)?;
    allow_product(
        budget,
        words(value),
        power_words,
        if exponent < 0 { 4 } else { 1 },
    )?;
    let power = IBig::from(10).pow(places);
    Ok(budget.long(if exponent < 0 {
        number.as_ref() / power
    } else {
        number.as_ref() * power
    }))
}

/// The common case: operands and result fit 64 bits, and nothing needs rounding.
#[inline(always)]
pub(super) fn small_arithmetic(operator: Binary, left: i64, right: i64) -> Option<i64> {
    match operator {
        Binary::Plus => left.checked_add(right),
        Binary::Minus => left.checked_sub(right),
        Binary::Times => left.checked_mul(right),
        Binary::Div if right > 0 => Some(left.div_euclid(right)),
        Binary::Mod if right > 0 => Some(left.rem_euclid(right)),
        _ => None,
    }
}

/// Refuses whatever [`arithmetic`] cannot do.
pub(super) fn admit(operator: Binary, left: &Value, right: &Value, budget: &mut Budget) -> Ran {
    let (left_words, right_words) = (words(left), words(right));
    match operator {
        Binary::Plus | Binary::Minus => budget.allow(
            8 * left_words.max(right_words),
            (left_words + right_words) / 4,
        ),
        Binary::Times => allow_product(budget, left_words, right_words, 1),
        Binary::Div | Binary::Over if matches!(right, Value::Small(0)) => {
            Err(Fault::DivisionByZero(operator))
        }
        _ => allow_product(
            budget,
            left_words.saturating_sub(right_words) + 1,
            right_words,
            4,
        ),
    }
}

/// Works in place if `left` is not shared.
pub(super) fn arithmetic(operator: Binary, left: Value, right: &Value) -> IBig {
    let (left, right) = (owned(left), number(right));
    let right = right.as_ref();
    match operator {
        Binary::Plus => left + right,
        Binary::Minus => left - right,
        Binary::Times => left * right,
        _ if right.is_zero() => left,
        _ => {
            let (mut quotient, mut remainder) = left.div_rem(right);
            if !remainder.is_zero() && remainder.sign() != right.sign() {
                (quotient, remainder) = (quotient - 1, remainder + right);
            }
            match operator {
                Binary::Mod => remainder,
                Binary::Div => quotient,
                _ => {
                    let is_odd = u8::from((&quotient).unsigned_abs().bit(0));
                    let rounds_up = (remainder.abs() << 1) + is_odd > right.abs();
                    quotient + u8::from(rounds_up)
                }
            }
        }
    }
}
