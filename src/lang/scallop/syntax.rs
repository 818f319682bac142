//! A checked module, with every name resolved.

use crate::lang::Spot;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct VariableId(pub usize);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct ProcedureId(pub usize);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct StringId(pub usize);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Label(pub usize);

/// A 'PROGRAM', or a 'PROCEDURE' that stands alone.
#[derive(Debug, Default)]
pub(super) struct Module {
    pub is_program: bool,
    /// In the order of the store.
    pub variables: Vec<Variable>,
    /// The first is the module itself.
    pub procedures: Vec<Procedure>,
    pub strings: Vec<Box<[u8]>>,
    pub label_count: usize,
}

#[derive(Debug)]
pub(super) struct Variable {
    pub name: Box<str>,
    pub spot: Spot,
    pub is_outermost: bool,
    pub words: u64,
    /// With their repetition factors.
    pub fill: Vec<(u32, Fill)>,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Fill {
    Constant(i32),
    Address { variable: VariableId, bytes: i32 },
    String(StringId),
}

#[derive(Debug)]
pub(super) struct Procedure {
    pub name: Box<str>,
    pub spot: Spot,
    pub end: Spot,
    /// `None` for an external one.
    pub body: Option<Statement>,
}

#[derive(Debug, Default)]
pub(super) struct Statement {
    pub labels: Vec<Label>,
    pub spot: Spot,
    pub action: Action,
}

#[derive(Debug, Default)]
pub(super) enum Action {
    #[default]
    Nothing,
    Evaluate(Expression),
    Compound(Vec<Statement>),
    If {
        condition: Vec<Term>,
        then: Box<Statement>,
        otherwise: Option<Box<Statement>>,
    },
    Case {
        selector: Expression,
        cases: Vec<Statement>,
        otherwise: Box<Statement>,
    },
    /// An innermost loop has no further loop and no call in its body.
    Loop {
        count: Expression,
        body: Box<Statement>,
        is_innermost: bool,
    },
    Goto(Label),
}

/// A bare expression or a chain of relations, and what joins it to the next term.
#[derive(Debug)]
pub(super) struct Term {
    pub first: Expression,
    pub chain: Vec<(Relation, Expression)>,
    pub connective: Option<Connective>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Connective {
    And,
    Or,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Relation {
    Equal,
    NotEqual,
    Greater,
    NotGreater,
    Less,
    NotLess,
}

#[derive(Debug)]
pub(super) struct Expression {
    pub is_negated: bool,
    pub first: Operand,
    pub steps: Vec<Step>,
}

#[derive(Debug)]
pub(super) enum Step {
    Apply {
        operator: Operator,
        operand: Operand,
        overflow: Option<Label>,
    },
    Assign(Operand),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    And { negated: bool },
    Or { negated: bool },
    ExclusiveOr { negated: bool },
    ShiftLeft,
    ShiftRight,
}

impl Operator {
    pub fn is_division(self) -> bool {
        matches!(self, Self::Divide | Self::Remainder)
    }

    pub fn is_arithmetic(self) -> bool {
        matches!(self, Self::Add | Self::Subtract | Self::Multiply) || self.is_division()
    }
}

#[derive(Debug)]
pub(super) struct Operand {
    pub spot: Spot,
    pub source: Source,
}

#[derive(Debug)]
pub(super) enum Source {
    Constant(i32),
    Variable(VariableId, Option<Box<Expression>>),
    Computed(Box<Expression>),
    Address(VariableId, Option<Box<Expression>>),
    String(StringId),
    /// `&P`.
    OwnValue,
    Call(ProcedureId),
    Stack,
    Pointer,
    Memory,
}
