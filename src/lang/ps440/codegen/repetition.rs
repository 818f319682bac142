//! Loops (I.6.2.3). Step and end are worked out once; the test is `(variable − end) × step ≤ 0`.

use super::Generator;
use crate::lang::Spot;
use crate::lang::ps440::constant::integer;
use crate::lang::ps440::syntax::{
    Access, Counting, Expression, Form, Location, Loop, Operator, Place, Relation, Size,
};

fn number(value: i64, spot: Spot) -> Expression {
    let constant = Expression {
        form: Form::Constant(integer(value.abs())),
        spot,
    };
    if value < 0 {
        Expression {
            form: Form::Negated(Box::new(constant)),
            spot,
        }
    } else {
        constant
    }
}

impl Generator<'_> {
    pub(super) fn repetition(&mut self, repetition: &Loop, spot: Spot) {
        let (again, exit) = (self.new_label(), self.new_label());
        match &repetition.counting {
            Some(counting) => self.count(counting, &again, &exit, spot),
            None => self.label(again.clone()),
        }
        if let Some(condition) = &repetition.while_condition {
            self.condition(condition, false, &exit);
        }
        self.statement(&repetition.body);
        match &repetition.until {
            Some((condition, None)) => self.condition(condition, false, &again),
            until => {
                if let Some((condition, Some(continuation))) = until {
                    self.condition(condition, true, &exit);
                    self.statement(continuation);
                }
                self.text.line = spot.line;
                self.emit(format!("S {again}"));
            }
        }
        self.label(exit);
    }

    /// Emits the head of a counted loop, with the label `again` before the step.
    fn count(&mut self, counting: &Counting, again: &str, exit: &str, spot: Spot) {
        let variable = counting.variable.clone().unwrap_or_else(|| {
            let cell = self.new_label();
            self.text.other(format!("INDEX ({cell})"));
            Location::Place(Place::new(Access::Index, Some(&cell)))
        });
        let own = Expression {
            form: Form::Location(variable.clone()),
            spot,
        };
        let mut kept = Vec::new();
        let mut keep = |value: &Expression| {
            if value.small_integer().is_some() {
                return value.clone();
            }
            let place = self.lasting(variable.size().min(Size::Full));
            kept.push((Location::Place(place.clone()), value.clone()));
            Expression::at(place, value)
        };
        let (step, end) = (
            keep(counting.by.as_ref().unwrap_or(&number(1, spot))),
            counting.to.as_ref().map(keep),
        );
        let counts_in_b = own.static_place(Access::Index).is_some()
            && step.suits_b()
            && end.as_ref().is_none_or(Expression::suits_b);
        let start = counting.from.clone().unwrap_or(number(0, spot));
        // Counting in B begins one step early, and so needs no jump into the loop.
        let early = start
            .small_integer()
            .zip(step.integer())
            .filter(|_| counts_in_b)
            .map(|(start, step)| number(start - step, spot));
        let goes_first = early.is_some()
            && kept
                .iter()
                .all(|(_, value)| value.static_place(Access::Store(Size::Short)).is_some());
        kept.insert(
            if goes_first { 0 } else { kept.len() },
            (variable.clone(), early.clone().unwrap_or(start)),
        );
        self.keeping_registers(|generator| {
            kept.iter()
                .for_each(|(target, value)| generator.assign(target, None, value, false))
        });
        if counts_in_b {
            if early.is_none() {
                self.assign(&variable, Some(Operator::Subtract), &step, false);
            }
            return self.count_in_b(&variable, &step, end.as_ref(), again, exit);
        }
        let test = self.new_label();
        self.emit(format!("S {test}"));
        self.label(again.to_owned());
        self.keeping_registers(|generator| {
            generator.assign(&variable, Some(Operator::Add), &step, false)
        });
        self.label(test);
        let Some(end) = end else { return };
        let compared = |left: &Expression, relation, right: &Expression| Expression {
            form: Form::Relation(Box::new(left.clone()), relation, Box::new(right.clone())),
            spot,
        };
        for (relation, sign) in [(Relation::Greater, 1), (Relation::Less, -1)] {
            let passed = compared(&own, relation, &end);
            match step.integer() {
                Some(step) if step.signum() == sign => self.condition(&passed, true, exit),
                Some(_) => {}
                None => {
                    let form = Form::Junction(
                        false,
                        vec![compared(&step, relation, &number(0, spot)), passed],
                    );
                    self.condition(&Expression { form, spot }, true, exit);
                }
            }
        }
    }

    fn count_in_b(
        &mut self,
        variable: &Location,
        step: &Expression,
        end: Option<&Expression>,
        again: &str,
        exit: &str,
    ) {
        let (Some(end), None, Location::Place(cell)) = (end, step.integer(), variable) else {
            self.label(again.to_owned());
            self.assign(variable, Some(Operator::Add), step, false);
            if let Some((end, step)) = end.zip(step.integer()).filter(|&(_, step)| step != 0) {
                self.add_in_b(true, end);
                self.emit(format!("{} {exit}", if step > 0 { "SXG" } else { "SXK" }));
            }
            return;
        };
        let (downward, body) = (self.new_label(), self.new_label());
        let advance = |generator: &mut Self| {
            generator.access("RX BC", cell);
            generator.add_in_b(true, end);
        };
        self.emit(format!("S {again}"));
        self.label(downward.clone());
        self.emit(format!("SXI {body}"));
        advance(self);
        self.emit(format!("SXGG {body}"));
        self.emit(format!("S {exit}"));
        self.label(again.to_owned());
        self.load_b(step);
        self.emit(format!("SXKG {downward}"));
        advance(self);
        self.emit(format!("SXG {exit}"));
        self.label(body);
    }
}
