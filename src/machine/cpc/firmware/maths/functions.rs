//! The functions and random numbers of the maths pack.
//!
//! The five-byte constants below are the firmware's own, and the steps come in the firmware's order,
//! because results cannot agree to the last bit otherwise: every step is a rounded five-byte
//! operation. Both were learnt from the annotated disassembly in Bread80/CPC6128-Firmware-Source,
//! and are checked against 1,040 results recorded from the ROMs.

use super::real::{Computed, MathError, Real};

/// The unit of the trigonometric functions.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Angle {
    #[default]
    Radians,
    Degrees,
}

const HALF_PI: Real = Real::from_bits(0x81_490F_DAA2);

const SQRT_HALF: Real = Real::from_bits(0x80_3504_F334);
const LN_2: Real = Real::from_bits(0x80_3172_17F8);
const LOG10_2: Real = Real::from_bits(0x7F_1A20_9A85);
const LOG2_E: Real = Real::from_bits(0x81_38AA_3B29);
const EXP_OVERFLOWS_AT: Real = Real::from_bits(0x87_300F_33C7);
const EXP_VANISHES_BELOW: Real = Real::from_bits(0x87_B172_17F8);
const RADIANS_PER_DEGREE: Real = Real::from_bits(0x7B_0EFA_3513);
const DEGREES_PER_RADIAN: Real = Real::from_bits(0x86_652E_E0D3);
const HALF_TURNS_PER_DEGREE: Real = Real::from_bits(0x79_360B_60B6);
const HALF_TURNS_PER_RADIAN: Real = Real::from_bits(0x7F_22F9_836E);

// The coefficients of polynomials, from the highest power down.
/// The binary logarithm of x, in odd powers of (x - 1) / (x + 1).
const LOG2_SERIES: [u64; 4] = [
    0x7F_5E57_4B4C,
    0x80_139B_080D,
    0x80_7638_9323,
    0x82_38AA_3B20,
];
/// The even and the odd part of a rational approximation to 2^x.
const EXP2_EVEN_SERIES: [u64; 3] = [0x73_0FEB_32F4, 0x7B_52D5_B808, 0x80_0000_0000];
const EXP2_ODD_SERIES: [u64; 2] = [0x78_01DE_6009, 0x7E_3172_17F8];
/// The sine, in odd powers of quarter turns.
const SINE_SERIES: [u64; 6] = [
    0x6E_E61A_2D1B,
    0x74_2807_FBF8,
    0x79_9968_8901,
    0x7D_2335_DFE1,
    0x80_A55D_E728,
    0x81_490F_DAA2,
];
/// The arc tangent up to 1, in odd powers.
const ARCTAN_SERIES: [u64; 11] = [
    0x77_0F03_C1FF,
    0x79_EBE8_FC83,
    0x7B_3678_CA6F,
    0x7C_B5B0_3ED5,
    0x7D_098B_C1B0,
    0x7D_B432_E8AF,
    0x7D_6265_6C74,
    0x7E_9237_F5D1,
    0x7E_4CCB_C37A,
    0x7F_AAAA_A783,
    0x80_7FFF_FFFE,
];

// Up to these exponent bytes, an argument is too small for its series to matter.
const TINY_FOR_EXP: u8 = 0x61;
const TINY_HALF_TURNS: u8 = 0x68;
const TINY_RADIANS: u8 = 0x70;
const TINY_DEGREES: u8 = 0x76;

/// Whole exponents of a smaller size are worked out by multiplying.
const MAX_MULTIPLIED_POWER: i64 = 39;

/// Horner's rule.
fn polynomial(x: Real, coefficients: &[u64]) -> Computed {
    let mut sum = Real::from_bits(coefficients[0]);
    for &coefficient in &coefficients[1..] {
        sum = sum.times(x)?.plus(Real::from_bits(coefficient))?;
    }
    Ok(sum)
}

fn odd_polynomial(x: Real, coefficients: &[u64]) -> Computed {
    polynomial(x.times(x)?, coefficients)?.times(x)
}

/// The nearest integer, which must fit 16 bits, and what is left over.
fn reduce(x: Real) -> Result<(i64, Real), MathError> {
    let whole = x
        .nearest()
        .filter(|whole| whole.abs() <= 0xFFFF)
        .ok_or(MathError::Domain)?;
    Ok((whole, x.minus(Real::from_integer(whole))?))
}

fn binary_logarithm(x: Real) -> Computed {
    if x.is_zero() || x.is_negative() {
        return Err(MathError::Overflow { negative: true });
    }
    let below_root = x
        .with_exponent(Real::HALF.exponent())
        .compare(SQRT_HALF)
        .is_lt();
    let near_one = x.with_exponent(Real::HALF.exponent() + u8::from(below_root));
    let twos = i64::from(x.exponent()) - i64::from(near_one.exponent());
    let ratio = near_one
        .minus(Real::ONE)?
        .divided_by(near_one.plus(Real::ONE)?)?;
    odd_polynomial(ratio, &LOG2_SERIES)?.plus(Real::from_integer(twos))
}

/// The natural logarithm.
pub(crate) fn log(x: Real) -> Computed {
    binary_logarithm(x)?.times(LN_2)
}

/// The logarithm to base 10.
pub(crate) fn log10(x: Real) -> Computed {
    binary_logarithm(x)?.times(LOG10_2)
}

