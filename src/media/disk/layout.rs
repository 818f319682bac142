//! The formats of CPC disks: where the file system's blocks lie.

use crate::settings::{Job, Setting, Takes};

pub(super) const SECTOR: usize = 512;
pub(super) const FILLER: u8 = 0xE5;

pub(super) static DISK_FORMAT: Setting<&Layout> = Setting {
    name: "disk-format",
    jobs: &[Job::Read, Job::Write],
    takes: Takes::Word("NAME", Layout::named),
    help: "The format of a CPC disk, such as data, system, ibm, parados80, romdos-d1 or vortex",
};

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
    pub extent_mask: usize,
    /// The sources disagree, or there is only one.
    pub is_conjectured: bool,
}

/// `geometry` is first id, sectors, cylinders and sides; `system` is reserved tracks, kilobytes a block, blocks,
/// directory entries and extent mask.
const fn layout(name: &'static str, geometry: [u8; 4], system: [usize; 5]) -> Layout {
    let (
        [first_id, sectors, cylinders, sides],
        [reserved_tracks, kilobytes, blocks, entries, extent_mask],
    ) = (geometry, system);
    let block_size = kilobytes * 1024;
    Layout {
        name,
        first_id,
        sectors,
        cylinders,
        sides,
        reserved_tracks,
        block_size,
        blocks,
        entries,
        extent_mask,
        is_conjectured: false,
    }
}

const fn conjectured(layout: Layout) -> Layout {
    Layout {
        is_conjectured: true,
        ..layout
    }
}

/// Of two that fit equally well, the earlier wins. `docs/cpc-media.md` says what each row rests on.
pub(super) static LAYOUTS: [Layout; 16] = [
    layout("data", [0xC1, 9, 40, 1], [0, 1, 180, 64, 0]),
    layout("system", [0x41, 9, 40, 1], [2, 1, 171, 64, 0]),
    layout("ibm", [0x01, 8, 40, 1], [1, 1, 156, 64, 0]),
    layout("pcw", [0x01, 9, 40, 1], [1, 1, 175, 64, 0]),
    layout("parados41", [0x81, 10, 41, 1], [0, 1, 205, 64, 0]),
    layout("parados80", [0x91, 10, 80, 1], [0, 2, 200, 128, 1]),
    layout("parados40d", [0xA1, 10, 40, 2], [0, 2, 200, 128, 1]),
    layout("romdos-d1", [0x01, 9, 80, 2], [0, 2, 360, 128, 0]),
    layout("romdos-d2", [0x21, 9, 80, 2], [0, 2, 360, 256, 0]),
    layout("romdos-d10", [0x11, 10, 80, 2], [0, 2, 400, 128, 0]),
    layout("romdos-d20", [0x31, 10, 80, 2], [0, 2, 400, 256, 0]),
    conjectured(layout("romdos-d40", [0x51, 10, 40, 2], [0, 2, 200, 128, 0])),
    conjectured(layout(
        "romdos-d40s",
        [0x51, 10, 80, 1],
        [0, 2, 200, 128, 0],
    )),
    conjectured(layout("s-dos", [0x71, 10, 80, 1], [0, 2, 200, 128, 0])),
    layout("vortex", [0x01, 9, 80, 2], [2, 4, 177, 128, 3]),
    layout("pcw720", [0x01, 9, 80, 2], [1, 2, 357, 256, 0]),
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

    pub fn has_wide_pointers(&self) -> bool {
        self.blocks > 256
    }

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
