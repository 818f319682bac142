//! The interpreter's quick way to its program, variables and strings.
//!
//! They lie in the first 64 KB, whichever banks are switched in. `PEEK`, `POKE` and files go through
//! the firmware instead, and see the banks.

use super::Interpreter;
use crate::machine::cpc::firmware::Address;
use crate::machine::cpc::firmware::maths::real::Real;
use crate::machine::cpc::{BASE_RAM, OVERHANG};

/// The base RAM, and enough behind it to reach a string at any address without a bounds check.
pub(super) type Bytes = [u8; BASE_RAM + OVERHANG];

/// A view of the RAM for reading.
#[derive(Clone, Copy)]
pub(super) struct Ram<'a>(&'a Bytes);

/// A view of the RAM for writing.
pub(super) struct RamMut<'a>(&'a mut Bytes);

impl Interpreter<'_> {
    #[inline(always)]
    pub(super) fn ram(&self) -> Ram<'_> {
        Ram(self.firmware.machine.memory().flat_ram())
    }

    #[inline(always)]
    pub(super) fn ram_mut(&mut self) -> RamMut<'_> {
        RamMut(self.firmware.machine.memory_mut().flat_ram_mut())
    }
}

impl<'a> Ram<'a> {
    #[inline(always)]
    pub fn byte(self, address: Address) -> u8 {
        self.0[usize::from(address)]
    }

    #[inline(always)]
    fn array<const N: usize>(self, address: Address) -> [u8; N] {
        let mut bytes = [0; N];
        bytes.copy_from_slice(&self.0[usize::from(address)..][..N]);
        bytes
    }

    #[inline(always)]
    pub fn word(self, address: Address) -> u16 {
        u16::from_le_bytes(self.array(address))
    }

    #[inline(always)]
    pub fn real(self, address: Address) -> Real {
        let exponent = self.0[usize::from(address) + 4];
        Real::from_parts(exponent, u32::from_le_bytes(self.array(address)))
    }

    #[inline(always)]
    pub fn string(self, address: Address, length: u8) -> &'a [u8] {
        &self.0[usize::from(address)..][..usize::from(length)]
    }

    /// The bytes from `start` up to `end`; none if `end` comes first.
    pub fn range(self, start: Address, end: Address) -> &'a [u8] {
        &self.0[usize::from(start)..usize::from(end.max(start))]
    }
}

impl<'a> RamMut<'a> {
    #[inline(always)]
    pub fn set_byte(self, address: Address, byte: u8) {
        self.0[usize::from(address)] = byte;
    }

    #[inline(always)]
    pub fn set_word(self, address: Address, word: u16) {
        self.0[usize::from(address)..][..2].copy_from_slice(&word.to_le_bytes());
    }

    #[inline(always)]
    pub fn set_real(self, address: Address, real: Real) {
        self.0[usize::from(address)..][..4].copy_from_slice(&real.stored_mantissa().to_le_bytes());
        self.0[usize::from(address) + 4] = real.exponent();
    }

    #[inline(always)]
    pub fn string_mut(self, address: Address, length: u8) -> &'a mut [u8] {
        &mut self.0[usize::from(address)..][..usize::from(length)]
    }

    pub fn range_mut(self, start: Address, end: Address) -> &'a mut [u8] {
        &mut self.0[usize::from(start)..usize::from(end.max(start))]
    }

    /// Wraps round at the top of memory.
    pub fn write(self, start: Address, bytes: impl IntoIterator<Item = u8>) {
        for (offset, byte) in bytes.into_iter().enumerate() {
            self.0[usize::from(start.wrapping_add(offset as u16))] = byte;
        }
    }

    /// Copies as if through a buffer, and stops at the top of memory.
    #[inline]
    pub fn copy(self, from: Address, to: Address, length: u16) {
        let from = usize::from(from);
        let to = usize::from(to);
        let length = usize::from(length).min(BASE_RAM - from.max(to));
        if length == 1 {
            self.0[to] = self.0[from];
        } else {
            self.0.copy_within(from..from + length, to);
        }
    }

    /// Stops at the top of memory.
    pub fn fill(self, start: Address, length: u16, byte: u8) {
        let start = usize::from(start);
        self.0[start..(start + usize::from(length)).min(BASE_RAM)].fill(byte);
    }
}
