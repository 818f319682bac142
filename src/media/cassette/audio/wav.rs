//! WAV files: a chain of chunks, each with four letters and a 32-bit size.
//!
//! They are walked here because recorders leave the sizes at 0 or too large, which the crates
//! refuse.

use std::io::{Read, Seek, SeekFrom};

use nom::Parser;
use nom::bytes::complete::take;
use nom::number::complete::{le_u16, le_u32};

use super::{Audio, Shape, checked};
use crate::finding::{Finding, Findings, Position};
use crate::media::{Input, MediaError};

const FRAMES_A_CHUNK: u64 = 4096;
/// `RIFF`, its size and `WAVE`.
const FILE_HEADER: u64 = 12;
const CHUNK_HEADER: u64 = 8;
/// The length of the longest format chunk, that with the tag `EXTENSIBLE`.
const FORMAT_BYTES: usize = 40;
/// The true tag then stands in the extension.
const EXTENSIBLE: u16 = 0xFFFE;
/// Streaming writers cannot know the size, and put 0 or a number from here on.
const UNKNOWN_SIZE: u64 = 0x7FFF_0000;

#[derive(Clone, Copy, PartialEq)]
enum Coding {
    Integer,
    Float,
    ALaw,
    MuLaw,
}

/// What the format chunk says.
#[derive(Clone, Copy)]
struct SampleFormat {
    shape: Shape,
    coding: Coding,
    /// Bytes a sample.
    width: usize,
}

impl SampleFormat {
    fn frame_bytes(self) -> usize {
        self.width * self.shape.channels
    }

    fn time_of(self, frame: u64) -> Position {
        Position::Seconds(frame as f64 / f64::from(self.shape.rate))
    }
}

struct Wav<R> {
    reader: R,
    format: SampleFormat,
    data_start: u64,
    frames: u64,
    position: u64,
    buffer: Vec<u8>,
}

struct FormatFields {
    tag: u16,
    shape: Shape,
    frame_bytes: usize,
}

fn format_fields(input: &[u8]) -> nom::IResult<&[u8], FormatFields, ()> {
    let (input, (tag, channels, rate)) = (le_u16, le_u16, le_u32).parse(input)?;
    let (input, (_bytes_a_second, frame_bytes, bits)) = (le_u32, le_u16, le_u16).parse(input)?;
    let (input, (_extension, true_tag)) = (take(8_usize), le_u16).parse(input)?;
    let fields = FormatFields {
        tag: if tag == EXTENSIBLE { true_tag } else { tag },
        shape: Shape {
            rate,
            channels: channels.into(),
            bits: bits.into(),
        },
        frame_bytes: frame_bytes.into(),
    };
    Ok((input, fields))
}

fn read_format(reader: &mut impl Read, size: u64) -> Result<SampleFormat, MediaError> {
    let mut chunk = Vec::new();
    reader
        .take(size.min(FORMAT_BYTES as u64))
        .read_to_end(&mut chunk)?;
    chunk.resize(FORMAT_BYTES, 0);
    let (
        _,
        FormatFields {
            tag,
            shape,
            frame_bytes,
        },
    ) = format_fields(&chunk)
        .map_err(|_| MediaError::refused(Position::Whole, "the format chunk is too short"))?;
    let shape = checked(shape)?;
    let width = (frame_bytes / shape.channels).max(shape.bits.div_ceil(8) as usize);
    let coding = match (tag, width) {
        (1, 1..=4) => Coding::Integer,
        (3, 4 | 8) => Coding::Float,
        (6, 1) => Coding::ALaw,
        (7, 1) => Coding::MuLaw,
        _ => {
            let feature = format!("WAV coding {tag} with {} bits", shape.bits);
            let finding = Finding::unsupported(Position::Whole, feature);
            return Err(finding.with_help("save the recording as PCM").into());
        }
    };
    Ok(SampleFormat {
        shape,
        coding,
        width,
    })
}

/// The frames of a data chunk that states `stated` bytes, where the file has `left`.
fn count_frames(format: SampleFormat, stated: u64, left: u64, findings: &mut Findings) -> u64 {
    let frames_in = |bytes: u64| bytes / format.frame_bytes() as u64;
    // Beyond 4 GB the size does not fit its field.
    if stated == 0 || stated >= UNKNOWN_SIZE && stated != left || left > u32::MAX.into() {
        return frames_in(left);
    }
    let frames = frames_in(stated.min(left));
    if stated > left + 1 {
        let message = format!(
            "the file ends {} bytes before its header says",
            stated - left
        );
        findings.push(Finding::warning(format.time_of(frames), message));
    }
    frames
}

