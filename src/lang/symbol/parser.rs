//! Splits a source into units. Each ends at the first character that cannot continue it (rule 2).

use super::lexer::{Scanner, TEN, is_letter};
use super::messages::{Cause, Fault};
use super::syntax::{Instruction, Name, Summand, SymbolicAddress, Term, Unit};
use crate::finding::{Finding, Findings};
use crate::lang::Spot;
use crate::machine::er56::{Address, Float, Index, Word};

const ADDRESS_DIGITS: usize = 4;

pub(super) struct Parser<'a> {
    pub scanner: Scanner<'a>,
    /// On what the rules allow, but is more likely a slip.
    pub warnings: Findings,
}

impl<'a> Parser<'a> {
    /// `text` ends where omega stands.
    pub fn new(text: &'a str) -> Self {
        Self {
            scanner: Scanner::new(text),
            warnings: Findings::default(),
        }
    }

    fn expected(&self, what: &str) -> Fault {
        let found = match self.scanner.peek() {
            None => "omega".to_owned(),
            Some('\n') => "the end of the line".to_owned(),
            Some(' ') => "a space".to_owned(),
            Some(c) => format!("`{c}`"),
        };
        Cause::Syntax.at(self.scanner.spot, format!("expected {what}, found {found}"))
    }

    fn warn(&mut self, spot: Spot, message: &str) {
        self.warnings.push(Finding::warning(spot.into(), message));
    }

    /// Rule 17.
    fn comment(&mut self, start: Spot) -> Result<(), Fault> {
        let mut depth = 1usize;
        while depth > 0 {
            match self.scanner.next() {
                Some('(') => depth += 1,
                Some(')') => depth -= 1,
                Some(_) => {}
                None => {
                    return Err(
                        Cause::OmegaInComment.at(start, "the program ends inside this comment")
                    );
                }
            }
        }
        Ok(())
    }

    /// Rule 16: the first character is not tested for the end.
    fn text(&mut self, start: Spot) -> Result<Unit, Fault> {
        let mut text = String::new();
        loop {
            match self.scanner.next() {
                Some('\'') if !text.is_empty() => break,
                Some(c) => text.push(c),
                None => {
                    return Err(Cause::OmegaInText.at(start, "the program ends inside this text"));
                }
            }
        }
        if text.contains('\n') {
            let message = "a line end in this text is taken as CR LF; blanks before it are lost in reading a teleprinter tape";
            self.warnings
                .push(Finding::conjecture(start.into(), message).with_help("␍ and ␊ are exact"));
        }
        Ok(Unit::Text(text))
    }

    /// Rule 15.
    fn number(&mut self, start: Spot) -> Result<Unit, Fault> {
        let sign = self.scanner.next_if(|c| c == '+' || c == '-');
        let is_marked = sign.is_some_and(|sign| self.scanner.accept(sign));
        let (mut integer, mut power, mut significant) = (None, 0i32, 0);
        let mut has_point = self.scanner.accept('.');
        while let Some(digit) = self.scanner.digit() {
            let value = integer.unwrap_or(0) * 10 + i128::from(digit);
            significant += u32::from(value > 0);
            if significant > Float::DIGITS {
                return Err(Cause::Syntax.at(start, "a number has at most 11 significant digits"));
            }
            (integer, power) = (Some(value), power.saturating_sub(has_point.into()));
            has_point = has_point || self.scanner.accept('.');
        }
        if integer.is_none() && (has_point || self.scanner.peek() != Some(TEN)) {
            return Err(self.expected("a digit of the number"));
        }
        let exponent = if self.scanner.accept(TEN) {
            self.exponent()?
        } else {
            0
        };
        let value = Float::new(integer.unwrap_or(1), power.saturating_add(exponent));
        if exponent.abs() > Float::LARGEST_EXPONENT {
            return Err(Cause::OutOfRange.at(start, "an exponent lies between -49 and +49"));
        }
        if !value.is_in_range() {
            return Err(Cause::OutOfRange.at(
                start,
                "a number's size lies between .1⏨-49 and .99999999999⏨49",
            ));
        }
        if self.scanner.peek() == Some('e') {
            self.warn(
                self.scanner.spot,
                "this `e` begins a name; the sign of an exponent is ϵ or ⏨",
            );
        }
        Ok(Unit::Number {
            value: Float {
                is_negative: sign == Some('-'),
                ..value
            },
            is_marked,
        })
    }

    fn exponent(&mut self) -> Result<i32, Fault> {
        let is_negative = self.scanner.next_if(|c| c == '+' || c == '-') == Some('-');
        let digits = std::iter::from_fn(|| self.scanner.digit()).map(i32::from);
        let size = digits.reduce(|size, digit| (size * 10 + digit).min(1000));
        size.map(|size| if is_negative { -size } else { size })
            .ok_or_else(|| self.expected("a digit of the exponent"))
    }

    /// Definition 1.
    fn name(&mut self) -> Option<Name> {
        let (spot, mut text) = (
            self.scanner.spot,
            String::from(self.scanner.next_if(is_letter)?),
        );
        text.extend(std::iter::from_fn(|| {
            self.scanner.next_if(|c| is_letter(c) || c.is_ascii_digit())
        }));
        Some(Name { text, spot })
    }

