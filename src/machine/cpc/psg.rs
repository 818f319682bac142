//! The AY-3-8912 sound chip: three tones, noise and an envelope, and the port that reads the keys.
//!
//! The rules are from General Instrument's data sheet. Sound is made only while someone listens,
//! and only in whole numbers, so that it is the same on every host.

use super::{SECOND, Time};

/// Samples in a second.
pub(crate) const SAMPLE_RATE: u32 = 44_100;

/// The chip's counters move every eight cycles of its 1 MHz clock.
const TICK: Time = 8;
const TICKS_PER_SECOND: u32 = (SECOND / TICK) as u32;

const NOISE_PERIOD: usize = 6;
const MIXER: usize = 7;
const FIRST_VOLUME: usize = 8;
const ENVELOPE_PERIOD: usize = 11;
const ENVELOPE_SHAPE: usize = 13;
const PORT: usize = 14;
const REGISTER_MASKS: [u8; 16] = [
    0xFF, 0x0F, 0xFF, 0x0F, 0xFF, 0x0F, 0x1F, 0xFF, 0x1F, 0x1F, 0x1F, 0xFF, 0xFF, 0x0F, 0xFF, 0xFF,
];
const PORT_IS_OUTPUT: u8 = 0x40;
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
struct Divider(u32);

impl Divider {
    /// Counts a tick, and returns whether the period is over.
    #[inline]
    fn tick(&mut self, period: u32) -> bool {
        self.0 += 1;
        let is_over = self.0 >= period;
        if is_over {
            self.0 = 0;
        }
        is_over
    }
}

/// One side of the output.
#[derive(Clone, Default)]
struct Side {
    /// The levels of the ticks since the last sample.
    sum: u32,
    /// The steady part of the level, times [`COUPLING`].
    steady: i32,
}

impl Side {
    fn take_sample(&mut self, ticks: u32) -> i16 {
        let level = (std::mem::take(&mut self.sum) / ticks) as i32;
        let sample = level - self.steady / COUPLING;
        self.steady += sample;
        sample as i16
    }
}

/// The counters that make the sound, and what they have made.
#[derive(Clone, Default)]
struct Generator {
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
    /// Counts up by the sample rate on each tick.
    sample_phase: u32,
    ticks_in_sample: u32,
    left: Side,
    right: Side,
    samples: Vec<Sample>,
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
    fn run(&mut self, registers: &[u8; 16], until: Time) {
        let period = |at: usize| u32::from(u16::from_le_bytes([registers[at], registers[at + 1]]));
        let tone_periods = [period(0), period(2), period(4)];
        let noise_period = 2 * u32::from(registers[NOISE_PERIOD].max(1));
        let envelope_period = 2 * period(ENVELOPE_PERIOD).max(1);
        let mut amplitudes = self.amplitudes(registers);
        while self.time + TICK <= until {
            self.time += TICK;
            for (channel, tone) in self.tones.iter_mut().enumerate() {
                self.tone_levels ^= u8::from(tone.tick(tone_periods[channel])) << channel;
            }
            if self.noise.tick(noise_period) {
                let feedback = (self.noise_bits ^ self.noise_bits >> 3) & 1;
                self.noise_bits = self.noise_bits >> 1 | feedback << 16;
            }
            if self.envelope.tick(envelope_period) {
                self.envelope_step = if self.envelope_step == 47 {
                    16
                } else {
                    self.envelope_step + 1
                };
                amplitudes = self.amplitudes(registers);
            }
            self.mix(registers[MIXER], amplitudes);
        }
    }

    fn amplitudes(&self, registers: &[u8; 16]) -> [u32; 3] {
        let envelope = envelope_volume(registers[ENVELOPE_SHAPE], self.envelope_step);
        std::array::from_fn(|channel| {
            let setting = registers[FIRST_VOLUME + channel];
            let volume = if setting & USES_ENVELOPE != 0 {
                envelope
            } else {
                setting
            };
            AMPLITUDES[usize::from(volume & 0x0F)]
        })
    }

    /// A bit of the mixer that is set holds its tone or noise high.
    #[inline]
    fn mix(&mut self, mixer: u8, amplitudes: [u32; 3]) {
        let noise_levels = if self.noise_bits & 1 != 0 { 0b111 } else { 0 };
        let sounding = (self.tone_levels | mixer) & (noise_levels | mixer >> 3);
        let level = |channel: usize| amplitudes[channel] * u32::from(sounding >> channel & 1);
        self.left.sum += level(0) + level(1) / 2;
        self.right.sum += level(2) + level(1) / 2;
        self.ticks_in_sample += 1;
        self.sample_phase += SAMPLE_RATE;
        if self.sample_phase >= TICKS_PER_SECOND {
            self.sample_phase -= TICKS_PER_SECOND;
            let ticks = std::mem::take(&mut self.ticks_in_sample);
            let left = self.left.take_sample(ticks);
            let right = self.right.take_sample(ticks);
            self.samples.push(Sample { left, right });
        }
    }
}

/// The chip.
#[derive(Clone, Default)]
pub(super) struct Psg {
    /// All eight bits count: with any of the upper four set, the chip does not answer.
    pub selected: u8,
    registers: [u8; 16],
    generator: Option<Generator>,
}

impl Psg {
    /// The registers as they were written.
    pub fn registers(&self) -> &[u8; 16] {
        &self.registers
    }

    /// Reads the selected register. `keys` is what the keyboard puts on the port.
    pub fn read(&self, keys: u8) -> u8 {
        match usize::from(self.selected) {
            PORT if self.registers[MIXER] & PORT_IS_OUTPUT != 0 => self.registers[PORT] & keys,
            PORT => keys,
            number => self.registers.get(number).copied().unwrap_or(0xFF),
        }
    }

    /// Writes a register at `time`.
    pub fn write(&mut self, register: u8, value: u8, time: Time) {
        let number = usize::from(register);
        let Some(mask) = REGISTER_MASKS.get(number) else {
            return;
        };
        if let Some(generator) = &mut self.generator {
            generator.run(&self.registers, time);
            if number == ENVELOPE_SHAPE {
                generator.envelope = Divider::default();
                generator.envelope_step = 0;
            }
        }
        self.registers[number] = value & mask;
    }

    /// Begins to make sound at `time`.
    pub fn listen(&mut self, time: Time) {
        self.generator = Some(Generator {
            time,
            noise_bits: 1,
            ..Generator::default()
        });
    }

    /// Stops making sound after `time`, and returns what has not been taken yet.
    pub fn stop_listening(&mut self, time: Time) -> Vec<Sample> {
        let samples = self.take_samples(time);
        self.generator = None;
        samples
    }

    /// The sound since it was last taken, up to `time`.
    pub fn take_samples(&mut self, time: Time) -> Vec<Sample> {
        let Some(generator) = &mut self.generator else {
            return Vec::new();
        };
        generator.run(&self.registers, time);
        std::mem::take(&mut generator.samples)
    }
}
