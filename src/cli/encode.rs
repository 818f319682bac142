//! `encode`: text or files onto a medium.

use std::io::Write;
use std::path::{Path, PathBuf};

use clap::Args;

use super::arguments::Destination;
use super::{Status, messages};
use crate::finding::{Finding, Position};
use crate::pipeline::{self, Error, Item, Options};

/// Write text or files to a deck, tape, data set, disk or cassette
#[derive(Args)]
#[command(
    after_help = "Example:\n  lochwerk encode program.ps440 --format crd -o program.crd\n\n\
                  --format and --codepage describe the output here."
)]
pub(super) struct Encode {
    /// What goes onto the medium; `-` is standard input
    #[arg(required = true)]
    file: Vec<PathBuf>,
    /// The format of the files given, where detection fails
    #[arg(long, value_name = "FORMAT")]
    from: Option<String>,
    /// Their code page, where detection fails
    #[arg(long, value_name = "NAME|CSV")]
    from_codepage: Option<String>,
    #[command(flatten)]
    destination: Destination,
}

impl Encode {
    pub fn execute(self, options: &Options) -> Result<Status, Error> {
        let reading = self.reading_options(options)?;
        let mut items = Vec::new();
        for path in &self.file {
            items.push(Item::open(path, &reading)?);
        }
        self.destination.write(|out| {
            if self.destination.file().is_some() {
                return self.encode(&items, options, out);
            }
            // Standard output cannot be taken back, so it gets nothing until all is well.
            let mut held = Vec::new();
            self.encode(&items, options, &mut held)?;
            Ok(out.write_all(&held)?)
        })?;
        Ok(Status::Well)
    }

    /// The options describe the output. Of them, only the limits hold for reading too.
    fn reading_options(&self, options: &Options) -> Result<Options, Error> {
        let mut reading = Options::new();
        reading.take_limits(options);
        if let Some(format) = &self.from {
            reading = reading.with("format", format)?;
        }
        if let Some(codepage) = &self.from_codepage {
            reading = reading.with("codepage", codepage)?;
        }
        Ok(reading)
    }

    /// Prints the findings, and fails if an error is among them.
    fn encode(&self, items: &[Item], options: &Options, out: &mut dyn Write) -> Result<(), Error> {
        let findings = pipeline::encode(items, options, out)?;
        let name = self.destination.file().unwrap_or(Path::new("-"));
        if messages::findings(&name.display().to_string(), &findings) != Status::Well {
            return Err(Finding::error(Position::Whole, "nothing was written").into());
        }
        Ok(())
    }
}
