//! A disk in memory on which files are written, erased and renamed. A change that fails changes nothing.

use std::collections::HashSet;

use super::directory::{DELETED, Directory, ENTRY, Entry};
use super::files::{self, DiskFile, Wanted};
use super::image::Image;
use super::layout::{FILLER, Layout, SECTOR};
use super::surface::Surface;
use crate::finding::Findings;
use crate::media::cpc::file::CpcFile;
use crate::media::cpc::names;
use crate::volume::{CatalogueEntry, Volume, VolumeError, VolumeFile, VolumeKind};

pub(super) struct DiskVolume {
    pub image: Image,
    pub layout: &'static Layout,
    pub side: u8,
}

/// The directory form of a name that needs no change to go there.
fn exact_name(name: &str) -> Result<[u8; 11], VolumeError> {
    let (stem, extension) = name.split_once('.').unwrap_or((name, ""));
    let is_plain = name
        .bytes()
        .all(|byte| byte.is_ascii_graphic() && !b"*?".contains(&byte));
    if !is_plain || !(1..=8).contains(&stem.len()) || extension.len() > 3 || extension.contains('.')
    {
        return Err(VolumeError::BadName);
    }
    format!("{stem:8}{extension:3}")
        .as_bytes()
        .try_into()
        .map_err(|_| VolumeError::BadName)
}

impl DiskVolume {
    fn surface(&self) -> Surface<'_> {
        Surface {
            image: &self.image,
            layout: self.layout,
            side: self.side,
        }
    }

    fn files(&self) -> Vec<DiskFile> {
        let directory = Directory::read(self.surface());
        files::read_all(
            self.surface(),
            &directory,
            Wanted::default(),
            &mut Findings::default(),
        )
    }

    pub fn find(&self, user: u8, name: &[u8]) -> Result<DiskFile, VolumeError> {
        let is_named = |stored: &[u8]| stored == name || names::shown(stored).as_bytes() == name;
        let found = self
            .files()
            .into_iter()
            .find(|found| found.file.user == user && is_named(&found.file.name));
        found.ok_or(VolumeError::NotFound)
    }

    fn find_writable(&self, user: u8, name: &str) -> Result<DiskFile, VolumeError> {
        let found = self.find(user, name.as_bytes())?;
        if found.file.attributes.read_only {
            Err(VolumeError::ReadOnly)
        } else {
            Ok(found)
        }
    }

    /// Blocks that none of `entries` names and whose sectors are all sound.
    fn free_blocks<'a>(&self, entries: impl Iterator<Item = &'a Entry>) -> Vec<usize> {
        let (layout, surface) = (self.layout, self.surface());
        let in_use = entries.filter(|entry| entry.user() != DELETED && !entry.is_vacant());
        let taken: HashSet<usize> = in_use.flat_map(|entry| entry.blocks(layout)).collect();
        let is_sound = |&block: &usize| {
            layout
                .sectors_of(block)
                .all(|logical| surface.fetch(logical).is_flawless())
        };
        (layout.directory_blocks()..layout.blocks)
            .filter(|block| !taken.contains(block))
            .filter(is_sound)
            .collect()
    }

    /// Stores the file under `name`, in place of the entries at `replaced`.
    pub fn store(
        &mut self,
        name: [u8; 11],
        file: &CpcFile,
        replaced: &[usize],
    ) -> Result<(), VolumeError> {
        let (layout, records) = (self.layout, file.to_records());
        let directory = Directory::read(self.surface());
        if !directory.is_whole {
            return Err(VolumeError::Damaged);
        }
        let is_free = |entry: &&Entry| entry.user() == DELETED || replaced.contains(&entry.offset);
        let slots: Vec<usize> = directory
            .entries
            .iter()
            .filter(is_free)
            .map(|entry| entry.offset)
            .collect();
        let mut blocks = self.free_blocks(directory.entries.iter().filter(|entry| !is_free(entry)));
        let (needed, parts) = (
            records.len().div_ceil(layout.block_size),
            records.len().div_ceil(layout.entry_span()),
        );
        if blocks.len() < needed {
            return Err(VolumeError::Full);
        }
        if slots.len() < parts.max(1) {
            return Err(VolumeError::DirectoryFull);
        }
        blocks.truncate(needed);
        replaced
            .iter()
            .for_each(|&offset| self.image.bytes[offset] = DELETED);
        for (logical, data) in blocks
            .iter()
            .flat_map(|&block| layout.sectors_of(block))
            .zip(records.chunks(SECTOR))
        {
            let place = self.surface().fetch(logical).data;
            let sector = &mut self.image.bytes[place];
            sector.fill(FILLER);
            sector[..data.len()].copy_from_slice(data);
        }
        let mut head = [file.user; 12];
        head[1..].copy_from_slice(&name);
        let flags = [
            file.attributes.read_only,
            file.attributes.system,
            file.attributes.archived,
        ];
        head[9..]
            .iter_mut()
            .zip(flags)
            .for_each(|(byte, flag)| *byte |= u8::from(flag) << 7);
        let mut lists = blocks.chunks(layout.entry_span() / layout.block_size);
        for (part, &slot) in slots.iter().enumerate().take(parts.max(1)) {
            let start = part * layout.entry_span();
            let length = (records.len() - start).min(layout.entry_span());
            let entry = Entry::compose(
                head,
                start,
                length,
                lists.next().unwrap_or_default(),
                layout,
            );
            self.image.bytes[slot..slot + ENTRY].copy_from_slice(&entry);
        }
        Ok(())
    }
}

