//! The text VDU: eight windows, the control codes and user-defined characters.

use std::ops::RangeInclusive;

use super::font::{Font, Glyph};
use super::sound::Note;
use super::{Address, Cpc, Mode, WriteMode};

const ROWS: u8 = 25;

/// How many further bytes belong to each control code.
pub(crate) const CONTROL_PARAMETERS: [u8; 32] = [
    0, 1, 0, 0, 1, 1, 0, 0, 0, 0, 0, 0, 0, 0, 1, 1, 0, 0, 0, 0, 0, 0, 1, 1, 0, 9, 4, 0, 3, 2, 0, 2,
];

/// Counts from 0 at the top left of the screen. A cursor may lie outside its window until it is next used.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
struct Cell {
    column: u8,
    row: u8,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Window {
    first: Cell,
    last: Cell,
    cursor: Cell,
    pen: u8,
    paper: u8,
    pub transparent: bool,
    /// TAG: characters go to the graphics cursor.
    pub tagged: bool,
    pub enabled: bool,
}

impl Window {
    fn whole(mode: Mode, pen: u8, paper: u8) -> Self {
        let (first, last) = (
            Cell::default(),
            Cell {
                column: mode.columns() - 1,
                row: ROWS - 1,
            },
        );
        let (pen, paper) = (mode.ink(pen), mode.ink(paper));
        Self {
            first,
            last,
            cursor: first,
            pen,
            paper,
            transparent: false,
            tagged: false,
            enabled: true,
        }
    }

    /// Where the next character goes, and whether the window must first roll up (`true`) or down.
    fn next_cell(&self) -> (Cell, Option<bool>) {
        // The firmware compares by the sign of an eight-bit difference.
        let beyond = |a: u8, b: u8| (b.wrapping_sub(a) as i8) < 0;
        let Cell {
            mut column,
            mut row,
        } = self.cursor;
        if beyond(column, self.last.column) {
            (column, row) = (self.first.column, row.wrapping_add(1));
        }
        if !beyond(column, self.first.column.wrapping_sub(1)) || column > self.last.column {
            (column, row) = (self.last.column, row.wrapping_sub(1));
        }
        if !beyond(row, self.first.row.wrapping_sub(1)) {
            (
                Cell {
                    column,
                    row: self.first.row,
                },
                Some(false),
            )
        } else if row > self.last.row {
            (
                Cell {
                    column,
                    row: self.last.row,
                },
                Some(true),
            )
        } else {
            (Cell { column, row }, None)
        }
    }

    /// Column and row of the next character, from 1.
    pub fn position(&self) -> (u8, u8) {
        let (cell, _) = self.next_cell();
        (
            cell.column.wrapping_sub(self.first.column) + 1,
            cell.row.wrapping_sub(self.first.row).wrapping_add(1),
        )
    }

    pub fn width(&self) -> u8 {
        self.last.column - self.first.column + 1
    }

    /// Counts from 1.
    pub fn locate(&mut self, column: u8, row: u8) {
        let from = |edge: u8, count: u8| edge.wrapping_add(count).wrapping_sub(1);
        self.cursor = Cell {
            column: from(self.first.column, column),
            row: from(self.first.row, row),
        };
    }

    pub(super) fn swap_inks(&mut self) {
        (self.pen, self.paper) = (self.paper, self.pen);
    }
}

/// The table of user-defined characters, from `first` to 255.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Symbols {
    pub first: u8,
    pub table: Address,
}

pub(crate) struct Text {
    pub windows: [Window; 8],
    pub symbols: Option<Symbols>,
    selected: usize,
    font: Font,
    shows_stand_in: bool,
    /// A control code that waits for its parameters.
    pending: Vec<u8>,
}

impl Text {
    pub(super) fn new(font: Font) -> Self {
        Self {
            windows: [Window::whole(Mode::One, 1, 0); 8],
            symbols: None,
            selected: 0,
            font,
            shows_stand_in: false,
            pending: Vec::new(),
        }
    }

    pub(super) fn initialise(&mut self, mode: Mode) {
        self.windows = [Window::whole(mode, 1, 0); 8];
        self.symbols = None;
        self.pending.clear();
    }

    pub(super) fn reset_windows(&mut self, mode: Mode) {
        self.windows = self
            .windows
            .map(|window| Window::whole(mode, window.pen, window.paper));
    }

    pub fn select(&mut self, stream: u8) {
        self.selected = usize::from(stream & 7);
    }

    pub fn window(&mut self) -> &mut Window {
        &mut self.windows[self.selected & 7]
    }

    /// Undoes whatever would hide a message.
    pub fn make_legible(&mut self) {
        let window = self.window();
        (window.tagged, window.transparent, window.enabled) = (false, false, true);
        self.pending.clear();
    }

