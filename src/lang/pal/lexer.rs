//! Cuts a source, or its data, into elementary units (A.1, A.4, A.5).

use super::messages::{self, quoted};
use super::signs::{self, Definitions, END_OF_MEDIUM, F, FOREIGN, K, S};
use super::syntax::{COMPOUNDS, DELIMITERS, Delimiter, Type};
use crate::finding::{Finding, Findings};
use crate::lang::Spot;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Feed {
    Blank,
    Line,
    Page,
}

impl Feed {
    pub fn word(self) -> &'static str {
        ["BLANK", "LINE", "PAGE"][self as usize]
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Sort {
    Delimiter(Delimiter),
    Identifier,
    Constant(Type),
    ActionComment,
    LineComment,
    Feed(Feed, u32),
    Error,
}

#[derive(Clone, Debug)]
pub(super) struct Unit {
    pub sort: Sort,
    /// As written, without line breaks and quotes. Empty for delimiters and feeds.
    pub text: String,
    pub spot: Spot,
    /// The protocol marks it.
    pub is_faulty: bool,
}

/// A place in a text, from which signs are read.
#[derive(Clone, Copy, Debug)]
pub(super) struct Cursor<'a> {
    pub rest: &'a str,
    pub spot: Spot,
}

impl<'a> Cursor<'a> {
    pub fn new(text: &'a str) -> Self {
        Self {
            rest: text,
            spot: Spot { line: 1, column: 1 },
        }
    }

    /// The next sign as written. The end of the medium is never passed.
    pub fn take(&mut self) -> char {
        loop {
            let mut characters = self.rest.chars();
            let Some(character) = characters
                .next()
                .filter(|&character| character != END_OF_MEDIUM)
            else {
                return END_OF_MEDIUM;
            };
            self.rest = characters.as_str();
            self.spot = match character {
                '\n' => Spot {
                    line: self.spot.line.saturating_add(1),
                    column: 1,
                },
                _ => Spot {
                    column: self.spot.column.saturating_add(1),
                    ..self.spot
                },
            };
            if let Some(rest) = self.rest.strip_prefix('\u{308}')
                && let Some(umlaut) = signs::umlaut(character)
            {
                (self.rest, self.spot.column) = (rest, self.spot.column.saturating_add(1));
                return umlaut;
            }
            if let Some(sign) = signs::read(character) {
                return sign;
            }
        }
    }

    pub fn peek(mut self) -> char {
        self.take()
    }

    /// Takes the next sign if it passes the test.
    pub fn accept_if(&mut self, test: impl Fn(char) -> bool) -> Option<char> {
        let mut ahead = *self;
        let sign = Some(ahead.take()).filter(|&sign| sign != END_OF_MEDIUM && test(sign))?;
        *self = ahead;
        Some(sign)
    }

    /// Skips blanks and line ends, and says whether a line end was among them.
    pub fn skip_space(&mut self) -> bool {
        let mut line_ended = false;
        while let Some(sign) = self.accept_if(|sign| matches!(sign, ' ' | '\n')) {
            line_ended |= sign == '\n';
        }
        line_ended
    }

    /// Delimiters, word symbols and escapes may hold line ends, but no blanks.
    fn take_across_lines(&mut self) -> char {
        while self.accept_if(|sign| sign == '\n').is_some() {}
        self.take()
    }

    /// Names and numbers may hold a line end and the blanks that follow it.
    fn take_in_name(&mut self) -> char {
        if self.peek() == '\n' {
            self.skip_space();
        }
        self.take()
    }

    fn take_digit(&mut self) -> Option<u32> {
        let mut ahead = *self;
        let digit = ahead.take_across_lines().to_digit(10)?;
        *self = ahead;
        Some(digit)
    }

    pub fn skip_definition_mark(&mut self) -> bool {
        let mut ahead = *self;
        let found = ahead.take() == '(' && ahead.take_across_lines() == ')';
        if found {
            *self = ahead;
        }
        found
    }
}

