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

use strum::{EnumString, IntoStaticStr, VariantNames};

use super::{Console, Emitted, Language, LanguageError, LanguageInfo, Outcome, RAW, Source, WIDTH};
use crate::finding::{Detection, Finding, Findings, Position};
use crate::machine::cpc::firmware::font::Font;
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

static INFO: LanguageInfo = LanguageInfo {
    name: "basic",
    title: "Locomotive BASIC",
    machine: "Amstrad CPC",
    runner: "Lochwerk's interpreter of Locomotive BASIC",
    suffix: "bas",
    stages: Stage::VARIANTS,
    settings: &[&RAW, &WIDTH, &VERSION, &FONT, &DEVICE, &KEY_WAIT],
};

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

fn stored_form(source: &Source, version: Version) -> (Vec<u8>, Findings) {
    match &source.stored {
        Some(stored) => (stored.to_vec(), Findings::default()),
        None => lexer::tokenise(&source.text, version),
    }
}

/// The stages `tree` and `postfix`.
fn diagrams(
    source: &Source,
    stored: &[u8],
    stage: Stage,
    settings: &Settings,
) -> Result<Emitted, LanguageError> {
    let (max_nesting, max_output) = (settings.limit(&MAX_NESTING), settings.limit(&MAX_OUTPUT));
    let (lines, mut emitted) = (Lines::of(stored), Emitted::default());
    for line in &lines.lines {
        let mut parser = Parser::new(&stored[line.body.clone()], &lines, max_nesting);
        while let Some(parsed) = parser.statement().transpose() {
            let statement = match parsed {
                Ok(statement) => statement,
                Err(error) => {
                    emitted.findings.push_with(crate::Severity::Error, || {
                        match (error, position_of(source, line.number)) {
                            (ParseError::Basic(error), at) => {
                                rom_error(at, error, Some(line.number), Version::V1_1)
                            }
                            (ParseError::TooDeep(too_deep), at) => too_deep.at(at),
                        }
                    });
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
                    .extend(format!("    {row}").trim_end().bytes().chain([b'\n']));
                if emitted.bytes.len() as u64 > max_output {
                    let message = format!(
                        "the diagrams were cut off at the output limit of {max_output} bytes"
                    );
                    emitted
                        .findings
                        .push(MAX_OUTPUT.reached(Position::Whole, message));
                    return Ok(emitted);
                }
            }
        }
    }
    Ok(emitted)
}

pub(super) struct Basic;

impl Language for Basic {
    fn info(&self) -> &'static LanguageInfo {
        &INFO
    }

    fn detect(&self, text: &str) -> Option<Detection> {
        let (mut all, mut statements, mut commands) = (0, 0, 0);
        for text in text
            .lines()
            .filter(|text| !text.trim().is_empty())
            .take(200)
        {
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
            commands += usize::from(is_command);
            statements += usize::from(
                is_command || token::is_variable(first) && body.contains(&token::EQUAL),
            );
        }
        (statements > 0 && statements * 4 >= all * 3).then(|| {
            let evidence =
                format!("{statements} of {all} lines are a line number and a BASIC statement");
            Detection::new(if commands > 0 { 80 } else { 40 }, evidence)
        })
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
        let drawn = diagrams(source, &stored, stage, settings)?;
        findings.append(drawn.findings);
        Ok(Emitted {
            bytes: drawn.bytes,
            findings,
        })
    }

    fn run(
        &self,
        source: &Source,
        settings: &Settings,
        console: &mut Console,
    ) -> Result<Outcome, LanguageError> {
        let options = runtime::Options::from_settings(settings)?;
        let (stored, mut findings) = stored_form(source, options.version);
        if findings.has_errors() {
            return Ok(Outcome {
                findings,
                ..Outcome::default()
            });
        }
        let outcome = runtime::run(source, &stored, options, console)?;
        findings.append(outcome.findings);
        let stages = Vec::from_iter(
            console
                .wants_stages
                .then_some((Stage::Tokens.into(), stored)),
        );
        Ok(Outcome {
            findings,
            stages,
            ..outcome
        })
    }
}
