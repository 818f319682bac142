//! PRINT, with zones, TAB, SPC and USING, and WRITE.

use super::value::Value;
use super::{Flow, Interpreter, require};
use crate::lang::basic::messages::BasicError;
use crate::lang::basic::template::Field;
use crate::lang::basic::token as t;
use crate::machine::cpc::Time;

/// Of turning a real into digits. An estimate.
const REAL_DIGITS_TIME: Time = 5_000;

/// The characters before the first control code. The code 1 shows the one after it, so that counts too.
fn visible_length(mut text: &[u8]) -> usize {
    let mut length = 0;
    while let [1, _, rest @ ..] | [b' '..=0xFF, rest @ ..] = text {
        length += 1;
        text = rest;
    }
    length
}

impl Interpreter<'_> {
    /// Whether so many characters fit on the line. At its start everything does.
    fn fits(&mut self, length: usize) -> Flow<bool> {
        let taken = usize::from(self.column()?).saturating_sub(1);
        let width = self.width()?;
        Ok(taken == 0 || width.is_none_or(|width| taken + length <= width.into()))
    }

    /// PRINT.
    pub(super) fn print(&mut self) -> Flow {
        let mut ends_line = true;
        while !self.at_end() {
            ends_line = false;
            match self.peek() {
                t::USING => return self.print_using(),
                b';' => self.advance(1),
                b',' => self.next_zone()?,
                token @ (t::SPC | t::TAB) => self.space_out(token)?,
                _ => {
                    self.print_item()?;
                    ends_line = true;
                }
            }
        }
        if ends_line { self.new_line() } else { Ok(()) }
    }

    fn print_item(&mut self) -> Flow {
        let text = match self.expression()? {
            Value::String(string) => self.take_characters(string),
            number => {
                if matches!(number, Value::Real(_)) {
                    self.firmware.spend(REAL_DIGITS_TIME);
                }
                let mut text = number.number()?.printed();
                text.push(b' ');
                text
            }
        };
        if !self.fits(visible_length(&text))? {
            self.new_line()?;
        }
        self.put_all(&text)
    }

    /// A zone is used only if all of it fits the line.
    fn next_zone(&mut self) -> Flow {
        self.advance(1);
        let zone = self.streams.zone;
        let gap = zone - self.column()?.saturating_sub(1) % zone;
        if self.fits(gap.wrapping_add(zone).into())? {
            self.put_spaces(gap.into())
        } else {
            self.new_line()
        }
    }

    /// SPC and TAB.
    fn space_out(&mut self, token: u8) -> Flow {
        self.advance(1);
        self.expect(b'(')?;
        let mut count = self.closing(Self::integer)?;
        if token == t::TAB {
            // Columns count from 1.
            count = count.wrapping_sub(1);
        }
        count = count.max(0);
        if let Some(width) = self.width()? {
            count %= i16::from(width);
        }
        let mut count = count as u8;
        if token == t::TAB {
            let taken = self.column()?.saturating_sub(1);
            if taken > count {
                self.new_line()?;
            } else {
                count -= taken;
            }
        }
        self.put_spaces(count.into())
    }

    /// The template starts again when its fields are used up.
    fn print_using(&mut self) -> Flow {
        self.advance(1);
        let string = self.string()?;
        let template = self.bytes(self.span(string)).to_vec();
        self.expect(b';')?;
        let mut rest = template.as_slice();
        let mut has_field = false;
        let ends_line = loop {
            let value = self.expression()?;
            let mut field = self.next_field(&mut rest)?;
            if field.is_none() && has_field {
                rest = &template;
                field = self.next_field(&mut rest)?;
            }
            self.fill_field(field.ok_or(BasicError::IMPROPER_ARGUMENT)?, value)?;
            has_field = true;
            let is_last = self.at_end();
            require(
                is_last || self.accept(b';') || self.accept(b','),
                BasicError::SYNTAX,
            )?;
            if self.at_end() {
                break is_last;
            }
        };
        self.next_field(&mut rest)?;
        self.release(string);
        if ends_line { self.new_line() } else { Ok(()) }
    }

    /// Prints the template's own characters up to its next field.
    fn next_field(&mut self, template: &mut &[u8]) -> Flow<Option<Field>> {
        loop {
            if let Some((field, rest)) = Field::parse(template) {
                require(
                    !matches!(field, Field::Number(field) if field.is_too_wide()),
                    BasicError::IMPROPER_ARGUMENT,
                )?;
                *template = rest;
                return Ok(Some(field));
            }
            // An underscore makes the next character a literal one.
            let ([b'_', literal, rest @ ..] | [literal, rest @ ..]) = *template else {
                return Ok(None);
            };
            *template = rest;
            if *literal == b'\n' {
                self.new_line()?
            } else {
                self.put(*literal)?
            }
        }
    }

    fn fill_field(&mut self, field: Field, value: Value) -> Flow {
        let text = match field {
            Field::Number(field) => self.formatted(field, value.number()?),
            Field::String(width) => {
                let mut text = self.take_characters(value.string()?);
                text.resize(width.unwrap_or(text.len()), b' ');
                text
            }
        };
        self.put_all(&text)
    }

    /// WRITE.
    pub(super) fn write(&mut self) -> Flow {
        while !self.at_end() {
            let text = match self.expression()? {
                Value::String(string) => {
                    [vec![b'"'], self.take_characters(string), vec![b'"']].concat()
                }
                number => number.number()?.written(),
            };
            self.put_all(&text)?;
            if !self.at_end() {
                require(self.accept(b';') || self.accept(b','), BasicError::SYNTAX)?;
                self.put(b',')?;
                require(!self.at_end(), BasicError::OPERAND_MISSING)?;
            }
        }
        self.new_line()
    }
}
