//! PS440 (TU München, 1969-72), by its original route: the compiler writes TAS text, which is then
//! assembled, linked and run. Sections are those of the manual, edition 0572: I by Goos, Lagally and
//! Sapper, II by Wich.

mod codegen;
mod constant;
mod job;
mod lexer;
mod names;
mod parser;
mod protocol;
mod syntax;

use self::job::{Job, Start};
use self::syntax::Action;
use strum::{EnumString, IntoStaticStr, VariantNames};

use super::tas::{self, Image, MAX_EXPANSION, NEAR_LIMIT, Origin, Variable};
use super::{
    Console, Emitted, LINK, Language, LanguageError, LanguageInfo, Outcome, PLACE, RAW, Source,
    WIDTH,
};
use crate::finding::{Detection, Finding, Findings, Position};
use crate::settings::{MAX_NESTING, SettingError, Settings};

pub(super) struct Ps440;

/// What `--emit` can give.
#[derive(Clone, Copy, Debug, PartialEq, Eq, EnumString, IntoStaticStr, VariantNames)]
#[strum(serialize_all = "lowercase")]
enum Stage {
    /// The source as the compiler printed it, with its messages.
    Protocol,
    /// What the compiler writes.
    Tas,
    /// Each line of that beside its addresses and contents.
    Listing,
    /// The store as it is loaded.
    Words,
    /// The names with their addresses.
    Names,
}

/// One program, as TAS text.
#[derive(Clone, Default)]
struct Translation {
    name: String,
    protocol: String,
    tas: String,
    origin: Origin,
    /// `None` for a program that was written in TAS.
    variables: Option<Vec<Variable>>,
    names_its_start: bool,
}

impl Translation {
    /// Faults of the text are reported when it is linked.
    fn of_tas(text: &str, origin: Origin, settings: &Settings) -> Self {
        let module = tas::assemble(text, origin.clone(), settings, &mut Findings::default());
        Self {
            names_its_start: module.names_its_start(),
            name: module.name,
            tas: text.to_owned(),
            origin,
            ..Self::default()
        }
    }
}

fn translate(
    text: &str,
    first_line: u32,
    file: Option<&str>,
    settings: &Settings,
    findings: &mut Findings,
) -> Result<Translation, SettingError> {
    let mut own = Findings::default();
    let (tokens, flags) = lexer::tokens(text, first_line, &mut own);
    let far_names = tas::placements(settings)?
        .into_iter()
        .filter(|(_, address)| address.0 >= NEAR_LIMIT - (1 << 12));
    let bounds = parser::Bounds {
        nesting: settings.limit(&MAX_NESTING),
        expansion: settings.limit(&MAX_EXPANSION),
        far_names: far_names.map(|(name, _)| name).collect(),
    };
    let program = parser::parse(&tokens, bounds, &mut own);
    // The tree of a faulty program has stand-ins, about which the generator would only add noise.
    let end = tokens.last().map(|token| token.spot).unwrap_or_default();
    let generated = (!own.has_errors())
        .then(|| codegen::generate(&program, end, &mut own))
        .filter(|_| !own.has_errors());
    let name = program
        .statements
        .iter()
        .find_map(|statement| match &statement.action {
            Action::Segment(name) => Some(name.clone()),
            Action::Procedure { defined, .. } => Some(defined.name.clone()),
            _ => None,
        });
    let mut translation = Translation {
        name: name.unwrap_or_default(),
        protocol: protocol::protocol(text, first_line, &flags, &own),
        origin: Origin {
            file: file.map(str::to_owned),
            ..Origin::default()
        },
        variables: Some(program.variables),
        ..Translation::default()
    };
    let mut own = own.into_vec();
    own.sort_by_key(|finding| {
        if let Position::Line { line, column } = finding.position {
            (line, column)
        } else {
            (u32::MAX, 0)
        }
    });
    findings.extend(
        own.into_iter()
            .map(|finding| translation.origin.place(finding)),
    );
    if let Some(generated) = generated {
        (translation.tas, translation.origin.lines) = (generated.text, Some(generated.lines));
        translation.names_its_start = generated.names_its_start;
    }
    Ok(translation)
}

/// A lone program is a job of one translation and one start.
fn job(source: &Source, settings: &Settings, findings: &mut Findings) -> Result<Job, SettingError> {
    let text = source.without_sequence_numbers();
    let mut job = match job::escape_sign(&text) {
        Some(escape) => Job::read(&text, escape, settings, findings)?,
        None => {
            let main = translate(&text, 1, None, settings, findings)?;
            let mut job = Job::default();
            job.starts.push(Start {
                modules: vec![main.clone()],
                data: None,
            });
            job.translations.push(main);
            job
        }
    };
    for file in settings.all(&LINK) {
        let module = match Ps440.detect(&file.text) {
            Some(_) => translate(&file.text, 1, Some(&file.name), settings, findings)?,
            None => Translation::of_tas(
                &file.text,
                Origin {
                    file: Some(file.name.clone()),
                    ..Origin::default()
                },
                settings,
            ),
        };
        job.starts
            .iter_mut()
            .for_each(|start| start.modules.push(module.clone()));
    }
    Ok(job)
}