pub(super) struct Lexer<'a> {
    pub cursor: Cursor<'a>,
    pub definitions: Definitions,
    pub findings: Findings,
    line_is_empty: bool,
    after_comment: bool,
}

impl<'a> Lexer<'a> {
    pub fn new(cursor: Cursor<'a>, definitions: Definitions) -> Self {
        Self {
            cursor,
            definitions,
            findings: Findings::default(),
            line_is_empty: true,
            after_comment: false,
        }
    }

    /// `None` at the end of the medium. An `Err` ends the translation.
    pub fn next_unit(&mut self) -> Result<Option<Unit>, Finding> {
        loop {
            self.line_is_empty |= self.cursor.skip_space();
            if !self.cursor.skip_definition_mark() {
                break;
            }
            self.definition()?;
            self.line_is_empty = false;
        }
        let start = self.cursor;
        let mut unit = Unit {
            sort: Sort::Error,
            text: String::new(),
            spot: start.spot,
            is_faulty: false,
        };
        let written = self.cursor.take();
        let sort = match self.definitions.loose_meaning(written) {
            END_OF_MEDIUM => return Ok(None),
            F => self.word_symbol(&mut unit.text),
            S => self
                .quotation(&mut unit, written, S)
                .map(|()| Some(Sort::Constant(Type::Chain)))?,
            K if self.line_is_empty || self.after_comment => self
                .quotation(&mut unit, written, K)
                .map(|()| Some(Sort::LineComment))?,
            K => self
                .quotation(&mut unit, written, K)
                .map(|()| Some(Sort::ActionComment))?,
            sign => self
                .name(sign, &mut unit.text)
                .or_else(|| self.delimiter(sign).map(Sort::Delimiter)),
        };
        match sort {
            Some(sort) => unit.sort = sort,
            None => self.error_unit(&mut unit, start),
        }
        self.line_is_empty = false;
        if !matches!(unit.sort, Sort::Feed(..)) {
            self.after_comment = matches!(unit.sort, Sort::ActionComment | Sort::LineComment);
        }
        Ok(Some(unit))
    }

    /// An identifier, a number or a proper label that begins with `first`.
    fn name(&mut self, first: char, text: &mut String) -> Option<Sort> {
        let leading = if first == '.' {
            { self.cursor }.take_in_name()
        } else {
            first
        };
        let is_number = leading.is_ascii_digit();
        if !is_number && !signs::is_letter(leading) {
            return None;
        }
        text.push(first);
        loop {
            let mut ahead = self.cursor;
            let mut sign = ahead.take_in_name();
            let has_point = sign == '.';
            if has_point {
                sign = ahead.take_in_name();
            }
            if !sign.is_ascii_digit() && (is_number || !signs::is_letter(sign)) {
                break;
            }
            text.extend(has_point.then_some('.').into_iter().chain([sign]));
            self.cursor = ahead;
        }
        Some(match (first == '.', is_number) {
            (false, false) => Sort::Identifier,
            (false, true) => Sort::Constant(Type::Int),
            (true, true) => Sort::Constant(Type::Long),
            (true, false) => Sort::Constant(Type::Label),
        })
    }

    /// Takes the signs of `spelling` if they come next.
    fn skip(&mut self, spelling: &str) -> bool {
        let mut ahead = self.cursor;
        let found = spelling
            .chars()
            .all(|sign| self.definitions.loose_meaning(ahead.take_across_lines()) == sign);
        if found {
            self.cursor = ahead;
        }
        found
    }

    fn delimiter(&mut self, first: char) -> Option<Delimiter> {
        let compound = COMPOUNDS.iter().find(|(signs, _)| {
            signs
                .strip_prefix(first)
                .is_some_and(|rest| self.skip(rest))
        });
        let single = || {
            DELIMITERS
                .iter()
                .find(|(_, name, _)| name.strip_prefix(first) == Some(""))
                .map(|row| row.0)
        };
        compound.map(|&(_, delimiter)| delimiter).or_else(single)
    }

