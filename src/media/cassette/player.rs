//! Plays the blocks of a CDT as pulses, following its jumps, loops and calls within a bound.

use super::cdt::{BitString, Block, Data, Sound, Symbols, T_STATES};
use super::course::Course;
use super::csw;
use super::decoder::PulseSink;
use super::record::{Record, Timing};
use crate::finding::{Finding, Findings, Position};

use crate::settings::{Job, Limit};

pub(super) static MAX_PULSES: Limit = Limit {
    name: "max-pulses",
    jobs: &[Job::Read, Job::Write],
    default: 64 << 20,
    help: "Most pulses played from a CDT or CSW, loops included",
};

/// What a block counts for beyond its pulses, so that loops of empty blocks end too.
const BLOCK_COST: u64 = 512;
/// The last pulse needs an edge to end it, and this long at the other level.
const CLOSING: f64 = 0.001;

/// What is said when the limit on pulses is reached.
pub(super) fn too_long(time: f64) -> Finding {
    MAX_PULSES.reached(
        Position::Seconds(time),
        "the tape plays for too long, and the rest is not read",
    )
}

/// One playing of a block that makes a sound.
pub(super) struct Played {
    pub start: f64,
    pub block: usize,
}

/// What has been played.
#[derive(Default)]
pub(super) struct Log {
    /// In seconds.
    pub time: f64,
    /// Each data block as it was played.
    pub stored: Vec<Record>,
    pub played: Vec<Played>,
}

impl Log {
    /// The block that was playing at `time`.
    pub fn block_at(&self, time: f64) -> Option<usize> {
        let begun = self.played.partition_point(|played| played.start <= time);
        Some(self.played.get(begun.saturating_sub(1))?.block)
    }
}

/// Turns blocks into pulses for a sink.
pub(super) struct Player<S> {
    sink: S,
    /// The level that the next pulse has.
    level: bool,
    /// The level now sounding.
    held_level: bool,
    /// For how many seconds it has.
    held_for: f64,
    /// The pulses that may still be played.
    budget: u64,
    log: Log,
}

impl<S: PulseSink> Player<S> {
    /// A player that stops after `budget` pulses.
    pub fn new(sink: S, budget: u64) -> Self {
        Self {
            sink,
            level: false,
            held_level: false,
            held_for: 0.0,
            budget,
            log: Log::default(),
        }
    }

    fn spend(&mut self, cost: u64) {
        self.budget = self.budget.saturating_sub(cost);
    }

    fn hold(&mut self, level: bool, seconds: f64) {
        if seconds > 0.0 && level != self.held_level {
            self.sink.pulse(self.held_for as f32);
            self.held_level = level;
            self.held_for = 0.0;
        }
        self.held_for += seconds;
        self.log.time += seconds;
        self.spend(1);
    }

    fn pulse_of(&mut self, seconds: f64) {
        self.hold(self.level, seconds);
        self.level = !self.level;
    }

    fn pulses(&mut self, lengths: impl IntoIterator<Item = u16>) {
        for length in lengths {
            self.pulse_of(f64::from(length) / T_STATES);
            if self.budget == 0 {
                break;
            }
        }
    }

    fn pause(&mut self, seconds: f64) {
        self.hold(self.level, CLOSING);
        self.hold(false, seconds - CLOSING);
        // The next pulse must begin with an edge, or a leader loses its first.
        self.level = !self.held_level;
    }

    fn data(&mut self, data: &Data) -> Record {
        let start = self.log.time;
        self.pulses(std::iter::repeat_n(data.pilot, data.pilot_pulses.into()));
        self.pulses(data.sync.into_iter().flatten());
        let first_bit = self.log.time;
        let cycle = |bit| [if bit { data.one } else { data.zero }; 2];
        self.pulses(data.data.bits().flat_map(cycle));
        Record::exact(
            data.data.bytes,
            start,
            first_bit..self.log.time,
            timing(data),
        )
    }

    fn symbol(&mut self, symbols: &Symbols, symbol: usize) {
        let mut definitions = symbols.table.chunks_exact(1 + 2 * symbols.pulses);
        if let Some([flags, words @ ..]) = definitions.nth(symbol) {
            self.level = match flags & 3 {
                0 => self.level,
                1 => !self.level,
                2 => false,
                _ => true,
            };
            let lengths = words.as_chunks().0.iter().copied().map(u16::from_le_bytes);
            self.pulses(lengths.take_while(|&length| length > 0));
        }
        self.spend(1);
    }

