//! Binary operators, with the rules for lengthening and shortening (I.7.2.4, II.5.4).

use super::Generator;
use super::formula::{FULL, Held, LONG, SHORT};
use crate::finding::Finding;
use crate::lang::ps440::syntax::{Access, Expression, Form, Location, Operator, Place, Size};
use crate::lang::tas::LONG_DIVISION;

fn divides(operator: Operator) -> bool {
    matches!(
        operator,
        Operator::Divide | Operator::Remainder | Operator::DivideWithRemainder
    )
}

impl Generator<'_> {
    pub(super) fn chain(
        &mut self,
        first: &Expression,
        mut rest: &[(Operator, Expression)],
        wants_long: bool,
    ) -> Held {
        let divides_first = rest.first().is_some_and(|(operator, _)| divides(*operator));
        let is_long = |operand: &Expression| operand.simple_size() == Some(Size::Long);
        let mut held = if let [(Operator::FloatingDivide, divisor), later @ ..] = rest
            && is_long(first)
            && is_long(divisor)
        {
            rest = later;
            self.divide_long(first, divisor)
        } else if divides_first {
            self.load_long(first);
            Held::Product
        } else {
            self.load(first, wants_long)
        };
        for (operator, operand) in rest {
            let mark = self.temporaries.mark();
            held = match *operator {
                Operator::Add | Operator::Subtract => {
                    self.sum(held, *operator == Operator::Subtract, operand, wants_long)
                }
                Operator::Shift(letters) => self.shift(held, letters, operand, wants_long),
                operator if divides(operator) => self.divide(held, operator, operand),
                Operator::Multiply | Operator::Logic(_) => {
                    let held = self.shorten(held, first);
                    self.commutative(held, *operator, operand)
                }
                operator => self.floating(held, operator, operand),
            };
            self.temporaries.release_to(mark);
        }
        held
    }

    /// Moves what is held to a temporary.
    pub(super) fn set_aside(&mut self, held: Held, like: &Expression) -> Expression {
        let place = self.temporary(held.size());
        let code = match held {
            SHORT => "C2",
            FULL => "C",
            _ => "CZ",
        };
        self.access(code, &place);
        Expression::at(place, like)
    }

    /// Makes the right operand simple, and leaves the left one held.
    fn simplified(&mut self, held: Held, operand: &Expression, keeps_long: bool) -> Expression {
        if operand
            .simple_size()
            .is_some_and(|size| keeps_long || size != Size::Long)
        {
            return operand.clone();
        }
        let left = self.set_aside(held, operand);
        let right = self.load(operand, false);
        let right = if right == LONG && keeps_long {
            right
        } else {
            self.shorten(right, operand)
        };
        let right = self.set_aside(right, operand);
        self.load(&left, true);
        right
    }

    fn sum(&mut self, mut held: Held, minus: bool, operand: &Expression, wants_long: bool) -> Held {
        let pick = |plus, less| if minus { less } else { plus };
        let size = operand.simple_size();
        if held == Held::Product && !wants_long && size.is_some_and(|size| size != Size::Long) {
            held = self.shorten(held, operand);
        }
        let is_stored_short = matches!(&operand.form, Form::Location(Location::Place(place)) if place.access == Access::Store(Size::Short));
        match (held, size) {
            (SHORT, Some(Size::Short)) => self.apply(pick("A2", "SB2"), Size::Short, operand),
            (SHORT | FULL, Some(Size::Full | Size::Short)) if !is_stored_short => {
                match operand.small_integer().filter(|&number| number >= 0) {
                    Some(number) => self.emit(format!("{} {number}", pick("AA", "SBA"))),
                    None => self.apply(pick("A", "SB"), Size::Full, operand),
                }
                return FULL;
            }
            (LONG | Held::Product, Some(Size::Long)) => {
                let place = self.long_place(operand);
                self.access(pick("A", "SB"), &place);
                self.access(pick("AQ", "SBQ"), &place.moved(place.access, 2));
                return LONG;
            }
            (LONG | Held::Product, Some(_)) => self.apply(pick("AQ", "SBQ"), Size::Full, operand),
            _ => return self.sum_by_temporary(held, minus, operand, wants_long),
        }
        held
    }

    /// Works out the right operand, then adds the left one to it.
    fn sum_by_temporary(
        &mut self,
        held: Held,
        minus: bool,
        operand: &Expression,
        wants_long: bool,
    ) -> Held {
        let left = self.set_aside(held, operand);
        let right = self.load(operand, wants_long);
        let mut right = if right == Held::Product && !held.fills_aq() && !wants_long {
            self.shorten(right, operand)
        } else {
            right
        };
        if held == FULL && !right.fills_aq() {
            self.apply(if minus { "SBI" } else { "A" }, Size::Full, &left);
            return FULL;
        }
        if minus && !right.fills_aq() {
            let right = self.set_aside(right, operand);
            self.load(&left, true);
            return self.sum(held, true, &right, wants_long);
        }
        if minus {
            self.emit("IR AQ");
        }
        let stays_product = held != LONG && right != LONG;
        if held == Held::Product && !right.fills_aq() && !wants_long {
            let low = self.long_place(&left).moved(Access::Store(Size::Full), 2);
            return self.sum(right, false, &Expression::at(low, operand), false);
        }
        if held.fills_aq() {
            self.lengthen(right);
            right = LONG;
        }
        match self.sum(right, false, &left, true) {
            LONG if stays_product => Held::Product,
            result => result,
        }
    }

    fn commutative(&mut self, mut held: Held, operator: Operator, operand: &Expression) -> Held {
        let mut other = operand;
        let left;
        if operand.simple_size().is_none_or(|size| size == Size::Long) {
            left = self.set_aside(held, operand);
            let right = self.load(operand, false);
            (held, other) = (self.shorten(right, operand), &left);
        }
        match operator {
            Operator::Logic(code) => self.apply(code, Size::Full, other),
            _ if held == SHORT && other.simple_size() == Some(Size::Short) => {
                self.apply("M2", Size::Short, other)
            }
            _ => {
                self.apply("ML", Size::Full, other);
                return Held::Product;
            }
        }
        FULL
    }

    fn divide(&mut self, held: Held, operator: Operator, divisor: &Expression) -> Held {
        self.lengthen(held);
        let divisor = self.simplified(LONG, divisor, false);
        self.apply("DVD", Size::Full, &divisor);
        if operator == Operator::Remainder {
            self.emit("RT AQ");
        }
        if operator == Operator::DivideWithRemainder {
            LONG
        } else {
            FULL
        }
    }

    fn shift(&mut self, held: Held, letters: &str, count: &Expression, wants_long: bool) -> Held {
        let held = if held == Held::Product && !wants_long {
            self.shorten(held, count)
        } else {
            held
        };
        let mut distance = Place::new(Access::Index, None);
        distance.add(1, count.clone());
        if distance.terms.is_empty() && !(0..128).contains(&distance.offset) {
            return self.refuse(count, "a shift goes 0 to 127 places");
        }
        self.access(
            &format!("SH {}{letters}", if held.fills_aq() { "Z" } else { "A" }),
            &distance,
        );
        if held == SHORT { FULL } else { held }
    }

    fn floating(&mut self, held: Held, operator: Operator, operand: &Expression) -> Held {
        let (single, double) = match operator {
            Operator::FloatingAdd => ("GA", "DA"),
            Operator::FloatingSubtract => ("GSB", "DSB"),
            Operator::FloatingMultiply => ("GML", "DML"),
            Operator::FloatingDivide => ("GDV", ""),
            _ => ("MLD", ""),
        };
        let is_lengthening = operator == Operator::LongFloatingMultiply;
        let held = if held == Held::Product || is_lengthening {
            self.shorten(held, operand)
        } else {
            held
        };
        let mut right = self.simplified(held, operand, !is_lengthening);
        let right_is_long = right.simple_size() == Some(Size::Long);
        if held != LONG && !right_is_long {
            self.apply(single, Size::Full, &right);
            return if is_lengthening { LONG } else { FULL };
        }
        if (held == LONG) != right_is_long {
            let message = "one floating operand is FULL and one LONG; lengthening puts a zero word in front and so loses the value";
            self.problems.push(
                Finding::warning(operand.spot.into(), message)
                    .with_help("X *** 1.0 gives X as LONG"),
            );
        }
        self.lengthen(held);
        if double.is_empty() || !right_is_long {
            let left = self.set_aside(LONG, operand);
            self.load_long(&right);
            right = self.set_aside(LONG, operand);
            if double.is_empty() {
                return self.divide_long(&left, &right);
            }
            self.load(&left, true);
        }
        self.apply(double, Size::Long, &right);
        LONG
    }

    /// By a subroutine, with the operands' addresses after the call (I.7.4).
    fn divide_long(&mut self, dividend: &Expression, divisor: &Expression) -> Held {
        let places = [dividend, divisor].map(|operand| {
            let place = self.long_place(operand);
            if place.is_static() {
                return place;
            }
            let copy = self.scratch(place.access);
            self.access("BZ", &place);
            self.access("CZ", &copy);
            copy
        });
        self.divides_long = true;
        self.emit(format!("SFB {LONG_DIVISION}"));
        places
            .iter()
            .for_each(|place| self.emit(format!("{}/AB", place.fixed_part())));
        LONG
    }
}
