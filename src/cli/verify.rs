//! `verify`: cases against their listings, and bags against their manifests.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use clap::Args;
use rayon::prelude::*;

use super::arguments::Listing;
use super::{Status, messages};
use crate::pipeline::collection::HostNames;
use crate::pipeline::{Error, Options, files_below};
use crate::report::folder::Folder;
use crate::report::output::refuse_existing;
use crate::report::safe::printable;
use crate::report::table::Style;
use crate::report::{cases, clock};
use crate::verify::bag::{self, BAG_DECLARATION};
use crate::verify::suggest::{Kind, Proposal, propose};
use crate::verify::{CASE_FILE, CaseResult, Comparison, Side, Verdict, verify_case};

const DIFFERENCES_SHOWN: usize = 5;
const REMARKS_SHOWN: usize = 10;

/// Run each case.toml found and compare with its listings, or check the fixity of a bag
#[derive(Args)]
#[command(
    after_help = "Examples:\n  lochwerk verify corpora -o report\n  lochwerk verify my-case --suggest-errata -o proposals"
)]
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

fn print_comparison(
    case: &CaseResult,
    comparison: &Comparison,
    out: &mut dyn Write,
) -> io::Result<()> {
    let Comparison {
        of,
        file,
        lines,
        origin,
        ..
    } = comparison;
    let verdict = cases::verdict_of(case, comparison);
    writeln!(
        out,
        "  {of} ({lines} lines, {}, {}): {verdict}",
        origin.name(),
        printable(file)
    )?;
    let show = |what: &str, side: &Option<Side>| match side {
        Some(side) => format!(
            "    {:24} {}",
            format!("{what} line {}:", side.number),
            printable(&side.text.chars().take(300).collect::<String>())
        ),
        None => format!("    {:24} (no such line)", format!("{what}:")),
    };
    for pair in comparison.differences().take(DIFFERENCES_SHOWN) {
        writeln!(
            out,
            "{}\n{}",
            show("listing", &pair.listing),
            show(of, &pair.output)
        )?;
    }
    match comparison
        .differences()
        .count()
        .saturating_sub(DIFFERENCES_SHOWN)
    {
        0 => Ok(()),
        more => writeln!(
            out,
            "    and {more} more; -o DIR writes a report with all of them"
        ),
    }
}

fn unless_closed_pipe(result: Result<(), Error>) -> Result<(), Error> {
    result.or_else(|error| {
        if error.is_closed_pipe() {
            Ok(())
        } else {
            Err(error)
        }
    })
}

fn print_fixity(folder: &Path, fixity: &bag::Fixity) -> Result<(), Error> {
    let (name, mut out) = (folder.display().to_string(), io::stdout());
    match fixity.faults.len() {
        0 => writeln!(
            out,
            "{}: the bag is intact ({} files)",
            printable(&name),
            fixity.files
        )?,
        count => writeln!(
            out,
            "{}: the bag is damaged ({count} faults)",
            printable(&name)
        )?,
    }
    Ok(fixity
        .faults
        .iter()
        .try_for_each(|fault| writeln!(out, "  {}", printable(&fault.cause())))?)
}

fn describe(proposal: &Proposal, path: &Path) {
    let count = |kind| {
        proposal
            .errata
            .iter()
            .filter(|(own, _)| *own == kind)
            .count()
    };
    let (misread, unclear, real) = (
        count(Kind::Misreading),
        count(Kind::Unclear),
        count(Kind::Difference),
    );
    messages::say(&format!(
        "proposed in {}: {misread} likely misreadings, {unclear} unclear, {real} real differences; none is applied",
        path.display()
    ));
    proposal
        .remarks
        .iter()
        .take(REMARKS_SHOWN)
        .for_each(|remark| messages::say(&format!("  note: {}", printable(remark))));
}

