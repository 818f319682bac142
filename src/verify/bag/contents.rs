//! The files that are really in a bag, and how a path in a tag file finds one.

use std::collections::{BTreeMap, HashMap};
use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};

use unicode_normalization::UnicodeNormalization;

use super::{PAYLOAD, fault};
use crate::finding::Findings;
use crate::pipeline::{Error, Links, Walked, shown_path, walk};

/// The files of a bag, by their paths from its folder with `/` between the parts.
pub(super) struct Contents {
    files: BTreeMap<String, PathBuf>,
    /// The path of each file by its [`loosely`] written form.
    by_loose_name: HashMap<String, String>,
}

/// What stays of a path when it is copied between Linux, macOS and Windows.
fn loosely(path: &str) -> String {
    path.nfc()
        .collect::<String>()
        .to_lowercase()
        .replace('\\', "/")
}

impl Contents {
    /// Lists the folder. A link that leads out of it is a fault, and is not followed.
    pub fn of(folder: &Path, findings: &mut Findings) -> Result<Self, Error> {
        let mut files = BTreeMap::new();
        for Walked { path, obstacle } in walk(folder, Links::StayInside) {
            let name = shown_path(path.strip_prefix(folder).unwrap_or(&path));
            match obstacle {
                None => {
                    files.insert(name, path);
                }
                Some(obstacle) => findings.push(fault(
                    &name,
                    format!("not a file inside the bag: {obstacle}"),
                )),
            }
        }
        let by_loose_name = files
            .keys()
            .map(|name| (loosely(name), name.clone()))
            .collect();
        Ok(Self {
            files,
            by_loose_name,
        })
    }

    /// The paths of all files.
    pub fn paths(&self) -> impl Iterator<Item = &str> {
        self.files.keys().map(String::as_str)
    }

    /// The paths of the files below `data`.
    pub fn payload(&self) -> impl Iterator<Item = &str> {
        self.paths().filter(|path| path.starts_with(PAYLOAD))
    }

    /// Whether a file has just this path.
    pub fn has(&self, path: &str) -> bool {
        self.files.contains_key(path)
    }

    /// A file whose path differs only in Unicode form, letter case or the kind of slash.
    pub fn find_loosely(&self, path: &str) -> Option<&str> {
        self.by_loose_name.get(&loosely(path)).map(String::as_str)
    }

    /// Opens a file for reading.
    pub fn open(&self, path: &str) -> io::Result<File> {
        File::open(self.files.get(path).ok_or(io::ErrorKind::NotFound)?)
    }

    /// The bytes of a tag file, if the bag has it.
    pub fn read(&self, path: &str) -> Result<Option<Vec<u8>>, Error> {
        let Some(file) = self.files.get(path) else {
            return Ok(None);
        };
        std::fs::read(file).map(Some).map_err(Error::io(file))
    }

    /// 0 for a file that cannot be read. Checking its digest says so.
    pub fn size(&self, path: &str) -> u64 {
        let metadata = self.files.get(path).and_then(|file| file.metadata().ok());
        metadata.map_or(0, |metadata| metadata.len())
    }
}
