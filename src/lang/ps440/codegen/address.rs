//! Reaches a place by way of the modifiers, changing no register but B (I.8.4 (2)).

use super::Generator;
use crate::lang::ps440::syntax::{Access, Expression, Form, Location, Place, Size};
use crate::machine::tr440::opcode::{Field, Op};

const HALF: Access = Access::Store(Size::Short);
/// HBPX multiplies an index cell by up to this.
const LARGEST_INDEX_FACTOR: i64 = 15;
/// Up to this factor, a halfword is simply added again and again.
const MOST_REPEATS: i64 = 4;

/// A halfword to be added to an address.
enum Summand {
    Place(Place),
    /// A register's specification for `R`.
    Register(String),
}

impl Summand {
    fn is_static(&self) -> bool {
        matches!(self, Self::Place(place) if place.is_static())
    }
}

impl Generator<'_> {
    /// Emits `code` with the place as its last operand.
    pub(super) fn access(&mut self, code: &str, place: &Place) {
        let mut summands: Vec<(i64, Summand)> = place
            .terms
            .iter()
            .map(|(factor, term)| (*factor, self.summand(term)))
            .collect();
        let is_plain = |(factor, _): &(i64, Summand)| *factor == 1;
        // Only the first link of a chain of modifiers can have an address to work out.
        let movable = summands
            .iter()
            .filter(|(_, summand)| !summand.is_static())
            .count();
        if movable > 1 || !summands.iter().all(is_plain) {
            summands.sort_by_key(
                |(_, summand)| !matches!(summand, Summand::Register(spec) if spec == "B"),
            );
            summands = summands
                .into_iter()
                .map(|(factor, summand)| self.made_simple(factor, summand))
                .collect();
        }
        let (mut part, literal) = (place.fixed_part(), format!("({}/A)", place.fixed_part()));
        if !summands.iter().all(is_plain) {
            self.emit(if place.fits_address_part() {
                format!("XBA {part}")
            } else {
                format!("TCB {literal}")
            });
            for (factor, summand) in &summands {
                self.add_to_b(*factor, summand);
            }
            if Op::named(code).is_some_and(|op| op.definition().fields == [Field::Wide]) {
                return self.emit(format!("MAB {code} 0"));
            }
            (summands, part) = (vec![(1, Summand::Register("B".to_owned()))], "0".to_owned());
        } else if !place.fits_address_part() {
            summands.insert(0, (1, Summand::Place(Place::new(HALF, Some(&literal)))));
            part = "0".to_owned();
        }
        summands.sort_by_key(|(_, summand)| summand.is_static());
        for (number, (_, summand)) in (1..).zip(&summands) {
            let codes = if number == summands.len() {
                ("MF", "MCF")
            } else {
                ("M", "MC")
            };
            self.use_summand(summand, codes);
        }
        self.emit(format!("{code} {part}"));
    }

    fn use_summand(&mut self, summand: &Summand, (for_index, for_half): (&str, &str)) {
        match summand {
            Summand::Place(place) => self.access(
                if place.access == Access::Index {
                    for_index
                } else {
                    for_half
                },
                place,
            ),
            Summand::Register(spec) => self.emit(format!("R {for_half} {spec}")),
        }
    }

    fn summand(&mut self, term: &Expression) -> Summand {
        let location = if let Form::Location(location) = &term.form {
            Some(self.current(location))
        } else {
            None
        };
        match location {
            Some(Location::Place(place))
                if !matches!(place.access, Access::Part(_)) && !place.is_leitblock() =>
            {
                Summand::Place(place.last_half())
            }
            Some(Location::Register(register)) => Summand::Register(register.letter().to_owned()),
            Some(Location::RegisterHalf { register, left }) => Summand::Register(format!(
                "{}{}",
                register.letter(),
                if left { "L" } else { "" }
            )),
            _ => {
                // It needs the arithmetic unit, which may hold the value that is on its way to this place.
                let [a, q, result] = [Size::Full, Size::Full, Size::Short]
                    .map(|size| self.scratch(Access::Store(size)));
                let (a, q) = (a.fixed_part(), q.fixed_part());
                self.text_only(&[&format!("CU {a}"), "RT AQ", &format!("CU {q}"), "RT AQ"]);
                self.load_word(term);
                self.access("C2", &result);
                self.text_only(&[&format!("BU {q}"), "RT AQ", &format!("BU {a}")]);
                self.forget_registers();
                Summand::Place(result)
            }
        }
    }

    fn text_only(&mut self, instructions: &[&str]) {
        instructions.iter().for_each(|&text| {
            self.text
                .push(super::text::Content::Instruction(text.to_owned()))
        });
    }

    /// A summand that [`Self::add_to_b`] can take.
    fn made_simple(&mut self, factor: i64, summand: Summand) -> (i64, Summand) {
        let is_index = matches!(&summand, Summand::Place(place) if place.access == Access::Index);
        if summand.is_static()
            && factor.abs()
                <= if is_index {
                    LARGEST_INDEX_FACTOR
                } else {
                    MOST_REPEATS
                }
        {
            return (factor, summand);
        }
        let [once, sum] = [(); 2].map(|()| self.scratch(HALF));
        self.use_summand(&summand, ("XB", "TCB"));
        self.access("TBC", &once);
        if factor.abs() <= MOST_REPEATS {
            return (factor, Summand::Place(once));
        }
        for bit in (0..factor.abs().ilog2()).rev() {
            self.access("TBC", &sum);
            self.access("HBC", &sum);
            if factor.abs() >> bit & 1 == 1 {
                self.access("HBC", &once);
            }
        }
        self.access("TBC", &sum);
        (factor.signum(), Summand::Place(sum))
    }

    fn add_to_b(&mut self, factor: i64, summand: &Summand) {
        match summand {
            Summand::Place(place) if place.access == Access::Index => {
                self.access(&format!("HBPX {factor}"), place)
            }
            Summand::Place(place) => (0..factor.abs())
                .for_each(|_| self.access(if factor > 0 { "HBC" } else { "VBC" }, place)),
            Summand::Register(_) => {}
        }
    }

    /// The location with its register, if that was saved, replaced by the copy.
    pub(super) fn current(&mut self, location: &Location) -> Location {
        let (register, access, offset) = match *location {
            Location::Register(register) => return self.read(register),
            Location::RegisterHalf { register, left } => (register, HALF, i64::from(!left)),
            Location::RegisterPart { register, mask } => (register, Access::Part(mask), 0),
            _ => return location.clone(),
        };
        match self.read(register) {
            Location::Place(copy) => Location::Place(copy.moved(access, offset)),
            _ => location.clone(),
        }
    }
}
