//! The units of a program (rule 1). Comments leave none.

use crate::lang::Spot;
use crate::machine::er56::{Address, Float, Index};

/// In small letters.
#[derive(Clone, Debug)]
pub(super) struct Name {
    pub text: String,
    pub spot: Spot,
}

#[derive(Clone, Debug)]
pub(super) enum Term {
    Explicit(Address),
    Name(Name),
}

#[derive(Clone, Debug)]
pub(super) struct Summand {
    pub is_negative: bool,
    pub term: Term,
}

/// Rule 8.
#[derive(Clone, Debug)]
pub(super) struct SymbolicAddress {
    pub base: Term,
    pub summand: Option<Summand>,
}

impl SymbolicAddress {
    pub fn names(&self) -> impl Iterator<Item = &Name> {
        let terms = [
            Some(&self.base),
            self.summand.as_ref().map(|summand| &summand.term),
        ];
        terms.into_iter().filter_map(|term| {
            if let Some(Term::Name(name)) = term {
                Some(name)
            } else {
                None
            }
        })
    }
}

#[derive(Clone, Debug)]
pub(super) struct Instruction {
    pub address: SymbolicAddress,
    /// 0 if it is left out.
    pub index: Index,
    pub code: u8,
}

#[derive(Clone, Debug)]
pub(super) enum Unit {
    Instruction(Instruction),
    Number {
        value: Float,
        is_marked: bool,
    },
    Text(String),
    Definition {
        names: Vec<Name>,
        address: SymbolicAddress,
        index: Index,
    },
    ReferencePoint(Name),
}
