//! The control codes. A table in RAM gives each its count of parameters and its routine, and
//! programs may change both.

use super::stream::{IS_GRAPHIC, PAPER, STATE, VDU_DISABLED};
use crate::machine::cpc::Time;
use crate::machine::cpc::firmware::entries::{Gra, Scr, Txt};
use crate::machine::cpc::firmware::jumpblock::{CONTROL_ROUTINES, instruction};
use crate::machine::cpc::firmware::screen::{Area, Cell};
use crate::machine::cpc::firmware::{Address, Entry, Firmware, Regs, Served, pair};

/// How many further bytes belong to each control code.
pub(crate) const CONTROL_PARAMETERS: [u8; 32] = [
    0, 1, 0, 0, 1, 1, 0, 0, 0, 0, 0, 0, 0, 0, 1, 1, 0, 0, 0, 0, 0, 0, 1, 1, 0, 9, 4, 0, 3, 2, 0, 2,
];

/// How much of a control code and its parameters has come, and the buffer for them.
pub(super) const PENDING_COUNT: Address = 0xB758;
const PENDING: Address = 0xB759;
const MAX_SEQUENCE: u8 = 10;
pub(super) const CONTROL_TABLE: Address = 0xB763;
/// In the first byte of a code's entry: it is ignored while the VDU is disabled.
const NEEDS_VDU: u8 = 0x80;
const PARAMETER_COUNT: u8 = 0x0F;
const CONTROL_TIME: Time = 200;

const SETTLE_CURSOR: u8 = 0;
const SHOW_CHARACTER: u8 = 1;
const DISABLE_CURSOR: u8 = 2;
const ENABLE_CURSOR: u8 = 3;
const SET_MODE: u8 = 4;
const GRAPHIC_CHARACTER: u8 = 5;
const ENABLE_VDU: u8 = 6;
const BELL: u8 = 7;
const LEFT: u8 = 8;
const RIGHT: u8 = 9;
const DOWN: u8 = 10;
const UP: u8 = 11;
const CLEAR_WINDOW: u8 = 12;
const CARRIAGE_RETURN: u8 = 13;
const SET_PAPER: u8 = 14;
const SET_PEN: u8 = 15;
const CLEAR_CELL: u8 = 16;
const CLEAR_LINE_START: u8 = 17;
const CLEAR_LINE_END: u8 = 18;
const CLEAR_WINDOW_START: u8 = 19;
const CLEAR_WINDOW_END: u8 = 20;
const DISABLE_VDU: u8 = 21;
const SET_BACKGROUND: u8 = 22;
const SET_WRITE_MODE: u8 = 23;
const SWAP_INKS: u8 = 24;
const DEFINE_CHARACTER: u8 = 25;
const SET_WINDOW: u8 = 26;
const ESCAPE: u8 = 27;
const SET_INK: u8 = 28;
const SET_BORDER: u8 = 29;
const HOME: u8 = 30;
const LOCATE: u8 = 31;

fn table_entry(code: u8) -> Address {
    CONTROL_TABLE + 3 * Address::from(code)
}

