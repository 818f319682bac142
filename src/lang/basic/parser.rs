//! Takes statements apart for `--emit tree` and `--emit postfix`.
//!
//! It checks expressions and brackets. How many inputs a command takes shows only in a run, as on the machine.

use super::messages::BasicError;
use super::program::Lines;
use super::syntax::{Role, Statement, Step};
use super::token::{self as t, Priority};
use super::{charset, lister};
use crate::lang::{Nesting, TooDeep};

#[derive(Clone, Copy, Debug)]
pub(super) enum ParseError {
    Basic(BasicError),
    TooDeep(TooDeep),
}

type Parsed<T = ()> = Result<T, ParseError>;

const SYNTAX: ParseError = ParseError::Basic(BasicError::SYNTAX);

pub(super) struct Parser<'a> {
    rest: &'a [u8],
    lines: &'a Lines,
    nesting: Nesting,
    statement: Statement,
}

impl<'a> Parser<'a> {
    pub fn new(body: &'a [u8], lines: &'a Lines, max_nesting: u64) -> Self {
        Self {
            rest: t::after_spaces(body),
            lines,
            nesting: Nesting::new(max_nesting),
            statement: Statement::default(),
        }
    }

    /// The next statement of the line. What follows THEN or ELSE is a statement of its own.
    pub fn statement(&mut self) -> Parsed<Option<Statement>> {
        while let [t::COLON, rest @ ..] = self.rest {
            self.rest = t::after_spaces(rest);
        }
        let start = self.rest;
        match self.peek() {
            t::END_OF_LINE => return Ok(None),
            t::LINE_NUMBER | t::LINE_ADDRESS => self
                .operand()
                .map(|()| self.step("GOTO", Role::Command, 1))?,
            t::REM | t::APOSTROPHE | t::DATA | t::ELSE => {
                let command = t::spelling(self.peek()).unwrap_or_default();
                let literal = self.take(Role::Command)?.split_off(command.len());
                self.statement.elements = vec![(Role::Command, command.to_owned())];
                self.statement.elements.extend(
                    (!literal.is_empty()).then(|| (Role::Constant, literal.trim().to_owned())),
                );
                self.step(command, Role::Command, 0);
            }
            token if token == t::LET || t::is_variable(token) => self.assignment()?,
            t::AFTER..=t::CURSOR | b'|' => self.command()?,
            _ => return Err(SYNTAX),
        }
        let text = lister::tokens(&start[..start.len() - self.rest.len()], self.lines).text;
        Ok(Some(Statement {
            text: charset::text(text.trim_ascii_end()),
            ..std::mem::take(&mut self.statement)
        }))
    }

    fn peek(&self) -> u8 {
        self.rest.first().copied().unwrap_or(t::END_OF_LINE)
    }

    fn take(&mut self, role: Role) -> Parsed<String> {
        let (element, rest) = self
            .rest
            .split_at_checked(t::element_length(self.rest))
            .ok_or(SYNTAX)?;
        let text = charset::text(&lister::element(element, self.lines).ok_or(SYNTAX)?);
        self.rest = t::after_spaces(rest);
        self.statement.elements.push((role, text.clone()));
        Ok(text)
    }

    fn accept(&mut self, tokens: &[u8], role: Role) -> Parsed<bool> {
        Ok(tokens.contains(&self.peek()) && self.take(role).map(|_| true)?)
    }

    fn expect(&mut self, tokens: &[u8], role: Role) -> Parsed {
        self.accept(tokens, role)?.then_some(()).ok_or(SYNTAX)
    }

    fn step(&mut self, label: impl Into<String>, role: Role, inputs: usize) {
        self.statement.steps.push(Step {
            label: label.into(),
            role,
            inputs,
        });
    }

    /// The chapter draws the value first, and then the address that it goes to.
    fn assignment(&mut self) -> Parsed {
        self.accept(&[t::LET], Role::Command)?;
        self.variable(Role::Address)?;
        let target = self.statement.steps.len();
        self.expect(&[t::EQUAL], Role::Separator)?;
        self.expression(Priority::None)?;
        self.statement.steps.rotate_left(target);
        self.step("LET", Role::Command, 2);
        (self.peek() <= t::COLON).then_some(()).ok_or(SYNTAX)
    }

