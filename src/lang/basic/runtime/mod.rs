//! The interpreter. Like the ROM it works on the tokens in memory, so a program can read and change
//! itself, and a faulty statement does all that comes before its fault.
//!
//! It is a client of the firmware: screen, keys, sound, files and events are reached through the
//! jump block, as machine code reaches them.

mod arrays;
mod control;
mod cursor;
mod display;
mod ending;
mod errors;
mod events;
mod expression;
mod files;
mod functions;
mod graphics;
mod heap;
mod himem;
mod input;
mod keys;
mod loading;
mod machine_code;
mod memory;
mod options;
mod print;
mod sound;
mod start;
mod statement;
mod streams;
mod strings;
mod terminal;
mod user_functions;
mod value;
mod variables;

use control::Control;
use cursor::Place;
use ending::Ending;
use errors::Errors;
use events::Handlers;
use files::Files;
use heap::Layout;
pub(in crate::lang) use options::Options;
pub(in crate::lang) use start::{Task, run};
use streams::Streams;
use variables::Variables;

use super::messages::BasicError;
use super::{Version, program};
use crate::finding::{Finding, Findings, Position};
use crate::lang::Nesting;
use crate::machine::cpc::firmware::{Address, Entry, Exit, Firmware, LAST_FREE, Regs};

/// Why a statement did not come to its end.
#[derive(Clone, Copy, Debug)]
enum Stop {
    /// ON ERROR may trap it.
    Error(BasicError),
    End(Ending),
}

impl From<BasicError> for Stop {
    fn from(error: BasicError) -> Self {
        Self::Error(error)
    }
}

impl From<Ending> for Stop {
    fn from(ending: Ending) -> Self {
        Self::End(ending)
    }
}

impl From<Exit> for Stop {
    fn from(exit: Exit) -> Self {
        Self::End(Ending::Exit(exit))
    }
}

type Flow<T = ()> = Result<T, Stop>;

#[inline(always)]
fn require(condition: bool, error: BasicError) -> Flow {
    if condition { Ok(()) } else { Err(error.into()) }
}

struct Interpreter<'a> {
    firmware: Firmware<'a>,
    options: Options,
    /// The next token.
    place: Place,
    /// The separator before the running statement.
    statement: Place,
    /// Where READ goes on.
    data: Place,
    nesting: Nesting,
    layout: Layout,
    variables: Variables,
    control: Control,
    errors: Errors,
    handlers: Handlers,
    streams: Streams,
    files: Files,
    /// TRON.
    shows_lines: bool,
    is_traced: bool,
    findings: Findings,
}

impl<'a> Interpreter<'a> {
    fn new(options: Options, firmware: Firmware<'a>) -> Self {
        Self {
            place: Place::before(program::START),
            statement: Place::before(program::START),
            data: Place::before(program::START),
            nesting: Nesting::new(options.max_nesting),
            layout: Layout::below(LAST_FREE),
            variables: Variables::default(),
            control: Control::default(),
            errors: Errors::default(),
            handlers: Handlers::default(),
            streams: Streams::new(options.printer_width),
            files: Files::default(),
            shows_lines: false,
            is_traced: firmware.host.is_tracing(),
            findings: Findings::default(),
            firmware,
            options,
        }
    }

    fn is_1_1(&self) -> bool {
        self.options.version == Version::V1_1
    }

    /// Says it once in a run.
    fn remark(&mut self, kind: fn(Position, String) -> Finding, message: &'static str) {
        let line = self.line_number();
        self.findings.push_once(message, || {
            kind(Position::Whole, format!("in {line}: {message}"))
        });
    }

    #[inline(always)]
    fn byte_at(&self, address: Address) -> u8 {
        self.ram().byte(address)
    }

    /// Calls an entry of the firmware for its results.
    fn ask(&mut self, entry: impl Into<Entry>, r: Regs) -> Flow<Regs> {
        Ok(self.firmware.call(entry, r)?)
    }

    /// Calls an entry of the firmware for its effect.
    fn tell(&mut self, entry: impl Into<Entry>, r: Regs) -> Flow {
        self.firmware.call(entry, r)?;
        Ok(())
    }
}
