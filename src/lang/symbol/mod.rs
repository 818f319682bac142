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
use super::{
    Console, Emitted, LINK, Language, LanguageError, LanguageInfo, Outcome, PLACE, Source,
};
use crate::finding::Detection;
use crate::machine::er56::Profile;
use crate::settings::{Limit, Setting, Settings, Takes};

static PROFILE: Setting = Setting {
    name: "profile",
    takes: Takes::WordOrFile(&Profile::BUILT_IN),
    help: "The ER 56's codes: `default` (attested operations only), `conjecture` (our own guesses) or a CSV file",
};
static SECOND_TAPE: Setting = Setting {
    name: "second-tape",
    takes: Takes::TextFile,
    help: "A tape with the definitions that a SYMBOL program lacks; may be repeated",
};
static TAPE_KIND: Setting = Setting {
    name: "tape-kind",
    takes: Takes::Word("alpha|program"),
    help: "Whether an ER 56 tape holds a source as alpha text, or a translated program",
};
static RESTARTS: Setting = Setting {
    name: "restarts",
    takes: Takes::Word("N"),
    help: "Press START after the first N stops of the ER 56",
};
/// Section 8: the cells 1691 to 2899.
static MAX_NAME_CELLS: Limit = Limit::new(
    "max-name-cells",
    1209,
    "Cells of SYMBOL's name store [default: 1209]",
);

const DETECTION_SAMPLE: usize = 8 << 10;

pub(super) struct Symbol;

fn emit(session: &mut Session, source: &Source, stage: &str) -> Vec<u8> {
    if stage == "profile" {
        return session.profile.file.clone();
    }
    let material = session.open(source);
    let Session {
        profile,
        used,
        findings,
        ..
    } = session;
    let bytes = match stage {
        _ if material.is_damaged => Vec::new(),
        "source" => material.text.into_bytes(),
        "teleprinter" => tape::teleprinter(&material.text, profile, used, findings),
        "alpha" => {
            let words = tape::alpha_words(&material.text, profile, used, findings);
            session.punch(&words, Kind::Alpha)
        }
        _ => {
            let program = session.translate(&material);
            match stage {
                "protocol" => return program.protocol().into_bytes(),
                _ if session.findings.has_errors() => Vec::new(),
                "names" => program.name_list().into_bytes(),
                "tape" => session.punch(&program.words, Kind::Program),
                "disassembly" => {
                    let words: Vec<_> = program.words.into_iter().map(Some).collect();
                    disassembler::disassemble(&words, &session.profile, &mut session.used)
                        .into_bytes()
                }
                _ => program.word_list().into_bytes(),
            }
        }
    };
    if session.findings.has_errors() {
        Vec::new()
    } else {
        bytes
    }
}

impl Language for Symbol {
    fn info(&self) -> &'static LanguageInfo {
        static INFO: LanguageInfo = LanguageInfo {
            name: "symbol",
            title: "SYMBOL",
            machine: "ER 56",
            suffix: "symbol",
            stages: &[
                "protocol",
                "words",
                "names",
                "teleprinter",
                "alpha",
                "tape",
                "source",
                "disassembly",
                "profile",
            ],
            settings: &[
                &PLACE,
                &LINK,
                &PROFILE,
                &SECOND_TAPE,
                &TAPE_KIND,
                &RESTARTS,
                &MAX_NAME_CELLS.setting,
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
        let bytes = emit(&mut session, source, stage);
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
                    .push(("words", program.word_list().into_bytes()));
            }
            outcome.dump = runtime::run(&program, &mut session, console)?;
        }
        Ok(Outcome {
            findings: session.close(),
            ..outcome
        })
    }
}
