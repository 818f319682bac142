//! What the interpreter executes.
//!
//! There are three banks of cells: words, values (long and chain) and pointers. Each has a cell for every row
//! of the identifier list, and scratch cells behind those. An op knows which bank it means.

use super::int::Word;
use crate::lang::pal::syntax::{Binary, Type, Unary};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Cell(pub u32);

impl<T> std::ops::Index<Cell> for [T] {
    type Output = T;

    #[inline(always)]
    fn index(&self, cell: Cell) -> &T {
        &self[cell.0 as usize]
    }
}

impl<T> std::ops::IndexMut<Cell> for [T] {
    #[inline(always)]
    fn index_mut(&mut self, cell: Cell) -> &mut T {
        &mut self[cell.0 as usize]
    }
}

/// An array, by its place among the arrays.
pub(super) type ArrayNumber = u32;

/// The place of an op. While lowering, it is the number of a mark.
pub(super) type Target = u32;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Pointer {
    Undefined,
    Variable(Cell),
    /// The offset is corrected whenever the elements move.
    Element {
        array: ArrayNumber,
        offset: u32,
    },
    Array(ArrayNumber),
    Hyper(Cell),
}

/// A cell among the values.
#[derive(Clone, Copy, Debug)]
pub(super) struct Source {
    pub cell: Cell,
    /// Nothing reads it afterwards, so the op empties it.
    pub is_spent: bool,
}

/// The ops on words. The inner loop runs them as long as all goes well.
#[derive(Clone, Copy, Debug)]
pub(super) enum Op {
    Copy {
        to: Cell,
        from: Cell,
    },
    Add {
        to: Cell,
        left: Cell,
        right: Cell,
    },
    Subtract {
        to: Cell,
        left: Cell,
        right: Cell,
    },
    Multiply {
        to: Cell,
        left: Cell,
        right: Cell,
    },
    Div {
        to: Cell,
        left: Cell,
        right: Cell,
    },
    Mod {
        to: Cell,
        left: Cell,
        right: Cell,
    },
    Binary {
        operator: Binary,
        to: Cell,
        left: Cell,
        right: Cell,
    },
    Unary {
        operator: Unary,
        to: Cell,
        from: Cell,
    },
    JumpIfLess {
        left: Cell,
        right: Cell,
        target: Target,
    },
    JumpIfNotGreater {
        left: Cell,
        right: Cell,
        target: Target,
    },
    JumpIfEqual {
        left: Cell,
        right: Cell,
        target: Target,
    },
    JumpIfUnequal {
        left: Cell,
        right: Cell,
        target: Target,
    },
    Jump {
        target: Target,
    },
    JumpVia {
        label: Cell,
    },
    /// `counter .= counter + step` and the conditional jump behind it, which stays in its place for jumps that land
    /// on it. The jump is taken if `counter - limit` lies in `from..=from + span`.
    Count {
        counter: Cell,
        step: Cell,
        limit: Cell,
        target: Target,
        from: Word,
        span: u32,
    },
    /// These three are for named arrays of one dimension.
    Get {
        to: Cell,
        array: ArrayNumber,
        subscript: Cell,
    },
    Put {
        array: ArrayNumber,
        subscript: Cell,
        from: Cell,
    },
    Locate {
        to: Cell,
        array: ArrayNumber,
        subscript: Cell,
    },
    Load {
        to: Cell,
        pointer: Cell,
    },
    Store {
        pointer: Cell,
        from: Cell,
    },
    /// The place of a [`WideOp`].
    Wide(u32),
    Stop,
}

