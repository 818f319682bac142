//! `codepages`: the character codes.

use clap::Args;

use super::Status;
use super::arguments::Listing;
use crate::codepage::{self, CodePage, Shift, Unit};
use crate::pipeline::{Error, Options};
use crate::report::table::{Row, Table};

/// List the character codes, or show one
#[derive(Args)]
#[command(after_help = "Example:\n  lochwerk codepages zc1")]
pub(super) struct Codepages {
    /// A code's name, or a CSV file
    name: Option<String>,
    #[command(flatten)]
    listing: Listing,
}

impl Codepages {
    pub fn execute(self) -> Result<Status, Error> {
        let table = match &self.name {
            Some(name) => {
                let page = Options::codepage(name, &|path| Ok(path.into()))?;
                entries(&page)
            }
            None => built_in_pages(),
        };
        self.listing.print(&table)?;
        Ok(Status::Well)
    }
}

fn built_in_pages() -> Table {
    let mut table = Table::default();
    for page in codepage::all() {
        table.push(vec![
            ("name", page.name.as_str().into()),
            ("title", page.title.as_str().into()),
            ("source", page.source.as_str().into()),
        ]);
    }
    table
}

/// A row for each code. As CSV, this is a code page that `--codepage` takes.
fn entries(page: &CodePage) -> Table {
    let code_column = if page.unit == Unit::Column {
        "punches"
    } else if page.is_two_of_five() {
        "holes"
    } else {
        "code"
    };
    let has_shifts = !page.shift_codes.is_empty();
    let has_second_characters = page.entries.iter().any(|entry| entry.also.is_some());

    let mut table = Table::default();
    for entry in &page.entries {
        let mut row: Row = vec![(code_column, page.code_name(entry.code).into())];
        if has_shifts {
            row.push(("shift", shift_name(entry.shift).into()));
        }
        row.extend([
            ("character", entry.character.to_string().into()),
            ("unicode", code_point(entry.character).into()),
            ("certainty", entry.certainty.as_str().into()),
            ("note", entry.note.as_str().into()),
        ]);
        if has_second_characters {
            row.push(("also", entry.also.map(code_point).into()));
        }
        table.push(row);
    }
    for key in &page.shift_codes {
        table.push(vec![
            (code_column, page.code_name(key.code).into()),
            ("shift", shift_name(None).into()),
            ("character", key.shift.key().into()),
        ]);
    }
    table
}

fn shift_name(shift: Option<Shift>) -> &'static str {
    match shift {
        Some(Shift::Letters) => "letters",
        Some(Shift::Figures) => "figures",
        None => "both",
    }
}

fn code_point(character: char) -> String {
    format!("U+{:04X}", u32::from(character))
}
