//! Operands and operators.

use std::cmp::Ordering;

use super::streams::Stream;
use super::value::{Kind, Value};
use super::{Ending, Flow, Interpreter, require};
use crate::lang::basic::messages::BasicError;
use crate::lang::basic::token::{self as t, Priority};
use crate::machine::cpc::Time;
use crate::machine::cpc::firmware::maths::real::{Computed, MathError, Real};
use crate::machine::cpc::firmware::maths::{PRODUCT_TIME, SERIES_TIME, SUM_TIME, functions};

/// An estimate, fitted to the recorded times of whole programs.
const OPERATOR_TIME: Time = 370;

/// Whether a comparison holds for operands in this order.
#[inline(always)]
fn holds(comparison: u8, order: Ordering) -> bool {
    // The tokens count from one, with a bit each for greater, equal and less.
    (comparison - (t::GREATER - 1)) >> (1 - order as i8) & 1 == 1
}

impl Interpreter<'_> {
    /// Reads and works out an expression.
    #[inline(always)]
    pub(super) fn expression(&mut self) -> Flow<Value> {
        self.expression_above(Priority::None)
    }

    /// Stops at the first operator whose priority is not above `floor`.
    fn expression_above(&mut self, floor: Priority) -> Flow<Value> {
        let mut left = self.operand()?;
        loop {
            let operator = self.peek();
            let priority = Priority::of(operator);
            if let (t::PLUS, Value::String(string)) = (operator, left) {
                self.advance(1);
                let right = self.rare_operand()?.string()?;
                left = self.concatenate(string, right)?;
            } else if priority > floor {
                self.advance(1);
                left = self.operation(left, operator, priority)?;
            } else {
                return Ok(left);
            }
        }
    }

    #[inline(always)]
    fn operation(&mut self, left: Value, operator: u8, priority: Priority) -> Flow<Value> {
        self.firmware.spend(OPERATOR_TIME);
        if let Value::String(left) = left {
            require(priority == Priority::Comparison, BasicError::TYPE_MISMATCH)?;
            let right = self.expression_above(priority)?.string()?;
            return Ok(holds(operator, self.compare_strings(left, right)).into());
        }
        // The left operand waits on the stack that GOSUB and the loops use too.
        let below = self.reserve_stack(left.kind().size())?;
        let right = self.expression_above(priority)?;
        self.control.stack_used = below;
        if let Value::Integer(left) = left
            && let Value::Integer(right) = right
            && !matches!(operator, t::OVER | t::POWER)
        {
            return integer_operation(left, operator, right);
        }
        // The tokens from `\` on are the operators that take only integers.
        if operator >= t::QUOTIENT {
            return integer_operation(left.integer()?, operator, right.integer()?);
        }
        self.real_operation(left.real()?, operator, right.real()?)
    }

    /// Sums and products overwrite their right operand, whose mantissa therefore stays in a zero result.
    fn real_operation(&mut self, left: Real, operator: u8, right: Real) -> Flow<Value> {
        let (result, time) = match operator {
            t::PLUS => (right.plus(left), SUM_TIME),
            t::MINUS => (right.negated().plus(left), SUM_TIME),
            t::TIMES => (right.times(left), PRODUCT_TIME),
            t::OVER => (left.divided_by(right), 2 * PRODUCT_TIME),
            t::POWER if right.whole().is_some() => {
                (functions::power(left, right), 3 * PRODUCT_TIME)
            }
            t::POWER => (functions::power(left, right), 2 * SERIES_TIME),
            _ => return Ok(holds(operator, left.compare(right)).into()),
        };
        self.firmware.spend(time);
        self.checked(result).map(Value::Real)
    }

    /// After an overflow that is not trapped, the program goes on with the largest number.
    #[inline(always)]
    pub(super) fn checked(&mut self, result: Computed) -> Flow<Real> {
        let (error, negative) = match result {
            Ok(real) => return Ok(real),
            Err(MathError::Overflow { negative }) => (BasicError::OVERFLOW, negative),
            Err(MathError::DivisionByZero { negative }) => (BasicError::DIVISION_BY_ZERO, negative),
            Err(MathError::Domain) => return Err(BasicError::IMPROPER_ARGUMENT.into()),
        };
        self.complain(error)?;
        Ok(Real::largest(negative))
    }

    /// An error that, unless it is trapped, is only mentioned.
    #[cold]
    pub(super) fn complain(&mut self, error: BasicError) -> Flow {
        require(self.errors.handler.is_none(), error)?;
        self.on_stream(Stream::SCREEN, |this| {
            this.put_all(error.wording(this.options.version).as_bytes())?;
            this.new_line()
        })
    }

    #[inline(always)]
    fn operand(&mut self) -> Flow<Value> {
        let (value, length) = match self.peek() {
            token if t::is_variable(token) => return self.variable_value(),
            digit @ t::ZERO..=t::NINE => (Value::from(digit - t::ZERO), 1),
            t::BYTE => (self.byte_at(self.ahead(1)).into(), 2),
            t::DECIMAL..=t::HEXADECIMAL => {
                (Value::Integer(self.ram().word(self.ahead(1)) as i16), 3)
            }
            t::REAL => (Value::Real(self.ram().real(self.ahead(1))), 6),
            _ => return self.rare_operand(),
        };
        self.advance(length);
        Ok(value)
    }

    /// Counts one level of nesting around `read`.
    #[inline(always)]
    pub(super) fn nested<T>(&mut self, read: impl FnOnce(&mut Self) -> Flow<T>) -> Flow<T> {
        self.nesting.enter().map_err(|_| Ending::NestingLimit)?;
        let result = read(self);
        self.nesting.leave();
        result
    }

    /// Any operand, though numbers and variables have a quicker way in.
    #[inline(never)]
    fn rare_operand(&mut self) -> Flow<Value> {
        match self.peek() {
            t::END_OF_LINE | t::COLON => Err(BasicError::OPERAND_MISSING.into()),
            t::LINE_ADDRESS | t::LINE_NUMBER => Ok(Value::whole(self.line_argument()?.into())),
            t::TEN => Err(BasicError::SYNTAX.into()),
            t::ZERO..=t::REAL => self.operand(),
            token if t::is_variable(token) => self.variable_value(),
            b'"' => self.literal().map(Value::String),
            _ => self.nested(Self::prefixed_operand),
        }
    }

    fn prefixed_operand(&mut self) -> Flow<Value> {
        let token = self.peek();
        let code = self.byte_at(self.ahead(1));
        self.advance(1 + u16::from(token == t::FUNCTION));
        match token {
            t::FUNCTION => self.function(code),
            b'(' => self.closing(Self::expression),
            t::PLUS => self.rare_operand(),
            t::MINUS => self.expression_above(Priority::Sign)?.negated(),
            t::NOT => Ok(Value::Integer(
                !self.expression_above(Priority::Not)?.integer()?,
            )),
            t::ERL => Ok(Value::whole(
                self.errors
                    .line
                    .map_or(0, |line| self.number_of_line(line))
                    .into(),
            )),
            t::FN => self.user_function(),
            t::MID => {
                self.expect(b'(')?;
                self.substring(t::MID)
            }
            b'@' => {
                let slot = self
                    .existing_variable()?
                    .ok_or(BasicError::IMPROPER_ARGUMENT)?;
                if slot.kind == Kind::String {
                    self.move_to_heap(slot.descriptor())?;
                }
                Ok(Value::whole(slot.address.into()))
            }
            _ => Err(BasicError::SYNTAX.into()),
        }
    }

    /// Something that a closing bracket must follow.
    #[inline(always)]
    pub(super) fn closing<T>(&mut self, read: impl FnOnce(&mut Self) -> Flow<T>) -> Flow<T> {
        let result = read(self)?;
        self.expect(b')')?;
        Ok(result)
    }
}

#[inline(always)]
fn integer_operation(left: i16, operator: u8, right: i16) -> Flow<Value> {
    let left = i32::from(left);
    let right = i32::from(right);
    let result = match operator {
        t::PLUS => left + right,
        t::MINUS => left - right,
        t::TIMES => left * right,
        t::QUOTIENT => left
            .checked_div(right)
            .ok_or(BasicError::DIVISION_BY_ZERO)?,
        t::MOD => left
            .checked_rem(right)
            .ok_or(BasicError::DIVISION_BY_ZERO)?,
        t::AND => left & right,
        t::OR => left | right,
        t::XOR => left ^ right,
        _ => return Ok(holds(operator, left.cmp(&right)).into()),
    };
    Ok(Value::whole(result.into()))
}
