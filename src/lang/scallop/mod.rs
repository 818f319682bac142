//! SCALLOP (Rechenzentrum der Universität Mannheim, report 17, 1971), by its original route: the compiler writes
//! assembler text, which is then assembled, linked and run on the Siemens 4004/45. Sections are those of the report.

mod assembler;
mod codegen;
mod lexer;
mod linker;
mod messages;
mod parser;
mod protocol;
mod runtime;
mod syntax;

use self::lexer::{Kind, Word};
use self::linker::{Image, Unit};
use strum::{EnumString, IntoStaticStr, VariantNames};

use super::{
    Console, Emitted, LINK, Language, LanguageError, LanguageInfo, Outcome, RAW, Source, WIDTH,
};
use crate::finding::{Detection, Finding, Findings, Position};
use crate::machine::s4004::Address;
use crate::settings::{Flag, Job, MAX_NESTING, Preset, Setting, Settings, Takes, size};

static STORE: Preset<u32> = Preset {
    setting: Setting {
        name: "store",
        jobs: &[Job::Compile],
        takes: Takes::Word("N", parse_store),
        help: "Bytes of store of the Siemens 4004, 8K to 16M",
    },
    default: "256K",
};
static CORE_DUMP: Flag = Flag {
    name: "core-dump",
    jobs: &[Job::Run],
    help: "Afterwards, print the registers and store of the Siemens 4004 in hexadecimal",
};

pub(super) struct Scallop;

/// What `--emit` can give.
#[derive(Clone, Copy, Debug, PartialEq, Eq, EnumString, IntoStaticStr, VariantNames)]
#[strum(serialize_all = "lowercase")]
enum Stage {
    /// The source as the compiler printed it, with its messages.
    Protocol,
    /// What the compiler writes.
    Asm,
    /// Each line of that beside its address and bytes.
    Listing,
    /// The store as it is loaded.
    Image,
}

fn parse_store(word: &str) -> Result<u32, String> {
    let bytes = size(word)?;
    if !(8 << 10..=Address::COUNT.into()).contains(&bytes) || !bytes.is_multiple_of(8) {
        return Err("expected a multiple of 8 from 8K to 16M".to_owned());
    }
    Ok(bytes as u32)
}

/// The source and the files of `--link`, as assembler text.
#[derive(Default)]
struct Translation {
    units: Vec<Unit>,
    protocol: String,
    findings: Findings,
}

impl Translation {
    fn of(source: &Source, settings: &Settings) -> Self {
        let (mut translation, nesting) = (Self::default(), settings.limit(&MAX_NESTING));
        translation.add(&source.text, None, nesting);
        for file in settings.all(&LINK) {
            translation.add(&file.text, Some(&file.name), nesting);
        }
        translation
    }

    fn add(&mut self, text: &str, file: Option<&str>, nesting: u64) {
        let mut findings = Findings::default();
        if assembler::is_assembler(text) {
            self.units.push(Unit::of_assembler(text, file));
        } else {
            let modules =
                parser::parse(&lexer::tokens(text, &mut findings), nesting, &mut findings);
            let cards: Vec<_> = text.lines().collect();
            for module in modules {
                if !findings.has_errors()
                    && let Some(assembly) = codegen::generate(&module, &cards, &mut findings)
                {
                    let (variables, is_program) = (module.variables, module.is_program);
                    self.units.push(Unit {
                        file: file.map(str::to_owned),
                        assembly,
                        variables,
                        is_program,
                    });
                }
            }
        }
        let mut findings = findings.into_vec();
        findings.sort_by_key(|finding| match finding.position {
            Position::Card { card, column } => (card, column),
            _ => (u32::MAX, 0),
        });
        self.protocol += &protocol::protocol(text, &findings);
        self.findings
            .extend(findings.into_iter().map(|finding| Finding {
                file: file.map(str::to_owned),
                ..finding
            }));
    }

    fn assembler_text(&self) -> Vec<u8> {
        let whole = |unit: &Unit| unit.assembly.text.trim_end().to_owned() + "\n";
        self.units
            .iter()
            .map(whole)
            .collect::<String>()
            .into_bytes()
    }

    fn link(&mut self, settings: &Settings) -> Option<(Image, Vec<u8>)> {
        let units = Some(std::mem::take(&mut self.units)).filter(|_| !self.findings.has_errors());
        linker::link(units?, settings.value(&STORE), &mut self.findings)
    }
}

impl Language for Scallop {
    fn info(&self) -> &'static LanguageInfo {
        static INFO: LanguageInfo = LanguageInfo {
            name: "scallop",
            title: "SCALLOP",
            machine: "Siemens 4004/45",
            runner: "the emulated Siemens 4004/45",
            suffix: "scallop",
            stages: Stage::VARIANTS,
            settings: &[&RAW, &WIDTH, &LINK, &STORE, &CORE_DUMP],
        };
        &INFO
    }

    fn detect(&self, text: &str) -> Option<Detection> {
        let tokens = lexer::tokens(
            &text[..text.floor_char_boundary(8 << 10)],
            &mut Findings::default(),
        );
        match tokens
            .iter()
            .map(|token| &token.kind)
            .take(3)
            .collect::<Vec<_>>()[..]
        {
            [
                Kind::Word(Word::Program | Word::Procedure),
                Kind::Name(_),
                Kind::Word(_),
            ] => Some(Detection::new(
                90,
                "it begins with 'PROGRAM' or 'PROCEDURE', a name and a word symbol",
            )),
            [Kind::Word(Word::Program), ..] => Some(Detection::new(60, "it begins with 'PROGRAM'")),
            _ if text.contains("\nP$0      DS    0H") => {
                Some(Detection::new(80, "it is assembler text from SCALLOP"))
            }
            _ => None,
        }
    }

    fn compile(
        &self,
        source: &Source,
        stage: &str,
        settings: &Settings,
    ) -> Result<Emitted, LanguageError> {
        let mut translation = Translation::of(source, settings);
        let bytes = match self.info().stage(stage)? {
            Stage::Protocol => std::mem::take(&mut translation.protocol).into_bytes(),
            Stage::Asm if translation.findings.has_errors() => Vec::new(),
            Stage::Asm => translation.assembler_text(),
            Stage::Listing => match translation.link(settings) {
                Some((image, store)) => image.listing(&store).into_bytes(),
                None => Vec::new(),
            },
            Stage::Image => match translation.link(settings) {
                Some((image, store)) => store[..image.end].to_vec(),
                None => Vec::new(),
            },
        };
        Ok(Emitted {
            bytes,
            findings: translation.findings,
        })
    }

    fn run(
        &self,
        source: &Source,
        settings: &Settings,
        console: &mut Console,
    ) -> Result<Outcome, LanguageError> {
        let (mut translation, mut outcome) =
            (Translation::of(source, settings), Outcome::default());
        if console.wants_stages && !translation.findings.has_errors() {
            outcome
                .stages
                .push((Stage::Asm.into(), translation.assembler_text()));
        }
        let linked = translation.link(settings);
        outcome.findings = translation.findings;
        if let Some(linked) = linked {
            runtime::run(linked, settings, console, &mut outcome)?;
        }
        Ok(outcome)
    }
}
