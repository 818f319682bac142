//! Tar, from Unix V7 to POSIX pax.
//!
//! Each file is a header of 512 bytes and its content, padded to 512. The header has the name at
//! offset 0 and its own checksum, in octal, at 148. A block of zeros ends the archive.

use std::io::{self, Read, Seek, SeekFrom};
use std::ops::Range;
use std::sync::Arc;

use tar::EntryType;

use super::listing::{Entry, Listing, unix_date};
use super::stream::unpack_exactly;
use crate::codepage::text::file_name;
use crate::finding::{Detection, Finding, Position};
use crate::media::{Format, FormatInfo, Input, MediaError, MediaOptions, Medium};

const BLOCK: usize = 512;
const CHECKSUM: Range<usize> = 148..156;

pub(super) struct Tar;

impl Format for Tar {
    fn info(&self) -> &'static FormatInfo {
        &FormatInfo {
            name: "tar",
            aliases: &[],
            title: "tar archive",
            pronom: Some("x-fmt/265"),
            settings: &[],
        }
    }

    fn detect(&self, input: &Input, _: &MediaOptions) -> Option<Detection> {
        is_header(input.head())
            .then(|| Detection::new(Detection::CERTAIN, "a tar header whose checksum fits"))
    }

    fn open(&self, input: &Input, options: &MediaOptions) -> Result<Arc<dyn Medium>, MediaError> {
        let mut listing = Listing::new(options);
        let mut start = Some(0);
        // A damaged header or an end mark stops the crate. Another header may follow either.
        while let Some(offset) = start {
            let end = list_from(input, offset, &mut listing)?;
            start = next_header(input, end, &mut listing)?;
        }
        Ok(listing.finish())
    }
}

/// Whether the bytes begin with a tar header.
pub(in crate::media) fn is_header(bytes: &[u8]) -> bool {
    let Some(block) = bytes.get(..BLOCK).filter(|block| block[0] != 0) else {
        return false;
    };
    // The sum takes its own field as blanks.
    let counted = |(at, &byte): (usize, &u8)| if CHECKSUM.contains(&at) { b' ' } else { byte };
    let sum: u32 = block.iter().enumerate().map(counted).map(u32::from).sum();
    tar::Header::from_byte_slice(block)
        .cksum()
        .is_ok_and(|stated| stated == sum)
}

/// Lists entries until one cannot be read. Returns the offset after the last.
fn list_from(input: &Input, start: u64, listing: &mut Listing) -> Result<u64, MediaError> {
    let mut reader = input.reader()?;
    reader.seek(SeekFrom::Start(start))?;
    let mut end = start;
    for found in tar::Archive::new(reader).entries()?.map_while(Result::ok) {
        let offset = start + found.raw_file_position();
        let stored = match found.header().entry_type() {
            EntryType::GNUSparse => found.header().entry_size().unwrap_or(0),
            _ => found.size(),
        };
        let blocks = stored.div_ceil(BLOCK as u64);
        end = offset.saturating_add(blocks.saturating_mul(BLOCK as u64));
        add(input, &found, offset, listing)?;
    }
    Ok(end)
}

fn add(
    input: &Input,
    found: &tar::Entry<impl Read>,
    offset: u64,
    listing: &mut Listing,
) -> Result<(), MediaError> {
    let path = file_name(&found.path_bytes());
    let seconds = found
        .header()
        .mtime()
        .ok()
        .and_then(|time| time.try_into().ok());
    let mut entry = Entry {
        name: path.trim_start_matches("./").to_owned(),
        size: found.size(),
        modified: seconds.and_then(unix_date),
        finding: None,
    };
    match found.header().entry_type() {
        // Before POSIX, a folder was a plain entry whose name ends in a slash.
        EntryType::Regular | EntryType::Continuous if !path.ends_with('/') => {}
        EntryType::Link | EntryType::Symlink => {
            let target = found.link_name_bytes().unwrap_or_default();
            listing.add_link(&entry.name, &file_name(&target));
            return Ok(());
        }
        EntryType::GNUSparse => {
            let refusal = Finding::unsupported(Position::Whole, "sparse files in tar archives");
            return listing.add_unreadable(entry, refusal);
        }
        // Folders, devices and headers for the whole archive hold no file.
        _ => return Ok(()),
    }

    let present = input.len().saturating_sub(offset);
    if present < entry.size {
        let message = format!(
            "the archive ends after {present} of its {} bytes",
            entry.size
        );
        let damage = Finding::error(Position::Offset(present), message);
        if present == 0 {
            return listing.add_unreadable(entry, damage);
        }
        entry.finding = Some(damage);
        entry.size = present;
    }
    let input = input.clone();
    let name = entry.name.clone();
    let size = entry.size;
    let unpack = move || {
        let mut reader = input.reader()?;
        reader.seek(SeekFrom::Start(offset))?;
        unpack_exactly(&name, reader.take(size), size)
    };
    listing.add(entry, Arc::new(unpack))
}

/// Searches on from the block at `from`, where listing stopped, and says what lies in between.
fn next_header(input: &Input, from: u64, listing: &mut Listing) -> io::Result<Option<u64>> {
    let mut reader = input.reader()?;
    reader.seek(SeekFrom::Start(from.min(input.len())))?;
    let mut block = [0; BLOCK];
    if reader.read_exact(&mut block).is_err() {
        let message = "the archive has no end mark, so it is probably cut short";
        listing
            .findings
            .push(Finding::error(Position::Offset(input.len()), message));
        return Ok(None);
    }
    if block != [0; BLOCK] {
        let message = "a header is damaged, and its file is lost";
        listing
            .findings
            .push(Finding::error(Position::Offset(from), message));
    }
    let mut offset = from;
    while reader.read_exact(&mut block).is_ok() {
        offset += BLOCK as u64;
        if is_header(&block) {
            return Ok(Some(offset));
        }
    }
    Ok(None)
}
