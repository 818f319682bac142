//! The small picture of one cell and its surroundings, as the recogniser sees it.
//!
//! Every printer is brought to one size: a column is [`PITCH`] samples wide, and a capital letter
//! is [`CAP_HEIGHT`] samples high. A sample is 0 for paper and about 1 for full ink.

use std::ops::Range;

/// Samples across a patch.
pub const WIDTH: usize = 20;
/// Samples down a patch.
pub const HEIGHT: usize = 28;
/// Samples from one column to the next.
pub const PITCH: f32 = 15.0;
/// Samples from the top of a capital to the baseline.
pub const CAP_HEIGHT: f32 = 15.0;
/// Samples from the top of the patch to the baseline.
pub const BASELINE: f32 = 21.0;

/// The samples in which a cell's own ink is sought.
const OWN_COLUMNS: Range<usize> = 5..15;
const OWN_ROWS: Range<usize> = 5..25;

/// Ink fainter than this share of the page's usual ink is not brought up to full strength.
const FAINTEST_RAISED: f32 = 0.45;
/// A neighbour may be much darker than a faint cell. It is cut off here.
const DARKEST: f32 = 1.3;

/// The samples, row by row.
pub type Patch = [f32; WIDTH * HEIGHT];

/// The darkest of the cell's own ink.
pub fn peak(patch: &Patch) -> f32 {
    let mut darkest = 0.0_f32;
    for row in OWN_ROWS {
        for &sample in &patch[row * WIDTH..][OWN_COLUMNS] {
            darkest = darkest.max(sample);
        }
    }
    darkest
}

/// Brings a faded or a heavy strike to the usual strength.
pub fn normalise(patch: &mut Patch) {
    let gain = 1.0 / peak(patch).max(FAINTEST_RAISED);
    for sample in patch {
        *sample = (*sample * gain).clamp(0.0, DARKEST);
    }
}
