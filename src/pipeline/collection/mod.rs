//! Converts a whole collection, on all cores, to the same bytes whatever their number.
//!
//! Each source file is worked in a staging folder, which is then moved into place whole and entered
//! in a journal. So a run that is killed leaves no half-written file, and goes on where it stopped.

mod extract;
mod journal;
mod names;
mod record;

use std::collections::HashSet;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use rayon::prelude::*;

use self::extract::Extractor;
use self::journal::Journal;
pub(crate) use self::names::HostNames;
pub(crate) use self::record::{Condition, Converted, Record, Written};
use super::{Error, Options, files_below, sha256};
use crate::finding::{Finding, Position};

/// Holds the journal and the staging folders, and vanishes when the run is complete.
pub(crate) const UNFINISHED: &str = ".lochwerk-unfinished";
/// Holds a folder for each source.
pub(crate) const FILES: &str = "files";

pub(crate) struct Source {
    /// As the inventory shows it: from the folder that was named, that folder's own name first.
    name: String,
    /// Or why it cannot be read.
    path: Result<PathBuf, String>,
    folder: String,
    key: String,
}

pub(crate) struct Conversion {
    sources: Vec<Source>,
    /// The folder for the inventory and `files`.
    payload: PathBuf,
    pub work: PathBuf,
    for_bag: bool,
    journal: Mutex<Journal>,
}

/// The path with links resolved as far as it exists.
fn resolved(path: &Path) -> io::Result<PathBuf> {
    let path = std::path::absolute(path)?;
    let existing = path
        .ancestors()
        .find_map(|start| Some((start.canonicalize().ok()?, path.strip_prefix(start).ok()?)));
    Ok(existing.map_or(path.clone(), |(start, rest)| start.join(rest)))
}

fn find_sources(roots: &[PathBuf], out: &Path, fingerprint: &str) -> Result<Vec<Source>, Error> {
    let (mut sources, mut names) = (Vec::new(), HostNames::default());
    let real_out = resolved(out).map_err(Error::io(out))?;
    for root in roots {
        let real_root = root.canonicalize().map_err(Error::io(root))?;
        if real_out.starts_with(&real_root) || real_root.starts_with(&real_out) {
            let (out, root) = (out.display(), root.display());
            return Err(Error::Usage(format!(
                "the output folder {out} and the input {root} lie one inside the other; choose a folder elsewhere"
            )));
        }
        let root_name = root
            .file_name()
            .or(real_root.file_name())
            .unwrap_or_default();
        for found in files_below(root) {
            let (path, cause) = match found {
                Ok(path)
                    if path.is_symlink()
                        && path
                            .canonicalize()
                            .is_ok_and(|real| real.starts_with(&real_out)) =>
                {
                    continue;
                }
                Ok(path) => (path, None),
                Err(Error::Io { file, source }) => (file.into(), Some(source.to_string())),
                Err(other) => return Err(other),
            };
            let parts = std::iter::once(root_name).chain(path.strip_prefix(root).unwrap_or(&path));
            let name = parts
                .map(|part| part.to_string_lossy())
                .collect::<Vec<_>>()
                .join("/");
            let folder = names.path(&format!("{FILES}/"), &name);
            let state = path
                .metadata()
                .map(|metadata| (metadata.len(), metadata.modified().ok()))
                .ok();
            let key = sha256(format!("{:?}", (fingerprint, &name, &folder, state)).as_bytes());
            sources.push(Source {
                name,
                path: cause.map_or(Ok(path), Err),
                folder,
                key,
            });
        }
    }
    Ok(sources)
}

fn remove_folder(path: &Path) -> io::Result<()> {
    match std::fs::remove_dir_all(path) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(()),
        result => result,
    }
}

impl Conversion {
    pub fn find_sources(
        roots: &[PathBuf],
        out: &Path,
        options: &Options,
        for_bag: bool,
    ) -> Result<Vec<Source>, Error> {
        find_sources(
            roots,
            out,
            &format!(
                "{} {for_bag} {}",
                env!("CARGO_PKG_VERSION"),
                options.fingerprint()
            ),
        )
    }

