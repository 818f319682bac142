//! From an item to a program, and its translation and run.

use std::io::{self, BufRead, Write};

use super::{Action, Error, Item, Step};
use crate::finding::{Detection, Finding, Findings, Position};
use crate::lang::cpc::{self, Launch, ROM, Recording, Wishes};
use crate::lang::{
    self, Console, Emitted, Ending, LANGUAGES, Language, LanguageError, Outcome, Source,
};
use crate::media::printout::{self, Printout};
use crate::media::{View, disk};
use crate::physical::Loadable;
use crate::settings::{MAX_NESTING, MAX_OUTPUT, Settings};
use crate::volume::Volume;

const STACK_BASE: usize = 8 << 20;
const STACK_PER_LEVEL: usize = 64 << 10;
const DETECTION_SAMPLE: usize = 64 << 10;

type Recognised = (&'static dyn Language, Detection);

/// Keeps only the start of what is written.
struct Sample(Vec<u8>);

impl Write for Sample {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0
            .extend_from_slice(&bytes[..bytes.len().min(DETECTION_SAMPLE - self.0.len())]);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

pub(crate) struct Program {
    pub item: Item,
    pub language: &'static dyn Language,
    pub source: Source,
    /// From decoding the source, and the files that options name.
    pub findings: Findings,
    /// For a program that runs on a CPC, what the machine is given.
    pub launch: Option<Launch>,
}

#[derive(Default)]
pub(crate) struct RunRequest<'a> {
    pub input: Option<&'a str>,
    pub keyboard: Option<&'a mut (dyn BufRead + Send)>,
    pub trace: Option<&'a mut (dyn Write + Send)>,
    pub wants_dump: bool,
    pub wants_screen: bool,
    pub wants_stages: bool,
    /// What else to keep of a run on a CPC.
    pub wishes: Wishes,
}

pub(crate) struct RunResult {
    pub outcome: Outcome,
    pub recording: Recording,
    /// The files of the disk or cassette, if the program worked on those.
    volume: Option<Box<dyn Volume>>,
}

impl Item {
    /// The scanned printout that this is, if it is one.
    pub(crate) fn printout(&self) -> Option<&Printout> {
        (self.medium.as_ref() as &dyn std::any::Any).downcast_ref()
    }

    /// The language of this item, whose text begins with `text`, and the evidence for it.
    pub(crate) fn language(&self, text: &str) -> Option<Recognised> {
        if let Some(stored) = self.medium.stored_program() {
            return Some((
                lang::find(stored.language)?,
                Detection::new(100, "its stored form"),
            ));
        }
        if let Some(language) = self.options.language() {
            return Some((language, Detection::new(100, "as told by --lang")));
        }
        let sample = &text[..text.floor_char_boundary(DETECTION_SAMPLE)];
        let judged = LANGUAGES
            .iter()
            .filter_map(|&language| Some((language, language.detect(sample)?)));
        judged.max_by_key(|(_, detection)| detection.confidence)
    }

    /// Reads the item through, for its language and its findings.
    pub(crate) fn examine(&self) -> Result<(Option<Recognised>, Vec<Finding>), Error> {
        if !self.offers(View::Text) || !self.medium.holds_text() || self.medium.members().is_some()
        {
            return Ok((None, self.findings().into_vec()));
        }
        let mut sample = Sample(Vec::new());
        let findings = self.decode(View::Text, &mut sample)?;
        Ok((self.language(&String::from_utf8_lossy(&sample.0)), findings))
    }

    /// A container stands for its only member, or else for its only stored program.
    fn runnable(&self) -> Result<Item, Error> {
        let members = self
            .medium
            .members()
            .filter(|_| self.medium.stored_program().is_none());
        let Some(members) = members else {
            return Ok(self.clone());
        };
        if let [member] = members {
            return self.open_member(member)?.runnable();
        }
        let opened = members
            .iter()
            .filter_map(|member| self.open_member(member).ok());
        let mut programs = opened.filter(|item| item.medium.stored_program().is_some());
        match (programs.next(), programs.next()) {
            (Some(program), None) => Ok(program),
            _ => self.sole_member(),
        }
    }

    pub(crate) fn program(&self) -> Result<Program, Error> {
        let item = self.runnable()?;
        if !item.offers(View::Text) && item.info.is_none() {
            let message = format!(
                "{} is a file of the kind `{}`, not a program in a language that Lochwerk runs",
                item.name, item.title
            );
            return Err(Finding::error(Position::Whole, message).into());
        }
        let (mut text, mut findings) = item.text()?;
        if item.printout().is_some() {
            // The end of a sheet is no part of the program.
            text.retain(|character| character != printout::PAGE_BREAK);
        }
        for (_, given) in item.options.settings().given() {
            findings.append(given.findings.clone());
        }
        let stored = item.medium.stored_program().map(|stored| stored.bytes);
        let by_suffix = lang::by_any_suffix(&item.name)
            .filter(|_| stored.is_none() && item.options.language().is_none());
        let language = by_suffix
            .or_else(|| Some(item.language(&text)?.0))
            .ok_or_else(|| {
                let names: Vec<_> = LANGUAGES
                    .iter()
                    .map(|language| language.info().name)
                    .collect();
                Error::Usage(format!(
                    "{}: the language is not recognised; name it with --lang ({})",
                    item.name,
                    names.join(", ")
                ))
            })?;
        let source = Source {
            name: item.name.clone(),
            text,
            from_cards: item.medium.has_card_images(),
            stored,
        };
        Ok(Program {
            item,
            language,
            source,
            findings,
            launch: None,
        })
    }

    /// Translates the program and writes one stage, such as `protocol`. Returns the findings.
    pub fn compile(&self, stage: &str, out: &mut dyn Write) -> Result<Vec<Finding>, Error> {
        let mut program = self.program()?;
        let emitted = program.compile(stage)?;
        out.write_all(&emitted.bytes)?;
        program.findings.append(emitted.findings);
        Ok(program.findings.into_vec())
    }

    /// Runs the program on `input` and writes what it prints. A compile error or an abort is among
    /// the findings.
    ///
    /// ```
    /// use lochwerk::{Item, Options};
    ///
    /// let source = "SEGMENT DEMO; SPEC IOC PROC IOC10, IOC12; RA := 6 * 7; CALL IOC10; CALL IOC12;
    /// FINIS";
    /// let mut printed = Vec::new();
    /// Item::from_bytes("demo.ps440", source, &Options::new())?.run(None, &mut printed)?;
    /// assert!(String::from_utf8_lossy(&printed).contains("42"));
    /// # Ok::<(), lochwerk::Error>(())
    /// ```
    pub fn run(
        &self,
        input: Option<&str>,
        out: &mut (dyn Write + Send),
    ) -> Result<Vec<Finding>, Error> {
        let mut program = self.program_to_run()?;
        let run = program.run(
            RunRequest {
                input,
                ..RunRequest::default()
            },
            out,
        )?;
        program.findings.append(run.outcome.findings);
        Ok(program.findings.into_vec())
    }
}

/// Fails with `QuotaExceeded` once the allowance is used up.
struct LimitedWriter<'a> {
    out: &'a mut (dyn Write + Send),
    left: u64,
}

