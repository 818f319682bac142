//! The cheapest pairing of a block with the output, by the method of Needleman and Wunsch.

use super::band::Band;
use super::{Bound, Side};

/// What two lines cost that differ at all, and what is added if they have nothing in common.
const DIFFERING: u32 = 40;
const UNLIKE: u32 = 100;
/// What a line without a partner costs. Two of them cost more than any pair does.
const UNPAIRED: u32 = 80;
/// So many bytes of a line are looked at for its likeness.
const MAX_COMPARED: usize = 200;
const UNREACHED: u32 = u32::MAX;

/// Indices into a block and into the output.
#[derive(Clone, Copy, Debug)]
pub(super) struct Link {
    pub listing: Option<usize>,
    pub output: Option<usize>,
}

impl Link {
    /// Two lines that are paired.
    pub fn both(listing: usize, output: usize) -> Self {
        Self {
            listing: Some(listing),
            output: Some(output),
        }
    }
}

/// How the cheapest path came into a cell.
#[derive(Clone, Copy)]
enum Move {
    Start,
    Both,
    ListingOnly,
    OutputOnly,
}

/// The costs in one row of the band.
#[derive(Default)]
struct Costs {
    first_column: usize,
    costs: Vec<u32>,
}

impl Costs {
    fn at(&self, column: usize) -> u32 {
        let index = column.checked_sub(self.first_column);
        index
            .and_then(|index| self.costs.get(index))
            .copied()
            .unwrap_or(UNREACHED)
    }
}

/// The links in order. Output beyond an end that is not bound costs nothing, and has no link.
pub(super) fn cheapest(block: &[Side], output: &[Side], band: &Band, bound: Bound) -> Vec<Link> {
    let mut moves: Vec<Vec<Move>> = Vec::with_capacity(band.rows.len());
    let mut above = Costs::default();
    for (row, columns) in band.rows.iter().enumerate() {
        let mut this = Costs {
            first_column: *columns.start(),
            costs: Vec::new(),
        };
        let mut row_moves = Vec::new();
        for column in columns.clone() {
            let (cost, way) = if row == 0 && (column == this.first_column || !bound.to_start) {
                (0, Move::Start)
            } else {
                let pair = || pair_cost(&block[row - 1], &output[column - 1]);
                cheapest_move(column, &above, &this, pair)
            };
            this.costs.push(cost);
            row_moves.push(way);
        }
        moves.push(row_moves);
        above = this;
    }

    let last_columns = band.rows[block.len()].clone();
    let end = if bound.to_end {
        output.len()
    } else {
        last_columns
            .min_by_key(|&column| above.at(column))
            .unwrap_or(output.len())
    };
    trace_back(&moves, band, end)
}

/// `pair` gives the cost of the two lines that end at this cell.
fn cheapest_move(
    column: usize,
    above: &Costs,
    this: &Costs,
    pair: impl FnOnce() -> u32,
) -> (u32, Move) {
    let mut best = (above.at(column).saturating_add(UNPAIRED), Move::ListingOnly);
    let Some(left) = column.checked_sub(1) else {
        return best;
    };
    let output_only = this.at(left).saturating_add(UNPAIRED);
    if output_only < best.0 {
        best = (output_only, Move::OutputOnly);
    }
    // Of equal paths, the one is kept that pairs early and leaves the spare lines for later.
    if above.at(left) < best.0 {
        let both = above.at(left).saturating_add(pair());
        if both < best.0 {
            best = (both, Move::Both);
        }
    }
    best
}

fn trace_back(moves: &[Vec<Move>], band: &Band, end: usize) -> Vec<Link> {
    let mut links = Vec::new();
    let mut row = moves.len() - 1;
    let mut column = end;
    loop {
        let mut link = Link {
            listing: None,
            output: None,
        };
        let way = moves[row][column - band.rows[row].start()];
        if matches!(way, Move::Start) {
            links.reverse();
            return links;
        }
        if matches!(way, Move::Both | Move::ListingOnly) {
            row -= 1;
            link.listing = Some(row);
        }
        if matches!(way, Move::Both | Move::OutputOnly) {
            column -= 1;
            link.output = Some(column);
        }
        links.push(link);
    }
}

fn pair_cost(own: &Side, other: &Side) -> u32 {
    if own.key == other.key {
        return 0;
    }
    let start = |side: &Side| side.key.len().min(MAX_COMPARED);
    let own = &own.key.as_bytes()[..start(own)];
    let other = &other.key.as_bytes()[..start(other)];
    let longer = own.len().max(other.len());
    let wrong = longer - agreeing(own, other);
    DIFFERING + (UNLIKE as usize * wrong / longer) as u32
}

/// How many bytes agree, if one stretch may be lost or added anywhere. Before that place the lines
/// are laid together at their starts, and after it at their ends.
fn agreeing(first: &[u8], second: &[u8]) -> usize {
    let length = first.len().min(second.len());
    let first_end = &first[first.len() - length..];
    let second_end = &second[second.len() - length..];
    let mut only_by_start = 0;
    let mut best = 0;
    for at in 0..length {
        only_by_start += usize::from(first[at] == second[at]);
        best += usize::from(first_end[at] == second_end[at]);
        best = best.max(only_by_start);
    }
    best
}
