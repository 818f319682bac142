//! Zip archives.
//!
//! The crate `zip` unpacks the members. The directory is read here, because the crate keeps only
//! one member of a name, trusts the stated count, and gives nothing if the directory is lost.

mod directory;
mod records;
mod salvage;

use std::collections::HashSet;
use std::io::{Seek, SeekFrom};
use std::sync::Arc;

use zip::read::{ZipReadOptions, read_zipfile_from_stream_with_options};

use self::directory::Directory;
use self::records::{END, Header, LOCAL_HEADER};
use self::salvage::Found;
use super::listing::{Entry, Listing};
use super::stream::{unpack_exactly, unpack_up_to};
use crate::finding::{Detection, Finding, Findings, Position};
use crate::media::{Format, FormatInfo, Identity, Input, MediaError, MediaOptions, Medium, modern};
use crate::settings::MAX_UNPACKED;

/// PKZIP puts one of these first if the archive might have been split over disks.
const SPLIT_MARKS: [&[u8]; 2] = [b"PK00", b"PK\x07\x08"];

/// APPNOTE 4.4.5: stored, shrunk, reduced (four), imploded, deflated, Deflate64, bzip2, LZMA, xz
/// and PPMd.
const METHODS: [u16; 13] = [0, 1, 2, 3, 4, 5, 6, 8, 9, 12, 14, 95, 98];

pub(super) struct Zip;

impl Format for Zip {
    fn info(&self) -> &'static FormatInfo {
        &FormatInfo {
            name: "zip",
            aliases: &[],
            title: "zip archive",
            pronom: Some("x-fmt/263"),
            settings: &[],
        }
    }

    fn detect(&self, input: &Input, _: &MediaOptions) -> Option<Detection> {
        if first_header(input).is_some() || input.head().starts_with(END) {
            return Some(Detection::new(Detection::CERTAIN, "zip signature"));
        }
        // A disk or tape that holds an archive has more after it. A self-extractor may too.
        let directory = Directory::find(input).ok()??;
        let is_program = input.head().starts_with(b"MZ");
        let fits = !directory.headers.is_empty() && (directory.ends_the_file || is_program);
        fits.then(|| Detection::new(88, "a zip directory at its end"))
    }

    fn identity(&self, input: &Input) -> Option<Identity> {
        first_header(input)?;
        modern::identity_of_zip(input)
    }

    fn open(&self, input: &Input, options: &MediaOptions) -> Result<Arc<dyn Medium>, MediaError> {
        let mut listing = Listing::new(options);
        for member in members(input, options, &mut listing.findings)? {
            add(input, member, options, &mut listing)?;
        }
        Ok(listing.finish())
    }
}

/// The offset of the local header with which the file begins.
fn first_header(input: &Input) -> Option<u64> {
    let head = input.head();
    let unmarked = SPLIT_MARKS
        .iter()
        .find_map(|mark| head.strip_prefix(*mark))
        .unwrap_or(head);
    unmarked
        .starts_with(LOCAL_HEADER)
        .then_some((head.len() - unmarked.len()) as u64)
}

