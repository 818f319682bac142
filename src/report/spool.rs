//! The long middle of a file, kept on disk until what goes before it is known.

use std::fs::File;
use std::io::{self, BufWriter, Seek, Write};

/// Stands in a template where the spooled text goes.
const PLACE: &str = "/*SPOOLED*/";

/// A temporary file that vanishes by itself.
pub(super) struct Spool(BufWriter<File>);

impl Spool {
    /// An empty one, in the system's temporary folder.
    pub fn new() -> io::Result<Self> {
        Ok(Self(BufWriter::new(tempfile::tempfile()?)))
    }

    /// Writes `page`, with all that was spooled in its place. The last one counts, because a title
    /// before it could hold the same words.
    pub fn write_inside(self, page: &str, out: &mut dyn Write) -> io::Result<()> {
        let (before, after) = page.rsplit_once(PLACE).unwrap_or((page, ""));
        let mut file = self
            .0
            .into_inner()
            .map_err(io::IntoInnerError::into_error)?;
        file.rewind()?;
        out.write_all(before.as_bytes())?;
        io::copy(&mut file, out)?;
        out.write_all(after.as_bytes())
    }
}

impl Write for Spool {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}
