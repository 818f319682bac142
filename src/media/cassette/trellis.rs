//! From audio samples to pulses by the shape of whole bits, for hiss in which zero crossings mean
//! little.
//!
//! Of all rows of zeros and ones it finds the one that correlates best with the signal (the Viterbi
//! algorithm). It makes clean bits out of pure noise too, so only what a CRC vouches for is kept.

use super::decoder::{Decoder, PulseSink};
use super::record::Record;
use super::slicer::{Biquad, Listener};

/// Steps of the time grid in the cycle of a one bit.
const GRID: f64 = 24.0;
/// The lengths that a bit may have on that grid, each with what it costs to stray so far.
const BITS: [(usize, f32); 10] = [
    (12, 0.0),
    (24, 0.0),
    (11, 1.5),
    (13, 1.0),
    (23, 1.0),
    (25, 1.0),
    (10, 5.0),
    (14, 4.0),
    (22, 3.0),
    (26, 3.0),
];
const LONGEST: usize = 26;
/// Steps after which the past is settled, but for the last few.
const WINDOW: usize = 1 << 14;
const UNSETTLED: usize = 1 << 10;

/// The search for one polarity.
struct Search {
    sign: f32,
    stiffness: f32,
    /// For each step, the merit of the best row of bits that ends there, and the length of its last
    /// bit.
    merits: Vec<f32>,
    lengths: Vec<u8>,
    /// The step up to which pulses have been handed on.
    settled: usize,
    decoder: Decoder,
}

impl Search {
    fn advance(&mut self, areas: &[f32]) {
        for end in self.merits.len()..areas.len() {
            // Windows of a fixed size spare the inner loop its bounds checks.
            let (Some(areas), Some(merits)) = (
                areas[..=end].last_chunk::<{ LONGEST + 1 }>(),
                self.merits.last_chunk::<LONGEST>(),
            ) else {
                return;
            };
            let mut best = f32::MIN;
            let mut best_length = 0;
            for &(length, cost) in &BITS {
                let start = LONGEST - length;
                // The area under the first half of the bit, less that under the second.
                let middle = areas[start + length / 2] + areas[start + length.div_ceil(2)];
                let merit = merits[start] + self.sign * (middle - areas[start] - areas[LONGEST])
                    - cost * self.stiffness;
                if merit > best {
                    best = merit;
                    best_length = length;
                }
            }
            self.merits.push(best);
            self.lengths.push(best_length as u8);
        }
    }

    /// Hands on the bits that end by step `until`.
    fn settle(&mut self, until: usize, step_time: f64) {
        let recent = self.merits.len() - LONGEST..self.merits.len();
        let last = recent.max_by(|&a, &b| self.merits[a].total_cmp(&self.merits[b]));
        let ends = std::iter::successors(last, |&end| Some(end - usize::from(self.lengths[end])));
        let ends: Vec<usize> = ends
            .take_while(|&end| end > self.settled)
            .filter(|&end| end <= until)
            .collect();
        for end in ends.into_iter().rev() {
            let half = ((end - self.settled) as f64 * step_time / 2.0) as f32;
            self.decoder.pulse(half);
            self.decoder.pulse(half);
            self.settled = end;
        }
    }

    fn forget(&mut self, count: usize) {
        let base = self.merits[count];
        self.merits.drain(..count);
        for merit in &mut self.merits {
            *merit -= base;
        }
        self.lengths.drain(..count);
        self.settled -= count;
    }
}

/// Listens by the shape of bits, in both polarities.
pub(super) struct Trellis {
    high_pass: Biquad,
    step_time: f64,
    samples_a_step: f64,
    /// In samples from the start of the recording.
    step_end: f64,
    /// Of the step that is not yet full.
    sum: f32,
    level: f32,
    /// The running sum of the signal, scaled to a mean level of 1, at each step.
    areas: Vec<f32>,
    searches: [Search; 2],
}

