//! The fixed-point, logical, shift and branch instructions.

use super::opcode::Instruction;
use super::processor::{FIXED_OVERFLOW, Fault, Processor, Stop, condition_of};
use super::store::Address;

const EX: u8 = 0x44;

fn even(register: usize) -> Result<usize, Fault> {
    if register.is_multiple_of(2) {
        Ok(register)
    } else {
        Err(Fault::OddRegister)
    }
}

/// Remainder and quotient, unless that is a divide error.
pub(super) fn divide(high: u32, low: u32, divisor: u32) -> Option<[u32; 2]> {
    let (dividend, divisor) = (
        i64::from(high) << 32 | i64::from(low),
        i64::from(divisor as i32),
    );
    let quotient = i32::try_from(dividend.checked_div(divisor)?).ok()?;
    Some([(dividend % divisor) as u32, quotient as u32])
}

impl Processor {
    /// `length` is that of the instruction in the program: under `EX`, of the `EX`.
    pub(super) fn execute(&mut self, instruction: Instruction, length: u32) -> Result<(), Stop> {
        let (code, (r1, r2)) = (instruction.code(), instruction.nibbles());
        if let Some(address) = self.indexed(instruction) {
            return self.execute_indexed(code, r1, address);
        }
        let operand = self.registers[r2];
        match code {
            0x04 => {
                let byte = (self.registers[r1] >> 24) as u8;
                (self.condition, self.program_mask) = (byte >> 4 & 3, byte & 15);
            }
            0x05..=0x07 => {
                self.branch(code, r1, (r2 != 0).then_some(Address::new(operand)), length)
            }
            0x0A => return Err(Stop::Service(instruction.0[1])),
            0x10 => self.set_signed(r1, i64::from(operand as i32).abs())?,
            0x11 => self.set_signed(r1, -i64::from(operand as i32).abs())?,
            0x12 => self.set_signed(r1, i64::from(operand as i32))?,
            0x13 => self.set_signed(r1, -i64::from(operand as i32))?,
            0x14..=0x1F => self.combine(code, r1, operand)?,
            0x86 | 0x87 => {
                let (target, limit) = (self.based(instruction, 0), self.registers[r2 | 1] as i32);
                self.registers[r1] = self.registers[r1].wrapping_add(operand);
                if (self.registers[r1] as i32 > limit) == (code == 0x86) {
                    self.counter = target;
                }
            }
            0x88..=0x8F => self.shift(code, r1, self.based(instruction, 0).bits() & 63)?,
            0x90 | 0x98 => {
                let first = self.based(instruction, 0);
                for offset in 0..=(r2 + 16 - r1) % 16 {
                    let (register, address) = ((r1 + offset) % 16, first.plus(4 * offset as u32));
                    match code {
                        0x90 => self
                            .store
                            .write(address, self.registers[register].to_be_bytes())?,
                        _ => self.registers[register] = self.store.word(address)?,
                    }
                }
            }
            0x91 | 0x92 | 0x94..=0x97 => self.execute_immediate(instruction)?,
            0xD1..=0xD7 | 0xDC..=0xDF => self.execute_characters(instruction)?,
            0xF1..=0xF3 | 0xF8..=0xFD => self.execute_decimal(instruction)?,
            _ => return Err(Fault::Operation(code).into()),
        }
        Ok(())
    }

    fn execute_indexed(&mut self, code: u8, r1: usize, address: Address) -> Result<(), Stop> {
        let own = self.registers[r1];
        match code {
            0x40 => self.store.write(address, (own as u16).to_be_bytes())?,
            0x41 => self.registers[r1] = address.bits(),
            0x42 => self.store.write(address, [own as u8])?,
            0x43 => self.registers[r1] = own & !0xFF | u32::from(self.store.byte(address)?),
            EX => {
                let mut subject = self.fetch(address)?;
                subject.0[1] |= if r1 == 0 { 0 } else { own as u8 };
                return if subject.code() == EX {
                    Err(Fault::NestedExecute.into())
                } else {
                    self.execute(subject, 4)
                };
            }
            0x45..=0x47 => self.branch(code, r1, Some(address), 4),
            0x48..=0x4C => {
                let half = i32::from(i16::from_be_bytes(self.store.read(address)?)) as u32;
                match code {
                    0x4C => self.registers[r1] = own.wrapping_mul(half),
                    _ => self.combine(code, r1, half)?,
                }
            }
            0x4E => self.convert_to_decimal(r1, address)?,
            0x4F => self.convert_to_binary(r1, address)?,
            0x50 => self.store.write(address, own.to_be_bytes())?,
            0x54..=0x5F => self.combine(code, r1, self.store.word(address)?)?,
            _ => return Err(Fault::Operation(code).into()),
        }
        Ok(())
    }

