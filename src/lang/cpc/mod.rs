//! A run on a whole Amstrad CPC: of a BASIC program, a binary file, a disk, a cassette or a
//! snapshot, with the user's ROMs or with our own firmware.
//!
//! | File | Job |
//! |---|---|
//! | `options`, `script` | What the user can set |
//! | `bench` | Builds the machine, with its media and timed actions |
//! | `entry`, `original` | Start and run it on Amstrad's ROMs |
//! | `typist`, `transcript` | Keys from the input, and text to the output |
//! | `recording` | Picture, sound and state after the run |
//! | `listing` | Machine code as text |

mod bench;
mod entry;
mod listing;
mod options;
mod original;
mod recording;
mod script;
mod transcript;
mod typist;

use std::fmt;

use self::bench::Bench;
pub(crate) use self::listing::list_binary;
pub(super) use self::listing::trace_line;
pub(crate) use self::options::{DRIVE_B, MEDIUM, ROM, SETTINGS, parse_seconds};
pub(crate) use self::recording::{Recording, Shot, Wishes};
pub(super) use self::transcript::Transcript;
pub(super) use self::typist::Typist;
use super::basic::{self, charset};
use super::{Console, Emitted, Language, LanguageError, LanguageInfo, Outcome, Source};
use crate::finding::{Detection, Finding, Findings, Position};
use crate::machine::cpc::Machine;
use crate::physical::{Disk, Loadable};
use crate::settings::Settings;
use crate::volume::VolumeFile;

/// How a program is set going, once BASIC is at its prompt.
#[derive(Clone, Debug)]
pub(crate) enum Start {
    /// The source is entered, and started with `MODE 1:RUN`.
    Program,
    /// This is typed, such as `RUN"DISC` or `|CPM`.
    Command(Vec<u8>),
    /// The file is put into memory and entered, as by `RUN`.
    Binary(VolumeFile),
    /// The machine goes on from its snapshot.
    Resume,
}

/// Completes "Started".
impl fmt::Display for Start {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Program => write!(f, "as a BASIC program"),
            Self::Command(command) => write!(f, "with {}", charset::text(command)),
            Self::Binary(file) => write!(f, "at &{:04X}", file.entry_address),
            Self::Resume => write!(f, "from the snapshot"),
        }
    }
}

/// What goes into the machine, and how it is started.
#[derive(Clone, Debug)]
pub(crate) struct Launch {
    pub start: Start,
    /// What the program came from, or an empty disk.
    pub medium: Loadable,
    /// Whether it came from `medium`.
    pub has_medium: bool,
    pub drive_b: Option<Disk>,
    /// What a script may insert, by the names of the files.
    pub spares: Vec<(String, Loadable)>,
}

/// Runs a CPC. `source` is the text of the program, if it has one.
pub(crate) fn run(
    launch: &Launch,
    source: &Source,
    wishes: &Wishes,
    settings: &Settings,
    console: &mut Console,
) -> Result<(Outcome, Recording), LanguageError> {
    let mut bench = Bench::new(launch, wishes, settings)?;
    let (mut outcome, machine) = match bench.take_user_roms() {
        Some(roms) => original::run(&mut bench, roms, source, settings, console)?,
        None => run_without_roms(&mut bench, source, settings, console)?,
    };
    let recording = match machine {
        Some(machine) => bench.record(machine, console.wants_screen, &mut outcome)?,
        None => Recording::default(),
    };
    Ok((outcome, recording))
}

/// Runs on our own firmware. Hands the machine back if it came to be started.
fn run_without_roms(
    bench: &mut Bench,
    source: &Source,
    settings: &Settings,
    console: &mut Console,
) -> Result<(Outcome, Option<Machine>), LanguageError> {
    let options = basic::Options::new(settings, bench.model)?;
    let mut machine = bench.build(options.roms(bench.launch.has_medium));
    bench.schedule(&mut machine);
    let task = basic::Task {
        start: &bench.launch.start,
        source,
        options,
    };
    basic::run(machine, task, settings, console)
}

/// Stands for the language of a binary file, a snapshot or a disk that boots. There is no source.
pub(crate) struct MachineCode;

static INFO: LanguageInfo = LanguageInfo {
    name: "z80",
    title: "Z80 machine code",
    machine: "Amstrad CPC",
    runner: "Lochwerk's emulation of the Amstrad CPC",
    suffix: "bin",
    stages: &[],
    settings: SETTINGS,
};

impl Language for MachineCode {
    fn info(&self) -> &'static LanguageInfo {
        &INFO
    }

    fn detect(&self, _: &str) -> Option<Detection> {
        None
    }

    fn compile(&self, _: &Source, _: &str, _: &Settings) -> Result<Emitted, LanguageError> {
        Ok(Emitted {
            bytes: Vec::new(),
            findings: has_no_source(),
        })
    }

    fn run(&self, _: &Source, _: &Settings, _: &mut Console) -> Result<Outcome, LanguageError> {
        Ok(Outcome {
            findings: has_no_source(),
            ..Outcome::default()
        })
    }
}

fn has_no_source() -> Findings {
    Findings::from_iter([Finding::error(
        Position::Whole,
        "machine code has no source text",
    )])
}
