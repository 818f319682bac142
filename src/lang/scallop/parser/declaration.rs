//! Program structure and declarations (3.7).

use super::{Meaning, Parsed, Parser};
use crate::finding::Finding;
use crate::lang::Spot;
use crate::lang::scallop::lexer::{Kind, Word};
use crate::lang::scallop::messages::{Conjecture, Message};
use crate::lang::scallop::syntax::{
    Fill, Module, Operator, Procedure, ProcedureId, Variable, VariableId,
};

const DECLARATORS: [Word; 5] = [
    Word::New,
    Word::Foreward,
    Word::External,
    Word::Procedure,
    Word::Begin,
];

impl<'a> Parser<'a> {
    pub(super) fn module(&mut self) -> Option<Module> {
        let is_program = self.accept_word(Word::Program);
        if !is_program && !self.accept_word(Word::Procedure) {
            let english = match self.next {
                0 => "a deck begins with 'PROGRAM' or 'PROCEDURE'",
                _ => "only a further 'PROCEDURE' may follow the last 'END'",
            };
            _ = self.fail::<()>(Message::HeadExpected, english);
            self.skip_to(&[Word::Program, Word::Procedure]);
            return None;
        }
        let (name, spot) = self.head(is_program);
        let id = self.add_procedure(name, spot);
        // A procedure that stands alone may call itself.
        self.scopes.push((id, Vec::new()));
        if !is_program {
            self.declare(name, Meaning::Procedure(id));
        }
        self.body(id);
        self.close_scope();
        Some(Module {
            is_program,
            ..std::mem::take(&mut self.module)
        })
    }

    fn head(&mut self, is_program: bool) -> (&'a str, Spot) {
        let message = if is_program {
            Message::ProgramNameMissing
        } else {
            Message::ProcedureNameMissing
        };
        let spot = self.spot();
        self.name(message, "a name must follow, beginning with a letter")
            .unwrap_or_else(|_| {
                self.skip_to(&DECLARATORS);
                ("", spot)
            })
    }

    fn add_procedure(&mut self, name: &str, spot: Spot) -> ProcedureId {
        self.module.procedures.push(Procedure {
            name: name.into(),
            spot,
            end: spot,
            body: None,
        });
        ProcedureId(self.module.procedures.len() - 1)
    }

    /// What the name means by a declaration of the present procedure.
    fn own_meaning(&self, name: &str) -> Option<Meaning> {
        let &(depth, meaning) = self.names.get(name)?.last()?;
        (depth == self.scopes.len() && !name.is_empty()).then_some(meaning)
    }

    fn declare(&mut self, name: &'a str, meaning: Meaning) {
        self.names
            .entry(name)
            .or_default()
            .push((self.scopes.len(), meaning));
        self.scopes
            .last_mut()
            .into_iter()
            .for_each(|(_, names)| names.push(name));
    }

