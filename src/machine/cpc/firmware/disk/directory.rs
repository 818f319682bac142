//! The CP/M directory, and the records that it leads to.
//!
//! | Offset in an entry | Holds |
//! |---|---|
//! | 0 | The user, or &E5 if the entry is free |
//! | 1 | The name, with "read-only" and "system" in the top bits of the extension |
//! | 12, 14 | The number of its last extent of 16 KB: the low five bits, and the rest |
//! | 15 | The records in that extent |
//! | 16 | Block numbers: 16 bytes, or 8 words on a disk of more than 256 blocks |

use super::controller::Transfer;
use super::format::{ENTRY_SIZE, Format, RECORD};
use super::names::{ATTRIBUTE, FileName, NAME_SIZE};
use crate::machine::cpc::firmware::Firmware;
use crate::machine::cpc::firmware::files::Attempt;
use crate::volume::VolumeError;

const FREE: u8 = 0xE5;
const NAME: usize = 1;
const READ_ONLY: usize = 9;
const SYSTEM: usize = 10;
const EXTENT_LOW: usize = 12;
const EXTENT_HIGH: usize = 14;
const RECORDS: usize = 15;
const BLOCKS: usize = 16;
const RECORDS_PER_EXTENT: usize = 128;

/// One entry of the directory.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Entry(pub [u8; ENTRY_SIZE]);

impl Format {
    fn has_wide_blocks(self) -> bool {
        self.blocks > 256
    }

    fn records_per_entry(self) -> usize {
        (usize::from(self.extent_mask) + 1) * RECORDS_PER_EXTENT
    }
}

impl Entry {
    fn is_free(self) -> bool {
        self.0[0] == FREE
    }

    /// With the attributes.
    pub fn name(self) -> [u8; NAME_SIZE] {
        std::array::from_fn(|index| self.0[NAME + index])
    }

    pub fn belongs_to(self, name: FileName) -> bool {
        name.covers(self.0[0], &self.name())
    }

    pub fn is_read_only(self) -> bool {
        self.0[READ_ONLY] & ATTRIBUTE != 0
    }

    pub fn is_system(self) -> bool {
        self.0[SYSTEM] & ATTRIBUTE != 0
    }

    fn extent(self) -> usize {
        usize::from(self.0[EXTENT_HIGH]) * 32 + usize::from(self.0[EXTENT_LOW])
    }

    /// Which of its file's entries it is, from 0.
    pub fn number(self, format: Format) -> usize {
        self.extent() / (usize::from(format.extent_mask) + 1)
    }

    /// A block number of 0 stands for none.
    pub fn blocks(self, format: Format) -> Vec<usize> {
        let numbers = &self.0[BLOCKS..];
        if format.has_wide_blocks() {
            let (words, _) = numbers.as_chunks();
            words
                .iter()
                .map(|&word| u16::from_le_bytes(word).into())
                .collect()
        } else {
            numbers.iter().map(|&byte| byte.into()).collect()
        }
    }

    /// Whether a record of the file would be in this entry.
    pub fn spans(self, format: Format, record: usize) -> bool {
        self.number(format) == record / format.records_per_entry()
    }

    /// Where on the disk a record of the file lies, unless the file ends before it.
    pub fn locate(self, format: Format, record: usize) -> Option<usize> {
        if record >= self.extent() * RECORDS_PER_EXTENT + usize::from(self.0[RECORDS]) {
            return None;
        }
        let index = record % format.records_per_entry() / format.records_per_block();
        let block = self
            .blocks(format)
            .get(index)
            .copied()
            .filter(|&block| block != 0)?;
        Some(block * format.records_per_block() + record % format.records_per_block())
    }

    /// The entry for these blocks, in a file that has `records` up to their end.
    fn compose(name: FileName, format: Format, blocks: &[usize], records: usize) -> Self {
        let extent = records.saturating_sub(1) / RECORDS_PER_EXTENT;
        let mut entry = Self([0; ENTRY_SIZE]);
        entry.rename(name);
        entry.0[EXTENT_LOW] = (extent % 32) as u8;
        entry.0[EXTENT_HIGH] = (extent / 32) as u8;
        entry.0[RECORDS] = (records - extent * RECORDS_PER_EXTENT) as u8;
        let width = if format.has_wide_blocks() { 2 } else { 1 };
        for (field, block) in entry.0[BLOCKS..].chunks_mut(width).zip(blocks) {
            field.copy_from_slice(&block.to_le_bytes()[..width]);
        }
        entry
    }

    /// The attributes stay.
    fn rename(&mut self, name: FileName) {
        self.0[0] = name.user;
        for (stored, character) in self.0[NAME..].iter_mut().zip(name.characters) {
            *stored = *stored & ATTRIBUTE | character;
        }
    }
}

