//! `formats`: the names that `--format` takes.

use clap::Args;

use super::Status;
use super::arguments::Listing;
use crate::pipeline::{self, Error};
use crate::report::table::Table;

/// List the file formats
#[derive(Args)]
#[command(after_help = "Example:\n  lochwerk formats --csv")]
pub(super) struct Formats {
    #[command(flatten)]
    listing: Listing,
}

impl Formats {
    pub fn execute(self) -> Result<Status, Error> {
        let mut table = Table::default();
        for format in pipeline::formats() {
            let info = format.info();
            table.push(vec![
                ("name", info.name.into()),
                ("title", info.title.into()),
                ("aliases", info.aliases.into()),
            ]);
        }
        self.listing.print(&table)?;
        Ok(Status::Well)
    }
}
