//! Teledisk images, plain or with "advanced compression".

use std::borrow::Cow;
use std::sync::Arc;

use crc::{Algorithm, Crc};
use delharc::decode::{Decoder, Lh1Decoder};
use nom::Parser;
use nom::bytes::complete::take;
use nom::combinator::{consumed, fail};
use nom::multi::length_data;
use nom::number::complete::{le_u8, le_u16};

use super::{Parsed, comment};
use crate::finding::{Detection, Position};
use crate::media::floppy::dump::{Dump, Place};
use crate::media::floppy::read_track::{Fault, Id, ReadSector, ReadTrack};
use crate::media::{Format, FormatInfo, Input, MediaError, MediaOptions, Medium, disk};
use crate::physical::{Encoding, Origin, nominal_size};

const HEADER_BYTES: usize = 12;
const PLAIN: &[u8] = b"TD";
const COMPRESSED: &[u8] = b"td";
/// Versions are tenths. Before this one, compression is LZW.
const FIRST_WITH_LZHUF: u8 = 20;
/// In the byte of the rate, and in that of a track's side.
const IS_FM: u8 = 0x80;
const HAS_COMMENT: u8 = 0x80;
/// In place of a track's count of sectors.
const END_OF_IMAGE: u8 = 0xFF;
/// More than any disk unpacks to.
const MAX_UNPACKED_BYTES: usize = 16 << 20;

// The flags of a sector.
const IS_REPEATED: u8 = 0x01;
const HAS_CRC_ERROR: u8 = 0x02;
const IS_DELETED: u8 = 0x04;
const WAS_SKIPPED: u8 = 0x10;
const LACKS_DATA: u8 = 0x20;
const LACKS_ID: u8 = 0x40;

static CRC: Crc<u16> = Crc::<u16>::new(&Algorithm {
    width: 16,
    poly: 0xA097,
    init: 0,
    refin: false,
    refout: false,
    xorout: 0,
    check: 0x0FB3,
    residue: 0,
});

static INFO: FormatInfo = FormatInfo {
    name: "td0",
    aliases: &["teledisk"],
    title: "Teledisk sector image",
    pronom: None,
    settings: &disk::SETTINGS,
};

/// The format `td0`.
pub(in crate::media::floppy) struct Td0;

struct Header {
    is_compressed: bool,
    version: u8,
    rate: u8,
    has_comment: bool,
}

impl Header {
    /// `None` unless the signature and the CRC fit.
    fn read(file: &[u8]) -> Option<Self> {
        let (fields, crc) = file.get(..HEADER_BYTES)?.split_last_chunk()?;
        let fits = matches!(&fields[..2], PLAIN | COMPRESSED)
            && CRC.checksum(fields) == u16::from_le_bytes(*crc);
        fits.then(|| Self {
            is_compressed: fields.starts_with(COMPRESSED),
            version: fields[4],
            rate: fields[5],
            has_comment: fields[7] & HAS_COMMENT != 0,
        })
    }
}

/// Teledisk packs as LHarc's method 1 does, but states no length.
fn unpacked(packed: &[u8]) -> Vec<u8> {
    let mut decoder = Lh1Decoder::new(packed);
    let mut bytes = Vec::new();
    let mut byte = [0];
    while bytes.len() < MAX_UNPACKED_BYTES && decoder.fill_buffer(&mut byte).is_ok() {
        bytes.extend(byte);
    }
    bytes
}

fn comment_text(input: &[u8]) -> Parsed<'_, &[u8]> {
    let (input, (_crc, length, _date)) = (le_u16, le_u16, take(6_usize)).parse(input)?;
    take(length).parse(input)
}

/// Tracks and sectors keep only the low byte of their CRC.
fn short_crc(bytes: &[u8]) -> u8 {
    CRC.checksum(bytes).to_le_bytes()[0]
}

/// Bytes to be repeated.
struct Run<'a> {
    pattern: &'a [u8],
    times: usize,
}

fn run(input: &[u8], method: u8) -> Parsed<'_, Run<'_>> {
    let (input, length, times) = match (method, input) {
        (0, _) => (input, input.len(), 1),
        (1, _) => {
            let (input, times) = le_u16(input)?;
            (input, 2, times.into())
        }
        (2, [0, length, rest @ ..]) => (rest, usize::from(*length), 1),
        (2, [pairs, times, rest @ ..]) => (rest, 2 * usize::from(*pairs), usize::from(*times)),
        _ => return fail().parse(input),
    };
    let (input, pattern) = take(length).parse(input)?;
    Ok((input, Run { pattern, times }))
}

/// The data in a sector's block, which begins with its method.
fn expanded(block: &[u8], size: usize) -> Vec<u8> {
    let mut data = Vec::new();
    let Some((&method, mut rest)) = block.split_first() else {
        return data;
    };
    while data.len() < size
        && !rest.is_empty()
        && let Ok((after, run)) = run(rest, method)
    {
        data.extend(run.pattern.repeat(run.times));
        rest = after;
    }
    data.truncate(size);
    data
}

