//! Where the sectors lie on a turning track, and what lies between them.
//!
//! ```text
//! index  146 bytes  | 12 x 00  A1 A1 A1 FE  C H R N  CRC  22 x 4E |
//!                   | 12 x 00  A1 A1 A1 FB  data     CRC  gap x 4E | next sector ...
//! ```
//!
//! This is the IBM double-density format of the uPD765's data sheet. Most dumps do not tell the
//! positions, which are then worked out from the lengths and the gap.

use crc::{CRC_16_IBM_3740, Crc};

use crate::machine::cpc::Time;
use crate::physical::{Disk, Sector, Track, nominal_size};

/// The time of one byte at 250 kbit/s.
pub(super) const BYTE: Time = 32;
/// The bytes of one turn at 300 turns a minute.
pub(super) const TRACK_LENGTH: usize = 6250;
pub(super) const TURN: Time = TRACK_LENGTH as Time * BYTE;

/// From the index hole to the first sector.
pub(super) const PREAMBLE: usize = 146;
/// From a sector's start to its id's first byte, to the end of the id's CRC, and to its data.
pub(super) const ID_START: usize = 16;
pub(super) const ID_END: usize = 22;
pub(super) const DATA_START: usize = 60;
pub(super) const CRC_LENGTH: usize = 2;

const SYNC: [u8; 12] = [0; 12];
const GAP_BYTE: u8 = 0x4E;
const ID_MARK: u8 = 0xFE;
const DATA_MARK: u8 = 0xFB;
const DELETED_DATA_MARK: u8 = 0xF8;
const CRC: Crc<u16> = Crc::<u16>::new(&CRC_16_IBM_3740);

/// Where the disks are in their turn.
#[derive(Clone, Copy, Default)]
pub(super) struct Spindle {
    /// How far they are ahead of the clock.
    lead: Time,
}

impl Spindle {
    /// When the place `position` bytes after the index hole next reaches the head.
    pub fn next_pass(self, position: usize, from: Time) -> Time {
        let offset = (position % TRACK_LENGTH) as Time * BYTE;
        from + (offset + TURN - (from + self.lead) % TURN) % TURN
    }

    /// When a search that begins at `from` gives up: at the second index hole.
    pub fn end_of_search(self, from: Time) -> Time {
        self.next_pass(0, from + 1) + TURN
    }

    /// Turns the disks on at once, as far as they would in this time.
    pub fn skip(&mut self, duration: Time) {
        self.lead = (self.lead + duration) % TURN;
    }
}

/// The start of each sector, in bytes after the index hole.
pub(super) fn positions(track: &Track) -> Vec<usize> {
    let dumped = track
        .sectors
        .iter()
        .map(|sector| sector.position.map(usize::from));
    if let Some(dumped) = dumped.collect::<Option<Vec<usize>>>() {
        return dumped
            .iter()
            .map(|position| position % TRACK_LENGTH)
            .collect();
    }
    let length = |sector: &Sector| {
        DATA_START + sector.reading(0).len().min(nominal_size(sector.size_code)) + CRC_LENGTH
    };
    let needed: usize = track.sectors.iter().map(length).sum();
    let room = TRACK_LENGTH - PREAMBLE;
    let gap = usize::from(track.gap).min(room.saturating_sub(needed) / track.sectors.len());
    // Sectors that cannot all fit must overlap, so they move closer together.
    let crowding = needed.max(room);
    let mut before = 0;
    let place = |sector: &Sector| {
        let position = PREAMBLE + before * room / crowding;
        before += length(sector) + gap;
        position
    };
    track.sectors.iter().map(place).collect()
}

/// A field with its sync, mark and CRC.
fn field(mark: u8, content: &[u8], is_sound: bool) -> Vec<u8> {
    let marked = [&[0xA1, 0xA1, 0xA1, mark], content].concat();
    let crc = CRC.checksum(&marked);
    let written = if is_sound { crc } else { !crc };
    [&SYNC[..], &marked, &written.to_be_bytes()].concat()
}

/// A sector as it lies on the track.
fn written_form(disk: &Disk, sector: &Sector) -> Vec<u8> {
    let id = [sector.cylinder, sector.head, sector.id, sector.size_code];
    let mut bytes = field(ID_MARK, &id, !sector.has_id_error());
    if sector.lacks_data_mark() {
        return bytes;
    }
    bytes.resize(DATA_START - ID_START, GAP_BYTE);
    let stored = &disk.bytes[sector.reading(0)];
    let mark = if sector.is_deleted() {
        DELETED_DATA_MARK
    } else {
        DATA_MARK
    };
    bytes.extend(field(mark, stored, !sector.has_data_error()));
    if stored.len() > nominal_size(sector.size_code) {
        // The dump has the true CRC among its bytes.
        bytes.truncate(DATA_START + stored.len());
    }
    bytes
}

/// `length` bytes from the data mark of the sector at `place` on.
///
/// What the dump has not stored is taken from the track as it would have been formatted. Copy
/// protections read a short sector as a long one to see those bytes.
pub(super) fn read_data(
    disk: &Disk,
    track: &Track,
    place: usize,
    turn: usize,
    length: usize,
) -> Vec<u8> {
    let stored = &disk.bytes[track.sectors[place].reading(turn)];
    let mut data = stored[..stored.len().min(length)].to_vec();
    if data.len() == length {
        return data;
    }
    let positions = positions(track);
    let mut whole_track = vec![GAP_BYTE; TRACK_LENGTH];
    for (sector, &position) in track.sectors.iter().zip(&positions) {
        for (target, byte) in whole_track[position..]
            .iter_mut()
            .zip(written_form(disk, sector))
        {
            *target = byte;
        }
    }
    let rest = whole_track
        .iter()
        .cycle()
        .skip(positions[place] + DATA_START + data.len());
    data.extend(rest.take(length - data.len()));
    data
}