    /// What follows F.
    fn word_symbol(&mut self, text: &mut String) -> Option<Sort> {
        let initial = { self.cursor }.take_across_lines();
        let mut is_next = |word: &str| word.starts_with(initial) && self.skip(word);
        if let Some(row) = DELIMITERS
            .iter()
            .find(|(.., words)| words.iter().any(|word| is_next(word)))
        {
            return Some(Sort::Delimiter(row.0));
        }
        let constants = [
            ("TRUE", Type::Bool),
            ("FALSE", Type::Bool),
            ("HERE", Type::Label),
        ];
        if let Some((word, ty)) = constants.into_iter().find(|(word, _)| is_next(word)) {
            *text = word.to_lowercase();
            return Some(Sort::Constant(ty));
        }
        let feed = [Feed::Blank, Feed::Line, Feed::Page]
            .into_iter()
            .find(|feed| is_next(feed.word()))?;
        let digits = std::iter::from_fn(|| self.cursor.take_digit());
        let count = digits.reduce(|count, digit| count.saturating_mul(10).saturating_add(digit));
        self.skip(F.encode_utf8(&mut [0; 4]))
            .then_some(Sort::Feed(feed, count.unwrap_or(1)))
    }

    /// The faulty unit runs on to the next sign that could begin a delimiter, a string or a comment (B.II).
    fn error_unit(&mut self, unit: &mut Unit, start: Cursor<'a>) {
        self.cursor = start;
        let first = self.cursor.take();
        let belongs = |sign: char| match self.definitions.meaning(sign) {
            ' ' | '.' | '0'..='9' | FOREIGN => true,
            other => signs::is_letter(other) || signs::is_special(other) || signs::is_feed(other),
        };
        unit.text = std::iter::once(first)
            .chain(std::iter::from_fn(|| self.cursor.accept_if(belongs)))
            .collect();
        unit.text.truncate(unit.text.trim_end().len());
        unit.is_faulty = true;
        let (cause, help) = match self.definitions.loose_meaning(first) {
            F => (
                format!("{} is no word symbol or protocol feed", quoted(&unit.text)),
                "word symbols are in capitals, with no blank after the F sign; a feed ends in a second F sign",
            ),
            FOREIGN => (foreign(start), "remove it, or check --codepage"),
            '.' => (
                "this point begins no label, long number or delimiter".to_owned(),
                "a point stands before a letter, a digit, `=`, `,` or a second point",
            ),
            sign => (
                format!("the sign `{sign}` has no function here"),
                "names are in capitals, and a special sign needs a definition such as () F§ S' K\" ()",
            ),
        };
        self.findings
            .push(lexical_error(start.spot, cause).with_help(help));
    }

    /// The three digits after F.
    fn escape(&mut self, spot: Spot) -> Option<char> {
        let mut ahead = self.cursor;
        let value = (0..3).try_fold(0, |value, _| {
            Some(value * 10 + ahead.take_digit()? as usize)
        })?;
        let sign = signs::escaped(value)?;
        if signs::CONJECTURED_VALUES.contains(&value) {
            let message = format!(
                "the manual's table is illegible at the PAL value {value}; it is taken for `{sign}`"
            );
            self.findings
                .push(Finding::conjecture(spot.into(), message));
        }
        self.cursor = ahead;
        Some(sign)
    }

