//! Digests what passes, and writes it to a file if there is one.

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::Path;

use super::record::Written;
use crate::pipeline::{Algorithm, Digester};

/// How much of each file is kept in memory, for the preview, the language and the SWHID.
const HELD: usize = 1 << 20;

/// Where a payload or a readable version is written.
pub(super) struct Sink {
    file: Option<BufWriter<File>>,
    digester: Digester,
    start: Vec<u8>,
    /// Kept apart from the medium's errors: a full disk must stop the run, and bad input must not.
    failure: Option<io::Error>,
}

/// What went into a [`Sink`].
pub(super) struct Captured {
    pub written: Written,
    /// The first bytes, or all of them.
    pub start: Vec<u8>,
}

impl Sink {
    /// Without a path it only digests. A bag needs a second digest.
    pub fn new(path: Option<&Path>, for_bag: bool) -> io::Result<Self> {
        let algorithms: &[Algorithm] = if for_bag {
            &[Algorithm::Sha256, Algorithm::Sha512]
        } else {
            &[Algorithm::Sha256]
        };
        Ok(Self {
            file: path.map(create).transpose()?.map(BufWriter::new),
            digester: Digester::new(algorithms),
            start: Vec::new(),
            failure: None,
        })
    }

    /// Closes the file. `name` is its path in the inventory.
    pub fn finish(mut self, name: String) -> io::Result<Captured> {
        if let Some(failure) = self.failure {
            return Err(failure);
        }
        if let Some(file) = &mut self.file {
            file.flush()?;
        }
        Ok(Captured {
            written: Written::of(name, self.digester),
            start: self.start,
        })
    }
}

/// Makes its folder only if that is needed, which saves a call for most files.
fn create(path: &Path) -> io::Result<File> {
    File::create(path).or_else(|_| {
        std::fs::create_dir_all(path.parent().unwrap_or(path))?;
        File::create(path)
    })
}

impl Write for Sink {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.digester.update(bytes);
        let held = bytes.len().min(HELD - self.start.len());
        self.start.extend_from_slice(&bytes[..held]);
        if let Some(file) = &mut self.file
            && let Err(error) = file.write_all(bytes)
        {
            let kind = error.kind();
            self.failure = Some(error);
            return Err(kind.into());
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
