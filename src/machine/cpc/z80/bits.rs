//! The instructions after the prefix `CB`.
//!
//! ```text
//! bits 7-6   0 shift, 1 BIT, 2 RES, 3 SET
//! bits 5-3   which shift, or which bit
//! bits 2-0   B, C, D, E, H, L, (HL), A
//! ```

use super::arithmetic::{Shift, logic_flags};
use super::flag::{HALF_CARRY, UNDOCUMENTED};
use super::registers::high;
use super::{Bus, Pair, Register, Z80};

const GROUP: u8 = 0xC0;
const SHIFT_GROUP: u8 = 0x00;
const TEST_GROUP: u8 = 0x40;
const RESET_GROUP: u8 = 0x80;

fn shift_of(opcode: u8) -> Shift {
    match opcode >> 3 & 7 {
        0 => Shift::Rlc,
        1 => Shift::Rrc,
        2 => Shift::Rl,
        3 => Shift::Rr,
        4 => Shift::Sla,
        5 => Shift::Sra,
        6 => Shift::Sll,
        _ => Shift::Srl,
    }
}

fn mask_of(opcode: u8) -> u8 {
    1 << (opcode >> 3 & 7)
}

impl<B: Bus> Z80<B> {
    /// Executes what follows `CB`. `base` is HL, or after `DD CB` and `FD CB` the index register.
    pub(super) fn execute_bit_instruction(&mut self, base: Pair) {
        if base != Pair::Hl {
            // The displacement comes before the opcode, which is read like an operand.
            let address = self.operand_address(base);
            let opcode = self.fetch();
            self.operate_on_memory(opcode, address);
            return;
        }
        let opcode = self.fetch_opcode();
        match Register::numbered(opcode) {
            Some(register) => self.operate_on_register(opcode, register),
            None => self.operate_on_memory(opcode, self.registers.hl),
        }
    }

    fn operate_on_register(&mut self, opcode: u8, register: Register) {
        let value = self.registers.get(register);
        if opcode & GROUP == TEST_GROUP {
            self.test_bit(value & mask_of(opcode), value);
        } else {
            let result = self.change_bits(opcode, value);
            self.registers.set(register, result);
        }
    }

    fn operate_on_memory(&mut self, opcode: u8, address: u16) {
        let value = self.read(address);
        if opcode & GROUP == TEST_GROUP {
            self.test_bit(value & mask_of(opcode), high(self.registers.memptr));
            return;
        }
        let result = self.change_bits(opcode, value);
        self.write(address, result);
        // Undocumented: an indexed opcode that names a register copies its result there.
        if let Some(register) = Register::numbered(opcode) {
            self.registers.set(register, result);
        }
    }

    fn test_bit(&mut self, bit: u8, source_of_undocumented: u8) {
        let documented = (logic_flags(bit) & !UNDOCUMENTED) | HALF_CARRY | self.carry();
        self.set_flags(documented | (source_of_undocumented & UNDOCUMENTED));
    }

    #[inline]
    fn change_bits(&mut self, opcode: u8, value: u8) -> u8 {
        match opcode & GROUP {
            SHIFT_GROUP => {
                let (result, carry) = shift_of(opcode).apply(value, self.carry());
                self.set_flags(logic_flags(result) | carry);
                result
            }
            RESET_GROUP => value & !mask_of(opcode),
            _ => value | mask_of(opcode),
        }
    }
}
