//! Cases, errata, alignment and verdicts.

mod align;
pub(crate) mod bag;
mod case;
mod errata;
mod ink;
mod listing;
mod paper;
mod recorded;
mod rows;
mod run;
pub(crate) mod suggest;

use std::fmt;
use std::path::PathBuf;

pub(crate) use align::{Pair, Side};
pub(crate) use case::{CASE_FILE, Origin, Spacing, Subject};
pub(crate) use errata::{Erratum, guarded};
pub(crate) use ink::{CutOut, InkCheck, Outcome as InkOutcome};
pub(crate) use run::verify_case;

use crate::finding::{Finding, Severity};
use crate::pipeline::Step;

/// From best to worst.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Verdict {
    Identical {
        /// Those that it needs.
        errata: usize,
        /// Those among them that cover a real difference, and that nobody has checked.
        unreviewed: usize,
        /// The cells of a scan that neither agree nor differ.
        doubtful: usize,
    },
    Differs,
    Failed,
}

impl Verdict {
    /// Whether the exit code is 0.
    pub fn passes(self) -> bool {
        matches!(self, Self::Identical { .. })
    }

    /// Whether it passes only by errata that nobody has checked.
    pub fn is_unreviewed(self) -> bool {
        matches!(
            self,
            Self::Identical {
                unreviewed: 1..,
                ..
            }
        )
    }

    /// Whether it passes with cells of a scan that a person should look at.
    pub fn has_doubts(self) -> bool {
        matches!(self, Self::Identical { doubtful: 1.., .. })
    }

    /// For results that programs read, in which the word is `errata` even for one.
    pub fn as_data(self) -> String {
        self.to_string().replace("erratum", "errata")
    }

    /// The verdict on two listings together.
    fn and(self, other: Self) -> Self {
        match (self, other) {
            (
                Self::Identical {
                    errata,
                    unreviewed,
                    doubtful,
                },
                Self::Identical {
                    errata: more,
                    unreviewed: more_unreviewed,
                    doubtful: more_doubtful,
                },
            ) => Self::Identical {
                errata: errata + more,
                unreviewed: unreviewed + more_unreviewed,
                doubtful: doubtful + more_doubtful,
            },
            _ => self.max(other),
        }
    }
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Identical {
                errata,
                unreviewed,
                doubtful,
            } => {
                f.write_str("identical")?;
                if errata > 0 {
                    let word = if errata == 1 { "erratum" } else { "errata" };
                    write!(f, " after {errata} {word}")?;
                }
                if unreviewed > 0 {
                    write!(f, ", {unreviewed} unreviewed")?;
                }
                if doubtful > 0 {
                    let word = if doubtful == 1 { "cell" } else { "cells" };
                    write!(f, ", {doubtful} doubtful {word}")?;
                }
                Ok(())
            }
            Self::Differs => f.write_str("differs"),
            Self::Failed => f.write_str("failed"),
        }
    }
}

/// How much of the result a listing was held against. With loose spacing, empty lines do not count.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Coverage {
    /// The lines of the result that have a line of the listing beside them.
    pub compared: usize,
    /// All lines of the result.
    pub total: usize,
    /// The rows in which the two disagree.
    pub differing: usize,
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
    pub coverage: Coverage,
    pub pairs: Vec<Pair>,
    pub errata: Vec<Erratum>,
    /// If the listing is a scan or names one.
    pub ink: Option<InkCheck>,
    /// The listing, its scan and its errata file, as read.
    pub sources: Vec<Step>,
    /// What the listing is compared with.
    pub result: Option<(Step, Vec<u8>)>,
    pub findings: Vec<Finding>,
}

impl Comparison {
    /// The errata without which it would differ.
    pub fn needed_errata(&self) -> impl Iterator<Item = &Erratum> {
        self.errata.iter().filter(|erratum| erratum.needed)
    }

    /// The pairs in which listing and result disagree.
    pub fn differences(&self) -> impl Iterator<Item = &Pair> {
        self.pairs.iter().filter(|pair| pair.differs())
    }
}

/// All that verifying one case showed.
#[derive(Debug, Default)]
pub(crate) struct CaseResult {
    /// The case's folder, as it was reached from the command line.
    pub name: String,
    pub title: String,
    pub citation: String,
    /// The language, and what really ran it.
    pub platform: String,
    /// The keys of `[program]` that are options, each with its value as TOML writes it.
    pub options: Vec<(String, String)>,
    /// Of the case file.
    pub sha256: String,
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

    /// The worst verdict on its listings, with their errata added up.
    pub fn verdict(&self) -> Verdict {
        let verdicts = self
            .comparisons
            .iter()
            .map(|comparison| self.verdict_of(comparison));
        verdicts.reduce(Verdict::and).unwrap_or(Verdict::Failed)
    }

    /// A listing cannot pass if its case failed.
    pub fn verdict_of(&self, comparison: &Comparison) -> Verdict {
        if self.failed {
            Verdict::Failed
        } else {
            comparison.verdict
        }
    }

    /// Drops the texts, which are most of its size. The verdicts and figures stay.
    pub fn drop_texts(&mut self) {
        for comparison in &mut self.comparisons {
            comparison.pairs = Vec::new();
            if let Some(ink) = &mut comparison.ink {
                ink.cut_outs = Vec::new();
            }
            if let Some((_, bytes)) = &mut comparison.result {
                *bytes = Vec::new();
            }
        }
    }
}
