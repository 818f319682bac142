//! Listens to a recording: once all through, then again with other filters wherever something is
//! not yet sound.

use std::ops::Range;

use super::activity::{self, Levels};
use super::audio::{Opener, Shape};
use super::blocks::stated_length;
use super::merge::merge;
use super::record::{HEADER_SYNC, Record, SEGMENT_DATA};
use super::slicer::{Filter, Listener, Slicer};
use super::trellis::Trellis;
use crate::finding::Findings;

use crate::media::{Input, MediaError};
use crate::settings::{Job, Limit, Settings};

pub(super) static MAX_SAMPLES: Limit = Limit {
    name: "max-samples",
    jobs: &[Job::Read, Job::Write],
    default: 4 << 30,
    help: "Most samples, of all channels, in a cassette recording",
};

const fn band(low: f32, high: f32, hysteresis: f32) -> Filter {
    Filter {
        low,
        high,
        lead: 0.0,
        hysteresis,
    }
}

/// Suits 1000 and 2000 baud.
pub(super) const FIRST: Filter = band(120.0, 4500.0, 0.25);
/// For leaders that the first filter missed: fast ones, slow ones in hiss, and any in rumble.
const SECOND: [Filter; 3] = [
    band(30.0, 16_000.0, 0.1),
    band(150.0, 2000.0, 0.25),
    band(450.0, 3200.0, 0.25),
];
/// In multiples of the leader's frequency, and of its period for the lead.
const TAILORED: [Filter; 8] = [
    band(0.05, 2.1, 0.15),
    band(0.05, 2.6, 0.4),
    band(0.15, 3.6, 0.55),
    band(0.3, 2.4, 0.3),
    band(0.6, 3.0, 0.2),
    Filter {
        low: 0.1,
        high: 1.5,
        lead: 0.1,
        hysteresis: 0.25,
    },
    Filter {
        low: 0.1,
        high: 2.8,
        lead: 0.3,
        hysteresis: 0.2,
    },
    band(0.02, 1.5, 0.05),
];
/// No record fits into less, in seconds.
const SHORTEST_GAP: f64 = 0.3;

/// A stretch of the recording in seconds, and how to listen to it.
struct Pass {
    stretch: Range<f64>,
    filters: Vec<Filter>,
    /// The leaders' cycles in seconds, where known, for listening by the shape of bits.
    periods: Vec<f32>,
    stiffness: f32,
}

impl Pass {
    fn listeners(&self, rate: u32, first: u64) -> Vec<Box<dyn Listener>> {
        let mut listeners: Vec<Box<dyn Listener>> = Vec::new();
        for &filter in &self.filters {
            listeners.push(Box::new(Slicer::new(filter, rate, first)));
        }
        for &period in &self.periods {
            listeners.push(Box::new(Trellis::new(period, self.stiffness, rate, first)));
        }
        listeners
    }
}

/// All who listen to one channel, or to one mix of channels.
struct Ear {
    listeners: Vec<Box<dyn Listener>>,
    was_flat: bool,
}

impl Ear {
    /// Of digital silence only the start is heard, to save time.
    fn hear(&mut self, samples: &[f32], first: u64) {
        let is_flat = samples.len() > 256 && samples.iter().all(|&sample| sample == samples[0]);
        if !(is_flat && self.was_flat) {
            for listener in &mut self.listeners {
                listener.hear(samples, first);
            }
        }
        self.was_flat = is_flat;
    }
}

/// The sum and the difference of a stereo pair.
fn mixes_of(planes: &[Vec<f32>]) -> Vec<Vec<f32>> {
    let [left, right] = planes else {
        return Vec::new();
    };
    let mix = |sign: f32| left.iter().zip(right).map(|(l, r)| l + sign * r).collect();
    vec![mix(1.0), mix(-1.0)]
}

/// For each record, whether another reading could add nothing. A data record must be as long as
/// its header says.
fn finished(records: &[Record]) -> Vec<bool> {
    let mut stated: usize = 0;
    let judge = |record: &Record| {
        let needed = stated.div_ceil(SEGMENT_DATA);
        let is_header = record.sync() == Some(HEADER_SYNC) && record.is_complete();
        stated = if is_header {
            stated_length(&record.segments[0])
        } else {
            0
        };
        let is_clean_custom = record.doubts == 0
            && record.bytes.len() >= 16
            && record.has_parity()
            && !record.has_firmware_sync()
            && !record.has_crcs()
            && !record.bytes.ends_with(&[0xFF; 3]);
        is_header || is_clean_custom || record.is_complete() && record.body().len() >= needed
    };
    records.iter().map(judge).collect()
}

/// The speeds at which doubtful records were heard, those of the longest leaders first.
fn periods(doubtful: &[Record]) -> Vec<f32> {
    let mut by_leader: Vec<_> = doubtful.iter().map(|record| record.timing).collect();
    by_leader.sort_by_key(|timing| std::cmp::Reverse(timing.leader_pulses.min(4096)));
    let mut periods = Vec::<f32>::new();
    for period in by_leader.into_iter().map(|timing| 2.0 * timing.leader) {
        if periods.len() < 3
            && periods
                .iter()
                .all(|known| (period / known - 1.0).abs() > 0.06)
        {
            periods.push(period);
        }
    }
    periods
}

/// An audio file that may hold a cassette.
pub(super) struct Recording<'a> {
    input: &'a Input,
    open: Opener,
    pub shape: Shape,
    pub seconds: f64,
    max_samples: u64,
    levels: Levels,
}

impl<'a> Recording<'a> {
    /// Reads the header.
    pub fn new(
        input: &'a Input,
        open: Opener,
        settings: &Settings,
        findings: &mut Findings,
    ) -> Result<Self, MediaError> {
        let shape = open(input, findings)?.shape();
        Ok(Self {
            input,
            open,
            shape,
            seconds: 0.0,
            max_samples: settings.limit(&MAX_SAMPLES),
            levels: Levels::default(),
        })
    }

