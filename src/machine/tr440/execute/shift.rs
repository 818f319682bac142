//! Shifting and normalising (p. 16).

use super::{Done, Instruction};
use crate::machine::tr440::float::{Exact, Precision, exponent};
use crate::machine::tr440::opcode::Op;
use crate::machine::tr440::{Alarm, Assumption, Half, Processor, Tag, Word};

const LEFT: u32 = 0x2000;
const CIRCULAR: u32 = 0x1000;
const LONG: u32 = 0x800;
const ROUND: u32 = 0x400;
const IGNORE_TAG: u32 = 0x200;
const COUNT_ONES: u32 = 0x100;

struct Shifted {
    bits: u128,
    /// The bits that left the register, or went round.
    lost: u128,
    overflow: bool,
}

/// Shifts a register of `width` bits. One that is `signed` fills with its sign.
fn shift_bits(bits: u128, width: u32, signed: bool, spec: Half) -> Shifted {
    let (mask, count) = (
        u128::MAX >> (128 - width),
        u32::from(spec.right_byte() & 0x7F),
    );
    let lost_count = count.min(width);
    let lost = if spec.has(LEFT) {
        bits >> (width - lost_count)
    } else {
        bits & !(u128::MAX << lost_count)
    };
    if spec.has(CIRCULAR) {
        let leftward = if spec.has(LEFT) {
            count % width
        } else {
            width - count % width
        };
        return Shifted {
            bits: (bits << leftward | bits >> (width - leftward)) & mask,
            lost,
            overflow: false,
        };
    }
    let sign = if signed && bits >> (width - 1) == 1 {
        mask
    } else {
        0
    };
    let magnitude = bits ^ sign;
    let (moved, overflow) = match spec.has(LEFT) {
        true => (
            magnitude << count,
            signed && magnitude != 0 && 128 - magnitude.leading_zeros() + count > width - 2,
        ),
        false if spec.has(ROUND) && count > 0 => (((magnitude >> (count - 1)) + 1) >> 1, false),
        false => (magnitude >> count, false),
    };
    Shifted {
        bits: moved & mask ^ sign,
        lost,
        overflow,
    }
}

impl Processor {
    pub(super) fn shift(&mut self, op: Op, instruction: Instruction) -> Done {
        let spec = instruction.part;
        match op {
            Op::SH if spec.has(LONG) => self.shift_long(spec),
            Op::SH => {
                let shifted = |word: Word| {
                    shift_bits(
                        word.bits().into(),
                        48,
                        word.tag().is_number() && !spec.has(IGNORE_TAG),
                        spec,
                    )
                };
                if spec.has(0x8000) {
                    let result = shifted(self.a);
                    self.a = self.a.with_bits(result.bits as u64);
                    self.note_shift(&result, spec);
                }
                if spec.has(0x4000) {
                    self.q = self.q.with_bits(shifted(self.q).bits as u64);
                }
            }
            Op::NRM => self.normalise(spec)?,
            _ => return Ok(false),
        }
        Ok(true)
    }

    fn note_shift(&mut self, result: &Shifted, spec: Half) {
        self.overflow_if(result.overflow);
        if spec.has(COUNT_ONES) {
            self.y = result.lost.count_ones() as u8;
        }
    }

    fn shift_long(&mut self, spec: Half) {
        if !self.a.tag().is_number() || spec.has(IGNORE_TAG | CIRCULAR) {
            let result = shift_bits(
                u128::from(self.a.bits()) << 48 | u128::from(self.q.bits()),
                96,
                false,
                spec,
            );
            (self.a, self.q) = (
                self.a.with_bits((result.bits >> 48) as u64),
                self.q.with_bits(result.bits as u64),
            );
            return self.note_shift(&result, spec);
        }
        self.assume(Assumption::LongShift);
        let value = Word::double_value(self.a, self.q);
        let negative = value < 0 || value == 0 && self.a.is_negative();
        let result = shift_bits(
            (value - i128::from(negative)) as u128 & u128::MAX >> 34,
            94,
            true,
            spec,
        );
        let high = self.a.with_bits((result.bits >> 46) as u64);
        let sign_bits = if high.is_negative() { 3 << 46 } else { 0 };
        (self.a, self.q) = (
            high,
            self.q
                .with_bits(sign_bits | result.bits as u64 & Word::LARGEST as u64),
        );
        self.note_shift(&result, spec);
    }

    fn normalise(&mut self, spec: Half) -> Result<(), Alarm> {
        let fraction = Word::double_value(self.a, self.q);
        match spec.right_byte() & 0xE0 {
            0x80 => {
                self.demand(Tag::Floating, &[self.a]);
                self.deliver(&Exact::single(self.a), Precision::Single, exponent(self.a));
            }
            0xC0 => {
                self.overflow_if(
                    self.a.is_negative() != self.q.is_negative() && self.q.value() != 0,
                );
                self.deliver(&Exact::new(fraction, -92), Precision::Single, 0);
                self.y = 0;
            }
            kind @ (0x40 | 0x60) => {
                let tetrads =
                    (fraction.unsigned_abs().leading_zeros().saturating_sub(36) / 4) as u8;
                (self.a, self.q) = Word::double(fraction << (4 * tetrads));
                self.y = if kind == 0x40 { 4 * tetrads } else { tetrads };
            }
            kind @ (0 | 0x20) => {
                let bits = self.a.bits() << 16;
                self.y = if kind == 0 {
                    bits.leading_zeros().min(48)
                } else {
                    bits.leading_ones()
                } as u8;
                self.a = self.a.with_bits(self.a.bits() << self.y);
            }
            _ => return Err(Alarm::UnknownCode(Op::NRM.definition().code)),
        }
        Ok(())
    }
}
