//! Takes statements apart for `--emit tree` and `--emit postfix`.
//!
//! It checks expressions and brackets. How many inputs a command takes shows only in a run, as on the machine.

use super::messages::BasicError;
use super::program::Lines;
use super::syntax::{Role, Statement, Step};
use super::token::{self as t, Priority};
use super::{charset, lister};
use crate::lang::{Nesting, TooDeep};

/// Why a statement cannot be taken apart.
#[derive(Clone, Copy, Debug)]
pub(super) enum ParseError {
    Basic(BasicError),
    TooDeep(TooDeep),
}

type Parsed<T = ()> = Result<T, ParseError>;

const SYNTAX: ParseError = ParseError::Basic(BasicError::SYNTAX);

fn require(condition: bool) -> Parsed {
    if condition { Ok(()) } else { Err(SYNTAX) }
}

/// Whether a `-` in this command stands between line numbers.
fn takes_ranges(command: u8) -> bool {
    matches!(command, t::LIST | t::DELETE | t::CHAIN)
}

/// Reads the statements of one line.
pub(super) struct Parser<'a> {
    rest: &'a [u8],
    lines: &'a Lines,
    nesting: Nesting,
    statement: Statement,
}

impl<'a> Parser<'a> {
    /// `body` holds the tokens of a line of the program that has these `lines`.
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
            t::LINE_NUMBER | t::LINE_ADDRESS => {
                self.operand()?;
                self.step("GOTO", Role::Command, 1);
            }
            t::REM | t::APOSTROPHE | t::DATA | t::ELSE => {
                let command = t::spelling(self.peek()).unwrap_or_default();
                let literal = self.take(Role::Command)?.split_off(command.len());
                self.statement.elements = vec![(Role::Command, command.to_owned())];
                if !literal.is_empty() {
                    self.statement
                        .elements
                        .push((Role::Constant, literal.trim().to_owned()));
                }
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
        let is_there = tokens.contains(&self.peek());
        if is_there {
            self.take(role)?;
        }
        Ok(is_there)
    }

    fn expect(&mut self, tokens: &[u8], role: Role) -> Parsed {
        require(self.accept(tokens, role)?)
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
        require(self.peek() <= t::COLON)
    }

    fn command(&mut self) -> Parsed {
        let command = self.peek();
        let mut label = self.take(Role::Command)?;
        let mut inputs = 0;
        let mut in_brackets = command == t::MID && self.accept(b"(", Role::Bracket)?;
        while self.peek() > t::COLON {
            let token = self.peek();
            let has_condition = command == t::IF && inputs == 1;
            match token {
                b',' | b';' | t::EQUAL => {
                    self.take(Role::Separator)?;
                }
                t::MINUS if takes_ranges(command) => {
                    self.take(Role::Separator)?;
                }
                b')' if in_brackets => {
                    self.take(Role::Bracket)?;
                    in_brackets = false;
                }
                t::THEN if has_condition => {
                    self.take(Role::Separator)?;
                    break;
                }
                t::GOTO if has_condition => break,
                t::AFTER..=t::CURSOR | t::STEP | t::SWAP | t::TO | t::USING if token != t::MID => {
                    require(!has_condition)?;
                    label = format!("{label} {}", self.take(Role::Separator)?);
                }
                _ => {
                    require(!has_condition)?;
                    self.input_of(command, inputs == 0)?;
                    inputs += 1;
                }
            }
        }
        self.step(label, Role::Command, inputs);
        require(!in_brackets)
    }

    /// One input of a command. Most are expressions.
    fn input_of(&mut self, command: u8, is_first: bool) -> Parsed {
        let token = self.peek();
        let takes_address = match command {
            t::FOR | t::MID => is_first,
            t::INPUT | t::LINE | t::READ | t::NEXT | t::DIM | t::ERASE => true,
            _ => false,
        };
        if matches!(command, t::DEFINT | t::DEFREAL | t::DEFSTR) {
            self.letters()
        } else if takes_address && t::is_variable(token) {
            self.variable(Role::Address)
        } else if takes_ranges(command) && token != b'"' || command == t::DEF && is_first {
            self.operand()
        } else {
            self.argument()
        }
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
        if !self.accept(opening, Role::Bracket)? {
            return Ok(0);
        }
        self.argument()?;
        let mut count = 1;
        while self.accept(b",", Role::Separator)? {
            self.argument()?;
            count += 1;
        }
        self.expect(closing, Role::Bracket)?;
        Ok(count)
    }

    fn variable(&mut self, role: Role) -> Parsed {
        require(t::is_variable(self.peek()))?;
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
        while Priority::of(self.peek()) > floor {
            let priority = Priority::of(self.peek());
            let operator = self.take(Role::Operator)?;
            self.expression(priority)?;
            self.step(operator, Role::Operator, 2);
        }
        self.nesting.leave();
        Ok(())
    }

    fn prefix_operation(&mut self, label: &str, priority: Priority) -> Parsed {
        self.take(Role::Operator)?;
        self.expression(priority)?;
        self.step(label, Role::Operator, 1);
        Ok(())
    }

    fn operand(&mut self) -> Parsed {
        while self.accept(&[t::PLUS], Role::Operator)? {}
        match self.peek() {
            t::END_OF_LINE | t::COLON => {
                return Err(ParseError::Basic(BasicError::OPERAND_MISSING));
            }
            token if t::is_variable(token) => self.variable(Role::Variable)?,
            b'@' => {
                self.take(Role::Operator)?;
                self.variable(Role::Address)?;
            }
            t::ZERO..=t::REAL | b'"' => {
                let text = self.take(Role::Constant)?;
                self.step(text, Role::Constant, 0);
            }
            b'(' => {
                self.take(Role::Bracket)?;
                self.expression(Priority::None)?;
                self.expect(b")", Role::Bracket)?;
            }
            t::MINUS => self.prefix_operation("NEG", Priority::Sign)?,
            t::NOT => self.prefix_operation("NOT", Priority::Not)?,
            token @ (t::FUNCTION | t::FN | t::MID | t::ERL | t::SPC | t::TAB) => {
                let stands_alone = matches!(
                    self.rest,
                    [t::ERL | t::FN, ..] | [t::FUNCTION, t::EOF..=t::DERR, ..]
                );
                let mut name = self.take(Role::Function)?;
                if token == t::FN {
                    require(t::is_variable(self.peek()))?;
                    name += &self.take(Role::Function)?;
                }
                let inputs = self.arguments(b"(", b")")?;
                require(inputs > 0 || stands_alone)?;
                self.step(name, Role::Function, inputs);
            }
            _ => return Err(SYNTAX),
        }
        Ok(())
    }
}
