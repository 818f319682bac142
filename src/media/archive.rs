//! Zip and gzip, in which dumps travel today.

use std::collections::HashSet;
use std::io::{self, Read, Write};
use std::sync::{Arc, Mutex, PoisonError};

use super::{Content, Format, FormatInfo, Input, MediaError, MediaOptions, Medium, Member, View};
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

fn unpack(name: &str, stream: impl Read, limit: u64) -> Result<(Input, Findings), MediaError> {
    let mut salvage = Salvage {
        stream: stream.take(limit.saturating_add(1)),
        failure: None,
    };
    let input = Input::from_stream(name, &mut salvage)?;
    if input.len() > limit {
        return Err(too_large(limit));
    }
    let damage = |failure| {
        Finding::error(
            Position::Offset(input.len()),
            format!("the packed data is damaged: {failure}"),
        )
    };
    let findings = salvage.failure.map(damage).into_iter().collect();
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

fn file(name: String, size: u64, findings: Findings, content: Content) -> Member {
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
        let (inner, findings) = unpack(name, stream, options.settings.limit(&MAX_UNPACKED)?)?;
        let members = vec![file(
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
        matches!(
            input.head(),
            [b'P', b'K', 3, 4, ..] | [b'P', b'K', 5, 6, ..]
        )
        .then(|| Detection::new(100, "zip signature"))
    }

    fn open(&self, input: &Input, options: &MediaOptions) -> Result<Arc<dyn Medium>, MediaError> {
        let broken = |error| {
            MediaError::refused(
                Position::Whole,
                format!("the zip archive cannot be read: {error}"),
            )
        };
        let archive = zip::ZipArchive::new(input.reader()?).map_err(broken)?;
        let mut entries = Vec::new();
        for index in 0..archive.len() {
            let entry = archive.by_index_data(index).map_err(broken)?;
            if !entry.is_dir() {
                entries.push((
                    index,
                    entry.name().map_err(broken)?.into_owned(),
                    entry.size(),
                ));
            }
        }
        let limit = options.settings.limit(&MAX_UNPACKED)?;
        if entries
            .iter()
            .fold(0, |sum: u64, entry| sum.saturating_add(entry.2))
            > limit
        {
            return Err(too_large(limit));
        }
        let (archive, mut taken) = (Arc::new(Mutex::new(archive)), HashSet::new());
        let members = entries.into_iter().map(|(index, mut name, size)| {
            while !taken.insert(name.clone()) {
                name = format!("{name}~{index}");
            }
            let (archive, inner_name) = (archive.clone(), name.clone());
            let read = move || {
                let mut archive = archive.lock().unwrap_or_else(PoisonError::into_inner);
                // The stated sizes were checked against the limit, so no member may exceed its own.
                let stream = archive
                    .by_index(index)
                    .map_err(broken)?
                    .take(size.saturating_add(1));
                let (inner, mut findings) = unpack(&inner_name, stream, u64::MAX)?;
                if inner.len() != size {
                    findings.push(Finding::error(
                        Position::Whole,
                        format!("the member does not have its stated {size} bytes"),
                    ));
                }
                Ok((inner, findings))
            };
            file(
                name,
                size,
                Findings::default(),
                Content::Packed(Arc::new(read)),
            )
        });
        Ok(Arc::new(Archive {
            members: members.collect(),
            is_wrapper: false,
        }))
    }
}