impl Volume for DiskVolume {
    fn kind(&self) -> VolumeKind {
        VolumeKind::Disk
    }

    fn catalogue(&self) -> Vec<CatalogueEntry> {
        let describe = |DiskFile { file, blocks, .. }| CatalogueEntry {
            user: file.user,
            name: names::shown(&file.name),
            kind: file.volume_kind(),
            kilobytes: (blocks * self.layout.block_size / 1024) as u32,
            read_only: file.attributes.read_only,
            system: file.attributes.system,
        };
        self.files().into_iter().map(describe).collect()
    }

    fn free_kilobytes(&self) -> u32 {
        let free = self.free_blocks(Directory::read(self.surface()).entries.iter());
        (free.len() * self.layout.block_size / 1024) as u32
    }

    fn read(&mut self, user: u8, name: &str) -> Result<VolumeFile, VolumeError> {
        let file = self.find(user, name.as_bytes())?.file;
        if file.findings.has_errors() {
            Err(VolumeError::Damaged)
        } else {
            Ok(file.to_volume())
        }
    }

    fn write(&mut self, user: u8, name: &str, file: VolumeFile) -> Result<(), VolumeError> {
        let replaced = match self.find_writable(user, name) {
            Err(VolumeError::NotFound) => Vec::new(),
            found => found?.entries,
        };
        let mut file = CpcFile::from_volume(name, file);
        file.user = user;
        self.store(exact_name(name)?, &file, &replaced)
    }

    fn erase(&mut self, user: u8, name: &str) -> Result<(), VolumeError> {
        self.find_writable(user, name)?
            .entries
            .into_iter()
            .for_each(|offset| self.image.bytes[offset] = DELETED);
        Ok(())
    }

    fn rename(&mut self, user: u8, old: &str, new: &str) -> Result<(), VolumeError> {
        let field = exact_name(new)?;
        if self.find(user, new.as_bytes()).is_ok() {
            return Err(VolumeError::Exists);
        }
        for offset in self.find_writable(user, old)?.entries {
            let stored = &mut self.image.bytes[offset + 1..offset + 12];
            stored
                .iter_mut()
                .zip(field)
                .for_each(|(byte, new)| *byte = *byte & 0x80 | new);
        }
        Ok(())
    }

    fn image(&self) -> Vec<u8> {
        self.image.bytes.clone()
    }
}

#[cfg(test)]
mod tests {
    use super::super::image::Container;
    use super::super::layout::LAYOUTS;
    use super::*;
    use crate::volume::FileKind;

    fn file(kind: FileKind, length: usize) -> VolumeFile {
        VolumeFile {
            kind,
            load_address: 0x170,
            entry_address: 0,
            data: (0..length).map(|n| n as u8).collect(),
        }
    }

    #[test]
    fn a_program_writes_renames_and_erases_and_a_failed_write_changes_nothing() {
        let layout = &LAYOUTS[0];
        let mut disk = DiskVolume {
            image: Image::blank(layout, Container::Standard).unwrap(),
            layout,
            side: 0,
        };
        assert_eq!(disk.free_kilobytes(), 178);
        disk.write(0, "A.BAS", file(FileKind::ProtectedBasic, 20_000))
            .unwrap();
        assert_eq!(
            (disk.free_kilobytes(), disk.catalogue()[0].kilobytes),
            (158, 20)
        );
        let before = disk.image();
        assert_eq!(
            disk.write(0, "A.BAS", file(FileKind::Binary, 178 * 1024)),
            Err(VolumeError::Full)
        );
        assert_eq!(
            disk.write(0, "TOOLONGNAME", file(FileKind::Binary, 1)),
            Err(VolumeError::BadName)
        );
        assert!(disk.image() == before);
        disk.rename(0, "A.BAS", "B").unwrap();
        assert_eq!(
            disk.read(0, "B"),
            Ok(file(FileKind::ProtectedBasic, 20_000))
        );
        assert_eq!(disk.read(1, "B"), Err(VolumeError::NotFound));
        disk.erase(0, "B").unwrap();
        assert_eq!((disk.free_kilobytes(), disk.catalogue()), (178, Vec::new()));
    }
}