    /// Takes up the journal of an interrupted run in `out`, if there is one.
    pub fn prepare(sources: Vec<Source>, out: &Path, for_bag: bool) -> Result<Self, Error> {
        let work = out.join(UNFINISHED);
        std::fs::create_dir_all(&work).map_err(Error::io(out))?;
        let journal = Mutex::new(Journal::open(&work.join("journal")).map_err(Error::io(out))?);
        let payload = if for_bag {
            out.join("data")
        } else {
            out.to_owned()
        };
        Ok(Self {
            sources,
            payload,
            work,
            for_bag,
            journal,
        })
    }

    pub fn len(&self) -> usize {
        self.sources.len()
    }

    pub fn payload_folder(&self) -> &Path {
        &self.payload
    }

    fn journal(&self) -> MutexGuard<'_, Journal> {
        self.journal.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn convert(&self, number: usize, options: &Options) -> io::Result<()> {
        let (source, staging) = (&self.sources[number], self.work.join(number.to_string()));
        let target = self.payload.join(&source.folder);
        if std::fs::create_dir(&staging).is_err() {
            remove_folder(&staging).and_then(|()| std::fs::create_dir(&staging))?;
        }
        let (names, records) = (HostNames::default(), Vec::new());
        let mut extractor = Extractor {
            staging: &staging,
            prefix: &source.folder,
            for_bag: self.for_bag,
            names,
            records,
            unpacked: 0,
        };
        let name = source.name.rsplit('/').next().unwrap_or_default();
        let error = match &source.path {
            Err(cause) => Some(io::Error::other(cause.clone()).into()),
            Ok(path) => {
                match std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| {
                    extractor.source(path, options)
                })) {
                    Ok(result) => result.map(|()| None)?,
                    Err(_) => Some(
                        Finding::error(
                            Position::Whole,
                            "Lochwerk failed on this file, which is a bug in Lochwerk",
                        )
                        .into_our_stop()
                        .into(),
                    ),
                }
            }
        };
        let records = error.map_or(extractor.records, |error| {
            vec![extract::failure(name, error)]
        });
        if records.iter().any(|record| record.files().next().is_some())
            && std::fs::rename(&staging, &target).is_err()
        {
            remove_folder(&target)?;
            std::fs::create_dir_all(target.parent().unwrap_or(&self.payload))?;
            std::fs::rename(&staging, &target)?;
        }
        let json = serde_json::to_string(&Converted {
            source: source.name.clone(),
            records,
        })?;
        self.journal().add(&source.key, &json)
    }

    /// Removes what an interrupted run made from files that have since left the collection.
    fn remove_strays(&self) -> io::Result<()> {
        let folders: HashSet<PathBuf> = self
            .sources
            .iter()
            .map(|source| self.payload.join(&source.folder))
            .collect();
        let above: HashSet<&Path> = folders
            .iter()
            .flat_map(|folder| folder.ancestors().skip(1))
            .collect();
        for entry in above
            .iter()
            .filter(|folder| folder.starts_with(self.payload.join(FILES)))
            .flat_map(std::fs::read_dir)
            .flatten()
        {
            let path = entry?.path();
            if path.is_dir() && !folders.contains(&path) && !above.contains(path.as_path()) {
                remove_folder(&path)?;
            }
        }
        Ok(())
    }

    /// Fails only if the output cannot be written. `progress` is called once for each source.
    pub fn run(&self, options: &Options, progress: &(dyn Fn() + Sync)) -> Result<(), Error> {
        let result = self.remove_strays().and_then(|()| {
            (0..self.sources.len())
                .into_par_iter()
                .with_max_len(1)
                .try_for_each(|number| {
                    let is_done = self.journal().has(&self.sources[number].key);
                    if is_done {
                        Ok(())
                    } else {
                        self.convert(number, options)
                    }
                    .map(|()| progress())
                })
        });
        result.map_err(|error| {
            Error::io(&self.payload)(io::Error::new(
                error.kind(),
                format!("{error}; the same command goes on from here"),
            ))
        })
    }

    /// In the order of the sources. Reads from the journal, so it can be called again and again.
    pub fn results(&self) -> impl Iterator<Item = io::Result<Converted>> {
        self.sources
            .iter()
            .map(|source| self.journal().get(&source.key))
    }

    /// Call when all else is written.
    pub fn finish(self) -> Result<(), Error> {
        drop(self.journal);
        remove_folder(&self.work).map_err(Error::io(&self.work))
    }
}
