//! A disk in memory on which files are written. A change that fails changes nothing.

use std::collections::HashSet;

use super::directory::{DELETED, Directory, ENTRY, Entry};
use super::files::{self, DiskFile, Wanted};
use super::image::Image;
use super::layout::{FILLER, Layout, SECTOR};
use super::surface::Surface;
use crate::finding::Findings;
use crate::media::cpc::file::CpcFile;
use crate::media::cpc::names;
use crate::volume::{Volume, VolumeError, VolumeFile};

pub(super) struct DiskVolume {
    pub image: Image,
    pub layout: &'static Layout,
    pub side: u8,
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

    /// Blocks that none of `entries` names and whose sectors are all sound.
    fn free_blocks<'a>(&self, entries: impl Iterator<Item = &'a Entry>) -> Vec<usize> {
        let layout = self.layout;
        let surface = self.surface();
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

    /// The room that is left for files.
    pub fn free_kilobytes(&self) -> u32 {
        let free = self.free_blocks(Directory::read(self.surface()).entries.iter());
        (free.len() * self.layout.block_size / 1024) as u32
    }

    /// Stores the file under `name`.
    pub fn store(&mut self, name: [u8; 11], file: &CpcFile) -> Result<(), VolumeError> {
        let layout = self.layout;
        let records = file.to_records();
        let directory = Directory::read(self.surface());
        if !directory.is_whole {
            return Err(VolumeError::Damaged);
        }
        let is_free = |entry: &&Entry| entry.user() == DELETED;
        let slots: Vec<usize> = directory
            .entries
            .iter()
            .filter(is_free)
            .map(|entry| entry.offset)
            .collect();
        let mut blocks = self.free_blocks(directory.entries.iter().filter(|entry| !is_free(entry)));
        let needed = records.len().div_ceil(layout.block_size);
        let parts = records.len().div_ceil(layout.entry_span());
        if blocks.len() < needed {
            return Err(VolumeError::Full);
        }
        if slots.len() < parts.max(1) {
            return Err(VolumeError::DirectoryFull);
        }
        blocks.truncate(needed);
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
        // They are the top bits of the extension.
        for (byte, flag) in head[9..].iter_mut().zip(flags) {
            *byte |= u8::from(flag) << 7;
        }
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
    fn append(&mut self, _: &[u8], _: VolumeFile) -> Result<(), VolumeError> {
        Err(VolumeError::Unsupported)
    }

    fn image(&self) -> Vec<u8> {
        self.image.bytes.clone()
    }
}