    fn command(&mut self) -> Parsed {
        let command = self.peek();
        let mut label = self.take(Role::Command)?;
        let mut inputs = 0;
        let mut in_brackets = command == t::MID && self.accept(b"(", Role::Bracket)?;
        while self.peek() > t::COLON {
            let token = self.peek();
            let takes_address = match command {
                t::FOR | t::MID => inputs == 0,
                t::INPUT | t::LINE | t::READ | t::NEXT | t::DIM | t::ERASE => true,
                _ => false,
            };
            let takes_ranges = matches!(command, t::LIST | t::DELETE | t::CHAIN);
            match token {
                b',' | b';' | t::EQUAL => _ = self.take(Role::Separator)?,
                t::MINUS if takes_ranges => _ = self.take(Role::Separator)?,
                b')' if in_brackets => in_brackets = !self.accept(b")", Role::Bracket)?,
                t::THEN if command == t::IF && inputs == 1 => {
                    self.take(Role::Separator)?;
                    break;
                }
                t::GOTO if command == t::IF && inputs == 1 => break,
                _ if command == t::IF && inputs == 1 => return Err(SYNTAX),
                t::AFTER..=t::CURSOR | t::STEP | t::SWAP | t::TO | t::USING if token != t::MID => {
                    label = format!("{label} {}", self.take(Role::Separator)?);
                }
                _ => {
                    match token {
                        _ if matches!(command, t::DEFINT | t::DEFREAL | t::DEFSTR) => {
                            self.letters()?
                        }
                        _ if takes_address && t::is_variable(token) => {
                            self.variable(Role::Address)?
                        }
                        _ if takes_ranges && token != b'"' || command == t::DEF && inputs == 0 => {
                            self.operand()?
                        }
                        _ => self.argument()?,
                    }
                    inputs += 1;
                }
            }
        }
        self.step(label, Role::Command, inputs);
        if in_brackets { Err(SYNTAX) } else { Ok(()) }
    }

    fn letters(&mut self) -> Parsed {
        let mut range = self.take(Role::Constant)?;
        if self.accept(b"-", Role::Separator)? {
            range = format!("{range}-{}", self.take(Role::Constant)?);
        }
        self.step(range, Role::Constant, 0);
        Ok(())
    }

    fn argument(&mut self) -> Parsed {
        let is_stream = self.accept(b"#", Role::Operator)?;
        self.expression(Priority::None)?;
        if is_stream {
            self.step("#", Role::Operator, 1);
        }
        Ok(())
    }

    /// Returns how many there were; none without an opening bracket.
    fn arguments(&mut self, opening: &[u8], closing: &[u8]) -> Parsed<usize> {
        let mut count = 0;
        while if count == 0 {
            self.accept(opening, Role::Bracket)?
        } else {
            self.accept(b",", Role::Separator)?
        } {
            self.argument()?;
            count += 1;
        }
        if count > 0 {
            self.expect(closing, Role::Bracket)?;
        }
        Ok(count)
    }

    fn variable(&mut self, role: Role) -> Parsed {
        t::is_variable(self.peek()).then_some(()).ok_or(SYNTAX)?;
        let name = self.take(role)?;
        let subscripts = self.arguments(b"([", b")]")?;
        let mark = if role == Role::Address { "@" } else { "" };
        self.step(
            format!("{mark}{name}{}", if subscripts > 0 { "()" } else { "" }),
            role,
            subscripts,
        );
        Ok(())
    }

    fn expression(&mut self, floor: Priority) -> Parsed {
        self.nesting.enter().map_err(ParseError::TooDeep)?;
        self.operand()?;
        while let Some(priority) =
            Some(Priority::of(self.peek())).filter(|&priority| priority > floor)
        {
            let operator = self.take(Role::Operator)?;
            self.expression(priority)?;
            self.step(operator, Role::Operator, 2);
        }
        self.nesting.leave();
        Ok(())
    }

    fn operand(&mut self) -> Parsed {
        while self.accept(&[t::PLUS], Role::Operator)? {}
        match self.peek() {
            t::END_OF_LINE | t::COLON => {
                return Err(ParseError::Basic(BasicError::OPERAND_MISSING));
            }
            token if t::is_variable(token) => self.variable(Role::Variable)?,
            b'@' => self
                .take(Role::Operator)
                .and_then(|_| self.variable(Role::Address))?,
            t::ZERO..=t::REAL | b'"' => self
                .take(Role::Constant)
                .map(|text| self.step(text, Role::Constant, 0))?,
            b'(' => {
                self.take(Role::Bracket)?;
                self.expression(Priority::None)?;
                self.expect(b")", Role::Bracket)?;
            }
            token @ (t::MINUS | t::NOT) => {
                let (label, priority) = if token == t::NOT {
                    ("NOT", Priority::Not)
                } else {
                    ("NEG", Priority::Sign)
                };
                self.take(Role::Operator)?;
                self.expression(priority)?;
                self.step(label, Role::Operator, 1);
            }
            token @ (t::FUNCTION | t::FN | t::MID | t::ERL | t::SPC | t::TAB) => {
                let stands_alone = matches!(
                    self.rest,
                    [t::ERL | t::FN, ..] | [t::FUNCTION, t::EOF..=t::DERR, ..]
                );
                let mut name = self.take(Role::Function)?;
                if token == t::FN {
                    t::is_variable(self.peek()).then_some(()).ok_or(SYNTAX)?;
                    name += &self.take(Role::Function)?;
                }
                let inputs = self.arguments(b"(", b")")?;
                (inputs > 0 || stands_alone).then_some(()).ok_or(SYNTAX)?;
                self.step(name, Role::Function, inputs);
            }
            _ => return Err(SYNTAX),
        }
        Ok(())
    }
}
