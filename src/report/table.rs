//! One table, written for a terminal, as CSV or as JSON.

use std::borrow::Cow;
use std::io::{self, Write};

use serde::ser::{Serialize, SerializeMap, Serializer};
use serde_json::Value;

use super::safe;

/// On a terminal, a longer cell does not widen its column.
const MAX_WIDTH: usize = 200;

/// How a table is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Style {
    Aligned,
    Csv,
    Json,
}

/// Cells by column name. Rows need not have the same columns.
pub(crate) type Row = Vec<(&'static str, Value)>;

/// Rows, and their columns in the order in which they first came.
#[derive(Default)]
pub(crate) struct Table {
    columns: Vec<&'static str>,
    rows: Vec<Row>,
}

/// A row as a JSON object that keeps the order of its cells.
struct Object<'a>(&'a Row);

impl Serialize for Object<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(Some(self.0.len()))?;
        for (name, value) in self.0 {
            map.serialize_entry(name, value)?;
        }
        map.end()
    }
}

/// A cell outside JSON. The entries of a list are joined by semicolons.
pub(super) fn as_text(value: &Value) -> String {
    match value {
        Value::Null => String::new(),
        Value::String(text) => text.clone(),
        Value::Array(values) => values.iter().map(as_text).collect::<Vec<_>>().join("; "),
        other => other.to_string(),
    }
}

impl Table {
    /// These columns come first and stand even if there is no row.
    pub fn new(columns: &[&'static str]) -> Self {
        Self {
            columns: columns.to_vec(),
            rows: Vec::new(),
        }
    }

    /// Of two cells with one name, the first counts.
    pub fn push(&mut self, cells: Row) {
        let mut row = Row::new();
        for (name, value) in cells {
            if !self.columns.contains(&name) {
                self.columns.push(name);
            }
            if row.iter().all(|(known, _)| *known != name) {
                row.push((name, value));
            }
        }
        self.rows.push(row);
    }

    /// Writes the header and the rows.
    pub fn write(&self, style: Style, out: &mut dyn Write) -> io::Result<()> {
        match style {
            Style::Json => self.write_json(out),
            Style::Csv => self.write_csv(out),
            Style::Aligned => self.write_aligned(out),
        }
    }

    /// The header and then each row, with a text for every column as `shown` makes it.
    fn lines(&self, shown: fn(&str) -> Cow<str>) -> impl Iterator<Item = Vec<String>> {
        let header = self.columns.iter().map(|&name| name.to_owned()).collect();
        let line = move |row: &Row| {
            let cell = |column: &&str| match row.iter().find(|(name, _)| name == column) {
                Some((_, value)) => shown(&as_text(value)).into_owned(),
                None => String::new(),
            };
            self.columns.iter().map(cell).collect()
        };
        std::iter::once(header).chain(self.rows.iter().map(line))
    }

    fn write_json(&self, out: &mut dyn Write) -> io::Result<()> {
        let objects: Vec<Object> = self.rows.iter().map(Object).collect();
        serde_json::to_writer_pretty(&mut *out, &objects)?;
        writeln!(out)
    }

    fn write_csv(&self, out: &mut dyn Write) -> io::Result<()> {
        // Through memory, because the crate hides the kind of an error such as a closed pipe.
        let mut writer = csv::Writer::from_writer(Vec::new());
        for line in self.lines(safe::cell) {
            writer.write_record(line)?;
        }
        let bytes = writer
            .into_inner()
            .map_err(csv::IntoInnerError::into_error)?;
        out.write_all(&bytes)
    }

    fn write_aligned(&self, out: &mut dyn Write) -> io::Result<()> {
        let lines: Vec<Vec<String>> = self.lines(safe::printable).collect();
        let mut widths = vec![0; self.columns.len()];
        for line in &lines {
            for (width, text) in widths.iter_mut().zip(line) {
                *width = text.chars().count().clamp(*width, MAX_WIDTH);
            }
        }
        for line in &lines {
            let mut padded = String::new();
            for (text, width) in line.iter().zip(&widths) {
                padded += &format!("{text:width$}  ");
            }
            writeln!(out, "{}", padded.trim_end())?;
        }
        Ok(())
    }
}
