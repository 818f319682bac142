//! The fields of an assembler card: name, operation, operands and remark.

use crate::codepage::text::{expand_tabs, plain_sign};
use crate::lang::scallop::lexer::COLUMNS;

const CONTINUED_AT: usize = 15;

pub(in crate::lang::scallop) struct Statement {
    pub line: u32,
    pub name: String,
    pub operation: String,
    /// In capitals, except between apostrophes.
    pub operands: String,
    /// The operands run into column 72, and no continuation card follows.
    pub is_cut: bool,
}

/// Tells for each character in turn whether it stands in a quoted constant. The apostrophe of `L'NAME` opens none.
#[derive(Default)]
struct Quoting {
    is_open: bool,
    before: [char; 2],
}

impl Quoting {
    fn covers(&mut self, c: char) -> bool {
        let is_attribute = !self.is_open
            && matches!(self.before[1], 'L' | 'l')
            && !self.before[0].is_ascii_alphabetic();
        self.is_open ^= c == '\'' && !is_attribute;
        self.before = [self.before[1], c];
        self.is_open
    }
}

/// Splits at the commas outside parentheses and apostrophes.
pub(super) fn split_operands(text: &str) -> Vec<&str> {
    let (mut quoting, mut depth) = (Quoting::default(), 0i64);
    let separates = |c: char| {
        let is_quoted = quoting.covers(c);
        depth += if is_quoted {
            0
        } else {
            i64::from(c == '(') - i64::from(c == ')')
        };
        c == ',' && depth == 0 && !is_quoted
    };
    text.split(separates).collect()
}

fn fields(line: u32, text: &str, has_stray_mark: bool) -> Option<Statement> {
    let (name, rest) = text.split_once(' ').unwrap_or((text, ""));
    let (operation, rest) = rest
        .trim_start()
        .split_once(' ')
        .unwrap_or((rest.trim_start(), ""));
    let (mut quoting, rest) = (Quoting::default(), rest.trim_start());
    let operands: String = rest
        .chars()
        .map_while(|c| {
            if quoting.covers(c) {
                Some(c)
            } else {
                (c != ' ').then(|| c.to_ascii_uppercase())
            }
        })
        .collect();
    let is_cut = has_stray_mark && operands.len() == rest.len();
    let (name, operation) = (name.to_ascii_uppercase(), operation.to_ascii_uppercase());
    (!text.trim().is_empty()).then_some(Statement {
        line,
        name,
        operation,
        operands,
        is_cut,
    })
}

/// The statements of each module; `END` closes one.
pub(in crate::lang::scallop) fn statements(text: &str) -> Vec<Vec<Statement>> {
    let columns = |line: &str| {
        expand_tabs(line)
            .chars()
            .take(COLUMNS)
            .map(plain_sign)
            .collect::<Vec<_>>()
    };
    let is_marked = |card: &[char]| card.get(COLUMNS - 1).is_some_and(|&c| c != ' ');
    let continues = |(_, card): &(u32, Vec<char>)| {
        card.iter()
            .position(|&c| c != ' ')
            .is_some_and(|first| first >= CONTINUED_AT)
    };
    let mut cards = (1..).zip(text.lines().map(columns)).peekable();
    let mut modules = vec![Vec::new()];
    while let Some((line, mut card)) = cards.next() {
        let mut joined: String = card.iter().take(COLUMNS - 1).collect();
        if joined.starts_with('*') {
            continue;
        }
        while let Some((_, next)) = cards.next_if(|next| is_marked(&card) && continues(next)) {
            joined.extend(next.iter().take(COLUMNS - 1).skip(CONTINUED_AT));
            card = next;
        }
        let Some(statement) = fields(line, &joined, is_marked(&card)) else {
            continue;
        };
        let is_end = statement.operation == "END";
        modules
            .last_mut()
            .into_iter()
            .zip([statement])
            .for_each(|(module, statement)| module.push(statement));
        modules.extend(is_end.then(Vec::new));
    }
    modules.retain(|module| !module.is_empty());
    modules
}

/// Whether a `START` or `CSECT` stands at the head of the text.
pub(in crate::lang::scallop) fn is_assembler(text: &str) -> bool {
    let head: Vec<_> = text
        .lines()
        .filter(|line| !line.starts_with('*') && !line.trim().is_empty())
        .take(64)
        .collect();
    let is_scallop = head
        .first()
        .is_some_and(|line| line.trim_start().chars().next().map(plain_sign) == Some('\''));
    !is_scallop
        && statements(&head.join("\n"))
            .iter()
            .flatten()
            .any(|it| matches!(it.operation.as_str(), "START" | "CSECT"))
}
