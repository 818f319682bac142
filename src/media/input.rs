//! Bytes to be read: in memory, or a file that is streamed.

use std::borrow::Cow;
use std::fs::File;
use std::io::{self, BufRead, BufReader, Cursor, Read, Seek, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::MediaError;
use crate::settings::{MAX_UNPACKED, Settings};

/// Files up to this size are held whole; of longer ones, this much.
const HEAD: usize = 1 << 20;
/// A stream of this size or more goes to a temporary file.
const SPOOL_FROM: u64 = 16 << 20;
const READ_BUFFER: usize = 64 << 10;

/// A reader of a file or of memory.
pub(crate) trait Reader: BufRead + Seek + Send + Sync {}
impl<T: BufRead + Seek + Send + Sync> Reader for T {}

/// The files of one folder or archive.
pub(crate) trait Neighbours: Send + Sync {
    /// Their names.
    fn names(&self) -> Vec<String>;

    /// Opens one of them.
    fn open(&self, name: &str) -> Result<Input, MediaError>;
}

/// Where a file was found, for a medium that is stored as many files.
pub(crate) struct Company {
    /// Among its neighbours.
    pub own_name: String,
    pub neighbours: Box<dyn Neighbours>,
    /// Each of them is opened in its turn, as when a collection is converted.
    pub is_walked: bool,
}

/// The bytes of a file or member. Cheap to clone.
#[derive(Clone)]
pub(crate) struct Input {
    name: Arc<str>,
    head: Arc<[u8]>,
    len: u64,
    /// Set if `head` is not all of it.
    path: Option<PathBuf>,
    /// Removes a spooled file with the last clone.
    _spool: Option<Arc<tempfile::TempPath>>,
    company: Option<Arc<Company>>,
}

impl Input {
    /// Bytes that are in memory already.
    pub fn from_bytes(name: &str, bytes: impl Into<Arc<[u8]>>) -> Self {
        let head = bytes.into();
        Self {
            name: name.into(),
            len: head.len() as u64,
            head,
            path: None,
            _spool: None,
            company: None,
        }
    }

    /// Reads a short file whole, and of a long one only the head.
    pub fn from_file(name: &str, path: &Path) -> io::Result<Self> {
        let mut file = File::open(path)?;
        let metadata = file.metadata()?;
        // A pipe or device cannot be read twice, and may never end.
        if !metadata.is_file() {
            return Self::from_stream(name, &mut file.take(MAX_UNPACKED.default));
        }
        if metadata.len() <= HEAD as u64 {
            let mut bytes = Vec::new();
            file.read_to_end(&mut bytes)?;
            return Ok(Self::from_bytes(name, bytes));
        }
        let mut head = Vec::with_capacity(HEAD);
        file.take(HEAD as u64).read_to_end(&mut head)?;
        Ok(Self {
            len: metadata.len(),
            path: Some(path.to_owned()),
            ..Self::from_bytes(name, head)
        })
    }

    /// Reads a stream to its end. A long one goes to a temporary file, to bound memory.
    pub fn from_stream(name: &str, stream: &mut dyn Read) -> io::Result<Self> {
        let mut start = Vec::new();
        if stream.take(SPOOL_FROM).read_to_end(&mut start)? < SPOOL_FROM as usize {
            return Ok(Self::from_bytes(name, start));
        }
        let mut file = tempfile::NamedTempFile::new()?;
        file.write_all(&start)?;
        io::copy(stream, &mut file)?;
        let spool = file.into_temp_path();
        let input = Self::from_file(name, &spool)?;
        Ok(Self {
            _spool: Some(Arc::new(spool)),
            ..input
        })
    }

    /// The same bytes, and the files beside them.
    pub fn in_company(mut self, company: Company) -> Self {
        self.company = Some(Arc::new(company));
        self
    }

    /// The files beside it, if it has any.
    pub fn company(&self) -> Option<&Company> {
        self.company.as_deref()
    }

    /// For messages and as a hint; never a path to open.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The size in bytes.
    pub fn len(&self) -> u64 {
        self.len
    }

    /// The first mebibyte, for detection.
    pub fn head(&self) -> &[u8] {
        self.start(HEAD)
    }

    /// The first `count` bytes of the head, or all of it.
    pub fn start(&self, count: usize) -> &[u8] {
        &self.head[..self.head.len().min(count).min(HEAD)]
    }

    /// A fresh reader at offset 0.
    pub fn reader(&self) -> io::Result<Box<dyn Reader>> {
        Ok(match &self.path {
            Some(path) => Box::new(BufReader::with_capacity(READ_BUFFER, File::open(path)?)),
            None => Box::new(Cursor::new(self.head.clone())),
        })
    }

    /// All of it, for formats that do not stream.
    pub fn bytes(&self, settings: &Settings) -> Result<Cow<'_, [u8]>, MediaError> {
        let Some(path) = &self.path else {
            return Ok(Cow::Borrowed(&self.head));
        };
        if self.len > settings.limit(&MAX_UNPACKED) {
            return Err(MediaError::past_limit(
                &MAX_UNPACKED,
                format!("{} bytes are too many to hold in memory", self.len),
            ));
        }
        Ok(Cow::Owned(std::fs::read(path)?))
    }
}
