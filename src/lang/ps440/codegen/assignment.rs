//! Assignments and swaps, changing no more registers than II.8 allows.

use super::Generator;
use super::formula::{Held, SHORT};
use crate::lang::Spot;
use crate::lang::ps440::syntax::{
    Access, Expression, Form, Location, Operator, Place, Register, Size,
};

const LARGEST_PARAMETER: i64 = 127;

impl Generator<'_> {
    /// With `wants_value`, the target's new value is left in A or AQ.
    pub(super) fn assign(
        &mut self,
        target: &Location,
        operator: Option<Operator>,
        source: &Expression,
        wants_value: bool,
    ) {
        match (target, operator) {
            (Location::Place(place), Some(operator @ (Operator::Add | Operator::Subtract)))
                if place.access == Access::Index =>
            {
                self.step_index(place, operator == Operator::Subtract, source);
                self.value_from(wants_value, "B");
            }
            (Location::Place(place), Some(operator))
                if place.access == Access::Store(Size::Full) && !place.is_leitblock() =>
            {
                self.load_word(source);
                let code = match operator {
                    Operator::Add => "AC",
                    Operator::Subtract => "SBC",
                    Operator::FloatingAdd => "GAC",
                    _ => "GSBC",
                };
                self.access(code, place);
                self.value_from(wants_value, "D");
            }
            (_, Some(operator)) => {
                let own = Box::new(Expression {
                    form: Form::Location(target.clone()),
                    spot: source.spot,
                });
                let form = Form::Chain(own, vec![(operator, source.clone())]);
                self.assign(
                    target,
                    None,
                    &Expression {
                        form,
                        spot: source.spot,
                    },
                    wants_value,
                );
            }
            (Location::Place(place), _) => self.assign_place(place, source, wants_value),
            (&Location::Register(register), _) => {
                self.assign_register(register, source);
                self.assigned(register);
                self.value_from(wants_value && register != Register::A, register.letter());
            }
            _ => {
                self.load_long(source);
                self.assigned(Register::A);
                self.assigned(Register::Q);
            }
        }
    }

    fn value_from(&mut self, wanted: bool, register: &str) {
        if wanted {
            self.emit(format!("R B {register}"));
        }
    }

    pub(super) fn assign_register(&mut self, register: Register, source: &Expression) {
        let letter = register.letter();
        match (register, &source.form) {
            (Register::A, _) => self.load_word(source),
            (Register::B, _) => self.load_b(source),
            (_, Form::Location(Location::Place(place))) if place.access == Access::Index => {
                self.access(&format!("TXR {letter}"), place)
            }
            _ if source.simple_size().is_some_and(|size| size != Size::Long) => {
                self.apply(&format!("B{letter}"), Size::Full, source)
            }
            _ => {
                self.load_word(source);
                self.emit(format!("R B{letter} A"));
            }
        }
    }

    /// The full register that the source is, unless it has been saved.
    fn source_register(&mut self, source: &Expression) -> Option<Register> {
        let Form::Location(Location::Register(register)) = source.form else {
            return None;
        };
        (register.is_full() && matches!(self.read(register), Location::Register(_)))
            .then_some(register)
    }

    /// The register that then holds the right halfword of the source.
    fn in_register(&mut self, source: &Expression) -> &'static str {
        let register = self.source_register(source);
        register
            .unwrap_or_else(|| {
                if self.load(source, false).fills_aq() {
                    Register::Q
                } else {
                    Register::A
                }
            })
            .letter()
    }

    /// Leaves the new value in B.
    fn step_index(&mut self, cell: &Place, minus: bool, source: &Expression) {
        let sign = if minus { "N" } else { "" };
        match (
            source
                .integer()
                .filter(|step| step.abs() <= LARGEST_PARAMETER),
            source.static_place(Access::Index),
        ) {
            (Some(step), _) => {
                self.access(&format!("HXP {}", if minus { -step } else { step }), cell)
            }
            (_, Some(other)) => self.access(
                &format!(
                    "{} {}",
                    if minus { "VXX" } else { "HXX" },
                    other.fixed_part()
                ),
                cell,
            ),
            _ if cell.is_static() && source.is_sum_for_b() => {
                self.load_b(source);
                self.access(&format!("RX B{sign}C"), cell);
            }
            _ => {
                let register = self.in_register(source);
                self.access(&format!("RX {register}{sign}C"), cell);
            }
        }
    }

    fn assign_index(&mut self, cell: &Place, source: &Expression) {
        match (
            source
                .integer()
                .filter(|value| value.abs() <= LARGEST_PARAMETER),
            source.static_place(Access::Index),
        ) {
            (Some(value), _) => self.access(&format!("ZX {value}"), cell),
            (_, Some(other)) if cell.is_static() => {
                self.access(&format!("TXX {}", cell.fixed_part()), other)
            }
            _ if cell.is_static() && source.is_sum_for_b() => {
                self.load_b(source);
                self.access("XC", cell);
            }
            _ => {
                let register = self.in_register(source);
                self.access(&format!("TRX {register}"), cell);
            }
        }
    }

    fn assign_place(&mut self, place: &Place, source: &Expression, wants_value: bool) {
        match place.access {
            _ if place.is_leitblock() => {
                self.load_word(source);
                self.access(
                    "LEI",
                    &Place {
                        base: None,
                        ..place.clone()
                    },
                );
            }
            Access::Index => {
                self.assign_index(place, source);
                self.value_from(wants_value, "B");
            }
            Access::Part(mask) => {
                self.load_word(source);
                self.emit(format!("BQ ('{mask:X}'/2)"));
                self.access("CT", place);
                if wants_value {
                    self.emit("R BT D");
                }
            }
            Access::Store(Size::Short) if source.is_register(Register::B) && place.is_static() => {
                self.load_b(source);
                self.access("TBC", place);
                self.value_from(wants_value, "B");
            }
            Access::Store(Size::Short) => {
                let held = self.load(source, false);
                self.value_from(held.fills_aq(), "Q");
                self.access("C2", place);
                // II.8 c: RA is left shortened.
                if held != SHORT && (wants_value || source.is_register(Register::A)) {
                    self.emit("R B2V A");
                }
            }
            Access::Store(Size::Full) => {
                let register = self.in_register(source);
                self.access(
                    &if register == "A" {
                        "C".to_owned()
                    } else {
                        format!("C{register}")
                    },
                    place,
                );
                self.value_from(wants_value && register != "A", register);
            }
            Access::Store(Size::Long) => match self.load(source, true) {
                Held::Value(Size::Short | Size::Full) if !wants_value && place.is_static() => {
                    self.access("C", &place.moved(place.access, 2));
                    self.emit("BA 0");
                    self.access("C", place);
                }
                held => {
                    self.lengthen(held);
                    self.access("CZ", place);
                }
            },
        }
    }

    /// The same location, with an address that the swap itself cannot change.
    fn pinned(&mut self, location: &Location, spot: Spot) -> Location {
        let Location::Place(place) = location else {
            return location.clone();
        };
        if place.terms.is_empty() || place.is_leitblock() {
            return location.clone();
        }
        let pointer = self.scratch(Access::Store(Size::Short));
        self.access("XBA", place);
        self.access("TBC", &pointer);
        let mut pinned = Place::new(place.access, None);
        pinned.add(
            1,
            Expression {
                form: Form::Location(Location::Place(pointer)),
                spot,
            },
        );
        Location::Place(pinned)
    }

    pub(super) fn swap(&mut self, first: &Location, second: &Location, spot: Spot) {
        let is_word =
            |place: &Place| place.access == Access::Store(Size::Full) && !place.is_leitblock();
        let is_cell = |place: &Place| place.access == Access::Index && place.is_static();
        match (self.pinned(first, spot), self.pinned(second, spot)) {
            (Location::Register(one), Location::Register(other)) if one == other => {}
            (Location::Register(one), Location::Register(other)) if one.is_full() => {
                self.emit(format!("RT {}{}", one.letter(), other.letter()))
            }
            (Location::Place(one), Location::Place(other)) if is_cell(&one) && is_cell(&other) => {
                self.access(&format!("TTX {}", one.fixed_part()), &other)
            }
            (Location::Place(one), Location::Place(other)) if is_word(&one) && is_word(&other) => {
                // `BC` thrice would lose the value if both are one word.
                if one.is_static() && other.is_static() && one.fixed_part() != other.fixed_part() {
                    [&one, &other, &one]
                        .into_iter()
                        .for_each(|place| self.access("BC", place));
                } else {
                    [("B", &one), ("BC", &other), ("C", &one)]
                        .into_iter()
                        .for_each(|(code, place)| self.access(code, place));
                }
            }
            (Location::Register(register), Location::Place(place))
            | (Location::Place(place), Location::Register(register))
                if is_word(&place) =>
            {
                let exchange =
                    (register != Register::A).then(|| format!("RT A{}", register.letter()));
                exchange
                    .iter()
                    .for_each(|instruction| self.emit(instruction));
                self.access("BC", &place);
                exchange
                    .iter()
                    .for_each(|instruction| self.emit(instruction));
            }
            (one, other) => {
                // A register is read first and written last, since the other moves go through the registers.
                let (one, other) = if matches!(other, Location::Place(_)) {
                    (one, other)
                } else {
                    (other, one)
                };
                let value = |location: &Location| Expression {
                    form: Form::Location(location.clone()),
                    spot,
                };
                let copies =
                    [(); 2].map(|()| Location::Place(self.scratch(Access::Store(one.size()))));
                for (target, source) in [
                    (&copies[0], &one),
                    (&copies[1], &other),
                    (&other, &copies[0]),
                    (&one, &copies[1]),
                ] {
                    self.assign(target, None, &value(source), false);
                }
            }
        }
    }
}
