//! The files of a collection.

use std::fmt;
use std::io;
use std::path::{Path, PathBuf};

use super::Error;
use crate::codepage::text::file_name;

/// What to do about symbolic links.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Links {
    Follow,
    /// Follow only those that stay below the folder that was named.
    StayInside,
}

/// Why a path gives no file.
#[derive(Debug)]
pub(crate) enum Obstacle {
    /// A link with this target.
    LinkOut(PathBuf),
    Unreadable(io::Error),
}

impl fmt::Display for Obstacle {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::LinkOut(target) => write!(
                f,
                "a link to {}, outside the folder, is not followed",
                shown_path(target)
            ),
            Self::Unreadable(cause) => cause.fmt(f),
        }
    }
}

/// A file that was found, or something in the place of one.
pub(crate) struct Walked {
    pub path: PathBuf,
    pub obstacle: Option<Obstacle>,
}

/// All at or below `root` but the folders, in the order of the names.
pub(crate) fn walk(root: &Path, links: Links) -> Vec<Walked> {
    if !root.is_dir() {
        return vec![Walked {
            path: root.to_owned(),
            obstacle: None,
        }];
    }
    let real_root = root.canonicalize().unwrap_or_else(|_| root.to_owned());
    let link_out = |path: &Path| {
        let is_link = links == Links::StayInside && path.is_symlink();
        let leads_out = is_link
            && path
                .canonicalize()
                .is_ok_and(|real| !real.starts_with(&real_root));
        leads_out.then(|| Obstacle::LinkOut(path.read_link().unwrap_or_default()))
    };

    let mut found = Vec::new();
    let mut entries = walkdir::WalkDir::new(root)
        .follow_links(true)
        .sort_by_file_name()
        .into_iter();
    while let Some(entry) = entries.next() {
        let entry = match entry {
            Ok(entry) => entry,
            Err(error) => {
                let path = error.path().unwrap_or(root).to_owned();
                let cause = error
                    .into_io_error()
                    .unwrap_or_else(|| io::Error::other("a symbolic link leads in a loop"));
                let obstacle = link_out(&path).or(Some(Obstacle::Unreadable(cause)));
                found.push(Walked { path, obstacle });
                continue;
            }
        };
        let kind = entry.file_type();
        let mut obstacle = link_out(entry.path());
        if kind.is_dir() {
            if obstacle.is_none() {
                continue;
            }
            entries.skip_current_dir();
        } else if obstacle.is_none() && !kind.is_file() {
            obstacle = Some(Obstacle::Unreadable(io::Error::other("not a regular file")));
        }
        found.push(Walked {
            path: entry.into_path(),
            obstacle,
        });
    }
    found
}

/// The files at or below `root`. Links are followed, and a loop is an error among the rest.
pub(crate) fn files_below(root: &Path) -> Vec<Result<PathBuf, Error>> {
    let as_result = |Walked { path, obstacle }| match obstacle {
        Some(Obstacle::Unreadable(cause)) => Err(Error::io(path)(cause)),
        _ => Ok(path),
    };
    walk(root, Links::Follow)
        .into_iter()
        .map(as_result)
        .collect()
}

/// A path with `/` between its parts on every system. A byte that is not UTF-8 shows as `\xD6`.
pub(crate) fn shown_path(path: &Path) -> String {
    let text = file_name(path.as_os_str().as_encoded_bytes());
    if cfg!(windows) {
        text.replace('\\', "/")
    } else {
        text
    }
}
