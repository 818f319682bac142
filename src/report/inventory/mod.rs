//! The inventory of a converted collection as CSV, JSON, HTML and PREMIS. All stream from the
//! journal, so memory does not grow with the rows.

mod page;
mod premis;
mod totals;

use std::collections::HashMap;
use std::io::{self, Write};

use serde_json::Value;

pub(crate) use self::totals::Totals;
use super::folder::{Folder, PREMIS_FILE};
use super::safe::cell;
use super::spool::Spool;
use super::table::as_text;
use crate::pipeline::Error;
use crate::pipeline::collection::{Conversion, Converted, FILES, InventoryRow, Record, Written};

/// The file that shows a folder to be a complete conversion.
pub(crate) const INVENTORY: &str = "inventory.json";
/// The page for people.
pub(crate) const REPORT: &str = "report.html";
const INVENTORY_CSV: &str = "inventory.csv";
/// The files of the report.
pub(crate) const REPORT_FILES: [&str; 3] = [INVENTORY_CSV, INVENTORY, REPORT];
/// All that a conversion puts in its folder.
pub(crate) const NAMES: [&str; 4] = [FILES, INVENTORY_CSV, INVENTORY, REPORT];

/// A record, with its place among all rows.
struct Entry<'a> {
    row: usize,
    source: &'a str,
    record: &'a Record,
    /// The container's row.
    parent: Option<usize>,
    original: Option<&'a Original>,
}

/// The first item with certain bytes.
struct Original {
    row: usize,
    name: String,
}

/// The source's name, and the way down to the member.
fn full_name(source: &str, record: &Record) -> String {
    match record.parent {
        None => source.to_owned(),
        Some(_) => format!("{source}/{}", record.member),
    }
}

fn each_entry(
    conversion: &Conversion,
    mut visit: impl FnMut(&Entry) -> io::Result<()>,
) -> io::Result<()> {
    let mut originals: HashMap<String, Original> = HashMap::new();
    let mut first_row = 0;
    for converted in conversion.results() {
        let Converted { source, records } = converted?;
        for (row, record) in (first_row..).zip(&records) {
            let original = originals.get(&record.sha256);
            let parent = record.parent.map(|parent| first_row + parent);
            visit(&Entry {
                row,
                source: &source,
                record,
                parent,
                original,
            })?;
            if original.is_none() && record.size > 0 {
                let name = full_name(&source, record);
                originals.insert(record.sha256.clone(), Original { row, name });
            }
        }
        first_row += records.len();
    }
    Ok(())
}

/// Writes the report on a conversion whose sources are all done, and seals the folder.
pub(crate) fn write(
    conversion: &Conversion,
    title: &str,
    mut folder: Folder,
) -> Result<Totals, Error> {
    let mut totals = Totals::default();
    let mut json = Spool::new()?;
    let mut page_rows = Spool::new()?;
    // One pass over the journal serves all three files.
    folder.write(INVENTORY_CSV, |out| {
        let mut csv = csv::Writer::from_writer(out);
        csv.write_record(InventoryRow::COLUMNS)?;
        each_entry(conversion, |entry| {
            totals.count(entry);
            let duplicate_of = entry.original.map_or("", |original| &original.name);
            let row = InventoryRow::of(entry.source, entry.record, duplicate_of);
            write_csv(&row, &mut csv)?;

            let separator: &[u8] = if entry.row == 0 { b"\n" } else { b",\n" };
            json.write_all(separator)?;
            serde_json::to_writer(&mut json, &row)?;
            page_rows.write_all(separator)?;
            page::write_row(entry, &mut page_rows)
        })?;
        csv.flush()
    })?;
    let inventory = folder.write(INVENTORY, |out| json.write_inside("[/*SPOOLED*/\n]\n", out))?;
    let time = folder.time;
    folder.write(REPORT, |out| {
        page_rows.write_inside(&page::render(&totals, title, time)?, out)
    })?;
    if folder.is_bag() {
        folder.write(PREMIS_FILE, |out| {
            premis::write(conversion, &inventory, time, out)
        })?;
    }
    folder.seal(|| conversion.results().flat_map(files_of))?;
    Ok(totals)
}

/// The cells are those of the JSON, so that the two cannot disagree.
fn write_csv(row: &InventoryRow, csv: &mut csv::Writer<&mut dyn Write>) -> io::Result<()> {
    let cells: Value = serde_json::to_value(row)?;
    let text = |column: &str| cell(&as_text(&cells[column])).into_owned();
    Ok(csv.write_record(InventoryRow::COLUMNS.map(text))?)
}

fn files_of(converted: io::Result<Converted>) -> Vec<io::Result<Written>> {
    match converted {
        Ok(converted) => converted
            .records
            .iter()
            .flat_map(Record::files)
            .cloned()
            .map(Ok)
            .collect(),
        Err(error) => vec![Err(error)],
    }
}
