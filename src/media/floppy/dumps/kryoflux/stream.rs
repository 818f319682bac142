//! One KryoFlux stream: the flux of one track, with side blocks among it.

use nom::Parser;
use nom::multi::length_data;
use nom::number::complete::{le_u16, le_u32};

use crate::media::floppy::dumps::Parsed;
use crate::media::floppy::signal::{Flux, MAX_REVOLUTIONS};

/// The board's sample clock in hertz, unless the stream names another.
const USUAL_CLOCK: f64 = 24_027_428.571;

const LAST_HIGH_BYTE: u8 = 0x07;
const PADDING_1: u8 = 0x08;
const PADDING_3: u8 = 0x0A;
const OVERFLOW: u8 = 0x0B;
const LONG_VALUE: u8 = 0x0C;
pub(super) const SIDE_BLOCK: u8 = 0x0D;

const POSITION_CHECK: u8 = 1;
const INDEX: u8 = 2;
const LAST_POSITION: u8 = 3;
pub(super) const TEXT: u8 = 4;
const END: u8 = 0x0D;

/// What is wrong with a stream, and at which byte.
pub(super) struct Damage {
    pub offset: usize,
    pub message: &'static str,
}

/// A stream as far as it has been read.
#[derive(Default)]
pub(super) struct Stream {
    /// The intervals, in ticks.
    ticks: Vec<f32>,
    /// For each interval, the position behind it.
    ends: Vec<u32>,
    /// Counts the bytes that are not in side blocks.
    position: u32,
    carried: f32,
    index_positions: Vec<u32>,
    clock: Option<f64>,
    pub damage: Option<Damage>,
}

fn side_block(input: &[u8]) -> Parsed<'_, &[u8]> {
    length_data(le_u16).parse(input)
}

/// The value behind `sck=` in a text block.
fn stated_clock(text: &[u8]) -> Option<f64> {
    let text = String::from_utf8_lossy(text);
    let (_, rest) = text.split_once("sck=")?;
    let number = rest.split([',', '\0', ' ']).next()?;
    number
        .parse()
        .ok()
        .filter(|clock| (1e6..1e10).contains(clock))
}

impl Stream {
    /// Reads as much as there is.
    pub fn read(bytes: &[u8]) -> Self {
        let mut stream = Self::default();
        let mut rest = bytes;
        while !rest.starts_with(&[SIDE_BLOCK, END]) {
            let offset = bytes.len() - rest.len();
            let Some(after) = stream.read_item(rest, offset) else {
                stream.complain(offset, "the stream is cut short");
                break;
            };
            rest = after;
        }
        stream
    }

    fn complain(&mut self, offset: usize, message: &'static str) {
        self.damage.get_or_insert(Damage { offset, message });
    }

    /// Gives what follows the item, or `None` if the bytes end in it.
    fn read_item<'a>(&mut self, bytes: &'a [u8], offset: usize) -> Option<&'a [u8]> {
        let (length, ticks) = match *bytes {
            [SIDE_BLOCK, kind, ref rest @ ..] => {
                let (rest, body) = side_block(rest).ok()?;
                self.read_side_block(kind, body, offset);
                return Some(rest);
            }
            [high @ ..=LAST_HIGH_BYTE, low, ..] => (2, Some(u16::from_be_bytes([high, low]))),
            [code @ PADDING_1..=PADDING_3, ..] => (1 + code - PADDING_1, None),
            [OVERFLOW, ..] => {
                self.carried += 65_536.0;
                (1, None)
            }
            [LONG_VALUE, high, low, ..] => (3, Some(u16::from_be_bytes([high, low]))),
            [ticks, ..] if ticks > SIDE_BLOCK => (1, Some(ticks.into())),
            _ => return None,
        };
        self.position = self.position.wrapping_add(length.into());
        if let Some(ticks) = ticks {
            self.ticks.push(self.carried + f32::from(ticks));
            self.ends.push(self.position);
            self.carried = 0.0;
        }
        bytes.get(length.into()..)
    }

    fn read_side_block(&mut self, kind: u8, body: &[u8], offset: usize) {
        let stated: Parsed<u32> = le_u32(body);
        match (kind, stated) {
            (TEXT, _) => self.clock = self.clock.or_else(|| stated_clock(body)),
            (INDEX, Ok((_, position))) => self.index_positions.push(position),
            (POSITION_CHECK | LAST_POSITION, Ok((_, position))) if position != self.position => {
                self.complain(offset, "bytes of the stream are lost or doubled");
            }
            _ => {}
        }
    }

    /// The intervals in nanoseconds.
    pub fn into_flux(self) -> Flux {
        let tick = (1e9 / self.clock.unwrap_or(USUAL_CLOCK)) as f32;
        let before = |&position: &u32| self.ends.partition_point(|&end| end <= position);
        let mut indexes: Vec<usize> = self.index_positions.iter().map(before).collect();
        let mut intervals = self.ticks;
        if let Some(&last) = indexes.get(MAX_REVOLUTIONS) {
            indexes.truncate(MAX_REVOLUTIONS + 1);
            intervals.truncate(last);
        }
        for interval in &mut intervals {
            *interval *= tick;
        }
        Flux { intervals, indexes }
    }
}