/// e to the power of `x`.
pub(crate) fn exp(x: Real) -> Computed {
    if x.exponent() <= TINY_FOR_EXP {
        return Ok(Real::ONE);
    }
    if x.compare(EXP_OVERFLOWS_AT).is_ge() {
        return Err(MathError::Overflow { negative: false });
    }
    if x.compare(EXP_VANISHES_BELOW).is_lt() {
        return Ok(x.with_exponent(0));
    }
    let (twos, rest) = reduce(x.times(LOG2_E)?)?;
    let square = rest.times(rest)?;
    let even = polynomial(square, &EXP2_EVEN_SERIES)?;
    let odd = polynomial(square, &EXP2_ODD_SERIES)?.times(rest)?;
    let half = odd.divided_by(even.minus(odd)?)?.plus(Real::HALF)?;
    Ok(half.with_exponent((i64::from(half.exponent()) + twos + 1) as u8))
}

/// The square root.
pub(crate) fn sqr(x: Real) -> Computed {
    power(x, Real::HALF)
}

/// A negative base needs a whole exponent.
pub(crate) fn power(base: Real, exponent: Real) -> Computed {
    if exponent.is_zero() {
        return Ok(Real::ONE);
    }
    if base.is_zero() {
        return if exponent.is_negative() {
            Err(MathError::DivisionByZero { negative: false })
        } else {
            Ok(base)
        };
    }
    let whole = exponent.whole();
    let negative = base.is_negative() && whole.ok_or(MathError::Domain)? % 2 != 0;
    let size = match whole {
        Some(count) if count.abs() < MAX_MULTIPLIED_POWER => {
            match repeated_product(base.abs(), count.unsigned_abs()) {
                Ok(product) if count < 0 => Real::ONE.divided_by(product)?,
                Ok(product) => product,
                Err(_) if count < 0 => return Ok(Real::ZERO),
                Err(_) => return Err(MathError::Overflow { negative }),
            }
        }
        _ => exp(log(base.abs())?.times(exponent)?)?,
    };
    Ok(if negative { size.negated() } else { size })
}

/// Square and multiply, from the top bit down.
fn repeated_product(base: Real, count: u64) -> Computed {
    let mut product = base;
    for bit in (0..count.ilog2()).rev() {
        product = product.times(product)?;
        if count >> bit & 1 == 1 {
            product = product.times(base)?;
        }
    }
    Ok(product)
}

impl Angle {
    fn is_tiny(self, x: Real) -> bool {
        match self {
            Self::Degrees => x.exponent() <= TINY_DEGREES,
            Self::Radians => x.exponent() <= TINY_RADIANS,
        }
    }

    fn half_turns(self, x: Real) -> Computed {
        match self {
            Self::Degrees => x.times(HALF_TURNS_PER_DEGREE),
            Self::Radians => x.times(HALF_TURNS_PER_RADIAN),
        }
    }

    /// The sine.
    pub fn sin(self, x: Real) -> Computed {
        if !self.is_tiny(x) {
            return sine_of_half_turns(self.half_turns(x)?);
        }
        match self {
            Self::Degrees => x.times(RADIANS_PER_DEGREE),
            Self::Radians => Ok(x),
        }
    }

    /// The cosine.
    pub fn cos(self, x: Real) -> Computed {
        if self.is_tiny(x) {
            return Ok(Real::ONE);
        }
        sine_of_half_turns(self.half_turns(x.abs())?.plus(Real::HALF)?)
    }

    /// The tangent.
    pub fn tan(self, x: Real) -> Computed {
        let cosine = self.cos(x)?;
        self.sin(x)?.divided_by(cosine)
    }

    /// The arc tangent.
    pub fn atn(self, x: Real) -> Computed {
        let radians = if x.exponent() <= TINY_RADIANS {
            x.abs()
        } else if x.exponent() < Real::ONE.exponent() {
            odd_polynomial(x.abs(), &ARCTAN_SERIES)?
        } else {
            let reciprocal = Real::ONE.divided_by(x.abs())?;
            HALF_PI.minus(odd_polynomial(reciprocal, &ARCTAN_SERIES)?)?
        };
        let size = match self {
            Self::Degrees => radians.times(DEGREES_PER_RADIAN)?,
            Self::Radians => radians,
        };
        Ok(if x.is_negative() {
            size.negated()
        } else {
            size
        })
    }
}

fn sine_of_half_turns(x: Real) -> Computed {
    let (half_turns, rest) = reduce(x)?;
    let rest = if half_turns % 2 == 0 {
        rest
    } else {
        rest.negated()
    };
    if rest.exponent() <= TINY_HALF_TURNS {
        return Ok(rest.with_exponent(0));
    }
    let quarter_turns = rest.with_exponent(rest.exponent() + 1);
    odd_polynomial(quarter_turns, &SINE_SERIES)
}

/// The state of the generator of random numbers.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Random(pub u32);

impl Random {
    const FIRST_STATE: u32 = 0x8965_6C07;
    const LOW_FACTOR: u32 = 0x8965;
    const HIGH_FACTOR: u32 = 0xF56C;
    const INCREMENT: u32 = 0x6C07_8965;

    /// The state after RANDOMIZE. The exponent of the seed does not count.
    pub fn seeded(seed: Real) -> Self {
        if seed.is_zero() {
            return Self(Self::FIRST_STATE);
        }
        Self(Self::FIRST_STATE ^ seed.stored_mantissa())
    }

    /// The next number, from 0 up to 1.
    pub fn draw(&mut self) -> Real {
        let low = (self.0 & 0xFFFF) * Self::LOW_FACTOR;
        let high = (self.0 >> 16) * Self::HIGH_FACTOR;
        self.0 = low.wrapping_add(high << 16).wrapping_add(Self::INCREMENT);
        self.last()
    }

    /// The number that was drawn last: the state divided by 2^32.
    pub fn last(self) -> Real {
        let whole = Real::from_integer(self.0.into());
        whole.with_exponent(whole.exponent().saturating_sub(32))
    }
}
