//! The controller's commands.
//!
//! ```text
//! byte 0   MT MF SK and five bits of command
//! byte 1   head in bit 2, unit in bits 0 and 1
//! then     C H R N EOT GPL DTL for a transfer, N SC GPL D for a format, or a cylinder for a seek
//! ```

use crate::physical::{Encoding, Sector, nominal_size};

const MULTI_TRACK: u8 = 0x80;
const MFM: u8 = 0x40;
const SKIP: u8 = 0x20;
pub(super) const HEAD: u8 = 0x04;
pub(super) const UNIT: u8 = 0x03;

/// What a scan asks of the disk's bytes, beside the processor's.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Condition {
    Equal,
    LowOrEqual,
    HighOrEqual,
}

/// A command that works on the track under the head.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Operation {
    Read { deleted: bool },
    Write { deleted: bool },
    Scan(Condition),
    ReadTrack,
    ReadId,
    Format,
}

/// What a command's first byte asks for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Command {
    OnTrack(Operation),
    Specify,
    SenseDrive,
    SenseInterrupt,
    Recalibrate,
    Seek,
    Invalid,
}

impl Command {
    pub fn of(first_byte: u8) -> Self {
        match first_byte & 0x1F {
            0x02 => Self::OnTrack(Operation::ReadTrack),
            0x03 => Self::Specify,
            0x04 => Self::SenseDrive,
            0x05 => Self::OnTrack(Operation::Write { deleted: false }),
            0x06 => Self::OnTrack(Operation::Read { deleted: false }),
            0x07 => Self::Recalibrate,
            0x08 => Self::SenseInterrupt,
            0x09 => Self::OnTrack(Operation::Write { deleted: true }),
            0x0A => Self::OnTrack(Operation::ReadId),
            0x0C => Self::OnTrack(Operation::Read { deleted: true }),
            0x0D => Self::OnTrack(Operation::Format),
            0x0F => Self::Seek,
            0x11 => Self::OnTrack(Operation::Scan(Condition::Equal)),
            0x19 => Self::OnTrack(Operation::Scan(Condition::LowOrEqual)),
            0x1D => Self::OnTrack(Operation::Scan(Condition::HighOrEqual)),
            _ => Self::Invalid,
        }
    }

    /// Its bytes, the first included.
    pub fn length(self) -> usize {
        match self {
            Self::SenseInterrupt | Self::Invalid => 1,
            Self::SenseDrive | Self::Recalibrate | Self::OnTrack(Operation::ReadId) => 2,
            Self::Specify | Self::Seek => 3,
            Self::OnTrack(Operation::Format) => 6,
            Self::OnTrack(_) => 9,
        }
    }
}

/// A sector's id: C, H, R and N in the data sheet.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Id {
    pub cylinder: u8,
    pub head: u8,
    pub record: u8,
    pub size_code: u8,
}

impl Id {
    pub fn of(sector: &Sector) -> Self {
        Self::from_bytes([sector.cylinder, sector.head, sector.id, sector.size_code])
    }

    pub fn from_bytes([cylinder, head, record, size_code]: [u8; 4]) -> Self {
        Self {
            cylinder,
            head,
            record,
            size_code,
        }
    }
}

/// The parameters of a format.
#[derive(Clone, Copy)]
pub(super) struct Format {
    pub size_code: u8,
    pub sectors: u8,
    pub gap: u8,
    pub filler: u8,
}

/// A command on a track, and how far it has come.
#[derive(Clone)]
pub(super) struct Job {
    pub operation: Operation,
    pub encoding: Encoding,
    pub is_multi_track: bool,
    /// Sectors with the other kind of data mark are passed over.
    pub skips: bool,
    pub unit: u8,
    pub head: u8,
    /// The sector that is wanted next, and at the end the one that the result names.
    pub id: Id,
    /// EOT: the last sector.
    pub last_record: u8,
    /// DTL: how much of a sector with size code 0 is transferred. A scan steps its sectors by it.
    pub data_length: u8,
    pub format: Format,
    /// The sectors that a format has written.
    pub sectors_done: u8,
    pub status1: u8,
    pub status2: u8,
}

impl Job {
    /// The job for a command's bytes. Those that the command does not have mean nothing.
    pub fn new(operation: Operation, bytes: [u8; 9]) -> Self {
        let [
            first,
            drive,
            cylinder,
            head,
            record,
            size_code,
            last_record,
            _gap,
            data_length,
        ] = bytes;
        let id = Id {
            cylinder,
            head,
            record,
            size_code,
        };
        let [_, _, size_code, sectors, gap, filler, ..] = bytes;
        Self {
            operation,
            encoding: if first & MFM != 0 {
                Encoding::Mfm
            } else {
                Encoding::Fm
            },
            is_multi_track: first & MULTI_TRACK != 0,
            skips: first & SKIP != 0,
            unit: drive & UNIT,
            head: u8::from(drive & HEAD != 0),
            id,
            last_record,
            data_length,
            format: Format {
                size_code,
                sectors,
                gap,
                filler,
            },
            sectors_done: 0,
            status1: 0,
            status2: 0,
        }
    }

    /// Whether the bytes go from the disk to the processor.
    pub fn is_reading(&self) -> bool {
        matches!(
            self.operation,
            Operation::Read { .. } | Operation::ReadTrack | Operation::ReadId
        )
    }

    /// The bytes of each sector that pass the data register.
    pub fn transfer_length(&self) -> usize {
        let size = nominal_size(self.id.size_code);
        if self.id.size_code == 0 && !matches!(self.operation, Operation::Scan(_)) {
            return size.min(self.data_length.into());
        }
        size
    }
}
