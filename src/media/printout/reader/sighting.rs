//! Decides whether a picture shows fixed-pitch print, and which way up.

use crate::media::printout::grid::{Grid, survey};
use crate::media::printout::raster::Raster;
use crate::media::printout::recogniser::alphabet::{BLANK, CHARACTERS};
use crate::media::printout::recogniser::patch::Patch;
use crate::media::printout::recogniser::{Scores, best, recognise};

/// So many letters, spread over the page, are shown to the net.
const SAMPLE: usize = 64;
/// Below this regularity the letters keep to no pitch.
const FIXED_PITCH: f32 = 0.68;
/// Fewer letters in long words do not show that type is proportional.
const PROPORTIONAL_LETTERS: usize = 80;
/// The legibility of the worst page that is read, and of one that leaves no doubt.
const LEGIBLE: f32 = 0.62;
const PLAINLY_LEGIBLE: f32 = 0.8;
/// Type that keeps to no pitch must read this well to be called type.
const LEGIBLE_PROPORTIONAL: f32 = 0.72;
/// Rows of holes, dots or bars may each pass for one character. Text has several.
const FEWEST_CHARACTERS: usize = 4;

/// Why a page is not read, from the least telling reason to the most.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum NoPrint {
    /// It is a page of a PDF that holds no picture of paper.
    NoScan,
    /// Nothing in it stands out from the paper.
    Blank,
    /// It shows something else.
    Unknown,
    /// It has lines of letters that differ in width.
    Proportional,
}

/// The mean probability of the likeliest letter or digit in each patch. Signs count half, since
/// much that is not print looks like them.
fn legibility(scores: &[Scores]) -> f32 {
    let clearness = |scores: &Scores| {
        let class = best(scores);
        match CHARACTERS.get(class) {
            Some('0' | 'O') => 0.7,
            Some(character) if character.is_ascii_alphanumeric() => scores[class].exp(),
            Some('(' | ')') => scores[class].exp(),
            Some(_) => 0.5 * scores[class].exp(),
            None => 0.0,
        }
    };
    let mut classes: Vec<usize> = scores.iter().map(best).collect();
    classes.retain(|&class| class < BLANK && CHARACTERS[class].is_ascii_alphanumeric());
    classes.sort_unstable();
    classes.dedup();
    if classes.len() < FEWEST_CHARACTERS {
        return 0.0;
    }
    scores.iter().map(clearness).sum::<f32>() / scores.len() as f32
}

/// A grid, and how well its letters read.
struct Attempt {
    grid: Grid,
    upright: f32,
    upside_down: f32,
}

impl Attempt {
    fn new(grid: Grid) -> Self {
        let legibility_of = |patches: Vec<Patch>| legibility(&recognise(&patches));
        Self {
            upright: legibility_of(grid.sample(SAMPLE, false)),
            upside_down: legibility_of(grid.sample(SAMPLE, true)),
            grid,
        }
    }
}

/// Whether no part of the picture differs much from the part beside it.
fn is_blank(picture: &Raster) -> bool {
    const CONTRAST: u8 = 40;
    const MOST_EDGES: f32 = 0.002;
    let small = picture.shrunk((picture.width.min(picture.height) / 600).max(1));
    let pairs = small.values.iter().zip(small.values.iter().skip(2));
    let edges = pairs
        .filter(|&(&one, &other)| one.abs_diff(other) > CONTRAST)
        .count();
    edges as f32 <= MOST_EDGES * small.values.len() as f32
}

/// The grid of the print in a picture.
pub(super) fn sight(picture: &Raster) -> Result<Grid, NoPrint> {
    let mut best: Option<Attempt> = None;
    let mut is_proportional = false;
    for guess in survey(picture) {
        // Most pages lie the right way up.
        let step = guess.step * guess.step.x.signum();
        let Some(mut attempt) = Grid::fit(picture, step).map(Attempt::new) else {
            continue;
        };
        if attempt.grid.regularity() < FIXED_PITCH {
            is_proportional = attempt.grid.letters_in_words() >= PROPORTIONAL_LETTERS
                && attempt.upright.max(attempt.upside_down) > LEGIBLE_PROPORTIONAL;
            if is_proportional {
                break;
            }
            continue;
        }
        // A grid that was fitted upside down has the heads of small letters for their feet.
        if attempt.upside_down > attempt.upright || attempt.upright < PLAINLY_LEGIBLE {
            let turned = Grid::fit(picture, step * -1.0).map(Attempt::new);
            attempt = turned
                .filter(|turned| turned.upright > attempt.upright)
                .unwrap_or(attempt);
        }
        if attempt.upright >= PLAINLY_LEGIBLE {
            return Ok(attempt.grid);
        }
        if attempt.upright > best.as_ref().map_or(LEGIBLE, |best| best.upright) {
            best = Some(attempt);
        }
    }
    match best {
        Some(attempt) => Ok(attempt.grid),
        None if is_proportional => Err(NoPrint::Proportional),
        None if is_blank(picture) => Err(NoPrint::Blank),
        None => Err(NoPrint::Unknown),
    }
}
