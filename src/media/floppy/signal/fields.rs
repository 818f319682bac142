//! The id and data fields of a track in IBM's format, which the uPD765 reads and writes.

use std::sync::Arc;

use crc::{CRC_16_IBM_3740, Crc};

use super::cells::{CELLS_A_BYTE, Stream, data_of};
use crate::media::floppy::read_track::Id;
use crate::physical::{Encoding, nominal_size};

/// The byte A1 with one clock left out. Three of them stand before each MFM mark.
pub(super) const MFM_SYNC: u16 = 0x4489;
/// An FM mark has these clock cells, which stand for C7.
pub(super) const FM_MARK_CLOCKS: u16 = 0xA02A;
pub(super) const ID_MARK: u8 = 0xFE;
pub(super) const DATA_MARK: u8 = 0xFB;
pub(super) const DELETED_MARK: u8 = 0xF8;
pub(super) const CRC_BYTES: usize = 2;
/// An id field without its mark.
const ID_BYTES: usize = 4 + CRC_BYTES;
/// A data mark further behind an id belongs to another sector, whose id was lost.
const MAX_GAP_BYTES: usize = 60;
/// A longer field fits no track, so only its start is read.
const MAX_FIELD_BYTES: usize = 8192 + CRC_BYTES;
/// No controller lists more sectors of a track.
pub(super) const MAX_SECTORS: usize = 255;

static CRC: Crc<u16> = Crc::<u16>::new(&CRC_16_IBM_3740);

/// The CRC of a field. It is 0 if `bytes` end with the right CRC.
pub(super) fn crc(encoding: Encoding, mark: u8, bytes: &[u8]) -> u16 {
    let mut digest = CRC.digest();
    if encoding == Encoding::Mfm {
        digest.update(&[data_of(MFM_SYNC); 3]);
    }
    digest.update(&[mark]);
    digest.update(bytes);
    digest.finalize()
}

/// An address mark.
#[derive(Clone, Copy)]
struct Mark {
    byte: u8,
    /// The first cell after it.
    end: usize,
}

/// The marks of a stream, in order. Every cell is tried, as each write shifts the phase.
fn marks(stream: &Stream, encoding: Encoding) -> Vec<Mark> {
    let cells = &stream.cells;
    let reach = stream.end + 2 * MAX_GAP_BYTES * CELLS_A_BYTE;
    let mut starts = Vec::new();
    match encoding {
        Encoding::Mfm => {
            let two_syncs = u32::from(MFM_SYNC) << 16 | u32::from(MFM_SYNC);
            for place in cells.find(two_syncs, reach) {
                if cells.get(place + 2 * CELLS_A_BYTE, CELLS_A_BYTE) == u64::from(MFM_SYNC) {
                    starts.push(place + 3 * CELLS_A_BYTE);
                }
            }
        }
        Encoding::Fm => {
            // A zero byte, then the marks FE and F8 to FB.
            for mark in [0xF57E, 0xF56A, 0xF56B, 0xF56E, 0xF56F] {
                let places = cells.find(0xAAAA_0000 | mark, reach);
                starts.extend(places.iter().map(|place| place + CELLS_A_BYTE));
            }
            starts.sort_unstable();
        }
    }
    let marks = starts.into_iter().map(|start| Mark {
        byte: cells.byte(start),
        end: start + CELLS_A_BYTE,
    });
    marks
        .filter(|mark| matches!(mark.byte, ID_MARK | DELETED_MARK..=DATA_MARK))
        .collect()
}

/// One reading of a data field.
#[derive(Clone)]
pub(super) struct Reading {
    pub stream: Arc<Stream>,
    /// The first cell after the mark.
    pub start: usize,
    pub mark: u8,
    /// With the CRC. Fewer than the id says, if the stream ends first.
    pub bytes: Vec<u8>,
    pub is_whole: bool,
    /// The dump says that some of its cells read differently each time.
    pub is_weak: bool,
    pub passes_crc: bool,
    /// How many of its bytes break the rule of the encoding.
    pub flaws: usize,
}

impl Reading {
    fn new(stream: &Arc<Stream>, mark: Mark, id: Id, encoding: Encoding) -> Self {
        let wanted = nominal_size(id.size_code) + CRC_BYTES;
        let left = stream.cells.len().saturating_sub(mark.end) / CELLS_A_BYTE;
        let count = wanted.min(left).min(MAX_FIELD_BYTES);
        let bytes = stream.cells.bytes(mark.end, count);
        let is_whole = count == wanted;
        let is_weak = stream.is_weak(mark.end..mark.end + count * CELLS_A_BYTE);
        Self {
            stream: stream.clone(),
            start: mark.end,
            mark: mark.byte,
            passes_crc: is_whole && !is_weak && crc(encoding, mark.byte, &bytes) == 0,
            flaws: stream.cells.flaws(mark.end, count, encoding),
            bytes,
            is_whole,
            is_weak,
        }
    }

    /// The bytes without the CRC.
    pub fn data(&self) -> &[u8] {
        let crc_bytes = if self.is_whole { CRC_BYTES } else { 0 };
        &self.bytes[..self.bytes.len() - crc_bytes]
    }
}

/// A sector as it passed the head once.
pub(super) struct Sighting {
    pub id: Id,
    pub has_sound_id: bool,
    /// The first cell after the id's mark.
    pub start: usize,
    pub reading: Option<Reading>,
}

/// The sectors of a stream. The search goes on behind each mark, not behind its field, since copy
/// protections nest sectors in a longer one.
pub(super) fn sightings(stream: &Arc<Stream>, encoding: Encoding) -> Vec<Sighting> {
    let marks = marks(stream, encoding);
    let mark_cells = match encoding {
        Encoding::Mfm => 4 * CELLS_A_BYTE,
        Encoding::Fm => 2 * CELLS_A_BYTE,
    };
    let mut sightings = Vec::new();
    for (number, mark) in marks.iter().enumerate() {
        let id_end = mark.end + ID_BYTES * CELLS_A_BYTE;
        let is_repeat = mark.end - mark_cells >= stream.end;
        if mark.byte != ID_MARK || is_repeat || id_end > stream.cells.len() {
            continue;
        }
        let field = stream.cells.bytes(mark.end, ID_BYTES);
        let id = Id {
            cylinder: field[0],
            head: field[1],
            number: field[2],
            size_code: field[3],
        };
        let gap = id_end..id_end + MAX_GAP_BYTES * CELLS_A_BYTE;
        let data_mark = marks
            .get(number + 1)
            .filter(|next| next.byte != ID_MARK && gap.contains(&next.end));
        sightings.push(Sighting {
            id,
            has_sound_id: crc(encoding, ID_MARK, &field) == 0,
            start: mark.end,
            reading: data_mark.map(|&mark| Reading::new(stream, mark, id, encoding)),
        });
        if sightings.len() >= MAX_SECTORS * (stream.indexes.len() + 1) {
            break;
        }
    }
    sightings
}
