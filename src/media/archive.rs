//! Zip and gzip, in which dumps travel today.

use std::collections::HashSet;
use std::io::{self, Read, Write};
use std::sync::{Arc, Mutex, PoisonError};

use super::input::Reader;
use super::{
    Content, Format, FormatInfo, Identity, Input, MediaError, MediaOptions, Medium, Member, View,
    modern,
};
use crate::finding::{Detection, Finding, Findings, Position};
use crate::settings::MAX_UNPACKED;

pub(crate) static FORMATS: &[&dyn Format] = &[&Gzip, &Zip];

/// Gives a member's bytes, and what went wrong in unpacking them.
pub(crate) type Unpack = dyn Fn() -> Result<(Input, Findings), MediaError> + Send + Sync;

/// Turns the failure of a damaged stream into its end, so that what came before is kept.
struct Salvage<R> {
    stream: R,
    failure: Option<io::Error>,
}

impl<R: Read> Read for Salvage<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.failure.is_none() {
            match self.stream.read(buffer) {
                Ok(count) => return Ok(count),
                Err(failure) => self.failure = Some(failure),
            }
        }
        Ok(0)
    }
}

fn too_large(limit: u64) -> MediaError {
    MediaError::past_limit(
        &MAX_UNPACKED,
        format!("the archive unpacks to more than {limit} bytes"),
    )
}

/// Reads a stream as far as it is sound.
fn unpack(name: &str, stream: impl Read, limit: u64) -> Result<(Input, Findings), MediaError> {
    let mut salvage = Salvage {
        stream: stream.take(limit.saturating_add(1)),
        failure: None,
    };
    let input = Input::from_stream(name, &mut salvage)?;
    if input.len() > limit {
        return Err(too_large(limit));
    }
    let mut findings = Findings::default();
    if let Some(failure) = salvage.failure {
        let message = format!("the packed data is damaged: {failure}");
        // An empty file would pass for the member.
        if input.len() == 0 {
            return Err(MediaError::refused(Position::Offset(0), message));
        }
        findings.push(Finding::error(Position::Offset(input.len()), message));
    }
    Ok((input, findings))
}

struct Archive {
    members: Vec<Member>,
    is_wrapper: bool,
}

impl Medium for Archive {
    fn views(&self) -> &'static [View] {
        &[]
    }

    fn write(&self, _: View, _: &mut dyn Write, _: &mut Findings) -> Result<(), MediaError> {
        Err(MediaError::Usage(
            "an archive is read by its members".to_owned(),
        ))
    }

    fn members(&self) -> Option<&[Member]> {
        Some(&self.members)
    }

    fn is_wrapper(&self) -> bool {
        self.is_wrapper
    }
}

fn member(name: String, size: u64, findings: Findings, content: Content) -> Member {
    Member {
        name,
        aliases: Vec::new(),
        kind: "file".to_owned(),
        size,
        details: Vec::new(),
        findings,
        content,
    }
}

struct Gzip;

impl Format for Gzip {
    fn info(&self) -> &'static FormatInfo {
        &FormatInfo {
            name: "gzip",
            aliases: &["gz"],
            title: "gzip file",
            pronom: Some("x-fmt/266"),
            settings: &[],
        }
    }

    fn detect(&self, input: &Input, _: &MediaOptions) -> Option<Detection> {
        // RFC 1952: the two id bytes, the method deflate, and flags without reserved bits.
        matches!(input.head(), [0x1F, 0x8B, 8, 0..32, ..])
            .then(|| Detection::new(100, "gzip signature"))
    }

    fn open(&self, input: &Input, options: &MediaOptions) -> Result<Arc<dyn Medium>, MediaError> {
        let name = input.name().rsplit(['/', '\\']).next().unwrap_or_default();
        let name = name
            .strip_suffix(".gz")
            .or(name.strip_suffix(".GZ"))
            .unwrap_or(name);
        let stream = flate2::bufread::MultiGzDecoder::new(input.reader()?);
        let (inner, findings) = unpack(name, stream, options.settings.limit(&MAX_UNPACKED))?;
        let members = vec![member(
            name.to_owned(),
            inner.len(),
            findings,
            Content::Unidentified(inner),
        )];
        Ok(Arc::new(Archive {
            members,
            is_wrapper: true,
        }))
    }
}

