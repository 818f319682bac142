//! How a run ends, and what is said about it.

use std::io;

use super::streams::Stream;
use super::{Flow, Interpreter};
use crate::finding::{Finding, Position};
use crate::lang::basic::messages::BasicError;
use crate::lang::basic::{position_of, rom_error};
use crate::lang::{Source, TooDeep, at_output_limit, at_step_limit};
use crate::machine::cpc::firmware::Address;
use crate::settings::MAX_OUTPUT;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Ending {
    /// BASIC would say "Ready".
    Finished,
    Break,
    Untrapped(BasicError),
    WaitingForKey,
    MachineCode(Address),
    TooLarge,
    StepLimit,
    NestingLimit,
    WriteLimit,
    /// See [`Interpreter::console_error`].
    Console,
}

impl Interpreter<'_> {
    /// Shows a closing message as the ROM does.
    fn announce(&mut self, message: &str) -> Flow {
        self.select(Stream::SCREEN);
        self.cpc.text.make_legible();
        if self.column() > 1 {
            self.new_line()?;
        }
        self.put_all(format!("{message} in {}", self.line_number()).as_bytes())?;
        self.end_shown_line()
    }

    pub(super) fn conclude(&mut self, ending: Ending, source: &Source) -> io::Result<()> {
        let (line, version) = (self.line_number(), self.options.version);
        let at = if self.files.running.is_some() {
            Position::Whole
        } else {
            position_of(source, line)
        };
        // A console that fails here is reported below.
        let _ = match ending {
            Ending::Break => self.announce("Break"),
            Ending::Untrapped(BasicError::BROKEN_IN) if self.files.complaint.is_some() => Ok(()),
            Ending::Untrapped(error) => self.announce(error.wording(version)),
            _ => Ok(()),
        };
        let finding = match ending {
            Ending::Finished | Ending::Console => None,
            Ending::Break => Some(Finding::note(at, format!("Break in {line}"))),
            Ending::Untrapped(error) => {
                let mut finding = rom_error(at, error, Some(line), version);
                finding.help = self.help_for(error);
                Some(finding)
            }
            Ending::WaitingForKey => {
                let message =
                    format!("the program is waiting for a key in {line}, and the input is used up");
                Some(Finding::note(at, message).with_help("give it keys with --input"))
            }
            Ending::MachineCode(address) => {
                let message = format!(
                    "machine code at &{address:04X} is called in {line}; Z80 code is not run"
                );
                Some(
                    Finding::error(at, message)
                        .into_our_stop()
                        .with_help("this program needs a full CPC emulator"),
                )
            }
            Ending::TooLarge => Some(rom_error(
                Position::Whole,
                BasicError::MEMORY_FULL,
                None,
                version,
            )),
            Ending::StepLimit => {
                let mut error = at_step_limit(at, self.options.max_steps);
                error.message += &format!(" in {line}");
                Some(error)
            }
            Ending::NestingLimit => Some(
                TooDeep {
                    limit: self.options.max_nesting,
                }
                .at(at),
            ),
            Ending::WriteLimit => {
                let message = format!(
                    "the run was stopped in {line}: it has written {} bytes to files",
                    self.options.max_output
                );
                Some(MAX_OUTPUT.reached(at, message))
            }
        };
        self.findings.extend(finding.map(|finding| Finding {
            file: self.files.running.clone(),
            ..finding
        }));
        self.findings
            .extend(self.console_error.take().map(at_output_limit).transpose()?);
        Ok(())
    }

    fn help_for(&self, error: BasicError) -> Option<String> {
        match error {
            BasicError::BROKEN_IN => self.files.complaint.clone(),
            BasicError::UNKNOWN_COMMAND => {
                Some("of the bar commands, only those of AMSDOS are known".to_owned())
            }
            BasicError::SYNTAX if !self.is_1_1() => {
                Some("if it was written for a 664 or 6128, leave out --basic".to_owned())
            }
            _ => None,
        }
    }
}
