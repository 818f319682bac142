//! Checks one page against the part of a text that it should show.

use super::columns::{self, Laid};
use super::judge::{CLEAR, Examples, Outcome, STRANGE, is_surely_printed};
use super::pairing::{self, Link, Open, Printed, Profile};
use crate::media::printout::{Cell, Ink, Line, Page};

/// The text may have lost so many lines more than a page has, and still be found again.
const SLACK: usize = 80;
/// On bent paper, a run of more empty lines than this cannot be counted.
const COUNTABLE_GAP: usize = 6;

/// A line of the text that is not empty.
pub(super) struct Expected {
    /// In the text, from 1.
    pub number: usize,
    pub characters: Vec<char>,
    /// The number of empty lines before it.
    pub empty_before: usize,
    /// Whether it stands for any number of printed lines.
    pub is_gap: bool,
}

/// A cell that does not simply agree.
#[derive(Clone, Copy, Debug)]
pub(super) struct Remark {
    /// On the page, from 0. It may lie outside the line's cells.
    pub column: isize,
    pub read: char,
    pub expected: char,
    pub outcome: Outcome,
}

/// A printed line, a line of the text, or one over the other.
#[derive(Clone, Debug, Default)]
pub(super) struct Row {
    /// The index in the page's lines.
    pub line: Option<usize>,
    /// The index in the text's lines.
    pub expected: Option<usize>,
    /// From left to right. A line that is only in the text has one, for all of it.
    pub remarks: Vec<Remark>,
    /// Where the paper has more or fewer empty lines before this one than the text.
    pub spacing: Option<Miscount>,
    /// The text as it was laid over the line's cells.
    pub overlaid: Vec<char>,
}

/// A number of empty lines that is not the text's.
#[derive(Clone, Copy, Debug)]
pub(super) struct Miscount {
    pub on_paper: usize,
    pub outcome: Outcome,
}

impl Row {
    /// The outcomes of its remarks and of its spacing.
    pub fn outcomes(&self) -> impl Iterator<Item = Outcome> {
        let of_cells = self.remarks.iter().map(|remark| remark.outcome);
        of_cells.chain(self.spacing.map(|miscount| miscount.outcome))
    }

    /// The worst of them.
    pub fn outcome(&self) -> Outcome {
        self.outcomes().max().unwrap_or(Outcome::Agrees)
    }
}

/// How a page is held against the text.
#[derive(Clone, Copy)]
pub(super) struct Terms {
    /// Whether runs of blanks count as one, and empty lines not at all.
    pub is_loose: bool,
    /// Whether the page may begin anywhere in what is left of the text.
    pub starts_anywhere: bool,
    /// Whether it must reach the end of the text.
    pub is_last: bool,
}

fn printed_cells(line: &Line) -> impl Iterator<Item = &Cell> {
    line.cells.iter().filter(|cell| cell.character != ' ')
}

/// A caption, a note in ink or a row of specks, or a line between two others.
fn may_be_stain(line: &Line) -> bool {
    let is_like_the_page = |cell: &Cell| {
        let is_like = |ink: &Ink| {
            ink.strangeness < STRANGE
                || ink
                    .first_sight
                    .first()
                    .is_some_and(|best| best.score > CLEAR)
        };
        cell.ink.as_deref().is_some_and(is_like)
    };
    let is_sure = |cell: &&Cell| is_surely_printed(cell) && is_like_the_page(cell);
    2 * printed_cells(line).filter(is_sure).count() <= printed_cells(line).count()
}

fn is_astray(line: &Line) -> bool {
    printed_cells(line).all(|cell| cell.ink.as_ref().is_some_and(|ink| ink.is_astray))
}

