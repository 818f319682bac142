//! The blocks of a CDT file, which is the Spectrum's TZX container. Times are T-states of 3.5 MHz.

use nom::Parser;
use nom::bytes::complete::take;
use nom::combinator::rest;
use nom::multi::{count, length_count, length_data};
use nom::number::complete::{le_i16, le_u8, le_u16, le_u24, le_u32};

use crate::finding::{Finding, Findings, Position};
use crate::media::MediaError;

pub(super) const SIGNATURE: &[u8] = b"ZXTape!\x1A";
pub(super) const T_STATES: f64 = 3_500_000.0;
pub(super) const HEADER: usize = 10;
/// Far beyond any tape; a file of one-byte blocks must not fill the memory.
const MOST_BLOCKS: usize = 200_000;

type Parsed<'a, T> = nom::IResult<&'a [u8], T, ()>;

/// Bits, most significant first, of which the last byte may have fewer than 8.
#[derive(Clone, Copy)]
pub(super) struct BitString<'a> {
    pub bytes: &'a [u8],
    pub last_bits: u8,
}

impl BitString<'_> {
    pub fn bits(self) -> impl Iterator<Item = bool> {
        let unused = if (1..8).contains(&self.last_bits) {
            8 - usize::from(self.last_bits)
        } else {
            0
        };
        (0..(self.bytes.len() * 8).saturating_sub(unused))
            .map(move |bit| self.bytes[bit / 8] << (bit % 8) & 0x80 != 0)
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
    pub fn bits_a_symbol(&self) -> usize {
        self.alphabet.next_power_of_two().trailing_zeros() as usize
    }
}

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
    /// Groups, menus and notes for emulators.
    Other,
    Unknown(u8),
}

/// A data block that the file ends in is kept as far as it goes.
fn as_much(input: &[u8], length: u32) -> (&[u8], &[u8]) {
    let (data, rest) = input.split_at(input.len().min(length as usize));
    (rest, data)
}

