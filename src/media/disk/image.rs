//! The DSK and extended DSK containers, read into tracks and sectors.

use std::ops::Range;

use crate::finding::{Finding, Findings, Position};
use crate::media::MediaError;
use crate::media::cpc::word_at;

pub(super) const BLOCK: usize = 256;
pub(super) const TRACK_MARK: &[u8] = b"Track-Info";
pub(super) const SIZE_TABLE: Range<usize> = 0x34..BLOCK;
pub(super) const SECTOR_LIST: usize = 0x18;
/// Dumps often declare blank tracks from here on and then leave them out.
const USUAL_TRACKS: usize = 40;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Container {
    Standard,
    Extended,
}

impl Container {
    /// Only 8 bytes count, in either case: writers vary the rest.
    pub fn of(bytes: &[u8]) -> Option<Self> {
        match bytes.get(..8)? {
            start if start.eq_ignore_ascii_case(b"MV - CPC") => Some(Self::Standard),
            start if start.eq_ignore_ascii_case(b"EXTENDED") => Some(Self::Extended),
            _ => None,
        }
    }
}

/// The bytes that a size code stands for. Codes up to 250 occur.
pub(super) fn nominal_size(code: u8) -> usize {
    128 << code.min(8)
}

#[derive(Clone, Debug)]
pub(super) struct Sector {
    pub cylinder: u8,
    pub head: u8,
    pub id: u8,
    pub size_code: u8,
    /// The controller's status registers 1 and 2.
    pub status: [u8; 2],
    /// Its track lost or gained bytes in the image, so `data` may be the wrong place.
    pub is_shifted: bool,
    /// In the image's bytes.
    pub data: Range<usize>,
}

impl Sector {
    /// Holds several readings, which the dumper made because they differed.
    pub fn is_weak(&self) -> bool {
        let nominal = nominal_size(self.size_code);
        self.status.iter().all(|status| status & 0x20 != 0)
            && self.data.len() > nominal
            && self.data.len().is_multiple_of(nominal)
    }

    /// What the controller complained of. A deleted-data mark and "end of cylinder" are harmless.
    pub fn fault(&self) -> Option<&'static str> {
        match self.status {
            _ if self.is_shifted => {
                Some("bytes of the sector's track are lost or doubled in the image")
            }
            _ if self.is_weak() => {
                Some("the sector is weak: it has a CRC error and several readings")
            }
            [_, second] if second & 0x20 != 0 => Some("the sector's data has a CRC error"),
            [first, _] if first & 0x20 != 0 => Some("the sector's id has a CRC error"),
            [first, second] if (first | second) & 0x01 != 0 => {
                Some("the sector's address mark is missing")
            }
            [first, _] if first & 0x04 != 0 => Some("the drive did not find the sector"),
            _ => None,
        }
    }
}

#[derive(Clone, Debug, Default)]
pub(super) struct Track {
    /// Data rate, encoding, size code, sector count, gap and filler, as the track block has them.
    pub parameters: [u8; 6],
    pub sectors: Vec<Sector>,
}

#[derive(Clone, Debug)]
pub(super) struct Image {
    pub container: Container,
    pub bytes: Vec<u8>,
    pub sides: u8,
    /// Cylinder by cylinder, sides alternating.
    pub tracks: Vec<Track>,
}

fn is_track_at(bytes: &[u8], offset: usize) -> bool {
    bytes
        .get(offset..offset + TRACK_MARK.len())
        .is_some_and(|mark| mark.eq_ignore_ascii_case(TRACK_MARK))
}

impl Image {
    pub fn read(bytes: Vec<u8>, findings: &mut Findings) -> Result<Self, MediaError> {
        let Some(container) = Container::of(&bytes) else {
            return Err(MediaError::refused(
                Position::Offset(0),
                "the file begins with neither `MV - CPC` nor `EXTENDED`",
            ));
        };
        if bytes.len() < BLOCK {
            return Err(MediaError::refused(
                Position::Offset(bytes.len() as u64),
                "the image ends in its disk block",
            ));
        }
        let sides = match bytes[0x31] & 0x7F {
            sides @ (1 | 2) => sides,
            0 if bytes[0x30] == 0 => 1,
            other => {
                return Err(MediaError::refused(
                    Position::Offset(0x31),
                    format!("a disk has no {other} sides"),
                ));
            }
        };
        let mut image = Self {
            container,
            bytes,
            sides,
            tracks: Vec::new(),
        };
        image.read_tracks(findings);
        Ok(image)
    }

