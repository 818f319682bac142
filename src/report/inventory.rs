//! The inventory of a converted collection as CSV, JSON, HTML and PREMIS. All stream from the journal.

use std::collections::HashMap;
use std::io::{self, Write};

use serde_json::{Value, json};

use super::folder::{Folder, PREMIS_FILE};
use super::page;
use super::premis::{Event, Object, Premis};
use super::safe::{cell, printable};
use crate::pipeline::Error;
use crate::pipeline::collection::{Condition, Conversion, Converted, FILES, Record, Written};

pub(crate) const INVENTORY: &str = "inventory.json";
pub(crate) const NAMES: [&str; 4] = [FILES, "inventory.csv", INVENTORY, "report.html"];
/// Stands in the template where the rows go.
const ROWS_PLACE: &str = "/*ROWS*/";

#[rustfmt::skip]
const COLUMNS: [&str; 19] = [
    "source", "member", "original_name", "format", "format_title", "evidence", "pronom", "codepage", "language", "details",
    "size", "sha256", "swhid", "status", "findings", "output_path", "readable_path", "picture_path", "duplicate_of",
];

#[derive(Default)]
pub(crate) struct Totals {
    pub sources: usize,
    pub members: usize,
    pub duplicates: usize,
    pub conditions: [usize; Condition::ALL.len()],
    /// The first of those that are damaged, unreadable or past a limit, each with its cause.
    pub troubles: Vec<String>,
}

struct Entry<'a> {
    source: &'a str,
    record: &'a Record,
    /// The container's row.
    parent: Option<usize>,
    /// The row and name of the first item with the same bytes.
    original: Option<&'a (usize, String)>,
}

fn full_name(source: &str, record: &Record) -> String {
    if record.parent.is_none() {
        source.to_owned()
    } else {
        format!("{source}/{}", record.member)
    }
}

fn path(file: &Option<Written>) -> &str {
    file.as_ref().map_or("", |file| &file.path)
}

impl Entry<'_> {
    /// In the order of the columns; `size` and `findings` are not strings in JSON.
    fn cells(&self) -> [std::borrow::Cow<'_, str>; 19] {
        let record = self.record;
        let (size, findings) = (
            if record.sha256.is_empty() {
                String::new()
            } else {
                record.size.to_string()
            },
            record.findings.join("; "),
        );
        let texts = [
            self.source,
            &record.member,
            &record.name,
            &record.format,
            &record.title,
            &record.evidence,
            &record.pronom,
            &record.codepage,
            &record.language,
            &record.details,
        ];
        let [a, b, c, d, e, f, g, h, i, j] = texts.map(Into::into);
        let later = [
            path(&record.payload),
            path(&record.readable),
            path(&record.picture),
            self.original.map_or("", |original| &original.1),
        ];
        let [k, l, m, n] = later.map(Into::into);
        let (sha256, swhid, status) = (
            record.sha256.as_str().into(),
            record.swhid.as_str().into(),
            record.condition.name().into(),
        );
        [
            a,
            b,
            c,
            d,
            e,
            f,
            g,
            h,
            i,
            j,
            size.into(),
            sha256,
            swhid,
            status,
            findings.into(),
            k,
            l,
            m,
            n,
        ]
    }

    fn write_csv(&self, out: &mut csv::Writer<&mut dyn Write>) -> io::Result<()> {
        Ok(out.write_record(self.cells().iter().map(|text| cell(text).into_owned()))?)
    }

    fn write_json(&self, out: &mut dyn Write) -> io::Result<()> {
        let mut line = Vec::with_capacity(1024);
        for (place, (column, text)) in COLUMNS.iter().zip(self.cells()).enumerate() {
            write!(line, "{}\"{column}\":", if place == 0 { '{' } else { ',' })?;
            match *column {
                "size" => serde_json::to_writer(&mut line, &text.parse::<u64>().ok())?,
                "findings" => serde_json::to_writer(&mut line, &self.record.findings)?,
                _ => serde_json::to_writer(&mut line, &text)?,
            }
        }
        line.push(b'}');
        out.write_all(&line)
    }

    /// The order is that of `collection.js`.
    fn write_for_page(&self, out: &mut dyn Write) -> io::Result<()> {
        let record = self.record;
        let name = if record.parent.is_some() {
            &record.name
        } else {
            self.source
        };
        let findings: Vec<_> = record
            .findings
            .iter()
            .map(|finding| printable(finding))
            .collect();
        let texts = [
            name,
            &record.format,
            &record.title,
            &record.evidence,
            &record.codepage,
            &record.language,
            &record.details,
        ]
        .map(printable);
        let preview: Vec<_> = record
            .preview
            .lines()
            .map(|line| printable(&line.replace('\t', " ")).into_owned())
            .collect();
        let files = [&record.payload, &record.readable, &record.picture].map(path);
        let digests = (
            &record.sha256,
            record.readable.as_ref().map_or("", |file| &file.sha256),
        );
        let numbers = (
            self.parent,
            self.original.map(|original| original.0),
            record.condition as u8,
            record.size,
        );
        // No `<` may stand inside a script element.
        out.write_all(
            serde_json::to_string(&(numbers, texts, findings, files, digests, preview.join("\n")))?
                .replace('<', "\\u003c")
                .as_bytes(),
        )
    }
}

