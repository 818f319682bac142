//! The eight streams: their windows, cursors and inks.
//!
//! Each has a block of 14 bytes in RAM. The selected stream's is copied to a ninth, and only that
//! copy is kept up to date.

use crate::machine::cpc::firmware::entries::Txt;
use crate::machine::cpc::firmware::screen::{Area, Cell, Mode, Roll};
use crate::machine::cpc::firmware::{Address, Firmware, Regs, Served};

const SELECTED: Address = 0xB6B5;
const STREAMS: Address = 0xB6B6;
const STREAM_COUNT: u8 = 8;
const STREAM_SIZE: usize = 14;

// The block of the selected stream. A cell is stored as its row and then its column.
const CURRENT: Address = 0xB726;
const CURSOR: Address = 0xB726;
/// Not 0 if the window is less than the whole screen.
pub(super) const IS_PARTIAL: Address = 0xB728;
const FIRST_CELL: Address = 0xB729;
const LAST_CELL: Address = 0xB72B;
pub(super) const ROLL_COUNT: Address = 0xB72D;
pub(super) const STATE: Address = 0xB72E;
/// Both are encoded for the mode.
pub(super) const PEN: Address = 0xB72F;
pub(super) const PAPER: Address = 0xB730;
pub(super) const IS_TRANSPARENT: Address = 0xB731;
/// Not 0 if characters go to the graphics cursor.
pub(super) const IS_GRAPHIC: Address = 0xB733;

// The bits of the state.
pub(super) const CURSOR_DISABLED: u8 = 0x01;
pub(super) const CURSOR_OFF: u8 = 0x02;
pub(super) const VDU_DISABLED: u8 = 0x80;

/// Where a character goes that is printed at some place.
pub(super) struct Landing {
    pub cell: Cell,
    /// How the window must roll first.
    pub roll: Option<Roll>,
}

/// The firmware compares coordinates by the sign of an eight-bit difference.
fn is_beyond(coordinate: u8, limit: u8) -> bool {
    (limit.wrapping_sub(coordinate) as i8) < 0
}

fn block_of(stream: u8) -> Address {
    STREAMS + Address::from(stream % STREAM_COUNT) * STREAM_SIZE as Address
}

