//! SYMBOL, A. Schönhage's assembler for the ER 56. Rules and sections are those of its manual, *ER 56-Adressierprogramm
//! SYMBOL* (Recheninstitut der TH Stuttgart, May 1964).

mod assembler;
mod disassembler;
mod lexer;
mod messages;
mod names;
mod parser;
mod protocol;
mod runtime;
mod session;
mod syntax;
mod tape;

use self::session::Session;
use self::syntax::Unit;
use self::tape::Kind;
use strum::{EnumString, IntoStaticStr, VariantNames};

use std::sync::Arc;

use super::{
    Console, Emitted, Ending, LINK, Language, LanguageError, LanguageInfo, Outcome, PLACE, Source,
};
use crate::finding::Detection;
use crate::machine::er56::Profile;
use crate::settings::{Given, Job, Limit, Preset, Setting, Settings, Takes, TextFile, number};

static PROFILE: Preset<Arc<Profile>> = Preset {
    setting: Setting {
        name: "profile",
        jobs: &[Job::Show, Job::Compile],
        takes: Takes::WordOrFile(&Profile::BUILT_IN, parse_profile),
        help: "The ER 56's codes: `default` (attested operations only), `conjecture` (our own \
           guesses) or a CSV file",
    },
    default: "default",
};
static SECOND_TAPE: Setting<TextFile> = Setting {
    name: "second-tape",
    jobs: &[Job::Compile],
    takes: Takes::TextFile(TextFile::parse),
    help: "A tape with the definitions that a SYMBOL program lacks; may be repeated",
};
static TAPE_KIND: Setting<Kind> = Setting {
    name: "tape-kind",
    jobs: &[Job::Show, Job::Compile],
    takes: Takes::Choice(&[("alpha", Kind::Alpha), ("program", Kind::Program)]),
    help: "Whether an ER 56 tape holds a source as alpha text, or a translated program",
};
static RESTARTS: Preset<u64> = Preset {
    setting: Setting {
        name: "restarts",
        jobs: &[Job::Run],
        takes: Takes::Word("N", number),
        help: "Press START after the first N stops of the ER 56",
    },
    default: "0",
};
/// Section 8: the cells 1691 to 2899.
static MAX_NAME_CELLS: Limit = Limit {
    name: "max-name-cells",
    jobs: &[Job::Compile],
    default: 1209,
    help: "Cells of SYMBOL's name store",
};

const DETECTION_SAMPLE: usize = 8 << 10;

pub(super) struct Symbol;

/// What `--emit` can give.
#[derive(Clone, Copy, Debug, PartialEq, Eq, EnumString, IntoStaticStr, VariantNames)]
#[strum(serialize_all = "lowercase")]
enum Stage {
    /// What the translator printed.
    Protocol,
    /// The translated program, a word to a line.
    Words,
    /// The names with their addresses.
    Names,
    /// The source as a five-track tape.
    Teleprinter,
    /// The source as an ER 56 tape of alpha text.
    Alpha,
    /// The translated program as an ER 56 tape.
    Tape,
    /// The text, also where it came from a tape.
    Source,
    /// The translated program as a source again.
    Disassembly,
    /// The machine profile in force.
    Profile,
}

fn parse_profile(given: &Given) -> Result<Arc<Profile>, String> {
    let profile = match &given.file {
        Some(bytes) => Profile::read(&given.word, bytes),
        None => Profile::built_in(&given.word),
    };
    profile.map(Arc::new).map_err(|cause| cause.to_string())
}

