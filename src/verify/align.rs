//! Finds each block of a listing in the output, and pairs their lines.

use std::collections::HashMap;
use std::ops::Range;

use similar::{Algorithm, DiffTag, capture_diff_slices};

/// Past this many lines on each side, a difference is shown line against line, since a diff costs their square.
const LONGEST_DIFF: usize = 10_000;
/// The same for pairing changed lines by likeness.
const MOST_LIKENESSES: usize = 2_500;
/// A line that is commoner than this says little about where a block belongs.
const MOST_VOTES: usize = 16;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Side {
    pub number: usize,
    pub text: String,
    /// The text as it is compared.
    pub key: String,
}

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
    pub fn differs(&self) -> bool {
        self.listing.as_ref().map(|side| &side.key) != self.output.as_ref().map(|side| &side.key)
    }
}

/// Indices into a block and into the output.
type Link = (Option<usize>, Option<usize>);

/// The line with each number as `#`, so that a table whose numbers are all off still lines up.
fn shape(line: &Side) -> String {
    let mut shape: Vec<char> = line
        .key
        .chars()
        .map(|c| if c.is_ascii_digit() { '#' } else { c })
        .collect();
    shape.dedup_by(|c, before| matches!((*c, *before), ('#', '#') | (' ', ' ')));
    shape.into_iter().collect()
}

/// The output as one string, for searching in linear time.
struct Haystack {
    text: String,
    starts: Vec<usize>,
}

impl Haystack {
    fn new(lines: &[Side]) -> Self {
        let (mut text, mut starts) = (String::from("\n"), vec![0]);
        for line in lines {
            text += &line.key;
            starts.push(text.len());
            text.push('\n');
        }
        Self { text, starts }
    }

    /// Where the block stands whole at or after line `from`; at the very start or end if it is bound there.
    fn find(&self, block: &[Side], from: usize, (at_start, at_end): (bool, bool)) -> Option<usize> {
        let (needle, rest) = (Self::new(block).text, &self.text[self.starts[from]..]);
        let offset = match (at_start, at_end) {
            (true, true) => (rest == needle).then_some(0),
            (true, _) => rest.starts_with(&needle).then_some(0),
            (_, true) => rest.strip_suffix(&needle).map(str::len),
            _ => rest.find(&needle),
        };
        self.starts
            .binary_search(&(self.starts[from] + offset?))
            .ok()
    }
}

fn bounds(number: usize, blocks: &[Block]) -> (bool, bool) {
    (number == 0, number + 1 == blocks.len())
}

/// Taking the first place for each block leaves the most room for the others, so no other need be tried.
pub(super) fn matches(blocks: &[Block], output: &[Side]) -> bool {
    let haystack = Haystack::new(output);
    let place = |from, (number, block): (usize, &Block)| {
        Some(haystack.find(block, from, bounds(number, blocks))? + block.len())
    };
    blocks.iter().enumerate().try_fold(0, place).is_some()
}

/// From 0 to 100.
fn likeness(first: &str, second: &str) -> usize {
    let [first, second] = [first, second].map(|text| text.chars().take(200).collect::<Vec<_>>());
    let operations = capture_diff_slices(Algorithm::Myers, &first, &second);
    let equal: usize = operations
        .iter()
        .filter(|operation| operation.tag() == DiffTag::Equal)
        .map(|operation| operation.old_range().len())
        .sum();
    200 * equal / (first.len() + second.len()).max(1)
}

/// Pairs as many of the changed lines as it can, the most alike together.
fn pair_changed(
    block: &[Side],
    old: Range<usize>,
    output: &[Side],
    new: Range<usize>,
    links: &mut Vec<Link>,
) {
    if old.len() == new.len() || old.len() * new.len() > MOST_LIKENESSES {
        let within =
            |range: &Range<usize>, step| Some(range.start + step).filter(|at| range.contains(at));
        return links.extend(
            (0..old.len().max(new.len())).map(|step| (within(&old, step), within(&new, step))),
        );
    }
    let mut best = vec![vec![0; new.len() + 1]; old.len() + 1];
    for row in (0..old.len()).rev() {
        for column in (0..new.len()).rev() {
            let paired = 1
                + likeness(&block[old.start + row].key, &output[new.start + column].key)
                + best[row + 1][column + 1];
            best[row][column] = paired.max(best[row + 1][column]).max(best[row][column + 1]);
        }
    }
    let (mut row, mut column) = (0, 0);
    while row < old.len() || column < new.len() {
        let only_old = row < old.len() && best[row][column] == best[row + 1][column];
        let only_new =
            !only_old && column < new.len() && best[row][column] == best[row][column + 1];
        links.push((
            (!only_new).then_some(old.start + row),
            (!only_old).then_some(new.start + column),
        ));
        (row, column) = (
            row + usize::from(!only_new),
            column + usize::from(!only_old),
        );
    }
}

/// The output seen through one way of comparing lines.
struct View<'a> {
    output: &'a [Side],
    key: fn(&Side) -> String,
    keys: Vec<String>,
    places: HashMap<String, Vec<usize>>,
}

