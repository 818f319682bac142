//! Compressed Square Wave: pulse lengths in samples, plain or inside one zlib stream.

use std::io::{BufReader, Read};

use super::decoder::{Decoder, PulseSink};
use super::player::{self, MAX_PULSES};
use super::record::Record;
use crate::finding::{Finding, Findings, Position};
use crate::media::cpc::number_at;
use crate::media::{Input, MediaError};
use crate::settings::Settings;

pub(super) const SIGNATURE: &[u8] = b"Compressed Square Wave\x1A";
const WRITTEN_RATE: u32 = 44_100;

/// Hands each pulse to `take`, in seconds, until that returns false. An `Err` says what is wrong with the stream.
pub(super) fn play(
    data: impl Read,
    rate: usize,
    compression: u8,
    mut take: impl FnMut(f64) -> bool,
) -> Result<(), String> {
    let plain: Box<dyn Read> = match compression {
        _ if rate == 0 => return Err("the sample rate is 0".to_owned()),
        1 => Box::new(data),
        _ => Box::new(flate2::read::ZlibDecoder::new(data)),
    };
    let mut bytes = BufReader::new(plain)
        .bytes()
        .map(|byte| byte.map_err(|error| format!("the pulses are damaged: {error}")));
    while let Some(byte) = bytes.next() {
        let mut samples = u32::from(byte?);
        if samples == 0 {
            for shift in [0, 8, 16, 24] {
                samples |=
                    u32::from(bytes.next().ok_or("the pulses end inside a long one")??) << shift;
            }
        }
        if !take(f64::from(samples) / rate as f64) {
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
    let head = input.head();
    let (rate, compression, start, stated) =
        match head.get(0x17).filter(|_| head.starts_with(SIGNATURE)) {
            Some(1) if head.len() >= 0x20 => (number_at(head, 0x19, 2), head[0x1B], 0x20, 0),
            Some(2) if head.len() >= 0x34 => (
                number_at(head, 0x19, 4),
                head[0x21],
                0x34 + u64::from(head[0x23]),
                number_at(head, 0x1D, 4) as u64,
            ),
            _ => {
                return Err(MediaError::refused(
                    Position::Offset(0),
                    "no whole CSW header of version 1 or 2",
                ));
            }
        };
    if !matches!(compression, 1 | 2) {
        return Err(MediaError::unsupported(format!(
            "CSW compression {compression}"
        )));
    }
    let mut data = input.reader()?;
    data.seek(std::io::SeekFrom::Start(start))?;
    let limit = settings.limit(&MAX_PULSES);
    let (mut count, mut time) = (0, 0.0);
    let played = play(data, rate, compression, |seconds| {
        sink.pulse(seconds as f32);
        (count, time) = (count + 1, time + seconds);
        count <= limit
    });
    let here = Position::Seconds(time);
    match played {
        Err(message) => findings.push(Finding::error(here, message)),
        Ok(()) if count > limit => findings.push(player::too_long(time)),
        // Writers miscount by a few.
        Ok(()) if count + 64 < stated => findings.push(Finding::warning(
            here,
            format!("only {count} of {stated} pulses are there"),
        )),
        Ok(()) => {}
    }
    Ok(time)
}

/// The records, and the length in seconds.
pub(super) fn read(
    input: &Input,
    settings: &Settings,
    findings: &mut Findings,
) -> Result<(Vec<Record>, f64), MediaError> {
    let mut decoder = Decoder::starting_at(0.0);
    let seconds = play_file(input, &mut decoder, settings, findings)?;
    Ok((decoder.finish(), seconds))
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
        (self.samples, self.count) = (self.samples + length, self.count.saturating_add(1));
        match u8::try_from(length) {
            Ok(short) => self.data.push(short),
            Err(_) => self.data.extend(
                [0].into_iter()
                    .chain(u32::try_from(length).unwrap_or(u32::MAX).to_le_bytes()),
            ),
        }
    }
}

impl Writer {
    pub fn finish(self) -> Vec<u8> {
        let (rate, count) = (WRITTEN_RATE.to_le_bytes(), self.count.to_le_bytes());
        [
            SIGNATURE,
            &[2, 0],
            &rate,
            &count,
            &[1, 0, 0],
            b"Lochwerk\0\0\0\0\0\0\0\0",
            &self.data,
        ]
        .concat()
    }
}
