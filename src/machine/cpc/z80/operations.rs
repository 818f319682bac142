//! The loads, jumps, stack and port instructions of the main opcode table.

use super::registers::low;
use super::{Bus, Pair, Register, Z80};

impl<B: Bus> Z80<B> {
    /// The address that `(HL)`, `(IX+d)` or `(IY+d)` stands for. Fetches the displacement.
    #[inline]
    pub(super) fn operand_address(&mut self, base: Pair) -> u16 {
        if base == Pair::Hl {
            return self.registers.hl;
        }
        let displacement = self.fetch() as i8;
        self.idle(1);
        let address = self
            .registers
            .pair(base)
            .wrapping_add_signed(displacement.into());
        self.registers.memptr = address;
        address
    }

    /// `LD r,r'`
    #[inline]
    pub(super) fn copy(&mut self, target: Register, source: Register) {
        self.registers.set(target, self.registers.get(source));
    }

    /// `LD r,n`
    #[inline]
    pub(super) fn load_immediate(&mut self, target: Register) {
        let value = self.fetch();
        self.registers.set(target, value);
    }

    /// `LD r,(HL)`
    #[inline]
    pub(super) fn load_from_memory(&mut self, target: Register, base: Pair) {
        let address = self.operand_address(base);
        let value = self.read(address);
        self.registers.set(target, value);
    }

    /// `LD (HL),r`
    #[inline]
    pub(super) fn store_to_memory(&mut self, base: Pair, source: Register) {
        let address = self.operand_address(base);
        self.write(address, self.registers.get(source));
    }

    /// `LD (HL),n`
    #[inline]
    pub(super) fn store_immediate(&mut self, base: Pair) {
        let address = self.operand_address(base);
        let value = self.fetch();
        self.write(address, value);
    }

    /// `LD A,(BC)` and `LD A,(DE)`
    #[inline]
    pub(super) fn load_a(&mut self, address: u16) {
        self.registers.a = self.read(address);
        self.registers.memptr = address.wrapping_add(1);
    }

    /// `LD (BC),A` and `LD (DE),A`
    #[inline]
    pub(super) fn store_a(&mut self, address: u16) {
        self.write(address, self.registers.a);
        self.latch_a_and_next(address);
    }

    #[inline]
    fn latch_a_and_next(&mut self, address: u16) {
        let next = low(address.wrapping_add(1));
        self.registers.memptr = u16::from_be_bytes([self.registers.a, next]);
    }

    /// `LD A,(nn)`
    #[inline]
    pub(super) fn load_a_absolute(&mut self) {
        let address = self.fetch_word();
        self.load_a(address);
    }

    /// `LD (nn),A`
    #[inline]
    pub(super) fn store_a_absolute(&mut self) {
        let address = self.fetch_word();
        self.store_a(address);
    }

    /// `LD rr,nn`
    #[inline]
    pub(super) fn load_pair_immediate(&mut self, target: Pair) {
        let value = self.fetch_word();
        self.registers.set_pair(target, value);
    }

    /// `LD rr,(nn)`
    #[inline]
    pub(super) fn load_pair_absolute(&mut self, target: Pair) {
        let address = self.fetch_word();
        let value = self.read_word(address);
        self.registers.set_pair(target, value);
        self.registers.memptr = address.wrapping_add(1);
    }

    /// `LD (nn),rr`
    #[inline]
    pub(super) fn store_pair_absolute(&mut self, source: Pair) {
        let address = self.fetch_word();
        self.write_word(address, self.registers.pair(source));
        self.registers.memptr = address.wrapping_add(1);
    }

    /// `LD SP,HL`
    #[inline]
    pub(super) fn load_stack_pointer(&mut self, source: Pair) {
        self.registers.sp = self.registers.pair(source);
        self.idle_and_end_early();
    }

