//! The format of the disk in each drive, as its extended disk parameter block in RAM tells it.
//! Programs change that block to read formats of their own.

use super::controller::{RESULTS, SectorPlace, Verdict};
use crate::machine::cpc::firmware::{Address, Firmware, Served};

/// Holds the address of drive A's block. Drive B's lies [`BLOCK_DISTANCE`] further on.
pub(super) const BLOCK_POINTER: Address = 0xBE42;
const BLOCK_DISTANCE: u16 = 0x40;

// Offsets in a block.
const RECORDS_PER_TRACK: u16 = 0;
const BLOCK_SHIFT: u16 = 2;
const BLOCK_MASK: u16 = 3;
const EXTENT_MASK: u16 = 4;
const LAST_BLOCK: u16 = 5;
const LAST_ENTRY: u16 = 7;
const DIRECTORY_BLOCKS: u16 = 9;
const CHECKED_RECORDS: u16 = 11;
const RESERVED_TRACKS: u16 = 13;
const FIRST_ID: u16 = 15;
const SECTORS: u16 = 16;
const GAP: u16 = 17;
const FORMAT_GAP: u16 = 18;
const FILLER: u16 = 19;
const SIZE_CODE: u16 = 20;
const RECORDS_PER_SECTOR: u16 = 21;
/// Not 0 if the format is not to be chosen from the disk.
const IS_FIXED: u16 = 24;
/// Our own addition, after the documented block.
const IS_DOUBLE_SIDED: u16 = 25;

/// The unit in which CP/M counts a file.
pub(super) const RECORD: usize = 128;
pub(super) const ENTRY_SIZE: usize = 32;
/// Where the sector's number stands among the results of "read id".
const ID_IN_RESULTS: Address = RESULTS + 6;

/// A disk format.
#[derive(Clone, Copy, Debug)]
pub(super) struct Format {
    pub first_id: u8,
    pub sectors: u8,
    pub size_code: u8,
    pub gap: u8,
    pub format_gap: u8,
    pub filler: u8,
    pub is_double_sided: bool,
    pub reserved_tracks: u16,
    pub records_per_track: u16,
    /// A block has 2 to this power of records.
    pub block_shift: u8,
    /// One less than the extents of 16 KB that a directory entry holds.
    pub extent_mask: u8,
    pub blocks: usize,
    pub entries: usize,
}

const DATA: Format = Format {
    first_id: 0xC1,
    sectors: 9,
    size_code: 2,
    gap: 0x2A,
    format_gap: 0x52,
    filler: 0xE5,
    is_double_sided: false,
    reserved_tracks: 0,
    records_per_track: 36,
    block_shift: 3,
    extent_mask: 0,
    blocks: 180,
    entries: 64,
};
pub(super) const SYSTEM: Format = Format {
    first_id: 0x41,
    reserved_tracks: 2,
    blocks: 171,
    ..DATA
};
const IBM: Format = Format {
    first_id: 0x01,
    sectors: 8,
    format_gap: 0x50,
    reserved_tracks: 1,
    records_per_track: 32,
    blocks: 156,
    ..DATA
};

// Formats of other disk ROMs, which Amstrad's cannot read.
const PARADOS_41: Format = Format {
    first_id: 0x81,
    sectors: 10,
    records_per_track: 40,
    blocks: 205,
    ..DATA
};
const PARADOS_80: Format = Format {
    first_id: 0x91,
    block_shift: 4,
    extent_mask: 1,
    blocks: 200,
    entries: 128,
    ..PARADOS_41
};
const PARADOS_40D: Format = Format {
    first_id: 0xA1,
    is_double_sided: true,
    ..PARADOS_80
};
const ROMDOS_D10: Format = Format {
    first_id: 0x11,
    extent_mask: 0,
    blocks: 400,
    ..PARADOS_40D
};
const ROMDOS_D20: Format = Format {
    first_id: 0x31,
    entries: 256,
    ..ROMDOS_D10
};
const ROMDOS_D2: Format = Format {
    first_id: 0x21,
    sectors: 9,
    records_per_track: 36,
    blocks: 360,
    ..ROMDOS_D20
};

impl Format {
    /// Which of Amstrad's formats the two top bits of a sector's number stand for.
    pub fn standard(id: u8) -> Self {
        match id & 0xC0 {
            0xC0 => DATA,
            0x40 => SYSTEM,
            _ => IBM,
        }
    }

    /// The format that has a sector of this number.
    fn with_id(id: u8) -> Self {
        let others = [
            PARADOS_41,
            PARADOS_80,
            PARADOS_40D,
            ROMDOS_D2,
            ROMDOS_D10,
            ROMDOS_D20,
        ];
        let has_id =
            |format: &Self| (format.first_id..format.first_id + format.sectors).contains(&id);
        others
            .into_iter()
            .find(has_id)
            .unwrap_or(Self::standard(id))
    }

