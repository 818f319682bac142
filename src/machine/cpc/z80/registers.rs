//! The Z80's registers and flags.

/// The bits of register F.
pub(crate) mod flag {
    pub(crate) const CARRY: u8 = 0x01;
    pub(crate) const SUBTRACT: u8 = 0x02;
    /// Even parity after a logical operation, overflow after an arithmetic one.
    pub(crate) const PARITY: u8 = 0x04;
    pub(crate) const HALF_CARRY: u8 = 0x10;
    pub(crate) const ZERO: u8 = 0x40;
    pub(crate) const SIGN: u8 = 0x80;
    /// Bits 3 and 5, which most instructions copy from their result.
    pub(crate) const UNDOCUMENTED: u8 = 0x28;
}

/// A register of eight bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Register {
    A,
    B,
    C,
    D,
    E,
    H,
    L,
    Ixh,
    Ixl,
    Iyh,
    Iyl,
}

impl Register {
    /// The register that the lowest three bits name in an opcode. `None` stands for `(HL)`.
    pub(super) fn numbered(bits: u8) -> Option<Self> {
        match bits & 7 {
            0 => Some(Self::B),
            1 => Some(Self::C),
            2 => Some(Self::D),
            3 => Some(Self::E),
            4 => Some(Self::H),
            5 => Some(Self::L),
            6 => None,
            _ => Some(Self::A),
        }
    }
}

/// A register of sixteen bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Pair {
    Af,
    Bc,
    De,
    Hl,
    Ix,
    Iy,
    Sp,
}

/// How the processor answers an interrupt.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum InterruptMode {
    #[default]
    Zero = 0,
    One = 1,
    Two = 2,
}

/// The second set, which `EX AF,AF'` and `EXX` swap in.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Alternates {
    pub af: u16,
    pub bc: u16,
    pub de: u16,
    pub hl: u16,
}

/// All that a program can see of the processor.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Registers {
    pub a: u8,
    pub f: u8,
    pub bc: u16,
    pub de: u16,
    pub hl: u16,
    pub ix: u16,
    pub iy: u16,
    pub sp: u16,
    pub pc: u16,
    pub alternates: Alternates,
    pub i: u8,
    /// Whether interrupts are accepted.
    pub iff1: bool,
    /// The copy of `iff1` that `LD A,I` reads and `RETN` restores.
    pub iff2: bool,
    pub interrupt_mode: InterruptMode,
    /// The inner address latch, also called WZ. It shows in two flags of `BIT n,(HL)`.
    pub memptr: u16,
    /// Counts opcode fetches. Its low seven bits are those of R.
    refresh_count: u8,
    /// Bit 7 of R, which does not count.
    refresh_top: u8,
}

/// The high byte of a word.
#[inline]
pub(super) fn high(word: u16) -> u8 {
    (word >> 8) as u8
}

/// The low byte of a word.
#[inline]
pub(super) fn low(word: u16) -> u8 {
    word as u8
}

#[inline]
fn set_high(word: &mut u16, byte: u8) {
    *word = u16::from_be_bytes([byte, low(*word)]);
}

#[inline]
fn set_low(word: &mut u16, byte: u8) {
    *word = u16::from_be_bytes([high(*word), byte]);
}

impl Registers {
    /// The value of an 8-bit register.
    #[inline]
    pub fn get(&self, register: Register) -> u8 {
        match register {
            Register::A => self.a,
            Register::B => high(self.bc),
            Register::C => low(self.bc),
            Register::D => high(self.de),
            Register::E => low(self.de),
            Register::H => high(self.hl),
            Register::L => low(self.hl),
            Register::Ixh => high(self.ix),
            Register::Ixl => low(self.ix),
            Register::Iyh => high(self.iy),
            Register::Iyl => low(self.iy),
        }
    }

    /// Changes an 8-bit register.
    #[inline]
    pub fn set(&mut self, register: Register, value: u8) {
        match register {
            Register::A => self.a = value,
            Register::B => set_high(&mut self.bc, value),
            Register::C => set_low(&mut self.bc, value),
            Register::D => set_high(&mut self.de, value),
            Register::E => set_low(&mut self.de, value),
            Register::H => set_high(&mut self.hl, value),
            Register::L => set_low(&mut self.hl, value),
            Register::Ixh => set_high(&mut self.ix, value),
            Register::Ixl => set_low(&mut self.ix, value),
            Register::Iyh => set_high(&mut self.iy, value),
            Register::Iyl => set_low(&mut self.iy, value),
        }
    }

    /// The value of a 16-bit register.
    #[inline]
    pub fn pair(&self, pair: Pair) -> u16 {
        match pair {
            Pair::Af => u16::from_be_bytes([self.a, self.f]),
            Pair::Bc => self.bc,
            Pair::De => self.de,
            Pair::Hl => self.hl,
            Pair::Ix => self.ix,
            Pair::Iy => self.iy,
            Pair::Sp => self.sp,
        }
    }

    /// Changes a 16-bit register.
    #[inline]
    pub fn set_pair(&mut self, pair: Pair, value: u16) {
        match pair {
            Pair::Af => [self.a, self.f] = value.to_be_bytes(),
            Pair::Bc => self.bc = value,
            Pair::De => self.de = value,
            Pair::Hl => self.hl = value,
            Pair::Ix => self.ix = value,
            Pair::Iy => self.iy = value,
            Pair::Sp => self.sp = value,
        }
    }

    /// Whether a bit from [`flag`] is set.
    #[inline]
    pub fn has(&self, flag: u8) -> bool {
        self.f & flag != 0
    }

    /// Sets or clears a bit from [`flag`].
    pub fn set_flag(&mut self, flag: u8, is_set: bool) {
        if is_set {
            self.f |= flag;
        } else {
            self.f &= !flag;
        }
    }

    /// The refresh register.
    pub fn r(&self) -> u8 {
        self.refresh_top | (self.refresh_count & 0x7F)
    }

    /// Changes the refresh register.
    pub fn set_r(&mut self, value: u8) {
        self.refresh_count = value;
        self.refresh_top = value & 0x80;
    }

    #[inline]
    pub(super) fn count_refreshes(&mut self, count: u8) {
        self.refresh_count = self.refresh_count.wrapping_add(count);
    }

    /// `EX AF,AF'`.
    pub fn exchange_af(&mut self) {
        let current = self.pair(Pair::Af);
        self.set_pair(Pair::Af, self.alternates.af);
        self.alternates.af = current;
    }

    /// `EXX`.
    pub fn exchange_pairs(&mut self) {
        std::mem::swap(&mut self.bc, &mut self.alternates.bc);
        std::mem::swap(&mut self.de, &mut self.alternates.de);
        std::mem::swap(&mut self.hl, &mut self.alternates.hl);
    }
}
