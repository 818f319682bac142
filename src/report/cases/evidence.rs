//! The files of a case in a bag, and their history as PREMIS.

use std::collections::HashSet;
use std::io;

use super::lines;
use crate::pipeline::collection::{HostNames, Written};
use crate::pipeline::{Action, Error, Step};
use crate::report::folder::Folder;
use crate::report::premis::{Event, EventType, Object, Premis};
use crate::verify::CaseResult;

/// The files of one case as they lie in the bag: its own, and then our results.
pub(super) struct Evidence {
    files: Vec<Written>,
    /// The name in the case of each file that got another in the bag, with its place in `files`.
    renamed: Vec<(usize, String)>,
}

impl Evidence {
    /// Copies the files into the bag.
    pub fn gather(
        case: &CaseResult,
        folder: &mut Folder,
        names: &mut HostNames,
    ) -> Result<Self, Error> {
        let own_name = case.name.rsplit('/').find(|part| !part.is_empty());
        let home = names.folder("cases/", own_name.unwrap_or_default());
        let mut evidence = Self {
            files: Vec::new(),
            renamed: Vec::new(),
        };
        let mut seen = HashSet::new();
        for (name, path) in &case.files {
            if !path.is_file() || !seen.insert(name) {
                continue;
            }
            // Harmless names are kept, so that the case can be verified again from the bag.
            let target = names.path(&home, name);
            if target != format!("{home}{name}") {
                evidence.renamed.push((evidence.files.len(), name.clone()));
            }
            let mut file = std::fs::File::open(path).map_err(Error::io(path))?;
            evidence
                .files
                .push(folder.write(&target, |out| io::copy(&mut file, out).map(drop))?);
        }
        for comparison in &case.comparisons {
            if let Some((_, bytes)) = &comparison.result {
                let target = names.path(&home, &format!("emulated/{}", comparison.of.name()));
                evidence
                    .files
                    .push(folder.write(&target, |out| out.write_all(bytes))?);
            }
        }
        Ok(evidence)
    }

    /// An object for each file.
    pub fn write_objects(&self, premis: &mut Premis) -> io::Result<()> {
        for file in &self.files {
            premis.object(&Object {
                file,
                format: "",
                pronom: "",
            })?;
        }
        Ok(())
    }

    /// The events of the case. One that has no file of its own is linked to the `results`.
    pub fn write_events(
        &self,
        case: &CaseResult,
        results: &str,
        premis: &mut Premis,
    ) -> io::Result<()> {
        for file in &self.files {
            let event = Event::new(
                EventType::MessageDigestCalculation,
                format!("SHA-256 {}", file.sha256),
            );
            premis.event(&Event {
                sources: vec![&file.path],
                ..event
            })?;
        }
        for (place, name) in &self.renamed {
            let event = Event::new(
                EventType::FilenameChange,
                format!("the case calls it {name}"),
            );
            premis.event(&Event {
                sources: vec![&self.files[*place].path],
                ..event
            })?;
        }
        let notes = lines(&case.findings);
        self.write_chain(case, &notes, results, premis)?;

        for comparison in &case.comparisons {
            let detail = format!(
                "the {} compared with {}, a listing of {} origin: {} of its {} lines",
                comparison.of.name(),
                comparison.file,
                comparison.origin.name(),
                comparison.coverage.compared,
                comparison.coverage.total
            );
            let mut sources = Vec::from_iter(
                comparison
                    .sources
                    .iter()
                    .filter_map(|step| self.first_with(step)),
            );
            sources.extend(
                comparison
                    .result
                    .iter()
                    .filter_map(|(step, _)| self.last_with(step)),
            );
            sources.dedup();
            premis.event(&Event {
                outcome: &case.verdict_of(comparison).as_data(),
                notes: &lines(&comparison.findings),
                sources: or_else(sources, results),
                ..Event::new(EventType::Validation, detail)
            })?;
        }
        if case.comparisons.is_empty() {
            let case_file = self.files.first().map_or(results, |file| &file.path);
            premis.event(&Event {
                outcome: "failure",
                notes: &notes,
                sources: vec![case_file],
                ..Event::new(EventType::Validation, "the case could not be run")
            })?;
        }
        Ok(())
    }

    /// Each step is linked to the files that were read before it. What it gave is known by its
    /// digest, since few such results are files in the bag.
    fn write_chain(
        &self,
        case: &CaseResult,
        notes: &[String],
        results: &str,
        premis: &mut Premis,
    ) -> io::Result<()> {
        let mut read = Vec::new();
        for step in &case.chain {
            let kind = match step.action {
                Action::Read => {
                    read.extend(self.first_with(step));
                    continue;
                }
                Action::Extract => EventType::Unpacking,
                Action::Decode => EventType::Normalization,
                Action::Compile => EventType::Compiling,
                Action::Run => EventType::Execution,
            };
            let mut event = Event::new(kind, format!("{}: {}", step.action, step.detail));
            event.sources = or_else(read.clone(), results);
            if !step.sha256.is_empty() {
                event.detail += &format!(" ({} bytes, SHA-256 {})", step.size, step.sha256);
                event.result = self.last_with(step).filter(|file| !read.contains(file));
            }
            if step.failed {
                event.outcome = "failure";
            }
            if step.failed || step.action == Action::Run {
                event.notes = notes;
            }
            premis.event(&event)?;
        }
        Ok(())
    }

    /// The case's own file with the bytes of this step.
    fn first_with(&self, step: &Step) -> Option<&str> {
        let file = self.files.iter().find(|file| file.sha256 == step.sha256)?;
        Some(&file.path)
    }

    /// Our result with the bytes of this step. An exact listing has the same, and comes earlier.
    fn last_with(&self, step: &Step) -> Option<&str> {
        let file = self.files.iter().rfind(|file| file.sha256 == step.sha256)?;
        Some(&file.path)
    }
}

fn or_else<'a>(files: Vec<&'a str>, fallback: &'a str) -> Vec<&'a str> {
    if files.is_empty() {
        vec![fallback]
    } else {
        files
    }
}
