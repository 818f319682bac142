//! Missing, doubled and misplaced cards, by the sequence numbers in columns 73 to 80.

use std::collections::BTreeMap;

use crate::finding::{Finding, Findings, Position};

/// The index of column 73.
pub(in crate::media) const SEQUENCE_FIELD: usize = 72;
/// A longer run is checked in pieces, so that memory stays bounded.
const LONGEST_RUN: usize = 1 << 15;

#[derive(Clone, Copy)]
struct Numbered {
    card: u32,
    number: u32,
}

/// Collects a run of cards that have the same deck name before their number.
#[derive(Default)]
pub(in crate::media) struct Sequence {
    /// The field with its digits cleared.
    name: u64,
    run: Vec<Numbered>,
}

impl Sequence {
    /// `field` is in ASCII. A card without a number is passed over.
    pub fn add(&mut self, card: u32, field: [u8; 8], findings: &mut Findings) {
        let digits = field.iter().rev().take_while(|sign| sign.is_ascii_digit()).count();
        if digits < 2 {
            return;
        }
        let number = field[8 - digits..].iter().fold(0, |number, digit| number * 10 + u32::from(digit - b'0'));
        let name = u64::from_be_bytes(field).checked_shr(8 * digits as u32).unwrap_or(0);
        if name != self.name {
            self.finish(findings);
            self.name = name;
        } else if self.run.len() == LONGEST_RUN {
            let last = self.run[LONGEST_RUN - 1];
            self.finish(findings);
            self.run.push(last);
        }
        self.run.push(Numbered { card, number });
    }

    pub fn finish(&mut self, findings: &mut Findings) {
        let mut start = 0;
        for index in 2..self.run.len().saturating_sub(2) {
            // Decks that were joined: the first numbers come again.
            let same = |offset: usize| self.run[index + offset].number == self.run[start + offset].number;
            if index >= start + 3 && (0..3).all(same) && self.run[start].number < self.run[start + 1].number {
                check(&self.run[start..index], findings);
                findings.push(warning(self.run[index], "the sequence numbers start again".to_owned()));
                start = index;
            }
        }
        check(&self.run[start..], findings);
        self.run.clear();
    }
}

fn warning(at: Numbered, message: String) -> Finding {
    Finding::warning(Position::Card { card: at.card, column: SEQUENCE_FIELD as u32 + 1 }, message)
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
    (doubles * 2 <= sorted.len() && (count + doubles) * 2 >= sorted.len() - 1 && (is_round || count >= 3))
        .then_some(step)
}

/// Marks the longest rising subsequence: the fewest cards have to move to put the deck in order.
fn in_place(run: &[Numbered]) -> Vec<bool> {
    let (mut ends, mut before) = (Vec::<usize>::new(), Vec::with_capacity(run.len()));
    for (index, card) in run.iter().enumerate() {
        let length = ends.partition_point(|&end| run[end].number <= card.number);
        before.push(length.checked_sub(1).map(|shorter| ends[shorter]));
        if length == ends.len() { ends.push(index) } else { ends[length] = index }
    }
    let mut marks = vec![false; run.len()];
    std::iter::successors(ends.last().copied(), |&index| before[index]).for_each(|index| marks[index] = true);
    marks
}

fn check(run: &[Numbered], findings: &mut Findings) {
    let step_of = |pair: &[Numbered]| i64::from(pair[1].number) - i64::from(pair[0].number);
    if run.len() < 3 || step_of(run) >= 0 && run.windows(2).all(|pair| step_of(pair) == step_of(run)) {
        return;
    }
    let mut sorted = run.to_vec();
    sorted.sort_by_key(|card| card.number);
    let Some(step) = usual_step(&sorted) else { return };
    let mut found = BTreeMap::new();
    for pair in sorted.windows(2) {
        let (low, high) = (pair[0].number, pair[1].number);
        let message = match (high - low) / step {
            _ if low == high => format!("sequence number {high} is doubled: card {} has it too", pair[0].card),
            0 | 1 => continue,
            2 => format!("the card with sequence number {} is missing between {low} and {high}", low + step),
            steps => format!("{} cards are missing between the sequence numbers {low} and {high}", steps - 1),
        };
        found.insert((pair[1].card, low == high), warning(pair[1], message));
    }
    for (&card, _) in run.iter().zip(in_place(run)).filter(|card| !card.1) {
        let misplaced = || warning(card, format!("sequence number {} is out of order", card.number));
        found.entry((card.card, true)).or_insert_with(misplaced);
    }
    findings.extend(found.into_values());
}
