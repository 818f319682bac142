//! Where a tape has signal, so that none of it is passed over without a word.

use std::ops::Range;

use super::decoder::{Decoder, PulseSink};
use super::record::Record;
use super::tape::clock_time;
use crate::finding::{Finding, Findings, Position};

// All in seconds.
/// A longer pulse is a pause.
const LONGEST_PULSE: f32 = 0.02;
/// Less signal is a click or a trailer.
const SHORTEST_SIGNAL: f64 = 0.3;
/// In audio, less may be a thump of the recorder.
const SHORTEST_SOUND: f64 = 2.0;
/// A record knows only the end of its leader, which may begin so much earlier.
const LONGEST_LEADER: f64 = 5.0;
/// The level of audio is measured in steps of this length.
const STEP: f64 = 0.1;

/// Audio is signal if it has this share of the level of the records.
const SIGNAL_LEVEL: f32 = 0.8;

/// A decoder that also notes the stretches in which pulses follow each other closely.
pub(super) struct WatchedDecoder {
    pub decoder: Decoder,
    pub stretches: Vec<Range<f64>>,
    time: f64,
}

impl WatchedDecoder {
    /// One that begins at the start of the tape.
    pub fn new() -> Self {
        Self {
            decoder: Decoder::starting_at(0.0),
            stretches: Vec::new(),
            time: 0.0,
        }
    }
}

impl PulseSink for WatchedDecoder {
    fn pulse(&mut self, seconds: f32) {
        self.decoder.pulse(seconds);
        let start = self.time;
        self.time += f64::from(seconds);
        if seconds > LONGEST_PULSE {
            self.stretches
                .pop_if(|last| last.end - last.start < SHORTEST_SIGNAL);
            return;
        }
        match self.stretches.last_mut() {
            Some(last) if last.end == start => last.end = self.time,
            _ => self.stretches.push(start..self.time),
        }
    }
}

/// The level of a recording, step by step.
#[derive(Default)]
pub(super) struct Levels(Vec<f32>);

fn step_at(time: f64) -> usize {
    (time / STEP) as usize
}

impl Levels {
    /// Measures the samples of all channels that begin at `time`.
    pub fn add(&mut self, planes: &[Vec<f32>], time: f64, rate: u32) {
        /// A few samples tell the level. A prime stride keeps them out of step with a tone.
        const STRIDE: usize = 13;
        let step_samples = (STEP * f64::from(rate)) as usize;
        for plane in planes {
            for (number, samples) in plane.chunks(step_samples).enumerate() {
                let picked = || samples.iter().step_by(STRIDE);
                let count = picked().len() as f32;
                let mean = picked().sum::<f32>() / count;
                let level = picked().map(|sample| (sample - mean).abs()).sum::<f32>() / count;
                let step = step_at(time) + number;
                // Samples may come in longer pieces than steps, or be lost between them.
                let last = self.0.last().copied().unwrap_or(0.0);
                self.0.resize(self.0.len().max(step), last);
                self.0.resize(self.0.len().max(step + 1), 0.0);
                self.0[step] = self.0[step].max(level);
            }
        }
    }

    /// The stretches that are about as loud as the records.
    pub fn stretches(&self, records: &[Record]) -> Vec<Range<f64>> {
        let steps = records
            .iter()
            .flat_map(|record| step_at(record.span.start)..step_at(record.span.end));
        let mut of_records: Vec<f32> = steps.filter_map(|step| self.0.get(step).copied()).collect();
        of_records.sort_by(f32::total_cmp);
        let Some(usual) = of_records.get(of_records.len() / 2) else {
            return Vec::new();
        };
        let is_loud = |level: &f32| *level > SIGNAL_LEVEL * usual;
        let mut stretches = Vec::new();
        let mut start = 0.0;
        for run in self.0.chunk_by(|a, b| is_loud(a) == is_loud(b)) {
            let end = start + run.len() as f64 * STEP;
            if is_loud(&run[0]) && end - start >= SHORTEST_SOUND {
                stretches.push(start..end);
            }
            start = end;
        }
        stretches
    }
}

/// The parts of `stretches` that no record accounts for. Both are in the order of time.
pub(super) fn unread(stretches: &[Range<f64>], records: &[Record]) -> Vec<Range<f64>> {
    let mut parts = Vec::new();
    for stretch in stretches {
        let first = records.partition_point(|record| record.span.end < stretch.start);
        let inside = records[first..]
            .iter()
            .take_while(|record| record.start < stretch.end);
        let mut from = stretch.start;
        for record in inside {
            if record.start - from > LONGEST_LEADER {
                parts.push(from..record.start);
            }
            from = from.max(record.span.end);
        }
        if stretch.end - from >= SHORTEST_SIGNAL {
            parts.push(from..stretch.end);
        }
    }
    parts
}

/// Reports a part of the signal that was not understood. `block` is its CDT block.
pub(super) fn report(part: &Range<f64>, block: Option<usize>, findings: &mut Findings) {
    let place = block.map_or_else(String::new, |block| format!(" in block {block}"));
    let end = clock_time(part.end);
    let message = format!("the signal{place} from here to {end} is in no coding that we read");
    let finding = Finding::warning(Position::Seconds(part.start), message);
    findings.push(finding.with_help("`run` still plays it to a custom loader"));
}

/// Reports what is loud in a recording, and in no record.
pub(super) fn report_sounds(levels: &Levels, records: &[Record], findings: &mut Findings) {
    for part in unread(&levels.stretches(records), records) {
        if part.end - part.start >= SHORTEST_SOUND {
            report(&part, None, findings);
        }
    }
}
