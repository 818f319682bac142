//! The list of designations, BZLI (B.II), and the identifier list, IDLI (B.III).

use std::collections::HashMap;
use std::rc::Rc;

use super::signs::S;
use super::syntax::{Place, Type};

/// The first ten cells of BZLI held the communication list (B.I.1).
const FIRST_CELL: u64 = 10;
const SIGNS_PER_CELL: u64 = 4;

/// An entry of BZLI.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Name(u32);

impl Name {
    pub const HERE: Self = Self(2);
}

#[derive(Debug)]
pub(super) struct Designation {
    /// Numbers have lost their leading zeros and inner points, and strings their quotes.
    pub text: Rc<str>,
    /// `None` for an identifier.
    pub constant: Option<Type>,
    pub address: u64,
}

impl Designation {
    /// As the protocol shows it.
    pub fn shown(&self) -> String {
        if self.constant == Some(Type::Chain) {
            format!("{S}{}{S}", self.text)
        } else {
            self.text.to_string()
        }
    }

    /// Its entry in ZW1 and ZW2: the address, with the sort in the last four bits.
    pub fn code(&self) -> u64 {
        self.address << 4 | self.constant.map_or(1, |constant| constant as u64 + 2)
    }
}

#[derive(Debug)]
pub(super) struct Designations {
    entries: Vec<Designation>,
    known: HashMap<(Rc<str>, Option<Type>), Name>,
    /// The cell behind the last entry, which links back to it.
    pub last_cell: u64,
}

impl Designations {
    pub fn new() -> Self {
        let mut list = Self {
            entries: Vec::new(),
            known: HashMap::new(),
            last_cell: FIRST_CELL,
        };
        for (text, constant) in [
            ("true", Type::Bool),
            ("false", Type::Bool),
            ("here", Type::Label),
        ] {
            list.enter(text, Some(constant));
        }
        list
    }

    pub fn cells_for(text: &str) -> u64 {
        2 + (text.chars().count() as u64).div_ceil(SIGNS_PER_CELL)
    }

    pub fn enter(&mut self, text: &str, constant: Option<Type>) -> Name {
        let text = Rc::<str>::from(text);
        *self
            .known
            .entry((text.clone(), constant))
            .or_insert_with(|| {
                let address = self.last_cell;
                self.last_cell += Self::cells_for(&text);
                self.entries.push(Designation {
                    text,
                    constant,
                    address,
                });
                Name(self.entries.len() as u32 - 1)
            })
    }

    pub fn iter(&self) -> impl Iterator<Item = (Name, &Designation)> {
        (0..).map(Name).zip(&self.entries)
    }
}

impl std::ops::Index<Name> for Designations {
    type Output = Designation;

    fn index(&self, name: Name) -> &Designation {
        &self.entries[name.0 as usize]
    }
}

/// An internal identifier: a row of IDLI.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Id(pub u32);

impl Id {
    /// Stands in for whatever is not declared.
    pub const UNKNOWN: Self = Self(0);
    pub const FALSE: Self = Self(3);
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Constant,
    Variable,
    Array { dimensions: u32 },
    VariablePointer,
    ArrayPointer,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Entity {
    pub name: Name,
    pub ty: Type,
    pub kind: Kind,
    /// For an identity declaration, the entity that is meant in the end.
    pub same_as: Option<Id>,
    pub place: Option<Place>,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Row {
    Unknown,
    Begin { end: Id, line: u64 },
    End { begin: Id, line: u64 },
    Entity(Entity),
    Auxiliary,
}

#[derive(Debug, Default)]
pub(super) struct Identifiers {
    pub rows: Vec<Row>,
    /// What each block declares, in the order of the `begin`s. The first, from `bop`, has constants and labels.
    pub blocks: Vec<Vec<Id>>,
    pub first_auxiliary: u32,
}

impl Identifiers {
    pub fn push(&mut self, row: Row) -> Id {
        self.rows.push(row);
        Id(self.rows.len() as u32 - 1)
    }

    pub fn entity(&self, id: Id) -> Option<&Entity> {
        if let Some(Row::Entity(entity)) = self.rows.get(id.0 as usize) {
            Some(entity)
        } else {
            None
        }
    }

    pub fn resolved(&self, id: Id) -> Id {
        self.entity(id)
            .and_then(|entity| entity.same_as)
            .unwrap_or(id)
    }

    pub fn is_auxiliary(&self, id: Id) -> bool {
        id.0 >= self.first_auxiliary
    }

    /// The entities that have storage of their own.
    pub fn originals(&self) -> impl Iterator<Item = (Id, &Entity)> {
        let entities =
            (0..self.first_auxiliary).filter_map(|row| Some((Id(row), self.entity(Id(row))?)));
        entities.filter(|(_, entity)| entity.same_as.is_none())
    }
}

/// What each name means at one point of a walk through the blocks.
pub(super) struct Scopes {
    visible: Vec<Id>,
    hidden: Vec<Vec<(Name, Id)>>,
    next_block: usize,
}

impl Scopes {
    pub fn new(designations: &Designations) -> Self {
        Self {
            visible: vec![Id::UNKNOWN; designations.entries.len()],
            hidden: Vec::new(),
            next_block: 0,
        }
    }

    pub fn find(&self, name: Name) -> Id {
        self.visible[name.0 as usize]
    }

    /// The declarations of the block that [`Self::enter`] will open.
    pub fn upcoming<'a>(&self, identifiers: &'a Identifiers) -> &'a [Id] {
        identifiers
            .blocks
            .get(self.next_block)
            .map_or(&[], Vec::as_slice)
    }

    pub fn enter(&mut self, identifiers: &Identifiers) {
        let declared = self
            .upcoming(identifiers)
            .iter()
            .filter_map(|&id| Some((identifiers.entity(id)?.name, id)));
        let hidden = declared.map(|(name, id)| {
            (
                name,
                std::mem::replace(&mut self.visible[name.0 as usize], id),
            )
        });
        let hidden = hidden.collect();
        self.hidden.push(hidden);
        self.next_block += 1;
    }

    /// Says whether a block is still open.
    pub fn leave(&mut self) -> bool {
        for (name, id) in self.hidden.pop().into_iter().flatten().rev() {
            self.visible[name.0 as usize] = id;
        }
        !self.hidden.is_empty()
    }
}
