//! The languages.
//!
//! Each folder uses the same file names for the stages that it has: `lexer`, `syntax` (the tree),
//! `parser`, `codegen`, `assembler`, `protocol`, `messages` (the period's diagnostics) and `runtime`.
//! Its `mod.rs` implements [`Language`].

mod basic;
mod pal;
mod ps440;
mod registry;
mod scallop;
mod symbol;
mod tas;

use std::io::{self, BufRead, Write};
use std::sync::Arc;

pub(crate) use registry::{LANGUAGES, by_any_suffix, by_suffix, find};

use crate::finding::{Detection, Finding, Findings, Position};
use crate::settings::{MAX_OUTPUT, Setting, SettingError, Settings, Takes};
use crate::volume::Volume;

pub(crate) static RAW: Setting = Setting {
    name: "raw",
    takes: Takes::Nothing,
    help: "Write the machine's own output bytes, not UTF-8",
};
pub(crate) static WIDTH: Setting = Setting {
    name: "width",
    takes: Takes::Word("N"),
    help: "Line length of the output device",
};
pub(crate) static PLACE: Setting = Setting {
    name: "place",
    takes: Takes::Word("NAME=ADDRESS"),
    help: "Put a variable or program at this address",
};
pub(crate) static LINK: Setting = Setting {
    name: "link",
    takes: Takes::TextFile,
    help: "A further module to translate and link; may be repeated",
};

/// Names and options of a language.
#[derive(Debug)]
pub(crate) struct LanguageInfo {
    /// For `--lang`.
    pub name: &'static str,
    pub title: &'static str,
    pub machine: &'static str,
    /// Without the point.
    pub suffix: &'static str,
    /// For `--emit`.
    pub stages: &'static [&'static str],
    /// Those that it heeds, the shared ones above included. The limits of `settings` need no mention.
    pub settings: &'static [&'static Setting],
}

/// A program as recovered.
#[derive(Clone, Debug, Default)]
pub(crate) struct Source {
    pub name: String,
    /// With LF line ends, and otherwise as decoded: tabs and typographic signs are still there.
    pub text: String,
    /// Each line is a card, with columns 73 to 80 included.
    pub from_cards: bool,
    /// The stored form that `text` was listed from. It has the last word.
    pub stored: Option<Arc<[u8]>>,
}

/// Faults of the program are findings, not errors.
#[derive(Debug, thiserror::Error)]
pub(crate) enum LanguageError {
    #[error(transparent)]
    Setting(#[from] SettingError),
    /// From the console: a closed pipe, or the output limit.
    #[error(transparent)]
    Io(#[from] io::Error),
}

/// One stage of a translation, or the listing of a stored program.
#[derive(Debug, Default)]
pub(crate) struct Emitted {
    /// Written even beside errors, so leave it empty if they make it worthless.
    pub bytes: Vec<u8>,
    pub findings: Findings,
}

/// All that a running program can reach.
pub(crate) struct Console<'a> {
    /// The text of `--input`, with LF line ends.
    pub input: Option<&'a str>,
    /// Standard input, for a program that wants more and has no `--input`. Flush `output` before reading.
    pub keyboard: Option<&'a mut (dyn BufRead + Send)>,
    /// Buffered. Takes UTF-8 with LF line ends, or the machine's bytes under [`RAW`].
    pub output: &'a mut (dyn Write + Send),
    pub trace: Option<&'a mut (dyn Write + Send)>,
    /// The disk or cassette that the program came from.
    pub volume: Option<&'a mut (dyn Volume + 'static)>,
    pub wants_dump: bool,
    pub wants_screen: bool,
    /// Whether to fill [`Outcome::stages`].
    pub wants_stages: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct Screenshot {
    /// The 16,384 screen bytes at offset 0.
    pub memory: Vec<u8>,
    pub png: Vec<u8>,
}

/// How a run went. An error finding means that it did not compile or was aborted.
#[derive(Debug, Default)]
pub(crate) struct Outcome {
    pub findings: Findings,
    /// What the source went through, for the provenance: a stage's name and what `--emit` gives for it.
    pub stages: Vec<(&'static str, Vec<u8>)>,
    /// A line `NAME = v1 v2 ...` for each outermost variable.
    pub dump: Option<String>,
    pub screen: Option<Screenshot>,
}

/// A console that fails at the output limit ends a run with a finding, so that the run's other findings are kept.
pub(crate) fn at_output_limit(error: io::Error) -> io::Result<Finding> {
    if error.kind() != io::ErrorKind::QuotaExceeded || error.raw_os_error().is_some() {
        return Err(error);
    }
    Ok(
        Finding::error(Position::Whole, "the run was stopped at the output limit")
            .with_help(MAX_OUTPUT.advice()),
    )
}

/// Calls run on a thread with 64 KB of stack for each level that `MAX_NESTING` allows.
pub(crate) trait Language: Sync {
    fn info(&self) -> &'static LanguageInfo;

    /// Judges source text, of which this may be only the start.
    fn detect(&self, text: &str) -> Option<Detection>;

    /// Judges bytes as the language's stored form, in competition with the media formats.
    fn detect_stored(&self, _bytes: &[u8]) -> Option<Detection> {
        None
    }

    /// Lists a stored program as UTF-8 source text, as far as it goes.
    fn list_stored(&self, _bytes: &[u8], _settings: &Settings) -> Result<Emitted, LanguageError> {
        Ok(Emitted::default())
    }

    /// `stage` is one of [`LanguageInfo::stages`].
    fn compile(
        &self,
        source: &Source,
        stage: &str,
        settings: &Settings,
    ) -> Result<Emitted, LanguageError>;

    fn run(
        &self,
        source: &Source,
        settings: &Settings,
        console: &mut Console,
    ) -> Result<Outcome, LanguageError>;
}