impl Write for LimitedWriter<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.left == 0 && !bytes.is_empty() {
            return Err(io::ErrorKind::QuotaExceeded.into());
        }
        let written = self
            .out
            .write(&bytes[..(bytes.len() as u64).min(self.left) as usize])?;
        self.left -= written as u64;
        Ok(written)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }
}

impl Program {
    fn settings(&self) -> &Settings {
        &self.item.options.media.settings
    }

    /// Front ends recurse, so the stack must follow the nesting limit.
    fn on_deep_stack<T: Send>(&self, work: impl FnOnce() -> T + Send) -> Result<T, Error> {
        let levels = usize::try_from(self.settings().limit(&MAX_NESTING)).unwrap_or(usize::MAX);
        let stack = levels
            .saturating_mul(STACK_PER_LEVEL)
            .saturating_add(STACK_BASE)
            .min(isize::MAX as usize / 2);
        std::thread::scope(|scope| {
            let no_room = |error| {
                Error::Usage(format!(
                    "no room for the stack that --max-nesting {levels} needs: {error}"
                ))
            };
            let thread = std::thread::Builder::new()
                .stack_size(stack)
                .spawn_scoped(scope, work)
                .map_err(no_room)?;
            Ok(thread
                .join()
                .unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
        })
    }

    pub fn compile(&self, stage: &str) -> Result<Emitted, Error> {
        Ok(self.on_deep_stack(|| self.language.compile(&self.source, stage, self.settings()))??)
    }

    pub fn run(
        &self,
        request: RunRequest,
        out: &mut (dyn Write + Send),
    ) -> Result<RunResult, Error> {
        let limit = self.settings().limit(&MAX_OUTPUT);
        let mut volume = std::iter::successors(Some(&self.item), |item| item.parent.as_deref())
            .find_map(|item| item.medium.volume());
        let mut output = LimitedWriter { out, left: limit };
        let mut trace = request.trace.map(|out| LimitedWriter { out, left: limit });
        let mut console = Console {
            input: request.input,
            keyboard: request.keyboard.map(|keyboard| keyboard as _),
            output: &mut output,
            trace: trace.as_mut().map(|trace| trace as _),
            volume: volume.as_deref_mut(),
            wants_dump: request.wants_dump,
            wants_screen: request.wants_screen,
            wants_stages: request.wants_stages,
        };
        let settings = self.settings();
        let result = self.on_deep_stack(|| match &self.launch {
            Some(launch) => cpc::run(
                launch,
                &self.source,
                &request.wishes,
                settings,
                &mut console,
            ),
            None => Ok((
                self.language.run(&self.source, settings, &mut console)?,
                Recording::default(),
            )),
        })?;
        let (outcome, recording) = match result {
            Err(LanguageError::Io(error)) => {
                let finding = lang::at_output_limit(error).map_err(LanguageError::Io)?;
                let outcome = Outcome {
                    ending: Ending::Stopped,
                    findings: Findings::from_iter([finding]),
                    ..Outcome::default()
                };
                (outcome, Recording::default())
            }
            result => result?,
        };
        Ok(RunResult {
            outcome,
            recording,
            volume,
        })
    }

    /// The disk or cassette as the run left it, as an image. `None` if the program came from
    /// neither.
    pub fn medium_after(&self, run: &RunResult) -> Result<Option<Vec<u8>>, Error> {
        let came_from_disk =
            |launch: &Launch| launch.has_medium && matches!(launch.medium, Loadable::Disk(_));
        match &run.recording.disk {
            Some(disk) if self.launch.as_ref().is_some_and(came_from_disk) => {
                Ok(Some(disk::to_image(
                    disk.clone(),
                    run.volume.as_ref().map(|volume| volume.image()),
                )?))
            }
            _ => Ok(run.volume.as_ref().map(|volume| volume.image())),
        }
    }

    /// What really carries the program out, as the provenance names it.
    pub fn runner(&self) -> &'static str {
        if self.launch.is_some() && self.settings().has(&ROM) {
            return "the given ROMs, on Lochwerk's emulation of the Amstrad CPC";
        }
        self.language.info().runner
    }

    /// The steps from the outermost file to the source text.
    pub fn chain(&self) -> Result<Vec<Step>, Error> {
        let mut steps = self.item.chain()?;
        if self.launch.is_some() && self.source.text.is_empty() {
            return Ok(steps);
        }
        let code = self
            .item
            .medium
            .codepage()
            .map(|code| format!(", from {code}"))
            .unwrap_or_default();
        steps.push(Step::new(
            Action::Decode,
            format!("{} source{code}", self.language.info().title),
            self.source.text.as_bytes(),
        ));
        Ok(steps)
    }
}