    fn declare_once(&mut self, (name, spot): (&'a str, Spot), meaning: Meaning, message: Message) {
        if self.own_meaning(name).is_some() {
            self.report(
                message,
                spot,
                format!("{name} is already declared on this level"),
            );
        }
        self.declare(name, meaning);
    }

    fn close_scope(&mut self) {
        for name in self
            .scopes
            .pop()
            .map(|(_, names)| names)
            .unwrap_or_default()
        {
            let Some((_, Meaning::Procedure(id))) = self.names.get_mut(name).and_then(Vec::pop)
            else {
                continue;
            };
            let Some(is_called) = self.announced.remove(&id.0) else {
                continue;
            };
            let spot = self.module.procedures[id.0].spot;
            let english = format!(
                "'FOREWARD' announces {name}, but no such procedure follows on the same level"
            );
            self.findings.push(match is_called {
                true => Message::ForewardSyntax.at(spot, english),
                false => Finding::warning(spot.on_card(), english),
            });
        }
    }

    fn body(&mut self, id: ProcedureId) {
        self.scopes.push((id, Vec::new()));
        let mut has_procedures = false;
        while *self.peek() != Kind::Word(Word::Begin) {
            let start = self.next;
            if has_procedures && *self.peek() != Kind::Word(Word::Procedure) {
                let english = "only a further 'PROCEDURE' or 'BEGIN' may follow a procedure, with no semicolon";
                _ = self.fail::<()>(Message::BodyExpected, english);
            }
            let parsed = if self.accept_word(Word::Procedure) {
                has_procedures = true;
                self.nested(Self::procedure)
            } else if self.accept_word(Word::New) {
                self.variables()
            } else if self.accept_word(Word::Foreward) {
                self.foreward()
            } else if self.accept_word(Word::External) {
                self.external()
            } else {
                self.fail(
                    Message::DeclarationExpected,
                    "a declaration or 'BEGIN' must follow",
                )
            };
            if parsed.is_err() {
                self.skip_to(&DECLARATORS);
                if *self.peek() == Kind::EndOfDeck {
                    self.blamed = Some(self.next);
                }
            }
            if self.next == start {
                break;
            }
        }
        let body = self.outermost_statement();
        let procedure = &mut self.module.procedures[id.0];
        (procedure.body, procedure.end) = (
            Some(body),
            self.tokens[self.next.clamp(1, self.tokens.len()) - 1].spot,
        );
        self.close_scope();
    }

    fn procedure(&mut self) -> Parsed<()> {
        let (name, spot) = self.head(false);
        let id = match self.own_meaning(name) {
            Some(Meaning::Procedure(id)) if self.announced.remove(&id.0).is_some() => id,
            _ => {
                let id = self.add_procedure(name, spot);
                self.declare_once(
                    (name, spot),
                    Meaning::Procedure(id),
                    Message::ProcedureTwice,
                );
                id
            }
        };
        self.module.procedures[id.0].spot = spot;
        self.body(id);
        Ok(())
    }

    /// Whether a comma continues the list. Otherwise a word symbol must end it.
    fn list_goes_on(&mut self, message: Message) -> Parsed<bool> {
        match self.peek() {
            Kind::Word(_) | Kind::EndOfDeck => Ok(false),
            Kind::Sign(';') => self.fail(message, "a declaration ends without a semicolon"),
            _ => self
                .expect(
                    &Kind::Sign(','),
                    message,
                    "a comma or the next word symbol must follow",
                )
                .map(|()| true),
        }
    }

    fn foreward(&mut self) -> Parsed<()> {
        loop {
            let name = self.name(
                Message::ForewardSyntax,
                "the name of a procedure must follow",
            )?;
            let id = self.add_procedure(name.0, name.1);
            self.declare_once(name, Meaning::Procedure(id), Message::ProcedureTwice);
            self.announced.insert(id.0, false);
            if !self.list_goes_on(Message::ForewardSyntax)? {
                return Ok(());
            }
        }
    }

    fn external(&mut self) -> Parsed<()> {
        loop {
            let name = self.name(
                Message::ExternalExpected,
                "the name of an external procedure must follow",
            )?;
            let id = self.add_procedure(name.0, name.1);
            self.declare_once(name, Meaning::Procedure(id), Message::ExternalTwice);
            if !self.list_goes_on(Message::ExternalComma)? {
                return Ok(());
            }
        }
    }

    fn variables(&mut self) -> Parsed<()> {
        let mut name = self.name(Message::NewBeginsWrongly, "a name must follow 'NEW'")?;
        loop {
            let (id, is_outermost) = (
                VariableId(self.module.variables.len()),
                self.scopes.len() == 2,
            );
            if !is_outermost {
                self.rely_on(Conjecture::LocalVariable, name.1);
            }
            self.declare_once(name, Meaning::Variable(id), Message::NewSyntax);
            self.module.variables.push(Variable {
                name: name.0.into(),
                spot: name.1,
                is_outermost,
                words: 1,
                fill: vec![],
            });
            let mut reserved = 1;
            if self.accept(&Kind::Sign('[')) {
                let &Kind::Number(last @ 0..) = self.peek() else {
                    return self.fail(
                        Message::NewSyntax,
                        "a reservation factor is a number that is not negative",
                    );
                };
                self.next += 1;
                self.expect(
                    &Kind::Sign(']'),
                    Message::NewSyntax,
                    "a bracket must close the reservation factor",
                )?;
                reserved += last as u64;
            }
            let fill = if self.accept(&Kind::Sign('=')) {
                self.fill_list()?
            } else {
                Vec::new()
            };
            let variable = &mut self.module.variables[id.0];
            variable.words = reserved.max(fill.iter().map(|&(count, _)| u64::from(count)).sum());
            variable.fill = fill;
            if !self.list_goes_on(Message::NewSyntax)? {
                return Ok(());
            }
            name = self.name(Message::NewSyntax, "a name must follow the comma")?;
        }
    }

    fn fill_list(&mut self) -> Parsed<Vec<(u32, Fill)>> {
        let mut list = Vec::new();
        loop {
            let mut count = 1;
            if let (&Kind::Number(factor @ 0..), Kind::Operator(Operator::Multiply)) =
                (self.peek(), &self.token(1).kind)
            {
                count = factor as u32;
                self.next += 2;
            }
            let fill = match self.peek() {
                Kind::String(bytes) => Fill::String(self.string(bytes)),
                Kind::Sign('@') => self.address_constant()?,
                _ => Fill::Constant(self.signed_constant()?),
            };
            list.push((count, fill));
            if matches!(self.token(1).kind, Kind::Name(_)) || !self.accept(&Kind::Sign(',')) {
                return Ok(list);
            }
        }
    }

    fn signed_constant(&mut self) -> Parsed<i32> {
        let is_negated = self.sign();
        let value = match *self.peek() {
            Kind::Number(value) | Kind::Literal(value) => value,
            Kind::LeastMagnitude if is_negated => i32::MIN,
            Kind::LeastMagnitude => {
                return self.fail(Message::DecimalTooLong, "the number is above 2147483647");
            }
            _ => return self.fail(Message::NewSyntax, "a number or a literal must follow"),
        };
        self.next += 1;
        Ok(if is_negated {
            value.wrapping_neg()
        } else {
            value
        })
    }

    fn address_constant(&mut self) -> Parsed<Fill> {
        self.next += 1;
        let (name, spot) = self.name(Message::NoNameAfterSign, "a name must follow `@`")?;
        let mut bytes = 0;
        if self.accept(&Kind::Sign('[')) {
            bytes = self.signed_constant()?.wrapping_mul(4);
            self.expect(
                &Kind::Sign(']'),
                Message::NewSyntax,
                "the subscript of an address constant is one constant",
            )?;
        }
        if matches!(
            self.peek(),
            Kind::Operator(Operator::Add | Operator::Subtract)
        ) {
            bytes = bytes.wrapping_add(self.signed_constant()?);
        }
        if let Some(Meaning::Variable(variable)) = self.meaning(name) {
            return Ok(Fill::Address { variable, bytes });
        }
        self.report(
            Message::AddressUndeclared,
            spot,
            format!("{name} is not a variable declared before this place"),
        );
        Ok(Fill::Constant(0))
    }
}
