//! Runs one case, records each step, and compares each of its listings.

use std::cell::RefCell;
use std::path::{Path, PathBuf};

use super::case::{CASE_FILE, Case, Listing, broken, locate};
use super::paper::paper;
use super::{CaseResult, Comparison, Coverage, Subject, Verdict, errata, listing, recorded, rows};
use crate::finding::{Blame, Findings, Severity};
use crate::lang::cpc::Recording;
use crate::lang::{Ending, Outcome, Screenshot};
use crate::media::View;
use crate::pipeline::{
    Action, Error, Item, Options, Program, RunRequest, RunResult, SideText, Step,
};

/// Whatever goes wrong becomes a finding of the result. Of `limits`, only the limits count.
pub(crate) fn verify_case(path: &Path, limits: &Options) -> CaseResult {
    let folder = path
        .parent()
        .filter(|folder| !folder.as_os_str().is_empty())
        .unwrap_or(Path::new("."));
    let mut runner = Runner {
        folder,
        result: CaseResult {
            name: folder.display().to_string().replace('\\', "/"),
            ..CaseResult::default()
        },
    };
    let outcome = runner.verify(path, limits);
    let mut result = runner.result;
    if let Err(error) = outcome {
        result.failed = true;
        result.unreadable = matches!(error, Error::Io { .. });
        result.findings.push(error.into_finding());
    }
    result
}

/// A case while it is verified.
pub(super) struct Runner<'a> {
    pub folder: &'a Path,
    pub result: CaseResult,
}

/// What a run gave.
#[derive(Default)]
struct Ran {
    outcome: Outcome,
    recording: Recording,
    output: Vec<u8>,
}

/// A listing and what it is compared with, both as text.
struct Texts {
    listing: String,
    result: String,
}