    /// Whether a character has been drawn whose shape is ours, not the CPC's or the program's.
    pub fn used_stand_in_font(&self) -> bool {
        self.shows_stand_in
    }

    pub fn symbol_address(&self, code: u8) -> Option<Address> {
        let symbols = self.symbols?;
        Some(
            symbols
                .table
                .wrapping_add(u16::from(code.checked_sub(symbols.first)?) * 8),
        )
    }
}

impl Cpc {
    /// Moves the table of user-defined characters, and fills it from the font.
    pub fn set_symbols(&mut self, symbols: Option<Symbols>) {
        self.text.symbols = symbols;
        if let Some(Symbols { first, table }) = symbols {
            self.memory.write(
                table,
                (first..=255).flat_map(|code| self.text.font.glyph(code)),
            );
        }
    }

    pub(super) fn glyph_to_draw(&mut self, code: u8) -> Glyph {
        let (glyph, font) = (self.glyph(code), &self.text.font);
        self.text.shows_stand_in |= font.is_stand_in && code != b' ' && glyph == font.glyph(code);
        glyph
    }

    fn glyph(&self, code: u8) -> Glyph {
        match self.text.symbol_address(code) {
            Some(address) => {
                std::array::from_fn(|row| self.memory.byte(address.wrapping_add(row as u16)))
            }
            None => self.text.font.glyph(code),
        }
    }

    pub fn set_pen(&mut self, ink: u8) {
        self.text.window().pen = self.screen.mode.ink(ink);
    }

    pub fn set_paper(&mut self, ink: u8) {
        self.text.window().paper = self.screen.mode.ink(ink);
    }

    /// Edges count from 0, in either order.
    pub fn set_window(&mut self, columns: [u8; 2], rows: [u8; 2]) {
        let fit = |edges: [u8; 2], count: u8| {
            let [a, b] = edges.map(|edge| if edge < 128 { edge.min(count - 1) } else { 0 });
            (a.min(b), a.max(b))
        };
        let ((left, right), (top, bottom)) =
            (fit(columns, self.screen.mode.columns()), fit(rows, ROWS));
        let window = self.text.window();
        (window.first, window.last) = (
            Cell {
                column: left,
                row: top,
            },
            Cell {
                column: right,
                row: bottom,
            },
        );
        window.cursor = window.first;
    }

    pub fn clear_window(&mut self) {
        let window = self.text.window();
        window.cursor = window.first;
        let (first, last) = (window.first, window.last);
        self.clear_cells(first, last);
    }

    /// The bytes of a row and the pixel rows that a box of cells covers.
    fn extent(&self, first: Cell, last: Cell) -> (RangeInclusive<u16>, RangeInclusive<u16>) {
        let span = |first: u8, last: u8, size: u16| {
            u16::from(first) * size..=(u16::from(last) + 1) * size - 1
        };
        (
            span(first.column, last.column, self.screen.mode.pixel_width()),
            span(first.row, last.row, 8),
        )
    }

    fn clear_cells(&mut self, first: Cell, last: Cell) {
        let ((bytes, rows), paper) = (self.extent(first, last), self.text.window().paper);
        self.fill_bytes(bytes, rows, paper);
    }

    /// Brings the cursor into its window, which may roll.
    fn settle_cursor(&mut self) -> Cell {
        let window = self.text.window();
        let (cell, roll) = window.next_cell();
        window.cursor = cell;
        if let Some(up) = roll {
            let (first, last) = (window.first, window.last);
            let (bytes, rows) = self.extent(first, last);
            self.roll(bytes, rows, up);
            self.clear_cells(
                Cell {
                    row: cell.row,
                    ..first
                },
                Cell {
                    row: cell.row,
                    ..last
                },
            );
        }
        cell
    }

    /// TXT WR CHAR: shows the glyph of any code at the cursor.
    pub fn write_character(&mut self, code: u8) {
        if !self.text.window().enabled {
            return;
        }
        let cell = self.settle_cursor();
        self.text.window().cursor.column = cell.column + 1;
        let (window, mode) = (*self.text.window(), self.screen.mode);
        let (pen, paper, width) = (
            mode.encode(window.pen),
            mode.encode(window.paper),
            mode.pixel_width(),
        );
        for (row, bits) in (u16::from(cell.row) * 8..).zip(self.glyph_to_draw(code)) {
            for byte in 0..width {
                let part = bits << (byte * 8 / width);
                let set = match mode {
                    Mode::Zero => (part >> 6) * 0x55,
                    Mode::One => (part >> 4) * 0x11,
                    Mode::Two => part,
                };
                let address = self
                    .screen
                    .address(u16::from(cell.column) * width + byte, row);
                let behind = if window.transparent {
                    self.memory.byte(address)
                } else {
                    paper
                };
                self.memory.set_byte(address, pen & set | behind & !set);
            }
        }
        self.clock += 700 + 750 * u64::from(width);
    }

