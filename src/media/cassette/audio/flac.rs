//! FLAC files, decoded by Symphonia.

use std::io::{self, Read, Seek, SeekFrom};

use symphonia::core::codecs::audio::{AudioDecoder, AudioDecoderOptions};
use symphonia::core::errors::Error as FlacError;
use symphonia::core::formats::{FormatOptions, FormatReader, TrackType};
use symphonia::core::io::{MediaSourceStream, ReadOnlySource};
use symphonia::default::codecs::FlacDecoder;
use symphonia::default::formats::FlacReader;

use super::{Audio, Shape, checked};
use crate::finding::{Finding, Findings, Position};
use crate::media::{Input, MediaError};

/// The signature, and the block of stream information with its header.
const STREAM_INFO_END: usize = 42;
/// In the first byte of a metadata block.
const IS_LAST_BLOCK: u8 = 0x80;
const ID3V2_HEADER: usize = 10;

struct Flac {
    reader: FlacReader<'static>,
    decoder: FlacDecoder,
    shape: Shape,
    stated_frames: u64,
    position: u64,
}

/// Taggers put an ID3v2 block before the FLAC signature.
pub(in crate::media::cassette) fn flac_start(head: &[u8]) -> usize {
    let Some(size) = head
        .get(6..ID3V2_HEADER)
        .filter(|_| head.starts_with(b"ID3"))
    else {
        return 0;
    };
    // The size has seven bits in each byte.
    ID3V2_HEADER
        + size
            .iter()
            .fold(0, |sum, &byte| sum << 7 | usize::from(byte & 0x7F))
}

/// Taggers put an ID3v1 tag behind the last frame, which the decoder would take for a part of it.
fn end_of_frames(reader: &mut (impl Read + Seek), length: u64) -> io::Result<u64> {
    const ID3V1_BYTES: u64 = 128;
    let tag = length.saturating_sub(ID3V1_BYTES);
    let mut mark = [0; 3];
    reader.seek(SeekFrom::Start(tag))?;
    reader.read_exact(&mut mark)?;
    Ok(if &mark == b"TAG" { tag } else { length })
}

/// The file with no metadata but the stream information. The rest is of no use here, and may lie
/// about its sizes.
fn flac_stream(input: &Input) -> io::Result<impl Read + Send + Sync + use<>> {
    let mut reader = input.reader()?;
    let end = end_of_frames(&mut reader, input.len())?;
    let mut start = [0; STREAM_INFO_END];
    reader.seek(SeekFrom::Start(flac_start(input.head()) as u64))?;
    reader.read_exact(&mut start)?;
    let mut head = [start[4], 0, 0, 0];
    while head[0] & IS_LAST_BLOCK == 0 {
        reader.read_exact(&mut head)?;
        reader.seek_relative(u32::from_be_bytes([0, head[1], head[2], head[3]]).into())?;
    }
    start[4] = IS_LAST_BLOCK;
    let length = end.saturating_sub(reader.stream_position()?);
    Ok(io::Cursor::new(start).chain(reader.take(length)))
}

/// Reads the header of a FLAC file.
pub(in crate::media::cassette) fn open_flac(
    input: &Input,
    _: &mut Findings,
) -> Result<Box<dyn Audio>, MediaError> {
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
                    if self.position < self.stated_frames {
                        findings.push(self.lost("the FLAC stream breaks off"));
                    }
                    return Ok(None);
                }
            };
            let first = u64::try_from(packet.pts.get())
                .unwrap_or(0)
                .max(self.position);
            if first > self.position {
                findings.push(self.lost("FLAC frames are damaged or missing"));
            }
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
