//! The protocol (B.II): the source laid out anew under parameters 3 to 18.
//!
//! No printed protocol survives. Conjecture: the blanks between units, that empty lines and data
//! have no numbers, and that the first line feed of `LINE` ends the current line.

use super::lexer::{Feed, Sort, Unit};
use super::parameters::Parameters;
use super::scanner::Scanned;
use super::sheet::Sheet;
use super::signs::{self, Definitions, END_OF_MEDIUM, F, K, LINE_K, S};
use super::syntax::{Delimiter, Type};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Form {
    /// For paper: with line numbers and pages, and word symbols in small letters.
    Printed,
    /// For cards (B.II, rule 5): a source that means the same.
    Rereadable,
}

/// A unit as it is set.
struct Spelling {
    /// Between the quotes.
    body: String,
    quote: Option<char>,
    /// Begins four signs that must stay together.
    escape: Option<char>,
}

pub(super) struct Protocol<'a> {
    scanned: &'a Scanned<'a>,
    parameters: &'a Parameters,
    form: Form,
    definitions: Definitions,
    sheet: Sheet,
    /// The number of the line that was opened last.
    number: Option<u64>,
    lines_on_page: u64,
    /// Counted from the left edge of MABR. `None` while no line is open.
    column: Option<usize>,
    /// Blanks that are due, if more comes on this line.
    padding: usize,
    depth: usize,
    previous: Option<Sort>,
    starts_action: bool,
}

impl<'a> Protocol<'a> {
    /// With no `room`, lines are only counted.
    pub fn new(scanned: &'a Scanned<'a>, form: Form, room: u64) -> Self {
        Self {
            scanned,
            parameters: &scanned.parameters,
            form,
            definitions: scanned.definitions.completed(),
            sheet: Sheet::new(room),
            number: None,
            lines_on_page: 0,
            column: None,
            padding: 0,
            depth: 0,
            previous: None,
            starts_action: true,
        }
    }

    pub fn write(mut self) -> Sheet {
        match self.form {
            Form::Printed => self.sheet.repeat('\n', self.parameters.top_margin),
            Form::Rereadable => {
                self.sheet
                    .line(self.parameters.all.map(|value| value.to_string()).join(" "));
                self.sheet.line(self.definitions.written());
            }
        }
        let is_whole = self
            .scanned
            .units
            .iter()
            .all(|unit| self.set(unit).is_some());
        self.close_line();
        match self.form {
            Form::Printed if is_whole => self.data(),
            Form::Printed => {}
            Form::Rereadable => self.sheet.push(self.scanned.data.rest),
        }
        self.sheet
    }

    fn width(&self) -> usize {
        self.parameters.label_width + self.parameters.indent_width + self.parameters.program_width
    }

    fn indented(&self, by: usize) -> usize {
        self.parameters.label_width + by.min(self.parameters.indent_width)
    }

    fn begin_level(&self) -> usize {
        self.depth
            .saturating_mul(self.parameters.action_indent + self.parameters.begin_indent)
    }

    /// The column that lies `by` to the right of where actions begin.
    fn beyond_actions(&self, by: usize) -> usize {
        self.indented(
            self.begin_level()
                .saturating_add(self.parameters.action_indent + by),
        )
    }

    fn new_page(&mut self) {
        self.sheet.push("\u{C}");
        self.sheet.repeat('\n', self.parameters.top_margin);
        self.lines_on_page = 0;
    }

    fn count_line(&mut self) {
        if self.form == Form::Printed && self.lines_on_page >= self.parameters.page_length {
            self.new_page();
        }
        self.lines_on_page += 1;
    }

    /// Says whether a line was open.
    fn close_line(&mut self) -> bool {
        let was_open = self.column.take().is_some();
        if was_open {
            self.sheet.push("\n");
            self.padding = 0;
        }
        was_open
    }

    fn open_line(&mut self, column: usize, is_marked: bool) {
        self.close_line();
        self.count_line();
        let parameters = self.parameters;
        let number = self.number.map_or(parameters.first_line, |last| {
            last.saturating_add(parameters.line_step)
        });
        self.number = Some(number);
        if self.form == Form::Printed && !self.sheet.has_overflowed {
            let digits = number.to_string();
            self.sheet.repeat(
                ' ',
                parameters.left_margin + parameters.number_width.saturating_sub(digits.len()),
            );
            self.sheet.push(&digits);
            self.sheet
                .repeat(if is_marked { '+' } else { ' ' }, parameters.gap);
        }
        self.sheet.repeat(' ', column);
        self.column = Some(column);
    }

