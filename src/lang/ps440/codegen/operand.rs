//! Simple operands: those that an instruction can take without the help of A.

use super::Generator;
use crate::lang::ps440::constant::literal_text;
use crate::lang::ps440::syntax::{
    Access, Expression, Form, Location, Operator, Place, Register, Size,
};

/// The address part holds numbers below this.
pub(super) const ADDRESS_PART: i64 = 1 << 16;

impl Expression {
    /// A whole number, with its sign. −0 is left to the general case.
    pub(super) fn integer(&self) -> Option<i64> {
        match &self.form {
            Form::Constant(constant) => constant.integer,
            Form::Negated(inner) => inner
                .integer()
                .filter(|&value| value != 0)
                .map(|value| -value),
            _ => None,
        }
    }

    pub(super) fn small_integer(&self) -> Option<i64> {
        self.integer().filter(|value| value.abs() < ADDRESS_PART)
    }

    pub(super) fn is_register(&self, wanted: Register) -> bool {
        matches!(self.form, Form::Location(Location::Register(register)) if register == wanted)
    }

    /// Its place, if that is static and has this access.
    pub(super) fn static_place(&self, access: Access) -> Option<&Place> {
        match &self.form {
            Form::Location(Location::Place(place))
                if place.access == access && place.is_static() =>
            {
                Some(place)
            }
            _ => None,
        }
    }

    /// Whether B can add it in one instruction.
    pub(super) fn suits_b(&self) -> bool {
        self.small_integer().is_some()
            || self
                .static_place(Access::Index)
                .or(self.static_place(Access::Store(Size::Short)))
                .is_some()
            || matches!(&self.form, Form::Reference(place) if place.is_static())
    }

    /// Whether it can be worked out in B alone.
    pub(super) fn is_sum_for_b(&self) -> bool {
        let can_begin = |first: &Self| first.suits_b() || first.is_register(Register::B);
        match &self.form {
            Form::Chain(first, rest) => {
                can_begin(first)
                    && rest.iter().all(|(operator, term)| {
                        matches!(operator, Operator::Add | Operator::Subtract) && term.suits_b()
                    })
            }
            _ => can_begin(self),
        }
    }

    /// The size in which [`Generator::apply`] can take it.
    pub(super) fn simple_size(&self) -> Option<Size> {
        match &self.form {
            Form::Constant(constant) => Some(constant.size),
            Form::Reference(_) => Some(Size::Short),
            Form::Location(Location::Place(place))
                if matches!(place.access, Access::Part(_)) || place.is_leitblock() =>
            {
                None
            }
            Form::Location(Location::Pair(_) | Location::RegisterPart { .. }) => None,
            Form::Location(location) => Some(location.size()),
            _ => self.integer().map(|_| Size::Full),
        }
    }

    pub(super) fn at(place: Place, like: &Self) -> Self {
        Self {
            form: Form::Location(Location::Place(place)),
            spot: like.spot,
        }
    }
}

impl Generator<'_> {
    /// A simple operand, or a reference, as a location. What has none is brought to B.
    fn locate(&mut self, operand: &Expression) -> Location {
        let literal =
            |size, text: String| Location::Place(Place::new(Access::Store(size), Some(&text)));
        match &operand.form {
            Form::Constant(constant) => literal(constant.size, literal_text(&constant.cells)),
            Form::Location(location) => self.current(location),
            Form::Reference(place) => {
                self.access("XBA", place);
                Location::Register(Register::B)
            }
            _ => literal(Size::Full, format!("({})", operand.integer().unwrap_or(0))),
        }
    }

    /// Emits `code`, which takes an operand of `size`, on a simple operand of that size or a short one.
    pub(super) fn apply(&mut self, code: &str, size: Size, operand: &Expression) {
        let location = self.locate(operand);
        self.apply_at(code, size, &location);
    }

    pub(super) fn apply_at(&mut self, code: &str, size: Size, location: &Location) {
        match location {
            Location::Register(register) => {
                return self.emit(format!("R {code} {}", register.letter()));
            }
            Location::RegisterHalf { register, left } => {
                let direct = if size == Size::Short { code } else { "TCB" };
                self.emit(format!(
                    "R {direct} {}{}",
                    register.letter(),
                    if *left { "L" } else { "" }
                ));
                if size == Size::Short {
                    return;
                }
            }
            Location::Place(place) if place.access == Access::Index => self.access("XB", place),
            Location::Place(place) if size == Size::Short => {
                return self.access(code, &place.last_half());
            }
            Location::Place(place) if place.access == Access::Store(Size::Short) => {
                self.access("TCB", place)
            }
            Location::Place(place) => return self.access(code, place),
            Location::Pair(_) | Location::RegisterPart { .. } => return,
        }
        if code != "TCB" {
            self.emit(format!("R {code} B"));
        }
    }

    /// The place of a simple long operand.
    pub(super) fn long_place(&mut self, operand: &Expression) -> Place {
        match self.locate(operand) {
            Location::Place(place) => place,
            _ => Place::new(Access::Store(Size::Long), None),
        }
    }

    /// B := B ± term, for a term that suits B.
    pub(super) fn add_in_b(&mut self, minus: bool, term: &Expression) {
        let pick = |plus: &'static str, less: &'static str| if minus { less } else { plus };
        match (&term.form, term.small_integer()) {
            (_, Some(0)) => {}
            (_, Some(value)) => self.emit(format!(
                "{} {}",
                if minus == (value > 0) { "VBA" } else { "HBA" },
                value.abs()
            )),
            (Form::Reference(place), _) => self.access(pick("HBA", "VBA"), place),
            (Form::Location(Location::Place(place)), _) if place.access == Access::Index => {
                self.access(pick("HBPX 1", "HBPX -1"), place)
            }
            _ => self.apply(pick("HBC", "VBC"), Size::Short, term),
        }
    }

    /// Brings the right halfword of any value to B; without A where it can.
    pub(super) fn load_b(&mut self, value: &Expression) {
        match (&value.form, value.small_integer()) {
            (_, Some(number)) => self.emit(format!(
                "{} {}",
                if number < 0 { "XBAN" } else { "XBA" },
                number.abs()
            )),
            (Form::Chain(first, rest), _) if value.is_sum_for_b() => {
                self.load_b(first);
                rest.iter().for_each(|(operator, term)| {
                    self.add_in_b(*operator == Operator::Subtract, term)
                });
            }
            _ if value.simple_size().is_some() => match self.locate(value) {
                Location::Register(Register::B) => {}
                location => self.apply_at("TCB", Size::Short, &location),
            },
            _ => {
                self.load_word(value);
                self.emit("R TCB A");
            }
        }
    }
}
