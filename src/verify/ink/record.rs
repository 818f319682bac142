//! Turns a checked row into findings, counts and a cut-out.

use std::ops::Range;

use super::page::{Expected, Remark, Row};
use super::{Checked, CutOut, InkCheck, Outcome};
use crate::finding::{Finding, Findings, Position, Severity};
use crate::media::printout::{DIFFERENCE, DOUBT, Line, cut_out, quoted};

/// A report has at most so many cut-outs of each outcome for a listing.
const MAX_CUT_OUTS: usize = 300;
/// A wider line is cut around the place that matters.
const CUT_OUT_COLUMNS: usize = 48;

impl Row {
    fn remark_at(&self, column: usize) -> Option<&Remark> {
        self.remarks
            .iter()
            .find(|remark| remark.column == column as isize)
    }

    /// What the paper has: the text, but the reading where the outcome is at least `from`.
    pub(super) fn on_paper(&self, from: Outcome) -> Vec<char> {
        let character = |(column, &expected): (usize, &char)| match self.remark_at(column) {
            Some(remark) if remark.outcome >= from => remark.read,
            _ => expected,
        };
        self.overlaid.iter().enumerate().map(character).collect()
    }

    /// The columns of the word around a column, on the paper or in the text.
    fn word_at(&self, paper: &[char], column: usize) -> Range<usize> {
        let is_blank = |&at: &usize| paper[at] == ' ' && self.overlaid[at] == ' ';
        let start = (0..column).rfind(is_blank).map_or(0, |blank| blank + 1);
        start..(column..paper.len()).find(is_blank).unwrap_or(paper.len())
    }
}

fn quoted_word(characters: &[char]) -> String {
    match String::from_iter(characters).trim() {
        "" => "nothing".to_owned(),
        word => format!("`{word}`"),
    }
}

/// Writes down the rows of one check.
pub(super) struct Recorder<'a> {
    /// What the text is, such as `output`.
    pub subject: &'a str,
    pub text: &'a [Expected],
    pub check: InkCheck,
}

