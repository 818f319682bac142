//! The blocks of a CDT file, which is the Spectrum's TZX container. Times are T-states of 3.5 MHz.
//!
//! After a header of ten bytes, each block is a byte for its kind and then fields that depend on
//! it. The numbers of the kinds are those of the TZX specification 1.20.

use nom::Parser;
use nom::bytes::complete::take;

use nom::multi::{length_count, length_data};
use nom::number::complete::{le_i16, le_u8, le_u16, le_u24, le_u32};

use super::record::{DATA_SYNC, HEADER_SYNC};
use crate::finding::{Finding, Findings, Position};
use crate::media::MediaError;

pub(super) const SIGNATURE: &[u8] = b"ZXTape!\x1A";
pub(super) const T_STATES: f64 = 3_500_000.0;
pub(super) const HEADER: usize = 10;
/// Far beyond any tape; a file of one-byte blocks must not fill the memory.
const MAX_BLOCKS: usize = 200_000;

type Parsed<'a, T> = nom::IResult<&'a [u8], T, ()>;

/// Bits, most significant first, of which the last byte may have fewer than 8.
#[derive(Clone, Copy)]
pub(super) struct BitString<'a> {
    pub bytes: &'a [u8],
    pub last_bits: u8,
}

impl BitString<'_> {
    /// The bits in the order of playing.
    pub fn bits(self) -> impl Iterator<Item = bool> {
        let unused = match self.last_bits {
            used @ 1..8 => 8 - usize::from(used),
            _ => 0,
        };
        let count = (self.bytes.len() * 8).saturating_sub(unused);
        (0..count).map(move |bit| self.bytes[bit / 8] << (bit % 8) & 0x80 != 0)
    }
}

/// Blocks 10, 11 and 14.
pub(super) struct Data<'a> {
    pub pilot: u16,
    pub pilot_pulses: u16,
    pub sync: Option<[u16; 2]>,
    pub zero: u16,
    pub one: u16,
    pub data: BitString<'a>,
}

/// Half of block 19: symbols of a flag byte and `pulses` words each, and the stream that uses them.
pub(super) struct Symbols<'a> {
    pub total: u32,
    pub pulses: usize,
    pub alphabet: usize,
    pub table: &'a [u8],
    pub stream: &'a [u8],
}

impl Symbols<'_> {
    /// How many bits of the stream name one symbol.
    pub fn bits_a_symbol(&self) -> usize {
        self.alphabet.next_power_of_two().trailing_zeros() as usize
    }
}

/// A block that is heard.
pub(super) enum Sound<'a> {
    Data(Data<'a>),
    Tone {
        pulse: u16,
        count: u16,
    },
    Pulses(Vec<u16>),
    Direct {
        sample: u16,
        levels: BitString<'a>,
    },
    Csw {
        rate: u32,
        compression: u8,
        data: &'a [u8],
    },
    Generalised {
        pilot: Symbols<'a>,
        data: Symbols<'a>,
    },
    Silence,
}

/// One block.
pub(super) enum Block<'a> {
    /// With the pause after it, in milliseconds.
    Sound(Sound<'a>, u16),
    Level(bool),
    Jump(i16),
    LoopStart(u16),
    LoopEnd,
    Call(Vec<i16>),
    Return,
    /// Labels and their texts.
    Text(Vec<(&'static str, &'a [u8])>),
    GroupStart,
    GroupEnd,
    /// Menus and notes for emulators.
    Other,
    Unknown(u8),
}

/// The sizes of half a generalised block. Its table and stream come later.
fn symbols(input: &[u8]) -> Parsed<'_, Symbols<'_>> {
    let (input, (total, pulses, alphabet)) = (le_u32, le_u8, le_u8).parse(input)?;
    let symbols = Symbols {
        total,
        pulses: pulses.into(),
        alphabet: if alphabet == 0 { 256 } else { alphabet.into() },
        table: &[],
        stream: &[],
    };
    Ok((input, symbols))
}

fn generalised(body: &[u8]) -> Parsed<'_, Block<'_>> {
    let table_size = |half: &Symbols| match half.total {
        0 => 0,
        _ => half.alphabet * (1 + 2 * half.pulses),
    };
    let (mut body, (pause, mut pilot, mut data)) = (le_u16, symbols, symbols).parse(body)?;
    (body, pilot.table) = take(table_size(&pilot)).parse(body)?;
    // The pilot's stream is runs: a symbol, and a word for its repeats.
    (body, pilot.stream) = take(pilot.total as usize * 3).parse(body)?;
    (body, data.table) = take(table_size(&data)).parse(body)?;
    let stream_size = (data.total as usize * data.bits_a_symbol()).div_ceil(8);
    (body, data.stream) = take(stream_size).parse(body)?;
    Ok((
        body,
        Block::Sound(Sound::Generalised { pilot, data }, pause),
    ))
}