impl Firmware<'_> {
    /// It may lie outside its window until it is next used.
    pub(super) fn cursor(&self) -> Cell {
        Cell::from_pair(self.word(CURSOR))
    }

    pub(super) fn set_cursor(&mut self, cell: Cell) {
        self.set_word(CURSOR, cell.to_pair());
    }

    pub(super) fn window(&self) -> Area {
        Area {
            first: Cell::from_pair(self.word(FIRST_CELL)),
            last: Cell::from_pair(self.word(LAST_CELL)),
        }
    }

    /// The corners may be any two opposite ones, and are brought onto the screen.
    pub(super) fn set_window(&mut self, corners: Area) {
        let screen = self.whole_screen();
        let on_screen =
            |coordinate: u8, highest: u8| (coordinate as i8).clamp(0, highest as i8) as u8;
        let mut columns = [corners.first.column, corners.last.column]
            .map(|column| on_screen(column, screen.last.column));
        let mut rows =
            [corners.first.row, corners.last.row].map(|row| on_screen(row, screen.last.row));
        columns.sort_unstable();
        rows.sort_unstable();
        let first = Cell {
            column: columns[0],
            row: rows[0],
        };
        let last = Cell {
            column: columns[1],
            row: rows[1],
        };
        self.set_word(FIRST_CELL, first.to_pair());
        self.set_word(LAST_CELL, last.to_pair());
        self.set_flag(IS_PARTIAL, Area { first, last } != screen);
        self.set_cursor(first);
    }

    /// From a place in the window, counted from 1, to one on the screen.
    pub(super) fn physical(&self, logical: Cell) -> Cell {
        let first = self.window().first;
        Cell {
            column: logical.column.wrapping_add(first.column).wrapping_sub(1),
            row: logical.row.wrapping_add(first.row).wrapping_sub(1),
        }
    }

    pub(super) fn logical(&self, physical: Cell) -> Cell {
        let first = self.window().first;
        Cell {
            column: physical.column.wrapping_sub(first.column).wrapping_add(1),
            row: physical.row.wrapping_sub(first.row).wrapping_add(1),
        }
    }

    pub(super) fn landing(&self, mut cell: Cell) -> Landing {
        let Area { first, last } = self.window();
        if is_beyond(cell.column, last.column) {
            cell.column = first.column;
            cell.row = cell.row.wrapping_add(1);
        }
        if !is_beyond(cell.column, first.column.wrapping_sub(1)) || cell.column > last.column {
            cell.column = last.column;
            cell.row = cell.row.wrapping_sub(1);
        }
        let mut roll = None;
        if !is_beyond(cell.row, first.row.wrapping_sub(1)) {
            cell.row = first.row;
            roll = Some(Roll::Down);
        } else if cell.row > last.row {
            cell.row = last.row;
            roll = Some(Roll::Up);
        }
        Landing { cell, roll }
    }

    /// Brings the cursor into its window, which may roll.
    pub(super) fn settle_cursor(&mut self) -> Served<Cell> {
        let Landing { cell, roll } = self.landing(self.cursor());
        self.set_cursor(cell);
        if let Some(roll) = roll {
            let change = if roll == Roll::Up { -1 } else { 1 };
            self.set_byte(
                ROLL_COUNT,
                self.byte(ROLL_COUNT).wrapping_add_signed(change),
            );
            if self.byte(IS_PARTIAL) == 0 {
                self.roll_screen(roll, self.byte(PAPER))?;
            } else {
                self.roll_area(self.window(), roll, self.byte(PAPER));
            }
        }
        Ok(cell)
    }

    /// Puts the cursor blob on the screen, or takes it off.
    pub(super) fn invert_cursor(&mut self) -> Served {
        let cell = self.settle_cursor()?;
        self.invert_cell(cell, self.byte(PEN) ^ self.byte(PAPER));
        Ok(())
    }

    pub(super) fn shows_cursor(&self) -> bool {
        self.byte(STATE) & (CURSOR_DISABLED | CURSOR_OFF) == 0
    }

    /// Takes the blob off the screen for a change that would disturb it.
    pub(super) fn without_cursor<T>(
        &mut self,
        change: impl FnOnce(&mut Self) -> Served<T>,
    ) -> Served<T> {
        if self.shows_cursor() || self.is_patched(Txt::UndrawCursor) {
            self.indirect(Txt::UndrawCursor, Regs::NONE)?;
        }
        let result = change(self)?;
        if self.shows_cursor() || self.is_patched(Txt::DrawCursor) {
            self.indirect(Txt::DrawCursor, Regs::NONE)?;
        }
        Ok(result)
    }

    /// Returns the stream that was selected before.
    pub(super) fn select_stream(&mut self, stream: u8) -> u8 {
        let before = self.byte(SELECTED);
        if before != stream % STREAM_COUNT {
            self.write(block_of(before), &self.array::<STREAM_SIZE>(CURRENT));
            self.write(CURRENT, &self.array::<STREAM_SIZE>(block_of(stream)));
            self.set_byte(SELECTED, stream % STREAM_COUNT);
        }
        before
    }

    pub(super) fn swap_streams(&mut self, one: u8, other: u8) {
        let selected = block_of(self.byte(SELECTED));
        self.write(selected, &self.array::<STREAM_SIZE>(CURRENT));
        let kept = self.array::<STREAM_SIZE>(block_of(one));
        self.write(block_of(one), &self.array::<STREAM_SIZE>(block_of(other)));
        self.write(block_of(other), &kept);
        self.write(CURRENT, &self.array::<STREAM_SIZE>(selected));
    }

    fn reset_stream(&mut self, pen: u8, paper: u8) {
        self.write(CURRENT, &[0; STREAM_SIZE]);
        self.set_byte(STATE, CURSOR_OFF);
        self.set_byte(PEN, self.mode().encode(pen));
        self.set_byte(PAPER, self.mode().encode(paper));
        self.set_window(self.whole_screen());
    }

    pub(super) fn initialise_streams(&mut self) {
        for stream in (0..STREAM_COUNT).rev() {
            self.select_stream(stream);
            self.reset_stream(1, 0);
        }
    }

    /// Amstrad's firmware keeps the address of a routine where ours keeps a flag.
    pub(in super::super) fn make_streams_opaque(&mut self) {
        let selected = self.byte(SELECTED);
        for stream in 0..STREAM_COUNT {
            self.select_stream(stream);
            self.set_flag(IS_TRANSPARENT, false);
        }
        self.select_stream(selected);
    }

    /// Resets all streams but for their inks after a change of mode, and selects the first.
    pub(in super::super) fn adapt_streams(&mut self, old: Mode) -> Served {
        for stream in (0..STREAM_COUNT).rev() {
            self.select_stream(stream);
            self.reset_stream(old.decode(self.byte(PEN)), old.decode(self.byte(PAPER)));
        }
        self.indirect(Txt::DrawCursor, Regs::NONE)?;
        Ok(())
    }
}
