//! Pass 3 (B.IV): checks types, kinds and reference levels, and breaks the actions of ZW2 into instructions.
//!
//! ZW2 is known to be well formed. The manual does not record the wording of this pass's errors.

use std::collections::BTreeSet;

use super::Bounds;
use super::instruction::{Action, Formula, Instruction, Operand, Stored};
use super::messages::{self, quoted};
use super::names::{Designations, Id, Identifiers, Kind, Name, Row, Scopes};
use super::syntax::{Binary, Delimiter as D, Place, Symbol, Token, Tokens, Type, Unary};
use crate::finding::{Finding, Findings};
use crate::lang::Spot;
use crate::settings::MAX_NESTING;

const NUMBERS: &[Type] = &[Type::Int, Type::Long];
const ALL_BUT_LABEL: &[Type] = &[Type::Bool, Type::Int, Type::Long, Type::Chain];
const LOOSEST_PRIORITY: u8 = 10;

/// A part of an expression, kept at the highest reference level that it has.
#[derive(Clone, Copy, Debug)]
struct Term {
    id: Id,
    /// `None` after an error: it then fits everywhere.
    ty: Option<Type>,
    is_array: bool,
    level: i8,
    /// The reference level of what the cell `id` holds.
    held: i8,
    spot: Spot,
}

impl Term {
    fn at_level(self, level: i8) -> Operand {
        Operand {
            id: self.id,
            vals: self.held - level,
        }
    }

    fn ty(self) -> Type {
        self.ty.unwrap_or(Type::Int)
    }

    fn described(self) -> String {
        let kind = match (self.is_array, self.level) {
            (true, 2) => "an array pointer",
            (true, _) => "an array",
            (false, 0) => "a value",
            (false, 1) => "a variable",
            (false, _) => "a pointer",
        };
        format!("{kind} of type {}", self.ty().name())
    }
}

/// An `Err` ends the pass.
type Step<T = Term> = Result<T, Box<Finding>>;

struct Decomposer<'a> {
    tokens: Tokens<'a>,
    designations: &'a Designations,
    identifiers: &'a mut Identifiers,
    bounds: &'a Bounds,
    findings: &'a mut Findings,
    scopes: Scopes,
    free_cells: BTreeSet<Id>,
    instructions: Vec<Instruction>,
}

pub(super) fn decompose(
    zw2: &[Token],
    designations: &Designations,
    identifiers: &mut Identifiers,
    bounds: &Bounds,
    findings: &mut Findings,
) -> Vec<Instruction> {
    let mut pass = Decomposer {
        tokens: Tokens::new(zw2),
        designations,
        identifiers,
        bounds,
        findings,
        scopes: Scopes::new(designations),
        free_cells: BTreeSet::new(),
        instructions: Vec::new(),
    };
    if let Err(abort) = pass.program() {
        pass.findings.push(*abort);
    }
    pass.instructions
}

