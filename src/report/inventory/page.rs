//! The collection report. Its totals are in the page, and its rows are data for `collection.js`.

use std::borrow::Cow;
use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::io::{self, Write};

use jiff::Timestamp;
use serde::Serialize;
use serde_json::json;

use super::{Entry, Totals};
use crate::pipeline::collection::{Condition, Written};
use crate::report::page;
use crate::report::safe::printable;

/// Of a chart. Rarer formats share the last, and a longer span of years is shown by decades.
const MAX_BARS: usize = 12;

/// One item, as the script reads it.
#[derive(Serialize)]
struct Row<'a> {
    /// The row of its container.
    parent: Option<usize>,
    /// The row of the first item with the same bytes.
    original: Option<usize>,
    status: &'static str,
    size: u64,
    name: Cow<'a, str>,
    format: Cow<'a, str>,
    title: Cow<'a, str>,
    evidence: Cow<'a, str>,
    codepage: Cow<'a, str>,
    language: &'a str,
    details: Cow<'a, str>,
    modified: &'a str,
    findings: Vec<Cow<'a, str>>,
    sha256: &'a str,
    payload: &'a str,
    readable: &'a str,
    readable_sha256: &'a str,
    picture: &'a str,
    preview: String,
}

fn path(file: &Option<Written>) -> &str {
    file.as_ref().map_or("", |file| &file.path)
}

/// Writes one row as JSON that may stand inside a script element.
pub(super) fn write_row(entry: &Entry, out: &mut dyn Write) -> io::Result<()> {
    let record = entry.record;
    let name = if record.parent.is_some() {
        &record.name
    } else {
        entry.source
    };
    let preview = record.preview.replace('\t', " ");
    let preview_lines: Vec<Cow<str>> = preview.lines().map(printable).collect();
    let row = Row {
        parent: entry.parent,
        original: entry.original.map(|original| original.row),
        status: record.condition.name(),
        size: record.size,
        name: printable(name),
        format: printable(&record.format),
        title: printable(&record.title),
        evidence: printable(&record.evidence),
        codepage: printable(&record.codepage),
        language: &record.language,
        details: printable(&record.details),
        modified: &record.modified,
        findings: record
            .findings
            .iter()
            .map(|finding| printable(finding))
            .collect(),
        sha256: &record.sha256,
        payload: path(&record.payload),
        readable: path(&record.readable),
        readable_sha256: record.readable.as_ref().map_or("", |file| &file.sha256),
        picture: path(&record.picture),
        preview: preview_lines.join("\n"),
    };
    // No `<` may stand inside a script element.
    out.write_all(
        serde_json::to_string(&row)?
            .replace('<', "\\u003c")
            .as_bytes(),
    )
}

/// A bar of a chart.
#[derive(Serialize)]
struct Bar {
    label: String,
    count: usize,
    /// Of the longest bar.
    percent: usize,
}

fn bars(counts: Vec<(String, usize)>) -> Vec<Bar> {
    let most = counts.iter().map(|&(_, count)| count).max().unwrap_or(1);
    let bar = |(label, count): (String, usize)| Bar {
        label: printable(&label).into_owned(),
        count,
        percent: 100 * count / most,
    };
    counts.into_iter().map(bar).collect()
}

fn formats_chart(totals: &Totals) -> Vec<Bar> {
    let mut counts = Vec::from_iter(totals.formats.clone());
    counts.sort_by_key(|&(_, count)| Reverse(count));
    if counts.len() > MAX_BARS {
        let rare = counts.split_off(MAX_BARS - 1);
        counts.push((
            format!("{} others", rare.len()),
            rare.iter().map(|(_, count)| count).sum(),
        ));
    }
    bars(counts)
}

fn dates_chart(totals: &Totals) -> Vec<Bar> {
    let grouped = |label: fn(&str) -> String| {
        let mut groups: BTreeMap<String, usize> = BTreeMap::new();
        for (day, count) in &totals.days {
            *groups.entry(label(day)).or_default() += count;
        }
        Vec::from_iter(groups)
    };
    let years = grouped(|day| day.chars().take(4).collect());
    if years.len() <= MAX_BARS {
        return bars(years);
    }
    bars(grouped(|day| {
        day.chars().take(3).collect::<String>() + "0s"
    }))
}

/// Such as `1.5 MB`, in powers of 1,000.
fn rounded_size(bytes: u64) -> String {
    for (unit, worth) in [("TB", 1e12), ("GB", 1e9), ("MB", 1e6), ("kB", 1e3)] {
        if bytes as f64 >= worth {
            return format!("{:.1} {unit}", bytes as f64 / worth);
        }
    }
    format!("{bytes} bytes")
}

/// The page, with a place for the rows.
pub(super) fn render(totals: &Totals, title: &str, time: Timestamp) -> io::Result<String> {
    let conditions = Condition::ALL
        .map(|condition| json!({ "name": condition.name(), "count": totals.with(condition) }));
    let context = json!({
        "title": printable(title),
        "date": time.strftime("%Y-%m-%d").to_string(),
        "sources": totals.sources,
        "members": totals.members,
        "bytes": totals.bytes,
        "size": rounded_size(totals.bytes),
        "duplicates": totals.duplicates,
        "pictures": totals.pictures,
        "conditions": conditions,
        "formats": formats_chart(totals),
        "dates": dates_chart(totals),
        "earliest": totals.days.keys().next(),
        "latest": totals.days.keys().next_back(),
    });
    page::render("collection.html", context)
}
