//! Operations on strings.

use std::cmp::Ordering;

use super::heap::Span;
use super::value::{Descriptor, Kind, Value};
use super::{Flow, Interpreter, require};
use crate::finding::Finding;
use crate::lang::basic::messages::BasicError;
use crate::lang::basic::number::{self, Number};
use crate::lang::basic::template::{Field, NumberField};
use crate::lang::basic::token as t;
use crate::machine::cpc::Time;

const CONCATENATION_TIME: Time = 600;

/// The measures of a string in quotes.
pub(super) struct Quoted {
    /// Of its characters.
    pub length: usize,
    /// With the quotes.
    pub taken: usize,
}

/// Measures the string whose opening quote `text` starts with. One that is never closed loses its
/// trailing blanks.
pub(super) fn quoted(text: &[u8]) -> Quoted {
    let inside = text.get(1..).unwrap_or_default();
    let length = inside
        .iter()
        .take_while(|&&byte| byte != b'"' && byte != t::END_OF_LINE)
        .count();
    if inside.get(length) == Some(&b'"') {
        Quoted {
            length,
            taken: length + 2,
        }
    } else {
        Quoted {
            length: trimmed_length(&inside[..length]),
            taken: length + 1,
        }
    }
}

/// The length without trailing white space.
pub(super) fn trimmed_length(text: &[u8]) -> usize {
    text.iter()
        .rposition(|byte| !b" \t\r\n".contains(byte))
        .map_or(0, |last| last + 1)
}

