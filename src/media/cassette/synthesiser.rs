//! A cassette as a WAV file.

use std::io::{self, Write};

use super::decoder::PulseSink;
use super::write::play;
use crate::finding::{Findings, Position};
use crate::media::MediaError;
use crate::settings::Settings;

const RATE: u32 = 44_100;
const AMPLITUDE: i16 = 24_000;
/// What the RIFF chunk holds beside the samples.
const HEADER_REST: u32 = 36;
/// A longer pulse is a pause, of which only the start sounds. In seconds.
const LONGEST_PULSE: f64 = 0.008;
const START_OF_PAUSE: f64 = 0.001;

/// A square wave whose edges fall between samples where they must, so that timing survives the
/// sampling.
struct Synthesiser<'a> {
    out: &'a mut dyn Write,
    /// In samples.
    time: f64,
    written: u64,
    /// The area under the sample that is not yet full.
    area: f64,
    is_high: bool,
    buffer: Vec<u8>,
    failure: Option<io::Error>,
    max_samples: u64,
}

impl Synthesiser<'_> {
    fn hold(&mut self, level: f64, seconds: f64) {
        let end = self.time + seconds * f64::from(RATE);
        while (self.written + 1) as f64 <= end && self.written < self.max_samples {
            self.written += 1;
            let sample = self.area + level * (self.written as f64 - self.time);
            self.buffer
                .extend(((sample * f64::from(AMPLITUDE)) as i16).to_le_bytes());
            self.area = 0.0;
            self.time = self.written as f64;
            if self.buffer.len() >= 1 << 16 {
                self.flush();
            }
        }
        self.area += level * (end - self.time);
        self.time = end;
    }

    fn flush(&mut self) {
        if self.failure.is_none() {
            self.failure = self.out.write_all(&self.buffer).err();
        }
        self.buffer.clear();
    }
}

impl PulseSink for Synthesiser<'_> {
    /// A pause falls back to the zero line, as on a real tape.
    fn pulse(&mut self, seconds: f32) {
        let seconds = f64::from(seconds);
        let sounding = if seconds > LONGEST_PULSE {
            START_OF_PAUSE
        } else {
            seconds
        };
        self.hold(if self.is_high { 1.0 } else { -1.0 }, sounding);
        self.hold(0.0, seconds - sounding);
        self.is_high = !self.is_high;
    }
}

/// Adds up the length of a tape.
#[derive(Default)]
struct Stopwatch {
    seconds: f64,
}

impl PulseSink for Stopwatch {
    fn pulse(&mut self, seconds: f32) {
        self.seconds += f64::from(seconds);
    }
}

/// `size` is that of the RIFF chunk.
fn header(size: u32) -> Vec<u8> {
    const PCM: u16 = 1;
    const CHANNELS: u16 = 1;
    const FRAME_BYTES: u16 = 2;
    let mut header = b"RIFF".to_vec();
    header.extend(size.to_le_bytes());
    header.extend(b"WAVEfmt \x10\0\0\0");
    header.extend(PCM.to_le_bytes());
    header.extend(CHANNELS.to_le_bytes());
    header.extend(RATE.to_le_bytes());
    header.extend((RATE * u32::from(FRAME_BYTES)).to_le_bytes());
    header.extend(FRAME_BYTES.to_le_bytes());
    header.extend((8 * FRAME_BYTES).to_le_bytes());
    header.extend(b"data");
    header.extend((size - HEADER_REST).to_le_bytes());
    header
}

/// 16 bits, mono, 44.1 kHz. The tape is played twice, for the header needs its length.
pub(super) fn to_wav(
    cdt: &[u8],
    settings: &Settings,
    out: &mut dyn Write,
    findings: &mut Findings,
) -> Result<(), MediaError> {
    let seconds = play(cdt, Stopwatch::default(), settings, findings)?.seconds;
    let samples = (seconds * f64::from(RATE)) as u64 + u64::from(RATE) / 10;
    let size = u32::try_from(2 * samples + u64::from(HEADER_REST))
        .map_err(|_| MediaError::refused(Position::Whole, "the tape is too long for a WAV file"))?;
    if findings.has_errors() {
        return Ok(());
    }
    let synthesiser = Synthesiser {
        out,
        time: 0.0,
        written: 0,
        area: 0.0,
        is_high: false,
        buffer: header(size),
        failure: None,
        max_samples: samples,
    };
    let mut synthesiser = play(cdt, synthesiser, settings, &mut Findings::default())?;
    synthesiser.hold(0.0, 1.0);
    synthesiser.flush();
    synthesiser
        .failure
        .map_or(Ok(()), |failure| Err(failure.into()))
}