/// The directory of a disk, as it was read and with the changes that are yet to be written.
pub(super) struct Directory {
    pub drive: u8,
    pub format: Format,
    pub entries: Vec<Entry>,
}

impl Directory {
    /// The entries of a file, or of all that a pattern means.
    pub fn of(&self, name: FileName) -> impl Iterator<Item = Entry> {
        self.entries
            .iter()
            .copied()
            .filter(move |entry| entry.belongs_to(name))
    }

    pub fn has(&self, name: FileName) -> bool {
        self.of(name).next().is_some()
    }

    pub fn free_blocks(&self) -> Vec<usize> {
        let mut is_free = vec![true; self.format.blocks];
        for entry in self.entries.iter().filter(|entry| !entry.is_free()) {
            for block in entry.blocks(self.format) {
                if let Some(is_free) = is_free.get_mut(block) {
                    *is_free = false;
                }
            }
        }
        (self.format.directory_blocks()..self.format.blocks)
            .filter(|&block| is_free[block])
            .collect()
    }

    /// Read-only files stay.
    pub fn erase(&mut self, name: FileName) {
        for entry in &mut self.entries {
            if entry.belongs_to(name) && !entry.is_read_only() {
                entry.0[0] = FREE;
            }
        }
    }

    pub fn rename(&mut self, old: FileName, new: FileName) {
        for entry in &mut self.entries {
            if entry.belongs_to(old) {
                entry.rename(new);
            }
        }
    }

    /// Enters a file of so many records, and returns its blocks.
    pub fn allocate(&mut self, name: FileName, records: usize) -> Result<Vec<usize>, VolumeError> {
        let format = self.format;
        let free = self.free_blocks();
        let blocks = free
            .get(..records.div_ceil(format.records_per_block()))
            .ok_or(VolumeError::Full)?;
        let blocks_per_entry = format.records_per_entry() / format.records_per_block();
        for (index, part) in blocks.chunks(blocks_per_entry).enumerate() {
            let slot = self
                .entries
                .iter_mut()
                .find(|entry| entry.is_free())
                .ok_or(VolumeError::DirectoryFull)?;
            *slot = Entry::compose(
                name,
                format,
                part,
                records.min((index + 1) * format.records_per_entry()),
            );
        }
        Ok(blocks.to_vec())
    }
}

impl Firmware<'_> {
    /// Reads a record, counted from the directory, by way of the sector buffer.
    pub(super) fn read_disk_record(&mut self, drive: u8, record: usize) -> Attempt<Vec<u8>> {
        let format = self.format(drive);
        let (place, offset) = format.locate(drive, record);
        if self.disk.buffered != Some(place) {
            let Transfer { mut data, verdict } = self.read_sector(place)?;
            self.disk.buffered = None;
            self.check_drive(drive, verdict, "read fail")?;
            data.resize(format.sector_size(), format.filler);
            self.disk.sector = data;
            self.disk.buffered = Some(place);
        }
        Ok(self
            .disk
            .sector
            .iter()
            .skip(offset)
            .take(RECORD)
            .copied()
            .collect())
    }

    /// Writes whole sectors, from a record that starts one.
    pub(super) fn write_disk_records(&mut self, drive: u8, first: usize, data: &[u8]) -> Attempt {
        let format = self.format(drive);
        for (index, part) in data.chunks(format.sector_size()).enumerate() {
            let (place, _) = format.locate(drive, first + index * format.sector_size() / RECORD);
            let mut sector = part.to_vec();
            sector.resize(format.sector_size(), format.filler);
            let verdict = self.write_sector(place, &sector)?;
            self.check_drive(drive, verdict, "write fail")?;
        }
        Ok(())
    }

    /// Finds out the format, and reads the directory.
    pub(super) fn log_in(&mut self, drive: u8) -> Attempt<Directory> {
        let verdict = self.detect_format(drive)?;
        self.check_drive(drive, verdict, "read fail")?;
        self.read_directory(drive)
    }

    pub(super) fn read_directory(&mut self, drive: u8) -> Attempt<Directory> {
        let format = self.format(drive);
        let mut entries = Vec::new();
        for record in 0..(format.entries * ENTRY_SIZE).div_ceil(RECORD) {
            let bytes = self.read_disk_record(drive, record)?;
            entries.extend(bytes.as_chunks().0.iter().copied().map(Entry));
        }
        Ok(Directory {
            drive,
            format,
            entries,
        })
    }

    pub(super) fn write_directory(&mut self, directory: &Directory) -> Attempt {
        let bytes: Vec<u8> = directory.entries.iter().flat_map(|entry| entry.0).collect();
        self.write_disk_records(directory.drive, 0, &bytes)
    }
}
