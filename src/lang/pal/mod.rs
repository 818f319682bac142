//! PAL, the *Praktikums-ALGOL* of Ulrich Peters (Saarbrücken, 1973-75), in the four passes of its compiler:
//! `scanner`, `parser`, `decompose` and `codegen`. A run interprets the result of the third.
//! Sections are those of the manual of 1975: part A is the language, part B the compiler.

mod codegen;
mod decompose;
mod instruction;
mod lexer;
mod listing;
mod messages;
mod names;
mod parameters;
mod parser;
mod protocol;
mod runtime;
mod scanner;
mod sheet;
mod signs;
mod syntax;

use self::instruction::{Instruction, Program};
use self::names::{Designations, Identifiers};
use self::parameters::Parameters;
use self::protocol::{Form, Protocol};
use self::scanner::Scanned;
use self::sheet::Sheet;
use self::syntax::Token;
use super::tas::without_sequence_numbers;
use super::{Console, Emitted, Language, LanguageError, LanguageInfo, Outcome, RAW, Source, WIDTH};
use crate::finding::{Detection, Finding, Findings, Position, Severity};
use crate::settings::{MAX_NESTING, MAX_OUTPUT, Setting, SettingError, Settings, Takes};

static PERIOD_LIMITS: Setting = Setting {
    name: "period-limits",
    takes: Takes::Nothing,
    help: "Enforce the list sizes that a PAL source gives as its first two parameters",
};

pub(super) struct Pal;

struct Bounds {
    nesting: u64,
    last_designation_cell: u64,
    last_identifier_row: u64,
}

/// The lists, as far as the passes came.
struct Translation<'a> {
    scanned: Scanned<'a>,
    designations: Designations,
    identifiers: Identifiers,
    zw1: Vec<Token>,
    zw2: Vec<Token>,
    zw3: Vec<Instruction>,
    /// How many passes ended without error.
    passes: u8,
}

impl<'a> Translation<'a> {
    /// A pass runs only if those before it found no error (B.I.4). Bulky lists that `stage` does not need are dropped.
    fn new(
        text: &'a str,
        stage: &str,
        settings: &Settings,
        findings: &mut Findings,
    ) -> Result<Option<Self>, SettingError> {
        let nesting = settings.limit(&MAX_NESTING)?;
        let Some(mut scanned) = scanner::scan(text, findings) else {
            return Ok(None);
        };
        let enforced = |size| {
            if settings.flag(&PERIOD_LIMITS) {
                size
            } else {
                u64::MAX
            }
        };
        let bounds = Bounds {
            nesting,
            last_designation_cell: enforced(scanned.parameters.last_designation_cell),
            last_identifier_row: enforced(scanned.parameters.last_identifier_row),
        };
        let mut designations = Designations::new();
        let zw1 = scanner::encode(&scanned, bounds.last_designation_cell, &mut designations);
        let mut zw1 = zw1
            .map_err(|abort| findings.push(abort))
            .unwrap_or_default();
        if !matches!(stage, "protocol" | "source") {
            scanned.units = Vec::new();
        }
        let (mut identifiers, mut zw2, mut zw3, mut passes) = Default::default();
        if !findings.has_errors() {
            passes = 1;
            (zw2, identifiers) = parser::parse(&zw1, &mut designations, &bounds, findings);
        }
        if stage != "zw1" {
            zw1 = Vec::new();
        }
        if !findings.has_errors() {
            zw3 = decompose::decompose(&zw2, &designations, &mut identifiers, &bounds, findings);
            passes = if findings.has_errors() { 2 } else { 4 };
        }
        Ok(Some(Self {
            scanned,
            designations,
            identifiers,
            zw1,
            zw2,
            zw3,
            passes,
        }))
    }

