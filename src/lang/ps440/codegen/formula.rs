//! Formulas (I.7.2, II.5.4). A short or full value comes to stand in A, a long one in AQ.

use super::Generator;
use crate::finding::Finding;
use crate::lang::ps440::syntax::{Access, Expression, Form, LEIT, Location, Place, Register, Size};

/// What the arithmetic unit holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Held {
    Value(Size),
    /// A fixed-point product: long if a long value is wanted, and otherwise its second word (I.7.2.4, remark 1).
    Product,
}

pub(super) const SHORT: Held = Held::Value(Size::Short);
pub(super) const FULL: Held = Held::Value(Size::Full);
pub(super) const LONG: Held = Held::Value(Size::Long);

impl Held {
    pub fn fills_aq(self) -> bool {
        matches!(self, LONG | Self::Product)
    }

    pub fn size(self) -> Size {
        if let Self::Value(size) = self {
            size
        } else {
            Size::Long
        }
    }
}

impl Generator<'_> {
    /// The value, lengthened or shortened, in A.
    pub(super) fn load_word(&mut self, value: &Expression) {
        if self.load(value, false).fills_aq() {
            self.emit("R B Q");
        }
    }

    /// The value in AQ; the first word of a shorter one is 0 (I.7.2.1.2).
    pub(super) fn load_long(&mut self, value: &Expression) {
        if value.simple_size().is_some_and(|size| size != Size::Long) {
            self.apply("BQ", Size::Full, value);
            return self.emit("BA 0");
        }
        let held = self.load(value, true);
        self.lengthen(held);
    }

    pub(super) fn lengthen(&mut self, held: Held) {
        if !held.fills_aq() {
            self.emit("RT AQ");
            self.emit("BA 0");
        }
    }

    /// For operators that have no long form. II.5.4.2 has the compiler say so.
    pub(super) fn shorten(&mut self, held: Held, at: &Expression) -> Held {
        if held == LONG {
            self.problems.push(Finding::warning(
                at.spot.into(),
                "this LONG operand is shortened to its second word",
            ));
        }
        if held.fills_aq() {
            self.emit("R B Q");
        }
        if held == SHORT { SHORT } else { FULL }
    }

    fn load_location(&mut self, location: &Location) -> Held {
        match self.current(location) {
            Location::Register(Register::A) => {}
            Location::Register(register) => self.emit(format!("R B {}", register.letter())),
            Location::Pair(first) => {
                for (code, register, own) in
                    [("B", first, Register::A), ("BQ", Register::Q, Register::Q)]
                {
                    match self.read(register) {
                        Location::Register(register) if register == own => {}
                        source => self.apply_at(code, Size::Full, &source),
                    }
                }
            }
            Location::RegisterPart { mask, .. }
            | Location::Place(Place {
                access: Access::Part(mask),
                ..
            }) => {
                self.emit(format!("BQ ('{mask:X}'/2)"));
                match self.current(location) {
                    Location::RegisterPart { register, .. } => {
                        self.emit(format!("R BT {}", register.letter()))
                    }
                    Location::Place(place) if place.is_leitblock() => {
                        self.read_leitblock(&place, "R BT A")
                    }
                    other => self.apply_at("BT", Size::Full, &other),
                }
            }
            Location::Place(place) if place.is_leitblock() => match place.access {
                Access::Store(Size::Short) => self.read_leitblock(
                    &place,
                    if place.offset % 2 == 0 {
                        "R B2V AL"
                    } else {
                        "R B2V A"
                    },
                ),
                Access::Store(Size::Long) => {
                    self.read_leitblock(&place.moved(place.access, 2), "RT AQ");
                    self.read_leitblock(&place, "");
                }
                _ => self.read_leitblock(&place, ""),
            },
            Location::Place(place) => {
                let code = match place.access {
                    Access::Index => "TXR A",
                    Access::Store(Size::Short) => "B2V",
                    Access::Store(Size::Long) => "BZ",
                    _ => "B",
                };
                self.access(code, &place);
            }
            half => self.apply_at("B2V", Size::Short, &half),
        }
        Held::Value(location.size())
    }

    fn read_leitblock(&mut self, place: &Place, then: &str) {
        self.access(
            if place.base.as_deref() == Some(LEIT) {
                "BLEI"
            } else {
                "LEI"
            },
            &Place {
                base: None,
                ..place.clone()
            },
        );
        if !then.is_empty() {
            self.emit(then);
        }
    }

    pub(super) fn load(&mut self, value: &Expression, wants_long: bool) -> Held {
        match &value.form {
            Form::Location(location) => self.load_location(location),
            Form::Constant(constant) => {
                match (value.small_integer(), constant.size) {
                    (Some(number), _) => self.emit(format!("BA {number}")),
                    (_, Size::Short) => self.apply("B2V", Size::Short, value),
                    (_, size) => {
                        self.apply(if size == Size::Long { "BZ" } else { "B" }, size, value)
                    }
                }
                Held::Value(constant.size)
            }
            Form::Reference(place) => {
                self.access("BA", place);
                SHORT
            }
            Form::Negated(inner) => self.load_negated(inner, wants_long),
            Form::Magnitude(inner) if inner.simple_size() == Some(Size::Full) => {
                self.apply("BB", Size::Full, inner);
                FULL
            }
            Form::Magnitude(inner) | Form::Tagged(_, inner) => {
                let held = self.load(inner, false);
                let held = self.shorten(held, inner);
                let Form::Tagged(tag, _) = value.form else {
                    self.emit("R BB A");
                    return held;
                };
                self.emit(format!("ZTR {}A", tag as u8));
                FULL
            }
            Form::Chain(first, rest) => self.chain(first, rest, wants_long),
            Form::Assignment(target, operator, source) => {
                self.assign(target, *operator, source, true);
                Held::Value(target.size())
            }
            Form::Instruction {
                code,
                result,
                operand,
            } => {
                self.instruction(code, result.as_ref(), operand);
                match result {
                    Some(register) => self.load_location(register),
                    None => self
                        .refuse(value, "this instruction was declared without a result register, so it has no value"),
                }
            }
            _ => self.refuse(
                value,
                "a condition has no value; it can stand only after IF, ELSF, WHILE or UNTIL",
            ),
        }
    }

    pub(super) fn refuse(&mut self, at: &Expression, message: &str) -> Held {
        self.problems.push(at.spot.error(message));
        FULL
    }

    pub(super) fn instruction(
        &mut self,
        code: &str,
        result: Option<&Location>,
        operand: &Location,
    ) {
        match self.current(operand) {
            Location::Place(place) => self.access(code, &place),
            register => self.apply_at(code, Size::Short, &register),
        }
        self.forget_registers();
        match result {
            Some(&Location::Register(register)) => self.assigned(register),
            Some(_) => [Register::A, Register::Q]
                .into_iter()
                .for_each(|register| self.assigned(register)),
            None => {}
        }
    }

    fn load_negated(&mut self, value: &Expression, wants_long: bool) -> Held {
        match (
            value.small_integer().filter(|&number| number >= 0),
            value.simple_size(),
        ) {
            (Some(number), _) => self.emit(format!("BAN {number}")),
            (_, Some(Size::Short)) => self.apply("B2VN", Size::Short, value),
            (_, Some(size)) => {
                self.apply(if size == Size::Long { "BZN" } else { "BN" }, size, value)
            }
            _ => {
                let held = self.load(value, wants_long);
                self.emit(if held.fills_aq() { "IR AQ" } else { "IR A" });
                return held;
            }
        }
        Held::Value(value.simple_size().unwrap_or(Size::Full))
    }
}
