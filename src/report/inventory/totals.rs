//! What a collection holds in all.

use std::collections::BTreeMap;

use super::{Entry, full_name};
use crate::pipeline::collection::Condition;

const MAX_TROUBLES: usize = 20;
/// The length of the day in a date of ISO 8601.
const DAY: usize = "1988-01-31".len();

/// Counts over all rows of an inventory.
#[derive(Default)]
pub(crate) struct Totals {
    pub sources: usize,
    pub members: usize,
    /// The first of those that are damaged, unreadable or past a limit, each with its cause.
    pub troubles: Vec<String>,
    /// Of the sources.
    pub(super) bytes: u64,
    pub(super) duplicates: usize,
    pub(super) pictures: usize,
    pub(super) formats: BTreeMap<String, usize>,
    /// How many items were last changed on each day.
    pub(super) days: BTreeMap<String, usize>,
    conditions: BTreeMap<Condition, usize>,
}

impl Totals {
    /// How many items are in this condition.
    pub fn with(&self, condition: Condition) -> usize {
        self.conditions.get(&condition).copied().unwrap_or(0)
    }

    /// Adds a row.
    pub(super) fn count(&mut self, entry: &Entry) {
        let record = entry.record;
        if record.parent.is_some() {
            self.members += 1;
        } else {
            self.sources += 1;
            self.bytes += record.size;
        }
        self.duplicates += usize::from(entry.original.is_some());
        self.pictures += usize::from(record.picture.is_some());
        *self.conditions.entry(record.condition).or_default() += 1;
        *self.formats.entry(record.format.clone()).or_default() += 1;
        if let Some(day) = record.modified.get(..DAY) {
            *self.days.entry(day.to_owned()).or_default() += 1;
        }
        if let Some(cause) = &record.trouble
            && self.troubles.len() < MAX_TROUBLES
        {
            self.troubles
                .push(format!("{}: {cause}", full_name(entry.source, record)));
        }
    }
}
