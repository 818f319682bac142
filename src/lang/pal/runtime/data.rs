//! What `inp` reads (A.3): constants with commas between them and a semicolon behind the last.

use std::borrow::Cow;
use std::io::{BufRead, Read};

use super::fault::{Fault, Ran};
use super::heap::{Budget, Value};
use super::int::Word;
use super::long;
use crate::codepage::text::read_text;
use crate::finding::{Finding, Findings, Position, Severity};
use crate::lang::Spot;
use crate::lang::pal::lexer::{Cursor, Lexer, Sort, Unit};
use crate::lang::pal::scanner::{Scanned, digits, int_value};
use crate::lang::pal::signs::{self, Definitions, END_OF_MEDIUM};
use crate::lang::pal::syntax::{Binary, Delimiter, INT_MAX, Type};

pub(super) enum Datum {
    Word(Word),
    Value(Value),
}

pub(super) struct Data<'a> {
    text: Cow<'a, str>,
    /// How far `text` has been read.
    offset: usize,
    spot: Spot,
    definitions: Definitions,
    /// Where the data comes from, for messages.
    origin: &'static str,
    /// Read at the first `inp`, if there is no other data.
    keyboard: Option<&'a mut (dyn BufRead + Send)>,
    has_ended: bool,
    pub findings: Findings,
}

/// Reads one constant and its separator.
struct Reader<'a> {
    lexer: Lexer<'a>,
    origin: &'static str,
}

impl Reader<'_> {
    fn located(&self, spot: Spot, cause: &str) -> String {
        format!("{}, {}: {cause}", self.origin, Position::from(spot))
    }

    fn fault(&self, spot: Spot, cause: &str) -> Fault {
        Fault::Data(self.located(spot, cause))
    }

    fn relocated(&self, finding: &Finding) -> String {
        format!("{}, {}: {}", self.origin, finding.position, finding.message)
    }

    /// The next unit that is no comment or feed.
    fn unit(&mut self) -> Ran<Option<Unit>> {
        loop {
            let unit = self
                .lexer
                .next_unit()
                .map_err(|error| Fault::Data(self.relocated(&error)))?;
            if let Some(error) = self
                .lexer
                .findings
                .iter()
                .find(|finding| finding.severity == Severity::Error)
            {
                return Err(Fault::Data(self.relocated(error)));
            }
            if !unit.as_ref().is_some_and(|unit| {
                matches!(
                    unit.sort,
                    Sort::ActionComment | Sort::LineComment | Sort::Feed(..)
                )
            }) {
                return Ok(unit);
            }
        }
    }

    /// A bool as `out` writes it.
    fn printed_bool(&mut self) -> Option<bool> {
        self.lexer.cursor.skip_space();
        [true, false].into_iter().find(|value| {
            let mut ahead = self.lexer.cursor;
            let is_plain = |sign| self.lexer.definitions.meaning(sign) == sign;
            let found = value
                .to_string()
                .chars()
                .all(|sign| is_plain(sign) && ahead.take().eq_ignore_ascii_case(&sign));
            if found {
                self.lexer.cursor = ahead;
            }
            found
        })
    }

    fn constant(&mut self, ty: Type, budget: &mut Budget) -> Ran<Datum> {
        if ty == Type::Bool
            && let Some(value) = self.printed_bool()
        {
            return Ok(Datum::Word(value.into()));
        }
        let mut unit = self.unit()?.ok_or_else(exhausted)?;
        let is_negative = unit.sort == Sort::Delimiter(Delimiter::Binary(Binary::Minus));
        let is_signed =
            is_negative || unit.sort == Sort::Delimiter(Delimiter::Binary(Binary::Plus));
        if is_signed && matches!(ty, Type::Int | Type::Long) {
            unit = self.unit()?.ok_or_else(exhausted)?;
        }
        Ok(match (ty, unit.sort) {
            (Type::Bool, Sort::Constant(Type::Bool)) => Datum::Word((unit.text == "true").into()),
            (Type::Int, Sort::Constant(Type::Int)) => {
                let too_large = || {
                    self.fault(
                        unit.spot,
                        &format!("the number is beyond the largest int, {INT_MAX}"),
                    )
                };
                let value = int_value(&unit.text).ok_or_else(too_large)?;
                Datum::Word(if is_negative { -value } else { value })
            }
            (Type::Long, Sort::Constant(Type::Int | Type::Long)) => Datum::Value(long::parse(
                &format!(
                    "{}{}",
                    if is_negative { "-" } else { "" },
                    digits(&unit.text)
                ),
                budget,
            )?),
            (Type::Chain, Sort::Constant(Type::Chain)) => {
                budget.allow(unit.text.len() as u64, 0)?;
                Datum::Value(budget.chain(unit.text.chars().map(signs::printed).collect()))
            }
            _ => {
                return Err(self.fault(
                    unit.spot,
                    &format!("`inp` needs a constant of type {} here", ty.name()),
                ));
            }
        })
    }
}