    /// Branch and link, on count or on condition, by the low half of the code.
    fn branch(&mut self, code: u8, r1: usize, target: Option<Address>, length: u32) {
        let is_taken = match code & 15 {
            5 => {
                let state = length << 5 | u32::from(self.condition << 4 | self.program_mask);
                self.registers[r1] = state << 24 | self.counter.bits();
                true
            }
            6 => {
                self.registers[r1] = self.registers[r1].wrapping_sub(1);
                self.registers[r1] != 0
            }
            _ => r1 & 8 >> self.condition != 0,
        };
        self.counter = target.filter(|_| is_taken).unwrap_or(self.counter);
    }

    fn set_signed(&mut self, register: usize, exact: i64) -> Result<(), Fault> {
        self.registers[register] = exact as u32;
        self.condition = condition_of(exact.cmp(&0));
        if i32::try_from(exact).is_ok() {
            Ok(())
        } else {
            self.overflow(FIXED_OVERFLOW)
        }
    }

    fn set_logical(&mut self, register: usize, bits: u64) {
        self.registers[register] = bits as u32;
        self.condition = u8::from(bits as u32 != 0) | ((bits >> 32) as u8) << 1;
    }

    /// The low half of the code means the same for a register, a halfword and a word.
    fn combine(&mut self, code: u8, r1: usize, operand: u32) -> Result<(), Fault> {
        let own = self.registers[r1];
        let signed = |bits: u32| i64::from(bits as i32);
        match code & 15 {
            0x4 => self.set_logical(r1, (own & operand).into()),
            0x5 => self.condition = condition_of(own.cmp(&operand)),
            0x6 => self.set_logical(r1, (own | operand).into()),
            0x7 => self.set_logical(r1, (own ^ operand).into()),
            0x8 => self.registers[r1] = operand,
            0x9 => self.condition = condition_of(signed(own).cmp(&signed(operand))),
            0xA => self.set_signed(r1, signed(own) + signed(operand))?,
            0xB => self.set_signed(r1, signed(own) - signed(operand))?,
            0xC => self.set_pair(
                r1,
                (signed(self.registers[even(r1)? + 1]) * signed(operand)) as u64,
            ),
            0xD => {
                let result =
                    divide(own, self.registers[even(r1)? + 1], operand).ok_or(Fault::Divide)?;
                self.registers[r1..r1 + 2].copy_from_slice(&result);
            }
            0xE => self.set_logical(r1, u64::from(own) + u64::from(operand)),
            _ => self.set_logical(r1, u64::from(own) + u64::from(!operand) + 1),
        }
        Ok(())
    }

    fn set_pair(&mut self, register: usize, bits: u64) {
        (self.registers[register], self.registers[register + 1]) =
            ((bits >> 32) as u32, bits as u32);
    }

    /// A single register is shifted as the high half of a pair.
    fn shift(&mut self, code: u8, r1: usize, count: u32) -> Result<(), Fault> {
        const SIGN: u64 = 1 << 63;
        let (is_left, is_arithmetic, is_double) = (code & 1 != 0, code & 2 != 0, code & 4 != 0);
        let low = if is_double {
            self.registers[even(r1)? + 1]
        } else {
            0
        };
        let bits = u64::from(self.registers[r1]) << 32 | u64::from(low);
        let mut shifted = match (is_arithmetic, is_left) {
            (false, false) => bits >> count,
            (false, true) => bits << count,
            (true, false) => (bits as i64 >> count) as u64,
            (true, true) => bits & SIGN | bits << count & !SIGN,
        };
        if is_double {
            self.set_pair(r1, shifted);
        } else {
            shifted &= !0 << 32;
            self.registers[r1] = (shifted >> 32) as u32;
        }
        if is_arithmetic {
            self.condition = condition_of((shifted as i64).cmp(&0));
            if is_left && (bits as i64) << count >> count != bits as i64 {
                return self.overflow(FIXED_OVERFLOW);
            }
        }
        Ok(())
    }
}