    fn generalised(&mut self, pilot: &Symbols, data: &Symbols) -> Record {
        let start = self.log.time;
        for &[symbol, low, high] in pilot.stream.as_chunks().0 {
            let mut repeats = 0..u16::from_le_bytes([low, high]);
            while self.budget > 0 && repeats.next().is_some() {
                self.symbol(pilot, symbol.into());
            }
        }
        let first_bit = self.log.time;
        let stream = BitString {
            bytes: data.stream,
            last_bits: 8,
        };
        let mut bits = stream.bits();
        for _ in 0..data.total {
            if self.budget == 0 {
                break;
            }
            let code = bits.by_ref().take(data.bits_a_symbol());
            self.symbol(
                data,
                code.fold(0, |symbol, bit| symbol << 1 | usize::from(bit)),
            );
        }
        let mean_bit = (self.log.time - first_bit) / (data.stream.len() * 8).max(1) as f64;
        let timing = Timing::firmware(mean_bit as f32 / 1.5);
        Record::exact(data.stream, start, first_bit..self.log.time, timing)
    }

    fn direct(&mut self, sample: u16, levels: BitString) {
        for (count, level) in levels.bits().enumerate() {
            // An hour has more samples than the budget has pulses, so only one in eight counts.
            self.budget += u64::from(count % 8 != 0);
            self.hold(level, f64::from(sample) / T_STATES);
            if self.budget == 0 {
                break;
            }
        }
        self.level = !self.held_level;
    }

    fn csw(&mut self, rate: u32, compression: u8, data: &[u8], findings: &mut Findings) {
        self.spend(data.len() as u64 / 8 + 8 * BLOCK_COST);
        let played = csw::play(data, rate, compression, |seconds| {
            self.pulse_of(seconds);
            self.budget > 0
        });
        if let Err(cause) = played {
            findings.push(Finding::error(Position::Seconds(self.log.time), cause));
        }
    }

    fn sound(&mut self, sound: &Sound, block: usize, findings: &mut Findings) {
        let start = self.log.time;
        let mut stored = None;
        match *sound {
            Sound::Data(ref data) => stored = Some(self.data(data)),
            Sound::Generalised {
                ref pilot,
                ref data,
            } => stored = Some(self.generalised(pilot, data)),
            Sound::Tone { pulse, count } => self.pulses(std::iter::repeat_n(pulse, count.into())),
            Sound::Pulses(ref lengths) => self.pulses(lengths.iter().copied()),
            Sound::Direct { sample, levels } => self.direct(sample, levels),
            Sound::Csw {
                rate,
                compression,
                data,
            } => self.csw(rate, compression, data, findings),
            Sound::Silence => {}
        }
        self.log.played.push(Played { start, block });
        if let Some(mut record) = stored.filter(|record| !record.bytes.is_empty()) {
            record.block = Some(block);
            self.log.stored.push(record);
        }
    }

    /// Plays the tape, and says whether the budget lasted to its end. A jump that cannot be
    /// followed is reported and passed over.
    pub fn play(&mut self, blocks: &[Block], findings: &mut Findings) -> bool {
        let mut course = Course::default();
        let mut index = 0;
        let mut furthest = 0;
        while let Some(block) = blocks.get(index) {
            self.spend(BLOCK_COST);
            if self.budget == 0 {
                break;
            }
            match block {
                Block::Sound(sound, pause) => {
                    self.sound(sound, index, findings);
                    if *pause > 0 {
                        self.pause(f64::from(*pause) / 1000.0);
                    }
                }
                Block::Level(level) => self.level = *level,
                _ => {}
            }
            furthest = furthest.max(index);
            match course.after(blocks, index) {
                Ok(next) => index = next,
                Err(fault) => {
                    let message = format!("block {index} {fault}; it is passed over");
                    findings.push(Finding::error(Position::Seconds(self.log.time), message));
                    course = Course::default();
                    index = furthest + 1;
                }
            }
        }
        if self.budget == 0 {
            findings.push(too_long(self.log.time));
        }
        self.budget > 0
    }

    /// Ends the last pulse.
    pub fn finish(mut self) -> (S, Log) {
        self.hold(self.level, CLOSING);
        self.sink.pulse(self.held_for as f32);
        (self.sink, self.log)
    }
}

/// The pulses of a data block, in seconds.
pub(super) fn timing(data: &Data) -> Timing {
    let seconds = |t_states: u16| (f64::from(t_states) / T_STATES) as f32;
    Timing {
        leader: seconds(data.pilot),
        leader_pulses: data.pilot_pulses.into(),
        sync: data.sync.unwrap_or_default().map(seconds),
        zero: seconds(data.zero),
        one: seconds(data.one),
    }
}
