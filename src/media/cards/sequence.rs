//! Missing, doubled and misplaced cards, by the sequence numbers in columns 73 to 80.

use std::collections::BTreeMap;

use crate::finding::{Finding, Findings, Position};

/// The index of column 73.
pub(in crate::media) const SEQUENCE_FIELD: usize = 72;
/// A longer run is checked in pieces, so that memory stays bounded.
const LONGEST_RUN: usize = 1 << 15;
/// Two boxes of cards. Nobody drops more, so a longer run in no order at all is data.
const LONGEST_SHUFFLE: usize = 4000;
const MOST_REPORTS: usize = 500;

#[derive(Clone, Copy)]
struct Numbered {
    card: u32,
    number: u32,
}

/// A sequence field that ends in two or more digits.
#[derive(Clone, Copy)]
pub(in crate::media) struct SequenceNumber {
    /// What stands before the digits.
    name: u64,
    number: u32,
}

impl SequenceNumber {
    /// `field` is in ASCII. All eight signs are handled at once, since this runs for every record of a large file.
    #[inline]
    pub fn parse(field: [u8; 8]) -> Option<Self> {
        const EACH: u64 = 0x0101_0101_0101_0101;
        let values = u64::from_be_bytes(field) ^ (EACH * u64::from(b'0'));
        let above_nine = (values | ((values & (EACH * 0x7F)) + EACH * 0x76)) & (EACH * 0x80);
        let bits = above_nine.trailing_zeros() / 8 * 8;
        let digits = values & u64::MAX.checked_shr(64 - bits).filter(|_| bits >= 16)?;
        let pairs = (digits >> 8 & 0x00FF_00FF_00FF_00FF) * 10 + (digits & 0x00FF_00FF_00FF_00FF);
        let fours = (pairs >> 16 & 0x0000_FFFF_0000_FFFF) * 100 + (pairs & 0x0000_FFFF_0000_FFFF);
        Some(Self {
            name: values ^ digits,
            number: (fours >> 32) as u32 * 10_000 + fours as u32,
        })
    }
}

/// Collects a run of cards that have the same deck name before their number.
#[derive(Default)]
pub(in crate::media) struct Sequence {
    name: u64,
    run: Vec<Numbered>,
    reports: usize,
}

impl Sequence {
    #[inline]
    pub fn add(&mut self, card: u32, field: SequenceNumber, findings: &mut Findings) {
        if field.name != self.name || self.run.len() == LONGEST_RUN {
            let last = self.run.last().copied().filter(|_| field.name == self.name);
            self.finish(findings);
            self.run.extend(last);
            self.name = field.name;
        }
        self.run.push(Numbered {
            card,
            number: field.number,
        });
    }

    pub fn finish(&mut self, findings: &mut Findings) {
        if self.reports < MOST_REPORTS && self.run.len() >= 3 {
            let mut found = check_joined(&self.run);
            found.truncate(MOST_REPORTS - self.reports);
            self.reports += found.len();
            findings.extend(found);
            if self.reports == MOST_REPORTS {
                findings.push(Finding::warning(
                    Position::Whole,
                    "further faults in the sequence numbers are not sought",
                ));
            }
        }
        self.run.clear();
    }
}

/// Where decks were joined, the numbers fall back to the first and rise again from there.
fn check_joined(run: &[Numbered]) -> Vec<Finding> {
    let (mut found, mut start) = (Vec::new(), 0);
    for (index, window) in (1..)
        .zip(run.windows(4))
        .filter(|(_, window)| window[1].number < window[0].number)
    {
        let [before, first, second, third] = [0, 1, 2, 3].map(|offset| window[offset].number);
        if index >= start + 3
            && first <= run[start].number
            && first < second
            && second < third
            && third <= before
        {
            found.extend(check(&run[start..index]));
            found.push(warning(
                run[index],
                "the sequence numbers start again".to_owned(),
            ));
            start = index;
        }
    }
    found.extend(check(&run[start..]));
    found
}

fn warning(at: Numbered, message: String) -> Finding {
    Finding::warning(
        Position::Card {
            card: at.card,
            column: SEQUENCE_FIELD as u32 + 1,
        },
        message,
    )
}

/// The usual step between numbers, if they are regular enough to be sequence numbers and not data.
fn usual_step(sorted: &[Numbered]) -> Option<u32> {
    let mut counts = BTreeMap::new();
    for pair in sorted.windows(2) {
        *counts.entry(pair[1].number - pair[0].number).or_insert(0) += 1;
    }
    let doubles = counts.remove(&0).unwrap_or(0);
    let (&step, &count) = counts.iter().rev().max_by_key(|entry| entry.1)?;
    let is_round = [1, 2, 5, 10, 20, 100, 1000, 10_000].contains(&step);
    (doubles * 2 <= sorted.len()
        && (count + doubles) * 2 >= sorted.len() - 1
        && (is_round || count >= 3))
        .then_some(step)
}

/// Marks the longest rising subsequence: the fewest cards have to move to put the deck in order.
fn in_place(run: &[Numbered]) -> Vec<bool> {
    let (mut ends, mut before) = (Vec::<usize>::new(), Vec::with_capacity(run.len()));
    for (index, card) in run.iter().enumerate() {
        let length = ends.partition_point(|&end| run[end].number <= card.number);
        before.push(length.checked_sub(1).map(|shorter| ends[shorter]));
        if length == ends.len() {
            ends.push(index)
        } else {
            ends[length] = index
        }
    }
    let mut marks = vec![false; run.len()];
    std::iter::successors(ends.last().copied(), |&index| before[index])
        .for_each(|index| marks[index] = true);
    marks
}

fn check(run: &[Numbered]) -> Vec<Finding> {
    let step_of = |pair: &[Numbered]| i64::from(pair[1].number) - i64::from(pair[0].number);
    if run.len() < 3
        || step_of(run) >= 0 && run.windows(2).all(|pair| step_of(pair) == step_of(run))
    {
        return Vec::new();
    }
    let even_steps = run
        .windows(3)
        .take(LONGEST_SHUFFLE)
        .filter(|three| step_of(three) > 0 && step_of(three) == step_of(&three[1..]));
    if run.len() > LONGEST_SHUFFLE && even_steps.count() < LONGEST_SHUFFLE / 4 {
        return Vec::new();
    }
    let mut sorted = run.to_vec();
    sorted.sort_by_key(|card| card.number);
    let Some(step) = usual_step(&sorted) else {
        return Vec::new();
    };
    let mut found = BTreeMap::new();
    for pair in sorted.windows(2) {
        let (low, high) = (pair[0].number, pair[1].number);
        let message = match (high - low) / step {
            _ if low == high => format!(
                "sequence number {high} is doubled: card {} has it too",
                pair[0].card
            ),
            0 | 1 => continue,
            2 => format!(
                "the card with sequence number {} is missing between {low} and {high}",
                low + step
            ),
            steps => format!(
                "{} cards are missing between the sequence numbers {low} and {high}",
                steps - 1
            ),
        };
        found.insert((pair[1].card, low == high), warning(pair[1], message));
    }
    for (&card, _) in run.iter().zip(in_place(run)).filter(|card| !card.1) {
        let misplaced = || {
            warning(
                card,
                format!("sequence number {} is out of order", card.number),
            )
        };
        found.entry((card.card, true)).or_insert_with(misplaced);
    }
    found.into_values().collect()
}
