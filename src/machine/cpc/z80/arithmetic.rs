//! Arithmetic, logic and shifts, with all eight flag bits.

use super::flag::{CARRY, HALF_CARRY, PARITY, SIGN, SUBTRACT, UNDOCUMENTED, ZERO};
use super::registers::high;
use super::{Bus, Pair, Register, Z80};

/// The flags that rotations of A, `ADD HL` and the carry instructions leave alone.
const SIGN_ZERO_PARITY: u8 = SIGN | ZERO | PARITY;

/// An operation between A and a byte, by its mnemonic.
#[derive(Clone, Copy)]
pub(super) enum Operation {
    Add,
    Adc,
    Sub,
    Sbc,
    And,
    Xor,
    Or,
    Cp,
}

/// A rotation or shift, by its mnemonic.
#[derive(Clone, Copy)]
pub(super) enum Shift {
    Rlc,
    Rrc,
    Rl,
    Rr,
    Sla,
    Sra,
    /// Undocumented: shifts left, and sets bit 0.
    Sll,
    Srl,
}

impl Shift {
    /// The shifted value and the new carry, which like `carry` is 0 or 1.
    #[inline]
    pub fn apply(self, value: u8, carry: u8) -> (u8, u8) {
        let top = value >> 7;
        let bottom = value & 1;
        match self {
            Self::Rlc => (value.rotate_left(1), top),
            Self::Rrc => (value.rotate_right(1), bottom),
            Self::Rl => (value << 1 | carry, top),
            Self::Rr => (value >> 1 | carry << 7, bottom),
            Self::Sla => (value << 1, top),
            Self::Sra => (value >> 1 | top << 7, bottom),
            Self::Sll => (value << 1 | 1, top),
            Self::Srl => (value >> 1, bottom),
        }
    }
}

/// `flag` if the condition holds, and otherwise no flag.
#[inline]
pub(super) fn flag_if(flag: u8, condition: bool) -> u8 {
    if condition { flag } else { 0 }
}

/// Sign, zero and the undocumented flags, as a result gives them.
#[inline]
pub(super) fn result_flags(result: u8) -> u8 {
    (result & (SIGN | UNDOCUMENTED)) | flag_if(ZERO, result == 0)
}

/// The parity flag, if the number of set bits is even.
#[inline]
pub(super) fn parity_flag(value: u8) -> u8 {
    flag_if(PARITY, value.count_ones().is_multiple_of(2))
}

/// The flags after a logical operation.
#[inline]
pub(super) fn logic_flags(result: u8) -> u8 {
    result_flags(result) | parity_flag(result)
}

/// A byte and the flags that came with it.
pub(super) struct Outcome {
    pub result: u8,
    pub flags: u8,
}

#[inline]
fn add(left: u8, right: u8, carry: u8) -> Outcome {
    let wide = u16::from(left) + u16::from(right) + u16::from(carry);
    let result = wide as u8;
    let half_carry = (left ^ right ^ result) & HALF_CARRY;
    let overflows = (left ^ result) & (right ^ result) & SIGN != 0;
    let flags = result_flags(result) | half_carry | flag_if(PARITY, overflows) | high(wide);
    Outcome { result, flags }
}

/// `left - right - borrow`.
#[inline]
pub(super) fn subtract(left: u8, right: u8, borrow: u8) -> Outcome {
    let wide = u16::from(left).wrapping_sub(u16::from(right) + u16::from(borrow));
    let result = wide as u8;
    let half_carry = (left ^ right ^ result) & HALF_CARRY;
    let overflows = (left ^ right) & (left ^ result) & SIGN != 0;
    let carry = high(wide) & CARRY;
    let flags = result_flags(result) | half_carry | flag_if(PARITY, overflows) | SUBTRACT | carry;
    Outcome { result, flags }
}

#[inline]
fn logic(result: u8, half_carry: u8) -> Outcome {
    let flags = logic_flags(result) | half_carry;
    Outcome { result, flags }
}

/// `CP` keeps A, and takes the undocumented flags from its operand.
#[inline]
fn compare(left: u8, right: u8) -> Outcome {
    let flags = (subtract(left, right, 0).flags & !UNDOCUMENTED) | (right & UNDOCUMENTED);
    Outcome {
        result: left,
        flags,
    }
}

impl<B: Bus> Z80<B> {
    /// The carry flag as 0 or 1.
    #[inline]
    pub(super) fn carry(&self) -> u8 {
        self.registers.f & CARRY
    }

    #[inline]
    fn calculate(&mut self, operation: Operation, operand: u8) {
        let a = self.registers.a;
        let outcome = match operation {
            Operation::Add => add(a, operand, 0),
            Operation::Adc => add(a, operand, self.carry()),
            Operation::Sub => subtract(a, operand, 0),
            Operation::Sbc => subtract(a, operand, self.carry()),
            Operation::And => logic(a & operand, HALF_CARRY),
            Operation::Xor => logic(a ^ operand, 0),
            Operation::Or => logic(a | operand, 0),
            Operation::Cp => compare(a, operand),
        };
        self.registers.a = outcome.result;
        self.set_flags(outcome.flags);
    }

    /// `ADD A,r` and its kin.
    #[inline]
    pub(super) fn calculate_register(&mut self, operation: Operation, source: Register) {
        self.calculate(operation, self.registers.get(source));
    }

    /// `ADD A,n` and its kin.
    #[inline]
    pub(super) fn calculate_immediate(&mut self, operation: Operation) {
        let operand = self.fetch();
        self.calculate(operation, operand);
    }

