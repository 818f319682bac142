//! Moving through the program's tokens. Between calls the place is never on a blank.

use std::ops::RangeInclusive;

use super::{Flow, Interpreter, require};
use crate::lang::basic::messages::BasicError;
use crate::lang::basic::program;
use crate::lang::basic::token as t;
use crate::machine::cpc::firmware::Address;

/// From the end of one line to the first token of the next: a zero, the length and the number.
pub(super) const LINE_START: usize = 5;

/// A position in the program.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Place {
    /// Where the line starts, with its length.
    pub line: Address,
    pub at: Address,
}

impl Place {
    /// On the zero that ends the line before.
    pub fn before(line: Address) -> Self {
        Self {
            line,
            at: line.wrapping_sub(1),
        }
    }
}

impl Interpreter<'_> {
    /// The next token.
    #[inline(always)]
    pub(super) fn peek(&self) -> u8 {
        self.ram().byte(self.place.at)
    }

    /// The address so many bytes after the next token.
    #[inline(always)]
    pub(super) fn ahead(&self, bytes: u16) -> Address {
        self.place.at.wrapping_add(bytes)
    }

    /// Steps over so many bytes, and the blanks after them.
    #[inline(always)]
    pub(super) fn advance(&mut self, bytes: u16) {
        let mut at = self.ahead(bytes);
        while self.ram().byte(at) == b' ' {
            at = at.wrapping_add(1);
        }
        self.place.at = at;
    }

    /// Takes the token if it comes next.
    #[inline(always)]
    pub(super) fn accept(&mut self, token: u8) -> bool {
        let found = self.peek() == token;
        if found {
            self.advance(1);
        }
        found
    }

    /// Takes the token, which must come next.
    #[inline(always)]
    pub(super) fn expect(&mut self, token: u8) -> Flow {
        require(self.accept(token), BasicError::SYNTAX)
    }

    /// Whether the statement ends here.
    #[inline(always)]
    pub(super) fn at_end(&self) -> bool {
        self.peek() <= t::COLON
    }

    #[inline(always)]
    pub(super) fn expect_end(&self) -> Flow {
        require(self.at_end(), BasicError::SYNTAX)
    }

    /// An argument after a comma.
    pub(super) fn next<T>(&mut self, read: impl FnOnce(&mut Self) -> Flow<T>) -> Flow<T> {
        self.expect(b',')?;
        read(self)
    }

    /// An argument that is left out together with its comma.
    pub(super) fn optional<T>(
        &mut self,
        read: impl FnOnce(&mut Self) -> Flow<T>,
    ) -> Flow<Option<T>> {
        if self.accept(b',') {
            read(self).map(Some)
        } else {
            Ok(None)
        }
    }

    /// An argument that is left out if the next comma follows at once.
    pub(super) fn omissible<T>(
        &mut self,
        read: impl FnOnce(&mut Self) -> Flow<T>,
    ) -> Flow<Option<T>> {
        if self.peek() == b',' {
            Ok(None)
        } else {
            read(self).map(Some)
        }
    }

    /// One or more of something, with commas between.
    pub(super) fn each(&mut self, mut read: impl FnMut(&mut Self) -> Flow) -> Flow {
        read(self)?;
        while self.accept(b',') {
            read(self)?;
        }
        Ok(())
    }

    /// The memory from the next token on.
    pub(super) fn rest(&self) -> &[u8] {
        self.ram().range(self.place.at, Address::MAX)
    }

    /// Fails at the top of memory, so that no search goes round for ever.
    fn skip(&mut self, bytes: usize) -> Flow {
        let start = self.place.at;
        self.advance(bytes as u16);
        require(self.place.at > start, BasicError::SYNTAX)
    }

    pub(super) fn skip_element(&mut self) -> Flow {
        self.skip(t::element_length(self.rest()))
    }

    pub(super) fn skip_statement(&mut self) -> Flow {
        while !self.at_end() {
            self.skip_element()?;
        }
        Ok(())
    }

    pub(super) fn skip_line(&mut self) -> Flow {
        while self.peek() != t::END_OF_LINE {
            self.skip_element()?;
        }
        Ok(())
    }

    /// Steps over a colon, or into the next line. False at the end of the program.
    #[inline(always)]
    pub(super) fn enter_statement(&mut self) -> Flow<bool> {
        match self.peek() {
            t::COLON => self.advance(1),
            t::END_OF_LINE if self.ram().word(self.ahead(1)) == 0 => return Ok(false),
            t::END_OF_LINE => {
                self.place.line = self.ahead(1);
                self.skip(LINE_START)?;
            }
            _ => return Err(BasicError::SYNTAX.into()),
        }
        Ok(true)
    }

    /// Goes on to the next place where a statement can start, after THEN and ELSE too.
    pub(super) fn seek_statement(&mut self, missing: BasicError) -> Flow {
        while !self.at_end() {
            let token = self.peek();
            self.skip_element()?;
            if matches!(token, t::THEN | t::ELSE) {
                return Ok(());
            }
        }
        require(self.enter_statement()?, missing)
    }

    pub(super) fn number_of_line(&self, line: Address) -> u16 {
        self.ram().word(line.wrapping_add(2))
    }

    /// Of the running line.
    pub(super) fn line_number(&self) -> u16 {
        self.number_of_line(self.place.line)
    }

    /// Lines are found by their lengths, so a program that has changed those finds other lines.
    pub(super) fn find_line(&mut self, number: u16) -> Flow<Place> {
        if let Some(&line) = self.control.lines.get(&number) {
            return Ok(Place::before(line));
        }
        let length = |line: Address| self.ram().word(line);
        let lines =
            std::iter::successors(Some(program::START), |&line| line.checked_add(length(line)));
        let line = lines
            .take_while(|&line| length(line) > 0)
            .find(|&line| self.number_of_line(line) >= number);
        let line = line
            .filter(|&line| self.number_of_line(line) == number)
            .ok_or(BasicError::NO_SUCH_LINE)?;
        self.control.lines.insert(number, line);
        Ok(Place::before(line))
    }

    /// Reads a line number, also one that a run has replaced by an address.
    pub(super) fn line_argument(&mut self) -> Flow<u16> {
        let word = self.ram().word(self.ahead(1));
        let number = match self.peek() {
            t::LINE_NUMBER => word,
            t::LINE_ADDRESS => self.number_of_line(word.wrapping_add(1)),
            _ => return Err(BasicError::SYNTAX.into()),
        };
        self.advance(3);
        Ok(number)
    }

    /// Where a jump goes. The ROM writes the answer into the program, and so does this.
    #[inline(always)]
    pub(super) fn destination(&mut self) -> Flow<Place> {
        let token = self.place.at;
        let word = self.ahead(1);
        if self.peek() == t::LINE_ADDRESS {
            self.advance(3);
        } else {
            let number = self.line_argument()?;
            let found = self.find_line(number)?;
            self.ram_mut().set_byte(token, t::LINE_ADDRESS);
            self.ram_mut().set_word(word, found.at);
        }
        Ok(Place::before(self.ram().word(word).wrapping_add(1)))
    }

    /// Whether a line number comes next.
    #[inline(always)]
    pub(super) fn at_line_number(&self) -> bool {
        matches!(self.peek(), t::LINE_NUMBER | t::LINE_ADDRESS)
    }

    fn optional_line(&mut self) -> Flow<Option<u16>> {
        if self.at_line_number() {
            self.line_argument().map(Some)
        } else {
            Ok(None)
        }
    }

    /// `10-20`, `10-`, `-20`, `10` or nothing.
    pub(super) fn line_range(&mut self) -> Flow<RangeInclusive<u16>> {
        let first = self.optional_line()?;
        let last = if self.accept(t::MINUS) {
            self.optional_line()?
        } else {
            first
        };
        let range = first.unwrap_or(1)..=last.unwrap_or(u16::MAX);
        require(!range.is_empty(), BasicError::IMPROPER_ARGUMENT)?;
        Ok(range)
    }
}
