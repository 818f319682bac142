//! The instructions on bytes and on fields of up to 256 bytes. Fields are worked from the left, byte by byte.

use super::opcode::Instruction;
use super::processor::{Fault, Processor, condition_of};
use super::store::Address;

const DIGIT_SELECTOR: u8 = 0x20;
const SIGNIFICANCE_STARTER: u8 = 0x21;
const FIELD_SEPARATOR: u8 = 0x22;

/// Move numerics, move, move zones, and, or and exclusive or, by the low half of the code.
fn merged(code: u8, own: u8, other: u8) -> u8 {
    match code & 15 {
        1 => own & 0xF0 | other & 0x0F,
        2 => other,
        3 => own & 0x0F | other & 0xF0,
        4 => own & other,
        6 => own | other,
        _ => own ^ other,
    }
}

impl Processor {
    pub(super) fn execute_immediate(&mut self, instruction: Instruction) -> Result<(), Fault> {
        let (address, immediate) = (self.based(instruction, 0), instruction.0[1]);
        let own = self.store.byte(address)?;
        match instruction.code() {
            0x91 if own & immediate == 0 => self.condition = 0,
            0x91 => self.condition = if own & immediate == immediate { 3 } else { 1 },
            0x92 => self.store.write(address, [immediate])?,
            0x95 => self.condition = condition_of(own.cmp(&immediate)),
            code => {
                let result = merged(code, own, immediate);
                self.store.write(address, [result])?;
                self.condition = u8::from(result != 0);
            }
        }
        Ok(())
    }

    pub(super) fn execute_characters(&mut self, instruction: Instruction) -> Result<(), Fault> {
        let (first, second) = (self.based(instruction, 0), self.based(instruction, 1));
        let length = usize::from(instruction.0[1]) + 1;
        let mut addresses = (0..length as u32).map(|offset| first.plus(offset));
        match instruction.code() {
            0xD5 => {
                self.condition = condition_of(
                    self.store
                        .field(first, length)?
                        .cmp(self.store.field(second, length)?),
                );
            }
            0xDC => addresses.try_for_each(|address| {
                let translated = self
                    .store
                    .byte(second.plus(self.store.byte(address)?.into()))?;
                self.store.write(address, [translated])
            })?,
            0xDD => {
                self.condition = 0;
                while let Some(address) = addresses.next() {
                    let function = self
                        .store
                        .byte(second.plus(self.store.byte(address)?.into()))?;
                    if function != 0 {
                        self.mark(address);
                        self.registers[2] = self.registers[2] & !0xFF | u32::from(function);
                        self.condition = if addresses.next().is_some() { 1 } else { 2 };
                        break;
                    }
                }
            }
            code @ (0xDE | 0xDF) => self.edit(first, length as u32, second, code == 0xDF)?,
            code => {
                let (target, source) = self.store.pair((first, length), (second, length))?;
                let bytes = &mut self.store.bytes;
                if code == 0xD2 && !source.contains(&target.start) {
                    bytes.copy_within(source, target.start);
                    return Ok(());
                }
                target
                    .clone()
                    .zip(source)
                    .for_each(|(to, from)| bytes[to] = merged(code, bytes[to], bytes[from]));
                if code >= 0xD4 {
                    self.condition = u8::from(bytes[target].iter().any(|&byte| byte != 0));
                }
            }
        }
        Ok(())
    }

    fn mark(&mut self, address: Address) {
        self.registers[1] = self.registers[1] & 0xFF00_0000 | address.bits();
    }

    fn edit(
        &mut self,
        pattern: Address,
        length: u32,
        mut source: Address,
        marks: bool,
    ) -> Result<(), Fault> {
        let fill = self.store.byte(pattern)?;
        let (mut is_significant, mut is_nonzero, mut right_digit) = (false, false, None);
        for address in (0..length).map(|offset| pattern.plus(offset)) {
            let result = match self.store.byte(address)? {
                control @ (DIGIT_SELECTOR | SIGNIFICANCE_STARTER) => {
                    let (digit, is_plus) = match right_digit.take() {
                        Some(digit) => (digit, false),
                        None => {
                            let byte = self.store.byte(source)?;
                            source = source.plus(1);
                            right_digit = Some(byte & 15).filter(|&half| half <= 9);
                            (byte >> 4, matches!(byte & 15, 0xA | 0xC | 0xE | 0xF))
                        }
                    };
                    if digit > 9 {
                        return Err(Fault::Data);
                    }
                    if marks && !is_significant && digit != 0 {
                        self.mark(address);
                    }
                    let is_shown = is_significant || digit != 0;
                    is_nonzero |= digit != 0;
                    is_significant = (is_shown || control == SIGNIFICANCE_STARTER) && !is_plus;
                    if is_shown { 0xF0 | digit } else { fill }
                }
                FIELD_SEPARATOR => {
                    (is_significant, is_nonzero) = (false, false);
                    fill
                }
                text if is_significant => text,
                _ => fill,
            };
            self.store.write(address, [result])?;
        }
        self.condition = u8::from(is_nonzero) << u8::from(!is_significant);
        Ok(())
    }
}
