//! LHA, with its relatives LArc and PMarc: a header and the packed bytes for each file, then a 0.
//!
//! The first header has the method, such as `-lh5-`, at offset 2.

use std::io::{Seek, SeekFrom};
use std::sync::Arc;

use delharc::decode::DecoderAny;
use delharc::{LhaDecodeReader, LhaHeader};

use super::listing::{Entry, Listing};
use super::stream::unpack_exactly;
use crate::finding::{Detection, Finding, Findings, Position};
use crate::media::{Format, FormatInfo, Input, MediaError, MediaOptions, Medium};

pub(super) struct Lha;

impl Format for Lha {
    fn info(&self) -> &'static FormatInfo {
        &FormatInfo {
            name: "lha",
            aliases: &["lzh"],
            title: "LHA archive",
            pronom: Some("fmt/626"),
            settings: &[],
        }
    }

    fn detect(&self, input: &Input, _: &MediaOptions) -> Option<Detection> {
        let mut head = input.head();
        if !matches!(head, [_, _, b'-', b'l' | b'p', _, _, b'-', ..]) {
            return None;
        }
        LhaHeader::read(&mut head).ok()??;
        Some(Detection::new(
            Detection::CERTAIN,
            "an LHA header whose checksum fits",
        ))
    }

    fn open(&self, input: &Input, options: &MediaOptions) -> Result<Arc<dyn Medium>, MediaError> {
        let mut listing = Listing::new(options);
        let mut reader = input.reader()?;
        let mut offset = 0;
        while offset < input.len() {
            reader.seek(SeekFrom::Start(offset))?;
            let header = match LhaHeader::read(&mut reader) {
                Ok(Some(header)) => header,
                Ok(None) => break,
                Err(cause) => {
                    let message = format!("a header cannot be read, nor what follows it: {cause}");
                    listing
                        .findings
                        .push(Finding::error(Position::Offset(offset), message));
                    break;
                }
            };
            add(input, &header, offset, &mut listing)?;
            offset = reader
                .stream_position()?
                .saturating_add(header.compressed_size);
        }
        if offset > input.len() {
            listing.findings.push(Finding::error(
                Position::Offset(input.len()),
                "the archive is cut short",
            ));
        }
        Ok(listing.finish())
    }
}

fn add(
    input: &Input,
    header: &LhaHeader,
    offset: u64,
    listing: &mut Listing,
) -> Result<(), MediaError> {
    if header.is_directory() {
        return Ok(());
    }
    let modified = header.parse_last_modified();
    let zone = if modified.is_utc() { "Z" } else { "" };
    let entry = Entry {
        name: header.parse_pathname_to_str(),
        size: header.original_size,
        modified: modified
            .to_naive_utc()
            .map(|time| format!("{}T{}{zone}", time.date(), time.time())),
        finding: None,
    };
    if !DecoderAny::new_from_header(header, std::io::empty()).is_supported() {
        let feature = format!("the LHA method {}", header.compression.escape_ascii());
        return listing.add_unreadable(entry, Finding::unsupported(Position::Whole, feature));
    }
    let input = input.clone();
    let name = entry.name.clone();
    listing.add(entry, Arc::new(move || unpack(&input, offset, &name)))
}

fn unpack(archive: &Input, offset: u64, name: &str) -> Result<(Input, Findings), MediaError> {
    let mut reader = archive.reader()?;
    reader.seek(SeekFrom::Start(offset))?;
    let mut stream = LhaDecodeReader::new(reader)
        .map_err(|cause| MediaError::refused(Position::Offset(offset), cause.to_string()))?;
    let size = stream.header().original_size;
    let (input, mut findings) = unpack_exactly(name, &mut stream, size)?;
    if !findings.has_errors() && !stream.crc_is_ok() {
        findings.push(Finding::error(Position::Whole, "the member fails its CRC"));
    }
    Ok((input, findings))
}
