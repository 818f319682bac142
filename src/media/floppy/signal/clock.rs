//! From flux to cells: a phase-locked loop, as in a floppy controller. Times are nanoseconds.

use super::cells::Stream;

/// The width of a bin in the histogram of intervals.
const BIN: f32 = 50.0;
/// The histogram reaches to four of the longest cells.
const BINS: usize = 240;
/// From a track of 1 Mbit/s, to one of 250 kbit/s in a drive that turns too slowly.
const SHORTEST_CELL: f32 = 420.0;
const LONGEST_CELL: f32 = 2600.0;
/// So many intervals tell the length of a cell.
const SAMPLE: usize = 40_000;
/// No id field has fewer flux changes.
const MIN_INTERVALS: usize = 64;
/// How far the loop may follow the speed, as a share of the nominal cell.
const MAX_DRIFT: f32 = 0.1;
/// MFM has at most this many cells between two flux changes.
const MAX_RUN: usize = 4;
/// A stretch without flux counts for no more cells, so that a lying interval fills no memory.
const MAX_BLANK: usize = 64;

/// The flux of one track.
#[derive(Clone, Debug, Default)]
pub(in crate::media::floppy) struct Flux {
    /// The times between flux changes.
    pub intervals: Vec<f32>,
    /// For each passing of the index hole, how many intervals came before it.
    pub indexes: Vec<usize>,
}

impl Flux {
    /// The length of an MFM cell that fits best: the intervals gather at 2, 3 and 4 times it.
    pub(super) fn cell_length(&self) -> Option<f32> {
        if self.intervals.len() < MIN_INTERVALS {
            return None;
        }
        let histogram = self.histogram();
        let candidates = std::iter::successors(Some(SHORTEST_CELL), |cell| Some(cell * 1.02));
        let scored = candidates
            .take_while(|&cell| cell < LONGEST_CELL)
            .map(|cell| (fit(&histogram, cell), cell));
        let (_, rough) = scored.max_by(|a, b| a.0.total_cmp(&b.0))?;

        // Peak shift moves the peaks, but what one interval gains the next loses.
        let mut cell = rough;
        for _ in 0..3 {
            cell = mean_cell(&histogram, cell)?;
        }
        Some(cell)
    }

    fn histogram(&self) -> Vec<Bin> {
        let mut counts = [0_u32; BINS];
        let mut sums = [0.0_f32; BINS];
        for &interval in self.intervals.iter().take(SAMPLE) {
            let bin = (interval / BIN) as usize;
            if bin < BINS {
                counts[bin] += 1;
                sums[bin] += interval;
            }
        }
        let filled = counts.into_iter().zip(sums).filter(|&(count, _)| count > 0);
        let bins = filled.map(|(count, sum)| Bin {
            interval: sum / count as f32,
            count: count as f32,
        });
        bins.collect()
    }
}

/// Intervals of nearly one length.
struct Bin {
    interval: f32,
    count: f32,
}

/// The bins that MFM could give with this cell, each with its number of cells.
fn runs(histogram: &[Bin], cell: f32) -> impl Iterator<Item = (&Bin, f32)> {
    let counted = histogram
        .iter()
        .map(move |bin| (bin, (bin.interval / cell).round()));
    counted.filter(|(_, cells)| (2.0..=MAX_RUN as f32).contains(cells))
}

/// An interval counts 1 if it is a whole number of cells, and -1 if it lies halfway between.
fn fit(histogram: &[Bin], cell: f32) -> f32 {
    let score = |(bin, cells): (&Bin, f32)| {
        let error = (bin.interval / cell - cells).abs();
        bin.count * (1.0 - 4.0 * error)
    };
    runs(histogram, cell).map(score).sum()
}

fn mean_cell(histogram: &[Bin], cell: f32) -> Option<f32> {
    let mut time = 0.0;
    let mut count = 0.0;
    for (bin, cells) in runs(histogram, cell) {
        time += bin.count * bin.interval;
        count += bin.count * cells;
    }
    (count > 0.0).then(|| time / count)
}

/// How eagerly a loop follows the signal.
#[derive(Clone, Copy)]
pub(super) struct PhaseLoop {
    /// The share of an error by which the clock is moved.
    phase: f32,
    /// The share of an error by which the cell's length changes.
    period: f32,
}

/// In the order in which they are tried. A stiff loop rides out jitter and peak shift, and a
/// quick one follows a changing speed and finds its step again after a dropout.
pub(super) const LOOPS: [PhaseLoop; 5] = [
    PhaseLoop::new(0.3, 0.01),
    PhaseLoop::new(0.1, 0.002),
    PhaseLoop::new(0.6, 0.05),
    PhaseLoop::new(0.05, 0.0005),
    PhaseLoop::new(0.025, 0.0001),
];

impl PhaseLoop {
    const fn new(phase: f32, period: f32) -> Self {
        Self { phase, period }
    }

    /// The cells of the track, for a cell of `nominal` length.
    pub fn follow(self, flux: &Flux, nominal: f32) -> Stream {
        let mut clock = Clock {
            gains: self,
            nominal,
            cell: nominal,
            error: 0.0,
        };
        let mut stream = Stream::default();
        let mut done = 0;
        for &index in &flux.indexes {
            let end = index.clamp(done, flux.intervals.len());
            clock.run(&flux.intervals[done..end], &mut stream);
            stream.pass_index();
            done = end;
        }
        clock.run(&flux.intervals[done..], &mut stream);
        stream.closed()
    }
}

#[derive(Clone, Copy)]
struct Clock {
    gains: PhaseLoop,
    nominal: f32,
    cell: f32,
    /// How much later than the clock the last flux change came.
    error: f32,
}

impl Clock {
    fn run(&mut self, intervals: &[f32], stream: &mut Stream) {
        // A local copy stays in registers.
        let mut clock = *self;
        for &interval in intervals {
            let count = clock.count_cells(interval);
            if count > 0 {
                stream.cells.push(1, count);
            }
        }
        *self = clock;
    }

    /// An interval of less than half a cell gives none, and is added to the next.
    #[inline]
    fn count_cells(&mut self, interval: f32) -> usize {
        let time = self.error + interval;
        let count = (time / self.cell + 0.5) as u32;
        if count == 0 {
            self.error = time;
            return 0;
        }
        let error = time - count as f32 * self.cell;
        if count as usize > MAX_RUN {
            self.cell += (self.nominal - self.cell) * self.gains.period;
            self.error = error.clamp(-self.cell, self.cell) * (1.0 - self.gains.phase);
            return MAX_BLANK.min(count as usize);
        }
        self.cell += error * self.gains.period;
        if (self.cell - self.nominal).abs() > MAX_DRIFT * self.nominal {
            self.cell -= error * self.gains.period;
        }
        self.error = error * (1.0 - self.gains.phase);
        count as usize
    }
}
