//! The verdicts as a table, for `results.csv`, `results.json` and `verify --json`.

use std::path::Path;

use serde_json::json;

use super::lines;
use crate::finding::Severity;
use crate::pipeline::shown_path;
use crate::report::table::{Row, Table};
use crate::verify::bag::Fixity;
use crate::verify::{CaseResult, Comparison};

/// These stand first, and even if there is no row.
const FIRST_COLUMNS: [&str; 9] = [
    "case",
    "title",
    "listing",
    "of",
    "origin",
    "verdict",
    "lines",
    "errata",
    "differing_lines",
];

/// A row for each listing, and one for a case that got to none.
pub(crate) fn table(cases: &[CaseResult], with_chain: bool) -> Table {
    let mut table = Table::new(&FIRST_COLUMNS);
    for case in cases {
        if case.comparisons.is_empty() {
            table.push(row(case, None, with_chain));
        }
        for comparison in &case.comparisons {
            table.push(row(case, Some(comparison), with_chain));
        }
    }
    table
}

/// New columns go at the end.
fn row(case: &CaseResult, comparison: Option<&Comparison>, with_chain: bool) -> Row {
    let verdict = comparison.map_or(case.verdict(), |comparison| case.verdict_of(comparison));
    let mut row: Row = vec![
        ("case", case.name.as_str().into()),
        ("title", case.title.as_str().into()),
        ("verdict", verdict.as_data().into()),
    ];
    let mut findings = lines(&case.findings);
    if let Some(comparison) = comparison {
        row.extend(listing_cells(comparison));
        findings.extend(lines(&comparison.findings));
    }
    row.push(("conjecture", (case.count(Severity::Conjecture) > 0).into()));
    row.push(("findings", findings.into()));
    if with_chain {
        row.push(("chain", json!(case.chain)));
    }
    if let Some(comparison) = comparison {
        let unreviewed = comparison
            .needed_errata()
            .filter(|erratum| erratum.is_unreviewed());
        row.push(("compared_lines", comparison.coverage.compared.into()));
        row.push(("result_lines", comparison.coverage.total.into()));
        row.push(("unreviewed_errata", unreviewed.count().into()));
    }
    let options = case
        .options
        .iter()
        .map(|(key, value)| format!("{key} = {value}"));
    row.push(("options", options.collect()));
    row.push(("case_sha256", case.sha256.as_str().into()));
    if let Some(ink) = comparison.and_then(|comparison| comparison.ink.as_ref()) {
        row.push(("doubtful_cells", ink.doubtful.into()));
        row.push(("differing_cells", ink.differing.into()));
    }
    row
}

fn listing_cells(comparison: &Comparison) -> Row {
    let listing_sha256 = comparison.sources.first().map(|step| step.sha256.as_str());
    let result_sha256 = comparison
        .result
        .as_ref()
        .map(|(step, _)| step.sha256.as_str());
    vec![
        ("listing", comparison.file.as_str().into()),
        ("of", comparison.of.name().into()),
        ("origin", comparison.origin.name().into()),
        ("lines", comparison.lines.into()),
        ("errata", comparison.needed_errata().count().into()),
        ("differing_lines", comparison.coverage.differing.into()),
        ("spacing", comparison.spacing.name().into()),
        ("listing_sha256", listing_sha256.into()),
        ("result_sha256", result_sha256.into()),
    ]
}

/// Adds the row of a bag, which has the key `bag` in place of `case`.
pub(crate) fn add_bag(table: &mut Table, folder: &Path, fixity: &Fixity) {
    table.push(vec![
        ("bag", shown_path(folder).into()),
        ("verdict", fixity.verdict().name().into()),
        ("bagit_version", fixity.version.as_deref().into()),
        ("files", fixity.files.into()),
        ("algorithms", fixity.algorithms.clone().into()),
        ("faults", lines(&fixity.faults).into()),
        ("warnings", lines(&fixity.warnings).into()),
    ]);
}