fn paired_rows(page: &Page, text: &[Expected], from: usize, terms: Terms) -> Vec<Row> {
    let is_printed = |&index: &usize| printed_cells(&page.lines[index]).next().is_some();
    let indices: Vec<usize> = (0..page.lines.len()).filter(is_printed).collect();
    let printed = |&index: &usize| Printed {
        profile: Profile::of(&page.lines[index].text()),
        may_be_stain: may_be_stain(&page.lines[index]),
    };
    let printed: Vec<Printed> = indices.iter().map(printed).collect();
    let reach = if terms.starts_anywhere {
        text.len()
    } else {
        printed.len() + SLACK
    };
    let window = &text[from..text.len().min(from + reach)];
    let profile =
        |line: &Expected| (!line.is_gap).then(|| Profile::of(&String::from_iter(&line.characters)));
    let profiles: Vec<Option<Profile>> = window.iter().map(profile).collect();
    let open = Open {
        start: terms.starts_anywhere,
        end: !terms.is_last || from + reach < text.len(),
    };
    let mut rows = Vec::new();
    for link in pairing::pair(&printed, &profiles, open) {
        let mut row = Row::default();
        match link {
            Link::Both { printed, expected } => {
                row.line = Some(indices[printed]);
                row.expected = Some(from + expected);
            }
            Link::OnlyPrinted(printed) => row.line = Some(indices[printed]),
            Link::OnlyExpected(expected) => row.expected = Some(from + expected),
            Link::InGap => continue,
        }
        rows.push(row);
    }
    rows
}

/// Lays the text over a row's cells. What falls outside them, or has slipped, is remarked on.
fn overlay(row: &mut Row, line: &Line, text: &[char], laid: &[Laid], page: &Page) {
    for own in laid {
        let expected = text[own.index];
        let column = usize::try_from(own.column)
            .ok()
            .filter(|&column| column < line.cells.len());
        let mut remark = Remark {
            column: own.column,
            read: ' ',
            expected,
            outcome: Outcome::Doubtful,
        };
        let Some(column) = column else {
            if !page.has_mark_at(row.line.unwrap_or(0) as isize, own.column) {
                remark.outcome = Outcome::Differs;
            }
            row.remarks.push(remark);
            continue;
        };
        row.overlaid[column] = expected;
        if own.has_slipped && line.cells[column].character == expected {
            row.remarks.push(Remark {
                read: expected,
                ..remark
            });
        }
    }
}

fn judge_cells(row: &mut Row, line: &Line, examples: &Examples) {
    let is_stain = row.expected.is_none() && may_be_stain(line);
    for (column, (cell, &expected)) in (0..).zip(line.cells.iter().zip(&row.overlaid)) {
        let mut outcome = examples.judge(cell, expected);
        if is_stain {
            outcome = outcome.min(Outcome::Doubtful);
        }
        let is_remarked = row.remarks.iter().any(|remark| remark.column == column);
        if outcome != Outcome::Agrees && !is_remarked {
            row.remarks.push(Remark {
                column,
                read: cell.character,
                expected,
                outcome,
            });
        }
    }
    row.remarks.sort_by_key(|remark| remark.column);
}

/// The remark on a line of the text that the page lacks. A sign or two just above or below the
/// print may have been taken for marks in the margin.
fn missing(expected: &Expected, page: &Page, line_before: Option<usize>, shift: isize) -> Remark {
    let line = line_before.map_or(-1, |line| line as isize + 1);
    let has_mark = |column: isize| (line - 1..=line + 1).any(|line| page.has_mark_at(line, column));
    let mut characters = (shift..)
        .zip(&expected.characters)
        .filter(|(_, own)| **own != ' ');
    let is_marked = characters.all(|(column, _)| has_mark(column));
    Remark {
        column: shift,
        read: ' ',
        expected: ' ',
        outcome: if is_marked {
            Outcome::Doubtful
        } else {
            Outcome::Differs
        },
    }
}

/// The characters of a row that differ by being only on the paper, or only in the text.
fn unmatched(row: &Row, side: fn(&Remark) -> Option<char>) -> String {
    row.remarks
        .iter()
        .filter(|remark| remark.outcome == Outcome::Differs)
        .filter_map(side)
        .collect()
}

