//! A floppy disk as a uPD765 controller sees it: tracks of sectors, each with an id and a status.
//!
//! Nothing about a track need be regular. Ids may be doubled or name another track, and a sector
//! may hold fewer bytes than its id says, or more.

use std::ops::Range;

/// The bits of the controller's status register 1.
pub(crate) mod status1 {
    pub(crate) const MISSING_MARK: u8 = 0x01;
    pub(crate) const NO_DATA: u8 = 0x04;
    pub(crate) const OVERRUN: u8 = 0x10;
    /// In the id, or in the data if status register 2 says so too.
    pub(crate) const CRC_ERROR: u8 = 0x20;
    pub(crate) const END_OF_CYLINDER: u8 = 0x80;
}

/// The bits of the controller's status register 2.
pub(crate) mod status2 {
    pub(crate) const MISSING_DATA_MARK: u8 = 0x01;
    pub(crate) const BAD_CYLINDER: u8 = 0x02;
    pub(crate) const SCAN_NOT_SATISFIED: u8 = 0x04;
    pub(crate) const SCAN_EQUAL: u8 = 0x08;
    pub(crate) const WRONG_CYLINDER: u8 = 0x10;
    pub(crate) const DATA_CRC_ERROR: u8 = 0x20;
    /// In a stored sector: it has a deleted-data mark.
    pub(crate) const CONTROL_MARK: u8 = 0x40;
}

/// The bytes that a size code stands for. Codes up to 250 occur.
pub(crate) fn nominal_size(code: u8) -> usize {
    128 << code.min(8)
}

/// How a sector's bytes were come by, where the status bytes cannot say it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Origin {
    #[default]
    FirstReading,
    /// Sound, but only in a later revolution or with another clock.
    Retried,
    /// Pieced together from revolutions of which none is sound. Its CRC holds.
    Mended,
    /// Two readings pass the CRC, and differ.
    Disputed,
    /// Its track lost or gained bytes in the image, so its data may be the wrong place.
    Shifted,
    /// What a dumping program writes in place of a sector that it could not read.
    Filler,
    /// It fails a check that the dump keeps of its own bytes.
    DamagedInDump,
}

impl Origin {
    fn fault(self) -> Option<&'static str> {
        match self {
            Self::FirstReading | Self::Retried | Self::Mended => None,
            Self::Disputed => Some("two readings of the sector pass its CRC, but differ"),
            Self::Shifted => Some("bytes of the sector's track are lost or doubled in the image"),
            Self::Filler => {
                Some("the sector holds Greaseweazle's filler for one that it could not read")
            }
            Self::DamagedInDump => Some("the sector fails the image's own checksum"),
        }
    }
}

/// One sector: its id field, and what reading it gave.
#[derive(Clone, Debug, Default)]
pub(crate) struct Sector {
    pub cylinder: u8,
    pub head: u8,
    pub id: u8,
    pub size_code: u8,
    /// The controller's status registers 1 and 2.
    pub status: [u8; 2],
    pub origin: Origin,
    /// In [`Disk::bytes`]. A weak sector has its readings one after the other. Any other sector
    /// that is longer than its id says goes on with its CRC and the gap.
    pub data: Range<usize>,
    /// How many bytes after the index hole its id passes the head, if the dump tells.
    pub position: Option<u16>,
}

impl Sector {
    /// Whether the data field failed its CRC.
    pub fn has_data_error(&self) -> bool {
        self.status[1] & status2::DATA_CRC_ERROR != 0
    }

    /// Whether the id field failed its CRC.
    pub fn has_id_error(&self) -> bool {
        self.status[0] & status1::CRC_ERROR != 0 && !self.has_data_error()
    }

    /// Whether no data field follows the id.
    pub fn lacks_data_mark(&self) -> bool {
        self.status[0] & status1::MISSING_MARK != 0
            || self.status[1] & status2::MISSING_DATA_MARK != 0
    }

    /// Whether the data field has a deleted-data mark.
    pub fn is_deleted(&self) -> bool {
        self.status[1] & status2::CONTROL_MARK != 0
    }

    /// Holds several readings, which the dumper made because they differed.
    pub fn is_weak(&self) -> bool {
        let nominal = nominal_size(self.size_code);
        self.status[0] & status1::CRC_ERROR != 0
            && self.has_data_error()
            && self.data.len() > nominal
            && self.data.len().is_multiple_of(nominal)
    }

    /// Where the bytes of one reading are. A weak sector gives its readings in turn.
    pub fn reading(&self, turn: usize) -> Range<usize> {
        if !self.is_weak() {
            return self.data.clone();
        }
        let length = nominal_size(self.size_code);
        let start = self.data.start + turn % (self.data.len() / length) * length;
        start..start + length
    }

