//! The interpreter. Like the ROM it works on the tokens in memory, so a program can read and change itself, and a
//! faulty statement does all that comes before its fault.

mod amsdos;
mod arrays;
mod control;
mod cursor;
mod display;
mod ending;
mod expression;
mod files;
mod functions;
mod heap;
mod input;
mod interrupts;
mod keys;
mod loading;
mod options;
mod print;
mod scratch;
mod sound;
mod statement;
mod streams;
mod strings;
mod user_functions;
mod value;
mod variables;

use std::io::{self, Write};

use control::Control;
use cursor::Place;
use ending::Ending;
use files::Files;
use heap::Layout;
use interrupts::Interrupts;
use keys::Keys;
pub(super) use options::Options;
use scratch::Scratch;
use streams::Streams;
use variables::Variables;

use super::messages::BasicError;
use super::{Version, program};
use crate::finding::{Finding, Findings, Position};
use crate::lang::{self, Nesting};
use crate::lang::{Console, LanguageError, Outcome, Screenshot, Source};
use crate::machine::cpc::firmware::maths::{Angle, Random};
use crate::machine::cpc::firmware::real::Real;
use crate::machine::cpc::firmware::{Address, Cpc};
use crate::volume::{Volume, VolumeKind};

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

type Flow<T = ()> = Result<T, Stop>;

#[inline(always)]
fn require(condition: bool, error: BasicError) -> Flow {
    if condition { Ok(()) } else { Err(error.into()) }
}

struct Interpreter<'a> {
    cpc: Cpc,
    options: Options,
    /// The next token.
    place: Place,
    /// The separator before the running statement.
    statement: Place,
    /// Where READ goes on.
    data: Place,
    steps_left: u64,
    nesting: Nesting,
    layout: Layout,
    variables: Variables,
    control: Control,
    interrupts: Interrupts,
    streams: Streams<'a>,
    keys: Keys<'a>,
    files: Files<'a>,
    angle: Angle,
    random: Random,
    /// TRON.
    shows_lines: bool,
    trace: Option<&'a mut (dyn Write + Send)>,
    findings: Findings,
    /// Why the console failed, for [`Ending::Console`].
    console_error: Option<io::Error>,
}

impl<'a> Interpreter<'a> {
    fn new(options: Options, console: &'a mut Console, scratch: &'a mut Scratch) -> Self {
        let volume = console.volume.as_deref_mut();
        let has_amsdos = options.version == Version::V1_1
            || volume
                .as_ref()
                .is_some_and(|v| v.kind() == VolumeKind::Disk);
        let mut interpreter = Self {
            cpc: Cpc::new(options.font.clone()),
            place: Place::before(program::START),
            statement: Place::before(program::START),
            data: Place::before(program::START),
            steps_left: options.max_steps,
            nesting: Nesting::new(options.max_nesting),
            layout: Layout::new(has_amsdos),
            variables: Variables::default(),
            control: Control::default(),
            interrupts: Interrupts::default(),
            streams: Streams::new(&mut *console.output, options.printer_width),
            keys: Keys::new(
                console.input,
                console
                    .keyboard
                    .as_deref_mut()
                    .map(|keyboard| keyboard as _),
            ),
            files: Files::new(
                volume.unwrap_or(scratch as &mut dyn Volume),
                has_amsdos,
                options.max_output,
            ),
            angle: Angle::default(),
            random: Random::seeded(Real::ZERO),
            shows_lines: false,
            trace: console.trace.as_deref_mut().map(|trace| trace as _),
            findings: Findings::default(),
            console_error: None,
            options,
        };
        interpreter.install_first_symbols();
        interpreter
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

    fn console<T>(&mut self, result: io::Result<T>) -> Flow<T> {
        result.map_err(|error| {
            self.console_error = Some(error);
            Ending::Console.into()
        })
    }

    fn byte_at(&self, address: Address) -> u8 {
        self.cpc.memory.byte(address)
    }
}

/// Runs a stored program on a machine that has just been switched on.
pub(super) fn run(
    source: &Source,
    stored: &[u8],
    options: Options,
    console: &mut Console,
) -> Result<Outcome, LanguageError> {
    let (wants_dump, wants_screen) = (console.wants_dump, console.wants_screen);
    let mut scratch = Scratch::default();
    let mut interpreter = Interpreter::new(options, console, &mut scratch);
    let ending = match interpreter.install_program(stored) {
        Ok(()) => interpreter.run(),
        Err(_) => Ending::TooLarge,
    };
    interpreter.conclude(ending, source)?;
    let screenshot = |cpc: &Cpc| {
        cpc.screen_png().map(|png| Screenshot {
            memory: cpc.screen_bytes(),
            png,
        })
    };
    if wants_screen && interpreter.cpc.text.used_stand_in_font() {
        let message = "the characters on this screen only resemble the CPC's";
        interpreter.findings.push(
            Finding::note(Position::Whole, message).with_help("give your own ROM with --font"),
        );
    }
    Ok(Outcome {
        ending: lang::Ending::after(&interpreter.findings),
        dump: wants_dump.then(|| interpreter.dump()),
        screen: wants_screen
            .then(|| screenshot(&interpreter.cpc))
            .transpose()?,
        findings: interpreter.findings,
        stages: Vec::new(),
    })
}
