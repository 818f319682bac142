//! Compares one listing, with its gaps and errata, to a text.

use super::align::{self, Block, Side};
use super::{Comparison, Erratum, Spacing, Verdict};
use crate::finding::{Finding, Position};

/// Each erratum is tried for need by a comparison of its own, while that stays below this many lines in all.
const MOST_LINES_RETRIED: usize = 2_000_000;

pub(super) fn is_gap(line: &str) -> bool {
    matches!(line.trim(), "[...]" | "[…]")
}

fn side(number: usize, text: &str, spacing: Spacing) -> Option<Side> {
    let key = spacing.key(text);
    (spacing == Spacing::Exact || !key.is_empty()).then(|| Side {
        number,
        text: text.to_owned(),
        key,
    })
}

/// The runs of lines between the gaps, the empty ones before a first and after a last gap included.
fn blocks<'a>(
    listing: &[&str],
    errata: impl Iterator<Item = &'a Erratum>,
    spacing: Spacing,
) -> Vec<Block> {
    let (mut blocks, mut errata) = (vec![Block::new()], errata.peekable());
    for (number, &line) in (1..).zip(listing) {
        if is_gap(line) {
            blocks.push(Block::new());
        } else if let Some(block) = blocks.last_mut() {
            let text = errata
                .next_if(|erratum| erratum.line == number)
                .map_or(line, |erratum| &erratum.corrected);
            block.extend(
                text.split('\n')
                    .filter_map(|text| side(number, text, spacing)),
            );
        }
    }
    blocks
}

impl Comparison {
    /// Sets the verdict and the pairs. The errata must be in place.
    pub(super) fn compare(&mut self, listing: &[&str], result: &str) {
        let spacing = self.spacing;
        let result = result.replace("\r\n", "\n").replace('\r', "\n");
        let output: Vec<Side> = (1..)
            .zip(result.lines())
            .filter_map(|(number, text)| side(number, text, spacing))
            .collect();
        let corrected = blocks(listing, self.errata.iter(), spacing);
        if corrected
            .iter()
            .flatten()
            .all(|line| line.key.trim().is_empty())
        {
            self.findings.push(
                Finding::error(Position::Whole, "the listing has nothing to compare")
                    .in_file(&self.file),
            );
            return;
        }
        self.pairs = align::align(&corrected, &output);
        let differs = self.differences().next().is_some();
        let can_retry =
            !differs && self.errata.len() * (listing.len() + output.len()) <= MOST_LINES_RETRIED;
        let printed: std::collections::HashMap<_, _> = self
            .differences()
            .filter_map(|pair| {
                Some((
                    pair.listing.as_ref()?.number,
                    pair.output.as_ref()?.key.clone(),
                ))
            })
            .collect();
        for place in 0..self.errata.len() {
            let (erratum, transcribed) = (
                &self.errata[place],
                spacing.key(&self.errata[place].transcribed),
            );
            let others = self
                .errata
                .iter()
                .filter(|other| other.needed && other.line != erratum.line);
            let is_needless = transcribed == spacing.key(&erratum.corrected)
                || printed.get(&erratum.line) == Some(&transcribed)
                || can_retry && align::matches(&blocks(listing, others, spacing), &output);
            if is_needless {
                let message = "this erratum is not needed: the line matches as it was transcribed";
                self.findings.push(
                    Finding::warning(
                        Position::Line {
                            line: erratum.line as u32,
                            column: 0,
                        },
                        message,
                    )
                    .in_file(&self.file),
                );
                self.errata[place].needed = false;
            }
        }
        let errata = self.errata.iter().filter(|erratum| erratum.needed).count();
        self.verdict = if differs {
            Verdict::Differs
        } else {
            Verdict::Identical { errata }
        };
    }
}
