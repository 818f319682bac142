//! The report on verified cases: `report.html`, `results.csv`, `results.json`, and in a bag the evidence too.

use std::io::{self, Write};

use serde_json::{Value, json};

use super::folder::{Folder, PREMIS_FILE};
use super::premis::{Event, Object, Premis};
use super::safe::printable;
use super::table::{Row, Style, Table};
use super::{page, side_by_side};
use crate::finding::{Finding, Severity};
use crate::pipeline::collection::HostNames;
use crate::pipeline::{Action, Error, Step};
use crate::verify::suggest::Proposal;
use crate::verify::{CaseResult, Comparison, Origin, Verdict};

pub(crate) const RESULTS: &str = "results.json";
pub(crate) const NAMES: [&str; 3] = ["report.html", "results.csv", RESULTS];

fn lines<'a>(findings: impl IntoIterator<Item = &'a Finding>) -> Vec<String> {
    findings
        .into_iter()
        .map(|finding| printable(&finding.to_string()).into_owned())
        .collect()
}

fn rests_on_conjecture(case: &CaseResult) -> bool {
    case.count(Severity::Conjecture) > 0
}

/// A listing cannot pass if its case failed.
pub(crate) fn verdict_of(case: &CaseResult, comparison: &Comparison) -> Verdict {
    if case.failed {
        Verdict::Failed
    } else {
        comparison.verdict
    }
}

/// A row for each listing, and one for a case that got to none.
pub(crate) fn table(cases: &[CaseResult], with_chain: bool) -> Table {
    let mut table = Table::new(&[
        "case",
        "title",
        "listing",
        "of",
        "origin",
        "verdict",
        "lines",
        "errata",
        "differing_lines",
    ]);
    for case in cases {
        let comparisons = case
            .comparisons
            .iter()
            .map(Some)
            .chain(case.comparisons.is_empty().then_some(None));
        for comparison in comparisons {
            let mut row: Row = vec![
                ("case", case.name.as_str().into()),
                ("title", case.title.as_str().into()),
            ];
            row.push((
                "verdict",
                comparison
                    .map_or(Verdict::Failed, |comparison| verdict_of(case, comparison))
                    .to_string()
                    .into(),
            ));
            if let Some(comparison) = comparison {
                row.extend([
                    ("listing", comparison.file.as_str().into()),
                    ("of", comparison.of.name().into()),
                    ("origin", comparison.origin.name().into()),
                    ("lines", comparison.lines.into()),
                    (
                        "errata",
                        comparison
                            .errata
                            .iter()
                            .filter(|erratum| erratum.needed)
                            .count()
                            .into(),
                    ),
                    ("differing_lines", comparison.differences().count().into()),
                    ("spacing", comparison.spacing.name().into()),
                    (
                        "listing_sha256",
                        comparison
                            .sources
                            .first()
                            .map(|step| step.sha256.as_str())
                            .into(),
                    ),
                    (
                        "result_sha256",
                        comparison
                            .result
                            .as_ref()
                            .map(|(step, _)| step.sha256.as_str())
                            .into(),
                    ),
                ]);
            }
            let findings = case.findings.iter().chain(
                comparison
                    .into_iter()
                    .flat_map(|comparison| &comparison.findings),
            );
            row.extend([
                ("conjecture", rests_on_conjecture(case).into()),
                ("findings", lines(findings).into()),
            ]);
            row.extend(with_chain.then(|| ("chain", json!(case.chain))));
            table.push(row);
        }
    }
    table
}

fn verdict_context(verdict: Verdict) -> Value {
    json!({ "text": verdict.to_string(), "class": if verdict.passes() { "good" } else { "bad" } })
}

fn steps_context<'a>(steps: impl Iterator<Item = &'a Step>) -> Value {
    json!(
        steps
            .map(|step| Step {
                detail: printable(&step.detail).into_owned(),
                ..step.clone()
            })
            .collect::<Vec<_>>()
    )
}

