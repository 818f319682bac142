//! What is known of each file and member of a collection.

use serde::{Deserialize, Serialize};

use crate::finding::{Blame, Finding, Severity};

/// From the least to the most in need of a person.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) enum Condition {
    #[default]
    Ok,
    /// No format claims it.
    Unknown,
    /// It may be sound, but has a feature that we do not read, or is past a limit.
    Unsupported,
    /// Read, with a warning.
    Doubtful,
    Damaged,
    /// The host could not read it.
    Unreadable,
}

impl Condition {
    pub const ALL: [Self; 6] = [
        Self::Ok,
        Self::Unknown,
        Self::Unsupported,
        Self::Doubtful,
        Self::Damaged,
        Self::Unreadable,
    ];

    /// The word in the column `status`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Ok => "ok",
            Self::Unknown => "unknown",
            Self::Unsupported => "unsupported",
            Self::Doubtful => "doubtful",
            Self::Damaged => "damaged",
            Self::Unreadable => "unreadable",
        }
    }

    /// What these findings say of an item.
    pub fn of(findings: &[Finding]) -> Self {
        let has = |severity| findings.iter().any(|finding| finding.severity == severity);
        if findings
            .iter()
            .any(|finding| finding.is_error_of(Blame::Material))
        {
            Self::Damaged
        } else if has(Severity::Error) {
            Self::Unsupported
        } else if has(Severity::Warning) {
            Self::Doubtful
        } else {
            Self::Ok
        }
    }
}

/// A file that was written.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Written {
    /// From the folder that holds the inventory.
    pub path: String,
    pub size: u64,
    pub sha256: String,
    /// Empty unless a bag is made.
    pub sha512: String,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Record {
    /// The names of the members that lead here from the source file, joined by `/`.
    pub member: String,
    pub name: String,
    /// The container's place among the records of the same source.
    pub parent: Option<usize>,
    pub format: String,
    pub title: String,
    pub evidence: String,
    pub pronom: String,
    pub codepage: String,
    pub language: String,
    pub details: String,
    pub size: u64,
    pub sha256: String,
    pub swhid: String,
    pub condition: Condition,
    pub findings: Vec<String>,
    /// The cause of its first error, unless that is only a feature that we do not read.
    #[serde(default)]
    pub trouble: Option<String>,
    pub payload: Option<Written>,
    pub readable: Option<Written>,
    pub picture: Option<Written>,
    /// The start of the text.
    pub preview: String,
}

impl Record {
    /// At most so many findings are recorded.
    const MAX_FINDINGS: usize = 50;

    /// Records the findings, the worst first, and the condition that follows from them.
    pub(super) fn set_findings(&mut self, mut findings: Vec<Finding>) {
        self.condition = Condition::of(&findings);
        self.trouble = findings
            .iter()
            .find(|finding| finding.is_failure())
            .map(Finding::cause);

        findings.sort_by_key(|finding| std::cmp::Reverse(finding.severity));
        let mut seen = std::collections::HashSet::new();
        self.findings = findings.iter().map(Finding::to_string).collect();
        self.findings.retain(|line| seen.insert(line.clone()));
        let more = self.findings.len().saturating_sub(Self::MAX_FINDINGS);
        if more > 0 {
            self.findings.truncate(Self::MAX_FINDINGS);
            self.findings.push(format!(
                "note: at least {more} more findings; `lochwerk decode` shows them"
            ));
        }
    }

    pub fn files(&self) -> impl Iterator<Item = &Written> {
        [&self.payload, &self.readable, &self.picture]
            .into_iter()
            .flatten()
    }
}

/// One file of the collection and all that is in it, each container before its members.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Converted {
    pub source: String,
    pub records: Vec<Record>,
}
