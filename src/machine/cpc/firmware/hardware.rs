//! Short ways to the machine's RAM, registers and ports. Addresses wrap round, as the Z80's do.

use super::jumpblock::UPPER_ROM;
use super::{Address, Firmware};
use crate::machine::cpc::{Registers, RomSlot, Time};

impl Firmware<'_> {
    /// A byte of RAM, in the banks that are switched in.
    #[inline]
    pub fn byte(&self, address: Address) -> u8 {
        self.machine.memory().read_ram(address)
    }

    /// Writes a byte of RAM.
    #[inline]
    pub fn set_byte(&mut self, address: Address, byte: u8) {
        self.machine.memory_mut().write(address, byte);
    }

    /// A word of RAM.
    #[inline]
    pub fn word(&self, address: Address) -> u16 {
        u16::from_le_bytes(self.array(address))
    }

    /// Writes a word of RAM.
    #[inline]
    pub fn set_word(&mut self, address: Address, word: u16) {
        self.write(address, &word.to_le_bytes());
    }

    /// Writes bytes of RAM.
    #[inline]
    pub fn write(&mut self, start: Address, bytes: &[u8]) {
        for (offset, &byte) in bytes.iter().enumerate() {
            self.set_byte(start.wrapping_add(offset as u16), byte);
        }
    }

    /// Bytes of RAM.
    pub fn bytes(&self, start: Address, length: u16) -> Vec<u8> {
        (0..length)
            .map(|offset| self.byte(start.wrapping_add(offset)))
            .collect()
    }

    #[inline]
    pub(super) fn array<const N: usize>(&self, start: Address) -> [u8; N] {
        std::array::from_fn(|offset| self.byte(start.wrapping_add(offset as u16)))
    }

    pub(super) fn fill(&mut self, start: Address, length: u16, byte: u8) {
        for offset in 0..length {
            self.set_byte(start.wrapping_add(offset), byte);
        }
    }

    /// A byte that counts down, in which 0 stands for 256.
    pub(super) fn count_at(&self, address: Address) -> u16 {
        super::count(self.byte(address))
    }

    /// The firmware's flags are &FF or 0.
    pub(super) fn set_flag(&mut self, address: Address, is_set: bool) {
        self.set_byte(address, if is_set { u8::MAX } else { 0 });
    }

    pub(super) fn set_bits(&mut self, address: Address, bits: u8, are_set: bool) {
        let others = self.byte(address) & !bits;
        self.set_byte(address, if are_set { others | bits } else { others });
    }

    /// The byte that the Z80 would read, from ROM or RAM.
    pub(super) fn visible_byte(&mut self, address: Address) -> u8 {
        if let Some(slot) = self.machine.memory().unserved_rom_at(address) {
            self.notice_rom_read(slot, address);
        }
        self.machine.memory().read(address)
    }

    /// A byte of an upper ROM. BASIC answers to every number that no other ROM has.
    pub(super) fn rom_byte(&self, rom: u8, address: Address) -> u8 {
        let memory = self.machine.memory();
        let image = memory
            .rom(RomSlot::Upper(rom))
            .or(memory.rom(RomSlot::BASIC));
        image.map_or(0, |image| image.bytes()[usize::from(address & !UPPER_ROM)])
    }

    pub(super) fn registers(&self) -> &Registers {
        self.machine.registers()
    }

    pub(super) fn registers_mut(&mut self) -> &mut Registers {
        self.machine.registers_mut()
    }

    pub(super) fn push(&mut self, word: u16) {
        self.machine.push(word);
    }

    pub(super) fn pop(&mut self) -> u16 {
        self.machine.pop()
    }

    pub(super) fn jump(&mut self, address: Address) {
        self.registers_mut().pc = address;
    }

    pub(super) fn return_to_caller(&mut self) {
        let caller = self.pop();
        self.jump(caller);
    }

    pub(super) fn enable_interrupts(&mut self, are_enabled: bool) {
        self.registers_mut().iff1 = are_enabled;
        self.registers_mut().iff2 = are_enabled;
    }

    pub(super) fn output(&mut self, port: u16, value: u8) {
        self.machine.output(port, value);
    }

    /// Lets time pass as if interrupts were disabled.
    pub(super) fn advance_clock(&mut self, duration: Time) {
        self.machine.pass_until(self.machine.now() + duration);
    }

    pub(super) fn is_in_flyback(&self) -> bool {
        self.machine.is_in_flyback()
    }
}
