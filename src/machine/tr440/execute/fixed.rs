//! Fixed-point arithmetic and logic (pp. 7, 9-10), and decimal conversion (p. 17).

use super::{Done, Instruction};
use crate::machine::tr440::float::{self, Exact, Precision};
use crate::machine::tr440::opcode::Op::{self, *};
use crate::machine::tr440::{Alarm, Assumption, Half, Processor, Register, Tag, Word};

const MOST_DIGITS: u8 = 13;

/// Drops bits on the right, rounding half away from zero.
fn rounded(value: i128, dropped: u32) -> i128 {
    value.signum() * ((value.abs() + (1 << (dropped - 1))) >> dropped)
}

impl Processor {
    pub(super) fn fixed(&mut self, op: Op, instruction: Instruction) -> Done {
        match op {
            A | AB | SB | SBB | SBI => {
                let operand = self.fetch_to_d(instruction)?;
                let operand = if matches!(op, AB | SBB) {
                    operand.magnitude()
                } else {
                    operand
                };
                self.set_a(match op {
                    A | AB => self.a.plus(operand),
                    SBI => operand.minus(self.a),
                    _ => self.a.minus(operand),
                });
            }
            SBD => {
                let operand = self.fetch(instruction)?;
                self.set_a(self.d.minus(operand));
            }
            AC | SBC => {
                let operand = self.fetch(instruction)?;
                self.d = if op == AC {
                    operand.plus(self.a)
                } else {
                    operand.minus(self.a)
                };
                self.put_keeping_mark(instruction.address(), self.d)?;
            }
            AA => self.add_address(instruction.part),
            SBA => {
                self.add_address(instruction.part.negated());
                self.d = instruction.number();
            }
            AQ | SBQ => {
                let operand = self.fetch_to_d(instruction)?;
                self.demand(Tag::Fixed, &[self.a, self.q, operand]);
                let operand = i128::from(if op == AQ {
                    operand.value()
                } else {
                    -operand.value()
                });
                self.set_aq(Word::double_value(self.a, self.q) + operand);
            }
            VAQ => {
                self.demand(Tag::Fixed, &[self.a, self.q]);
                self.set_aq(Word::double_value(self.a, self.q));
            }
            ML | MLN | MLA | MAN | MLR | MNR | MAR | MANR => self.multiply(op, instruction)?,
            DV | DVI | DVD => self.divide(op, instruction)?,
            A2 | SB2 => {
                let operand = self.half(instruction)?;
                let sum = self
                    .a
                    .right()
                    .plus(if op == A2 { operand } else { operand.negated() });
                self.overflow_if(self.a.tag().is_number() && sum.value().abs() > Half::LARGEST);
                (self.a, self.d) = (
                    Word::extended(sum).with_tag(self.a.tag()),
                    self.a.with_bits(0),
                );
            }
            M2 | M2N | M2R | M2NR => {
                let product =
                    i128::from(self.a.value()) * i128::from(self.half(instruction)?.value());
                let product = if matches!(op, M2N | M2NR) {
                    -product
                } else {
                    product
                };
                let product = if matches!(op, M2R | M2NR) {
                    self.round_fixed(product, 24)
                } else {
                    product
                };
                self.overflow_if(self.a.tag().is_number() && product.abs() > Word::LARGEST.into());
                self.a = self.a.with_bits((product - i128::from(product < 0)) as u64);
                (self.q, self.d, self.y) = (self.a.with_bits(0), self.a.with_bits(0), 0);
            }
            AT | SBT => {
                let (field, shift) = self.field();
                let (own, operand) = (
                    self.a.bits() & field >> shift,
                    (self.raw(instruction)?.bits() & field) >> shift,
                );
                let result = if op == AT {
                    own + operand
                } else {
                    own.wrapping_sub(operand)
                };
                self.overflow_if(self.a.tag().is_number() && result & !(field >> shift) != 0);
                (self.a, self.d) = (self.a.with_bits(result & field >> shift), self.q);
            }
            KDFR => {
                let tetrads = u128::from(self.a.bits()) << 48 | u128::from(self.q.bits());
                let places = (0..instruction.part.right_byte().min(MOST_DIGITS)).rev();
                self.a = Word::from_value(places.fold(0, |sum, place| {
                    sum * 10 + (tetrads >> (4 * place) & 15) as i64
                }));
                (self.q, self.d, self.h, self.y) = (Word::ZERO, Word::ZERO, Word::ZERO, 0);
            }
            KFLD => {
                self.wrong_tag_if(!self.a.tag().is_number());
                let (mut rest, mut tetrads) = (self.a.bits() & Word::LARGEST as u64, 0);
                for _ in 0..instruction.part.right_byte().min(MOST_DIGITS) {
                    tetrads = tetrads << 4 | (rest * 10) >> 46;
                    rest = (rest * 10) & Word::LARGEST as u64;
                }
                [self.a, self.q, self.d] =
                    [tetrads >> 48, tetrads, rest].map(|bits| Word::new(Tag::Fixed, bits));
            }
            _ => return Ok(false),
        }
        Ok(true)
    }

