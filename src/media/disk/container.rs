//! Writing the DSK and extended DSK containers.

use super::image::{BLOCK, Container, ENCODINGS, Image, SECTOR_LIST, SIZE_TABLE};
use super::layout::{FILLER, Layout, SECTOR};
use crate::finding::{Findings, Position};
use crate::media::MediaError;
use crate::physical::{Disk, Sector, Track, nominal_size};

const FORMAT_GAP: u8 = 0x52;
/// Ten sectors only fit a track with a shorter gap.
const TIGHT_GAP: u8 = 0x20;

impl Image {
    /// A freshly formatted disk, with the sectors interleaved as AMSDOS does it.
    pub fn blank(layout: &Layout, container: Container) -> Result<Self, MediaError> {
        let count = layout.sectors;
        let gap = if count > 9 { TIGHT_GAP } else { FORMAT_GAP };
        let places = (0..layout.cylinders)
            .flat_map(|cylinder| (0..layout.sides).map(move |head| (cylinder, head)));
        let tracks = places.map(|(cylinder, head)| {
            let ids =
                (0..count).map(|place| layout.first_id + place / 2 + place % 2 * count.div_ceil(2));
            let sectors = ids.map(|id| Sector {
                cylinder,
                head,
                id,
                size_code: 2,
                data: 0..SECTOR,
                ..Sector::default()
            });
            Track {
                size_code: 2,
                gap,
                filler: FILLER,
                sectors: sectors.collect(),
                ..Track::default()
            }
        });
        let model = Self {
            container,
            disk: Disk {
                bytes: vec![FILLER; SECTOR],
                sides: layout.sides,
                tracks: tracks.collect(),
            },
        };
        Self::read(model.write(container)?, &mut Findings::default())
    }

    fn write_track(&self, index: usize, container: Container) -> Result<Vec<u8>, MediaError> {
        let (track, (cylinder, side)) = (&self.tracks[index], self.place(index));
        let mut block = b"Track-Info\r\n\0\0\0\0".to_vec();
        block.extend([cylinder, side]);
        let encoding = ENCODINGS.iter().position(|&known| known == track.encoding);
        block.extend([
            track.data_rate,
            encoding.unwrap_or_default() as u8,
            track.size_code,
        ]);
        block.extend([track.sectors.len() as u8, track.gap, track.filler]);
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
                    return Err(MediaError::refused(
                        position,
                        "only --format edsk can hold a sector of this length",
                    ));
                }
            };
            block.extend([sector.cylinder, sector.head, sector.id, sector.size_code]);
            // A CRC error is the nearest that the container has to "these bytes may be wrong".
            let status = sector
                .status
                .map(|status| status | if sector.is_shifted { 0x20 } else { 0 });
            block.extend(status.into_iter().chain(stored.to_le_bytes()));
        }
        block.resize(
            (SECTOR_LIST + 8 * track.sectors.len()).next_multiple_of(BLOCK),
            0,
        );
        track
            .sectors
            .iter()
            .for_each(|sector| block.extend(&self.bytes[sector.data.clone()]));
        block.resize(block.len().next_multiple_of(BLOCK), 0);
        Ok(block)
    }

    /// Every sector with its id and status, in either container.
    pub fn write(&self, container: Container) -> Result<Vec<u8>, MediaError> {
        let tracks = (0..self.tracks.len()).map(|index| self.write_track(index, container));
        let mut tracks = tracks.collect::<Result<Vec<_>, _>>()?;
        let longest = tracks.iter().map(Vec::len).max().unwrap_or(BLOCK);
        if longest > 0xFF00 || container == Container::Extended && tracks.len() > SIZE_TABLE.len() {
            return Err(MediaError::refused(
                Position::Whole,
                "the tracks are too long or too many for this container",
            ));
        }
        let mut image = match container {
            Container::Standard => b"MV - CPCEMU Disk-File\r\nDisk-Info\r\nLochwerk".to_vec(),
            Container::Extended => b"EXTENDED CPC DSK File\r\nDisk-Info\r\nLochwerk".to_vec(),
        };
        image.resize(BLOCK, 0);
        (image[0x30], image[0x31]) = (self.cylinders() as u8, self.sides);
        for (index, block) in tracks.iter_mut().enumerate() {
            match container {
                Container::Standard => {
                    image[0x32..0x34].copy_from_slice(&(longest as u16).to_le_bytes());
                    block.resize(longest, 0);
                }
                Container::Extended if self.tracks[index].sectors.is_empty() => block.clear(),
                Container::Extended => {
                    image[SIZE_TABLE.start + index] = (block.len() / BLOCK) as u8
                }
            }
            image.append(block);
        }
        Ok(image)
    }
}
