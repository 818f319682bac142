//! Cases, errata, alignment and verdicts.

mod align;
pub(crate) mod bag;
mod case;
mod errata;
mod listing;
mod recorded;
mod rows;
mod run;
pub(crate) mod suggest;

use std::fmt;
use std::path::PathBuf;

pub(crate) use align::{Pair, Side};
pub(crate) use case::{CASE_FILE, Origin, Spacing, Subject};
pub(crate) use errata::Erratum;
pub(crate) use run::verify_case;

use crate::finding::{Finding, Severity};
use crate::pipeline::Step;

/// From best to worst.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Verdict {
    Identical { errata: usize },
    Differs,
    Failed,
}

impl Verdict {
    pub fn passes(self) -> bool {
        matches!(self, Self::Identical { .. })
    }
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Identical { errata: 0 } => f.write_str("identical"),
            Self::Identical { errata } => write!(f, "identical after {errata} errata"),
            Self::Differs => f.write_str("differs"),
            Self::Failed => f.write_str("failed"),
        }
    }
}

/// One listing beside what the program gave.
#[derive(Debug)]
pub(crate) struct Comparison {
    pub file: String,
    pub of: Subject,
    pub origin: Origin,
    pub spacing: Spacing,
    pub verdict: Verdict,
    /// Lines of the listing, `[...]` aside.
    pub lines: usize,
    pub pairs: Vec<Pair>,
    pub errata: Vec<Erratum>,
    /// The listing and its errata file, as read.
    pub sources: Vec<Step>,
    /// What the listing is compared with.
    pub result: Option<(Step, Vec<u8>)>,
    pub findings: Vec<Finding>,
}

impl Comparison {
    pub fn differences(&self) -> impl Iterator<Item = &Pair> {
        self.pairs.iter().filter(|pair| pair.differs())
    }
}

#[derive(Debug, Default)]
pub(crate) struct CaseResult {
    /// The case's folder, as it was reached from the command line.
    pub name: String,
    pub title: String,
    pub citation: String,
    /// The language, and what really ran it.
    pub platform: String,
    pub chain: Vec<Step>,
    pub findings: Vec<Finding>,
    pub comparisons: Vec<Comparison>,
    /// The case file and the files that it names, each with its name in the case.
    pub files: Vec<(String, PathBuf)>,
    pub failed: bool,
    /// A file could not be read, which is the call's fault and not the material's.
    pub unreadable: bool,
}

impl CaseResult {
    /// Its own findings, and those of its listings.
    pub fn all_findings(&self) -> impl Iterator<Item = &Finding> {
        let of_listings = self
            .comparisons
            .iter()
            .flat_map(|comparison| &comparison.findings);
        self.findings.iter().chain(of_listings)
    }

    /// How many of them have this severity.
    pub fn count(&self, severity: Severity) -> usize {
        self.all_findings()
            .filter(|finding| finding.severity == severity)
            .count()
    }

    pub fn verdict(&self) -> Verdict {
        let verdicts = self.comparisons.iter().map(|comparison| comparison.verdict);
        let joined = verdicts.reduce(|first, second| match (first, second) {
            (Verdict::Identical { errata: first }, Verdict::Identical { errata: second }) => {
                Verdict::Identical {
                    errata: first + second,
                }
            }
            _ => first.max(second),
        });
        joined.filter(|_| !self.failed).unwrap_or(Verdict::Failed)
    }
}
