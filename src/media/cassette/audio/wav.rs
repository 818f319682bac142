//! WAV files: a chain of chunks, each with four letters and a 32-bit size.
//!
//! They are walked here because recorders leave the sizes at 0 or too large, which the crates
//! refuse.

use std::io::{self, Read, Seek, SeekFrom};

use nom::Parser;
use nom::bytes::complete::take;
use nom::number::complete::{le_u16, le_u32};

use super::{Audio, Shape, checked};
use crate::finding::{Finding, Findings, Position};
use crate::media::bytes::number_at;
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

/// So many bytes behind the samples are not worth a look.
const MAX_PADDING: u64 = 512;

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

/// Whether a chunk begins at `offset`: four printable letters, and a size that the file can hold.
fn is_chunk_at(reader: &mut (impl Read + Seek), offset: u64, length: u64) -> io::Result<bool> {
    let (name, size) = chunk_header(reader, offset)?;
    let is_name = name.iter().all(|byte| (b' '..=b'~').contains(byte));
    Ok(is_name && offset + size <= length || name.starts_with(b"TAG") || name.starts_with(b"ID3"))
}

fn chunk_header(reader: &mut (impl Read + Seek), offset: u64) -> io::Result<([u8; 4], u64)> {
    let mut name = [0; 4];
    let mut size = [0; 4];
    reader.seek(SeekFrom::Start(offset))?;
    reader.read_exact(&mut name)?;
    reader.read_exact(&mut size)?;
    Ok((name, u32::from_le_bytes(size).into()))
}

/// The size of the samples, as the `ds64` chunk of an RF64 file states it behind that of the file.
fn read_long_size(reader: &mut impl Read) -> io::Result<Option<u64>> {
    let mut sizes = Vec::new();
    reader.take(16).read_to_end(&mut sizes)?;
    Ok(number_at(&sizes, 8, 8).filter(|&size| size != 0 && size < 1 << 60))
}

/// The bytes of the samples, which begin at `start`. `stated` is `None` if the writer gave no size.
fn data_length(
    input: &Input,
    format: SampleFormat,
    start: u64,
    stated: Option<u64>,
    findings: &mut Findings,
) -> io::Result<u64> {
    let left = input.len() - start;
    let Some(stated) = stated else {
        return Ok(left);
    };
    let end = format.time_of(stated.min(left) / format.frame_bytes() as u64);
    if stated > left + 1 {
        let message = format!(
            "the file ends {} bytes before its header says",
            stated - left
        );
        findings.push(Finding::warning(end, message));
    }
    let next = start + stated.next_multiple_of(2);
    if next + MAX_PADDING < input.len() && !is_chunk_at(&mut input.reader()?, next, input.len())? {
        let message =
            "the header says that the recording ends here, but the file goes on; all is read";
        findings.push(Finding::warning(end, message));
        return Ok(left);
    }
    Ok(stated.min(left))
}

/// Finds the samples of a WAV file.
pub(in crate::media::cassette) fn open_wav(
    input: &Input,
    findings: &mut Findings,
) -> Result<Box<dyn Audio>, MediaError> {
    let mut reader = input.reader()?;
    let mut offset = FILE_HEADER;
    let mut format = None;
    let mut long_size = None;
    while offset + CHUNK_HEADER <= input.len() {
        let (name, size) = chunk_header(&mut reader, offset)?;
        let start = offset + CHUNK_HEADER;
        match (&name, format) {
            (b"fmt ", _) => format = Some(read_format(&mut reader, size)?),
            (b"ds64", _) => long_size = read_long_size(&mut reader)?,
            (b"data", Some(format)) => {
                // Beyond 4 GB the size does not fit its field.
                let left = input.len() - start;
                let is_stated = size == left
                    || (1..UNKNOWN_SIZE).contains(&size) && left <= u64::from(u32::MAX);
                let stated = if is_stated { Some(size) } else { long_size };
                let length = data_length(input, format, start, stated, findings)?;
                return Ok(Box::new(Wav {
                    reader,
                    format,
                    data_start: start,
                    frames: length / format.frame_bytes() as u64,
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
