//! The one decoder: pulses in, records out, in bounded memory. It finds each leader and measures
//! the speed there.

use super::reading::{self, Clock, Reading};
use super::record::{Record, Timing};

/// Takes the lengths of successive pulses in seconds. Their levels alternate.
pub(super) trait PulseSink {
    /// Takes the next one.
    fn pulse(&mut self, seconds: f32);
}

/// So many pulses are gathered before they are searched.
const BATCH: usize = 1 << 17;
/// Enough for a record of 75 KB, more than a CPC can load at once.
const MAX_RECORD_PULSES: usize = 1_250_000;
/// The firmware's leader, which is kept from one batch to the next.
const CARRIED: usize = 4400;
/// How far after a doubtful sync bit the true one is sought.
const SYNC_SEARCH: usize = 320;
const LOOKAHEAD: usize = SYNC_SEARCH + 4400;
/// The credit from which a run of cycles is a leader.
const ENOUGH_LEADER: u32 = 200;
/// What a cycle of another length costs a leader.
const PENALTY: u32 = 6;
/// A cycle belongs to a leader if it differs by less than this share.
const LEADER_TOLERANCE: f32 = 0.22;
/// A cycle shorter than this share of the leader's may be the sync bit.
const SYNC_SHARE: f32 = 0.72;

/// A run of cycles of one length, which forgives a few that differ.
#[derive(Clone, Copy, Default)]
struct Leader {
    cycle: f32,
    /// Grows with each cycle that fits.
    credit: u32,
    /// The mean error of a cycle, in seconds.
    jitter: f32,
    first_pulse: usize,
    start: f64,
}

impl Leader {
    fn hear(&mut self, cycle: f32, pulse: usize, time: f64) {
        if (cycle - self.cycle).abs() < LEADER_TOLERANCE * self.cycle {
            self.jitter += ((cycle - self.cycle).abs() - self.jitter) / 64.0;
            self.cycle += (cycle - self.cycle) / self.credit.clamp(2, 64) as f32;
            self.credit = (self.credit + 1).min(2 * ENOUGH_LEADER);
        } else if self.credit > PENALTY && cycle < 20.0 * self.cycle {
            self.credit -= PENALTY;
        } else {
            *self = Self {
                cycle,
                credit: 1,
                jitter: 0.0,
                first_pulse: pulse,
                start: time,
            };
        }
    }

    fn is_established(&self) -> bool {
        self.credit >= ENOUGH_LEADER && (100e-6..5e-3).contains(&self.cycle)
    }

    fn describe(&self, record: Record, sync_pulse: usize) -> Record {
        let timing = Timing {
            leader: self.cycle / 2.0,
            leader_pulses: (sync_pulse - self.first_pulse) as u32,
            ..record.timing
        };
        Record {
            start: self.start,
            timing,
            is_noisy: self.jitter > 0.03 * self.cycle,
            ..record
        }
    }
}

/// A sink that makes records.
pub(super) struct Decoder {
    pulses: Vec<f32>,
    /// When the first of `pulses` begins.
    time: f64,
    /// At so many pulses they are searched again.
    next_attempt: usize,
    records: Vec<Record>,
}

impl PulseSink for Decoder {
    fn pulse(&mut self, seconds: f32) {
        self.pulses.push(seconds);
        if self.pulses.len() >= self.next_attempt {
            self.decode(false);
        }
    }
}

fn duration(pulses: &[f32]) -> f64 {
    pulses.iter().map(|&pulse| f64::from(pulse)).sum()
}

/// `pulses` begin with a cycle too short for the leader. Gives the sync bit's place, unless that
/// was only a click.
fn find_sync(pulses: &[f32], one: f32) -> Option<usize> {
    let cycle = |at: usize| {
        pulses
            .get(at..at + 2)
            .map_or(f32::MAX, |cycle| cycle[0] + cycle[1])
    };
    let opens = |at: usize, any_sync| {
        reading::opens_record(pulses.get(at..).unwrap_or_default(), one, any_sync)
    };
    let leader_like = (4..132).filter(|&at| (cycle(at) - one).abs() < LEADER_TOLERANCE * one);
    let leader_goes_on = leader_like.count() >= 120;
    // The two pulses of a bit are alike, so the right pairing is the one with the smaller
    // differences.
    let unevenness = |at: usize| -> f32 {
        let pairs = pulses[at..]
            .chunks_exact(2)
            .take(128)
            .take_while(|pair| pair[0] + pair[1] < 1.6 * one);
        pairs.map(|pair| (pair[0] - pair[1]).powi(2)).sum()
    };
    let paired = usize::from(unevenness(1) < unevenness(0));
    let mut places = [paired, 1 - paired].into_iter().chain(2..SYNC_SEARCH);
    if let Some(verified) = places.find(|&at| opens(at, false)) {
        return Some(verified);
    }
    (!leader_goes_on || opens(paired, true)).then_some(paired)
}