/// After an error, only the protocol is of any worth.
fn emit(session: &mut Session, source: &Source, stage: Stage) -> Vec<u8> {
    if stage == Stage::Profile {
        return session.profile.file.clone();
    }
    let material = session.open(source);
    if material.is_damaged {
        return Vec::new();
    }
    let Session {
        profile,
        used,
        findings,
        ..
    } = session;
    let bytes = match stage {
        Stage::Profile => profile.file.clone(),
        Stage::Source => material.text.into_bytes(),
        Stage::Teleprinter => tape::teleprinter(&material.text, profile, used, findings),
        Stage::Alpha => {
            let words = tape::alpha_words(&material.text, profile, used, findings);
            session.punch(&words, Kind::Alpha)
        }
        Stage::Protocol => return session.translate(&material).protocol().into_bytes(),
        Stage::Names => session.translate(&material).name_list().into_bytes(),
        Stage::Words => session.translate(&material).word_list().into_bytes(),
        Stage::Tape | Stage::Disassembly => {
            let words = session.translate(&material).words;
            if session.findings.has_errors() {
                Vec::new()
            } else if stage == Stage::Tape {
                session.punch(&words, Kind::Program)
            } else {
                let words: Vec<_> = words.into_iter().map(Some).collect();
                disassembler::disassemble(&words, &session.profile, &mut session.used).into_bytes()
            }
        }
    };
    if session.findings.has_errors() {
        return Vec::new();
    }
    bytes
}

impl Language for Symbol {
    fn info(&self) -> &'static LanguageInfo {
        static INFO: LanguageInfo = LanguageInfo {
            name: "symbol",
            title: "SYMBOL",
            machine: "ER 56",
            runner: "the emulated ER 56",
            suffix: "symbol",
            stages: Stage::VARIANTS,
            settings: &[
                &PLACE,
                &LINK,
                &PROFILE,
                &SECOND_TAPE,
                &TAPE_KIND,
                &RESTARTS,
                &MAX_NAME_CELLS,
            ],
        };
        &INFO
    }

    /// A table of numbers can be valid SYMBOL, so it takes names, or instructions written out in full.
    fn detect(&self, text: &str) -> Option<Detection> {
        if tape::words_of_digits(text).is_some() {
            return Some(Detection::new(70, "words of seven digits, ending in omega"));
        }
        let sample = lexer::split_at_omega(&text[..text.floor_char_boundary(DETECTION_SAMPLE)]).0;
        let (mut faults, mut instructions, mut names, mut has_known_code) = (0, 0, 0, false);
        for parsed in parser::Parser::new(sample) {
            match parsed {
                Ok((_, Unit::Instruction(instruction))) => {
                    instructions += 1;
                    has_known_code |= [10, 19, 67, 93, 95].contains(&instruction.code);
                }
                Ok((_, Unit::ReferencePoint(_) | Unit::Definition { .. })) => names += 1,
                Ok(_) => {}
                Err(_) => faults += 1,
            }
        }
        let is_in_full = |line: &&str| line.split_whitespace().take(3).map(str::len).eq([4, 1, 2]);
        let in_full = sample.lines().filter(is_in_full).count();
        let has_stop = sample
            .lines()
            .filter(is_in_full)
            .any(|line| line.contains(" 0 19"));
        let is_marked = has_known_code && names > 0 || has_stop && in_full * 2 >= instructions;
        (is_marked && instructions >= 2 && faults * 5 <= instructions)
            .then(|| Detection::new(65, "instructions of address, index and operation code"))
    }

    fn list_stored(&self, bytes: &[u8], settings: &Settings) -> Result<Emitted, LanguageError> {
        let mut session = Session::new(settings)?;
        let bytes = session.list_frames(bytes).text.into_bytes();
        Ok(Emitted {
            bytes,
            findings: session.close(),
        })
    }

    fn compile(
        &self,
        source: &Source,
        stage: &str,
        settings: &Settings,
    ) -> Result<Emitted, LanguageError> {
        let mut session = Session::new(settings)?;
        let bytes = emit(&mut session, source, self.info().stage(stage)?);
        Ok(Emitted {
            bytes,
            findings: session.close(),
        })
    }

    fn run(
        &self,
        source: &Source,
        settings: &Settings,
        console: &mut Console,
    ) -> Result<Outcome, LanguageError> {
        let (mut session, mut outcome) = (Session::new(settings)?, Outcome::default());
        let material = session.open(source);
        let program = (!material.is_damaged).then(|| session.translate(&material));
        if let Some(program) = program.filter(|_| !session.findings.has_errors()) {
            if console.wants_stages {
                outcome
                    .stages
                    .push((Stage::Words.into(), program.word_list().into_bytes()));
            }
            outcome.dump = runtime::run(&program, &mut session, console)?;
            outcome.ending = Ending::after(&session.findings);
        }
        Ok(Outcome {
            findings: session.close(),
            ..outcome
        })
    }
}
