//! What the templates of the verification report are given.

use std::io;

use jiff::Timestamp;
use serde_json::{Value, json};

use super::{lines, side_by_side};
use crate::finding::Severity;
use crate::pipeline::Step;
use crate::report::page::render;
use crate::report::safe::printable;
use crate::verify::{CaseResult, Comparison, Origin, Verdict};

const SIMPLY_IDENTICAL: Verdict = Verdict::Identical {
    errata: 0,
    unreviewed: 0,
    doubtful: 0,
};

fn badge(verdict: Verdict) -> Value {
    let class = if verdict.is_unreviewed() || verdict.has_doubts() {
        "warn"
    } else if verdict.passes() {
        "good"
    } else {
        "bad"
    };
    json!({ "text": verdict.to_string(), "class": class })
}

fn steps<'a>(steps: impl IntoIterator<Item = &'a Step>) -> Vec<Step> {
    let shown = |step: &Step| Step {
        detail: printable(&step.detail).into_owned(),
        ..step.clone()
    };
    steps.into_iter().map(shown).collect()
}

/// What both the summary and the section say of a case.
fn heading(case: &CaseResult) -> Value {
    let title = if case.title.is_empty() {
        &case.name
    } else {
        &case.title
    };
    let listings = case.comparisons.iter().map(|comparison| {
        json!({
            "of": comparison.of.name(),
            "origin": comparison.origin,
            "verdict": badge(case.verdict_of(comparison)),
            "compared": comparison.coverage.compared,
            "total": comparison.coverage.total,
        })
    });
    json!({
        "title": printable(title),
        "platform": case.platform,
        "verdict": badge(case.verdict()),
        "listings": listings.collect::<Value>(),
    })
}

/// The section on one case. `number` counts from 1.
pub(super) fn section(
    case: &CaseResult,
    number: usize,
    shows_every_line: bool,
) -> io::Result<String> {
    let options = case
        .options
        .iter()
        .map(|(key, value)| printable(&format!("{key} = {value}")).into_owned());
    let details = case.comparisons.iter().map(|comparison| {
        let is_shown = shows_every_line || case.verdict_of(comparison) != SIMPLY_IDENTICAL;
        details(comparison, is_shown)
    });
    let context = json!({
        "number": number,
        "case": heading(case),
        "name": printable(&case.name),
        "citation": printable(&case.citation),
        "options": options.collect::<Value>(),
        "sha256": case.sha256,
        "conjectures": case.count(Severity::Conjecture),
        "warnings": case.count(Severity::Warning),
        "findings": lines(&case.findings),
        "chain": steps(&case.chain),
        "details": details.collect::<Value>(),
    });
    render("case.html", context)
}

fn details(comparison: &Comparison, shows_lines: bool) -> Value {
    let result = comparison.result.iter().map(|(step, _)| step);
    json!({
        "file": printable(&comparison.file),
        "spacing": comparison.spacing,
        "lines": comparison.lines,
        "has_scan": comparison.ink.is_some(),
        "findings": lines(&comparison.findings),
        "steps": steps(comparison.sources.iter().chain(result)),
        "rows": shows_lines.then(|| side_by_side::rows(comparison)),
    })
}

/// The page, with a place for the sections.
pub(super) fn summary(cases: &[CaseResult], time: Timestamp) -> io::Result<String> {
    let verdicts = || cases.iter().map(CaseResult::verdict);
    let context = json!({
        "date": time.strftime("%Y-%m-%d").to_string(),
        "passed": verdicts().filter(|verdict| verdict.passes()).count(),
        "unreviewed": verdicts().filter(|verdict| verdict.is_unreviewed()).count(),
        "origins": Origin::ALL.map(|origin| tally(cases, origin)),
        "cases": cases.iter().map(heading).collect::<Value>(),
    });
    render("cases.html", context)
}

/// How many listings of one origin there are, and how many of them match.
fn tally(cases: &[CaseResult], origin: Origin) -> Value {
    let mut total = 0;
    let mut passed = 0;
    for case in cases {
        for comparison in case
            .comparisons
            .iter()
            .filter(|comparison| comparison.origin == origin)
        {
            total += 1;
            passed += usize::from(case.verdict_of(comparison).passes());
        }
    }
    json!({ "name": origin, "total": total, "passed": passed })
}