fn archive_info(body: &[u8]) -> Parsed<'_, Block<'_>> {
    let label = |id| {
        ["title", "publisher", "author", "year"]
            .get(usize::from(id))
            .copied()
            .unwrap_or("comment")
    };
    length_count(le_u8, (le_u8.map(label), length_data(le_u8)))
        .map(Block::Text)
        .parse(body)
}

/// The bits that end a block. If the file ends first, `lacking` is set to the bytes that it lacks.
fn bit_string<'a>(
    input: &'a [u8],
    length: u32,
    last_bits: u8,
    lacking: &mut usize,
) -> (&'a [u8], BitString<'a>) {
    let (bytes, rest) = input.split_at(input.len().min(length as usize));
    *lacking = length as usize - bytes.len();
    (rest, BitString { bytes, last_bits })
}

/// Block 10 has the timing of the Spectrum's ROM, whose headers get a longer pilot.
fn standard_data<'a>(input: &'a [u8], lacking: &mut usize) -> Parsed<'a, Block<'a>> {
    let (input, (pause, length)) = (le_u16, le_u16).parse(input)?;
    let (rest, data) = bit_string(input, length.into(), 8, lacking);
    let is_header = data.bytes.first().is_some_and(|&flag| flag < 128);
    let data = Data {
        pilot: 2168,
        pilot_pulses: if is_header { 8063 } else { 3223 },
        sync: Some([667, 735]),
        zero: 855,
        one: 1710,
        data,
    };
    Ok((rest, Block::Sound(Sound::Data(data), pause)))
}

fn turbo_data<'a>(input: &'a [u8], lacking: &mut usize) -> Parsed<'a, Block<'a>> {
    let (input, (pilot, first_sync, second_sync)) = (le_u16, le_u16, le_u16).parse(input)?;
    let (input, (zero, one, pilot_pulses)) = (le_u16, le_u16, le_u16).parse(input)?;
    let (input, (last_bits, pause, length)) = (le_u8, le_u16, le_u24).parse(input)?;
    let (rest, data) = bit_string(input, length, last_bits, lacking);
    let data = Data {
        pilot,
        pilot_pulses,
        sync: Some([first_sync, second_sync]),
        zero,
        one,
        data,
    };
    Ok((rest, Block::Sound(Sound::Data(data), pause)))
}

fn pure_data<'a>(input: &'a [u8], lacking: &mut usize) -> Parsed<'a, Block<'a>> {
    let (input, (zero, one)) = (le_u16, le_u16).parse(input)?;
    let (input, (last_bits, pause, length)) = (le_u8, le_u16, le_u24).parse(input)?;
    let (rest, data) = bit_string(input, length, last_bits, lacking);
    let data = Data {
        pilot: 0,
        pilot_pulses: 0,
        sync: None,
        zero,
        one,
        data,
    };
    Ok((rest, Block::Sound(Sound::Data(data), pause)))
}

fn direct_recording<'a>(input: &'a [u8], lacking: &mut usize) -> Parsed<'a, Block<'a>> {
    let (input, (sample, pause, last_bits, length)) =
        (le_u16, le_u16, le_u8, le_u24).parse(input)?;
    let (rest, levels) = bit_string(input, length, last_bits, lacking);
    Ok((rest, Block::Sound(Sound::Direct { sample, levels }, pause)))
}

fn csw_recording(body: &[u8]) -> Parsed<'_, Block<'_>> {
    let (data, (pause, rate, compression, _pulses)) =
        (le_u16, le_u24, le_u8, le_u32).parse(body)?;
    Ok((
        &[],
        Block::Sound(
            Sound::Csw {
                rate,
                compression,
                data,
            },
            pause,
        ),
    ))
}

