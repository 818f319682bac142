//! Locomotive BASIC 1.0 and 1.1 of the Amstrad CPC.
//!
//! The grammar follows the chapter "Befehls-Elemente" of the Schneider CPC Systembuch. All else follows results
//! recorded from the original ROMs and, where those are silent, the behaviour that the annotated disassembly in
//! Bread80/Amstrad-CPC-BASIC-Source shows.

pub(super) mod charset;
mod diagram;
pub(super) mod lexer;
mod lister;
mod messages;
mod number;
mod parser;
mod program;
mod runtime;
mod syntax;
mod template;
mod token;

use messages::BasicError;
use parser::{ParseError, Parser};
use program::Lines;
pub(super) use runtime::{Options, Task, run};

use strum::{EnumString, IntoStaticStr, VariantNames};

use super::cpc::{self, Launch, Start, Wishes};
use super::{Console, Emitted, Language, LanguageError, LanguageInfo, Outcome, RAW, Source, WIDTH};
use crate::finding::{Detection, Finding, Findings, Position, Severity};
use crate::machine::cpc::firmware::Font;
use crate::physical::{Loadable, Tape};
use crate::settings::{
    Given, Job, MAX_NESTING, MAX_OUTPUT, Preset, Setting, Settings, Takes, number,
};

pub(super) static VERSION: Preset<Version> = Preset {
    setting: Setting {
        name: "basic",
        jobs: &[Job::Compile],
        takes: Takes::Word("VERSION", Version::parse),
        help: "Locomotive BASIC 1.1 (CPC 664, 6128) or 1.0 (CPC 464)",
    },
    default: "1.1",
};
static FONT: Setting<Font> = Setting {
    name: "font",
    jobs: &[Job::Run],
    takes: Takes::File(parse_font),
    help: "Your own CPC firmware ROM, or its 2,048 bytes of characters",
};
pub(super) static DEVICE: Setting<Device> = Setting {
    name: "device",
    jobs: &[Job::Run],
    takes: Takes::Choice(&[
        ("screen", Device::Screen),
        ("printer", Device::Printer),
        ("both", Device::Both),
    ]),
    help: "Whose output a BASIC run writes [default: both; with --raw, screen]",
};
pub(super) static KEY_WAIT: Preset<u32> = Preset {
    setting: Setting {
        name: "key-wait",
        jobs: &[Job::Run],
        takes: Takes::Word("SECONDS", number),
        help: "End a BASIC run that has looked for a key this long, in CPC time, with input used up",
    },
    default: "120",
};

/// So many lines of a text are judged.
const DETECTED_LINES: usize = 200;

static INFO: LanguageInfo = LanguageInfo {
    name: "basic",
    title: "Locomotive BASIC",
    machine: "Amstrad CPC",
    runner: "Lochwerk's interpreter of Locomotive BASIC",
    suffix: "bas",
    stages: Stage::VARIANTS,
    settings: &[&RAW, &WIDTH, &VERSION, &FONT, &DEVICE, &KEY_WAIT],
};

/// 1.0 is the BASIC of the 464, and 1.1 that of the 664 and 6128.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Version {
    V1_0,
    V1_1,
}

impl Version {
    fn parse(word: &str) -> Result<Self, String> {
        match word {
            "1.0" | "464" => Ok(Self::V1_0),
            "1.1" | "664" | "6128" => Ok(Self::V1_1),
            _ => Err("expected 1.0 or 1.1".to_owned()),
        }
    }
}

/// The value of `--device`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Device {
    Screen,
    Printer,
    Both,
}

fn parse_font(given: &Given) -> Result<Font, String> {
    let expected = "expected a firmware ROM of 16 or 32 KB, or a table of 2 KB";
    Font::from_rom(given.bytes()).ok_or_else(|| expected.to_owned())
}

/// What `--emit` can give.
#[derive(Clone, Copy, Debug, PartialEq, Eq, EnumString, IntoStaticStr, VariantNames)]
#[strum(serialize_all = "lowercase")]
enum Stage {
    /// The program as the CPC stores it.
    Tokens,
    /// Each statement's syntax tree.
    Tree,
    /// Each statement in the order in which it is worked out.
    Postfix,
}

/// An error in the ROM's words.
fn rom_error(
    position: Position,
    error: BasicError,
    line: Option<u16>,
    version: Version,
) -> Finding {
    let place = line.map(|line| format!(" in {line}")).unwrap_or_default();
    Finding::error(position, format!("{}{place}", error.wording(version)))
        .with_original(format!("error {}", error.0))
}

/// Where the BASIC line of this number stands in the text.
fn position_of(source: &Source, number: u16) -> Position {
    let has_number = |text: &str| number::read_line_number(text.as_bytes()).0 == Some(number);
    let row = (1..)
        .zip(source.text.lines())
        .filter(|(_, text)| has_number(text))
        .last();
    row.map_or(Position::Whole, |(line, _)| Position::Line {
        line,
        column: 0,
    })
}

