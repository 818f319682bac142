//! Which entries of a profile a result rests on.

use super::profile::Entry;
use super::{Operation, Profile};
use crate::finding::{Finding, Position};

#[derive(Clone)]
pub(crate) struct Reliance {
    pub(super) operations: [bool; 100],
    pub(super) signs: [bool; 10],
    pub(super) characters: [bool; 100],
    pub(super) layout: bool,
    pub(super) weighting: bool,
    pub(super) teleprinter: bool,
    /// Whether operations were carried out, and not only named.
    pub(super) has_run: bool,
}

impl Default for Reliance {
    fn default() -> Self {
        Self {
            operations: [false; 100],
            signs: [false; 10],
            characters: [false; 100],
            layout: false,
            weighting: false,
            teleprinter: false,
            has_run: false,
        }
    }
}

/// The codes that were used and pass the test, as a list; `None` if there is none.
fn listed<T>(
    used: &[bool],
    table: &[Option<Entry<T>>],
    test: impl Fn(&Entry<T>) -> bool,
) -> Option<String> {
    let width = if table.len() > 10 { 2 } else { 1 };
    let codes =
        (0..table.len()).filter(|&code| used[code] && table[code].as_ref().is_some_and(&test));
    let codes: Vec<_> = codes.map(|code| format!("{code:0width$}")).collect();
    (!codes.is_empty()).then(|| codes.join(" "))
}

fn conjectured<T>(what: &str, used: &[bool], table: &[Option<Entry<T>>]) -> Option<String> {
    listed(used, table, |entry| !entry.is_attested).map(|codes| format!("the {what} {codes}"))
}

impl Reliance {
    pub fn and(&self, other: &Self) -> Self {
        Self {
            operations: std::array::from_fn(|code| self.operations[code] || other.operations[code]),
            signs: std::array::from_fn(|digit| self.signs[digit] || other.signs[digit]),
            characters: std::array::from_fn(|code| self.characters[code] || other.characters[code]),
            layout: self.layout || other.layout,
            weighting: self.weighting || other.weighting,
            teleprinter: self.teleprinter || other.teleprinter,
            has_run: self.has_run || other.has_run,
        }
    }

    /// One finding for each kind of conjecture that was used.
    pub fn findings(&self, profile: &Profile) -> Vec<Finding> {
        let single = |what: &str, is_used: bool, is_attested: bool| {
            (is_used && !is_attested).then(|| what.to_owned())
        };
        let entries = [
            single(
                "the teleprinter code",
                self.teleprinter,
                profile.teleprinter.is_attested,
            ),
            single(
                "the 2-out-of-5 weighting",
                self.weighting,
                profile.weighting.is_attested,
            ),
            conjectured("sign digits", &self.signs, &profile.signs),
            single(
                "the layout of a floating number",
                self.layout,
                profile.layout.is_attested,
            ),
            conjectured("alpha codes", &self.characters, &profile.characters),
            conjectured("operation codes", &self.operations, &profile.operations),
        ];
        let name = &profile.name;
        let entries = entries
            .into_iter()
            .flatten()
            .map(|what| format!("{what}, conjectured in the profile `{name}`"));
        let is_ours = |entry: &Entry<Operation>| {
            self.has_run && entry.is_attested && !entry.meaning.is_described()
        };
        let workings = listed(&self.operations, &profile.operations, is_ours).map(|codes| {
            format!("Lochwerk's conjecture of how the operations {codes} work in detail")
        });
        let finding =
            |what| Finding::conjecture(Position::Whole, format!("the result rests on {what}"));
        entries.chain(workings).map(finding).collect()
    }
}
