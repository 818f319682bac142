//! Output files appear whole or not at all, and replace nothing unless forced.

use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use crate::pipeline::Error;

/// Starts the name of a file that is still being written.
const UNFINISHED_PREFIX: &str = ".lochwerk-";

/// Vanishes unless it is finished.
pub(crate) struct OutputFile {
    file: BufWriter<tempfile::NamedTempFile>,
    path: PathBuf,
    force: bool,
}

/// Fails if anything is at `path`, even a broken link, unless it may be replaced.
pub(crate) fn refuse_existing(path: &Path, force: bool) -> Result<(), Error> {
    if !force && path.symlink_metadata().is_ok() {
        return Err(Error::Usage(format!(
            "{} exists already; --force replaces it",
            path.display()
        )));
    }
    Ok(())
}

impl OutputFile {
    /// Starts a file beside its place.
    pub fn create(path: &Path, force: bool) -> Result<Self, Error> {
        let folder = path
            .parent()
            .filter(|folder| !folder.as_os_str().is_empty());
        Self::staged_in(folder.unwrap_or(Path::new(".")), path, force)
    }

    /// `folder` holds the file until it is whole, and must be on the same file system.
    pub fn staged_in(folder: &Path, path: &Path, force: bool) -> Result<Self, Error> {
        refuse_existing(path, force)?;
        if path.metadata().is_ok_and(|existing| !existing.is_file()) {
            return Err(Error::Usage(format!(
                "{} is not a regular file and is not replaced",
                path.display()
            )));
        }
        // Made like any other file, where `tempfile` would make it private.
        let file = tempfile::Builder::new()
            .prefix(UNFINISHED_PREFIX)
            .make_in(folder, |path| std::fs::File::create_new(path));
        Ok(Self {
            file: BufWriter::with_capacity(1 << 16, file.map_err(Error::io(path))?),
            path: path.to_owned(),
            force,
        })
    }

    /// Puts the file in its place.
    pub fn finish(self) -> Result<(), Error> {
        let file = self
            .file
            .into_inner()
            .map_err(|error| Error::io(&self.path)(error.into_error()))?;
        let kept = if self.force {
            file.persist(&self.path)
        } else {
            file.persist_noclobber(&self.path)
        };
        kept.map(drop)
            .map_err(|error| Error::io(&self.path)(error.error))
    }
}

impl Write for OutputFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.file.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.flush()
    }
}

/// Writes a whole file at once.
pub(crate) fn write_file(path: &Path, bytes: &[u8], force: bool) -> Result<(), Error> {
    let mut file = OutputFile::create(path, force)?;
    file.write_all(bytes).map_err(Error::io(path))?;
    file.finish()
}
