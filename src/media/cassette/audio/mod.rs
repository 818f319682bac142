//! WAV and FLAC as a stream of samples.
//!
//! WAV is walked here because recorders leave its sizes at 0 or too large, which the crates refuse.

use std::io::{self, Read, Seek, SeekFrom};

use symphonia::core::codecs::audio::{AudioDecoder, AudioDecoderOptions};
use symphonia::core::errors::Error as FlacError;
use symphonia::core::formats::{FormatOptions, FormatReader, TrackType};
use symphonia::core::io::{MediaSourceStream, ReadOnlySource};
use symphonia::default::codecs::FlacDecoder;
use symphonia::default::formats::FlacReader;

use crate::finding::{Finding, Findings, Position};
use crate::media::cpc::{number_at, word_at};
use crate::media::{Input, MediaError};

const FRAMES_A_CHUNK: u64 = 4096;
const MOST_CHANNELS: usize = 32;

#[derive(Clone, Copy)]
pub(super) struct Shape {
    pub rate: u32,
    pub channels: usize,
    pub bits: u32,
}

pub(super) trait Audio {
    fn shape(&self) -> Shape;

    /// Fills one plane for each channel with the next frames that reach `from` or beyond. Gives the first's number.
    fn next(
        &mut self,
        from: u64,
        planes: &mut Vec<Vec<f32>>,
        findings: &mut Findings,
    ) -> Result<Option<u64>, MediaError>;
}

pub(super) type Opener = fn(&Input, &mut Findings) -> Result<Box<dyn Audio>, MediaError>;

fn checked(shape: Shape) -> Result<Shape, MediaError> {
    if shape.rate == 0 || shape.channels == 0 {
        return Err(MediaError::refused(
            Position::Whole,
            "the header states no channels or no sample rate",
        ));
    }
    if !(1000..=1_536_000).contains(&shape.rate) || !(1..=MOST_CHANNELS).contains(&shape.channels) {
        let feature = format!(
            "recordings of {} channels at {} Hz",
            shape.channels, shape.rate
        );
        return Err(MediaError::unsupported(feature));
    }
    Ok(shape)
}

#[derive(Clone, Copy, PartialEq)]
enum Coding {
    Integer,
    Float,
    ALaw,
    MuLaw,
}

struct Wav<R> {
    reader: R,
    shape: Shape,
    coding: Coding,
    /// Bytes a sample.
    width: usize,
    data_start: u64,
    frames: u64,
    position: u64,
    buffer: Vec<u8>,
}

fn read_format(chunk: &[u8]) -> Result<(Shape, Coding, usize), MediaError> {
    let (channels, bits) = (usize::from(word_at(chunk, 2)), word_at(chunk, 14));
    let shape = checked(Shape {
        rate: number_at(chunk, 4, 4) as u32,
        channels,
        bits: bits.into(),
    })?;
    let width = (usize::from(word_at(chunk, 12)) / channels).max(usize::from(bits).div_ceil(8));
    let tag = word_at(chunk, if word_at(chunk, 0) == 0xFFFE { 24 } else { 0 });
    let coding = match (tag, width) {
        (1, 1..=4) => Coding::Integer,
        (3, 4 | 8) => Coding::Float,
        (6, 1) => Coding::ALaw,
        (7, 1) => Coding::MuLaw,
        _ => {
            let finding = Finding::unsupported(
                Position::Whole,
                format!("WAV coding {tag} with {bits} bits"),
            );
            return Err(finding.with_help("save the recording as PCM").into());
        }
    };
    Ok((shape, coding, width))
}

pub(super) fn open_wav(
    input: &Input,
    findings: &mut Findings,
) -> Result<Box<dyn Audio>, MediaError> {
    let (mut reader, mut offset, mut format) = (input.reader()?, 12, None);
    reader.seek(SeekFrom::Start(offset))?;
    while offset + 8 <= input.len() {
        let mut head = [0; 8];
        reader.read_exact(&mut head)?;
        let (stated, left) = (number_at(&head, 4, 4) as u64, input.len() - offset - 8);
        if let (b"data", Some((shape, coding, width))) = (&head[..4], format) {
            // Streaming writers cannot know the size, and beyond 4 GB it does not fit.
            let is_unknown =
                stated == 0 || stated >= 0x7FFF_0000 && stated != left || left > u32::MAX.into();
            let shape: Shape = shape;
            let frames =
                if is_unknown { left } else { stated.min(left) } / (width * shape.channels) as u64;
            if stated > left + 1 && !is_unknown {
                let message = format!(
                    "the file ends {} bytes before its header says",
                    stated - left
                );
                findings.push(Finding::warning(
                    Position::Seconds(frames as f64 / f64::from(shape.rate)),
                    message,
                ));
            }
            let (data_start, buffer) = (offset + 8, Vec::new());
            return Ok(Box::new(Wav {
                reader,
                shape,
                coding,
                width,
                data_start,
                frames,
                position: 0,
                buffer,
            }));
        }
        let mut chunk = Vec::new();
        if head.starts_with(b"fmt ") {
            (&mut reader).take(stated.min(40)).read_to_end(&mut chunk)?;
            format = Some(read_format(&chunk)?);
        }
        offset += 8 + stated.next_multiple_of(2);
        reader.seek_relative(stated.next_multiple_of(2) as i64 - chunk.len() as i64)?;
    }
    Err(MediaError::refused(
        Position::Whole,
        "the WAV file has no format chunk followed by a data chunk",
    ))
}

