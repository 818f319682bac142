//! Reads one record from pulses. A bit is a cycle of two pulses; a one lasts twice as long as a
//! zero.
//!
//! Pulses are always paired in order and none is ever skipped. Noise adds them in pairs, so the
//! pairing that the sync bit fixed still holds after a dropout.

use super::bits::{Bits, SEGMENT_BITS};
use super::record::{DATA_SYNC, HEADER_SYNC, Record, SEGMENT, Segment, Timing};

/// This many clean bits in a row are signal, not noise.
const STEADY: usize = 24;
/// A record has ended when so many cycles' time brought no steady signal.
const LONGEST_DROPOUT: f32 = 1500.0;
/// A record has also ended after so many pulses without steady signal.
const MAX_UNSTEADY_PULSES: usize = 40_000;
/// Fewer ones in a row are data. From the second number on, they are more likely a leader.
const SHORTEST_INNER_LEADER: usize = 128;
const LIKELY_LEADER: usize = 1500;

// The lengths of cycles, in those of a one bit.
/// A shorter one is a click, and no bit.
const CLICK: f32 = 0.25;
/// A shorter one ends a run of ones.
const BELOW_ONE: f32 = 0.85;
/// A longer one is a gap in the signal.
const GAP: f32 = 1.6;
/// A longer gap is a pause, such as stands between records.
const PAUSE: f32 = 6.0;
const MEAN_BIT: f32 = 0.75;

/// The length of a cycle, as it drifts.
#[derive(Clone, Copy)]
pub(super) struct Clock {
    one: f32,
    /// A zero's length over a one's.
    ratio: f32,
    nominal: f32,
    /// Clean bits in a row.
    streak: usize,
}

impl Clock {
    /// Begins with the cycle of a one bit.
    pub fn new(one: f32, ratio: f32) -> Self {
        Self {
            one,
            ratio,
            nominal: one,
            streak: STEADY,
        }
    }

    /// The bit that a cycle stands for. The clock follows it only within a run of clean bits.
    fn judge(&mut self, cycle: f32) -> bool {
        let bit = cycle * 2.0 > self.one * (1.0 + self.ratio);
        let expected = if bit { self.one } else { self.one * self.ratio };
        let tolerance = if bit { 0.21 } else { 0.18 };
        let weight = if bit { 1.0 / 48.0 } else { 1.0 / 64.0 };
        let error = cycle - expected;
        let is_clean = error.abs() < self.one * tolerance;
        self.streak = if is_clean { self.streak + 1 } else { 0 };
        if self.streak >= 4 {
            self.one = (self.one + error * weight).clamp(self.nominal * 0.7, self.nominal * 1.4);
        }
        bit
    }

    fn byte(&mut self, pulses: &[f32]) -> u8 {
        pulses.chunks_exact(2).fold(0, |byte, cycle| {
            byte << 1 | u8::from(self.judge(cycle[0] + cycle[1]))
        })
    }
}

/// Whether `pulses` begin with the zero bit, a sync byte (any, or the firmware's) and a sound
/// segment.
pub(super) fn opens_record(pulses: &[f32], one: f32, any_sync: bool) -> bool {
    let mut clock = Clock::new(one, 0.5);
    let Some(pulses) = pulses
        .get(..2 + 16 * (1 + SEGMENT))
        .filter(|pulses| pulses[0] + pulses[1] < 0.78 * one)
    else {
        return false;
    };
    let mut bytes = pulses[2..].chunks_exact(16).map(|byte| clock.byte(byte));
    (matches!(bytes.next(), Some(HEADER_SYNC | DATA_SYNC)) || any_sync)
        && Segment::read(bytes.collect(), 0.0).is_sound
}

/// A place in the record.
#[derive(Clone, Copy)]
struct Mark {
    bit: usize,
    pulse: usize,
    time: f64,
}

/// A run of ones, which may be FF bytes or the next record's leader.
#[derive(Clone, Copy)]
struct Ones {
    from: Mark,
    /// Where steady signal had ended by then.
    steady: Mark,
}

/// A run of ones as long as a leader.
#[derive(Clone, Copy)]
struct Suspicion {
    ones: Ones,
    last_bit: usize,
}

/// The mean length of clean cycles.
#[derive(Clone, Copy, Default)]
struct Mean {
    sum: f64,
    count: u32,
}

impl Mean {
    fn add(&mut self, cycle: f32) {
        self.sum += f64::from(cycle);
        self.count += 1;
    }

    /// The length of one pulse. `assumed` is the cycle to take if none was clean.
    fn pulse(self, assumed: f32) -> f32 {
        match self.count {
            0 => assumed / 2.0,
            count => (self.sum / f64::from(count)) as f32 / 2.0,
        }
    }
}

/// A record, and where it ended.
pub(super) struct Reading {
    pub record: Record,
    /// The pulse at which to look for the next leader.
    pub resume: usize,
    /// The pulses ran out before the record did.
    pub is_cut_short: bool,
}

