//! Checks a text against the ink of a scanned printout, cell by cell.
//!
//! The text is a program's output ([`against_output`]) or a transcription
//! ([`against_transcription`]). Each page is first read with no knowledge of it. Lines are then
//! paired, the text is laid over the cells, and each cell agrees, is doubtful or differs. Pages are
//! read one at a time, and only the cut-outs of lines that need a look are kept.

mod against_output;
mod against_transcription;
mod columns;
mod judge;
mod page;
mod pairing;
mod record;

use std::collections::BTreeSet;

pub(crate) use judge::Outcome;

use super::Spacing;
use crate::finding::Findings;
use crate::media::printout::{Page, Scan, Sheet};
use crate::pipeline::Error;
use page::{Expected, Row, Terms};

const TAB_STOPS: usize = 8;

/// A line of the scan, for the report.
#[derive(Debug)]
pub(crate) struct CutOut {
    /// The line of the listing that it goes with.
    pub line: usize,
    pub png: Vec<u8>,
    /// Where it is on the paper, and what is to be seen.
    pub caption: String,
    pub outcome: Outcome,
}

/// What the ink said.
#[derive(Debug, Default)]
pub(crate) struct InkCheck {
    /// Cells that no erratum has settled.
    pub doubtful: usize,
    pub differing: usize,
    /// In the order of their lines.
    pub cut_outs: Vec<CutOut>,
    /// The lines of the listing whose errata settle a doubt or a difference.
    pub(super) settled: BTreeSet<usize>,
}

/// A scan, and how it is to be compared.
pub(super) struct Paper<'a> {
    pub scan: &'a Scan,
    /// As the case names it.
    pub name: &'a str,
    pub spacing: Spacing,
    /// Whether the text may go on before the first page and after the last.
    pub is_excerpt: bool,
}

/// A line as a printer puts it on paper.
fn printed_form(line: &str) -> Vec<char> {
    let mut characters = Vec::new();
    for character in line.trim_end().chars() {
        match character {
            '\t' => characters.resize((characters.len() + 1).next_multiple_of(TAB_STOPS), ' '),
            '↑' => characters.push('^'),
            '←' => characters.push('_'),
            control if control.is_control() => {}
            blank if blank.is_whitespace() => characters.push(' '),
            other => characters.push(other),
        }
    }
    characters
}

/// The lines that are not empty, of lines with their numbers.
fn expected_lines<'a>(
    lines: impl Iterator<Item = (usize, &'a str)>,
    is_gap: fn(&str) -> bool,
) -> Vec<Expected> {
    let mut expected = Vec::new();
    let mut empty_before = 0;
    for (number, line) in lines {
        let characters = printed_form(line);
        if characters.iter().all(|&character| character == ' ') {
            empty_before += 1;
            continue;
        }
        expected.push(Expected {
            number,
            characters,
            empty_before: std::mem::take(&mut empty_before),
            is_gap: is_gap(line),
        });
    }
    expected
}

/// A page with its rows.
struct Checked<'a> {
    sheet: &'a Sheet,
    page: &'a Page,
    /// The number of lines on all earlier pages.
    lines_before: usize,
    rows: Vec<Row>,
}

impl Paper<'_> {
    /// Checks each page against the text that the pages before it have left. Gives the lines of
    /// the text that no page reached, unless they may be left out.
    fn check<'t>(
        &self,
        text: &'t [Expected],
        findings: &mut Findings,
        mut visit: impl FnMut(&Checked, &mut Findings),
    ) -> Result<&'t [Expected], Error> {
        let mut from = 0;
        let mut lines_before = 0;
        self.scan.each_sheet(findings, |sheet, findings| {
            findings.extend(sheet.remark());
            let Ok(page) = &sheet.page else {
                return Ok(());
            };
            let terms = Terms {
                is_loose: self.spacing == Spacing::Loose,
                starts_anywhere: self.is_excerpt && lines_before == 0,
                is_last: !self.is_excerpt && sheet.number == *self.scan.numbers().end(),
            };
            let rows = page::check(page, text, from, terms);
            if let Some(last) = rows.iter().rev().find_map(|row| row.expected) {
                // A gap may go on over the next page.
                from = last + usize::from(!text[last].is_gap);
            }
            visit(
                &Checked {
                    sheet,
                    page,
                    lines_before,
                    rows,
                },
                findings,
            );
            lines_before += page.lines.len();
            Ok(())
        })?;
        Ok(if self.is_excerpt { &[] } else { &text[from..] })
    }
}
