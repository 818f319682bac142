//! Screen memory: modes, inks and the addresses of pixels.

use std::ops::RangeInclusive;

use super::{Address, Cpc};

pub(super) const HEIGHT: u16 = 200;
pub(super) const ROW_BYTES: u16 = 80;
pub(super) const BLOCK: u16 = 2048;
const BASE: Address = 0xC000;

/// Both colours of each ink after a reset.
const FIRST_INKS: [[u8; 2]; 16] = {
    let steady = [1, 24, 20, 6, 26, 0, 2, 8, 10, 12, 14, 16, 18, 22];
    let mut inks = [[1, 24]; 16];
    let mut ink = 0;
    while ink < steady.len() {
        inks[ink] = [steady[ink]; 2];
        ink += 1;
    }
    inks[15] = [16, 11];
    inks
};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Mode {
    Zero,
    One,
    Two,
}

impl Mode {
    /// Only the two lowest bits count.
    pub fn numbered(number: u8) -> Option<Self> {
        [Self::Zero, Self::One, Self::Two]
            .get(usize::from(number & 3))
            .copied()
    }

    /// In the 640 units of a row. It is also the bytes of a character, and the bits of a pixel.
    pub(super) fn pixel_width(self) -> u16 {
        4 >> self as u16
    }

    pub(super) fn columns(self) -> u8 {
        20 << self as u8
    }

    pub(super) fn ink(self, ink: u8) -> u8 {
        ink & [15, 3, 1][self as usize]
    }

    /// For each bit of an ink, the bits that hold it in a byte.
    fn planes(self) -> &'static [u8] {
        match self {
            Self::Zero => &[0xC0, 0x0C, 0x30, 0x03],
            Self::One => &[0xF0, 0x0F],
            Self::Two => &[0xFF],
        }
    }

    /// A byte with all its pixels in this ink.
    pub(super) fn encode(self, ink: u8) -> u8 {
        self.planes()
            .iter()
            .enumerate()
            .fold(0, |byte, (bit, plane)| byte | (plane * (ink >> bit & 1)))
    }

    fn decode(self, bits: u8) -> u8 {
        self.planes()
            .iter()
            .enumerate()
            .fold(0, |ink, (bit, plane)| {
                ink | u8::from(bits & plane != 0) << bit
            })
    }

    /// The byte of its row that holds pixel `x`, and the pixel's bits in it.
    pub(super) fn locate(self, x: u16) -> (u16, u8) {
        let shift = self as u16 + 1;
        (
            x >> shift,
            [0xAA, 0x88, 0x80][self as usize] >> (x & ((1 << shift) - 1)),
        )
    }
}

/// How graphics combine with what is on the screen.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum WriteMode {
    Force,
    Xor,
    And,
    Or,
}

impl WriteMode {
    pub fn numbered(number: u8) -> Self {
        [Self::Force, Self::Xor, Self::And, Self::Or][usize::from(number & 3)]
    }
}

pub(crate) struct Screen {
    pub mode: Mode,
    pub write_mode: WriteMode,
    /// The two colours between which each ink flashes.
    pub inks: [[u8; 2]; 16],
    pub border: [u8; 2],
    /// Scrolling the whole screen only moves its start.
    offset: u16,
}

impl Screen {
    pub(super) fn new() -> Self {
        Self {
            mode: Mode::One,
            write_mode: WriteMode::Force,
            inks: FIRST_INKS,
            border: [1; 2],
            offset: 0,
        }
    }

    pub(super) fn reset(&mut self) {
        *self = Self {
            mode: self.mode,
            offset: self.offset,
            ..Self::new()
        };
    }

    /// `row` counts pixel rows from the top.
    pub(super) fn address(&self, byte: u16, row: u16) -> Address {
        BASE + row % 8 * BLOCK + (row / 8 * ROW_BYTES + byte + self.offset) % BLOCK
    }
}

impl Cpc {
    pub(super) fn clear_screen(&mut self) {
        self.screen.offset = 0;
        self.memory.fill(BASE, 8 * BLOCK, 0);
        self.clock += 110_000;
    }

    pub(super) fn pixel(&self, x: u16, row: u16) -> u8 {
        let (byte, mask) = self.screen.mode.locate(x);
        self.screen
            .mode
            .decode(self.memory.byte(self.screen.address(byte, row)) & mask)
    }

    /// `encoded` comes from [`Mode::encode`].
    pub(super) fn set_pixel(&mut self, x: u16, row: u16, encoded: u8, how: WriteMode) {
        let (byte, mask) = self.screen.mode.locate(x);
        let address = self.screen.address(byte, row);
        let old = self.memory.byte(address);
        let new = match how {
            WriteMode::Force => encoded,
            WriteMode::Xor => old ^ encoded,
            WriteMode::And => old & encoded,
            WriteMode::Or => old | encoded,
        };
        self.memory.set_byte(address, old & !mask | new & mask);
    }

    pub(super) fn fill_bytes(
        &mut self,
        bytes: RangeInclusive<u16>,
        rows: RangeInclusive<u16>,
        ink: u8,
    ) {
        let (encoded, length) = (self.screen.mode.encode(ink), bytes.len() as u16);
        for row in rows {
            let start = self.screen.address(*bytes.start(), row);
            let before_wrap = length.min(BLOCK - start % BLOCK);
            self.memory.fill(start, before_wrap, encoded);
            self.memory
                .fill(start - start % BLOCK, length - before_wrap, encoded);
            self.clock += 30 + 6 * u64::from(length);
        }
    }

    /// Moves a box one character row up or down, and leaves the row that comes free for the caller to clear.
    pub(super) fn roll(&mut self, bytes: RangeInclusive<u16>, rows: RangeInclusive<u16>, up: bool) {
        if bytes.len() == usize::from(ROW_BYTES) && rows.len() == usize::from(HEIGHT) {
            self.screen.offset =
                (self.screen.offset + if up { ROW_BYTES } else { BLOCK - ROW_BYTES }) % BLOCK;
            return self.wait_for_flyback();
        }
        let (top, bottom) = rows.into_inner();
        for step in 8..=bottom - top {
            let (from, to) = if up {
                (top + step, top + step - 8)
            } else {
                (bottom - step, bottom - step + 8)
            };
            for byte in bytes.clone() {
                self.memory.set_byte(
                    self.screen.address(byte, to),
                    self.memory.byte(self.screen.address(byte, from)),
                );
            }
            self.clock += 40 + 6 * bytes.len() as u64;
        }
    }

    /// The 16,384 bytes of the screen, turned to offset 0.
    pub fn screen_bytes(&self) -> Vec<u8> {
        (0..8)
            .flat_map(|row| {
                (0..BLOCK).map(move |byte| self.memory.byte(self.screen.address(byte, row)))
            })
            .collect()
    }
}
