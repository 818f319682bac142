//! The files of a collection.

use std::path::{Path, PathBuf};

use super::Error;

/// The files at or below `root`, in the order of their names. Links are followed; a loop is an error among the rest.
pub(crate) fn files_below(root: &Path) -> Vec<Result<PathBuf, Error>> {
    if !root.is_dir() {
        return vec![Ok(root.to_owned())];
    }
    let entries = walkdir::WalkDir::new(root)
        .follow_links(true)
        .sort_by_file_name()
        .into_iter();
    let found = entries.filter_map(|entry| match entry {
        Ok(entry) if entry.file_type().is_dir() => None,
        Ok(entry) if entry.file_type().is_file() => Some(Ok(entry.into_path())),
        Ok(entry) => Some(Err(Error::io(entry.path())(std::io::Error::other(
            "not a regular file",
        )))),
        Err(error) => {
            let path = error.path().unwrap_or(root).to_owned();
            let cause = error
                .into_io_error()
                .unwrap_or_else(|| std::io::Error::other("a symbolic link leads in a loop"));
            Some(Err(Error::io(path)(cause)))
        }
    });
    found.collect()
}
