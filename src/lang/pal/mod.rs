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
use strum::{EnumString, IntoStaticStr, VariantNames};

use super::{Console, Emitted, Language, LanguageError, LanguageInfo, Outcome, RAW, Source, WIDTH};
use crate::finding::{Detection, Finding, Findings, Position, Severity};
use crate::settings::{Flag, Job, MAX_NESTING, MAX_OUTPUT, Settings};

static PERIOD_LIMITS: Flag = Flag {
    name: "period-limits",
    jobs: &[Job::Compile],
    help: "Enforce the list sizes that a PAL source gives as its first two parameters",
};

pub(super) struct Pal;

/// What `--emit` can give.
#[derive(Clone, Copy, Debug, PartialEq, Eq, EnumString, IntoStaticStr, VariantNames)]
#[strum(serialize_all = "lowercase")]
enum Stage {
    /// The source as the compiler printed it, with its messages.
    Protocol,
    /// The protocol in a form that can be read again.
    Source,
    /// The first intermediate language: coded symbols.
    Zw1,
    /// The list of designations.
    Bzli,
    /// The second intermediate language: parsed symbols.
    Zw2,
    /// The list of identifiers.
    Names,
    /// The third intermediate language: instructions.
    Zw3,
    /// What the fourth pass writes.
    Bcpl,
}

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
        stage: Stage,
        settings: &Settings,
        findings: &mut Findings,
    ) -> Option<Self> {
        let nesting = settings.limit(&MAX_NESTING);
        let mut scanned = scanner::scan(text, findings)?;
        let enforced = |size| {
            if settings.has(&PERIOD_LIMITS) {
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
        if !matches!(stage, Stage::Protocol | Stage::Source) {
            scanned.units = Vec::new();
        }
        let (mut identifiers, mut zw2, mut zw3, mut passes) = Default::default();
        if !findings.has_errors() {
            passes = 1;
            (zw2, identifiers) = parser::parse(&zw1, &mut designations, &bounds, findings);
        }
        if stage != Stage::Zw1 {
            zw1 = Vec::new();
        }
        if !findings.has_errors() {
            zw3 = decompose::decompose(&zw2, &designations, &mut identifiers, &bounds, findings);
            passes = if findings.has_errors() { 2 } else { 4 };
        }
        Some(Self {
            scanned,
            designations,
            identifiers,
            zw1,
            zw2,
            zw3,
            passes,
        })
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
    fn stage(&self, stage: Stage, findings: &Findings, room: u64) -> Sheet {
        let (parameters, designations) = (&self.scanned.parameters, &self.designations);
        let mut sheet = Sheet::new(room);
        match (stage, self.passes) {
            (Stage::Protocol, _) => return self.protocol(findings, room),
            (Stage::Source, 1..) => {
                return Protocol::new(&self.scanned, Form::Rereadable, room).write();
            }
            (Stage::Zw1, 1..) => {
                listing::tokens(&self.zw1, false, designations, parameters, &mut sheet)
            }
            (Stage::Bzli, 1..) => listing::designations(designations, &mut sheet),
            (Stage::Zw2, 2..) => {
                listing::tokens(&self.zw2, true, designations, parameters, &mut sheet)
            }
            (Stage::Names, 2..) => {
                listing::identifiers(&self.identifiers, designations, &mut sheet)
            }
            (Stage::Zw3, 3..) => listing::instructions(&self.program(), parameters, &mut sheet),
            (Stage::Bcpl, 3..) => codegen::generate(&self.program(), &mut sheet),
            _ => {}
        }
        sheet
    }
}

fn conjecture_in(stage: Stage) -> Option<&'static str> {
    match stage {
        Stage::Protocol => Some(
            "no PAL protocol is known: the blanks between units and the unnumbered lines are ours",
        ),
        Stage::Zw2 => Some("the codes from -41 to -47 are restored from a damaged table"),
        Stage::Bcpl => Some("the lines marked `// conjecture` fill gaps in the manual"),
        _ => None,
    }
}

impl Language for Pal {
    fn info(&self) -> &'static LanguageInfo {
        static INFO: LanguageInfo = LanguageInfo {
            name: "pal",
            title: "PAL",
            machine: "TR 440",
            runner: "Lochwerk's interpreter of PAL",
            suffix: "pal",
            stages: Stage::VARIANTS,
            settings: &[&RAW, &WIDTH, &PERIOD_LIMITS, &runtime::MAX_STORE],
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
        (begins_well(text) || begins_well(&as_cards().without_sequence_numbers())).then(|| {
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
        let stage_name = stage;
        let stage = self.info().stage(stage_name)?;
        let (text, room) = (
            source.without_sequence_numbers(),
            settings.limit(&MAX_OUTPUT),
        );
        let mut findings = Findings::default();
        let Some(translation) = Translation::new(&text, stage, settings, &mut findings) else {
            return Ok(Emitted {
                bytes: Vec::new(),
                findings,
            });
        };
        let sheet = translation.stage(stage, &findings, room);
        if sheet.has_overflowed {
            let error = MAX_OUTPUT.reached(
                Position::Whole,
                format!("the stage `{stage_name}` is longer than {room} bytes"),
            );
            findings.push(error);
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
        let text = source.without_sequence_numbers();
        let mut outcome = Outcome::default();
        let translation = Translation::new(&text, Stage::Zw3, settings, &mut outcome.findings);
        let Some(translation) = translation.filter(|_| !outcome.findings.has_errors()) else {
            return Ok(outcome);
        };
        if console.wants_stages {
            let zw3 = translation.stage(Stage::Zw3, &outcome.findings, settings.limit(&MAX_OUTPUT));
            outcome
                .stages
                .extend((!zw3.has_overflowed).then(|| (Stage::Zw3.into(), zw3.text.into_bytes())));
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
