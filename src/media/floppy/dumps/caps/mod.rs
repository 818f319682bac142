//! The two formats of the Software Preservation Society, which share a chain of records: IPF
//! describes how a disk was written, and CT-RAW holds the cells that were read.
//!
//! Both readers were written from a description of sample files. They owe nothing to the
//! society's library.

mod ct_raw;
mod ipf;

use std::collections::HashMap;
use std::sync::Arc;

use crc::{CRC_32_ISO_HDLC, Crc};
use nom::Parser;
use nom::bytes::complete::take;
use nom::combinator::verify;
use nom::number::complete::be_u32;

use super::Parsed;
use crate::finding::{Detection, Finding, Position};
use crate::media::floppy::dump::{Dump, Place};
use crate::media::floppy::read_track::ReadTrack;
use crate::media::floppy::signal::{self, Stream};
use crate::media::{Format, FormatInfo, Input, MediaError, MediaOptions, Medium, disk};

/// The first record: its name and its length.
const SIGNATURE: &[u8] = b"CAPS\0\0\0\x0C";
/// A record begins with its name, its length and its CRC.
const RECORD_HEADER: usize = 12;
/// A revolution with more cells was written at 500 kbit/s.
const MAX_DOUBLE_DENSITY_CELLS: usize = 150_000;

static CRC: Crc<u32> = Crc::<u32>::new(&CRC_32_ISO_HDLC);

static IPF: FormatInfo = FormatInfo {
    name: "ipf",
    aliases: &[],
    title: "IPF disk image",
    pronom: None,
    settings: &disk::SETTINGS,
};
static CT_RAW: FormatInfo = FormatInfo {
    name: "ct-raw",
    aliases: &["ctraw"],
    title: "CT-RAW disk dump",
    pronom: None,
    settings: &disk::SETTINGS,
};

/// The formats `ipf` and `ct-raw`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::media::floppy) enum Caps {
    Ipf,
    CtRaw,
}

struct Record<'a> {
    name: &'a [u8],
    offset: usize,
    fields: Vec<u32>,
    /// What follows a `DATA` record, as far as the file goes.
    data: &'a [u8],
}

impl Record<'_> {
    fn field(&self, number: usize) -> u32 {
        self.fields.get(number).copied().unwrap_or(0)
    }
}

/// A record whose CRC holds, without the data that may follow it.
fn record(input: &[u8], offset: usize) -> Parsed<'_, Record<'_>> {
    let is_length = |&length: &u32| length as usize >= RECORD_HEADER;
    let (rest, (name, length, crc)) =
        (take(4_usize), verify(be_u32, is_length), be_u32).parse(input)?;
    let passes_crc = |body: &[u8]| {
        let mut digest = CRC.digest();
        for part in [&input[..8], &[0; 4], body] {
            digest.update(part);
        }
        digest.finalize() == crc
    };
    let (rest, body) = verify(take(length as usize - RECORD_HEADER), passes_crc).parse(rest)?;
    let fields = body.as_chunks().0.iter().copied().map(u32::from_be_bytes);
    let record = Record {
        name,
        offset,
        fields: fields.collect(),
        data: &[],
    };
    Ok((rest, record))
}

/// Where the next record may begin after damage: a known name, and a short length.
fn next_record(bytes: &[u8]) -> usize {
    let is_start = |start: &[u8]| matches!(start, b"DATA\0\0\0" | b"IMGE\0\0\0" | b"TRCK\0\0\0");
    let found = bytes.windows(7).skip(1).position(is_start);
    found.map_or(bytes.len(), |place| place + 1)
}

