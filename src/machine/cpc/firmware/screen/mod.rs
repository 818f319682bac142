//! The screen pack: the mode, the addresses of characters and pixels, filling and rolling.
//!
//! The screen is eight blocks of 2 KB, one for each pixel row of the characters. A row of
//! characters takes 80 bytes in each. Rolling the whole screen only moves its start, the offset, so
//! addresses wrap round within a block.

mod inks;
mod mode;

pub(super) use inks::ink_place;
pub(super) use mode::{Mode, WriteMode};

use super::entries::Scr;
use super::jumpblock::{JP, WRITE_MODE_ROUTINES, instruction};
use super::text::font::Glyph;
use super::{Address, Firmware, Regs, Served, Time, pair};
use inks::{BORDER, FLASH_PERIODS};

const MODE: Address = 0xB7C3;
const OFFSET: Address = 0xB7C4;
const BASE: Address = 0xB7C6;
/// A jump to the routine for the write mode.
const WRITE_JUMP: Address = 0xB7C7;

pub(super) const HEIGHT: u16 = 200;
pub(super) const ROWS: u8 = 25;
const ROW_BYTES: u16 = 80;
const BLOCK: u16 = 2048;
const SCREEN_SIZE: u16 = 8 * BLOCK;
const DEFAULT_BASE: u8 = 0xC0;

const BYTE_TIME: Time = 6;
const LINE_TIME: Time = 30;
const MODE_TIME: Time = 12_000;
const PIXEL_TIME: Time = 30;

/// A place for a character, from 0 at the top left of the screen.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Cell {
    pub column: u8,
    pub row: u8,
}

impl Cell {
    /// From a register pair, with the column in its high byte.
    pub fn from_pair(value: u16) -> Self {
        let [column, row] = value.to_be_bytes();
        Self { column, row }
    }

    pub fn to_pair(self) -> u16 {
        pair(self.column, self.row)
    }
}

/// A box of cells, by its top left and bottom right one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Area {
    pub first: Cell,
    pub last: Cell,
}

impl Area {
    /// From HL and DE.
    pub fn from_registers(r: Regs) -> Self {
        Self {
            first: Cell::from_pair(r.hl),
            last: Cell::from_pair(r.de),
        }
    }

    fn columns(self) -> u16 {
        u16::from(self.last.column.wrapping_sub(self.first.column)) + 1
    }

    fn rows(self) -> u16 {
        u16::from(self.last.row.wrapping_sub(self.first.row)) + 1
    }

    /// One row of it.
    pub fn row(self, row: u8) -> Self {
        Self {
            first: Cell { row, ..self.first },
            last: Cell { row, ..self.last },
        }
    }
}

/// The way in which the contents of a box move.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Roll {
    Up,
    Down,
}

impl Roll {
    fn from_b(r: Regs) -> Self {
        if r.b() == 0 { Self::Down } else { Self::Up }
    }
}

/// The address so many bytes further right, within the block.
pub(super) fn right_of(address: Address, bytes: u16) -> Address {
    address & !(BLOCK - 1) | address.wrapping_add(bytes) & (BLOCK - 1)
}

/// The address one pixel row further down.
pub(super) fn below(address: Address) -> Address {
    if address % SCREEN_SIZE < SCREEN_SIZE - BLOCK {
        address + BLOCK
    } else {
        right_of(address - (SCREEN_SIZE - BLOCK), ROW_BYTES)
    }
}

fn above(address: Address) -> Address {
    if address % SCREEN_SIZE >= BLOCK {
        address - BLOCK
    } else {
        right_of(address + (SCREEN_SIZE - BLOCK), BLOCK - ROW_BYTES)
    }
}