impl Trellis {
    /// `period` is the leader's cycle in seconds. More `stiffness` bears more hiss and less change
    /// of speed.
    pub fn new(period: f32, stiffness: f32, rate: u32, first_sample: u64) -> Self {
        let step_time = f64::from(period) / GRID;
        let rate = f64::from(rate);
        let search = |sign| Search {
            sign,
            stiffness,
            merits: vec![0.0; LONGEST + 1],
            lengths: vec![0; LONGEST + 1],
            settled: LONGEST,
            decoder: Decoder::starting_at(first_sample as f64 / rate),
        };
        Self {
            high_pass: Biquad::new(0.1 / (period * rate as f32), true),
            step_time,
            samples_a_step: step_time * rate,
            step_end: first_sample as f64 + step_time * rate,
            sum: 0.0,
            level: 1e-3,
            areas: vec![0.0; LONGEST + 1],
            searches: [1.0, -1.0].map(search),
        }
    }

    fn close_step(&mut self) {
        self.level += (self.sum.abs() + 1e-9 - self.level) / 256.0;
        self.areas
            .push(self.areas[self.areas.len() - 1] + (self.sum / self.level).clamp(-3.0, 3.0));
        self.sum = 0.0;
        self.step_end += self.samples_a_step;
        if self.areas.len() == WINDOW {
            let done = WINDOW - UNSETTLED - 3 * LONGEST;
            for search in &mut self.searches {
                search.advance(&self.areas);
                search.settle(WINDOW - UNSETTLED, self.step_time);
                search.forget(done);
            }
            let base = self.areas[done];
            self.areas.drain(..done);
            for area in &mut self.areas {
                *area -= base;
            }
        }
    }

    /// Samples were left out. Time must go on, but there is nothing to search.
    fn skip_to(&mut self, sample: f64) {
        let lost = sample + self.samples_a_step - self.step_end;
        for search in &mut self.searches {
            search.advance(&self.areas);
            search.settle(usize::MAX, self.step_time);
            let half = (lost / self.samples_a_step * self.step_time / 2.0) as f32;
            search.decoder.pulse(half);
            search.decoder.pulse(half);
        }
        self.step_end += lost;
    }
}

/// Cuts the record after its last sound segment, or after the trailer that follows it.
fn vouched_for(mut record: Record) -> Option<Record> {
    let count = record
        .segments
        .iter()
        .rposition(|segment| segment.is_sound)?
        + 1;
    record.segments.truncate(count + 1);
    if let Some(rest) = record.segments.get_mut(count) {
        // Four FF bytes could also begin a damaged segment; the header's length then tells.
        record.span.end = rest.time;
        rest.bytes.truncate(if rest.bytes.starts_with(&[0xFF; 3]) {
            3
        } else {
            0
        });
    }
    record.bytes.truncate(
        1 + record
            .segments
            .iter()
            .map(|segment| segment.bytes.len())
            .sum::<usize>(),
    );
    // Its damaged segments are guesses, so any other reading of them is to be preferred.
    record.doubts = 2 * record.bytes.len();
    (record.segments[0].is_sound || record.has_firmware_sync()).then_some(record)
}

impl Listener for Trellis {
    fn hear(&mut self, samples: &[f32], first_sample: u64) {
        if first_sample as f64 > self.step_end {
            self.skip_to(first_sample as f64);
        }
        for (index, &sample) in (first_sample..).zip(samples) {
            let value = self.high_pass.next(sample);
            let mut from = index as f64;
            while self.step_end <= (index + 1) as f64 {
                self.sum += value * (self.step_end - from) as f32;
                from = self.step_end;
                self.close_step();
            }
            self.sum += value * ((index + 1) as f64 - from) as f32;
        }
    }

    fn finish(self: Box<Self>) -> Vec<Record> {
        let Self {
            searches,
            areas,
            step_time,
            ..
        } = *self;
        let finish = |mut search: Search| {
            search.advance(&areas);
            search.settle(usize::MAX, step_time);
            search.decoder.finish()
        };
        searches
            .into_iter()
            .flat_map(finish)
            .filter_map(vouched_for)
            .collect()
    }
}
