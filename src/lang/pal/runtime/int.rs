//! The operators on values that fit a word: int, and bool as 0 or 1 (A.2).

use std::cmp::Ordering;

use super::fault::Fault;
use crate::lang::pal::syntax::{Binary, INT_MAX, Unary};

/// An int, a bool, a label or [`UNDEFINED`].
pub(super) type Word = i32;

/// So large that any sum with it is out of range, and so small that none wraps round.
pub(super) const UNDEFINED: Word = 1 << 29;

#[inline(always)]
pub(super) fn in_range(value: i64) -> Option<Word> {
    (value.wrapping_add(INT_MAX.into()) as u64 <= 2 * INT_MAX as u64).then_some(value as Word)
}

#[inline(always)]
pub(super) fn defined(word: Word) -> Option<Word> {
    (word != UNDEFINED).then_some(word)
}

/// The quotient rounded down, and the remainder that goes with it. `divisor` is not 0.
#[inline(always)]
pub(super) fn floored(dividend: Word, divisor: Word) -> (Word, Word) {
    let (quotient, remainder) = (dividend / divisor, dividend % divisor);
    if remainder != 0 && (remainder ^ divisor) < 0 {
        (quotient - 1, remainder + divisor)
    } else {
        (quotient, remainder)
    }
}

#[inline(always)]
pub(super) fn holds(relation: Binary, order: Ordering) -> bool {
    match relation {
        Binary::Less => order.is_lt(),
        Binary::Greater => order.is_gt(),
        Binary::NotGreater => order.is_le(),
        Binary::NotLess => order.is_ge(),
        Binary::Equal => order.is_eq(),
        _ => order.is_ne(),
    }
}

/// The operand is defined.
#[inline]
pub(super) fn unary(operator: Unary, value: Word) -> Word {
    match operator {
        Unary::Plus => value,
        Unary::Minus => -value,
        Unary::Abs => value.abs(),
        Unary::Sgp => (value >> 31) | 1,
        Unary::Sgn => -((-value >> 31) | 1),
        Unary::Sign => value.signum(),
        Unary::Dig => value.unsigned_abs().checked_ilog10().unwrap_or(0) as Word + 1,
        Unary::Not => 1 - value,
    }
}

/// `None` for an undefined operand, a division by zero or an overflow: [`diagnose`] tells which.
#[inline(always)]
pub(super) fn binary(operator: Binary, left: Word, right: Word) -> Option<Word> {
    match operator {
        Binary::Plus => return in_range(i64::from(left) + i64::from(right)),
        Binary::Minus => return in_range(i64::from(defined(left)?) - i64::from(right)),
        _ => {}
    }
    let (left, right) = (defined(left)?, defined(right)?);
    match operator {
        Binary::Times => in_range(i64::from(left) * i64::from(right)),
        Binary::Scale => {
            let power = 10i64.pow(right.unsigned_abs().min(8));
            in_range(if right < 0 {
                i64::from(left) / power
            } else {
                i64::from(left) * power
            })
        }
        Binary::Mod if right == 0 => Some(left),
        Binary::Mod => Some(floored(left, right).1),
        Binary::Div | Binary::Over if right == 0 => None,
        Binary::Div => Some(floored(left, right).0),
        Binary::Over => {
            let (quotient, remainder) = floored(left, right);
            Some(quotient + Word::from(2 * remainder.abs() + (quotient & 1) > right.abs()))
        }
        Binary::And => Some(left & right),
        Binary::Or => Some(left | right),
        Binary::ImpliedBy => Some(Word::from(left >= right)),
        Binary::Implies => Some(Word::from(left <= right)),
        Binary::Equivalent => Some(Word::from(left == right)),
        relation => Some(holds(relation, left.cmp(&right)).into()),
    }
}

/// Why [`binary`] gave `None`.
pub(super) fn diagnose(operator: Binary, left: Word, right: Word) -> Fault {
    match operator {
        _ if left == UNDEFINED || right == UNDEFINED => Fault::Undefined,
        Binary::Div | Binary::Over => Fault::DivisionByZero(operator),
        _ => Fault::Overflow,
    }
}
