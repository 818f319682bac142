//! Finds the cases and bags below the paths that were named.

use std::path::{Path, PathBuf};

use crate::cli::{Status, messages};
use crate::pipeline::{Error, files_below};
use crate::verify::CASE_FILE;
use crate::verify::bag::marks_a_bag;

/// What there is to verify.
pub(super) struct Found {
    /// Case files. One inside a bag is its payload, and is not among them.
    pub cases: Vec<PathBuf>,
    /// The folders of the outermost bags.
    pub bags: Vec<PathBuf>,
    /// Whether every folder could be searched.
    pub status: Status,
}

impl Found {
    /// Fails if a root has neither a case nor a bag.
    pub fn below(roots: &[PathBuf]) -> Result<Self, Error> {
        let mut found = Self {
            cases: Vec::new(),
            bags: Vec::new(),
            status: Status::Well,
        };
        for root in roots {
            found.search(root)?;
        }
        Ok(found)
    }

    fn search(&mut self, root: &Path) -> Result<(), Error> {
        root.metadata().map_err(Error::io(root))?;
        let mut files = Vec::new();
        for file in files_below(root) {
            match file {
                Ok(path) => files.push(path),
                Err(error) => self.status = messages::failure(&error),
            }
        }

        let bags = outermost_bags(&files);
        // A file that was named itself is a case, whatever it is called.
        files.retain(|path| is_called(path, CASE_FILE) || path == root);
        files.retain(|path| !bags.iter().any(|bag| path.starts_with(bag)));
        if files.is_empty() && bags.is_empty() {
            return Err(Error::Usage(format!(
                "{}: no {CASE_FILE} and no bag is there; `lochwerk new-case` starts a case",
                root.display()
            )));
        }
        self.cases.extend(files);
        self.bags.extend(bags);
        Ok(())
    }
}

fn outermost_bags(files: &[PathBuf]) -> Vec<PathBuf> {
    let mut bags: Vec<PathBuf> = files
        .iter()
        .filter(|path| {
            path.file_name()
                .is_some_and(|name| marks_a_bag(&name.to_string_lossy()))
        })
        .filter_map(|path| path.parent())
        .map(Path::to_owned)
        .collect();
    bags.sort();
    bags.dedup_by(|inner, outer| inner.starts_with(outer));
    bags
}

fn is_called(path: &Path, wanted: &str) -> bool {
    path.file_name()
        .is_some_and(|name| name.eq_ignore_ascii_case(wanted))
}
