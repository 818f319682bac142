//! ZW3, the instructions that pass 3 writes, with their codes (B.IV).

use super::names::{Designations, Id, Identifiers};
use super::syntax::{Binary, Place, Type, Unary};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Operand {
    pub id: Id,
    /// The number of `val`s before it; -1 is `ref`.
    pub vals: i8,
}

impl Operand {
    pub fn plain(id: Id) -> Self {
        Self { id, vals: 0 }
    }

    pub fn deeper(self, by: i8) -> Self {
        Self {
            vals: self.vals + by,
            ..self
        }
    }
}

/// The eight assignment signs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Stored {
    Value(Type),
    Variable,
    Array,
    Pointer,
}

impl Stored {
    /// The reference level of what is stored.
    pub fn level(self) -> i8 {
        match self {
            Self::Value(_) => 0,
            Self::Variable | Self::Array => 1,
            Self::Pointer => 2,
        }
    }
}

/// The right side of an assigning instruction. A type is that of the (left) operand.
#[derive(Clone, Debug)]
pub(super) enum Formula {
    Copy(Operand),
    Unary(Unary, Type, Operand),
    Binary {
        operator: Binary,
        ty: Type,
        left: Operand,
        right: Operand,
        save: bool,
    },
    /// ZW3 proper works out both branches beforehand. `starts` says at which instruction each begins,
    /// so that a run can skip the one that is not chosen.
    Choice {
        condition: Operand,
        branches: [Operand; 2],
        starts: [usize; 2],
    },
    Element {
        array: Operand,
        subscripts: Box<[Operand]>,
    },
}

#[derive(Clone, Debug)]
pub(super) enum Action {
    Goto(Operand),
    Labdef(Id),
    Inp(Type, Operand),
    Out(Type, Operand),
    Dim(u32, Operand),
    Assign {
        to: Operand,
        stored: Stored,
        formula: Formula,
    },
}

#[derive(Clone, Debug)]
pub(super) struct Instruction {
    pub action: Action,
    pub place: Place,
}

impl Instruction {
    /// The operands whose contents it uses.
    pub fn operands(&self) -> Vec<Operand> {
        match &self.action {
            Action::Labdef(_) => Vec::new(),
            Action::Goto(only) | Action::Out(_, only) | Action::Dim(_, only) => vec![*only],
            Action::Inp(_, to) => Some(*to).into_iter().filter(|to| to.vals > 0).collect(),
            Action::Assign { to, formula, .. } => {
                let mut operands = Vec::from_iter(Some(*to).filter(|to| to.vals > 0));
                match formula {
                    Formula::Copy(only) | Formula::Unary(_, _, only) => operands.push(*only),
                    Formula::Binary { left, right, .. } => operands.extend([left, right]),
                    Formula::Choice {
                        condition,
                        branches,
                        ..
                    } => operands.extend([condition].into_iter().chain(branches)),
                    Formula::Element { array, subscripts } => {
                        operands.extend([array].into_iter().chain(subscripts))
                    }
                }
                operands
            }
        }
    }
}

/// The result of pass 3.
pub(super) struct Program<'a> {
    pub instructions: &'a [Instruction],
    pub identifiers: &'a Identifiers,
    pub designations: &'a Designations,
}

/// The entries of one instruction, in words and in codes.
struct Entries<'a> {
    program: &'a Program<'a>,
    words: Vec<String>,
    codes: Vec<String>,
}

impl Entries<'_> {
    fn push(&mut self, word: impl Into<String>, code: i64) {
        self.words.push(word.into());
        self.codes.push(code.to_string());
    }

    fn operand(&mut self, Operand { id, vals }: Operand) {
        (0..vals).for_each(|_| self.push("val", -51));
        (vals..0).for_each(|_| self.push("ref", -52));
        self.push(self.program.name(id), id.0.into());
    }

    /// `first` is the code for bool; label has none.
    fn transfer(&mut self, word: &str, first: i64, ty: Type, operand: Operand) {
        self.push(format!("{word} {}", ty.name()), first - (ty as i64).min(3));
        self.operand(operand);
    }

    /// An operator that exists for int and long, with the code `first` for int.
    fn typed(&mut self, name: &str, arity: &str, first: i64, ty: Type) {
        let arity = if matches!(name, "+" | "-") { arity } else { "" };
        self.push(
            format!("{name}{arity} {}", ty.name()),
            first - i64::from(ty == Type::Long),
        );
    }

    fn formula(&mut self, formula: &Formula) {
        match *formula {
            Formula::Copy(from) => self.operand(from),
            Formula::Unary(operator, ty, from) => {
                match operator {
                    Unary::Not => self.push(operator.name(), -15),
                    _ => self.typed(operator.name(), " u", -1 - 2 * operator as i64, ty),
                }
                self.operand(from);
            }
            Formula::Binary {
                operator,
                ty,
                left,
                right,
                save,
            } => {
                self.operand(left);
                match (operator, ty) {
                    (Binary::Lwb | Binary::Upb, _) => {
                        self.push(operator.name(), -16 - operator as i64)
                    }
                    (_, Type::Int | Type::Long) => {
                        self.typed(operator.name(), " b", -14 - 2 * operator as i64, ty)
                    }
                    _ => self.push(operator.name(), -29 - operator as i64),
                }
                self.operand(right);
                if save {
                    self.push("save", -50);
                }
            }
            Formula::Choice {
                condition,
                branches: [then, otherwise],
                ..
            } => {
                self.push("cond", -55);
                [condition, then, otherwise]
                    .into_iter()
                    .for_each(|operand| self.operand(operand));
            }
            Formula::Element {
                array,
                ref subscripts,
            } => {
                self.push("indvar", -54);
                [&array]
                    .into_iter()
                    .chain(subscripts)
                    .for_each(|&operand| self.operand(operand));
            }
        }
    }
}

impl Program<'_> {
    /// Auxiliary cells are HZ1, HZ2 and so on, as in B.IV.
    pub fn name(&self, id: Id) -> String {
        match self.identifiers.entity(id) {
            Some(entity) => self.designations[entity.name].shown(),
            None => format!(
                "HZ{}",
                (id.0 + 1).saturating_sub(self.identifiers.first_auxiliary)
            ),
        }
    }

    /// The instruction in words, and in the manual's codes.
    pub fn spell(&self, instruction: &Instruction) -> (String, String) {
        let mut entries = Entries {
            program: self,
            words: Vec::new(),
            codes: Vec::new(),
        };
        match instruction.action {
            Action::Goto(target) => {
                entries.push("goto", -64);
                entries.operand(target);
            }
            Action::Labdef(label) => {
                entries.push("labdef", -65);
                entries.operand(Operand::plain(label));
            }
            Action::Inp(ty, to) => entries.transfer("inp", -66, ty, to),
            Action::Out(ty, from) => entries.transfer("out", -70, ty, from),
            Action::Dim(dimensions, array) => {
                entries.push("dim", -53);
                entries.push(dimensions.to_string(), dimensions.into());
                entries.operand(array);
            }
            Action::Assign {
                to,
                stored,
                ref formula,
            } => {
                entries.operand(to);
                match stored {
                    Stored::Value(ty) => entries.push(format!(":= {}", ty.name()), -56 - ty as i64),
                    Stored::Variable => entries.push(":= var", -61),
                    Stored::Array => entries.push(":= arr", -62),
                    Stored::Pointer => entries.push(":= ptr", -63),
                }
                entries.formula(formula);
            }
        }
        entries.push(";", -74);
        (entries.words.join(" "), entries.codes.join(" "))
    }
}
