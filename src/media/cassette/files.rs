//! From blocks to files, mended from second copies where the tape has them.

use std::collections::HashMap;

use super::blocks::Block;
use super::record::{SEGMENT_DATA, Segment};
use crate::finding::{Finding, Position};

/// Of a file that a tape holds many times, this many other copies are consulted.
const MAX_DONORS: usize = 8;

/// The blocks of one copy of a file, in the order of their numbers. Never empty.
#[derive(Clone)]
pub(super) struct TapeFile {
    pub blocks: Vec<Block>,
}

/// Whether two blocks of one number differ anywhere that both can be trusted.
fn conflict(own: &Block, other: &Block) -> bool {
    // Other data under another CRC, with the bytes just before that CRC intact, is another version
    // and no dropout.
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
            let number = donor.number();
            let source = Position::Seconds(segment.time);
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

/// Puts another copy's block in the place of a lost one. The file begins at the time `start`.
fn borrow_block(blocks: &mut Vec<Block>, other: &Block, start: f64) {
    let number = other.number();
    let place = blocks.partition_point(|own| own.number() < number);
    let time = blocks[..place].last().map_or(start, |before| before.end);
    let source = Position::Seconds(other.start);
    let message = format!("block {number} is lost and taken from the copy at {source}");
    let borrowed = Block {
        start: time,
        end: time,
        remarks: vec![Finding::warning(Position::Seconds(time), message)],
        ..other.clone()
    };
    blocks.insert(place, borrowed);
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
        let is_later_block = |latest: &Block| {
            let step = block.number().wrapping_sub(latest.number());
            latest.name() == block.name() && (1..128).contains(&step)
        };
        let continues = !self.is_closed()
            && !block.is_first()
            && (!block.header.is_sound || latest.is_none_or(is_later_block));
        let latest = self.blocks.iter_mut().rfind(|block| block.header.is_sound);
        if is_repeat && let Some(latest) = latest {
            mend(latest, &block);
        } else if continues {
            self.blocks.push(block);
        } else {
            return Some(block);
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
        let start = self.blocks[0].start;
        let mut blocks = std::mem::take(&mut self.blocks);
        let unnamed = blocks
            .extract_if(.., |block| !block.header.is_sound)
            .collect::<Vec<_>>();
        let count = blocks.len();
        for other in donor.named() {
            match blocks.iter_mut().find(|own| own.number() == other.number()) {
                Some(own) => mend(own, other),
                None => borrow_block(&mut blocks, other, start),
            }
        }
        // Blocks without a header still hold what could be read, unless borrowed ones stand in for
        // them.
        if blocks.len() == count {
            blocks.extend(unnamed);
            blocks.sort_by(|a, b| a.start.total_cmp(&b.start));
        }
        self.blocks = blocks;
    }
}

/// The files that the blocks make, in the order of the tape.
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
    mend_copies(&mut files);
    files
}

/// Files are copies if they agree in name and type and, unless they are text, in length and entry.
fn mend_copies(files: &mut [TapeFile]) {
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
            .take(MAX_DONORS + 1)
            .map(|&index| (index, files[index].clone()))
            .collect();
        for &index in group.iter().take(4 * MAX_DONORS) {
            for (_, donor) in donors.iter().filter(|(other, _)| *other != index) {
                if !files[index].is_whole() {
                    files[index].mend_from(donor);
                }
            }
        }
    }
}
