//! A row of the inventory. Its columns are promised to stay, so new ones go at the end.

use serde::{Deserialize, Serialize};

use super::record::{Condition, Record, Written};

/// The columns in their order. `docs/collections.md` says what each holds.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct InventoryRow {
    pub source: String,
    pub member: String,
    pub original_name: String,
    pub format: String,
    pub format_title: String,
    pub evidence: String,
    pub pronom: String,
    pub codepage: String,
    pub language: String,
    pub details: String,
    /// `None` for something that could not be read.
    pub size: Option<u64>,
    pub sha256: String,
    pub swhid: String,
    pub status: String,
    pub findings: Vec<String>,
    pub output_path: String,
    pub readable_path: String,
    pub picture_path: String,
    pub duplicate_of: String,
    pub modified: String,
    pub readable_sha256: String,
    pub picture_sha256: String,
}

impl InventoryRow {
    /// The header of the CSV file.
    pub const COLUMNS: [&str; 22] = [
        "source",
        "member",
        "original_name",
        "format",
        "format_title",
        "evidence",
        "pronom",
        "codepage",
        "language",
        "details",
        "size",
        "sha256",
        "swhid",
        "status",
        "findings",
        "output_path",
        "readable_path",
        "picture_path",
        "duplicate_of",
        "modified",
        "readable_sha256",
        "picture_sha256",
    ];

    /// `duplicate_of` names the first item with the same bytes, or is empty.
    pub fn of(source: &str, record: &Record, duplicate_of: &str) -> Self {
        let record = record.clone();
        let payload = record.payload.unwrap_or_default();
        let readable = record.readable.unwrap_or_default();
        let picture = record.picture.unwrap_or_default();
        Self {
            source: source.to_owned(),
            member: record.member,
            original_name: record.name,
            format: record.format,
            format_title: record.title,
            evidence: record.evidence,
            pronom: record.pronom,
            codepage: record.codepage,
            language: record.language,
            details: record.details,
            size: (!record.sha256.is_empty()).then_some(record.size),
            sha256: record.sha256,
            swhid: record.swhid,
            status: record.condition.name().to_owned(),
            findings: record.findings,
            output_path: payload.path,
            readable_path: readable.path,
            picture_path: picture.path,
            duplicate_of: duplicate_of.to_owned(),
            modified: record.modified,
            readable_sha256: readable.sha256,
            picture_sha256: picture.sha256,
        }
    }

    /// The record that this row was made from. `before` are the earlier ones of its source.
    pub(super) fn into_record(self, before: &[Record]) -> Record {
        let file = |path: String, sha256: String| {
            (!path.is_empty()).then(|| Written {
                path,
                sha256,
                ..Written::default()
            })
        };
        let is_container =
            |record: &Record| record.path_of_member(&self.original_name) == self.member;
        let condition = Condition::ALL
            .into_iter()
            .find(|condition| condition.name() == self.status);
        // A row has its findings only as text.
        let trouble = self
            .findings
            .iter()
            .find_map(|finding| finding.strip_prefix("error: "));
        Record {
            parent: before.iter().rposition(is_container),
            trouble: trouble.map(str::to_owned),
            member: self.member,
            name: self.original_name,
            format: self.format,
            title: self.format_title,
            evidence: self.evidence,
            pronom: self.pronom,
            codepage: self.codepage,
            language: self.language,
            details: self.details,
            modified: self.modified,
            size: self.size.unwrap_or(0),
            payload: file(self.output_path, self.sha256.clone()),
            readable: file(self.readable_path, self.readable_sha256),
            picture: file(self.picture_path, self.picture_sha256),
            sha256: self.sha256,
            swhid: self.swhid,
            condition: condition.unwrap_or(Condition::Unknown),
            findings: self.findings,
            preview: String::new(),
        }
    }
}
