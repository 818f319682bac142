//! Index cells, register B and the flags (pp. 6, 10-11), modifiers and substitution (pp. 14-15).

use super::{Done, Instruction, Operand};
use crate::machine::tr440::opcode::Op::{self, *};
use crate::machine::tr440::{Address, Alarm, Half, Processor, Register, Tag, Word};

impl Processor {
    /// Sets an index cell by way of B.
    fn index_and_b(&mut self, cell: u8, value: Half) -> Result<(), Alarm> {
        self.b = value;
        self.set_index(cell, value)
    }

    pub(super) fn index_arithmetic(&mut self, op: Op, instruction: Instruction) -> Done {
        let (part, address) = (instruction.part, instruction.address());
        let (left, right) = (part.left_byte(), part.right_byte());
        let signed = |value: Half, minus_bit: u32| {
            if part.has(minus_bit) {
                value.negated()
            } else {
                value
            }
        };
        match op {
            XB => self.b = self.index(right)?,
            XC => self.set_index(right, self.b)?,
            XCN => self.set_index(right, self.b.negated())?,
            XBA => self.b = part,
            XBAN => self.b = part.negated(),
            TCB => self.b = self.half(instruction)?,
            TBC => self.store.set_half(address, self.b)?,
            HBC => self.b = self.b.plus(self.half(instruction)?),
            VBC => self.b = self.b.minus(self.half(instruction)?),
            HBA => self.b = self.b.plus(part),
            VBA => self.b = self.b.minus(part),
            HBPX => {
                let product = Half::from_parameter(left).value() * self.index(right)?.value();
                self.b = self.b.plus(Half::from_value(product % Half::MASK as i32));
            }
            ZX => self.index_and_b(right, Half::from_parameter(left))?,
            TXX => self.index_and_b(left, self.index(right)?)?,
            TTX => {
                let first = self.index(left)?;
                self.set_index(left, self.index(right)?)?;
                self.index_and_b(right, first)?;
            }
            HXP | MH => {
                self.index_and_b(right, self.index(right)?.plus(Half::from_parameter(left)))?
            }
            HXX | MHX => self.index_and_b(right, self.index(right)?.plus(self.index(left)?))?,
            VXX => self.index_and_b(right, self.index(right)?.minus(self.index(left)?))?,
            TXR => {
                self.b = signed(self.index(right)?, 0x800);
                Register::named(part, 0x8000)
                    .for_each(|named| *self.register(named) = Word::extended(self.b));
            }
            TRX => {
                let value = Register::named(part, 0x8000)
                    .next()
                    .map_or(Half::ZERO, |named| self.register(named).right());
                self.index_and_b(right, signed(value, 0x800))?;
            }
            RX | MRX => {
                let otherwise = if part.has(0x800) { self.b } else { Half::ZERO };
                let value = Register::named(part, 0x8000)
                    .next()
                    .map_or(otherwise, |named| self.register(named).right());
                self.b = self.index(right)?.plus(signed(value, 0x400));
                if part.has(0x100) {
                    self.set_index(right, self.b)?;
                }
            }
            SHB => {
                let shift = if part.has(0x8000) {
                    u32::unbounded_shl
                } else {
                    u32::unbounded_shr
                };
                self.b = Half::new(shift(self.b.bits(), right.into()));
            }
            ZU => self.u = right,
            ZI => self.x = Address(self.store.half(address)?.bits() % Address::LIMIT),
            BCI => {
                let old = self.store.word(address)?;
                self.store.set_word(
                    address,
                    Word::from_halves(Tag::Text, self.x.into(), Half::new(self.u.into())),
                )?;
                (self.x, self.u) = (
                    Address(old.left().bits() % Address::LIMIT),
                    old.right().right_byte(),
                );
            }
            BCL => {
                let old = self.store.half(address)?;
                self.store
                    .set_half(address, Half::new(old.bits() & !0xFF | u32::from(self.k)))?;
                self.k = old.right_byte();
            }
            LZL => self.k = self.k & !right | left,
            NL => self.k ^= right,
            _ => return Ok(false),
        }
        if matches!(op, MH | MHX | MRX) {
            self.mod2 = self.b;
        }
        Ok(true)
    }

