//! The `CAS` entries as the disk ROM serves them: one file for reading and one for writing.
//!
//! A file other than a text starts with a record that holds its header. A file that is being
//! written reaches the disk when it is closed, and an older one of its name becomes `.BAK`.

use super::directory::{Directory, Entry};
use super::format::RECORD;
use super::names::{ATTRIBUTE, FileName, NAME_SIZE};
use crate::machine::cpc::Time;
use crate::machine::cpc::firmware::entries::Cas;
use crate::machine::cpc::firmware::files::{
    ASCII_FILE, Attempt, BASIC_FILE, BINARY_FILE, END_OF_TEXT, ENTRY_ADDRESS, FILE_LENGTH,
    FILE_TYPE, Failure, IS_FIRST_BLOCK, LOAD_ADDRESS, PROTECTED, Usage, report,
};
use crate::machine::cpc::firmware::{Firmware, Regs, Served};
use crate::volume::{VolumeError, apply_key};

/// The offsets of a stream's variables in the workspace.
#[derive(Clone, Copy)]
pub(super) struct Stream {
    /// The drive, or [`CLOSED`]. A copy of the directory entry follows.
    pub drive: u16,
    usage: u16,
    buffer: u16,
    header: u16,
}

pub(super) const INPUT: Stream = Stream {
    drive: 0x08,
    usage: 0x50,
    buffer: 0x51,
    header: 0x55,
};
pub(super) const OUTPUT: Stream = Stream {
    drive: 0x2C,
    usage: 0x9A,
    buffer: 0x9B,
    header: 0x9F,
};
/// Three bytes: how much of the input file has been read.
const POSITION: u16 = 0x29;
pub(super) const CLOSED: u8 = 0xFF;
const UNUSED: u8 = 0;

// Offsets in a header, besides those that a cassette file has too.
const STORED_LENGTH: u16 = 64;
const CHECKSUM: u16 = 67;
const HEADER_SIZE: u16 = 69;

const CHARACTER_TIME: Time = 150;

/// The sum of the bytes before it.
fn checksum(header: &[u8]) -> u16 {
    header
        .iter()
        .take(CHECKSUM.into())
        .map(|&byte| u16::from(byte))
        .sum()
}

fn is_header(record: &[u8]) -> bool {
    record.get(CHECKSUM.into()..HEADER_SIZE.into()) == Some(&checksum(record).to_le_bytes())
}

