//! `convert`: a whole collection.

use std::num::NonZeroU16;
use std::path::{Path, PathBuf};

use clap::Args;
use indicatif::{ProgressBar, ProgressStyle};

use super::{Status, messages};
use crate::pipeline::collection::{Condition, Conversion, FILES, UNFINISHED};
use crate::pipeline::{Error, Options};
use crate::report::folder::Folder;
use crate::report::inventory::{self, INVENTORY, Totals};
use crate::report::{clock, safe::printable};

/// Containers and programs are followed by recursion.
const WORKER_STACK: usize = 16 << 20;

/// Get everything readable out of a collection, with an inventory and a report
#[derive(Args)]
#[command(
    after_help = "Example:\n  lochwerk convert dumps/ -o recovered --bag\n\n\
                  After an interruption, the same command goes on where it stopped."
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
    jobs: Option<NonZeroU16>,
    /// Take a conversion that is already complete as no error
    #[arg(long)]
    resume: bool,
    /// Replace an earlier conversion
    #[arg(long)]
    force: bool,
}

impl Convert {
    pub fn execute(self, options: &Options) -> Result<Status, Error> {
        let root = &self.output;
        let time = clock::now()?;
        let sources = Conversion::find_sources(&self.path, root, options, self.bag)?;

        let was_interrupted = root.join(UNFINISHED).is_dir();
        if !was_interrupted {
            if self.resume && self.has_inventory() {
                let folder = root.display();
                messages::say(&format!(
                    "note: the conversion in {folder} is complete already"
                ));
                return Ok(Status::Well);
            }
            self.make_room()?;
        }

        let conversion = Conversion::prepare(sources, root, self.bag)?;
        self.run_with_progress(&conversion, options)?;

        let folder = Folder::new(root, self.bag, time, Some(&conversion.work));
        let totals = inventory::write(&conversion, folder)?;
        let report = conversion.payload_folder().join("report.html");
        conversion.finish()?;
        Ok(summarise(&totals, &report))
    }

    fn has_inventory(&self) -> bool {
        let payload = if self.bag { "data" } else { "" };
        self.output.join(payload).join(INVENTORY).exists()
    }

    /// Clears an earlier conversion away, or refuses to.
    fn make_room(&self) -> Result<(), Error> {
        if self.force {
            Folder::clear(&self.output, self.bag, INVENTORY, FILES)
        } else {
            Folder::check_free(&self.output, self.bag, &inventory::NAMES)
        }
    }

    fn run_with_progress(&self, conversion: &Conversion, options: &Options) -> Result<(), Error> {
        // Rayon takes 0 as one thread for each core.
        let jobs = self.jobs.map_or(0, |jobs| usize::from(jobs.get()));
        let threads = rayon::ThreadPoolBuilder::new()
            .num_threads(jobs)
            .stack_size(WORKER_STACK)
            .build()
            .map_err(|error| Error::Usage(format!("--jobs: {error}")))?;
        let style = ProgressStyle::with_template("{wide_bar} {pos}/{len} files, {eta} left")
            .unwrap_or_else(|_| ProgressStyle::default_bar());
        let progress = ProgressBar::new(conversion.len() as u64).with_style(style);

        let result = threads.install(|| conversion.run(options, &|| progress.inc(1)));
        progress.finish_and_clear();
        result
    }
}

/// Prints what went wrong, and a line of totals.
fn summarise(totals: &Totals, report: &Path) -> Status {
    for trouble in &totals.troubles {
        messages::say(&format!("error: {}", printable(trouble)));
    }
    let count = |condition: Condition| totals.conditions[condition as usize];
    let counts: Vec<String> = Condition::ALL
        .into_iter()
        .filter(|&condition| count(condition) > 0)
        .map(|condition| format!("{} {}", count(condition), condition.name()))
        .collect();
    messages::say(&format!(
        "{} files and {} members: {}; see {}",
        totals.sources,
        totals.members,
        counts.join(", "),
        report.display()
    ));

    if count(Condition::Unreadable) > 0 {
        Status::CallAtFault
    } else if !totals.troubles.is_empty() {
        Status::MaterialAtFault
    } else {
        Status::Well
    }
}