    fn term(&mut self, what: &str) -> Result<Term, Fault> {
        if let Some(name) = self.name() {
            return Ok(Term::Name(name));
        }
        let digits = std::iter::from_fn(|| self.scanner.digit())
            .take(ADDRESS_DIGITS)
            .map(usize::from);
        let number = digits.reduce(|number, digit| number * 10 + digit);
        number
            .map(|number| Term::Explicit(Address::wrapping(number)))
            .ok_or_else(|| self.expected(what))
    }

    /// Passes over separators, if something that fits follows them. A fault is thus shown on the unit's own line.
    fn advance_to(&mut self, fits: impl Fn(char) -> bool) -> bool {
        let mut ahead = self.scanner.clone();
        ahead.skip_separators();
        let found = ahead.peek();
        if found.is_some_and(&fits) || ahead.spot.line == self.scanner.spot.line {
            self.scanner = ahead;
        }
        found.is_some_and(fits)
    }

    /// Rules 7 and 8.
    fn address(&mut self, base: Term) -> Result<SymbolicAddress, Fault> {
        let mut summand = None;
        if self.advance_to(|c| c == '+' || c == '-') {
            let is_negative = self.scanner.next() == Some('-');
            summand = Some(Summand {
                is_negative,
                term: self.term("a name or an address right after the sign")?,
            });
        }
        self.advance_to(|c| c.is_ascii_digit());
        Ok(SymbolicAddress { base, summand })
    }

    /// Rule 6. Two digits on their own are the operation code; of one or three, the first is the index.
    fn instruction(&mut self, base: Term, start: Spot, is_packed: bool) -> Result<Unit, Fault> {
        let address = self.address(base)?;
        let index = if self.scanner.digits_ahead(3) == 2 {
            None
        } else {
            self.scanner.digit()
        };
        self.advance_to(|c| c.is_ascii_digit());
        if self.scanner.digits_ahead(2) < 2 {
            return Err(self.expected("an operation code of two digits"));
        }
        let code = (0..2)
            .filter_map(|_| self.scanner.digit())
            .fold(0, |code, digit| code * 10 + digit);
        if !is_packed {
            self.check_end(start);
        }
        Ok(Unit::Instruction(Instruction {
            address,
            index: Index(index.unwrap_or(0)),
            code,
        }))
    }

    /// Rules 9 and 11.
    fn definition(&mut self, first: Name) -> Result<Unit, Fault> {
        let mut names = vec![first];
        while self.advance_to(|c| c == ',') {
            self.scanner.next();
            self.scanner.skip_separators();
            names.push(
                self.name()
                    .ok_or_else(|| self.expected("a name after the comma"))?,
            );
        }
        if !(self.advance_to(|c| c == '=') && self.scanner.accept('=')) {
            return Err(self.expected("`=` after the list of names"));
        }
        self.scanner.skip_separators();
        let start = self.scanner.clone();
        let address = self
            .term("an address")
            .and_then(|base| self.address(base))?;
        if self.scanner.digits_ahead(2) != 1 {
            self.scanner = start;
            let fault = Cause::Syntax.at(
                self.scanner.spot,
                "expected one index digit after this address",
            );
            return Err(fault.with_help("a definition needs its index even if that is 0"));
        }
        let index = Index(self.scanner.digit().unwrap_or(0));
        self.check_end(start.spot);
        Ok(Unit::Definition {
            names,
            address,
            index,
        })
    }

    /// A digit too few or too many takes the next line's digits along, and may still give a valid program.
    fn check_end(&mut self, start: Spot) {
        let end = self.scanner.spot;
        if end.line != start.line {
            self.warn(start, "this unit takes its last digits from a later line");
        } else if self.scanner.digits_ahead(1) > 0 {
            self.warn(
                end,
                "the operation code has ended, so this digit begins the next instruction",
            );
        }
    }

    fn unit(&mut self, start: Spot) -> Result<Unit, Fault> {
        if self.scanner.accept('\'') {
            return self.text(start);
        }
        if matches!(self.scanner.peek(), Some('+' | '-' | '.' | TEN)) {
            return self.number(start);
        }
        let is_packed = self.scanner.digits_ahead(Word::DIGITS) == Word::DIGITS;
        match self.term("an instruction, a number, a text, a comment or a name")? {
            Term::Name(name) if self.scanner.accept(':') => Ok(Unit::ReferencePoint(name)),
            Term::Name(name) if self.advance_to(|c| c == ',' || c == '=') => self.definition(name),
            base => self.instruction(base, start, is_packed),
        }
    }

    /// Goes on at the next line, or at a comment or text, which may have several.
    fn recover(&mut self) {
        while self
            .scanner
            .next_if(|c| !matches!(c, '\n' | '(' | '\''))
            .is_some()
        {}
    }
}

impl Iterator for Parser<'_> {
    type Item = Result<(Spot, Unit), Fault>;

    fn next(&mut self) -> Option<Self::Item> {
        loop {
            self.scanner.skip_separators();
            let start = self.scanner.spot;
            if !self.scanner.accept('(') {
                self.scanner.peek()?;
                return Some(
                    self.unit(start)
                        .map(|unit| (start, unit))
                        .inspect_err(|fault| {
                            if fault.cause == Cause::Syntax {
                                self.recover();
                            }
                        }),
                );
            }
            if let Err(fault) = self.comment(start) {
                return Some(Err(fault));
            }
        }
    }
}
