//! SuperCard Pro flux images. The file is read a track at a time.

use std::io::{self, BufRead, Read, Seek, SeekFrom};
use std::sync::Arc;

use nom::Parser;
use nom::bytes::complete::{tag, take};
use nom::multi::many0;
use nom::number::complete::{le_u8, le_u32};
use rayon::prelude::*;

use super::Parsed;
use crate::finding::{Detection, Finding, Position};
use crate::media::floppy::dump::{Dump, Place};
use crate::media::floppy::read_track::ReadTrack;
use crate::media::floppy::signal::{self, Flux, MAX_REVOLUTIONS};
use crate::media::{Format, FormatInfo, Input, MediaError, MediaOptions, Medium, disk};

const SIGNATURE: &[u8] = b"SCP";
const TRACK_MARK: &[u8] = b"TRK";
const HEADER_BYTES: usize = 16;
/// Two for each of 84 cylinders.
const MAX_SLOTS: usize = 168;
/// With the flag for it, the table begins behind further fields.
const EXTENDED_TABLE: usize = 0x80;
const STARTS_AT_INDEX: u8 = 0x01;
const IS_EXTENDED: u8 = 0x40;
const SHORTEST_TICK: f32 = 25.0;
const REVOLUTION_ENTRY_BYTES: usize = 12;
/// Five times the flux changes of the densest track.
const MAX_VALUES: u32 = 1_000_000;

static INFO: FormatInfo = FormatInfo {
    name: "scp",
    aliases: &[],
    title: "SuperCard Pro flux image",
    pronom: None,
    settings: &disk::SETTINGS,
};

/// The format `scp`.
pub(in crate::media::floppy) struct Scp;

struct Header {
    revolutions: u8,
    flags: u8,
    /// The bits of a value, or 0 for 16.
    width: u8,
    /// 0 for both, and 1 or 2 for that side alone.
    sides: u8,
    /// In nanoseconds.
    tick: f32,
    checksum: u32,
}

fn header(input: &[u8]) -> Parsed<'_, Header> {
    let (input, _signature) = tag(SIGNATURE).parse(input)?;
    let (input, _version_and_disk_type) = take(2_usize).parse(input)?;
    let (input, revolutions) = le_u8(input)?;
    let (input, _first_and_last_slot) = take(2_usize).parse(input)?;
    let (input, (flags, width, sides)) = (le_u8, le_u8, le_u8).parse(input)?;
    let (input, (resolution, checksum)) = (le_u8, le_u32).parse(input)?;
    let header = Header {
        revolutions,
        flags,
        width,
        sides,
        tick: SHORTEST_TICK * (f32::from(resolution) + 1.0),
        checksum,
    };
    Ok((input, header))
}

/// A track that the table names.
#[derive(Clone, Copy)]
struct Slot {
    number: usize,
    offset: u64,
}

/// The slots in use. A short table ends where the first track begins.
fn slots(head: &[u8], header: &Header) -> Vec<Slot> {
    let start = if header.flags & IS_EXTENDED == 0 {
        HEADER_BYTES
    } else {
        EXTENDED_TABLE
    };
    let table = head.get(start..).unwrap_or_default().as_chunks().0;
    let mut slots = Vec::new();
    let mut first_track = u64::MAX;
    for (number, &entry) in table.iter().take(MAX_SLOTS).enumerate() {
        if (start + 4 * number) as u64 >= first_track {
            break;
        }
        let offset = u64::from(u32::from_le_bytes(entry));
        if offset != 0 {
            slots.push(Slot { number, offset });
        }
        if offset > start as u64 {
            first_track = first_track.min(offset);
        }
    }
    slots
}

/// Old writers give the tracks of one side consecutive slots.
fn place(slot: Slot, all: &[Slot], header: &Header) -> Place {
    let is_used = |parity| all.iter().any(|slot| slot.number % 2 == parity);
    if header.sides != 0 && is_used(0) && is_used(1) {
        Place {
            cylinder: slot.number as u8,
            side: u8::from(header.sides == 2),
        }
    } else {
        Place {
            cylinder: (slot.number / 2) as u8,
            side: (slot.number % 2) as u8,
        }
    }
}

struct Revolution {
    values: u32,
    /// From the track's mark.
    offset: u32,
}

fn revolutions(input: &[u8]) -> Parsed<'_, Vec<Revolution>> {
    let (input, (_mark, _slot)) = (tag(TRACK_MARK), le_u8).parse(input)?;
    let entry = (le_u32, le_u32, le_u32);
    many0(entry.map(|(_duration, values, offset)| Revolution { values, offset })).parse(input)
}

fn read_at(reader: &mut (impl Read + Seek), offset: u64, count: usize) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    reader.seek(SeekFrom::Start(offset))?;
    reader.take(count as u64).read_to_end(&mut bytes)?;
    Ok(bytes)
}

