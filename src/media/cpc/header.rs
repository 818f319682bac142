//! The file type, the 128-byte AMSDOS header, and the cipher of protected files.

use std::fmt;

use crate::media::bytes::{number_at, word_at};

pub(crate) const HEADER_SIZE: usize = 128;
pub(crate) const BASIC_START: u16 = 0x0170;

// The fields of a header. The first byte is the user number.
const NAME: std::ops::Range<usize> = 1..12;
const TYPE_AT: usize = 18;
const LOAD_AT: usize = 21;
const IS_FIRST_AT: usize = 23;
const LOGICAL_LENGTH_AT: usize = 24;
const ENTRY_AT: usize = 26;
/// Three bytes.
const REAL_LENGTH_AT: usize = 64;
const CHECKSUM_AT: usize = 67;

/// Bit 0: protected. Bits 1 to 3: contents. Bits 4 to 7: version.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct FileType(pub u8);

impl FileType {
    pub const BASIC: Self = Self(0x00);
    pub const PROTECTED_BASIC: Self = Self(0x01);
    pub const BINARY: Self = Self(0x02);
    pub const ASCII: Self = Self(0x16);

    /// Whether it was saved with `,P`.
    pub fn is_protected(self) -> bool {
        self.0 & 1 != 0
    }

    /// Whether it is a tokenised program.
    pub fn is_basic(self) -> bool {
        self.0 & 0x0E == 0
    }

    /// Whether it is text.
    pub fn is_ascii(self) -> bool {
        self.0 & 0x0E == 6
    }
}

impl fmt::Display for FileType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::BASIC => f.write_str("basic"),
            Self::PROTECTED_BASIC => f.write_str("basic-protected"),
            Self::BINARY => f.write_str("binary"),
            Self::ASCII => f.write_str("ascii"),
            Self(other) => write!(f, "type-0x{other:02x}"),
        }
    }
}

/// What disk and cassette headers both say about a file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Header {
    pub file_type: FileType,
    pub load: u16,
    pub entry: u16,
}

fn checksum(bytes: &[u8]) -> u16 {
    bytes[..CHECKSUM_AT]
        .iter()
        .map(|&byte| u16::from(byte))
        .sum()
}

impl Header {
    /// The fields stand at the same offsets on disk and on cassette. Those that a broken header
    /// lacks are 0.
    pub fn from_fields(bytes: &[u8]) -> Self {
        Self {
            file_type: FileType(bytes.get(TYPE_AT).copied().unwrap_or(0)),
            load: word_at(bytes, LOAD_AT).unwrap_or(0),
            entry: word_at(bytes, ENTRY_AT).unwrap_or(0),
        }
    }

    /// A sum of 0 is no header, or every file that begins with 69 zeros would have one.
    pub fn from_amsdos(stored: &[u8]) -> Option<Self> {
        let sum = checksum(stored.get(..HEADER_SIZE)?);
        (sum != 0 && sum == word_at(stored, CHECKSUM_AT)?).then(|| Self::from_fields(stored))
    }

    /// Fills in the fields that disk and cassette share.
    pub fn write_fields(self, length: u16, bytes: &mut [u8]) {
        bytes[TYPE_AT] = self.file_type.0;
        bytes[LOAD_AT..][..2].copy_from_slice(&self.load.to_le_bytes());
        bytes[LOGICAL_LENGTH_AT..][..2].copy_from_slice(&length.to_le_bytes());
        bytes[ENTRY_AT..][..2].copy_from_slice(&self.entry.to_le_bytes());
    }

    /// The whole header of a disk file.
    pub fn to_amsdos(self, user: u8, name: &[u8; 11], length: usize) -> [u8; HEADER_SIZE] {
        let mut bytes = [0; HEADER_SIZE];
        bytes[0] = user;
        bytes[NAME].copy_from_slice(name);
        bytes[IS_FIRST_AT] = 0xFF;
        self.write_fields(u16::try_from(length).unwrap_or(0), &mut bytes);
        bytes[REAL_LENGTH_AT..][..3].copy_from_slice(&length.to_le_bytes()[..3]);
        let sum = checksum(&bytes);
        bytes[CHECKSUM_AT..CHECKSUM_AT + 2].copy_from_slice(&sum.to_le_bytes());
        bytes
    }
}

/// The header that the Spectrum +3 puts before a file, on disks in the PCW's format.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Plus3Header {
    /// Without the header.
    pub length: usize,
    pub kind: &'static str,
    /// Only code has one.
    pub load: Option<u16>,
}

impl Plus3Header {
    /// `None` unless the signature and the checksum in its last byte fit.
    pub fn read(stored: &[u8]) -> Option<Self> {
        const LENGTH_AT: usize = 11;
        const KIND_AT: usize = 15;
        const LOAD_AT: usize = 18;
        const CODE: u8 = 3;
        let (&checksum, fields) = stored.get(..HEADER_SIZE)?.split_last()?;
        let sum = fields
            .iter()
            .fold(0_u8, |sum, &byte| sum.wrapping_add(byte));
        if !fields.starts_with(b"PLUS3DOS\x1A") || sum != checksum {
            return None;
        }
        Some(Self {
            length: (number_at(fields, LENGTH_AT, 4)? as usize).checked_sub(HEADER_SIZE)?,
            kind: match fields[KIND_AT] {
                0 => "plus3-program",
                1 | 2 => "plus3-array",
                CODE => "plus3-code",
                _ => "plus3",
            },
            load: word_at(fields, LOAD_AT).filter(|_| fields[KIND_AT] == CODE),
        })
    }
}

/// The logical and the real length that an AMSDOS header states.
pub(crate) fn stated_lengths(header: &[u8]) -> (usize, usize) {
    let field = |offset, width| number_at(header, offset, width).unwrap_or(0) as usize;
    (field(LOGICAL_LENGTH_AT, 2), field(REAL_LENGTH_AT, 3))
}

/// The length of the payload, for a file of `stored` bytes with its header.
pub(crate) fn payload_length(header: &[u8], stored: usize) -> usize {
    let (logical, real) = stated_lengths(header);
    let needs_24_bits =
        real > 0xFFFF && stored > HEADER_SIZE + 0x1_0000 && real + HEADER_SIZE <= stored;
    if logical == 0 || needs_24_bits {
        real
    } else {
        logical
    }
}

#[cfg(test)]
mod tests {
    use crate::volume::apply_key;

    #[test]
    fn the_key_is_that_of_the_amsdos_rom() {
        let stored = [0x8F, 0x2C, 0xE7, 0xEA, 0x6D, 0xF7, 0x1F, 0xC4];
        assert_eq!(
            apply_key(&stored),
            [0x24, 0x00, 0x0A, 0x00, 0x01, 0xC0, 0x20, 0x28]
        );
        assert_eq!(
            apply_key(&[0; 130])[124..],
            [0x36, 0x9D, 0xD8, 0x96, 0xAB, 0x2C]
        );
    }
}
