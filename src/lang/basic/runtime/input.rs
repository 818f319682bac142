//! INPUT, LINE INPUT, READ, and the question that RANDOMIZE asks.

use std::ops::Range;

use super::cursor::Place;
use super::heap::Span;
use super::streams::Stream;
use super::strings::{Quoted, quoted, trimmed_length};
use super::value::{Kind, Value};
use super::{Flow, Interpreter, require};
use crate::lang::basic::messages::BasicError;
use crate::lang::basic::number::{self, Reading, blanks};
use crate::lang::basic::program;
use crate::lang::basic::token as t;
use crate::machine::cpc::firmware::Address;
use crate::machine::cpc::firmware::maths::functions::Random;

/// One value of a typed line or of DATA.
enum Item {
    Number(Reading),
    /// Where its characters lie in the text.
    String(Range<usize>),
}

/// The item at index `from`, and the index after it and its trailing blanks.
fn item(text: &[u8], from: usize, kind: Kind) -> Option<(Item, usize)> {
    let start = from + blanks(&text[from..]);
    let rest = &text[start..];
    let end;
    let item = if kind != Kind::String {
        let reading = number::read(rest)?;
        end = start + reading.length;
        Item::Number(reading)
    } else if rest.first() == Some(&b'"') {
        let Quoted { length, taken } = quoted(rest);
        end = start + taken;
        Item::String(start + 1..start + 1 + length)
    } else {
        let taken = rest
            .iter()
            .take_while(|&&byte| byte > t::COLON && byte != b',')
            .count();
        end = start + taken;
        Item::String(start..start + trimmed_length(&rest[..taken]))
    };
    Some((item, end + blanks(&text[end..])))
}

/// One item for each variable, or `None` if the line does not fit them.
fn items(line: &[u8], kinds: &[Kind]) -> Option<Vec<Item>> {
    let mut found = Vec::new();
    let mut start = 0;
    for &kind in kinds {
        let (item, end) = item(line, start, kind)?;
        found.push(item);
        let is_last = found.len() == kinds.len();
        let separator = if is_last { None } else { Some(&b',') };
        if line.get(end) != separator {
            return None;
        }
        start = end + 1;
    }
    Some(found)
}

