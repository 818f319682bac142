//! The units of a TAS program.

use crate::lang::Spot;
use crate::machine::tr440::opcode::Field;
use crate::machine::tr440::{Tag, Word};

/// The kinds of address zone (PS440 manual, I.2.4).
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Area {
    /// V: variables with 16-bit addresses.
    Variables,
    /// K: write-protected constants with 16-bit addresses.
    Constants,
    /// B: write-protected instructions.
    Code,
    /// D: variables with 22-bit addresses.
    Data,
}

#[derive(Clone, Debug)]
pub(super) struct Name {
    pub text: String,
    /// Written with a point: known in all segments.
    pub global: bool,
    pub spot: Spot,
}

#[derive(Clone, Debug)]
pub(super) enum Term {
    Number(i64),
    Name(Name),
    /// The unit's own address, as in `2R`.
    Here,
    /// The address of these units, which go to a pool.
    Literal(Vec<Unit>),
}

/// Terms, each with whether it is subtracted.
pub(super) type Sum = Vec<(bool, Term)>;

#[derive(Clone, Debug)]
pub(super) enum Value {
    Words(Vec<Word>),
    /// Three octads to a halfword.
    Halves(Vec<u32>, Tag),
    /// A halfword that the linker works out.
    Address(Sum, Tag),
    /// `fixed` has the code and specifications; each operand comes with its shift.
    Instruction {
        fixed: u32,
        operands: Vec<(Field, u32, Sum)>,
    },
    /// Halfwords without content.
    Space(u32),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Alignment {
    Any,
    Even,
    Odd,
    /// A page has 1,024 words.
    Page,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Setup {
    Start,
    Alarm,
    IndexBase,
    ReturnCell,
}

#[derive(Clone, Debug)]
pub(super) enum Statement {
    /// Only labels: they go to the next unit.
    Empty,
    Store {
        value: Value,
        area: Area,
        alignment: Alignment,
    },
    Segment,
    End,
    Setup(Setup, Sum),
    Fill(Word),
    External {
        module: String,
        names: Vec<Name>,
        optional: bool,
    },
    Entries(Vec<Name>),
    Index {
        first: Option<u32>,
        names: Vec<Name>,
    },
    Equate(Sum),
    Zone {
        area: Area,
        protected: bool,
    },
    Redirect {
        zone: Name,
        areas: Vec<Area>,
    },
    EndRedirect(Vec<Area>),
}

#[derive(Clone, Debug)]
pub(super) struct Unit {
    pub labels: Vec<Name>,
    pub statement: Statement,
    pub spot: Spot,
}
