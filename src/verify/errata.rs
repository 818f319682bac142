//! Corrections to a transcription. The listing itself is never edited.

use std::collections::BTreeMap;

use super::Spacing;
use crate::codepage::sheet::Sheet;
use crate::finding::{Finding, Position};

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Erratum {
    pub line: usize,
    pub transcribed: String,
    /// May hold several lines, where the transcription lost one.
    pub corrected: String,
    pub reason: String,
    pub needed: bool,
}

/// Undoes what `report::safe::cell` puts before a would-be formula.
fn unguarded(cell: &str) -> &str {
    cell.strip_prefix('\'')
        .filter(|rest| {
            rest.trim_start_matches('\'')
                .trim_start()
                .starts_with(['=', '+', '-', '@'])
        })
        .unwrap_or(cell)
}

/// The errata in the order of their lines, or all that is wrong with them.
pub(super) fn read(
    bytes: &[u8],
    listing: &[&str],
    spacing: Spacing,
) -> Result<Vec<Erratum>, Vec<Finding>> {
    let sheet = Sheet::read(bytes, &["line", "transcribed", "corrected", "reason"]);
    let sheet = sheet.map_err(|error| vec![Finding::error(Position::Whole, error.to_string())])?;
    let mut errata = BTreeMap::new();
    let mut faults: Vec<Finding> = sheet.findings.first_error().cloned().into_iter().collect();
    for row in sheet.rows() {
        // Only the files of `--suggest-errata` have the column `kind`, and only they guard their cells.
        let cell = |column| {
            if row.get("kind").is_empty() {
                row.get(column)
            } else {
                unguarded(row.get(column))
            }
            .to_owned()
        };
        let number = row.get("line").trim();
        let line = number
            .strip_suffix(".0")
            .or(number.strip_suffix(",0"))
            .unwrap_or(number)
            .parse()
            .unwrap_or(0usize);
        let erratum = Erratum {
            line,
            transcribed: cell("transcribed"),
            corrected: cell("corrected"),
            reason: cell("reason"),
            needed: true,
        };
        let fault = match listing.get(line.wrapping_sub(1)) {
            None => format!(
                "`{number}` is not a line of the listing, which has {}",
                listing.len()
            ),
            Some(text) if spacing.key(text) != spacing.key(&erratum.transcribed) => {
                format!(
                    "the erratum does not fit line {line} of the listing: that reads `{text}`, not `{}`",
                    erratum.transcribed
                )
            }
            Some(text) if super::listing::is_gap(text) => {
                format!("line {line} is a gap and cannot be corrected")
            }
            Some(_) if erratum.reason.trim().is_empty() => {
                format!("the erratum for line {line} gives no reason")
            }
            Some(_) if errata.insert(line, erratum).is_some() => {
                format!("line {line} has a second erratum")
            }
            Some(_) => continue,
        };
        faults.push(Finding::error(
            Position::Line {
                line: row.line as u32,
                column: 0,
            },
            fault,
        ));
    }
    if faults.is_empty() {
        Ok(errata.into_values().collect())
    } else {
        Err(faults)
    }
}
