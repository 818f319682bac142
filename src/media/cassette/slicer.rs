//! From audio samples to pulses: filter, then time the zero crossings.

use std::f32::consts::{FRAC_1_SQRT_2, PI};

use super::decoder::{Decoder, PulseSink};
use super::record::Record;

/// Keeps the filters out of the slow denormal numbers in silence.
const BIAS: f32 = 1e-12;
const NOISE_FLOOR: f32 = 1e-6;
/// The level is followed this fast, in seconds.
const LEVEL_MEMORY: f32 = 0.004;

/// Makes records of one channel's samples.
pub(super) trait Listener {
    /// `first_sample` counts from the start of the recording; flat or lost stretches are left out.
    fn hear(&mut self, samples: &[f32], first_sample: u64);

    /// The records that were heard.
    fn finish(self: Box<Self>) -> Vec<Record>;
}

/// One way to listen. Frequencies are in hertz.
#[derive(Clone, Copy, Debug)]
pub(super) struct Filter {
    pub low: f32,
    pub high: f32,
    /// Turns the phase, to undo what head and amplifier did: the share of the slope that is added
    /// to the signal, in seconds.
    pub lead: f32,
    /// How far beyond zero, as a share of the mean level, the signal must go for a crossing to
    /// count.
    pub hysteresis: f32,
}

/// A second-order Butterworth section.
#[derive(Clone, Copy)]
pub(super) struct Biquad {
    forward: [f32; 3],
    back: [f32; 2],
    state: [f32; 2],
}

impl Biquad {
    /// `corner` is a share of the sample rate.
    pub fn new(corner: f32, is_high_pass: bool) -> Self {
        let k = (PI * corner.min(0.45)).tan();
        let scale = 1.0 / (1.0 + k / FRAC_1_SQRT_2 + k * k);
        let back = [
            2.0 * (k * k - 1.0) * scale,
            (1.0 - k / FRAC_1_SQRT_2 + k * k) * scale,
        ];
        let shape = if is_high_pass {
            [1.0, -2.0, 1.0]
        } else {
            [k * k, 2.0 * k * k, k * k]
        };
        Self {
            forward: shape.map(|factor| factor * scale),
            back,
            state: [0.0; 2],
        }
    }

    /// Filters one sample.
    pub fn next(&mut self, sample: f32) -> f32 {
        let input = sample + BIAS;
        let output = self.forward[0] * input + self.state[0];
        self.state[0] = (self.forward[1] * input + self.state[1]) - self.back[0] * output;
        self.state[1] = self.forward[2] * input - self.back[1] * output;
        output
    }
}

/// Hands the times between zero crossings to a sink.
pub(super) struct Slicer<S = Decoder> {
    stages: [Biquad; 2],
    lead: f32,
    hysteresis: f32,
    level_pace: f32,
    sample_time: f64,
    filtered: f32,
    previous: f32,
    level: f32,
    /// 1 or -1.
    sign: f32,
    /// In samples from the start of the recording.
    crossing: f64,
    edge: f64,
    pub sink: S,
}

impl Slicer {
    /// A slicer that makes records.
    pub fn new(filter: Filter, rate: u32, first_sample: u64) -> Self {
        let decoder = Decoder::starting_at(first_sample as f64 / f64::from(rate));
        Self::with_sink(decoder, filter, rate, first_sample)
    }
}

impl<S: PulseSink> Slicer<S> {
    /// A slicer that begins at `first_sample`.
    pub fn with_sink(sink: S, filter: Filter, rate: u32, first_sample: u64) -> Self {
        let rate = rate as f32;
        let first = first_sample as f64;
        Self {
            stages: [
                Biquad::new(filter.low / rate, true),
                Biquad::new(filter.high / rate, false),
            ],
            lead: filter.lead * rate,
            hysteresis: filter.hysteresis,
            level_pace: (1.0 / (LEVEL_MEMORY * rate)).min(1.0),
            sample_time: 1.0 / f64::from(rate),
            filtered: 0.0,
            previous: 0.0,
            level: 0.0,
            sign: -1.0,
            crossing: first,
            edge: first,
            sink,
        }
    }

    /// Hands the pulses in these samples to the sink.
    pub fn slice(&mut self, samples: &[f32], first_sample: u64) {
        // Local copies stay in registers.
        let [mut high_pass, mut low_pass] = self.stages;
        let mut level = self.level;
        let mut before = self.filtered;
        let mut previous = self.previous;
        for (index, &sample) in samples.iter().enumerate() {
            let filtered = low_pass.next(high_pass.next(sample));
            let value = filtered + self.lead * (filtered - before);
            level += (value.abs() + BIAS - level) * self.level_pace;
            if value * self.sign < 0.0 {
                if previous * self.sign >= 0.0 {
                    self.crossing = (first_sample + index as u64) as f64
                        - f64::from(value / (value - previous));
                }
                if value.abs() > self.hysteresis * level + NOISE_FLOOR {
                    self.sink
                        .pulse(((self.crossing - self.edge).max(0.0) * self.sample_time) as f32);
                    self.edge = self.crossing.max(self.edge);
                    self.sign = -self.sign;
                }
            }
            before = filtered;
            previous = value;
        }
        self.stages = [high_pass, low_pass];
        self.level = level;
        self.filtered = before;
        self.previous = previous;
    }
}

impl Listener for Slicer {
    fn hear(&mut self, samples: &[f32], first_sample: u64) {
        self.slice(samples, first_sample);
    }

    fn finish(self: Box<Self>) -> Vec<Record> {
        self.sink.finish()
    }
}