    fn program(&self) -> Program<'_> {
        Program {
            instructions: &self.zw3,
            identifiers: &self.identifiers,
            designations: &self.designations,
        }
    }

    /// The compiler's messages went to the device of the protocol (B.I.1).
    fn protocol(&self, findings: &Findings, room: u64) -> Sheet {
        let mut sheet = Protocol::new(&self.scanned, Form::Printed, room).write();
        sheet.line("");
        (1..=self.passes).for_each(|pass| sheet.line(messages::pass_ended(pass)));
        let mut farewell = messages::LEXICALLY_WRONG;
        for error in findings
            .iter()
            .filter(|finding| finding.severity == Severity::Error)
        {
            match error.original.as_deref() {
                Some(messages::MARKED_LINES) => farewell = messages::MARKED_LINES,
                original => sheet.line(original.unwrap_or(&error.message)),
            }
        }
        if self.passes == 0 {
            sheet.line(farewell);
        }
        sheet
    }

    /// Empty if the pass that makes the stage has failed.
    fn stage(&self, stage: &str, findings: &Findings, room: u64) -> Sheet {
        let (parameters, designations) = (&self.scanned.parameters, &self.designations);
        let mut sheet = Sheet::new(room);
        match (stage, self.passes) {
            ("protocol", _) => return self.protocol(findings, room),
            ("source", 1..) => return Protocol::new(&self.scanned, Form::Rereadable, room).write(),
            ("zw1", 1..) => listing::tokens(&self.zw1, false, designations, parameters, &mut sheet),
            ("bzli", 1..) => listing::designations(designations, &mut sheet),
            ("zw2", 2..) => listing::tokens(&self.zw2, true, designations, parameters, &mut sheet),
            ("names", 2..) => listing::identifiers(&self.identifiers, designations, &mut sheet),
            ("zw3", 3..) => listing::instructions(&self.program(), parameters, &mut sheet),
            ("bcpl", 3..) => codegen::generate(&self.program(), &mut sheet),
            _ => {}
        }
        sheet
    }
}

fn conjecture_in(stage: &str) -> Option<&'static str> {
    match stage {
        "protocol" => Some(
            "no PAL protocol survives: the blanks between units and the unnumbered lines are ours",
        ),
        "zw2" => Some("the codes from -41 to -47 are restored from a damaged table"),
        "bcpl" => Some("the lines marked `// conjecture` fill gaps in the manual"),
        _ => None,
    }
}

impl Language for Pal {
    fn info(&self) -> &'static LanguageInfo {
        static INFO: LanguageInfo = LanguageInfo {
            name: "pal",
            title: "PAL",
            machine: "TR 440",
            suffix: "pal",
            stages: &[
                "protocol", "source", "zw1", "bzli", "zw2", "names", "zw3", "bcpl",
            ],
            settings: &[&RAW, &WIDTH, &PERIOD_LIMITS, &runtime::MAX_STORE.setting],
        };
        &INFO
    }

    fn detect(&self, text: &str) -> Option<Detection> {
        let begins_well = |text: &str| {
            let mut cursor = lexer::Cursor::new(text);
            let has_parameters = Parameters::read(&mut cursor, &mut Findings::default()).is_ok();
            cursor.skip_space();
            has_parameters && cursor.skip_definition_mark()
        };
        let as_cards = || Source {
            text: text.lines().take(40).collect::<Vec<_>>().join("\n"),
            from_cards: true,
            ..Source::default()
        };
        (begins_well(text) || begins_well(&without_sequence_numbers(&as_cards()))).then(|| {
            Detection::new(
                90,
                "it begins with 18 numbers and a special-sign definition",
            )
        })
    }

    fn compile(
        &self,
        source: &Source,
        stage: &str,
        settings: &Settings,
    ) -> Result<Emitted, LanguageError> {
        let (text, room) = (
            without_sequence_numbers(source),
            settings.limit(&MAX_OUTPUT)?,
        );
        let mut findings = Findings::default();
        let Some(translation) = Translation::new(&text, stage, settings, &mut findings)? else {
            return Ok(Emitted {
                bytes: Vec::new(),
                findings,
            });
        };
        let sheet = translation.stage(stage, &findings, room);
        if sheet.has_overflowed {
            let error = Finding::error(
                Position::Whole,
                format!("the stage `{stage}` is longer than {room} bytes"),
            );
            findings.push(error.with_help(MAX_OUTPUT.advice()));
            return Ok(Emitted {
                bytes: Vec::new(),
                findings,
            });
        }
        let conjecture = conjecture_in(stage).filter(|_| !sheet.text.is_empty());
        findings.extend(conjecture.map(|message| Finding::conjecture(Position::Whole, message)));
        Ok(Emitted {
            bytes: sheet.text.into_bytes(),
            findings,
        })
    }

    fn run(
        &self,
        source: &Source,
        settings: &Settings,
        console: &mut Console,
    ) -> Result<Outcome, LanguageError> {
        let text = without_sequence_numbers(source);
        let mut outcome = Outcome::default();
        let translation = Translation::new(&text, "zw3", settings, &mut outcome.findings)?;
        let Some(translation) = translation.filter(|_| !outcome.findings.has_errors()) else {
            return Ok(outcome);
        };
        if console.wants_stages {
            let zw3 = translation.stage("zw3", &outcome.findings, settings.limit(&MAX_OUTPUT)?);
            outcome
                .stages
                .extend((!zw3.has_overflowed).then(|| ("zw3", zw3.text.into_bytes())));
        }
        runtime::run(
            &translation.program(),
            &translation.scanned,
            settings,
            console,
            &mut outcome,
        )?;
        Ok(outcome)
    }
}
