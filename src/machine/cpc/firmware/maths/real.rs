//! Five-byte reals with the firmware's rounding.
//!
//! In memory a real is four bytes of mantissa, the lowest first, and an exponent byte. Its value is
//! 0.1mmm... (binary) x 2^(exponent - BIAS), and the sign takes the place of the leading 1.
//!
//! A zero has the exponent 0 and any mantissa. The firmware works in place, so a zero result keeps the mantissa of
//! the operand that it overwrote. Here that operand is `self`, and PEEK shows the same leftovers.

use std::cmp::Ordering;

const SIGN: u64 = 1 << 31;
const MANTISSA: u64 = 0xFFFF_FFFF;
/// The exponent of the numbers from 0.5 up to 1.
const BIAS: i32 = 128;
/// The exponent at which the mantissa, read as an integer, is the value.
const INTEGER_EXPONENT: i32 = 160;

/// The exponent byte above the stored mantissa, whose top bit is the sign.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Real(u64);

/// Why an operation failed. BASIC may go on after the first two with the largest number of that sign.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum MathError {
    Overflow { negative: bool },
    DivisionByZero { negative: bool },
    Domain,
}

/// The result of an operation on reals.
pub(crate) type Computed = Result<Real, MathError>;

impl Real {
    pub const ZERO: Self = Self(0);
    pub const HALF: Self = Self(0x80_0000_0000);
    pub const ONE: Self = Self(0x81_0000_0000);
    pub const PI: Self = Self(0x82_490F_DAA2);

    /// From ten hex digits, the exponent byte first.
    pub const fn from_bits(bits: u64) -> Self {
        Self(bits & 0xFF_FFFF_FFFF)
    }

    /// From the exponent byte and the four bytes below it.
    #[inline(always)]
    pub const fn from_parts(exponent: u8, stored_mantissa: u32) -> Self {
        Self((exponent as u64) << 32 | stored_mantissa as u64)
    }

    /// From the bytes in memory order.
    #[inline(always)]
    pub fn from_bytes(bytes: [u8; 5]) -> Self {
        let [mantissa @ .., exponent] = bytes;
        Self::from_parts(exponent, u32::from_le_bytes(mantissa))
    }

    /// In memory order.
    #[inline(always)]
    pub fn bytes(self) -> [u8; 5] {
        let [a, b, c, d] = self.stored_mantissa().to_le_bytes();
        [a, b, c, d, self.exponent()]
    }

    /// About 1.7E+38, with either sign.
    pub fn largest(negative: bool) -> Self {
        Self(0xFF_7FFF_FFFF | (u64::from(negative) * SIGN))
    }

    /// Rounds to 32 bits.
    #[inline(always)]
    pub fn from_integer(value: i64) -> Self {
        if value == 0 {
            return Self::ZERO;
        }
        let shift = value.unsigned_abs().leading_zeros();
        let exponent = INTEGER_EXPONENT + 32 - shift as i32;
        Self(Self::rounded(exponent, value.unsigned_abs() << shift) | (u64::from(value < 0) * SIGN))
    }

    #[inline(always)]
    pub fn exponent(self) -> u8 {
        (self.0 >> 32) as u8
    }

    /// With the sign in its top bit.
    #[inline(always)]
    pub fn stored_mantissa(self) -> u32 {
        self.0 as u32
    }

    /// With its leading 1.
    #[inline(always)]
    fn mantissa(self) -> u64 {
        self.0 & MANTISSA | SIGN
    }

    #[inline(always)]
    pub fn with_exponent(self, exponent: u8) -> Self {
        Self::from_parts(exponent, self.stored_mantissa())
    }

    #[inline(always)]
    pub fn is_zero(self) -> bool {
        self.0 <= MANTISSA
    }

    #[inline(always)]
    pub fn is_negative(self) -> bool {
        self.0 & SIGN != 0 && !self.is_zero()
    }

    #[inline(always)]
    pub fn negated(self) -> Self {
        Self(self.0 ^ SIGN)
    }

    pub fn abs(self) -> Self {
        if self.is_negative() {
            self.negated()
        } else {
            self
        }
    }

    /// By value, so that all zeros are equal.
    #[inline(always)]
    pub fn compare(self, other: Self) -> Ordering {
        self.rank().cmp(&other.rank())
    }

