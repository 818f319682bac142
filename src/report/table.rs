//! One table, written for a terminal, as CSV or as JSON.

use std::io::{self, Write};

use serde::ser::{Serialize, SerializeMap, Serializer};
use serde_json::Value;

use super::safe;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Style {
    Aligned,
    Csv,
    Json,
}

/// Cells by column name. Rows need not have the same columns.
pub(crate) type Row = Vec<(&'static str, Value)>;

#[derive(Default)]
pub(crate) struct Table {
    columns: Vec<&'static str>,
    rows: Vec<Row>,
}

struct Object<'a>(&'a Row);

impl Serialize for Object<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(Some(self.0.len()))?;
        self.0
            .iter()
            .try_for_each(|(name, value)| map.serialize_entry(name, value))?;
        map.end()
    }
}

fn as_text(value: &Value) -> String {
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
            if row.iter().all(|cell| cell.0 != name) {
                row.push((name, value));
            }
        }
        self.rows.push(row);
    }

    fn lines(&self) -> impl Iterator<Item = Vec<String>> {
        let cell = |row: &Row, column: &str| {
            row.iter()
                .find(|cell| cell.0 == column)
                .map(|cell| as_text(&cell.1))
                .unwrap_or_default()
        };
        let header = self.columns.iter().map(|&name| name.to_owned()).collect();
        std::iter::once(header).chain(self.rows.iter().map(move |row| {
            self.columns
                .iter()
                .map(|column| cell(row, column))
                .collect()
        }))
    }

    pub fn write(&self, style: Style, out: &mut dyn Write) -> io::Result<()> {
        match style {
            Style::Json => {
                serde_json::to_writer_pretty(
                    &mut *out,
                    &self.rows.iter().map(Object).collect::<Vec<_>>(),
                )?;
                writeln!(out)
            }
            Style::Csv => {
                // Through memory, because the csv crate hides the kind of a write error such as a closed pipe.
                let mut writer = csv::Writer::from_writer(Vec::new());
                for line in self.lines() {
                    writer.write_record(line.iter().map(|text| safe::cell(text).into_owned()))?;
                }
                out.write_all(
                    &writer
                        .into_inner()
                        .map_err(csv::IntoInnerError::into_error)?,
                )
            }
            Style::Aligned => {
                let lines: Vec<Vec<String>> = self
                    .lines()
                    .map(|line| {
                        line.iter()
                            .map(|text| safe::printable(text).into_owned())
                            .collect()
                    })
                    .collect();
                let width = |column: usize| {
                    lines
                        .iter()
                        .map(|line| line[column].chars().count())
                        .max()
                        .unwrap_or(0)
                        .min(200)
                };
                let widths: Vec<usize> = (0..self.columns.len()).map(width).collect();
                for line in &lines {
                    let padded: String = line
                        .iter()
                        .zip(&widths)
                        .map(|(text, width)| format!("{text:width$}  "))
                        .collect();
                    writeln!(out, "{}", padded.trim_end())?;
                }
                Ok(())
            }
        }
    }
}
