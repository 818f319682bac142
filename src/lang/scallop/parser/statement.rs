//! Statements and labels (3.6).

use std::collections::HashMap;
use std::ops::Range;

use super::{Parsed, Parser};
use crate::lang::Spot;
use crate::lang::scallop::lexer::{Kind, Word};
use crate::lang::scallop::messages::{Conjecture, Message};
use crate::lang::scallop::syntax::{Action, Connective, Label, Statement, Term};

/// The labels of the procedure whose body is being read.
#[derive(Default)]
pub(super) struct Labels<'a> {
    numbers: HashMap<&'a str, Label>,
    /// With the innermost loop around each.
    defined: HashMap<&'a str, Option<usize>>,
    /// With the number of the token.
    jumps: Vec<(&'a str, Spot, usize)>,
    /// The tokens of each loop's body.
    loops: Vec<Range<usize>>,
    open_loop: Option<usize>,
    /// Tokens were skipped after an error, perhaps a label among them.
    is_incomplete: bool,
}

impl<'a> Parser<'a> {
    pub(super) fn outermost_statement(&mut self) -> Statement {
        let body = self.statement().unwrap_or_default();
        let Labels {
            defined,
            jumps,
            loops,
            is_incomplete,
            ..
        } = std::mem::take(&mut self.labels);
        for (name, spot, token) in jumps {
            let (message, english) = match defined.get(name) {
                None if is_incomplete => continue,
                None if self.meaning(name).is_some() => (
                    Message::LabelExpected,
                    "is a variable or procedure, not a label",
                ),
                None => (
                    Message::LabelMissing,
                    "is not a label of this procedure; no jump leaves or enters one",
                ),
                Some(&Some(inside)) if !loops[inside].contains(&token) => (
                    Message::LabelMissing,
                    "stands in a loop, and no jump may enter one",
                ),
                Some(_) => continue,
            };
            self.report(message, spot, format!("{name} {english}"));
        }
        body
    }

    fn label(&mut self, name: &'a str) -> Label {
        *self.labels.numbers.entry(name).or_insert_with(|| {
            self.module.label_count += 1;
            Label(self.module.label_count - 1)
        })
    }

    pub(super) fn jump_target(&mut self, message: Message) -> Parsed<Label> {
        let token = self.next;
        let (name, spot) = self.name(message, "the name of a label must follow")?;
        self.labels.jumps.push((name, spot, token));
        Ok(self.label(name))
    }

    fn statement(&mut self) -> Parsed<Statement> {
        let mut labels = Vec::new();
        while let (Kind::Name(name), Kind::Sign(':')) = (self.peek(), &self.token(1).kind) {
            if self
                .labels
                .defined
                .insert(name, self.labels.open_loop)
                .is_some()
            {
                self.report(
                    Message::LabelTwice,
                    self.spot(),
                    format!("the label {name} is already in this procedure"),
                );
            }
            labels.push(self.label(name));
            self.next += 2;
        }
        Ok(Statement {
            labels,
            spot: self.spot(),
            action: self.nested(Self::action)?,
        })
    }

    fn action(&mut self) -> Parsed<Action> {
        let parse = match self.peek() {
            Kind::Sign(';')
            | Kind::Word(Word::End | Word::Else | Word::Otherwise)
            | Kind::EndOfDeck => {
                return Ok(Action::Nothing);
            }
            Kind::Word(Word::Procedure | Word::Program) => return Ok(Action::Nothing),
            Kind::Word(Word::Begin) => Self::compound,
            Kind::Word(Word::If) => Self::conditional,
            Kind::Word(Word::Case) => Self::case,
            Kind::Word(Word::Do) => Self::repetition,
            Kind::Word(Word::Goto) => {
                |parser: &mut Self| parser.jump_target(Message::LabelExpected).map(Action::Goto)
            }
            _ => {
                let expression = self.expression()?;
                if matches!(
                    self.peek(),
                    Kind::Word(Word::Begin | Word::If | Word::Case | Word::Do | Word::Goto)
                ) {
                    return self.fail(
                        Message::OperatorExpected,
                        "an operator or a semicolon must follow",
                    );
                }
                if matches!(
                    self.peek(),
                    Kind::Word(Word::Relation(_) | Word::And | Word::Or)
                ) {
                    return self.fail(
                        Message::IllegalOperator,
                        "this operator is allowed only after 'IF'",
                    );
                }
                return Ok(Action::Evaluate(expression));
            }
        };
        self.next += 1;
        parse(self)
    }