    fn add_address(&mut self, number: Half) {
        self.d = Word::extended(number);
        match self.a.tag() {
            Tag::Floating => {
                let exponent = float::exponent(self.a) + number.value();
                self.overflow_if(exponent > 127);
                self.a = if exponent < -127 {
                    self.a.with_bits(0)
                } else {
                    float::with_exponent(self.a, exponent)
                };
            }
            Tag::Instruction => {
                let sum = self.a.bits().wrapping_add_signed(number.value().into());
                self.a = self.a.with_bits(self.a.bits() & !0xFFFF | sum & 0xFFFF);
            }
            _ => self.set_a(self.a.plus(self.d)),
        }
    }

    fn set_aq(&mut self, value: i128) {
        self.overflow_if(value.abs() >> 92 != 0);
        (self.a, self.q) = Word::double(value);
    }

    fn round_fixed(&mut self, value: i128, dropped: u32) -> i128 {
        if value.trailing_zeros() == dropped - 1 {
            self.assume(Assumption::Rounding);
        }
        rounded(value, dropped)
    }

    fn multiply(&mut self, op: Op, instruction: Instruction) -> Result<(), Alarm> {
        let operand = self.fetch_to_d(instruction)?;
        self.demand(Tag::Fixed, &[self.a, operand]);
        let product = i128::from(self.a.value()) * i128::from(operand.value());
        let product = if matches!(op, MLN | MAN | MNR | MANR) {
            -product
        } else {
            product
        };
        self.y = 0;
        match op {
            ML | MLN => self.set_aq(product),
            MLA | MAN => {
                self.demand(Tag::Fixed, &[self.h, self.q]);
                self.set_aq(product + Word::double_value(self.h, self.q));
            }
            _ => {
                let summand = if matches!(op, MAR | MANR) {
                    self.h
                } else {
                    Word::ZERO
                };
                self.demand(Tag::Fixed, &[summand]);
                let product = Word::from_value(self.round_fixed(product, 46) as i64);
                self.set_a(product.plus(summand));
                self.q = Word::ZERO;
            }
        }
        Ok(())
    }

    fn divide(&mut self, op: Op, instruction: Instruction) -> Result<(), Alarm> {
        let operand = self.fetch(instruction)?;
        let (high, low, divisor) = match op {
            DV => (self.a, Word::ZERO, operand),
            DVI => (operand, Word::ZERO, self.a),
            _ => (self.a, self.q, operand),
        };
        self.demand(Tag::Fixed, &[high, low, divisor]);
        let (dividend, divisor) = (Word::double_value(high, low), i128::from(divisor.value()));
        (self.d, self.y) = (Word::ZERO, 0);
        if dividend.abs() >> 46 < divisor.abs() {
            (self.a, self.q) = (
                Word::from_value((dividend / divisor) as i64),
                Word::from_value((dividend % divisor) as i64),
            );
            return Ok(());
        }
        self.overflow_if(true);
        if let Some(quotient) = Exact::new(dividend, -46).over(&Exact::new(divisor, 0)) {
            (self.a, self.q) = (quotient.round(Precision::Single).high, Word::ZERO);
        }
        Ok(())
    }

    pub(super) fn logic(&mut self, op: Op, instruction: Instruction) -> Done {
        let part = instruction.part;
        let combine = |left: u64, right: u64| match op {
            VEL | VLA => left | right,
            AUT | ATA => left ^ right,
            _ => left & right,
        };
        match op {
            VEL | AUT | ET => {
                let operand = self.fetch_to_d(instruction)?;
                self.a = Word::new(
                    self.a.tag().max(operand.tag()),
                    combine(self.a.bits(), operand.bits()),
                );
            }
            ZUS => {
                let (operand, mask) = (self.fetch_to_d(instruction)?, self.h.bits());
                self.a = Word::new(
                    self.a.tag().max(operand.tag()),
                    self.a.bits() & !mask | operand.bits() & mask,
                );
            }
            VLA | ATA | ETA => {
                self.d = instruction.number();
                self.a = self.h.with_bits(combine(self.h.bits(), self.d.bits()));
            }
            LA => {
                const CLEARED: [(u32, u64); 7] = [
                    (0x80, !0xFF),
                    (0x40, !0xFF_FFFF),
                    (0x20, 0xFF),
                    (0x10, 0xFFFF),
                    (8, !0x3F),
                    (4, !0xF),
                    (2, 3 << 46),
                ];
                let cleared = CLEARED
                    .iter()
                    .filter(|(bit, _)| part.has(*bit))
                    .fold(0, |all, (_, bits)| all | bits);
                self.a = self.a.with_bits(self.a.bits() & !cleared);
                self.mark &= !part.has(1);
            }
            IR => {
                for named in Register::named(part, 0x80) {
                    let word = self.register(named);
                    *word = if part.has(8) {
                        word.magnitude()
                    } else {
                        word.negated()
                    };
                }
            }
            _ => return Ok(false),
        }
        Ok(true)
    }
}
