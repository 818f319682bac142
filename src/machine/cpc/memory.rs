//! RAM, ROMs, and which of them the Z80 sees in each quarter of its addresses.
//!
//! A write always goes to RAM. A read comes from the lower ROM at &0000 to &3FFF and from the
//! selected upper ROM at &C000 to &FFFF, while the gate array has them enabled.

use std::ops::RangeInclusive;

use super::Model;

/// The size of a ROM, and of a block of RAM.
pub(crate) const PAGE: usize = 0x4000;
/// The RAM that every model has, and the only RAM that the picture comes from.
pub(crate) const BASE_RAM: usize = 4 * PAGE;
/// What [`Memory::flat_ram`] gives beyond that.
pub(crate) const OVERHANG: usize = 256;
const RAM_PAGES: usize = 8;
/// Upper ROMs from 0 to 15 can be fitted.
pub(crate) const UPPER_SLOTS: u8 = 16;
/// RAM, then one page for each slot. A power of two, so that a mask keeps any index inside.
const STORE: usize = 32 * PAGE;

/// The blocks of RAM in the four quarters, for each of the 6128's configurations &C0 to &C7.
const RAM_CONFIGURATIONS: [[usize; 4]; 8] = [
    [0, 1, 2, 3],
    [0, 1, 2, 7],
    [4, 5, 6, 7],
    [0, 3, 2, 7],
    [0, 4, 2, 3],
    [0, 5, 2, 3],
    [0, 6, 2, 3],
    [0, 7, 2, 3],
];

/// Where a ROM is fitted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum RomSlot {
    Lower,
    /// BASIC has the number 0, and the disk ROM 7.
    Upper(u8),
}

impl RomSlot {
    pub const BASIC: Self = Self::Upper(0);
    pub const DISK: Self = Self::Upper(7);

    /// Where the ROM begins in the store.
    fn start(self) -> usize {
        let page = match self {
            Self::Lower => RAM_PAGES,
            Self::Upper(number) => RAM_PAGES + 1 + usize::from(number % UPPER_SLOTS),
        };
        page * PAGE
    }
}

/// The image of a ROM.
#[derive(Clone, Debug)]
pub(crate) struct Rom {
    bytes: Vec<u8>,
    /// `None` for an original, of which every byte may be read.
    readable: Option<Vec<RangeInclusive<u16>>>,
}

impl Rom {
    /// A dump of a real ROM. A short one is filled up as an empty EPROM would be.
    pub fn original(mut bytes: Vec<u8>) -> Self {
        bytes.resize(PAGE, 0xFF);
        Self {
            bytes,
            readable: None,
        }
    }

    /// An image of our own. Reading data outside the `readable` addresses stops the machine,
    /// since the program would expect the original's bytes there.
    pub fn synthetic(bytes: Vec<u8>, readable: Vec<RangeInclusive<u16>>) -> Self {
        Self {
            readable: Some(readable),
            ..Self::original(bytes)
        }
    }

    /// All 16 KB.
    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    fn serves(&self, address: u16) -> bool {
        let covers =
            |ranges: &Vec<RangeInclusive<u16>>| ranges.iter().any(|range| range.contains(&address));
        self.readable.as_ref().is_none_or(covers)
    }
}

/// The ROMs that are fitted.
#[derive(Clone, Debug, Default)]
pub(crate) struct Roms(Vec<(RomSlot, Rom)>);

impl Roms {
    /// Fits a ROM, in place of any that the slot has.
    pub fn insert(&mut self, slot: RomSlot, rom: Rom) {
        self.remove(slot);
        self.0.push((slot, rom));
    }

    /// Empties a slot.
    pub fn remove(&mut self, slot: RomSlot) {
        self.0.retain(|(taken, _)| *taken != slot);
    }

    /// The ROM in a slot.
    pub fn get(&self, slot: RomSlot) -> Option<&Rom> {
        let (_, rom) = self.0.iter().find(|(taken, _)| *taken == slot)?;
        Some(rom)
    }
}

/// All memory, and its present mapping.
#[derive(Clone)]
pub(crate) struct Memory {
    store: Box<[u8; STORE]>,
    /// For each quarter, where in the store its reads begin.
    read_starts: [usize; 4],
    /// The same for writes.
    write_starts: [usize; 4],
    /// For each quarter, whether a synthetic ROM is there now.
    guarded: [bool; 4],
    roms: Roms,
    has_synthetic_rom: bool,
    has_second_bank: bool,
    ram_configuration: u8,
    is_lower_rom_enabled: bool,
    is_upper_rom_enabled: bool,
    upper_rom: u8,
    /// The slot that answers to `upper_rom`.
    upper_slot: RomSlot,
}

#[inline]
fn quarter(address: u16) -> usize {
    usize::from(address) / PAGE
}

#[inline]
fn locate(starts: &[usize; 4], address: u16) -> usize {
    (starts[quarter(address)] + usize::from(address) % PAGE) % STORE
}

impl Memory {
    /// Empty RAM, with both ROMs enabled as after a reset.
    pub(super) fn new(model: Model, roms: Roms) -> Self {
        let mut store: Box<[u8; STORE]> = vec![0; STORE]
            .try_into()
            .expect("the vector has the array's length");
        for (slot, rom) in &roms.0 {
            store[slot.start()..][..PAGE].copy_from_slice(&rom.bytes);
        }
        let mut memory = Self {
            store,
            read_starts: [0; 4],
            write_starts: [0; 4],
            guarded: [false; 4],
            has_synthetic_rom: roms.0.iter().any(|(_, rom)| rom.readable.is_some()),
            roms,
            has_second_bank: model.has_second_bank(),
            ram_configuration: 0,
            is_lower_rom_enabled: true,
            is_upper_rom_enabled: true,
            upper_rom: 0,
            upper_slot: RomSlot::BASIC,
        };
        memory.remap();
        memory
    }