impl Recorder<'_> {
    /// The finding on a line of the text that is not on the paper.
    pub fn missing(&self, expected: &Expected, position: Position, outcome: Outcome) -> Finding {
        let line = format!("line {} of the {}", expected.number, self.subject);
        if outcome == Outcome::Differs {
            Finding::warning(position, format!("{line} is not on the paper"))
        } else {
            Finding::note(
                position,
                format!("doubtful: there is ink for {line}, but it is not read"),
            )
        }
    }

    /// A finding for each word that differs, and for each doubtful cell.
    fn of_cells(&self, checked: &Checked, row: &Row, line: usize) -> Vec<Finding> {
        let subject = self.subject;
        let paper = row.on_paper(Outcome::Differs);
        let mut findings = Vec::new();
        let mut told = 0..0;
        for remark in &row.remarks {
            let position = checked
                .sheet
                .position(line + 1, (remark.column + 1).max(0) as usize);
            let expected = quoted(remark.expected);
            let column = usize::try_from(remark.column)
                .ok()
                .filter(|&column| column < paper.len());
            if remark.outcome == Outcome::Doubtful {
                let read = quoted(remark.read);
                let message = format!(
                    "doubtful: the {subject} has {expected}, and the ink is read as {read}"
                );
                findings.push(Finding::note(position, message));
            } else if let Some(column) = column {
                if !told.contains(&column) {
                    told = row.word_at(&paper, column);
                    let printed = quoted_word(&paper[told.clone()]);
                    let expected = quoted_word(&row.overlaid[told.clone()]);
                    let message =
                        format!("the paper has {printed} where the {subject} has {expected}");
                    findings.push(Finding::warning(position, message));
                }
            } else {
                let message = format!("the paper has nothing where the {subject} has {expected}");
                findings.push(Finding::warning(position, message));
            }
        }
        findings
    }

    fn findings(&self, checked: &Checked, row: &Row) -> Vec<Finding> {
        let subject = self.subject;
        let expected = row.expected.map(|index| &self.text[index]);
        let Some(line) = row.line else {
            let position = checked.sheet.position(0, 0);
            return Vec::from_iter(
                expected.map(|expected| self.missing(expected, position, row.outcome())),
            );
        };
        let position = checked.sheet.position(line + 1, 0);
        if expected.is_none() && row.outcome() == Outcome::Differs {
            return vec![Finding::warning(
                position,
                format!("this line of the paper is not in the {subject}"),
            )];
        }
        let mut findings = self.of_cells(checked, row, line);
        if let (Some(miscount), Some(expected)) = (row.spacing, expected) {
            let message = format!(
                "empty lines before this one: {} on the paper, {} in the {subject}",
                miscount.on_paper, expected.empty_before
            );
            findings.push(match miscount.outcome {
                Outcome::Differs => Finding::warning(position, message),
                _ => Finding::note(position, format!("doubtful: {message}")),
            });
        }
        findings
    }

    /// Records a row that no erratum covers. `number` is its line in the listing.
    pub fn record(&mut self, checked: &Checked, row: &Row, number: usize, all: &mut Findings) {
        let outcome = row.outcome();
        if outcome == Outcome::Agrees {
            return;
        }
        let count = |wanted: Outcome| row.outcomes().filter(|&own| own == wanted).count();
        self.check.doubtful += count(Outcome::Doubtful);
        self.check.differing += count(Outcome::Differs);
        let findings = self.findings(checked, row);
        let worst = findings
            .iter()
            .find(|finding| finding.severity == Severity::Warning)
            .or(findings.first());
        let mut caption = worst.map(Finding::cause).unwrap_or_default();
        if findings.len() > 1 {
            caption += &format!("; and {} more", findings.len() - 1);
        }
        let focus = row.remarks.iter().find(|remark| remark.outcome == outcome);
        let focus = focus.map_or(0, |remark| remark.column.max(0) as usize);
        self.cut_out(
            checked,
            row,
            focus,
            CutOut {
                line: number,
                png: Vec::new(),
                caption,
                outcome,
            },
        );
        all.extend(findings);
    }

    /// Records a row on which someone has ruled. `focus` is the column that the erratum changes.
    pub fn record_erratum(&mut self, checked: &Checked, row: &Row, number: usize, focus: usize) {
        if row.outcome() != Outcome::Agrees {
            self.check.settled.insert(number);
        }
        let position = checked
            .sheet
            .position(row.line.map_or(0, |line| line + 1), 0);
        let cut_out = CutOut {
            line: number,
            png: Vec::new(),
            caption: position.to_string(),
            outcome: Outcome::Agrees,
        };
        self.cut_out(checked, row, focus, cut_out);
    }

    /// Keeps a cut-out, with the picture of the row around a column.
    fn cut_out(&mut self, checked: &Checked, row: &Row, focus: usize, mut own: CutOut) {
        let alike = self
            .check
            .cut_outs
            .iter()
            .filter(|other| other.outcome == own.outcome);
        let Some(line) = row.line.filter(|_| alike.count() < MAX_CUT_OUTS) else {
            return;
        };
        let line = &checked.page.lines[line];
        let shown = shown_columns(line, row, focus);
        let tint = |index: usize| match row.remark_at(shown.start + index)?.outcome {
            Outcome::Differs => Some(DIFFERENCE),
            _ => Some(DOUBT),
        };
        own.png = cut_out(&checked.sheet.picture, &line.cells[shown.clone()], tint);
        self.check.cut_outs.push(own);
    }
}

fn shown_columns(line: &Line, row: &Row, focus: usize) -> Range<usize> {
    let matters =
        |&column: &usize| line.cells[column].character != ' ' || row.remark_at(column).is_some();
    let all = 0..line.cells.len();
    let first = all.clone().find(matters).unwrap_or(0).saturating_sub(1);
    let end = all
        .clone()
        .rfind(matters)
        .map_or(all.end, |last| all.end.min(last + 2));
    let latest_start = end.saturating_sub(CUT_OUT_COLUMNS).max(first);
    let start = focus
        .saturating_sub(CUT_OUT_COLUMNS / 2)
        .clamp(first, latest_start);
    start..end.min(start + CUT_OUT_COLUMNS)
}
