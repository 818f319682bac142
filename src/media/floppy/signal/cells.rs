//! The cells of a track. A cell is 1 where the flux changes.

use std::ops::Range;

use crate::physical::Encoding;

/// A byte is eight pairs of a clock cell and a data cell, in FM as in MFM.
pub(in crate::media::floppy) const CELLS_A_BYTE: usize = 16;
const WORD: usize = u64::BITS as usize;
const CLOCK_CELLS: u32 = 0xAAAA;
/// The data cells of a byte, and the last one of the byte before it.
const DATA_CELLS: u32 = 0x1_5555;

/// A row of cells, packed with the earliest in the highest bit.
#[derive(Clone, Debug, Default)]
pub(in crate::media::floppy) struct Cells {
    words: Vec<u64>,
    len: usize,
}

impl Cells {
    /// Eight cells from each byte, the highest bit first.
    pub fn from_bytes(bytes: &[u8]) -> Self {
        let mut cells = Self::default();
        for &byte in bytes {
            cells.push(byte.into(), 8);
        }
        cells
    }

    /// The number of cells.
    pub fn len(&self) -> usize {
        self.len
    }

    /// Appends the `count` lowest bits of `value`, from 1 to 64. Its other bits must be 0.
    #[inline]
    pub fn push(&mut self, value: u64, count: usize) {
        let used = self.len % WORD;
        let aligned = value << (WORD - count);
        match self.words.last_mut() {
            Some(last) if used > 0 => {
                *last |= aligned >> used;
                if used + count > WORD {
                    self.words.push(aligned << (WORD - used));
                }
            }
            _ => self.words.push(aligned),
        }
        self.len += count;
    }

    /// Appends a part of `other`.
    pub fn extend_from(&mut self, other: &Self, part: Range<usize>) {
        for start in part.clone().step_by(WORD) {
            let count = WORD.min(part.end - start);
            self.push(other.get(start, count), count);
        }
    }

    /// From 1 to 64 cells as a number. Cells past the end count as 0.
    #[inline]
    pub fn get(&self, start: usize, count: usize) -> u64 {
        let word = |index: usize| u128::from(self.words.get(index).copied().unwrap_or(0));
        let pair = word(start / WORD) << WORD | word(start / WORD + 1);
        let aligned = (pair << (start % WORD) >> WORD) as u64;
        aligned >> (WORD - count)
    }

    /// The places before `end` at which the 32 cells of `pattern` begin.
    pub fn find(&self, pattern: u32, end: usize) -> Vec<usize> {
        let mut places = Vec::new();
        for start in (0..end.min(self.len)).step_by(WORD) {
            // All 64 places of a word are tested at once, one cell of the pattern at a time.
            let mut fitting = u64::MAX;
            for offset in 0..32 {
                let cells = self.get(start + offset, WORD);
                let is_set = pattern << offset >> 31 == 1;
                fitting &= if is_set { cells } else { !cells };
                if fitting == 0 {
                    break;
                }
            }
            while fitting != 0 {
                let first = fitting.leading_zeros() as usize;
                places.push(start + first);
                fitting ^= 1 << (WORD - 1 - first);
            }
        }
        places.retain(|&place| place < end);
        places
    }

    /// The byte in the data cells from `start` on.
    #[inline]
    pub fn byte(&self, start: usize) -> u8 {
        data_of(self.get(start, CELLS_A_BYTE) as u16)
    }

    /// The `count` bytes from `start` on.
    pub fn bytes(&self, start: usize, count: usize) -> Vec<u8> {
        let starts = (start..).step_by(CELLS_A_BYTE).take(count);
        starts.map(|start| self.byte(start)).collect()
    }

    /// How many of `count` bytes have clock cells that no drive would write.
    pub fn flaws(&self, start: usize, count: usize, encoding: Encoding) -> usize {
        let starts = (start..).step_by(CELLS_A_BYTE).take(count);
        let is_flawed = |&start: &usize| {
            let cells = self.get(start.saturating_sub(1), CELLS_A_BYTE + 1) as u32;
            cells & CLOCK_CELLS != clocks_for(cells & DATA_CELLS, encoding)
        };
        starts.filter(is_flawed).count()
    }
}

/// The byte that 16 cells stand for.
pub(super) fn data_of(cells: u16) -> u8 {
    let mut bits = cells & 0x5555;
    bits = (bits | bits >> 1) & 0x3333;
    bits = (bits | bits >> 2) & 0x0F0F;
    (bits | bits >> 4) as u8
}

/// The clock cells between 17 data cells: all in FM, and in MFM those between two zeros.
pub(super) fn clocks_for(data_cells: u32, encoding: Encoding) -> u32 {
    match encoding {
        Encoding::Fm => CLOCK_CELLS,
        Encoding::Mfm => !(data_cells << 1 | data_cells >> 1) & CLOCK_CELLS,
    }
}

/// The cells of all revolutions of a track, one after the other.
#[derive(Clone, Debug, Default)]
pub(in crate::media::floppy) struct Stream {
    pub cells: Cells,
    /// The cells at which the index hole passes, in order.
    pub indexes: Vec<usize>,
    /// How many cells after the true index each revolution begins.
    pub lead: usize,
    /// Sectors begin before this cell. What follows only repeats the start.
    pub end: usize,
    /// Cells that the dump leaves open, because they read differently each time.
    pub weak: Vec<Range<usize>>,
}

impl Stream {
    /// Begins the next revolution.
    pub fn pass_index(&mut self) {
        self.indexes.push(self.cells.len());
    }

    /// Appends `count` cells of a weak area. They stand for noise, and are made up.
    pub fn push_weak(&mut self, count: usize) {
        let start = self.cells.len();
        for place in start..start + count {
            let noise = (place as u64).wrapping_mul(0x9E37_79B9_7F4A_7C15);
            self.cells.push(u64::from(noise.count_ones() % 2), 1);
        }
        match self.weak.last_mut() {
            Some(last) if last.end == start => last.end += count,
            _ => self.weak.push(start..start + count),
        }
    }

    /// Ends the stream. A single revolution is wrapped round, since a sector may cross the index.
    pub fn closed(mut self) -> Self {
        self.end = self.cells.len();
        if self.indexes == [0, self.end] {
            let once = self.cells.clone();
            self.cells.extend_from(&once, 0..self.end);
            let again = |area: &Range<usize>| area.start + self.end..area.end + self.end;
            let repeated: Vec<_> = self.weak.iter().map(again).collect();
            self.weak.extend(repeated);
        }
        self
    }

    /// Whether any of these cells is weak.
    pub fn is_weak(&self, part: Range<usize>) -> bool {
        let next = self.weak.partition_point(|area| area.end <= part.start);
        self.weak
            .get(next)
            .is_some_and(|area| area.start < part.end)
    }

    /// The same signal in cells of twice the length.
    pub fn halved(&self) -> Self {
        let mut cells = Cells::default();
        for start in (0..self.cells.len()).step_by(2) {
            cells.push(u64::from(self.cells.get(start, 2) != 0), 1);
        }
        let half = |area: &Range<usize>| area.start / 2..area.end.div_ceil(2);
        Self {
            cells,
            indexes: self.indexes.iter().map(|index| index / 2).collect(),
            lead: self.lead / 2,
            end: self.end / 2,
            weak: self.weak.iter().map(half).collect(),
        }
    }
}
