//! Listens to a recording: once all through, then again with other filters wherever something is not yet sound.

use std::ops::Range;

use super::audio::{Opener, Shape};
use super::merge::merge;
use super::record::{HEADER_SYNC, Record, SEGMENT_DATA};
use super::slicer::{Filter, Listener, Slicer};
use super::trellis::Trellis;
use crate::finding::Findings;
use crate::media::cpc::word_at;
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
        let slicers = self
            .filters
            .iter()
            .map(|&filter| Box::new(Slicer::new(filter, rate, first)) as Box<dyn Listener>);
        slicers
            .chain(
                self.periods.iter().map(|&period| {
                    Box::new(Trellis::new(period, self.stiffness, rate, first)) as _
                }),
            )
            .collect()
    }
}

/// For each record, whether another reading could add nothing. A data record must be as long as its header says.
fn finished(records: &[Record]) -> Vec<bool> {
    let mut stated = 0;
    let judge = |record: &Record| {
        let is_header = record.sync() == Some(HEADER_SYNC) && record.is_complete();
        let next = if is_header {
            usize::from(word_at(&record.segments[0].bytes, 19))
        } else {
            0
        };
        let needed = std::mem::replace(&mut stated, next).div_ceil(SEGMENT_DATA);
        let is_clean_custom = record.doubts == 0
            && record.bytes.len() >= 16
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

pub(super) struct Recording<'a> {
    input: &'a Input,
    open: Opener,
    pub shape: Shape,
    pub seconds: f64,
    most_samples: u64,
}

impl<'a> Recording<'a> {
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
            most_samples: settings.limit(&MAX_SAMPLES),
        })
    }

    /// Each channel is heard alone, since a mix can cancel. With `mixes`, so are the sum and difference of a pair.
    fn listen(
        &mut self,
        passes: &[Pass],
        mixes: bool,
        findings: &mut Findings,
    ) -> Result<Vec<Record>, MediaError> {
        let (mut audio, rate) = (
            (self.open)(self.input, &mut Findings::default())?,
            self.shape.rate,
        );
        let (mut records, mut planes) = (Vec::new(), Vec::<Vec<f32>>::new());
        for pass in passes {
            let [from, until] =
                [pass.stretch.start, pass.stretch.end].map(|time| (time * f64::from(rate)) as u64);
            let (mut slicers, mut was_flat) = (Vec::new(), Vec::new());
            while let Some(first) = audio.next(from, &mut planes, findings)? {
                let end = first + planes.first().map_or(0, Vec::len) as u64;
                if end.saturating_mul(self.shape.channels as u64) > self.most_samples {
                    return Err(MediaError::past_limit(
                        &MAX_SAMPLES,
                        "the recording is too long",
                    ));
                }
                let mixed = match &planes[..] {
                    [left, right] if mixes => [1.0, -1.0]
                        .map(|sign| left.iter().zip(right).map(|(l, r)| l + sign * r).collect())
                        .to_vec(),
                    _ => Vec::new(),
                };
                slicers.resize_with(planes.len() + mixed.len(), || pass.listeners(rate, first));
                was_flat.resize(slicers.len(), false);
                for ((samples, bank), was_flat) in planes
                    .iter()
                    .chain(&mixed)
                    .zip(&mut slicers)
                    .zip(&mut was_flat)
                {
                    let is_flat =
                        samples.len() > 256 && samples.iter().all(|&sample| sample == samples[0]);
                    if !(std::mem::replace(was_flat, is_flat) && is_flat) {
                        bank.iter_mut()
                            .for_each(|slicer| slicer.hear(samples, first));
                    }
                }
                self.seconds = self.seconds.max(end as f64 / f64::from(rate));
                if end >= until {
                    break;
                }
            }
            records.extend(slicers.into_iter().flatten().flat_map(Listener::finish));
        }
        Ok(records)
    }

    /// The stretches between complete records, each with the doubtful records in it.
    fn gaps<'r>(&self, records: &'r [Record]) -> Vec<(Range<f64>, &'r [Record])> {
        let (mut gaps, mut from) = (Vec::new(), 0.0);
        let (mut rest, finished) = (records, finished(records));
        loop {
            let count = finished[records.len() - rest.len()..]
                .iter()
                .take_while(|&&finished| !finished)
                .count();
            let (doubtful, after) = rest.split_at(count);
            let until = after.first().map_or(self.seconds, |next| next.start);
            if until - from > SHORTEST_GAP {
                gaps.push((from..until + 0.05, doubtful));
            }
            let Some((complete, after)) = after.split_first() else {
                return gaps;
            };
            (from, rest) = (complete.span.end, after);
        }
    }

    /// The stretches in which something was heard but is not sound, each with the speeds heard there.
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
        again
            .iter_mut()
            .for_each(|record| record.was_retried = true);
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
        self.retry(records, &passes, true)
    }
}
