//! Writing cassettes. Everything becomes a CDT first; WAV and CSW are that CDT played.

use std::any::Any;
use std::io::{self, Write};

use super::blocks::{BLOCK_DATA, NAME};
use super::cdt::{self, T_STATES};
use super::decoder::PulseSink;
use super::loose;
use super::player::{MAX_PULSES, Player};
use super::record::{DATA_SYNC, HEADER_SYNC, SEGMENT_DATA, Segment, TRAILER, Timing};
use super::tape::Tape;
use crate::finding::{Finding, Findings, Position};
use crate::media::cpc::file::{CpcFile, END_OF_TEXT};
use crate::media::cpc::header::{FileType, Header};
use crate::media::cpc::{intake, names};
use crate::media::{EncodeItem, MediaError, MediaOptions, Medium};
use crate::settings::{Job, Setting, Settings, Takes, number_in};

pub(super) static BAUD: Setting<u32> = Setting {
    name: "baud",
    jobs: &[Job::Write],
    takes: Takes::Word("N", |word| number_in(word, 500..=4000)),
    help: "Speed of a CPC cassette written, 500 to 4000 [default: 1000, or that of the \
           recording]",
};

pub(super) const DEFAULT_BAUD: u32 = 1000;
/// Block numbers have one byte.
pub(super) const LONGEST_FILE: usize = 255 * BLOCK_DATA;
const RATE: u32 = 44_100;
const AMPLITUDE: i16 = 24_000;
/// In milliseconds. The firmware needs seconds between blocks to print its message and restart the motor.
const RECORD_GAP: u16 = 16;
const BLOCK_GAP: u16 = 2560;

fn firmware_timing(baud: u32) -> Timing {
    Timing::firmware(2.0 / (3.0 * baud as f32))
}

pub(super) fn empty_cdt() -> Vec<u8> {
    [cdt::SIGNATURE, &[1, 20, 0x20], &1000_u16.to_le_bytes()].concat()
}

fn turbo_block(timing: Timing, bytes: &[u8], pause: u16) -> Vec<u8> {
    let t_states = |seconds: f32| (f64::from(seconds) * T_STATES).round() as u16;
    let pulses = [
        timing.leader,
        timing.sync[0],
        timing.sync[1],
        timing.zero,
        timing.one,
    ]
    .map(t_states);
    let mut block = vec![0x11];
    let leader_pulses = timing.leader_pulses.min(0xFFFF) as u16;
    block.extend(
        pulses
            .into_iter()
            .chain([leader_pulses])
            .flat_map(u16::to_le_bytes),
    );
    block.push(8);
    block.extend(pause.to_le_bytes());
    block.extend(&bytes.len().to_le_bytes()[..3]);
    block.extend(bytes);
    block
}

/// Segments are written as they are, so one that is damaged still fails its CRC.
fn firmware_record(timing: Timing, sync: u8, segments: &[Segment], pause: u16) -> Vec<u8> {
    let blank = [Segment::sealed(&[])];
    let segments = if segments.is_empty() && sync == DATA_SYNC {
        &blank
    } else {
        segments
    };
    let bytes = segments
        .iter()
        .flat_map(|segment| segment.bytes.iter().copied());
    turbo_block(
        timing,
        &[sync]
            .into_iter()
            .chain(bytes)
            .chain(TRAILER)
            .collect::<Vec<_>>(),
        pause,
    )
}

