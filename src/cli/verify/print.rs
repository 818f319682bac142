//! Verdicts on the terminal.

use std::io::{self, Write};
use std::path::Path;

use crate::cli::arguments::Listing;
use crate::cli::messages;
use crate::finding::{Finding, Severity};
use crate::pipeline::Error;
use crate::report::cases::{table, verdict_of};
use crate::report::safe::printable;
use crate::report::table::Style;
use crate::verify::bag::Fixity;
use crate::verify::suggest::{Kind, Proposal};
use crate::verify::{CASE_FILE, CaseResult, Comparison, Side};

const MAX_DIFFERENCES_SHOWN: usize = 5;
const MAX_REMARKS_SHOWN: usize = 10;
const MAX_LINE_SHOWN: usize = 300;

/// The verdicts go to standard output, and the findings to standard error.
pub(super) fn cases(results: &[CaseResult], listing: &Listing) -> Result<(), Error> {
    let style = listing.style();
    let mut out = io::stdout();
    for case in results {
        if style == Style::Aligned {
            verdicts(case, &mut out)?;
        }
        messages::findings(&case.name, &findings_of(case));
    }
    if style != Style::Aligned {
        return listing.print(&table(results, style == Style::Json));
    }
    if results.len() > 1 {
        let passed = results.iter().filter(|case| case.verdict().passes());
        writeln!(out, "{} of {} cases match", passed.count(), results.len())?;
    }
    Ok(())
}

/// All findings of a case, each with its file's path from the command line.
fn findings_of(case: &CaseResult) -> Vec<Finding> {
    let mut findings = Vec::new();
    for finding in case.all_findings() {
        let file = finding.file.as_deref().unwrap_or(CASE_FILE);
        findings.push(finding.clone().in_file(format!("{}/{file}", case.name)));
    }
    findings
}

fn verdicts(case: &CaseResult, out: &mut dyn Write) -> io::Result<()> {
    writeln!(
        out,
        "{}: {}{}",
        printable(&case.name),
        case.verdict(),
        caveats(case)
    )?;
    for comparison in &case.comparisons {
        writeln!(
            out,
            "  {} ({} lines, {}, {}): {}",
            comparison.of.name(),
            comparison.lines,
            comparison.origin.name(),
            printable(&comparison.file),
            verdict_of(case, comparison)
        )?;
        differences(comparison, out)?;
    }
    Ok(())
}

/// What a match rests on, such as `, with 1 warning and 2 conjectures`.
fn caveats(case: &CaseResult) -> String {
    let mut counts = Vec::new();
    for severity in [Severity::Warning, Severity::Conjecture] {
        match case.count(severity) {
            0 => {}
            1 => counts.push(format!("1 {severity}")),
            count => counts.push(format!("{count} {severity}s")),
        }
    }
    if counts.is_empty() {
        return String::new();
    }
    format!(", with {}", counts.join(" and "))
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
    let verdict = match fixity.faults.len() {
        0 => format!("the bag is intact ({} files)", fixity.files),
        count => format!("the bag is damaged ({count} faults)"),
    };
    let mut out = io::stdout();
    writeln!(out, "{}: {verdict}", printable(&folder.to_string_lossy()))?;
    for fault in &fixity.faults {
        writeln!(out, "  {}", printable(&fault.cause()))?;
    }
    Ok(())
}

/// What the proposed errata in the file `path` hold.
pub(super) fn proposal(proposal: &Proposal, path: &Path) {
    let count = |wanted: Kind| {
        let kinds = proposal.errata.iter().map(|(kind, _)| *kind);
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