    /// An integer that rises with the value.
    #[inline(always)]
    fn rank(self) -> i64 {
        if self.is_zero() {
            0
        } else {
            self.signed((self.0 | SIGN) as i64)
        }
    }

    /// The bits, without sign, of a mantissa whose top bit is bit 63. Halves go away from zero.
    #[inline(always)]
    fn rounded(exponent: i32, wide: u64) -> u64 {
        let mantissa = ((wide >> 31) + 1) >> 1;
        // A carry out of the mantissa lands in the exponent, where it belongs.
        (((exponent as u64) << 32) + mantissa) & !SIGN
    }

    /// Rounds a normalised result. One that is too small becomes zero.
    #[inline(always)]
    fn result(self, sign: u64, exponent: i32, wide: u64) -> Computed {
        if exponent <= 0 {
            return Ok(self.with_exponent(0));
        }
        let bits = Self::rounded(exponent, wide);
        if bits >> 32 > u8::MAX.into() {
            return Err(MathError::Overflow {
                negative: sign != 0,
            });
        }
        Ok(Self(bits | sign))
    }

    /// The smaller operand keeps eight bits below the larger one's mantissa and loses the rest.
    #[inline(always)]
    pub fn plus(self, other: Self) -> Computed {
        if other.is_zero() {
            return Ok(self);
        }
        let mut large = self;
        let mut small = other;
        if large.0 | SIGN < small.0 | SIGN {
            std::mem::swap(&mut large, &mut small);
        }
        let distance = large.exponent() - small.exponent();
        if distance > 32 || small.is_zero() {
            return Ok(large);
        }
        let first = large.mantissa() << 8;
        let second = (small.mantissa() << 8) >> distance;
        let sum = if (self.0 ^ other.0) & SIGN == 0 {
            first + second
        } else {
            first - second
        };
        if sum == 0 {
            return Ok(Self::ZERO);
        }
        let shift = sum.leading_zeros();
        self.result(
            large.0 & SIGN,
            i32::from(large.exponent()) + 24 - shift as i32,
            sum << shift,
        )
    }

    #[inline(always)]
    pub fn minus(self, other: Self) -> Computed {
        self.plus(other.negated())
    }

    #[inline(always)]
    pub fn times(self, other: Self) -> Computed {
        if self.is_zero() || other.is_zero() {
            return Ok(self.with_exponent(0));
        }
        let product = self.mantissa() * other.mantissa();
        // One place at most is needed to bring a 1 to the top.
        let shift = (!product >> 63) as i32;
        let exponent = i32::from(self.exponent()) + i32::from(other.exponent()) - BIAS - shift;
        self.result((self.0 ^ other.0) & SIGN, exponent, product << shift)
    }

    #[inline(always)]
    pub fn divided_by(self, divisor: Self) -> Computed {
        if divisor.is_zero() {
            return Err(MathError::DivisionByZero {
                negative: self.0 & SIGN != 0,
            });
        }
        if self.is_zero() {
            return Ok(self);
        }
        let dividend = self.mantissa() << 32;
        let quotient = dividend / divisor.mantissa();
        let remainder = dividend % divisor.mantissa();
        let sign = (self.0 ^ divisor.0) & SIGN;
        let exponent = i32::from(self.exponent()) - i32::from(divisor.exponent()) + BIAS;
        if quotient > MANTISSA {
            return self.result(sign, exponent + 1, quotient << 31);
        }
        let rounding_bit = u64::from(remainder * 2 >= divisor.mantissa());
        self.result(sign, exponent, quotient << 32 | rounding_bit << 31)
    }

    /// Multiplies by a power of ten, at most 10^13 at a time.
    pub fn scaled(mut self, power: i32) -> Computed {
        let mut left = power.unsigned_abs();
        while left > 0 {
            let now = left.min(13);
            let factor = Self::from_integer(10i64.pow(now));
            self = if power > 0 {
                self.times(factor)?
            } else {
                self.divided_by(factor)?
            };
            left -= now;
        }
        Ok(self)
    }

