//! The sound that the AY-3-8912 makes of its registers: three tones, noise and an envelope.
//!
//! The output is steady between two moments at which an audible counter runs out, so it is made
//! in such stretches. All is in whole numbers, so that it is the same on every host.

use super::{SECOND, Time};

/// Samples in a second.
pub(crate) const SAMPLE_RATE: u32 = 44_100;

/// The chip's counters move every eight cycles of its 1 MHz clock.
const TICK: Time = 8;
/// The lengths of a tick and of a sample, in a unit that measures both exactly.
const TICK_UNITS: u32 = SAMPLE_RATE / 100;
const SAMPLE_UNITS: u32 = (SECOND / TICK) as u32 / 100;
/// Keeps the sums of a stretch small.
const MAX_STRETCH: u32 = 1 << 16;

const NOISE_PERIOD: usize = 6;
pub(super) const MIXER: usize = 7;
const FIRST_VOLUME: usize = 8;
const ENVELOPE_PERIOD: usize = 11;
pub(super) const ENVELOPE_SHAPE: usize = 13;
const USES_ENVELOPE: u8 = 0x10;

const HOLD: u8 = 0x01;
const ALTERNATE: u8 = 0x02;
const ATTACK: u8 = 0x04;
const CONTINUE: u8 = 0x08;

/// The data sheet's ideal curve: each volume is 3 dB below the next.
const AMPLITUDES: [u32; 16] = [
    0, 128, 181, 256, 362, 512, 724, 1024, 1448, 2048, 2896, 4096, 5793, 8192, 11585, 16384,
];
/// A steady level fades from the output within about so many samples, as through a capacitor.
const COUPLING: i32 = 1024;

/// One sample of the stereo socket: channel A is left, C right, and B in the middle.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Sample {
    pub left: i16,
    pub right: i16,
}

/// Divides the ticks by a period.
#[derive(Clone, Copy, Default)]
struct Divider {
    count: u32,
    /// At least 1.
    period: u32,
}

impl Divider {
    /// A count that is past a new period runs out at the next tick.
    fn set_period(&mut self, period: u32) {
        self.period = period;
        self.count = self.count.min(period - 1);
    }

    fn ticks_left(self) -> u32 {
        self.period - self.count
    }

    /// Counts ticks, and returns how often the period ran out.
    #[inline]
    fn advance(&mut self, ticks: u32) -> u32 {
        self.count += ticks;
        if self.count < self.period {
            return 0;
        }
        let periods = self.count / self.period;
        self.count %= self.period;
        periods
    }
}

/// One side of the output.
#[derive(Clone, Default)]
struct Side {
    /// The level since the last sample, times the units for which it has lasted.
    area: u32,
    /// The steady part of the level, times [`COUPLING`].
    steady: i32,
}

impl Side {
    #[inline]
    fn take_sample(&mut self) -> i16 {
        let level = (std::mem::take(&mut self.area) / SAMPLE_UNITS) as i32;
        let sample = level - self.steady / COUPLING;
        self.steady += sample;
        sample as i16
    }
}

/// The counters that make the sound, and what they have made.
#[derive(Clone, Default)]
pub(super) struct Generator {
    time: Time,
    tones: [Divider; 3],
    /// One bit for each channel.
    tone_levels: u8,
    noise: Divider,
    /// A shift register of 17 bits.
    noise_bits: u32,
    envelope: Divider,
    /// From 0 to 47: the first ramp, then two that repeat.
    envelope_step: u8,
    /// The units of the next sample that have passed.
    sample_phase: u32,
    left: Side,
    right: Side,
    samples: Vec<Sample>,
}

/// Which counters can be heard.
#[derive(Default)]
struct Audible {
    tones: [bool; 3],
    noise: bool,
    envelope: bool,
}

impl Audible {
    /// A bit of the mixer that is set holds its tone or noise high.
    fn of(registers: &[u8; 16]) -> Self {
        let mut audible = Self::default();
        for channel in 0..3 {
            let volume = registers[FIRST_VOLUME + channel];
            let disabled = registers[MIXER] >> channel;
            audible.tones[channel] = volume != 0 && disabled & 0x01 == 0;
            audible.noise |= volume != 0 && disabled & 0x08 == 0;
            audible.envelope |= volume & USES_ENVELOPE != 0;
        }
        audible
    }
}