fn exhausted() -> Fault {
    Fault::Data(
        "`inp` finds no more data; it stands in the lines after eop, or in the file given by --input".to_owned(),
    )
}

impl<'a> Data<'a> {
    /// `input` takes the place of the data behind `eop`.
    pub fn new(
        scanned: &Scanned<'a>,
        input: Option<&'a str>,
        keyboard: Option<&'a mut (dyn BufRead + Send)>,
    ) -> Self {
        let (cursor, origin) = input.map_or((scanned.data, "the data"), |input| {
            (Cursor::new(input), "the input")
        });
        let mut visible = cursor;
        visible.skip_space();
        Self {
            text: cursor.rest.into(),
            offset: 0,
            spot: cursor.spot,
            definitions: scanned.definitions.clone(),
            origin,
            keyboard: keyboard.filter(|_| input.is_none() && visible.peek() == END_OF_MEDIUM),
            has_ended: false,
            findings: Findings::default(),
        }
    }

    pub fn needs_keyboard(&self) -> bool {
        self.keyboard.is_some()
    }

    pub fn next(&mut self, ty: Type, budget: &mut Budget) -> Ran<Datum> {
        if let Some(keyboard) = self.keyboard.take() {
            let mut bytes = Vec::new();
            keyboard
                .take(budget.room().saturating_add(1))
                .read_to_end(&mut bytes)?;
            budget.allow(bytes.len() as u64, 0)?;
            (self.text, self.origin) = (read_text(&bytes).text.into(), "standard input");
            self.spot = Cursor::new("").spot;
        }
        if self.has_ended {
            return Err(exhausted());
        }
        let cursor = Cursor {
            rest: &self.text[self.offset..],
            spot: self.spot,
        };
        let mut reader = Reader {
            lexer: Lexer::new(cursor, std::mem::take(&mut self.definitions)),
            origin: self.origin,
        };
        let datum = reader.constant(ty, budget)?;
        match reader.unit()? {
            Some(Unit {
                sort: Sort::Delimiter(Delimiter::Comma),
                ..
            }) => {}
            Some(Unit {
                sort: Sort::Delimiter(Delimiter::Semicolon),
                ..
            }) => self.has_ended = true,
            Some(unit) => {
                return Err(reader.fault(
                    unit.spot,
                    "a comma or the closing semicolon must follow a constant",
                ));
            }
            None => {
                let message = format!(
                    "{} ends without a semicolon, so it may have been cut short",
                    self.origin
                );
                self.findings
                    .push(Finding::warning(Position::Whole, message));
            }
        }
        for finding in reader.lexer.findings.iter() {
            self.findings.push(Finding::new(
                finding.severity,
                Position::Whole,
                reader.relocated(finding),
            ));
        }
        let Lexer {
            cursor,
            definitions,
            ..
        } = reader.lexer;
        (self.offset, self.spot, self.definitions) = (
            self.text.len() - cursor.rest.len(),
            cursor.spot,
            definitions,
        );
        Ok(datum)
    }
}
