//! Instructions on characters (pp. 5-7, 16). An octad address is three times the halfword address.

use super::{Done, Instruction};
use crate::machine::tr440::opcode::Op::{self, *};
use crate::machine::tr440::{Address, Alarm, Assumption, Half, Processor, Tag, Word};

const DIGIT_ZONE: u8 = 0xB0;

fn word_of(octad: u32) -> Address {
    Address(octad / 6 * 2)
}

impl Processor {
    pub(super) fn characters(&mut self, op: Op, instruction: Instruction) -> Done {
        match op {
            BNZ | CNZ => self.next_character(op, instruction)?,
            US => self.translate(instruction)?,
            ZK => self.octad_string(instruction.part)?,
            TOK => {
                let (target, source) = (self.h.left().bits(), self.h.right().bits());
                let count = instruction.part.value().max(0) as u32;
                for offset in 0..count {
                    let repeats = self.h.tag() == Tag::Instruction;
                    let from = if repeats {
                        source - source % 6 + (source + offset) % 6
                    } else {
                        source + offset
                    };
                    self.a = self
                        .set_octad(target + offset, self.octad(from)?)?
                        .with_tag(Tag::Text);
                    (self.d, self.b) = (self.a, Half::new((target + offset) / 3));
                }
                self.q = Word::new(Tag::Text, 0);
                self.extra_steps += u64::from(count);
            }
            _ => return Ok(false),
        }
        Ok(true)
    }

    fn octad(&self, address: u32) -> Result<u8, Alarm> {
        Ok(self.store.word(word_of(address))?.octads()[address as usize % 6])
    }

    fn set_octad(&mut self, address: u32, octad: u8) -> Result<Word, Alarm> {
        let old = self.store.word(word_of(address))?;
        let mut octads = old.octads();
        octads[address as usize % 6] = octad;
        let word = Word::from_octads(&octads).with_tag(old.tag());
        self.store.set_word(word_of(address), word).map(|()| word)
    }

    fn next_character(&mut self, op: Op, instruction: Instruction) -> Result<(), Alarm> {
        let (counter_cell, address_cell) =
            (instruction.part.left_byte(), instruction.part.right_byte());
        let (counter, word_address) = (self.index(counter_cell)?, self.index(address_cell)?);
        let (width, number) = (counter.bits() >> 12 & 15, u32::from(counter.right_byte()));
        let shift = 48u32
            .checked_sub(width * (number + 1))
            .filter(|_| matches!(width, 4 | 6 | 8 | 12));
        let shift = shift.ok_or(Alarm::UnknownCode(op.definition().code))?;
        let (address, mask) = (
            word_address.plus(instruction.mod2).address(),
            (1 << width) - 1,
        );
        let word = self.store.word(address)?;
        if op == BNZ {
            self.a = word.with_bits(word.bits() >> shift & mask);
        } else {
            self.q = self.a.with_bits(self.a.bits() << shift);
            self.a = word.with_bits(word.bits() & !(mask << shift) | self.q.bits());
            self.store.set_word(address, self.a)?;
        }
        self.b = counter;
        if shift == 0 {
            self.set_index(address_cell, word_address.plus(Half::new(2)))?;
        }
        self.set_index(
            counter_cell,
            Half::new(if shift == 0 {
                counter.bits() & !0xFF
            } else {
                counter.bits() + 1
            }),
        )
    }

    fn translate(&mut self, instruction: Instruction) -> Result<(), Alarm> {
        let spec = instruction.part;
        let width = [(0x8000, 6), (0x4000, 8)]
            .into_iter()
            .find(|&(bit, _)| spec.has(bit))
            .map_or(12, |(_, width)| width);
        self.b = self.index(spec.right_byte())?.plus(instruction.mod2);
        let (count, mask) = (
            if spec.has(0x1000) { 48 / width } else { 1 },
            (1 << width) - 1,
        );
        let mut bits = 0;
        for place in 0..count {
            let character = self.a.bits() >> (place * width) & mask;
            let pair = self
                .store
                .half(self.b.address().plus(character as i32 / 2))?
                .bits();
            let entry = u64::from(if character.is_multiple_of(2) {
                pair >> 12
            } else {
                pair & 0xFFF
            });
            bits |= if count == 1 {
                entry
            } else {
                (entry & mask) << (place * width)
            };
        }
        self.a = self.a.with_bits(bits);
        if count > 1 {
            (self.q, self.y) = (self.a, count as u8);
        }
        Ok(())
    }

    /// The octads stand right-aligned in A, or in AQ if there are more than six; as tetrads always in A.
    fn octad_string(&mut self, spec: Half) -> Result<(), Alarm> {
        self.assume(Assumption::Sketchy("ZK"));
        let (count, as_tetrads) = (u32::from(spec.left_byte() & 15).min(12), spec.has(0x2000));
        let pointer = match () {
            () if !spec.has(0x1000) => self.index(spec.right_byte())?,
            () if spec.has(0x20) => self.d.right(),
            () if spec.has(0x10) => self.h.right(),
            () => self.b,
        };
        let (width, is_long) = if as_tetrads {
            (4, false)
        } else {
            (8, count > 6)
        };
        if spec.has(0x8000) {
            let mut bits = 0u128;
            for offset in 0..count {
                bits = bits << width
                    | u128::from(self.octad(pointer.bits() + offset)?) & ((1 << width) - 1);
            }
            self.a = Word::new(Tag::Text, if is_long { bits >> 48 } else { bits } as u64);
            if is_long {
                self.q = Word::new(Tag::Text, bits as u64);
            }
        } else {
            let (a, q) = (u128::from(self.a.bits()), u128::from(self.q.bits()));
            for offset in 0..count {
                let octad =
                    (if is_long { a << 48 | q } else { a } >> (width * (count - 1 - offset))) as u8;
                self.set_octad(
                    pointer.bits() + offset,
                    if as_tetrads {
                        DIGIT_ZONE | octad & 15
                    } else {
                        octad
                    },
                )?;
            }
        }
        let next = Half::new(pointer.bits() + count);
        match () {
            () if !spec.has(0x4000) => {}
            () if !spec.has(0x1000) => self.set_index(spec.right_byte(), next)?,
            () if spec.has(0x20) => self.d = Word::from_halves(self.d.tag(), self.d.left(), next),
            () if spec.has(0x10) => self.h = Word::from_halves(self.h.tag(), self.h.left(), next),
            () => self.b = next,
        }
        Ok(())
    }
}
