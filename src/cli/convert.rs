//! `convert`: a whole collection.

use std::path::PathBuf;

use clap::Args;
use indicatif::{ProgressBar, ProgressStyle};

use super::{Status, messages};
use crate::pipeline::collection::{Condition, Conversion, FILES, UNFINISHED};
use crate::pipeline::{Error, Options};
use crate::report::folder::Folder;
use crate::report::inventory::{self, INVENTORY, Totals};
use crate::report::{clock, safe::printable};

/// Get everything readable out of a collection, with an inventory and a report
#[derive(Args)]
#[command(
    after_help = "Example:\n  lochwerk convert dumps/ -o recovered --bag\n\nAfter an interruption, the same command goes on where it stopped."
)]
pub(super) struct Convert {
    /// Files and folders
    #[arg(required = true)]
    path: Vec<PathBuf>,
    /// The folder for the files, inventory.csv, inventory.json and report.html
    #[arg(short, long, value_name = "DIR")]
    output: PathBuf,
    /// Make that folder a BagIt bag, with the source files and PREMIS
    #[arg(long)]
    bag: bool,
    /// Work on N files at a time [default: one for each core]
    #[arg(short, long, value_name = "N", alias = "threads")]
    jobs: Option<std::num::NonZeroU16>,
    /// Take a conversion that is already complete as no error
    #[arg(long)]
    resume: bool,
    /// Replace an earlier conversion
    #[arg(long)]
    force: bool,
}

impl Convert {
    fn summarise(totals: &Totals, report: &std::path::Path) -> Status {
        let count = |condition: Condition| totals.conditions[condition as usize];
        totals
            .troubles
            .iter()
            .for_each(|trouble| messages::say(&format!("error: {}", printable(trouble))));
        let counts: Vec<_> = Condition::ALL
            .into_iter()
            .filter(|&own| count(own) > 0)
            .map(|own| format!("{} {}", count(own), own.name()))
            .collect();
        messages::say(&format!(
            "{} files and {} members: {}; see {}",
            totals.sources,
            totals.members,
            counts.join(", "),
            report.display()
        ));
        match () {
            () if count(Condition::Unreadable) > 0 => Status::CallAtFault,
            () if count(Condition::Damaged) > 0 => Status::MaterialAtFault,
            () => Status::Well,
        }
    }

    pub fn execute(self, options: &Options) -> Result<Status, Error> {
        let (root, time) = (&self.output, clock::now()?);
        let sources = Conversion::find_sources(&self.path, root, options, self.bag)?;
        if !root.join(UNFINISHED).is_dir() {
            if self.resume
                && root
                    .join(if self.bag { "data" } else { "" })
                    .join(INVENTORY)
                    .exists()
            {
                messages::say(&format!(
                    "note: the conversion in {} is complete already",
                    root.display()
                ));
                return Ok(Status::Well);
            }
            if self.force {
                Folder::clear(root, self.bag, INVENTORY, FILES)?
            } else {
                Folder::check_free(root, self.bag, &inventory::NAMES)?
            }
        }
        let conversion = Conversion::prepare(sources, root, self.bag)?;
        let style = ProgressStyle::with_template("{wide_bar} {pos}/{len} files, {eta} left")
            .unwrap_or_else(|_| ProgressStyle::default_bar());
        let progress = ProgressBar::new(conversion.len() as u64).with_style(style);
        let threads = rayon::ThreadPoolBuilder::new()
            .num_threads(self.jobs.map_or(0, |jobs| jobs.get().into()))
            .stack_size(16 << 20)
            .build();
        let result = threads
            .map_err(|error| Error::Usage(format!("--jobs: {error}")))?
            .install(|| conversion.run(options, &|| progress.inc(1)));
        progress.finish_and_clear();
        result?;
        let totals = inventory::write(
            &conversion,
            Folder::new(root, self.bag, time, Some(&conversion.work)),
        )?;
        let report = conversion.payload_folder().join("report.html");
        conversion.finish()?;
        Ok(Self::summarise(&totals, &report))
    }
}
