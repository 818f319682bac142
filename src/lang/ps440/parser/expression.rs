//! Formulas and conditions, by the priorities of I.7.2.7.

use super::{Parsed, Parser, fault};
use crate::lang::Spot;
use crate::lang::ps440::constant::{constant, integer, literal_text};
use crate::lang::ps440::lexer::Kind;
use crate::lang::ps440::names::Meaning;
use crate::lang::ps440::syntax::{
    Access, Expression, Form, Location, Operator, Place, Relation, Size, Test,
};
use crate::machine::tr440::Tag;

const ASSIGNMENTS: [(&str, Option<Operator>); 5] = [
    (":=", None),
    ("+:=", Some(Operator::Add)),
    ("-:=", Some(Operator::Subtract)),
    ("++:=", Some(Operator::FloatingAdd)),
    ("--:=", Some(Operator::FloatingSubtract)),
];
const RELATIONS: [(&str, Relation); 6] = [
    ("=", Relation::Equal),
    ("≠", Relation::Unequal),
    ("<", Relation::Less),
    (">", Relation::Greater),
    ("≤", Relation::AtMost),
    ("≥", Relation::AtLeast),
];
const ADDITIONS: [(&str, Operator); 6] = [
    ("+", Operator::Add),
    ("-", Operator::Subtract),
    ("++", Operator::FloatingAdd),
    ("--", Operator::FloatingSubtract),
    ("VEL", Operator::Logic("VEL")),
    ("AUT", Operator::Logic("AUT")),
];
const MULTIPLICATIONS: [(&str, Operator); 8] = [
    ("*", Operator::Multiply),
    ("/", Operator::Divide),
    ("MOD", Operator::Remainder),
    ("DMOD", Operator::DivideWithRemainder),
    ("**", Operator::FloatingMultiply),
    ("***", Operator::LongFloatingMultiply),
    ("//", Operator::FloatingDivide),
    ("ET", Operator::Logic("ET")),
];
const SHIFTS: [(&str, Operator); 4] = [
    ("LEFT", Operator::Shift("L")),
    ("RIGHT", Operator::Shift("")),
    ("LEFTC", Operator::Shift("LK")),
    ("RIGHTC", Operator::Shift("K")),
];

type Level<'a> = fn(&mut Parser<'a>) -> Parsed<Expression>;

impl<'a> Parser<'a> {
    /// Stands in for a part with errors.
    pub(super) fn zero(spot: Spot) -> Expression {
        Expression {
            form: Form::Constant(integer(0)),
            spot,
        }
    }

    pub(super) fn expression(&mut self) -> Parsed<Expression> {
        let left = self.junction("OR", |parser| parser.junction("AND", Self::negation))?;
        self.assignment(left)
    }

    fn assignment(&mut self, left: Expression) -> Parsed<Expression> {
        let (spot, Some(operator)) = (left.spot, self.choose(&ASSIGNMENTS)) else {
            return Ok(left);
        };
        let Form::Location(target) = left.form else {
            return fault(spot, "only a variable or register can be assigned to");
        };
        self.check_assignable(&target, spot)?;
        Ok(Expression {
            form: Form::Assignment(target, operator, Box::new(self.nested(Self::expression)?)),
            spot,
        })
    }

    fn junction(&mut self, keyword: &str, operand: Level<'a>) -> Parsed<Expression> {
        let first = operand(self)?;
        if self.symbol() != keyword {
            return Ok(first);
        }
        let (spot, mut operands) = (first.spot, vec![first]);
        while self.accept(keyword) {
            operands.push(operand(self)?);
        }
        Ok(Expression {
            form: Form::Junction(keyword == "OR", operands),
            spot,
        })
    }

    fn negation(&mut self) -> Parsed<Expression> {
        let spot = self.spot();
        if self.accept("NOT") {
            return Ok(Expression {
                form: Form::Not(Box::new(self.nested(Self::negation)?)),
                spot,
            });
        }
        if let Some(test) = self.test()? {
            return Ok(Expression {
                form: Form::Test(test),
                spot,
            });
        }
        let left = self.formula()?;
        let Some(relation) = self.choose(&RELATIONS) else {
            return Ok(left);
        };
        Ok(Expression {
            form: Form::Relation(Box::new(left), relation, Box::new(self.formula()?)),
            spot,
        })
    }