impl Interpreter<'_> {
    /// Shows the prompt, unless a file is read. Returns whether RETURN is to start a new line.
    fn prompt(&mut self, mut asks: bool) -> Flow<bool> {
        let ends_line = !self.accept(b';');
        let mut text = Vec::new();
        if self.peek() == b'"' {
            let string = self.literal()?;
            text = self.take_characters(string);
            if self.accept(b',') {
                asks = false
            } else {
                self.expect(b';')?
            }
        }
        if self.streams.current != Stream::FILE {
            self.put_all(&text)?;
            if asks {
                self.put_all(b"? ")?;
            }
        }
        Ok(ends_line)
    }

    fn answer(&mut self, ends_line: bool) -> Flow<Vec<u8>> {
        let line = self.typed_line()?;
        if ends_line {
            self.new_line()?;
        }
        Ok(line)
    }

    /// The types of the variables that follow. Their subscripts are not yet worked out.
    fn kinds_ahead(&mut self) -> Flow<Vec<Kind>> {
        let start = self.place;
        let mut kinds = Vec::new();
        self.each(|this| {
            kinds.push(this.mention()?.kind);
            let mut open = 0;
            while open > 0 || this.at_subscripts() {
                require(!this.at_end(), BasicError::SYNTAX)?;
                match this.peek() {
                    b'(' | b'[' => open += 1,
                    b')' | b']' => open -= 1,
                    _ => {}
                }
                this.skip_element()?;
            }
            Ok(())
        })?;
        self.place = start;
        Ok(kinds)
    }

    /// INPUT.
    pub(super) fn input(&mut self) -> Flow {
        if self.streams.current == Stream::FILE {
            self.prompt(true)?;
            return self.each(Self::input_from_file);
        }
        let start = self.place;
        loop {
            let ends_line = self.prompt(true)?;
            let line = self.answer(ends_line)?;
            let Some(items) = items(&line, &self.kinds_ahead()?) else {
                self.put_all(b"?Redo from start\r\n")?;
                self.place = start;
                continue;
            };
            for item in items {
                let slot = self.target()?;
                let value = match item {
                    Item::Number(reading) => self.number_read(Some(reading))?,
                    Item::String(range) => self.new_string(&line[range])?,
                };
                self.store(slot, value)?;
                self.accept(b',');
            }
            return Ok(());
        }
    }

    fn input_from_file(&mut self) -> Flow {
        let slot = self.target()?;
        let text = self.item_from_file(slot.kind == Kind::String)?;
        let value = if slot.kind == Kind::String {
            self.new_string(&text)?
        } else {
            self.number_read(number::read(&text))?
        };
        self.store(slot, value)
    }

    /// LINE INPUT.
    pub(super) fn line_input(&mut self) -> Flow {
        let ends_line = self.prompt(self.is_1_1())?;
        let slot = self.target()?;
        require(slot.kind == Kind::String, BasicError::TYPE_MISMATCH)?;
        let line = match self.streams.current {
            Stream::FILE => self.line_from_file()?,
            _ => self.answer(ends_line)?,
        };
        let value = self.new_string(&line)?;
        self.store(slot, value)
    }

    /// RANDOMIZE.
    pub(super) fn randomize(&mut self) -> Flow {
        let seed = if self.at_end() {
            self.ask_for_seed()?
        } else {
            self.expression()?
        };
        self.firmware.set_random(Random::seeded(seed.real()?));
        Ok(())
    }

    fn ask_for_seed(&mut self) -> Flow<Value> {
        loop {
            self.put_all(b"Random number seed ? ")?;
            let line = self.answer(true)?;
            if let Some([Item::Number(reading)]) = items(&line, &[Kind::Real]).as_deref() {
                return self.number_read(Some(*reading));
            }
        }
    }

    /// RESTORE.
    pub(super) fn restore(&mut self) -> Flow {
        self.data = if self.at_end() {
            Place::before(program::START)
        } else {
            let number = self.line_argument()?;
            self.find_line(number)?
        };
        Ok(())
    }

    /// Moves on to the comma or the DATA before the next item.
    fn seek_data(&mut self) -> Flow {
        while self.peek() != b',' && self.peek() != t::DATA {
            self.skip_statement()?;
            require(self.enter_statement()?, BasicError::DATA_EXHAUSTED)?;
            if self.peek() == b',' {
                self.skip_statement()?;
            }
        }
        Ok(())
    }

    /// READ. If it fails, the place in the data stays where it was before its first variable.
    pub(super) fn read_data(&mut self) -> Flow {
        let mut data = self.data;
        self.each(|this| this.read_item(&mut data))?;
        self.data = data;
        Ok(())
    }

    /// Reads the item that follows `data` into the next variable, and moves `data` on.
    fn read_item(&mut self, data: &mut Place) -> Flow {
        let here = std::mem::replace(&mut self.place, *data);
        let found = self.seek_data();
        *data = std::mem::replace(&mut self.place, here);
        found?;

        let slot = self.target()?;
        let start = data.at.saturating_add(1);
        let text = self.ram().range(start, Address::MAX);
        let (item, length) = item(text, 0, slot.kind).ok_or(BasicError::TYPE_MISMATCH)?;
        let value = match item {
            Item::Number(reading) => self.number_read(Some(reading))?,
            Item::String(range) => Value::String(self.push_temporary(Span {
                address: start + range.start as u16,
                length: range.len() as u8,
            })?),
        };
        self.store(slot, value)?;

        data.at = start + length as u16;
        let is_well_ended = match self.ram().range(data.at, Address::MAX) {
            // As recorded, BASIC 1.0 does not get from one DATA to another on the same line.
            [t::COLON, rest @ ..] => self.is_1_1() || rest.get(blanks(rest)) != Some(&t::DATA),
            rest => matches!(rest, [t::END_OF_LINE | b',', ..]),
        };
        if !is_well_ended {
            // The error is reported in the line of the data.
            self.place = *data;
            return Err(BasicError::SYNTAX.into());
        }
        Ok(())
    }
}
