//! Segments and statements (I.4, I.6).

use super::{Need, Parsed, Parser, fault};
use crate::lang::ps440::lexer::Kind;
use crate::lang::ps440::names::Meaning;
use crate::lang::ps440::syntax::{
    Access, Action, CodeKind, Counting, Defined, Form, Location, Loop, Place, Size, Statement,
    Target,
};

/// Symbols that end a sequence of statements.
const CLOSERS: [&str; 7] = ["END", "FI", "ELSE", "ELSF", "ESAC", "SEGMENT", "FINIS"];

impl Parser<'_> {
    pub(super) fn program(&mut self) -> Vec<Statement> {
        let mut statements = Vec::new();
        if self.symbol() != "SEGMENT" {
            self.recover(
                |parser| parser.expected::<()>("`SEGMENT` and a name at the start of the program"),
                false,
            );
            self.names.open_segment();
        }
        loop {
            statements.extend(self.sequence());
            let spot = self.spot();
            if self.accept("SEGMENT") {
                self.names.open_segment();
                statements.extend(
                    self.recover(Self::segment_head, true)
                        .map(|action| Statement { action, spot }),
                );
            } else if self.accept("FINIS") {
                return statements;
            } else if *self.ahead(0) == Kind::End {
                self.report(spot.error("the program does not end with FINIS"));
                return statements;
            } else {
                self.report(spot.error(format!("this {} closes nothing", self.symbol())));
                self.next += 1;
            }
        }
    }

    fn segment_head(&mut self) -> Parsed<Action> {
        if let Some(kind) = self.choose(&[
            ("PROC", CodeKind::Procedure),
            ("PROCSFB", CodeKind::SfbProcedure),
        ]) {
            return self.procedure(kind, true, true);
        }
        let name = self.define_code(CodeKind::Label, true)?.name;
        self.expect(";")?;
        Ok(Action::Segment(name))
    }

    /// Reports a failure, and if asked skips to the end of the statement.
    fn recover<T>(&mut self, parse: impl FnOnce(&mut Self) -> Parsed<T>, skips: bool) -> Option<T> {
        let finding = match parse(self) {
            Ok(result) => return Some(result),
            Err(finding) => finding,
        };
        self.report(*finding);
        if skips {
            self.skip_to(&[";"]);
        }
        None
    }

    /// Passes over whole blocks, so that their ends are not taken for further errors.
    fn skip_to(&mut self, wanted: &[&str]) {
        let mut open = 0u32;
        while *self.ahead(0) != Kind::End {
            match self.symbol() {
                "SEGMENT" | "FINIS" => return,
                symbol if open == 0 && (wanted.contains(&symbol) || CLOSERS.contains(&symbol)) => {
                    return;
                }
                "BEGIN" | "IF" | "CASE" => open += 1,
                "END" | "FI" | "ESAC" => open -= 1,
                _ => {}
            }
            self.next += 1;
        }
    }

    fn at_sequence_end(&self) -> bool {
        CLOSERS.contains(&self.symbol()) || *self.ahead(0) == Kind::End
    }

    fn sequence(&mut self) -> Vec<Statement> {
        let mut statements = Vec::new();
        while !self.at_sequence_end() {
            let whole = |parser: &mut Self| {
                statements.push(parser.statement()?);
                if parser.at_sequence_end() || parser.symbol() == ";" {
                    Ok(())
                } else {
                    parser.expected("`;`")
                }
            };
            self.recover(whole, true);
            self.accept(";");
        }
        statements
    }

    pub(super) fn statement(&mut self) -> Parsed<Statement> {
        self.nested(|parser| {
            let mut parts = Vec::new();
            loop {
                let (spot, global) = (parser.spot(), parser.symbol() == "GLOBAL");
                let skipped = usize::from(global);
                if !matches!(
                    (parser.ahead(skipped), parser.ahead(skipped + 1)),
                    (Kind::Name(_), Kind::Symbol(":"))
                ) {
                    let statement = Statement {
                        action: parser.action()?,
                        spot,
                    };
                    if parts.is_empty() {
                        return Ok(statement);
                    }
                    parts.push(statement);
                    return Ok(Statement {
                        action: Action::Block(parts),
                        spot,
                    });
                }
                parser.next += skipped;
                let defined: Defined = parser.define_code(CodeKind::Label, global)?;
                parser.next += 1;
                parts.push(Statement {
                    action: Action::Label(defined),
                    spot,
                });
            }
        })
    }

    fn action(&mut self) -> Parsed<Action> {
        let spot = self.spot();
        let transfers = [
            ("GOTO", CodeKind::Label),
            ("CALL", CodeKind::Procedure),
            ("CALLSFB", CodeKind::SfbProcedure),
        ];
        if let Some(kind) = self.choose(&transfers) {
            return self.transfer(Some(kind));
        }
        match (self.symbol(), self.ahead(0).clone()) {
            (";" | "," | "UNTIL", _) => Ok(Action::Block(Vec::new())),
            _ if self.at_sequence_end() => Ok(Action::Block(Vec::new())),
            ("BEGIN", _) => self.block(),
            ("IF", _) => self.conditional(),
            ("CASE", _) => self.case(),
            ("FOR" | "FROM" | "BY" | "TO" | "WHILE" | "DO", _) => self.repetition(),
            _ if self.accept("EXEC") => Ok(Action::Execute(self.primary()?)),
            _ if self.accept("RETURN") => self
                .procedure
                .map(Action::Return)
                .map_or_else(|| fault(spot, "RETURN stands outside any procedure"), Ok),
            (_, Kind::Tas(text)) => {
                self.next += 1;
                Ok(Action::Tas(text))
            }
            (_, Kind::Name(name)) if self.stands_alone(&name) => self.transfer(None),
            _ if self.at_declaration() => self.declaration(),
            _ => self.simple_statement(),
        }
    }

    /// Whether the name is a jump or call with its keyword left out (II.4.4.1, II.4.4.2.5).
    fn stands_alone(&self, name: &str) -> bool {
        let ends = matches!(self.ahead(1), Kind::Symbol(next) if CLOSERS.contains(next) || [";", ",", "UNTIL"].contains(next));
        ends && matches!(self.names.peek(name), None | Some(Meaning::Code(..)))
    }

    fn simple_statement(&mut self) -> Parsed<Action> {
        let expression = self.expression()?;
        let spot = self.spot();
        match &expression.form {
            Form::Location(first) if self.accept(":=:") => {
                let second = self.location()?;
                self.check_assignable(first, expression.spot)?;
                self.check_assignable(&second, spot)?;
                if first.size() != second.size() {
                    return fault(spot, "both sides of a swap must have the same size");
                }
                Ok(Action::Swap(first.clone(), second))
            }
            Form::Location(Location::Place(Place {
                access: Access::Store(Size::Short),
                ..
            })) => Ok(Action::Transfer(
                Some(CodeKind::Label),
                Target::Computed(expression),
            )),
            _ => Ok(Action::Expression(expression)),
        }
    }

    fn transfer(&mut self, kind: Option<CodeKind>) -> Parsed<Action> {
        let spot = self.spot();
        let Kind::Name(name) = self.ahead(0).clone() else {
            return Ok(Action::Transfer(kind, Target::Computed(self.primary()?)));
        };
        let (own_kind, tas_name) = match self.names.peek(&name) {
            Some(Meaning::Code(own_kind, tas_name)) => (Some(*own_kind), tas_name.clone()),
            Some(_) => return Ok(Action::Transfer(kind, Target::Computed(self.primary()?))),
            None => (None, name.as_str().into()),
        };
        self.next += 1;
        if *tas_name == name {
            self.forward
                .push((name.clone(), self.names.segment(), Need::Code, spot));
        }
        if kind.zip(own_kind).is_some_and(|(used, own)| {
            used != own && used != CodeKind::Label && own != CodeKind::Label
        }) {
            self.warn(
                spot,
                format!(
                    "{name} is the other kind of procedure: CALL is for PROC, CALLSFB for PROCSFB"
                ),
            );
        }
        Ok(Action::Transfer(kind.or(own_kind), Target::Named(tas_name)))
    }

    fn block(&mut self) -> Parsed<Action> {
        self.expect("BEGIN")?;
        let statements = self.sequence();
        self.expect("END")?;
        while self.name().is_ok() {}
        Ok(Action::Block(statements))
    }

    fn conditional(&mut self) -> Parsed<Action> {
        let mut branches = Vec::new();
        while self.accept(if branches.is_empty() { "IF" } else { "ELSF" }) {
            let spot = self.spot();
            let condition = self.recover(
                |parser| {
                    parser
                        .expression()
                        .and_then(|test| parser.expect("THEN").map(|()| test))
                },
                false,
            );
            if condition.is_none() {
                self.skip_to(&["THEN", ";"]);
                self.accept("THEN");
            }
            branches.push((
                condition.unwrap_or_else(|| Self::zero(spot)),
                self.sequence(),
            ));
        }
        let otherwise = if self.accept("ELSE") {
            self.sequence()
        } else {
            Vec::new()
        };
        self.expect("FI")?;
        Ok(Action::If(branches, otherwise))
    }

    fn case(&mut self) -> Parsed<Action> {
        self.expect("CASE")?;
        let result = self.expression().and_then(|selector| {
            self.expect("FROM")?;
            let arms = self.separated(Self::statement)?;
            self.accept(";");
            self.expect("ESAC").map(|()| Action::Case(selector, arms))
        });
        if result.is_err() {
            self.skip_to(&[]);
            self.accept("ESAC");
        }
        result
    }

    fn repetition(&mut self) -> Parsed<Action> {
        let (start, mut counting) = (self.next, Counting::default());
        if self.accept("FOR") {
            let spot = self.spot();
            let variable = self.location()?;
            self.check_assignable(&variable, spot)?;
            counting.variable = Some(variable);
        }
        let part = |parser: &mut Self, keyword| {
            parser
                .accept(keyword)
                .then(|| parser.expression())
                .transpose()
        };
        (counting.from, counting.by, counting.to) =
            (part(self, "FROM")?, part(self, "BY")?, part(self, "TO")?);
        let counting = (self.next > start).then_some(counting);
        let while_condition = part(self, "WHILE")?;
        self.expect("DO")?;
        let body = self.statement()?;
        let until = match part(self, "UNTIL")? {
            Some(condition) => Some((
                condition,
                self.accept("CONTINUE")
                    .then(|| self.statement())
                    .transpose()?,
            )),
            None => None,
        };
        Ok(Action::Loop(Box::new(Loop {
            counting,
            while_condition,
            body,
            until,
        })))
    }
}