impl Decomposer<'_> {
    /// The line is that of the token read last, as in the original; the spot is more exact.
    fn place(&self, spot: Spot) -> Place {
        Place {
            spot,
            line: self.tokens.peek().place.line,
        }
    }

    fn report(&mut self, spot: Spot, cause: String) {
        self.findings
            .push(messages::unworded(self.place(spot), cause));
    }

    /// Reports that `user` needs something other than `term`, unless `fits` or an error is known already.
    fn require(
        &mut self,
        term: Term,
        fits: bool,
        user: &str,
        needed: impl FnOnce() -> String,
    ) -> Term {
        if fits || term.ty.is_none() {
            return term;
        }
        self.report(
            term.spot,
            format!(
                "{user} needs {}, but this is {}",
                needed(),
                term.described()
            ),
        );
        Term { ty: None, ..term }
    }

    /// Requires a single value of one of `types`; any will do if there are none.
    fn value(&mut self, term: Term, types: &[Type], user: &str) -> Term {
        let fits = !term.is_array && (types.is_empty() || types.contains(&term.ty()));
        self.require(term, fits, user, || match types {
            [] => "a single value".to_owned(),
            _ => format!(
                "a value of type {}",
                types
                    .iter()
                    .map(|ty| ty.name())
                    .collect::<Vec<_>>()
                    .join(" or ")
            ),
        })
    }

    fn release(&mut self, term: Term) {
        if self.identifiers.is_auxiliary(term.id) {
            self.free_cells.insert(term.id);
        }
    }

    fn emit(&mut self, spot: Spot, action: Action) {
        self.instructions.push(Instruction {
            action,
            place: self.place(spot),
        });
    }

    /// Assigns `formula` to the lowest auxiliary cell that is free once `used` are.
    fn reduce(
        &mut self,
        spot: Spot,
        used: &[Term],
        ty: Option<Type>,
        stored: Stored,
        formula: Formula,
    ) -> Step {
        used.iter().for_each(|&term| self.release(term));
        let id = self
            .free_cells
            .pop_first()
            .unwrap_or_else(|| self.identifiers.push(Row::Auxiliary));
        if u64::from(id.0) > self.bounds.last_identifier_row {
            let cause = "the auxiliary cells outgrow the identifier list, parameter 2";
            let abort = messages::abort(self.place(spot), messages::IDENTIFIERS_FULL_3, cause);
            return Err(abort.with_help(messages::RAISE_LIST_SIZE).into());
        }
        self.emit(
            spot,
            Action::Assign {
                to: Operand::plain(id),
                stored,
                formula,
            },
        );
        Ok(Term {
            id,
            ty,
            is_array: stored == Stored::Array,
            level: stored.level(),
            held: stored.level(),
            spot,
        })
    }

    fn reduce_to_value(
        &mut self,
        spot: Spot,
        used: &[Term],
        ty: Option<Type>,
        formula: Formula,
    ) -> Step {
        self.reduce(
            spot,
            used,
            ty,
            Stored::Value(ty.unwrap_or(Type::Int)),
            formula,
        )
    }

    fn program(&mut self) -> Step<()> {
        loop {
            match self.tokens.delimiter() {
                Some(D::Begin) => self.scopes.enter(self.identifiers),
                Some(D::End) if !self.scopes.leave() => return Ok(()),
                Some(D::End | D::Semicolon) => {}
                Some(word @ (D::Goto | D::Labdef | D::Inp | D::Out)) => self.statement(word)?,
                _ => self.assignment()?,
            }
            self.tokens.advance();
        }
    }

    fn statement(&mut self, word: D) -> Step<()> {
        self.tokens.advance();
        let term = self.expression(LOOSEST_PRIORITY)?;
        let action = match word {
            D::Goto => Action::Goto(self.value(term, &[Type::Label], "`goto`").at_level(0)),
            D::Out => Action::Out(
                term.ty(),
                self.value(term, ALL_BUT_LABEL, "`out`").at_level(0),
            ),
            D::Inp => {
                let term = self.variable(term, "`inp`");
                Action::Inp(
                    term.ty(),
                    self.value(term, ALL_BUT_LABEL, "`inp`").at_level(0),
                )
            }
            _ => Action::Labdef(term.id),
        };
        self.release(term);
        self.emit(term.spot, action);
        Ok(())
    }

    fn variable(&mut self, term: Term, user: &str) -> Term {
        self.require(term, !term.is_array && term.level > 0, user, || {
            "a variable, or a pointer to one".to_owned()
        })
    }

    fn assignment(&mut self) -> Step<()> {
        let left = self.primary()?;
        let sets_pointer = self.tokens.delimiter() == Some(D::AssignPointer);
        let spot = self.tokens.advance().place.spot;
        let right = self.expression(LOOSEST_PRIORITY)?;
        let (to, stored) = if sets_pointer {
            let needed = || "a pointer (a value is assigned with `.=`)".to_owned();
            let left = self.require(left, left.level == 2, "the left side of `:=`", needed);
            let fits = right.level > 0 && right.is_array == left.is_array && right.ty == left.ty;
            self.require(right, fits || left.ty.is_none(), "this pointer", || {
                Term { level: 1, ..left }.described()
            });
            (
                Operand::plain(left.id),
                if left.is_array {
                    Stored::Array
                } else {
                    Stored::Variable
                },
            )
        } else {
            let left = self.variable(left, "the left side of `.=`");
            self.value(right, left.ty.as_slice(), "this assignment");
            (left.at_level(0), Stored::Value(left.ty()))
        };
        self.release(left);
        self.release(right);
        self.emit(
            spot,
            Action::Assign {
                to,
                stored,
                formula: Formula::Copy(right.at_level(stored.level())),
            },
        );
        Ok(())
    }

    fn upcoming_operator(&self) -> Option<Binary> {
        if let Some(D::Binary(operator)) = self.tokens.delimiter() {
            Some(operator)
        } else {
            None
        }
    }

    /// With the operators up to the priority `loosest`.
    fn expression(&mut self, loosest: u8) -> Step {
        let mut left = self.primary()?;
        // A chain of relations so far; `left` is then its last operand.
        let mut chain: Option<Term> = None;
        while let Some(operator) = self
            .upcoming_operator()
            .filter(|operator| operator.priority() <= loosest)
        {
            let spot = self.tokens.advance().place.spot;
            let right = self.expression(operator.priority() - 1)?;
            let goes_on =
                operator.is_relation() && self.upcoming_operator().is_some_and(Binary::is_relation);
            let mut result = self.binary(operator, spot, left, right, goes_on)?;
            if let Some(earlier) = chain.take() {
                result = self.binary(Binary::And, spot, earlier, result, false)?;
            }
            (left, chain) = if goes_on {
                (right, Some(result))
            } else {
                (result, None)
            };
        }
        Ok(left)
    }

    fn binary(
        &mut self,
        operator: Binary,
        spot: Spot,
        left: Term,
        right: Term,
        keeps_right: bool,
    ) -> Step {
        let user = &format!("`{}`", operator.name());
        let types = match operator {
            Binary::Lwb | Binary::Upb => &[Type::Int],
            Binary::Concatenate => &[Type::Chain],
            _ if operator.priority() >= Binary::And.priority() => &[Type::Bool],
            _ => NUMBERS,
        };
        let left = self.value(left, types, user);
        let ty = match operator {
            Binary::Lwb | Binary::Upb => {
                self.require(right, right.is_array, user, || {
                    "an array on its right".to_owned()
                });
                Some(Type::Int)
            }
            Binary::Scale => {
                self.value(right, &[Type::Int], user);
                left.ty
            }
            _ => {
                let right = self.value(
                    right,
                    left.ty.as_ref().map_or(types, std::slice::from_ref),
                    user,
                );
                if operator.is_relation() {
                    Some(Type::Bool)
                } else {
                    right.ty.and(left.ty.or(right.ty))
                }
            }
        };
        let save =
            keeps_right && right.ty == Some(Type::Long) && self.identifiers.is_auxiliary(right.id);
        let formula = Formula::Binary {
            operator,
            ty: left.ty(),
            left: left.at_level(0),
            right: right.at_level(0),
            save,
        };
        self.reduce_to_value(
            spot,
            &[left, right][..if keeps_right { 1 } else { 2 }],
            ty,
            formula,
        )
    }

    fn primary(&mut self) -> Step {
        let mut operators = Vec::new();
        while let Some(D::Unary(operator)) = self.tokens.delimiter() {
            let spot = self.tokens.advance().place.spot;
            operators.push((operator, spot));
            if operators.len() as u64 > self.bounds.nesting {
                let cause = format!(
                    "more than {} unary operators stand in a row",
                    self.bounds.nesting
                );
                let abort = messages::abort(self.place(spot), messages::STACK_FULL_3, cause);
                return Err(MAX_NESTING.blame(abort).into());
            }
        }
        let Token {
            symbol,
            place: Place { spot, .. },
        } = self.tokens.advance();
        let term = match symbol {
            Symbol::Name(name) => self.designator(name, spot)?,
            Symbol::Delimiter(D::If) => self.choice(spot)?,
            Symbol::Delimiter(_) => self.enclosed()?,
        };
        operators
            .into_iter()
            .rev()
            .try_fold(term, |term, (operator, spot)| {
                self.unary(operator, spot, term)
            })
    }

    fn unary(&mut self, operator: Unary, spot: Spot, term: Term) -> Step {
        let types = if operator == Unary::Not {
            &[Type::Bool]
        } else {
            NUMBERS
        };
        let term = self.value(term, types, &format!("`{}`", operator.name()));
        let ty = if operator == Unary::Dig {
            Some(Type::Int)
        } else {
            term.ty
        };
        self.reduce_to_value(
            spot,
            &[term],
            ty,
            Formula::Unary(operator, term.ty(), term.at_level(0)),
        )
    }

    /// An expression and the delimiter that ends it.
    fn enclosed(&mut self) -> Step {
        let term = self.expression(LOOSEST_PRIORITY)?;
        self.tokens.advance();
        Ok(term)
    }

    fn choice(&mut self, spot: Spot) -> Step {
        let condition = self.enclosed()?;
        let condition = self.value(condition, &[Type::Bool], "`if`");
        let then_start = self.instructions.len();
        let then = self.enclosed()?;
        let starts = [then_start, self.instructions.len()];
        let otherwise = self.expression(LOOSEST_PRIORITY)?;
        let fits =
            then.ty.is_none() || (otherwise.ty == then.ty && otherwise.is_array == then.is_array);
        let like_then = || {
            Term {
                level: then.is_array.into(),
                ..then
            }
            .described()
                + ", as after `then`"
        };
        let otherwise = self.require(otherwise, fits, "`else`", like_then);
        let level = then.level.min(otherwise.level);
        let stored = match level {
            0 => Stored::Value(then.ty()),
            1 if then.is_array => Stored::Array,
            1 => Stored::Variable,
            _ => Stored::Pointer,
        };
        let branches = [then.at_level(level), otherwise.at_level(level)];
        let formula = Formula::Choice {
            condition: condition.at_level(0),
            branches,
            starts,
        };
        let result = self.reduce(
            spot,
            &[condition, then, otherwise],
            then.ty.and(otherwise.ty),
            stored,
            formula,
        )?;
        self.tokens.advance();
        Ok(Term {
            is_array: then.is_array,
            ..result
        })
    }

    fn designator(&mut self, name: Name, spot: Spot) -> Step {
        let id = self.scopes.find(name);
        let entity = self.identifiers.entity(id).copied();
        if entity.is_none() {
            let designation = &self.designations[name];
            let fault = if designation.constant.is_some() {
                "is defined nowhere"
            } else {
                "is not declared here"
            };
            let cause = format!("{} {fault}", quoted(&designation.text));
            self.findings
                .push(messages::unworded(self.tokens.previous, cause));
        }
        let kind = entity.map_or(Kind::Variable, |entity| entity.kind);
        let level: i8 = match kind {
            Kind::Constant => 0,
            Kind::Variable | Kind::Array { .. } => 1,
            Kind::VariablePointer | Kind::ArrayPointer => 2,
        };
        let is_array = matches!(kind, Kind::Array { .. } | Kind::ArrayPointer);
        let term = Term {
            id,
            ty: entity.map(|entity| entity.ty),
            is_array,
            level,
            held: (level - 1).max(0),
            spot,
        };
        if self.tokens.skip(D::OpenIndex) {
            self.element(term, kind)
        } else {
            Ok(term)
        }
    }

    fn element(&mut self, array: Term, kind: Kind) -> Step {
        let array = self.require(array, array.is_array, "a subscript", || {
            "an array before it".to_owned()
        });
        let mut terms = Vec::new();
        while terms.is_empty() || self.tokens.skip(D::Comma) {
            let subscript = self.expression(LOOSEST_PRIORITY)?;
            terms.push(self.value(subscript, &[Type::Int], "a subscript"));
        }
        let given = terms.len() as u32;
        match kind {
            Kind::Array { dimensions } if dimensions != given => {
                self.report(
                    array.spot,
                    format!(
                        "the number of subscripts is {given}, but the array takes {dimensions}"
                    ),
                );
            }
            Kind::ArrayPointer => self.emit(array.spot, Action::Dim(given, array.at_level(0))),
            _ => {}
        }
        let subscripts = terms.iter().map(|term| term.at_level(0)).collect();
        let formula = Formula::Element {
            array: array.at_level(0),
            subscripts,
        };
        let element = self.reduce(array.spot, &terms, array.ty, Stored::Variable, formula)?;
        self.tokens.advance();
        Ok(element)
    }
}