    pub fn cylinders(&self) -> usize {
        self.tracks.len().div_ceil(self.sides.into())
    }

    pub fn sectors(&self, cylinder: usize, side: u8) -> &[Sector] {
        let track = self
            .tracks
            .get(cylinder * usize::from(self.sides) + usize::from(side));
        track
            .filter(|_| side < self.sides)
            .map_or(&[], |track| &track.sectors)
    }

    /// The cylinder and side of the track at `index`.
    pub fn place(&self, index: usize) -> (u8, u8) {
        (
            (index / usize::from(self.sides)) as u8,
            (index % usize::from(self.sides)) as u8,
        )
    }

    /// `None` where the image does not tell.
    fn declared_size(&self, index: usize) -> Option<usize> {
        let table = &self.bytes[SIZE_TABLE];
        match self.container {
            Container::Standard => {
                Some(usize::from(word_at(&self.bytes, 0x32))).filter(|&size| size >= BLOCK)
            }
            Container::Extended if table.iter().all(|&size| size == 0) => None,
            Container::Extended => table.get(index).map(|&size| usize::from(size) * BLOCK),
        }
    }

    /// The index that the track block at `offset` gives itself.
    fn claimed_index(&self, offset: usize) -> Option<usize> {
        let place = self
            .bytes
            .get(offset + 0x10..offset + 0x12)
            .filter(|_| is_track_at(&self.bytes, offset))?;
        Some(
            usize::from(place[0]) * usize::from(self.sides)
                + usize::from(place[1].min(self.sides - 1)),
        )
    }

    fn next_mark(&self, from: usize) -> Option<usize> {
        Some(from + memchr::memmem::find(self.bytes.get(from..)?, TRACK_MARK)?)
    }

    fn read_tracks(&mut self, findings: &mut Findings) {
        let count = usize::from(self.bytes[0x30]) * usize::from(self.sides);
        self.tracks = vec![Track::default(); count];
        if count > 0 && self.declared_size(0).is_none() {
            findings.push(Finding::warning(
                Position::Offset(0x32),
                "no track sizes are given; the tracks are searched for",
            ));
        }
        let (mut offset, mut index) = (BLOCK, 0);
        while index < count {
            let ((cylinder, side), here) = (self.place(index), Position::Offset(offset as u64));
            let declared = self.declared_size(index);
            if declared == Some(0) {
                if self.claimed_index(offset) == Some(index)
                    && self.bytes.get(offset + 0x15) == Some(&0)
                {
                    let message = format!(
                        "track {cylinder}, side {side} has a blank block although its size is 0"
                    );
                    findings.push(Finding::warning(here, message));
                    offset += BLOCK;
                }
                index += 1;
                continue;
            }
            if !is_track_at(&self.bytes, offset) {
                let Some(mark) = self.next_mark(offset) else {
                    let message = format!("the image lacks the tracks from {cylinder} on");
                    let is_spare = usize::from(cylinder) >= USUAL_TRACKS && self.cylinders() < 60
                        || cylinder >= 80;
                    findings.push(if is_spare {
                        Finding::warning(here, message)
                    } else {
                        Finding::error(here, message)
                    });
                    return;
                };
                let message = format!(
                    "no track block stands where track {cylinder}, side {side} should begin"
                );
                findings.push(Finding::warning(here, message));
                offset = mark;
                if let Some(claimed) = self
                    .claimed_index(mark)
                    .filter(|claimed| (index + 1..count).contains(claimed))
                {
                    index = claimed;
                    continue;
                }
            } else if let Some(claimed) = self
                .claimed_index(offset)
                .filter(|claimed| (index + 1..count).contains(claimed))
                && declared.is_none()
            {
                index = claimed;
            }
            offset = self.read_track(index, offset, declared, findings);
            index += 1;
        }
        let rest = self.bytes.get(offset..).unwrap_or_default();
        if !rest.is_empty() && !rest.starts_with(b"Offset-Info") {
            let message = format!("{} bytes follow the last track", rest.len());
            findings.push(Finding::note(Position::Offset(offset as u64), message));
        }
    }