/// Reads with the firmware's proportions, or with the record's own where those give more.
fn read_record(pulses: &[f32], time: f64, leader: f32) -> Reading {
    let usual = reading::read(pulses, time, Clock::new(leader, 0.5));
    let clock = (usual.record.sound_segments() == 0)
        .then(|| reading::own_clock(pulses, leader))
        .flatten();
    let merit = |record: &Record| (record.sound_segments(), record.clean_bits());
    match clock.map(|clock| reading::read(pulses, time, clock)) {
        Some(custom) if merit(&custom.record) > merit(&usual.record) => custom,
        _ => usual,
    }
}

/// Music and clicks look like a leader and a few bytes too.
fn is_worth_keeping(record: &Record) -> bool {
    let is_clean = record.doubts * 2 < record.bytes.len()
        || record.doubts < record.bytes.len() * 4 && record.bytes.len() >= 64;
    let zeros = record.bytes.iter().map(|byte| byte.count_zeros() as usize);
    let is_varied = zeros.sum::<usize>() > record.bytes.len();
    record.sound_segments() > 0
        || record.has_firmware_sync() && record.timing.leader_pulses > 1000
        || is_clean && (is_varied || record.doubts == 0 && record.bytes.len() > 1)
}

impl Decoder {
    /// A decoder whose first pulse begins at `time`.
    pub fn starting_at(time: f64) -> Self {
        Self {
            pulses: Vec::new(),
            time,
            next_attempt: BATCH,
            records: Vec::new(),
        }
    }

    /// All records. A silence at the end closes the last.
    pub fn finish(mut self) -> Vec<Record> {
        self.pulses.extend([1.0; 4]);
        self.decode(true);
        self.records
    }

    /// Keeps the trace of a full leader after which nothing could be read.
    fn note_dead_end(&mut self, leader: Leader, pulse: usize, time: f64) {
        if pulse - leader.first_pulse > 2000 {
            let record = Record {
                span: time..time,
                timing: Timing::firmware(leader.cycle / 2.0),
                ..Record::default()
            };
            self.records.push(leader.describe(record, pulse));
        }
    }

    /// Reads all records that have ended, and drops the pulses that are done with.
    fn decode(&mut self, is_last: bool) {
        let count = self.pulses.len();
        let mut leader = Leader::default();
        let mut at = 0;
        let mut time = self.time;
        // The pulses before both of these are dropped.
        let mut done = 0;
        let mut keep = count.saturating_sub(CARRIED);
        while at + 2 < count {
            let cycle = self.pulses[at] + self.pulses[at + 1];
            if leader.is_established() && cycle < SYNC_SHARE * leader.cycle {
                let leader_start = leader.first_pulse.max(at.saturating_sub(CARRIED));
                if !is_last && at + LOOKAHEAD > count {
                    keep = leader_start;
                    break;
                }
                if let Some(sync) =
                    find_sync(&self.pulses[at..], leader.cycle).map(|offset| at + offset)
                {
                    let sync_time = time + duration(&self.pulses[at..sync]);
                    let mut reading = read_record(&self.pulses[sync..], sync_time, leader.cycle);
                    if reading.is_cut_short && !is_last {
                        if count - leader_start < MAX_RECORD_PULSES {
                            keep = leader_start;
                            break;
                        }
                        reading.record.doubts += 1;
                    }
                    let record = leader.describe(reading.record, sync);
                    if is_worth_keeping(&record) {
                        self.records.push(record);
                    } else {
                        self.note_dead_end(leader, at, time);
                    }
                    done = sync + reading.resume;
                    time = sync_time + duration(&self.pulses[sync..done]);
                    at = done;
                    leader = Leader::default();
                    continue;
                }
            }
            let before = leader;
            leader.hear(cycle, at, time);
            if before.is_established() && !leader.is_established() {
                self.note_dead_end(before, at, time);
                leader.first_pulse = at;
                leader.start = time;
                done = at;
            }
            time += f64::from(self.pulses[at]);
            at += 1;
        }
        let dropped = keep.max(done).min(count);
        self.time += duration(&self.pulses[..dropped]);
        self.pulses.drain(..dropped);
        self.next_attempt = (self.pulses.len() * 2)
            .min(MAX_RECORD_PULSES)
            .max(self.pulses.len() + BATCH / 2);
    }
}