    /// `INC rr` and `DEC rr`
    #[inline]
    pub(super) fn step_pair(&mut self, pair: Pair, step: i16) {
        let value = self.registers.pair(pair).wrapping_add_signed(step);
        self.registers.set_pair(pair, value);
        self.idle_and_end_early();
    }

    /// `PUSH rr`
    #[inline]
    pub(super) fn push_pair(&mut self, source: Pair) {
        self.idle(1);
        self.push(self.registers.pair(source));
    }

    /// `POP rr`
    #[inline]
    pub(super) fn pop_pair(&mut self, target: Pair) {
        let value = self.pop();
        self.registers.set_pair(target, value);
    }

    /// `EX (SP),HL`
    pub(super) fn exchange_with_stack(&mut self, pair: Pair) {
        let value = self.read_word(self.registers.sp);
        self.write_word(self.registers.sp, self.registers.pair(pair));
        self.registers.set_pair(pair, value);
        self.registers.memptr = value;
        self.idle_and_end_early();
    }

    /// `JP cc,nn`
    #[inline]
    pub(super) fn jump_if(&mut self, condition: bool) {
        let target = self.fetch_word();
        self.registers.memptr = target;
        if condition {
            self.registers.pc = target;
        }
    }

    /// `JR cc,d`
    #[inline]
    pub(super) fn jump_relative_if(&mut self, condition: bool) {
        let displacement = self.fetch() as i8;
        if condition {
            self.idle(1);
            self.jump_to(self.registers.pc.wrapping_add_signed(displacement.into()));
        }
    }

    /// `DJNZ d`
    #[inline]
    pub(super) fn decrement_b_and_jump(&mut self) {
        let count = self.count_b_down();
        self.jump_relative_if(count != 0);
    }

    /// Takes one from B without touching the flags, and returns what is left.
    #[inline]
    pub(super) fn count_b_down(&mut self) -> u8 {
        let count = self.registers.get(Register::B).wrapping_sub(1);
        self.registers.set(Register::B, count);
        self.idle(1);
        count
    }

    /// `CALL cc,nn`
    #[inline]
    pub(super) fn call_if(&mut self, condition: bool) {
        let target = self.fetch_word();
        self.registers.memptr = target;
        if condition {
            self.push(self.registers.pc);
            self.registers.pc = target;
        }
    }

    /// `RST n`
    #[inline]
    pub(super) fn restart(&mut self, target: u16) {
        self.idle(1);
        self.push(self.registers.pc);
        self.jump_to(target);
    }

    /// `RET`
    #[inline]
    pub(super) fn return_from_call(&mut self) {
        let target = self.pop();
        self.jump_to(target);
    }

    /// `RET cc`
    #[inline]
    pub(super) fn return_if(&mut self, condition: bool) {
        if condition {
            self.idle(1);
            self.return_from_call();
        } else {
            self.idle_and_end_early();
        }
    }

    /// `IN A,(n)`
    pub(super) fn input_a(&mut self) {
        let port = u16::from_be_bytes([self.registers.a, self.fetch()]);
        self.registers.a = self.input(port);
        self.registers.memptr = port.wrapping_add(1);
    }

    /// `OUT (n),A`
    pub(super) fn output_a(&mut self) {
        let port = u16::from_be_bytes([self.registers.a, self.fetch()]);
        self.output(port, self.registers.a);
        self.latch_a_and_next(port);
    }

    /// `HALT`
    pub(super) fn halt(&mut self) {
        self.is_halted = true;
        self.bus.end_slice();
    }

    /// `DI`
    pub(super) fn disable_interrupts(&mut self) {
        self.registers.iff1 = false;
        self.registers.iff2 = false;
    }

    /// `EI`. The slice ends, since an interrupt may be waiting.
    pub(super) fn enable_interrupts(&mut self) {
        self.registers.iff1 = true;
        self.registers.iff2 = true;
        self.latest.deferral = self.steps;
        self.bus.end_slice();
    }
}