    fn sector_list(&self, offset: usize) -> (Track, usize) {
        let Some(parameters) = self
            .bytes
            .get(offset + 0x12..)
            .and_then(|rest| rest.first_chunk::<6>())
        else {
            return (Track::default(), offset + BLOCK);
        };
        let (track_code, count) = (parameters[2], usize::from(parameters[3]));
        let mut end = offset + (SECTOR_LIST + 8 * count).next_multiple_of(BLOCK);
        let sectors = self.bytes[offset + SECTOR_LIST..]
            .chunks_exact(8)
            .take(count)
            .map(|entry| {
                let stored = match self.container {
                    Container::Extended => usize::from(word_at(entry, 6)),
                    Container::Standard
                        if track_code == 6 && usize::from(word_at(&self.bytes, 0x32)) < 0x2100 =>
                    {
                        6144
                    }
                    Container::Standard => nominal_size(track_code),
                };
                end += stored;
                let (cylinder, head, id, size_code) = (entry[0], entry[1], entry[2], entry[3]);
                Sector {
                    cylinder,
                    head,
                    id,
                    size_code,
                    status: [entry[4], entry[5]],
                    is_shifted: false,
                    data: end - stored..end,
                }
            });
        (
            Track {
                parameters: *parameters,
                sectors: sectors.collect(),
            },
            end,
        )
    }

    /// Returns where the next track begins.
    fn read_track(
        &mut self,
        index: usize,
        offset: usize,
        declared: Option<usize>,
        findings: &mut Findings,
    ) -> usize {
        let ((cylinder, side), here) = (self.place(index), Position::Offset(offset as u64));
        let (mut track, data_end) = self.sector_list(offset);
        let is_boundary = |end: usize| {
            is_track_at(&self.bytes, end)
                || self
                    .bytes
                    .get(end..)
                    .is_some_and(|rest| rest.is_empty() || rest.starts_with(b"Offset-Info"))
        };
        let padded_end = offset + (data_end - offset).next_multiple_of(BLOCK);
        let mut end = declared.map_or(padded_end, |size| offset + size);
        let mut trusted_end = end;
        if !is_boundary(end) {
            let next = self.next_mark(offset + TRACK_MARK.len());
            if let Some(found) = [padded_end, data_end]
                .into_iter()
                .find(|&end| is_boundary(end))
            {
                let message = format!(
                    "the size of track {cylinder}, side {side} is wrong; its sector list is followed"
                );
                findings.extend(declared.map(|_| Finding::warning(here, message)));
                (end, trusted_end) = (found, found);
            } else if let Some(next) =
                next.filter(|&next| !(next.abs_diff(offset)).is_multiple_of(BLOCK) || next < end)
            {
                // Bytes were lost or added somewhere in this track, so any of its sectors may be shifted.
                let message = format!(
                    "track {cylinder}, side {side} takes {} bytes, not {}",
                    next - offset,
                    end - offset
                );
                findings.push(Finding::error(here, message));
                track
                    .sectors
                    .iter_mut()
                    .for_each(|sector| sector.is_shifted = true);
                (end, trusted_end) = (next, next);
            }
        }
        if end > self.bytes.len() {
            findings.push(Finding::warning(
                here,
                format!("the image ends inside track {cylinder}, side {side}"),
            ));
            trusted_end = self.bytes.len();
        }
        for sector in &mut track.sectors {
            sector.data = sector.data.start.min(trusted_end)..sector.data.end.min(trusted_end);
        }
        self.tracks[index] = track;
        end
    }
}