/// Beyond a fold, words that stand alone may be placed a line or many columns off. Words that the
/// paper lacks in one place and has close by are therefore only doubtful.
fn excuse_misplaced_words(rows: &mut [Row]) {
    const FEWEST_CHARACTERS: usize = 4;
    const ALIKE: f32 = 0.6;
    let only_in_text = |remark: &Remark| (remark.read == ' ').then_some(remark.expected);
    let only_on_paper = |remark: &Remark| (remark.expected == ' ').then_some(remark.read);
    for own in 0..rows.len() {
        let lacking = unmatched(&rows[own], only_in_text);
        if lacking.chars().count() < FEWEST_CHARACTERS {
            continue;
        }
        let has_them = |&other: &usize| {
            Profile::of(&unmatched(&rows[other], only_on_paper)).likeness(&Profile::of(&lacking))
                > ALIKE
        };
        let Some(other) = (own.saturating_sub(1)..rows.len().min(own + 2)).find(has_them) else {
            continue;
        };
        for remark in rows[own]
            .remarks
            .iter_mut()
            .filter(|remark| remark.read == ' ')
        {
            remark.outcome = Outcome::Doubtful;
        }
        for remark in rows[other]
            .remarks
            .iter_mut()
            .filter(|remark| remark.expected == ' ')
        {
            remark.outcome = Outcome::Doubtful;
        }
    }
}

/// Compares the runs of empty lines between lines that are both on the page and in the text.
fn count_empty_lines(rows: &mut [Row], page: &Page, text: &[Expected]) {
    let mut before: Option<usize> = None;
    for row in rows {
        let (Some(line), Some(expected)) = (row.line, row.expected) else {
            // A stain may lie in an empty line. Any other line that has no partner spoils the
            // count.
            if row.expected.is_some() || row.outcome() == Outcome::Differs {
                before = None;
            }
            continue;
        };
        if let Some(before) = before.replace(line)
            && line - before - 1 != text[expected].empty_before
        {
            let on_paper = line - before - 1;
            let is_uncountable = page.is_bent && on_paper > COUNTABLE_GAP
                || is_astray(&page.lines[before])
                || is_astray(&page.lines[line]);
            let outcome = if is_uncountable {
                Outcome::Doubtful
            } else {
                Outcome::Differs
            };
            row.spacing = Some(Miscount { on_paper, outcome });
        }
    }
}

/// The rows of a page, which should show the text from its line `from` on.
pub(super) fn check(page: &Page, text: &[Expected], from: usize, terms: Terms) -> Vec<Row> {
    let mut rows = paired_rows(page, text, from, terms);
    let both = |row: &Row| Some((&page.lines[row.line?], &text[row.expected?].characters[..]));
    let shift = columns::page_shift(rows.iter().filter_map(both));
    for row in &mut rows {
        row.overlaid = vec![' '; row.line.map_or(0, |line| page.lines[line].cells.len())];
        if let Some((line, text)) = both(row) {
            overlay(
                row,
                line,
                text,
                &columns::lay(page, line, text, shift, terms.is_loose),
                page,
            );
        }
    }
    let cells = rows.iter().filter_map(|row| {
        Some(
            page.lines[row.line?]
                .cells
                .iter()
                .zip(row.overlaid.iter().copied()),
        )
    });
    let examples = Examples::new(cells.flatten());
    let mut line_before = None;
    for row in &mut rows {
        if let Some(line) = row.line {
            judge_cells(row, &page.lines[line], &examples);
            line_before = Some(line);
        } else if let Some(expected) = row.expected.filter(|&expected| !text[expected].is_gap) {
            row.remarks
                .push(missing(&text[expected], page, line_before, shift));
        }
    }
    if page.is_bent {
        excuse_misplaced_words(&mut rows);
    }
    if !terms.is_loose {
        count_empty_lines(&mut rows, page, text);
    }
    rows
}