/// ITU-T G.711: a sign, three bits of exponent and four of mantissa.
fn expand(byte: u8, coding: Coding) -> f32 {
    let code = if coding == Coding::ALaw {
        byte ^ 0x55
    } else {
        !byte
    };
    let (exponent, mantissa) = (code >> 4 & 7, i32::from(code & 15));
    let size = match (coding, exponent) {
        (Coding::ALaw, 0) => mantissa * 16 + 8,
        (Coding::ALaw, _) => (mantissa * 8 + 132) << exponent,
        _ => ((mantissa * 8 + 132) << exponent) - 132,
    };
    (if byte & 0x80 != 0 { size } else { -size }) as f32 / 32768.0
}

fn convert<const WIDTH: usize>(
    bytes: &[u8],
    planes: &mut [Vec<f32>],
    value: impl Fn([u8; WIDTH]) -> f32,
) {
    let (samples, channels) = (bytes.as_chunks::<WIDTH>().0, planes.len());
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
        self.shape
    }

    fn next(
        &mut self,
        from: u64,
        planes: &mut Vec<Vec<f32>>,
        _: &mut Findings,
    ) -> Result<Option<u64>, MediaError> {
        let (first, frame_size) = (self.position.max(from), self.width * self.shape.channels);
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
        planes.resize(self.shape.channels, Vec::new());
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
        match (self.coding, self.width) {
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

struct Flac {
    reader: FlacReader<'static>,
    decoder: FlacDecoder,
    shape: Shape,
    stated_frames: u64,
    position: u64,
}

/// Taggers put an ID3v2 block before the FLAC signature.
pub(super) fn flac_start(head: &[u8]) -> usize {
    let size = head.get(6..10).filter(|_| head.starts_with(b"ID3"));
    size.map_or(0, |size| {
        10 + size
            .iter()
            .fold(0, |sum, &byte| sum << 7 | usize::from(byte & 0x7F))
    })
}

/// The signature and the stream information alone: the other metadata is of no use and may lie about its sizes.
fn flac_stream(input: &Input) -> io::Result<impl Read + Send + Sync + use<>> {
    let (mut reader, mut start) = (input.reader()?, [0; 42]);
    reader.seek(SeekFrom::Start(flac_start(input.head()) as u64))?;
    reader.read_exact(&mut start)?;
    let mut head = [start[4], 0, 0, 0];
    while head[0] & 0x80 == 0 {
        reader.read_exact(&mut head)?;
        reader.seek_relative(u32::from_be_bytes([0, head[1], head[2], head[3]]).into())?;
    }
    start[4] = 0x80;
    Ok(io::Cursor::new(start).chain(reader))
}

pub(super) fn open_flac(input: &Input, _: &mut Findings) -> Result<Box<dyn Audio>, MediaError> {
    let broken = |cause: &dyn ToString| {
        MediaError::refused(
            Position::Whole,
            format!("the FLAC header cannot be read: {}", cause.to_string()),
        )
    };
    let source = ReadOnlySource::new(flac_stream(input).map_err(|error| broken(&error))?);
    let stream = MediaSourceStream::new(Box::new(source), Default::default());
    let reader =
        FlacReader::try_new(stream, FormatOptions::default()).map_err(|error| broken(&error))?;
    let track = reader
        .default_track(TrackType::Audio)
        .ok_or_else(|| broken(&"no audio"))?;
    let parameters = track
        .codec_params
        .as_ref()
        .and_then(|codec| codec.audio())
        .ok_or_else(|| broken(&"no audio"))?;
    let decoder = FlacDecoder::try_new(parameters, &AudioDecoderOptions::default())
        .map_err(|error| broken(&error))?;
    let known = decoder.codec_params();
    let channels = known
        .channels
        .as_ref()
        .map_or(0, |channels| channels.count());
    let shape = Shape {
        rate: known.sample_rate.unwrap_or(0),
        channels,
        bits: known.bits_per_sample.unwrap_or(0),
    };
    let stated_frames = track.num_frames.unwrap_or(0);
    Ok(Box::new(Flac {
        shape: checked(shape)?,
        reader,
        decoder,
        stated_frames,
        position: 0,
    }))
}

impl Flac {
    fn lost(&self, message: &str) -> Finding {
        Finding::error(
            Position::Seconds(self.position as f64 / f64::from(self.shape.rate)),
            message,
        )
    }
}

impl Audio for Flac {
    fn shape(&self) -> Shape {
        self.shape
    }

    fn next(
        &mut self,
        from: u64,
        planes: &mut Vec<Vec<f32>>,
        findings: &mut Findings,
    ) -> Result<Option<u64>, MediaError> {
        loop {
            let packet = match self.reader.next_packet() {
                Ok(Some(packet)) => packet,
                Err(FlacError::IoError(error)) if error.kind() != io::ErrorKind::UnexpectedEof => {
                    return Err(error.into());
                }
                _ => {
                    findings.extend(
                        (self.position < self.stated_frames)
                            .then(|| self.lost("the FLAC stream breaks off")),
                    );
                    return Ok(None);
                }
            };
            let first = u64::try_from(packet.pts.get())
                .unwrap_or(0)
                .max(self.position);
            findings.extend(
                (first > self.position).then(|| self.lost("FLAC frames are damaged or missing")),
            );
            self.position = first;
            let end = first + packet.dur.get();
            if end > from {
                match self.decoder.decode(&packet) {
                    Ok(samples) => {
                        samples.copy_to_vecs_planar(planes);
                        self.position = end;
                        return Ok(Some(first));
                    }
                    Err(_) => findings.push(self.lost("a FLAC frame cannot be decoded")),
                }
            }
            self.position = end;
        }
    }
}