fn generalised(body: &[u8]) -> Parsed<'_, Block<'_>> {
    let half = |(total, pulses, alphabet): (u32, u8, u8)| {
        let alphabet = if alphabet == 0 {
            256
        } else {
            usize::from(alphabet)
        };
        Symbols {
            total,
            pulses: pulses.into(),
            alphabet,
            table: &[],
            stream: &[],
        }
    };
    let table_size = |half: &Symbols| {
        if half.total == 0 {
            0
        } else {
            half.alphabet * (1 + 2 * half.pulses)
        }
    };
    let (mut body, (pause, mut pilot, mut data)) = (
        le_u16,
        (le_u32, le_u8, le_u8).map(half),
        (le_u32, le_u8, le_u8).map(half),
    )
        .parse(body)?;
    (body, (pilot.table, pilot.stream)) =
        (take(table_size(&pilot)), take(pilot.total as usize * 3)).parse(body)?;
    let stream_size = (data.total as usize * data.bits_a_symbol()).div_ceil(8);
    (body, (data.table, data.stream)) = (take(table_size(&data)), take(stream_size)).parse(body)?;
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

/// Sets `lacking` to the bytes that the block states but the file does not have.
fn block<'a>(id: u8, input: &'a [u8], lacking: &mut usize) -> Parsed<'a, Block<'a>> {
    let mut bit_string = |input: &'a [u8], length: u32, last_bits: u8| {
        let (rest, bytes) = as_much(input, length);
        *lacking = length as usize - bytes.len();
        (rest, BitString { bytes, last_bits })
    };
    let other = |(rest, _): (&'a [u8], &'a [u8])| (rest, Block::Other);
    match id {
        0x10 => {
            let (input, (pause, length)) = (le_u16, le_u16).parse(input)?;
            let (rest, data) = bit_string(input, length.into(), 8);
            let pilot_pulses = if data.bytes.first().is_some_and(|&flag| flag < 128) {
                8063
            } else {
                3223
            };
            let data = Data {
                pilot: 2168,
                pilot_pulses,
                sync: Some([667, 735]),
                zero: 855,
                one: 1710,
                data,
            };
            Ok((rest, Block::Sound(Sound::Data(data), pause)))
        }
        0x11 => {
            let (input, (words, last_bits, pause, length)) =
                (count(le_u16, 6), le_u8, le_u16, le_u24).parse(input)?;
            let (rest, data) = bit_string(input, length, last_bits);
            let sync = Some([words[1], words[2]]);
            let data = Data {
                pilot: words[0],
                sync,
                zero: words[3],
                one: words[4],
                pilot_pulses: words[5],
                data,
            };
            Ok((rest, Block::Sound(Sound::Data(data), pause)))
        }
        0x12 => (le_u16, le_u16)
            .map(|(pulse, count)| Block::Sound(Sound::Tone { pulse, count }, 0))
            .parse(input),
        0x13 => length_count(le_u8, le_u16)
            .map(|pulses| Block::Sound(Sound::Pulses(pulses), 0))
            .parse(input),
        0x14 => {
            let (input, (zero, one, last_bits, pause, length)) =
                (le_u16, le_u16, le_u8, le_u16, le_u24).parse(input)?;
            let (rest, data) = bit_string(input, length, last_bits);
            Ok((
                rest,
                Block::Sound(
                    Sound::Data(Data {
                        pilot: 0,
                        pilot_pulses: 0,
                        sync: None,
                        zero,
                        one,
                        data,
                    }),
                    pause,
                ),
            ))
        }
        0x15 => {
            let (input, (sample, pause, last_bits, length)) =
                (le_u16, le_u16, le_u8, le_u24).parse(input)?;
            let (rest, levels) = bit_string(input, length, last_bits);
            Ok((rest, Block::Sound(Sound::Direct { sample, levels }, pause)))
        }
        0x18 => length_data(le_u32)
            .and_then((le_u16, le_u24, le_u8, le_u32, rest))
            .map(|(pause, rate, compression, _, data)| {
                Block::Sound(
                    Sound::Csw {
                        rate,
                        compression,
                        data,
                    },
                    pause,
                )
            })
            .parse(input),
        0x19 => length_data(le_u32).and_then(generalised).parse(input),
        0x20 => le_u16
            .map(|pause| Block::Sound(Sound::Silence, pause))
            .parse(input),
        0x21 => length_data(le_u8).parse(input).map(other),
        0x22 => Ok((input, Block::Other)),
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

/// Where the next block stands that has a turbo block's shape with the firmware's proportions.
fn next_firmware_block(bytes: &[u8]) -> Option<usize> {
    use crate::media::cpc::word_at;
    memchr::memchr_iter(0x11, bytes).find(|&at| {
        let [pilot, zero, one] = [1, 7, 9].map(|field| u32::from(word_at(bytes, at + field)));
        zero > 100
            && pilot == one
            && one.abs_diff(2 * zero) < zero / 8
            && matches!(bytes.get(at + 19), Some(0x2C | 0x16))
    })
}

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
        let (here, index, mut lacking) = (
            Position::Offset((bytes.len() - input.len()) as u64),
            blocks.len(),
            0,
        );
        if index == MOST_BLOCKS {
            findings.push(Finding::error(
                here,
                format!("more than {MOST_BLOCKS} blocks are no tape; the rest is not read"),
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
        match block(id, body, &mut lacking) {
            Ok((rest, block)) if lacking == 0 || next_firmware_block(body).is_none() => {
                if let Block::Unknown(id) = block {
                    findings.push(Finding::warning(
                        here,
                        format!("block {index} has the unknown id {id:02X} and is skipped"),
                    ));
                }
                findings.extend((lacking > 0).then(|| {
                    Finding::error(
                        here,
                        format!("the file ends {lacking} bytes before block {index} does"),
                    )
                }));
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
