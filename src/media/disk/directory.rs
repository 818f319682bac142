//! The CP/M directory: entries of 32 bytes, each naming a file, an extent of it and that extent's blocks.

use super::layout::{FILLER, Layout, SECTOR};
use super::surface::Surface;
use crate::finding::{Finding, Position};
use crate::media::cpc::file::Attributes;
use crate::media::cpc::word_at;

pub(super) const ENTRY: usize = 32;
pub(super) const DELETED: u8 = FILLER;
const RECORD: usize = 128;
const EXTENT: usize = 0x4000;

#[derive(Clone, Debug)]
pub(super) struct Entry {
    pub bytes: [u8; ENTRY],
    /// In the image's bytes.
    pub offset: usize,
    pub position: Position,
    /// Whether its sector was read without error.
    pub is_sound: bool,
}

impl Entry {
    pub fn user(&self) -> u8 {
        self.bytes[0]
    }

    /// Without the attribute bits.
    pub fn name(&self) -> [u8; 11] {
        std::array::from_fn(|index| self.bytes[1 + index] & 0x7F)
    }

    pub fn attributes(&self) -> Attributes {
        let [read_only, system, archived] = [9, 10, 11].map(|index| self.bytes[index] & 0x80 != 0);
        Attributes {
            read_only,
            system,
            archived,
        }
    }

    pub fn has_plain_name(&self) -> bool {
        let name = self.name();
        name != [b' '; 11] && name.iter().all(|byte| (b' '..=b'~').contains(byte))
    }

    /// Never used, or the label or date stamps of CP/M 3.
    pub fn is_vacant(&self) -> bool {
        matches!(self.user(), 0x20 | 0x21)
            || self.bytes[1..12] == [FILLER; 11]
            || self.bytes == [0; ENTRY]
    }

    /// Whether extent number and record count are in range.
    pub fn is_well_formed(&self) -> bool {
        self.bytes[12] < 32 && self.bytes[14] < 64 && usize::from(self.bytes[15]) <= EXTENT / RECORD
    }

    fn extent(&self) -> usize {
        usize::from(self.bytes[14]) * 32 + usize::from(self.bytes[12])
    }

    /// The offset in the file at which this entry's blocks begin.
    pub fn start(&self, layout: &Layout) -> usize {
        (self.extent() & !layout.extent_mask) * EXTENT
    }

    pub fn length(&self, layout: &Layout) -> usize {
        (self.extent() & layout.extent_mask) * EXTENT + usize::from(self.bytes[15]) * RECORD
    }

    /// 0 stands for none.
    pub fn blocks(&self, layout: &Layout) -> impl Iterator<Item = usize> + Clone {
        let width = if layout.has_wide_pointers() { 2 } else { 1 };
        self.bytes[16..]
            .chunks_exact(width)
            .map(|pointer| usize::from(word_at(pointer, 0)))
    }

    /// The blocks that its length calls for.
    pub fn used_blocks(&self, layout: &Layout) -> impl Iterator<Item = usize> {
        self.blocks(layout)
            .take(self.length(layout).div_ceil(layout.block_size))
            .filter(|&block| block != 0)
    }

    /// Whether it has just the blocks that its length calls for.
    pub fn fits(&self, layout: &Layout) -> bool {
        let needed = self.length(layout).div_ceil(layout.block_size);
        self.blocks(layout)
            .enumerate()
            .all(|(index, block)| (block != 0) == (index < needed))
    }

    /// The entry for the part of a file that begins at `start` and has `length` bytes.
    pub fn compose(
        head: [u8; 12],
        start: usize,
        length: usize,
        blocks: &[usize],
        layout: &Layout,
    ) -> [u8; ENTRY] {
        let mut bytes = [0; ENTRY];
        bytes[..12].copy_from_slice(&head);
        let full_extents = length.saturating_sub(1) / EXTENT;
        let extent = start / EXTENT + full_extents;
        (bytes[12], bytes[14]) = ((extent % 32) as u8, (extent / 32) as u8);
        bytes[15] = ((length - full_extents * EXTENT) / RECORD) as u8;
        let width = if layout.has_wide_pointers() { 2 } else { 1 };
        for (pointer, block) in bytes[16..].chunks_exact_mut(width).zip(blocks) {
            pointer.copy_from_slice(&block.to_le_bytes()[..width]);
        }
        bytes
    }
}

pub(super) struct Directory {
    pub entries: Vec<Entry>,
    /// About the directory's own sectors.
    pub findings: Vec<Finding>,
    pub is_whole: bool,
}

impl Directory {
    pub fn read(surface: Surface) -> Self {
        let mut directory = Self {
            entries: Vec::new(),
            findings: Vec::new(),
            is_whole: true,
        };
        for logical in 0..surface.layout.entries * ENTRY / SECTOR {
            let fetched = surface.fetch(logical);
            directory.is_whole &= fetched.is_readable();
            directory
                .findings
                .extend(fetched.finding(SECTOR).map(|finding| Finding {
                    message: format!("in the directory, {}", finding.message),
                    ..finding
                }));
            let is_sound = fetched
                .finding(0)
                .is_none_or(|finding| finding.severity < crate::Severity::Error);
            for (index, bytes) in surface
                .bytes(&fetched)
                .as_chunks::<ENTRY>()
                .0
                .iter()
                .enumerate()
            {
                let offset = fetched.data.start + index * ENTRY;
                directory.entries.push(Entry {
                    bytes: *bytes,
                    offset,
                    position: fetched.position,
                    is_sound,
                });
            }
        }
        directory
    }
}
