//! What is known of each file and member of a collection.

use serde::{Deserialize, Serialize};

/// From the least to the most in need of a person.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) enum Condition {
    #[default]
    Ok,
    Unknown,
    /// Read, with a warning.
    Doubtful,
    Damaged,
    /// The host could not read it.
    Unreadable,
}

impl Condition {
    pub const ALL: [Self; 5] = [
        Self::Ok,
        Self::Unknown,
        Self::Doubtful,
        Self::Damaged,
        Self::Unreadable,
    ];

    pub fn name(self) -> &'static str {
        ["ok", "unknown", "doubtful", "damaged", "unreadable"][self as usize]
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
    pub payload: Option<Written>,
    pub readable: Option<Written>,
    pub picture: Option<Written>,
    /// The start of the text.
    pub preview: String,
}

impl Record {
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