pub(super) fn append_file(cdt: &mut Vec<u8>, file: &CpcFile, baud: u32) {
    let about = file.header.unwrap_or(Header {
        file_type: FileType::ASCII,
        load: 0,
        entry: 0,
    });
    let (payload, timing) = (file.clear(), firmware_timing(baud));
    let count = payload.len().div_ceil(BLOCK_DATA).max(1);
    for index in 0..count {
        let data = &payload[index * BLOCK_DATA..payload.len().min((index + 1) * BLOCK_DATA)];
        let mut header = [0; 64];
        header
            .iter_mut()
            .zip(file.name.iter().take(NAME))
            .for_each(|(place, &byte)| *place = byte);
        let load = about.load.wrapping_add((index * BLOCK_DATA) as u16);
        Header { load, ..about }
            .write_fields(u16::try_from(payload.len()).unwrap_or(0), &mut header);
        let flag = |is_set: bool| if is_set { 0xFF } else { 0 };
        (header[16], header[17], header[23]) =
            (index as u8 + 1, flag(index + 1 == count), flag(index == 0));
        header[19..21].copy_from_slice(&(data.len() as u16).to_le_bytes());
        let segments: Vec<_> = data.chunks(SEGMENT_DATA).map(Segment::sealed).collect();
        cdt.extend(firmware_record(
            timing,
            HEADER_SYNC,
            &[Segment::sealed(&header)],
            RECORD_GAP,
        ));
        cdt.extend(firmware_record(timing, DATA_SYNC, &segments, BLOCK_GAP));
    }
}

/// A CDT keeps its own blocks. A recording is written afresh, with even pulses at its measured speed.
pub(super) fn append_tape(cdt: &mut Vec<u8>, tape: &Tape, baud: Option<u32>) {
    if let (Some(own), None) = (&tape.cdt, baud) {
        if *cdt == empty_cdt() {
            cdt.truncate(cdt::HEADER);
        }
        return cdt.extend(&own[cdt::HEADER..]);
    }
    let even = |one: f32| baud.map_or(Timing::firmware(one), firmware_timing);
    let mut timed = Vec::new();
    for block in tape.files.iter().flat_map(|(file, _)| &file.blocks) {
        let header = firmware_record(
            even(block.one),
            HEADER_SYNC,
            std::slice::from_ref(&block.header),
            RECORD_GAP,
        );
        timed.push((
            block.start,
            [
                header,
                firmware_record(even(block.one), block.data_sync, &block.data, BLOCK_GAP),
            ]
            .concat(),
        ));
    }
    for (index, record) in tape.loose.iter().enumerate() {
        let gap = tape
            .loose
            .get(index + 1)
            .map_or(f64::MAX, |next| (next.start - record.span.end) * 1000.0);
        let pause = gap.clamp(1.0, 2.0 * f64::from(BLOCK_GAP)) as u16;
        timed.push(
            match record.sync().filter(|_| loose::is_firmware_record(record)) {
                Some(sync) => (
                    record.start,
                    firmware_record(even(record.timing.one), sync, record.body(), pause),
                ),
                None => (
                    record.start,
                    turbo_block(record.timing, &record.bytes, pause),
                ),
            },
        );
    }
    timed.sort_by(|a, b| a.0.total_cmp(&b.0));
    cdt.extend(timed.into_iter().flat_map(|(_, blocks)| blocks));
}

fn check_file(file: &mut CpcFile, findings: &mut Findings) -> Result<(), MediaError> {
    let name = names::shown(&file.name);
    if file.payload.len() > LONGEST_FILE {
        return Err(
            Finding::error(Position::Whole, "a cassette file has at most 255 blocks")
                .in_file(name)
                .into(),
        );
    }
    if file.name.len() > NAME {
        let message = format!(
            "on the cassette it is called {}",
            names::shown(&file.name[..NAME])
        );
        findings.push(Finding::warning(Position::Whole, message).in_file(&name));
    }
    if file.header.is_none() && file.payload.contains(&END_OF_TEXT) {
        let message = "it has no header and goes onto the cassette as ASCII, with its padding";
        findings.push(Finding::note(Position::Whole, message).in_file(name));
    }
    Ok(())
}

