//! Runs one case and compares each of its listings.

use std::cell::RefCell;
use std::path::Path;

use super::case::{CASE_FILE, Case, Listing, locate};
use super::{CaseResult, Comparison, Verdict, errata, listing};
use crate::finding::{Finding, Findings, Position, Severity};
use crate::lang::Outcome;
use crate::media::View;
use crate::pipeline::{
    Error, Item, Options, Program, RunRequest, Step, hex, read_side_text, sha256,
};

/// What `of` can name besides the stages of a translation.
const RUN_RESULTS: [&str; 3] = ["output", "screen", "dump"];
const SCREEN_BYTES: usize = 16_384;

/// A line for each of the 200 pixel rows. The 384 bytes that are never displayed are left out.
fn screen_rows(memory: &[u8]) -> String {
    (0..200)
        .filter_map(|row| memory.get(row % 8 * 2048 + row / 8 * 80..)?.get(..80))
        .map(|row| hex(row) + "\n")
        .collect()
}

/// A line for each pixel row of a picture: its digest.
fn picture_rows(png: &[u8]) -> Option<String> {
    let picture = image::load_from_memory(png).ok()?.into_rgb8();
    Some(
        picture
            .chunks(3 * picture.width().max(1) as usize)
            .map(|row| sha256(row) + "\n")
            .collect(),
    )
}

fn hex_rows(bytes: &[u8]) -> String {
    bytes.chunks(16).map(|row| hex(row) + "\n").collect()
}

struct Runner<'a> {
    folder: &'a Path,
    result: &'a mut CaseResult,
}