#[derive(Clone, Debug)]
pub(super) enum WideOp {
    Point {
        to: Cell,
        at: Pointer,
    },
    CopyPointer {
        to: Cell,
        from: Cell,
        must_be_defined: bool,
    },
    Follow {
        to: Cell,
        hyper: Cell,
    },
    /// `array` is a pointer cell here and below.
    Locate {
        to: Cell,
        array: Cell,
        subscripts: Box<[Cell]>,
    },
    CheckDimensions {
        array: Cell,
        given: u32,
    },
    Bound {
        operator: Binary,
        to: Cell,
        dimension: Cell,
        array: Cell,
    },
    Copy {
        to: Cell,
        from: Source,
        must_be_defined: bool,
    },
    Load {
        to: Cell,
        pointer: Cell,
    },
    Store {
        pointer: Cell,
        from: Source,
    },
    Unary {
        operator: Unary,
        to: Cell,
        from: Source,
    },
    Scale {
        to: Cell,
        left: Source,
        exponent: Cell,
    },
    Compare {
        relation: Binary,
        to: Cell,
        left: Source,
        right: Source,
    },
    /// Arithmetic on long, and `&`.
    Binary {
        operator: Binary,
        to: Cell,
        left: Source,
        right: Source,
    },
    Inp {
        ty: Type,
        to: Cell,
    },
    Out {
        ty: Type,
        from: Source,
    },
    Trace,
}

impl Op {
    pub fn binary(operator: Binary, to: Cell, left: Cell, right: Cell) -> Self {
        match operator {
            Binary::Plus => Self::Add { to, left, right },
            Binary::Minus => Self::Subtract { to, left, right },
            Binary::Times => Self::Multiply { to, left, right },
            Binary::Div => Self::Div { to, left, right },
            Binary::Mod => Self::Mod { to, left, right },
            _ => Self::Binary {
                operator,
                to,
                left,
                right,
            },
        }
    }

    pub fn jump_if(relation: Binary, left: Cell, right: Cell, target: Target) -> Self {
        match relation {
            Binary::Less => Self::JumpIfLess {
                left,
                right,
                target,
            },
            Binary::Greater => Self::JumpIfLess {
                left: right,
                right: left,
                target,
            },
            Binary::NotGreater => Self::JumpIfNotGreater {
                left,
                right,
                target,
            },
            Binary::NotLess => Self::JumpIfNotGreater {
                left: right,
                right: left,
                target,
            },
            Binary::Equal => Self::JumpIfEqual {
                left,
                right,
                target,
            },
            _ => Self::JumpIfUnequal {
                left,
                right,
                target,
            },
        }
    }

    /// For a conditional jump: one to `target` in the opposite case.
    pub fn opposite(self, target: Target) -> Option<Self> {
        Some(match self {
            Self::JumpIfLess { left, right, .. } => {
                Self::jump_if(Binary::NotLess, left, right, target)
            }
            Self::JumpIfNotGreater { left, right, .. } => {
                Self::jump_if(Binary::Greater, left, right, target)
            }
            Self::JumpIfEqual { left, right, .. } => Self::JumpIfUnequal {
                left,
                right,
                target,
            },
            Self::JumpIfUnequal { left, right, .. } => Self::JumpIfEqual {
                left,
                right,
                target,
            },
            _ => return None,
        })
    }

    pub fn target(&mut self) -> Option<&mut Target> {
        match self {
            Self::JumpIfLess { target, .. }
            | Self::JumpIfNotGreater { target, .. }
            | Self::JumpIfEqual { target, .. }
            | Self::JumpIfUnequal { target, .. }
            | Self::Jump { target } => Some(target),
            _ => None,
        }
    }

    /// The word cell that it sets.
    pub fn result(&mut self) -> Option<&mut Cell> {
        match self {
            Self::Copy { to, .. }
            | Self::Add { to, .. }
            | Self::Subtract { to, .. }
            | Self::Multiply { to, .. }
            | Self::Div { to, .. }
            | Self::Mod { to, .. }
            | Self::Binary { to, .. }
            | Self::Unary { to, .. }
            | Self::Get { to, .. }
            | Self::Load { to, .. } => Some(to),
            _ => None,
        }
    }
}

pub(super) fn fits_word(ty: Type) -> bool {
    !matches!(ty, Type::Long | Type::Chain)
}

#[derive(Debug, Default)]
pub(super) struct Code {
    pub ops: Vec<Op>,
    pub wide_ops: Vec<WideOp>,
    /// For each op, the instruction of ZW3 that it comes from.
    pub origins: Vec<u32>,
    /// The place of each mark. A label's mark is its row in the identifier list.
    pub marks: Vec<Target>,
    /// For each row of the identifier list that is an array, its number.
    pub array_numbers: Vec<ArrayNumber>,
    pub cell_count: u32,
}
