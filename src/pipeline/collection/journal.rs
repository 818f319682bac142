//! The finished sources of a run, on disk: memory stays bounded, and an interrupted run can go on.

use std::collections::HashMap;
use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Seek, SeekFrom, Write};
use std::ops::Range;
use std::path::Path;

use super::record::Converted;

/// Lines of a key, a tab and JSON. The key changes with anything that would change the result.
pub(super) struct Journal {
    file: File,
    length: u64,
    entries: HashMap<String, Range<u64>>,
}

impl Journal {
    /// Drops a last line that was cut short.
    pub fn open(path: &Path) -> io::Result<Self> {
        let file = File::options()
            .read(true)
            .append(true)
            .create(true)
            .open(path)?;
        file.try_lock()
            .map_err(|_| io::Error::other("another conversion is writing to this folder"))?;
        let (mut reader, mut line, mut length, mut entries) =
            (BufReader::new(&file), Vec::new(), 0, HashMap::new());
        while reader.read_until(b'\n', &mut line)? > 0 && line.ends_with(b"\n") {
            let tab = line.iter().position(|&byte| byte == b'\t').unwrap_or(0);
            entries.insert(
                String::from_utf8_lossy(&line[..tab]).into_owned(),
                length + tab as u64 + 1..length + line.len() as u64,
            );
            length += line.len() as u64;
            line.clear();
        }
        file.set_len(length)?;
        Ok(Self {
            file,
            length,
            entries,
        })
    }

    pub fn has(&self, key: &str) -> bool {
        self.entries.contains_key(key)
    }

    pub fn add(&mut self, key: &str, json: &str) -> io::Result<()> {
        let line = format!("{key}\t{json}\n");
        self.file.write_all(line.as_bytes())?;
        self.entries.insert(
            key.to_owned(),
            self.length + key.len() as u64 + 1..self.length + line.len() as u64,
        );
        self.length += line.len() as u64;
        Ok(())
    }

    pub fn get(&mut self, key: &str) -> io::Result<Converted> {
        let range = self.entries.get(key).ok_or(io::ErrorKind::NotFound)?;
        let mut json = vec![0; (range.end - range.start) as usize];
        self.file.seek(SeekFrom::Start(range.start))?;
        self.file.read_exact(&mut json)?;
        Ok(serde_json::from_slice(&json)?)
    }
}
