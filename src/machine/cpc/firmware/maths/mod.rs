//! The maths pack. Its entries work in place on the real at HL, with a second one at DE.
//!
//! BASIC uses the same arithmetic directly, and shares the unit of angles and the random numbers.

pub(crate) mod functions;
pub(crate) mod real;

use std::cmp::Ordering;

use super::entries::Maths;
use super::{Address, Firmware, Regs, Served};
use crate::machine::cpc::{Time, flag};
use functions::{Angle, Random};
use real::{Computed, MathError, Real};

const RANDOM_STATE: Address = 0xB100;
const USES_DEGREES: Address = 0xB113;
/// Where A or B tells a sign.
const NEGATIVE: u8 = 0x80;

// Estimates, fitted to the recorded times of whole BASIC programs.
/// Of a sum or difference.
pub(crate) const SUM_TIME: Time = 250;
/// Of a product. A quotient takes twice as long.
pub(crate) const PRODUCT_TIME: Time = 700;
/// Of a function that sums a series.
pub(crate) const SERIES_TIME: Time = 19_000;

fn signed(size: u64, sign: u8) -> Real {
    let real = Real::from_integer(size as i64);
    if sign & NEGATIVE == 0 {
        real
    } else {
        real.negated()
    }
}

/// A is 1, 0 or -1. The zero flag means equal, and the carry less.
fn report_order(order: Ordering, r: &mut Regs) {
    r.a = order as u8;
    r.set_carry(order.is_lt());
    r.set_zero(order.is_eq());
}

fn running_time(entry: Maths) -> Time {
    match entry {
        Maths::Sqr | Maths::Power | Maths::Tan => 2 * SERIES_TIME,
        Maths::Log | Maths::Log10 | Maths::Exp | Maths::Sin | Maths::Cos | Maths::Atn => {
            SERIES_TIME
        }
        Maths::Divide | Maths::Rnd => 2 * PRODUCT_TIME,
        Maths::Multiply | Maths::Scale | Maths::ToDecimal => PRODUCT_TIME,
        _ => SUM_TIME,
    }
}

impl Firmware<'_> {
    /// The unit of the trigonometric functions.
    pub fn angle(&self) -> Angle {
        if self.byte(USES_DEGREES) == 0 {
            Angle::Radians
        } else {
            Angle::Degrees
        }
    }

    /// Sets the unit of the trigonometric functions.
    pub fn set_angle(&mut self, angle: Angle) {
        self.set_flag(USES_DEGREES, angle == Angle::Degrees);
    }

    /// The state of the random numbers.
    pub fn random(&self) -> Random {
        Random(u32::from_le_bytes(self.array(RANDOM_STATE)))
    }

    /// Sets the state of the random numbers.
    pub fn set_random(&mut self, random: Random) {
        self.write(RANDOM_STATE, &random.0.to_le_bytes());
    }

    /// The next random number.
    pub fn draw_random(&mut self) -> Real {
        let mut random = self.random();
        let number = random.draw();
        self.set_random(random);
        number
    }

    pub(super) fn serve_maths(&mut self, entry: Maths, r: &mut Regs) -> Served {
        let x = Real::from_bytes(self.array(r.hl));
        let y = Real::from_bytes(self.array(r.de));
        self.spend(running_time(entry));
        match entry {
            Maths::Move => self.deliver(Ok(y), r),
            Maths::FromInteger => {
                let size = std::mem::replace(&mut r.hl, r.de);
                self.deliver(Ok(signed(size.into(), r.a)), r);
            }
            Maths::FromBinary => self.deliver(Ok(signed(x.stored_mantissa().into(), r.a)), r),
            Maths::FromLongBinary => {
                let size = u64::from(x.exponent()) << 32 | u64::from(x.stored_mantissa());
                self.deliver(Ok(signed(size, r.a)), r);
            }
            Maths::ToInteger => {
                let size = x
                    .nearest()
                    .and_then(|whole| u16::try_from(whole.abs()).ok());
                r.hl = size.unwrap_or(0);
                r.a = if x.is_negative() { u8::MAX } else { 0 };
                r.set_carry(size.is_some());
                r.f |= r.a & flag::SIGN;
            }
            Maths::ToBinary => self.deliver_binary(x.nearest(), r),
            Maths::Fix => self.deliver_binary(x.truncated(), r),
            Maths::Int => self.deliver_binary(x.floor(), r),
            Maths::ToDecimal => {
                let (digits, power) = x.decimal();
                let sign = if x.is_negative() { -1 } else { 1 };
                self.deliver_binary(Some(sign * digits as i64), r);
                r.de = power as u16;
            }
            Maths::Scale => self.deliver(x.scaled((r.a as i8).into()), r),
            Maths::Add => self.deliver(x.plus(y), r),
            Maths::ReverseSubtract => self.deliver(x.negated().plus(y), r),
            Maths::Multiply => self.deliver(x.times(y), r),
            Maths::Divide => self.deliver(x.divided_by(y), r),
            Maths::Negate => self.deliver(Ok(x.negated()), r),
            Maths::Compare => report_order(x.compare(y), r),
            Maths::Sign => report_order(x.compare(Real::ZERO), r),
            Maths::SetAngleMode => self.set_byte(USES_DEGREES, r.a),
            Maths::Pi => self.deliver(Ok(Real::PI), r),
            Maths::Sqr => self.deliver(functions::sqr(x), r),
            Maths::Power => self.deliver(functions::power(x, y), r),
            Maths::Log => self.deliver(functions::log(x), r),
            Maths::Log10 => self.deliver(functions::log10(x), r),
            Maths::Exp => self.deliver(functions::exp(x), r),
            Maths::Sin => self.deliver(self.angle().sin(x), r),
            Maths::Cos => self.deliver(self.angle().cos(x), r),
            Maths::Tan => self.deliver(self.angle().tan(x), r),
            Maths::Atn => self.deliver(self.angle().atn(x), r),
            Maths::Rnd => {
                let number = self.draw_random();
                self.deliver(Ok(number), r);
            }
            Maths::LastRnd => self.deliver(Ok(self.random().last()), r),
            Maths::ResetRnd => self.set_random(Random::seeded(Real::ZERO)),
            Maths::SeedRnd => self.set_random(Random::seeded(x)),
        }
        Ok(())
    }

    /// Puts a result at HL. The carry is set unless it failed, and the zero flag for a division by 0.
    fn deliver(&mut self, result: Computed, r: &mut Regs) {
        r.set_carry(result.is_ok());
        r.set_zero(matches!(result, Err(MathError::DivisionByZero { .. })));
        let real = match result {
            Ok(real) => real,
            Err(MathError::Overflow { negative } | MathError::DivisionByZero { negative }) => {
                Real::largest(negative)
            }
            Err(MathError::Domain) => return,
        };
        self.write(r.hl, &real.bytes());
    }

    /// Puts the size of a whole number at HL, its sign in B and the count of its bytes in C.
    fn deliver_binary(&mut self, whole: Option<i64>, r: &mut Regs) {
        r.set_carry(whole.is_some());
        let Some(whole) = whole else { return };
        let size = whole.unsigned_abs() as u32;
        self.write(r.hl, &size.to_le_bytes());
        r.set_b(if whole < 0 { NEGATIVE } else { 0 });
        r.set_c((u32::BITS - size.leading_zeros()).div_ceil(8) as u8);
    }
}
