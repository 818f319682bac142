//! What of an earlier run can stay.
//!
//! An interrupted run has left its journal, and a complete one its inventory. Either way a source
//! stays done only if it has not changed and every file made from it is still as it was written.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::io;
use std::path::{Component, Path};

use rayon::prelude::*;

use super::record::{Converted, Record, Written};
use super::{Conversion, FILES, InventoryRow, Source};
use crate::pipeline::{Algorithm, Digester, Error};

/// The records of a complete conversion, by their source.
pub(crate) struct Earlier(BTreeMap<String, Vec<Record>>);

impl Earlier {
    /// Reads `inventory.json`. Fails if it has a source that `sources` lack, since going on would
    /// drop that from the collection.
    pub fn read(inventory: &Path, sources: &[Source]) -> Result<Self, Error> {
        let file = std::fs::File::open(inventory).map_err(Error::io(inventory))?;
        let rows: Vec<InventoryRow> = serde_json::from_reader(io::BufReader::new(file))
            .map_err(|cause| Error::io(inventory)(cause.into()))?;
        let mut by_source: BTreeMap<String, Vec<Record>> = BTreeMap::new();
        for row in rows {
            let records = by_source.entry(row.source.clone()).or_default();
            let record = row.into_record(records);
            records.push(record);
        }

        // The first release showed a byte that is not UTF-8 as U+FFFD. Such a source is done again.
        let names: HashSet<&str> = sources.iter().map(|source| source.name.as_str()).collect();
        let is_gone = |name: &&String| {
            !names.contains(name.as_str()) && !name.contains(char::REPLACEMENT_CHARACTER)
        };
        if let Some(gone) = by_source.keys().find(is_gone) {
            return Err(Error::Usage(format!(
                "the input differs from that of {}: {gone} is not in it; name it too, or replace \
                 the conversion with --force",
                inventory.display()
            )));
        }
        Ok(Self(by_source))
    }
}

impl Conversion {
    /// Enters in the journal what can stay of a complete conversion, and removes the rest of it.
    pub fn adopt(&self, Earlier(mut earlier): Earlier) -> io::Result<()> {
        let mut candidates = Vec::new();
        for source in &self.sources {
            if let Some(records) = earlier.remove(&source.name) {
                candidates.push((source, records));
            }
        }
        for records in earlier.values() {
            self.remove_files_of(records)?;
        }
        candidates
            .into_par_iter()
            .try_for_each(|(source, mut records)| {
                if !(is_unchanged(source, &records) && self.has_files_of(source, &mut records)) {
                    return self.remove_files_of(&records);
                }
                records[0].modified = source.date();
                for record in &mut records {
                    record.restore_preview(&self.payload);
                }
                self.enter(source, records)
            })
    }

    /// Keeps only those entries of the journal that can stay, and removes the files of the others.
    pub(super) fn check_journal(&self) -> io::Result<()> {
        let by_key: HashMap<&str, &Source> = self
            .sources
            .iter()
            .map(|source| (source.key.as_str(), source))
            .collect();
        let keys = self.journal().keys();
        // First the files that belong to no source any more, since others may have their paths now.
        let (current, stale): (Vec<_>, Vec<_>) = keys
            .into_iter()
            .partition(|key| by_key.contains_key(key.as_str()));
        for key in stale {
            let entry = self.journal().get(&key);
            self.remove_files_of(&entry.unwrap_or_default().records)?;
        }
        current.into_par_iter().try_for_each(|key| {
            let entry = self.journal().get(&key);
            let Converted { mut records, .. } = entry.unwrap_or_default();
            if records.is_empty() || !self.has_files_of(by_key[key.as_str()], &mut records) {
                self.journal().forget(&key);
                self.remove_files_of(&records)?;
            }
            Ok(())
        })
    }

    /// Whether each file is in the source's place and as it was written. Fills in its digests.
    fn has_files_of(&self, source: &Source, records: &mut [Record]) -> bool {
        records.iter_mut().flat_map(Record::files_mut).all(|file| {
            let rest = file
                .path
                .strip_prefix(&source.place)
                .filter(|_| is_below_files(&file.path));
            let is_in_place = rest.is_some_and(|rest| {
                rest.starts_with('/')
                    || source.has_room_beside && ["", ".txt", ".png"].contains(&rest)
            });
            if !is_in_place {
                return false;
            }
            let Ok(found) = digested(&self.payload.join(&file.path), &file.path) else {
                return false;
            };
            // The inventory of the first release has no digests of texts and pictures.
            let is_same = if file.sha256.is_empty() {
                found.size > 0
            } else {
                found.sha256 == file.sha256
            };
            if is_same {
                *file = found;
            }
            is_same
        })
    }

    fn remove_files_of(&self, records: &[Record]) -> io::Result<()> {
        let files = self.payload.join(FILES);
        let Ok(real_files) = files.canonicalize() else {
            return Ok(());
        };
        for file in records.iter().flat_map(Record::files) {
            let path = self.payload.join(&file.path);
            let is_ours = is_below_files(&file.path)
                && path
                    .canonicalize()
                    .is_ok_and(|real| real.starts_with(&real_files));
            if !is_ours || !path.is_file() {
                continue;
            }
            std::fs::remove_file(&path)?;
            // This stops at the first folder that still holds anything.
            for folder in path
                .ancestors()
                .skip(1)
                .take_while(|&folder| folder != files)
            {
                if std::fs::remove_dir(folder).is_err() {
                    break;
                }
            }
        }
        Ok(())
    }
}

/// An inventory can be edited, so a path in it is not trusted.
fn is_below_files(path: &str) -> bool {
    let path = Path::new(path);
    path.starts_with(FILES)
        && path
            .components()
            .all(|part| matches!(part, Component::Normal(_)))
}

fn is_unchanged(source: &Source, records: &[Record]) -> bool {
    let Some(own) = records.first() else {
        return false;
    };
    if source.obstacle.is_some() {
        return own.sha256.is_empty();
    }
    digested(&source.path, "").is_ok_and(|found| found.sha256 == own.sha256)
}

fn digested(file: &Path, name: &str) -> io::Result<Written> {
    let mut digester = Digester::new(&[Algorithm::Sha256, Algorithm::Sha512]);
    io::copy(&mut std::fs::File::open(file)?, &mut digester)?;
    Ok(Written::of(name.to_owned(), digester))
}
