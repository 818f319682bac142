//! Writing cassettes. Everything becomes a CDT first; WAV and CSW are that CDT played.

use std::any::Any;

use super::blocks::{BLOCK_DATA, Block, IS_FIRST_AT, IS_LAST_AT, LENGTH_AT, NAME, NUMBER_AT};
use super::cdt::{self, T_STATES};
use super::decoder::PulseSink;
use super::loose;
use super::player::{MAX_PULSES, Player};
use super::record::{DATA_SYNC, HEADER_SYNC, Record, SEGMENT_DATA, Segment, TRAILER, Timing};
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

/// In milliseconds. The firmware needs seconds between blocks to print its message and restart
/// the motor.
const RECORD_GAP: u16 = 16;
const BLOCK_GAP: u16 = 2560;

fn firmware_timing(baud: u32) -> Timing {
    Timing::firmware(2.0 / (3.0 * baud as f32))
}

/// The header of version 1.20, and a pause of one second.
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
    let mut bytes = vec![sync];
    for segment in segments {
        bytes.extend(&segment.bytes);
    }
    bytes.extend(TRAILER);
    turbo_block(timing, &bytes, pause)
}

/// The header of the block at `index`, which holds `length` bytes of the file.
fn block_header(file: &CpcFile, index: usize, length: usize) -> Segment {
    let mut about = file.header.unwrap_or(Header {
        file_type: FileType::ASCII,
        load: 0,
        entry: 0,
    });
    let start = index * BLOCK_DATA;
    about.load = about.load.wrapping_add(start as u16);
    let flag = |is_set: bool| if is_set { 0xFF } else { 0 };

    let mut header = [0; 64];
    let name = &file.name[..file.name.len().min(NAME)];
    header[..name.len()].copy_from_slice(name);
    about.write_fields(u16::try_from(file.payload.len()).unwrap_or(0), &mut header);
    header[NUMBER_AT] = index as u8 + 1;
    header[IS_LAST_AT] = flag(start + length == file.payload.len());
    header[IS_FIRST_AT] = flag(index == 0);
    header[LENGTH_AT..][..2].copy_from_slice(&(length as u16).to_le_bytes());
    Segment::sealed(&header)
}

/// Adds a file to a CDT as the firmware would write it.
pub(super) fn append_file(cdt: &mut Vec<u8>, file: &CpcFile, baud: u32) {
    let payload = file.clear();
    let timing = firmware_timing(baud);
    let count = payload.len().div_ceil(BLOCK_DATA).max(1);
    for index in 0..count {
        let data = &payload[index * BLOCK_DATA..payload.len().min((index + 1) * BLOCK_DATA)];
        let header = block_header(file, index, data.len());
        let segments: Vec<_> = data.chunks(SEGMENT_DATA).map(Segment::sealed).collect();
        cdt.extend(firmware_record(timing, HEADER_SYNC, &[header], RECORD_GAP));
        cdt.extend(firmware_record(timing, DATA_SYNC, &segments, BLOCK_GAP));
    }
}

/// Even pulses at the user's speed, or at that of a one bit's pulse as it was heard.
fn even_timing(one: f32, baud: Option<u32>) -> Timing {
    baud.map_or(Timing::firmware(one), firmware_timing)
}

fn rewritten_block(block: &Block, baud: Option<u32>) -> Vec<u8> {
    let timing = even_timing(block.one, baud);
    let header = std::slice::from_ref(&block.header);
    let mut bytes = firmware_record(timing, HEADER_SYNC, header, RECORD_GAP);
    bytes.extend(firmware_record(
        timing,
        block.data_sync,
        &block.data,
        BLOCK_GAP,
    ));
    bytes
}

/// The pause before the `next` loose record is kept, since a custom loader may count on it.
fn rewritten_record(record: &Record, next: Option<&Record>, baud: Option<u32>) -> Vec<u8> {
    let gap = next.map_or(f64::MAX, |next| (next.start - record.span.end) * 1000.0);
    let pause = gap.clamp(1.0, 2.0 * f64::from(BLOCK_GAP)) as u16;
    match record.sync() {
        Some(sync) if loose::is_firmware_record(record) => firmware_record(
            even_timing(record.timing.one, baud),
            sync,
            record.body(),
            pause,
        ),
        _ => turbo_block(record.timing, &record.bytes, pause),
    }
}

/// A CDT keeps its own blocks. A recording is written afresh.
pub(super) fn append_tape(cdt: &mut Vec<u8>, tape: &Tape, baud: Option<u32>) {
    if let (Some(own), None) = (&tape.cdt, baud) {
        if *cdt == empty_cdt() {
            cdt.truncate(cdt::HEADER);
        }
        cdt.extend(&own[cdt::HEADER..]);
        return;
    }
    let mut timed = Vec::new();
    for block in tape.files.iter().flat_map(|(file, _)| &file.blocks) {
        timed.push((block.start, rewritten_block(block, baud)));
    }
    for (index, record) in tape.loose.iter().enumerate() {
        let next = tape.loose.get(index + 1);
        timed.push((record.start, rewritten_record(record, next, baud)));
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

/// The cassette that the items make.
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

/// Plays a CDT into `sink`.
pub(super) fn play<S: PulseSink>(
    cdt: &[u8],
    sink: S,
    settings: &Settings,
    findings: &mut Findings,
) -> Result<S, MediaError> {
    let mut player = Player::new(sink, settings.limit(&MAX_PULSES));
    player.play(&cdt::blocks(cdt, &mut Findings::default())?, findings);
    let (sink, _) = player.finish();
    Ok(sink)
}
