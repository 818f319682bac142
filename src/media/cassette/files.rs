//! From blocks to files, mended from second copies where the tape has them.

use std::collections::HashMap;

use super::blocks::{BLOCK_DATA, Block};
use super::record::{SEGMENT_DATA, Segment};
use crate::finding::{Finding, Findings, Position};
use crate::media::cpc::file::CpcFile;

/// Of a file that a tape holds many times, this many other copies are consulted.
const MOST_DONORS: usize = 8;

/// The blocks of one copy of a file, in the order of their numbers. Never empty.
#[derive(Clone)]
pub(super) struct TapeFile {
    pub blocks: Vec<Block>,
}

/// Whether two blocks of one number differ anywhere that both can be trusted.
fn conflict(own: &Block, other: &Block) -> bool {
    // Other data under another CRC, with the bytes just before that CRC intact, is another version and no dropout.
    let is_other_version = |a: &Segment, b: &Segment| {
        let end = SEGMENT_DATA - 4..SEGMENT_DATA;
        let is_padding = b.bytes[end.clone()]
            .iter()
            .all(|&byte| byte == 0 || byte == 0xFF);
        a.is_whole()
            && a.data() != b.data()
            && a.bytes[SEGMENT_DATA..] != b.bytes[SEGMENT_DATA..]
            && a.bytes[end.clone()] == b.bytes[end]
            && !is_padding
    };
    let differ = |(a, b): (&Segment, &Segment)| match (a.is_sound, b.is_sound) {
        (true, true) => a.bytes != b.bytes,
        (false, true) => is_other_version(a, b),
        _ => false,
    };
    own.fields() != other.fields() || own.data.iter().zip(&other.data).any(differ)
}

/// Takes the segments that `own` lacks.
fn mend(own: &mut Block, donor: &Block) {
    for (index, segment) in donor
        .data
        .iter()
        .enumerate()
        .filter(|(_, segment)| segment.is_sound)
    {
        if own.data.len() <= index {
            own.data.resize(
                index + 1,
                Segment {
                    time: own.end,
                    ..Segment::default()
                },
            );
        }
        let damaged = &mut own.data[index];
        if !damaged.is_sound {
            let (number, source) = (donor.number(), Position::Seconds(segment.time));
            let message = format!(
                "block {number}, segment {} is damaged and taken from the copy at {source}",
                index + 1
            );
            own.remarks
                .push(Finding::warning(Position::Seconds(damaged.time), message));
            *damaged = Segment {
                time: damaged.time,
                ..segment.clone()
            };
        }
    }
}

impl TapeFile {
    fn named(&self) -> impl DoubleEndedIterator<Item = &Block> {
        self.blocks.iter().filter(|block| block.header.is_sound)
    }

    /// The block that speaks for the file.
    pub fn leading(&self) -> &Block {
        self.named().next().unwrap_or(&self.blocks[0])
    }

    fn is_closed(&self) -> bool {
        self.blocks.last().is_some_and(Block::is_last)
    }

    /// Gives the block back unless it belongs to this file.
    fn extend(&mut self, block: Block) -> Option<Block> {
        let latest = self.named().next_back();
        let is_repeat = latest.is_some_and(|latest| {
            block.header.is_sound
                && !(block.is_first() && block.is_last())
                && !conflict(latest, &block)
        });
        let continues = match latest {
            _ if self.is_closed() || block.is_first() => false,
            Some(latest) if block.header.is_sound => {
                latest.name() == block.name()
                    && (1..128).contains(&block.number().wrapping_sub(latest.number()))
            }
            _ => true,
        };
        match self.blocks.iter_mut().rfind(|block| block.header.is_sound) {
            Some(latest) if is_repeat => mend(latest, &block),
            _ if continues => self.blocks.push(block),
            _ => return Some(block),
        }
        None
    }

    fn is_whole(&self) -> bool {
        let is_gapless = self
            .blocks
            .windows(2)
            .all(|pair| pair[1].number() == pair[0].number().wrapping_add(1));
        let is_sound = |block: &Block| block.header.is_sound && block.has_sound_data();
        self.blocks[0].is_first()
            && self.is_closed()
            && is_gapless
            && self.blocks.iter().all(is_sound)
    }

    /// Nothing is taken from a copy that differs anywhere.
    fn mend_from(&mut self, donor: &TapeFile) {
        let theirs: HashMap<u8, &Block> =
            donor.named().map(|block| (block.number(), block)).collect();
        let differs = |own: &Block| {
            theirs
                .get(&own.number())
                .is_some_and(|other| conflict(own, other))
        };
        if theirs.len() < donor.named().count()
            || self.blocks.len() > 255
            || self.named().any(differs)
        {
            return;
        }
        let (start, mut blocks) = (self.blocks[0].start, std::mem::take(&mut self.blocks));
        let unnamed = blocks
            .extract_if(.., |block| !block.header.is_sound)
            .collect::<Vec<_>>();
        let count = blocks.len();
        for other in donor.named() {
            match blocks.iter_mut().find(|own| own.number() == other.number()) {
                Some(own) => mend(own, other),
                None => {
                    let place = blocks.partition_point(|own| own.number() < other.number());
                    let time = place
                        .checked_sub(1)
                        .map_or(start, |before| blocks[before].end);
                    let source = Position::Seconds(other.start);
                    let message = format!(
                        "block {} is lost and taken from the copy at {source}",
                        other.number()
                    );
                    let remarks = vec![Finding::warning(Position::Seconds(time), message)];
                    blocks.insert(
                        place,
                        Block {
                            start: time,
                            end: time,
                            remarks,
                            ..other.clone()
                        },
                    );
                }
            }
        }
        // Blocks without a header still hold what could be read, unless borrowed ones stand in for them.
        if blocks.len() == count {
            blocks.extend(unnamed);
            blocks.sort_by(|a, b| a.start.total_cmp(&b.start));
        }
        self.blocks = blocks;
    }

