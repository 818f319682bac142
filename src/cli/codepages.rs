//! `codepages`.

use clap::Args;

use super::Status;
use super::arguments::Listing;
use crate::codepage;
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

impl Codepages {
    pub fn execute(self) -> Result<Status, Error> {
        let mut table = Table::default();
        if let Some(name) = &self.name {
            let page = Options::codepage(name, &|path| Ok(path.into()))?;
            for entry in &page.entries {
                table.push(vec![
                    ("code", page.code_name(entry.code).into()),
                    ("character", entry.character.to_string().into()),
                    ("unicode", format!("U+{:04X}", u32::from(entry.character)).into()),
                    ("certainty", entry.certainty.as_str().into()),
                    ("note", entry.note.as_str().into()),
                ]);
            }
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
