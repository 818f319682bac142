//! The empty disk that a program gets if it came from none. It lasts for one run.

use std::collections::BTreeMap;

use crate::volume::{CatalogueEntry, Volume, VolumeError, VolumeFile, VolumeKind};

/// Those of the CPC's data format.
const KILOBYTES: u32 = 178;
const ENTRIES: usize = 64;

#[derive(Default)]
pub(super) struct Scratch(BTreeMap<(u8, String), VolumeFile>);

fn kilobytes(file: &VolumeFile) -> u32 {
    file.data.len().div_ceil(1024) as u32
}

impl Volume for Scratch {
    fn kind(&self) -> VolumeKind {
        VolumeKind::Disk
    }

    fn catalogue(&self) -> Vec<CatalogueEntry> {
        let entry = |((user, name), file): (&(u8, String), &VolumeFile)| CatalogueEntry {
            user: *user,
            name: name.clone(),
            kind: file.kind,
            kilobytes: kilobytes(file),
            read_only: false,
            system: false,
        };
        self.0.iter().map(entry).collect()
    }

    fn free_kilobytes(&self) -> u32 {
        KILOBYTES - self.0.values().map(kilobytes).sum::<u32>()
    }

    fn read(&mut self, user: u8, name: &str) -> Result<VolumeFile, VolumeError> {
        self.0
            .get(&(user, name.to_owned()))
            .cloned()
            .ok_or(VolumeError::NotFound)
    }

    fn write(&mut self, user: u8, name: &str, file: VolumeFile) -> Result<(), VolumeError> {
        if kilobytes(&file) > self.free_kilobytes() {
            return Err(VolumeError::Full);
        }
        if self.0.len() >= ENTRIES {
            return Err(VolumeError::DirectoryFull);
        }
        self.0.insert((user, name.to_owned()), file);
        Ok(())
    }

    fn erase(&mut self, user: u8, name: &str) -> Result<(), VolumeError> {
        self.0
            .remove(&(user, name.to_owned()))
            .map(drop)
            .ok_or(VolumeError::NotFound)
    }

    fn rename(&mut self, user: u8, old: &str, new: &str) -> Result<(), VolumeError> {
        if self.0.contains_key(&(user, new.to_owned())) {
            return Err(VolumeError::Exists);
        }
        let file = self
            .0
            .remove(&(user, old.to_owned()))
            .ok_or(VolumeError::NotFound)?;
        self.0.insert((user, new.to_owned()), file);
        Ok(())
    }

    /// It never leaves the run, so nothing asks for its image.
    fn image(&self) -> Vec<u8> {
        Vec::new()
    }
}
