//! Converts a whole collection, on all cores, to the same bytes whatever their number.
//!
//! Each source file is worked in a staging folder, entered in a journal and then moved into place.
//! So a run that is killed leaves no half-written file, and goes on where it stopped.

mod extract;
mod journal;
mod names;
mod record;
mod resume;
mod row;
mod sink;
mod sources;

use std::io;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use rayon::prelude::*;

use self::extract::Extractor;
use self::journal::Journal;
pub(crate) use self::names::HostNames;
pub(crate) use self::record::{Condition, Converted, Record, Written};
pub(crate) use self::resume::Earlier;
pub(crate) use self::row::InventoryRow;
pub(crate) use self::sources::Source;
use super::{Error, Obstacle, Options};
use crate::finding::{Finding, Position};

/// Holds the journal and the staging folders, and vanishes when the run is complete.
pub(crate) const UNFINISHED: &str = ".lochwerk-unfinished";
/// Holds what was made from each source.
pub(crate) const FILES: &str = "files";

/// A conversion that is under way.
pub(crate) struct Conversion {
    sources: Vec<Source>,
    /// The folder for the inventory and `files`.
    payload: PathBuf,
    /// The folder [`UNFINISHED`].
    pub work: PathBuf,
    for_bag: bool,
    journal: Mutex<Journal>,
}

impl Conversion {
    /// Takes up the journal of an interrupted run in `out`, if there is one.
    pub fn prepare(sources: Vec<Source>, out: &Path, for_bag: bool) -> Result<Self, Error> {
        let work = out.join(UNFINISHED);
        std::fs::create_dir_all(&work).map_err(Error::io(out))?;
        let journal = Journal::open(&work.join("journal")).map_err(Error::io(out))?;
        let payload = if for_bag {
            out.join("data")
        } else {
            out.to_owned()
        };
        let conversion = Self {
            sources,
            payload,
            work,
            for_bag,
            journal: Mutex::new(journal),
        };
        conversion.check_journal().map_err(Error::io(out))?;
        Ok(conversion)
    }

    /// How many sources are still to be done.
    pub fn remaining(&self) -> usize {
        let journal = self.journal();
        self.sources
            .iter()
            .filter(|source| !journal.has(&source.key))
            .count()
    }

    /// Fails only if the output cannot be written. `progress` is called for each source it does.
    pub fn run(&self, options: &Options, progress: &(dyn Fn() + Sync)) -> Result<(), Error> {
        let convert = |(number, source): (usize, &Source)| {
            let is_done = self.journal().has(&source.key);
            if !is_done {
                self.convert(source, &self.work.join(number.to_string()), options)?;
                progress();
            }
            Ok(())
        };
        // One at a time, because one file can take a thousand times as long as the next.
        let sources = self.sources.par_iter().enumerate().with_max_len(1);
        sources.try_for_each(convert).map_err(|error: io::Error| {
            let message = format!("{error}; the same command goes on from here");
            Error::io(&self.payload)(io::Error::new(error.kind(), message))
        })
    }

    /// In the order of the sources. It reads from the journal, so it can be called again.
    pub fn results(&self) -> impl Iterator<Item = io::Result<Converted>> {
        self.sources
            .iter()
            .map(|source| self.journal().get(&source.key))
    }

    /// Call this when all else is written.
    pub fn finish(self) -> Result<(), Error> {
        // Windows removes no file that is open.
        drop(self.journal);
        remove(&self.work).map_err(Error::io(&self.work))
    }

    fn journal(&self) -> MutexGuard<'_, Journal> {
        self.journal.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn enter(&self, source: &Source, records: Vec<Record>) -> io::Result<()> {
        let json = serde_json::to_string(&Converted {
            source: source.name.clone(),
            records,
        })?;
        self.journal().add(&source.key, &json)
    }

    fn convert(&self, source: &Source, staging: &Path, options: &Options) -> io::Result<()> {
        if std::fs::create_dir(staging).is_err() {
            remove(staging)?;
            std::fs::create_dir(staging)?;
        }
        let mut records = self.extract(source, staging, options)?;
        records[0].modified = source.date();

        let mut moves = Vec::new();
        let is_loose = records.len() == 1 && source.has_room_beside;
        if is_loose {
            moves = out_of_its_folder(&mut records[0], source, staging);
        } else if records.iter().any(|record| record.files().next().is_some()) {
            moves.push((staging.to_owned(), source.place.clone()));
        }
        // The entry comes first, so that no file is ever in place without one. Should the run end
        // between the two, the next finds that the files are missing.
        self.enter(source, records)?;
        for (from, to) in moves {
            move_into_place(&from, &self.payload.join(to))?;
        }
        Ok(())
    }

    /// The records of a source, its own first.
    fn extract(
        &self,
        source: &Source,
        staging: &Path,
        options: &Options,
    ) -> io::Result<Vec<Record>> {
        let name = source.file_name();
        match &source.obstacle {
            None => {}
            Some(link @ Obstacle::LinkOut(_)) => {
                return Ok(vec![Record::of_link(name, link.to_string())]);
            }
            Some(cause) => {
                return Ok(vec![Record::of_failure(
                    name,
                    io::Error::other(cause.to_string()).into(),
                )]);
            }
        }
        let extractor = Extractor::new(source, staging, self.for_bag);
        catch_unwind(AssertUnwindSafe(|| extractor.run(options))).unwrap_or_else(|_| {
            let message = "Lochwerk failed on this file, which is a bug in Lochwerk";
            let bug = Finding::error(Position::Whole, message).into_our_stop();
            Ok(vec![Record::of_failure(name, bug.into())])
        })
    }
}

/// A file without members needs no folder: `NAME/NAME` becomes `NAME`, and `NAME/NAME.txt` becomes
/// `NAME.txt`. Returns where each file is, and the path that it is to have.
fn out_of_its_folder(
    record: &mut Record,
    source: &Source,
    staging: &Path,
) -> Vec<(PathBuf, String)> {
    let files = [
        (&mut record.payload, ""),
        (&mut record.readable, ".txt"),
        (&mut record.picture, ".png"),
    ];
    let mut moves = Vec::new();
    for (file, suffix) in files {
        if let Some(file) = file {
            let staged = staging.join(file.path.rsplit('/').next().unwrap_or_default());
            file.path = format!("{}{suffix}", source.place);
            moves.push((staged, file.path.clone()));
        }
    }
    moves
}

fn move_into_place(from: &Path, to: &Path) -> io::Result<()> {
    // This fails for the first file of a folder, and on Windows whenever a folder is in the way.
    if std::fs::rename(from, to).is_ok() {
        return Ok(());
    }
    remove(to)?;
    if let Some(folder) = to.parent() {
        std::fs::create_dir_all(folder)?;
    }
    std::fs::rename(from, to)
}

/// Removes a file or a folder, if it is there.
fn remove(path: &Path) -> io::Result<()> {
    match path.symlink_metadata() {
        Ok(metadata) if metadata.is_dir() => std::fs::remove_dir_all(path),
        Ok(_) => std::fs::remove_file(path),
        Err(_) => Ok(()),
    }
}