    /// Passes over the rest of a faulty statement.
    fn recover(&mut self, closing: Word) {
        let mut open = Vec::new();
        loop {
            match *self.peek() {
                Kind::EndOfDeck | Kind::Word(Word::Procedure | Word::Program) => return,
                Kind::Sign(';') | Kind::Word(Word::End) if open.is_empty() => return,
                Kind::Word(word) if word == closing && open.is_empty() => return,
                Kind::Word(Word::Begin) => open.push(Word::End),
                Kind::Word(Word::Of) => open.push(Word::Otherwise),
                Kind::Word(word) if open.last() == Some(&word) => _ = open.pop(),
                Kind::Sign(':') => self.labels.is_incomplete = true,
                _ => {}
            }
            self.next += 1;
        }
    }

    fn list(&mut self, closing: Word, message: Message, english: &str) -> Parsed<Vec<Statement>> {
        let mut statements = Vec::new();
        loop {
            match self.statement() {
                Ok(statement) => statements.push(statement),
                Err(_) => self.recover(closing),
            }
            if !matches!(self.peek(), Kind::Sign(';')) && *self.peek() != Kind::Word(closing) {
                _ = self.fail::<()>(message, english);
                self.recover(closing);
            }
            if !self.accept(&Kind::Sign(';')) {
                return self
                    .expect(&Kind::Word(closing), message, english)
                    .map(|()| statements);
            }
        }
    }

    fn compound(&mut self) -> Parsed<Action> {
        self.list(
            Word::End,
            Message::EndExpected,
            "a semicolon or 'END' must follow",
        )
        .map(Action::Compound)
    }

    fn case(&mut self) -> Parsed<Action> {
        let selector = self.expression()?;
        self.expect(
            &Kind::Word(Word::Of),
            Message::OfExpected,
            "'OF' must follow the expression after 'CASE'",
        )?;
        let cases = self.list(
            Word::Otherwise,
            Message::OtherwiseExpected,
            "a semicolon or 'OTHERWISE' must follow",
        )?;
        Ok(Action::Case {
            selector,
            cases,
            otherwise: Box::new(self.statement()?),
        })
    }

    fn repetition(&mut self) -> Parsed<Action> {
        let count = self.expression()?;
        self.expect(
            &Kind::Word(Word::Times),
            Message::TimesExpected,
            "'TIMES' must follow the expression after 'DO'",
        )?;
        self.calls_and_loops += 1;
        let (number, before) = (self.labels.loops.len(), self.calls_and_loops);
        self.labels.loops.push(self.next..usize::MAX);
        let outer = self.labels.open_loop.replace(number);
        let body = self.statement();
        self.labels.open_loop = outer;
        self.labels
            .loops
            .get_mut(number)
            .into_iter()
            .for_each(|tokens| tokens.end = self.next);
        Ok(Action::Loop {
            count,
            body: Box::new(body?),
            is_innermost: self.calls_and_loops == before,
        })
    }

    fn conditional(&mut self) -> Parsed<Action> {
        let condition = self.condition()?;
        if *self.peek() != Kind::Word(Word::Else) {
            self.expect(
                &Kind::Word(Word::Then),
                Message::ThenExpected,
                "'THEN' or 'ELSE' must follow the condition",
            )?;
        }
        let then = Box::new(self.statement()?);
        let otherwise = if self.accept_word(Word::Else) {
            Some(Box::new(self.statement()?))
        } else {
            None
        };
        Ok(Action::If {
            condition,
            then,
            otherwise,
        })
    }

    fn condition(&mut self) -> Parsed<Vec<Term>> {
        let mut terms: Vec<Term> = Vec::new();
        loop {
            let (first, mut chain) = (self.expression()?, Vec::new());
            while let Kind::Word(Word::Relation(relation)) = *self.peek() {
                self.next += 1;
                chain.push((relation, self.expression()?));
            }
            if chain.is_empty() {
                self.rely_on(Conjecture::BareCondition, first.first.spot);
            }
            let connective = match self.peek() {
                Kind::Word(Word::And) => Some(Connective::And),
                Kind::Word(Word::Or) => Some(Connective::Or),
                _ => None,
            };
            if connective == Some(Connective::And)
                && terms
                    .last()
                    .is_some_and(|last| last.connective != connective)
            {
                self.rely_on(Conjecture::MixedCondition, self.spot());
            }
            terms.push(Term {
                first,
                chain,
                connective,
            });
            if connective.is_none() {
                return Ok(terms);
            }
            self.next += 1;
        }
    }
}
