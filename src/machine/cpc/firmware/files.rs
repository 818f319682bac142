//! What the cassette manager and the disk ROM have in common: a file's header, and how the `CAS`
//! entries report.

use super::{Address, Exit, Firmware, Regs, Served};
use crate::volume::VolumeError;

// Offsets in a header.
pub(super) const FILE_TYPE: u16 = 18;
pub(super) const LOAD_ADDRESS: u16 = 21;
pub(super) const IS_FIRST_BLOCK: u16 = 23;
pub(super) const FILE_LENGTH: u16 = 24;
pub(super) const ENTRY_ADDRESS: u16 = 26;

/// The type of a tokenised program.
pub(crate) const BASIC_FILE: u8 = 0x00;
/// The bit of a file's type that hides a BASIC program.
pub(crate) const PROTECTED: u8 = 0x01;
/// The type of machine code and other data.
pub(crate) const BINARY_FILE: u8 = 0x02;
/// The type of a text.
pub(crate) const ASCII_FILE: u8 = 0x16;
/// On a disk, this byte ends a text.
pub(crate) const END_OF_TEXT: u8 = 0x1A;

/// The error number for a stream that is not open as it should be.
pub(crate) const WRONG_STATE: u8 = 0x0E;
const END_OF_FILE: u8 = 0x0F;

/// How a stream is being used. A file cannot be read or written in both ways.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Usage {
    Characters = 1,
    Direct = 2,
}

/// Why a `CAS` entry has failed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Failure {
    /// The stream is not open as it should be, or is open already.
    WrongState,
    EndOfFile,
    /// The byte [`END_OF_TEXT`] has been read.
    EndOfText,
    /// The medium has refused, with the number that `DERR` gives.
    Refused(u8),
    Exit(Exit),
}

impl From<Exit> for Failure {
    fn from(exit: Exit) -> Self {
        Self::Exit(exit)
    }
}

/// The outcome of work on a file.
pub(super) type Attempt<T = ()> = Result<T, Failure>;

/// Sets the carry for success. The zero flag tells a refusal from the other failures.
pub(super) fn report(attempt: Attempt, r: &mut Regs) -> Served {
    r.set_carry(attempt.is_ok());
    match attempt {
        Ok(()) => {}
        Err(Failure::WrongState) => r.a = WRONG_STATE,
        Err(Failure::EndOfFile) => r.a = END_OF_FILE,
        Err(Failure::EndOfText) => r.a = END_OF_TEXT,
        Err(Failure::Refused(number)) => {
            r.a = number;
            r.set_zero(true);
        }
        Err(Failure::Exit(exit)) => return Err(exit),
    }
    Ok(())
}

impl Firmware<'_> {
    /// The results of `CAS IN OPEN`.
    pub(super) fn describe_file(&self, header: Address, r: &mut Regs) {
        r.hl = header;
        r.a = self.byte(header.wrapping_add(FILE_TYPE));
        r.de = self.word(header.wrapping_add(LOAD_ADDRESS));
        r.bc = self.word(header.wrapping_add(FILE_LENGTH));
    }

    /// Puts the arguments of `CAS OUT DIRECT` into a header.
    pub(super) fn fill_in_header(&mut self, header: Address, r: Regs) {
        self.set_byte(header.wrapping_add(FILE_TYPE), r.a);
        self.set_word(header.wrapping_add(LOAD_ADDRESS), r.hl);
        self.set_word(header.wrapping_add(FILE_LENGTH), r.de);
        self.set_word(header.wrapping_add(ENTRY_ADDRESS), r.bc);
    }

    /// Counts bytes against the limit on writing.
    pub(super) fn charge(&mut self, bytes: usize) -> Served {
        let left = self.limits.written_bytes.checked_sub(bytes as u64);
        self.limits.written_bytes = left.ok_or(Exit::WriteLimit)?;
        Ok(())
    }

    pub(super) fn notice_file_error(&mut self, name: &[u8], error: VolumeError) {
        self.notices.file_error = Some(format!("\"{}\": {error}", name.escape_ascii()));
    }
}
