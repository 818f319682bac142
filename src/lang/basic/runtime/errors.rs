//! ERROR, ON ERROR and RESUME.

use super::cursor::Place;
use super::streams::Stream;
use super::{Ending, Flow, Interpreter};
use crate::lang::basic::messages::BasicError;
use crate::lang::basic::token as t;
use crate::machine::cpc::firmware::Address;

/// The last error, and its handler.
#[derive(Debug, Default)]
pub(super) struct Errors {
    pub handler: Option<Place>,
    /// ERR.
    pub number: u8,
    /// Where the line starts that ERL names.
    pub line: Option<Address>,
    /// While the handler runs, the statement that failed.
    pub failed: Option<Place>,
}

impl Interpreter<'_> {
    /// Goes to the error handler, if there is one and it is not running.
    pub(super) fn trap(&mut self, error: BasicError) -> Flow {
        self.control.abandon_expression();
        self.variables.abandon_expression();
        self.layout.temporaries = 0;
        self.select(Stream::SCREEN)?;
        self.errors.number = error.0;
        self.errors.line = Some(self.place.line);
        let handler = self.errors.handler.filter(|_| self.errors.failed.is_none());
        self.place = handler.ok_or(Ending::Untrapped(error))?;
        self.errors.failed = Some(self.statement);
        Ok(())
    }

    /// ERROR.
    pub(super) fn raise_error(&mut self) -> Flow {
        let error = BasicError(self.positive_byte()?);
        self.expect_end()?;
        self.firmware.notices.file_error = None;
        Err(error.into())
    }

    /// ON ERROR GOTO.
    pub(super) fn set_error_handler(&mut self) -> Flow {
        self.expect(t::GOTO)?;
        let number = self.line_argument()?;
        self.errors.handler = Some(self.find_line(number)?);
        Ok(())
    }

    /// ON ERROR GOTO 0. In a handler, it lets the trapped error take its course.
    pub(super) fn drop_error_handler(&mut self) -> Flow {
        self.errors.handler = None;
        let Some(line) = self.errors.failed.and(self.errors.line) else {
            return Ok(());
        };
        self.place.line = line;
        Err(BasicError(self.errors.number).into())
    }

    /// RESUME.
    pub(super) fn resume(&mut self) -> Flow {
        let skips = self.accept(t::NEXT);
        let destination = if skips || self.at_end() {
            None
        } else {
            Some(self.destination()?)
        };
        self.expect_end()?;
        let failed = self
            .errors
            .failed
            .take()
            .ok_or(BasicError::UNEXPECTED_RESUME)?;
        self.errors.number = 0;
        self.place = destination.unwrap_or(failed);
        if skips && self.enter_statement()? {
            self.skip_statement()?;
        }
        Ok(())
    }
}
