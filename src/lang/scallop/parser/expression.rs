//! Operands and expressions (3.4, 3.5).

use super::{Meaning, Parsed, Parser};
use crate::lang::scallop::lexer::{Kind, Word};
use crate::lang::scallop::messages::{Conjecture, Message};
use crate::lang::scallop::syntax::{Expression, Operand, Operator, Source, Step, VariableId};

impl Parser<'_> {
    /// Passes an optional sign, and tells whether it is a minus.
    pub(super) fn sign(&mut self) -> bool {
        !self.accept(&Kind::Operator(Operator::Add))
            && self.accept(&Kind::Operator(Operator::Subtract))
    }

    fn opening(&mut self, message: Message) -> Parsed<Expression> {
        let (is_negated, spot) = (self.sign(), self.spot());
        let first = match is_negated && self.accept(&Kind::LeastMagnitude) {
            true => Operand {
                spot,
                source: Source::Constant(i32::MIN),
            },
            false => self.operand(message)?,
        };
        Ok(match first.source {
            Source::Constant(value) if is_negated => {
                let first = Operand {
                    spot,
                    source: Source::Constant(value.wrapping_neg()),
                };
                Expression {
                    is_negated: false,
                    first,
                    steps: Vec::new(),
                }
            }
            _ => Expression {
                is_negated,
                first,
                steps: Vec::new(),
            },
        })
    }

    pub(super) fn expression(&mut self) -> Parsed<Expression> {
        let mut expression = self.opening(Message::IllegalOperand)?;
        loop {
            if let (
                Some(Step::Assign(Operand {
                    source: Source::Call(_),
                    spot,
                })),
                Kind::Operator(_) | Kind::Assign,
            ) = (expression.steps.last(), self.peek())
            {
                self.rely_on(Conjecture::ValueAfterCall, *spot);
            }
            let step = match *self.peek() {
                Kind::Operator(operator) => {
                    self.next += 1;
                    let operand = self.operand(Message::IllegalOperand)?;
                    let is_asked = operator.is_arithmetic() && self.accept_word(Word::Overflow);
                    let overflow = is_asked
                        .then(|| self.jump_target(Message::NoNameAfterOverflow))
                        .transpose()?;
                    Step::Apply {
                        operator,
                        operand,
                        overflow,
                    }
                }
                Kind::Assign => {
                    self.next += 1;
                    Step::Assign(self.target(Message::IllegalOperand)?)
                }
                Kind::Word(Word::Overflow) => {
                    let english =
                        "'OVERFLOW' must directly follow an arithmetic operator and its operand";
                    return self.fail(Message::OverflowMisplaced, english);
                }
                Kind::Word(_) | Kind::Sign(';') | Kind::EndOfDeck => return Ok(expression),
                Kind::Sign('=' | ':') => {
                    return self.fail(
                        Message::OperatorExpected,
                        "an operator must follow; an assignment is `value =: variable`",
                    );
                }
                _ => {
                    return self.fail(
                        Message::OperatorExpected,
                        "an operator or a semicolon must follow",
                    );
                }
            };
            expression.steps.push(step);
        }
    }

    fn target(&mut self, message: Message) -> Parsed<Operand> {
        let target = self.operand(message)?;
        if matches!(
            target.source,
            Source::Constant(_) | Source::Address(..) | Source::String(_) | Source::Memory
        ) {
            self.report(
                Message::WrongOperand,
                target.spot,
                "nothing can be assigned to this; a variable must follow `=:`",
            );
        }
        Ok(target)
    }

    /// The simple expression of 3.4.2.1, after its opening bracket.
    fn subscript(&mut self) -> Parsed<Box<Expression>> {
        let mut expression = self.opening(Message::IllegalInSubscript)?;
        self.check_simple(&expression.first, true);
        while !self.accept(&Kind::Sign(']')) {
            let step = match *self.peek() {
                Kind::Operator(operator @ (Operator::Add | Operator::Subtract)) => {
                    self.next += 1;
                    Step::Apply {
                        operator,
                        operand: self.operand(Message::IllegalInSubscript)?,
                        overflow: None,
                    }
                }
                Kind::Assign => {
                    self.next += 1;
                    Step::Assign(self.target(Message::IllegalInSubscript)?)
                }
                _ => {
                    return self.fail(
                        Message::IllegalOperator,
                        "a subscript goes on with `+`, `-` or `=:`, or is closed",
                    );
                }
            };
            let (Step::Apply { operand, .. } | Step::Assign(operand)) = &step;
            self.check_simple(operand, false);
            expression.steps.push(step);
        }
        Ok(Box::new(expression))
    }

    fn check_simple(&mut self, operand: &Operand, is_first: bool) {
        let english = match operand.source {
            Source::Constant(_) | Source::Variable(_, None) => return,
            Source::Variable(..) | Source::Computed(_) if is_first => return,
            Source::Variable(..) | Source::Computed(_) => {
                "only the first operand of a subscript may have a subscript"
            }
            _ => "a subscript holds only constants and variables; assign this to a variable first",
        };
        self.report(Message::IllegalInSubscript, operand.spot, english);
    }

    fn optional_subscript(&mut self) -> Parsed<Option<Box<Expression>>> {
        self.accept(&Kind::Sign('['))
            .then(|| self.nested(Self::subscript))
            .transpose()
    }

    /// `message` is for a symbol that begins no operand.
    fn operand(&mut self, message: Message) -> Parsed<Operand> {
        let spot = self.spot();
        let source = match self.peek() {
            Kind::Number(value) | Kind::Literal(value) => {
                self.next += 1;
                Source::Constant(*value)
            }
            Kind::LeastMagnitude => {
                return self.fail(Message::DecimalTooLong, "the number is above 2147483647");
            }
            Kind::String(bytes) => Source::String(self.string(bytes)),
            Kind::Name(name) => self.named(name)?,
            Kind::Sign('[') => {
                self.next += 1;
                Source::Computed(self.nested(Self::subscript)?)
            }
            Kind::Sign('@') => {
                self.next += 1;
                let (name, spot) = self.name(Message::NoNameAfterSign, "a name must follow `@`")?;
                let Some(Meaning::Variable(variable)) = self.meaning(name) else {
                    self.report(
                        Message::WrongOperand,
                        spot,
                        format!("`@` needs a variable, and {name} is not declared as one"),
                    );
                    return Err(super::Reported);
                };
                Source::Address(variable, self.optional_subscript()?)
            }
            &Kind::Sign(sign @ ('&' | '(')) => self.own_value(sign == '(')?,
            Kind::Operator(_) => {
                return self.fail(
                    message,
                    "an operand must follow; only the first may have a sign",
                );
            }
            _ => return self.fail(message, "an operand must follow"),
        };
        Ok(Operand { spot, source })
    }

    fn named(&mut self, name: &str) -> Parsed<Source> {
        let spot = self.spot();
        self.next += 1;
        let meaning = self.meaning(name).unwrap_or_else(|| {
            self.report(
                Message::WrongOperand,
                spot,
                format!("{name} is not declared"),
            );
            // A module with an error is never translated, so any variable can stand in.
            Meaning::Variable(VariableId(0))
        });
        if matches!(meaning, Meaning::Pointer | Meaning::Memory) {
            self.rely_on(Conjecture::FreeStore, spot);
        }
        Ok(match meaning {
            Meaning::Variable(variable) => Source::Variable(variable, self.optional_subscript()?),
            Meaning::Procedure(id) => {
                self.announced
                    .entry(id.0)
                    .and_modify(|is_called| *is_called = true);
                self.calls_and_loops += 1;
                Source::Call(id)
            }
            Meaning::Stack => Source::Stack,
            Meaning::Pointer => Source::Pointer,
            Meaning::Memory => Source::Memory,
        })
    }

    /// `&P`, or `(P)`, which is what E 1, E 2 and E 59 speak of.
    fn own_value(&mut self, in_parentheses: bool) -> Parsed<Source> {
        const NO_GROUPING: &str =
            "parentheses hold only the name of the procedure; expressions have none";
        self.next += 1;
        let (name, spot) = match in_parentheses {
            true => self.name(Message::NoNameAfterParenthesis, NO_GROUPING)?,
            false => self.name(
                Message::NoNameAfterSign,
                "the name of the procedure must follow `&`",
            )?,
        };
        if in_parentheses {
            self.expect(&Kind::Sign(')'), Message::ParenthesisMissing, NO_GROUPING)?;
            self.rely_on(Conjecture::Parentheses, spot);
        }
        let is_running =
            |&(id, _): &(super::ProcedureId, _)| *self.module.procedures[id.0].name == *name;
        let is_main = self.scopes.len() == 2
            && self.meaning(name) != Some(Meaning::Procedure(super::ProcedureId(0)));
        if is_main || !self.scopes.last().is_some_and(is_running) {
            self.report(
                Message::OtherProcedure,
                spot,
                format!("{name} is not the procedure in whose body this stands"),
            );
        }
        Ok(Source::OwnValue)
    }
}
