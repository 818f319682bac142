//! Pass 2 (B.III): checks the syntax of ZW1, moves the declarations into the identifier list, and writes ZW2.

mod declaration;

use std::collections::{HashMap, HashSet};

use super::Bounds;
use super::messages::{self, quoted};
use super::names::{Designations, Entity, Id, Identifiers, Kind, Name, Row};
use super::syntax::{Binary, Delimiter as D, Symbol, Token, Tokens, Type, Unary};
use crate::finding::Findings;
use crate::lang::Nesting;
use crate::settings::MAX_NESTING;

/// Why an action was given up. The finding has been made.
enum Failure {
    Action,
    Pass,
}

type Parsed<T = ()> = Result<T, Failure>;

struct Parser<'a> {
    tokens: Tokens<'a>,
    designations: &'a mut Designations,
    bounds: &'a Bounds,
    findings: &'a mut Findings,
    zw2: Vec<Token>,
    identifiers: Identifiers,
    labels: Vec<Entity>,
    /// With the number of the block; labels are in block 0.
    declared: HashSet<(usize, Name)>,
    /// The right sides of identity declarations.
    identities: HashMap<u32, Name>,
    /// What `here` has become in the current action.
    here: Option<Name>,
    generated_labels: u64,
    nesting: Nesting,
}

pub(super) fn parse(
    zw1: &[Token],
    designations: &mut Designations,
    bounds: &Bounds,
    findings: &mut Findings,
) -> (Vec<Token>, Identifiers) {
    let mut parser = Parser {
        tokens: Tokens::new(zw1),
        designations,
        bounds,
        findings,
        zw2: Vec::with_capacity(zw1.len()),
        identifiers: Identifiers::default(),
        labels: Vec::new(),
        declared: HashSet::new(),
        identities: HashMap::new(),
        here: None,
        generated_labels: 0,
        nesting: Nesting::new(bounds.nesting),
    };
    if parser.program().is_ok() {
        parser.resolve_identities();
    }
    parser.identifiers.first_auxiliary = parser.identifiers.rows.len() as u32;
    (parser.zw2, parser.identifiers)
}