fn each_entry(
    conversion: &Conversion,
    mut visit: impl FnMut(usize, &Entry) -> io::Result<()>,
) -> io::Result<()> {
    let (mut originals, mut first_row) = (HashMap::<Box<str>, (usize, String)>::new(), 0);
    for converted in conversion.results() {
        let Converted { source, records } = converted?;
        for (row, record) in (first_row..).zip(&records) {
            let original = originals.get(record.sha256.as_str());
            visit(
                row,
                &Entry {
                    source: &source,
                    record,
                    parent: record.parent.map(|parent| first_row + parent),
                    original,
                },
            )?;
            if original.is_none() && record.size > 0 {
                originals.insert(
                    record.sha256.as_str().into(),
                    (row, full_name(&source, record)),
                );
            }
        }
        first_row += records.len();
    }
    Ok(())
}

fn write_premis(conversion: &Conversion, premis: &mut Premis) -> io::Result<()> {
    // An item that could not be read has no file in the bag.
    let identifier = |source: &str, record: &Record| {
        record
            .payload
            .as_ref()
            .map_or_else(|| full_name(source, record), |file| file.path.clone())
    };
    each_entry(conversion, |_, &Entry { source, record, .. }| {
        let Record {
            size,
            sha256,
            title,
            pronom,
            ..
        } = record;
        premis.object(&Object {
            identifier: &identifier(source, record),
            size: *size,
            sha256,
            format: title,
            pronom,
        })?;
        for (file, format, pronom) in [
            (&record.readable, "UTF-8 text", "x-fmt/111"),
            (&record.picture, "PNG picture", ""),
        ] {
            file.iter().try_for_each(|file| {
                premis.object(&Object {
                    identifier: &file.path,
                    size: file.size,
                    sha256: &file.sha256,
                    format,
                    pronom,
                })
            })?;
        }
        Ok(())
    })?;
    for converted in conversion.results() {
        let Converted { source, records } = converted?;
        for record in &records {
            let own = identifier(&source, record);
            let outcome = match record.condition {
                Condition::Ok | Condition::Unknown => "success",
                Condition::Unsupported | Condition::Doubtful => "warning",
                Condition::Damaged | Condition::Unreadable => "failure",
            };
            let event = Event {
                kind: "ingestion",
                detail: &format!("read from {source}"),
                outcome,
                notes: &record.findings,
                sources: &[&own],
                result: None,
            };
            match record
                .parent
                .and_then(|parent| records.get(parent))
                .map(|container| identifier(&source, container))
            {
                Some(container) => {
                    let detail = format!("the member named {}", record.name);
                    premis.event(&Event {
                        kind: "unpacking",
                        detail: &detail,
                        sources: &[&container],
                        result: Some(&own),
                        ..event
                    })?
                }
                None => premis.event(&event)?,
            }
            let event = Event {
                notes: &[],
                ..event
            };
            let found = if record.format == "unknown" {
                "failure"
            } else {
                "success"
            };
            premis.event(&Event {
                kind: "format identification",
                detail: &format!("{}: {}", record.format, record.evidence),
                outcome: found,
                ..event
            })?;
            let decoded = format!(
                "decoded to UTF-8 from {}",
                if record.codepage.is_empty() {
                    &record.title
                } else {
                    &record.codepage
                }
            );
            for (file, kind, detail) in [
                (&record.readable, "normalization", decoded.as_str()),
                (&record.picture, "creation", "drawn as a picture"),
            ] {
                file.iter().try_for_each(|file| {
                    premis.event(&Event {
                        kind,
                        detail,
                        result: Some(&file.path),
                        ..event
                    })
                })?;
            }
        }
    }
    Ok(())
}

