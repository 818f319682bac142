//! The shapes of characters: finding, drawing and recognising them.

use super::font::Glyph;
use super::stream::{IS_TRANSPARENT, PAPER, PEN, STATE, VDU_DISABLED};
use crate::machine::cpc::Time;
use crate::machine::cpc::firmware::entries::Txt;
use crate::machine::cpc::firmware::jumpblock::FONT;
use crate::machine::cpc::firmware::screen::{Cell, below, right_of};
use crate::machine::cpc::firmware::{Address, Firmware, Regs, Served};

/// The table of user-defined characters runs from this code to 255.
const FIRST_USER_CODE: Address = 0xB734;
pub(super) const HAS_USER_TABLE: Address = 0xB735;
const USER_TABLE: Address = 0xB736;

const GLYPH_SIZE: u16 = size_of::<Glyph>() as u16;
const FULL_BLOCK: u8 = 0x8F;
const CHARACTER_TIME: Time = 700;
/// For each byte of a character's width.
const COLUMN_TIME: Time = 750;

impl Firmware<'_> {
    /// Where a user-defined character is kept.
    pub(super) fn user_matrix(&self, code: u8) -> Option<Address> {
        if self.byte(HAS_USER_TABLE) == 0 {
            return None;
        }
        let index = code.checked_sub(self.byte(FIRST_USER_CODE))?;
        Some(
            self.word(USER_TABLE)
                .wrapping_add(u16::from(index) * GLYPH_SIZE),
        )
    }

    pub(super) fn matrix_address(&self, code: u8) -> Address {
        self.user_matrix(code)
            .unwrap_or(FONT + u16::from(code) * GLYPH_SIZE)
    }

    /// The eight bytes at this address, which may be in the ROM's font.
    pub(in super::super) fn matrix_at(&self, address: Address) -> Glyph {
        let code = address
            .checked_sub(FONT)
            .and_then(|offset| u8::try_from(offset / GLYPH_SIZE).ok());
        match code {
            Some(code) => self.font.glyph(code),
            None => self.array(address),
        }
    }

    fn glyph(&self, code: u8) -> Glyph {
        match self.user_matrix(code) {
            Some(address) => self.array(address),
            None => self.font.glyph(code),
        }
    }

    /// Also notes whether the shape is one of our stand-ins.
    pub(in super::super) fn glyph_to_draw(&mut self, code: u8) -> Glyph {
        let glyph = self.glyph(code);
        if self.font.is_stand_in && code != b' ' && glyph == self.font.glyph(code) {
            self.notices.used_stand_in_font = true;
        }
        glyph
    }

    pub(super) fn get_user_table(&self, r: &mut Regs) {
        r.a = self.byte(FIRST_USER_CODE);
        r.hl = self.word(USER_TABLE);
        r.set_carry(self.byte(HAS_USER_TABLE) != 0);
    }

    /// Fills the new table with the shapes that hold now. A first code above 255 means no table.
    pub(super) fn set_user_table(&mut self, first: u16, table: Address) {
        let Ok(first) = u8::try_from(first) else {
            self.set_flag(HAS_USER_TABLE, false);
            return;
        };
        let shapes: Vec<u8> = (first..=u8::MAX)
            .flat_map(|code| self.glyph(code))
            .collect();
        self.write(table, &shapes);
        self.set_byte(FIRST_USER_CODE, first);
        self.set_flag(HAS_USER_TABLE, true);
        self.set_word(USER_TABLE, table);
    }

    /// Shows the shape of any code at the cursor, which moves on.
    pub(in super::super) fn write_character(&mut self, code: u8) -> Served {
        if self.byte(STATE) & VDU_DISABLED != 0 {
            return Ok(());
        }
        self.without_cursor(|this| {
            let cell = this.settle_cursor()?;
            this.set_cursor(Cell {
                column: cell.column.wrapping_add(1),
                ..cell
            });
            this.indirect(
                Txt::WriteChar,
                Regs {
                    a: code,
                    hl: cell.to_pair(),
                    ..Regs::NONE
                },
            )?;
            Ok(())
        })
    }

    pub(super) fn draw_in_cell(&mut self, code: u8, cell: Cell) {
        let mode = self.mode();
        let pen = self.byte(PEN);
        let paper = self.byte(PAPER);
        let is_transparent = self.byte(IS_TRANSPARENT) != 0;
        let mut line = self.cell_address(cell);
        for row in self.glyph_to_draw(code) {
            for byte in 0..mode.pixel_width() {
                let address = right_of(line, byte);
                let mask = mode.unpack(row, byte);
                let behind = if is_transparent {
                    self.byte(address)
                } else {
                    paper
                };
                self.set_byte(address, pen & mask | behind & !mask);
            }
            line = below(line);
        }
        self.spend(CHARACTER_TIME + COLUMN_TIME * Time::from(mode.pixel_width()));
    }

    /// The character whose shape stands in a cell: in any ink on the paper, or else in the pen.
    pub(super) fn recognise(&self, cell: Cell) -> Option<u8> {
        let code_of = |shape: Glyph| (0..=u8::MAX).find(|&code| self.glyph(code) == shape);
        let off_paper = self.repack(cell, self.byte(PAPER)).map(|row| !row);
        // A cell without any paper is more likely to have another background than to be a block.
        let on_paper = code_of(off_paper).filter(|&code| code != FULL_BLOCK);
        on_paper.or_else(|| code_of(self.repack(cell, self.byte(PEN))))
    }
}