    pub(super) fn modify(&mut self, op: Op, instruction: Instruction) -> Done {
        let Instruction { part, mod2, .. } = instruction;
        let (code, right) = (part.left_byte(), part.right_byte());
        let second = |part, mod2| Instruction {
            part,
            mod2,
            operand: Operand::Store,
            far: false,
            depth: instruction.depth + 1,
        };
        let parameter = Half::from_parameter(right);
        match op {
            MF | MFU => self.mod1 = self.index(right)?.plus(mod2),
            MCF | MCFU => self.mod1 = self.half(instruction)?.plus(mod2),
            MD => (self.mod1, self.mod2) = (self.index(right)?.plus(mod2), self.index(code)?),
            M => self.mod2 = self.index(right)?.plus(mod2),
            MC => self.mod2 = self.half(instruction)?.plus(mod2),
            MCE => self.mod2 = self.end_of_chain(self.half(instruction)?)?.plus(mod2),
            MA => self.mod2 = part.plus(mod2),
            MNA => self.mod2 = mod2.minus(part),
            E => self.perform(code, second(self.index(right)?, mod2))?,
            EZ => {
                self.index_and_b(right, self.index(right)?.plus(Half::new(2)))?;
                self.perform(code, second(self.b.plus(mod2), Half::ZERO))?;
            }
            ENZ => {
                let old = self.index(right)?;
                self.index_and_b(right, old.minus(Half::new(2)))?;
                self.perform(code, second(old.plus(mod2), Half::ZERO))?;
            }
            EMB => self.perform(code, second(self.index(right)?, self.b))?,
            MAB | MABI => {
                self.b = self.b.plus(parameter);
                self.perform(
                    code,
                    Instruction {
                        far: op == MABI,
                        ..second(self.b, Half::ZERO)
                    },
                )?;
            }
            MU => {
                let target = self.index(self.u)?.plus(parameter);
                self.perform(
                    code,
                    Instruction {
                        far: true,
                        ..second(target, Half::ZERO)
                    },
                )?;
                self.u = self.u.wrapping_sub(self.jump.is_some().into());
            }
            EMU => {
                let target = self
                    .store
                    .half(self.index(self.u)?.plus(parameter).address())?;
                self.perform(code, second(target, mod2))?;
            }
            RLR => {
                let (_, half) = self.source_register(part);
                self.perform(code, second(half.plus(self.f.into()), mod2))?;
            }
            R if Op::decode(code, 0).is_some_and(Op::takes_a_register) => {
                let (word, half) = self.source_register(part);
                self.perform(
                    code,
                    Instruction {
                        operand: Operand::Register(word, half),
                        ..second(Half::ZERO, Half::ZERO)
                    },
                )?;
            }
            T => self.interpret(
                self.half(instruction)?,
                Half::ZERO,
                mod2,
                instruction.depth + 1,
            )?,
            _ => return Ok(false),
        }
        match op {
            MF | MCF => self.b = self.mod1,
            MD | M | MC | MCE | MA | MNA => self.b = self.mod2,
            _ => {}
        }
        Ok(true)
    }

    fn end_of_chain(&mut self, mut link: Half) -> Result<Half, Alarm> {
        for _ in 0..Address::LIMIT {
            if link.has(1 << 23) {
                return Ok(Half::new(
                    link.bits() & !(1 << 23) | (link.bits() & 1 << 22) << 1,
                ));
            }
            link = self.store.half(link.address())?;
            self.extra_steps += 1;
        }
        Err(Alarm::EndlessChain)
    }

    fn source_register(&mut self, spec: Half) -> (Word, Half) {
        let named = Register::named(spec, 0x80).next();
        if spec.has(8) {
            let small = [
                self.f.plus(1).into(),
                Half::new(self.u.into()),
                self.b,
                Half::new(self.y.into()),
            ];
            let half = named.map_or(Half::ZERO, |named| small[named as usize]);
            return (Word::extended(half), half);
        }
        let word = named.map_or(Word::ZERO, |named| *self.register(named));
        (
            word,
            if spec.has(1) {
                word.right()
            } else {
                word.left()
            },
        )
    }
}
