//! The text VDU: streams, control codes and characters.

mod characters;
mod controls;
pub(crate) mod font;
mod stream;

pub(crate) use controls::CONTROL_PARAMETERS;

use super::entries::Txt;
use super::screen::{Area, Cell, Roll};
use super::{Firmware, Regs, Served};
use characters::HAS_USER_TABLE;
use controls::{CONTROL_TABLE, PENDING_COUNT};
use stream::{
    CURSOR_DISABLED, CURSOR_OFF, IS_GRAPHIC, IS_PARTIAL, IS_TRANSPARENT, PAPER, PEN, ROLL_COUNT,
    STATE, VDU_DISABLED,
};

impl Firmware<'_> {
    pub(super) fn serve_text(&mut self, entry: Txt, r: &mut Regs) -> Served {
        match entry {
            Txt::Initialise => self.initialise_text(),
            Txt::Reset => self.reset_text(),
            Txt::Output => {
                self.host.show(r.a)?;
                self.indirect(Txt::OutAction, *r)?;
            }
            Txt::OutAction => self.print_or_obey(r.a)?,
            Txt::WrChar => self.write_character(r.a)?,
            Txt::WriteChar => self.draw_in_cell(r.a, Cell::from_pair(r.hl)),
            Txt::RdChar => {
                let read = self.without_cursor(|this| {
                    let cell = this.settle_cursor()?;
                    this.indirect(Txt::Unwrite, Regs::with_hl(cell.to_pair()))
                })?;
                r.set_found(read.found());
            }
            Txt::Unwrite => r.set_found(self.recognise(Cell::from_pair(r.hl))),
            Txt::SetGraphic => self.set_byte(IS_GRAPHIC, r.a),
            Txt::SetBack => self.set_flag(IS_TRANSPARENT, r.a != 0),
            Txt::GetBack => r.a = self.byte(IS_TRANSPARENT),
            Txt::GetPen => r.a = self.mode().decode(self.byte(PEN)),
            Txt::GetPaper => r.a = self.mode().decode(self.byte(PAPER)),
            Txt::AskState => r.a = self.byte(STATE),
            Txt::GetControls => r.hl = CONTROL_TABLE,
            Txt::StrSelect => r.a = self.select_stream(r.a),
            Txt::SwapStreams => self.swap_streams(r.b(), r.c()),
            Txt::GetWindow => {
                r.hl = self.window().first.to_pair();
                r.de = self.window().last.to_pair();
                r.set_carry(self.byte(IS_PARTIAL) != 0);
            }
            Txt::GetCursor => {
                r.hl = self.logical(self.cursor()).to_pair();
                r.a = self.byte(ROLL_COUNT);
            }
            Txt::Validate => {
                let landing = self.landing(self.physical(Cell::from_pair(r.hl)));
                r.hl = self.logical(landing.cell).to_pair();
                r.set_b(if landing.roll == Some(Roll::Up) {
                    u8::MAX
                } else {
                    0
                });
                r.set_carry(landing.roll.is_none());
            }
            Txt::PlaceCursor | Txt::RemoveCursor => self.invert_cursor()?,
            Txt::DrawCursor | Txt::UndrawCursor => {
                if self.shows_cursor() {
                    self.invert_cursor()?;
                }
            }
            Txt::GetMatrix => {
                r.hl = self.matrix_address(r.a);
                r.set_carry(self.user_matrix(r.a).is_some());
            }
            Txt::SetMatrix => {
                let matrix = self.user_matrix(r.a);
                if let Some(address) = matrix {
                    self.write(address, &self.matrix_at(r.hl));
                }
                r.set_carry(matrix.is_some());
            }
            Txt::GetMTable => self.get_user_table(r),
            Txt::SetMTable => {
                let new = *r;
                self.get_user_table(r);
                self.set_user_table(new.de, new.hl);
            }
            _ => self.without_cursor(|this| {
                this.change_stream(entry, *r);
                Ok(())
            })?,
        }
        Ok(())
    }

    /// The entries that change where or how the cursor blob shows.
    fn change_stream(&mut self, entry: Txt, r: Regs) {
        let place = self.logical(self.cursor());
        match entry {
            Txt::VduEnable => {
                self.set_bits(STATE, VDU_DISABLED | CURSOR_DISABLED, false);
                self.set_byte(PENDING_COUNT, 0);
            }
            Txt::VduDisable => {
                self.set_bits(STATE, VDU_DISABLED | CURSOR_DISABLED, true);
                self.set_byte(PENDING_COUNT, 0);
            }
            Txt::CurEnable => self.set_bits(STATE, CURSOR_DISABLED, false),
            Txt::CurDisable => self.set_bits(STATE, CURSOR_DISABLED, true),
            Txt::CurOn => self.set_bits(STATE, CURSOR_OFF, false),
            Txt::CurOff => self.set_bits(STATE, CURSOR_OFF, true),
            Txt::WinEnable => self.set_window(Area::from_registers(r)),
            Txt::ClearWindow => {
                self.set_cursor(self.window().first);
                self.fill_area(self.window(), self.byte(PAPER));
            }
            Txt::SetColumn => self.set_cursor(self.physical(Cell {
                column: r.a,
                ..place
            })),
            Txt::SetRow => self.set_cursor(self.physical(Cell { row: r.a, ..place })),
            Txt::SetCursor => self.set_cursor(self.physical(Cell::from_pair(r.hl))),
            Txt::SetPen => self.set_byte(PEN, self.mode().encode(r.a)),
            Txt::SetPaper => self.set_byte(PAPER, self.mode().encode(r.a)),
            Txt::Inverse => self.set_word(PEN, self.word(PEN).swap_bytes()),
            _ => {}
        }
    }

    pub(super) fn initialise_text(&mut self) {
        self.reset_text();
        self.set_flag(HAS_USER_TABLE, false);
        self.initialise_streams();
    }

    pub(super) fn reset_text(&mut self) {
        for indirection in [
            Txt::DrawCursor,
            Txt::UndrawCursor,
            Txt::WriteChar,
            Txt::Unwrite,
            Txt::OutAction,
        ] {
            self.restore_entry(indirection);
        }
        self.reset_controls();
    }
}
