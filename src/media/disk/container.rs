//! Writing the DSK and extended DSK containers. `image.rs` has their layout.

use super::image::{
    BLOCK, CYLINDERS_AT, Container, ENCODINGS, Image, OFFSET_MARK, OFFSET_TABLE, SECTOR_ENTRY,
    SECTOR_LIST, SIDES_AT, SIZE_TABLE, TRACK_SIZE_AT,
};
use super::layout::{FILLER, Layout, SECTOR, SIZE_CODE};
use crate::finding::{Findings, Position};
use crate::media::MediaError;
use crate::physical::{Disk, Origin, Sector, Track, nominal_size, status1};

const FORMAT_GAP: u8 = 0x52;
/// Ten sectors only fit a track with a shorter gap.
const TIGHT_GAP: u8 = 0x20;
/// The size table has one byte for the blocks of a track.
const MAX_TRACK_BYTES: usize = 0xFF * BLOCK;

/// A freshly formatted track, with the sectors interleaved as AMSDOS does it: 1, 6, 2, 7 and so on.
fn blank_track(layout: &Layout, cylinder: u8, head: u8) -> Track {
    let count = layout.sectors;
    let sector = |place: u8| Sector {
        cylinder,
        head,
        id: layout.first_id + place / 2 + place % 2 * count.div_ceil(2),
        size_code: SIZE_CODE,
        data: 0..SECTOR,
        ..Sector::default()
    };
    Track {
        size_code: SIZE_CODE,
        gap: if count > 9 { TIGHT_GAP } else { FORMAT_GAP },
        filler: FILLER,
        sectors: (0..count).map(sector).collect(),
        ..Track::default()
    }
}

/// A CRC error is the nearest that the container has to "these bytes may be wrong".
fn stored_status(sector: &Sector) -> [u8; 2] {
    if sector.origin == Origin::Shifted {
        sector.status.map(|status| status | status1::CRC_ERROR)
    } else {
        sector.status
    }
}

impl Image {
    /// A freshly formatted disk.
    pub fn blank(layout: &Layout, container: Container) -> Result<Self, MediaError> {
        let mut disk = Disk {
            bytes: vec![FILLER; SECTOR],
            sides: layout.sides,
            tracks: Vec::new(),
        };
        for cylinder in 0..layout.cylinders {
            for head in 0..layout.sides {
                disk.tracks.push(blank_track(layout, cylinder, head));
            }
        }
        // So far all sectors share their bytes. In the file each has its own.
        let file = Self { container, disk }.write(container)?;
        Self::read(file, &mut Findings::default())
    }

    fn write_track(&self, index: usize, container: Container) -> Result<Vec<u8>, MediaError> {
        let track = &self.tracks[index];
        let (cylinder, side) = self.place(index);
        let encoding = ENCODINGS.iter().position(|&known| known == track.encoding);
        let mut block = b"Track-Info\r\n\0\0\0\0".to_vec();
        block.extend([cylinder, side]);
        block.extend([track.data_rate, encoding.unwrap_or_default() as u8]);
        block.extend([track.size_code, track.sectors.len() as u8]);
        block.extend([track.gap, track.filler]);

        for sector in &track.sectors {
            let stored = match container {
                Container::Extended => sector.data.len() as u16,
                Container::Standard if sector.data.len() == nominal_size(track.size_code) => 0,
                Container::Standard => {
                    let position = Position::Sector {
                        track: cylinder,
                        side,
                        id: sector.id,
                    };
                    let message = "only --format edsk can hold a sector of this length";
                    return Err(MediaError::refused(position, message));
                }
            };
            block.extend([sector.cylinder, sector.head, sector.id, sector.size_code]);
            block.extend(stored_status(sector));
            block.extend(stored.to_le_bytes());
        }
        let list_end = SECTOR_LIST + SECTOR_ENTRY * track.sectors.len();
        block.resize(list_end.next_multiple_of(BLOCK), 0);

        for sector in &track.sectors {
            block.extend(self.data(sector));
        }
        block.resize(block.len().next_multiple_of(BLOCK), 0);
        Ok(block)
    }

    /// The block with the positions of the sectors, if all are known.
    fn offset_block(&self) -> Option<Vec<u8>> {
        const DOUBLE_DENSITY_TRACK: u16 = 6250;
        let mut block = [OFFSET_MARK, b"\r\n"].concat();
        block.resize(OFFSET_TABLE, 0);
        for track in &self.tracks {
            let length = DOUBLE_DENSITY_TRACK << (track.data_rate.clamp(1, 3) - 1);
            block.extend(length.to_le_bytes());
            for sector in &track.sectors {
                block.extend(sector.position?.to_le_bytes());
            }
        }
        self.tracks
            .iter()
            .any(|track| !track.sectors.is_empty())
            .then_some(block)
    }

    /// Every sector with its id and status, in either container.
    pub fn write(&self, container: Container) -> Result<Vec<u8>, MediaError> {
        let tracks = (0..self.tracks.len()).map(|index| self.write_track(index, container));
        let tracks = tracks.collect::<Result<Vec<_>, _>>()?;
        let longest = tracks.iter().map(Vec::len).max().unwrap_or(BLOCK);
        let is_table_full = container == Container::Extended && tracks.len() > SIZE_TABLE.len();
        if longest > MAX_TRACK_BYTES || is_table_full {
            let message = "the tracks are too long or too many for this container";
            return Err(MediaError::refused(Position::Whole, message));
        }

        let mut file = match container {
            Container::Standard => b"MV - CPCEMU Disk-File\r\nDisk-Info\r\nLochwerk".to_vec(),
            Container::Extended => b"EXTENDED CPC DSK File\r\nDisk-Info\r\nLochwerk".to_vec(),
        };
        file.resize(BLOCK, 0);
        file[CYLINDERS_AT] = self.cylinders() as u8;
        file[SIDES_AT] = self.sides;
        for (index, mut block) in tracks.into_iter().enumerate() {
            match container {
                Container::Standard => {
                    file[TRACK_SIZE_AT..][..2].copy_from_slice(&(longest as u16).to_le_bytes());
                    block.resize(longest, 0);
                }
                Container::Extended if self.tracks[index].sectors.is_empty() => block.clear(),
                Container::Extended => file[SIZE_TABLE.start + index] = (block.len() / BLOCK) as u8,
            }
            file.extend(block);
        }
        if container == Container::Extended {
            file.extend(self.offset_block().unwrap_or_default());
        }
        Ok(file)
    }
}
