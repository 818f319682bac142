//! The commands for graphics.

use super::{Flow, Interpreter};
use crate::finding::Finding;
use crate::lang::basic::messages::BasicError;
use crate::lang::basic::token as t;
use crate::machine::cpc::firmware::Regs;
use crate::machine::cpc::firmware::entries::{Gra, Scr};

impl Interpreter<'_> {
    /// Two integers, as DE and HL take them.
    pub(super) fn coordinates(&mut self) -> Flow<Regs> {
        let first = self.integer()?;
        let second = self.next(Self::integer)?;
        Ok(Regs::with_de_hl(first as u16, second as u16))
    }

    /// An ink that may be left out before a comma.
    fn graphics_pen(&mut self) -> Flow {
        match self.omissible(Self::ink)? {
            Some(ink) => self.tell(Gra::SetPen, Regs::with_a(ink)),
            None => Ok(()),
        }
    }

    fn graphics_paper(&mut self) -> Flow {
        let ink = self.ink()?;
        self.tell(Gra::SetPaper, Regs::with_a(ink))
    }

    /// Hands an entry the 0 or 1 after a comma, if there is one.
    fn optional_switch(&mut self, entry: Gra) -> Flow {
        match self.optional(Self::switch)? {
            Some(is_on) => self.tell(entry, Regs::with_a(is_on.into())),
            None => Ok(()),
        }
    }

    pub(super) fn graphics_command(&mut self, token: u8) -> Flow {
        match token {
            t::MOVE => self.move_pen(Gra::MoveAbsolute),
            t::MOVER => self.move_pen(Gra::MoveRelative),
            t::PLOT => self.move_pen(Gra::PlotAbsolute),
            t::PLOTR => self.move_pen(Gra::PlotRelative),
            t::DRAW => self.move_pen(Gra::LineAbsolute),
            t::DRAWR => self.move_pen(Gra::LineRelative),
            t::ORIGIN => {
                let origin = self.coordinates()?;
                if let Some(sides) = self.optional(Self::coordinates)? {
                    let ends = self.next(Self::coordinates)?;
                    self.tell(Gra::WinHeight, ends)?;
                    self.tell(Gra::WinWidth, sides)?;
                }
                self.tell(Gra::SetOrigin, origin)
            }
            t::CLG => {
                if !self.at_end() {
                    self.graphics_paper()?;
                }
                self.tell(Gra::ClearWindow, Regs::NONE)
            }
            t::FILL => {
                let ink = self.ink()?;
                let room = self.layout.strings - self.layout.free;
                self.tell(
                    Gra::Fill,
                    Regs {
                        a: ink,
                        ..Regs::with_de_hl(room, self.layout.free)
                    },
                )
            }
            t::GRAPHICS if self.accept(t::PAPER) => self.graphics_paper(),
            t::GRAPHICS => {
                self.expect(t::PEN)?;
                self.graphics_pen()?;
                self.optional_switch(Gra::SetBack)
            }
            t::MASK => {
                if let Some(mask) = self.omissible(Self::byte)? {
                    self.tell(Gra::SetLineMask, Regs::with_a(mask))?;
                }
                self.optional_switch(Gra::SetFirst)
            }
            _ => Err(BasicError::SYNTAX.into()),
        }
    }

    /// A point, and perhaps an ink and a write mode.
    fn move_pen(&mut self, entry: Gra) -> Flow {
        let point = self.coordinates()?;
        let only_moves = matches!(entry, Gra::MoveAbsolute | Gra::MoveRelative);
        if self.is_1_1() || !only_moves {
            self.optional(Self::graphics_pen)?;
        }
        if self.is_1_1()
            && let Some(mode) = self.optional(|this| this.byte_in(0..=3))?
        {
            self.tell(Scr::Access, Regs::with_a(mode))?;
        }
        if self.is_1_1() || !matches!(entry, Gra::LineAbsolute | Gra::LineRelative) {
            return self.tell(entry, point);
        }
        let from = self.ask(Gra::AskCursor, Regs::NONE)?;
        self.tell(entry, point)?;
        let to = self.ask(Gra::AskCursor, Regs::NONE)?;
        if from.de != to.de && from.hl != to.hl {
            self.remark(
                Finding::conjecture,
                "sloping lines are drawn as on the 6128; the 464 sets other pixels",
            );
        }
        Ok(())
    }
}