    fn test(&mut self) -> Parsed<Option<Test>> {
        let plain = [
            ("ARAL", ("SAA", None)),
            ("TKAL", ("SAT", None)),
            ("ODD", ("SR", Some("SRN"))),
            ("BODD", ("SXR", Some("SXRN"))),
            ("RM", ("SM", Some("SMN"))),
        ];
        if let Some((if_true, if_false)) = self.choose(&plain) {
            return Ok(Some(Test::Plain(if_true, if_false)));
        }
        if let Some((if_true, if_false)) = self.choose(&[
            ("ML", ("SL", Some("SLN"))),
            ("MLL", ("SLL", Some("SNL"))),
            ("WS", ("SW", None)),
        ]) {
            let numbers: std::collections::BTreeSet<_> = self
                .separated(|parser| parser.number(1..=8))?
                .into_iter()
                .collect();
            return Ok(Some(Test::Flags(
                if_true,
                if_false,
                numbers.iter().map(u32::to_string).collect(),
            )));
        }
        let Some(is_tag) = self.choose(&[("TK", true), ("BIT", false)]) else {
            return Ok(None);
        };
        let number = self.number(if is_tag { 0..=3 } else { 1..=48 })?;
        let operand =
            self.nested(|parser| parser.formula().and_then(|left| parser.assignment(left)))?;
        Ok(Some(if is_tag {
            Test::Tag(Tag::of(number), Box::new(operand))
        } else {
            Test::Bit(number as u8, Box::new(operand))
        }))
    }

    fn chain(
        &mut self,
        first: Expression,
        operators: &[(&str, Operator)],
        operand: Level<'a>,
    ) -> Parsed<Expression> {
        let (spot, mut rest) = (first.spot, Vec::new());
        while let Some(operator) = self.choose(operators) {
            rest.push((operator, operand(self)?));
        }
        Ok(if rest.is_empty() {
            first
        } else {
            Expression {
                form: Form::Chain(Box::new(first), rest),
                spot,
            }
        })
    }

    fn signed(&mut self, operand: Level<'a>) -> Parsed<Expression> {
        let spot = self.spot();
        match self.choose(&[("-", true), ("+", false)]) {
            Some(true) => Ok(Expression {
                form: Form::Negated(Box::new(self.nested(operand)?)),
                spot,
            }),
            Some(false) => self.nested(operand),
            None => operand(self),
        }
    }

    fn formula(&mut self) -> Parsed<Expression> {
        let first = self.signed(Self::term)?;
        self.chain(first, &ADDITIONS, Self::term)
    }

    fn term(&mut self) -> Parsed<Expression> {
        let first = self.factor()?;
        self.chain(first, &MULTIPLICATIONS, Self::factor)
    }

    fn factor(&mut self) -> Parsed<Expression> {
        let first = self.primary()?;
        self.chain(first, &SHIFTS, Self::primary)
    }

    pub(super) fn primary(&mut self) -> Parsed<Expression> {
        let spot = self.spot();
        if matches!(self.symbol(), "-" | "+") {
            return self.signed(Self::primary);
        }
        if self.accept("(") {
            let inner = self.nested(Self::expression)?;
            return self.expect(")").map(|()| inner);
        }
        let form = if self.accept("ABS") {
            Form::Magnitude(Box::new(self.nested(Self::primary)?))
        } else if let Some(tag) = self.choose(&[("TK0", 0), ("TK1", 1), ("TK2", 2), ("TK3", 3)]) {
            Form::Tagged(Tag::of(tag), Box::new(self.nested(Self::primary)?))
        } else {
            self.operand()?
        };
        Ok(Expression { form, spot })
    }

    fn operand(&mut self) -> Parsed<Form> {
        if self.accept("REF") {
            return Ok(Form::Reference(self.referent()?));
        }
        if let Kind::Name(name) = self.ahead(0)
            && let Some(Meaning::Instruction(code, result)) = self.names.peek(name).cloned()
        {
            self.next += 1;
            let spot = self.spot();
            let operand = match self.nested(Self::primary)?.form {
                Form::Constant(constant) => Location::Place(Place::new(
                    Access::Store(constant.size),
                    Some(&literal_text(&constant.cells)),
                )),
                Form::Location(
                    Location::Place(Place {
                        access: Access::Part(_),
                        ..
                    })
                    | Location::RegisterPart { .. }
                    | Location::Pair(_),
                ) => {
                    return fault(
                        spot,
                        "an instruction cannot be applied to a part of a word or a register pair",
                    );
                }
                Form::Location(location) => location,
                _ => {
                    return fault(
                        spot,
                        "an instruction applies to a variable, a register or a constant",
                    );
                }
            };
            return Ok(Form::Instruction {
                code,
                result,
                operand,
            });
        }
        if self.at_location() {
            return Ok(Form::Location(self.location()?));
        }
        let (size, spot) = (self.size().unwrap_or(Size::Full), self.spot());
        let Kind::Literal(literal) = self.ahead(0) else {
            return self.expected("a value");
        };
        let value = constant(literal, size, false).or_else(|message| fault(spot, message));
        self.next += 1;
        Ok(Form::Constant(value?))
    }
}