impl Runner<'_> {
    fn verify(&mut self, path: &Path, limits: &Options) -> Result<(), Error> {
        self.result
            .files
            .push((CASE_FILE.to_owned(), path.to_owned()));
        self.result.sha256 = read_step(path, String::new())?.0.sha256;
        let case = Case::read(path)?;
        self.result.options = case.written_options();
        self.result.title = case.title.clone();
        self.result.citation = case.citation.clone();
        if case.listings.is_empty() {
            return Err(broken("there is no [[listing]], so nothing to compare"));
        }

        let program = self.open_program(&case, limits)?;
        for listing in &case.listings {
            listing.of.check(program.language.info()).map_err(broken)?;
            recorded::check(listing, &program)?;
        }
        let mut ran = Ran::default();
        if case.listings.iter().any(|listing| listing.of.needs_a_run()) {
            ran = self.run(&case, &program)?;
        }
        for listing in &case.listings {
            let result = self.result_for(listing, &case, &program, &ran)?;
            let comparison = self.compare(listing, result, &ran, &program.item.options)?;
            self.result.comparisons.push(comparison);
        }

        let has_error = self.result.count(Severity::Error) > 0;
        if case.program.aborts && !has_error {
            return Err(broken(
                "`aborts` is set, and the program ended without an error",
            ));
        }
        Ok(())
    }

    /// Finds a file of the case, and keeps it for the record.
    pub fn file(&mut self, key: &str, name: &str) -> Result<PathBuf, Error> {
        let path = locate(self.folder, key, name)?;
        self.result.files.push((name.to_owned(), path.clone()));
        Ok(path)
    }

    fn open_program(&mut self, case: &Case, limits: &Options) -> Result<Program, Error> {
        let option_files = RefCell::new(Vec::new());
        let options = case.options(self.folder, limits, &|name, path| {
            option_files
                .borrow_mut()
                .push((name.to_owned(), path.to_owned()));
        })?;
        let path = self.file("file", &case.program.file)?;
        let mut item = Item::open_named(&path, &case.program.file, &options)?;
        if let Some(member) = &case.program.member {
            item = item.member(member)?;
        }
        let runs = case.listings.iter().any(|listing| listing.of.needs_a_run());
        let program = if runs {
            item.program_to_run()?
        } else {
            item.program()?
        };

        self.result.platform = format!("{}, not run", program.language.info().title);
        self.result.chain = program.chain()?;
        for (name, path) in option_files.into_inner() {
            let (step, _) = read_step(&path, format!("{name}: named by an option"))?;
            self.result.chain.push(step);
            self.result.files.push((name, path));
        }
        self.add_findings(program.findings.clone(), &program, false);
        Ok(program)
    }

    /// With `aborts`, an error of the machine or the language is expected. One of ours never is.
    fn add_findings(&mut self, findings: Findings, program: &Program, aborts: bool) {
        for mut finding in findings.into_vec() {
            finding
                .file
                .get_or_insert_with(|| program.source.name.clone());
            let is_expected = aborts && finding.blame == Blame::Material;
            if finding.severity == Severity::Error && !is_expected {
                self.result.failed = true;
            }
            if !self.result.findings.contains(&finding) {
                self.result.findings.push(finding);
            }
        }
    }

    fn run(&mut self, case: &Case, program: &Program) -> Result<Ran, Error> {
        let mut input = None;
        let mut input_steps = Vec::new();
        if let Some(name) = &case.program.input {
            let path = self.file("input", name)?;
            let (step, _) = read_step(&path, format!("{name}: the program's input"))?;
            let side = SideText::read(&path, name, &program.item.options)?;
            input_steps.push(step);
            input_steps.extend(side.decoding);
            self.add_findings(side.findings, program, false);
            input = Some(side.text);
        }

        let wants = |subject: Subject| case.listings.iter().any(|listing| listing.of == subject);
        let request = RunRequest {
            input: input.as_deref(),
            wants_dump: wants(Subject::Dump),
            wants_screen: wants(Subject::Screen),
            wants_stages: true,
            wishes: recorded::wishes(&case.listings),
            ..RunRequest::default()
        };
        let mut output = Vec::new();
        let RunResult {
            mut outcome,
            recording,
            ..
        } = program.run(request, &mut output)?;

        for (stage, bytes) in &outcome.stages {
            self.result.chain.push(stage_step(stage, bytes, program));
        }
        if outcome.ending != Ending::NotStarted {
            let language = program.language.info();
            self.result.platform = format!("{}, run by {}", language.title, program.runner());
            self.result.chain.extend(input_steps);
            self.result
                .chain
                .push(run_step(outcome.ending, program.runner(), &output));
        } else if outcome.findings.has_errors() {
            self.add_failed_translation(program);
        }
        let findings = std::mem::take(&mut outcome.findings);
        self.add_findings(findings, program, case.program.aborts);
        Ok(Ran {
            outcome,
            recording,
            output,
        })
    }

    fn add_failed_translation(&mut self, program: &Program) {
        let chain = &mut self.result.chain;
        if !chain
            .iter()
            .any(|step| step.failed && step.action == Action::Compile)
        {
            let detail = format!("nothing: {} found errors", translator(program));
            chain.push(Step::failed(Action::Compile, detail));
        }
    }

    /// What a listing is compared with, and the step that gave it. `None` if that needs a run, and
    /// there was none.
    fn result_for(
        &mut self,
        listing: &Listing,
        case: &Case,
        program: &Program,
        ran: &Ran,
    ) -> Result<Option<(Step, Vec<u8>)>, Error> {
        let subject = &listing.of;
        let outcome = &ran.outcome;
        let bytes = match subject {
            Subject::Stage(stage) => {
                let emitted = program.compile(stage)?;
                let mut step = stage_step(stage, &emitted.bytes, program);
                step.failed = emitted.findings.has_errors();
                if step.failed {
                    self.add_failed_translation(program);
                }
                self.add_findings(emitted.findings, program, case.program.aborts);
                return Ok(Some((step, emitted.bytes)));
            }
            _ if outcome.ending == Ending::NotStarted => return Ok(None),
            Subject::Output => ran.output.clone(),
            Subject::Dump => outcome.dump.clone().unwrap_or_default().into_bytes(),
            Subject::Screen => {
                let screen = recorded::screen(listing, outcome, &ran.recording)?;
                screen
                    .map(|screen| screen.memory.clone())
                    .unwrap_or_default()
            }
            Subject::Picture | Subject::Sound | Subject::Snapshot => {
                recorded::file(listing, &ran.recording)?
            }
        };
        let step = Step::new(Action::Run, format!("the {}", subject.name()), &bytes);
        Ok(Some((step, bytes)))
    }

    fn compare(
        &mut self,
        wanted: &Listing,
        result: Option<(Step, Vec<u8>)>,
        ran: &Ran,
        options: &Options,
    ) -> Result<Comparison, Error> {
        let path = self.file("file", &wanted.file)?;
        let mut comparison = Comparison {
            file: wanted.file.clone(),
            of: wanted.of.clone(),
            origin: wanted.origin,
            spacing: wanted.spacing,
            verdict: Verdict::Failed,
            lines: 0,
            coverage: Coverage::default(),
            pairs: Vec::new(),
            errata: Vec::new(),
            ink: None,
            sources: Vec::new(),
            result: None,
            findings: Vec::new(),
        };
        let saved = self.record(&path, &wanted.file, "the listing", &mut comparison)?;
        let Some((_, bytes)) = &result else {
            return Ok(comparison);
        };

        if matches!(
            wanted.of,
            Subject::Output | Subject::Dump | Subject::Stage(_)
        ) && let Some(scan) = self.listing_as_scan(wanted, &saved, options, &mut comparison)?
        {
            let output = String::from_utf8_lossy(bytes).into_owned();
            comparison.result = result;
            if self.read_errata(wanted, None, &mut comparison)? {
                comparison.compare_with_paper(&paper(wanted, &wanted.file, &scan)?, &output)?;
            }
            return Ok(comparison);
        }

        let screen = recorded::screen(wanted, &ran.outcome, &ran.recording)?;
        let texts = match binary_texts(&wanted.of, &path, &saved, bytes, screen)? {
            Some(texts) => texts,
            None => {
                let side = SideText::read(&path, &wanted.file, options)?;
                comparison.sources.extend(side.decoding);
                comparison.findings = side.findings.into_vec();
                Texts {
                    listing: side.text,
                    result: String::from_utf8_lossy(bytes).into_owned(),
                }
            }
        };
        comparison.result = result;
        let lines: Vec<&str> = texts.listing.lines().collect();
        comparison.lines = lines.iter().filter(|line| !listing::is_gap(line)).count();

        if !self.read_errata(wanted, Some(&lines), &mut comparison)? {
            return Ok(comparison);
        }
        if let Some(name) = &wanted.scan {
            let scan = self.scan_of_listing(wanted, name, options, &mut comparison)?;
            comparison.check_transcription(&lines, &paper(wanted, name, &scan)?)?;
        }
        comparison.compare(&lines, &texts.result);
        Ok(comparison)
    }

    /// Puts the listing's errata in place. False if any is at fault.
    fn read_errata(
        &mut self,
        wanted: &Listing,
        lines: Option<&[&str]>,
        comparison: &mut Comparison,
    ) -> Result<bool, Error> {
        let Some(name) = &wanted.errata else {
            return Ok(true);
        };
        let path = self.file("errata", name)?;
        let bytes = self.record(&path, name, "its errata", comparison)?;
        match errata::read(&bytes, lines, wanted.spacing) {
            Ok(errata) => comparison.errata = errata,
            Err(faults) => {
                comparison
                    .findings
                    .extend(faults.into_iter().map(|fault| fault.in_file(name)));
                return Ok(false);
            }
        }
        Ok(true)
    }
}