/// Sets `lacking` to the bytes that the block states but the file does not have.
fn block<'a>(id: u8, input: &'a [u8], lacking: &mut usize) -> Parsed<'a, Block<'a>> {
    let other = |(rest, _): (&'a [u8], &'a [u8])| (rest, Block::Other);
    match id {
        0x10 => standard_data(input, lacking),
        0x11 => turbo_data(input, lacking),
        0x12 => (le_u16, le_u16)
            .map(|(pulse, count)| Block::Sound(Sound::Tone { pulse, count }, 0))
            .parse(input),
        0x13 => length_count(le_u8, le_u16)
            .map(|pulses| Block::Sound(Sound::Pulses(pulses), 0))
            .parse(input),
        0x14 => pure_data(input, lacking),
        0x15 => direct_recording(input, lacking),
        0x18 => length_data(le_u32).and_then(csw_recording).parse(input),
        0x19 => length_data(le_u32).and_then(generalised).parse(input),
        0x20 => le_u16
            .map(|pause| Block::Sound(Sound::Silence, pause))
            .parse(input),
        0x21 => length_data(le_u8)
            .map(|_name| Block::GroupStart)
            .parse(input),
        0x22 => Ok((input, Block::GroupEnd)),
        0x23 => le_i16.map(Block::Jump).parse(input),
        0x24 => le_u16.map(Block::LoopStart).parse(input),
        0x25 => Ok((input, Block::LoopEnd)),
        0x26 => length_count(le_u16, le_i16).map(Block::Call).parse(input),
        0x27 => Ok((input, Block::Return)),
        0x28 => length_data(le_u16).parse(input).map(other),
        0x2A => length_data(le_u32).parse(input).map(other),
        0x2B => length_data(le_u32)
            .map(|level: &[u8]| Block::Level(level.first() == Some(&1)))
            .parse(input),
        0x30 => length_data(le_u8)
            .map(|text| Block::Text(vec![("description", text)]))
            .parse(input),
        0x31 => (le_u8, length_data(le_u8))
            .map(|(_, text)| Block::Text(vec![("message", text)]))
            .parse(input),
        0x32 => length_data(le_u16)
            .map(|body| archive_info(body).map_or(Block::Other, |(_, info)| info))
            .parse(input),
        0x33 => length_data(le_u8.map(|entries| 3 * u32::from(entries)))
            .parse(input)
            .map(other),
        0x34 => take(8_usize).parse(input).map(other),
        0x35 => (take(16_usize), length_data(le_u32))
            .map(|_| Block::Other)
            .parse(input),
        0x40 => (le_u8, length_data(le_u24))
            .map(|_| Block::Other)
            .parse(input),
        0x5A => take(9_usize).parse(input).map(other),
        _ => length_data(le_u32).map(|_| Block::Unknown(id)).parse(input),
    }
}

/// Whether `body` is that of a turbo block with the firmware's proportions and sync byte.
fn is_firmware_block(body: &[u8]) -> bool {
    let Ok((_, Block::Sound(Sound::Data(data), _))) = turbo_data(body, &mut 0) else {
        return false;
    };
    let zero = u32::from(data.zero);
    zero > 100
        && data.pilot == data.one
        && u32::from(data.one).abs_diff(2 * zero) < zero / 8
        && matches!(data.data.bytes.first(), Some(&(HEADER_SYNC | DATA_SYNC)))
}

/// Where reading can go on after damage.
fn next_firmware_block(bytes: &[u8]) -> Option<usize> {
    memchr::memchr_iter(0x11, bytes).find(|&at| is_firmware_block(&bytes[at + 1..]))
}

/// The blocks of a file. A damaged one stays in the list, so that jumps keep their targets.
pub(super) fn blocks<'a>(
    bytes: &'a [u8],
    findings: &mut Findings,
) -> Result<Vec<Block<'a>>, MediaError> {
    let Some(mut input) = bytes.get(HEADER..).filter(|_| bytes.starts_with(SIGNATURE)) else {
        return Err(MediaError::refused(
            Position::Offset(0),
            "no whole CDT header",
        ));
    };
    let mut blocks = Vec::new();
    while let Some((&id, body)) = input.split_first() {
        let here = Position::Offset((bytes.len() - input.len()) as u64);
        let index = blocks.len();
        if index == MAX_BLOCKS {
            findings.push(Finding::error(
                here,
                format!("more than {MAX_BLOCKS} blocks are no tape; the rest is not read"),
            ));
            break;
        }
        if [0, 0x1A].contains(&id) && body.len() < 1024 && body.iter().all(|&byte| byte == id) {
            findings.push(Finding::note(
                here,
                format!("{} bytes of padding follow the last block", input.len()),
            ));
            break;
        }
        let mut lacking = 0;
        match block(id, body, &mut lacking) {
            Ok((rest, block)) if lacking == 0 || next_firmware_block(body).is_none() => {
                if let Block::Unknown(id) = block {
                    findings.push(Finding::warning(
                        here,
                        format!("block {index} has the unknown id {id:02X} and is skipped"),
                    ));
                }
                if lacking > 0 {
                    let message =
                        format!("the file ends {lacking} bytes before block {index} does");
                    findings.push(Finding::error(here, message));
                }
                blocks.push(block);
                input = rest;
            }
            _ => {
                findings.push(Finding::error(
                    here,
                    format!("block {index} (id {id:02X}) is cut short or damaged"),
                ));
                blocks.push(Block::Other);
                input = next_firmware_block(body).map_or(&[], |next| &body[next..]);
            }
        }
    }
    Ok(blocks)
}
