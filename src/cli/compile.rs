//! `compile`: one stage of a translation.

use clap::Args;

use super::arguments::{Destination, Selection};
use super::{Status, messages};
use crate::finding::Findings;
use crate::lang::LANGUAGES;
use crate::pipeline::{Error, Options, Program};

/// Translate a program and write one stage of the translation
#[derive(Args)]
#[command(after_help = "Example:\n  lochwerk compile sieve.ps440 --emit tas")]
pub(super) struct Compile {
    #[command(flatten)]
    selection: Selection,
    /// A stage that the language has, such as protocol, tas, asm, words, tape, names, zw3, bcpl or
    /// tokens; a wrong name lists them
    #[arg(long, value_name = "STAGE", value_parser = parse_stage)]
    emit: Option<String>,
    #[command(flatten)]
    destination: Destination,
}

impl Compile {
    pub fn execute(self, options: &Options) -> Result<Status, Error> {
        let program = self.selection.open(options)?.program()?;
        let first_stage = program.language.info().stages.first().copied();
        let stage = self.emit.as_deref().or(first_stage).unwrap_or_default();
        let emitted = program.compile(stage)?;

        // A translation that failed and gave nothing leaves no empty file.
        let gave_nothing = emitted.bytes.is_empty() && emitted.findings.has_errors();
        if !gave_nothing {
            self.destination
                .write(|out| Ok(out.write_all(&emitted.bytes)?))?;
        }
        Ok(report(&program, emitted.findings))
    }
}

/// Takes a stage of any language. Whether the program's own has it shows later.
pub(super) fn parse_stage(word: &str) -> Result<String, String> {
    let stage = word.to_lowercase();
    let mut known = Vec::new();
    for language in LANGUAGES {
        let info = language.info();
        if info.stages.contains(&stage.as_str()) {
            return Ok(stage);
        }
        known.push(format!("\n  {} has {}", info.title, info.stages.join(", ")));
    }
    Err(format!("no language has this stage{}", known.concat()))
}

/// Prints what decoding the program found, and then what its language found in the source.
pub(super) fn report(program: &Program, in_source: Findings) -> Status {
    let source = &program.source;
    let decoding = messages::findings(&source.name, &program.findings.clone().into_vec());
    let language = messages::findings_in_source(&source.name, &source.text, &in_source.into_vec());
    decoding.max(language)
}