impl Interpreter<'_> {
    /// The string stays where it stands in the program.
    pub(super) fn literal(&mut self) -> Flow<Descriptor> {
        let Quoted { length, taken } = quoted(self.rest());
        let span = Span {
            address: self.ahead(1),
            length: length as u8,
        };
        self.advance(taken as u16);
        self.push_temporary(span)
    }

    /// The operator `+`.
    pub(super) fn concatenate(&mut self, left: Descriptor, right: Descriptor) -> Flow<Value> {
        self.firmware.spend(CONCATENATION_TIME);
        let length = self
            .span(left)
            .length
            .checked_add(self.span(right).length)
            .ok_or(BasicError::STRING_TOO_LONG)?;
        let joined = self.allocate(length)?;
        let right = self.release(right);
        let left = self.release(left);
        self.ram_mut()
            .copy(left.address, joined.address, left.length.into());
        self.ram_mut().copy(
            right.address,
            joined.address.wrapping_add(left.length.into()),
            right.length.into(),
        );
        self.push_temporary(joined).map(Value::String)
    }

    /// Compares two strings, and lets both go.
    pub(super) fn compare_strings(&mut self, left: Descriptor, right: Descriptor) -> Ordering {
        let right = self.release(right);
        let left = self.release(left);
        self.bytes(left).cmp(self.bytes(right))
    }

    /// LEFT$, RIGHT$ and MID$, after the opening bracket.
    pub(super) fn substring(&mut self, code: u8) -> Flow<Value> {
        let string = self.string()?;
        let length = self.span(string).length;
        let mut wanted = self.next(Self::byte)?;
        let mut skipped = 0;
        if code == t::RIGHT {
            skipped = length.saturating_sub(wanted);
        } else if code == t::MID {
            // Its first number is a position, counted from 1.
            skipped = wanted.checked_sub(1).ok_or(BasicError::IMPROPER_ARGUMENT)?;
            wanted = self.optional(Self::byte)?.unwrap_or(u8::MAX);
        }
        self.expect(b')')?;
        let part = self.allocate(length.saturating_sub(skipped).min(wanted))?;
        let whole = self.release(string);
        self.ram_mut().copy(
            whole.address.wrapping_add(skipped.into()),
            part.address,
            part.length.into(),
        );
        self.push_temporary(part).map(Value::String)
    }

    /// The statement MID$.
    pub(super) fn overwrite_substring(&mut self) -> Flow {
        self.expect(b'(')?;
        let slot = self.target()?;
        require(slot.kind == Kind::String, BasicError::TYPE_MISMATCH)?;
        self.move_to_heap(slot.descriptor())?;
        let skipped = self.next(Self::positive_byte)? - 1;
        let wanted = self
            .closing(|this| this.optional(Self::byte))?
            .unwrap_or(255);
        self.expect(t::EQUAL)?;
        let new = self.string()?;
        let new = self.release(new);
        let old = self.span(slot.descriptor());
        require(
            self.is_1_1() || skipped < old.length,
            BasicError::IMPROPER_ARGUMENT,
        )?;
        let count = old
            .length
            .saturating_sub(skipped)
            .min(wanted)
            .min(new.length);
        // Byte by byte, as the ROM does: a string written into itself repeats its start.
        for offset in 0..u16::from(count) {
            self.ram_mut().copy(
                new.address.wrapping_add(offset),
                old.address.wrapping_add(offset + u16::from(skipped)),
                1,
            );
        }
        Ok(())
    }

    fn repeated(&mut self, character: u8, count: u8) -> Flow<Value> {
        let span = self.allocate(count)?;
        self.ram_mut().fill(span.address, count.into(), character);
        self.push_temporary(span).map(Value::String)
    }

    fn first_character(&mut self, string: Descriptor) -> Flow<u8> {
        let span = self.release(string);
        Ok(*self
            .bytes(span)
            .first()
            .ok_or(BasicError::IMPROPER_ARGUMENT)?)
    }

    /// The string functions of one argument.
    pub(super) fn simple_string_function(&mut self, code: u8, argument: Value) -> Flow<Value> {
        match code {
            t::ASC => self.first_character(argument.string()?).map(Value::from),
            t::CHR => self.repeated(argument.byte_in(0..=255)?, 1),
            t::SPACE => self.repeated(b' ', argument.byte_in(0..=255)?),
            t::LEN => Ok(self.release(argument.string()?).length.into()),
            t::STR => self.new_string(&argument.number()?.printed()),
            t::LOWER | t::UPPER => {
                let mut text = self.take_characters(argument.string()?);
                if code == t::LOWER {
                    text.make_ascii_lowercase()
                } else {
                    text.make_ascii_uppercase()
                }
                self.new_string(&text)
            }
            // VAL.
            _ => {
                let span = self.release(argument.string()?);
                self.number_read(number::read(self.bytes(span)))
            }
        }
    }

    /// The value of a number that VAL, INPUT or READ has found.
    pub(super) fn number_read(&mut self, reading: Option<number::Reading>) -> Flow<Value> {
        let reading = reading.ok_or(BasicError::TYPE_MISMATCH)?;
        if reading.overflowed {
            self.complain(BasicError::OVERFLOW)?;
        }
        Ok(reading.number.into())
    }

    /// A number in a field of PRINT USING or DEC$.
    pub(super) fn formatted(&mut self, field: NumberField, number: Number) -> Vec<u8> {
        if !self.is_1_1() && number.decimal().power > 0 {
            self.remark(
                Finding::conjecture,
                "how BASIC 1.0 fits more than nine digits into a template is not on record",
            );
        }
        field.format(number, self.options.version)
    }

    /// The string functions of several arguments, after the opening bracket.
    pub(super) fn complex_string_function(&mut self, code: u8) -> Flow<Value> {
        match code {
            t::LEFT | t::RIGHT => self.substring(code),
            t::INSTR => self.position_in_string().map(Value::from),
            t::BIN | t::HEX => {
                let word = self.address()?;
                let width = self.optional(|this| this.byte_in(0..=16))?;
                self.expect(b')')?;
                let width = usize::from(width.unwrap_or(0));
                let text = if code == t::BIN {
                    format!("{word:0width$b}")
                } else {
                    format!("{word:0width$X}")
                };
                self.new_string(text.as_bytes())
            }
            t::DEC => {
                // BASIC 1.0 looks for the opening bracket twice.
                require(self.is_1_1() || self.accept(b'('), BasicError::SYNTAX)?;
                let number = self.expression()?.number()?;
                let template = self.next(Self::characters)?;
                self.expect(b')')?;
                match Field::parse(&template) {
                    Some((Field::Number(field), [])) if !field.is_too_wide() => {
                        let text = self.formatted(field, number);
                        self.new_string(&text)
                    }
                    _ => Err(BasicError::IMPROPER_ARGUMENT.into()),
                }
            }
            t::STRING => {
                let count = self.byte()?;
                let character = match self.closing(|this| this.next(Self::expression))? {
                    Value::String(string) => self.first_character(string)?,
                    number => number.byte_in(0..=255)?,
                };
                self.repeated(character, count)
            }
            _ => Err(BasicError::SYNTAX.into()),
        }
    }

    /// INSTR.
    fn position_in_string(&mut self) -> Flow<u8> {
        let mut start = 1;
        let searched = match self.expression()? {
            Value::String(string) => string,
            number => {
                start = number.byte_in(1..=255)?;
                self.next(Self::string)?
            }
        };
        let wanted = self.closing(|this| this.next(Self::string))?;
        let wanted = self.release(wanted);
        let searched = self.release(searched);
        let is_at = |&place: &u8| {
            self.bytes(searched)[usize::from(place - 1)..].starts_with(self.bytes(wanted))
        };
        Ok((start..=searched.length).find(is_at).unwrap_or(0))
    }
}
