//! Conditions as cascades of jumps (I.7.2.5-6).

use super::Generator;
use super::formula::LONG;
use super::text::Content;
use crate::lang::ps440::syntax::{
    Access, Expression, Form, Location, Register, Relation, Size, Test,
};

impl Relation {
    fn negated(self) -> Self {
        [
            Self::Unequal,
            Self::Equal,
            Self::AtLeast,
            Self::AtMost,
            Self::Greater,
            Self::Less,
        ][self as usize]
    }

    /// With its operands exchanged.
    fn mirrored(self) -> Self {
        [
            Self::Equal,
            Self::Unequal,
            Self::Greater,
            Self::Less,
            Self::AtLeast,
            Self::AtMost,
        ][self as usize]
    }

    /// The part of a jump's name that stands for it.
    fn letters(self) -> &'static str {
        ["I", "N", "K", "G", "KG", "GG"][self as usize]
    }
}

impl Generator<'_> {
    /// Jumps to `target` if the condition has the value `when`.
    pub(super) fn branch(&mut self, condition: &Expression, when: bool, target: &str) {
        match &condition.form {
            Form::Not(inner) => self.branch(inner, !when, target),
            Form::Junction(decisive, operands) if *decisive == when => operands
                .iter()
                .for_each(|operand| self.branch(operand, when, target)),
            Form::Junction(decisive, operands) => {
                let decided = self.new_label();
                for (number, operand) in (1..).zip(operands) {
                    let (when, target) = if number == operands.len() {
                        (when, target)
                    } else {
                        (*decisive, decided.as_str())
                    };
                    self.branch(operand, when, target);
                }
                self.label(decided);
            }
            Form::Relation(left, relation, right) => self.relation(
                left,
                if when { *relation } else { relation.negated() },
                right,
                target,
            ),
            Form::Test(test) => self.test(test, when, target),
            _ => _ = self.refuse(condition, "expected a condition: a comparison or a test"),
        }
    }

    fn load_comparand(&mut self, value: &Expression) {
        match self.load(value, false) {
            LONG => _ = self.refuse(value, "LONG values cannot be compared or tested"),
            held => _ = self.shorten(held, value),
        }
    }

    /// The right operand goes to H, so that RA survives a comparison with a simple operand.
    fn relation(
        &mut self,
        left: &Expression,
        relation: Relation,
        right: &Expression,
        target: &str,
    ) {
        let is_zero = |value: &Expression| matches!(&value.form, Form::Constant(constant) if constant.is_zero);
        let is_for_b = |value: &Expression| {
            value.static_place(Access::Index).is_some() || value.is_register(Register::B)
        };
        let is_simple =
            |value: &Expression| value.simple_size().is_some_and(|size| size != Size::Long);
        // Which operand is better off in A or B.
        let rank = |value: &Expression| match value.form {
            _ if value.is_register(Register::A) => 5,
            _ if !is_simple(value) => 4,
            Form::Constant(_) => i32::from(!is_zero(value)) - 1,
            _ if value.is_register(Register::H) => 1,
            _ if value.suits_b() && !is_for_b(value) => 1,
            _ => 3 - i32::from(is_for_b(value)),
        };
        let is_exchanged = is_simple(left)
            && rank(right) > rank(left)
            && (is_simple(right) || matches!(left.form, Form::Constant(_)));
        let (left, relation, right) = if is_exchanged {
            (right, relation.mirrored(), left)
        } else {
            (left, relation, right)
        };
        if is_for_b(left) && right.suits_b() {
            self.load_b(left);
            self.add_in_b(true, right);
            return self.emit(format!("SX{} {target}", relation.letters()));
        }
        self.load_comparand(left);
        if is_zero(right) {
            return self.emit(format!("S{}0 {target}", relation.letters()));
        }
        if !is_simple(right) {
            let first = self.set_aside(super::formula::FULL, left);
            self.load_comparand(right);
            self.apply("BH", Size::Full, &first);
            return self.emit(format!("S{} {target}", relation.mirrored().letters()));
        }
        if !(right.is_register(Register::H)
            && matches!(self.read(Register::H), Location::Register(_)))
        {
            self.assign_register(Register::H, right);
        }
        self.emit(format!("S{} {target}", relation.letters()));
    }

    /// The letter of a register that holds the value.
    fn tested_register(&mut self, value: &Expression) -> &'static str {
        if let Form::Location(location @ Location::Register(register)) = &value.form
            && register.is_full()
            && matches!(self.current(location), Location::Register(_))
        {
            return register.letter();
        }
        self.load_comparand(value);
        "A"
    }

    fn test(&mut self, test: &Test, when: bool, target: &str) {
        let (if_true, if_false, spec) = match test {
            Test::Plain(if_true, if_false) => (*if_true, *if_false, None),
            Test::Flags(if_true, if_false, digits) => (*if_true, *if_false, Some(digits.clone())),
            Test::Tag(tag, value) => (
                "ST",
                Some("STN"),
                Some(format!("{}{}", *tag as u8, self.tested_register(value))),
            ),
            Test::Bit(number, value) => (
                "SBIT",
                None,
                Some(format!("{number}{}", self.tested_register(value))),
            ),
        };
        let jump = |generator: &mut Self, code, target: &str| match spec.clone() {
            Some(spec) => generator.text.push(Content::LocalJump {
                code,
                target: target.to_owned(),
                spec,
            }),
            None => generator.emit(format!("{code} {target}")),
        };
        if let Some(code) = if when { Some(if_true) } else { if_false } {
            return jump(self, code, target);
        }
        let holds = self.new_label();
        jump(self, if_true, &holds);
        self.emit(format!("S {target}"));
        self.label(holds);
    }
}
