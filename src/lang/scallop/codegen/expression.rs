//! Expressions, strictly from left to right (3.5).

use super::pages::{ALWAYS, EQUAL, Item, OVERFLOW};
use super::{Generator, OWN_VALUE, REACH, variable_symbol};
use crate::lang::scallop::runtime::{FREE_STORE, Service};
use crate::lang::scallop::syntax::{
    Expression, Label, Operand, Operator, ProcedureId, Source, Step, VariableId,
};

const VALUE: u8 = 1;
const SECOND: u8 = 2;

/// Where an instruction finds an operand.
#[derive(Clone)]
enum Place {
    Store(String, Option<VariableId>),
    Register(u8),
}

/// The registers that a call must not disturb.
#[derive(Clone, Copy, PartialEq)]
enum Live {
    Nothing,
    Value,
    Product,
}

fn literal(value: i32) -> Place {
    Place::Store(format!("=F'{value}'"), None)
}

impl Generator<'_> {
    /// `mnemonics` are those for a word in store and for a register.
    fn operate(&mut self, mnemonics: [&'static str; 2], register: u8, place: Place) {
        match place {
            Place::Register(other) => self.emit(mnemonics[1], format!("{register},{other}")),
            Place::Store(address, variable) => {
                let operands = format!("{register},{address}");
                self.push(Item::Instruction {
                    mnemonic: mnemonics[0],
                    operands,
                    variable,
                });
            }
        }
    }

    fn load(&mut self, register: u8, place: Place) {
        if !matches!(place, Place::Register(own) if own == register) {
            self.operate(["L", "LR"], register, place);
        }
    }

    fn is_near(&self, offset: i64) -> bool {
        self.bases
            .iter()
            .any(|base| (0..REACH).contains(&(offset - self.offsets[base.0])))
    }

    fn variable(&mut self, id: VariableId, subscript: Option<&Expression>) -> Place {
        let (symbol, offset) = (variable_symbol(id), self.offsets[id.0]);
        if let Some(Expression {
            first:
                Operand {
                    source: Source::Constant(index),
                    ..
                },
            steps,
            ..
        }) = subscript
            && steps.is_empty()
            && self.is_near(offset + 4 * i64::from(*index))
        {
            return Place::Store(format!("{symbol}{:+}", 4 * index), Some(id));
        }
        if let Some(subscript) = subscript {
            self.subscript(subscript);
            self.emit("SLL", "2,2");
        }
        let index = if subscript.is_some() { "2" } else { "" };
        if !self.is_near(offset) {
            self.emit("L", format!("3,=A({symbol})"));
            return Place::Store(format!("0({index},3)"), Some(id));
        }
        Place::Store(
            if subscript.is_some() {
                format!("{symbol}(2)")
            } else {
                symbol
            },
            Some(id),
        )
    }

    /// Into register 2. One register is enough, since only the first operand can have a subscript of its own.
    fn subscript(&mut self, subscript: &Expression) {
        let spot = self.spot;
        self.expression(subscript, SECOND);
        self.spot = spot;
    }

    fn call(&mut self, ProcedureId(number): ProcedureId) {
        let procedure = &self.module.procedures[number];
        match procedure.body {
            Some(_) => self.emit("L", format!("15,=A(P${number})")),
            None => self.emit("L", format!("15,=V({})", procedure.name)),
        }
        self.emit("BALR", "14,15");
    }

    /// Runs `work` and then restores a register.
    fn preserving(&mut self, register: u8, work: impl FnOnce(&mut Self)) {
        self.with_temporary(|this, saved| {
            this.on_temporary("ST", register, saved);
            work(this);
            this.on_temporary("L", register, saved);
        });
    }

    fn call_for_value(&mut self, id: ProcedureId, live: Live, into: u8) {
        match live {
            Live::Product => self.preserving(0, |this| this.call_for_value(id, Live::Value, into)),
            Live::Value => {
                self.preserving(VALUE, |this| this.call_for_value(id, Live::Nothing, into))
            }
            Live::Nothing => {
                self.emit("SR", "1,1");
                self.call(id);
                self.load(into, Place::Register(VALUE));
            }
        }
    }

    fn operand(&mut self, operand: &Operand, live: Live) -> Place {
        self.spot = operand.spot;
        let own = if live == Live::Nothing { VALUE } else { SECOND };
        match &operand.source {
            Source::Constant(value) => return literal(*value),
            Source::Variable(id, subscript) => return self.variable(*id, subscript.as_deref()),
            Source::Computed(address) => {
                self.subscript(address);
                return Place::Store("0(,2)".to_owned(), None);
            }
            Source::String(string) => return Place::Store(format!("=A(S${})", string.0), None),
            Source::OwnValue => return Place::Store(OWN_VALUE.to_owned(), None),
            Source::Pointer => return Place::Register(12),
            Source::Stack => {
                self.emit("C", format!("12,=V({FREE_STORE})"));
                self.push(Item::Guard {
                    branch: "BNE",
                    service: Service::StackEmpty,
                });
                self.emit("S", "12,=F'4'");
                return Place::Store("0(,12)".to_owned(), None);
            }
            Source::Address(id, subscript) => {
                let place = self.variable(*id, subscript.as_deref());
                self.operate(["LA"; 2], own, place);
            }
            Source::Call(id) => self.call_for_value(*id, live, own),
            Source::Memory => {
                self.emit("LR", format!("{own},13"));
                self.emit("SR", format!("{own},12"));
                self.emit("SRL", format!("{own},2"));
            }
        }
        Place::Register(own)
    }

    fn assign(&mut self, target: &Operand, register: u8) {
        self.spot = target.spot;
        match target.source {
            Source::Call(id) => self.call(id),
            Source::Stack => {
                self.emit("CLR", "12,13");
                self.push(Item::Guard {
                    branch: "BL",
                    service: Service::StackFull,
                });
                self.emit("ST", "1,0(,12)");
                self.emit("LA", "12,4(,12)");
            }
            Source::Pointer => {
                self.emit("CLR", "1,13");
                self.push(Item::Guard {
                    branch: "BNH",
                    service: Service::StackFull,
                });
                self.emit("LR", "12,1");
            }
            _ => {
                let place = self.operand(target, Live::Value);
                self.operate(["ST"; 2], register, place);
            }
        }
    }

    pub(super) fn evaluate(&mut self, expression: &Expression) {
        self.expression(expression, VALUE);
    }

    fn expression(&mut self, expression: &Expression, register: u8) {
        let first = self.operand(&expression.first, Live::Nothing);
        self.load(register, first);
        if expression.is_negated {
            self.emit("LCR", format!("{register},{register}"));
        }
        let mut has_product = false;
        for step in &expression.steps {
            match *step {
                Step::Assign(ref target) => self.assign(target, register),
                Step::Apply {
                    operator,
                    ref operand,
                    overflow,
                } if operator.is_division() => {
                    self.divide(operator, operand, has_product, overflow);
                }
                Step::Apply {
                    operator,
                    ref operand,
                    overflow,
                } => self.apply(register, operator, operand, overflow),
            }
            has_product = matches!(
                step,
                Step::Apply {
                    operator: Operator::Multiply,
                    overflow: None,
                    ..
                }
            );
        }
    }

    fn apply(
        &mut self,
        register: u8,
        operator: Operator,
        operand: &Operand,
        overflow: Option<Label>,
    ) {
        let mut place = self.operand(operand, Live::Value);
        let (mnemonics, negated) = match operator {
            Operator::ShiftLeft | Operator::ShiftRight => {
                let mnemonic = if operator == Operator::ShiftLeft {
                    "SLL"
                } else {
                    "SRL"
                };
                if let Source::Constant(count) = operand.source {
                    return self.emit(mnemonic, format!("1,{}", count & 63));
                }
                self.load(SECOND, place);
                return self.emit(mnemonic, "1,0(2)");
            }
            Operator::Multiply => {
                self.operate(["M", "MR"], 0, place);
                if let Some(label) = overflow {
                    self.emit("LR", "2,1");
                    self.emit("SRA", "2,31");
                    self.emit("CR", "0,2");
                    self.jump(ALWAYS - EQUAL, label);
                }
                return;
            }
            Operator::And { negated } => (["N", "NR"], negated),
            Operator::Or { negated } => (["O", "OR"], negated),
            Operator::ExclusiveOr { negated } => (["X", "XR"], negated),
            Operator::Subtract => (["S", "SR"], false),
            _ => (["A", "AR"], false),
        };
        if negated {
            self.load(
                SECOND,
                std::mem::replace(&mut place, Place::Register(SECOND)),
            );
            self.operate(["X", "XR"], SECOND, literal(-1));
        }
        self.operate(mnemonics, register, place);
        overflow
            .into_iter()
            .for_each(|label| self.jump(OVERFLOW, label));
    }

    /// After a divide error the supervisor goes on with the pair unchanged, which gives the rules of 3.5.2,
    /// and with condition code 3.
    fn divide(
        &mut self,
        operator: Operator,
        operand: &Operand,
        has_product: bool,
        overflow: Option<Label>,
    ) {
        let divisor = self.operand(
            operand,
            if has_product {
                Live::Product
            } else {
                Live::Value
            },
        );
        if !has_product {
            self.emit("LR", "0,1");
            self.emit("SRDA", "0,32");
        }
        if let Some(label) = overflow {
            let by_zero = self.new_label();
            self.load(SECOND, divisor);
            self.emit("LTR", "2,2");
            self.jump(EQUAL, by_zero);
            self.emit("DR", "0,2");
            self.jump(OVERFLOW, label);
            self.push(Item::Label(by_zero));
        } else {
            self.operate(["D", "DR"], 0, divisor);
        }
        if operator == Operator::Remainder {
            self.emit("LR", "1,0");
        }
    }

    /// Compares register 1 with `right`, and tells whether the sides were swapped for that.
    pub(super) fn compare(&mut self, right: &Expression, keeps_right: bool) -> bool {
        if right.steps.is_empty() && !right.is_negated {
            let place = self.operand(&right.first, Live::Value);
            self.operate(["C", "CR"], VALUE, place.clone());
            if keeps_right {
                self.load(VALUE, place);
            }
            return false;
        }
        self.with_temporary(|this, left| {
            this.on_temporary("ST", VALUE, left);
            this.evaluate(right);
            this.on_temporary("C", VALUE, left);
        });
        true
    }
}
