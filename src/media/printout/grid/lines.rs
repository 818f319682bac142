//! Sorts the letters of the flattened page into words and lines.
//!
//! Lines need not be evenly spaced: someone may have turned the platen. So the long words set the
//! lines, and the gaps between these are filled with lines at the usual spacing. A word may stand
//! a little off its line and columns, and is then read where it stands. All lengths are in columns.

use std::collections::BTreeMap;

use super::nearby::Nearby;
use super::warp::Phase;
use crate::media::printout::raster::{Vector, median};

/// The widest step within a word, which bridges one blank or sign.
const WORD_REACH: f32 = 2.5;
/// A word of this many letters makes a line.
const LONG_WORD: usize = 3;
/// Lines are at least this share of the spacing apart.
const CLOSEST_LINES: f32 = 0.62;
/// A word that is off by more than this share of a line or a column may belong to the next one.
const ASTRAY: f32 = 0.3;
/// A cell is placed by the letters within this many columns.
const PLACING_REACH: i32 = 3;

/// How a letter stands off its cell.
#[derive(Clone, Copy, Default)]
pub(super) struct Offset {
    pub step: Vector,
    /// Whether its word lies between two lines or columns.
    pub is_astray: bool,
}

/// A line on the flattened page.
pub(super) struct Line {
    pub baseline: f32,
    /// What is added to a column's number to give its middle.
    pub phase: f32,
    letters: BTreeMap<i32, Offset>,
}

impl Line {
    fn at(baseline: f32, phase: f32) -> Self {
        Self {
            baseline,
            phase,
            letters: BTreeMap::new(),
        }
    }

    /// How a cell stands off the grid, to judge by the letters near it.
    pub fn offset(&self, column: i32) -> Offset {
        let near = || {
            self.letters
                .range(column - PLACING_REACH..=column + PLACING_REACH)
        };
        let Some((_, nearest)) = near().min_by_key(|(other, _)| other.abs_diff(column)) else {
            return Offset::default();
        };
        let alike = near().filter(|(_, letter)| letter.is_astray == nearest.is_astray);
        let mut steps: Vec<Vector> = alike.map(|(_, letter)| letter.step).collect();
        if !nearest.is_astray {
            // Two votes for the grid keep a lone `p` from being raised to a `P`.
            steps.extend([Vector::default(); 2]);
        }
        let middle = |part: fn(&Vector) -> f32| median(steps.iter().map(part)).unwrap_or(0.0);
        Offset {
            step: Vector::new(middle(|step| step.x), middle(|step| step.y)),
            is_astray: nearest.is_astray,
        }
    }

    /// The column of each letter. A word may drift off the grid, but one odd blob cannot move it.
    fn columns(&self, word: &Word) -> Vec<i32> {
        const FOLLOWING: f32 = 0.35;
        const FIRST_LETTERS: usize = 8;
        let places = word.feet.iter().map(|foot| foot.x - self.phase);
        let mut drift = Phase::of(places.clone().take(FIRST_LETTERS)).offset;
        let mut columns = Vec::new();
        let mut steps = Vec::new();
        for place in places {
            let column = (place - drift).round();
            let miss = place - drift - column;
            if miss.abs() < ASTRAY {
                drift += FOLLOWING * miss;
            }
            columns.push(column as i32);
            steps.push(place - column);
        }
        // Most of the word must be on the columns that are nearest.
        let slip = median(steps).unwrap_or(0.0).round() as i32;
        columns.iter().map(|column| column + slip).collect()
    }

    /// Gives a word its columns, unless another word has them.
    fn place(&mut self, word: &Word, spacing: f32) {
        let columns = self.columns(word);
        let (Some(&first), Some(&last)) = (columns.iter().min(), columns.iter().max()) else {
            return;
        };
        if self.letters.range(first..=last).next().is_some() {
            return;
        }
        let step = |(&foot, &column): (&Vector, &i32)| {
            foot - Vector::new(column as f32 + self.phase, self.baseline)
        };
        let steps: Vec<Vector> = word.feet.iter().zip(&columns).map(step).collect();
        let sideways = median(steps.iter().map(|step| step.x)).unwrap_or(0.0);
        let is_off_columns = steps.len() > 1 && sideways.abs() > ASTRAY;
        let is_off_line = (word.baseline - self.baseline).abs() > ASTRAY * spacing;
        for (column, step) in columns.into_iter().zip(steps) {
            let is_astray = is_off_line || is_off_columns;
            self.letters.insert(column, Offset { step, is_astray });
        }
    }
}