/// Reads a file, and gives the step with its bytes.
pub(super) fn read_step(path: &Path, detail: String) -> Result<(Step, Vec<u8>), Error> {
    let bytes = std::fs::read(path).map_err(Error::io(path))?;
    Ok((Step::new(Action::Read, detail, &bytes), bytes))
}

/// No period compiler is run: every translation is our own.
fn translator(program: &Program) -> String {
    format!(
        "Lochwerk's translator for {}",
        program.language.info().title
    )
}

fn stage_step(stage: &str, bytes: &[u8], program: &Program) -> Step {
    let detail = format!("the stage `{stage}`, by {}", translator(program));
    Step::new(Action::Compile, detail, bytes)
}

fn run_step(ending: Ending, runner: &str, output: &[u8]) -> Step {
    let until = match ending {
        Ending::NotStarted | Ending::Finished => "",
        Ending::Aborted => ", up to an error of the program",
        Ending::Stopped => ", up to where Lochwerk gave up",
    };
    Step {
        failed: ending != Ending::Finished,
        ..Step::new(
            Action::Run,
            format!("the output, from {runner}{until}"),
            output,
        )
    }
}

/// The two sides as lines of digits, or `None` if the result is text. `saved` is the file at
/// `path`.
fn binary_texts(
    subject: &Subject,
    path: &Path,
    saved: &[u8],
    result: &[u8],
    screen: Option<&Screenshot>,
) -> Result<Option<Texts>, Error> {
    let both = |rows: fn(&[u8]) -> String, listing: &[u8]| {
        Some(Texts {
            listing: rows(listing),
            result: rows(result),
        })
    };
    match subject {
        Subject::Picture => {
            return Ok(both(
                |file| rows::of_picture(file).unwrap_or_default(),
                saved,
            ));
        }
        Subject::Sound => return Ok(both(rows::of_sound, saved)),
        Subject::Snapshot => return Ok(both(rows::of_bytes, saved)),
        _ => {}
    }
    if let (Subject::Screen, Some(screen)) = (subject, screen) {
        if let Some(listing) = rows::of_picture(saved)
            && let Some(result) = rows::of_picture(&screen.png)
        {
            return Ok(Some(Texts { listing, result }));
        }
        if saved.len() == rows::SCREEN_BYTES {
            return Ok(both(rows::of_screen, saved));
        }
        return Ok(both(rows::of_screen, &payload(path)?));
    }

    // A program may print control codes, but a stage that has any is binary.
    let has_controls = |text: &str| text.contains(|c: char| c.is_control() && !c.is_whitespace());
    let is_text =
        str::from_utf8(result).is_ok_and(|text| *subject == Subject::Output || !has_controls(text));
    if is_text {
        return Ok(None);
    }
    if saved.len() != result.len()
        && let Ok(payload) = payload(path)
    {
        return Ok(both(rows::of_bytes, &payload));
    }
    Ok(both(rows::of_bytes, saved))
}

/// The bytes in a file that has a header or a container around them.
fn payload(path: &Path) -> Result<Vec<u8>, Error> {
    let mut bytes = Vec::new();
    let item = Item::open(path, &Options::new())?.sole_member()?;
    item.decode(View::Raw, &mut bytes)?;
    Ok(bytes)
}
