//! HFE, the bitstream image of the HxC and Gotek floppy emulators. Versions 1 and 3 are read.

mod write;

use std::io::Write;
use std::sync::Arc;

use nom::Parser;
use nom::bytes::complete::take;
use nom::number::complete::{le_u8, le_u16};

use super::Parsed;
use crate::finding::{Detection, Finding, Findings, Position};
use crate::media::floppy::dump::{Dump, Place};
use crate::media::floppy::read_track::data_rate;
use crate::media::floppy::signal::{self, Stream};
use crate::media::{EncodeItem, Format, FormatInfo, Input, MediaError, MediaOptions, Medium, disk};

const VERSION_1: &[u8] = b"HXCPICFE";
const VERSION_3: &[u8] = b"HXCHFEV3";
const BLOCK: usize = 512;
/// Each block has this many bytes of side 0, and then as many of side 1.
const HALF_BLOCK: usize = BLOCK / 2;

// The commands of version 3, with their bits in the order of the cells.
const NOTHING: u8 = 0xF0;
const INDEX: u8 = 0xF1;
const SET_RATE: u8 = 0xF2;
const SKIP_CELLS: u8 = 0xF3;
const RANDOM: u8 = 0xF4;
/// A single revolution is read so often if it has random cells, so that they show as weak.
const WEAK_REVOLUTIONS: usize = 3;

static INFO: FormatInfo = FormatInfo {
    name: "hfe",
    aliases: &[],
    title: "HFE bitstream image",
    pronom: None,
    settings: &disk::SETTINGS,
};

/// The format `hfe`.
pub(in crate::media::floppy) struct Hfe;

struct Header {
    has_commands: bool,
    revision: u8,
    cylinders: u8,
    sides: u8,
    kilobits: u16,
    /// Where the list of tracks begins.
    list: usize,
}

fn header(input: &[u8]) -> Parsed<'_, Header> {
    let (input, signature) = take(VERSION_1.len()).parse(input)?;
    let (input, (revision, cylinders, sides)) = (le_u8, le_u8, le_u8).parse(input)?;
    let (input, (_encoding, kilobits, _rpm)) = (le_u8, le_u16, le_u16).parse(input)?;
    let (input, (_interface, _unused, list)) = (le_u8, le_u8, le_u16).parse(input)?;
    let header = Header {
        has_commands: signature == VERSION_3,
        revision,
        cylinders,
        sides,
        kilobits,
        list: usize::from(list) * BLOCK,
    };
    Ok((input, header))
}

/// Where the two sides of a cylinder are.
struct Entry {
    start: usize,
    /// Of one side.
    length: usize,
}

fn entry(input: &[u8]) -> Parsed<'_, Entry> {
    let (input, (block, both_sides)) = (le_u16, le_u16).parse(input)?;
    let entry = Entry {
        start: usize::from(block) * BLOCK,
        length: usize::from(both_sides) / 2,
    };
    Ok((input, entry))
}

/// The bytes of one side, turned so that the first cell is the highest bit.
fn side_bytes(file: &[u8], entry: &Entry, side: u8) -> Vec<u8> {
    let start = entry.start + usize::from(side) * HALF_BLOCK;
    let halves = file.get(start..).unwrap_or_default().chunks(HALF_BLOCK);
    let bytes = halves.step_by(2).flatten().take(entry.length);
    bytes.map(|byte| byte.reverse_bits()).collect()
}

/// Appends one revolution. A command may be cut off by the track's end.
fn add_revolution(stream: &mut Stream, bytes: &[u8], has_commands: bool) {
    let mut rest = bytes.iter().copied();
    while let Some(byte) = rest.next() {
        match (has_commands, byte) {
            (true, NOTHING | INDEX) => {}
            (true, SET_RATE) => {
                let _cell_length = rest.next();
            }
            (true, SKIP_CELLS) => {
                if let (Some(skipped @ 0..8), Some(cells)) = (rest.next(), rest.next()) {
                    let kept = cells & 0xFF >> skipped;
                    stream.cells.push(kept.into(), usize::from(8 - skipped));
                }
            }
            (true, RANDOM) => stream.push_weak(8),
            _ => stream.cells.push(byte.into(), 8),
        }
    }
    stream.pass_index();
}

fn stream_of(bytes: &[u8], has_commands: bool) -> Stream {
    let mut stream = Stream::default();
    stream.pass_index();
    add_revolution(&mut stream, bytes, has_commands);
    if !stream.weak.is_empty() {
        for _ in 1..WEAK_REVOLUTIONS {
            add_revolution(&mut stream, bytes, has_commands);
        }
    }
    stream.closed()
}

fn read_tracks(file: &[u8], header: &Header) -> Dump {
    let mut dump = Dump::default();
    for cylinder in 0..header.cylinders.min(254) {
        let offset = header.list + 4 * usize::from(cylinder);
        let Ok((_, entry)) = entry(file.get(offset..).unwrap_or_default()) else {
            dump.damage(file.len(), "the file ends in its list of tracks");
            break;
        };
        for side in 0..header.sides {
            let place = Place { cylinder, side };
            let bytes = side_bytes(file, &entry, side);
            if bytes.len() < entry.length {
                dump.findings.push_once("end", || {
                    let message = format!("the file ends before {place} does");
                    Finding::error(Position::Offset(file.len() as u64), message)
                });
            }
            let mut track = signal::decode_cells(stream_of(&bytes, header.has_commands));
            track.data_rate = data_rate(header.kilobits.into());
            dump.add(place, track);
        }
    }
    dump
}

impl Format for Hfe {
    fn info(&self) -> &'static FormatInfo {
        &INFO
    }

    fn detect(&self, input: &Input, _: &MediaOptions) -> Option<Detection> {
        let signature = input.start(VERSION_1.len());
        let evidence = || format!("signature `{}`", signature.escape_ascii());
        matches!(signature, VERSION_1 | VERSION_3).then(|| Detection::new(100, evidence()))
    }

    fn open(&self, input: &Input, options: &MediaOptions) -> Result<Arc<dyn Medium>, MediaError> {
        let file = input.bytes(&options.settings)?;
        let header = match header(&file) {
            Ok((_, header)) if self.detect(input, options).is_some() => header,
            _ => {
                return Err(MediaError::refused(
                    Position::Offset(0),
                    "no whole HFE header",
                ));
            }
        };
        if header.revision != 0 && !header.has_commands {
            return Err(MediaError::unsupported("HFE version 2"));
        }
        if !matches!(header.sides, 1 | 2) {
            let message = format!("a disk has no {} sides", header.sides);
            return Err(MediaError::refused(Position::Offset(10), message));
        }
        Ok(disk::open(read_tracks(&file, &header).finish(), options))
    }

    fn encode(
        &self,
        items: &[EncodeItem],
        options: &MediaOptions,
        out: &mut dyn Write,
    ) -> Result<Findings, MediaError> {
        let mut findings = Findings::default();
        let disk = disk::compose(items, options, &mut findings)?;
        out.write_all(&write::write(&disk, &mut findings)?)?;
        Ok(findings)
    }
}
