//! Floating-point instructions (p. 8).

use super::{Done, Instruction};
use crate::machine::tr440::float::{Exact, Precision, Rounded, exponent};
use crate::machine::tr440::opcode::Op::{self, *};
use crate::machine::tr440::{Alarm, Assumption, Processor, Tag, Word};

impl Processor {
    pub(super) fn floating(&mut self, op: Op, instruction: Instruction) -> Done {
        match op {
            GA | GAB | GAC | GSB | GSBB | GSBC | GSBI | GSBD | AU | SBU => {
                self.floating_sum(op, instruction)?
            }
            GML | GMLN | GMLA | GMAN | MLD => {
                let operand = self.fetch_to_d(instruction)?;
                self.demand(Tag::Floating, &[self.a, operand]);
                let product = Exact::single(self.a).times(&Exact::single(operand));
                let mut result = if matches!(op, GMLN | GMAN) {
                    product.negated()
                } else {
                    product
                };
                if matches!(op, GMLA | GMAN) {
                    self.demand(Tag::Floating, &[self.h]);
                    result = result.plus(&Exact::single(self.h));
                }
                let precision = if op == MLD {
                    Precision::Double
                } else {
                    Precision::Single
                };
                self.deliver(&result, precision, exponent(self.a) + exponent(operand));
            }
            GDV | GDVI | REZ => {
                let operand = self.fetch(instruction)?;
                let (dividend, divisor) = match op {
                    GDV => (self.a, operand),
                    GDVI => (operand, self.a),
                    _ => (Word::new(Tag::Floating, 0x0400_0000_0001), operand),
                };
                self.demand(Tag::Floating, &[dividend, divisor]);
                self.d = Word::ZERO;
                match Exact::single(dividend).over(&Exact::single(divisor)) {
                    Some(quotient) => self.deliver(
                        &quotient,
                        Precision::Single,
                        exponent(dividend) - exponent(divisor),
                    ),
                    None => self.overflow_if(true),
                }
            }
            DA | DSB | DML => {
                let (high, low) = (
                    self.fetch(instruction)?,
                    self.fetch_at(instruction.address().plus(2))?,
                );
                self.wrong_tag_if(
                    [self.a, self.q, high, low]
                        .iter()
                        .any(|word| !word.tag().is_number()),
                );
                let (own, operand) = (Exact::double(self.a, self.q), Exact::double(high, low));
                let (result, unshifted) = match op {
                    DA => (own.plus(&operand), exponent(self.a).max(exponent(high))),
                    DSB => (
                        own.plus(&operand.negated()),
                        exponent(self.a).max(exponent(high)),
                    ),
                    _ => (own.times(&operand), exponent(self.a) + exponent(high)),
                };
                self.deliver(&result, Precision::Double, unshifted);
            }
            _ => return Ok(false),
        }
        Ok(true)
    }

    fn floating_sum(&mut self, op: Op, instruction: Instruction) -> Result<(), Alarm> {
        let operand = if op == GSBD {
            self.fetch(instruction)?
        } else {
            self.fetch_to_d(instruction)?
        };
        let (left, right) = match op {
            GA | GAC | AU => (self.a, operand),
            GAB => (self.a, operand.magnitude()),
            GSB | SBU => (self.a, operand.negated()),
            GSBB => (self.a, operand.magnitude().negated()),
            GSBD => (self.d, operand.negated()),
            _ => (operand, self.a.negated()),
        };
        self.demand(Tag::Floating, &[left, right]);
        let (sum, unshifted) = (
            Exact::single(left).plus(&Exact::single(right)),
            exponent(left).max(exponent(right)),
        );
        let before = self.a;
        if matches!(op, AU | SBU) {
            self.accept(sum.unnormalised(unshifted), unshifted);
        } else {
            self.deliver(&sum, Precision::Single, unshifted);
        }
        if matches!(op, GAC | GSBC) {
            self.d = std::mem::replace(&mut self.a, before);
            self.put_keeping_mark(instruction.address(), self.d)?;
        }
        Ok(())
    }

    /// Puts a result in A and Q. `unshifted` is its exponent before normalising.
    pub(crate) fn deliver(&mut self, result: &Exact, precision: Precision, unshifted: i32) {
        self.accept(result.round(precision), unshifted);
        if precision == Precision::Double {
            (self.d, self.h) = (Word::ZERO, Word::ZERO);
        }
    }

    fn accept(&mut self, result: Rounded, unshifted: i32) {
        self.overflow_if(result.overflow);
        if result.inexact {
            self.assume(Assumption::Rounding);
        }
        (self.a, self.q) = (result.high, result.low);
        self.y = result.exponent.map_or(0, |exponent| {
            (4 * (unshifted - exponent)).clamp(0, 255) as u8
        });
    }
}