    /// The rest of a string or comment. `quote` is S or K, and was written as `opening`.
    fn quotation(&mut self, unit: &mut Unit, opening: char, quote: char) -> Result<(), Finding> {
        let what = if quote == S { "string" } else { "comment" };
        let definitions = self.definitions.clone();
        let is_typographic = definitions.meaning(opening) != quote;
        let meaning = |sign| {
            if is_typographic {
                definitions.loose_meaning(sign)
            } else {
                definitions.meaning(sign)
            }
        };
        let is_quote = |sign| meaning(sign) == quote;
        loop {
            let before = self.cursor;
            let written = self.cursor.take();
            match meaning(written) {
                END_OF_MEDIUM => {
                    let error = Finding::error(
                        unit.spot.into(),
                        format!("the source ends inside this {what}"),
                    );
                    return Err(error.with_original(messages::END_OF_MEDIUM));
                }
                '\n' => {}
                sign if sign == quote => {
                    if self.cursor.accept_if(is_quote).is_none() {
                        return Ok(());
                    }
                    let mut ahead = self.cursor;
                    ahead.skip_space();
                    if ahead.accept_if(is_quote).is_none() {
                        let message = format!(
                            "a doubled quote breaks a {what}, but no third one resumes it, so it ends here"
                        );
                        self.findings
                            .push(Finding::warning(before.spot.into(), message));
                        return Ok(());
                    }
                    self.cursor = ahead;
                }
                F => {
                    let sign = self.escape(before.spot);
                    if sign.is_none() && quote == S {
                        let message = format!(
                            "`{written}` is not followed by a value from 054 to 139, so it stands for itself"
                        );
                        self.findings
                            .push(Finding::warning(before.spot.into(), message));
                    }
                    unit.text.push(sign.unwrap_or(written));
                }
                S | K => unit.text.push(written),
                sign => {
                    if sign == FOREIGN {
                        unit.is_faulty = true;
                        self.findings
                            .push(lexical_error(before.spot, foreign(before)));
                    }
                    unit.text.push(sign);
                }
            }
        }
    }

    /// The rest of a special-sign definition. Each part takes effect at once.
    fn definition(&mut self) -> Result<(), Finding> {
        loop {
            self.cursor.skip_space();
            if self.cursor.skip_definition_mark() {
                return Ok(());
            }
            let before = self.cursor;
            let meaning = match self.cursor.take() {
                'X' => {
                    self.definitions = Definitions::default();
                    continue;
                }
                'F' => F,
                'S' => S,
                'K' => K,
                'D' => self.defined_sign(signs::has_escape, "a functional or special sign")?,
                _ => return Err(wrong_definition(before, "F, S, K, D, X or the closing ()")),
            };
            let special = self.defined_sign(signs::is_special, "a special sign")?;
            self.definitions.define(special, meaning);
        }
    }

    fn defined_sign(&mut self, fits: fn(char) -> bool, expected: &str) -> Result<char, Finding> {
        self.cursor.skip_space();
        let before = self.cursor;
        let written = self.cursor.take();
        let is_escape =
            self.definitions.meaning(written) == F && { self.cursor }.take_digit().is_some();
        let sign = if is_escape {
            self.escape(before.spot)
        } else {
            Some(written)
        };
        sign.filter(|&sign| fits(sign))
            .ok_or_else(|| wrong_definition(before, expected))
    }
}

pub(super) fn lexical_error(spot: Spot, cause: String) -> Finding {
    Finding::error(spot.into(), cause).with_original(messages::MARKED_LINES)
}

fn foreign(at: Cursor) -> String {
    let character = at
        .rest
        .chars()
        .find(|&character| signs::read(character).is_some())
        .unwrap_or(FOREIGN);
    format!(
        "the character U+{:04X} is no PAL sign",
        u32::from(character)
    )
}

fn wrong_definition(at: Cursor, expected: &str) -> Finding {
    let (cause, original) = match at.peek() {
        END_OF_MEDIUM => (
            "the source ends inside a special-sign definition".to_owned(),
            messages::END_OF_MEDIUM,
        ),
        _ => (
            format!("the special-sign definition needs {expected} here"),
            messages::WRONG_DEFINITION,
        ),
    };
    Finding::error(at.spot.into(), cause).with_original(original)
}
