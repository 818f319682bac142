//! From sectors to cells, as a controller formats and writes a track.

use super::cells::{CELLS_A_BYTE, Cells, clocks_for};
use super::fields::{self, CRC_BYTES, DATA_MARK, DELETED_MARK, FM_MARK_CLOCKS, ID_MARK, MFM_SYNC};
use crate::physical::{Disk, Encoding, Sector, Track, nominal_size};

/// The gaps of a track, in bytes, by the data sheet of the uPD765.
struct Gaps {
    filler: u8,
    /// From the index to the first sector. The index mark is left out, as ISO's format does.
    after_index: usize,
    zeros_before_mark: usize,
    after_id: usize,
}

const MFM_GAPS: Gaps = Gaps {
    filler: 0x4E,
    after_index: 146,
    zeros_before_mark: 12,
    after_id: 22,
};
const FM_GAPS: Gaps = Gaps {
    filler: 0xFF,
    after_index: 73,
    zeros_before_mark: 6,
    after_id: 11,
};
/// What AMSDOS formats between sectors.
const USUAL_GAP: usize = 0x52;
const MIN_GAP: usize = 1;

/// Turns bytes into cells.
pub(in crate::media::floppy) struct Coder<'a> {
    pub cells: &'a mut Cells,
    pub encoding: Encoding,
}

impl Coder<'_> {
    /// The first `count` bits of a byte.
    pub fn bits(&mut self, byte: u8, count: usize) {
        let last = self.cells.get(self.cells.len().saturating_sub(1), 1) as u32;
        let data = last << CELLS_A_BYTE | spread(byte);
        let cells = (data | clocks_for(data, self.encoding)) as u16;
        let count = 2 * count;
        self.cells
            .push((cells >> (CELLS_A_BYTE - count)).into(), count);
    }

    /// One byte, `count` times.
    pub fn repeat(&mut self, byte: u8, count: usize) {
        for _ in 0..count {
            self.bits(byte, 8);
        }
    }

    fn gaps(&self) -> &'static Gaps {
        match self.encoding {
            Encoding::Mfm => &MFM_GAPS,
            Encoding::Fm => &FM_GAPS,
        }
    }

    fn mark(&mut self, mark: u8) {
        self.repeat(0, self.gaps().zeros_before_mark);
        match self.encoding {
            Encoding::Mfm => {
                for _ in 0..3 {
                    self.cells.push(MFM_SYNC.into(), CELLS_A_BYTE);
                }
                self.bits(mark, 8);
            }
            Encoding::Fm => {
                let cells = spread(mark) | u32::from(FM_MARK_CLOCKS);
                self.cells.push(cells.into(), CELLS_A_BYTE);
            }
        }
    }

    /// A field that was not sound gets a CRC that fails, so that its damage stays visible.
    fn field(&mut self, mark: u8, bytes: &[u8], is_sound: bool) {
        let right = fields::crc(self.encoding, mark, bytes);
        let crc: [u8; CRC_BYTES] = if is_sound { right } else { !right }.to_be_bytes();
        self.mark(mark);
        for &byte in bytes.iter().chain(&crc) {
            self.bits(byte, 8);
        }
    }

    fn sector(&mut self, sector: &Sector, stored: &[u8]) {
        let id = [sector.cylinder, sector.head, sector.id, sector.size_code];
        self.field(ID_MARK, &id, !sector.has_id_error());
        self.repeat(self.gaps().filler, self.gaps().after_id);
        if sector.lacks_data_mark() || stored.is_empty() {
            return;
        }
        let length = nominal_size(sector.size_code);
        let is_sound = sector.fault().is_none() && stored.len() >= length;
        let mark = if sector.is_deleted() {
            DELETED_MARK
        } else {
            DATA_MARK
        };
        self.field(mark, &stored[..length.min(stored.len())], is_sound);
    }

    fn track(&mut self, disk: &Disk, track: &Track, gap: usize) {
        let filler = self.gaps().filler;
        self.repeat(filler, self.gaps().after_index);
        for sector in &track.sectors {
            self.sector(sector, &disk.bytes[sector.reading(0)]);
            self.repeat(filler, gap);
        }
    }
}

/// The bits of a byte in the places of the data cells.
fn spread(byte: u8) -> u32 {
    (0..8)
        .map(|bit| u32::from(byte >> bit & 1) << (2 * bit))
        .sum()
}

/// The cells of a track of `length` bytes. The gaps shrink to fit, and where that is not enough
/// the track comes out longer.
pub(in crate::media::floppy) fn lay_out(disk: &Disk, track: &Track, length: usize) -> Cells {
    let encoding = track.encoding.unwrap_or(Encoding::Mfm);
    let with_gap = |gap| {
        let mut cells = Cells::default();
        let mut coder = Coder {
            cells: &mut cells,
            encoding,
        };
        coder.track(disk, track, gap);
        cells
    };
    let room = length.saturating_sub(with_gap(0).len() / CELLS_A_BYTE);
    let widest = room / track.sectors.len().max(1);
    let wanted = match track.gap {
        0 => USUAL_GAP,
        gap => gap.into(),
    };
    let mut cells = with_gap(wanted.min(widest).max(MIN_GAP));

    let rest = length.saturating_sub(cells.len() / CELLS_A_BYTE);
    let mut coder = Coder {
        cells: &mut cells,
        encoding,
    };
    coder.repeat(coder.gaps().filler, rest);
    cells
}