/// A sector, and its flags.
fn sector(input: &[u8]) -> Parsed<'_, (ReadSector, u8)> {
    let (input, (cylinder, head, number, size_code)) = (le_u8, le_u8, le_u8, le_u8).parse(input)?;
    let (input, (flags, crc)) = (le_u8, le_u8).parse(input)?;
    let id = Id {
        cylinder,
        head,
        number,
        size_code,
    };
    if flags & (WAS_SKIPPED | LACKS_DATA) != 0 || size_code > 7 {
        return Ok((input, (ReadSector::without_data(id), flags)));
    }
    let (input, block) = length_data(le_u16).parse(input)?;
    let size = nominal_size(size_code);
    let data = expanded(block, size);
    let is_intact = data.len() == size && short_crc(&data) == crc;

    let mut sector = ReadSector::sound(id, data);
    sector.is_deleted = flags & IS_DELETED != 0;
    if flags & HAS_CRC_ERROR != 0 {
        sector.fault = Some(Fault::DataCrc);
    } else if flags & LACKS_ID != 0 {
        sector.fault = Some(Fault::IdCrc);
    } else if !is_intact {
        sector.fault = Some(Fault::DataCrc);
        sector.origin = Origin::DamagedInDump;
    }
    Ok((input, (sector, flags)))
}

struct TrackHeader {
    sectors: u8,
    place: Place,
    is_fm: bool,
}

fn track_header(input: &[u8]) -> Parsed<'_, TrackHeader> {
    let (input, (fields, (sectors, cylinder, head))) =
        consumed((le_u8, le_u8, le_u8)).parse(input)?;
    let (input, crc) = le_u8(input)?;
    let place = Place::new(cylinder.into(), (head & !IS_FM).into());
    let Some(place) = place.filter(|_| short_crc(fields) == crc) else {
        return fail().parse(input);
    };
    let header = TrackHeader {
        sectors,
        place,
        is_fm: head & IS_FM != 0,
    };
    Ok((input, header))
}

/// Adds as much of a track as there is. Gives what follows it, unless it is damaged.
fn read_track<'a>(input: &'a [u8], image: &Header, dump: &mut Dump) -> Option<&'a [u8]> {
    let (mut rest, header) = track_header(input).ok()?;
    let is_fm = header.is_fm || image.rate & IS_FM != 0;
    let mut track = ReadTrack {
        data_rate: if image.rate & !IS_FM == 2 { 2 } else { 1 },
        encoding: Some(if is_fm { Encoding::Fm } else { Encoding::Mfm }),
        sectors: Vec::new(),
    };
    let mut left = header.sectors;
    while left > 0
        && let Ok((after, (sector, flags))) = sector(rest)
    {
        // Teledisk may read on past the index, and meet a sector again.
        let is_same =
            |known: &ReadSector| known.id == sector.id && known.readings == sector.readings;
        if flags & IS_REPEATED == 0 || !track.sectors.iter().any(is_same) {
            track.sectors.push(sector);
        }
        rest = after;
        left -= 1;
    }
    dump.add(header.place, track);
    (left == 0).then_some(rest)
}

fn read_body(body: &[u8], header: &Header) -> Dump {
    let mut dump = Dump::default();
    let mut rest = body;
    if header.has_comment
        && let Ok((after, text)) = comment_text(rest)
    {
        dump.details.extend(comment(text));
        rest = after;
    }
    while rest.first() != Some(&END_OF_IMAGE) && !dump.is_full() {
        let Some(after) = read_track(rest, header, &mut dump) else {
            let offset = HEADER_BYTES + body.len() - rest.len();
            let place = if header.is_compressed {
                "this track of the unpacked image"
            } else {
                "this track"
            };
            dump.damage(
                offset,
                format!("{place} is cut short or damaged; the rest is not read"),
            );
            break;
        };
        rest = after;
    }
    dump
}

impl Format for Td0 {
    fn info(&self) -> &'static FormatInfo {
        &INFO
    }

    fn detect(&self, input: &Input, _: &MediaOptions) -> Option<Detection> {
        Header::read(input.head())?;
        Some(Detection::new(100, "signature `TD`, and the header's CRC"))
    }

    fn open(&self, input: &Input, options: &MediaOptions) -> Result<Arc<dyn Medium>, MediaError> {
        let file = input.bytes(&options.settings)?;
        let header = Header::read(&file)
            .ok_or_else(|| MediaError::refused(Position::Offset(0), "no sound Teledisk header"))?;
        let stored = &file[HEADER_BYTES..];
        let body = match (header.is_compressed, header.version) {
            (false, _) => Cow::Borrowed(stored),
            (true, FIRST_WITH_LZHUF..) => Cow::Owned(unpacked(stored)),
            (true, _) => return Err(MediaError::unsupported("the compression of Teledisk 1")),
        };
        Ok(disk::open(read_body(&body, &header).finish(), options))
    }
}