    /// TXT RD CHAR: the character whose glyph stands at the cursor.
    pub fn read_character(&mut self) -> Option<u8> {
        let (cell, window) = (self.settle_cursor(), *self.text.window());
        let matching = |is_set: &dyn Fn(u8) -> bool| {
            let pixel =
                |x, y| self.pixel(u16::from(cell.column) * 8 + x, u16::from(cell.row) * 8 + y);
            let seen: Glyph = std::array::from_fn(|y| {
                (0..8).fold(0, |bits, x| {
                    bits << 1 | u8::from(is_set(pixel(x, y as u16)))
                })
            });
            (0..=255).find(|&code| self.glyph(code) == seen)
        };
        const FULL_BLOCK: u8 = 0x8F;
        matching(&|ink| ink != window.paper)
            .filter(|&code| code != FULL_BLOCK)
            .or_else(|| matching(&|ink| ink == window.pen))
    }

    /// TXT OUTPUT: prints a character or obeys a control code.
    pub fn output(&mut self, byte: u8) {
        if self.text.window().tagged {
            return self.draw_character(byte);
        }
        if self.text.pending.is_empty() && byte >= b' ' {
            return self.write_character(byte);
        }
        self.clock += 200;
        self.text.pending.push(byte);
        if self.text.pending.len()
            > usize::from(CONTROL_PARAMETERS[usize::from(self.text.pending[0] & 31)])
        {
            let mut sequence = std::mem::take(&mut self.text.pending);
            if self.text.window().enabled || sequence == [6] {
                self.obey(&sequence);
            }
            sequence.clear();
            self.text.pending = sequence;
        }
    }

    fn move_cursor(&mut self, across: i8, down: i8) {
        let Cell { column, row } = self.settle_cursor();
        self.text.window().cursor = Cell {
            column: column.wrapping_add_signed(across),
            row: row.wrapping_add_signed(down),
        };
    }

    fn obey(&mut self, sequence: &[u8]) {
        let Window { first, last, .. } = *self.text.window();
        match *sequence {
            [0] => self.move_cursor(0, 0),
            [1, code] => self.write_character(code),
            [4, mode] => Mode::numbered(mode)
                .into_iter()
                .for_each(|mode| self.set_mode(mode)),
            [5, code] => self.draw_character(code),
            [switch @ (6 | 21)] => self.text.window().enabled = switch == 6,
            [7] => _ = self.sound.queue(self.clock, Note::BELL),
            [8] => self.move_cursor(-1, 0),
            [9] => self.move_cursor(1, 0),
            [10] => self.move_cursor(0, 1),
            [11] => self.move_cursor(0, -1),
            [12] => self.clear_window(),
            [13] => {
                self.settle_cursor();
                self.text.window().cursor.column = first.column;
            }
            [14, ink] => self.set_paper(ink),
            [15, ink] => self.set_pen(ink),
            [code @ 16..=20] => {
                let cell = self.settle_cursor();
                let from = if matches!(code, 17 | 19) {
                    first.column
                } else {
                    cell.column
                };
                let to = if matches!(code, 18 | 20) {
                    last.column
                } else {
                    cell.column
                };
                self.clear_cells(
                    Cell {
                        column: from,
                        ..cell
                    },
                    Cell { column: to, ..cell },
                );
                if code == 19 && cell.row > first.row {
                    self.clear_cells(
                        first,
                        Cell {
                            row: cell.row - 1,
                            ..last
                        },
                    );
                } else if code == 20 && cell.row < last.row {
                    self.clear_cells(
                        Cell {
                            row: cell.row + 1,
                            ..first
                        },
                        last,
                    );
                }
            }
            [22, switch] => self.text.window().transparent = switch & 1 == 1,
            [23, mode] => self.screen.write_mode = WriteMode::numbered(mode),
            [24] => self.text.window().swap_inks(),
            [25, code, ref rows @ ..] => {
                if let Some(address) = self.text.symbol_address(code) {
                    self.memory.write(address, rows.iter().copied());
                }
            }
            [26, left, right, top, bottom] => self.set_window([left, right], [top, bottom]),
            [28, ink, one, other] => {
                self.screen.inks[usize::from(ink & 15)] = [one & 31, other & 31]
            }
            [29, one, other] => self.screen.border = [one & 31, other & 31],
            [30] => self.text.window().cursor = first,
            [31, column, row] => self.text.window().locate(column, row),
            // 2 and 3 switch the cursor blob, which is never drawn; 27 does nothing.
            _ => {}
        }
    }
}