/// A value of 0 adds 65,536 ticks to the next.
fn add_intervals(flux: &mut Flux, values: &[u8], tick: f32) {
    let mut carried = 0.0;
    flux.intervals.reserve(values.len() / 2);
    for &value in values.as_chunks().0 {
        match u16::from_be_bytes(value) {
            0 => carried += 65_536.0,
            ticks => {
                flux.intervals.push((carried + f32::from(ticks)) * tick);
                carried = 0.0;
            }
        }
    }
}

/// The sectors of a track, and what is wrong with its place in the file.
struct Outcome {
    track: ReadTrack,
    damage: Option<&'static str>,
}

fn read_track(input: &Input, header: &Header, slot: Slot) -> io::Result<Outcome> {
    let mut reader = input.reader()?;
    let count = usize::from(header.revolutions).min(MAX_REVOLUTIONS);
    let list_length = TRACK_MARK.len() + 1 + count * REVOLUTION_ENTRY_BYTES;
    let list = read_at(&mut reader, slot.offset, list_length)?;
    let Ok((_, revolutions)) = revolutions(&list) else {
        return Ok(Outcome {
            track: ReadTrack::default(),
            damage: Some("is not where the table says"),
        });
    };

    let mut flux = Flux::default();
    let mut is_whole = revolutions.len() == count;
    if header.flags & STARTS_AT_INDEX != 0 || count == 1 {
        flux.indexes.push(0);
    }
    for revolution in revolutions.iter().filter(|turn| turn.values > 0) {
        let start = slot.offset + u64::from(revolution.offset);
        let wanted = 2 * revolution.values.min(MAX_VALUES) as usize;
        let values = read_at(&mut reader, start, wanted)?;
        add_intervals(&mut flux, &values, header.tick);
        if values.len() < wanted || revolution.values > MAX_VALUES {
            is_whole = false;
            break;
        }
        flux.indexes.push(flux.intervals.len());
    }
    Ok(Outcome {
        track: signal::decode_flux(&flux),
        damage: (!is_whole).then_some("is cut short"),
    })
}

/// The sum of all bytes behind the header.
fn checksum(input: &Input) -> io::Result<u32> {
    let mut reader = input.reader()?;
    reader.seek(SeekFrom::Start(HEADER_BYTES as u64))?;
    let mut sum = 0_u32;
    loop {
        let bytes = reader.fill_buf()?;
        if bytes.is_empty() {
            return Ok(sum);
        }
        sum = bytes
            .iter()
            .fold(sum, |sum, &byte| sum.wrapping_add(byte.into()));
        let count = bytes.len();
        reader.consume(count);
    }
}

impl Format for Scp {
    fn info(&self) -> &'static FormatInfo {
        &INFO
    }

    fn detect(&self, input: &Input, _: &MediaOptions) -> Option<Detection> {
        // A text may begin with these three letters, but has no such small numbers.
        let (_, header) = header(input.head()).ok()?;
        let fits = header.sides <= 2 && matches!(header.width, 0 | 8 | 16);
        fits.then(|| Detection::new(100, "signature `SCP`"))
    }

    fn open(&self, input: &Input, options: &MediaOptions) -> Result<Arc<dyn Medium>, MediaError> {
        let (_, header) = header(input.head())
            .map_err(|_| MediaError::refused(Position::Offset(0), "no whole SCP header"))?;
        if !matches!(header.width, 0 | 16) {
            let feature = format!("SCP images with values of {} bits", header.width);
            return Err(MediaError::unsupported(feature));
        }
        let slots = slots(input.head(), &header);
        let read = slots
            .par_iter()
            .map(|&slot| read_track(input, &header, slot));
        let outcomes = read.collect::<io::Result<Vec<Outcome>>>()?;

        let mut dump = Dump::default();
        dump.details
            .push(("revolutions", header.revolutions.to_string()));
        if slots.is_empty() {
            dump.damage(HEADER_BYTES, "the table names no track");
        }
        for (&slot, outcome) in slots.iter().zip(outcomes) {
            let place = place(slot, &slots, &header);
            if slot.offset >= input.len() {
                dump.findings.push_once("end", || {
                    let message = format!("the file ends before {place}");
                    Finding::error(Position::Offset(input.len()), message)
                });
            } else if let Some(damage) = outcome.damage {
                dump.damage(slot.offset as usize, format!("{place} {damage}"));
            }
            dump.add(place, outcome.track);
        }
        if header.checksum != 0 && header.checksum != checksum(input)? {
            let message = "the file's checksum is wrong; each sector is judged by its own CRC";
            dump.findings
                .push(Finding::warning(Position::Offset(12), message));
        }
        Ok(disk::open(dump.finish(), options))
    }
}
