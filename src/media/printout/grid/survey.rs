//! A first look at a picture: how far apart its characters are, and which way its lines run.
//!
//! In print, most blobs have a neighbour of their own size at one and the same step. The size of
//! the type is not known, so that step is sought in the picture at several scales.

use super::ink::{Blob, Ink, Texture};
use super::nearby::Nearby;
use crate::media::printout::raster::{Raster, Vector, median};

const SHRINK_FACTORS: [usize; 9] = [24, 16, 12, 8, 6, 4, 3, 2, 1];
/// A scale with more pixels is looked at only if the coarser ones show no page of print.
const QUICK_PIXELS: usize = 1_500_000;
const MAX_PIXELS: usize = 12_000_000;
const MIN_PIXELS: usize = 20_000;
/// With this many characters in step, and of this size in pixels, no finer scale is needed.
const CONVINCING_BLOBS: usize = 60;
const CONVINCING_PITCH: f32 = 7.0;
const MIN_BLOBS: usize = 5;
/// The longer side of a blob that may be a character, in pixels.
const CHARACTER_SIZES: std::ops::Range<f32> = 7.0..48.0;
/// Steps that differ by less than this share of their length are the same.
const SAME_STEP: f32 = 0.17;
const STEPS_TRIED: usize = 80;
const MAX_GUESSES: usize = 3;

/// A step from one character to the next, forwards or backwards.
#[derive(Clone, Copy, Debug)]
pub(in crate::media::printout) struct Guess {
    /// In pixels of the picture.
    pub step: Vector,
    /// The number of blobs that have a neighbour at this step.
    pub blobs: usize,
    /// Their area, by which characters outweigh the dots that they are made of.
    area: f32,
}

impl Guess {
    /// The other's step, turned to point the same way, if it is the same step.
    fn matching(&self, other: &Self) -> Option<Vector> {
        let step = other.step * self.step.dot(other.step).signum();
        let miss = step - self.step;
        (miss.dot(miss) < SAME_STEP * SAME_STEP * self.step.dot(self.step)).then_some(step)
    }

    /// The mean of the guesses that match this one.
    fn pooled(&self, guesses: &[Self]) -> Self {
        let mut sum = Self {
            step: Vector::default(),
            blobs: 0,
            area: 0.0,
        };
        for guess in guesses {
            if let Some(step) = self.matching(guess) {
                sum.step = sum.step + step;
                sum.blobs += 1;
                sum.area += guess.area;
            }
        }
        sum.step = sum.step * (1.0 / sum.blobs.max(1) as f32);
        sum
    }
}

fn size(blob: &Blob) -> f32 {
    blob.width().max(blob.height())
}

fn may_be_character(blob: &Blob) -> bool {
    CHARACTER_SIZES.contains(&size(blob)) && blob.width().min(blob.height()) > size(blob) / 3.0
}

/// The step measured over ever more columns. Ruling is found only on a page that is truly level.
fn refined(mut step: Vector, blobs: &[Blob]) -> Vector {
    let centres: Vec<Vector> = blobs.iter().map(Blob::centre).collect();
    let nearby = Nearby::new(&centres, 16.0);
    for columns in [2.0, 4.0, 8.0, 16.0] {
        let reach = 0.45 * step.length();
        let mut misses = Vec::new();
        for &centre in &centres {
            let expected = centre + step * columns;
            let found = nearby.nearest(expected, -reach..reach, -reach..reach, |_| true);
            misses.extend(found.map(|other| centres[other] - expected));
        }
        if misses.len() < MIN_BLOBS.max(centres.len() / 8) {
            break;
        }
        let middle = |part: fn(&Vector) -> f32| median(misses.iter().map(part)).unwrap_or(0.0);
        step = step + Vector::new(middle(|miss| miss.x), middle(|miss| miss.y)) * (1.0 / columns);
    }
    step
}

/// The step from each blob to its nearest like.
fn steps(blobs: &[Blob], factor: f32) -> Vec<Guess> {
    let centres: Vec<Vector> = blobs.iter().map(Blob::centre).collect();
    let nearby = Nearby::new(&centres, 16.0);
    let mut steps = Vec::new();
    for (own, blob) in blobs.iter().enumerate() {
        let reach = 1.5 * size(blob);
        let is_alike = |other: usize| {
            other != own && (0.65..1.55).contains(&(size(&blobs[other]) / size(blob)))
        };
        if let Some(other) = nearby.nearest(centres[own], -reach..reach, -reach..reach, is_alike) {
            steps.push(Guess {
                step: (centres[other] - centres[own]) * factor,
                blobs: 1,
                area: blob.width() * blob.height() * factor * factor,
            });
        }
    }
    steps
}

fn commonest(steps: &[Guess]) -> Option<Guess> {
    let tried = steps.iter().step_by(steps.len() / STEPS_TRIED + 1);
    let best = tried
        .map(|step| step.pooled(steps))
        .max_by(|first, second| first.area.total_cmp(&second.area))?;
    Some(best.pooled(steps)).filter(|guess| guess.blobs >= MIN_BLOBS)
}

/// The likeliest steps, the best first. There is none in a picture with nothing like print.
pub(in crate::media::printout) fn survey(picture: &Raster) -> Vec<Guess> {
    let mut guesses: Vec<Guess> = Vec::new();
    let mut is_convinced = false;
    let half = picture.shrunk(2);
    for factor in SHRINK_FACTORS {
        let pixels = picture.values.len() / (factor * factor);
        if pixels > MAX_PIXELS || pixels > QUICK_PIXELS && is_convinced {
            break;
        }
        if pixels < MIN_PIXELS && factor > 2 {
            continue;
        }
        let ink = match factor {
            1 => Ink::of(picture),
            2 => Ink::of(&half),
            3 => Ink::of(&picture.shrunk(3)),
            _ => Ink::of(&half.shrunk(factor / 2)),
        };
        for texture in [Texture::Strokes, Texture::Dots] {
            let mut blobs = ink.blobs(texture);
            blobs.retain(may_be_character);
            let mut steps = steps(&blobs, factor as f32);
            let Some(mut best) = commonest(&steps) else {
                continue;
            };
            best.step = refined(best.step * (1.0 / factor as f32), &blobs) * factor as f32;
            is_convinced |= best.blobs >= CONVINCING_BLOBS
                && 2 * best.blobs > steps.len()
                && best.step.length() >= CONVINCING_PITCH * factor as f32;
            guesses.push(best);
            // Where lines are as close as columns, the commonest step may be the one between lines.
            steps.retain(|step| step.step.dot(best.step).abs() < best.step.dot(best.step) / 2.0);
            guesses.extend(commonest(&steps));
            if is_convinced {
                break;
            }
        }
    }
    guesses.sort_by(|first, second| second.area.total_cmp(&first.area));
    let mut distinct: Vec<Guess> = Vec::new();
    for guess in guesses {
        if distinct
            .iter()
            .all(|known| known.matching(&guess).is_none())
        {
            distinct.push(guess);
        }
    }
    distinct.truncate(MAX_GUESSES);
    distinct
}
