//! Declarations (A.3). They leave nothing in ZW2.

use super::{Failure, Parsed, Parser};
use crate::lang::pal::messages::{self, quoted};
use crate::lang::pal::names::{Entity, Id, Kind, Row, Scopes};
use crate::lang::pal::syntax::{Binary, Delimiter as D, Symbol, Type};

impl Parser<'_> {
    fn wrong_declaration(&mut self, expected: &str) -> Failure {
        self.report(
            messages::WRONG_DECLARATION,
            format!("the declaration needs {expected} here"),
        )
    }

    pub(super) fn declaration(&mut self, block: usize) -> Parsed {
        let mut names = Vec::new();
        while names.is_empty() || self.tokens.delimiter() == Some(D::Comma) {
            self.tokens.advance();
            let name = self
                .identifier()
                .ok_or_else(|| self.wrong_declaration("an identifier"))?;
            names.push((name, self.tokens.advance().place));
        }
        if !self.tokens.skip(D::Binary(Binary::Equal)) {
            return Err(self.wrong_declaration("`,` or `=`"));
        }
        let (kind, ty, identity) = match self.tokens.peek().symbol {
            // Kind and type follow when the identity is resolved.
            Symbol::Name(name) => (Kind::Constant, Type::Int, Some(self.designation(name)?)),
            Symbol::Delimiter(D::Loc) => {
                self.tokens.advance();
                let kind = self.kind()?;
                let Some(D::Type(ty)) = self.tokens.delimiter() else {
                    return Err(self.wrong_declaration("a type"));
                };
                self.tokens.advance();
                (kind, ty, None)
            }
            Symbol::Delimiter(_) => {
                return Err(self.wrong_declaration("`loc`, an identifier or an unsigned constant"));
            }
        };
        for (name, place) in names {
            if self.declared.insert((block, name)) {
                let id = self.enter(
                    block,
                    Entity {
                        name,
                        ty,
                        kind,
                        same_as: None,
                        place: Some(place),
                    },
                );
                self.identities.extend(identity.map(|meant| (id.0, meant)));
            } else {
                let cause = format!(
                    "{} is declared twice in one block",
                    quoted(&self.designations[name].text)
                );
                self.findings
                    .push(messages::error(place, messages::DECLARED_TWICE, cause));
            }
        }
        match self.tokens.delimiter() {
            Some(D::Semicolon | D::End | D::Begin | D::Bop | D::Eop) => Ok(()),
            _ => Err(self.wrong_declaration("`;` or `end`")),
        }
    }

    /// What stands between `loc` and the type.
    fn kind(&mut self) -> Parsed<Kind> {
        if self.tokens.skip(D::Ref) {
            return Ok(if self.tokens.skip(D::Dim) {
                Kind::ArrayPointer
            } else {
                Kind::VariablePointer
            });
        }
        let Symbol::Name(name) = self.tokens.peek().symbol else {
            return Ok(Kind::Variable);
        };
        let number =
            Some(&self.designations[name]).filter(|number| number.constant == Some(Type::Int));
        let dimensions = number
            .and_then(|number| number.text.parse().ok())
            .filter(|&dimensions| dimensions > 0);
        let dimensions = dimensions
            .ok_or_else(|| self.wrong_declaration("a type, or a number of dimensions above 0"))?;
        self.tokens.advance();
        Ok(Kind::Array { dimensions })
    }

    /// The right side of an identity means what it means just outside the block.
    pub(super) fn resolve_identities(&mut self) {
        let mut scopes = Scopes::new(self.designations);
        let mut unresolved = vec![false; self.identifiers.rows.len()];
        for row in 0..self.identifiers.rows.len() {
            match self.identifiers.rows[row] {
                Row::Begin { .. } => {
                    for id in scopes.upcoming(&self.identifiers).to_vec() {
                        let Some(&meant) = self.identities.get(&id.0) else {
                            continue;
                        };
                        let found =
                            Some(scopes.find(meant)).filter(|found| !unresolved[found.0 as usize]);
                        unresolved[id.0 as usize] =
                            !self.identify(id, found.unwrap_or(Id::UNKNOWN));
                    }
                    scopes.enter(&self.identifiers);
                }
                Row::End { .. } => drop(scopes.leave()),
                Row::Entity(Entity {
                    place: Some(place), ..
                }) if unresolved[row] => {
                    let meant = &self.designations[self.identities[&(row as u32)]];
                    let cause = match meant.constant {
                        Some(_) => format!("the label {} is not defined", quoted(&meant.text)),
                        None => format!(
                            "{} stands for nothing outside this block",
                            quoted(&meant.text)
                        ),
                    };
                    self.findings.push(messages::error(
                        place,
                        messages::IMPOSSIBLE_DECLARATION,
                        cause,
                    ));
                }
                _ => {}
            }
        }
    }

    /// Makes `id` a second name for `meant`, if that is an entity.
    fn identify(&mut self, id: Id, meant: Id) -> bool {
        let meant = self.identifiers.resolved(meant);
        let Some(&Entity { ty, kind, .. }) = self.identifiers.entity(meant) else {
            return false;
        };
        if let Row::Entity(entity) = &mut self.identifiers.rows[id.0 as usize] {
            *entity = Entity {
                ty,
                kind,
                same_as: Some(meant),
                ..*entity
            };
        }
        true
    }
}
