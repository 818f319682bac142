//! The name store, and the arithmetic of symbolic addresses (rules 8 to 13).

use std::collections::HashMap;

use super::syntax::{SymbolicAddress, Term};
use crate::machine::er56::{Address, Index};

#[derive(Clone, Copy, Debug)]
pub(super) struct Meaning {
    pub address: Address,
    pub index: Index,
}

impl Meaning {
    pub fn kind(self) -> String {
        match self.index {
            Index::RELATIVE => "relative".to_owned(),
            Index(register) => format!("indexed by J{register}"),
        }
    }

    /// With the index digit that is written after the address.
    pub fn indexed(self, written: Index) -> Result<Self, String> {
        match (self.index, written) {
            (index, Index::ABSOLUTE) | (Index::ABSOLUTE, index) => Ok(Self { index, ..self }),
            _ => Err(format!(
                "the address is already {}, so it takes no index {}",
                self.kind(),
                written.0
            )),
        }
    }
}

#[derive(Clone, Debug)]
pub(super) struct Entry<Site> {
    pub name: String,
    pub first_seen: Site,
    pub is_defined: bool,
    pub is_reference_point: bool,
    /// `None` while it is not defined, or defined by a name that has no meaning yet.
    pub meaning: Option<Meaning>,
}

/// Names in the order of their first occurrence.
pub(super) struct Names<Site> {
    pub entries: Vec<Entry<Site>>,
    numbers: HashMap<String, usize>,
    /// In use by names and summands.
    pub cells: u64,
}

impl<Site> Names<Site> {
    pub fn new() -> Self {
        Self {
            entries: Vec::new(),
            numbers: HashMap::new(),
            cells: 0,
        }
    }

    /// A new name takes a cell for each three characters and one for its meaning. *Conjecture.*
    pub fn enter(&mut self, name: &str, site: Site) -> usize {
        self.number(name).unwrap_or_else(|| {
            self.cells += name.chars().count().div_ceil(3) as u64 + 1;
            self.numbers.insert(name.into(), self.entries.len());
            let name = name.to_owned();
            self.entries.push(Entry {
                name,
                first_seen: site,
                is_defined: false,
                is_reference_point: false,
                meaning: None,
            });
            self.entries.len() - 1
        })
    }

    pub fn number(&self, name: &str) -> Option<usize> {
        self.numbers.get(name).copied()
    }

    fn term(&self, term: &Term) -> Option<Meaning> {
        match term {
            Term::Explicit(address) => Some(Meaning {
                address: *address,
                index: Index::ABSOLUTE,
            }),
            Term::Name(name) => self.entries[self.number(&name.text)?].meaning,
        }
    }

    /// `None` if a name has no meaning; an error if the sum would need two index digits or a negative one.
    pub fn evaluate(&self, address: &SymbolicAddress) -> Option<Result<Meaning, String>> {
        let base = self.term(&address.base)?;
        let Some(summand) = &address.summand else {
            return Some(Ok(base));
        };
        let other = self.term(&summand.term)?;
        let index = match (base.index, summand.is_negative, other.index) {
            (index, _, Index::ABSOLUTE) | (Index::ABSOLUTE, false, index) => index,
            (left, true, right) if left == right => Index::ABSOLUTE,
            _ => {
                return Some(Err(format!(
                    "the summand is {}, and no index digit fits the result",
                    other.kind()
                )));
            }
        };
        let address = if summand.is_negative {
            base.address - other.address
        } else {
            base.address + other.address
        };
        Some(Ok(Meaning { address, index }))
    }
}
