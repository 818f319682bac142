//! The program as a tree, with names resolved and equivalences put in.

use std::rc::Rc;

use crate::lang::Spot;
use crate::machine::tr440::Tag;

/// The extent of a value (Umfang).
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Size {
    Short = 1,
    Full = 2,
    Long = 4,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Access {
    Store(Size),
    Index,
    /// The bits of a full word under the zeros of this mask.
    Part(u64),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Register {
    A,
    Q,
    D,
    H,
    B,
    Y,
    U,
    F,
}

impl Register {
    pub fn letter(self) -> &'static str {
        ["A", "Q", "D", "H", "B", "Y", "U", "F"][self as usize]
    }

    pub fn is_full(self) -> bool {
        matches!(self, Self::A | Self::Q | Self::D | Self::H)
    }
}

/// An object at `base + offset + Σ factor × term`.
#[derive(Clone, Debug)]
pub(super) struct Place {
    pub access: Access,
    /// A TAS name or literal.
    pub base: Option<Rc<str>>,
    /// The base may need more than 16 bits.
    pub far: bool,
    pub offset: i64,
    pub terms: Vec<(i64, Rc<Expression>)>,
    pub write_protected: bool,
    /// How many symbols it stands for once all equivalences are put in.
    pub weight: u64,
}

impl Place {
    pub fn new(access: Access, base: Option<&str>) -> Self {
        Self {
            access,
            base: base.map(Rc::from),
            far: false,
            offset: 0,
            terms: Vec::new(),
            write_protected: false,
            weight: 1,
        }
    }

    pub fn moved(&self, access: Access, offset: i64) -> Self {
        Self {
            access,
            offset: self.offset + offset,
            ..self.clone()
        }
    }

    /// Base and offset as TAS writes them.
    pub fn fixed_part(&self) -> String {
        match (&self.base, self.offset) {
            (Some(base), 0) => base.to_string(),
            (Some(base), offset) => format!("{base}{offset:+}"),
            (None, offset) => offset.to_string(),
        }
    }

    /// Whether base and offset fit an address part, whatever the linker does.
    pub fn fits_address_part(&self) -> bool {
        let lowest = if self.terms.is_empty() && self.base.is_some() {
            -16
        } else {
            0
        };
        !self.far
            && (lowest..if self.base.is_some() {
                1 << 12
            } else {
                1 << 16
            })
                .contains(&self.offset)
    }

    /// Whether it is reached without a modifier, and so without changing B.
    pub fn is_static(&self) -> bool {
        self.terms.is_empty() && self.fits_address_part() && !self.is_leitblock()
    }

    pub fn is_leitblock(&self) -> bool {
        matches!(self.base.as_deref(), Some(LEIT | LEITSM))
    }

    /// The halfword at its right end, which holds an address or count.
    pub fn last_half(&self) -> Self {
        match self.access {
            Access::Store(size) => self.moved(Access::Store(Size::Short), size as i64 - 1),
            _ => self.clone(),
        }
    }
}

/// Bases that no user's name can be.
pub(super) const LEIT: &str = "<LEIT>";
pub(super) const LEITSM: &str = "<LEITSM>";
pub(super) const HELPER_STORE: &str = "&HILF&";

/// What a designation (Benennung) of data names.
#[derive(Clone, Debug)]
pub(super) enum Location {
    Place(Place),
    Register(Register),
    /// RAQ or RHQ, by the first of the two.
    Pair(Register),
    RegisterHalf {
        register: Register,
        left: bool,
    },
    RegisterPart {
        register: Register,
        mask: u64,
    },
}

impl Location {
    pub fn size(&self) -> Size {
        match self {
            Self::Place(Place {
                access: Access::Store(size),
                ..
            }) => *size,
            Self::Place(Place {
                access: Access::Index,
                ..
            })
            | Self::RegisterHalf { .. } => Size::Short,
            Self::Register(register) if !register.is_full() => Size::Short,
            Self::Pair(_) => Size::Long,
            _ => Size::Full,
        }
    }
}

/// One TAS constant: `body/spec`.
#[derive(Clone, Debug)]
pub(super) struct Cell {
    pub body: String,
    pub spec: String,
    pub halfwords: u32,
    pub needs_even_address: bool,
}

#[derive(Clone, Debug)]
pub(super) struct Constant {
    pub size: Size,
    pub cells: Vec<Cell>,
    /// The value, if it is a fixed-point number of at most a word.
    pub integer: Option<i64>,
    pub is_zero: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    DivideWithRemainder,
    FloatingAdd,
    FloatingSubtract,
    FloatingMultiply,
    FloatingDivide,
    LongFloatingMultiply,
    /// By its instruction: VEL, AUT or ET.
    Logic(&'static str),
    /// By the specification letters after A or Z.
    Shift(&'static str),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Relation {
    Equal,
    Unequal,
    Less,
    Greater,
    AtMost,
    AtLeast,
}

#[derive(Clone, Debug)]
pub(super) enum Test {
    /// By its jumps if true and, where the machine has one, if false.
    Plain(&'static str, Option<&'static str>),
    /// The same for jumps with a distance, with the digits of the flags or switches.
    Flags(&'static str, Option<&'static str>, String),
    Tag(Tag, Box<Expression>),
    Bit(u8, Box<Expression>),
}

#[derive(Clone, Debug)]
pub(super) enum Form {
    Location(Location),
    Constant(Constant),
    Reference(Place),
    Negated(Box<Expression>),
    Magnitude(Box<Expression>),
    Tagged(Tag, Box<Expression>),
    /// Worked from left to right.
    Chain(Box<Expression>, Vec<(Operator, Expression)>),
    Assignment(Location, Option<Operator>, Box<Expression>),
    Instruction {
        code: Rc<str>,
        result: Option<Location>,
        operand: Location,
    },
    Relation(Box<Expression>, Relation, Box<Expression>),
    Test(Test),
    Not(Box<Expression>),
    /// With the truth value that decides it early: false for AND, true for OR.
    Junction(bool, Vec<Expression>),
}

/// A formula or a condition.
#[derive(Clone, Debug)]
pub(super) struct Expression {
    pub form: Form,
    pub spot: Spot,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum CodeKind {
    Label,
    Procedure,
    SfbProcedure,
}

#[derive(Clone, Debug)]
pub(super) enum Target {
    Named(Rc<str>),
    /// The value is the address.
    Computed(Expression),
}

#[derive(Clone, Debug)]
pub(super) struct Defined {
    pub name: String,
    pub global: bool,
}

#[derive(Clone, Debug)]
pub(super) enum Content {
    List(Vec<Cell>),
    Tas(String, Spot),
}

#[derive(Clone, Debug)]
pub(super) struct Storage {
    pub defined: Defined,
    pub access: Access,
    pub halfwords: u32,
    pub data: bool,
    pub constant: bool,
    pub content: Option<Content>,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Counting {
    pub variable: Option<Location>,
    pub from: Option<Expression>,
    pub by: Option<Expression>,
    pub to: Option<Expression>,
}

#[derive(Clone, Debug)]
pub(super) struct Loop {
    pub counting: Option<Counting>,
    pub while_condition: Option<Expression>,
    pub body: Statement,
    pub until: Option<(Expression, Option<Statement>)>,
}

#[derive(Clone, Debug)]
pub(super) enum Action {
    Block(Vec<Statement>),
    Label(Defined),
    Storage(Storage),
    Procedure {
        defined: Defined,
        kind: CodeKind,
        opens_segment: bool,
        body: Box<Statement>,
    },
    Segment(String),
    External {
        program: String,
        names: Vec<String>,
    },
    Entries(Vec<String>),
    /// An equivalence for `&HILF&` (I.7.3).
    HelperStore {
        place: Place,
        global: bool,
    },
    If(Vec<(Expression, Vec<Statement>)>, Vec<Statement>),
    Case(Expression, Vec<Statement>),
    Loop(Box<Loop>),
    /// A jump or a call. Without a kind, the name's later declaration decides.
    Transfer(Option<CodeKind>, Target),
    Execute(Expression),
    Return(CodeKind),
    Swap(Location, Location),
    Expression(Expression),
    Tas(String),
}

#[derive(Clone, Debug)]
pub(super) struct Statement {
    pub action: Action,
    pub spot: Spot,
}