    fn put(&mut self, sign: char, count: usize) {
        self.sheet.repeat(sign, count);
        self.column = self.column.map(|column| column + count);
    }

    fn room(&self) -> usize {
        self.column
            .map_or(0, |column| self.width().saturating_sub(column))
    }

    fn feed(&mut self, feed: Feed, count: u32) {
        if feed == Feed::Blank {
            self.padding = self.padding.saturating_add(count as usize);
        } else if count > 0 {
            let has_fed = self.close_line() && feed == Feed::Line;
            for _ in u32::from(has_fed)..count {
                if self.sheet.has_overflowed {
                    break;
                } else if feed == Feed::Page {
                    self.new_page();
                } else {
                    self.count_line();
                    self.sheet.push("\n");
                }
            }
        }
    }

    fn spell(&self, unit: &Unit) -> Spelling {
        let quote = match unit.sort {
            Sort::Constant(Type::Chain) => Some(S),
            Sort::LineComment if self.form == Form::Printed => Some(LINE_K),
            Sort::ActionComment | Sort::LineComment => Some(K),
            _ => None,
        };
        let text = if let Sort::Delimiter(delimiter) = unit.sort {
            delimiter.name()
        } else {
            &unit.text
        };
        if self.form == Form::Printed {
            return Spelling {
                body: text.to_owned(),
                quote,
                escape: None,
            };
        }
        let special = |meaning| self.definitions.special_for(meaning).unwrap_or(meaning);
        let f = special(F);
        let is_word = !text.is_ascii() || text.starts_with(|sign: char| sign.is_ascii_lowercase());
        let body = match unit.sort {
            Sort::Feed(feed, count) => format!("{f}{}{count}{f}", feed.word()),
            Sort::Delimiter(delimiter) if is_word => {
                format!("{f}{}", delimiter.word().unwrap_or_default())
            }
            Sort::Constant(Type::Bool | Type::Label) if !text.starts_with('.') => {
                format!("{f}{}", text.to_uppercase())
            }
            _ => text.chars().fold(String::new(), |mut body, sign| {
                let needs_escape = signs::is_feed(sign) || self.definitions.meaning(sign) != sign;
                match needs_escape.then(|| signs::value(sign)).flatten() {
                    Some(value) => body += &format!("{f}{value:03}"),
                    None => body.push(sign),
                }
                body
            }),
        };
        Spelling {
            body,
            quote: quote.map(special),
            escape: quote.map(|_| f),
        }
    }

    /// The column of the new line that this unit must begin, if it must.
    fn own_line(&mut self, unit: &Unit) -> Option<usize> {
        let is_proper_label =
            unit.sort == Sort::Constant(Type::Label) && unit.text.starts_with('.');
        match unit.sort {
            _ if unit.is_faulty => Some(0),
            Sort::LineComment => Some(self.beyond_actions(self.parameters.comment_indent)),
            Sort::ActionComment | Sort::Feed(..) | Sort::Delimiter(Delimiter::Semicolon) => None,
            Sort::Delimiter(Delimiter::Bop | Delimiter::Eop) => Some(self.indented(0)),
            Sort::Delimiter(Delimiter::Begin) => {
                self.depth += 1;
                Some(self.indented(self.begin_level()))
            }
            Sort::Delimiter(Delimiter::End) => {
                let column = self.indented(self.begin_level());
                self.depth = self.depth.saturating_sub(1);
                Some(column)
            }
            _ if self.starts_action && is_proper_label => Some(0),
            _ => self.starts_action.then(|| self.beyond_actions(0)),
        }
    }

    fn blanks_before(&self, sort: Sort) -> usize {
        use Delimiter::{Close, Comma, Open, Semicolon};
        match (self.previous, sort) {
            (_, Sort::ActionComment) => 1 + self.parameters.comment_padding,
            (Some(Sort::ActionComment), _)
            | (Some(Sort::Delimiter(Open)), Sort::Delimiter(Close)) => 1,
            (_, Sort::Delimiter(Semicolon | Comma | Close))
            | (Some(Sort::Delimiter(Open)), _)
            | (Some(Sort::Identifier), Sort::Delimiter(Open)) => 0,
            _ => 1,
        }
    }

