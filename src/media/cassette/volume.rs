//! A cassette in memory, from which a running program loads and to which it saves.

use std::sync::Arc;

use super::blocks::{BLOCK_DATA, NAME};
use super::write;
use crate::media::cpc::file::CpcFile;
use crate::media::cpc::names;
use crate::volume::{CatalogueEntry, Volume, VolumeError, VolumeFile, VolumeKind};

/// Several times what a C120 holds; a program that saves for ever must not fill the memory.
const CAPACITY: usize = 16 << 20;

pub(super) struct TapeVolume {
    files: Vec<Arc<CpcFile>>,
    /// The next file under the head.
    position: usize,
    cdt: Vec<u8>,
}

impl TapeVolume {
    pub fn new(files: Vec<Arc<CpcFile>>, cdt: Vec<u8>) -> Self {
        Self {
            files,
            position: 0,
            cdt,
        }
    }
}

impl Volume for TapeVolume {
    fn kind(&self) -> VolumeKind {
        VolumeKind::Cassette
    }

    fn catalogue(&self) -> Vec<CatalogueEntry> {
        let describe = |file: &Arc<CpcFile>| CatalogueEntry {
            user: 0,
            name: names::shown(&file.name),
            kind: file.volume_kind(),
            kilobytes: (file.payload.len().next_multiple_of(BLOCK_DATA) / 1024) as u32,
            read_only: false,
            system: false,
        };
        self.files.iter().map(describe).collect()
    }

    fn free_kilobytes(&self) -> u32 {
        (CAPACITY.saturating_sub(self.cdt.len()) / 1024) as u32
    }

    /// The firmware compares names without regard to case.
    fn read(&mut self, _: u8, name: &str) -> Result<VolumeFile, VolumeError> {
        let is_wanted = |&index: &usize| {
            let stored = &self.files[index].name;
            name.is_empty()
                || stored.eq_ignore_ascii_case(&name.as_bytes()[..name.len().min(NAME)])
                || names::shown(stored) == name
        };
        let found = (self.position..self.files.len())
            .chain(0..self.position)
            .find(is_wanted);
        let index = found.ok_or(VolumeError::NotFound)?;
        self.position = index + 1;
        let file = &self.files[index];
        if file.findings.has_errors() {
            Err(VolumeError::Damaged)
        } else {
            Ok(file.to_volume())
        }
    }

    fn write(&mut self, _: u8, name: &str, file: VolumeFile) -> Result<(), VolumeError> {
        let mut file = CpcFile::from_volume(name, file);
        if self.cdt.len() + file.payload.len() > CAPACITY
            || file.payload.len() > write::LONGEST_FILE
        {
            return Err(VolumeError::Full);
        }
        file.name.truncate(NAME);
        write::append_file(&mut self.cdt, &file, write::DEFAULT_BAUD);
        self.files.push(Arc::new(file));
        Ok(())
    }

    fn erase(&mut self, _: u8, _: &str) -> Result<(), VolumeError> {
        Err(VolumeError::Unsupported)
    }

    fn rename(&mut self, _: u8, _: &str, _: &str) -> Result<(), VolumeError> {
        Err(VolumeError::Unsupported)
    }

    fn image(&self) -> Vec<u8> {
        self.cdt.clone()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::volume::FileKind;

    #[test]
    fn the_search_goes_on_from_the_head_and_then_from_the_start() {
        let mut tape = TapeVolume::new(Vec::new(), write::empty_cdt());
        for (name, byte) in [("A", 1), ("B", 2), ("A", 3)] {
            let file = VolumeFile {
                kind: FileKind::Binary,
                load_address: 0,
                entry_address: 0,
                data: vec![byte],
            };
            tape.write(0, name, file).unwrap();
        }
        let read = ["b", "A", "A", ""].map(|name| tape.read(0, name).unwrap().data[0]);
        assert_eq!(read, [2, 3, 1, 2]);
        assert_eq!(tape.read(0, "C"), Err(VolumeError::NotFound));
    }
}
