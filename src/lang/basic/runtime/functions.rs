//! The built-in functions, except those that work on strings.

use super::keys::LAST_KEY;
use super::value::Value;
use super::{Flow, Interpreter, require};
use crate::lang::basic::messages::BasicError;
use crate::lang::basic::token as t;
use crate::machine::cpc::Time;
use crate::machine::cpc::firmware::Regs;
use crate::machine::cpc::firmware::entries::{Gra, Kl, Txt};
use crate::machine::cpc::firmware::maths::SERIES_TIME;
use crate::machine::cpc::firmware::maths::functions::{self, Random};
use crate::machine::cpc::firmware::maths::real::Real;

const CALL_TIME: Time = 350;

/// Keeps a number that is too large to have a fraction.
fn made_whole(value: Value, round: fn(Real) -> Option<i64>) -> Flow<Value> {
    Ok(round(value.real()?).map_or(value, Value::whole))
}

/// ROUND.
fn rounded(value: Value, places: i32) -> Flow<Value> {
    let real = value.real()?;
    if matches!(value, Value::Integer(_)) && places >= 0 {
        return Ok(value);
    }
    if places == 0 {
        return made_whole(value, Real::nearest);
    }
    let whole = real.scaled(places).ok().and_then(Real::nearest);
    let result = whole.and_then(|whole| Real::from_integer(whole).scaled(-places).ok());
    Value::Real(result.unwrap_or(real)).converted(value.kind())
}

impl Interpreter<'_> {
    /// Works out the function with this code, whose arguments come next.
    pub(super) fn function(&mut self, code: u8) -> Flow<Value> {
        self.firmware.spend(CALL_TIME);
        require(self.options.version.knows(code), BasicError::SYNTAX)?;
        match code {
            t::EOF..=t::DERR => self.system_variable(code),
            t::ABS..=t::VAL => {
                self.expect(b'(')?;
                let argument = self.closing(Self::expression)?;
                self.simple_function(code, argument)
            }
            _ => {
                self.expect(b'(')?;
                self.complex_function(code)
            }
        }
    }

    fn system_variable(&mut self, code: u8) -> Flow<Value> {
        Ok(match code {
            t::EOF => self.is_at_end_of_file()?.into(),
            t::ERR => self.errors.number.into(),
            t::HIMEM => Value::whole(self.layout.himem.into()),
            t::INKEY_STRING => {
                let key = self.poll_character()?;
                self.new_string(key.as_slice())?
            }
            t::PI => Value::Real(Real::PI),
            t::RND => Value::Real(self.random_number()?),
            t::TIME => {
                self.rest_on_clock();
                let ticks = self.ask(Kl::TimePlease, Regs::NONE)?;
                Value::Real(Real::from_integer(
                    i64::from(ticks.de) << 16 | i64::from(ticks.hl),
                ))
            }
            t::XPOS => Value::Integer(self.ask(Gra::AskCursor, Regs::NONE)?.de as i16),
            t::YPOS => Value::Integer(self.ask(Gra::AskCursor, Regs::NONE)?.hl as i16),
            _ => self.files.disc_error.into(),
        })
    }

    fn random_number(&mut self) -> Flow<Real> {
        let argument = if self.accept(b'(') {
            self.closing(Self::expression)?.real()?
        } else {
            Real::ONE
        };
        if argument.is_negative() {
            self.firmware.set_random(Random::seeded(argument));
        }
        self.firmware.spend(4 * CALL_TIME);
        Ok(if argument.is_zero() {
            self.firmware.random().last()
        } else {
            self.firmware.draw_random()
        })
    }

    fn simple_function(&mut self, code: u8, argument: Value) -> Flow<Value> {
        Ok(match code {
            t::ABS if argument.sign()?.is_lt() => argument.negated()?,
            t::ABS => argument,
            t::CINT => Value::Integer(argument.integer()?),
            t::CREAL => Value::Real(argument.real()?),
            t::FIX => made_whole(argument, Real::truncated)?,
            t::INT => made_whole(argument, Real::floor)?,
            t::SGN => Value::Integer(argument.sign()? as i16),
            t::UNT => Value::Integer(argument.address()? as i16),
            t::ATN | t::COS | t::EXP | t::LOG | t::LOG10 | t::SIN | t::SQR | t::TAN => {
                Value::Real(self.series(code, argument.real()?)?)
            }
            t::FRE => Value::whole(self.free_bytes(argument).into()),
            t::INKEY => Value::Integer(self.poll_key(argument.byte_in(0..=LAST_KEY)?)?),
            t::JOY => self.poll_joystick(argument.byte_in(0..=1)?)?.into(),
            t::INP => self.read_port(argument.address()?)?.into(),
            t::PEEK => self.peek_memory(argument.address()?)?.into(),
            t::REMAIN => Value::Integer(self.remaining_ticks(argument.byte_in(0..=3)?)? as i16),
            t::SQ => self.queue_status(argument)?.into(),
            _ => self.simple_string_function(code, argument)?,
        })
    }

    /// The functions that sum a series, or two.
    fn series(&mut self, code: u8, x: Real) -> Flow<Real> {
        let count = if matches!(code, t::SQR | t::TAN) {
            2
        } else {
            1
        };
        self.firmware.spend(count * SERIES_TIME);
        let angle = self.firmware.angle();
        let result = match code {
            t::LOG | t::LOG10 if x.compare(Real::ZERO).is_le() => {
                // The firmware gives up at once, which leaves the argument as the result.
                self.complain(BasicError::OVERFLOW)?;
                return Ok(x);
            }
            t::ATN => angle.atn(x),
            t::COS => angle.cos(x),
            t::EXP => functions::exp(x),
            t::LOG => functions::log(x),
            t::LOG10 => functions::log10(x),
            t::SIN => angle.sin(x),
            t::SQR => functions::sqr(x),
            _ => angle.tan(x),
        };
        self.checked(result)
    }

    /// Starts after the opening bracket.
    fn complex_function(&mut self, code: u8) -> Flow<Value> {
        match code {
            t::MAX | t::MIN => self.closing(|this| {
                let mut best = this.expression()?;
                best.real()?;
                while let Some(other) = this.optional(Self::expression)? {
                    if other.real()?.compare(best.real()?).is_gt() == (code == t::MAX) {
                        best = other;
                    }
                }
                Ok(best)
            }),
            t::ROUND => {
                let value = self.expression()?;
                let places =
                    self.closing(|this| this.optional(|this| this.expression()?.within(-39..=39)))?;
                rounded(value, places.unwrap_or(0).into())
            }
            t::TEST | t::TESTR => {
                let point = self.closing(Self::coordinates)?;
                let entry = if code == t::TESTR {
                    Gra::TestRelative
                } else {
                    Gra::TestAbsolute
                };
                Ok(self.ask(entry, point)?.a.into())
            }
            t::POS | t::VPOS | t::COPYCHR => {
                let stream = self.closing(Self::stream)?;
                require(
                    code == t::POS || stream.is_window(),
                    BasicError::IMPROPER_ARGUMENT,
                )?;
                self.on_stream(stream, |this| match code {
                    t::POS => Ok(this.column()?.into()),
                    t::VPOS => Ok(this.window_position()?.l().into()),
                    _ => {
                        let found = this.ask(Txt::RdChar, Regs::NONE)?.found();
                        this.new_string(found.as_slice())
                    }
                })
            }
            _ => self.complex_string_function(code),
        }
    }
}
