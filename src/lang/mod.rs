//! The languages, and the base that they share.
//!
//! Each folder uses the same file names for the stages that it has: `lexer`, `syntax` (the tree),
//! `parser`, `codegen`, `assembler`, `protocol`, `messages` (the period's diagnostics) and
//! `runtime`. Its `mod.rs` implements [`Language`]. A cursor's `accept` takes what is asked for if
//! that comes next.

mod basic;
pub(crate) mod cpc;
mod nesting;
mod options;
mod pal;
mod ps440;
mod registry;
mod run;
mod scallop;
mod source;
mod symbol;
mod tas;

use std::io;
use std::str::FromStr;

use self::nesting::{Nesting, TooDeep};
use self::options::{LINK, PLACE, RAW, WIDTH};
pub(crate) use self::registry::{LANGUAGES, by_any_suffix, by_suffix, find, names};
use self::run::at_step_limit;
pub(crate) use self::run::{Console, Ending, Outcome, Screenshot, at_output_limit};
pub(crate) use self::source::Source;
use self::source::Spot;
use crate::finding::{Detection, Findings};
use crate::settings::{Declared, SettingError, Settings};

/// Names and options of a language.
pub(crate) struct LanguageInfo {
    /// For `--lang`.
    pub name: &'static str,
    pub title: &'static str,
    /// The computer that the language was made for.
    pub machine: &'static str,
    /// What really carries out a program here, as the provenance names it.
    pub runner: &'static str,
    /// Without the point.
    pub suffix: &'static str,
    /// For `--emit`. The first is the default.
    pub stages: &'static [&'static str],
    /// The options that it heeds, but for the limits in `settings`, which hold for all.
    pub settings: &'static [&'static dyn Declared],
}

/// Why a call gave no result. Faults of the program are findings instead.
#[derive(Debug, thiserror::Error)]
pub(crate) enum LanguageError {
    /// An option does not suit this program.
    #[error(transparent)]
    Setting(#[from] SettingError),
    #[error("{language} has no stage `{stage}`; it has {known}")]
    NoSuchStage {
        language: &'static str,
        stage: String,
        known: String,
    },
    /// From the console: a closed pipe, or the output limit.
    #[error(transparent)]
    Io(#[from] io::Error),
}

impl LanguageInfo {
    /// The name of a stage as the language's own enum.
    fn stage<Stage: FromStr>(&self, name: &str) -> Result<Stage, LanguageError> {
        name.parse().map_err(|_| LanguageError::NoSuchStage {
            language: self.title,
            stage: name.to_owned(),
            known: self.stages.join(", "),
        })
    }
}

/// One stage of a translation, or the listing of a stored program.
#[derive(Debug, Default)]
pub(crate) struct Emitted {
    /// Written even beside errors, so leave it empty if they make it worthless.
    pub bytes: Vec<u8>,
    pub findings: Findings,
}

/// A language that Lochwerk translates and runs. `registry.rs` lists them all.
///
/// Calls run on a thread with 64 KB of stack for each level that `--max-nesting` allows.
pub(crate) trait Language: Sync {
    /// Its names and options.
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

    /// Translates as far as `stage`, which is one of [`LanguageInfo::stages`].
    fn compile(
        &self,
        source: &Source,
        stage: &str,
        settings: &Settings,
    ) -> Result<Emitted, LanguageError>;

    /// Translates the program, and runs it if that went well.
    fn run(
        &self,
        source: &Source,
        settings: &Settings,
        console: &mut Console,
    ) -> Result<Outcome, LanguageError>;
}
