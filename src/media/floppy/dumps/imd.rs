//! ImageDisk files: a comment, then each track with its ids and sectors.

use std::sync::Arc;

use nom::Parser;
use nom::bytes::complete::take;
use nom::combinator::{cond, fail, verify};
use nom::multi::count;
use nom::number::complete::{le_u8, le_u16};

use super::{Parsed, comment};
use crate::finding::{Detection, Position};
use crate::media::floppy::dump::{Dump, Place};
use crate::media::floppy::read_track::{Fault, Id, ReadSector, ReadTrack};
use crate::media::{Format, FormatInfo, Input, MediaError, MediaOptions, Medium, disk};
use crate::physical::{Encoding, nominal_size};

const SIGNATURE: &[u8] = b"IMD ";
const END_OF_COMMENT: u8 = 0x1A;
/// Modes 0 to 2 are FM and 3 to 5 MFM, each at 500, 300 and 250 kbit/s. Libdsk adds those up to
/// 9 for 1,000 kbit/s.
const LAST_MODE: u8 = 9;
const HAS_CYLINDER_MAP: u8 = 0x80;
const HAS_HEAD_MAP: u8 = 0x40;
/// In place of a size code: a list of sizes follows the maps.
const MIXED_SIZES: u8 = 0xFF;
const LAST_SIZE_CODE: u8 = 6;

// The bits of a sector's type, once 1 is taken off it.
const IS_FILLED: u8 = 1;
const IS_DELETED: u8 = 2;
const HAS_ERROR: u8 = 4;

static INFO: FormatInfo = FormatInfo {
    name: "imd",
    aliases: &["imagedisk"],
    title: "ImageDisk sector image",
    pronom: None,
    settings: &disk::SETTINGS,
};

/// The format `imd`.
pub(in crate::media::floppy) struct Imd;

/// What stands before the sectors of a track.
struct TrackHeader {
    place: Place,
    mode: u8,
    ids: Vec<Id>,
}

fn size_code_of(size: u16) -> Option<u8> {
    (0..=LAST_SIZE_CODE).find(|&code| nominal_size(code) == usize::from(size))
}

fn track_header(input: &[u8]) -> Parsed<'_, TrackHeader> {
    let (input, mode) = verify(le_u8, |&mode| mode <= LAST_MODE).parse(input)?;
    let (input, (cylinder, head, sectors)) = (le_u8, le_u8, le_u8).parse(input)?;
    let is_size = |&code: &u8| code <= LAST_SIZE_CODE || code == MIXED_SIZES;
    let (input, size_code) = verify(le_u8, is_size).parse(input)?;
    let side = head & !(HAS_CYLINDER_MAP | HAS_HEAD_MAP);
    let Some(place) = Place::new(cylinder.into(), side.into()) else {
        return fail().parse(input);
    };

    let (input, numbers) = take(sectors).parse(input)?;
    let (input, cylinders) = cond(head & HAS_CYLINDER_MAP != 0, take(sectors)).parse(input)?;
    let (input, heads) = cond(head & HAS_HEAD_MAP != 0, take(sectors)).parse(input)?;
    let sizes = count(le_u16.map_opt(size_code_of), sectors.into());
    let (input, sizes) = cond(size_code == MIXED_SIZES, sizes).parse(input)?;
    let ids = numbers.iter().enumerate().map(|(index, &number)| Id {
        cylinder: cylinders.map_or(cylinder, |map| map[index]),
        head: heads.map_or(side, |map| map[index]),
        number,
        size_code: sizes.as_ref().map_or(size_code, |codes| codes[index]),
    });
    let ids = ids.collect();
    Ok((input, TrackHeader { place, mode, ids }))
}

fn sector(input: &[u8], id: Id) -> Parsed<'_, ReadSector> {
    let (input, kind) = verify(le_u8, |&kind| kind <= 8).parse(input)?;
    let Some(bits) = kind.checked_sub(1) else {
        return Ok((input, ReadSector::without_data(id)));
    };
    let size = nominal_size(id.size_code);
    let (input, data) = if bits & IS_FILLED == 0 {
        take(size).map(<[u8]>::to_vec).parse(input)?
    } else {
        le_u8.map(|byte| vec![byte; size]).parse(input)?
    };
    let sector = ReadSector {
        is_deleted: bits & IS_DELETED != 0,
        fault: (bits & HAS_ERROR != 0).then_some(Fault::DataCrc),
        ..ReadSector::sound(id, data)
    };
    Ok((input, sector))
}

fn empty_track(mode: u8) -> ReadTrack {
    let encoding = match mode {
        0..=2 | 6 => Encoding::Fm,
        _ => Encoding::Mfm,
    };
    let data_rate = match mode {
        0 | 3 => 2,
        6.. => 3,
        _ => 1,
    };
    ReadTrack {
        data_rate,
        encoding: Some(encoding),
        sectors: Vec::new(),
    }
}

/// Nothing marks the start of a track, so reading ends at the first damage.
fn read_tracks(file: &[u8], mut rest: &[u8], dump: &mut Dump) {
    let is_padding = |rest: &[u8]| rest.iter().all(|&byte| byte == END_OF_COMMENT);
    while !is_padding(rest) && !dump.is_full() {
        let Ok((sectors, header)) = track_header(rest) else {
            let message = "a track's header is cut short or damaged; the rest is not read";
            return dump.damage(file.len() - rest.len(), message);
        };
        rest = sectors;
        let mut track = empty_track(header.mode);
        for &id in &header.ids {
            let Ok((after, sector)) = sector(rest, id) else {
                break;
            };
            track.sectors.push(sector);
            rest = after;
        }
        let is_whole = track.sectors.len() == header.ids.len();
        dump.add(header.place, track);
        if !is_whole {
            let message = format!(
                "{} is cut short or damaged; the rest is not read",
                header.place
            );
            return dump.damage(file.len() - rest.len(), message);
        }
    }
}

impl Format for Imd {
    fn info(&self) -> &'static FormatInfo {
        &INFO
    }

    fn detect(&self, input: &Input, _: &MediaOptions) -> Option<Detection> {
        let rest = input.head().strip_prefix(SIGNATURE)?;
        let end = memchr::memchr(END_OF_COMMENT, rest)?;
        // A text may begin with these letters and end with Ctrl-Z.
        let has_track = rest.get(end + 1).is_some_and(|&mode| mode <= LAST_MODE);
        has_track.then(|| Detection::new(100, "signature `IMD `"))
    }

    fn open(&self, input: &Input, options: &MediaOptions) -> Result<Arc<dyn Medium>, MediaError> {
        let file = input.bytes(&options.settings)?;
        let Some(end) =
            memchr::memchr(END_OF_COMMENT, &file).filter(|_| file.starts_with(SIGNATURE))
        else {
            return Err(MediaError::refused(
                Position::Offset(0),
                "no whole IMD header",
            ));
        };
        let mut dump = Dump::default();
        dump.details.extend(comment(&file[..end]));
        read_tracks(&file, &file[end + 1..], &mut dump);
        Ok(disk::open(dump.finish(), options))
    }
}
