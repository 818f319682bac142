//! The part of the output in which each line of a block is looked for.
//!
//! Think of a table with a row for each place in the block and a column for each place in the
//! output. A pairing is a path through it. Lines and words that are unique on both sides are
//! anchors, near which the path must run, and the band is the cells around them. An anchor only
//! guides: a misread number may equal another line's, and the path is free to pass it by.

use std::cmp::Reverse;
use std::collections::HashMap;
use std::ops::RangeInclusive;

use super::{Bound, Side};

/// A table of so many cells is searched whole. That is safer, since a column of shifted addresses
/// makes false anchors.
const SMALL_TABLE: usize = 1_000_000;
/// Columns on each side of where the anchors put a row.
const MARGIN: usize = 24;
/// Between two anchors, the most cells for each row and column. A wider band is narrowed.
const MAX_WIDTH: usize = 400;
/// A line that is commoner than this says little about where a block belongs.
const MAX_VOTES: usize = 16;

/// Where lines and words stand in the output.
pub(super) struct Index<'a> {
    lines: HashMap<&'a str, Vec<usize>>,
    /// `None` for a word that stands in several lines.
    words: HashMap<&'a str, Option<usize>>,
}

impl<'a> Index<'a> {
    /// Indexes lines by their keys.
    pub fn of(sides: &'a [Side]) -> Self {
        let mut lines: HashMap<&str, Vec<usize>> = HashMap::new();
        let mut words = HashMap::new();
        for (place, side) in sides.iter().enumerate() {
            lines.entry(&side.key).or_default().push(place);
            for word in side.key.split_whitespace() {
                let known = words.entry(word).or_insert(Some(place));
                if *known != Some(place) {
                    *known = None;
                }
            }
        }
        Self { lines, words }
    }

    fn places(&self, line: &str) -> &[usize] {
        self.lines.get(line).map_or(&[], Vec::as_slice)
    }

    fn only_place_of_word(&self, word: &str) -> Option<usize> {
        *self.words.get(word)?
    }
}

/// A cell of the table.
#[derive(Clone, Copy)]
struct Anchor {
    row: usize,
    column: usize,
}

/// For each row from 0 to the length of the block, the columns that a path may take.
pub(super) struct Band {
    pub rows: Vec<RangeInclusive<usize>>,
}

impl Band {
    /// The band for a block that lies in the output at or after `from`.
    pub fn around(
        block: &[Side],
        output: &[Side],
        from: usize,
        bound: Bound,
        index: &Index,
    ) -> Self {
        let end = output.len();
        if block.len().saturating_mul(end - from) <= SMALL_TABLE {
            return Self {
                rows: vec![from..=end; block.len() + 1],
            };
        }
        let corners = corners(block, output, from, bound, index);
        let mut rows = vec![end..=from; block.len() + 1];
        for (first, second) in std::iter::zip(&corners, &corners[1..]) {
            for (row, columns) in (first.row..).zip(&mut rows[first.row..=second.row]) {
                let between = columns_between(*first, *second, row);
                let low = between.start().saturating_sub(MARGIN).max(from);
                let high = (between.end() + MARGIN).min(end);
                *columns = low.min(*columns.start())..=high.max(*columns.end());
            }
        }
        Self { rows }
    }
}

/// The anchors in order, with one in the first row and one in the last.
fn corners(
    block: &[Side],
    output: &[Side],
    from: usize,
    bound: Bound,
    index: &Index,
) -> Vec<Anchor> {
    let mut anchors = longest_rising(&unique_matches(block, from, index));
    let rest = &output[from..];
    // A listing that repeats itself has no anchors, but may agree up to its first fault.
    if anchors.is_empty() && bound.to_start {
        let same = std::iter::zip(block, rest)
            .take_while(|(own, other)| own.key == other.key)
            .count();
        anchors.push(Anchor {
            row: same,
            column: from + same,
        });
    }

    let start = if bound.to_start {
        from
    } else if let Some(first) = anchors.first() {
        first.column.saturating_sub(first.row).max(from)
    } else if bound.to_end {
        output.len().saturating_sub(block.len()).max(from)
    } else {
        likely_start(block, from, index)
    };
    anchors.insert(
        0,
        Anchor {
            row: 0,
            column: start,
        },
    );

    let last = anchors[anchors.len() - 1];
    let straight_on = (last.column + block.len() - last.row).min(output.len());
    let column = if bound.to_end {
        output.len()
    } else {
        straight_on
    };
    anchors.push(Anchor {
        row: block.len(),
        column,
    });
    anchors
}

/// The columns of a row that lie between the diagonals of two anchors.
fn columns_between(first: Anchor, second: Anchor, row: usize) -> RangeInclusive<usize> {
    let after_first = (first.column + row - first.row).min(second.column);
    let before_second = second
        .column
        .saturating_sub(second.row - row)
        .max(first.column);
    let rows = second.row - first.row;
    let columns = second.column - first.column;
    let cells = rows.min(columns).saturating_mul(rows.abs_diff(columns));
    // Then the lines are paired as they come, and what one side has over is left for the end.
    if cells > MAX_WIDTH * (rows + columns) && row < second.row {
        return after_first..=after_first;
    }
    if row == second.row {
        return after_first..=second.column;
    }
    after_first.min(before_second)..=after_first.max(before_second)
}

/// For each line that has one, the only output line that equals it or shares a word with it.
fn unique_matches(block: &[Side], from: usize, output: &Index) -> Vec<Anchor> {
    let own = Index::of(block);
    let mut anchors = Vec::new();
    for (row, side) in block.iter().enumerate() {
        let column = match (own.places(&side.key), output.places(&side.key)) {
            ([_], &[column]) => Some(column),
            _ => side
                .key
                .split_whitespace()
                .filter(|word| own.only_place_of_word(word).is_some())
                .find_map(|word| output.only_place_of_word(word)),
        };
        if let Some(column) = column.filter(|&column| column >= from) {
            anchors.push(Anchor { row, column });
        }
    }
    anchors
}

/// The most anchors whose columns rise with their rows, by patience sorting.
fn longest_rising(anchors: &[Anchor]) -> Vec<Anchor> {
    // For each length, the last anchor of the run of that length that ends lowest.
    let mut ends: Vec<usize> = Vec::new();
    let mut before: Vec<Option<usize>> = Vec::new();
    for (number, anchor) in anchors.iter().enumerate() {
        let length = ends.partition_point(|&end| anchors[end].column < anchor.column);
        before.push(ends[..length].last().copied());
        if length == ends.len() {
            ends.push(number);
        } else {
            ends[length] = number;
        }
    }
    let backwards = std::iter::successors(ends.last().copied(), |&number| before[number]);
    let mut run: Vec<Anchor> = backwards.map(|number| anchors[number]).collect();
    run.reverse();
    run
}

/// Each line votes for the start that would put it on its like.
fn likely_start(block: &[Side], from: usize, output: &Index) -> usize {
    let mut votes: HashMap<usize, usize> = HashMap::new();
    for (row, side) in block.iter().enumerate() {
        let places = output.places(&side.key);
        let places = &places[places.partition_point(|&place| place < from)..];
        for place in places.iter().take(MAX_VOTES) {
            let start = place.saturating_sub(row).max(from);
            *votes.entry(start).or_default() += MAX_VOTES / places.len().min(MAX_VOTES);
        }
    }
    let winner = votes
        .into_iter()
        .max_by_key(|&(start, count)| (count, Reverse(start)));
    winner.map_or(from, |(start, _)| start)
}