impl Verify {
    /// The case files and the bags. A case inside a bag is its payload, and is not run.
    fn find(&self, status: &mut Status) -> Result<(Vec<PathBuf>, Vec<PathBuf>), Error> {
        let (mut cases, mut bags) = (Vec::new(), Vec::new());
        for root in &self.path {
            root.metadata().map_err(Error::io(root))?;
            let files = files_below(root).into_iter().filter_map(|file| {
                file.map_err(|error| *status = messages::failure(&error))
                    .ok()
            });
            let files: Vec<PathBuf> = files.collect();
            let is_called = |path: &Path, names: &[&str]| {
                path.file_name().is_some_and(|name| {
                    names.iter().any(|wanted| name.eq_ignore_ascii_case(wanted))
                })
            };
            let markers = files
                .iter()
                .filter(|path| is_called(path, &[BAG_DECLARATION, "tagmanifest-sha256.txt"]));
            let mut own_bags: Vec<PathBuf> = markers
                .filter_map(|path| path.parent())
                .map(Path::to_owned)
                .collect();
            own_bags.sort();
            own_bags.dedup_by(|inner, outer| inner.starts_with(outer));
            let is_case = |path: &&PathBuf| {
                (is_called(path, &[CASE_FILE]) || *path == root)
                    && !own_bags.iter().any(|bag| path.starts_with(bag))
            };
            let before = cases.len();
            cases.extend(files.iter().filter(is_case).cloned());
            if cases.len() == before && own_bags.is_empty() {
                return Err(Error::Usage(format!(
                    "{}: no {CASE_FILE} and no bag is there; `lochwerk new-case` starts a case",
                    root.display()
                )));
            }
            bags.extend(own_bags);
        }
        Ok((cases, bags))
    }

    fn print(&self, results: &[CaseResult]) -> Result<(), Error> {
        let mut out = io::stdout();
        for case in results {
            if self.listing.style() == Style::Aligned {
                writeln!(out, "{}: {}", printable(&case.name), case.verdict())?;
                case.comparisons
                    .iter()
                    .try_for_each(|comparison| print_comparison(case, comparison, &mut out))?;
            }
            let findings = case.findings.iter().chain(
                case.comparisons
                    .iter()
                    .flat_map(|comparison| &comparison.findings),
            );
            let in_case = |finding: &crate::Finding| {
                finding.clone().in_file(format!(
                    "{}/{}",
                    case.name,
                    finding.file.as_deref().unwrap_or(CASE_FILE)
                ))
            };
            messages::findings(&case.name, "", &findings.map(in_case).collect::<Vec<_>>());
        }
        match self.listing.style() {
            Style::Aligned if results.len() < 2 => Ok(()),
            Style::Aligned => Ok(writeln!(
                out,
                "{} of {} cases match",
                results
                    .iter()
                    .filter(|case| case.verdict().passes())
                    .count(),
                results.len()
            )?),
            style => self
                .listing
                .print(&cases::table(results, style == Style::Json)),
        }
    }

    fn suggest(&self, results: &[CaseResult], folder: &mut Folder) -> Result<(), Error> {
        let mut names = HostNames::default();
        let root = self
            .output
            .clone()
            .unwrap_or_default()
            .join(if self.bag { "data" } else { "" });
        for comparison in results
            .iter()
            .flat_map(|case| &case.comparisons)
            .filter(|comparison| comparison.verdict == Verdict::Differs)
        {
            let stem = Path::new(&comparison.file)
                .file_stem()
                .unwrap_or_default()
                .to_string_lossy();
            let (name, proposal) = (
                names.file("", &format!("{stem}-proposed-errata.csv")),
                propose(comparison),
            );
            refuse_existing(&root.join(&name), self.force)?;
            folder.write(&name, |out| cases::write_proposal(&proposal, out))?;
            describe(&proposal, &root.join(name));
        }
        Ok(())
    }

    pub fn execute(self, limits: &Options) -> Result<Status, Error> {
        let mut status = Status::Well;
        let (case_files, bags) = self.find(&mut status)?;
        match &self.output {
            Some(_) if case_files.is_empty() => {
                return Err(Error::Usage(
                    "-o writes a report on cases, and there are none".to_owned(),
                ));
            }
            Some(root) if !self.force => Folder::check_free(root, self.bag, &cases::NAMES)?,
            _ => {}
        }
        let mut folder = Folder::new(
            self.output.as_deref().unwrap_or(Path::new(".")),
            self.bag,
            clock::now()?,
            None,
        );
        let results: Vec<CaseResult> = case_files
            .par_iter()
            .map(|path| verify_case(path, limits))
            .collect();
        for case in results.iter().filter(|case| !case.verdict().passes()) {
            status = status.max(if case.unreadable {
                Status::CallAtFault
            } else {
                Status::MaterialAtFault
            });
        }
        // A closed pipe must not turn a mismatch into success, nor lose the report.
        unless_closed_pipe(self.print(&results))?;
        for bag in bags {
            let fixity = bag::check(&bag)?;
            status = status.max(if fixity.faults.is_empty() {
                Status::Well
            } else {
                Status::MaterialAtFault
            });
            unless_closed_pipe(print_fixity(&bag, &fixity))?;
        }
        if let Some(root) = self.output.as_ref().filter(|_| self.force && self.bag) {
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
}