    /// Zeros keep the later bytes in their places, as far as `fill_allowance` goes.
    pub fn assemble(&self, fill_allowance: &mut usize) -> CpcFile {
        let (leading, mut findings, mut payload) =
            (self.leading(), Findings::default(), Vec::new());
        let mut fill = |payload: &mut Vec<u8>, length: usize| {
            let count = length.saturating_sub(payload.len()).min(*fill_allowance);
            *fill_allowance -= count;
            payload.resize(payload.len() + count, 0);
        };
        let mut expected = if self.blocks[0].is_first() {
            leading.number()
        } else {
            1
        };
        for (place, block) in self.blocks.iter().enumerate() {
            let damage =
                |time: f64, message: String| Finding::error(Position::Seconds(time), message);
            let number = if block.header.is_sound {
                block.number()
            } else {
                expected
            };
            let lost = Some(number.wrapping_sub(expected))
                .filter(|&lost| lost < 128)
                .unwrap_or(0);
            if !block.header.is_sound {
                let message =
                    "a block's header is damaged, so its name, place and length are uncertain";
                findings.push(damage(block.header.time, message.to_owned()));
            } else if lost > 0 || place == 0 && !block.is_first() {
                findings.push(damage(
                    block.start,
                    format!("the blocks before block {number} are missing, from {expected} on"),
                ));
                let length = payload.len() + usize::from(lost) * BLOCK_DATA;
                fill(&mut payload, length);
            }
            expected = number.wrapping_add(1);
            findings.extend(block.remarks.iter().cloned());
            let end = payload.len() + block.length();
            for (index, segment) in block.data.iter().enumerate() {
                let (from, to) = (payload.len(), end.min(payload.len() + SEGMENT_DATA));
                if !segment.is_sound {
                    let fault = if segment.is_whole() {
                        "fails its CRC"
                    } else {
                        "breaks off"
                    };
                    let message = format!(
                        "block {number}, segment {} {fault} (bytes {from} to {})",
                        index + 1,
                        to - 1
                    );
                    findings.push(damage(segment.time, message));
                }
                payload.extend(segment.data());
                payload.resize(to, 0);
            }
            if payload.len() < end {
                let message = format!(
                    "block {number} lacks data (bytes {} to {})",
                    payload.len(),
                    end - 1
                );
                findings.push(damage(block.end, message));
                fill(&mut payload, end);
            }
        }
        self.judge_whole(payload.len(), &mut findings);
        let mut about = leading.about();
        about.load = about.load.wrapping_sub(if leading.is_first() {
            0
        } else {
            self.offset_of_leading()
        });
        let mut file = CpcFile::new(leading.name().to_vec(), Some(about), payload);
        file.findings = findings;
        file
    }

    fn offset_of_leading(&self) -> u16 {
        u16::from(self.leading().number().saturating_sub(1)).wrapping_mul(BLOCK_DATA as u16)
    }

    fn judge_whole(&self, length: usize, findings: &mut Findings) {
        let (leading, stated) = (self.leading(), self.leading().total_length());
        let end = Position::Seconds(self.blocks.last().map_or(0.0, |last| last.end));
        if self
            .blocks
            .last()
            .is_some_and(|last| last.header.is_sound && !last.is_last())
        {
            findings.push(Finding::error(end, "the file's last block is missing"));
        }
        if !findings.has_errors()
            && !leading.about().file_type.is_ascii()
            && stated != 0
            && stated != length & 0xFFFF
        {
            findings.push(Finding::warning(
                end,
                format!("the header states {stated} bytes, but the blocks hold {length}"),
            ));
        }
        if let Some(block) = self
            .blocks
            .iter()
            .find(|block| block.was_retried && block.has_sound_data())
        {
            findings.push(Finding::note(
                Position::Seconds(block.start),
                "the signal is worn; other filters read it",
            ));
        }
    }
}

pub(super) fn gather(blocks: Vec<Block>) -> Vec<TapeFile> {
    let mut files = Vec::<TapeFile>::new();
    for block in blocks {
        let stranger = match files.last_mut() {
            Some(file) => file.extend(block),
            None => Some(block),
        };
        files.extend(stranger.map(|block| TapeFile {
            blocks: vec![block],
        }));
    }
    let mut copies = HashMap::<_, Vec<usize>>::new();
    for (index, first) in files
        .iter()
        .map(TapeFile::leading)
        .enumerate()
        .filter(|(_, first)| first.header.is_sound)
    {
        let about = first.about();
        let size = (!about.file_type.is_ascii()).then(|| (first.total_length(), about.entry));
        copies
            .entry((first.name().to_vec(), about.file_type, size))
            .or_default()
            .push(index);
    }
    for group in copies.values() {
        let donors: Vec<_> = group
            .iter()
            .take(MOST_DONORS + 1)
            .map(|&index| (index, files[index].clone()))
            .collect();
        for &index in group.iter().take(4 * MOST_DONORS) {
            for (_, donor) in donors.iter().filter(|(other, _)| *other != index) {
                if !files[index].is_whole() {
                    files[index].mend_from(donor);
                }
            }
        }
    }
    files
}
