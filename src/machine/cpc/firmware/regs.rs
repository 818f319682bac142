//! The registers through which an entry takes its arguments and gives its results.

use crate::machine::cpc::{Registers, flag};

/// AF, BC, DE and HL. A routine leaves alone what it has no result for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Regs {
    pub a: u8,
    pub f: u8,
    pub bc: u16,
    pub de: u16,
    pub hl: u16,
}

/// The value of a register pair.
pub(crate) fn pair(high: u8, low: u8) -> u16 {
    u16::from_be_bytes([high, low])
}

impl Regs {
    /// For an entry without arguments.
    pub const NONE: Self = Self {
        a: 0,
        f: 0,
        bc: 0,
        de: 0,
        hl: 0,
    };

    /// For an entry that takes only A.
    pub fn with_a(a: u8) -> Self {
        Self { a, ..Self::NONE }
    }

    /// For an entry that takes only HL.
    pub fn with_hl(hl: u16) -> Self {
        Self { hl, ..Self::NONE }
    }

    /// For an entry that takes DE and HL.
    pub fn with_de_hl(de: u16, hl: u16) -> Self {
        Self {
            de,
            hl,
            ..Self::NONE
        }
    }

    pub(super) fn of(registers: &Registers) -> Self {
        Self {
            a: registers.a,
            f: registers.f,
            bc: registers.bc,
            de: registers.de,
            hl: registers.hl,
        }
    }

    pub(super) fn copy_to(self, registers: &mut Registers) {
        registers.a = self.a;
        registers.f = self.f;
        registers.bc = self.bc;
        registers.de = self.de;
        registers.hl = self.hl;
    }

    /// Register B.
    pub fn b(self) -> u8 {
        (self.bc >> 8) as u8
    }

    /// Register C.
    pub fn c(self) -> u8 {
        self.bc as u8
    }

    /// Register D.
    pub fn d(self) -> u8 {
        (self.de >> 8) as u8
    }

    /// Register E.
    pub fn e(self) -> u8 {
        self.de as u8
    }

    /// Register H.
    pub fn h(self) -> u8 {
        (self.hl >> 8) as u8
    }

    /// Register L.
    pub fn l(self) -> u8 {
        self.hl as u8
    }

    /// The carry flag, which most entries set for success.
    pub fn carry(self) -> bool {
        self.f & flag::CARRY != 0
    }

    /// The zero flag.
    pub fn zero(self) -> bool {
        self.f & flag::ZERO != 0
    }

    pub(super) fn set_b(&mut self, b: u8) {
        self.bc = pair(b, self.c());
    }

    pub(super) fn set_c(&mut self, c: u8) {
        self.bc = pair(self.b(), c);
    }

    /// Also clears the other flags.
    pub(super) fn set_carry(&mut self, is_set: bool) {
        self.f = if is_set { flag::CARRY } else { 0 };
    }

    pub(super) fn set_zero(&mut self, is_set: bool) {
        self.f &= !flag::ZERO;
        if is_set {
            self.f |= flag::ZERO;
        }
    }

    /// The usual way to return a byte that may be missing: in A, with carry if it is there.
    pub(super) fn set_found(&mut self, found: Option<u8>) {
        self.a = found.unwrap_or(0);
        self.set_carry(found.is_some());
    }

    /// A, if the carry says that it holds a result.
    pub fn found(self) -> Option<u8> {
        self.carry().then_some(self.a)
    }
}