/// The envelope's volume at a step.
fn envelope_volume(shape: u8, step: u8) -> u8 {
    let has = |bit: u8| shape & bit != 0;
    let ramp = step / 16;
    if ramp > 0 && !has(CONTINUE) {
        return 0;
    }
    if ramp > 0 && has(HOLD) {
        return if has(ATTACK) != has(ALTERNATE) { 15 } else { 0 };
    }
    let rises = has(ATTACK) != (ramp == 1 && has(ALTERNATE));
    if rises { step % 16 } else { 15 - step % 16 }
}

impl Generator {
    /// A generator that begins at `time`.
    pub fn new(time: Time) -> Self {
        Self {
            time,
            noise_bits: 1,
            ..Self::default()
        }
    }

    /// Begins the envelope's first ramp.
    pub fn restart_envelope(&mut self) {
        self.envelope.count = 0;
        self.envelope_step = 0;
    }

    /// The sound since it was last taken.
    pub fn take_samples(&mut self) -> Vec<Sample> {
        let next = Vec::with_capacity(self.samples.len() + 1);
        std::mem::replace(&mut self.samples, next)
    }

    /// Makes the sound of these registers up to `until`.
    pub fn run(&mut self, registers: &[u8; 16], until: Time) {
        let word = |at: usize| u32::from(u16::from_le_bytes([registers[at], registers[at + 1]]));
        for (channel, tone) in self.tones.iter_mut().enumerate() {
            tone.set_period(word(2 * channel).max(1));
        }
        self.noise
            .set_period(2 * u32::from(registers[NOISE_PERIOD].max(1)));
        self.envelope.set_period(2 * word(ENVELOPE_PERIOD).max(1));
        let audible = Audible::of(registers);
        while self.time + TICK <= until {
            let wanted = ((until - self.time) / TICK).min(MAX_STRETCH.into()) as u32;
            let ticks = wanted.min(self.steady_ticks(&audible));
            self.sound(registers, ticks);
            self.advance(ticks, &audible);
        }
    }

    /// For how long the output cannot change.
    fn steady_ticks(&self, audible: &Audible) -> u32 {
        let left = |divider: Divider, is_audible: bool| {
            if is_audible {
                divider.ticks_left()
            } else {
                u32::MAX
            }
        };
        let mut ticks = left(self.noise, audible.noise).min(left(self.envelope, audible.envelope));
        for (tone, is_audible) in self.tones.into_iter().zip(audible.tones) {
            ticks = ticks.min(left(tone, is_audible));
        }
        ticks
    }

    /// The noise stands still while nobody can hear it.
    fn advance(&mut self, ticks: u32, audible: &Audible) {
        self.time += Time::from(ticks) * TICK;
        for (channel, tone) in self.tones.iter_mut().enumerate() {
            self.tone_levels ^= ((tone.advance(ticks) % 2) as u8) << channel;
        }
        if audible.noise && self.noise.advance(ticks) > 0 {
            let feedback = (self.noise_bits ^ self.noise_bits >> 3) & 1;
            self.noise_bits = self.noise_bits >> 1 | feedback << 16;
        }
        let step = u32::from(self.envelope_step) + self.envelope.advance(ticks);
        self.envelope_step = if step < 16 {
            step
        } else {
            16 + (step - 16) % 32
        } as u8;
    }

    fn level(&self, registers: &[u8; 16], channel: usize) -> u32 {
        let mixer = registers[MIXER];
        let noise_levels = if self.noise_bits & 1 != 0 { 0b111 } else { 0 };
        let sounding = (self.tone_levels | mixer) & (noise_levels | mixer >> 3);
        let mut volume = registers[FIRST_VOLUME + channel];
        if volume & USES_ENVELOPE != 0 {
            volume = envelope_volume(registers[ENVELOPE_SHAPE], self.envelope_step);
        }
        AMPLITUDES[usize::from(volume & 0x0F)] * u32::from(sounding >> channel & 1)
    }

    /// Holds the present output for so many ticks. Each sample is the mean of its time.
    fn sound(&mut self, registers: &[u8; 16], ticks: u32) {
        let middle = self.level(registers, 1) / 2;
        let left = self.level(registers, 0) + middle;
        let right = self.level(registers, 2) + middle;
        let mut units = ticks * TICK_UNITS;
        while units > 0 {
            let taken = units.min(SAMPLE_UNITS - self.sample_phase);
            self.left.area += left * taken;
            self.right.area += right * taken;
            self.sample_phase += taken;
            units -= taken;
            if self.sample_phase == SAMPLE_UNITS {
                self.sample_phase = 0;
                self.samples.push(Sample {
                    left: self.left.take_sample(),
                    right: self.right.take_sample(),
                });
            }
        }
    }
}