struct Reader<'a> {
    pulses: &'a [f32],
    clock: Clock,
    bits: Bits,
    /// The end of the last steady signal.
    end: Mark,
    /// The present run.
    ones: Ones,
    suspicion: Option<Suspicion>,
    header_end: Option<Mark>,
    /// Time of pulses too short for a bit that no bit stands for yet.
    owed: f32,

    clean_zeros: Mean,
    clean_ones: Mean,
}

impl Reader<'_> {
    fn looks_like_firmware(&self) -> bool {
        matches!(self.bits.bytes(0, 1)[..], [HEADER_SYNC | DATA_SYNC])
            || self.bits.segment_at(8).is_sound
    }

    /// Whether steady signal ended with a sound segment and a trailer.
    fn is_after_trailer(&self) -> bool {
        let beyond = self.end.bit.saturating_sub(8) % SEGMENT_BITS;
        let is_closed = |start: usize| {
            self.bits.bytes(start + SEGMENT_BITS, 3) == [0xFF; 3]
                && self.bits.segment_at(start).is_sound
        };
        ((30..38).contains(&beyond) || (62..70).contains(&beyond))
            && self
                .end
                .bit
                .checked_sub(beyond + SEGMENT_BITS)
                .is_some_and(is_closed)
    }

    /// Ends the record where a leader began. A trailer that ran into it is kept.
    fn end_at_leader(&mut self, Ones { from, steady }: Ones) {
        self.end = if steady.bit == from.bit {
            Mark {
                bit: from.bit + 40 - from.bit % 8,
                ..from
            }
        } else {
            steady
        };
    }

    /// A header has one segment, so mostly ones after it are the data's leader, however worn.
    fn has_overrun_header(&mut self, here: Mark) -> bool {
        const HEADER_BITS: usize = 8 + SEGMENT_BITS + 32;
        if here.bit <= HEADER_BITS {
            self.header_end = Some(here);
        }
        let Some(end) = self.header_end.take_if(|_| here.bit > HEADER_BITS + 1024) else {
            return false;
        };
        let zeros: u32 = self
            .bits
            .bytes(here.bit - 512, 64)
            .iter()
            .map(|byte| byte.count_zeros())
            .sum();
        let has_overrun = self.bits.bytes(0, 1) == [HEADER_SYNC] && zeros < 48;
        if has_overrun && self.end.bit > end.bit {
            self.end = end;
        }
        has_overrun
    }

    /// A run of ones is ending at `here`. It was either FF bytes or the next record's leader.
    fn meets_next_record(&mut self, here: Mark) -> bool {
        let Ones { from, steady } = self.ones;
        let length = here.bit - from.bit;
        if length < SHORTEST_INNER_LEADER {
            return false;
        }
        let opens = |pulse: usize| {
            opens_record(
                &self.pulses[pulse..],
                self.clock.one,
                length > LIKELY_LEADER,
            )
        };
        let is_after_gap = from.time - steady.time > f64::from(PAUSE * self.clock.one);
        if (here.pulse - 1..=here.pulse + 1).any(opens)
            || is_after_gap && length > 256 && !self.looks_like_firmware()
        {
            self.end_at_leader(self.ones);
            return true;
        }
        if length > LIKELY_LEADER && self.suspicion.is_none() && self.looks_like_firmware() {
            self.suspicion = Some(Suspicion {
                ones: self.ones,
                last_bit: here.bit,
            });
        }
        false
    }

    /// A long run of ones that no sound segment covers was a leader. Returns whether the record
    /// has ended there.
    fn settle_suspicion(&mut self) -> bool {
        let Some(Suspicion { ones, last_bit }) = self.suspicion.take() else {
            return false;
        };
        let index = (last_bit - 8) / SEGMENT_BITS;
        let was_data = self.bits.segment_at(8 + index * SEGMENT_BITS).is_sound
            || self
                .bits
                .segments()
                .get(index)
                .is_some_and(|segment| segment.is_sound);
        if !was_data {
            self.end_at_leader(ones);
            self.bits.truncate(self.end.bit);
        }
        !was_data
    }

    /// Returns whether the record may go on.
    fn bridge_gap(&mut self, here: Mark, first: f32, cycle: f32) -> bool {
        let one = self.clock.one;
        let was_steady = self.clock.streak >= STEADY;

        if was_steady && first < 0.62 * one {
            // The last pulse has no closing edge, so its twin decides the bit.
            self.bits
                .push(self.clock.judge(2.0 * first), here.time, false);
            self.end = Mark {
                bit: self.bits.len(),
                pulse: here.pulse + 1,
                time: here.time + 2.0 * f64::from(first),
            };
        }
        if cycle > PAUSE * one && !self.looks_like_firmware() {
            return false;
        }
        self.clock.streak = 0;
        let bridged = (cycle.min(LONGEST_DROPOUT * one) / (MEAN_BIT * one)) as usize;
        for _ in 0..bridged {
            self.bits.push(false, here.time, true);
        }
        true
    }

    /// Returns whether the record ended before the pulses did.
    fn run(&mut self, mut time: f64) -> bool {
        for pulse in (2..self.pulses.len().saturating_sub(1)).step_by(2) {
            let first = self.pulses[pulse];
            let cycle = first + self.pulses[pulse + 1];
            let one = self.clock.one;
            let here = Mark {
                bit: self.bits.len(),
                pulse,
                time,
            };
            let unsteady = (time - self.end.time) as f32 / one;
            if unsteady > LONGEST_DROPOUT
                || pulse - self.end.pulse > MAX_UNSTEADY_PULSES
                || unsteady > PAUSE && self.is_after_trailer()
            {
                return true;
            }
            let is_due = self
                .suspicion
                .is_some_and(|suspicion| here.bit > suspicion.last_bit + SEGMENT_BITS + 200);
            if self.has_overrun_header(here) || is_due && self.settle_suspicion() {
                return true;
            }
            time += f64::from(cycle);
            let is_gap = cycle > GAP * one;
            if cycle < BELOW_ONE * one && self.meets_next_record(here)
                || is_gap && !self.bridge_gap(here, first, cycle)
            {
                return true;
            }
            let mut is_one = false;
            if cycle < CLICK * one {
                self.owed += cycle;
                self.clock.streak = 0;
                if self.owed > MEAN_BIT * one {
                    self.owed = 0.0;
                    self.bits.push(false, here.time, true);
                }
            } else if !is_gap {
                is_one = self.clock.judge(cycle);
                self.bits.push(is_one, here.time, self.clock.streak < 6);
            }
            let next = Mark {
                bit: self.bits.len(),
                pulse: pulse + 2,
                time,
            };
            if self.clock.streak >= STEADY {
                self.end = next;
                let mean = if is_one {
                    &mut self.clean_ones
                } else {
                    &mut self.clean_zeros
                };
                mean.add(cycle);
            }
            if !is_one {
                self.ones = Ones {
                    from: next,
                    steady: self.end,
                };
            }
        }
        false
    }
}

