//! From ZW3 to ops, in one sweep.
//!
//! ZW3 works out both branches of an `if` and then chooses. Part A runs only the chosen one, so the jumps are
//! put in here. An `if` that yields the target of a `goto` jumps there directly.

use super::builder::Builder;
use super::op::{Cell, Code, Op, Pointer, Source, Target, WideOp, fits_word};
use crate::lang::pal::instruction::{Action, Formula, Operand, Program, Stored};
use crate::lang::pal::names::{Id, Kind};
use crate::lang::pal::syntax::{Binary, Type, Unary};

/// An auxiliary cell that ZW3 gives the address of an element.
#[derive(Clone, Copy)]
enum Element {
    None,
    /// By the [`Op::Locate`] at this place.
    Located(usize),
    /// The value was all that was wanted, and is in the word cell.
    Fetched,
}

/// An `if`, under the number of its `cond` instruction.
#[derive(Clone, Copy, Default)]
struct Choice {
    is_jump: bool,
    otherwise: Target,
    end: Target,
}

struct Lowering<'a> {
    program: &'a Program<'a>,
    builder: Builder,
    elements: Vec<Element>,
    choices: Vec<Choice>,
    next_scratch: u32,
}

pub(super) fn lower(program: &Program, traces: bool) -> Code {
    let (rows, instructions) = (program.identifiers.rows.len(), program.instructions);
    let mut builder = Builder::default();
    builder.code = Code {
        marks: vec![0; rows],
        array_numbers: vec![0; rows],
        cell_count: rows as u32,
        ..Code::default()
    };
    let arrays = program
        .identifiers
        .originals()
        .filter(|(_, entity)| matches!(entity.kind, Kind::Array { .. }));
    for (number, (id, _)) in (0..).zip(arrays) {
        builder.code.array_numbers[id.0 as usize] = number;
    }
    let choices = vec![Choice::default(); instructions.len()];
    let mut lowering = Lowering {
        program,
        builder,
        elements: vec![Element::None; rows],
        choices,
        next_scratch: 0,
    };
    let mut branch_starts = lowering.find_branches().into_iter().peekable();
    for (number, instruction) in instructions.iter().enumerate() {
        while let Some((_, choice, branch)) = branch_starts.next_if(|&(start, ..)| start == number)
        {
            lowering.turn_to(choice);
            lowering.start_branch(choice, branch);
        }
        lowering.turn_to(number);
        if traces {
            lowering.builder.push_wide(WideOp::Trace);
        }
        lowering.action(number, &instruction.action);
    }
    lowering.builder.finish()
}

