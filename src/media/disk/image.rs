//! The DSK and extended DSK containers, read into tracks and sectors.

use std::ops::{Deref, DerefMut, Range};

use crate::finding::{Finding, Findings, Position};
use crate::media::MediaError;
use crate::media::cpc::word_at;
use crate::physical::{Disk, Encoding, Sector, Track, nominal_size};

pub(super) const BLOCK: usize = 256;
pub(super) const TRACK_MARK: &[u8] = b"Track-Info";
pub(super) const SIZE_TABLE: Range<usize> = 0x34..BLOCK;
pub(super) const SECTOR_LIST: usize = 0x18;
/// Dumps often declare blank tracks from here on and then leave them out.
const USUAL_TRACKS: usize = 40;
/// The block that may follow the last track. After its mark and two more bytes it has, for each
/// track, a word for its length and a word for the position of each sector.
const OFFSET_MARK: &[u8] = b"Offset-Info\r\n";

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

/// The encodings, in the order of their numbers in a track block.
pub(super) const ENCODINGS: [Option<Encoding>; 3] = [None, Some(Encoding::Fm), Some(Encoding::Mfm)];

/// A disk whose `bytes` are the whole file that it was read from.
#[derive(Clone, Debug)]
pub(super) struct Image {
    pub container: Container,
    pub disk: Disk,
}

impl Deref for Image {
    type Target = Disk;

    fn deref(&self) -> &Disk {
        &self.disk
    }
}

impl DerefMut for Image {
    fn deref_mut(&mut self) -> &mut Disk {
        &mut self.disk
    }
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
            disk: Disk {
                bytes,
                sides,
                tracks: Vec::new(),
            },
        };
        image.read_tracks(findings);
        Ok(image)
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
        if let Some(table) = rest.strip_prefix(OFFSET_MARK) {
            let words = table.as_chunks().0.iter().skip(1);
            let words: Vec<u16> = words.map(|&word| u16::from_le_bytes(word)).collect();
            self.place_sectors(&words);
        }
    }

    /// Takes the positions of the offset block, if it has just as many as there are sectors.
    fn place_sectors(&mut self, words: &[u16]) {
        let needed: usize = self
            .tracks
            .iter()
            .map(|track| 1 + track.sectors.len())
            .sum();
        if words.len() != needed {
            return;
        }
        let mut words = words.iter().copied();
        for track in &mut self.tracks {
            let _track_length = words.next();
            for sector in &mut track.sectors {
                sector.position = words.next();
            }
        }
    }

    fn sector_list(&self, offset: usize) -> (Track, usize) {
        let Some(&[data_rate, encoding, track_code, count, gap, filler]) = self
            .bytes
            .get(offset + 0x12..)
            .and_then(|rest| rest.first_chunk::<6>())
        else {
            return (Track::default(), offset + BLOCK);
        };
        let count = usize::from(count);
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
                    position: None,
                }
            });
        (
            Track {
                data_rate,
                encoding: ENCODINGS.get(usize::from(encoding)).copied().flatten(),
                size_code: track_code,
                gap,
                filler,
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
