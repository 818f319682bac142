//! KryoFlux streams. Each track is a file, so a disk is a set of them: `track00.0.raw` and so on.

mod stream;

use std::sync::Arc;

use rayon::prelude::*;

use self::stream::{SIDE_BLOCK, Stream, TEXT};
use crate::finding::{Detection, Finding, Findings, Position};
use crate::media::floppy::dump::{Dump, Place};
use crate::media::floppy::read_track::ReadTrack;
use crate::media::floppy::signal;
use crate::media::modern::Opaque;
use crate::media::{Format, FormatInfo, Input, MediaError, MediaOptions, Medium, disk};

/// Many times what 24 revolutions of the densest track take.
const MAX_STREAM_BYTES: u64 = 32 << 20;
/// Where a stream whose name tells no place is taken to lie.
const FIRST_PLACE: Place = Place {
    cylinder: 0,
    side: 0,
};

static INFO: FormatInfo = FormatInfo {
    name: "kryoflux",
    aliases: &[],
    title: "KryoFlux stream",
    pronom: None,
    settings: &disk::SETTINGS,
};

/// The format `kryoflux`.
pub(in crate::media::floppy) struct KryoFlux;

/// The name of a stream file, in its parts.
struct StreamName<'a> {
    prefix: &'a str,
    place: Place,
}

impl<'a> StreamName<'a> {
    /// Takes `<prefix>NN.S.raw` apart.
    fn parse(name: &'a str) -> Option<Self> {
        let (stem, suffix) = name.rsplit_once('.')?;
        let (start, side) = stem.rsplit_once('.')?;
        let (prefix, cylinder) = start.split_at_checked(start.len().checked_sub(2)?)?;
        let place = Place::new(cylinder.parse().ok()?, side.parse().ok()?)?;
        suffix
            .eq_ignore_ascii_case("raw")
            .then_some(Self { prefix, place })
    }
}

/// One stream of a set.
struct Part<'a> {
    name: &'a str,
    place: Place,
}

/// Those of `names` that are in the same set as `own`, in the order of their places.
fn set_of<'a>(own: &StreamName, names: impl Iterator<Item = &'a str>) -> Vec<Part<'a>> {
    let parts = names.filter_map(|name| {
        let StreamName { prefix, place } = StreamName::parse(name)?;
        (prefix == own.prefix).then_some(Part { name, place })
    });
    let mut parts: Vec<Part> = parts.collect();
    parts.sort_by_key(|part| part.place);
    parts
}

/// Whether these are the names of one set of streams, and of nothing else.
pub(crate) fn is_one_set(names: &[String]) -> bool {
    let first = names.first().and_then(|first| StreamName::parse(first));
    first.is_some_and(|first| set_of(&first, names.iter().map(String::as_str)).len() == names.len())
}

fn read_track(input: &Input, options: &MediaOptions) -> Result<(ReadTrack, Findings), MediaError> {
    if input.len() > MAX_STREAM_BYTES {
        let message = "the file is too long for the stream of one track";
        return Err(MediaError::refused(Position::Whole, message));
    }
    let mut stream = Stream::read(&input.bytes(&options.settings)?);
    let damage = stream
        .damage
        .take()
        .map(|damage| Finding::error(Position::Offset(damage.offset as u64), damage.message));
    let track = signal::decode_flux(&stream.into_flux());
    Ok((track, Findings::from_iter(damage)))
}

/// Reads the streams one by one. One that cannot be opened costs only its track.
fn read_set(
    parts: &[Part],
    open: impl Fn(&str) -> Result<Input, MediaError> + Sync,
    options: &MediaOptions,
) -> Arc<dyn Medium> {
    let read = |part: &Part| read_track(&open(part.name)?, options);
    let tracks: Vec<_> = parts.par_iter().map(read).collect();

    let mut dump = Dump::default();
    dump.details.push(("streams", parts.len().to_string()));
    for (part, track) in parts.iter().zip(tracks) {
        let findings = match track {
            Ok((track, findings)) => {
                dump.add(part.place, track);
                findings.into_vec()
            }
            Err(error) => vec![Finding::error(Position::Whole, error.to_string())],
        };
        for mut finding in findings {
            finding.message = format!("in {}, {}", part.name, finding.message);
            dump.findings.push(finding);
        }
    }
    disk::open(dump.finish(), options)
}

/// In a collection the first stream stands for the disk, and the others only point to it.
fn later_part(first: &str) -> Arc<dyn Medium> {
    Arc::new(Opaque {
        findings: Findings::default(),
        details: vec![("set", first.to_owned())],
        reason: format!("this is one track of the disk that is read with {first}"),
        is_container: false,
    })
}

impl Format for KryoFlux {
    fn info(&self) -> &'static FormatInfo {
        &INFO
    }

    fn detect(&self, input: &Input, _: &MediaOptions) -> Option<Detection> {
        let start = input.start(4096);
        let [SIDE_BLOCK, kind @ 1..=TEXT, _, 0..=3, ..] = *start else {
            return None;
        };
        let has_text = |text: &[u8]| memchr::memmem::find(start, text).is_some();
        if kind == TEXT && (has_text(b"sck=") || has_text(b"name=") || has_text(b"host_")) {
            return Some(Detection::new(100, "a side block with the board's text"));
        }
        let is_named_so = StreamName::parse(input.name()).is_some();
        is_named_so.then(|| Detection::new(90, "a side block, and the name of a stream"))
    }

    fn open(&self, input: &Input, options: &MediaOptions) -> Result<Arc<dyn Medium>, MediaError> {
        if let Some(company) = input.company()
            && let Some(own) = StreamName::parse(&company.own_name)
        {
            let names = company.neighbours.names();
            let parts = set_of(&own, names.iter().map(String::as_str));
            match parts.first() {
                Some(first) if company.is_walked && first.place != own.place => {
                    return Ok(later_part(first.name));
                }
                Some(_) => {
                    return Ok(read_set(
                        &parts,
                        |name| company.neighbours.open(name),
                        options,
                    ));
                }
                None => {}
            }
        }
        let alone = Part {
            name: input.name(),
            place: StreamName::parse(input.name()).map_or(FIRST_PLACE, |own| own.place),
        };
        Ok(read_set(&[alone], |_| Ok(input.clone()), options))
    }

    fn open_folder(
        &self,
        files: &[Input],
        options: &MediaOptions,
    ) -> Option<Result<Arc<dyn Medium>, MediaError>> {
        let names = || files.iter().map(Input::name);
        let streams: Vec<StreamName> = names().filter_map(StreamName::parse).collect();
        let parts = set_of(streams.first()?, names());
        if parts.len() < streams.len() {
            let message = "the folder has the streams of several disks; name a file of one";
            return Some(Err(MediaError::Usage(message.to_owned())));
        }
        let open = |name: &str| {
            let file = files.iter().find(|file| file.name() == name);
            file.cloned()
                .ok_or_else(|| MediaError::refused(Position::Whole, "the file is gone"))
        };
        Some(Ok(read_set(&parts, open, options)))
    }
}
