//! From symbols to checked modules, in one pass. After an error it goes on at the next statement or declaration.

mod declaration;
mod expression;
mod statement;

use std::collections::HashMap;

use self::statement::Labels;
use super::lexer::{Kind, Token, Word};
use super::messages::{Conjecture, Message};
use super::syntax::{Module, ProcedureId, StringId, VariableId};
use crate::finding::Findings;
use crate::lang::Nesting;
use crate::lang::Spot;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Meaning {
    Variable(VariableId),
    Procedure(ProcedureId),
    Stack,
    Pointer,
    Memory,
}

/// The error is among the findings.
struct Reported;

type Parsed<T> = Result<T, Reported>;

struct Parser<'a> {
    tokens: &'a [Token],
    next: usize,
    findings: &'a mut Findings,

    /// The token of the latest syntax error, which is not blamed twice.
    blamed: Option<usize>,
    nesting: Nesting,
    module: Module,
    /// The meanings of each name, the innermost last, with the depth of their procedure.
    names: HashMap<&'a str, Vec<(usize, Meaning)>>,
    /// The open procedures and the names that each declares.
    scopes: Vec<(ProcedureId, Vec<&'a str>)>,
    /// Procedures named in 'FOREWARD' and not yet declared, and whether they are called.
    announced: HashMap<usize, bool>,
    labels: Labels<'a>,
    calls_and_loops: usize,
}

pub(super) fn parse(tokens: &[Token], nesting: u64, findings: &mut Findings) -> Vec<Module> {
    let standard = [
        ("STACK", Meaning::Stack),
        ("POINTER", Meaning::Pointer),
        ("MEMORY", Meaning::Memory),
    ];
    let mut parser = Parser {
        tokens,
        next: 0,
        findings,

        blamed: None,
        nesting: Nesting::new(nesting),
        module: Module::default(),
        names: standard
            .into_iter()
            .map(|(name, meaning)| (name, vec![(0, meaning)]))
            .collect(),
        scopes: Vec::new(),
        announced: HashMap::new(),
        labels: Labels::default(),
        calls_and_loops: 0,
    };
    let mut modules = Vec::new();
    loop {
        modules.extend(parser.module());
        parser.accept(&Kind::Sign(';'));
        if *parser.peek() == Kind::EndOfDeck {
            return modules;
        }
    }
}

impl<'a> Parser<'a> {
    fn token(&self, ahead: usize) -> &'a Token {
        &self.tokens[(self.next + ahead).min(self.tokens.len() - 1)]
    }

    fn peek(&self) -> &'a Kind {
        &self.token(0).kind
    }

    fn spot(&self) -> Spot {
        self.token(0).spot
    }

    fn accept(&mut self, wanted: &Kind) -> bool {
        let is_there = self.peek() == wanted;
        self.next += usize::from(is_there);
        is_there
    }

    fn accept_word(&mut self, word: Word) -> bool {
        self.accept(&Kind::Word(word))
    }

    fn report(&mut self, message: Message, spot: Spot, english: impl Into<String>) {
        self.findings.push(message.at(spot, english));
    }

    /// A syntax error at the next token.
    fn fail<T>(&mut self, message: Message, english: &str) -> Parsed<T> {
        let here = self.next.min(self.tokens.len() - 1);
        let follows_fault = *self.peek() == Kind::EndOfDeck
            && here > 0
            && self.tokens[here - 1].kind == Kind::Faulty;
        if *self.peek() != Kind::Faulty && !follows_fault && self.blamed.replace(here) != Some(here)
        {
            self.report(message, self.spot(), english);
        }
        Err(Reported)
    }

    fn expect(&mut self, wanted: &Kind, message: Message, english: &str) -> Parsed<()> {
        if self.accept(wanted) {
            Ok(())
        } else {
            self.fail(message, english)
        }
    }

    fn name(&mut self, message: Message, english: &str) -> Parsed<(&'a str, Spot)> {
        let Token {
            kind: Kind::Name(name),
            spot,
        } = self.token(0)
        else {
            return self.fail(message, english);
        };
        self.next += 1;
        Ok((name, *spot))
    }

    fn skip_to(&mut self, words: &[Word]) {
        while !matches!(self.peek(), Kind::EndOfDeck)
            && !matches!(self.peek(), Kind::Word(word) if words.contains(word))
        {
            self.next += 1;
        }
    }

    fn rely_on(&mut self, conjecture: Conjecture, spot: Spot) {
        conjecture.rely_on(spot, self.findings);
    }

    /// Past the limit the rest of the deck is given up.
    fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        if let Err(too_deep) = self.nesting.enter() {
            self.findings.push(too_deep.at(self.spot().on_card()));
            self.next = self.tokens.len() - 1;
            (self.blamed, self.labels) = (Some(self.next), Labels::default());
            return Err(Reported);
        }

        let parsed = parse(self);
        self.nesting.leave();
        parsed
    }

    fn meaning(&self, name: &str) -> Option<Meaning> {
        self.names.get(name)?.last().map(|&(_, meaning)| meaning)
    }

    fn string(&mut self, bytes: &[u8]) -> StringId {
        self.rely_on(Conjecture::String, self.spot());
        self.next += 1;
        self.module.strings.push(bytes.into());
        StringId(self.module.strings.len() - 1)
    }
}
