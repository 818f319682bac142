//! A track as it comes out of a dump, before it takes its place in a [`Disk`].

use crate::physical::{Disk, Encoding, Origin, Sector, Track, nominal_size, status1, status2};

/// What an extended DSK can hold of one track, less the longest list of sectors.
const MAX_TRACK_BYTES: usize = 0xFF00 - 0x900;
/// The gap and the filler with which AMSDOS formats. No dump states them.
const USUAL_GAP: u8 = 0x52;
const USUAL_FILLER: u8 = 0xE5;
/// The bytes of an MFM sector beside its data and the gap behind it.
const SECTOR_OVERHEAD: usize = 62;

/// The four bytes of an id field.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Id {
    pub cylinder: u8,
    pub head: u8,
    pub number: u8,
    pub size_code: u8,
}

/// Why a sector cannot be read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Fault {
    IdCrc,
    DataCrc,
    NoData,
}

/// A sector with its data.
#[derive(Clone, Debug)]
pub(super) struct ReadSector {
    pub id: Id,
    /// Several if the sector is weak.
    pub readings: Vec<Vec<u8>>,
    pub is_deleted: bool,
    pub fault: Option<Fault>,
    pub origin: Origin,
    /// In bytes after the index.
    pub position: Option<u16>,
}

impl ReadSector {
    /// A sector that was read at once.
    pub fn sound(id: Id, data: Vec<u8>) -> Self {
        Self {
            id,
            readings: vec![data],
            is_deleted: false,
            fault: None,
            origin: Origin::FirstReading,
            position: None,
        }
    }

    /// An id that no data field follows.
    pub fn without_data(id: Id) -> Self {
        Self {
            fault: Some(Fault::NoData),
            ..Self::sound(id, Vec::new())
        }
    }

    fn stored_length(&self) -> usize {
        self.readings.iter().map(Vec::len).sum()
    }

    /// The controller's status registers 1 and 2.
    fn status(&self) -> [u8; 2] {
        let [first, second] = match self.fault {
            None => [0, 0],
            Some(Fault::IdCrc) => [status1::CRC_ERROR, 0],
            Some(Fault::DataCrc) => [status1::CRC_ERROR, status2::DATA_CRC_ERROR],
            Some(Fault::NoData) => [status1::MISSING_MARK, status2::MISSING_DATA_MARK],
        };
        if self.is_deleted {
            [first, second | status2::CONTROL_MARK]
        } else {
            [first, second]
        }
    }
}

/// The sectors of a track, in the order in which they pass the head.
#[derive(Clone, Debug, Default)]
pub(super) struct ReadTrack {
    /// As in [`Track`].
    pub data_rate: u8,
    pub encoding: Option<Encoding>,
    pub sectors: Vec<ReadSector>,
}

/// The number that an extended DSK has for the kilobits a second of MFM.
pub(super) fn data_rate(kilobits: f32) -> u8 {
    match kilobits {
        ..375.0 => 1,
        ..750.0 => 2,
        _ => 3,
    }
}

impl ReadTrack {
    /// The bytes of all readings.
    pub fn stored_length(&self) -> usize {
        self.sectors.iter().map(ReadSector::stored_length).sum()
    }

    /// Overlapping sectors of a copy protection can hold the same bytes many times. Where that is
    /// more than a DSK takes, those that failed give way: first further readings, then their ends.
    pub fn shorten(&mut self) {
        for kept_readings in [2, 1] {
            if self.stored_length() > MAX_TRACK_BYTES {
                for sector in &mut self.sectors {
                    sector.readings.truncate(kept_readings);
                }
            }
        }
        let mut longest = nominal_size(6);
        while self.stored_length() > MAX_TRACK_BYTES && longest > nominal_size(0) {
            longest /= 2;
            let failed = self.sectors.iter_mut().filter(|one| one.fault.is_some());
            for reading in failed.flat_map(|sector| &mut sector.readings) {
                reading.truncate(longest);
            }
        }
    }

    /// The gap behind the first sector, where the positions tell it.
    fn gap(&self) -> Option<u8> {
        let [first, second, ..] = &self.sectors[..] else {
            return None;
        };
        let distance = usize::from(second.position?.checked_sub(first.position?)?);
        let gap = distance.checked_sub(nominal_size(first.id.size_code) + SECTOR_OVERHEAD)?;
        u8::try_from(gap).ok()
    }

    /// Stores the data in `disk`, and gives the track that points to it.
    pub fn store(self, disk: &mut Disk) -> Track {
        let mut track = Track {
            data_rate: self.data_rate,
            encoding: self.encoding,
            size_code: self.sectors.first().map_or(2, |first| first.id.size_code),
            gap: self.gap().unwrap_or(USUAL_GAP),
            filler: USUAL_FILLER,
            sectors: Vec::new(),
        };
        for sector in self.sectors {
            let start = disk.bytes.len();
            disk.bytes.extend(sector.readings.iter().flatten());
            track.sectors.push(Sector {
                cylinder: sector.id.cylinder,
                head: sector.id.head,
                id: sector.id.number,
                size_code: sector.id.size_code,
                status: sector.status(),
                origin: sector.origin,
                data: start..disk.bytes.len(),
                position: sector.position,
            });
        }
        track
    }
}
