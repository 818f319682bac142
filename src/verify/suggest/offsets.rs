//! Notices a column of numbers that are all off by one constant, as addresses are when the
//! program was loaded elsewhere.

use std::collections::BTreeMap;

use crate::verify::Pair;

/// Fewer numbers may agree by chance.
const MIN_LINES: usize = 3;

/// The lines of the listing in which a column is off, by how much it is off.
type Offsets = BTreeMap<i128, Vec<usize>>;

/// A remark on each such column. Columns are counted by the blanks between words.
pub(super) fn constant_offsets(pairs: &[Pair]) -> Vec<String> {
    let mut columns: BTreeMap<usize, Offsets> = BTreeMap::new();
    for pair in pairs {
        let (Some(listing), Some(output)) = (&pair.listing, &pair.output) else {
            continue;
        };
        let words = listing
            .key
            .split_whitespace()
            .zip(output.key.split_whitespace());
        for (column, (own, other)) in (1..).zip(words) {
            if let (Ok(own), Ok(other)) = (own.parse::<i64>(), other.parse::<i64>())
                && own != other
            {
                let offset = i128::from(own) - i128::from(other);
                let offsets = columns.entry(column).or_default();
                offsets.entry(offset).or_default().push(listing.number);
            }
        }
    }
    columns
        .iter()
        .filter_map(|(&column, offsets)| remark(column, offsets))
        .collect()
}

fn remark(column: usize, offsets: &Offsets) -> Option<String> {
    let total: usize = offsets.values().map(Vec::len).sum();
    let (offset, lines) = offsets.iter().max_by_key(|(_, lines)| lines.len())?;
    if lines.len() < MIN_LINES || 10 * lines.len() < 9 * total {
        return None;
    }
    let share = if lines.len() == total {
        format!("all {total}")
    } else {
        format!("{} of the {total}", lines.len())
    };
    Some(format!(
        "in column {column}, {share} numbers that differ (lines {} to {}) do so by one constant: \
         the listing's are the run's {offset:+}. That is no misreading; if they are addresses, \
         set `place` in the case",
        lines.first()?,
        lines.last()?
    ))
}
