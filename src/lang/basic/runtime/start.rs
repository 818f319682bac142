//! Switching the machine on, and setting a program going.

use super::cursor::Place;
use super::heap::Layout;
use super::terminal::Terminal;
use super::{Ending, Flow, Interpreter, Options, Stop};
use crate::finding::{Finding, Findings, Position};
use crate::lang::basic::messages::BasicError;
use crate::lang::basic::{Stage, lexer, program, stored_form};
use crate::lang::cpc::Start;
use crate::lang::{self, Console, LanguageError, Outcome, Source};
use crate::machine::cpc::Machine;
use crate::machine::cpc::firmware::entries::{Kl, Txt};
use crate::machine::cpc::firmware::{
    Exit, FIRST_FREE, FarAddress, Firmware, LAST_FREE, Regs, pair,
};
use crate::settings::Settings;

/// A command is typed in this row after a reset, below the maker's message and "Ready".
const PROMPT_ROW: u8 = 10;

/// What to run.
pub(in crate::lang) struct Task<'a> {
    pub start: &'a Start,
    /// The text of the program, if it has one.
    pub source: &'a Source,
    pub options: Options,
}

impl Interpreter<'_> {
    /// Brings the machine to where BASIC would say "Ready".
    fn boot(&mut self) -> Flow {
        self.firmware.switch_on()?;
        let memory = self.ask(Kl::RomWalk, Regs::with_de_hl(FIRST_FREE, LAST_FREE))?;
        self.layout = Layout::below(memory.hl);
        self.install_first_symbols()?;
        self.install_program(&[])
    }

    /// Shows a command as if it had been typed, and goes to its tokens.
    fn enter_command(&mut self, command: &[u8]) -> Flow {
        self.tell(Txt::SetCursor, Regs::with_hl(pair(1, PROMPT_ROW - 1)))?;
        self.firmware.show_text(b"Ready")?;
        self.tell(Txt::SetCursor, Regs::with_hl(pair(1, PROMPT_ROW)))?;
        self.firmware.show_text(command)?;
        self.tell(Txt::SetCursor, Regs::with_hl(pair(1, PROMPT_ROW + 1)))?;

        // It lies below the program, as a line of the number 0.
        let line = lexer::line(&[b"1 ", command].concat(), self.options.version)?;
        let stored = program::assemble(&[(0, line.body)].into());
        if stored.len() + 1 >= usize::from(program::START - FIRST_FREE) {
            return Err(BasicError::LINE_TOO_LONG.into());
        }
        self.ram_mut().write(FIRST_FREE + 1, stored);
        self.place = Place::before(FIRST_FREE + 1);
        Ok(())
    }

    fn start(&mut self, start: &Start, stored: &[u8]) -> Flow {
        if matches!(start, Start::Resume) {
            self.firmware.adopt_snapshot();
            return Err(Exit::TakenOver.into());
        }
        self.boot()?;
        match start {
            Start::Command(command) => self.enter_command(command),
            Start::Binary(file) => {
                self.firmware.prepare_boot()?;
                self.firmware.write(file.load_address, &file.data);
                Ok(self
                    .firmware
                    .start_program(FarAddress::in_ram(file.entry_address))?)
            }
            _ => self
                .install_program(stored)
                .or(Err(Ending::TooLarge.into())),
        }
    }

    fn run_to_end(&mut self, start: &Start, stored: &[u8]) -> Ending {
        let ending = match self.start(start, stored) {
            Ok(()) => self.run(),
            Err(Stop::Error(error)) => Ending::Untrapped(error),
            Err(Stop::End(ending)) => ending,
        };
        if ending == Ending::Exit(Exit::TakenOver) {
            self.note_edition();
            return Ending::OfMachineCode(self.firmware.run());
        }
        ending
    }
}

/// Runs a machine that has the [`Options::roms`], and hands it back unless the program has errors.
pub(in crate::lang) fn run(
    machine: Machine,
    task: Task,
    settings: &Settings,
    console: &mut Console,
) -> Result<(Outcome, Option<Machine>), LanguageError> {
    let Task {
        start,
        source,
        options,
    } = task;
    let (stored, mut findings) = match start {
        Start::Program => stored_form(source, options.version),
        _ => (Vec::new(), Findings::default()),
    };
    if findings.has_errors() {
        return Ok((
            Outcome {
                findings,
                ..Outcome::default()
            },
            None,
        ));
    }
    let wants_dump = console.wants_dump;
    let wants_screen = console.wants_screen;
    let wants_stages = console.wants_stages;

    let mut terminal = Terminal::new(console, settings);
    let firmware = Firmware::new(machine, options.font.clone(), options.limits, &mut terminal);
    let mut interpreter = Interpreter::new(options, firmware);
    let ending = interpreter.run_to_end(start, &stored);
    let is_line_open = interpreter.conclude(ending, source);
    let dump = wants_dump.then(|| interpreter.dump());

    let Firmware {
        machine, notices, ..
    } = interpreter.firmware;
    let mut of_run = interpreter.findings;
    of_run.append(terminal.finish(is_line_open)?);
    if wants_screen && notices.used_stand_in_font {
        let message = "the characters on this screen only resemble the CPC's";
        of_run.push(
            Finding::note(Position::Whole, message).with_help("give your own ROM with --font"),
        );
    }
    let ending = lang::Ending::after(&of_run);
    findings.append(of_run);
    let mut outcome = Outcome {
        ending,
        findings,
        dump,
        ..Outcome::default()
    };
    if wants_stages && !stored.is_empty() {
        outcome.stages.push((Stage::Tokens.into(), stored));
    }
    Ok((outcome, Some(machine)))
}