impl Runner<'_> {
    /// Finds a file of the case, and keeps it for the record.
    fn file(&mut self, key: &str, name: &str) -> Result<std::path::PathBuf, Error> {
        let path = locate(self.folder, key, name)?;
        self.result.files.push((name.to_owned(), path.clone()));
        Ok(path)
    }

    fn read_step(path: &Path, detail: String) -> Result<(Step, Vec<u8>), Error> {
        let bytes = std::fs::read(path).map_err(Error::io(path))?;
        Ok((Step::new("read", detail, &bytes), bytes))
    }

    fn add_findings(&mut self, findings: Findings, program: &Program, aborts: bool) {
        for finding in findings.into_vec() {
            let finding = Finding {
                file: finding.file.clone().or(Some(program.source.name.clone())),
                ..finding
            };
            self.result.failed |= finding.severity == Severity::Error && !aborts;
            if !self.result.findings.contains(&finding) {
                self.result.findings.push(finding);
            }
        }
    }

    fn run(&mut self, case: &Case, program: &Program) -> Result<(Outcome, Vec<u8>), Error> {
        let wants = |of: &str| case.listings.iter().any(|listing| listing.of == of);
        let (mut input, mut output) = (None, Vec::new());
        let mut input_step = None;
        if let Some(name) = &case.program.input {
            let path = self.file("input", name)?;
            input_step = Some(Self::read_step(&path, format!("{name}: the program's input"))?.0);
            input = Some(read_side_text(&path)?);
        }
        let request = RunRequest {
            input: input.as_deref(),
            wants_dump: wants("dump"),
            wants_screen: wants("screen"),
            wants_stages: true,
            ..RunRequest::default()
        };
        let mut outcome = program.run(request, &mut output)?.outcome;
        let stages = outcome
            .stages
            .iter()
            .map(|(stage, bytes)| Step::new("compile", format!("the stage `{stage}`"), bytes));
        self.result.chain.extend(stages.chain(input_step));
        let machine = program.language.info().machine;
        self.result.chain.push(Step::new(
            "run",
            format!("the output, on the emulated {machine}"),
            &output,
        ));
        self.add_findings(
            std::mem::take(&mut outcome.findings),
            program,
            case.program.aborts,
        );
        Ok((outcome, output))
    }

    /// The listing and the result as two texts. What is not text is compared as lines of hexadecimal digits.
    fn texts(
        path: &Path,
        of: &str,
        (outcome, result): (&Outcome, &[u8]),
        listing: &[u8],
    ) -> Result<(String, String), Error> {
        let payload = || -> Result<Vec<u8>, Error> {
            let mut bytes = Vec::new();
            Item::open(path, &Options::new())?
                .sole_member()?
                .decode(View::Raw, &mut bytes)?;
            Ok(bytes)
        };
        let is_binary = |text: &str| {
            of != "output" && text.contains(|c: char| c.is_control() && !c.is_whitespace())
        };
        match (std::str::from_utf8(result), &outcome.screen) {
            (_, Some(screen)) if of == "screen" => {
                Ok(match picture_rows(listing).zip(picture_rows(&screen.png)) {
                    Some(rows) => rows,
                    None if listing.len() == SCREEN_BYTES => {
                        (screen_rows(listing), screen_rows(result))
                    }
                    None => (screen_rows(&payload()?), screen_rows(result)),
                })
            }
            (Ok(text), _) if !is_binary(text) => Ok((read_side_text(path)?, text.to_owned())),
            _ if listing.len() == result.len() => Ok((hex_rows(listing), hex_rows(result))),
            _ => Ok((
                hex_rows(&payload().unwrap_or(listing.to_vec())),
                hex_rows(result),
            )),
        }
    }

    fn compare(
        &mut self,
        wanted: &Listing,
        outcome: &Outcome,
        result: Vec<u8>,
    ) -> Result<Comparison, Error> {
        let path = self.file("file", &wanted.file)?;
        let (step, bytes) = Self::read_step(&path, format!("{}: the listing", wanted.file))?;
        let (listing, text) = Self::texts(&path, &wanted.of, (outcome, &result), &bytes)?;
        let lines: Vec<&str> = listing.lines().collect();
        let action = if RUN_RESULTS.contains(&wanted.of.as_str()) {
            "run"
        } else {
            "compile"
        };
        let mut comparison = Comparison {
            file: wanted.file.clone(),
            of: wanted.of.clone(),
            origin: wanted.origin,
            spacing: wanted.spacing,
            verdict: Verdict::Failed,
            lines: lines.iter().filter(|line| !listing::is_gap(line)).count(),
            pairs: Vec::new(),
            errata: Vec::new(),
            sources: vec![step],
            result: Some((
                Step::new(action, format!("the {}", wanted.of), &result),
                result,
            )),
            findings: Vec::new(),
        };
        if let Some(name) = &wanted.errata {
            let (step, bytes) =
                Self::read_step(&self.file("errata", name)?, format!("{name}: its errata"))?;
            comparison.sources.push(step);
            match errata::read(&bytes, &lines, wanted.spacing) {
                Ok(errata) => comparison.errata = errata,
                Err(faults) => {
                    comparison.findings = faults
                        .into_iter()
                        .map(|fault| fault.in_file(name))
                        .collect();
                    return Ok(comparison);
                }
            }
        }
        comparison.compare(&lines, &text);
        Ok(comparison)
    }

    fn case(&mut self, path: &Path, limits: &Options) -> Result<(), Error> {
        self.result
            .files
            .push((CASE_FILE.to_owned(), path.to_owned()));
        let case = Case::read(path)?;
        (self.result.title, self.result.citation) = (case.title.clone(), case.citation.clone());
        let broken = |message: String| {
            Error::from(Finding::error(Position::Whole, message).in_file(CASE_FILE))
        };
        if case.listings.is_empty() {
            return Err(broken(
                "there is no [[listing]], so nothing to compare".to_owned(),
            ));
        }
        let option_files = RefCell::new(Vec::new());
        let options = case.options(self.folder, limits, &|name, path| {
            option_files
                .borrow_mut()
                .push((name.to_owned(), path.to_owned()))
        })?;
        let item = Item::open_named(
            &self.file("file", &case.program.file)?,
            &case.program.file,
            &options,
        )?;
        let program = case
            .program
            .member
            .iter()
            .try_fold(item, |item, name| item.member(name))?
            .program()?;
        let info = program.language.info();
        (self.result.platform, self.result.chain) = (
            format!("{} on the {}", info.title, info.machine),
            program.chain()?,
        );
        for (name, path) in option_files.into_inner() {
            self.result
                .chain
                .push(Self::read_step(&path, format!("{name}: named by an option"))?.0);
            self.result.files.push((name, path));
        }
        self.add_findings(program.findings.clone(), &program, false);
        let known = [&RUN_RESULTS[..], info.stages].concat();
        if let Some(listing) = case
            .listings
            .iter()
            .find(|listing| !known.contains(&listing.of.as_str()))
        {
            return Err(broken(format!(
                "`of` is `{}`; for {} it is one of {}",
                listing.of,
                info.title,
                known.join(", ")
            )));
        }
        let runs = case
            .listings
            .iter()
            .any(|listing| RUN_RESULTS.contains(&listing.of.as_str()));
        let (outcome, output) = if runs {
            self.run(&case, &program)?
        } else {
            Default::default()
        };
        for listing in &case.listings {
            let result = match listing.of.as_str() {
                "output" => output.clone(),
                "dump" => outcome.dump.clone().unwrap_or_default().into_bytes(),
                "screen" => outcome
                    .screen
                    .as_ref()
                    .map(|screen| screen.memory.clone())
                    .unwrap_or_default(),
                stage => {
                    let emitted = program.compile(stage)?;
                    self.add_findings(emitted.findings, &program, case.program.aborts);
                    emitted.bytes
                }
            };
            let comparison = self.compare(listing, &outcome, result)?;
            self.result.comparisons.push(comparison);
        }
        if case.program.aborts
            && self
                .result
                .findings
                .iter()
                .all(|finding| finding.severity != Severity::Error)
        {
            return Err(broken(
                "`aborts` is set, and the program ended without an error".to_owned(),
            ));
        }
        Ok(())
    }
}

/// Whatever goes wrong becomes a finding of the result. Of `limits`, only the limits count.
pub(crate) fn verify_case(path: &Path, limits: &Options) -> CaseResult {
    let folder = path
        .parent()
        .filter(|folder| !folder.as_os_str().is_empty())
        .unwrap_or(Path::new("."));
    let mut result = CaseResult {
        name: folder.display().to_string().replace('\\', "/"),
        ..CaseResult::default()
    };
    if let Err(error) = (Runner {
        folder,
        result: &mut result,
    })
    .case(path, limits)
    {
        (result.failed, result.unreadable) = (true, matches!(error, Error::Io { .. }));
        result.findings.push(error.into_finding());
    }
    result
}
