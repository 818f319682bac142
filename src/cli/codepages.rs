//! `codepages`.

use clap::Args;

use super::Status;
use super::arguments::Listing;
use crate::codepage::{self, CodePage, Shift, Unit};
use crate::pipeline::{Error, Options};
use crate::report::table::Table;

/// List the character codes, or show one
#[derive(Args)]
#[command(after_help = "Example:\n  lochwerk codepages zc1")]
pub(super) struct Codepages {
    /// A code's name, or a CSV file
    name: Option<String>,
    #[command(flatten)]
    listing: Listing,
}

/// As CSV, this is a code page that `--codepage` takes.
fn entries(page: &CodePage) -> Table {
    let codes = match page.unit {
        Unit::Column => "punches",
        _ if page.is_two_of_five() => "holes",
        _ => "code",
    };
    let has_shifts = !page.shift_codes.is_empty();
    let has_second_characters = page.entries.iter().any(|entry| entry.also.is_some());
    let point = |character: char| format!("U+{:04X}", u32::from(character));
    let mut table = Table::default();
    for entry in &page.entries {
        let shift = match entry.shift {
            Some(Shift::Letters) => "letters",
            Some(Shift::Figures) => "figures",
            None => "both",
        };
        let mut row = vec![(codes, page.code_name(entry.code).into())];
        row.extend(has_shifts.then(|| ("shift", shift.into())));
        row.extend([
            ("character", entry.character.to_string().into()),
            ("unicode", point(entry.character).into()),
            ("certainty", entry.certainty.as_str().into()),
            ("note", entry.note.as_str().into()),
        ]);
        row.extend(has_second_characters.then(|| ("also", entry.also.map(point).into())));
        table.push(row);
    }
    for &(code, shift) in &page.shift_codes {
        table.push(vec![
            (codes, page.code_name(code).into()),
            ("shift", "both".into()),
            ("character", shift.key().into()),
        ]);
    }
    table
}

impl Codepages {
    pub fn execute(self) -> Result<Status, Error> {
        let mut table = Table::default();
        if let Some(name) = &self.name {
            let page = Options::codepage(name, &|path| Ok(path.into()))?;
            table = entries(&page);
        } else {
            for page in codepage::all() {
                table.push(vec![
                    ("name", page.name.as_str().into()),
                    ("title", page.title.as_str().into()),
                    ("source", page.source.as_str().into()),
                ]);
            }
        }
        self.listing.print(&table)?;
        Ok(Status::Well)
    }
}
