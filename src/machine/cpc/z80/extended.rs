//! The instructions after the prefix `ED`, with their undocumented mirrors.

use super::Pair::{Bc, De, Hl, Sp};
use super::arithmetic::{flag_if, logic_flags, result_flags, subtract};
use super::flag::PARITY;
use super::{Bus, InterruptMode, Register, TRAP, Z80};

const TRAP_OPCODE: u8 = TRAP[1];

impl<B: Bus> Z80<B> {
    /// Executes what follows `ED`. An opcode without a meaning does nothing.
    pub(super) fn execute_extended(&mut self) {
        let opcode = self.fetch_opcode();
        match opcode {
            0x40 | 0x48 | 0x50 | 0x58 | 0x60 | 0x68 | 0x70 | 0x78 => self.input_register(opcode),
            0x41 | 0x49 | 0x51 | 0x59 | 0x61 | 0x69 | 0x71 | 0x79 => self.output_register(opcode),
            0x42 => self.subtract_pair_with_carry(Bc),
            0x52 => self.subtract_pair_with_carry(De),
            0x62 => self.subtract_pair_with_carry(Hl),
            0x72 => self.subtract_pair_with_carry(Sp),
            0x4A => self.add_pair_with_carry(Bc),
            0x5A => self.add_pair_with_carry(De),
            0x6A => self.add_pair_with_carry(Hl),
            0x7A => self.add_pair_with_carry(Sp),
            0x43 => self.store_pair_absolute(Bc),
            0x53 => self.store_pair_absolute(De),
            0x63 => self.store_pair_absolute(Hl),
            0x73 => self.store_pair_absolute(Sp),
            0x4B => self.load_pair_absolute(Bc),
            0x5B => self.load_pair_absolute(De),
            0x6B => self.load_pair_absolute(Hl),
            0x7B => self.load_pair_absolute(Sp),
            0x44 | 0x4C | 0x54 | 0x5C | 0x64 | 0x6C | 0x74 | 0x7C => self.negate(),
            0x45 | 0x4D | 0x55 | 0x5D | 0x65 | 0x6D | 0x75 | 0x7D => self.return_from_interrupt(),
            0x46 | 0x4E | 0x66 | 0x6E => self.registers.interrupt_mode = InterruptMode::Zero,
            0x56 | 0x76 => self.registers.interrupt_mode = InterruptMode::One,
            0x5E | 0x7E => self.registers.interrupt_mode = InterruptMode::Two,
            0x47 => {
                self.registers.i = self.registers.a;
                self.idle_and_end_early();
            }
            0x4F => {
                self.registers.set_r(self.registers.a);
                self.idle_and_end_early();
            }
            0x57 => self.load_a_from_special(self.registers.i),
            0x5F => self.load_a_from_special(self.registers.r()),
            0x67 => self.rotate_digits_right(),
            0x6F => self.rotate_digits_left(),
            0xA0 | 0xA8 | 0xB0 | 0xB8 => self.block_load(opcode),
            0xA1 | 0xA9 | 0xB1 | 0xB9 => self.block_compare(opcode),
            0xA2 | 0xAA | 0xB2 | 0xBA => self.block_input(opcode),
            0xA3 | 0xAB | 0xB3 | 0xBB => self.block_output(opcode),
            TRAP_OPCODE => self.offer_trap(),
            _ => {}
        }
    }

    /// `IN r,(C)`. The opcode that would name `(HL)` only sets the flags.
    fn input_register(&mut self, opcode: u8) {
        self.idle(1);
        let value = self.input(self.registers.bc);
        self.registers.memptr = self.registers.bc.wrapping_add(1);
        self.set_flags(logic_flags(value) | self.carry());
        if let Some(register) = Register::numbered(opcode >> 3) {
            self.registers.set(register, value);
        }
    }

    /// `OUT (C),r`. The opcode that would name `(HL)` sends 0.
    fn output_register(&mut self, opcode: u8) {
        let source = Register::numbered(opcode >> 3);
        let value = source.map_or(0, |register| self.registers.get(register));
        self.output(self.registers.bc, value);
        self.registers.memptr = self.registers.bc.wrapping_add(1);
        self.idle(1);
    }

    /// `NEG`
    fn negate(&mut self) {
        let outcome = subtract(0, self.registers.a, 0);
        self.registers.a = outcome.result;
        self.set_flags(outcome.flags);
    }

    /// `RETI` and `RETN`. IFF1 and IFF2 differ only after an NMI, which a plain CPC never has.
    fn return_from_interrupt(&mut self) {
        self.registers.iff1 = self.registers.iff2;
        self.return_from_call();
        self.bus.end_slice();
    }

    /// `LD A,I` and `LD A,R`
    fn load_a_from_special(&mut self, value: u8) {
        self.registers.a = value;
        self.set_flags(result_flags(value) | flag_if(PARITY, self.registers.iff2) | self.carry());
        self.latest.iff2_read = self.steps;
        self.idle_and_end_early();
    }

    /// `RRD`
    fn rotate_digits_right(&mut self) {
        let value = self.read(self.registers.hl);
        self.store_digits(self.registers.a << 4 | value >> 4, value & 0x0F);
    }

    /// `RLD`
    fn rotate_digits_left(&mut self) {
        let value = self.read(self.registers.hl);
        self.store_digits(value << 4 | (self.registers.a & 0x0F), value >> 4);
    }

    fn store_digits(&mut self, for_memory: u8, for_a: u8) {
        self.idle(1);
        self.write(self.registers.hl, for_memory);
        self.registers.a = (self.registers.a & 0xF0) | for_a;
        self.registers.memptr = self.registers.hl.wrapping_add(1);
        self.set_flags(logic_flags(self.registers.a) | self.carry());
    }

    fn offer_trap(&mut self) {
        let length = TRAP.len() as u8;
        let address = self.registers.pc.wrapping_sub(length.into());
        if self.bus.take_trap(address) {
            self.registers.pc = address;
            self.registers.count_refreshes(length.wrapping_neg());
            self.clock -= u64::from(length);
        }
    }
}