/// The members that the directory lists, and those that it has lost.
fn members(
    input: &Input,
    options: &MediaOptions,
    findings: &mut Findings,
) -> Result<Vec<Found>, MediaError> {
    let salvaged = || -> Result<Vec<Found>, MediaError> {
        Ok(salvage::members(&input.bytes(&options.settings)?))
    };
    let Some(directory) = Directory::find(input)? else {
        return without_directory(salvaged()?, findings);
    };
    if directory.end.disk > 0 {
        return Err(MediaError::unsupported(
            "zip archives that are split into several parts",
        ));
    }
    let offsets: HashSet<u64> = directory
        .headers
        .iter()
        .map(|header| header.offset)
        .collect();
    let lacks_the_first = first_header(input).is_some_and(|first| !offsets.contains(&first));
    let count = directory.headers.len() as u64;

    let mut unlisted = Vec::new();
    if lacks_the_first || !directory.is_whole || count < directory.end.count {
        let found = salvaged()?;
        let holds_a_listed = |member: &Found| {
            let inside = member.header.offset + 1..member.end;
            directory
                .headers
                .first()
                .is_some_and(|first| inside.contains(&first.offset))
        };
        // Then the directory is that of an archive inside this one.
        if found.iter().any(holds_a_listed) {
            return without_directory(found, findings);
        }
        unlisted = found;
        unlisted.retain(|member| !offsets.contains(&member.header.offset));
    }

    if !directory.is_whole {
        findings.push(Finding::error(
            Position::Whole,
            "the zip archive's directory is damaged",
        ));
    // Without zip64, the count of a large archive wraps around.
    } else if count != directory.end.count && count & 0xFFFF != directory.end.count {
        let stated = directory.end.count;
        let message =
            format!("the directory has {count} entries, but its end record says {stated}");
        findings.push(Finding::warning(Position::Whole, message));
    }
    for member in &unlisted {
        let message = format!("{} is not in the directory", member.header.name);
        findings.push(Finding::warning(
            Position::Offset(member.header.offset),
            message,
        ));
    }
    let listed = directory.headers.into_iter().map(|header| Found {
        end: header.offset.saturating_add(header.packed_size),
        header,
        is_cut: false,
    });
    Ok(listed.chain(unlisted).collect())
}

fn without_directory(found: Vec<Found>, findings: &mut Findings) -> Result<Vec<Found>, MediaError> {
    if found.is_empty() {
        let message = "the zip archive cannot be read: it has neither a directory nor a member";
        return Err(MediaError::refused(Position::Whole, message));
    }
    let message = "the zip archive has lost its directory, so members may be missing; these are \
                   known by their own headers";
    findings.push(Finding::error(Position::Whole, message));
    Ok(found)
}

fn add(
    input: &Input,
    member: Found,
    options: &MediaOptions,
    listing: &mut Listing,
) -> Result<(), MediaError> {
    let header = &member.header;
    if header.name.ends_with('/') && header.size == 0 {
        return Ok(());
    }
    let mut entry = Entry {
        name: header.name.clone(),
        size: header.size,
        modified: header.modified.clone(),
        finding: None,
    };
    if let Some(refusal) = why_unreadable(header, input) {
        return listing.add_unreadable(entry, refusal);
    }
    if member.is_cut {
        entry.finding = Some(Finding::error(
            Position::Whole,
            "the archive ends inside this member",
        ));
    }
    let input = input.clone();
    let limit = options.settings.limit(&MAX_UNPACKED);
    listing.add(entry, Arc::new(move || unpack(&input, &member, limit)))
}

fn why_unreadable(header: &Header, input: &Input) -> Option<Finding> {
    if header.is_encrypted() {
        return Some(Finding::unsupported(Position::Whole, "encrypted members"));
    }
    if !METHODS.contains(&header.method) {
        let feature = format!("the zip method {}", header.method);
        return Some(Finding::unsupported(Position::Whole, feature));
    }
    let is_outside = header.offset >= input.len();
    is_outside.then(|| Finding::error(Position::Whole, "the member lies outside the file"))
}

fn unpack(archive: &Input, member: &Found, limit: u64) -> Result<(Input, Findings), MediaError> {
    let header = &member.header;
    let has_size = !(member.is_cut && header.has_descriptor());
    let mut stated = ZipReadOptions::default()
        .override_compressed_size(header.packed_size)
        .override_crc(header.crc);
    if has_size {
        stated = stated.override_uncompressed_size(header.size);
    }

    let mut reader = archive.reader()?;
    reader.seek(SeekFrom::Start(header.offset))?;
    let damaged = |cause: &str| {
        MediaError::refused(
            Position::Offset(header.offset),
            format!("the member's header is damaged: {cause}"),
        )
    };
    let stream = match read_zipfile_from_stream_with_options(&mut reader, stated) {
        Ok(Some(stream)) => stream,
        Ok(None) => return Err(damaged("another record stands in its place")),
        Err(cause) => return Err(damaged(&cause.to_string())),
    };
    if has_size {
        unpack_exactly(&header.name, stream, header.size)
    } else {
        unpack_up_to(&header.name, stream, limit)
    }
}
