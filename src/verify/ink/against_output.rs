//! A scan as the listing.
//!
//! The listing's lines are those that `decode` gives, numbered through all pages. An erratum says
//! what a person sees on such a line, which is then compared as if it had been typed.

use super::page::{Expected, Row};
use super::pairing::Profile;
use super::record::Recorder;
use super::{Checked, InkCheck, Outcome, Paper, expected_lines, printed_form};
use crate::finding::{Finding, Findings, Position};
use crate::pipeline::Error;
use crate::verify::{Comparison, Coverage, Erratum, Pair, Side, Spacing};

/// An erratum must quote its line only this nearly, since another release may read it better.
const NEAR_QUOTE: f32 = 0.6;

fn side(number: usize, characters: &[char]) -> Side {
    let text = String::from_iter(characters).trim_end().to_owned();
    Side {
        number,
        key: text.clone(),
        text,
    }
}

fn indent(characters: &[char]) -> usize {
    characters
        .iter()
        .take_while(|&&character| character == ' ')
        .count()
}

/// The pair of a line of the paper and one of the output, with keys that say whether they agree.
fn pair(mut listing: Option<Side>, output: Option<Side>, agrees: bool) -> Pair {
    if let (Some(listing), Some(output)) = (&mut listing, &output) {
        listing.key = output.key.clone();
        if !agrees {
            listing.key.push('\n');
        }
    }
    Pair {
        listing,
        output,
        skipped: 0,
    }
}

/// Builds the pairs of a comparison, page by page.
struct Pairs<'a> {
    comparison: &'a Comparison,
    recorder: Recorder<'a>,
    pairs: Vec<Pair>,
    /// The number of the last line of the paper so far.
    last_line: usize,
}

impl Pairs<'_> {
    fn output(&self, row: &Row) -> Option<Side> {
        let expected = &self.recorder.text[row.expected?];
        Some(side(expected.number, &expected.characters))
    }

    /// Adds the empty lines before a row, where they count.
    fn add_empty_lines(&mut self, row: &Row, number: usize) {
        let Some(expected) = row.expected.map(|index| &self.recorder.text[index]) else {
            return;
        };
        if self.comparison.spacing == Spacing::Loose || number == self.last_line {
            return;
        }
        let miscount = row
            .spacing
            .filter(|miscount| miscount.outcome == Outcome::Differs);
        let unseen = expected.empty_before.min(number - self.last_line - 1);
        let on_paper = miscount.map_or(unseen, |miscount| miscount.on_paper);
        let in_output = miscount.map_or(unseen, |_| expected.empty_before);
        for index in 0..on_paper.max(in_output) {
            let listing = (index < on_paper).then(|| side(number - on_paper + index, &[]));
            let output =
                (index < in_output).then(|| side(expected.number - in_output + index, &[]));
            self.pairs.push(pair(listing, output, true));
        }
    }

    fn add_row(&mut self, checked: &Checked, row: &Row, number: usize, findings: &mut Findings) {
        self.recorder.record(checked, row, number, findings);
        let cells_differ = row
            .remarks
            .iter()
            .any(|remark| remark.outcome == Outcome::Differs);
        if !cells_differ && (row.line.is_none() || row.expected.is_none()) {
            return;
        }
        let mut listing = None;
        if row.line.is_some() {
            // The paper's first column need not be the output's.
            let wanted = row
                .expected
                .map_or(0, |index| indent(&self.recorder.text[index].characters));
            let mut characters = vec![' '; wanted.saturating_sub(indent(&row.overlaid))];
            characters.extend(row.on_paper(Outcome::Doubtful));
            listing = Some(side(number, &characters));
        }
        self.pairs
            .push(pair(listing, self.output(row), !cells_differ));
    }

    /// Adds a line as its erratum has it. Its further lines take the rows that the paper lacks.
    fn add_corrected(&mut self, erratum: &Erratum, first: &Row, rest: &mut &[Row]) {
        let spacing = self.comparison.spacing;
        let mut output = self.output(first);
        for line in erratum
            .corrected
            .split('\n')
            .filter(|line| !line.trim().is_empty())
        {
            let is_lacking = rest.first().is_some_and(|row| row.line.is_none());
            if output.is_none() && is_lacking {
                output = rest.split_off_first().and_then(|row| self.output(row));
            }
            let listing = side(erratum.line, &printed_form(line));
            let key = |side: &Side| spacing.key(side.text.trim_start());
            let agrees = output
                .as_ref()
                .is_some_and(|output| key(output) == key(&listing));
            self.pairs.push(pair(Some(listing), output.take(), agrees));
        }
        if output.is_some() {
            self.pairs.push(pair(None, output, false));
        }
    }

    /// An error for each erratum of the page that quotes some other line.
    fn check_quotes(&self, checked: &Checked, findings: &mut Findings) {
        for (index, line) in checked.page.lines.iter().enumerate() {
            let number = checked.lines_before + index + 1;
            let Some(erratum) = self.comparison.erratum(number) else {
                continue;
            };
            let read = line.text();
            let is_near =
                Profile::of(&read).likeness(&Profile::of(&erratum.transcribed)) > NEAR_QUOTE;
            if !is_near && read.trim() != erratum.transcribed.trim() {
                let message = format!(
                    "the erratum does not fit line {number} of the listing: that reads `{read}`, not `{}`",
                    erratum.transcribed
                );
                findings.push(Finding::error(
                    checked.sheet.position(index + 1, 0),
                    message,
                ));
            }
        }
    }

    /// An erratum on a run of empty lines, or on the line at either end of it, settles its length.
    fn settle_spacing(&mut self, row: &mut Row, number: usize) {
        let is_on_run = |erratum: &&Erratum| {
            (self.last_line + 1..=number).contains(&erratum.line)
                || erratum.line == self.last_line && erratum.corrected.contains('\n')
        };
        if row.spacing.is_some()
            && let Some(erratum) = self.comparison.errata.iter().find(is_on_run)
        {
            row.spacing = None;
            self.recorder.check.settled.insert(erratum.line);
        }
    }

    fn add_page(&mut self, checked: &Checked, findings: &mut Findings) {
        self.check_quotes(checked, findings);
        let mut rest = &checked.rows[..];
        while let Some(row) = rest.split_off_first() {
            let mut row = row.clone();
            let number = row
                .line
                .map_or(self.last_line, |line| checked.lines_before + line + 1);
            self.settle_spacing(&mut row, number);
            self.add_empty_lines(&row, number);
            match self
                .comparison
                .erratum(number)
                .filter(|_| row.line.is_some())
            {
                Some(erratum) => {
                    self.recorder
                        .record_erratum(checked, &row, number, erratum.first_change());
                    let pairs_before = self.pairs.len();
                    self.add_corrected(erratum, &row, &mut rest);
                    if self.pairs.len() > pairs_before + 1 {
                        self.recorder.check.settled.insert(number);
                    }
                }
                None => self.add_row(checked, &row, number, findings),
            }
            self.last_line = number;
        }
    }
}

