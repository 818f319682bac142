//! CSV as spreadsheets save it: any encoding and separator, a title above the header, empty rows.

use super::text::{HostText, read_text};
use crate::finding::Findings;

const SEPARATORS: [char; 4] = [',', ';', '\t', '|'];

/// Why a CSV file is refused.
#[derive(Debug, thiserror::Error)]
pub(crate) enum SheetError {
    #[error("no header row with the columns {0}")]
    NoHeader(String),
    #[error("line {line}: {cause}")]
    Row { line: u64, cause: String },
}

/// The rows below the header.
#[derive(Debug)]
pub(crate) struct Sheet {
    /// The rows above the header, each as one string.
    pub preamble: Vec<String>,
    /// What reading the file as text found.
    pub findings: Findings,
    header: Vec<String>,
    rows: Vec<Record>,
}

#[derive(Debug)]
struct Record {
    /// Where it starts in the file, from 1.
    line: u64,
    cells: csv::StringRecord,
}

/// The row that names the columns.
struct Header {
    names: Vec<String>,
    separator: char,
}

impl Header {
    /// The line as a header, if some separator gives it all the `required` columns.
    fn in_line(line: &str, required: &[&str]) -> Option<Self> {
        // Every run reads some built-in code pages, so most lines must be turned down cheaply.
        let lower_case = line.to_lowercase();
        if !required.iter().all(|name| lower_case.contains(name)) {
            return None;
        }
        SEPARATORS.into_iter().find_map(|separator| {
            let names = header_cells(line, separator);
            let has_column = |name: &&str| names.iter().any(|cell| cell == name);
            let has_all = required.iter().all(has_column);
            has_all.then_some(Self { names, separator })
        })
    }
}

/// One row, whose cells go by the names of their columns.
pub(crate) struct Row<'a> {
    pub line: u64,
    header: &'a [String],
    cells: &'a csv::StringRecord,
}

impl Row<'_> {
    /// The cell as written; empty if the row or the sheet has no such column.
    pub fn get(&self, column: &str) -> &str {
        let index = self.header.iter().position(|name| name == column);
        index.and_then(|index| self.cells.get(index)).unwrap_or("")
    }

    /// An error at this row.
    pub fn fault(&self, cause: impl Into<String>) -> SheetError {
        SheetError::Row {
            line: self.line,
            cause: cause.into(),
        }
    }
}

impl Sheet {
    /// The header is the first row that has all the `required` columns, in any order and letter case.
    pub fn read(bytes: &[u8], required: &[&str]) -> Result<Self, SheetError> {
        Self::from_text(&read_text(bytes), required)
    }

    /// The same, for a caller that tries several sets of columns on one file.
    pub fn from_text(file: &HostText, required: &[&str]) -> Result<Self, SheetError> {
        let text = &file.text;
        let mut offset = 0;

        for line in text.split_inclusive('\n') {
            if let Some(Header { names, separator }) = Header::in_line(line, required) {
                let (above, table) = text.split_at(offset);
                let mut sheet = Self {
                    preamble: above.lines().map(str::to_owned).collect(),
                    findings: file.findings.clone(),
                    header: names,

                    rows: Vec::new(),
                };
                sheet.read_rows(table, separator)?;
                return Ok(sheet);
            }
            offset += line.len();
        }
        Err(SheetError::NoHeader(required.join(", ")))
    }

    /// `table` begins with the header. Empty rows are left out.
    fn read_rows(&mut self, table: &str, separator: char) -> Result<(), SheetError> {
        let mut reader = csv::ReaderBuilder::new()
            .delimiter(separator as u8)
            .flexible(true)
            .from_reader(table.as_bytes());
        let header_line = self.preamble.len() as u64 + 1;
        check_quotes(table, separator, header_line)?;
        // The reader's own count of lines takes an empty line as part of the row after it.
        let line_of = |position: Option<&csv::Position>| {
            let Some(position) = position else {
                return header_line;
            };
            let rest = table.get(position.byte() as usize..).unwrap_or_default();
            let empty_lines = rest.bytes().take_while(|&byte| byte == b'\n').count();
            header_line + position.line() - 1 + empty_lines as u64
        };
        let is_filled = |cell: &str| !cell.trim().is_empty();
        for record in reader.records() {
            let cells = record.map_err(|error| SheetError::Row {
                line: line_of(error.position()),
                cause: error.to_string(),
            })?;
            let line = line_of(cells.position());
            if cells.iter().skip(self.header.len()).any(is_filled) {
                let cause = format!(
                    "more cells than the header has; put a cell that holds `{separator}` in \
                     double quotes"
                );
                return Err(SheetError::Row { line, cause });
            }
            if cells.iter().any(is_filled) {
                self.rows.push(Record { line, cells });
            }
        }
        Ok(())
    }