    /// The byte that the Z80 would read, from ROM or RAM.
    #[inline]
    pub fn read(&self, address: u16) -> u8 {
        self.store[locate(&self.read_starts, address)]
    }

    /// The byte in RAM, also under a ROM.
    #[inline]
    pub fn read_ram(&self, address: u16) -> u8 {
        self.store[locate(&self.write_starts, address)]
    }

    /// The little-endian word in RAM.
    pub fn read_ram_word(&self, address: u16) -> u16 {
        u16::from_le_bytes([
            self.read_ram(address),
            self.read_ram(address.wrapping_add(1)),
        ])
    }

    /// Writes a byte as the Z80 would.
    #[inline]
    pub fn write(&mut self, address: u16, value: u8) {
        self.store[locate(&self.write_starts, address)] = value;
    }

    /// Writes a little-endian word.
    pub fn write_word(&mut self, address: u16, value: u16) {
        let [low, high] = value.to_le_bytes();
        self.write(address, low);
        self.write(address.wrapping_add(1), high);
    }

    /// The first 64 KB, whatever the configuration.
    #[inline]
    pub fn base_ram(&self) -> &[u8; BASE_RAM] {
        self.store
            .first_chunk()
            .expect("the store begins with the base RAM")
    }

    /// The first 64 KB and a little more, so that a string may start at any address.
    #[inline]
    pub fn flat_ram(&self) -> &[u8; BASE_RAM + OVERHANG] {
        self.store
            .first_chunk()
            .expect("the store begins with the RAM")
    }

    /// The same, for writing.
    #[inline]
    pub fn flat_ram_mut(&mut self) -> &mut [u8; BASE_RAM + OVERHANG] {
        self.store
            .first_chunk_mut()
            .expect("the store begins with the RAM")
    }

    fn ram_size(&self) -> usize {
        if self.has_second_bank {
            RAM_PAGES * PAGE
        } else {
            BASE_RAM
        }
    }

    /// All RAM: 64 or 128 KB.
    pub fn ram(&self) -> &[u8] {
        &self.store[..self.ram_size()]
    }

    /// All RAM, for writing.
    pub(super) fn ram_mut(&mut self) -> &mut [u8] {
        let size = self.ram_size();
        &mut self.store[..size]
    }

    /// From 0 to 7.
    pub fn ram_configuration(&self) -> u8 {
        self.ram_configuration
    }

    /// Whether reads below &4000 come from ROM.
    pub fn is_lower_rom_enabled(&self) -> bool {
        self.is_lower_rom_enabled
    }

    /// Whether reads from &C000 on come from ROM.
    pub fn is_upper_rom_enabled(&self) -> bool {
        self.is_upper_rom_enabled
    }

    /// The number of the upper ROM that was last selected.
    pub fn upper_rom(&self) -> u8 {
        self.upper_rom
    }

    /// The ROM that is fitted in a slot.
    pub fn rom(&self, slot: RomSlot) -> Option<&Rom> {
        self.roms.get(slot)
    }

    /// The ROM from which a read at this address would come.
    pub fn rom_at(&self, address: u16) -> Option<RomSlot> {
        match quarter(address) {
            0 if self.is_lower_rom_enabled => Some(RomSlot::Lower),
            3 if self.is_upper_rom_enabled => Some(self.upper_slot),
            _ => None,
        }
    }

    /// Whether our own firmware is fitted.
    pub(super) fn has_synthetic_rom(&self) -> bool {
        self.has_synthetic_rom
    }

    /// A quick test of whether [`Self::unserved_rom_at`] could find anything.
    #[inline]
    pub(super) fn is_guarded(&self, address: u16) -> bool {
        self.guarded[quarter(address)]
    }

    /// The synthetic ROM that is at this address and has no true byte for it.
    pub fn unserved_rom_at(&self, address: u16) -> Option<RomSlot> {
        let slot = self.rom_at(address)?;
        (!self.roms.get(slot)?.serves(address)).then_some(slot)
    }

    /// Takes the low three bits. A model with 64 KB has nothing that listens.
    pub(super) fn configure_ram(&mut self, value: u8) {
        if self.has_second_bank {
            self.ram_configuration = value & 7;
            self.remap();
        }
    }

    pub(super) fn enable_roms(&mut self, lower: bool, upper: bool) {
        self.is_lower_rom_enabled = lower;
        self.is_upper_rom_enabled = upper;
        self.remap();
    }

    /// BASIC answers to every number that no other ROM claims.
    pub(super) fn select_upper_rom(&mut self, number: u8) {
        let slot = RomSlot::Upper(number);
        self.upper_rom = number;
        self.upper_slot = if self.roms.get(slot).is_some() {
            slot
        } else {
            RomSlot::BASIC
        };
        self.remap();
    }

    fn remap(&mut self) {
        let blocks = RAM_CONFIGURATIONS[usize::from(self.ram_configuration)];
        self.write_starts = blocks.map(|block| block * PAGE);
        self.read_starts = self.write_starts;
        if self.is_lower_rom_enabled {
            self.read_starts[0] = RomSlot::Lower.start();
        }
        if self.is_upper_rom_enabled {
            self.read_starts[3] = self.upper_slot.start();
        }
        self.guarded[0] = self.has_synthetic_rom && self.is_lower_rom_enabled;
        self.guarded[3] = self.has_synthetic_rom && self.is_upper_rom_enabled;
    }
}
