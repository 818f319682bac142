//! Verdicts on the terminal.

use std::io::{self, Write};
use std::path::Path;

use crate::cli::messages;
use crate::finding::Severity;
use crate::pipeline::Error;
use crate::report::counted;
use crate::report::safe::printable;

use crate::verify::bag::{BagVerdict, Fixity};
use crate::verify::suggest::{Kind, Proposal};
use crate::verify::{CASE_FILE, CaseResult, Comparison, Side};

const MAX_DIFFERENCES_SHOWN: usize = 5;
const MAX_REMARKS_SHOWN: usize = 10;
const MAX_LINE_SHOWN: usize = 300;

/// One line for a case that matches. For any other, its listings and their differences follow.
pub(super) fn verdict(case: &CaseResult) -> Result<(), Error> {
    let mut out = io::stdout().lock();
    write!(
        out,
        "{}: {}{}",
        printable(&case.name),
        case.verdict(),
        caveats(case)
    )?;
    if case.verdict().passes() {
        let extents: Vec<String> = case.comparisons.iter().map(extent).collect();
        return Ok(writeln!(out, " ({})", extents.join("; "))?);
    }
    writeln!(out)?;
    for comparison in &case.comparisons {
        let file = printable(&comparison.file);
        writeln!(
            out,
            "  {file} ({}): {}",
            extent(comparison),
            case.verdict_of(comparison)
        )?;
        differences(comparison, &mut out)?;
    }
    Ok(())
}

/// What was compared, such as `3 of 40 lines of output, archival`.
fn extent(comparison: &Comparison) -> String {
    let coverage = comparison.coverage;
    format!(
        "{} of {} of {}, {}",
        coverage.compared,
        counted(coverage.total, "line"),
        comparison.of.name(),
        comparison.origin.name()
    )
}

/// What a match rests on, such as `, with 1 warning and 2 conjectures`.
fn caveats(case: &CaseResult) -> String {
    let counts: Vec<String> = [Severity::Warning, Severity::Conjecture]
        .into_iter()
        .filter(|&severity| case.count(severity) > 0)
        .map(|severity| counted(case.count(severity), &severity.to_string()))
        .collect();
    if counts.is_empty() {
        return String::new();
    }
    format!(", with {}", counts.join(" and "))
}

/// The warnings and errors of a case on standard error, or with `verbose` all its findings.
pub(super) fn findings(case: &CaseResult, verbose: bool) {
    let mut shown = Vec::new();
    for finding in case.all_findings() {
        if verbose || finding.severity >= Severity::Warning {
            let file = finding.file.as_deref().unwrap_or(CASE_FILE);
            shown.push(finding.clone().in_file(format!("{}/{file}", case.name)));
        }
    }
    messages::findings(&case.name, &shown);
}

/// The last line, if there are several cases.
pub(super) fn total(cases: &[CaseResult]) -> Result<(), Error> {
    if cases.len() < 2 {
        return Ok(());
    }
    let passed = cases.iter().filter(|case| case.verdict().passes()).count();
    let mut line = format!("{passed} of {} cases match", cases.len());
    let unreviewed = cases
        .iter()
        .filter(|case| case.verdict().is_unreviewed())
        .count();
    if unreviewed > 0 {
        line += &format!(", {unreviewed} only by unreviewed errata");
    }
    Ok(writeln!(io::stdout(), "{line}")?)
}

fn differences(comparison: &Comparison, out: &mut dyn Write) -> io::Result<()> {
    for pair in comparison.differences().take(MAX_DIFFERENCES_SHOWN) {
        side("listing", pair.listing.as_ref(), out)?;
        side(comparison.of.name(), pair.output.as_ref(), out)?;
    }
    let more = comparison.differences().skip(MAX_DIFFERENCES_SHOWN).count();
    if more > 0 {
        writeln!(
            out,
            "    and {more} more; -o DIR writes a report with all of them"
        )?;
    }
    Ok(())
}

/// One of the two lines of a difference.
fn side(what: &str, side: Option<&Side>, out: &mut dyn Write) -> io::Result<()> {
    let Some(side) = side else {
        return writeln!(out, "    {:24} (no such line)", format!("{what}:"));
    };
    let label = format!("{what} line {}:", side.number);
    let text: String = side.text.chars().take(MAX_LINE_SHOWN).collect();
    writeln!(out, "    {label:24} {}", printable(&text))
}

/// The verdict on a bag, and its faults.
pub(super) fn fixity(folder: &Path, fixity: &Fixity) -> Result<(), Error> {
    let extent = match fixity.verdict() {
        BagVerdict::Intact => counted(fixity.files, "file"),
        BagVerdict::Unchecked => counted(fixity.faults.len(), "obstacle"),
        BagVerdict::Damaged => counted(fixity.faults.len(), "fault"),
    };
    let verdict = format!("the bag is {} ({extent})", fixity.verdict().name());
    let mut out = io::stdout();
    writeln!(out, "{}: {verdict}", printable(&folder.to_string_lossy()))?;
    for fault in &fixity.faults {
        writeln!(out, "  {}", printable(&fault.cause()))?;
    }
    for warning in &fixity.warnings {
        let file = warning.file.as_deref().unwrap_or_default();
        messages::findings(
            "",
            &[warning.clone().in_file(folder.join(file).to_string_lossy())],
        );
    }
    Ok(())
}

/// What the proposed errata in the file `path` hold.
pub(super) fn proposal(proposal: &Proposal, path: &Path) {
    let count = |wanted: Kind| {
        let kinds = proposal.errata.iter().map(|proposed| proposed.kind);
        kinds.filter(|&kind| kind == wanted).count()
    };
    messages::say(&format!(
        "proposed in {}: {} likely misreadings, {} unclear, {} real differences; none is applied",
        path.display(),
        count(Kind::Misreading),
        count(Kind::Unclear),
        count(Kind::Difference),
    ));
    for remark in proposal.remarks.iter().take(MAX_REMARKS_SHOWN) {
        messages::say(&format!("  note: {}", printable(remark)));
    }
}