fn html(cases: &[CaseResult], date: String) -> io::Result<String> {
    let listing = |case: &CaseResult, comparison: &Comparison| {
        json!({
            "file": printable(&comparison.file), "of": comparison.of.name(), "origin": comparison.origin, "spacing": comparison.spacing,
            "verdict": verdict_context(verdict_of(case, comparison)), "lines": comparison.lines, "findings": lines(&comparison.findings),
            "steps": steps_context(comparison.sources.iter().chain(comparison.result.iter().map(|(step, _)| step))),
            "rows": side_by_side::rows(comparison),
        })
    };
    let case = |case: &CaseResult| {
        json!({
                   "name": printable(&case.name), "title": printable(if case.title.is_empty() { &case.name } else { &case.title }),
                   "citation": printable(&case.citation), "platform": case.platform, "verdict": verdict_context(case.verdict()),
                   "conjecture": rests_on_conjecture(case), "warnings": case.count(Severity::Warning),
        "findings": lines(&case.findings), "chain": steps_context(case.chain.iter()),
                   "listings": case.comparisons.iter().map(|comparison| listing(case, comparison)).collect::<Vec<_>>(),
               })
    };
    let tally = |origin: Origin| {
        let all = cases.iter().flat_map(|case| {
            case.comparisons
                .iter()
                .map(move |comparison| (case, comparison))
        });
        let passes: Vec<bool> = all
            .filter(|(_, comparison)| comparison.origin == origin)
            .map(|(case, comparison)| verdict_of(case, comparison).passes())
            .collect();
        json!({ "name": origin, "total": passes.len(), "passed": passes.iter().filter(|&&passes| passes).count() })
    };
    let passed = cases.iter().filter(|case| case.verdict().passes()).count();
    page::render(
        "cases.html",
        json!({ "date": date, "passed": passed, "origins": Origin::ALL.map(tally), "cases": cases.iter().map(case).collect::<Vec<_>>() }),
    )
}

/// The files of one case as they lie in the bag.
struct Evidence {
    /// Identifier, size and SHA-256.
    objects: Vec<(String, u64, String)>,
}

impl Evidence {
    /// A step whose result is not in the bag is known by its digest alone.
    fn gather(
        case: &CaseResult,
        folder: &mut Folder,
        names: &mut HostNames,
    ) -> Result<Self, Error> {
        let home = names.file(
            "cases/",
            case.name
                .rsplit('/')
                .find(|part| !part.is_empty())
                .unwrap_or_default(),
        ) + "/";
        let (mut objects, mut seen) = (Vec::new(), std::collections::HashSet::new());
        for (name, path) in case
            .files
            .iter()
            .filter(|(name, path)| path.is_file() && seen.insert(name))
        {
            // The case's own names are kept where they are harmless, so that it can be verified again from the bag.
            let mut file = std::fs::File::open(path).map_err(Error::io(path))?;
            objects.push(folder.write(&names.path(&home, name), |out| {
                io::copy(&mut file, out).map(drop)
            })?);
        }
        for (comparison, (_, bytes)) in case
            .comparisons
            .iter()
            .filter_map(|comparison| Some((comparison, comparison.result.as_ref()?)))
        {
            objects.push(folder.write(
                &names.path(&home, &format!("emulated/{}", comparison.of.name())),
                |out| out.write_all(bytes),
            )?);
        }
        let mut objects: Vec<_> = objects
            .into_iter()
            .map(|file| (file.path, file.size, file.sha256))
            .collect();
        for (number, step) in (1..).zip(&case.chain) {
            if !step.sha256.is_empty() && objects.iter().all(|object| object.2 != step.sha256) {
                objects.push((
                    format!("{home}#step-{number}"),
                    step.size,
                    step.sha256.clone(),
                ));
            }
        }
        Ok(Self { objects })
    }

    fn identifier(&self, step: &Step) -> &str {
        self.objects
            .iter()
            .find(|object| object.2 == step.sha256)
            .or(self.objects.first())
            .map_or("", |object| &object.0)
    }