/// Finds the samples of a WAV file.
pub(in crate::media::cassette) fn open_wav(
    input: &Input,
    findings: &mut Findings,
) -> Result<Box<dyn Audio>, MediaError> {
    let mut reader = input.reader()?;
    let mut offset = FILE_HEADER;
    let mut format = None;
    while offset + CHUNK_HEADER <= input.len() {
        let mut name = [0; 4];
        let mut size = [0; 4];
        reader.seek(SeekFrom::Start(offset))?;
        reader.read_exact(&mut name)?;
        reader.read_exact(&mut size)?;
        let size = u64::from(u32::from_le_bytes(size));
        let start = offset + CHUNK_HEADER;
        match (&name, format) {
            (b"fmt ", _) => format = Some(read_format(&mut reader, size)?),
            (b"data", Some(format)) => {
                return Ok(Box::new(Wav {
                    reader,
                    format,
                    data_start: start,
                    frames: count_frames(format, size, input.len() - start, findings),
                    position: 0,
                    buffer: Vec::new(),
                }));
            }
            _ => {}
        }
        offset = start + size.next_multiple_of(2);
    }
    let message = "the WAV file has no format chunk followed by a data chunk";
    Err(MediaError::refused(Position::Whole, message))
}

/// ITU-T G.711: a sign, three bits of exponent and four of mantissa.
fn expand(byte: u8, coding: Coding) -> f32 {
    let code = if coding == Coding::ALaw {
        byte ^ 0x55
    } else {
        !byte
    };
    let exponent = code >> 4 & 7;
    let mantissa = i32::from(code & 15);
    let size = match (coding, exponent) {
        (Coding::ALaw, 0) => mantissa * 16 + 8,
        (Coding::ALaw, _) => (mantissa * 8 + 132) << exponent,
        _ => ((mantissa * 8 + 132) << exponent) - 132,
    };
    (if byte & 0x80 != 0 { size } else { -size }) as f32 / 32768.0
}

/// Deals the samples out to their channels.
fn convert<const WIDTH: usize>(
    bytes: &[u8],
    planes: &mut [Vec<f32>],
    value: impl Fn([u8; WIDTH]) -> f32,
) {
    let (samples, _) = bytes.as_chunks::<WIDTH>();
    let channels = planes.len();
    for (channel, plane) in planes.iter_mut().enumerate() {
        plane.clear();
        plane.extend(
            samples
                .chunks_exact(channels)
                .map(|frame| value(frame[channel])),
        );
    }
}

impl<R: Read + Seek> Audio for Wav<R> {
    fn shape(&self) -> Shape {
        self.format.shape
    }

    fn next(
        &mut self,
        from: u64,
        planes: &mut Vec<Vec<f32>>,
        _: &mut Findings,
    ) -> Result<Option<u64>, MediaError> {
        let first = self.position.max(from);
        let frame_size = self.format.frame_bytes();
        if first >= self.frames {
            return Ok(None);
        }
        if first != self.position {
            self.reader
                .seek(SeekFrom::Start(self.data_start + first * frame_size as u64))?;
        }
        self.position = self.frames.min(first + FRAMES_A_CHUNK);
        self.buffer
            .resize((self.position - first) as usize * frame_size, 0);
        self.reader.read_exact(&mut self.buffer)?;
        planes.resize(self.format.shape.channels, Vec::new());
        let scaled = |sample: i32| sample as f32 / 2_147_483_648.0;
        // One infinite sample would silence the filters for good.
        let tamed = |sample: f32| {
            if sample.is_finite() {
                sample.clamp(-1e10, 1e10)
            } else {
                0.0
            }
        };
        let bytes = &self.buffer[..];
        match (self.format.coding, self.format.width) {
            (Coding::Integer, 1) => {
                convert(bytes, planes, |[byte]| (f32::from(byte) - 128.0) / 128.0)
            }
            (Coding::Integer, 2) => convert(bytes, planes, |pair| {
                f32::from(i16::from_le_bytes(pair)) / 32768.0
            }),
            (Coding::Integer, 3) => convert(bytes, planes, |[a, b, c]| {
                scaled(i32::from_le_bytes([0, a, b, c]))
            }),
            (Coding::Integer, _) => {
                convert(bytes, planes, |sample| scaled(i32::from_le_bytes(sample)))
            }
            (Coding::Float, 4) => {
                convert(bytes, planes, |sample| tamed(f32::from_le_bytes(sample)))
            }
            (Coding::Float, _) => convert(bytes, planes, |sample| {
                tamed(f64::from_le_bytes(sample) as f32)
            }),
            (coding, _) => convert(bytes, planes, |[byte]| expand(byte, coding)),
        }
        Ok(Some(first))
    }
}
