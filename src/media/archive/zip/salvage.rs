//! Finds the members of a zip archive by their local headers, where the directory does not help.

use memchr::memmem;

use super::records::{self, DESCRIPTOR, DIRECTORY_HEADER, Header, LOCAL_HEADER};

/// A data descriptor without its optional signature: the CRC and two sizes.
const DESCRIPTOR_FIELDS: usize = 12;

/// A member as its local header shows it.
pub(super) struct Found {
    pub header: Header,
    /// The offset after its packed bytes.
    pub end: u64,
    /// The file ends inside it. If it has a descriptor, its size is then not known.
    pub is_cut: bool,
}

/// All members in order. Bytes that belong to none are passed over.
pub(super) fn members(bytes: &[u8]) -> Vec<Found> {
    let mut members = Vec::new();
    let mut from = 0;
    while let Some(distance) = memmem::find(&bytes[from..], LOCAL_HEADER) {
        let offset = from + distance;
        let Ok((data, mut header)) = records::local_header(&bytes[offset..]) else {
            from = offset + LOCAL_HEADER.len();
            continue;
        };
        header.offset = offset as u64;
        let is_cut = if header.has_descriptor() {
            !take_descriptor(data, &mut header)
        } else {
            header.packed_size > data.len() as u64
        };
        if is_cut {
            header.packed_size = data.len() as u64;
        }
        from = bytes.len() - data.len() + header.packed_size as usize;
        members.push(Found {
            header,
            end: from as u64,
            is_cut,
        });
    }
    members
}

/// Finds the descriptor that states its own distance from the start of `data`.
fn take_descriptor(data: &[u8], header: &mut Header) -> bool {
    for at in memmem::find_iter(data, b"PK") {
        let rest = &data[at..];
        // Either this is its signature, or it has none and the next record begins here.
        let (packed_size, fields) = if rest.starts_with(DESCRIPTOR) {
            (at, &rest[DESCRIPTOR.len()..])
        } else if at >= DESCRIPTOR_FIELDS
            && (rest.starts_with(LOCAL_HEADER) || rest.starts_with(DIRECTORY_HEADER))
        {
            (at - DESCRIPTOR_FIELDS, &data[at - DESCRIPTOR_FIELDS..])
        } else {
            continue;
        };
        let words: Vec<u32> = fields
            .as_chunks()
            .0
            .iter()
            .take(4)
            .copied()
            .map(u32::from_le_bytes)
            .collect();
        let (crc, stated, size) = match words[..] {
            // In zip64 the sizes have eight bytes, and the upper half of the first is 0 here.
            [crc, stated, 0, size] if stated > 2 => (crc, stated, size),
            [crc, stated, size, ..] => (crc, stated, size),
            _ => continue,
        };
        if stated as usize == packed_size {
            header.crc = crc;
            header.packed_size = stated.into();
            header.size = size.into();
            return true;
        }
    }
    false
}
