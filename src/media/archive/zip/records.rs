//! The records of a zip archive, from PKWARE's APPNOTE, section 4.3. Numbers are little-endian.
//!
//! ```text
//! local header, packed bytes, [data descriptor]     for each member
//! directory header                                  for each member
//! [zip64 end record, zip64 locator], end record
//! ```

use nom::bytes::complete::{tag, take};
use nom::multi::length_data;
use nom::number::complete::{le_u16, le_u32, le_u64};
use nom::{IResult, Parser};

use crate::codepage::known;
use crate::media::archive::listing::dos_date;

pub(super) const LOCAL_HEADER: &[u8] = b"PK\x03\x04";
pub(super) const DIRECTORY_HEADER: &[u8] = b"PK\x01\x02";
pub(super) const DESCRIPTOR: &[u8] = b"PK\x07\x08";
pub(super) const END: &[u8] = b"PK\x05\x06";
pub(super) const ZIP64_END: &[u8] = b"PK\x06\x06";

const ZIP64_FIELD: u16 = 0x0001;
const UNICODE_NAME_FIELD: u16 = 0x7075;
/// A size or offset that stands in the zip64 field instead.
const ELSEWHERE: u64 = u32::MAX as u64;

const ENCRYPTED: u16 = 1 << 0;
const HAS_DESCRIPTOR: u16 = 1 << 3;

/// What both kinds of header say of a member.
#[derive(Clone, Debug)]
pub(super) struct Header {
    pub name: String,
    flags: u16,
    pub method: u16,
    pub modified: Option<String>,
    pub crc: u32,
    pub packed_size: u64,
    pub size: u64,
    /// Of its local header.
    pub offset: u64,
}

impl Header {
    /// Whether it needs a password.
    pub fn is_encrypted(&self) -> bool {
        self.flags & ENCRYPTED != 0
    }

    /// Whether the CRC and sizes follow the packed bytes, and are missing from the local header.
    pub fn has_descriptor(&self) -> bool {
        self.flags & HAS_DESCRIPTOR != 0
    }

    fn take_name(&mut self, name: &[u8], mut extra: &[u8]) {
        // The standard says code page 437 unless a flag is set, but many writers forget the flag.
        self.name = match str::from_utf8(name) {
            Ok(name) => name.to_owned(),
            Err(_) => known("437").decode_bytes(name),
        };
        while let Ok((rest, (id, field))) = extra_field(extra) {
            match id {
                ZIP64_FIELD => self.take_zip64(field),
                // A version and the CRC of the old name come first.
                UNICODE_NAME_FIELD if field.len() > 5 => {
                    self.name = String::from_utf8_lossy(&field[5..]).into_owned()
                }
                _ => {}
            }
            extra = rest;
        }
    }

    fn take_zip64(&mut self, field: &[u8]) {
        let mut values = field.as_chunks().0.iter().copied().map(u64::from_le_bytes);
        for value in [&mut self.size, &mut self.packed_size, &mut self.offset] {
            if *value == ELSEWHERE {
                *value = values.next().unwrap_or(ELSEWHERE);
            }
        }
    }
}

fn extra_field(input: &[u8]) -> IResult<&[u8], (u16, &[u8])> {
    (le_u16, length_data(le_u16)).parse(input)
}

/// From the version that is needed to the size. Both headers have these fields in this order.
fn shared_fields(input: &[u8]) -> IResult<&[u8], Header> {
    let (input, (_version, flags, method, time, date)) =
        (le_u16, le_u16, le_u16, le_u16, le_u16).parse(input)?;
    let (input, (crc, packed_size, size)) = (le_u32, le_u32, le_u32).parse(input)?;
    let header = Header {
        name: String::new(),
        flags,
        method,
        modified: dos_date(date, time),
        crc,
        packed_size: packed_size.into(),
        size: size.into(),
        offset: 0,
    };
    Ok((input, header))
}

/// APPNOTE 4.3.7. The caller knows the offset.
pub(super) fn local_header(input: &[u8]) -> IResult<&[u8], Header> {
    let (input, (_, mut header)) = (tag(LOCAL_HEADER), shared_fields).parse(input)?;
    let (input, (name_length, extra_length)) = (le_u16, le_u16).parse(input)?;
    let (input, (name, extra)) = (take(name_length), take(extra_length)).parse(input)?;
    header.take_name(name, extra);
    Ok((input, header))
}

/// APPNOTE 4.3.12. The offset counts from the start of the archive, which a prefix may move.
pub(super) fn directory_header(input: &[u8]) -> IResult<&[u8], Header> {
    let (input, (_, _made_by, mut header)) =
        (tag(DIRECTORY_HEADER), le_u16, shared_fields).parse(input)?;
    let (input, (name_length, extra_length, comment_length)) =
        (le_u16, le_u16, le_u16).parse(input)?;
    let (input, (_disk_and_attributes, offset)) = (take(8usize), le_u32).parse(input)?;
    let (input, (name, extra, _comment)) =
        (take(name_length), take(extra_length), take(comment_length)).parse(input)?;
    header.offset = offset.into();
    header.take_name(name, extra);
    Ok((input, header))
}

/// What the end record says of the directory.
#[derive(Clone, Copy, Debug)]
pub(super) struct End {
    /// The number of this part, in an archive that was split over several disks.
    pub disk: u32,
    pub count: u64,
    pub directory_size: u64,
    pub directory_offset: u64,
}

/// APPNOTE 4.3.16. What is left is the length of the comment, and the comment.
pub(super) fn end(input: &[u8]) -> IResult<&[u8], End> {
    let (input, (_, disk, _first_disk, _count_on_disk)) =
        (tag(END), le_u16, le_u16, le_u16).parse(input)?;
    let (input, (count, size, offset)) = (le_u16, le_u32, le_u32).parse(input)?;
    let end = End {
        disk: disk.into(),
        count: count.into(),
        directory_size: size.into(),
        directory_offset: offset.into(),
    };
    Ok((input, end))
}

/// APPNOTE 4.3.14.
pub(super) fn zip64_end(input: &[u8]) -> IResult<&[u8], End> {
    let (input, (_, _length_and_versions, disk)) =
        (tag(ZIP64_END), take(12usize), le_u32).parse(input)?;
    let (input, (_first_disk, _count_on_disk, count)) = (le_u32, le_u64, le_u64).parse(input)?;
    let (input, (directory_size, directory_offset)) = (le_u64, le_u64).parse(input)?;
    Ok((
        input,
        End {
            disk,
            count,
            directory_size,
            directory_offset,
        },
    ))
}
