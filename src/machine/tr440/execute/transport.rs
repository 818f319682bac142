//! Loads, stores and moves (pp. 4-7).

use super::{Done, Instruction};
use crate::machine::tr440::opcode::Op::{self, *};
use crate::machine::tr440::{Address, Assumption, Half, Processor, Register, Tag, Word};

impl Processor {
    pub(super) fn load(&mut self, op: Op, instruction: Instruction) -> Done {
        let (address, part) = (instruction.address(), instruction.part);
        let before = self.a;
        match op {
            B | BR => self.a = self.fetch(instruction)?,
            BN | BNR => self.a = self.fetch(instruction)?.negated(),
            BU => self.a = self.raw(instruction)?,
            BB => self.a = self.fetch(instruction)?.magnitude(),
            BQ => self.q = self.fetch(instruction)?,
            BD => self.d = self.fetch(instruction)?,
            BH => self.h = self.fetch(instruction)?,
            BQB => {
                self.q = self.fetch(instruction)?;
                self.a = self.q;
            }
            BZ => (self.a, self.q) = (self.fetch_at(address)?, self.fetch_at(address.plus(2))?),
            BZN => {
                (self.a, self.q) = (
                    self.fetch_at(address)?.negated(),
                    self.fetch_at(address.plus(2))?.negated(),
                )
            }
            BT => {
                let (word, (field, shift)) = (self.raw(instruction)?, self.field());
                self.a = word.with_bits((word.bits() & field) >> shift);
            }
            BZ2 => {
                let (left, right) = (self.store.half(address)?, self.store.half(address.plus(1))?);
                self.a = Word::from_halves(self.store.word(address)?.tag(), left, right);
            }
            B2 => {
                self.a = Word::from_halves(
                    self.raw(instruction)?.tag(),
                    Half::ZERO,
                    self.half(instruction)?,
                )
            }
            B2V => self.a = Word::extended(self.half(instruction)?),
            B2VN => self.a = Word::extended(self.half(instruction)?).negated(),
            B3 => self.a = Word::from_value((self.half(instruction)?.bits() & 0xFFFF).into()),
            B3V => {
                self.a = Word::new(
                    Tag::Fixed,
                    i64::from(self.half(instruction)?.bits() as i16) as u64,
                )
            }
            BA | BAR => self.a = instruction.number(),
            BAN | BANR => self.a = instruction.number().negated(),
            // No Leitblock and no control bits are on record: they read as zero.
            BLEI | BSS => {
                self.assume(Assumption::Sketchy(op.definition().name));
                self.a = Word::new(Tag::Instruction, 0);
            }
            BL => {
                self.a = self.store.word(address)?;
                self.store.set_word(address, Word::new(Tag::Floating, 0))?;
            }
            BC => {
                let word = self.fetch_at(address)?;
                self.put_keeping_mark(address, before)?;
                self.a = word;
            }
            RT => {
                let mut named = Register::named(part, 0x80);
                if let (Some(first), Some(second)) = (named.next(), named.next()) {
                    let saved = *self.register(first);
                    *self.register(first) = std::mem::replace(self.register(second), saved);
                }
            }
            LR => Register::named(part, 0x20)
                .for_each(|named| *self.register(named) = Word::new(spec_tag(part), 0)),
            ZTR => {
                for named in Register::named(part, 0x20) {
                    *self.register(named) = self.register(named).with_tag(spec_tag(part));
                }
                self.mark |= part.has(2);
            }
            QBR => self.restore_registers(address.even().plus(-10))?,
            _ => return Ok(false),
        }
        if matches!(op, BR | BNR | BAR | BANR) {
            self.h = before;
        }
        Ok(true)
    }

    pub(super) fn save(&mut self, op: Op, instruction: Instruction) -> Done {
        let address = instruction.address();
        match op {
            C => self.put(address, self.a, false)?,
            CU => self.store.set_word(address, self.a)?,
            CR => {
                self.put(address, self.a, false)?;
                self.a = self.h;
            }
            CN => self.put(address, self.a.negated(), false)?,
            CB => self.put(address, self.a.magnitude(), false)?,
            CMT | CMR | CMC => {
                self.wrong_tag_if(!self.a.tag().is_number());
                let mark = op == CMT
                    || if op == CMR {
                        self.mark
                    } else {
                        self.store.word(address)?.is_marked()
                    };
                self.put(address, self.a, mark)?;
            }
            CQ => self.put(address, self.q, false)?,
            CD => self.put(address, self.d, false)?,
            CH => self.put(address, self.h, false)?,
            CZ => {
                self.put(address, self.a, false)?;
                self.put(address.plus(2), self.q, false)?;
            }
            CT => {
                let (old, (field, shift)) = (self.store.word(address)?, self.field());
                self.d = old.with_bits(old.bits() & !field | self.a.bits() << shift & field);
                self.store.set_word(address, self.d)?;
            }
            C2 => self.store.set_half(address, self.a.right())?,
            C3 => {
                let kept = self.store.half(address)?.bits() & 0xFF_0000;
                self.store
                    .set_half(address, Half::new(kept | self.a.right().bits() & 0xFFFF))?;
            }
            ZT0 | ZT1 | ZT2 | ZT3 => {
                let tag = Tag::of(op.definition().code.into());
                self.store
                    .set_word(address, self.store.word(address)?.with_tag(tag))?;
            }
            LC | LMT | LMC | ZMC => {
                let old = self.store.word(address)?;
                self.wrong_tag_if(op != LC && !old.tag().is_number());
                let word = if matches!(op, LC | LMT) {
                    old.with_bits(0)
                } else {
                    old
                };
                self.store.set_word(
                    address,
                    word.with_mark(if op == LC { old.is_marked() } else { op != LMC }),
                )?;
            }
            WTV | WTR => {
                let step = if op == WTV { 2 } else { -2 };
                let mut target = self.index(instruction.part.left_byte())?.address();
                let mut source = self.index(instruction.part.right_byte())?.address();
                for _ in 0..self.b.value() {
                    self.store.set_word(target, self.store.word(source)?)?;
                    self.b = target.into();
                    (target, source) = (target.plus(step), source.plus(step));
                    self.extra_steps += 1;
                }
            }
            QCR => {
                let counters = Half::new(u32::from_be_bytes([0, self.k, self.y, self.u]));
                let first = Word::from_halves(Tag::of(2 + u32::from(self.mark)), self.b, counters);
                let block = [
                    first,
                    self.a,
                    self.q,
                    self.d,
                    self.h,
                    Word::new(Tag::Instruction, 0),
                ];
                (0..).zip(block).try_for_each(|(place, word)| {
                    self.store.set_word(address.plus(2 * place), word)
                })?;
            }
            _ => return Ok(false),
        }
        Ok(true)
    }

    fn restore_registers(&mut self, block: Address) -> Result<(), crate::machine::tr440::Alarm> {
        let first = self.store.word(block)?;
        [_, _, _, self.k, self.y, self.u] = first.octads();
        (self.b, self.mark) = (first.left(), first.tag() == Tag::Text);
        for (place, register) in (1..).zip(Register::ALL) {
            *self.register(register) = self.store.word(block.plus(2 * place))?;
        }
        Ok(())
    }
}

pub(super) fn spec_tag(spec: Half) -> Tag {
    Tag::of(spec.bits() >> 6)
}
