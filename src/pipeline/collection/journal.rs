//! The finished sources of a run, on disk. So memory stays bounded, and an interrupted run can go
//! on.

use std::collections::HashMap;
use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Seek, SeekFrom, Write};
use std::ops::Range;
use std::path::Path;

use super::record::Converted;

/// Lines of a key, a tab and JSON. The key changes with anything that would change the result.
pub(super) struct Journal {
    file: File,
    /// Where the next line goes.
    length: u64,
    /// Where the JSON of each key lies. A later line for a key takes the place of an earlier one.
    entries: HashMap<String, Range<u64>>,
}

impl Journal {
    /// Opens or makes the journal, and drops a last line that was cut short.
    pub fn open(path: &Path) -> io::Result<Self> {
        // Not for appending: Windows would then refuse to set its length.
        let file = File::options()
            .read(true)
            .write(true)
            .create(true)
            .truncate(false)
            .open(path)?;
        file.try_lock()
            .map_err(|_| io::Error::other("another conversion is writing to this folder"))?;

        let mut reader = BufReader::new(file.try_clone()?);
        let mut journal = Self {
            file,
            length: 0,
            entries: HashMap::new(),
        };
        let mut line = Vec::new();
        while reader.read_until(b'\n', &mut line)? > 0 && line.ends_with(b"\n") {
            journal.note(&line);
            line.clear();
        }
        journal.file.set_len(journal.length)?;
        Ok(journal)
    }

    /// Takes note of a line that stands at the end of the file.
    fn note(&mut self, line: &[u8]) {
        let start = self.length;
        self.length += line.len() as u64;
        if let Some(tab) = line.iter().position(|&byte| byte == b'\t') {
            let key = String::from_utf8_lossy(&line[..tab]).into_owned();
            self.entries
                .insert(key, start + tab as u64 + 1..self.length);
        }
    }

    /// The keys of all entries.
    pub fn keys(&self) -> Vec<String> {
        self.entries.keys().cloned().collect()
    }

    /// Whether the source with this key is done.
    pub fn has(&self, key: &str) -> bool {
        self.entries.contains_key(key)
    }

    /// Takes a source as not done.
    pub fn forget(&mut self, key: &str) {
        self.entries.remove(key);
    }

    /// Adds the JSON of a [`Converted`].
    pub fn add(&mut self, key: &str, json: &str) -> io::Result<()> {
        let line = format!("{key}\t{json}\n");
        self.file.seek(SeekFrom::Start(self.length))?;
        self.file.write_all(line.as_bytes())?;
        self.note(line.as_bytes());
        Ok(())
    }

    /// Reads an entry back.
    pub fn get(&mut self, key: &str) -> io::Result<Converted> {
        let range = self.entries.get(key).ok_or(io::ErrorKind::NotFound)?;
        let mut json = vec![0; (range.end - range.start) as usize];
        self.file.seek(SeekFrom::Start(range.start))?;
        self.file.read_exact(&mut json)?;
        Ok(serde_json::from_slice(&json)?)
    }
}
