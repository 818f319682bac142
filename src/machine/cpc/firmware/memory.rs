//! The 64 KB store.

use super::real::Real;

pub(crate) type Address = u16;

const SIZE: usize = 1 << 16;
/// Lets a value or string that starts at any address be reached without a bounds check.
const SLACK: usize = 256;

pub(crate) struct Memory([u8; SIZE + SLACK]);

impl Memory {
    pub fn new() -> Self {
        Self([0; SIZE + SLACK])
    }

    #[inline(always)]
    pub fn byte(&self, address: Address) -> u8 {
        self.0[usize::from(address)]
    }

    #[inline(always)]
    pub fn set_byte(&mut self, address: Address, byte: u8) {
        self.0[usize::from(address)] = byte;
    }

    #[inline(always)]
    fn array<const N: usize>(&self, address: Address) -> [u8; N] {
        let mut bytes = [0; N];
        bytes.copy_from_slice(&self.0[usize::from(address)..][..N]);
        bytes
    }

    #[inline(always)]
    pub fn word(&self, address: Address) -> u16 {
        u16::from_le_bytes(self.array(address))
    }

    #[inline(always)]
    pub fn set_word(&mut self, address: Address, word: u16) {
        self.0[usize::from(address)..][..2].copy_from_slice(&word.to_le_bytes());
    }

    #[inline(always)]
    pub fn real(&self, address: Address) -> Real {
        Real::from_parts(
            self.0[usize::from(address) + 4],
            u32::from_le_bytes(self.array(address)),
        )
    }

    #[inline(always)]
    pub fn set_real(&mut self, address: Address, real: Real) {
        self.0[usize::from(address)..][..4].copy_from_slice(&real.stored_mantissa().to_le_bytes());
        self.0[usize::from(address) + 4] = real.exponent();
    }

    #[inline(always)]
    pub fn string(&self, address: Address, length: u8) -> &[u8] {
        &self.0[usize::from(address)..][..usize::from(length)]
    }

    #[inline(always)]
    pub fn string_mut(&mut self, address: Address, length: u8) -> &mut [u8] {
        &mut self.0[usize::from(address)..][..usize::from(length)]
    }

    /// The bytes from `start` up to `end`; none if `end` comes first.
    pub fn range(&self, start: Address, end: Address) -> &[u8] {
        &self.0[usize::from(start)..usize::from(end.max(start))]
    }

    pub fn range_mut(&mut self, start: Address, end: Address) -> &mut [u8] {
        &mut self.0[usize::from(start)..usize::from(end.max(start))]
    }

    /// Wraps round at the top of memory.
    pub fn write(&mut self, start: Address, bytes: impl IntoIterator<Item = u8>) {
        for (offset, byte) in bytes.into_iter().enumerate() {
            self.set_byte(start.wrapping_add(offset as u16), byte);
        }
    }

    /// Copies as if through a buffer, and stops at the top of memory.
    #[inline]
    pub fn copy(&mut self, from: Address, to: Address, length: u16) {
        let (from, to) = (usize::from(from), usize::from(to));
        let length = usize::from(length).min(SIZE - from.max(to));
        if length == 1 {
            self.0[to] = self.0[from];
        } else {
            self.0.copy_within(from..from + length, to);
        }
    }

    /// Stops at the top of memory.
    pub fn fill(&mut self, start: Address, length: u16, byte: u8) {
        let start = usize::from(start);
        self.0[start..(start + usize::from(length)).min(SIZE)].fill(byte);
    }
}
