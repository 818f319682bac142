//! INPUT, LINE INPUT, READ, and the question that RANDOMIZE asks.

use std::ops::Range;

use super::cursor::Place;
use super::heap::Span;
use super::streams::Stream;
use super::strings::{quoted, trimmed_length};
use super::value::{Kind, Value};
use super::{Flow, Interpreter, require};
use crate::lang::basic::messages::BasicError;
use crate::lang::basic::number::{self, Reading, blanks};
use crate::lang::basic::program;
use crate::lang::basic::token as t;
use crate::machine::cpc::firmware::Address;
use crate::machine::cpc::firmware::maths::Random;

enum Item {
    Number(Reading),
    String(Range<usize>),
}

/// The item at the start of a typed line or of DATA, and its length with the blanks after it.
fn item(text: &[u8], kind: Kind) -> Option<(Item, usize)> {
    let start = blanks(text);
    let (item, end) = match (kind, &text[start..]) {
        (Kind::String, rest @ [b'"', ..]) => {
            let (length, taken) = quoted(rest);
            (Item::String(start + 1..start + 1 + length), start + taken)
        }
        (Kind::String, rest) => {
            let taken = rest
                .iter()
                .take_while(|&&byte| byte > t::COLON && byte != b',')
                .count();
            (
                Item::String(start..start + trimmed_length(&rest[..taken])),
                start + taken,
            )
        }
        _ => number::read(text).map(|reading| (Item::Number(reading), reading.length))?,
    };
    Some((item, end + blanks(&text[end..])))
}

/// One item for each variable, with its offset, or `None` if the line does not fit them.
fn items(line: &[u8], kinds: &[Kind]) -> Option<Vec<(Item, usize)>> {
    let mut start = 0;
    let all = kinds.iter().enumerate().map(|(index, &kind)| {
        let (item, length) = item(&line[start..], kind)?;
        let separator = (index + 1 < kinds.len()).then_some(&b',');
        (line.get(start + length) == separator).then_some(())?;
        let offset = start;
        start += length + 1;
        Some((item, offset))
    });
    all.collect()
}

impl Interpreter<'_> {
    /// Shows the prompt, unless a file is read. Returns whether RETURN is to start a new line.
    fn prompt(&mut self, asks: bool) -> Flow<bool> {
        let ends_line = !self.accept(b';');
        let (mut text, mut asks) = (Vec::new(), asks);
        if self.peek() == b'"' {
            text = self.literal().map(|string| self.take_characters(string))?;
            if self.accept(b',') {
                asks = false
            } else {
                self.expect(b';')?
            }
        }
        if self.streams.current != Stream::FILE {
            self.put_all(&text)?;
            self.put_all(if asks { b"? " } else { b"" })?;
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
        let (start, mut kinds) = (self.place, Vec::new());
        self.each(|this| {
            kinds.push(this.mention()?.kind);
            let mut open = 0;
            while open > 0 || this.at_subscripts() {
                require(!this.at_end(), BasicError::SYNTAX)?;
                open +=
                    i32::from(this.at_subscripts()) - i32::from(matches!(this.peek(), b')' | b']'));
                this.skip_element()?;
            }
            Ok(())
        })?;
        self.place = start;
        Ok(kinds)
    }

    pub(super) fn input(&mut self) -> Flow {
        if self.streams.current == Stream::FILE {
            return self
                .prompt(true)
                .and_then(|_| self.each(Self::input_from_file));
        }
        let start = self.place;
        loop {
            let line = self
                .prompt(true)
                .and_then(|ends_line| self.answer(ends_line))?;
            let Some(items) = items(&line, &self.kinds_ahead()?) else {
                self.put_all(b"?Redo from start\r\n")?;
                self.place = start;
                continue;
            };
            for (item, offset) in items {
                let slot = self.target()?;
                let value = match item {
                    Item::Number(reading) => self.number_read(Some(reading))?,
                    Item::String(range) => self.new_string(&line[offset..][range])?,
                };
                self.store(slot, value)?;
                self.accept(b',');
            }
            return Ok(());
        }
    }

    fn input_from_file(&mut self) -> Flow {
        let slot = self.target()?;
        let text = self
            .input_file()?
            .item(slot.kind == Kind::String)
            .ok_or(BasicError::EOF_MET)?;
        let value = if slot.kind == Kind::String {
            self.new_string(&text)?
        } else {
            self.number_read(number::read(&text))?
        };
        self.store(slot, value)
    }

    pub(super) fn line_input(&mut self) -> Flow {
        let ends_line = self.prompt(self.is_1_1())?;
        let slot = self.target()?;
        require(slot.kind == Kind::String, BasicError::TYPE_MISMATCH)?;
        let line = match self.streams.current {
            Stream::FILE => self.input_file()?.line().ok_or(BasicError::EOF_MET)?,
            _ => self.answer(ends_line)?,
        };
        let value = self.new_string(&line)?;
        self.store(slot, value)
    }

    pub(super) fn randomize(&mut self) -> Flow {
        let mut seed = (!self.at_end()).then(|| self.expression()).transpose()?;
        while seed.is_none() {
            self.put_all(b"Random number seed ? ")?;
            let line = self.answer(true)?;
            if let Some((Item::Number(reading), _)) =
                items(&line, &[Kind::Real]).and_then(|mut items| items.pop())
            {
                seed = Some(self.number_read(Some(reading))?);
            }
        }
        seed.into_iter()
            .try_for_each(|seed| seed.real().map(|seed| self.random = Random::seeded(seed)))
    }

    pub(super) fn restore(&mut self) -> Flow {
        self.data = match self.at_end() {
            true => Place::before(program::START),
            false => self
                .line_argument()
                .and_then(|number| self.find_line(number))?,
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

    /// A READ that fails leaves the place in the data where it was before its first variable.
    pub(super) fn read_data(&mut self) -> Flow {
        let mut data = self.data;
        self.each(|this| {
            let here = std::mem::replace(&mut this.place, data);
            let found = this.seek_data();
            data = std::mem::replace(&mut this.place, here);
            found?;
            let (slot, start) = (this.target()?, data.at.saturating_add(1));
            let (item, length) = item(this.cpc.memory.range(start, Address::MAX), slot.kind)
                .ok_or(BasicError::TYPE_MISMATCH)?;
            let value = match item {
                Item::Number(reading) => this.number_read(Some(reading))?,
                Item::String(range) => Value::String(this.push_temporary(Span {
                    address: start + range.start as u16,
                    length: range.len() as u8,
                })?),
            };
            this.store(slot, value)?;
            data.at = start + length as u16;
            let is_well_ended = match this.cpc.memory.range(data.at, Address::MAX) {
                // As recorded, BASIC 1.0 does not get from one DATA to another on the same line.
                [t::COLON, rest @ ..] => this.is_1_1() || rest.get(blanks(rest)) != Some(&t::DATA),
                rest => matches!(rest, [t::END_OF_LINE | b',', ..]),
            };
            if !is_well_ended {
                this.place = data;
            }
            require(is_well_ended, BasicError::SYNTAX)
        })?;
        self.data = data;
        Ok(())
    }
}
