//! Jumps (pp. 12-13).

use super::transport::spec_tag;
use super::{Done, Instruction, compare, compare_with_zero};
use crate::machine::tr440::opcode::Op::{self, *};
use crate::machine::tr440::{Address, Alarm, Assumption, Half, Processor, Register, Tag, float};

impl Processor {
    pub(super) fn branch(&mut self, op: Op, instruction: Instruction) -> Done {
        let part = instruction.part;
        let target = if instruction.far {
            part.address()
        } else {
            Address(self.f.0 & !0xFFFF | part.bits() & 0xFFFF)
        };
        if let Some(taken) = self.condition(op) {
            self.jump = taken.then_some(target);
            return Ok(true);
        }
        if let Some(taken) = self.local_condition(op, part)? {
            self.jump =
                taken.then_some(self.f.plus(Half::from_parameter(part.left_byte()).value()));
            return Ok(true);
        }
        self.jump = match op {
            NULL | WB => None,
            SFB | SU => Some(target),
            SE | SFBE | SUE => Some(self.half(instruction)?.plus(instruction.mod2).address()),
            SSR => {
                self.service = Some((part.left_byte(), part.right_byte()));
                None
            }
            PDP => {
                // The check bits are always right. Their place in Y is not on record; the tag is in its last two bits.
                self.assume(Assumption::Sketchy("PDP"));
                self.a = self.store.word(part.address())?;
                self.y = self.a.tag() as u8;
                Some(self.f.plus(2))
            }
            _ => return Ok(false),
        };
        match op {
            SFB | SFBE => self.b = self.f.plus(1).into(),
            SU | SUE if self.u == 254 => return Err(Alarm::CallsTooDeep),
            SU | SUE => {
                self.u = self.u.wrapping_add(1);
                self.set_index(self.u, self.f.plus(1).into())?;
            }
            _ => {}
        }
        Ok(true)
    }

    /// Whether a jump to the address part is taken.
    fn condition(&mut self, op: Op) -> Option<bool> {
        Some(match op {
            S => true,
            SI0 => compare_with_zero(self.a).is_eq(),
            SN0 => compare_with_zero(self.a).is_ne(),
            SGG0 => compare_with_zero(self.a).is_ge(),
            SG0 => compare_with_zero(self.a).is_gt(),
            SKG0 => compare_with_zero(self.a).is_le(),
            SK0 => compare_with_zero(self.a).is_lt(),
            SR => self.a.bits() & 1 == 1,
            SRN => self.a.bits() & 1 == 0,
            SI => compare(self.a, self.h).is_eq(),
            SN => compare(self.a, self.h).is_ne(),
            SGG => compare(self.a, self.h).is_ge(),
            SG => compare(self.a, self.h).is_gt(),
            SKG => compare(self.a, self.h).is_le(),
            SK => compare(self.a, self.h).is_lt(),
            SXI => self.b.value() == 0,
            SXN => self.b.value() != 0,
            SXGG => self.b.value() >= 0,
            SXG => self.b.value() > 0,
            SXKG => self.b.value() <= 0,
            SXK => self.b.value() < 0,
            SXR => self.b.has(1),
            SXRN => !self.b.has(1),
            SM => std::mem::take(&mut self.mark),
            SMN => !std::mem::take(&mut self.mark),
            SAA => self.overflow.take().is_some(),
            SAT => self.wrong_tag.take().is_some(),
            _ => return None,
        })
    }

    /// Whether a jump by the distance in the left byte is taken.
    fn local_condition(&mut self, op: Op, part: Half) -> Result<Option<bool>, Alarm> {
        let right = part.right_byte();
        Ok(Some(match op {
            SZX => {
                let count = self.index(right)?;
                if count.value() < 0 {
                    self.set_index(right, count.plus(Half::new(1)))?;
                }
                count.value() < 0
            }
            ST | STN => {
                let has_tag = Register::named(part, 0x20)
                    .any(|named| self.register(named).tag() == spec_tag(part));
                (has_tag || part.has(2)) == (op == ST)
            }
            SBIT => {
                let word = *self.register(Register::ALL[usize::from(right >> 6)]);
                48u8.checked_sub(right & 0x3F)
                    .is_some_and(|place| word.bits() >> place & 1 == 1)
            }
            SEGG => {
                self.demand(Tag::Floating, &[self.a]);
                self.d = self.a;
                float::exponent(self.a) >= Half::from_parameter(right).value()
            }
            SL | SLL | SLN | SNL => {
                let any_set = self.k & right != 0;
                if matches!(op, SLL | SNL) {
                    self.k &= !right;
                }
                any_set == matches!(op, SL | SLL)
            }
            _ => return Ok(None),
        }))
    }
}
