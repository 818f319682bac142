//! The tracks of an IPF file. Each is a row of blocks, and a block is elements and a gap.

use nom::Parser;
use nom::bytes::complete::take;
use nom::multi::count;
use nom::number::complete::{be_u8, be_u32};

use super::{Record, TrackFields, Unpacked};
use crate::media::floppy::dumps::Parsed;
use crate::media::floppy::signal::{CELLS_A_BYTE, Cells, Coder, Stream};
use crate::physical::Encoding;

pub(super) const TRACK_FIELDS: TrackFields = TrackFields {
    name: b"IMGE",
    cylinder: 0,
    side: 1,
    key: 13,
};
const FIRST_CELL_FIELD: usize = 6;
const BLOCKS_FIELD: usize = 10;
const SIZES_ARE_BITS: u32 = 4;
/// Gaps hold no sectors, so all are filled with the usual byte.
const GAP_BYTE: u8 = 0x4E;
/// Twice the longest track. Sizes that lie must not fill the memory.
const MAX_CELLS: usize = 800_000;
/// A track is written out so often if it has weak cells, so that their readings differ.
const WEAK_REVOLUTIONS: usize = 3;

// The kinds of element.
const END: u8 = 0;
const SYNC_CELLS: u8 = 1;
const DATA_BYTES: u8 = 2;
const GAP_BYTES: u8 = 3;
const RAW_CELLS: u8 = 4;
const WEAK: u8 = 5;

/// The program that wrote the file. Only the later one has flags for its blocks.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Encoder {
    Caps,
    #[default]
    Sps,
}

impl Encoder {
    /// As the `INFO` record states it.
    pub fn of(info: &Record) -> Self {
        if info.field(1) == 1 {
            Self::Caps
        } else {
            Self::Sps
        }
    }
}

struct Block {
    gap_cells: usize,
    flags: u32,
    /// Where its elements begin in the track's data.
    elements: usize,
}

fn block(input: &[u8]) -> Parsed<'_, Block> {
    let (input, fields) = count(be_u32, 8).parse(input)?;
    let block = Block {
        gap_cells: fields[1] as usize,
        flags: fields[5],
        elements: fields[7] as usize,
    };
    Ok((input, block))
}

struct Element<'a> {
    kind: u8,
    bits: usize,
    sample: &'a [u8],
}

fn element(input: &[u8], sizes_are_bits: bool) -> Parsed<'_, Element<'_>> {
    let (input, head) = be_u8(input)?;
    let (input, digits) = take(head >> 5).parse(input)?;
    let size = digits.iter().fold(0, |size: usize, &digit| {
        (size << 8 | usize::from(digit)).min(MAX_CELLS)
    });
    let bits = if sizes_are_bits { size } else { 8 * size };
    let kind = head & 0x1F;
    let stored = if kind == WEAK { 0 } else { bits.div_ceil(8) };
    let (input, sample) = take(stored).parse(input)?;
    Ok((input, Element { kind, bits, sample }))
}

fn code(stream: &mut Stream, bytes: impl Iterator<Item = u8>, bits: usize) {
    let mut coder = Coder {
        cells: &mut stream.cells,
        encoding: Encoding::Mfm,
    };
    for (done, byte) in (0..bits).step_by(8).zip(bytes) {
        coder.bits(byte, 8.min(bits - done));
    }
}

/// A track as it is being written out.
struct Writer<'a> {
    data: &'a [u8],
    encoder: Encoder,
    stream: Stream,
    /// The cell at which this revolution must have ended.
    limit: usize,
}

impl Writer<'_> {
    /// `None` if the block is damaged.
    fn add_block(&mut self, block: &Block) -> Option<()> {
        let sizes_are_bits = self.encoder == Encoder::Sps && block.flags & SIZES_ARE_BITS != 0;
        let mut rest = self.data.get(block.elements..)?;
        while self.stream.cells.len() < self.limit {
            let (after, Element { kind, bits, sample }) = element(rest, sizes_are_bits).ok()?;
            rest = after;
            match kind {
                END => return self.add_gap(block.gap_cells),
                _ if bits == 0 => return None,
                SYNC_CELLS | RAW_CELLS => {
                    let cells = Cells::from_bytes(sample);
                    self.stream.cells.extend_from(&cells, 0..bits);
                }
                DATA_BYTES | GAP_BYTES => code(&mut self.stream, sample.iter().copied(), bits),
                WEAK => self.stream.push_weak(MAX_CELLS.min(2 * bits)),
                _ => return None,
            }
        }
        None
    }

    fn add_gap(&mut self, cells: usize) -> Option<()> {
        if cells > MAX_CELLS {
            return None;
        }
        code(&mut self.stream, std::iter::repeat(GAP_BYTE), cells / 2);
        Some(())
    }

    /// False if the track is damaged.
    fn add_revolution(&mut self, blocks: &[Block]) -> bool {
        self.limit = self.stream.cells.len() + MAX_CELLS;
        blocks.iter().all(|block| self.add_block(block).is_some())
    }
}

/// The cells of the track that `image` describes.
pub(super) fn unpack(image: &Record, data: &[u8], encoder: Encoder) -> Unpacked {
    let stated = image.field(BLOCKS_FIELD) as usize;
    let described = data.chunks(32).take(stated).map(block);
    let blocks: Vec<Block> = described.flatten().map(|(_, block)| block).collect();
    let mut writer = Writer {
        data,
        encoder,
        stream: Stream::default(),
        limit: 0,
    };
    let is_whole = writer.add_revolution(&blocks) && blocks.len() == stated;
    let turn = writer.stream.cells.len();
    let revolutions = if writer.stream.weak.is_empty() || !is_whole {
        1
    } else {
        WEAK_REVOLUTIONS
    };
    for _ in 1..revolutions {
        writer.add_revolution(&blocks);
    }

    // The first block begins so many cells after the index.
    let mut stream = writer.stream;
    let first_cell = image.field(FIRST_CELL_FIELD) as usize % turn.max(CELLS_A_BYTE);
    stream.lead = first_cell;
    stream.indexes = (0..=revolutions).map(|number| number * turn).collect();
    Unpacked { stream, is_whole }
}
