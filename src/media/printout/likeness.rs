//! Compares the pictures of cells with one another.

use super::raster::Vector;
use super::recogniser::patch::{HEIGHT, Patch, WIDTH};

/// The part of a patch that holds the cell's own character.
pub(super) const OWN_WIDTH: usize = 14;
pub(super) const OWN_HEIGHT: usize = 20;
const OWN_LEFT: usize = 3;
const OWN_TOP: usize = 4;
/// The number of values in a [`Look`].
pub(super) const LOOK_LEN: usize = OWN_WIDTH * OWN_HEIGHT;
/// The most samples by which a strike is moved to meet another.
const MAX_SHIFT: i32 = 2;

/// The scalar product, summed in lanes so that the processor can do several at once.
fn dot(first: &[f32], second: &[f32]) -> f32 {
    const LANES: usize = 8;
    let mut sums = [0.0; LANES];
    let pairs = first
        .as_chunks::<LANES>()
        .0
        .iter()
        .zip(second.as_chunks::<LANES>().0);
    for (first, second) in pairs {
        for lane in 0..LANES {
            sums[lane] += first[lane] * second[lane];
        }
    }
    sums.iter().sum()
}

/// A cell's own part, a little smoothed, with a mean of 0 and a length of 1. So it does not depend
/// on the darkness of the strike, and the scalar product of two is their correlation.
#[derive(Clone, Debug)]
pub(crate) struct Look(pub(super) [f32; LOOK_LEN]);

impl Look {
    /// The look of the cell in the middle of a patch.
    pub(super) fn of(patch: &Patch) -> Self {
        let mut values = [0.0; LOOK_LEN];
        for (row, values) in values.chunks_exact_mut(OWN_WIDTH).enumerate() {
            for (column, value) in values.iter_mut().enumerate() {
                let at = (OWN_TOP + row) * WIDTH + OWN_LEFT + column;
                let around = patch[at - 1] + patch[at + 1] + patch[at - WIDTH] + patch[at + WIDTH];
                *value = 2.0 * patch[at] + around;
            }
        }
        let mean = values.iter().sum::<f32>() / LOOK_LEN as f32;
        Self(values.map(|value| value - mean)).normalised()
    }

    fn normalised(self) -> Self {
        let gain = 1.0 / dot(&self.0, &self.0).sqrt().max(f32::EPSILON);
        Self(self.0.map(|value| value * gain))
    }

    /// The look that lies amid several.
    pub fn mean<'a>(looks: impl IntoIterator<Item = &'a Self>) -> Self {
        let mut sums = [0.0; LOOK_LEN];
        for look in looks {
            for (sum, value) in sums.iter_mut().zip(&look.0) {
                *sum += value;
            }
        }
        Self(sums).normalised()
    }

    /// 1 less the correlation: 0 for the same picture, and about 1 for unrelated ones.
    pub fn distance(&self, other: &Self) -> f32 {
        1.0 - dot(&self.0, &other.0)
    }

    /// The distance to the mean of `count` looks, as it would be if this one were not among them.
    pub fn distance_to_others(&self, mean: &Self, count: usize, spread: f32) -> f32 {
        // `spread` is the members' mean distance, which gives the length of their sum.
        let length = count as f32 * (1.0 - spread);
        let shared = length * (1.0 - self.distance(mean));
        1.0 - (shared - 1.0)
            / (length * length - 2.0 * shared + 1.0)
                .max(f32::EPSILON)
                .sqrt()
    }

    /// The step by which the character in a patch stands off this look.
    pub(super) fn offset_in(&self, patch: &Patch) -> Vector {
        // With rows as wide as a patch's, one product covers the whole look.
        let mut wide = [0.0; OWN_HEIGHT * WIDTH];
        for (wide, own) in wide
            .chunks_exact_mut(WIDTH)
            .zip(self.0.chunks_exact(OWN_WIDTH))
        {
            wide[..OWN_WIDTH].copy_from_slice(own);
        }
        let fit = |right: i32, down: i32| {
            let start = (OWN_TOP as i32 + down) * WIDTH as i32 + OWN_LEFT as i32 + right;
            dot(&wide, &patch[start as usize..])
        };
        let mut right = 0;
        let mut down = 0;
        for _ in 0..2 {
            down = best_shift(|down| fit(right, down));
            right = best_shift(|right| fit(right, down));
        }
        Vector::new(
            right as f32 + summit(|step| fit(right + step, down)),
            down as f32 + summit(|step| fit(right, down + step)),
        )
    }
}

fn best_shift(fit: impl Fn(i32) -> f32) -> i32 {
    let fits = (-MAX_SHIFT..=MAX_SHIFT).map(|shift| (shift, fit(shift)));
    let best = fits.max_by(|(_, first), (_, second)| first.total_cmp(second));
    best.map_or(0, |(shift, _)| shift)
}

/// Where the parabola through the values at -1, 0 and 1 is highest.
fn summit(value: impl Fn(i32) -> f32) -> f32 {
    let before = value(-1);
    let after = value(1);
    let bend = (2.0 * value(0) - before - after).max(f32::EPSILON);
    (0.5 * (after - before) / bend).clamp(-0.9, 0.9)
}

/// The patch with what stood at `offset` from its middle moved there. What wraps around from one
/// side to the other stays outside the cell's own part.
pub(super) fn shifted(patch: &Patch, offset: Vector) -> Patch {
    const MARGIN: usize = 4 * WIDTH + 4;
    let mut padded = [0.0; WIDTH * HEIGHT + 2 * MARGIN];
    padded[MARGIN..][..WIDTH * HEIGHT].copy_from_slice(patch);
    let whole = Vector::new(offset.x.floor(), offset.y.floor());
    let part = offset - whole;
    let source = &padded[(MARGIN as f32 + whole.y * WIDTH as f32 + whole.x) as usize..];
    let source = &source[..WIDTH * HEIGHT + WIDTH + 1];
    let between = |at: usize| source[at] + (source[at + 1] - source[at]) * part.x;
    std::array::from_fn(|at| between(at) + (between(at + WIDTH) - between(at)) * part.y)
}

/// The mean of some patches.
pub(super) fn mean_patch<'a>(patches: impl ExactSizeIterator<Item = &'a Patch>) -> Patch {
    let share = 1.0 / patches.len().max(1) as f32;
    let mut mean = [0.0; WIDTH * HEIGHT];
    for patch in patches {
        for (sum, sample) in mean.iter_mut().zip(patch) {
            *sum += sample * share;
        }
    }
    mean
}
