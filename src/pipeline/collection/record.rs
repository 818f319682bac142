//! What is known of each file and member of a collection.

use std::io::Read;
use std::path::Path;

use serde::{Deserialize, Serialize};

use crate::finding::{Blame, Finding, Position, Severity};
use crate::media::MODIFIED;
use crate::pipeline::{Digester, Error, Item};

const PREVIEW_CHARACTERS: usize = 240;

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
    /// In their order.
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

impl Written {
    /// `digester` has SHA-256 and then SHA-512, or only the first, or neither.
    pub fn of(path: String, digester: Digester) -> Self {
        let size = digester.size;
        let mut digests = digester.finish().into_iter();
        Self {
            path,
            size,
            sha256: digests.next().unwrap_or_default(),
            sha512: digests.next().unwrap_or_default(),
        }
    }
}

/// One source or member.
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
    /// When it was last changed, in the form of ISO 8601. Empty if that is not known.
    #[serde(default)]
    pub modified: String,
    pub size: u64,
    /// Empty if it could not be read.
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

    /// What is known of an item before it is read. `listed` is what its container says of it.
    pub(super) fn of_item(item: &Item, listed: &[(&'static str, String)]) -> Self {
        let mut modified = String::new();
        let mut details = Vec::new();
        for (name, value) in listed.iter().cloned().chain(item.medium.details()) {
            let detail = format!("{name}: {value}");
            if name == MODIFIED {
                modified = value;
            } else if !details.contains(&detail) {
                details.push(detail);
            }
        }
        Self {
            name: item.name.clone(),
            format: item.format().to_owned(),
            title: item.title.clone(),
            evidence: item.evidence.clone(),
            pronom: item.pronom.unwrap_or_default().to_owned(),
            codepage: item.medium.codepage().unwrap_or_default(),
            details: details.join("; "),
            modified,
            ..Self::default()
        }
    }

    /// Something that could not be opened at all. It has no file and no digest.
    pub(super) fn of_failure(name: &str, error: Error) -> Self {
        let mut record = Self {
            name: name.to_owned(),
            format: "unknown".to_owned(),
            ..Self::default()
        };
        match error {
            Error::Io { source, .. } => {
                record.set_findings(vec![Finding::error(Position::Whole, source.to_string())]);
                record.condition = Condition::Unreadable;
            }
            other => record.set_findings(vec![other.into_finding()]),
        }
        record
    }

    /// A link that is not followed.
    pub(super) fn of_link(name: &str, warning: String) -> Self {
        let mut record = Self {
            name: name.to_owned(),
            format: "link".to_owned(),
            title: "symbolic link".to_owned(),
            ..Self::default()
        };
        record.set_findings(vec![Finding::warning(Position::Whole, warning)]);
        record
    }

    /// The column `member` of one of its members.
    pub(super) fn path_of_member(&self, name: &str) -> String {
        match self.parent {
            Some(_) => format!("{}/{name}", self.member),
            None => name.to_owned(),
        }
    }

    /// Keeps the start of its text.
    pub(super) fn set_preview(&mut self, text: &str) {
        self.preview = text.chars().take(PREVIEW_CHARACTERS).collect();
    }

    /// An inventory has no previews, but names the files that they come from.
    pub(super) fn restore_preview(&mut self, payload_folder: &Path) {
        let as_it_is = self.payload.as_ref().filter(|_| self.format == "text");
        let Some(text) = self.readable.as_ref().or(as_it_is) else {
            return;
        };
        let mut start = Vec::new();
        let longest = (PREVIEW_CHARACTERS * size_of::<char>()) as u64;
        let read = std::fs::File::open(payload_folder.join(&text.path))
            .and_then(|file| file.take(longest).read_to_end(&mut start));
        if read.is_ok() {
            self.set_preview(&String::from_utf8_lossy(&start));
        }
    }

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

    /// As [`Self::files`], to be changed.
    pub(super) fn files_mut(&mut self) -> impl Iterator<Item = &mut Written> {
        [&mut self.payload, &mut self.readable, &mut self.picture]
            .into_iter()
            .flatten()
    }

    /// The files that were written for it.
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