/// `pulses` begin with the sync bit, at `time`. The caller fills in the record's leader.
pub(super) fn read(pulses: &[f32], time: f64, clock: Clock) -> Reading {
    let start = Mark {
        bit: 0,
        pulse: 2,
        time: time + f64::from(pulses[0] + pulses[1]),
    };
    let mut reader = Reader {
        pulses,
        clock,
        bits: Bits::default(),
        end: start,
        ones: Ones {
            from: start,
            steady: start,
        },
        suspicion: None,
        header_end: None,
        owed: 0.0,
        clean_zeros: Mean::default(),
        clean_ones: Mean::default(),
    };
    let is_cut_short = !reader.run(start.time);
    reader.settle_suspicion();
    let mut segments = reader.bits.segments();
    // In noise the signal may never have been steady although the CRC holds.
    let sound_end = segments
        .iter()
        .rposition(|segment| segment.is_sound)
        .map_or(0, |last| 8 + (last + 1) * SEGMENT_BITS);
    let Reader {
        mut bits,
        end,
        clean_zeros,
        clean_ones,
        ..
    } = reader;
    bits.truncate(if end.bit < sound_end {
        sound_end + 32
    } else {
        end.bit
    });
    let shortened = bits.segments();
    if shortened.iter().filter(|segment| segment.is_sound).count()
        >= segments.iter().filter(|segment| segment.is_sound).count()
    {
        segments = shortened;
    }
    let zero = clean_zeros.pulse(clock.one * clock.ratio);
    let one = clean_ones.pulse(clock.one);
    let record = Record {
        span: start.time..end.time,
        timing: Timing {
            sync: [pulses[0], pulses[1]],
            zero,
            one,
            ..Timing::default()
        },
        bytes: bits.bytes(0, usize::MAX),
        segments,
        doubts: bits.doubts(),
        ..Record::default()
    };
    Reading {
        record,
        resume: end.pulse,
        is_cut_short,
    }
}

/// The clock of a custom loader, whose bits need not match its leader: the two lengths that its
/// cycles gather at.
pub(super) fn own_clock(pulses: &[f32], leader: f32) -> Option<Clock> {
    let cycles = pulses
        .chunks_exact(2)
        .skip(1)
        .take(4096)
        .map(|cycle| cycle[0] + cycle[1]);
    let mut cycles: Vec<f32> = cycles.take_while(|&cycle| cycle < 3.0 * leader).collect();
    cycles.sort_by(f32::total_cmp);
    let outliers = cycles.len() / 100;
    let short = *cycles.get(outliers)?;
    let long = cycles[cycles.len() - 1 - outliers];
    let (zeros, ones) =
        cycles.split_at(cycles.partition_point(|&cycle| cycle < (short + long) / 2.0));
    let zero = *zeros.get(zeros.len() / 2)?;
    let one = *ones.get(ones.len() / 2)?;
    let differs = (one / leader - 1.0).abs() > 0.1 || (zero / one - 0.5).abs() > 0.1;
    (differs && (0.27..0.72).contains(&(zero / one))).then(|| Clock::new(one, zero / one))
}
