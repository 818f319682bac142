//! The formats of CPC disks: where the file system's blocks lie.

use crate::finding::{Finding, Position};
use crate::settings::{Job, Setting, Takes};

pub(super) const SECTOR: usize = 512;
/// The size code of such a sector.
pub(super) const SIZE_CODE: u8 = 2;
pub(super) const FILLER: u8 = 0xE5;

pub(super) static DISK_FORMAT: Setting<&Layout> = Setting {
    name: "disk-format",
    jobs: &[Job::Read, Job::Write],
    takes: Takes::Word("NAME", Layout::named),
    help: "The format of a CPC disk, such as data, system, ibm, parados80, romdos-d1 or vortex",
};

/// The tracks and sectors of a format. Every sector has 512 bytes.
#[derive(Clone, Copy)]
pub(in crate::media) struct Geometry {
    pub first_id: u8,
    pub sectors: u8,
    pub cylinders: u8,
    pub sides: u8,
}

/// The geometry of a format, and its CP/M disk parameters.
#[derive(Debug, PartialEq, Eq)]
pub(super) struct Layout {
    pub name: &'static str,
    pub first_id: u8,
    pub sectors: u8,
    pub cylinders: u8,
    pub sides: u8,
    pub reserved_tracks: usize,
    pub block_size: usize,
    pub blocks: usize,
    pub entries: usize,
    /// One less than the extents of 16 KB that a directory entry describes.
    pub extent_mask: usize,
    /// The sources disagree, or there is only one.
    pub is_conjectured: bool,
}

/// What AMSDOS formats unless it is told otherwise. The others are given by how they differ.
const DATA: Layout = Layout {
    name: "data",
    first_id: 0xC1,
    sectors: 9,
    cylinders: 40,
    sides: 1,
    reserved_tracks: 0,
    block_size: 1024,
    blocks: 180,
    entries: 64,
    extent_mask: 0,
    is_conjectured: false,
};

/// Of two that fit equally well, the earlier wins. `docs/cpc-media.md` says what each row rests on.
pub(super) static LAYOUTS: [Layout; 16] = [
    DATA,
    Layout {
        name: "system",
        first_id: 0x41,
        reserved_tracks: 2,
        blocks: 171,
        ..DATA
    },
    Layout {
        name: "ibm",
        first_id: 0x01,
        sectors: 8,
        reserved_tracks: 1,
        blocks: 156,
        ..DATA
    },
    Layout {
        name: "pcw",
        first_id: 0x01,
        reserved_tracks: 1,
        blocks: 175,
        ..DATA
    },
    Layout {
        name: "parados41",
        first_id: 0x81,
        sectors: 10,
        cylinders: 41,
        blocks: 205,
        ..DATA
    },
    Layout {
        name: "parados80",
        first_id: 0x91,
        sectors: 10,
        cylinders: 80,
        block_size: 2048,
        blocks: 200,
        entries: 128,
        extent_mask: 1,
        ..DATA
    },
    Layout {
        name: "parados40d",
        first_id: 0xA1,
        sectors: 10,
        sides: 2,
        block_size: 2048,
        blocks: 200,
        entries: 128,
        extent_mask: 1,
        ..DATA
    },
    Layout {
        name: "romdos-d1",
        first_id: 0x01,
        cylinders: 80,
        sides: 2,
        block_size: 2048,
        blocks: 360,
        entries: 128,
        ..DATA
    },
    Layout {
        name: "romdos-d2",
        first_id: 0x21,
        cylinders: 80,
        sides: 2,
        block_size: 2048,
        blocks: 360,
        entries: 256,
        ..DATA
    },
    Layout {
        name: "romdos-d10",
        first_id: 0x11,
        sectors: 10,
        cylinders: 80,
        sides: 2,
        block_size: 2048,
        blocks: 400,
        entries: 128,
        ..DATA
    },
    Layout {
        name: "romdos-d20",
        first_id: 0x31,
        sectors: 10,
        cylinders: 80,
        sides: 2,
        block_size: 2048,
        blocks: 400,
        entries: 256,
        ..DATA
    },
    Layout {
        name: "romdos-d40",
        first_id: 0x51,
        sectors: 10,
        sides: 2,
        block_size: 2048,
        blocks: 200,
        entries: 128,
        is_conjectured: true,
        ..DATA
    },
    Layout {
        name: "romdos-d40s",
        first_id: 0x51,
        sectors: 10,
        cylinders: 80,
        block_size: 2048,
        blocks: 200,
        entries: 128,
        is_conjectured: true,
        ..DATA
    },
    Layout {
        name: "s-dos",
        first_id: 0x71,
        sectors: 10,
        cylinders: 80,
        block_size: 2048,
        blocks: 200,
        entries: 128,
        is_conjectured: true,
        ..DATA
    },
    Layout {
        name: "vortex",
        first_id: 0x01,
        cylinders: 80,
        sides: 2,
        reserved_tracks: 2,
        block_size: 4096,
        blocks: 177,
        entries: 128,
        extent_mask: 3,
        ..DATA
    },
    Layout {
        name: "pcw720",
        first_id: 0x01,
        cylinders: 80,
        sides: 2,
        reserved_tracks: 1,
        block_size: 2048,
        blocks: 357,
        entries: 256,
        ..DATA
    },
];

impl Layout {
    /// The value of `--disk-format`.
    fn named(word: &str) -> Result<&'static Self, String> {
        let plain = |name: &str| {
            name.to_lowercase()
                .replace(['-', '_', ' '], "")
                .replace("vendor", "system")
        };
        let found = LAYOUTS
            .iter()
            .find(|layout| plain(layout.name) == plain(word));
        found.ok_or_else(|| {
            let names: Vec<_> = LAYOUTS.iter().map(|layout| layout.name).collect();
            format!("expected one of {}", names.join(", "))
        })
    }

    /// Its tracks and sectors.
    pub fn geometry(&self) -> Geometry {
        Geometry {
            first_id: self.first_id,
            sectors: self.sectors,
            cylinders: self.cylinders,
            sides: self.sides,
        }
    }

    /// The logical sectors of the directory.
    pub fn directory_sectors(&self) -> std::ops::Range<usize> {
        0..self.entries * 32 / SECTOR
    }

    /// What the user is told if the format is not well attested.
    pub fn conjecture(&self) -> Option<Finding> {
        let message = format!(
            "the sources on the format {} are few and disagree",
            self.name
        );
        self.is_conjectured
            .then(|| Finding::conjecture(Position::Whole, message))
    }

    /// Whether block numbers take two bytes.
    pub fn has_wide_pointers(&self) -> bool {
        self.blocks > 256
    }

    /// The directory fills the first blocks.
    pub fn directory_blocks(&self) -> usize {
        (self.entries * 32).div_ceil(self.block_size)
    }

    /// The bytes that one directory entry can describe.
    pub fn entry_span(&self) -> usize {
        (self.extent_mask + 1) * 0x4000
    }

    /// The logical sectors of a block.
    pub fn sectors_of(&self, block: usize) -> std::ops::Range<usize> {
        let count = self.block_size / SECTOR;
        block * count..(block + 1) * count
    }
}
