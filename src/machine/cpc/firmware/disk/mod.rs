//! The disk ROM, in place of AMSDOS: its start, its bar commands and its messages.
//!
//! It takes a workspace of &500 bytes from the top of memory, usually at &A700, and keeps the
//! drives' variables from &BE40 on. Where AMSDOS asks "Retry, Ignore or Cancel?", it cancels.

mod bios;
mod catalogue;
mod controller;
mod directory;
mod format;
mod names;
mod streams;

use std::ops::Range;

use super::entries::{Cas, Dos, Txt};
use super::files::{Attempt, Failure, report};
use super::images::RomName;
use super::jumpblock::{
    DISK_ROM, ENTRY_SIZE, FILE_ROUTINE, RETURN_INSTRUCTION, RST_3, instruction,
};
use super::kernel::FAR_CALL_FRAME;
use super::{Address, Exit, Firmware, Regs, RomPlace, Served};
use crate::volume::VolumeError;
use controller::{DEFAULT_TIMINGS, RETRIES, SectorPlace, TIMINGS, Verdict};
use directory::Entry;
use format::{BLOCK_POINTER, SYSTEM};
use names::{FileName, padded};
use streams::{CLOSED, INPUT, OUTPUT};

const DRIVE_VARIABLES: Range<Address> = 0xBE40..0xBE7F;
const ARE_MESSAGES_OFF: Address = 0xBE78;
const WORKSPACE_POINTER: Address = 0xBE7D;
const WORKSPACE_SIZE: u16 = 0x500;
const DEFAULT_RETRIES: u8 = 16;

// Offsets in the workspace.
const DRIVE: u16 = 0x000;
const USER: u16 = 0x001;
/// The cassette's entries, for `|TAPE` to put back.
const TAPE_ENTRIES: u16 = 0x164;
/// The far address that the diverted entries call.
const FILE_CALL: u16 = 0x18B;
const PARAMETER_BLOCKS: u16 = 0x190;

const INPUT_ENTRIES: [Cas; 8] = [
    Cas::InOpen,
    Cas::InClose,
    Cas::InAbandon,
    Cas::InChar,
    Cas::InDirect,
    Cas::Return,
    Cas::TestEof,
    Cas::Catalog,
];
const OUTPUT_ENTRIES: [Cas; 5] = [
    Cas::OutOpen,
    Cas::OutClose,
    Cas::OutAbandon,
    Cas::OutChar,
    Cas::OutDirect,
];

/// In an error number: the user has been told.
const REPORTED: u8 = 0x80;
const BAD_COMMAND: u8 = REPORTED | 0x10;
const FILE_EXISTS: u8 = 0x11;
const FILE_NOT_FOUND: u8 = 0x12;
const DIRECTORY_FULL: u8 = 0x13;
const DISC_FULL: u8 = 0x14;
const READ_ONLY: u8 = 0x16;

/// What the disk ROM keeps outside the machine.
#[derive(Debug, Default)]
pub(super) struct Buffers {
    /// The sector that was read last, and which it is.
    sector: Vec<u8>,
    buffered: Option<SectorPlace>,
    /// The file that is being written, and the bytes that the disk has room for.
    written: Vec<u8>,
    room: usize,
}

