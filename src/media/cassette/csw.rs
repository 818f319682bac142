//! Compressed Square Wave: pulse lengths in samples, plain or inside one zlib stream.

use std::io::{BufReader, Read};

use nom::Parser;
use nom::bytes::complete::{tag, take};
use nom::combinator::{fail, success};
use nom::number::complete::{le_u8, le_u16, le_u32};

use super::activity::{self, WatchedDecoder};
use super::decoder::PulseSink;
use super::player::{self, MAX_PULSES};
use super::record::Record;
use crate::finding::{Finding, Findings, Position};

use crate::media::{Input, MediaError};
use crate::settings::Settings;

pub(super) const SIGNATURE: &[u8] = b"Compressed Square Wave\x1A";
const WRITTEN_RATE: u32 = 44_100;

const PLAIN: u8 = 1;
const ZLIB: u8 = 2;
/// Writers miscount their pulses by up to so many.
const MAX_MISCOUNT: u64 = 64;

struct Header {
    rate: u32,
    /// Only version 2 states them.
    pulses: u32,
    compression: u8,
    /// Where the pulses begin.
    length: usize,
}

fn header(file: &[u8]) -> nom::IResult<&[u8], Header, ()> {
    let (input, (_, version, _minor)) = (tag(SIGNATURE), le_u8, le_u8).parse(file)?;
    let (input, (rate, pulses)) = match version {
        1 => (le_u16.map(u32::from), success(0)).parse(input)?,
        2 => (le_u32, le_u32).parse(input)?,
        _ => return fail().parse(input),
    };
    let (input, (compression, _flags, extension)) = (le_u8, le_u8, le_u8).parse(input)?;
    // Version 2 goes on with the name of the writer, and then the extension.
    let (input, _) = take(if version == 1 { 2_usize } else { 16 }).parse(input)?;
    let extension = if version == 1 {
        0
    } else {
        usize::from(extension)
    };
    let length = file.len() - input.len() + extension;
    Ok((
        input,
        Header {
            rate,
            pulses,
            compression,
            length,
        },
    ))
}

/// Hands each pulse to `take`, in seconds, until that returns false. An `Err` says what is wrong
/// with the stream.
pub(super) fn play(
    data: impl Read,
    rate: u32,
    compression: u8,
    mut take: impl FnMut(f64) -> bool,
) -> Result<(), String> {
    if rate == 0 {
        return Err("the sample rate is 0".to_owned());
    }
    let plain: Box<dyn Read> = match compression {
        PLAIN => Box::new(data),
        _ => Box::new(flate2::read::ZlibDecoder::new(data)),
    };
    let mut bytes = BufReader::new(plain)
        .bytes()
        .map(|byte| byte.map_err(|error| format!("the pulses are damaged: {error}")));
    while let Some(byte) = bytes.next() {
        let mut samples = u32::from(byte?);
        // A zero announces a length of four bytes.
        if samples == 0 {
            for shift in [0, 8, 16, 24] {
                samples |=
                    u32::from(bytes.next().ok_or("the pulses end inside a long one")??) << shift;
            }
        }
        if !take(f64::from(samples) / f64::from(rate)) {
            break;
        }
    }
    Ok(())
}

/// Plays a CSW file into `sink`, and returns its length in seconds.
pub(super) fn play_file(
    input: &Input,
    sink: &mut impl PulseSink,
    settings: &Settings,
    findings: &mut Findings,
) -> Result<f64, MediaError> {
    let (_, header) = header(input.head()).map_err(|_| {
        MediaError::refused(Position::Offset(0), "no whole CSW header of version 1 or 2")
    })?;
    if !matches!(header.compression, PLAIN | ZLIB) {
        let feature = format!("CSW compression {}", header.compression);
        return Err(MediaError::unsupported(feature));
    }
    let mut data = input.reader()?;
    data.seek(std::io::SeekFrom::Start(header.length as u64))?;
    let limit = settings.limit(&MAX_PULSES);
    let mut count = 0;
    let mut time = 0.0;
    let played = play(data, header.rate, header.compression, |seconds| {
        sink.pulse(seconds as f32);
        count += 1;
        time += seconds;
        count <= limit
    });
    let here = Position::Seconds(time);
    if let Err(message) = played {
        findings.push(Finding::error(here, message));
    } else if count > limit {
        findings.push(player::too_long(time));
    } else if count + MAX_MISCOUNT < u64::from(header.pulses) {
        let message = format!("only {count} of {} pulses are there", header.pulses);
        findings.push(Finding::warning(here, message));
    }
    Ok(time)
}

/// The records, and the length in seconds.
pub(super) fn read(
    input: &Input,
    settings: &Settings,
    findings: &mut Findings,
) -> Result<(Vec<Record>, f64), MediaError> {
    let mut watched = WatchedDecoder::new();
    let seconds = play_file(input, &mut watched, settings, findings)?;
    let records = watched.decoder.finish();
    for part in activity::unread(&watched.stretches, &records) {
        activity::report(&part, None, findings);
    }
    Ok((records, seconds))
}

/// Collects pulses as a CSW file of version 2.
#[derive(Default)]
pub(super) struct Writer {
    data: Vec<u8>,
    count: u32,
    time: f64,
    samples: u64,
}

impl PulseSink for Writer {
    fn pulse(&mut self, seconds: f32) {
        self.time += f64::from(seconds);
        let length = ((self.time * f64::from(WRITTEN_RATE)).round() as u64)
            .saturating_sub(self.samples)
            .max(1);
        self.samples += length;
        self.count = self.count.saturating_add(1);
        if let Ok(short) = u8::try_from(length) {
            self.data.push(short);
        } else {
            self.data.push(0);
            self.data
                .extend(u32::try_from(length).unwrap_or(u32::MAX).to_le_bytes());
        }
    }
}

impl Writer {
    /// The whole file.
    pub fn finish(self) -> Vec<u8> {
        let mut file = SIGNATURE.to_vec();
        file.extend([2, 0]);
        file.extend(WRITTEN_RATE.to_le_bytes());
        file.extend(self.count.to_le_bytes());
        file.extend([PLAIN, 0, 0]);
        file.extend(b"Lochwerk\0\0\0\0\0\0\0\0");
        file.extend(self.data);
        file
    }
}
