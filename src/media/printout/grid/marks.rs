//! The blobs that are whole letters or digits. They show where the grid lies.

use super::PITCH;
use super::ink::{Blob, Ink, Texture};
use crate::media::printout::raster::{Vector, median, quantile};

/// The width of a blob that is one letter, and not a bracket or a piece. In columns.
const LETTER_WIDTHS: std::ops::Range<f32> = 0.48..1.08;
const LETTER_HEIGHTS: std::ops::Range<f32> = 0.5..2.6;
/// The height of a capital over that of an `x`.
const CAPITAL_OVER_SMALL: std::ops::Range<f32> = 1.25..1.65;
/// A wider blob is cut into letters.
const WIDEST_LETTER: f32 = 1.35;
const MOST_JOINED: f32 = 8.0;
/// What smoothing adds to the height of a blob.
const STROKE_SMEAR: f32 = 0.7 / PITCH;
const DOT_SMEAR: f32 = 1.5 / PITCH;
/// If letters have this share of the area of all small blobs, they are not in pieces.
const WHOLE: f32 = 0.8;
/// Running dots together must give this many times the area of whole letters.
const DOTS_GAIN: f32 = 1.2;

/// The letters of a page.
pub(super) struct Marks {
    /// The middle of each letter's foot, in columns.
    pub feet: Vec<Vector>,
    /// The height of a capital, in columns.
    pub cap_height: f32,
    /// The usual darkness of a letter.
    pub strength: f32,
    /// The area of the blobs that are one whole letter.
    whole_area: f32,
    /// The area of the blobs that are too small to be one.
    broken_area: f32,
}

impl Marks {
    /// Finds the letters of a levelled page. If many are in pieces, dots are run together.
    pub fn of(ink: &Ink) -> Option<Self> {
        let is_whole =
            |marks: &Self| marks.whole_area > WHOLE * (marks.whole_area + marks.broken_area);
        let stroked = Self::among(&ink.blobs(Texture::Strokes), STROKE_SMEAR);
        if stroked.as_ref().is_some_and(is_whole) {
            return stroked;
        }
        let dotted = Self::among(&ink.blobs(Texture::Dots), DOT_SMEAR);
        match (stroked, dotted) {
            (Some(stroked), Some(dotted)) if dotted.whole_area > DOTS_GAIN * stroked.whole_area => {
                Some(dotted)
            }
            (stroked, dotted) => stroked.or(dotted),
        }
    }

    fn among(blobs: &[Blob], smear: f32) -> Option<Self> {
        let height = |blob: &Blob| blob.height() / PITCH - smear;
        let is_letter = |blob: &&Blob| {
            LETTER_WIDTHS.contains(&(blob.width() / PITCH - smear + STROKE_SMEAR))
                && LETTER_HEIGHTS.contains(&height(blob))
        };
        // Stains and print that shows through are fainter than the letters, and may be more.
        let dark = quantile(
            blobs
                .iter()
                .filter(is_letter)
                .map(|blob| blob.darkest.into()),
            0.85,
        )?;
        let is_dark = |blob: &&Blob| f32::from(blob.darkest) > 0.4 * dark;
        let letters = || blobs.iter().filter(is_letter).filter(is_dark);
        // In running text about a quarter of the letters are as high as capitals, but they may be
        // fewer.
        let mut tall = quantile(letters().map(height), 0.82)?;
        let tallest = quantile(letters().map(height), 0.94)?;
        if CAPITAL_OVER_SMALL.contains(&(tallest / tall)) {
            tall = tallest;
        }
        let is_capital = |height: &f32| (0.86 * tall..1.1 * tall).contains(height);
        let capitals: Vec<f32> = letters().map(height).filter(is_capital).collect();
        let cap_height = capitals.iter().sum::<f32>() / capitals.len() as f32;

        let mut feet = Vec::new();
        let mut whole_area = 0.0;
        let mut broken_area = 0.0;
        for blob in blobs.iter().filter(is_dark) {
            let width = blob.width() / PITCH;
            let count = if width < WIDEST_LETTER {
                1.0
            } else {
                (width + 0.2).round()
            };
            let is_of_size = (0.62..1.45).contains(&(height(blob) / cap_height));
            let area = (width - smear) * height(blob);
            if height(blob) < 0.62 * cap_height || width < LETTER_WIDTHS.start {
                broken_area += area;
            } else if is_of_size && width < LETTER_WIDTHS.end {
                whole_area += area;
            }
            if !is_of_size || count > MOST_JOINED || width < 0.15 {
                continue;
            }
            // Brackets and tails hang below the line.
            let hanging = 0.7 * (height(blob) - 1.05 * cap_height).max(0.0);
            let foot =
                blob.centre() * (1.0 / PITCH) + Vector::new(0.0, height(blob) / 2.0 - hanging);
            for letter in 0..count as usize {
                feet.push(foot + Vector::new(letter as f32 - (count - 1.0) / 2.0, 0.0));
            }
        }
        Some(Self {
            feet,
            cap_height,
            whole_area,
            broken_area,
            strength: median(letters().map(|blob| blob.darkest.into()))?,
        })
    }
}