    /// Sets a unit and gives the number of the line on which it ends; `None` if that number has no room.
    pub fn set(&mut self, unit: &Unit) -> Option<u64> {
        match (unit.sort, self.form) {
            (Sort::Feed(feed, count), Form::Printed) => {
                self.feed(feed, count);
                return Some(self.number.unwrap_or_default());
            }
            (Sort::Delimiter(Delimiter::Eop), Form::Rereadable) => self.restore_definitions(),
            _ => {}
        }
        let spelling = self.spell(unit);
        let length = spelling.body.chars().count() + 2 * usize::from(spelling.quote.is_some());
        let parameters = self.parameters;
        let continuation = self.beyond_actions(match unit.sort {
            Sort::LineComment => parameters.comment_indent + parameters.comment_continuation_indent,
            _ => parameters.continuation_indent,
        });
        let blanks = self.blanks_before(unit.sort).saturating_add(self.padding);
        // At the start of a line, an action comment would be read back as a line comment.
        let must_stay = self.form == Form::Rereadable && unit.sort == Sort::ActionComment;
        let fits = blanks.saturating_add(length) <= self.room();
        let can_start =
            blanks.saturating_add(if spelling.quote.is_some() { 4 } else { 1 }) <= self.room();
        let moves = !fits && !must_stay && (length <= self.width() - continuation || !can_start);
        match self
            .own_line(unit)
            .or((moves || self.column.is_none()).then_some(continuation))
        {
            Some(column) => {
                self.open_line(column, unit.is_faulty);
                self.put(' ', self.padding.min(self.room().saturating_sub(length)));
            }
            None => self.put(' ', blanks),
        }
        self.pour(&spelling, length, continuation, unit.is_faulty);
        self.padding = if unit.sort == Sort::ActionComment {
            parameters.comment_padding
        } else {
            0
        };
        self.previous = Some(unit.sort);
        match unit.sort {
            Sort::ActionComment | Sort::LineComment | Sort::Feed(..) => {}
            sort => {
                use Delimiter::{Begin, Bop, End, Semicolon};
                self.starts_action = matches!(sort, Sort::Delimiter(Bop | Begin | End | Semicolon));
            }
        }
        if unit.is_faulty || unit.sort == Sort::LineComment {
            self.close_line();
        }
        self.number
            .filter(|&number| self.form == Form::Rereadable || number < parameters.line_limit())
    }

    /// Writes a unit, and breaks it where a line is full: a quotation with a doubled quote (A.1.9).
    fn pour(&mut self, spelling: &Spelling, length: usize, continuation: usize, is_marked: bool) {
        let quotes = |protocol: &mut Self, count| {
            spelling
                .quote
                .iter()
                .for_each(|&quote| protocol.put(quote, count))
        };
        quotes(self, 1);
        let mut left = length - usize::from(spelling.quote.is_some());
        let mut unbreakable = 0;
        for sign in spelling.body.chars() {
            if unbreakable == 0 {
                unbreakable = if Some(sign) == spelling.escape { 4 } else { 1 };
                if left > self.room()
                    && unbreakable + 2 * usize::from(spelling.quote.is_some()) > self.room()
                {
                    quotes(self, 2);
                    self.open_line(continuation, is_marked);
                    quotes(self, 1);
                }
            }
            self.put(sign, 1);
            (left, unbreakable) = (left - 1, unbreakable - 1);
        }
        quotes(self, 1);
    }

    /// The data is read under the definitions in force at `eop`.
    fn restore_definitions(&mut self) {
        if self.definitions.written() != self.scanned.definitions.written() {
            self.close_line();
            self.definitions = self.scanned.definitions.clone();
            self.sheet.line(self.definitions.written());
        }
    }

    fn data(&mut self) {
        let parameters = self.parameters;
        let mut data = self.scanned.data;
        while data.peek() != END_OF_MEDIUM && !self.sheet.has_overflowed {
            let signs = std::iter::from_fn(|| data.accept_if(|sign| sign != '\n'));
            let line: String = signs
                .take(parameters.indent_width + parameters.program_width)
                .collect();
            data.accept_if(|sign| sign == '\n');
            self.count_line();
            if !line.is_empty() {
                self.sheet.repeat(
                    ' ',
                    parameters.left_margin + parameters.number_width + parameters.gap,
                );
                self.sheet.repeat(' ', parameters.label_width);
            }
            self.sheet.line(line);
        }
    }
}