    fn events(&self, case: &CaseResult, premis: &mut Premis) -> io::Result<()> {
        let (mut sources, notes) = (Vec::new(), lines(&case.findings));
        let outcome = if case.failed { "failure" } else { "success" };
        let mut has_source = false;
        for step in &case.chain {
            let (own, detail) = (
                self.identifier(step),
                format!("{}: {}", step.action, step.detail),
            );
            let kind = match step.action {
                Action::Read => "message digest calculation",
                Action::Extract => "unpacking",
                Action::Decode => "normalization",
                Action::Compile => "compiling",
                Action::Run => "execution",
            };
            let mut event = Event {
                kind,
                detail: &detail,
                outcome: "success",
                notes: &[],
                sources: &sources,
                result: Some(own),
            };
            let itself = [own];
            if step.action == Action::Read {
                event.sources = &itself;
                event.result = None;
            }
            if step.failed {
                event.outcome = "failure";
            }
            if step.failed || step.action == Action::Run {
                event.notes = &notes;
            }
            if step.sha256.is_empty() {
                event.result = None;
            }
            // The text of the input comes from the file that was read just before, and joins the program.
            let is_side_text = step.action == Action::Decode && has_source;
            if is_side_text {
                event.sources = &sources[sources.len().saturating_sub(1)..];
            }
            premis.event(&event)?;

            if is_side_text {
                sources.pop();
            } else if step.action != Action::Read {
                sources.clear();
            }
            has_source |= step.action == Action::Decode;
            sources.push(own);
        }
        for comparison in &case.comparisons {
            let steps = comparison
                .sources
                .iter()
                .chain(comparison.result.iter().map(|(step, _)| step));
            let sources: Vec<_> = steps.map(|step| self.identifier(step)).collect();
            let detail = format!(
                "the {} compared with {}, a listing of {} origin",
                comparison.of.name(),
                comparison.file,
                comparison.origin.name()
            );
            let outcome = verdict_of(case, comparison).to_string();
            premis.event(&Event {
                kind: "validation",
                detail: &detail,
                outcome: &outcome,
                notes: &lines(&comparison.findings),
                sources: &sources,
                result: None,
            })?;
        }
        if let (true, Some(first)) = (case.comparisons.is_empty(), self.objects.first()) {
            premis.event(&Event {
                kind: "validation",
                detail: "the case could not be run",
                outcome,
                notes: &notes,
                sources: &[&first.0],
                result: None,
            })?;
        }
        Ok(())
    }
}

pub(crate) fn write(cases: &[CaseResult], folder: &mut Folder) -> Result<(), Error> {
    let time = folder.time;
    folder.write(NAMES[0], |out| {
        out.write_all(html(cases, time.strftime("%Y-%m-%d").to_string())?.as_bytes())
    })?;
    folder.write(NAMES[1], |out| table(cases, false).write(Style::Csv, out))?;
    let results = folder.write(RESULTS, |out| table(cases, true).write(Style::Json, out))?;
    if folder.is_bag {
        let mut names = HostNames::default();
        let evidence = cases
            .iter()
            .map(|case| Evidence::gather(case, folder, &mut names))
            .collect::<Result<Vec<_>, _>>()?;
        folder.write(PREMIS_FILE, |out| {
            let mut premis = Premis::begin(out, time)?;
            premis.object(&Object {
                identifier: RESULTS,
                size: results.size,
                sha256: &results.sha256,
                format: "JSON",
                pronom: "",
            })?;
            for (identifier, size, sha256) in evidence.iter().flat_map(|evidence| &evidence.objects)
            {
                premis.object(&Object {
                    identifier,
                    size: *size,
                    sha256,
                    format: "",
                    pronom: "",
                })?;
            }
            evidence
                .iter()
                .zip(cases)
                .try_for_each(|(evidence, case)| evidence.events(case, &mut premis))?;
            premis.end()
        })?;
    }
    Ok(())
}

/// An errata file with one more column, `kind`. The reader undoes the guard against formulas.
pub(crate) fn write_proposal(proposal: &Proposal, out: &mut dyn Write) -> io::Result<()> {
    let guarded = |text: &str| {
        let is_formula = text
            .trim_start_matches('\'')
            .trim_start()
            .starts_with(['=', '+', '-', '@']);
        format!("{}{text}", if is_formula { "'" } else { "" })
    };
    let mut writer = csv::Writer::from_writer(out);
    writer.write_record(["line", "transcribed", "corrected", "reason", "kind"])?;
    for (kind, erratum) in &proposal.errata {
        let texts =
            [&erratum.transcribed, &erratum.corrected, &erratum.reason].map(|text| guarded(text));
        writer.write_record(
            [
                &[erratum.line.to_string()][..],
                &texts,
                &[kind.name().to_owned()],
            ]
            .concat(),
        )?;
    }
    writer.flush()
}
