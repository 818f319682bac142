//! The files that go into a collection, and where the output of each belongs.

use std::io;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use super::FILES;
use super::names::HostNames;
use crate::pipeline::{Error, Links, Obstacle, Options, Walked, sha256, shown_path, walk};

/// What may lie beside a file without members: its text and its picture.
const SUFFIXES_BESIDE: [&str; 2] = ["txt", "png"];

/// One file of the collection.
pub(crate) struct Source {
    /// As the inventory shows it: from the folder that was named, that folder's own name first.
    pub(super) name: String,
    pub(super) path: PathBuf,
    pub(super) obstacle: Option<Obstacle>,
    pub(super) modified: Option<SystemTime>,
    /// Its path in the output: a folder for its members, or else its own copy.
    pub(super) place: String,
    /// Whether `PLACE.txt` and `PLACE.png` are free, so that it needs no folder just for them.
    pub(super) has_room_beside: bool,
    /// It is the only file of the collection.
    pub(super) is_alone: bool,
    /// Changes with anything that would change its result.
    pub(super) key: String,
}

impl Source {
    /// The files at or below `roots`. Fails if the output folder `out` would be among them.
    pub fn find_all(
        roots: &[PathBuf],
        out: &Path,
        options: &Options,
        for_bag: bool,
    ) -> Result<Vec<Self>, Error> {
        let mut names = HostNames::default();
        let mut sources = Vec::new();
        for root in roots {
            let real_root = root.canonicalize().map_err(Error::io(root))?;
            refuse_overlap(root, &real_root, out)?;
            // A root such as `.` has no name of its own.
            let root_name = Path::new(
                root.file_name()
                    .or(real_root.file_name())
                    .unwrap_or_default(),
            );
            for Walked { path, obstacle } in walk(root, Links::StayInside) {
                let below_root = path.strip_prefix(root).unwrap_or(&path);
                let name = shown_path(&root_name.iter().chain(below_root).collect::<PathBuf>());
                let place = names.path(&format!("{FILES}/"), &name);
                sources.push(Self {
                    name,
                    path,
                    obstacle,
                    modified: None,
                    place,
                    has_room_beside: false,
                    is_alone: false,
                    key: String::new(),
                });
            }
        }

        // Only now are the names of all sources taken.
        let version = env!("CARGO_PKG_VERSION");
        let run = format!("{version} {for_bag} {}", options.fingerprint());
        let is_alone = sources.len() == 1;
        for source in &mut sources {
            source.is_alone = is_alone;
            let is_free = |suffix| names.reserve(&format!("{}.{suffix}", source.place));
            source.has_room_beside = SUFFIXES_BESIDE.into_iter().all(is_free);
            source.take_state(&run);
        }
        Ok(sources)
    }

    /// The last part of its name.
    pub(super) fn file_name(&self) -> &str {
        self.name.rsplit('/').next().unwrap_or_default()
    }

    /// When it was last changed, to the second and in UTC. Empty if that is not known.
    pub(super) fn date(&self) -> String {
        let time = self
            .modified
            .and_then(|time| jiff::Timestamp::try_from(time).ok());
        time.map(|time| format!("{time:.0}")).unwrap_or_default()
    }

    fn take_state(&mut self, run: &str) {
        let metadata = self
            .path
            .metadata()
            .ok()
            .filter(|_| self.obstacle.is_none());
        let size = metadata.as_ref().map(std::fs::Metadata::len);
        self.modified = metadata.and_then(|metadata| metadata.modified().ok());
        let state = (
            run,
            &self.name,
            &self.place,
            self.has_room_beside,
            size,
            self.modified,
        );
        self.key = sha256(format!("{state:?}").as_bytes());
    }
}

fn refuse_overlap(root: &Path, real_root: &Path, out: &Path) -> Result<(), Error> {
    let real_out = resolved(out).map_err(Error::io(out))?;
    if real_out.starts_with(real_root) || real_root.starts_with(&real_out) {
        return Err(Error::Usage(format!(
            "the output folder {} and the input {} lie one inside the other; choose a folder \
             elsewhere",
            out.display(),
            root.display()
        )));
    }
    Ok(())
}

/// The path with links resolved as far as it exists.
fn resolved(path: &Path) -> io::Result<PathBuf> {
    let path = std::path::absolute(path)?;
    for start in path.ancestors() {
        if let (Ok(real), Ok(rest)) = (start.canonicalize(), path.strip_prefix(start)) {
            return Ok(real.join(rest));
        }
    }
    Ok(path)
}