impl Lowering<'_> {
    fn turn_to(&mut self, instruction: usize) {
        self.builder.origin = instruction as u32;
        self.next_scratch = self.program.identifiers.rows.len() as u32;
    }

    /// The instruction before `number`, if it is the `cond` that yields `operand`.
    fn choice_before(&self, number: usize, operand: Operand) -> Option<usize> {
        let before = number.checked_sub(1)?;
        let Action::Assign {
            to,
            formula: Formula::Choice { .. },
            ..
        } = self.program.instructions[before].action
        else {
            return None;
        };
        (to.id == operand.id).then_some(before)
    }

    /// Each branch as its first instruction, its `cond`, and 0 for `then` or 1 for `else`, in the order of the source.
    fn find_branches(&mut self) -> Vec<(usize, usize, usize)> {
        let mut branches = Vec::new();
        for (number, instruction) in self.program.instructions.iter().enumerate().rev() {
            let targets = match instruction.action {
                Action::Goto(target) => [self.choice_before(number, target), None],
                Action::Assign {
                    formula:
                        Formula::Choice {
                            branches: [then, otherwise],
                            starts,
                            ..
                        },
                    ..
                } => {
                    branches.extend([(starts[0], number, 0), (starts[1], number, 1)]);
                    let inner = [
                        self.choice_before(starts[1], then),
                        self.choice_before(number, otherwise),
                    ];
                    inner.map(|inner| inner.filter(|_| self.choices[number].is_jump))
                }
                _ => continue,
            };
            targets
                .into_iter()
                .flatten()
                .for_each(|choice| self.choices[choice].is_jump = true);
        }
        // Where branches start at one instruction, the outer `if` comes first. Its `cond` is the later one.
        branches.sort_by_key(|&(start, choice, branch)| (start, std::cmp::Reverse(choice), branch));
        branches
    }

    fn cell(&self, id: Id) -> Cell {
        Cell(self.program.identifiers.resolved(id).0)
    }

    fn kind(&self, id: Id) -> Option<Kind> {
        self.program
            .identifiers
            .entity(id)
            .map(|entity| entity.kind)
    }

    fn scratch(&mut self) -> Cell {
        self.next_scratch += 1;
        self.builder.code.cell_count = self.builder.code.cell_count.max(self.next_scratch);
        Cell(self.next_scratch - 1)
    }

    /// The pointer cell for an operand that yields a reference. That of an array always points to the array.
    fn pointer(&mut self, operand: Operand) -> Cell {
        let cell = self.cell(operand.id);
        let kind = self.kind(operand.id);
        if operand.vals == 0 || matches!(kind, Some(Kind::Array { .. })) {
            return cell;
        }
        let to = self.scratch();
        self.builder.push_wide(match kind {
            _ if operand.vals > 0 => WideOp::Follow { to, hyper: cell },
            Some(Kind::Variable) => WideOp::Point {
                to,
                at: Pointer::Variable(cell),
            },
            _ => WideOp::Point {
                to,
                at: Pointer::Hyper(cell),
            },
        });
        to
    }

    fn array(&mut self, operand: Operand) -> Cell {
        self.pointer(operand.deeper(-1))
    }

    /// The word or value cell for an operand that yields a value, which may still be undefined.
    fn source(&mut self, operand: Operand, ty: Type) -> Source {
        let cell = self.cell(operand.id);
        let own = Source {
            cell,
            is_spent: self.program.identifiers.is_auxiliary(operand.id),
        };
        match self.elements[cell.0 as usize] {
            _ if operand.vals == 0 => return own,
            Element::Fetched => return own,
            Element::Located(place) if fits_word(ty) => {
                if let Op::Locate {
                    to,
                    array,
                    subscript,
                } = self.builder.code.ops[place]
                {
                    self.builder.code.ops[place] = Op::Get {
                        to,
                        array,
                        subscript,
                    };
                    self.elements[cell.0 as usize] = Element::Fetched;
                    return own;
                }
            }
            _ => {}
        }
        let pointer = self.pointer(operand.deeper(-1));
        let to = self.scratch();
        if fits_word(ty) {
            self.builder.push(Op::Load { to, pointer });
        } else {
            self.builder.push_wide(WideOp::Load { to, pointer });
        }
        Source {
            cell: to,
            is_spent: true,
        }
    }

    fn word(&mut self, operand: Operand) -> Cell {
        self.source(operand, Type::Int).cell
    }

    fn constant_label(&self, operand: Operand) -> Option<Target> {
        (self.kind(operand.id) == Some(Kind::Constant)).then(|| self.cell(operand.id).0)
    }

    /// `end` is the number of the instruction behind those that yield `target`.
    fn jump(&mut self, target: Operand, end: usize) {
        if self.choice_before(end, target).is_none() {
            let op = match self.constant_label(target) {
                Some(target) => Op::Jump { target },
                None => Op::JumpVia {
                    label: self.word(target),
                },
            };
            self.builder.push(op);
        }
    }

    fn start_branch(&mut self, number: usize, branch: usize) {
        let Action::Assign {
            to,
            stored,
            formula:
                Formula::Choice {
                    condition,
                    branches: [then, _],
                    starts,
                },
        } = self.program.instructions[number].action
        else {
            return;
        };
        let Choice {
            is_jump, otherwise, ..
        } = self.choices[number];
        let shortcut = if is_jump {
            self.constant_label(then)
        } else {
            None
        };
        if branch == 0 {
            let (otherwise, end) = (self.builder.new_mark(), self.builder.new_mark());
            self.choices[number] = Choice {
                is_jump,
                otherwise,
                end,
            };
            let condition = self.source(condition, Type::Bool);
            self.builder
                .jump_on(condition, shortcut.is_some(), shortcut.unwrap_or(otherwise));
        } else if shortcut.is_none() {
            if is_jump {
                self.jump(then.deeper(stored.level()), starts[1]);
            } else {
                self.choose(Cell(to.id.0), stored, then);
                self.builder.push(Op::Jump {
                    target: self.choices[number].end,
                });
            }
            self.builder.place_mark(otherwise);
        }
    }

    /// Unlike an assignment, `cond` does not copy what is undefined (B.V).
    fn choose(&mut self, to: Cell, stored: Stored, chosen: Operand) {
        if let Stored::Value(ty) = stored {
            let from = self.source(chosen, ty);
            if fits_word(ty) {
                self.builder.push(Op::Unary {
                    operator: Unary::Plus,
                    to,
                    from: from.cell,
                });
            } else {
                self.builder.push_wide(WideOp::Copy {
                    to,
                    from,
                    must_be_defined: true,
                });
            }
        } else {
            let from = self.pointer(chosen);
            self.builder.push_wide(WideOp::CopyPointer {
                to,
                from,
                must_be_defined: true,
            });
        }
    }

    fn action(&mut self, number: usize, action: &Action) {
        match *action {
            Action::Goto(target) => self.jump(target, number),
            Action::Labdef(label) => self.builder.place_mark(label.0),
            Action::Inp(ty, to) => {
                let cell = self.scratch();
                self.builder.push_wide(WideOp::Inp { ty, to: cell });
                self.store(
                    to,
                    ty,
                    Source {
                        cell,
                        is_spent: true,
                    },
                );
            }
            Action::Out(ty, from) => {
                let from = self.source(from, ty);
                self.builder.push_wide(WideOp::Out { ty, from });
            }
            Action::Dim(given, array) => {
                let array = self.array(array);
                self.builder
                    .push_wide(WideOp::CheckDimensions { array, given });
            }
            Action::Assign {
                to,
                stored,
                ref formula,
            } => self.assignment(number, to, stored, formula),
        }
    }

    fn store(&mut self, to: Operand, ty: Type, from: Source) {
        let cell = self.cell(to.id);
        match (to.vals, fits_word(ty)) {
            (0, true) => self.builder.copy_word(cell, from),
            (0, false) => self.builder.copy_value(cell, from),
            (_, true) => self.builder.store_word(cell, from.cell),
            (_, false) => self.builder.push_wide(WideOp::Store {
                pointer: cell,
                from,
            }),
        }
    }

    fn assignment(&mut self, number: usize, target: Operand, stored: Stored, formula: &Formula) {
        let to = self.cell(target.id);
        let mut element = Element::None;
        match (formula, stored) {
            (&Formula::Copy(from), Stored::Value(ty)) => {
                let from = self.source(from, ty);
                self.store(target, ty, from);
            }
            (&Formula::Copy(from), _) => {
                let from = self.pointer(from);
                self.builder.push_wide(WideOp::CopyPointer {
                    to,
                    from,
                    must_be_defined: false,
                });
            }
            (&Formula::Unary(operator, ty, from), _) => match self.source(from, ty) {
                from if fits_word(ty) => self.builder.push(Op::Unary {
                    operator,
                    to,
                    from: from.cell,
                }),
                from => self.builder.push_wide(WideOp::Unary { operator, to, from }),
            },
            (
                &Formula::Binary {
                    operator,
                    ty,
                    left,
                    right,
                    save,
                },
                _,
            ) => {
                let left = self.source(left, ty);
                self.binary(operator, ty, to, left, right, save);
            }
            (
                &Formula::Choice {
                    branches: [_, otherwise],
                    ..
                },
                _,
            ) if self.choices[number].is_jump => {
                self.jump(otherwise.deeper(stored.level()), number);
            }
            (
                &Formula::Choice {
                    branches: [_, otherwise],
                    ..
                },
                _,
            ) => {
                self.choose(to, stored, otherwise);
                self.builder.place_mark(self.choices[number].end);
            }
            (Formula::Element { array, subscripts }, _) => {
                let subscripts: Box<[Cell]> = subscripts
                    .iter()
                    .map(|&subscript| self.word(subscript))
                    .collect();
                if let (&[subscript], 0) = (&*subscripts, array.vals) {
                    element = Element::Located(self.builder.code.ops.len());
                    let array = self.builder.code.array_numbers[self.cell(array.id).0 as usize];
                    self.builder.push(Op::Locate {
                        to,
                        array,
                        subscript,
                    });
                } else {
                    let array = self.array(*array);
                    self.builder.push_wide(WideOp::Locate {
                        to,
                        array,
                        subscripts,
                    });
                }
            }
        }
        self.elements[to.0 as usize] = element;
    }

    fn binary(
        &mut self,
        operator: Binary,
        ty: Type,
        to: Cell,
        left: Source,
        right: Operand,
        save: bool,
    ) {
        let op = match operator {
            Binary::Lwb | Binary::Upb => WideOp::Bound {
                operator,
                to,
                dimension: left.cell,
                array: self.array(right),
            },
            _ if fits_word(ty) => {
                let right = self.word(right);
                return self
                    .builder
                    .push(Op::binary(operator, to, left.cell, right));
            }
            Binary::Scale => WideOp::Scale {
                to,
                left,
                exponent: self.word(right),
            },
            _ => {
                let keeps_own_cell = save && right.vals == 0;
                let mut right = self.source(right, ty);
                right.is_spent &= !keeps_own_cell;
                if operator.is_relation() {
                    WideOp::Compare {
                        relation: operator,
                        to,
                        left,
                        right,
                    }
                } else {
                    WideOp::Binary {
                        operator,
                        to,
                        left,
                        right,
                    }
                }
            }
        };
        self.builder.push_wide(op);
    }
}