impl Firmware<'_> {
    pub(super) fn serve_disk_file(&mut self, entry: Cas, r: &mut Regs) -> Served {
        let attempt = match entry {
            Cas::InOpen => self.open_disk_input(r),
            Cas::InClose => self.close_disk_stream(INPUT),
            Cas::InAbandon => self.close_disk_stream(INPUT).or(Ok(())),
            Cas::InChar => self.read_disk_character().map(|character| r.a = character),
            Cas::InDirect => self.read_disk_file(r),
            Cas::Return => {
                self.set_file_position(self.file_position().saturating_sub(1));
                return Ok(());
            }
            Cas::TestEof => {
                let position = self.file_position();
                let attempt = self.read_disk_character();
                self.set_file_position(position);
                attempt.map(|character| r.a = character)
            }
            Cas::OutOpen => self.open_disk_output(r),
            Cas::OutClose => self.close_disk_output(),
            Cas::OutAbandon => self.close_disk_stream(OUTPUT).or(Ok(())),
            Cas::OutChar => self.write_disk_character(r.a),
            Cas::OutDirect => self.write_disk_file(*r),
            _ => self.list_sorted(r.de),
        };
        report(attempt, r)
    }

    fn header_field(&self, stream: Stream, offset: u16) -> u16 {
        self.variable(stream.header + offset)
    }

    fn long_at(&self, address: u16) -> usize {
        let [low, middle, high] = self.array(address);
        u32::from_le_bytes([low, middle, high, 0]) as usize
    }

    fn file_position(&self) -> usize {
        self.long_at(self.variable(POSITION))
    }

    fn set_file_position(&mut self, position: usize) {
        self.write(self.variable(POSITION), &position.to_le_bytes()[..3]);
    }

    /// The name at HL, of length B, for a stream that must be closed.
    fn name_to_open(&mut self, stream: Stream, r: Regs) -> Attempt<FileName> {
        if self.byte(self.variable(stream.drive)) != CLOSED {
            return Err(Failure::WrongState);
        }
        self.exact_name(&self.bytes(r.hl, r.b().into()))
    }

    /// Gives the stream the header of a text.
    fn open_disk_stream(&mut self, stream: Stream, name: FileName, buffer: u16) {
        self.set_byte(self.variable(stream.drive), name.drive);
        self.set_byte(self.variable(stream.usage), UNUSED);
        self.set_word(self.variable(stream.buffer), buffer);
        self.set_word(self.variable(stream.buffer + 2), buffer);
        self.fill(self.variable(stream.header), HEADER_SIZE, 0);
        for copy in [stream.drive + 1, stream.header] {
            self.set_byte(self.variable(copy), name.user);
            self.write(self.variable(copy + 1), &name.characters);
        }
        self.set_byte(self.header_field(stream, FILE_TYPE), ASCII_FILE);
        self.set_word(self.header_field(stream, LOAD_ADDRESS), buffer);
        self.set_flag(self.header_field(stream, IS_FIRST_BLOCK), true);
    }

    fn name_of(&self, stream: Stream) -> FileName {
        let [drive, user] = self.array(self.variable(stream.drive));
        let characters = self.array::<NAME_SIZE>(self.variable(stream.drive + 2));
        FileName {
            drive: drive & 1,
            user,
            characters: characters.map(|character| character & !ATTRIBUTE),
        }
    }

    fn close_disk_stream(&mut self, stream: Stream) -> Attempt {
        let was_open = self.byte(self.variable(stream.drive)) != CLOSED;
        self.set_byte(self.variable(stream.drive), CLOSED);
        if was_open {
            Ok(())
        } else {
            Err(Failure::WrongState)
        }
    }

    fn use_disk_stream(&mut self, stream: Stream, usage: Usage) -> Attempt {
        let wanted = usage as u8;
        let present = self.byte(self.variable(stream.usage));
        let is_allowed = present == UNUSED || present == wanted && usage == Usage::Characters;
        if self.byte(self.variable(stream.drive)) == CLOSED || !is_allowed {
            return Err(Failure::WrongState);
        }
        self.set_byte(self.variable(stream.usage), wanted);
        Ok(())
    }

    /// A name without an extension also finds `.BAS` and `.BIN`.
    fn open_disk_input(&mut self, r: &mut Regs) -> Attempt {
        let given = self.name_to_open(INPUT, *r)?;
        let directory = self.log_in(given.drive)?;
        let mut names = vec![given];
        if !given.has_extension() {
            names.extend([given.with_extension(b"BAS"), given.with_extension(b"BIN")]);
        }
        let first_entry = |name| {
            Some((
                name,
                directory
                    .of(name)
                    .find(|entry| entry.number(directory.format) == 0)?,
            ))
        };
        let Some((name, entry)) = names.into_iter().find_map(first_entry) else {
            return Err(self.refuse(given, VolumeError::NotFound));
        };
        self.open_disk_stream(INPUT, name, r.de);
        self.write(self.variable(INPUT.drive + 1), &entry.0);
        self.set_file_position(0);
        match self.read_file_record(0) {
            Ok(record) if is_header(&record) => {
                self.write(self.variable(INPUT.header), &record[..HEADER_SIZE.into()]);
                self.set_file_position(RECORD);
            }
            Ok(_) | Err(Failure::EndOfFile) => {}
            Err(failure) => {
                self.close_disk_stream(INPUT)?;
                return Err(failure);
            }
        }
        self.describe_file(self.variable(INPUT.header), r);
        Ok(())
    }

    fn read_file_record(&mut self, record: usize) -> Attempt<Vec<u8>> {
        let name = self.name_of(INPUT);
        let format = self.format(name.drive);
        let mut entry = Entry(self.array(self.variable(INPUT.drive + 1)));
        if !entry.spans(format, record) {
            let directory = self.read_directory(name.drive)?;
            entry = directory
                .of(name)
                .find(|entry| entry.spans(format, record))
                .ok_or(Failure::EndOfFile)?;
            self.write(self.variable(INPUT.drive + 1), &entry.0);
        }
        let on_disk = entry.locate(format, record).ok_or(Failure::EndOfFile)?;
        self.read_disk_record(name.drive, on_disk)
    }

    /// The length that the header gives, which a text has none of.
    fn stored_length(&self) -> usize {
        self.long_at(self.header_field(INPUT, STORED_LENGTH))
    }

    fn read_disk_character(&mut self) -> Attempt<u8> {
        self.use_disk_stream(INPUT, Usage::Characters)?;
        self.spend(CHARACTER_TIME);
        let position = self.file_position();
        if self.stored_length() > 0 && position >= RECORD + self.stored_length() {
            return Err(Failure::EndOfFile);
        }
        let record = self.read_file_record(position / RECORD)?;
        let character = *record.get(position % RECORD).ok_or(Failure::EndOfFile)?;
        self.set_file_position(position + 1);
        if character == END_OF_TEXT {
            Err(Failure::EndOfText)
        } else {
            Ok(character)
        }
    }

    fn read_disk_file(&mut self, r: &mut Regs) -> Attempt {
        self.use_disk_stream(INPUT, Usage::Direct)?;
        let is_protected = self.byte(self.header_field(INPUT, FILE_TYPE)) & PROTECTED != 0;
        let entry = self.word(self.header_field(INPUT, ENTRY_ADDRESS));
        let mut left = match self.stored_length() as u16 {
            0 => self.word(self.header_field(INPUT, FILE_LENGTH)),
            length => length,
        };
        let mut address = r.hl;
        let mut record = self.file_position() / RECORD;
        while left > 0 {
            let mut data = match self.read_file_record(record) {
                // AMSDOS takes this for success, and the loaders of real disks rely on it.
                Err(Failure::EndOfFile) => {
                    self.notices.loaded_short_file = true;
                    break;
                }
                read => read?,
            };
            if is_protected {
                data = apply_key(&data);
            }
            data.truncate(left.into());
            self.write(address, &data);
            address = address.wrapping_add(data.len() as u16);
            left = left.saturating_sub(RECORD as u16);
            record += 1;
        }
        r.de = address;
        r.hl = entry;
        Ok(())
    }

    fn open_disk_output(&mut self, r: &mut Regs) -> Attempt {
        let name = self.name_to_open(OUTPUT, *r)?;
        let directory = self.log_in(name.drive)?;
        self.disk.room = directory.free_blocks().len() * directory.format.block_size();
        self.disk.written.clear();
        self.open_disk_stream(OUTPUT, name, r.de);
        r.hl = self.variable(OUTPUT.header);
        Ok(())
    }

    fn add_to_output(&mut self, data: &[u8]) -> Attempt {
        self.charge(data.len())?;
        if self.disk.written.len() + data.len() > self.disk.room {
            let name = self.name_of(OUTPUT);
            self.close_disk_stream(OUTPUT)?;
            return Err(self.refuse(name, VolumeError::Full));
        }
        self.disk.written.extend(data);
        Ok(())
    }

    fn write_disk_character(&mut self, character: u8) -> Attempt {
        self.use_disk_stream(OUTPUT, Usage::Characters)?;
        self.spend(CHARACTER_TIME);
        self.add_to_output(&[character])
    }

    fn write_disk_file(&mut self, r: Regs) -> Attempt {
        self.use_disk_stream(OUTPUT, Usage::Direct)?;
        self.fill_in_header(self.variable(OUTPUT.header), r);
        let data = self.bytes(r.hl, r.de);
        self.add_to_output(&if r.a & PROTECTED != 0 {
            apply_key(&data)
        } else {
            data
        })
    }

    /// The output with its header, if its type needs one, and the mark that ends a text.
    fn stored_output(&mut self) -> Vec<u8> {
        let mut data = std::mem::take(&mut self.disk.written);
        let mut stored = Vec::new();
        if self.byte(self.header_field(OUTPUT, FILE_TYPE)) != ASCII_FILE {
            stored = self.bytes(self.variable(OUTPUT.header), STORED_LENGTH);
            stored.extend(&data.len().to_le_bytes()[..3]);
            stored.extend(checksum(&stored).to_le_bytes());
            stored.resize(RECORD, 0);
        }
        stored.append(&mut data);
        stored.resize(stored.len().next_multiple_of(RECORD), END_OF_TEXT);
        stored
    }

    /// A file to which nothing was written is not made.
    fn close_disk_output(&mut self) -> Attempt {
        let mut name = self.name_of(OUTPUT);
        self.close_disk_stream(OUTPUT)?;
        if self.byte(self.variable(OUTPUT.usage)) == UNUSED {
            return Ok(());
        }
        if !name.has_extension() {
            name = match self.byte(self.header_field(OUTPUT, FILE_TYPE)) & !PROTECTED {
                BASIC_FILE => name.with_extension(b"BAS"),
                BINARY_FILE => name.with_extension(b"BIN"),
                _ => name,
            };
        }
        let stored = self.stored_output();
        let mut directory = self.read_directory(name.drive)?;
        let blocks = enter_file(&mut directory, name, stored.len() / RECORD)
            .map_err(|error| self.refuse(name, error))?;
        let format = directory.format;
        for (block, data) in blocks.into_iter().zip(stored.chunks(format.block_size())) {
            self.write_disk_records(name.drive, block * format.records_per_block(), data)?;
        }
        self.write_directory(&directory)
    }
}

/// Keeps an older file of the name as `.BAK`, and returns the new one's blocks.
fn enter_file(
    directory: &mut Directory,
    name: FileName,
    records: usize,
) -> Result<Vec<usize>, VolumeError> {
    if directory.of(name).any(Entry::is_read_only) {
        return Err(VolumeError::ReadOnly);
    }
    // Under a passing name it takes no block that the older files have.
    let passing = name.with_extension(b"$$$");
    let backup = name.with_extension(b"BAK");
    directory.erase(passing);
    let blocks = directory.allocate(passing, records)?;
    if name != passing && directory.has(name) {
        directory.erase(backup);
        if directory.has(backup) {
            directory.erase(name);
        }
        directory.rename(name, backup);
    }
    directory.rename(passing, name);
    Ok(blocks)
}