/// Letters that follow one another closely.
pub(super) struct Word {
    pub feet: Vec<Vector>,
    baseline: f32,
}

/// The words, the longest first.
pub(super) fn words(feet: &[Vector], cap_height: f32) -> Vec<Word> {
    let nearby = Nearby::new(feet, 1.0);
    let same_line = 0.42 * cap_height;
    let mut from_left: Vec<usize> = (0..feet.len()).collect();
    from_left.sort_by(|&first, &second| feet[first].x.total_cmp(&feet[second].x));
    let mut is_taken = vec![false; feet.len()];
    let mut words = Vec::new();
    for first in from_left {
        let mut word = Vec::new();
        let mut next = Some(first).filter(|&first| !is_taken[first]);
        while let Some(letter) = next {
            is_taken[letter] = true;
            word.push(feet[letter]);
            let is_free = |other: usize| !is_taken[other];
            next = nearby.nearest(
                feet[letter],
                0.55..WORD_REACH,
                -same_line..same_line,
                is_free,
            );
        }
        if let Some(baseline) = median(word.iter().map(|foot| foot.y)) {
            words.push(Word {
                feet: word,
                baseline,
            });
        }
    }
    words.sort_by_key(|word| std::cmp::Reverse(word.feet.len()));
    words
}

/// The baselines that long words show, from the top.
fn printed_baselines(words: &[Word], spacing: f32) -> Vec<f32> {
    let mut baselines: Vec<f32> = Vec::new();
    for word in words.iter().filter(|word| word.feet.len() >= LONG_WORD) {
        let is_apart = |other: &f32| (word.baseline - other).abs() > CLOSEST_LINES * spacing;
        if baselines.iter().all(is_apart) {
            baselines.push(word.baseline);
        }
    }
    baselines.sort_by(f32::total_cmp);
    baselines
}

/// All lines between two heights, from the top, with the words placed on them.
pub(super) fn lines(words: &[Word], spacing: f32, heights: std::ops::Range<f32>) -> Vec<Line> {
    let printed = printed_baselines(words, spacing);
    let (Some(&first), Some(&last)) = (printed.first(), printed.last()) else {
        return Vec::new();
    };
    let above = ((first - heights.start) / spacing) as usize;
    let mut baselines: Vec<f32> = (1..=above)
        .rev()
        .map(|up| first - up as f32 * spacing)
        .collect();
    for pair in printed.windows(2) {
        let count = ((pair[1] - pair[0]) / spacing).round();
        let step = (pair[1] - pair[0]) / count;
        baselines.extend((0..count as usize).map(|down| pair[0] + down as f32 * step));
    }
    let below = ((heights.end - last) / spacing) as usize;
    baselines.extend((0..=below).map(|down| last + down as f32 * spacing));

    let columns = |word: &Word| word.feet.iter().map(|foot| foot.x).collect::<Vec<f32>>();
    let phase = Phase::of(words.iter().flat_map(columns)).offset;
    let mut lines: Vec<Line> = baselines
        .iter()
        .map(|&baseline| Line::at(baseline, phase))
        .collect();
    for word in words {
        let distance = |line: &Line| (line.baseline - word.baseline).abs();
        let nearest = lines
            .iter_mut()
            .min_by(|one, other| distance(one).total_cmp(&distance(other)));
        let Some(line) = nearest else {
            continue;
        };
        // A whole line may be shifted, as after a carriage return that came too soon.
        if line.letters.is_empty() && word.feet.len() >= 4 * LONG_WORD {
            line.phase += Phase::of(word.feet.iter().map(|foot| foot.x - phase)).offset;
        }
        line.place(word, spacing);
    }
    lines
}
