//! The firmware's functions and random numbers. Every step is a rounded five-byte operation, so the order matters.

use super::real::{Computed, MathError, Real};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Angle {
    #[default]
    Radians,
    Degrees,
}

const HALF_PI: Real = Real::from_bits(0x81_490F_DAA2);

/// Horner's rule, from the highest power down.
fn polynomial(x: Real, highest: u64, lower: &[u64]) -> Computed {
    lower
        .iter()
        .try_fold(Real::from_bits(highest), |sum, &next| {
            sum.times(x)?.plus(Real::from_bits(next))
        })
}

fn odd_polynomial(x: Real, highest: u64, lower: &[u64]) -> Computed {
    polynomial(x.times(x)?, highest, lower)?.times(x)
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
        .with_exponent(0x80)
        .compare(Real::from_bits(0x80_3504_F334))
        .is_lt();
    let near_one = x.with_exponent(0x80 + u8::from(below_root));
    let twos = i64::from(x.exponent()) - i64::from(near_one.exponent());
    let ratio = near_one.minus(Real::ONE)?.over(near_one.plus(Real::ONE)?)?;
    odd_polynomial(
        ratio,
        0x7F_5E57_4B4C,
        &[0x80_139B_080D, 0x80_7638_9323, 0x82_38AA_3B20],
    )?
    .plus(Real::from_integer(twos))
}

pub(crate) fn log(x: Real) -> Computed {
    binary_logarithm(x)?.times(Real::from_bits(0x80_3172_17F8))
}

pub(crate) fn log10(x: Real) -> Computed {
    binary_logarithm(x)?.times(Real::from_bits(0x7F_1A20_9A85))
}

pub(crate) fn exp(x: Real) -> Computed {
    if x.exponent() <= 0x61 {
        return Ok(Real::ONE);
    }
    if x.compare(Real::from_bits(0x87_300F_33C7)).is_ge() {
        return Err(MathError::Overflow { negative: false });
    }
    if x.compare(Real::from_bits(0x87_B172_17F8)).is_lt() {
        return Ok(x.with_exponent(0));
    }
    let (twos, rest) = reduce(x.times(Real::from_bits(0x81_38AA_3B29))?)?;
    let square = rest.times(rest)?;
    let even = polynomial(square, 0x73_0FEB_32F4, &[0x7B_52D5_B808, 0x80_0000_0000])?;
    let odd = polynomial(square, 0x78_01DE_6009, &[0x7E_3172_17F8])?.times(rest)?;
    let half = odd.over(even.minus(odd)?)?.plus(Real::HALF)?;
    Ok(half.with_exponent((i64::from(half.exponent()) + twos + 1) as u8))
}

pub(crate) fn sqr(x: Real) -> Computed {
    power(x, Real::HALF)
}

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
        Some(count) if count.abs() < 39 => match repeated_product(base.abs(), count.unsigned_abs())
        {
            Ok(product) if count < 0 => Real::ONE.over(product)?,
            Ok(product) => product,
            Err(_) if count < 0 => return Ok(Real::ZERO),
            Err(_) => return Err(MathError::Overflow { negative }),
        },
        _ => exp(log(base.abs())?.times(exponent)?)?,
    };
    Ok(if negative { size.negated() } else { size })
}

/// Square and multiply, from the top bit down.
fn repeated_product(base: Real, count: u64) -> Computed {
    (0..count.ilog2()).rev().try_fold(base, |product, bit| {
        let square = product.times(product)?;
        if count >> bit & 1 == 1 {
            square.times(base)
        } else {
            Ok(square)
        }
    })
}

impl Angle {
    fn is_tiny(self, x: Real) -> bool {
        x.exponent() <= if self == Self::Degrees { 0x76 } else { 0x70 }
    }

    fn half_turns(self, x: Real) -> Computed {
        x.times(Real::from_bits(if self == Self::Degrees {
            0x79_360B_60B6
        } else {
            0x7F_22F9_836E
        }))
    }

    pub fn sin(self, x: Real) -> Computed {
        match self {
            _ if !self.is_tiny(x) => sine_of_half_turns(self.half_turns(x)?),
            Self::Degrees => x.times(Real::from_bits(0x7B_0EFA_3513)),
            Self::Radians => Ok(x),
        }
    }

    pub fn cos(self, x: Real) -> Computed {
        if self.is_tiny(x) {
            Ok(Real::ONE)
        } else {
            sine_of_half_turns(self.half_turns(x.abs())?.plus(Real::HALF)?)
        }
    }

    pub fn tan(self, x: Real) -> Computed {
        let cosine = self.cos(x)?;
        self.sin(x)?.over(cosine)
    }

    pub fn atn(self, x: Real) -> Computed {
        let series = |x| {
            const LOWER: [u64; 10] = [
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
            odd_polynomial(x, 0x77_0F03_C1FF, &LOWER)
        };
        let radians = match x.exponent() {
            ..=0x70 => x.abs(),
            0x71..=0x80 => series(x.abs())?,
            _ => HALF_PI.minus(series(Real::ONE.over(x.abs())?)?)?,
        };
        let size = if self == Self::Degrees {
            radians.times(Real::from_bits(0x86_652E_E0D3))?
        } else {
            radians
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
    if rest.exponent() <= 0x68 {
        return Ok(rest.with_exponent(0));
    }
    let lower = [
        0x74_2807_FBF8,
        0x79_9968_8901,
        0x7D_2335_DFE1,
        0x80_A55D_E728,
        0x81_490F_DAA2,
    ];
    odd_polynomial(
        rest.with_exponent(rest.exponent() + 1),
        0x6E_E61A_2D1B,
        &lower,
    )
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Random(u32);

impl Random {
    /// The exponent of the seed does not count.
    pub fn seeded(seed: Real) -> Self {
        Self(
            0x8965_6C07
                ^ if seed.is_zero() {
                    0
                } else {
                    seed.stored_mantissa()
                },
        )
    }

    pub fn draw(&mut self) -> Real {
        let (high, low) = (self.0 >> 16, self.0 & 0xFFFF);
        self.0 = (low * 0x8965)
            .wrapping_add((high * 0xF56C) << 16)
            .wrapping_add(0x6C07_8965);
        self.last()
    }

    pub fn last(self) -> Real {
        let whole = Real::from_integer(self.0.into());
        whole.with_exponent(whole.exponent().saturating_sub(32))
    }
}