    /// The size without sign as whole part and 32 bits of fraction; `None` from 2^32 up.
    #[inline(always)]
    fn split(self) -> Option<(i64, u32)> {
        let shift = u32::try_from(INTEGER_EXPONENT - i32::from(self.exponent())).ok()?;
        // A tiny number keeps one bit of fraction, so that it still counts as not whole.
        let fixed = if shift < 64 {
            (self.mantissa() << 32) >> shift
        } else {
            u64::from(!self.is_zero())
        };
        Some(((fixed >> 32) as i64, fixed as u32))
    }

    #[inline(always)]
    fn signed(self, size: i64) -> i64 {
        if self.0 & SIGN == 0 { size } else { -size }
    }

    /// The nearest integer, halves away from zero; `None` from 2^32 up, as for the two below.
    #[inline(always)]
    pub fn nearest(self) -> Option<i64> {
        self.split()
            .map(|(whole, fraction)| self.signed(whole + i64::from(fraction >> 31)))
    }

    /// The integer towards zero.
    pub fn truncated(self) -> Option<i64> {
        self.split().map(|(whole, _)| self.signed(whole))
    }

    /// The integer below.
    pub fn floor(self) -> Option<i64> {
        self.split().map(|(whole, fraction)| {
            self.signed(whole + i64::from(fraction != 0 && self.is_negative()))
        })
    }

    /// The value, if it is a whole number below 2^32.
    pub fn whole(self) -> Option<i64> {
        self.split()
            .and_then(|(whole, fraction)| (fraction == 0).then(|| self.signed(whole)))
    }

    /// The size as up to nine digits, and the power of ten by which to multiply them.
    pub fn decimal(self) -> (u64, i32) {
        // 3,124,999.98 and 999,999,999.5.
        const FEWEST: Real = Real::from_bits(0x96_3EBC_1FF0);
        const TOO_MANY: Real = Real::from_bits(0x9E_6E6B_27FE);
        if self.is_zero() {
            return (0, 0);
        }
        // 77/256 is about the logarithm of 2.
        let mut power = (((i32::from(self.exponent()) - BIAS) * 77) >> 8) - 9;
        // Each step brings the number nearer to 10^9, so none can overflow.
        let step = |real: Self, power| real.scaled(power).unwrap_or(FEWEST);
        let mut size = step(self.abs(), -power);
        while size.compare(FEWEST).is_lt() {
            size = step(size, 1);
            power -= 1;
        }
        while size.compare(TOO_MANY).is_ge() {
            size = step(size, -1);
            power += 1;
        }
        (size.nearest().unwrap_or(0).unsigned_abs(), power)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn exact(real: Real) -> f64 {
        real.signed(real.mantissa() as i64) as f64
            * 2f64.powi(i32::from(real.exponent()) - INTEGER_EXPONENT)
    }

    #[test]
    fn results_lie_within_half_a_unit_of_binary64_arithmetic() {
        let mut random = fastrand::Rng::with_seed(464);
        for _ in 0..20_000 {
            let a = Real::from_parts(random.u8(100..156), random.u32(..));
            let b = Real::from_parts(random.u8(100..156), random.u32(..));
            let x = exact(a);
            let y = exact(b);
            // The sum may lose a further 1/256 of the larger operand's unit.
            let lost = x.abs().max(y.abs()) * 2f64.powi(-39);
            for (ours, theirs, slack) in [
                (a.times(b), x * y, 0.0),
                (a.divided_by(b), x / y, 0.0),
                (a.plus(b), x + y, lost),
            ] {
                let ours = ours.unwrap();
                let half_unit = 2f64.powi(i32::from(ours.exponent()) - INTEGER_EXPONENT - 1);
                assert!(
                    (exact(ours) - theirs).abs() <= half_unit * 1.000_001 + slack,
                    "{a:X?} {b:X?}"
                );
            }
            assert_eq!(a.compare(b), x.total_cmp(&y));
            assert_eq!(a.floor(), Some(x.floor() as i64));
            assert_eq!(a.nearest(), Some(x.round() as i64));
        }
    }

    #[test]
    fn rounding_up_carries_into_the_exponent() {
        assert_eq!(
            Real::from_integer((1 << 33) - 1),
            Real::from_bits(0xA2_0000_0000)
        );
        let half_unit = Real::from_bits(0xDF_0000_0000);
        assert_eq!(
            Real::largest(false).plus(half_unit),
            Err(MathError::Overflow { negative: false })
        );
    }
}
