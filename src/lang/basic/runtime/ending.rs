//! How a run ends, and what is said about it.

use super::streams::Stream;
use super::{Flow, Interpreter};
use crate::finding::{Finding, Position};
use crate::lang::basic::messages::BasicError;
use crate::lang::basic::{position_of, rom_error};
use crate::lang::{Source, TooDeep, at_step_limit};
use crate::machine::cpc::firmware::entries::Txt;
use crate::machine::cpc::firmware::{Exit, Regs, RomPlace};
use crate::settings::MAX_OUTPUT;

const ROM_ADVICE: &str = "run it on Amstrad's ROMs with --rom";

/// Why a run has ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Ending {
    /// BASIC would say "Ready".
    Finished,
    Break,
    Untrapped(BasicError),
    TooLarge,
    NestingLimit,
    /// The firmware has ended it while BASIC was in charge.
    Exit(Exit),
    /// The same, after machine code had taken over.
    OfMachineCode(Exit),
}

/// Such as ` in 10`.
fn in_line(line: Option<u16>) -> String {
    line.map(|line| format!(" in {line}")).unwrap_or_default()
}

impl Interpreter<'_> {
    /// Shows a closing message as the ROM does, and undoes whatever would hide it.
    fn announce(&mut self, message: &str) -> Flow {
        self.select(Stream::SCREEN)?;
        self.tell(Txt::SetGraphic, Regs::with_a(0))?;
        self.tell(Txt::SetBack, Regs::with_a(0))?;
        self.tell(Txt::VduEnable, Regs::NONE)?;
        if self.column()? > 1 {
            self.new_line()?;
        }
        self.put_all(message.as_bytes())
    }

    /// Adds the findings of the run's end. Returns whether a closing message has been shown.
    pub(super) fn conclude(&mut self, ending: Ending, source: &Source) -> bool {
        let is_in_basic = !matches!(ending, Ending::OfMachineCode(_));
        let line = Some(self.line_number()).filter(|&line| line > 0 && is_in_basic);
        let at = match line {
            Some(line) if self.files.running.is_none() => position_of(source, line),
            Some(_) => Position::Whole,
            None if is_in_basic => Position::Whole,
            None => Position::Address(self.firmware.machine.registers().pc.into()),
        };
        let closing_words = match ending {
            Ending::Break => Some("Break"),
            // The disk ROM has said what was wrong.
            Ending::Untrapped(BasicError::BROKEN_IN)
                if self.firmware.notices.file_error.is_some() =>
            {
                None
            }
            Ending::Untrapped(error) => Some(error.wording(self.options.version)),
            _ => None,
        };
        // A console that fails here says so itself.
        let is_line_open = closing_words
            .is_some_and(|words| self.announce(&(words.to_owned() + &in_line(line))).is_ok());
        if is_in_basic && ending != Ending::Exit(Exit::TimeUp) {
            self.firmware.show_first_colours();
        }

        self.report_notices();
        if let Some(mut finding) = self.closing_finding(ending, at, line) {
            finding.file = self.files.running.clone();
            self.findings.push(finding);
        }
        is_line_open
    }

    fn report_notices(&mut self) {
        for &RomPlace { rom, address } in &self.firmware.notices.rom_reads {
            let message = format!(
                "the program reads the {rom} at &{address:04X}, and got a wrong byte, \
                since Lochwerk has none of Amstrad's"
            );
            self.findings
                .push(Finding::warning(Position::Whole, message).with_help(ROM_ADVICE));
        }
        if self.firmware.notices.loaded_short_file {
            let message = "a file was loaded that is shorter than its header states";
            self.findings.push(Finding::note(Position::Whole, message));
        }
        if self.firmware.notices.wrote_bare_records {
            let message = "records that were written to the cassette outside a file are not kept after the run";
            self.findings
                .push(Finding::warning(Position::Whole, message));
        }
    }

    fn closing_finding(&self, ending: Ending, at: Position, line: Option<u16>) -> Option<Finding> {
        let version = self.options.version;
        match ending {
            Ending::Finished => None,
            Ending::Break => Some(Finding::note(at, format!("Break{}", in_line(line)))),
            Ending::Untrapped(error) => {
                let mut finding = rom_error(at, error, line, version);
                finding.help = self.help_for(error);
                Some(finding)
            }
            Ending::TooLarge => Some(rom_error(
                Position::Whole,
                BasicError::MEMORY_FULL,
                None,
                version,
            )),
            Ending::NestingLimit => Some(
                TooDeep {
                    limit: self.options.max_nesting,
                }
                .at(at),
            ),
            Ending::OfMachineCode(Exit::Reset) => Some(Finding::note(
                Position::Whole,
                "the program has reset the machine",
            )),
            Ending::Exit(exit) | Ending::OfMachineCode(exit) => {
                self.finding_for_exit(exit, at, &in_line(line))
            }
        }
    }

    fn finding_for_exit(&self, exit: Exit, at: Position, in_line: &str) -> Option<Finding> {
        let needs_roms = |message: String| {
            Finding::error(at, message)
                .into_our_stop()
                .with_help(ROM_ADVICE)
        };
        let finding = match exit {
            Exit::Reset | Exit::Basic | Exit::TakenOver | Exit::TimeUp | Exit::HostFailed => {
                return None;
            }
            Exit::RomJump(RomPlace { rom, address }) => needs_roms(format!(
                "the program jumps into the code of the {rom} at &{address:04X}{in_line}, which is no documented entry"
            )),
            Exit::Returned(_) => needs_roms(
                "machine code returns to a BASIC program or a routine that is no longer running"
                    .to_owned(),
            ),
            Exit::Halted(address) => {
                let message = format!(
                    "the Z80 has halted at &{address:04X} with interrupts disabled, and cannot go on"
                );
                Finding::warning(at, message)
            }
            Exit::WaitingForKey => {
                let message =
                    format!("the program is waiting for a key{in_line}, and the input is used up");
                Finding::note(at, message).with_help("give it keys with --input or --script")
            }
            Exit::StepLimit => {
                let mut error = at_step_limit(at, self.options.limits.steps);
                error.message += in_line;
                error
            }
            Exit::WriteLimit => {
                let limit = self.options.limits.written_bytes;
                MAX_OUTPUT.reached(
                    at,
                    format!("the run was stopped{in_line}: it has written {limit} bytes to files"),
                )
            }
        };
        Some(finding)
    }

    fn help_for(&self, error: BasicError) -> Option<String> {
        let help = match error {
            BasicError::BROKEN_IN => self.firmware.notices.file_error.as_deref()?,
            BasicError::UNKNOWN_COMMAND => {
                "only the disk ROM's bar commands are known, and those that the program has installed"
            }
            BasicError::SYNTAX if !self.is_1_1() => {
                "if it was written for a 664 or 6128, leave out --basic"
            }
            _ => return None,
        };
        Some(help.to_owned())
    }
}