    /// `ADD A,(HL)` and its kin.
    #[inline]
    pub(super) fn calculate_memory(&mut self, operation: Operation, base: Pair) {
        let address = self.operand_address(base);
        let operand = self.read(address);
        self.calculate(operation, operand);
    }

    /// `INC` and `DEC` set every flag but the carry.
    #[inline]
    fn accept_keeping_carry(&mut self, outcome: Outcome) -> u8 {
        self.set_flags((outcome.flags & !CARRY) | self.carry());
        outcome.result
    }

    /// `INC r`
    #[inline]
    pub(super) fn increment_register(&mut self, register: Register) {
        let result = self.accept_keeping_carry(add(self.registers.get(register), 1, 0));
        self.registers.set(register, result);
    }

    /// `DEC r`
    #[inline]
    pub(super) fn decrement_register(&mut self, register: Register) {
        let result = self.accept_keeping_carry(subtract(self.registers.get(register), 1, 0));
        self.registers.set(register, result);
    }

    /// `INC (HL)`
    pub(super) fn increment_memory(&mut self, base: Pair) {
        let address = self.operand_address(base);
        let value = self.read(address);
        let result = self.accept_keeping_carry(add(value, 1, 0));
        self.write(address, result);
    }

    /// `DEC (HL)`
    pub(super) fn decrement_memory(&mut self, base: Pair) {
        let address = self.operand_address(base);
        let value = self.read(address);
        let result = self.accept_keeping_carry(subtract(value, 1, 0));
        self.write(address, result);
    }

    /// Works through two words byte by byte, as the chip does. Returns the flags of the whole.
    #[inline]
    fn calculate_pairs(
        &mut self,
        target: Pair,
        source: Pair,
        carry: u8,
        operation: impl Fn(u8, u8, u8) -> Outcome,
    ) -> u8 {
        let left = self.registers.pair(target);
        let [left_low, left_high] = left.to_le_bytes();
        let [right_low, right_high] = self.registers.pair(source).to_le_bytes();
        let low = operation(left_low, right_low, carry);
        let high = operation(left_high, right_high, low.flags & CARRY);
        let result = u16::from_le_bytes([low.result, high.result]);
        self.registers.set_pair(target, result);
        self.registers.memptr = left.wrapping_add(1);
        self.idle(2);
        (high.flags & !ZERO) | flag_if(ZERO, result == 0)
    }

    /// `ADD HL,rr`
    #[inline]
    pub(super) fn add_pair(&mut self, target: Pair, source: Pair) {
        let flags = self.calculate_pairs(target, source, 0, add);
        self.set_flags((self.registers.f & SIGN_ZERO_PARITY) | (flags & !SIGN_ZERO_PARITY));
    }

    /// `ADC HL,rr`
    pub(super) fn add_pair_with_carry(&mut self, source: Pair) {
        let flags = self.calculate_pairs(Pair::Hl, source, self.carry(), add);
        self.set_flags(flags);
    }

    /// `SBC HL,rr`
    pub(super) fn subtract_pair_with_carry(&mut self, source: Pair) {
        let flags = self.calculate_pairs(Pair::Hl, source, self.carry(), subtract);
        self.set_flags(flags);
    }

    /// `RLCA`, `RRCA`, `RLA` and `RRA`
    #[inline]
    pub(super) fn rotate_a(&mut self, shift: Shift) {
        let (result, carry) = shift.apply(self.registers.a, self.carry());
        self.registers.a = result;
        self.set_flags((self.registers.f & SIGN_ZERO_PARITY) | (result & UNDOCUMENTED) | carry);
    }

    /// `DAA`
    pub(super) fn decimal_adjust(&mut self) {
        let a = self.registers.a;
        let carries = self.registers.has(CARRY) || a > 0x99;
        let mut correction = 0;
        if self.registers.has(HALF_CARRY) || a & 0x0F > 9 {
            correction += 0x06;
        }
        if carries {
            correction += 0x60;
        }
        let result = if self.registers.has(SUBTRACT) {
            a.wrapping_sub(correction)
        } else {
            a.wrapping_add(correction)
        };
        let half_carry = (a ^ result) & HALF_CARRY;
        let kept = self.registers.f & SUBTRACT;
        self.registers.a = result;
        self.set_flags(logic_flags(result) | half_carry | kept | flag_if(CARRY, carries));
    }

    /// `CPL`
    pub(super) fn complement_a(&mut self) {
        self.registers.a = !self.registers.a;
        let kept = self.registers.f & (SIGN_ZERO_PARITY | CARRY);
        self.set_flags(kept | (self.registers.a & UNDOCUMENTED) | HALF_CARRY | SUBTRACT);
    }

    /// What `SCF` and `CCF` have in common. The undocumented flags come from A. Their old values
    /// stay too, unless the instruction before set the flags.
    fn flags_beside_carry(&self) -> u8 {
        let follows_flag_change = self.latest.flag_change == self.steps - 1;
        let old = if follows_flag_change {
            0
        } else {
            self.registers.f
        };
        (self.registers.f & SIGN_ZERO_PARITY) | ((old | self.registers.a) & UNDOCUMENTED)
    }

    /// `SCF`
    pub(super) fn set_carry(&mut self) {
        self.set_flags(self.flags_beside_carry() | CARRY);
    }

    /// `CCF`
    pub(super) fn complement_carry(&mut self) {
        let carries = if self.registers.has(CARRY) {
            HALF_CARRY
        } else {
            CARRY
        };
        self.set_flags(self.flags_beside_carry() | carries);
    }
}
