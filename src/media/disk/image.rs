//! The DSK and extended DSK containers, read into tracks and sectors.
//!
//! A file is a disk block of 256 bytes, and then a block for each track. The disk block has the
//! signature, the counts of cylinders and sides, and one size for all tracks or, if extended, a
//! table of sizes. A track block has a mark, the track's place and format, a list of sectors with
//! their ids and status bytes, and from the next multiple of 256 on their data.

use std::ops::{Deref, DerefMut, Range};

use crate::finding::{Finding, Findings, Position};
use crate::media::MediaError;
use crate::media::bytes::word_at;
use crate::physical::{Disk, Encoding, Origin, Sector, Track, nominal_size, status1, status2};

pub(super) const BLOCK: usize = 256;

// In the disk block.
const CREATOR_AT: usize = 0x22;
pub(super) const CYLINDERS_AT: usize = 0x30;
pub(super) const SIDES_AT: usize = 0x31;
/// One emulator uses the top bit of that byte as a flag.
pub(super) const SIDES_MASK: u8 = 0x7F;
pub(super) const TRACK_SIZE_AT: usize = 0x32;
pub(super) const SIZE_TABLE: Range<usize> = 0x34..BLOCK;

// In a track block.
const TRACK_MARK: &[u8] = b"Track-Info";
const PLACE_AT: usize = 0x10;
const FORMAT_AT: usize = 0x12;
const SECTOR_COUNT_AT: usize = 0x15;
pub(super) const SECTOR_LIST: usize = 0x18;
pub(super) const SECTOR_ENTRY: usize = 8;

/// The block that may follow the last track. After its mark and four more bytes it has, for each
/// track, a word for its length and a word for the position of each sector.
pub(super) const OFFSET_MARK: &[u8] = b"Offset-Info";
pub(super) const OFFSET_TABLE: usize = 15;

/// The encodings, in the order of their numbers in a track block.
pub(super) const ENCODINGS: [Option<Encoding>; 3] = [None, Some(Encoding::Fm), Some(Encoding::Mfm)];

/// The two kinds of DSK file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Container {
    /// All tracks have one size, and all sectors of a track too.
    Standard,
    Extended,
}

impl Container {
    /// Only 8 bytes count, in either case: writers vary the rest.
    pub fn of(bytes: &[u8]) -> Option<Self> {
        let start = bytes.get(..8)?;
        if start.eq_ignore_ascii_case(b"MV - CPC") {
            Some(Self::Standard)
        } else if start.eq_ignore_ascii_case(b"EXTENDED") {
            Some(Self::Extended)
        } else {
            None
        }
    }
}

/// A disk, and the container in which it is saved again.
#[derive(Clone, Debug)]
pub(super) struct Image {
    pub container: Container,
    /// If it was read from a DSK file, its `bytes` are that whole file.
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

/// Whether a track block begins at `offset`.
pub(super) fn is_track_at(bytes: &[u8], offset: usize) -> bool {
    let mark = bytes.get(offset..offset + TRACK_MARK.len());
    mark.is_some_and(|mark| mark.eq_ignore_ascii_case(TRACK_MARK))
}

fn at(offset: usize) -> Position {
    Position::Offset(offset as u64)
}

fn count_sides(disk_block: &[u8]) -> Result<u8, MediaError> {
    match disk_block[SIDES_AT] & SIDES_MASK {
        sides @ (1 | 2) => Ok(sides),
        0 if disk_block[CYLINDERS_AT] == 0 => Ok(1),
        other => {
            let message = format!("a disk has no {other} sides");
            Err(MediaError::refused(at(SIDES_AT), message))
        }
    }
}

impl Image {
    /// Reads a DSK file, as far as it can be read.
    pub fn read(bytes: Vec<u8>, findings: &mut Findings) -> Result<Self, MediaError> {
        let Some(container) = Container::of(&bytes) else {
            let message = "the file begins with neither `MV - CPC` nor `EXTENDED`";
            return Err(MediaError::refused(at(0), message));
        };
        if bytes.len() < BLOCK {
            let message = "the image ends in its disk block";
            return Err(MediaError::refused(at(bytes.len()), message));
        }
        let sides = count_sides(&bytes)?;
        let count = usize::from(bytes[CYLINDERS_AT]) * usize::from(sides);
        let disk = Disk {
            bytes,
            sides,
            tracks: vec![Track::default(); count],
        };
        let mut reader = Reader {
            image: Self { container, disk },
            offset: BLOCK,
            index: 0,
            findings,
        };
        reader.read_tracks();
        Ok(reader.image)
    }

    /// Whether a DSK file names that program as its writer.
    pub fn is_by_greaseweazle(&self) -> bool {
        self.bytes[CREATOR_AT..].starts_with(b"GW ")
    }