    /// The rows that hold anything, in order.
    pub fn rows(&self) -> impl Iterator<Item = Row<'_>> {
        self.rows.iter().map(|record| Row {
            line: record.line,
            header: &self.header,
            cells: &record.cells,
        })
    }
}

/// Refuses a quoted cell that is not closed where its cell ends (RFC 4180, section 2). The crate
/// `csv` would take the following rows into it, up to the next quote or the end of the file.
fn check_quotes(table: &str, separator: char, first_line: u64) -> Result<(), SheetError> {
    let ends_cell = |character: char| character == separator || character == '\n';
    let mut line = first_line;
    let mut is_start_of_cell = true;
    let mut characters = table.chars().peekable();
    while let Some(character) = characters.next() {
        line += u64::from(character == '\n');
        if character != '"' || !is_start_of_cell {
            is_start_of_cell = ends_cell(character);
            continue;
        }
        let opened_in = line;
        let is_closed = loop {
            match characters.next() {
                None => break false,
                Some('\n') => line += 1,
                // Two quotes stand for one.
                Some('"') if characters.next_if_eq(&'"').is_some() => {}
                Some('"') => {
                    break line == opened_in || characters.peek().copied().is_none_or(ends_cell);
                }
                Some(_) => {}
            }
        };
        if !is_closed {
            let cause = "a double quote opens a cell and is not closed; write one that stands for \
                         itself as \"\"\"\"";
            return Err(SheetError::Row {
                line: opened_in,
                cause: cause.to_owned(),
            });
        }
        is_start_of_cell = false;
    }
    Ok(())
}

/// The names that the columns would have if this line were the header.
fn header_cells(line: &str, separator: char) -> Vec<String> {
    line.split(separator)
        .map(|cell| cell.trim().trim_matches('"').trim().to_lowercase())
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_german_spreadsheet_with_title_and_empty_rows_is_read() {
        let sheet = Sheet::read(
            b"Tabelle 1;;\r\n\r\nLine;Reason;\r\n;;\r\n7;\"a;b\";\r\n",
            &["line", "reason"],
        )
        .unwrap();
        let rows: Vec<_> = sheet
            .rows()
            .map(|row| (row.line, row.get("reason").to_owned()))
            .collect();
        assert_eq!(rows, [(5, "a;b".to_owned())]);
    }

    #[test]
    fn an_open_quote_is_refused_at_its_own_line() {
        let refusal = |csv: &str| Sheet::read(csv.as_bytes(), &["a"]).unwrap_err().to_string();
        assert!(refusal("a,b\n1,\"\n2,x\n").starts_with("line 2: a double quote"));
        assert!(refusal("title\na,b\n\n\n1,\"x\n2,\"y\"\n").starts_with("line 5: a double quote"));
        assert!(refusal("a,b\n\n\n1,2,3\n").starts_with("line 4: more cells"));
        let sheet = Sheet::read(b"a,b\n1,\"two\n\"\"lines\"\"\"\n", &["a"]).unwrap();
        assert_eq!(sheet.rows().next().unwrap().get("b"), "two\n\"lines\"");
    }

    #[test]
    fn an_unquoted_separator_is_refused_not_misread() {
        let error = Sheet::read(b"line,reason\n7,a,b\n", &["line"]).unwrap_err();
        assert!(error.to_string().starts_with("line 2: more cells"));
    }
}
