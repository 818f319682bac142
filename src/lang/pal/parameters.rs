//! The 18 global parameters that open a source (A.4).

use super::lexer::Cursor;
use super::messages;
use super::signs::END_OF_MEDIUM;
use crate::finding::{Finding, Findings};

const LEAST: [u64; 18] = [21, 6, 0, 1, 1, 0, 0, 2, 1, 0, 0, 20, 0, 0, 0, 0, 0, 0];
/// Our bound on parameters 6 to 18. The printer had 132 columns.
const MOST_COLUMNS: u64 = 9999;

#[derive(Clone, Copy, Debug)]
pub(super) struct Parameters {
    pub all: [u64; 18],
    pub last_designation_cell: u64,
    pub last_identifier_row: u64,
    pub first_line: u64,
    pub line_step: u64,
    pub page_length: u64,
    pub top_margin: usize,
    /// LIRAND, ZLNUBR, ABST, MABR, EINRBR and PRGBR: the intervals of a line, from left to right.
    pub left_margin: usize,
    pub number_width: usize,
    pub gap: usize,
    pub label_width: usize,
    pub indent_width: usize,
    pub program_width: usize,
    pub begin_indent: usize,
    pub action_indent: usize,
    pub continuation_indent: usize,
    pub comment_padding: usize,
    pub comment_indent: usize,
    pub comment_continuation_indent: usize,
}

impl Parameters {
    pub fn read(cursor: &mut Cursor, findings: &mut Findings) -> Result<Self, Finding> {
        let mut all = LEAST;
        for (number, parameter) in (1..).zip(&mut all) {
            cursor.skip_space();
            let spot = cursor.spot;
            let digits =
                std::iter::from_fn(|| cursor.accept_if(|sign| sign.is_ascii_digit())?.to_digit(10));
            let given = digits
                .map(u64::from)
                .reduce(|value, digit| value.saturating_mul(10).saturating_add(digit));
            let Some(given) = given.filter(|_| matches!(cursor.peek(), ' ' | '\n')) else {
                let cause = format!(
                    "parameter {number} of 18 is missing, or is not digits followed by a blank"
                );
                let error = Finding::error(cursor.spot.into(), cause).with_help(
                    "begin with a line such as 1000 200 10 10 50 3 0 6 5 10 50 50 5 3 2 2 0 5",
                );
                let has_ended = cursor.peek() == END_OF_MEDIUM;
                return Err(if has_ended {
                    error.with_original(messages::END_OF_MEDIUM)
                } else {
                    error
                });
            };
            *parameter = given.max(*parameter);
            if number >= 6 && given > MOST_COLUMNS {
                *parameter = MOST_COLUMNS;
                findings.push(Finding::warning(
                    spot.into(),
                    format!("parameter {number} is taken as {MOST_COLUMNS}"),
                ));
            }
        }
        let columns = |number: usize| all[number - 1] as usize;
        Ok(Self {
            all,
            last_designation_cell: all[0],
            last_identifier_row: all[1],
            first_line: all[2],
            line_step: all[3],
            page_length: all[4],
            top_margin: columns(6),
            left_margin: columns(7),
            number_width: columns(8),
            gap: columns(9),
            label_width: columns(10),
            indent_width: columns(11),
            program_width: columns(12),
            begin_indent: columns(13),
            action_indent: columns(14),
            continuation_indent: columns(15),
            comment_padding: columns(16),
            comment_indent: columns(17),
            comment_continuation_indent: columns(18),
        })
    }

    /// The first line number that has no room: the negative of ZLVORBES.
    pub fn line_limit(&self) -> u64 {
        10u64.pow(self.number_width.min(18) as u32)
    }
}