impl Totals {
    const MOST_TROUBLES: usize = 20;

    fn count(&mut self, entry: &Entry) {
        let record = entry.record;
        *(if record.parent.is_some() {
            &mut self.members
        } else {
            &mut self.sources
        }) += 1;
        self.conditions[record.condition as usize] += 1;
        self.duplicates += usize::from(entry.original.is_some());
        if let Some(finding) = &record.trouble
            && self.troubles.len() < Self::MOST_TROUBLES
        {
            self.troubles
                .push(format!("{}: {finding}", full_name(entry.source, record)));
        }
    }
}

pub(crate) fn write(conversion: &Conversion, mut folder: Folder) -> Result<Totals, Error> {
    let (mut totals, time) = (Totals::default(), folder.time);
    let separator = |row: usize| if row == 0 { "\n" } else { ",\n" };
    let mut rows = tempfile::tempfile_in(&conversion.work).map(io::BufWriter::new)?;
    let mut objects = tempfile::tempfile_in(&conversion.work).map(io::BufWriter::new)?;
    // One pass over the journal serves all three; the page needs the totals before its rows.
    folder.write(NAMES[1], |out| {
        let mut csv = csv::Writer::from_writer(out);
        csv.write_record(COLUMNS)?;
        each_entry(conversion, |row, entry| {
            totals.count(entry);
            entry.write_csv(&mut csv)?;
            objects
                .write_all(separator(row).as_bytes())
                .and_then(|()| entry.write_json(&mut objects))?;
            rows.write_all(separator(row).as_bytes())
                .and_then(|()| entry.write_for_page(&mut rows))
        })?;
        csv.flush()
    })?;
    let enclose =
        |before: &str, spool: io::BufWriter<std::fs::File>, after: &str, out: &mut dyn Write| {
            let mut file = spool.into_inner().map_err(io::IntoInnerError::into_error)?;
            io::Seek::rewind(&mut file)?;
            out.write_all(before.as_bytes())?;
            io::copy(&mut file, out)?;
            out.write_all(after.as_bytes())
        };
    folder.write(INVENTORY, |out| enclose("[", objects, "\n]\n", out))?;
    folder.write(NAMES[3], |out| {
        let conditions: Vec<Value> = Condition::ALL
            .iter()
            .map(|&condition| json!({ "name": condition.name(), "count": totals.conditions[condition as usize] }))
            .collect();
        let context = json!({
            "date": time.strftime("%Y-%m-%d").to_string(), "sources": totals.sources, "members": totals.members,
            "duplicates": totals.duplicates, "conditions": conditions,
        });
        let page = page::render("collection.html", context)?;
        let (before, after) = page.split_once(ROWS_PLACE).unwrap_or((&page, ""));
        enclose(before, rows, after, out)
    })?;
    if folder.is_bag && totals.sources > 0 {
        folder.write(PREMIS_FILE, |out| {
            let mut premis = Premis::begin(out, time)?;
            write_premis(conversion, &mut premis).and_then(|()| premis.end())
        })?;
    }
    let files = |converted: io::Result<Converted>| match converted {
        Ok(converted) => converted
            .records
            .iter()
            .flat_map(Record::files)
            .cloned()
            .map(Ok)
            .collect(),
        Err(error) => vec![Err(error)],
    };
    folder
        .seal(|| conversion.results().flat_map(files))
        .map(|()| totals)
}