impl<'a> View<'a> {
    fn new(output: &'a [Side], key: fn(&Side) -> String) -> Self {
        let (keys, mut places) = (
            output.iter().map(key).collect::<Vec<_>>(),
            HashMap::<_, Vec<_>>::new(),
        );
        keys.iter()
            .enumerate()
            .for_each(|(place, key)| places.entry(key.clone()).or_default().push(place));
        Self {
            output,
            key,
            keys,
            places,
        }
    }

    /// Each line votes for the start that would put it on its like.
    fn likely_start(&self, block: &[String], from: usize) -> usize {
        let mut votes = HashMap::<usize, usize>::new();
        for (offset, key) in block.iter().enumerate() {
            let places = self.places.get(key).map_or(&[][..], |places| {
                &places[places.partition_point(|&place| place < from)..]
            });
            for place in places.iter().take(MOST_VOTES) {
                *votes
                    .entry(place.saturating_sub(offset).max(from))
                    .or_default() += MOST_VOTES / places.len().min(MOST_VOTES);
            }
        }
        votes
            .into_iter()
            .max_by_key(|&(start, count)| (count, std::cmp::Reverse(start)))
            .map_or(from, |(start, _)| start)
    }

    fn links(&self, block: &[Side], from: usize, (at_start, at_end): (bool, bool)) -> Vec<Link> {
        let keys: Vec<String> = block.iter().map(self.key).collect();
        let (likely, slack) = (self.likely_start(&keys, from), 3 + block.len() / 20);
        let first = if at_start {
            from
        } else {
            likely.saturating_sub(slack).max(from)
        };
        let window = first..if at_end {
            self.keys.len()
        } else {
            (likely + block.len() + slack).min(self.keys.len())
        };
        let mut links = Vec::new();
        let common = keys
            .iter()
            .zip(&self.keys[window.clone()])
            .take_while(|(own, other)| own == other)
            .count();
        if keys.len().max(window.len()) - common > LONGEST_DIFF && self.shares_little(&keys) {
            pair_changed(block, 0..keys.len(), self.output, window, &mut links);
        } else {
            for operation in capture_diff_slices(Algorithm::Myers, &keys, &self.keys[window]) {
                let new = operation.new_range();
                pair_changed(
                    block,
                    operation.old_range(),
                    self.output,
                    first + new.start..first + new.end,
                    &mut links,
                );
            }
        }
        // Output beyond an open end belongs to the gap.
        let end = if at_end {
            None
        } else {
            links.iter().rposition(|link| link.0.is_some())
        };
        links.truncate(end.map_or(links.len(), |last| last + 1));
        links
            .into_iter()
            .skip_while(|link| !at_start && link.0.is_none())
            .collect()
    }

    /// Whether a diff would have too many differences to find quickly.
    fn shares_little(&self, keys: &[String]) -> bool {
        let anchored = keys
            .iter()
            .filter(|&key| self.places.get(key).is_some_and(|places| places.len() == 1))
            .count();
        keys.len().max(self.keys.len()).saturating_sub(anchored) > LONGEST_DIFF
    }
}

pub(super) fn align(blocks: &[Block], output: &[Side]) -> Vec<Pair> {
    let (haystack, views) = (Haystack::new(output), std::cell::OnceCell::new());
    let (mut pairs, mut from) = (Vec::new(), 0);
    for (number, block) in blocks.iter().enumerate() {
        let cost = |links: &Vec<Link>| -> usize {
            let cost =
                |link: &Link| match (link.0.map(|at| &block[at]), link.1.map(|at| &output[at])) {
                    (Some(own), Some(other)) if own.key == other.key => 0,
                    (Some(own), Some(other)) if shape(own) == shape(other) => 1,
                    _ => 4,
                };
            links.iter().map(cost).sum()
        };
        let found = haystack.find(block, from, bounds(number, blocks));
        let links = found
            .map(|start| {
                (0..block.len())
                    .map(|at| (Some(at), Some(start + at)))
                    .collect()
            })
            .unwrap_or_else(|| {
                let views = views.get_or_init(|| {
                    [
                        View::new(output, |line| line.key.clone()),
                        View::new(output, shape),
                    ]
                });
                views
                    .iter()
                    .map(|view| view.links(block, from, bounds(number, blocks)))
                    .min_by_key(cost)
                    .unwrap_or_default()
            });
        if number > 0 {
            let start = found
                .or(links.iter().find_map(|link: &Link| link.1))
                .unwrap_or(from);
            pairs.push(Pair {
                skipped: start - from,
                ..Pair::default()
            });
        }
        from = links
            .iter()
            .rev()
            .find_map(|link| link.1)
            .map_or(from, |last| last + 1);
        let pair = |(own, other): Link| Pair {
            listing: own.map(|at| block[at].clone()),
            output: other.map(|at| output[at].clone()),
            skipped: 0,
        };
        pairs.extend(links.into_iter().map(pair));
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
            let (pattern, text) = (word(b"ab12*"), word(b"ab12"));
            let blocks: Vec<Block> = pattern.split('*').map(sides).collect();
            let (expected, pairs) = (
                globs(pattern.as_bytes(), text.as_bytes()),
                align(&blocks, &sides(&text)),
            );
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