    pub fn cylinder(self, track: u8) -> u8 {
        if self.is_double_sided {
            track / 2
        } else {
            track
        }
    }

    pub fn head(self, track: u8) -> u8 {
        if self.is_double_sided { track % 2 } else { 0 }
    }

    pub fn sector_size(self) -> usize {
        RECORD << self.size_code.min(5)
    }

    pub fn records_per_block(self) -> usize {
        1 << self.block_shift
    }

    pub fn block_size(self) -> usize {
        self.records_per_block() * RECORD
    }

    pub fn directory_blocks(self) -> usize {
        (self.entries * ENTRY_SIZE).div_ceil(self.block_size())
    }

    /// The sector that holds a record, counted from the directory, and the record's offset in it.
    pub fn locate(self, drive: u8, record: usize) -> (SectorPlace, usize) {
        let per_track = usize::from(self.records_per_track.max(1));
        let offset = record % per_track * RECORD;
        let place = SectorPlace {
            drive,
            track: (usize::from(self.reserved_tracks) + record / per_track) as u8,
            id: self
                .first_id
                .wrapping_add((offset / self.sector_size()) as u8),
        };
        (place, offset % self.sector_size())
    }
}

impl Firmware<'_> {
    fn parameter(&self, drive: u8, offset: u16) -> Address {
        self.word(BLOCK_POINTER)
            .wrapping_add(u16::from(drive & 1) * BLOCK_DISTANCE + offset)
    }

    /// Sizes are kept within what any disk can have.
    pub(super) fn format(&self, drive: u8) -> Format {
        let byte = |offset| self.byte(self.parameter(drive, offset));
        let word = |offset| self.word(self.parameter(drive, offset));
        Format {
            first_id: byte(FIRST_ID),
            sectors: byte(SECTORS),
            size_code: byte(SIZE_CODE),
            gap: byte(GAP),
            format_gap: byte(FORMAT_GAP),
            filler: byte(FILLER),
            is_double_sided: byte(IS_DOUBLE_SIDED) == 1,
            reserved_tracks: word(RESERVED_TRACKS),
            records_per_track: word(RECORDS_PER_TRACK),
            block_shift: byte(BLOCK_SHIFT).min(7),
            extent_mask: byte(EXTENT_MASK) & 0x0F,
            blocks: usize::from(word(LAST_BLOCK)) + 1,
            entries: usize::from(word(LAST_ENTRY).min(511)) + 1,
        }
    }

    pub(super) fn set_format(&mut self, drive: u8, format: Format) {
        let mut set = |offset, bytes: &[u8]| self.write(self.parameter(drive, offset), bytes);
        // A bit for each block of the directory, from the top.
        let directory_bits = !(u16::MAX >> format.directory_blocks());
        set(RECORDS_PER_TRACK, &format.records_per_track.to_le_bytes());
        set(BLOCK_SHIFT, &[format.block_shift]);
        set(BLOCK_MASK, &[format.records_per_block() as u8 - 1]);
        set(EXTENT_MASK, &[format.extent_mask]);
        set(LAST_BLOCK, &(format.blocks as u16 - 1).to_le_bytes());
        set(LAST_ENTRY, &(format.entries as u16 - 1).to_le_bytes());
        set(DIRECTORY_BLOCKS, &directory_bits.to_be_bytes());
        set(CHECKED_RECORDS, &(format.entries as u16 / 4).to_le_bytes());
        set(RESERVED_TRACKS, &format.reserved_tracks.to_le_bytes());
        set(FIRST_ID, &[format.first_id]);
        set(SECTORS, &[format.sectors]);
        set(GAP, &[format.gap]);
        set(FORMAT_GAP, &[format.format_gap]);
        set(FILLER, &[format.filler]);
        set(SIZE_CODE, &[format.size_code]);
        set(RECORDS_PER_SECTOR, &[(format.sector_size() / RECORD) as u8]);
        set(IS_DOUBLE_SIDED, &[u8::from(format.is_double_sided)]);
    }

    /// Chooses the format by a sector of the track that the head is on, unless it has been fixed.
    pub(super) fn detect_format(&mut self, drive: u8) -> Served<Verdict> {
        self.disk.buffered = None;
        if self.byte(self.parameter(drive, IS_FIXED)) != 0 {
            return Ok(Ok(()));
        }
        let mut verdict = self.read_id(drive)?;
        if verdict.is_err() {
            self.seek(drive, 0)?;
            verdict = self.read_id(drive)?;
        }
        if verdict.is_ok() {
            self.set_format(drive, Format::with_id(self.byte(ID_IN_RESULTS)));
        }
        Ok(verdict)
    }
}
