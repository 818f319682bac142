//! `verify`: cases against their listings, and bags against their manifests.

mod find;
mod print;

use std::path::{Path, PathBuf};

use clap::Args;
use rayon::prelude::*;

use self::find::Found;
use super::Status;
use super::arguments::Listing;
use crate::pipeline::collection::HostNames;
use crate::pipeline::{Error, Options};
use crate::report::folder::Folder;
use crate::report::output::refuse_existing;
use crate::report::{cases, clock};
use crate::verify::suggest::propose;
use crate::verify::{CaseResult, Verdict, bag, verify_case};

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
    /// Make that folder a BagIt bag, with the cases' files and PREMIS
    #[arg(long, requires = "output")]
    bag: bool,
    /// For each listing that differs, write proposed errata to DIR, or else to the current folder
    #[arg(long)]
    suggest_errata: bool,
    /// Replace an earlier report
    #[arg(long)]
    force: bool,
    #[command(flatten)]
    listing: Listing,
}

impl Verify {
    pub fn execute(self, limits: &Options) -> Result<Status, Error> {
        let found = Found::below(&self.path)?;
        self.check_output_folder(&found)?;
        let root = self.output.as_deref().unwrap_or(Path::new("."));
        let mut folder = Folder::new(root, self.bag, clock::now()?, None);

        let results: Vec<CaseResult> = found
            .cases
            .par_iter()
            .map(|path| verify_case(path, limits))
            .collect();
        let mut status = results.iter().map(status_of).fold(found.status, Ord::max);
        unless_closed_pipe(print::cases(&results, &self.listing))?;

        for path in &found.bags {
            let fixity = bag::check(path)?;
            if !fixity.faults.is_empty() {
                status = status.max(Status::MaterialAtFault);
            }
            unless_closed_pipe(print::fixity(path, &fixity))?;
        }

        if self.force && self.bag {
            Folder::clear(root, true, cases::RESULTS, "")?;
        }
        if self.suggest_errata {
            self.suggest(&results, &mut folder)?;
        }
        if self.output.is_some() {
            cases::write(&results, &mut folder)?;
            folder.seal(std::iter::empty)?;
        }
        Ok(status)
    }

    fn check_output_folder(&self, found: &Found) -> Result<(), Error> {
        let Some(root) = &self.output else {
            return Ok(());
        };
        if found.cases.is_empty() {
            let message = "-o writes a report on cases, and there are none";
            return Err(Error::Usage(message.to_owned()));
        }
        if !self.force {
            Folder::check_free(root, self.bag, &cases::NAMES)?;
        }
        Ok(())
    }

    /// Writes proposed errata for each listing that differs.
    fn suggest(&self, results: &[CaseResult], folder: &mut Folder) -> Result<(), Error> {
        let payload = if self.bag { "data" } else { "" };
        let root = self.output.clone().unwrap_or_default().join(payload);
        let mut names = HostNames::default();
        for comparison in results.iter().flat_map(|case| &case.comparisons) {
            if comparison.verdict != Verdict::Differs {
                continue;
            }
            let stem = Path::new(&comparison.file).file_stem().unwrap_or_default();
            let name = names.file("", &format!("{}-proposed-errata.csv", stem.display()));
            let path = root.join(&name);
            refuse_existing(&path, self.force)?;

            let proposal = propose(comparison);
            folder.write(&name, |out| cases::write_proposal(&proposal, out))?;
            print::proposal(&proposal, &path);
        }
        Ok(())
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