impl Firmware<'_> {
    /// The address of a variable in the workspace.
    fn variable(&self, offset: u16) -> Address {
        self.word(WORKSPACE_POINTER).wrapping_add(offset)
    }

    /// Bar commands get the count of their parameters in A, and those at IX, the last one first.
    pub(super) fn serve_disk_command(&mut self, command: Dos, r: &mut Regs) -> Served {
        let parameter = |index| self.word(self.registers().ix.wrapping_add(2 * index));
        let parameters: Vec<u16> = (0..u16::from(r.a)).rev().map(parameter).collect();
        let mut attempt = Ok(());
        match command {
            Dos::Initialise => self.initialise_disk_rom(r),
            Dos::Cpm => attempt = self.boot_from_disk(),
            Dos::Disc | Dos::DiscIn | Dos::DiscOut | Dos::Tape | Dos::TapeIn | Dos::TapeOut => {
                self.divert_entries(command)
            }
            Dos::A => attempt = self.select_drive(0),
            Dos::B => attempt = self.select_drive(1),
            Dos::Drive | Dos::User | Dos::Dir | Dos::Era | Dos::Ren => {
                attempt = self.obey_with_parameters(command, &parameters)
            }
        }
        report(attempt, r)
    }

    /// Takes the workspace from below HL.
    fn initialise_disk_rom(&mut self, r: &mut Regs) {
        r.hl = r.hl.wrapping_sub(WORKSPACE_SIZE);
        let workspace = r.hl.wrapping_add(1);
        self.stop_disk_motor();
        self.fill(DRIVE_VARIABLES.start, DRIVE_VARIABLES.len() as u16, 0);
        self.fill(workspace, WORKSPACE_SIZE, 0);
        self.set_word(WORKSPACE_POINTER, workspace);
        self.set_word(BLOCK_POINTER, self.variable(PARAMETER_BLOCKS));
        self.write(TIMINGS, &DEFAULT_TIMINGS);
        self.set_byte(RETRIES, DEFAULT_RETRIES);
        for drive in 0..2 {
            self.set_format(drive, SYSTEM);
        }
        self.specify_drive();
        self.set_byte(self.variable(INPUT.drive), CLOSED);
        self.set_byte(self.variable(OUTPUT.drive), CLOSED);
        let entries = (INPUT_ENTRIES.len() + OUTPUT_ENTRIES.len()) as u16;
        self.write(
            self.variable(TAPE_ENTRIES),
            &self.bytes(Cas::InOpen as Address, entries * ENTRY_SIZE),
        );
        self.set_word(self.variable(FILE_CALL), FILE_ROUTINE);
        self.set_byte(self.variable(FILE_CALL + 2), DISK_ROM);
        self.divert_entries(Dos::Disc);
    }

    /// `|DISC` and `|TAPE`, for input, output or both.
    fn divert_entries(&mut self, command: Dos) {
        let mut entries = Vec::new();
        if !matches!(command, Dos::DiscOut | Dos::TapeOut) {
            entries.extend(INPUT_ENTRIES);
        }
        if !matches!(command, Dos::DiscIn | Dos::TapeIn) {
            entries.extend(OUTPUT_ENTRIES);
        }
        for entry in entries {
            let code = if matches!(command, Dos::Disc | Dos::DiscIn | Dos::DiscOut) {
                instruction(RST_3, self.variable(FILE_CALL))
            } else {
                self.array(
                    self.variable(TAPE_ENTRIES + (entry as Address - Cas::InOpen as Address)),
                )
            };
            self.write(entry as Address, &code);
        }
    }

    /// All diverted entries make the same far call. The address that it would return to tells which
    /// entry it was, and a plain `RET` takes that address's place.
    pub(super) fn serve_diverted_entry(&mut self, r: &mut Regs) -> Served {
        let way_back = self.registers().sp.wrapping_add(FAR_CALL_FRAME);
        let entry = Cas::from_repr(self.word(way_back).wrapping_sub(ENTRY_SIZE));
        let entry =
            entry.filter(|entry| INPUT_ENTRIES.contains(entry) || OUTPUT_ENTRIES.contains(entry));
        let entry = entry.ok_or(Exit::RomJump(RomPlace {
            rom: RomName::Disk,
            address: FILE_ROUTINE,
        }))?;
        self.set_word(way_back, RETURN_INSTRUCTION);
        self.serve_disk_file(entry, r)
    }

    /// The drive and the user of a name that gives none.
    fn default_name(&self) -> FileName {
        FileName {
            drive: self.byte(self.variable(DRIVE)) & 1,
            user: self.byte(self.variable(USER)),
            ..FileName::default()
        }
    }

    fn pattern(&mut self, text: &[u8]) -> Attempt<FileName> {
        self.default_name()
            .parse(text)
            .ok_or_else(|| self.refuse_command(text))
    }

    fn exact_name(&mut self, text: &[u8]) -> Attempt<FileName> {
        let name = self.pattern(text)?;
        if name.is_empty() || name.is_pattern() {
            return Err(self.refuse_command(text));
        }
        Ok(name)
    }

    /// A string is handed over as the address of its length and address.
    fn string_at(&self, descriptor: Address) -> Vec<u8> {
        self.bytes(
            self.word(descriptor.wrapping_add(1)),
            self.byte(descriptor).into(),
        )
    }

    fn select_drive(&mut self, drive: u8) -> Attempt {
        self.log_in(drive)?;
        self.set_byte(self.variable(DRIVE), drive);
        Ok(())
    }

    fn obey_with_parameters(&mut self, command: Dos, parameters: &[u16]) -> Attempt {
        match (command, parameters) {
            (Dos::Drive, &[letter]) => match self.string_at(letter).as_slice() {
                b"A" | b"a" => self.select_drive(0),
                b"B" | b"b" => self.select_drive(1),
                other => Err(self.refuse_command(other)),
            },
            (Dos::User, &[user @ 0..16]) => {
                self.set_byte(self.variable(USER), user as u8);
                Ok(())
            }
            (Dos::Dir, []) => self.list_unsorted(self.default_name().any()),
            (Dos::Dir, &[pattern]) => {
                let pattern = self.pattern(&self.string_at(pattern))?;
                self.list_unsorted(if pattern.is_empty() {
                    pattern.any()
                } else {
                    pattern
                })
            }
            (Dos::Era, &[pattern]) => {
                let pattern = self.pattern(&self.string_at(pattern))?;
                self.erase(pattern)
            }
            (Dos::Ren, &[new, old]) => {
                let new = self.exact_name(&self.string_at(new))?;
                let old = self.exact_name(&self.string_at(old))?;
                self.rename(old, new)
            }
            _ => Err(self.refuse_command(b"")),
        }
    }

    fn erase(&mut self, pattern: FileName) -> Attempt {
        let mut directory = self.log_in(pattern.drive)?;
        if !directory.has(pattern) {
            return Err(self.refuse(pattern, VolumeError::NotFound));
        }
        directory.erase(pattern);
        self.write_directory(&directory)?;
        match directory.of(pattern).next() {
            Some(kept) => Err(self.refuse(
                FileName {
                    characters: kept.name(),
                    ..pattern
                },
                VolumeError::ReadOnly,
            )),
            None => Ok(()),
        }
    }

    fn rename(&mut self, old: FileName, new: FileName) -> Attempt {
        let mut directory = self.log_in(old.drive)?;
        if directory.has(new) {
            return Err(self.refuse(new, VolumeError::Exists));
        }
        if !directory.has(old) {
            return Err(self.refuse(old, VolumeError::NotFound));
        }
        if directory.of(old).any(Entry::is_read_only) {
            return Err(self.refuse(old, VolumeError::ReadOnly));
        }
        directory.rename(old, new);
        self.write_directory(&directory)
    }

    /// Prints through the jump block.
    pub(super) fn say(&mut self, text: &[u8]) -> Served {
        for &byte in text {
            self.call(Txt::Output, Regs::with_a(byte))?;
        }
        Ok(())
    }

    /// Shows a message on a line of its own, and makes the failure with that error number.
    fn complain(&mut self, message: &[u8], number: u8) -> Failure {
        match self.say(&[b"\r\n", message, b"\r\n"].concat()) {
            Ok(()) => Failure::Refused(REPORTED | number),
            Err(exit) => exit.into(),
        }
    }

    fn refuse_command(&mut self, text: &[u8]) -> Failure {
        self.notice_file_error(text, VolumeError::BadName);
        self.complain(b"Bad command", BAD_COMMAND)
    }

    fn refuse(&mut self, name: FileName, error: VolumeError) -> Failure {
        self.notice_file_error(&name.text(), error);
        let of_file = |words: &str| [&padded(&name.characters), words.as_bytes()].concat();
        let of_drive = |words: &str| drive_message(name.drive, words);
        match error {
            VolumeError::Exists => self.complain(&of_file(" already exists"), FILE_EXISTS),
            VolumeError::NotFound => self.complain(&of_file(" not found"), FILE_NOT_FOUND),
            VolumeError::DirectoryFull => {
                self.complain(&of_drive("directory full"), DIRECTORY_FULL)
            }
            VolumeError::Full => self.complain(&of_drive("disc full"), DISC_FULL),
            VolumeError::ReadOnly => self.complain(&of_file(" is read only"), READ_ONLY),
            _ => self.refuse_command(&name.text()),
        }
    }

    /// Turns a failure of the controller into one of the file, with a message unless those are off.
    fn check_drive(&mut self, drive: u8, verdict: Verdict, complaint: &str) -> Attempt {
        let Err(error) = verdict else { return Ok(()) };
        if self.byte(ARE_MESSAGES_OFF) != 0 {
            return Err(Failure::Refused(error.0));
        }
        let message = drive_message(
            drive,
            if error.is_disk_missing() {
                "disc missing"
            } else {
                complaint
            },
        );
        self.notices.file_error = Some(message.escape_ascii().to_string());
        Err(self.complain(&message, error.0))
    }
}

fn drive_message(drive: u8, words: &str) -> Vec<u8> {
    format!("Drive {}: {words}", char::from(b'A' + drive)).into_bytes()
}