impl Parser<'_> {
    /// Writes a delimiter at the place of the token read last.
    fn emit(&mut self, delimiter: D) {
        self.zw2.push(Token {
            symbol: Symbol::Delimiter(delimiter),
            place: self.tokens.previous,
        });
    }

    fn replace(&mut self, delimiter: D) {
        self.tokens.advance();
        self.emit(delimiter);
    }

    fn report(&mut self, german: &str, english: impl Into<String>) -> Failure {
        self.findings
            .push(messages::error(self.tokens.peek().place, german, english));
        Failure::Action
    }

    fn abort(&mut self, german: &str, english: String, help: impl Into<String>) -> Failure {
        self.findings
            .push(messages::abort(self.tokens.previous, german, english).with_help(help));
        Failure::Pass
    }

    fn unexpected(&mut self, expected: &str) -> Failure {
        let (german, found) = match self.tokens.peek().symbol {
            // These three are reported by the block, whatever came before.
            Symbol::Delimiter(D::Bop | D::Begin | D::Eop) => return Failure::Action,
            Symbol::Name(name) => {
                let designation = &self.designations[name];
                let german = if designation.constant.is_some() {
                    "Konstante"
                } else {
                    "Identifikator"
                };
                (german.to_owned(), quoted(&designation.text))
            }
            Symbol::Delimiter(delimiter) => {
                let german = match delimiter {
                    D::Unary(_) => "Unärer Operator".to_owned(),
                    D::Binary(operator) if !matches!(operator, Binary::Plus | Binary::Minus) => {
                        "Binärer Operator".to_owned()
                    }
                    _ => delimiter.name().to_uppercase(),
                };
                (german, quoted(delimiter.name()))
            }
        };
        self.report(
            &format!("{german} ergibt Fehler"),
            format!("expected {expected}, found {found}"),
        )
    }

    /// Takes `wanted`, and writes `written` for it.
    fn expect(&mut self, wanted: D, written: D) -> Parsed {
        if self.tokens.delimiter() != Some(wanted) {
            return Err(self.unexpected(&quoted(wanted.name())));
        }
        self.replace(written);
        Ok(())
    }

    fn nested(&mut self, parse: impl FnOnce(&mut Self) -> Parsed) -> Parsed {
        if let Err(too_deep) = self.nesting.enter() {
            let place = self.tokens.previous;
            let error = too_deep.at(place.spot.into());
            let worded = messages::abort(place, messages::STACK_FULL_2, error.message);
            self.findings.push(MAX_NESTING.blame(worded));
            return Err(Failure::Pass);
        }
        let parsed = parse(self);
        self.nesting.leave();
        parsed
    }

    fn check_room(&mut self) -> Parsed {
        let last_row = self.bounds.last_identifier_row;
        if (self.identifiers.rows.len() + self.labels.len()) as u64 - 1 <= last_row {
            return Ok(());
        }
        let cause = format!("the identifier list outgrows parameter 2, which is {last_row}");
        Err(self.abort(
            messages::IDENTIFIERS_FULL_2,
            cause,
            messages::RAISE_LIST_SIZE,
        ))
    }

    fn enter(&mut self, block: usize, entity: Entity) -> Id {
        let id = self.identifiers.push(Row::Entity(entity));
        self.identifiers.blocks[block].push(id);
        id
    }

    fn open_block(&mut self) -> (usize, Id) {
        self.emit(D::Begin);
        self.identifiers.blocks.push(Vec::new());
        let begin = self.identifiers.push(Row::Begin {
            end: Id::UNKNOWN,
            line: self.tokens.previous.line,
        });
        (self.identifiers.blocks.len() - 1, begin)
    }

    fn close_block(&mut self, begin: Id) -> Parsed {
        self.emit(D::End);
        self.emit(D::Semicolon);
        let own = self.identifiers.push(Row::End {
            begin,
            line: self.tokens.previous.line,
        });
        if let Row::Begin { end, .. } = &mut self.identifiers.rows[begin.0 as usize] {
            *end = own;
        }
        self.check_room()
    }

    fn program(&mut self) -> Parsed {
        self.identifiers.push(Row::Unknown);
        self.tokens.advance();
        let (outermost, begin) = self.open_block();
        let constants: Vec<_> = self
            .designations
            .iter()
            .filter_map(|(name, own)| Some((name, own.constant?)))
            .collect();
        for (name, ty) in constants.into_iter().filter(|&(_, ty)| ty != Type::Label) {
            self.enter(
                outermost,
                Entity {
                    name,
                    ty,
                    kind: Kind::Constant,
                    same_as: None,
                    place: None,
                },
            );
        }
        if !self.tokens.skip(D::Begin) {
            self.report(messages::NO_BEGIN, "begin must follow bop");
            while !matches!(self.tokens.delimiter(), Some(D::Begin | D::Eop)) {
                self.pass_over();
            }
            if !self.tokens.skip(D::Begin) {
                return Err(Failure::Pass);
            }
        }
        self.nested(Self::block)?;
        if !self.tokens.skip(D::Eop) {
            self.report(
                messages::WRONG_BLOCKS,
                "the outermost block has ended, so eop must follow",
            );
            while !self.tokens.skip(D::Eop) {
                self.pass_over();
            }
        }
        for label in std::mem::take(&mut self.labels) {
            self.enter(outermost, label);
        }
        self.close_block(begin)
    }

    fn pass_over(&mut self) {
        if self.tokens.delimiter() == Some(D::Bop) {
            self.report(messages::SECOND_BOP, "a program has only one bop");
        }
        self.tokens.advance();
    }

    /// From behind `begin` to behind `end`.
    fn block(&mut self) -> Parsed {
        let opened = self.tokens.previous.spot.line;
        let (block, begin) = self.open_block();
        loop {
            let unit = if self.tokens.skip(D::Begin) {
                self.nested(Self::block)
            } else {
                self.action(block)
            };
            match unit {
                Err(Failure::Pass) => return unit,
                Ok(()) if !matches!(self.tokens.delimiter(), Some(D::Semicolon | D::End)) => {
                    self.unexpected("`;` or `end`");
                }
                _ => {}
            }
            self.check_room()?;
            loop {
                match self.tokens.delimiter() {
                    Some(D::Semicolon) => break self.pass_over(),
                    Some(D::Begin) => {
                        self.report(
                            messages::MISPLACED_BEGIN,
                            "a block can begin only after `;` or `begin`",
                        );
                        break;
                    }
                    Some(D::End) => {
                        self.tokens.advance();
                        return self.close_block(begin);
                    }
                    Some(D::Eop) => {
                        self.report(
                            messages::WRONG_BLOCKS,
                            format!("the block begun in line {opened} has no end"),
                        );
                        return Err(Failure::Pass);
                    }
                    _ => self.pass_over(),
                }
            }
        }
    }

    fn action(&mut self, block: usize) -> Parsed {
        let parsed = self.bare_action(block);
        if let Some(name) = self.here.take() {
            self.define_label(name);
        }
        parsed
    }

    fn bare_action(&mut self, block: usize) -> Parsed {
        match self.tokens.peek().symbol {
            Symbol::Delimiter(D::Ident) => return self.declaration(block),
            Symbol::Delimiter(D::Goto) => {
                self.replace(D::Goto);
                self.expression()?;
            }
            Symbol::Delimiter(transfer @ (D::Inp | D::Out)) => loop {
                self.replace(transfer);
                if transfer == D::Inp {
                    self.left_part()
                } else {
                    self.expression()
                }?;
                if self.tokens.delimiter() != Some(D::Comma) {
                    break;
                }
                self.emit(D::Semicolon);
            },
            Symbol::Name(name)
                if name != Name::HERE && self.designations[name].constant == Some(Type::Label) =>
            {
                self.tokens.advance();
                self.define_label(name);
                return Ok(());
            }
            Symbol::Name(name) if self.designations[name].constant.is_none() => {
                self.left_part()?;
                match self.tokens.delimiter() {
                    Some(sign @ (D::AssignValue | D::AssignPointer)) => self.replace(sign),
                    _ => return Err(self.unexpected("`.=` or `:=`")),
                }
                self.expression()?;
            }
            _ => return Err(self.unexpected("an action or a block (PAL has no empty action)")),
        }
        self.emit(D::Semicolon);
        Ok(())
    }

    fn define_label(&mut self, name: Name) {
        let place = self.tokens.previous;
        if self.declared.insert((0, name)) {
            self.labels.push(Entity {
                name,
                ty: Type::Label,
                kind: Kind::Constant,
                same_as: None,
                place: Some(place),
            });
        } else {
            let cause = format!(
                "the label {} is defined twice",
                quoted(&self.designations[name].text)
            );
            self.findings
                .push(messages::error(place, messages::LABEL_TWICE, cause));
        }
        self.emit(D::Labdef);
        self.zw2.push(Token {
            symbol: Symbol::Name(name),
            place,
        });
        self.emit(D::Semicolon);
    }

    /// Takes a designation. `here` becomes a label that is defined behind the action.
    fn designation(&mut self, name: Name) -> Parsed<Name> {
        self.tokens.advance();
        if name != Name::HERE {
            return Ok(name);
        }
        let label = *self.here.get_or_insert_with(|| {
            self.generated_labels += 1;
            self.designations.enter(
                &format!(".{}", self.generated_labels - 1),
                Some(Type::Label),
            )
        });
        if self.designations.last_cell > self.bounds.last_designation_cell {
            let cause = "the labels made for `here` outgrow the list of designations, parameter 1"
                .to_owned();
            return Err(self.abort(
                messages::DESIGNATIONS_FULL_2,
                cause,
                messages::RAISE_LIST_SIZE,
            ));
        }
        Ok(label)
    }

    fn identifier(&self) -> Option<Name> {
        let Symbol::Name(name) = self.tokens.peek().symbol else {
            return None;
        };
        self.designations[name].constant.is_none().then_some(name)
    }

    fn left_part(&mut self) -> Parsed {
        if self.identifier().is_none() {
            return Err(self.unexpected("an identifier"));
        }
        self.zw2.push(self.tokens.advance());
        if self.tokens.delimiter() != Some(D::Open) {
            return Ok(());
        }
        self.replace(D::OpenIndex);
        self.nested(Self::expression)?;
        while self.tokens.delimiter() == Some(D::Comma) {
            self.replace(D::Comma);
            self.nested(Self::expression)?;
        }
        self.expect(D::Close, D::CloseIndex)
    }

    /// Priorities are left to pass 3.
    fn expression(&mut self) -> Parsed {
        loop {
            self.primary()?;
            let Some(operator @ D::Binary(_)) = self.tokens.delimiter() else {
                return Ok(());
            };
            self.replace(operator);
        }
    }

    fn primary(&mut self) -> Parsed {
        loop {
            let Token { symbol, place } = self.tokens.peek();
            match symbol {
                Symbol::Delimiter(operator @ D::Unary(_)) => self.replace(operator),
                Symbol::Delimiter(D::Binary(Binary::Plus)) => self.replace(D::Unary(Unary::Plus)),
                Symbol::Delimiter(D::Binary(Binary::Minus)) => self.replace(D::Unary(Unary::Minus)),
                Symbol::Delimiter(D::Open) => return self.bracketed(D::Open, &[D::Close]),
                Symbol::Delimiter(D::If) => {
                    return self.bracketed(D::If, &[D::Then, D::Else, D::Fi]);
                }
                Symbol::Delimiter(_) => return Err(self.unexpected("an operand")),
                Symbol::Name(_) if self.identifier().is_some() => return self.left_part(),
                Symbol::Name(name) => {
                    let symbol = Symbol::Name(self.designation(name)?);
                    self.zw2.push(Token { symbol, place });
                    return Ok(());
                }
            }
        }
    }

    fn bracketed(&mut self, opening: D, closings: &[D]) -> Parsed {
        self.replace(opening);
        closings.iter().try_for_each(|&closing| {
            self.nested(Self::expression)?;
            self.expect(closing, closing)
        })
    }
}