fn records<'a>(file: &'a [u8], dump: &mut Dump) -> Vec<Record<'a>> {
    const DATA_LENGTH: usize = 0;
    const DATA_CRC: usize = 2;
    let mut records = Vec::new();
    let mut rest = file;
    while !rest.is_empty() {
        let offset = file.len() - rest.len();
        let Ok((after, mut record)) = record(rest, offset) else {
            dump.damage(offset, "a record is cut short or fails its CRC");
            rest = &rest[next_record(rest)..];
            continue;
        };
        rest = after;
        if record.name == b"DATA" {
            let length = record.field(DATA_LENGTH) as usize;
            (record.data, rest) = rest.split_at(length.min(rest.len()));
            let crc = record.field(DATA_CRC);
            if record.data.len() < length {
                dump.damage(offset, "the file ends in the data of a track");
            } else if crc != 0 && crc != CRC.checksum(record.data) {
                dump.damage(offset, "the data of a track fails its CRC");
            }
        }
        records.push(record);
    }
    records
}

/// The records that describe a track, and which of their fields say what.
struct TrackFields {
    name: &'static [u8],
    cylinder: usize,
    side: usize,
    /// Names the track's `DATA` record.
    key: usize,
}

/// The cells of a track, and whether its data could be unpacked to the end.
struct Unpacked {
    stream: Stream,
    is_whole: bool,
}

fn sectors_of(stream: Stream) -> ReadTrack {
    let turn = stream.indexes.get(1).copied().unwrap_or(0);
    ReadTrack {
        data_rate: 1 + u8::from(turn > MAX_DOUBLE_DENSITY_CELLS),
        ..signal::decode_cells(stream.closed())
    }
}

impl Caps {
    fn read(self, file: &[u8]) -> Dump {
        const DATA_KEY: usize = 3;
        let mut dump = Dump::default();
        let records = records(file, &mut dump);
        let named = |name| records.iter().filter(move |record| record.name == name);
        let mut data: HashMap<u32, &Record> = named(b"DATA".as_slice())
            .map(|record| (record.field(DATA_KEY), record))
            .collect();
        let fields = match self {
            Self::Ipf => &ipf::TRACK_FIELDS,
            Self::CtRaw => &ct_raw::TRACK_FIELDS,
        };
        let encoder = named(b"INFO").next().map(ipf::Encoder::of);

        for track in named(fields.name) {
            let Some(place) = Place::new(track.field(fields.cylinder), track.field(fields.side))
            else {
                dump.damage(track.offset, "a track lies where no drive reaches");
                continue;
            };
            let Some(stored) = data.remove(&track.field(fields.key)) else {
                dump.findings.push_once("data", || {
                    let message = format!("the file lacks the data of {place}");
                    Finding::error(Position::Offset(track.offset as u64), message)
                });
                continue;
            };
            let unpacked = match self {
                Self::Ipf => ipf::unpack(track, stored.data, encoder.unwrap_or_default()),
                Self::CtRaw => ct_raw::unpack(stored.data),
            };
            if !unpacked.is_whole {
                dump.damage(stored.offset, format!("the cells of {place} break off"));
            }
            dump.add(place, sectors_of(unpacked.stream));
        }
        if named(fields.name).next().is_none() {
            dump.damage(file.len(), "the file ends before its first track");
        }
        dump
    }
}

impl Format for Caps {
    fn info(&self) -> &'static FormatInfo {
        match self {
            Self::Ipf => &IPF,
            Self::CtRaw => &CT_RAW,
        }
    }

    fn detect(&self, input: &Input, _: &MediaOptions) -> Option<Detection> {
        let head = input.head();
        let second = head
            .get(RECORD_HEADER..)
            .filter(|_| head.starts_with(SIGNATURE))?;
        let is_ipf = second.starts_with(b"INFO");
        (is_ipf == (*self == Self::Ipf)).then(|| Detection::new(100, "signature `CAPS`"))
    }

    fn open(&self, input: &Input, options: &MediaOptions) -> Result<Arc<dyn Medium>, MediaError> {
        let file = input.bytes(&options.settings)?;
        if !file.starts_with(SIGNATURE) {
            return Err(MediaError::refused(Position::Offset(0), "no `CAPS` record"));
        }
        Ok(disk::open(self.read(&file).finish(), options))
    }
}