    /// Greaseweazle stores this text for a sector that it could not read, with no status bit.
    /// It then also reaches every image that is made from that one.
    pub fn mark_fillers(&mut self) {
        const FILLER: &[u8] = b"-=[BAD SECTOR]=-";
        let Disk { bytes, tracks, .. } = &mut self.disk;
        for sector in tracks.iter_mut().flat_map(|track| &mut track.sectors) {
            let data = &bytes[sector.data.clone()];
            if !data.is_empty() && data.chunks(FILLER.len()).all(|part| part == FILLER) {
                sector.origin = Origin::Filler;
                sector.status[0] |= status1::CRC_ERROR;
                sector.status[1] |= status2::DATA_CRC_ERROR;
            }
        }
    }

    /// `None` where the image does not tell.
    fn declared_size(&self, index: usize) -> Option<usize> {
        let table = &self.bytes[SIZE_TABLE];
        match self.container {
            Container::Standard => {
                let size = usize::from(word_at(&self.bytes, TRACK_SIZE_AT)?);
                (size >= BLOCK).then_some(size)
            }
            Container::Extended if table.iter().all(|&size| size == 0) => None,
            Container::Extended => table.get(index).map(|&size| usize::from(size) * BLOCK),
        }
    }

    /// The index that the track block at `offset` gives itself.
    fn claimed_index(&self, offset: usize) -> Option<usize> {
        let &[cylinder, side] = self.bytes.get(offset + PLACE_AT..)?.first_chunk()?;
        let side = side.min(self.sides - 1);
        let index = usize::from(cylinder) * usize::from(self.sides) + usize::from(side);
        is_track_at(&self.bytes, offset).then_some(index)
    }

    fn next_mark(&self, from: usize) -> Option<usize> {
        Some(from + memchr::memmem::find(self.bytes.get(from..)?, TRACK_MARK)?)
    }

    /// Whether a track may end at `offset`.
    fn is_boundary(&self, offset: usize) -> bool {
        let is_last = |rest: &[u8]| rest.is_empty() || rest.starts_with(OFFSET_MARK);
        is_track_at(&self.bytes, offset) || self.bytes.get(offset..).is_some_and(is_last)
    }

    /// The bytes that a standard image stores for each sector of a track.
    fn standard_length(&self, size_code: u8) -> usize {
        // Of 8 KB only 6 KB fit on a track, and early writers stored no more.
        const ROOM_FOR_8_KB: u16 = 0x2100;
        let has_room = word_at(&self.bytes, TRACK_SIZE_AT) >= Some(ROOM_FOR_8_KB);
        if size_code == 6 && !has_room {
            6144
        } else {
            nominal_size(size_code)
        }
    }

    /// The track whose block is at `offset`, and where its list says that its data ends.
    fn sector_list(&self, offset: usize) -> (Track, usize) {
        let format = self.bytes.get(offset + FORMAT_AT..).unwrap_or_default();
        let &[
            data_rate,
            encoding,
            size_code,
            count,
            gap,
            filler,
            ref list @ ..,
        ] = format
        else {
            return (Track::default(), offset + BLOCK);
        };
        let mut track = Track {
            data_rate,
            encoding: ENCODINGS.get(usize::from(encoding)).copied().flatten(),
            size_code,
            gap,
            filler,
            sectors: Vec::new(),
        };
        let count = usize::from(count);
        let mut end = offset + (SECTOR_LIST + SECTOR_ENTRY * count).next_multiple_of(BLOCK);
        for &entry in list.as_chunks::<SECTOR_ENTRY>().0.iter().take(count) {
            let [cylinder, head, id, size_code, first, second, low, high] = entry;
            let start = end;
            end += match self.container {
                Container::Extended => usize::from(u16::from_le_bytes([low, high])),
                Container::Standard => self.standard_length(track.size_code),
            };
            track.sectors.push(Sector {
                cylinder,
                head,
                id,
                size_code,
                status: [first, second],
                data: start..end,
                ..Sector::default()
            });
        }
        (track, end)
    }

    /// Takes the positions of the offset block, if it has just as many as there are sectors.
    fn place_sectors(&mut self, words: &[u16]) {
        let needed = self.tracks.iter().map(|track| 1 + track.sectors.len());
        if words.len() != needed.sum::<usize>() {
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
}

/// Walks the track blocks. Sizes may lie and blocks may be lost, so it goes by their marks too.
struct Reader<'a> {
    image: Image,
    /// Where the next track block should begin.
    offset: usize,
    /// The track that it should hold.
    index: usize,
    findings: &'a mut Findings,
}

impl Reader<'_> {
    /// The present track, for a message.
    fn track_name(&self) -> String {
        let (cylinder, side) = self.image.place(self.index);
        format!("track {cylinder}, side {side}")
    }