/// Puts a gap at each end where the output goes on.
fn add_gaps(pairs: &mut Vec<Pair>, text: &[Expected]) {
    let numbers = || {
        pairs
            .iter()
            .filter_map(|pair| Some(pair.output.as_ref()?.number))
    };
    let first = numbers().next().unwrap_or(0);
    let last = numbers().next_back().unwrap_or(0);
    let gap = |skipped: usize| Pair {
        skipped,
        ..Pair::default()
    };
    pairs.insert(
        0,
        gap(text.iter().filter(|line| line.number < first).count()),
    );
    pairs.push(gap(text.iter().filter(|line| line.number > last).count()));
}

impl Comparison {
    /// Sets the verdict, the pairs and the coverage from the paper. The errata must be in place.
    pub(in crate::verify) fn compare_with_paper(
        &mut self,
        paper: &Paper,
        result: &str,
    ) -> Result<(), Error> {
        let result = result.replace("\r\n", "\n").replace('\r', "\n");
        let text = expected_lines((1..).zip(result.lines()), |_| false);
        let mut builder = Pairs {
            comparison: self,
            recorder: Recorder {
                subject: self.of.name(),
                text: &text,
                check: InkCheck::default(),
            },
            pairs: Vec::new(),
            last_line: 0,
        };
        let mut findings = Findings::default();
        let unreached = paper.check(&text, &mut findings, |checked, findings| {
            builder.add_page(checked, findings)
        })?;
        let Pairs {
            mut recorder,
            mut pairs,
            last_line,
            ..
        } = builder;
        for expected in unreached {
            findings.push(recorder.missing(expected, Position::Whole, Outcome::Differs));
            recorder.check.differing += 1;
            pairs.push(pair(
                None,
                Some(side(expected.number, &expected.characters)),
                false,
            ));
        }
        if paper.is_excerpt {
            add_gaps(&mut pairs, &text);
        }
        if last_line == 0 {
            findings.push(Finding::error(
                Position::Whole,
                "the listing has nothing to compare",
            ));
        }
        for erratum in self
            .errata
            .iter()
            .filter(|erratum| erratum.line > last_line)
        {
            let message = format!(
                "`{}` is not a line of the listing, which has {last_line}",
                erratum.line
            );
            findings.push(Finding::error(Position::Whole, message));
        }
        let check = recorder.check;
        self.add_ink_check(check, findings, paper);
        self.lines = last_line;
        self.pairs = pairs;
        self.count_coverage(&text);
        self.conclude_from_paper();
        Ok(())
    }

    /// Empty lines above and below a page cannot be seen, and do not count.
    fn count_coverage(&mut self, text: &[Expected]) {
        let outputs = self.pairs.iter().filter_map(|pair| pair.output.as_ref());
        let is_compared = |pair: &&Pair| pair.listing.is_some() && pair.output.is_some();
        self.coverage = Coverage {
            compared: self.pairs.iter().filter(is_compared).count(),
            total: text.len() + outputs.filter(|side| side.text.is_empty()).count(),
            differing: self.differences().count(),
        };
    }

    fn conclude_from_paper(&mut self) {
        let differing: Vec<usize> = self
            .differences()
            .filter_map(|pair| Some(pair.listing.as_ref()?.number))
            .collect();
        for place in 0..self.errata.len() {
            let line = self.errata[place].line;
            if !self.is_settled_by_erratum(line) && !differing.contains(&line) {
                self.mark_needless(place);
            }
        }
        self.conclude();
    }
}