    /// Each channel is heard alone, since a mix can cancel. With `mixes`, so are the sum and
    /// difference of a pair.
    fn listen(
        &mut self,
        passes: &[Pass],
        mixes: bool,
        findings: &mut Findings,
    ) -> Result<Vec<Record>, MediaError> {
        let mut audio = (self.open)(self.input, &mut Findings::default())?;
        let rate = self.shape.rate;
        let mut records = Vec::new();
        let mut planes = Vec::new();
        for pass in passes {
            let from = (pass.stretch.start * f64::from(rate)) as u64;
            let until = (pass.stretch.end * f64::from(rate)) as u64;
            let mut ears = Vec::new();
            while let Some(first) = audio.next(from, &mut planes, findings)? {
                let end = first + planes.first().map_or(0, Vec::len) as u64;
                if end.saturating_mul(self.shape.channels as u64) > self.max_samples {
                    return Err(MediaError::past_limit(
                        &MAX_SAMPLES,
                        "the recording is too long",
                    ));
                }
                let mixed = if mixes { mixes_of(&planes) } else { Vec::new() };
                ears.resize_with(planes.len() + mixed.len(), || Ear {
                    listeners: pass.listeners(rate, first),
                    was_flat: false,
                });
                for (samples, ear) in planes.iter().chain(&mixed).zip(&mut ears) {
                    ear.hear(samples, first);
                }
                let time = end as f64 / f64::from(rate);
                if time > self.seconds {
                    self.levels
                        .add(&planes, first as f64 / f64::from(rate), rate);
                    self.seconds = time;
                }
                if end >= until {
                    break;
                }
            }
            records.extend(
                ears.into_iter()
                    .flat_map(|ear| ear.listeners)
                    .flat_map(Listener::finish),
            );
        }
        Ok(records)
    }

    /// The stretches between complete records, each with the doubtful records in it.
    fn gaps<'r>(&self, records: &'r [Record]) -> Vec<(Range<f64>, &'r [Record])> {
        let mut gaps = Vec::new();
        let mut from = 0.0;
        let mut first_doubtful = 0;
        // The end of the recording closes the last stretch.
        let closers = finished(records).into_iter().chain([true]).enumerate();
        for (index, _) in closers.filter(|&(_, is_finished)| is_finished) {
            let complete = records.get(index);
            let until = complete.map_or(self.seconds, |complete| complete.start);
            if until - from > SHORTEST_GAP {
                gaps.push((from..until + 0.05, &records[first_doubtful..index]));
            }
            from = complete.map_or(until, |complete| complete.span.end);
            first_doubtful = index + 1;
        }
        gaps
    }

    /// The stretches in which something was heard but is not sound, each with the speeds heard
    /// there.
    fn suspects(&self, records: &[Record]) -> impl Iterator<Item = (Range<f64>, Vec<f32>)> {
        self.gaps(records)
            .into_iter()
            .filter_map(|(gap, doubtful)| {
                // A block takes at most 30 seconds, and its neighbours may have gone unheard.
                let stretch = gap.start.max(doubtful.first()?.start - 60.0)
                    ..gap.end.min(doubtful.last()?.span.end + 60.0);
                Some((stretch, periods(doubtful)))
            })
    }

    fn retry(
        &mut self,
        records: Vec<Record>,
        passes: &[Pass],
        mixes: bool,
    ) -> Result<Vec<Record>, MediaError> {
        if passes.is_empty() {
            return Ok(records);
        }
        let mut again = self.listen(passes, mixes, &mut Findings::default())?;
        for record in &mut again {
            record.was_retried = true;
        }
        Ok(merge(records.into_iter().chain(again).collect()))
    }

    fn retry_by_shape(&mut self, records: Vec<Record>) -> Result<Vec<Record>, MediaError> {
        let by_shape = |(stretch, periods)| Pass {
            stretch,
            filters: Vec::new(),
            periods,
            stiffness: 1.0,
        };
        let passes: Vec<_> = self.suspects(&records).map(by_shape).collect();
        self.retry(records, &passes, false)
    }

    /// Listens in the four rounds that `docs/cpc-media.md` describes.
    pub fn records(&mut self, findings: &mut Findings) -> Result<Vec<Record>, MediaError> {
        let plain = |stretch, filters: &[Filter]| Pass {
            stretch,
            filters: filters.to_vec(),
            periods: Vec::new(),
            stiffness: 1.0,
        };
        let records = merge(self.listen(&[plain(0.0..f64::MAX, &[FIRST])], false, findings)?);
        let records = self.retry_by_shape(records)?;
        let passes: Vec<_> = self
            .gaps(&records)
            .into_iter()
            .map(|(gap, _)| plain(gap, &SECOND))
            .collect();
        let records = self.retry(records, &passes, false)?;
        // The other filters may have found further leaders.
        let records = self.retry_by_shape(records)?;
        let tailored = self.suspects(&records).map(|(stretch, mut periods)| {
            let period = periods[0];
            let scale = |filter: Filter| Filter {
                low: filter.low / period,
                high: filter.high / period,
                lead: filter.lead * period,
                ..filter
            };
            periods.truncate(1);
            Pass {
                periods,
                stiffness: 4.0,
                ..plain(stretch, &TAILORED.map(scale))
            }
        });
        let passes: Vec<_> = tailored.collect();
        let records = self.retry(records, &passes, true)?;
        if records.iter().any(Record::holds_data) {
            activity::report_sounds(&self.levels, &records, findings);
        }
        Ok(records)
    }
}
