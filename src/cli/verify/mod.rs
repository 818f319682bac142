//! `verify`: cases against their listings, and bags against their manifests.

mod find;
mod print;

use std::path::{Path, PathBuf};

use clap::Args;
use rayon::prelude::*;

use self::find::Found;
use super::Status;
use super::arguments::{Bagging, Listing};
use crate::pipeline::collection::HostNames;
use crate::pipeline::{Error, Options};
use crate::report::cases::{self, Report};
use crate::report::folder::Folder;
use crate::report::output::refuse_existing;
use crate::report::table::Style;
use crate::verify::suggest::propose;
use crate::verify::{
    CaseResult, Verdict,
    bag::{self, BagVerdict},
    verify_case,
};

/// So many cases are run side by side, and have their texts in memory at once.
const BATCH: usize = 32;

/// Run each case.toml found and compare with its listings, or check the fixity of a bag
#[derive(Args)]
#[command(after_help = "Examples:\n  lochwerk verify corpora -o report\n  \
                  lochwerk verify my-case --suggest-errata -o proposals")]
pub(super) struct Verify {
    /// Case files, bags, or folders with such below them
    #[arg(required = true)]
    path: Vec<PathBuf>,
    /// Write report.html, results.csv and results.json to this folder
    #[arg(short, long, value_name = "DIR")]
    output: Option<PathBuf>,
    #[command(flatten)]
    bagging: Bagging,
    /// For each listing that differs, write proposed errata to DIR, or else to the current folder
    #[arg(long)]
    suggest_errata: bool,
    /// Also print the text of each conjecture and note
    #[arg(short, long)]
    verbose: bool,
    /// Replace an earlier report
    #[arg(long)]
    force: bool,
    #[command(flatten)]
    listing: Listing,
}

impl Verify {
    pub fn execute(self, limits: &Options) -> Result<Status, Error> {
        let found = Found::below(&self.path)?;
        let mut folder = self
            .bagging
            .folder(self.output.as_deref().unwrap_or(Path::new(".")))?;
        let mut report = self.start_report(&found, &folder)?;
        let is_for_terminal = self.listing.style() == Style::Aligned;

        let mut results = Vec::new();
        let mut proposal_names = HostNames::default();
        for batch in found.cases.chunks(BATCH) {
            let done: Vec<CaseResult> = batch
                .par_iter()
                .map(|path| verify_case(path, limits))
                .collect();
            for mut case in done {
                if is_for_terminal {
                    unless_closed_pipe(print::verdict(&case))?;
                }
                print::findings(&case, self.verbose);
                if self.suggest_errata {
                    self.suggest(&case, &mut proposal_names, &mut folder)?;
                }
                if let Some(report) = &mut report {
                    report.add(&case, &mut folder)?;
                }
                case.drop_texts();
                results.push(case);
            }
        }
        let mut status = results.iter().map(status_of).fold(found.status, Ord::max);
        if is_for_terminal {
            unless_closed_pipe(print::total(&results))?;
        }

        let mut bags = Vec::new();
        for path in &found.bags {
            let fixity = bag::check(path)?;
            if fixity.verdict() != BagVerdict::Intact {
                status = status.max(Status::MaterialAtFault);
            }
            if is_for_terminal {
                unless_closed_pipe(print::fixity(path, &fixity))?;
            }
            bags.push((path, fixity));
        }
        if !is_for_terminal {
            let mut table = cases::table(&results, self.listing.style() == Style::Json);
            for (path, fixity) in &bags {
                cases::add_bag(&mut table, path, fixity);
            }
            unless_closed_pipe(self.listing.print(&table))?;
        }
        if let Some(report) = report {
            report.finish(&results, folder)?;
        }
        Ok(status)
    }

    /// Makes room for the report, if one is wanted.
    fn start_report(&self, found: &Found, folder: &Folder) -> Result<Option<Report>, Error> {
        if self.output.is_none() {
            return Ok(None);
        }
        if found.cases.is_empty() {
            let message = "-o writes a report on cases, and there are none";
            return Err(Error::Usage(message.to_owned()));
        }
        if !self.force {
            folder.check_free(&cases::NAMES)?;
        } else if folder.is_bag() {
            refuse_to_clear_cases(&found.cases, &folder.payload())?;
            folder.clear(cases::RESULTS, "")?;
        }
        Ok(Some(Report::new(found.cases.len())?))
    }

    /// Writes proposed errata for each listing that differs.
    fn suggest(
        &self,
        case: &CaseResult,
        names: &mut HostNames,
        folder: &mut Folder,
    ) -> Result<(), Error> {
        for comparison in &case.comparisons {
            if comparison.verdict != Verdict::Differs {
                continue;
            }
            let stem = Path::new(&comparison.file).file_stem().unwrap_or_default();
            let name = names.file("", &format!("{}-proposed-errata.csv", stem.display()));
            let path = folder.payload().join(&name);
            refuse_existing(&path, self.force)?;

            let proposal = propose(comparison);
            folder.write(&name, |out| cases::write_proposal(&proposal, out))?;
            print::proposal(&proposal, &path);
        }
        Ok(())
    }
}

fn refuse_to_clear_cases(cases: &[PathBuf], payload: &Path) -> Result<(), Error> {
    let Ok(payload) = payload.canonicalize() else {
        return Ok(());
    };
    let is_inside = |case: &&PathBuf| {
        case.canonicalize()
            .is_ok_and(|real| real.starts_with(&payload))
    };
    match cases.iter().find(is_inside) {
        Some(case) => Err(Error::Usage(format!(
            "{} lies in the bag that --force would replace",
            case.display()
        ))),
        None => Ok(()),
    }
}

fn status_of(case: &CaseResult) -> Status {
    if case.verdict().passes() {
        Status::Well
    } else if case.unreadable {
        Status::CallAtFault
    } else {
        Status::MaterialAtFault
    }
}

/// A closed pipe must not turn a mismatch into success, nor lose the report.
fn unless_closed_pipe(result: Result<(), Error>) -> Result<(), Error> {
    match result {
        Err(error) if error.is_closed_pipe() => Ok(()),
        other => other,
    }
}
