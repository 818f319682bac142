//! TAS, the assembler language of the TR 440, with the linker and the run-time system that PS440 shares.
//!
//! The TAS manual was not to be had. The syntax follows surviving programs and the PS440 manual.

mod assembler;
mod constant;
mod layout;
mod lexer;
mod linker;
mod macros;
mod parser;
mod protocol;
mod runtime;
mod syntax;
#[cfg(test)]
mod tests;

pub(crate) use assembler::{Module, Origin, assemble};
pub(crate) use constant::pack;
pub(crate) use layout::{NEAR_LIMIT, placements};
pub(crate) use lexer::{Reader, Spot, is_name_character};
pub(crate) use linker::Image;
pub(crate) use macros::MAX_EXPANSION;
pub(crate) use parser::significant;
pub(crate) use protocol::{Cells, Variable};
pub(crate) use runtime::{LONG_DIVISION, run};

use std::borrow::Cow;

use super::{
    Console, Emitted, LINK, Language, LanguageError, LanguageInfo, Outcome, PLACE, RAW, Source,
    WIDTH,
};
use crate::finding::{Detection, Findings};
use crate::settings::{SettingError, Settings};

pub(super) struct Tas;

/// The TR 440 read all 80 columns. A deck in which most cards end in a number was numbered, and loses columns 73 to 80.
pub(crate) fn without_sequence_numbers(source: &Source) -> Cow<'_, str> {
    let is_numbered =
        |card: &&str| card.chars().count() == 80 && card.ends_with(|c: char| c.is_ascii_digit());
    if !source.from_cards
        || 2 * source.text.lines().filter(is_numbered).count() <= source.text.lines().count()
    {
        return Cow::Borrowed(&source.text);
    }
    source
        .text
        .lines()
        .map(|card| {
            card.chars()
                .take(72)
                .collect::<String>()
                .trim_end()
                .to_owned()
                + "\n"
        })
        .collect()
}

/// Links the modules, the first being the main program, with the IOC frame. `None` after any error.
pub(crate) fn link(
    mut modules: Vec<Module>,
    settings: &Settings,
    findings: &mut Findings,
) -> Result<Option<Image>, SettingError> {
    if findings.has_errors() {
        return Ok(None);
    }
    let origin = Origin {
        built_in: true,
        ..Origin::default()
    };
    modules.push(assemble(
        &runtime::FRAME,
        origin,
        &Settings::default(),
        findings,
    )?);
    linker::link(modules, settings, findings)
}

fn build(
    text: &str,
    settings: &Settings,
    findings: &mut Findings,
) -> Result<Option<Image>, SettingError> {
    let mut modules = vec![assemble(text, Origin::default(), settings, findings)?];
    for file in settings.files(&LINK) {
        let origin = Origin {
            file: Some(file.name.clone()),
            ..Origin::default()
        };
        modules.push(assemble(
            &String::from_utf8_lossy(&file.bytes),
            origin,
            settings,
            findings,
        )?);
    }
    link(modules, settings, findings)
}

impl Language for Tas {
    fn info(&self) -> &'static LanguageInfo {
        static INFO: LanguageInfo = LanguageInfo {
            name: "tas",
            title: "TAS",
            machine: "TR 440",
            suffix: "tas",
            stages: &["protocol", "listing", "words", "names"],
            settings: &[&RAW, &WIDTH, &PLACE, &LINK, &MAX_EXPANSION.setting],
        };
        &INFO
    }

    fn detect(&self, text: &str) -> Option<Detection> {
        let tokens = lexer::tokens(
            &text[..text.floor_char_boundary(8 << 10)],
            &mut Findings::default(),
        );
        let opens_segment = |unit: &[lexer::Token]| matches!(macros::after_labels(unit), ([_, ..], [word]) if word.word() == Some("SEGM"));
        macros::split(&tokens)
            .into_iter()
            .any(opens_segment)
            .then(|| Detection::new(85, "it has a unit `NAME= SEGM`"))
    }

    fn compile(
        &self,
        source: &Source,
        stage: &str,
        settings: &Settings,
    ) -> Result<Emitted, LanguageError> {
        let (text, mut findings) = (without_sequence_numbers(source), Findings::default());
        let bytes = build(&text, settings, &mut findings)?
            .map(|image| image.stage(stage, &text))
            .unwrap_or_default();
        Ok(Emitted { bytes, findings })
    }

    fn run(
        &self,
        source: &Source,
        settings: &Settings,
        console: &mut Console,
    ) -> Result<Outcome, LanguageError> {
        let mut outcome = Outcome::default();
        if let Some(image) = build(
            &without_sequence_numbers(source),
            settings,
            &mut outcome.findings,
        )? {
            run(image, None, None, settings, console, &mut outcome)?;
        }
        Ok(outcome)
    }
}
