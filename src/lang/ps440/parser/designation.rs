//! Designations: names with indices, selectors and value operators (I.8).

use std::rc::Rc;

use super::{Need, Parsed, Parser, fault};
use crate::lang::Spot;
use crate::lang::ps440::constant::literal_text;
use crate::lang::ps440::lexer::Kind;
use crate::lang::ps440::names::{Entry, Meaning, Standing};
use crate::lang::ps440::syntax::{
    Access, Expression, Form, Location, Operator, Place, Register, Size,
};
use crate::machine::tr440::Half;
use crate::settings::MAX_NESTING;

const REGISTERS: [(&str, Register); 8] = [
    ("RA", Register::A),
    ("RQ", Register::Q),
    ("RD", Register::D),
    ("RH", Register::H),
    ("BB", Register::B),
    ("RY", Register::Y),
    ("BU", Register::U),
    ("BF", Register::F),
];
const VALUE_OPERATORS: [(&str, Access); 4] = [
    ("SVAL", Access::Store(Size::Short)),
    ("FVAL", Access::Store(Size::Full)),
    ("LVAL", Access::Store(Size::Long)),
    ("IVAL", Access::Index),
];

fn integer(expression: &Expression) -> Option<i64> {
    if let Form::Constant(constant) = &expression.form {
        constant.integer
    } else {
        None
    }
}

impl Place {
    /// Adds `factor × index` to the address, in the arithmetic of halfwords.
    pub(in crate::lang::ps440) fn add(&mut self, factor: i64, index: Expression) {
        let reduced = |value: i128| (value % i128::from(Half::MASK)) as i64;
        let scaled = |value: i64| reduced(i128::from(factor) * i128::from(value));
        let is_sum = |rest: &[(Operator, _)]| {
            rest.iter()
                .all(|(operator, _)| matches!(operator, Operator::Add | Operator::Subtract))
        };
        if let Some(value) = integer(&index) {
            self.offset = reduced((self.offset + scaled(value)).into());
            return;
        }
        match index.form {
            Form::Negated(inner) => self.add(-factor, *inner),
            Form::Chain(first, rest) if is_sum(&rest) => {
                self.add(factor, *first);
                rest.into_iter().for_each(|(operator, term)| {
                    self.add(
                        if operator == Operator::Add {
                            factor
                        } else {
                            -factor
                        },
                        term,
                    )
                });
            }
            Form::Chain(first, mut rest) if matches!(&rest[..], [(Operator::Multiply, second)] if integer(&first).or(integer(second)).is_some()) =>
            {
                let second = rest.swap_remove(0).1;
                match integer(&first) {
                    Some(value) => self.add(scaled(value), second),
                    None => self.add(scaled(integer(&second).unwrap_or(0)), *first),
                }
            }
            Form::Reference(place)
                if factor == 1 && self.base.is_none() && place.terms.is_empty() =>
            {
                (self.base, self.far, self.offset) =
                    (place.base, place.far, self.offset + place.offset);
            }
            _ if factor == 0 => {}
            form => self.terms.push((
                factor,
                Rc::new(Expression {
                    form,
                    spot: index.spot,
                }),
            )),
        }
    }
}

