//! Compares one listing, with its gaps and errata, to a text.

use std::collections::HashMap;

use super::align::{self, Block, Side};
use super::{Comparison, Coverage, Erratum, Spacing, Verdict};
use crate::finding::{Finding, Position, Severity};

/// Each erratum is tried for need by a comparison of its own, up to so many lines in all.
const MAX_LINES_RETRIED: usize = 2_000_000;

/// Whether the line stands for any number of lines that were left out.
pub(super) fn is_gap(line: &str) -> bool {
    matches!(line.trim(), "[...]" | "[…]")
}

/// `None` for a line that does not count.
fn side(number: usize, text: &str, spacing: Spacing) -> Option<Side> {
    let key = spacing.key(text);
    if spacing == Spacing::Loose && key.is_empty() {
        return None;
    }
    Some(Side {
        number,
        text: text.to_owned(),
        key,
    })
}

/// The runs of lines between the gaps, with the errata applied. A gap at either end has an empty
/// run beyond it.
fn blocks<'a>(
    listing: &[&str],
    errata: impl Iterator<Item = &'a Erratum>,
    spacing: Spacing,
) -> Vec<Block> {
    let mut errata = errata.peekable();
    let mut blocks = Vec::new();
    let mut block = Block::new();
    for (number, &line) in (1..).zip(listing) {
        if is_gap(line) {
            blocks.push(std::mem::take(&mut block));
            continue;
        }
        let text = match errata.next_if(|erratum| erratum.line == number) {
            Some(erratum) => &erratum.corrected,
            None => line,
        };
        block.extend(
            text.split('\n')
                .filter_map(|text| side(number, text, spacing)),
        );
    }
    blocks.push(block);
    blocks
}

impl Comparison {
    /// Sets the verdict, the pairs and the coverage. The errata must be in place.
    pub(super) fn compare(&mut self, listing: &[&str], result: &str) {
        let result = result.replace("\r\n", "\n").replace('\r', "\n");
        let output: Vec<Side> = (1..)
            .zip(result.lines())
            .filter_map(|(number, text)| side(number, text, self.spacing))
            .collect();
        let corrected = blocks(listing, self.errata.iter(), self.spacing);
        if corrected
            .iter()
            .flatten()
            .all(|line| line.key.trim().is_empty())
        {
            let error = Finding::error(Position::Whole, "the listing has nothing to compare");
            self.findings.push(error.in_file(&self.file));
            return;
        }

        self.pairs = align::align(&corrected, &output);
        self.coverage = Coverage {
            compared: self
                .pairs
                .iter()
                .filter(|pair| pair.listing.is_some() && pair.output.is_some())
                .count(),
            total: output.len(),
            differing: self.differences().count(),
        };
        self.find_needless_errata(listing, &output);
        self.conclude();
    }

    /// Sets the verdict from the coverage, the errata and the ink.
    pub(super) fn conclude(&mut self) {
        let unreviewed = self.warn_of_unreviewed_errata();
        let has_error = self
            .findings
            .iter()
            .any(|finding| finding.severity == Severity::Error);
        let ink_differs = self.ink.as_ref().is_some_and(|ink| ink.differing > 0);
        self.verdict = if has_error {
            Verdict::Failed
        } else if self.coverage.differing > 0 || ink_differs {
            Verdict::Differs
        } else {
            Verdict::Identical {
                errata: self.needed_errata().count(),
                unreviewed,
                doubtful: self.ink.as_ref().map_or(0, |ink| ink.doubtful),
            }
        };
    }

    /// Whether a line's erratum rules on ink that is in doubt.
    pub(super) fn is_settled_by_erratum(&self, line: usize) -> bool {
        self.ink
            .as_ref()
            .is_some_and(|ink| ink.settled.contains(&line))
    }

    /// Warns of the erratum at this place in the list.
    pub(super) fn mark_needless(&mut self, place: usize) {
        self.errata[place].needed = false;
        let message = "this erratum is not needed: the line matches as it was transcribed";
        self.warn(self.errata[place].line, message);
    }

    fn find_needless_errata(&mut self, listing: &[&str], output: &[Side]) {
        // What the output has at each line that still differs.
        let mut printed: HashMap<usize, String> = HashMap::new();
        for pair in self.differences() {
            if let (Some(own), Some(other)) = (&pair.listing, &pair.output) {
                printed.insert(own.number, other.key.clone());
            }
        }
        let lines_to_retry = self.errata.len() * (listing.len() + output.len());
        let can_retry = self.coverage.differing == 0 && lines_to_retry <= MAX_LINES_RETRIED;

        for place in 0..self.errata.len() {
            let erratum = &self.errata[place];
            let line = erratum.line;
            let transcribed = self.spacing.key(&erratum.transcribed);
            let changes_nothing = transcribed == self.spacing.key(&erratum.corrected);
            let was_right = printed.get(&line) == Some(&transcribed);
            let matches_without = || {
                let others = self.needed_errata().filter(|other| other.line != line);
                align::matches(&blocks(listing, others, self.spacing), output)
            };
            let is_needless = changes_nothing || was_right || can_retry && matches_without();
            if is_needless && !self.is_settled_by_erratum(line) {
                self.mark_needless(place);
            }
        }
    }

    /// Copying our proposals unread would make any output match. Returns how many there are.
    fn warn_of_unreviewed_errata(&mut self) -> usize {
        let unreviewed = self
            .needed_errata()
            .filter(|erratum| erratum.is_unreviewed());
        let lines: Vec<usize> = unreviewed.map(|erratum| erratum.line).collect();
        if let Some(&first) = lines.first() {
            let message = format!(
                "unreviewed errata cover real differences, from this line on ({} in all); check \
                 each against the scan, and write what you saw as its reason",
                lines.len()
            );
            self.warn(first, message);
        }
        lines.len()
    }

    fn warn(&mut self, line: usize, message: impl Into<String>) {
        let position = Position::Line {
            line: line as u32,
            column: 0,
        };
        self.findings
            .push(Finding::warning(position, message).in_file(&self.file));
    }
}
