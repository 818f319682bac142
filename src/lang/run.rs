//! What a running program can reach, and how its run went.

use std::io::{self, BufRead, Write};

use crate::finding::{Finding, Findings, Position};
use crate::settings::{MAX_OUTPUT, MAX_STEPS};
use crate::volume::Volume;

/// All that a running program can reach.
pub(crate) struct Console<'a> {
    /// The text of `--input`, with LF line ends.
    pub input: Option<&'a str>,
    /// Standard input, for a program that has no `--input`. Flush `output` before reading it.
    pub keyboard: Option<&'a mut (dyn BufRead + Send)>,
    /// Buffered. Takes UTF-8 with LF line ends, or the machine's bytes under `--raw`.
    pub output: &'a mut (dyn Write + Send),
    pub trace: Option<&'a mut (dyn Write + Send)>,
    /// The disk or cassette that the program came from.
    pub volume: Option<&'a mut (dyn Volume + 'static)>,
    /// Whether to fill [`Outcome::dump`].
    pub wants_dump: bool,
    /// Whether to fill [`Outcome::screen`].
    pub wants_screen: bool,
    /// Whether to fill [`Outcome::stages`].
    pub wants_stages: bool,
}

/// The screen at the end of a run.
#[derive(Clone, Debug)]
pub(crate) struct Screenshot {
    /// The 16,384 screen bytes at offset 0.
    pub memory: Vec<u8>,
    pub png: Vec<u8>,
}

/// How a run ended. The findings say where and why.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Ending {
    /// Nothing ran: the program did not compile, or the job starts none.
    #[default]
    NotStarted,
    /// The program came to its own end.
    Finished,
    /// The machine or the language met an error, as the original would have.
    Aborted,
    /// We gave up, at a limit or at something that we do not emulate. The original would have gone on.
    Stopped,
}

impl Ending {
    /// The ending of a run that started, and made these findings.
    pub fn after(findings: &Findings) -> Self {
        if findings.has_errors_of_ours() {
            Self::Stopped
        } else if findings.has_errors() {
            Self::Aborted
        } else {
            Self::Finished
        }
    }
}

/// What a run gave besides its output.
#[derive(Debug, Default)]
pub(crate) struct Outcome {
    pub ending: Ending,
    pub findings: Findings,
    /// The stages that were made without error, each with what `--emit` gives for it.
    pub stages: Vec<(&'static str, Vec<u8>)>,
    /// A line `NAME = v1 v2 ...` for each outermost variable.
    pub dump: Option<String>,
    pub screen: Option<Screenshot>,
}

impl Outcome {
    /// Records that the program has run, and what its run found.
    pub fn add_run(&mut self, findings: Findings) {
        self.findings.append(findings);
        self.ending = Ending::after(&self.findings);
    }
}

/// The error for a run that has used up its `steps`.
pub(super) fn at_step_limit(position: Position, steps: u64) -> Finding {
    let message = format!("the run was stopped at the step limit of {steps} steps");
    MAX_STEPS.reached(position, message)
}

/// Turns the console's failure at the output limit into a finding, so that the run's other
/// findings are kept. Any other failure is handed back.
pub(crate) fn at_output_limit(error: io::Error) -> io::Result<Finding> {
    // A full quota on the host's disk has the same kind, but comes with the system's code.
    let is_our_limit =
        error.kind() == io::ErrorKind::QuotaExceeded && error.raw_os_error().is_none();
    if !is_our_limit {
        return Err(error);
    }
    Ok(MAX_OUTPUT.reached(Position::Whole, "the run was stopped at the output limit"))
}