fn link(
    translations: &[Translation],
    settings: &Settings,
    findings: &mut Findings,
) -> Result<Option<Image>, SettingError> {
    if findings.has_errors() {
        return Ok(None);
    }
    let mut modules = Vec::new();
    for translation in translations {
        let mut module = tas::assemble(
            &translation.tas,
            translation.origin.clone(),
            settings,
            findings,
        );
        if !translation.name.is_empty() {
            module.name.clone_from(&translation.name);
        }
        modules.push(module);
    }
    tas::link(modules, settings, findings)
}

impl Job {
    fn gathered(&self, part: fn(&Translation) -> &str) -> Vec<u8> {
        self.translations
            .iter()
            .map(part)
            .collect::<String>()
            .into_bytes()
    }
}

impl Language for Ps440 {
    fn info(&self) -> &'static LanguageInfo {
        static INFO: LanguageInfo = LanguageInfo {
            name: "ps440",
            title: "PS440",
            machine: "TR 440",
            runner: "the emulated TR 440",
            suffix: "ps440",
            stages: Stage::VARIANTS,
            settings: &[&RAW, &WIDTH, &PLACE, &LINK, &MAX_EXPANSION],
        };
        &INFO
    }

    fn detect(&self, text: &str) -> Option<Detection> {
        if job::escape_sign(text).is_some() {
            return Some(Detection::new(
                90,
                "it begins with a command of a TR 440 job",
            ));
        }
        let (tokens, _) = lexer::tokens(
            &text[..text.floor_char_boundary(8 << 10)],
            1,
            &mut Findings::default(),
        );
        match tokens
            .iter()
            .map(|token| &token.kind)
            .take(3)
            .collect::<Vec<_>>()[..]
        {
            [
                lexer::Kind::Symbol("SEGMENT"),
                lexer::Kind::Name(_),
                lexer::Kind::Symbol(";"),
            ]
            | [
                lexer::Kind::Symbol("SEGMENT"),
                lexer::Kind::Symbol("PROC" | "PROCSFB"),
                _,
            ] => Some(Detection::new(90, "it begins with SEGMENT and a name")),
            _ => None,
        }
    }

    fn compile(
        &self,
        source: &Source,
        stage: &str,
        settings: &Settings,
    ) -> Result<Emitted, LanguageError> {
        let stage: Stage = self.info().stage(stage)?;
        let mut findings = Findings::default();
        let job = job(source, settings, &mut findings)?;
        let modules = job
            .starts
            .first()
            .map_or(&job.translations, |start| &start.modules);
        let main_text = modules.first().map_or("", |main| &main.tas);
        let mut linked = |show: &dyn Fn(Image) -> String| -> Result<Vec<u8>, SettingError> {
            let image = link(modules, settings, &mut findings)?;
            Ok(image.map(show).unwrap_or_default().into_bytes())
        };
        let bytes = match stage {
            Stage::Protocol => job.gathered(|translation| &translation.protocol),
            Stage::Listing => linked(&|image| image.listing(main_text))?,
            Stage::Words => linked(&|image| image.words())?,
            Stage::Names => linked(&|image| image.names())?,
            Stage::Tas if findings.has_errors() => Vec::new(),
            Stage::Tas => job.gathered(|translation| &translation.tas),
        };
        Ok(Emitted { bytes, findings })
    }

    fn run(
        &self,
        source: &Source,
        settings: &Settings,
        console: &mut Console,
    ) -> Result<Outcome, LanguageError> {
        let mut outcome = Outcome::default();
        let job = job(source, settings, &mut outcome.findings)?;
        if console.wants_stages && !outcome.findings.has_errors() {
            outcome.stages.push((
                Stage::Tas.into(),
                job.gathered(|translation| &translation.tas),
            ));
        }
        if job.starts.is_empty() && !outcome.findings.has_errors() {
            outcome.findings.push(Finding::warning(
                Position::Whole,
                "the job has no STARTE, so nothing is run",
            ));
        }
        for Start { modules, data } in &job.starts {
            let Some(image) = link(modules, settings, &mut outcome.findings)? else {
                break;
            };
            let variables = modules.first().and_then(|main| main.variables.clone());
            tas::run(
                image,
                variables,
                data.as_deref(),
                settings,
                console,
                &mut outcome,
            )?;
        }
        Ok(outcome)
    }
}