struct Zip;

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
        // A member's local header, or the end record of an archive without members.
        matches!(
            input.head(),
            [b'P', b'K', 3, 4, ..] | [b'P', b'K', 5, 6, ..]
        )
        .then(|| Detection::new(100, "zip signature"))
    }

    fn identity(&self, input: &Input) -> Option<Identity> {
        modern::identity_of_zip(input)
    }

    fn open(&self, input: &Input, options: &MediaOptions) -> Result<Arc<dyn Medium>, MediaError> {
        let archive = zip::ZipArchive::new(input.reader()?).map_err(unreadable)?;
        let entries = file_entries(&archive)?;
        let limit = options.settings.limit(&MAX_UNPACKED);
        let sizes = entries.iter().map(|entry| entry.size);
        if sizes.fold(0, u64::saturating_add) > limit {
            return Err(too_large(limit));
        }

        let archive = Arc::new(Mutex::new(archive));
        let mut members = Vec::new();
        for entry in entries {
            let name = entry.name.clone();
            let size = entry.size;
            let findings = entry.unsupported.iter().cloned().collect();
            let archive = archive.clone();
            let content = Content::Packed(Arc::new(move || entry.unpack(&archive)));
            members.push(member(name, size, findings, content));
        }
        Ok(Arc::new(Archive {
            members,
            is_wrapper: false,
        }))
    }
}

type ZipArchive = zip::ZipArchive<Box<dyn Reader>>;

/// A file in a zip archive's directory.
struct ZipEntry {
    index: usize,
    name: String,
    size: u64,
    /// Why it cannot be unpacked, though it may be sound.
    unsupported: Option<Finding>,
}

fn unreadable(error: zip::result::ZipError) -> MediaError {
    let message = format!("the zip archive cannot be read: {error}");
    MediaError::refused(Position::Whole, message)
}

/// The entries that are not folders, each with a name of its own.
fn file_entries(archive: &ZipArchive) -> Result<Vec<ZipEntry>, MediaError> {
    let mut entries = Vec::new();
    let mut taken = HashSet::new();
    for index in 0..archive.len() {
        let entry = archive.by_index_data(index).map_err(unreadable)?;
        if entry.is_dir() {
            continue;
        }
        let mut name = entry.name().map_err(unreadable)?.into_owned();
        while !taken.insert(name.clone()) {
            name = format!("{name}~{index}");
        }
        let size = entry.size();
        let feature = match entry.compression() {
            _ if entry.encrypted() => Some("encrypted members of zip archives".to_owned()),
            zip::CompressionMethod::STORE | zip::CompressionMethod::DEFLATE => None,
            other => Some(format!("the zip method {other}")),
        };
        let unsupported = feature.map(|feature| Finding::unsupported(Position::Whole, feature));
        entries.push(ZipEntry {
            index,
            name,
            size,
            unsupported,
        });
    }
    Ok(entries)
}

impl ZipEntry {
    fn unpack(&self, archive: &Mutex<ZipArchive>) -> Result<(Input, Findings), MediaError> {
        if let Some(finding) = &self.unsupported {
            return Err(finding.clone().into());
        }
        let mut archive = archive.lock().unwrap_or_else(PoisonError::into_inner);
        let stream = archive.by_index(self.index).map_err(unreadable)?;
        // The stated sizes were checked against the limit, so no member may exceed its own.
        let stream = stream.take(self.size.saturating_add(1));
        let (input, mut findings) = unpack(&self.name, stream, u64::MAX)?;
        if input.len() != self.size {
            let message = format!("the member does not have its stated {} bytes", self.size);
            findings.push(Finding::error(Position::Whole, message));
        }
        Ok((input, findings))
    }
}