    /// What the controller complained of. A deleted-data mark and "end of cylinder" are harmless.
    pub fn fault(&self) -> Option<&'static str> {
        if let Some(fault) = self.origin.fault() {
            Some(fault)
        } else if self.is_weak() {
            Some("the sector is weak: it has a CRC error and several readings")
        } else if self.has_data_error() {
            Some("the sector's data has a CRC error")
        } else if self.has_id_error() {
            Some("the sector's id has a CRC error")
        } else if self.lacks_data_mark() {
            Some("the sector's address mark is missing")
        } else if self.status[0] & status1::NO_DATA != 0 {
            Some("the drive did not find the sector")
        } else {
            None
        }
    }
}

/// How bits are written as flux changes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Encoding {
    /// Single density.
    Fm,
    /// Double density, which is all that AMSDOS writes.
    Mfm,
}

/// One side of one cylinder. An unformatted track has no sectors.
#[derive(Clone, Debug, Default)]
pub(crate) struct Track {
    /// As in an extended DSK: 1 for 250 or 300 kbit/s, 2 for 500, 3 for 1,000, and 0 if unknown.
    pub data_rate: u8,
    /// `None` if the dump does not tell.
    pub encoding: Option<Encoding>,
    /// The size code with which the track was formatted.
    pub size_code: u8,
    /// The bytes between one sector's CRC and the next sector.
    pub gap: u8,
    /// The byte with which the sectors were filled.
    pub filler: u8,
    /// In the order in which they pass the head.
    pub sectors: Vec<Sector>,
}

/// A whole disk.
#[derive(Clone, Debug)]
pub(crate) struct Disk {
    /// Holds the data of all sectors, and may hold other bytes between them.
    pub bytes: Vec<u8>,
    /// 1 or 2.
    pub sides: u8,
    /// Cylinder by cylinder, sides alternating.
    pub tracks: Vec<Track>,
}

impl Disk {
    /// How many cylinders the dump has, formatted or not.
    pub fn cylinders(&self) -> usize {
        self.tracks.len().div_ceil(self.sides.into())
    }

    fn index(&self, cylinder: usize, side: u8) -> Option<usize> {
        (side < self.sides).then(|| cylinder * usize::from(self.sides) + usize::from(side))
    }

    /// The cylinder and side of the track at `index`.
    pub fn place(&self, index: usize) -> (u8, u8) {
        let sides = usize::from(self.sides);
        ((index / sides) as u8, (index % sides) as u8)
    }

    /// The track, if the dump has it.
    pub fn track(&self, cylinder: usize, side: u8) -> Option<&Track> {
        self.tracks.get(self.index(cylinder, side)?)
    }

    /// The sectors of a track, or none if the dump lacks it.
    pub fn sectors(&self, cylinder: usize, side: u8) -> &[Sector] {
        self.track(cylinder, side)
            .map_or(&[], |track| &track.sectors)
    }

    /// All that is stored for a sector.
    pub fn data(&self, sector: &Sector) -> &[u8] {
        &self.bytes[sector.data.clone()]
    }

    /// Gives the sector at `place` in its track a new, sound data field, and returns it.
    pub fn write_sector(
        &mut self,
        cylinder: usize,
        side: u8,
        place: usize,
        data: &[u8],
    ) -> Option<&mut Sector> {
        let index = self.index(cylinder, side)?;
        let old = self.tracks.get(index)?.sectors.get(place)?.data.clone();
        let start = if data.len() <= old.len() {
            self.bytes[old.start..][..data.len()].copy_from_slice(data);
            old.start
        } else {
            self.append(data)
        };
        let sector = &mut self.tracks[index].sectors[place];
        sector.data = start..start + data.len();
        sector.status = [0; 2];
        sector.origin = Origin::FirstReading;
        Some(sector)
    }

    /// Replaces a track. Each of its sectors gets `length` bytes of the track's filler.
    pub fn format_track(&mut self, cylinder: usize, side: u8, track: Track, length: usize) {
        let Some(index) = self.index(cylinder, side) else {
            return;
        };
        let needed = (cylinder + 1) * usize::from(self.sides);
        self.tracks
            .resize(self.tracks.len().max(needed), Track::default());
        let filling = vec![track.filler; length];
        let count = track.sectors.len();
        self.tracks[index] = track;
        for place in 0..count {
            let start = self.append(&filling);
            self.tracks[index].sectors[place].data = start..start + length;
        }
    }

    /// Stores `data`, and returns where it begins.
    fn append(&mut self, data: &[u8]) -> usize {
        if self.bytes.len() + data.len() > self.bytes.capacity() {
            self.drop_unused_bytes();
            self.bytes.reserve(self.bytes.len());
        }
        self.bytes.extend(data);
        self.bytes.len() - data.len()
    }

    /// Keeps a program that formats for ever from filling the memory.
    fn drop_unused_bytes(&mut self) {
        let mut kept = Vec::new();
        for sector in self.tracks.iter_mut().flat_map(|track| &mut track.sectors) {
            let start = kept.len();
            kept.extend(&self.bytes[sector.data.clone()]);
            sector.data = start..kept.len();
        }
        self.bytes = kept;
    }
}
