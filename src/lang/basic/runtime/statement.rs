//! The loop over the statements, and the choice among the commands.

use super::value::Kind;
use super::{Ending, Flow, Interpreter, Stop, require};
use crate::finding::Finding;
use crate::lang::basic::messages::BasicError;
use crate::lang::basic::program::{self, Lines};
use crate::lang::basic::token as t;
use crate::lang::basic::{charset, lister};
use crate::machine::cpc::firmware::maths::Angle;
use crate::machine::cpc::firmware::{Service, Time};

/// An estimate, fitted to the recorded times of whole programs.
const STATEMENT_TIME: Time = 680;
const MOST_PARAMETERS: u8 = 32;

impl Interpreter<'_> {
    pub(super) fn run(&mut self) -> Ending {
        loop {
            let outcome = match self.run_statements() {
                Ok(never) => match never {},
                Err(Stop::Error(error)) => self.trap(error),
                Err(Stop::End(ending)) => Err(ending),
            };
            if let Err(ending) = outcome {
                return ending;
            }
        }
    }

    #[inline(always)]
    pub(super) fn count_step(&mut self) -> Flow {
        self.steps_left = self.steps_left.checked_sub(1).ok_or(Ending::StepLimit)?;
        self.cpc.clock += STATEMENT_TIME;
        Ok(())
    }

    fn run_statements(&mut self) -> Flow<std::convert::Infallible> {
        loop {
            let start = self.place;
            if !self.enter_statement()? {
                require(self.interrupts.failed.is_none(), BasicError::RESUME_MISSING)?;
                self.finish()?;
            }
            self.statement = start;
            self.count_step()?;
            if self.cpc.clock >= self.interrupts.quiet_until && self.serve_event()? {
                continue;
            }
            if self.shows_lines || self.trace.is_some() {
                self.show_statement()?;
            }
            self.execute()?;
        }
    }

    #[cold]
    fn show_statement(&mut self) -> Flow {
        let number = self.line_number();
        if self.shows_lines && self.byte_at(self.statement.at) == t::END_OF_LINE {
            self.put_all(format!("[{number}]").as_bytes())?;
        }
        if self.trace.is_none() {
            return Ok(());
        }
        let length = t::elements(self.rest())
            .take_while(|&element| element != [t::COLON])
            .map(<[u8]>::len)
            .sum();
        let mut tokens = Vec::new();
        for element in t::elements(&self.rest()[..length]) {
            match *element {
                [t::LINE_ADDRESS, low, high] => {
                    let target =
                        self.number_of_line(u16::from_le_bytes([low, high]).wrapping_add(1));
                    tokens.extend([t::LINE_NUMBER].into_iter().chain(target.to_le_bytes()));
                }
                _ => tokens.extend(element),
            }
        }
        let text = charset::text(&lister::tokens(&tokens, &Lines::default()).text);
        let written = self.trace.as_mut().map_or(Ok(()), |trace| {
            writeln!(trace, "{number} {}", text.trim_end())
        });
        self.console(written)
    }

    #[inline(always)]
    fn execute(&mut self) -> Flow {
        loop {
            let token = self.peek();
            match token {
                t::END_OF_LINE | t::COLON => return Ok(()),
                t::REM | t::APOSTROPHE | t::DATA => return self.skip_element(),
                b'|' => return self.bar_command(),
                ..t::AFTER => return self.assign(),
                _ => self.advance(1),
            }
            return match token {
                t::IF if !self.choose()? => Ok(()),
                t::IF if matches!(self.peek(), t::LINE_NUMBER | t::LINE_ADDRESS) => self.go_to(),
                t::IF => continue,
                t::NEXT => self.next_pass(true),
                t::GOSUB => self.go_sub(),
                t::RETURN => self.return_from_subroutine(),
                t::GOTO => self.go_to().map(|()| self.notice_dead_end()),
                _ => self.command(token),
            };
        }
    }

    /// A GOTO to itself that nothing can interrupt would use up all steps, so it need not be run that often.
    #[inline(always)]
    fn notice_dead_end(&mut self) {
        if self.place.at == self.statement.at && self.interrupts.quiet_until == Time::MAX {
            let first = t::after_spaces(
                self.cpc
                    .memory
                    .range(self.place.at.saturating_add(5), self.layout.variables),
            );
            if first.first() == Some(&t::GOTO) && !self.shows_lines && self.trace.is_none() {
                self.steps_left = 0;
            }
        }
    }

    /// Closes the files, and goes where BASIC would say "Ready".
    pub(super) fn finish(&mut self) -> Flow {
        self.close_output()?;
        Err(Ending::Finished.into())
    }

    #[inline(never)]
    fn command(&mut self, token: u8) -> Flow {
        require(self.options.version.knows(token), BasicError::SYNTAX)?;
        match token {
            t::LET => self.assign()?,
            t::FOR => self.start_for()?,
            t::WHILE => self.start_while()?,
            t::WEND => self.end_while()?,
            t::ELSE => self.skip_line()?,
            t::ON if self.accept(t::ERROR) => self.set_error_handler()?,
            t::ON => self.branch()?,
            t::END => self.expect_end().and_then(|()| self.finish())?,
            t::STOP => self.expect_end().and(Err(Ending::Break.into()))?,
            t::CONT => self
                .expect_end()
                .and(Err(BasicError::CANNOT_CONTINUE.into()))?,

            t::ERROR => {
                let error = BasicError(self.positive_byte()?);
                self.files.complaint = None;
                self.expect_end().and(Err(error.into()))?;
            }
            t::ON_ERROR_GOTO_0 => self.drop_error_handler()?,
            t::RESUME => self.resume()?,
            t::ON_BREAK => self.on_break()?,
            t::AFTER | t::EVERY => self.start_timer(token == t::EVERY)?,
            t::DI | t::EI => {
                self.cpc.events.disabled = token == t::DI;
                self.interrupts.look_again();
            }

            t::DIM => self.each(Self::dimension)?,
            t::ERASE => self.each(Self::erase)?,
            t::DEF => self.define_function()?,
            t::DEFINT => self.set_default_kind(Kind::Integer)?,
            t::DEFREAL => self.set_default_kind(Kind::Real)?,
            t::DEFSTR => self.set_default_kind(Kind::String)?,
            t::MID => self.overwrite_substring()?,
            // Keys are typed only when the program waits, so none lie in the buffer.
            t::CLEAR if self.is_1_1() && self.accept(t::INPUT) => {}
            t::CLEAR => self.clear()?,
            t::DEG => self.angle = Angle::Degrees,
            t::RAD => self.angle = Angle::Radians,
            t::RANDOMIZE => self.randomize()?,
            t::TRON | t::TROFF => self.shows_lines = token == t::TRON,

            t::PRINT => self.on_given_stream(Self::print)?,
            t::WRITE => self.on_given_stream(Self::write)?,
            t::ZONE => self.streams.zone = self.positive_byte()?,
            t::WIDTH => self.streams.printer_width = self.positive_byte()?,
            t::INPUT => self.on_given_stream(Self::input)?,
            t::LINE => self
                .expect(t::INPUT)
                .and_then(|()| self.on_given_stream(Self::line_input))?,
            t::READ => self.read_data()?,
            t::RESTORE => self.restore()?,
            t::KEY => self.define_key()?,
            t::SPEED => self.set_speed()?,

            t::MEMORY => self.set_memory()?,
            t::POKE => self.poke()?,
            t::CALL => self.call_firmware()?,
            t::OUT => {
                self.address().and_then(|_| self.next(Self::byte))?;
                self.remark(
                    Finding::warning,
                    "OUT is ignored, since no hardware is attached",
                );
            }
            t::WAIT => self.wait_for_port()?,

            t::SOUND | t::ENV | t::ENT | t::RELEASE | t::ON_SQ => self.sound_command(token)?,
            t::OPENIN | t::OPENOUT | t::CLOSEIN | t::CLOSEOUT | t::CAT => {
                self.file_command(token)?
            }
            t::RUN | t::LOAD | t::CHAIN | t::MERGE | t::SAVE | t::LIST => {
                self.program_command(token)?
            }
            // These change the program or open the editor, and then leave BASIC waiting for a command.
            t::NEW | t::DELETE | t::RENUM | t::EDIT | t::AUTO => {
                return Err(Ending::Finished.into());
            }
            _ => self.display_command(token)?,
        }
        Ok(())
    }

    fn poke(&mut self) -> Flow {
        let (address, byte) = (self.address()?, self.next(Self::byte)?);
        self.cpc.memory.set_byte(address, byte);
        if (program::START..self.layout.variables).contains(&address) {
            self.control.forget_searches();
        }
        Ok(())
    }

    /// Only the flyback ever changes a port, so the statement is tried again at the next one.
    fn wait_for_port(&mut self) -> Flow {
        let (port, mask, inversion) = (
            self.address()?,
            self.next(Self::byte)?,
            self.optional(Self::byte)?.unwrap_or(0),
        );
        if (self.read_port(port) ^ inversion) & mask == 0 {
            if !self.cpc.is_in_flyback() {
                self.cpc.wait_for_flyback();
                if (self.read_port(port) ^ inversion) & mask != 0 {
                    return Ok(());
                }
            }
            self.place = self.statement;
        }
        Ok(())
    }

    fn call_firmware(&mut self) -> Flow {
        let (entry, mut count) = (self.address()?, 0);
        while count < MOST_PARAMETERS
            && let Some(parameter) = self.optional(Self::expression)?
        {
            match parameter.string() {
                Ok(string) if self.is_1_1() => _ = self.release(string),
                _ => _ = parameter.address()?,
            }
            count += 1;
        }
        self.expect_end()?;
        match self
            .cpc
            .call(entry, count)
            .ok_or(Ending::MachineCode(entry))?
        {
            Service::Done => Ok(()),
            Service::WaitForKey => self.wait_for_key().map(drop),
            Service::Output(byte) => self.put(byte),
            Service::Reset => Err(Ending::Finished.into()),
        }
    }
}
