//! The commands for the screen, its inks, its windows and its characters.

use super::machine_code::LINE_BUFFER;
use super::{Flow, Interpreter, require};
use crate::lang::basic::messages::BasicError;
use crate::lang::basic::token as t;
use crate::machine::cpc::firmware::entries::{Mc, Scr, Txt};
use crate::machine::cpc::firmware::{Regs, pair};

const FORM_FEED: u8 = 12;
const LAST_WINDOW: u8 = 7;

impl Interpreter<'_> {
    pub(super) fn ink(&mut self) -> Flow<u8> {
        self.byte_in(0..=15)
    }

    fn colour(&mut self) -> Flow<u8> {
        self.byte_in(0..=31)
    }

    /// One colour, or two to flash between, as BC takes them.
    fn colours(&mut self) -> Flow<u16> {
        let first = self.colour()?;
        let second = self.optional(Self::colour)?;
        Ok(pair(first, second.unwrap_or(first)))
    }

    pub(super) fn display_command(&mut self, token: u8) -> Flow {
        match token {
            t::MODE => {
                let mode = self.byte_in(0..=2)?;
                self.tell(Scr::SetMode, Regs::with_a(mode))
            }
            t::BORDER => {
                let colours = self.colours()?;
                self.tell(
                    Scr::SetBorder,
                    Regs {
                        bc: colours,
                        ..Regs::NONE
                    },
                )
            }
            t::INK => {
                let ink = self.ink()?;
                let colours = self.next(Self::colours)?;
                self.tell(
                    Scr::SetInk,
                    Regs {
                        bc: colours,
                        ..Regs::with_a(ink)
                    },
                )
            }
            t::FRAME => self.tell(Mc::WaitFlyback, Regs::NONE),
            t::SYMBOL if self.accept(t::AFTER) => self.set_first_symbol(),
            t::SYMBOL => self.define_symbol(),
            t::WINDOW if self.accept(t::SWAP) => {
                let one = self.byte_in(0..=LAST_WINDOW)?;
                let other = self.optional(|this| this.byte_in(0..=LAST_WINDOW))?;
                self.tell(
                    Txt::SwapStreams,
                    Regs {
                        bc: pair(one, other.unwrap_or(0)),
                        ..Regs::NONE
                    },
                )
            }
            t::CLS | t::CURSOR | t::LOCATE | t::PAPER | t::PEN | t::TAG | t::TAGOFF | t::WINDOW => {
                self.on_given_stream(|this| this.window_command(token))
            }
            _ => self.graphics_command(token),
        }
    }

    /// SYMBOL. Rows that are left out are empty.
    fn define_symbol(&mut self) -> Flow {
        let code = self.byte()?;
        let mut rows = [0; 8];
        rows[0] = self.next(Self::byte)?;
        for row in &mut rows[1..] {
            *row = self.optional(Self::byte)?.unwrap_or(0);
        }
        self.firmware.write(LINE_BUFFER, &rows);
        let set = self.ask(
            Txt::SetMatrix,
            Regs {
                a: code,
                ..Regs::with_hl(LINE_BUFFER)
            },
        )?;
        require(set.carry(), BasicError::IMPROPER_ARGUMENT)
    }

    fn window_command(&mut self, token: u8) -> Flow {
        require(
            self.streams.current.is_window(),
            BasicError::IMPROPER_ARGUMENT,
        )?;
        match token {
            t::CLS if self.is_1_1() => self.tell(Txt::ClearWindow, Regs::NONE),
            t::CLS => self.put(FORM_FEED),
            t::CURSOR => self.switch_cursor(),
            t::LOCATE => {
                let column = self.positive_byte()?;
                let row = self.next(Self::positive_byte)?;
                self.tell(Txt::SetCursor, Regs::with_hl(pair(column, row)))
            }
            t::PAPER => {
                let ink = self.ink()?;
                self.tell(Txt::SetPaper, Regs::with_a(ink))
            }
            t::PEN => self.set_pen(),
            t::WINDOW => {
                let left = self.positive_byte()? - 1;
                let right = self.next(Self::positive_byte)? - 1;
                let top = self.next(Self::positive_byte)? - 1;
                let bottom = self.next(Self::positive_byte)? - 1;
                self.tell(
                    Txt::WinEnable,
                    Regs::with_de_hl(pair(right, bottom), pair(left, top)),
                )
            }
            t::TAG => self.tell(Txt::SetGraphic, Regs::with_a(u8::MAX)),
            _ => self.tell(Txt::SetGraphic, Regs::with_a(0)),
        }
    }

    /// CURSOR: the system's switch, and the user's.
    fn switch_cursor(&mut self) -> Flow {
        if let Some(is_on) = self.omissible(Self::switch)? {
            self.tell(if is_on { Txt::CurOn } else { Txt::CurOff }, Regs::NONE)?;
        }
        if let Some(is_on) = self.optional(Self::switch)? {
            self.tell(
                if is_on {
                    Txt::CurEnable
                } else {
                    Txt::CurDisable
                },
                Regs::NONE,
            )?;
        }
        Ok(())
    }

    fn set_pen(&mut self) -> Flow {
        if let Some(ink) = self.omissible(Self::ink)? {
            self.tell(Txt::SetPen, Regs::with_a(ink))?;
        }
        if self.is_1_1()
            && let Some(is_transparent) = self.optional(Self::switch)?
        {
            self.tell(Txt::SetBack, Regs::with_a(is_transparent.into()))?;
        }
        Ok(())
    }
}
