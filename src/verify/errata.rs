//! Corrections to a transcription. The listing itself is never edited.

use std::collections::BTreeMap;

use super::Spacing;
use super::listing::is_gap;
use crate::codepage::sheet::{Row, Sheet};
use crate::finding::{Finding, Position};

/// How the reason begins that we propose for a line that is more than misread.
pub(super) const PROPOSED_DIFFERENCE: &str = "real difference, unless the scan shows otherwise";

/// One row of an errata file.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Erratum {
    /// In the listing, from 1.
    pub line: usize,
    pub transcribed: String,
    /// May hold several lines, where the transcription lost one.
    pub corrected: String,
    pub reason: String,
    /// False if the line matches without it.
    pub needed: bool,
}

impl Erratum {
    /// Whether it covers a real difference, and still has the reason that we proposed.
    pub fn is_unreviewed(&self) -> bool {
        self.reason.trim_start().starts_with(PROPOSED_DIFFERENCE)
    }

    fn of(row: &Row, listing: Option<&[&str]>, spacing: Spacing) -> Result<Self, String> {
        // Only our proposals have the column `kind`, and only they guard their cells.
        let is_guarded = !row.get("kind").is_empty();
        let cell = |column| {
            let text = row.get(column);
            let text = if is_guarded { unguarded(text) } else { text };
            text.to_owned()
        };
        let number = row.get("line").trim();
        let last = listing.map_or(usize::MAX, <[&str]>::len);
        let Some(line) = line_number(number).filter(|line| (1..=last).contains(line)) else {
            let length = listing
                .map(|_| format!(", which has {last}"))
                .unwrap_or_default();
            return Err(format!("`{number}` is not a line of the listing{length}"));
        };
        let erratum = Self {
            line,
            transcribed: cell("transcribed"),
            corrected: cell("corrected"),
            reason: cell("reason"),
            needed: true,
        };

        let text = listing.map_or(erratum.transcribed.as_str(), |listing| listing[line - 1]);
        if spacing.key(text) != spacing.key(&erratum.transcribed) {
            return Err(format!(
                "the erratum does not fit line {line} of the listing: that reads `{text}`, not `{}`",
                erratum.transcribed
            ));
        }
        if is_gap(text) {
            return Err(format!("line {line} is a gap and cannot be corrected"));
        }
        if erratum.reason.trim().is_empty() {
            return Err(format!("the erratum for line {line} gives no reason"));
        }
        Ok(erratum)
    }
}

/// A spreadsheet may have saved 7 as `7.0` or `7,0`.
fn line_number(cell: &str) -> Option<usize> {
    let whole = cell.strip_suffix(".0").or(cell.strip_suffix(",0"));
    whole.unwrap_or(cell).parse().ok()
}

fn could_be_formula(text: &str) -> bool {
    text.trim_start_matches('\'')
        .trim_start()
        .starts_with(['=', '+', '-', '@'])
}

/// Puts an apostrophe before what a spreadsheet would evaluate. Reading takes it off again.
pub(crate) fn guarded(text: &str) -> String {
    if could_be_formula(text) {
        format!("'{text}")
    } else {
        text.to_owned()
    }
}

fn unguarded(cell: &str) -> &str {
    cell.strip_prefix('\'')
        .filter(|rest| could_be_formula(rest))
        .unwrap_or(cell)
}

/// The errata in the order of their lines, or all that is wrong with them. A scan has no
/// `listing` before it is read, so its errata are held against it then.
pub(super) fn read(
    bytes: &[u8],
    listing: Option<&[&str]>,
    spacing: Spacing,
) -> Result<Vec<Erratum>, Vec<Finding>> {
    let sheet = Sheet::read(bytes, &["line", "transcribed", "corrected", "reason"])
        .map_err(|error| vec![Finding::error(Position::Whole, error.to_string())])?;
    let mut errata = BTreeMap::new();
    let mut faults = Vec::from_iter(sheet.findings.first_error().cloned());
    for row in sheet.rows() {
        let position = Position::Line {
            line: row.line as u32,
            column: 0,
        };
        match Erratum::of(&row, listing, spacing) {
            Err(cause) => faults.push(Finding::error(position, cause)),
            Ok(erratum) => {
                if let Some(first) = errata.insert(erratum.line, erratum) {
                    let message = format!("line {} has a second erratum", first.line);
                    faults.push(Finding::error(position, message));
                }
            }
        }
    }
    if !faults.is_empty() {
        return Err(faults);
    }
    Ok(errata.into_values().collect())
}
