//! The built-in functions, except those that work on strings.

use super::expression::SERIES_TIME;
use super::keys::Poll;
use super::value::Value;
use super::{Flow, Interpreter, require};
use crate::finding::Finding;
use crate::lang::basic::messages::BasicError;
use crate::lang::basic::token as t;
use crate::machine::cpc::firmware::maths::{self, Random};
use crate::machine::cpc::firmware::real::Real;
use crate::machine::cpc::firmware::{Address, SECOND, Time};

const CALL_TIME: Time = 350;
/// From here to the screen, the real machine keeps the variables and jump tables of its ROMs.
const WORKSPACE_END: Address = 0xC000;
/// Below this lie the firmware's restart routines.
const RESTARTS_END: Address = 0x40;

/// Keeps a number that is too large to have a fraction.
fn made_whole(value: Value, round: fn(Real) -> Option<i64>) -> Flow<Value> {
    Ok(round(value.real()?).map_or(value, Value::whole))
}

fn rounded(value: Value, places: i32) -> Flow<Value> {
    let real = value.real()?;
    match value {
        Value::Integer(_) if places >= 0 => Ok(value),
        _ if places == 0 => made_whole(value, Real::nearest),
        _ => {
            let whole = real.scaled(places).ok().and_then(Real::nearest);
            let result = whole.and_then(|whole| Real::from_integer(whole).scaled(-places).ok());
            Value::Real(result.unwrap_or(real)).converted(value.kind())
        }
    }
}

impl Interpreter<'_> {
    pub(super) fn function(&mut self, code: u8) -> Flow<Value> {
        self.cpc.clock += CALL_TIME;
        require(self.options.version.knows(code), BasicError::SYNTAX)?;
        match code {
            t::EOF..=t::DERR => self.system_variable(code),
            t::ABS..=t::VAL => {
                self.expect(b'(')?;
                let argument = self.closing(Self::expression)?;
                self.simple_function(code, argument)
            }
            _ => self.expect(b'(').and_then(|()| self.complex_function(code)),
        }
    }

    fn system_variable(&mut self, code: u8) -> Flow<Value> {
        Ok(match code {
            t::EOF => self.files.is_at_end().into(),
            t::ERR => self.interrupts.error_number.into(),
            t::HIMEM => Value::whole(self.layout.himem.into()),
            t::INKEY_STRING => self
                .poll_character()
                .and_then(|key| self.new_string(key.as_slice()))?,
            t::PI => Value::Real(Real::PI),
            t::RND => Value::Real(self.random_number()?),
            t::TIME => {
                self.rest_on_clock();
                Value::Real(Real::from_integer(
                    (self.cpc.clock * 300 / SECOND) as u32 as i64,
                ))
            }
            t::XPOS => Value::Integer(self.cpc.graphics.cursor.x),
            t::YPOS => Value::Integer(self.cpc.graphics.cursor.y),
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
            self.random = Random::seeded(argument);
        }
        self.cpc.clock += 4 * CALL_TIME;
        Ok(if argument.is_zero() {
            self.random.last()
        } else {
            self.random.draw()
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
            t::INKEY => Value::Integer(self.poll_keys(Poll::Key(argument.byte_in(0..=79)?))?),
            t::JOY => Value::Integer(self.poll_keys(Poll::Joystick(argument.byte_in(0..=1)?))?),
            t::INP => self.read_port(argument.address()?).into(),
            t::PEEK => self.peek_memory(argument.address()?).into(),
            t::REMAIN => Value::Integer(self.remaining_ticks(argument.byte_in(0..=3)?) as i16),
            t::SQ => self.queue_status(argument)?.into(),
            _ => self.simple_string_function(code, argument)?,
        })
    }

    fn series(&mut self, code: u8, x: Real) -> Flow<Real> {
        self.cpc.clock += SERIES_TIME
            * if matches!(code, t::SQR | t::TAN) {
                2
            } else {
                1
            };
        let result = match code {
            t::LOG | t::LOG10 if x.compare(Real::ZERO).is_le() => {
                // The firmware gives up at once, which leaves the argument as the result.
                return self.complain(BasicError::OVERFLOW).map(|()| x);
            }
            t::ATN => self.angle.atn(x),
            t::COS => self.angle.cos(x),
            t::EXP => maths::exp(x),
            t::LOG => maths::log(x),
            t::LOG10 => maths::log10(x),
            t::SIN => self.angle.sin(x),
            t::SQR => maths::sqr(x),
            _ => self.angle.tan(x),
        };
        self.checked(result)
    }

    fn peek_memory(&mut self, address: Address) -> u8 {
        let byte = self.byte_at(address);
        if byte == 0
            && (address < RESTARTS_END || address > self.layout.ceiling && address < WORKSPACE_END)
        {
            self.remark(
                Finding::conjecture,
                "PEEK reads memory that the ROMs would have filled; here it holds 0",
            );
        }
        byte
    }

    /// Bit 0 of the port &F5xx is the frame flyback.
    pub(super) fn read_port(&mut self, port: Address) -> u8 {
        self.remark(
            Finding::conjecture,
            "no hardware is attached, so a port reads as 255, except for the flyback bit",
        );
        0xFF - u8::from(port >> 8 == 0xF5 && !self.cpc.is_in_flyback())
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
                let point = self.closing(Self::point)?;
                let point = if code == t::TESTR {
                    self.cpc.graphics.relative(point)
                } else {
                    point
                };
                Ok(self.cpc.test(point).into())
            }
            t::POS | t::VPOS | t::COPYCHR => {
                let stream = self.closing(Self::stream)?;
                require(
                    code == t::POS || stream.is_window(),
                    BasicError::IMPROPER_ARGUMENT,
                )?;
                self.on_stream(stream, |this| match code {
                    t::POS => Ok(this.column().into()),
                    t::VPOS => Ok(this.cpc.text.window().position().1.into()),
                    _ => {
                        let found = this.cpc.read_character();
                        this.new_string(found.as_slice())
                    }
                })
            }
            _ => self.complex_string_function(code),
        }
    }
}