impl Firmware<'_> {
    pub(in super::super) fn reset_controls(&mut self) {
        self.set_byte(PENDING_COUNT, 0);
        for (code, parameters) in (0..).zip(CONTROL_PARAMETERS) {
            let condition = if matches!(code, ENABLE_VDU | ESCAPE) {
                0
            } else {
                NEEDS_VDU
            };
            let routine = CONTROL_ROUTINES.start() + Address::from(code);
            self.write(
                table_entry(code),
                &instruction(condition | parameters, routine),
            );
        }
    }

    /// Prints a character, or adds a byte to the control code that is under way.
    pub(in super::super) fn print_or_obey(&mut self, byte: u8) -> Served {
        if self.byte(IS_GRAPHIC) != 0 {
            return self.draw_character(byte);
        }
        let pending = self.byte(PENDING_COUNT) % MAX_SEQUENCE;
        if pending == 0 && byte >= b' ' {
            return self.write_character(byte);
        }
        self.spend(CONTROL_TIME);
        self.set_byte(PENDING + Address::from(pending), byte);
        let entry = table_entry(self.byte(PENDING) % b' ');
        if pending < self.byte(entry) & PARAMETER_COUNT {
            self.set_byte(PENDING_COUNT, pending + 1);
            return Ok(());
        }
        self.set_byte(PENDING_COUNT, 0);
        if self.byte(entry) & NEEDS_VDU != 0 && self.byte(STATE) & VDU_DISABLED != 0 {
            return Ok(());
        }
        let routine = self.word(entry + 1);
        if CONTROL_ROUTINES.contains(&routine) {
            return self.obey((routine - CONTROL_ROUTINES.start()) as u8, byte);
        }
        let r = Regs {
            a: byte,
            bc: pair(pending + 1, byte),
            hl: PENDING,
            ..Regs::NONE
        };
        self.call_with_lower_rom(routine, r)?;
        Ok(())
    }

    /// Does what a control code does. `last` is its last parameter, and all are in the buffer.
    pub(in super::super) fn obey(&mut self, code: u8, last: u8) -> Served {
        let [first, second, third, fourth] = self.array(PENDING + 1);
        let mut r = Regs::with_a(last);
        let entry: Entry = match code {
            SETTLE_CURSOR => return self.move_cursor(0, 0),
            LEFT => return self.move_cursor(-1, 0),
            RIGHT => return self.move_cursor(1, 0),
            DOWN => return self.move_cursor(0, 1),
            UP => return self.move_cursor(0, -1),
            BELL => return self.ring_bell(),
            CLEAR_CELL..=CLEAR_WINDOW_END => {
                return self.without_cursor(|this| this.clear_part(code));
            }
            SHOW_CHARACTER => Txt::WrChar.into(),
            DISABLE_CURSOR => Txt::CurDisable.into(),
            ENABLE_CURSOR => Txt::CurEnable.into(),
            SET_MODE => Scr::SetMode.into(),
            GRAPHIC_CHARACTER => Gra::WrChar.into(),
            ENABLE_VDU => Txt::VduEnable.into(),
            DISABLE_VDU => Txt::VduDisable.into(),
            CLEAR_WINDOW => Txt::ClearWindow.into(),
            SET_PAPER => Txt::SetPaper.into(),
            SET_PEN => Txt::SetPen.into(),
            SET_WRITE_MODE => Scr::Access.into(),
            SWAP_INKS => Txt::Inverse.into(),
            CARRIAGE_RETURN => {
                self.move_cursor(0, 0)?;
                r.a = 1;
                Txt::SetColumn.into()
            }
            SET_BACKGROUND => {
                r.a = last & 1;
                Txt::SetBack.into()
            }
            DEFINE_CHARACTER => {
                r.a = first;
                r.hl = PENDING + 2;
                Txt::SetMatrix.into()
            }
            SET_WINDOW => {
                r.hl = pair(first, third);
                r.de = pair(second, fourth);
                Txt::WinEnable.into()
            }
            SET_INK => {
                r.a = first;
                r.bc = pair(second, third);
                Scr::SetInk.into()
            }
            SET_BORDER => {
                r.bc = pair(first, second);
                Scr::SetBorder.into()
            }
            HOME => {
                r.hl = pair(1, 1);
                Txt::SetCursor.into()
            }
            LOCATE => {
                r.hl = pair(first, second);
                Txt::SetCursor.into()
            }
            _ => return Ok(()),
        };
        self.serve(entry, &mut r)
    }

    pub(in super::super) fn move_cursor(&mut self, across: i8, down: i8) -> Served {
        self.without_cursor(|this| {
            let Cell { column, row } = this.settle_cursor()?;
            this.set_cursor(Cell {
                column: column.wrapping_add_signed(across),
                row: row.wrapping_add_signed(down),
            });
            Ok(())
        })
    }

    /// Clears the cursor's cell, and perhaps all before or after it in its line or window.
    fn clear_part(&mut self, code: u8) -> Served {
        let cell = self.settle_cursor()?;
        let window = self.window();
        let paper = self.byte(PAPER);
        let mut line = Area {
            first: cell,
            last: cell,
        };
        if matches!(code, CLEAR_LINE_START | CLEAR_WINDOW_START) {
            line.first.column = window.first.column;
        }
        if matches!(code, CLEAR_LINE_END | CLEAR_WINDOW_END) {
            line.last.column = window.last.column;
        }
        self.fill_area(line, paper);
        for row in window.first.row..=window.last.row {
            if code == CLEAR_WINDOW_START && row < cell.row
                || code == CLEAR_WINDOW_END && row > cell.row
            {
                self.fill_area(window.row(row), paper);
            }
        }
        Ok(())
    }
}
