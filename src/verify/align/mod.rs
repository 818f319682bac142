//! Finds each block of a listing in the output, and pairs their lines.
//!
//! A block is a run of lines between two gaps. One that stands in the output as it is needs only
//! a search. Any other is paired line by line at the least cost ([`path`]), within a [`band`]
//! around the lines that it shares with the output. So the work grows with its length, and not
//! with the square of it.

mod band;
mod path;

use std::cell::OnceCell;

use self::band::{Band, Index};
use self::path::Link;

/// A line of the listing or of the output.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Side {
    pub number: usize,
    pub text: String,
    /// The text as it is compared.
    pub key: String,
}

/// The lines between two gaps.
pub(super) type Block = Vec<Side>;

/// A row of the side-by-side view. A gap has neither side.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Pair {
    pub listing: Option<Side>,
    pub output: Option<Side>,
    /// For a gap, the output lines that it stands for.
    pub skipped: usize,
}

impl Pair {
    /// Whether the sides disagree, or only one is there.
    pub fn differs(&self) -> bool {
        self.listing.as_ref().map(|side| &side.key) != self.output.as_ref().map(|side| &side.key)
    }

    /// Whether it stands for a `[...]` of the listing.
    pub fn is_gap(&self) -> bool {
        self.listing.is_none() && self.output.is_none()
    }
}

/// Whether a block must reach the ends of the output, because no gap lies on that side of it.
#[derive(Clone, Copy)]
struct Bound {
    to_start: bool,
    to_end: bool,
}

impl Bound {
    fn of(number: usize, blocks: &[Block]) -> Self {
        Self {
            to_start: number == 0,
            to_end: number + 1 == blocks.len(),
        }
    }
}

/// The output as one string, for searching in linear time.
struct Haystack {
    /// Each line has a line feed before and after it.
    text: String,
    /// The offset of the line feed before each line, and of the last.
    starts: Vec<usize>,
}

impl Haystack {
    fn new(lines: &[Side]) -> Self {
        let mut text = String::from("\n");
        let mut starts = vec![0];
        for line in lines {
            text += &line.key;
            starts.push(text.len());
            text.push('\n');
        }
        Self { text, starts }
    }

    /// The first line, at or after `from`, where the block stands whole.
    fn find(&self, block: &[Side], from: usize, bound: Bound) -> Option<usize> {
        let needle = Self::new(block).text;
        let rest = &self.text[self.starts[from]..];
        let offset = match (bound.to_start, bound.to_end) {
            (true, true) => (rest == needle).then_some(0),
            (true, false) => rest.starts_with(&needle).then_some(0),
            (false, true) => rest.strip_suffix(&needle).map(str::len),
            (false, false) => rest.find(&needle),
        }?;
        self.starts
            .binary_search(&(self.starts[from] + offset))
            .ok()
    }
}

/// Whether every block stands in the output, in order.
pub(super) fn matches(blocks: &[Block], output: &[Side]) -> bool {
    let haystack = Haystack::new(output);
    let mut from = 0;
    for (number, block) in blocks.iter().enumerate() {
        // The first place leaves the most room for the other blocks, so no other need be tried.
        match haystack.find(block, from, Bound::of(number, blocks)) {
            Some(start) => from = start + block.len(),
            None => return false,
        }
    }
    true
}

/// The rows of the side-by-side view, with one for each gap.
pub(super) fn align(blocks: &[Block], output: &[Side]) -> Vec<Pair> {
    let haystack = Haystack::new(output);
    let index = OnceCell::new();
    let mut pairs = Vec::new();
    let mut from = 0;
    for (number, block) in blocks.iter().enumerate() {
        let bound = Bound::of(number, blocks);
        let found = haystack.find(block, from, bound);
        let links: Vec<Link> = match found {
            Some(start) => (0..block.len())
                .map(|at| Link::both(at, start + at))
                .collect(),
            None => {
                let index = index.get_or_init(|| Index::of(output));
                let band = Band::around(block, output, from, bound, index);
                path::cheapest(block, output, &band, bound)
            }
        };

        let linked = || links.iter().filter_map(|link| link.output);
        if number > 0 {
            let start = found.or(linked().next()).unwrap_or(from);
            pairs.push(Pair {
                skipped: start - from,
                ..Pair::default()
            });
        }
        from = linked().next_back().map_or(from, |last| last + 1);
        pairs.extend(links.iter().map(|link| Pair {
            listing: link.listing.map(|at| block[at].clone()),
            output: link.output.map(|at| output[at].clone()),
            skipped: 0,
        }));
    }
    pairs
}

#[cfg(test)]
mod tests {
    use super::*;

    fn sides(letters: &str) -> Vec<Side> {
        (1..)
            .zip(letters.chars())
            .map(|(number, c)| Side {
                number,
                text: c.into(),
                key: c.into(),
            })
            .collect()
    }

    /// Tries every way, as the reference.
    fn globs(pattern: &[u8], text: &[u8]) -> bool {
        match pattern {
            [] => text.is_empty(),
            [b'*', rest @ ..] => (0..=text.len()).any(|skipped| globs(rest, &text[skipped..])),
            [first, rest @ ..] => text.first() == Some(first) && globs(rest, &text[1..]),
        }
    }

    #[test]
    fn a_listing_passes_exactly_when_its_gaps_can_be_filled() {
        let mut random = fastrand::Rng::with_seed(1972);
        for _ in 0..5000 {
            let mut word = |letters: &[u8]| {
                (0..random.usize(0..8))
                    .map(|_| char::from(letters[random.usize(..letters.len())]))
                    .collect::<String>()
            };
            let pattern = word(b"ab12*");
            let text = word(b"ab12");
            let blocks: Vec<Block> = pattern.split('*').map(sides).collect();
            let expected = globs(pattern.as_bytes(), text.as_bytes());
            let pairs = align(&blocks, &sides(&text));
            assert_eq!(
                matches(&blocks, &sides(&text)),
                expected,
                "{pattern} {text}"
            );
            assert_eq!(
                !pairs.iter().any(Pair::differs),
                expected,
                "{pattern} {text}"
            );
            assert_eq!(
                pairs.iter().filter(|pair| pair.listing.is_some()).count(),
                pattern.replace('*', "").len()
            );
        }
    }
}
