//! The CP/M directory: entries of 32 bytes, each naming a file, an extent of it and that extent's
//! blocks.

use super::layout::{FILLER, Layout, SECTOR};
use super::surface::Surface;
use crate::finding::{Finding, Position};
use crate::media::cpc::file::Attributes;

pub(super) const ENTRY: usize = 32;
pub(super) const DELETED: u8 = FILLER;
const RECORD: usize = 128;
const EXTENT: usize = 0x4000;

// The fields of an entry. Its first byte is the user number.
const NAME: std::ops::Range<usize> = 1..12;
/// The top bits of the three letters of the extension.
const ATTRIBUTES_AT: usize = 9;
const EXTENT_LOW_AT: usize = 12;
const EXTENT_HIGH_AT: usize = 14;
const RECORDS_AT: usize = 15;
const BLOCKS_AT: usize = 16;
const ATTRIBUTE_BIT: u8 = 0x80;
/// The low byte of the extent number counts up to this.
const LOW_EXTENTS: usize = 32;
/// In place of a user number: the label and the date stamps of CP/M 3.
const LABEL: u8 = 0x20;
const DATE_STAMPS: u8 = 0x21;

/// One entry, and where it was found.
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
    /// The user number, or [`DELETED`].
    pub fn user(&self) -> u8 {
        self.bytes[0]
    }

    /// Without the attribute bits.
    pub fn name(&self) -> [u8; 11] {
        std::array::from_fn(|index| self.bytes[NAME.start + index] & !ATTRIBUTE_BIT)
    }

    /// The flags of the file.
    pub fn attributes(&self) -> Attributes {
        let is_set = |letter: usize| self.bytes[ATTRIBUTES_AT + letter] & ATTRIBUTE_BIT != 0;
        Attributes {
            read_only: is_set(0),
            system: is_set(1),
            archived: is_set(2),
        }
    }

    /// Whether the name is printable and not blank.
    pub fn has_plain_name(&self) -> bool {
        let name = self.name();
        name != [b' '; 11] && name.iter().all(|byte| (b' '..=b'~').contains(byte))
    }

    /// Never used, or the label or date stamps of CP/M 3.
    pub fn is_vacant(&self) -> bool {
        matches!(self.user(), LABEL | DATE_STAMPS)
            || self.bytes[NAME] == [FILLER; 11]
            || self.bytes == [0; ENTRY]
    }

    /// Whether extent number and record count are in range.
    pub fn is_well_formed(&self) -> bool {
        usize::from(self.bytes[EXTENT_LOW_AT]) < LOW_EXTENTS
            && self.bytes[EXTENT_HIGH_AT] < 64
            && self.records() <= EXTENT / RECORD
    }

    /// Whether it is the first extent of a file, and has no records and no blocks.
    pub fn is_of_empty_file(&self) -> bool {
        self.bytes[EXTENT_LOW_AT] == 0 && self.bytes[EXTENT_HIGH_AT..].iter().all(|&byte| byte == 0)
    }

    /// Whether both give the same extent the same length and blocks.
    pub fn agrees_with(&self, other: &Self) -> bool {
        self.bytes[EXTENT_LOW_AT..] == other.bytes[EXTENT_LOW_AT..]
    }

    fn extent(&self) -> usize {
        usize::from(self.bytes[EXTENT_HIGH_AT]) * LOW_EXTENTS
            + usize::from(self.bytes[EXTENT_LOW_AT])
    }

    /// Those of its last extent.
    fn records(&self) -> usize {
        self.bytes[RECORDS_AT].into()
    }

    /// The offset in the file at which this entry's blocks begin.
    pub fn start(&self, layout: &Layout) -> usize {
        (self.extent() & !layout.extent_mask) * EXTENT
    }

    /// The bytes of the file that it describes.
    pub fn length(&self, layout: &Layout) -> usize {
        (self.extent() & layout.extent_mask) * EXTENT + self.records() * RECORD
    }

    /// 0 stands for none.
    pub fn blocks(&self, layout: &Layout) -> impl Iterator<Item = usize> + Clone {
        let width = if layout.has_wide_pointers() { 2 } else { 1 };
        let pointers = self.bytes[BLOCKS_AT..].chunks_exact(width);
        pointers.map(|pointer| match *pointer {
            [low, high] => usize::from(u16::from_le_bytes([low, high])),
            _ => usize::from(pointer[0]),
        })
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
        bytes[..NAME.end].copy_from_slice(&head);
        let full_extents = length.saturating_sub(1) / EXTENT;
        let extent = start / EXTENT + full_extents;
        bytes[EXTENT_LOW_AT] = (extent % LOW_EXTENTS) as u8;
        bytes[EXTENT_HIGH_AT] = (extent / LOW_EXTENTS) as u8;
        bytes[RECORDS_AT] = ((length - full_extents * EXTENT) / RECORD) as u8;
        let width = if layout.has_wide_pointers() { 2 } else { 1 };
        for (pointer, block) in bytes[BLOCKS_AT..].chunks_exact_mut(width).zip(blocks) {
            pointer.copy_from_slice(&block.to_le_bytes()[..width]);
        }
        bytes
    }
}

/// All entries, vacant ones too.
pub(super) struct Directory {
    pub entries: Vec<Entry>,
    /// About the directory's own sectors.
    pub findings: Vec<Finding>,
    pub is_whole: bool,
}

impl Directory {
    /// Whether it, or a file in it, lies on a track that stands elsewhere in the image.
    pub fn uses_moved_track(&self, surface: Surface) -> bool {
        let layout = surface.layout;
        let files = self
            .entries
            .iter()
            .filter(|entry| !entry.is_vacant() && entry.fits(layout));
        let mut blocks = files.flat_map(|entry| entry.used_blocks(layout)).chain([0]);
        blocks.any(|block| {
            layout
                .sectors_of(block)
                .any(|logical| surface.fetch(logical).is_moved)
        })
    }

    /// Reads what there is of it.
    pub fn read(surface: Surface) -> Self {
        let mut directory = Self {
            entries: Vec::new(),
            findings: Vec::new(),
            is_whole: true,
        };
        for logical in surface.layout.directory_sectors() {
            let fetched = surface.fetch(logical);
            directory.is_whole &= fetched.is_readable();
            if let Some(mut finding) = fetched.finding(SECTOR) {
                finding.message = format!("in the directory, {}", finding.message);
                directory.findings.push(finding);
            }
            let (entries, _) = surface.bytes(&fetched).as_chunks::<ENTRY>();
            for (index, bytes) in entries.iter().enumerate() {
                let offset = fetched.data.start + index * ENTRY;
                directory.entries.push(Entry {
                    bytes: *bytes,
                    offset,
                    position: fetched.position,
                    is_sound: !fetched.is_damaged(),
                });
            }
        }
        directory
    }
}
