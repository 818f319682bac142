//! Pass 4 (B.V): from ZW3 to BCPL, by the manual's schemata. The text is for reading; nothing here runs it.

mod head;
mod schemata;

use super::instruction::{Action, Formula, Instruction, Operand, Program, Stored};
use super::names::{Id, Kind};
use super::sheet::Sheet;
use super::syntax::{Binary, Type};

/// The place in VHZ of the first auxiliary cell.
const FIRST_IN_VHZ: u32 = 3;

struct Generator<'a> {
    program: &'a Program<'a>,
    sheet: &'a mut Sheet,
    /// For each auxiliary cell, whether the garbage collection knows of it.
    registered: Vec<bool>,
}

pub(super) fn generate(program: &Program, sheet: &mut Sheet) {
    let auxiliaries = program.identifiers.rows.len() - program.identifiers.first_auxiliary as usize;
    let mut generator = Generator {
        program,
        sheet,
        registered: vec![false; auxiliaries],
    };
    generator.head();
    let mut line = None;
    for instruction in program.instructions {
        if line.replace(instruction.place.line) != Some(instruction.place.line) {
            generator.statement(format_args!("Z := {};", instruction.place.line));
        }
        generator.instruction(instruction);
    }
    generator.tail();
}

impl Generator<'_> {
    fn statement(&mut self, text: impl std::fmt::Display) {
        self.sheet.line(format_args!("  {text}"));
    }

    fn name(&self, id: Id) -> String {
        let id = self.program.identifiers.resolved(id);
        let Some(entity) = self.program.identifiers.entity(id) else {
            return format!("HZ.{}", id.0);
        };
        let kind = match entity.kind {
            Kind::Constant => "K",
            Kind::Variable => "V",
            Kind::Array { .. } => "A",
            Kind::VariablePointer => "P.V",
            Kind::ArrayPointer => "P.A",
        };
        format!(
            "{kind}.{}.{}",
            ["B", "I", "L", "M", "C"][entity.ty as usize],
            id.0
        )
    }

    fn operand(&self, Operand { id, vals }: Operand) -> String {
        let prefix = usize::try_from(vals).map_or("LV ".to_owned(), |vals| "RV ".repeat(vals));
        prefix + &self.name(id)
    }

    /// Checks each dereferencing of `operand`. Constants and auxiliary cells are always defined.
    fn check(&mut self, operand: Operand) {
        let entity = self.program.identifiers.entity(operand.id);
        let is_sure = entity.is_none_or(|entity| entity.kind == Kind::Constant);
        for vals in i8::from(is_sure)..=operand.vals {
            let checked = self.operand(Operand { vals, ..operand });
            self.statement(format_args!("IF {checked} EQ U DO GOTO AL;"));
        }
    }

    /// Checks all but the last dereferencing: that of a target, of what is copied, or of an array's own cell.
    fn check_way(&mut self, operand: Operand) {
        self.check(operand.deeper(-1));
    }

    fn checks(&mut self, action: &Action) {
        match *action {
            Action::Labdef(_) => {}
            Action::Goto(operand) | Action::Inp(_, operand) | Action::Dim(_, operand) => {
                self.check_way(operand)
            }
            Action::Out(_, operand) => self.check(operand),
            Action::Assign {
                to, ref formula, ..
            } => {
                self.check_way(to);
                match *formula {
                    Formula::Copy(from) => self.check_way(from),
                    Formula::Unary(_, _, from) => self.check(from),
                    Formula::Binary {
                        operator,
                        left,
                        right,
                        ..
                    } => {
                        self.check(left);
                        self.check(
                            right.deeper(-i8::from(matches!(operator, Binary::Lwb | Binary::Upb))),
                        );
                    }
                    Formula::Choice {
                        condition,
                        branches: [then, otherwise],
                        ..
                    } => {
                        [condition, then, otherwise]
                            .into_iter()
                            .for_each(|operand| self.check(operand));
                    }
                    Formula::Element {
                        array,
                        ref subscripts,
                    } => {
                        self.check_way(array);
                        subscripts
                            .iter()
                            .for_each(|&subscript| self.check(subscript));
                    }
                }
            }
        }
    }

    fn register(&mut self, id: Id, wanted: bool) {
        let Some(index) = id.0.checked_sub(self.program.identifiers.first_auxiliary) else {
            return;
        };
        if std::mem::replace(&mut self.registered[index as usize], wanted) != wanted {
            self.statement(format_args!(
                "VHZ ! {0} := - VHZ ! {0};",
                index + FIRST_IN_VHZ
            ));
        }
    }

    fn instruction(&mut self, instruction: &Instruction) {
        self.checks(&instruction.action);
        let (mut collected, mut saved) = (None, None);
        match instruction.action {
            Action::Inp(ty, _) => {
                self.statement(format_args!("H1 := INP{}();", ty.name().to_uppercase()))
            }
            Action::Assign {
                to,
                stored,
                ref formula,
            } => {
                let is_on_heap = matches!(
                    stored,
                    Stored::Value(Type::Long | Type::Chain) | Stored::Variable
                );
                collected = (is_on_heap && to.vals == 0).then_some(to.id);
                if let Formula::Binary {
                    right, save: true, ..
                } = formula
                {
                    saved = Some(right.id);
                }
            }
            _ => {}
        }
        for Operand { id, .. } in instruction.operands() {
            if ![collected, saved].contains(&Some(id)) {
                self.register(id, false);
            }
        }
        match instruction.action {
            Action::Labdef(label) => self.sheet.line(format_args!("{}:", self.name(label))),
            Action::Goto(target) => self.statement(format!(
                "GOTO {0} EQ U COND AL , {0};",
                self.operand(target)
            )),
            Action::Inp(_, to) => self.statement(format!("{} := H1;", self.operand(to))),
            Action::Out(ty, from) => self.statement(format!(
                "OUT{}( {} );",
                ty.name().to_uppercase(),
                self.operand(from)
            )),
            Action::Dim(count, array) => self.statement(format!(
                "IF {count} NE RV {} DO GOTO AD;",
                self.operand(array)
            )),
            Action::Assign {
                to, ref formula, ..
            } => self.assignment(to, formula),
        }
        collected.into_iter().for_each(|id| self.register(id, true));
    }

    /// Fills in a schema. `!` binds more tightly than `RV`, so an operand before it may need brackets.
    fn expand(&mut self, schema: &str, operands: &[(&str, Operand)]) {
        for line in schema.lines() {
            let mut text = line.trim().to_owned();
            for &(placeholder, operand) in operands {
                let written = self.operand(operand);
                if operand.vals != 0 {
                    text = text.replace(&format!("{placeholder} !"), &format!("( {written} ) !"));
                }
                text = text.replace(placeholder, &written);
            }
            self.statement(text);
        }
    }

    fn assignment(&mut self, to: Operand, formula: &Formula) {
        let result = ("<HZ>", to);
        match *formula {
            Formula::Copy(from) => self.expand("<HZ> := <OP>;", &[result, ("<OP>", from)]),
            Formula::Unary(operator, ty, from) => {
                self.expand(schemata::unary(operator, ty), &[result, ("<OP>", from)])
            }
            Formula::Binary {
                operator,
                ty,
                left,
                right,
                ..
            } => {
                self.expand(
                    schemata::binary(operator, ty),
                    &[result, ("<OPL>", left), ("<OPR>", right)],
                );
            }
            Formula::Choice {
                condition,
                branches: [then, otherwise],
                ..
            } => {
                let operands = [
                    result,
                    ("<BED>", condition),
                    ("<OPT>", then),
                    ("<OPE>", otherwise),
                ];
                self.expand("<HZ> := <BED> COND <OPT> , <OPE>;", &operands);
            }
            Formula::Element {
                array,
                ref subscripts,
            } => {
                self.expand("S ! 0 := <OP>; H1 := LV <OP> ! 1;", &[("<OP>", array)]);
                for (number, &subscript) in (1..).zip(subscripts) {
                    self.statement(format!(
                        "S ! {number} := {} - H1 ! {number};",
                        self.operand(subscript)
                    ));
                }
                self.expand("<HZ> := IV();", &[result]);
            }
        }
    }
}
