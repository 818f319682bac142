//! What breaks into the order of statements: errors, timers and the sound queues.

use super::cursor::Place;
use super::streams::Stream;
use super::{Ending, Flow, Interpreter, require};
use crate::finding::Finding;
use crate::lang::basic::messages::BasicError;
use crate::lang::basic::token as t;
use crate::machine::cpc::firmware::events::Event;
use crate::machine::cpc::firmware::{Address, Time};

#[derive(Debug, Default)]
pub(super) struct Interrupts {
    pub on_error: Option<Place>,
    /// ERR and ERL.
    pub error_number: u8,
    pub error_line: Option<Address>,
    /// While the error handler runs, the statement that failed.
    pub failed: Option<Place>,
    handlers: [Option<Place>; Event::COUNT],
    /// No event can be due before this time.
    pub quiet_until: Time,
}

impl Interrupts {
    pub fn look_again(&mut self) {
        self.quiet_until = 0;
    }
}

impl Interpreter<'_> {
    /// Goes to the error handler, if there is one and it is not running.
    pub(super) fn trap(&mut self, error: BasicError) -> Result<(), Ending> {
        self.control.abandon_expression();
        self.variables.abandon_expression();
        self.layout.temporaries = 0;
        self.select(Stream::SCREEN);
        let state = &mut self.interrupts;
        (state.error_number, state.error_line) = (error.0, Some(self.place.line));
        self.place = state
            .on_error
            .filter(|_| state.failed.is_none())
            .ok_or(Ending::Untrapped(error))?;
        state.failed = Some(self.statement);
        Ok(())
    }

    pub(super) fn set_error_handler(&mut self) -> Flow {
        self.expect(t::GOTO)?;
        self.interrupts.on_error = Some(
            self.line_argument()
                .and_then(|number| self.find_line(number))?,
        );
        Ok(())
    }

    /// In a handler, ON ERROR GOTO 0 lets the trapped error take its course.
    pub(super) fn drop_error_handler(&mut self) -> Flow {
        self.interrupts.on_error = None;
        let Some(line) = self.interrupts.failed.and(self.interrupts.error_line) else {
            return Ok(());
        };
        self.place.line = line;
        Err(BasicError(self.interrupts.error_number).into())
    }

    pub(super) fn resume(&mut self) -> Flow {
        let skips = self.accept(t::NEXT);
        let destination = (!skips && !self.at_end())
            .then(|| self.destination())
            .transpose()?;
        self.expect_end()?;
        let failed = self
            .interrupts
            .failed
            .take()
            .ok_or(BasicError::UNEXPECTED_RESUME)?;
        self.interrupts.error_number = 0;
        self.place = destination.unwrap_or(failed);
        if skips && self.enter_statement()? {
            self.skip_statement()?;
        }
        Ok(())
    }

    pub(super) fn rest_on_clock(&mut self) {
        self.remark(
            Finding::conjecture,
            "the program depends on the clock, and the time of each statement is an estimate",
        );
    }

    pub(super) fn set_handler(&mut self, event: Event) -> Flow {
        self.expect(t::GOSUB)?;
        self.interrupts.handlers[event.index()] = Some(self.destination()?);
        self.interrupts.look_again();
        self.rest_on_clock();
        Ok(())
    }

    /// AFTER and EVERY.
    pub(super) fn start_timer(&mut self, repeats: bool) -> Flow {
        let ticks = self.expression()?.within(0..=i16::MAX)?;
        let timer = self.optional(|this| this.byte_in(0..=3))?.unwrap_or(0);
        self.set_handler(Event::Timer(timer))?;
        self.cpc
            .events
            .start_timer(timer, self.cpc.clock, ticks as u16, repeats);
        Ok(())
    }

    pub(super) fn remaining_ticks(&mut self, timer: u8) -> u16 {
        self.interrupts.look_again();
        self.cpc.events.stop_timer(timer, self.cpc.clock)
    }

    /// Calls the handler of an event that is due, to come back before the statement that was about to run.
    #[cold]
    pub(super) fn serve_event(&mut self) -> Flow<bool> {
        let Some((event, interrupted)) = self.cpc.take_event() else {
            self.interrupts.quiet_until = self.cpc.next_event_time();
            return Ok(false);
        };
        let handler = self.interrupts.handlers[event.index()].ok_or(BasicError::NO_SUCH_LINE)?;
        self.place = self.statement;
        self.call(handler, Some(interrupted)).map(|()| true)
    }

    /// The input has no way to press ESC, so the choice is only checked.
    pub(super) fn on_break(&mut self) -> Flow {
        if self.accept(t::GOSUB) {
            return self.destination().map(drop);
        }
        require(
            self.accept(t::STOP) || self.is_1_1() && self.accept(t::CONT),
            BasicError::SYNTAX,
        )
    }
}