    fn warn(&mut self, message: String) {
        self.findings
            .push(Finding::warning(at(self.offset), message));
    }

    /// The index of the block at hand, if it is that of a later track.
    fn later_index(&self) -> Option<usize> {
        let later = self.index + 1..self.image.tracks.len();
        let claimed = self.image.claimed_index(self.offset);
        claimed.filter(|claimed| later.contains(claimed))
    }

    fn read_tracks(&mut self) {
        let count = self.image.tracks.len();
        if count > 0 && self.image.declared_size(0).is_none() {
            let message = "no track sizes are given; the tracks are searched for";
            self.findings
                .push(Finding::warning(at(TRACK_SIZE_AT), message));
        }
        while self.index < count {
            let declared = self.image.declared_size(self.index);
            if declared == Some(0) {
                self.skip_unformatted_track();
                continue;
            }
            if !is_track_at(&self.image.bytes, self.offset) {
                let Some(mark) = self.image.next_mark(self.offset) else {
                    return self.report_lacking_tracks();
                };
                let track = self.track_name();
                self.warn(format!("no track block stands where {track} should begin"));
                self.offset = mark;
                if let Some(later) = self.later_index() {
                    self.index = later;
                    continue;
                }
            } else if declared.is_none() {
                self.index = self.later_index().unwrap_or(self.index);
            }
            self.read_track(declared);
        }
        self.read_rest();
    }

    fn skip_unformatted_track(&mut self) {
        let sectors = self.image.bytes.get(self.offset + SECTOR_COUNT_AT);
        if self.image.claimed_index(self.offset) == Some(self.index) && sectors == Some(&0) {
            let track = self.track_name();
            self.warn(format!("{track} has a blank block although its size is 0"));
            self.offset += BLOCK;
        }
        self.index += 1;
    }

    /// Dumps often declare blank tracks beyond the usual 40 or 80, and then leave them out.
    fn report_lacking_tracks(&mut self) {
        let (cylinder, _) = self.image.place(self.index);
        let usual = if self.image.cylinders() < 60 { 40 } else { 80 };
        let message = format!("the image lacks the tracks from {cylinder} on");
        if cylinder >= usual {
            self.warn(message);
        } else {
            self.findings.push(Finding::error(at(self.offset), message));
        }
    }

    fn read_rest(&mut self) {
        let rest = self.image.bytes.get(self.offset..).unwrap_or_default();
        if rest.starts_with(OFFSET_MARK) {
            let words = rest
                .get(OFFSET_TABLE..)
                .unwrap_or_default()
                .as_chunks()
                .0
                .iter();
            let words: Vec<u16> = words.map(|&word| u16::from_le_bytes(word)).collect();
            self.image.place_sectors(&words);
        } else if !rest.is_empty() {
            let message = format!("{} bytes follow the last track", rest.len());
            self.findings.push(Finding::note(at(self.offset), message));
        }
    }

    fn read_track(&mut self, declared: Option<usize>) {
        let (mut track, data_end) = self.image.sector_list(self.offset);
        let end = self.find_end(&mut track, data_end, declared);
        if end > self.image.bytes.len() {
            self.warn(format!("the image ends inside {}", self.track_name()));
        }
        let stored_end = end.min(self.image.bytes.len());
        for sector in &mut track.sectors {
            sector.data = sector.data.start.min(stored_end)..sector.data.end.min(stored_end);
        }
        self.image.tracks[self.index] = track;
        self.offset = end;
        self.index += 1;
    }

    /// Where the track ends: by its declared size, by its list of sectors, or at the next mark.
    fn find_end(&mut self, track: &mut Track, data_end: usize, declared: Option<usize>) -> usize {
        let start = self.offset;
        let padded_end = start + (data_end - start).next_multiple_of(BLOCK);
        let expected = declared.map_or(padded_end, |size| start + size);
        if self.image.is_boundary(expected) {
            return expected;
        }
        let name = self.track_name();
        for end in [padded_end, data_end] {
            if self.image.is_boundary(end) {
                if declared.is_some() {
                    self.warn(format!(
                        "the size of {name} is wrong; its sector list is followed"
                    ));
                }
                return end;
            }
        }
        let next = self.image.next_mark(start + TRACK_MARK.len());
        let is_out_of_step =
            |&next: &usize| !(next - start).is_multiple_of(BLOCK) || next < expected;
        let Some(next) = next.filter(is_out_of_step) else {
            return expected;
        };
        // Bytes were lost or added somewhere in this track, so any of its sectors may be shifted.
        let message = format!(
            "{name} takes {} bytes, not {}",
            next - start,
            expected - start
        );
        self.findings.push(Finding::error(at(start), message));
        for sector in &mut track.sectors {
            sector.origin = Origin::Shifted;
        }
        next
    }
}