pub(super) fn to_cdt(
    items: &[EncodeItem],
    options: &MediaOptions,
    findings: &mut Findings,
) -> Result<Vec<u8>, MediaError> {
    let baud = options.settings.get(&BAUD).copied();
    let mut cdt = empty_cdt();
    for item in items {
        let tape = (&*item.medium as &dyn Any).downcast_ref::<Tape>();
        if let Some(tape) = tape.filter(|_| !options.settings.has(&intake::FILE_TYPE)) {
            findings.extend(
                tape.findings()
                    .into_vec()
                    .into_iter()
                    .map(|finding| finding.in_file(item.input.name())),
            );
            for member in tape.members().unwrap_or_default() {
                findings.extend(
                    member
                        .findings
                        .iter()
                        .map(|finding| finding.clone().in_file(&member.name)),
                );
            }
            append_tape(&mut cdt, tape, baud);
            continue;
        }
        for mut file in intake::files(item, items.len(), options, findings)? {
            check_file(&mut file, findings)?;
            append_file(&mut cdt, &file, baud.unwrap_or(DEFAULT_BAUD));
        }
    }
    Ok(cdt)
}

pub(super) fn play<S: PulseSink>(
    cdt: &[u8],
    sink: S,
    settings: &Settings,
    findings: &mut Findings,
) -> Result<S, MediaError> {
    let mut player = Player::new(sink, settings.limit(&MAX_PULSES));
    player.play(&cdt::blocks(cdt, &mut Findings::default())?, findings);
    Ok(player.into_sink())
}

/// A square wave whose edges fall between samples where they must, so that timing survives the sampling.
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
    most_samples: u64,
}

impl Synthesiser<'_> {
    fn hold(&mut self, level: f64, seconds: f64) {
        let end = self.time + seconds * f64::from(RATE);
        while (self.written + 1) as f64 <= end && self.written < self.most_samples {
            self.written += 1;
            let sample = self.area + level * (self.written as f64 - self.time);
            self.buffer
                .extend(((sample * f64::from(AMPLITUDE)) as i16).to_le_bytes());
            (self.area, self.time) = (0.0, self.written as f64);
            if self.buffer.len() >= 1 << 16 {
                self.flush();
            }
        }
        (self.area, self.time) = (self.area + level * (end - self.time), end);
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
        let sounding = if seconds > 0.008 { 0.001 } else { seconds };
        self.hold(if self.is_high { 1.0 } else { -1.0 }, sounding);
        self.hold(0.0, seconds - sounding);
        self.is_high = !self.is_high;
    }
}

impl PulseSink for f64 {
    fn pulse(&mut self, seconds: f32) {
        *self += f64::from(seconds);
    }
}

/// 16 bits, mono, 44.1 kHz. The tape is played twice, for the header needs its length.
pub(super) fn to_wav(
    cdt: &[u8],
    settings: &Settings,
    out: &mut dyn Write,
    findings: &mut Findings,
) -> Result<(), MediaError> {
    let samples =
        (play(cdt, 0.0, settings, findings)? * f64::from(RATE)) as u64 + u64::from(RATE) / 10;
    let size = u32::try_from(2 * samples + 36)
        .map_err(|_| MediaError::refused(Position::Whole, "the tape is too long for a WAV file"))?;
    if findings.has_errors() {
        return Ok(());
    }
    let words = |words: &[u32]| {
        words
            .iter()
            .flat_map(|word| word.to_le_bytes())
            .collect::<Vec<u8>>()
    };
    // The pairs of 16-bit fields are PCM and 1 channel, then 2 bytes a frame and 16 bits.
    let format = words(&[16, 0x0001_0001, RATE, 2 * RATE, 0x0010_0002]);
    let buffer = [
        b"RIFF",
        &words(&[size])[..],
        b"WAVEfmt ",
        &format,
        b"data",
        &words(&[size - 36]),
    ]
    .concat();
    let synthesiser = Synthesiser {
        out,
        time: 0.0,
        written: 0,
        area: 0.0,
        is_high: false,
        buffer,
        failure: None,
        most_samples: samples,
    };
    let mut synthesiser = play(cdt, synthesiser, settings, &mut Findings::default())?;
    synthesiser.hold(0.0, 1.0);
    synthesiser.flush();
    synthesiser
        .failure
        .map_or(Ok(()), |failure| Err(failure.into()))
}
