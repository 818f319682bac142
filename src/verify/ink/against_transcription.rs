//! A typed listing, checked against the scan that it was typed from.

use super::record::Recorder;
use super::{InkCheck, Outcome, Paper, expected_lines};
use crate::finding::{Finding, Findings, Position};
use crate::pipeline::Error;
use crate::verify::listing::is_gap;
use crate::verify::{Comparison, Erratum};

impl Erratum {
    /// The first column that it changes, from 0.
    pub(super) fn first_change(&self) -> usize {
        let pairs = self.transcribed.chars().zip(self.corrected.chars());
        pairs
            .take_while(|(transcribed, corrected)| transcribed == corrected)
            .count()
    }
}

impl Comparison {
    /// The erratum for a line of the listing.
    pub(super) fn erratum(&self, line: usize) -> Option<&Erratum> {
        let found = self
            .errata
            .binary_search_by_key(&line, |erratum| erratum.line);
        found.ok().map(|index| &self.errata[index])
    }

    /// Checks the listing, with its errata applied, against the paper. An erratum is someone's
    /// ruling on its line, so the ink can only warn of it.
    pub(in crate::verify) fn check_transcription(
        &mut self,
        listing: &[&str],
        paper: &Paper,
    ) -> Result<(), Error> {
        let corrected = (1..).zip(listing).flat_map(|(number, &line)| {
            let line = self
                .erratum(number)
                .map_or(line, |erratum| &erratum.corrected);
            line.split('\n').map(move |line| (number, line))
        });
        let text = expected_lines(corrected, is_gap);
        let mut recorder = Recorder {
            subject: "transcription",
            text: &text,
            check: InkCheck::default(),
        };
        let mut findings = Findings::default();
        let mut number = 0;
        let unreached = paper.check(&text, &mut findings, |checked, findings| {
            for row in &checked.rows {
                number = row.expected.map_or(number, |index| text[index].number);
                let Some(erratum) = self.erratum(number).filter(|_| row.expected.is_some()) else {
                    recorder.record(checked, row, number, findings);
                    continue;
                };
                recorder.record_erratum(checked, row, number, erratum.first_change());
                if row.outcome() == Outcome::Differs {
                    let position = checked
                        .sheet
                        .position(row.line.map_or(0, |line| line + 1), 0);
                    let message =
                        format!("the ink does not bear out the erratum for line {number}");
                    findings.push(Finding::warning(position, message));
                }
            }
        })?;
        for expected in unreached.iter().filter(|expected| !expected.is_gap) {
            findings.push(recorder.missing(expected, Position::Whole, Outcome::Differs));
            recorder.check.differing += 1;
        }
        self.add_ink_check(recorder.check, findings, paper);
        Ok(())
    }

    /// Keeps the result of a check, with the scan's name in its findings.
    pub(super) fn add_ink_check(&mut self, check: InkCheck, findings: Findings, paper: &Paper) {
        for finding in findings.into_vec() {
            let file = match &finding.file {
                Some(page) => format!("{}/{page}", paper.name),
                None => paper.name.to_owned(),
            };
            self.findings.push(finding.in_file(file));
        }
        self.ink = Some(check);
    }
}