impl Parser<'_> {
    pub(super) fn at_location(&self) -> bool {
        let symbol = self.symbol();
        matches!(self.ahead(0), Kind::Name(_) | Kind::Symbol("RAQ" | "RHQ"))
            || REGISTERS.iter().any(|&(name, _)| name == symbol)
            || VALUE_OPERATORS.iter().any(|&(name, _)| name == symbol)
    }

    pub(super) fn check_assignable(&self, target: &Location, spot: Spot) -> Parsed<()> {
        match target {
            Location::Place(place) if place.write_protected => {
                fault(spot, "a constant declared with IS cannot be assigned to")
            }
            Location::Register(Register::Y | Register::U | Register::F)
            | Location::Pair(Register::H) => fault(spot, "RY, BU, BF and RHQ can only be read"),
            Location::RegisterHalf { .. } | Location::RegisterPart { .. } => {
                fault(spot, "a part of a register can only be read")
            }
            _ => Ok(()),
        }
    }

    pub(super) fn location(&mut self) -> Parsed<Location> {
        let (before, spot) = (self.weight, self.spot());
        let mut location = self.unweighed_location()?;
        self.spend(1)?;
        if let Location::Place(place) = &mut location {
            place.weight = self.weight - before;
            // The weight bounds the depth to which later stages recurse.
            if place.weight > 4 * self.bounds.nesting {
                let finding = spot
                    .error("with its equivalences put in, this designation is nested too deeply");
                return self.give_up(MAX_NESTING.blame(finding));
            }
        }
        Ok(location)
    }

    fn unweighed_location(&mut self) -> Parsed<Location> {
        let spot = self.spot();
        if let Some(access) = self.choose(&VALUE_OPERATORS) {
            let mut place = Place::new(access, None);
            let pointer = match self.index()? {
                Some(address) => address,
                None => self.nested(Self::primary)?,
            };
            place.add(1, pointer);
            return self.indexed(Location::Place(place));
        }
        if let Some(register) = self.choose(&REGISTERS) {
            return self.indexed(Location::Register(register));
        }
        if let Some(first) = self.choose(&[("RAQ", Register::A), ("RHQ", Register::H)]) {
            return self.indexed(Location::Pair(first));
        }
        let name = self.name()?;
        self.used_local |= self.names.is_local(&name);
        match (self.names.apply(&name), self.accept("OF")) {
            (Some(Meaning::Selector(access, offset)), true) => {
                select(access, offset, self.nested(Self::location)?, spot)
            }
            (_, true) => fault(spot, format!("{name} is not a selector")),
            (Some(Meaning::Data(location)), _) => {
                self.spend(if let Location::Place(place) = &location {
                    place.weight - 1
                } else {
                    0
                })?;
                self.indexed(location)
            }
            (Some(Meaning::Code(..)), _) => fault(
                spot,
                format!("{name} is a label or procedure and has no value; REF gives its address"),
            ),
            (Some(_), _) => fault(
                spot,
                format!("{name} is a selector or instruction, not a variable"),
            ),
            (None, _) => {
                self.report(
                    spot.error(format!("{name} is not declared"))
                        .with_help("a name holds from its declaration to the end of its segment, unless it is GLOBAL"),
                );
                let stand_in = Location::Place(Place::new(Access::Store(Size::Full), Some(&name)));
                _ = self.names.define(
                    &name,
                    false,
                    Entry {
                        meaning: Meaning::Data(stand_in.clone()),
                        standing: Standing::Provisional,
                    },
                    0,
                );
                self.indexed(stand_in)
            }
        }
    }

    fn index(&mut self) -> Parsed<Option<Expression>> {
        let Some(close) = self.choose(&[("[", "]"), ("(", ")")]) else {
            return Ok(None);
        };
        let index = self.nested(Self::expression)?;
        self.expect(close).map(|()| Some(index))
    }

    fn indexed(&mut self, mut location: Location) -> Parsed<Location> {
        let spot = self.spot();
        if !matches!(self.symbol(), "[" | "(") {
            return Ok(location);
        }
        let Location::Place(
            place @ Place {
                access: Access::Store(_) | Access::Index,
                ..
            },
        ) = &mut location
        else {
            return fault(spot, "registers and parts of words take no index");
        };
        let inherited = std::mem::take(&mut place.terms);
        while let Some(index) = self.index()? {
            place.add(1, index);
        }
        place.terms.extend(inherited);
        Ok(location)
    }

    /// What follows REF: any object with an address, declared now or later, or a constant list.
    pub(super) fn referent(&mut self) -> Parsed<Place> {
        let spot = self.spot();
        let at = |base: &str, far| Place {
            far,
            ..Place::new(Access::Store(Size::Short), Some(base))
        };
        let location = match self.ahead(0).clone() {
            Kind::Name(name)
                if matches!(self.names.peek(&name), None | Some(Meaning::Code(..))) =>
            {
                self.next += 1;
                let tas_name = if let Some(Meaning::Code(_, known)) = self.names.peek(&name) {
                    known.to_string()
                } else {
                    name.clone()
                };
                if tas_name == name {
                    self.forward
                        .push((name, self.names.segment(), Need::Address, spot));
                }
                self.indexed(Location::Place(at(&tas_name, true)))?
            }
            _ if self.at_location() => self.location()?,
            _ => Location::Place(at(
                &literal_text(&self.nested(|parser| parser.whole_constant_list(Size::Full))?),
                false,
            )),
        };
        match location {
            Location::Place(place)
                if !matches!(place.access, Access::Part(_)) && !place.is_leitblock() =>
            {
                Ok(place)
            }
            _ => fault(
                spot,
                "registers, parts of words and the Leitblock have no address",
            ),
        }
    }
}

fn select(access: Access, offset: i64, whole: Location, spot: Spot) -> Parsed<Location> {
    Ok(match (whole, access, offset) {
        (
            Location::Place(
                place @ Place {
                    access: Access::Store(_),
                    ..
                },
            ),
            ..,
        ) => Location::Place(place.moved(access, offset)),
        (
            Location::Place(
                place @ Place {
                    access: Access::Index,
                    ..
                },
            ),
            Access::Store(Size::Short),
            _,
        ) => Location::Place(place.moved(Access::Index, offset)),
        (Location::Place(_), ..) => {
            return fault(
                spot,
                "this selector cannot be applied to a part of a word or an index cell",
            );
        }
        (Location::Pair(first), Access::Store(Size::Long), 0) => Location::Pair(first),
        (Location::Pair(first), _, 0..4) => {
            return select(
                access,
                offset % 2,
                Location::Register(if offset < 2 { first } else { Register::Q }),
                spot,
            );
        }
        (Location::Register(register), Access::Store(Size::Short), 0 | 1) if register.is_full() => {
            Location::RegisterHalf {
                register,
                left: offset == 0,
            }
        }
        (Location::Register(register), Access::Store(Size::Full), 0) if register.is_full() => {
            Location::Register(register)
        }
        (Location::Register(register), Access::Part(mask), 0) if register.is_full() => {
            Location::RegisterPart { register, mask }
        }
        _ => return fault(spot, "this selector reaches beyond the register"),
    })
}
