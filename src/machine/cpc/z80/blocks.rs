//! The block instructions: `LDI`, `CPI`, `INI` and `OUTI`, downwards too, and repeated.
//!
//! A repeated one moves PC back to itself, so that an interrupt can come between two rounds. The
//! flags that it then shows are checked against SingleStepTests.

use super::arithmetic::{flag_if, parity_flag, result_flags, subtract};
use super::flag::{CARRY, HALF_CARRY, PARITY, SIGN, SUBTRACT, UNDOCUMENTED, ZERO};
use super::registers::{high, low};
use super::{Bus, Register, Z80};

/// The opcode bit that makes the addresses count down.
const DOWNWARDS: u8 = 0x08;
/// The opcode bit that makes the instruction repeat.
const REPEATED: u8 = 0x10;

fn stepped(address: u16, opcode: u8) -> u16 {
    if opcode & DOWNWARDS == 0 {
        address.wrapping_add(1)
    } else {
        address.wrapping_sub(1)
    }
}

/// `LDI` and `CPI` show bits 1 and 3 of an inner sum in flag bits 5 and 3.
fn undocumented_flags(sum: u8) -> u8 {
    (sum & 0x02) << 4 | (sum & 0x08)
}

impl<B: Bus> Z80<B> {
    /// `LDI`, `LDD`, `LDIR` and `LDDR`
    pub(super) fn block_load(&mut self, opcode: u8) {
        let value = self.read(self.registers.hl);
        self.write(self.registers.de, value);
        self.registers.hl = stepped(self.registers.hl, opcode);
        self.registers.de = stepped(self.registers.de, opcode);
        self.registers.bc = self.registers.bc.wrapping_sub(1);
        let has_more = self.registers.bc != 0;
        let kept = self.registers.f & (SIGN | ZERO | CARRY);
        let undocumented = undocumented_flags(value.wrapping_add(self.registers.a));
        self.set_flags(kept | undocumented | flag_if(PARITY, has_more));
        self.idle_and_end_early();
        if opcode & REPEATED != 0 && has_more {
            self.repeat();
        }
    }

    /// `CPI`, `CPD`, `CPIR` and `CPDR`
    pub(super) fn block_compare(&mut self, opcode: u8) {
        let value = self.read(self.registers.hl);
        let difference = subtract(self.registers.a, value, 0);
        self.registers.hl = stepped(self.registers.hl, opcode);
        self.registers.memptr = stepped(self.registers.memptr, opcode);
        self.registers.bc = self.registers.bc.wrapping_sub(1);
        let has_more = self.registers.bc != 0;
        let documented = difference.flags & (SIGN | ZERO | HALF_CARRY | SUBTRACT);
        let half_borrow = u8::from(difference.flags & HALF_CARRY != 0);
        let undocumented = undocumented_flags(difference.result.wrapping_sub(half_borrow));
        self.set_flags(documented | undocumented | flag_if(PARITY, has_more) | self.carry());
        self.idle_and_end_early();
        if opcode & REPEATED != 0 && has_more && difference.result != 0 {
            self.repeat();
            self.idle(1);
        }
    }

    /// `INI`, `IND`, `INIR` and `INDR`
    pub(super) fn block_input(&mut self, opcode: u8) {
        let port = self.registers.bc;
        self.count_b_down();
        let value = self.input(port);
        self.write(self.registers.hl, value);
        self.registers.hl = stepped(self.registers.hl, opcode);
        self.registers.memptr = stepped(port, opcode);
        self.finish_transfer(opcode, value, low(self.registers.memptr));
    }

    /// `OUTI`, `OUTD`, `OTIR` and `OTDR`. B is counted down before it goes on the address bus.
    pub(super) fn block_output(&mut self, opcode: u8) {
        self.count_b_down();
        let value = self.read(self.registers.hl);
        self.output(self.registers.bc, value);
        self.registers.hl = stepped(self.registers.hl, opcode);
        self.registers.memptr = stepped(self.registers.bc, opcode);
        self.finish_transfer(opcode, value, low(self.registers.hl));
    }

    /// The flags of a port transfer come from B, and from the sum of the byte and `addend`.
    fn finish_transfer(&mut self, opcode: u8, value: u8, addend: u8) {
        let count = self.registers.get(Register::B);
        let (sum, carries) = value.overflowing_add(addend);
        self.set_flags(
            result_flags(count)
                | flag_if(SUBTRACT, value & SIGN != 0)
                | flag_if(HALF_CARRY | CARRY, carries)
                | parity_flag((sum & 7) ^ count),
        );
        if opcode & REPEATED != 0 && count != 0 {
            self.repeat();
            self.disturb_transfer_flags(count);
        }
    }

    /// While PC is moved back, B passes through the adder once more, without being stored.
    fn disturb_transfer_flags(&mut self, count: u8) {
        let passed = match (self.registers.has(CARRY), self.registers.has(SUBTRACT)) {
            (false, _) => count,
            (true, false) => count.wrapping_add(1),
            (true, true) => count.wrapping_sub(1),
        };
        let half_carry = (passed ^ count) & HALF_CARRY;
        let parity_change = parity_flag(passed & 7) ^ PARITY;
        self.registers.f = ((self.registers.f & !HALF_CARRY) | half_carry) ^ parity_change;
    }

    fn repeat(&mut self) {
        let start = self.registers.pc.wrapping_sub(2);
        self.registers.pc = start;
        self.registers.memptr = start.wrapping_add(1);
        self.registers.f = (self.registers.f & !UNDOCUMENTED) | (high(start) & UNDOCUMENTED);
        self.idle(1);
    }
}
