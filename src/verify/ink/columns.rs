//! Lays a line of text over the cells of a printed line.
//!
//! The paper does not show where its column 1 is, so all lines of a page are shifted alike. A
//! single word may be shifted further if spacing does not count, or if the grid may have slipped
//! under it.

use std::collections::BTreeMap;
use std::ops::{Range, RangeInclusive};

use crate::media::printout::{Line, Page};

/// The most columns by which the grid slips on bent paper.
const MAX_SLIP: isize = 4;
/// A change of shift between two words costs as much as so many wrong characters.
const SLIP_COST: f32 = 1.2;
const LOOSE_SHIFT_COST: f32 = 0.1;
/// What is past this column is on no paper.
const MAX_COLUMNS: usize = 1000;

/// A character of the text, over a column of the page.
#[derive(Clone, Copy)]
pub(super) struct Laid {
    /// Counted from 0. It may lie outside the line's cells.
    pub column: isize,
    /// Its index in the text.
    pub index: usize,
    /// Whether its word is the first of a slip.
    pub has_slipped: bool,
}

fn read_at(line: &Line, column: isize) -> char {
    let cell = usize::try_from(column)
        .ok()
        .and_then(|column| line.cells.get(column));
    cell.map_or(' ', |cell| cell.character)
}

/// The shift that most characters of a page's lines agree on.
pub(super) fn page_shift<'a>(pairs: impl Iterator<Item = (&'a Line, &'a [char])>) -> isize {
    let mut votes = BTreeMap::<isize, usize>::new();
    for (line, text) in pairs {
        for (column, cell) in (0..)
            .zip(&line.cells)
            .filter(|(_, cell)| cell.character != ' ')
        {
            for (index, _) in (0..)
                .zip(text.iter().take(MAX_COLUMNS))
                .filter(|(_, own)| **own == cell.character)
            {
                *votes.entry(column - index).or_default() += 1;
            }
        }
    }
    votes
        .into_iter()
        .max_by_key(|&(_, count)| count)
        .map_or(0, |(shift, _)| shift)
}

fn words(text: &[char]) -> Vec<Range<usize>> {
    let mut words = Vec::new();
    let mut start = 0;
    for word in text.split(|&character| character == ' ') {
        if !word.is_empty() {
            words.push(start..start + word.len());
        }
        start += word.len() + 1;
    }
    words
}

/// How freely words may be shifted.
struct Freedom {
    shifts: RangeInclusive<isize>,
    change_cost: f32,
    /// The fewest blanks that are left between two words.
    least_gap: isize,
}

/// The shift of each word that makes the fewest cells wrong (Viterbi's method).
fn word_shifts(
    line: &Line,
    text: &[char],
    words: &[Range<usize>],
    shift: isize,
    freedom: &Freedom,
) -> Vec<isize> {
    #[derive(Clone, Copy)]
    struct Way {
        shift: isize,
        cost: f32,
        /// The index of the way for the word before.
        from: usize,
    }
    let mut ways = vec![vec![Way {
        shift,
        cost: 0.0,
        from: 0,
    }]];
    let mut end_before = isize::MIN / 2;
    for word in words {
        let mut own = Vec::new();
        for shift in freedom.shifts.clone() {
            let miss = |index: usize| match read_at(line, index as isize + shift) {
                read if read == text[index] => 0.0,
                ' ' => 2.0,
                _ => 1.0,
            };
            let misses: f32 = word.clone().map(miss).sum();
            let has_room = |before: &Way| {
                word.start as isize + shift - (end_before + before.shift) >= freedom.least_gap
            };
            let onward = |(from, before): (usize, &Way)| Way {
                shift,
                cost: before.cost
                    + misses
                    + if before.shift == shift {
                        0.0
                    } else {
                        freedom.change_cost
                    },
                from,
            };
            let possible = ways[ways.len() - 1]
                .iter()
                .enumerate()
                .filter(|(_, before)| has_room(before));
            own.extend(
                possible
                    .map(onward)
                    .min_by(|one, other| one.cost.total_cmp(&other.cost)),
            );
        }
        ways.push(own);
        end_before = word.end as isize;
    }
    let last = &ways[words.len()];
    let mut chosen = (0..last.len())
        .min_by(|&one, &other| last[one].cost.total_cmp(&last[other].cost))
        .unwrap_or(0);
    let mut shifts = Vec::new();
    for own in ways[1..].iter().rev() {
        shifts.push(own[chosen].shift);
        chosen = own[chosen].from;
    }
    shifts.reverse();
    shifts
}

/// Where each character of the text but the blanks is to be sought.
pub(super) fn lay(
    page: &Page,
    line: &Line,
    text: &[char],
    shift: isize,
    is_loose: bool,
) -> Vec<Laid> {
    let is_astray = line
        .cells
        .iter()
        .any(|cell| cell.character != ' ' && cell.ink.as_ref().is_some_and(|ink| ink.is_astray));
    let may_slip = page.is_bent || is_astray;
    let slip = if may_slip { MAX_SLIP } else { 0 };
    let mut freedom = Freedom {
        shifts: shift - slip..=shift + slip,
        change_cost: SLIP_COST,
        least_gap: if may_slip { 0 } else { 1 },
    };
    if is_loose && text.len() <= MAX_COLUMNS {
        freedom.shifts = -(text.len() as isize)..=line.cells.len() as isize;
        freedom.change_cost = LOOSE_SHIFT_COST;
    }
    let words = words(text);
    let shifts = word_shifts(line, text, &words, shift, &freedom);
    let mut laid = Vec::new();
    let mut shift_before = shift;
    for (word, shift) in words.into_iter().zip(shifts) {
        laid.extend(word.clone().map(|index| Laid {
            column: index as isize + shift,
            index,
            has_slipped: !is_loose && shift != shift_before && index == word.start,
        }));
        shift_before = shift;
    }
    laid
}
