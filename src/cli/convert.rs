//! `convert`: a whole collection.

use std::num::NonZeroU16;
use std::path::{Path, PathBuf};

use clap::Args;
use indicatif::{ProgressBar, ProgressStyle};

use super::arguments::Bagging;
use super::{Status, messages};
use crate::pipeline::collection::{Condition, Conversion, Earlier, FILES, Source, UNFINISHED};
use crate::pipeline::{Error, Options, shown_path};

use crate::report::inventory::{self, INVENTORY, Totals};
use crate::report::{counted, safe::printable};

/// Containers and programs are followed by recursion.
const WORKER_STACK: usize = 16 << 20;
const MAX_NAMES_IN_TITLE: usize = 3;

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
    #[command(flatten)]
    bagging: Bagging,
    /// The title of the report [default: the names of the files and folders]
    #[arg(long, value_name = "TEXT")]
    title: Option<String>,
    /// Work on N files at a time [default: one for each core]
    #[arg(short, long, value_name = "N", alias = "threads")]
    jobs: Option<NonZeroU16>,
    /// Go on with a complete conversion: add what is new, and redo what has changed or is lost
    #[arg(long)]
    resume: bool,
    /// Replace an earlier conversion
    #[arg(long)]
    force: bool,
}

impl Convert {
    pub fn execute(self, options: &Options) -> Result<Status, Error> {
        let root = &self.output;
        let mut folder = self.bagging.folder(root)?;
        let sources = Source::find_all(&self.path, root, options, self.bagging.bag)?;

        let inventory = folder.payload().join(INVENTORY);
        let mut earlier = None;
        if root.join(UNFINISHED).is_dir() {
            // The journal of an interrupted run says what is done.
        } else if self.resume && inventory.exists() {
            earlier = Some(Earlier::read(&inventory, &sources)?);
        } else if self.force {
            folder.clear(INVENTORY, FILES)?;
        } else {
            folder.check_free(&inventory::NAMES)?;
        }

        let conversion = Conversion::prepare(sources, root, self.bagging.bag)?;
        if let Some(earlier) = earlier {
            conversion.adopt(earlier).map_err(Error::io(root))?;
            if conversion.remaining() == 0 && folder.has_all(&inventory::REPORT_FILES) {
                conversion.finish()?;
                messages::say(&format!(
                    "note: the conversion in {} is complete already",
                    root.display()
                ));
                return Ok(Status::Well);
            }
        }
        self.run_with_progress(&conversion, options)?;

        let report = folder.payload().join(inventory::REPORT);
        folder.stage_in(&conversion.work);
        let totals = inventory::write(&conversion, &self.title(), folder)?;
        conversion.finish()?;
        Ok(summarise(&totals, &report))
    }

    fn title(&self) -> String {
        if let Some(title) = &self.title {
            return title.clone();
        }
        let name = |path: &PathBuf| {
            let whole = std::path::absolute(path).unwrap_or_else(|_| path.clone());
            shown_path(Path::new(whole.file_name().unwrap_or(path.as_os_str())))
        };
        let names: Vec<String> = self
            .path
            .iter()
            .take(MAX_NAMES_IN_TITLE)
            .map(name)
            .collect();
        match self.path.len() - names.len() {
            0 => names.join(", "),
            more => format!("{} and {more} more", names.join(", ")),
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
        let progress = ProgressBar::new(conversion.remaining() as u64).with_style(style);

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
    let count = |condition: Condition| totals.with(condition);
    let counts: Vec<String> = Condition::ALL
        .into_iter()
        .filter(|&condition| count(condition) > 0)
        .map(|condition| format!("{} {}", count(condition), condition.name()))
        .collect();
    messages::say(&format!(
        "{} and {}: {}; see {}",
        counted(totals.sources, "file"),
        counted(totals.members, "member"),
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
