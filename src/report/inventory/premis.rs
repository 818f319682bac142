//! The history of a collection's files, as PREMIS.

use std::io::{self, Write};

use jiff::Timestamp;

use super::full_name;
use crate::pipeline::collection::{Condition, Conversion, Converted, FILES, Record, Written};
use crate::report::folder::PAYLOAD;
use crate::report::premis::{Event, EventType, Object, Premis};

/// What could not be read has no file. Its event is linked to the `inventory`, which names it.
pub(super) fn write(
    conversion: &Conversion,
    inventory: &Written,
    time: Timestamp,
    out: &mut dyn Write,
) -> io::Result<()> {
    let mut premis = Premis::begin(out, time)?;
    premis.object(&Object {
        file: inventory,
        format: "JSON",
        pronom: "",
    })?;
    for converted in conversion.results() {
        for record in &converted?.records {
            write_objects(record, &mut premis)?;
        }
    }

    premis.event(&Event {
        result: Some(&inventory.path),
        ..Event::new(EventType::Creation, "the inventory of the collection")
    })?;
    for converted in conversion.results() {
        let Converted { source, records } = converted?;
        for record in &records {
            let container = record.parent.and_then(|parent| records.get(parent));
            premis.event(&arrival(&source, record, container, inventory))?;
            if let Some(payload) = &record.payload {
                write_later_events(&source, record, &payload.path, &mut premis)?;
            }
        }
    }
    premis.end()
}

fn write_objects(record: &Record, premis: &mut Premis) -> io::Result<()> {
    if let Some(file) = &record.payload {
        premis.object(&Object {
            file,
            format: &record.title,
            pronom: &record.pronom,
        })?;
    }
    if let Some(file) = &record.readable {
        premis.object(&Object {
            file,
            format: "UTF-8 text",
            pronom: "x-fmt/111",
        })?;
    }
    if let Some(file) = &record.picture {
        premis.object(&Object {
            file,
            format: "PNG picture",
            pronom: "",
        })?;
    }
    Ok(())
}

fn identifier(record: &Record) -> Option<&str> {
    Some(&record.payload.as_ref()?.path)
}

/// How the item came into the bag, or failed to.
fn arrival<'a>(
    source: &str,
    record: &'a Record,
    container: Option<&'a Record>,
    inventory: &'a Written,
) -> Event<'a> {
    let mut event = match container {
        Some(container) => Event {
            sources: vec![identifier(container).unwrap_or(&inventory.path)],
            result: identifier(record),
            ..Event::new(
                EventType::Unpacking,
                format!("the member named {}", record.name),
            )
        },
        None => Event {
            sources: vec![identifier(record).unwrap_or(&inventory.path)],
            ..Event::new(EventType::Ingestion, format!("read from {source}"))
        },
    };
    if record.payload.is_none() {
        event.detail = format!("no file for {}", full_name(source, record));
    } else if !record.modified.is_empty() {
        event.detail += &format!(", last changed {}", record.modified);
    }
    event.notes = &record.findings;
    event.outcome = match record.condition {
        Condition::Ok | Condition::Unknown => "success",
        Condition::Unsupported | Condition::Doubtful => "warning",
        Condition::Damaged | Condition::Unreadable => "failure",
    };
    event
}

/// What was done with the file `own` once it was there.
fn write_later_events(
    source: &str,
    record: &Record,
    own: &str,
    premis: &mut Premis,
) -> io::Result<()> {
    let about_it = |kind, detail: String| Event {
        sources: vec![own],
        ..Event::new(kind, detail)
    };

    let original = full_name(source, record);
    if own != format!("{FILES}/{original}") {
        // Archivematica words its own such events in this way.
        let change = [format!(
            "Original name=\"{original}\"; new name=\"{PAYLOAD}/{own}\""
        )];
        let mut event = about_it(
            EventType::FilenameChange,
            format!("{original} got a path that is safe on every system"),
        );
        event.notes = &change;
        premis.event(&event)?;
    }

    let mut event = about_it(
        EventType::FormatIdentification,
        format!("{}: {}", record.format, record.evidence),
    );
    if record.format == "unknown" {
        event.outcome = "failure";
    }
    premis.event(&event)?;

    if let Some(text) = &record.readable {
        let code = if record.codepage.is_empty() {
            &record.title
        } else {
            &record.codepage
        };
        let mut event = about_it(
            EventType::Normalization,
            format!("decoded to UTF-8 from {code}"),
        );
        event.result = Some(&text.path);
        if record.condition == Condition::Damaged {
            event.outcome = "failure";
        }
        premis.event(&event)?;
    }
    if let Some(picture) = &record.picture {
        let mut event = about_it(EventType::Creation, "drawn as a picture".to_owned());
        event.result = Some(&picture.path);
        premis.event(&event)?;
    }
    Ok(())
}
