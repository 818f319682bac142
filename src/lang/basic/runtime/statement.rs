//! The loop over the statements, and the choice among the commands.

use super::cursor::LINE_START;
use super::value::Kind;
use super::{Ending, Flow, Interpreter, Stop, require};

use crate::lang::basic::messages::BasicError;
use crate::lang::basic::program::Lines;
use crate::lang::basic::token as t;
use crate::lang::basic::{charset, lister};
use crate::machine::cpc::Time;
use crate::machine::cpc::firmware::entries::{Kl, Km};
use crate::machine::cpc::firmware::maths::functions::Angle;
use crate::machine::cpc::firmware::{Exit, Regs};

/// An estimate, fitted to the recorded times of whole programs.
const STATEMENT_TIME: Time = 680;

impl Interpreter<'_> {
    /// Runs the program from the present place, with its error handler.
    pub(super) fn run(&mut self) -> Ending {
        loop {
            let Err(mut stop) = self.run_statements();
            if let Stop::Error(error) = stop {
                match self.trap(error) {
                    Ok(()) => continue,
                    Err(untrapped) => stop = untrapped,
                }
            }
            return match stop {
                Stop::Error(error) => Ending::Untrapped(error),
                Stop::End(ending) => ending,
            };
        }
    }

    #[inline(always)]
    pub(super) fn count_step(&mut self) -> Flow {
        self.firmware.count_step()?;
        self.firmware.spend(STATEMENT_TIME);
        Ok(())
    }

    fn run_statements(&mut self) -> Flow<std::convert::Infallible> {
        loop {
            let start = self.place;
            if !self.enter_statement()? {
                require(self.errors.failed.is_none(), BasicError::RESUME_MISSING)?;
                self.finish()?;
            }
            self.statement = start;
            self.count_step()?;
            if self.firmware.is_due() && self.serve_events()? {
                continue;
            }
            if self.shows_lines || self.is_traced {
                self.show_statement()?;
            }
            self.execute()?;
        }
    }

    /// For TRON and `--trace`.
    #[cold]
    fn show_statement(&mut self) -> Flow {
        let number = self.line_number();
        if self.shows_lines && self.byte_at(self.statement.at) == t::END_OF_LINE {
            self.put_all(format!("[{number}]").as_bytes())?;
        }
        if !self.is_traced {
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
                    tokens.push(t::LINE_NUMBER);
                    tokens.extend(target.to_le_bytes());
                }
                _ => tokens.extend(element),
            }
        }
        let text = charset::text(&lister::tokens(&tokens, &Lines::default()).text);
        Ok(self
            .firmware
            .host
            .trace(&format!("{number} {}", text.trim_end()))?)
    }

    /// Runs one statement. What follows THEN or ELSE counts as part of its IF.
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
                t::IF if self.at_line_number() => self.go_to(),
                t::IF => continue,
                t::NEXT => self.next_pass(true),
                t::GOSUB => self.go_sub(),
                t::RETURN => self.return_from_subroutine(),
                t::GOTO => {
                    self.go_to()?;
                    self.check_dead_end()
                }
                _ => self.command(token),
            };
        }
    }

    /// A GOTO to itself that nothing can interrupt would use up all steps, so it need not be run that often.
    #[inline(always)]
    fn check_dead_end(&mut self) -> Flow {
        if self.place.at == self.statement.at && self.is_dead_end() {
            return Err(Exit::StepLimit.into());
        }
        Ok(())
    }

    /// For a jump that has gone to the start of its own line.
    #[cold]
    fn is_dead_end(&self) -> bool {
        let line = self.ram().range(
            self.place.at.saturating_add(LINE_START as u16),
            self.layout.variables,
        );
        let is_watched = self.shows_lines || self.is_traced;
        t::after_spaces(line).first() == Some(&t::GOTO) && !is_watched && self.firmware.is_at_rest()
    }

    /// Closes the files, and goes where BASIC would say "Ready".
    pub(super) fn finish(&mut self) -> Flow {
        self.close_own_output()?;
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
            t::END => {
                self.expect_end()?;
                self.finish()?;
            }
            t::STOP => {
                self.expect_end()?;
                return Err(Ending::Break.into());
            }
            t::CONT => {
                self.expect_end()?;
                return Err(BasicError::CANNOT_CONTINUE.into());
            }

            t::ERROR => self.raise_error()?,
            t::ON_ERROR_GOTO_0 => self.drop_error_handler()?,
            t::RESUME => self.resume()?,
            t::ON_BREAK => self.on_break()?,
            t::AFTER | t::EVERY => self.start_timer(token == t::EVERY)?,
            t::DI => self.tell(Kl::EventDisable, Regs::NONE)?,
            t::EI => self.tell(Kl::EventEnable, Regs::NONE)?,

            t::DIM => self.each(Self::dimension)?,
            t::ERASE => self.each(Self::erase)?,
            t::DEF => self.define_function()?,
            t::DEFINT => self.set_default_kind(Kind::Integer)?,
            t::DEFREAL => self.set_default_kind(Kind::Real)?,
            t::DEFSTR => self.set_default_kind(Kind::String)?,
            t::MID => self.overwrite_substring()?,
            t::CLEAR if self.is_1_1() && self.accept(t::INPUT) => {
                self.tell(Km::Flush, Regs::NONE)?
            }
            t::CLEAR => self.clear()?,
            t::DEG => self.firmware.set_angle(Angle::Degrees),
            t::RAD => self.firmware.set_angle(Angle::Radians),
            t::RANDOMIZE => self.randomize()?,
            t::TRON | t::TROFF => self.shows_lines = token == t::TRON,

            t::PRINT => self.on_given_stream(Self::print)?,
            t::WRITE => self.on_given_stream(Self::write)?,
            t::ZONE => self.streams.zone = self.positive_byte()?,
            t::WIDTH => self.streams.printer_width = self.positive_byte()?,
            t::INPUT => self.on_given_stream(Self::input)?,
            t::LINE => {
                self.expect(t::INPUT)?;
                self.on_given_stream(Self::line_input)?;
            }
            t::READ => self.read_data()?,
            t::RESTORE => self.restore()?,
            t::KEY if self.accept(t::DEF) => self.define_key()?,
            t::KEY => self.define_expansion()?,
            t::SPEED => self.set_speed()?,

            t::MEMORY => self.set_memory()?,
            t::POKE => self.poke()?,
            t::CALL => self.call_address()?,
            t::OUT => self.write_port()?,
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
}