impl Firmware<'_> {
    pub(super) fn serve_screen(&mut self, entry: Scr, r: &mut Regs) -> Served {
        let mode = self.mode();
        match entry {
            Scr::Initialise => self.initialise_screen()?,
            Scr::Reset => self.reset_screen(),
            Scr::SetOffset => self.move_screen(self.byte(BASE), r.hl),
            Scr::SetBase => self.move_screen(r.a, self.word(OFFSET)),
            Scr::SetPosition => {
                self.set_position(r.a, r.hl);
                self.serve_screen(Scr::GetLocation, r)?;
            }
            Scr::GetLocation => {
                r.a = self.byte(BASE);
                r.hl = self.word(OFFSET);
            }
            Scr::SetMode => self.set_mode(r.a)?,
            Scr::GetMode => {
                r.a = mode as u8;
                r.set_carry(mode == Mode::Zero);
                r.set_zero(mode == Mode::One);
            }
            Scr::Clear | Scr::ModeClear => self.clear_screen(),
            Scr::CharLimits => r.bc = self.whole_screen().last.to_pair(),
            Scr::CharPosition => {
                r.hl = self.cell_address(Cell::from_pair(r.hl));
                r.set_b(mode.pixel_width() as u8);
            }
            Scr::DotPosition => {
                r.hl = self.pixel_address(r.de, r.hl);
                r.bc = pair(mode.pixels_per_byte() as u8 - 1, mode.mask(r.de));
            }
            Scr::NextByte => r.hl = right_of(r.hl, 1),
            Scr::PrevByte => r.hl = right_of(r.hl, BLOCK - 1),
            Scr::NextLine => r.hl = below(r.hl),
            Scr::PrevLine => r.hl = above(r.hl),
            Scr::InkEncode => r.a = mode.encode(r.a),
            Scr::InkDecode => r.a = mode.decode(r.a),
            Scr::SetInk => self.set_colours(ink_place(r.a), r.bc),
            Scr::GetInk => r.bc = self.colours(ink_place(r.a)),
            Scr::SetBorder => self.set_colours(BORDER, r.bc),
            Scr::GetBorder => r.bc = self.colours(BORDER),
            Scr::SetFlashing => self.set_word(FLASH_PERIODS, r.hl),
            Scr::GetFlashing => r.hl = self.word(FLASH_PERIODS),
            Scr::FillBox => self.fill_area(Area::from_registers(*r), r.a),
            Scr::FloodBox => self.flood(r.hl, super::count(r.d()), super::count(r.e()), r.c()),
            Scr::CharInvert => self.invert_cell(Cell::from_pair(r.hl), r.b() ^ r.c()),
            Scr::HwRoll => self.roll_screen(Roll::from_b(*r), r.a)?,
            Scr::SwRoll => self.roll_area(Area::from_registers(*r), Roll::from_b(*r), r.a),
            Scr::Unpack => {
                let mut masks = Vec::new();
                for row in self.matrix_at(r.hl) {
                    masks.extend((0..mode.pixel_width()).map(|byte| mode.unpack(row, byte)));
                }
                self.write(r.de, &masks);
            }
            Scr::Repack => self.write(r.de, &self.repack(Cell::from_pair(r.hl), r.a)),
            Scr::Access => self.set_write_mode(r.a),
            Scr::Pixels => self.write_pixels(WriteMode::Force, *r),
            Scr::Write => self.write_in_mode(*r)?,
            Scr::Read => r.a = mode.decode_pixel(self.byte(r.hl), r.c()),
            Scr::Horizontal => {
                for x in r.de..=r.bc {
                    self.spend(PIXEL_TIME);
                    self.write_pixel(x, r.hl, r.a)?;
                }
            }
            Scr::Vertical => {
                for y in r.hl..=r.bc {
                    self.spend(PIXEL_TIME);
                    self.write_pixel(r.de, y, r.a)?;
                }
            }
        }
        Ok(())
    }

    pub(super) fn mode(&self) -> Mode {
        Mode::numbered(self.byte(MODE)).unwrap_or(Mode::Two)
    }

    pub(super) fn whole_screen(&self) -> Area {
        Area {
            first: Cell::default(),
            last: Cell {
                column: self.mode().columns() - 1,
                row: ROWS - 1,
            },
        }
    }

    pub(super) fn initialise_screen(&mut self) -> Served {
        self.reset_screen();
        self.set_byte(BASE, DEFAULT_BASE);
        self.set_mode(Mode::One as u8)
    }

    pub(super) fn reset_screen(&mut self) {
        for indirection in [Scr::Read, Scr::Write, Scr::ModeClear] {
            self.restore_entry(indirection);
        }
        self.set_write_mode(WriteMode::Force as u8);
        self.reset_inks();
    }

    /// Clears the screen and resets all windows. Pens and papers stay, as far as the new mode has them.
    pub(super) fn set_mode(&mut self, number: u8) -> Served {
        let Some(mode) = Mode::numbered(number) else {
            return Ok(());
        };
        let old = self.mode();
        self.set_byte(MODE, mode as u8);
        self.send_mode(mode as u8);
        self.indirect(Scr::ModeClear, Regs::NONE)?;
        self.adapt_graphics(old);
        self.spend(MODE_TIME);
        self.adapt_streams(old)
    }

    fn clear_screen(&mut self) {
        self.move_screen(self.byte(BASE), 0);
        self.fill(pair(self.byte(BASE), 0), SCREEN_SIZE, 0);
        self.spend(Time::from(SCREEN_SIZE) * BYTE_TIME);
        self.start_flashing();
    }

    /// The screen starts at a multiple of 16 KB, and the offset is even.
    fn set_position(&mut self, base: u8, offset: u16) {
        self.set_byte(BASE, base & 0xC0);
        self.set_word(OFFSET, offset & (BLOCK - 2));
    }

    fn move_screen(&mut self, base: u8, offset: u16) {
        self.set_position(base, offset);
        self.send_screen_start(base, offset);
    }

    /// `line` counts pixel rows from the top.
    fn address(&self, byte: u16, line: u16) -> Address {
        let block = pair(self.byte(BASE) & 0xC0, 0) + line % 8 * BLOCK;
        let row_start = (line / 8)
            .wrapping_mul(ROW_BYTES)
            .wrapping_add(self.word(OFFSET));
        right_of(block, row_start.wrapping_add(byte))
    }

    pub(super) fn cell_address(&self, cell: Cell) -> Address {
        self.address(
            u16::from(cell.column) * self.mode().pixel_width(),
            u16::from(cell.row) * 8,
        )
    }

    /// Pixels count from the bottom left.
    pub(super) fn pixel_address(&self, x: u16, y: u16) -> Address {
        let line = ((HEIGHT - 1) as u8).wrapping_sub(y as u8);
        self.address(x / self.mode().pixels_per_byte(), line.into())
    }

    pub(super) fn set_write_mode(&mut self, number: u8) {
        let routine = WRITE_MODE_ROUTINES.start() + WriteMode::numbered(number) as u16;
        self.write(WRITE_JUMP, &instruction(JP, routine));
    }

    /// Writes the ink in B to the pixels in C of the byte at HL.
    pub(super) fn write_pixels(&mut self, how: WriteMode, r: Regs) {
        self.set_byte(r.hl, how.combine(self.byte(r.hl), r.b(), r.c()));
    }

    fn write_in_mode(&mut self, r: Regs) -> Served {
        let routine = self.word(WRITE_JUMP + 1);
        if WRITE_MODE_ROUTINES.contains(&routine) {
            let number = routine - WRITE_MODE_ROUTINES.start();
            self.write_pixels(WriteMode::numbered(number as u8), r);
        } else {
            self.call_with_lower_rom(WRITE_JUMP, r)?;
        }
        Ok(())
    }

    /// Writes an encoded ink in the write mode, by way of the indirection.
    pub(super) fn write_pixel(&mut self, x: u16, y: u16, ink: u8) -> Served {
        let r = Regs {
            bc: pair(ink, self.mode().mask(x)),
            hl: self.pixel_address(x, y),
            ..Regs::NONE
        };
        if self.is_patched(Scr::Write) {
            self.indirect(Scr::Write, r)?;
            return Ok(());
        }
        self.write_in_mode(r)
    }

    /// Fills a box of bytes and pixel rows with an encoded ink.
    pub(super) fn flood(&mut self, mut start: Address, width: u16, height: u16, ink: u8) {
        for _ in 0..height {
            let before_wrap = width.min(BLOCK - start % BLOCK);
            self.fill(start, before_wrap, ink);
            self.fill(start - start % BLOCK, width - before_wrap, ink);
            self.spend(LINE_TIME + BYTE_TIME * Time::from(width));
            start = below(start);
        }
    }

    pub(super) fn fill_area(&mut self, area: Area, ink: u8) {
        let width = area.columns() * self.mode().pixel_width();
        self.flood(self.cell_address(area.first), width, area.rows() * 8, ink);
    }

    pub(super) fn invert_cell(&mut self, cell: Cell, bits: u8) {
        let mut line = self.cell_address(cell);
        for _ in 0..8 {
            for byte in 0..self.mode().pixel_width() {
                let address = right_of(line, byte);
                self.set_byte(address, self.byte(address) ^ bits);
            }
            line = below(line);
        }
    }

    /// The shape that the pixels of an encoded ink make in a cell.
    pub(super) fn repack(&self, cell: Cell, ink: u8) -> Glyph {
        let mode = self.mode();
        let mut line = self.cell_address(cell);
        let mut glyph = Glyph::default();
        for row in &mut glyph {
            for x in 0..8 {
                let byte = self.byte(right_of(line, x / mode.pixels_per_byte()));
                if (byte ^ ink) & mode.mask(x) == 0 {
                    *row |= 0x80 >> x;
                }
            }
            line = below(line);
        }
        glyph
    }

    /// Moves the whole screen by a row of characters, at the next flyback.
    pub(super) fn roll_screen(&mut self, roll: Roll, paper: u8) -> Served {
        self.wait_for_flyback()?;
        let distance = if roll == Roll::Up {
            ROW_BYTES
        } else {
            BLOCK - ROW_BYTES
        };
        self.move_screen(self.byte(BASE), self.word(OFFSET).wrapping_add(distance));
        let new_row = if roll == Roll::Up { ROWS - 1 } else { 0 };
        self.fill_area(self.whole_screen().row(new_row), paper);
        Ok(())
    }

    /// Moves the contents of a box by a row of characters.
    pub(super) fn roll_area(&mut self, area: Area, roll: Roll, paper: u8) {
        let width = area.columns() * self.mode().pixel_width();
        let step = if roll == Roll::Up { 1 } else { -1 };
        let mut row = if roll == Roll::Up {
            area.first.row
        } else {
            area.last.row
        };
        for _ in 1..area.rows() {
            let mut to = self.cell_address(Cell { row, ..area.first });
            row = row.wrapping_add_signed(step);
            let mut from = self.cell_address(Cell { row, ..area.first });
            for _ in 0..8 {
                for byte in 0..width {
                    self.set_byte(right_of(to, byte), self.byte(right_of(from, byte)));
                }
                self.spend(LINE_TIME + BYTE_TIME * Time::from(width));
                from = below(from);
                to = below(to);
            }
        }
        self.fill_area(area.row(row), paper);
    }
}
