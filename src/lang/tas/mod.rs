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
pub(crate) use lexer::{Reader, is_name_character};
pub(crate) use linker::Image;
pub(crate) use macros::MAX_EXPANSION;
pub(crate) use parser::significant;
pub(crate) use protocol::{Cells, Variable};
pub(crate) use runtime::{LONG_DIVISION, run};

use strum::{EnumString, IntoStaticStr, VariantNames};

use super::{
    Console, Emitted, LINK, Language, LanguageError, LanguageInfo, Outcome, PLACE, RAW, Source,
    WIDTH,
};
use crate::finding::{Detection, Findings};
use crate::settings::{SettingError, Settings};

pub(super) struct Tas;

/// What `--emit` can give.
#[derive(Clone, Copy, Debug, PartialEq, Eq, EnumString, IntoStaticStr, VariantNames)]
#[strum(serialize_all = "lowercase")]
enum Stage {
    /// The same as the listing.
    Protocol,
    /// Each line beside its addresses and contents.
    Listing,
    /// The store as it is loaded.
    Words,
    /// The names with their addresses.
    Names,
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
    ));
    linker::link(modules, settings, findings)
}

fn build(
    text: &str,
    settings: &Settings,
    findings: &mut Findings,
) -> Result<Option<Image>, SettingError> {
    let mut modules = vec![assemble(text, Origin::default(), settings, findings)];
    for file in settings.all(&LINK) {
        let origin = Origin {
            file: Some(file.name.clone()),
            ..Origin::default()
        };
        modules.push(assemble(&file.text, origin, settings, findings));
    }
    link(modules, settings, findings)
}

impl Language for Tas {
    fn info(&self) -> &'static LanguageInfo {
        static INFO: LanguageInfo = LanguageInfo {
            name: "tas",
            title: "TAS",
            machine: "TR 440",
            runner: "the emulated TR 440",
            suffix: "tas",
            stages: Stage::VARIANTS,
            settings: &[&RAW, &WIDTH, &PLACE, &LINK, &MAX_EXPANSION],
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
        let stage = self.info().stage(stage)?;
        let (text, mut findings) = (source.without_sequence_numbers(), Findings::default());
        let bytes = build(&text, settings, &mut findings)?
            .map(|image| match stage {
                Stage::Protocol | Stage::Listing => image.listing(&text),
                Stage::Words => image.words(),
                Stage::Names => image.names(),
            })
            .map(String::into_bytes)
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
            &source.without_sequence_numbers(),
            settings,
            &mut outcome.findings,
        )? {
            run(image, None, None, settings, console, &mut outcome)?;
        }
        Ok(outcome)
    }
}