/// The tokens of a program: as they were found, or made from its text.
fn stored_form(source: &Source, version: Version) -> (Vec<u8>, Findings) {
    match &source.stored {
        Some(stored) => (stored.to_vec(), Findings::default()),
        None => lexer::tokenise(&source.text, version),
    }
}

/// The stages `tree` and `postfix`.
fn diagrams(source: &Source, stored: &[u8], stage: Stage, settings: &Settings) -> Emitted {
    let max_output = settings.limit(&MAX_OUTPUT);
    let lines = Lines::of(stored);
    let mut emitted = Emitted::default();
    for line in &lines.lines {
        let mut parser = Parser::new(
            &stored[line.body.clone()],
            &lines,
            settings.limit(&MAX_NESTING),
        );
        loop {
            let statement = match parser.statement() {
                Ok(Some(statement)) => statement,
                Ok(None) => break,
                Err(error) => {
                    let finding = || parse_finding(error, source, line.number);
                    emitted.findings.push_with(Severity::Error, finding);
                    break;
                }
            };
            emitted
                .bytes
                .extend(format!("{} {}\n", line.number, statement.text).bytes());
            let rows: &mut dyn Iterator<Item = String> = if stage == Stage::Tree {
                &mut diagram::tree(&statement)
            } else {
                &mut diagram::postfix(&statement)
            };
            for row in rows.chain([String::new()]) {
                emitted
                    .bytes
                    .extend(format!("    {row}").trim_end().bytes());
                emitted.bytes.push(b'\n');
                if emitted.bytes.len() as u64 > max_output {
                    let message = format!(
                        "the diagrams were cut off at the output limit of {max_output} bytes"
                    );
                    emitted
                        .findings
                        .push(MAX_OUTPUT.reached(Position::Whole, message));
                    return emitted;
                }
            }
        }
    }
    emitted
}

fn parse_finding(error: ParseError, source: &Source, line: u16) -> Finding {
    let at = position_of(source, line);
    match error {
        ParseError::Basic(error) => rom_error(at, error, Some(line), Version::V1_1),
        ParseError::TooDeep(too_deep) => too_deep.at(at),
    }
}

/// The language.
pub(super) struct Basic;

impl Language for Basic {
    fn info(&self) -> &'static LanguageInfo {
        &INFO
    }

    fn detect(&self, text: &str) -> Option<Detection> {
        let mut all = 0;
        let mut statements = 0;
        let mut commands = 0;
        let rows = text.lines().filter(|text| !text.trim().is_empty());
        for text in rows.take(DETECTED_LINES) {
            let (typed, _) = lexer::typed(text);
            let body = lexer::line(&typed, Version::V1_1)
                .map(|line| line.body)
                .unwrap_or_default();
            let first = token::after_spaces(&body)
                .first()
                .copied()
                .unwrap_or(token::END_OF_LINE);
            let is_command = matches!(first, token::COLON | b'|' | token::AFTER..=token::CURSOR);
            all += 1;
            let is_assignment = token::is_variable(first) && body.contains(&token::EQUAL);
            if is_command {
                commands += 1;
            }
            if is_command || is_assignment {
                statements += 1;
            }
        }
        if statements == 0 || statements * 4 < all * 3 {
            return None;
        }
        // Other languages have numbered assignments too.
        let confidence = if commands > 0 { 80 } else { 40 };
        let evidence =
            format!("{statements} of {all} lines are a line number and a BASIC statement");
        Some(Detection::new(confidence, evidence))
    }

    fn detect_stored(&self, bytes: &[u8]) -> Option<Detection> {
        program::detect(bytes)
    }

    fn list_stored(&self, bytes: &[u8], _: &Settings) -> Result<Emitted, LanguageError> {
        Ok(lister::list(bytes))
    }

    fn compile(
        &self,
        source: &Source,
        stage: &str,
        settings: &Settings,
    ) -> Result<Emitted, LanguageError> {
        let stage: Stage = INFO.stage(stage)?;
        let (stored, mut findings) = stored_form(source, settings.value(&VERSION));
        if findings.has_errors() {
            return Ok(Emitted {
                bytes: Vec::new(),
                findings,
            });
        }
        if stage == Stage::Tokens {
            return Ok(Emitted {
                bytes: stored,
                findings,
            });
        }
        let drawn = diagrams(source, &stored, stage, settings);
        findings.append(drawn.findings);
        Ok(Emitted {
            bytes: drawn.bytes,
            findings,
        })
    }

    /// Runs a program on a CPC with an empty cassette. The pipeline fits a machine out itself.
    fn run(
        &self,
        source: &Source,
        settings: &Settings,
        console: &mut Console,
    ) -> Result<Outcome, LanguageError> {
        let launch = Launch {
            start: Start::Program,
            medium: Loadable::Tape(Tape::default()),
            has_medium: false,
            drive_b: None,
            spares: Vec::new(),
        };
        let (outcome, _) = cpc::run(&launch, source, &Wishes::default(), settings, console)?;
        Ok(outcome)
    }
}
