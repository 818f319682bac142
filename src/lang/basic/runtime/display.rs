//! The commands for the screen, its windows and graphics.

use super::{Flow, Interpreter, require};
use crate::finding::Finding;
use crate::lang::basic::messages::BasicError;
use crate::lang::basic::token as t;
use crate::machine::cpc::firmware::{Mode, Point, WriteMode};

const FORM_FEED: u8 = 12;

impl Interpreter<'_> {
    fn ink(&mut self) -> Flow<u8> {
        self.byte_in(0..=15)
    }

    /// One colour, or two to flash between.
    fn colours(&mut self) -> Flow<[u8; 2]> {
        let first = self.byte_in(0..=31)?;
        Ok([
            first,
            self.optional(|this| this.byte_in(0..=31))?.unwrap_or(first),
        ])
    }

    fn pair<T>(&mut self, read: impl Fn(&mut Self) -> Flow<T>) -> Flow<[T; 2]> {
        Ok([read(self)?, self.next(read)?])
    }

    pub(super) fn point(&mut self) -> Flow<Point> {
        self.pair(Self::integer).map(|[x, y]| Point { x, y })
    }

    pub(super) fn display_command(&mut self, token: u8) -> Flow {
        match token {
            t::MODE => Mode::numbered(self.byte_in(0..=2)?)
                .into_iter()
                .for_each(|mode| self.cpc.set_mode(mode)),
            t::BORDER => self.cpc.screen.border = self.colours()?,
            t::INK => {
                let ink = self.ink()?;
                self.cpc.screen.inks[usize::from(ink)] = self.next(Self::colours)?;
            }
            t::FRAME => self.cpc.wait_for_flyback(),
            t::SYMBOL if self.accept(t::AFTER) => self.set_first_symbol()?,
            t::SYMBOL => self.define_symbol()?,
            t::WINDOW if self.accept(t::SWAP) => {
                let one = self.byte_in(0..=7)?;
                let other = self.optional(|this| this.byte_in(0..=7))?.unwrap_or(0);
                self.cpc.text.windows.swap(one.into(), other.into());
            }
            t::CLS | t::CURSOR | t::LOCATE | t::PAPER | t::PEN | t::TAG | t::TAGOFF | t::WINDOW => {
                self.on_given_stream(|this| this.window_command(token))?;
            }
            _ => self.graphics_command(token)?,
        }
        Ok(())
    }

    fn define_symbol(&mut self) -> Flow {
        let code = self.byte()?;
        let mut rows = [self.next(Self::byte)?; 8];
        for row in &mut rows[1..] {
            *row = self.optional(Self::byte)?.unwrap_or(0);
        }
        let address = self
            .cpc
            .text
            .symbol_address(code)
            .ok_or(BasicError::IMPROPER_ARGUMENT)?;
        self.cpc.memory.write(address, rows);
        Ok(())
    }

    fn window_command(&mut self, token: u8) -> Flow {
        require(
            self.streams.current.is_window(),
            BasicError::IMPROPER_ARGUMENT,
        )?;
        match token {
            t::CLS if self.is_1_1() => self.cpc.clear_window(),
            t::CLS => self.put(FORM_FEED)?,
            // The cursor blob is never drawn.
            t::CURSOR => _ = (self.omissible(Self::switch)?, self.optional(Self::switch)?),
            t::LOCATE => {
                let [column, row] = self.pair(Self::positive_byte)?;
                self.cpc.text.window().locate(column, row);
            }
            t::PAPER => self.ink().map(|ink| self.cpc.set_paper(ink))?,
            t::PEN => {
                self.omissible(Self::ink)?
                    .into_iter()
                    .for_each(|ink| self.cpc.set_pen(ink));
                if self.is_1_1() && self.accept(b',') {
                    self.cpc.text.window().transparent = self.switch()?;
                }
            }
            t::WINDOW => {
                let edges = |this: &mut Self| this.pair(|this| Ok(this.positive_byte()? - 1));
                let (columns, rows) = (edges(self)?, self.next(edges)?);
                self.cpc.set_window(columns, rows);
            }
            _ => self.cpc.text.window().tagged = token == t::TAG,
        }
        Ok(())
    }

    fn graphics_pen(&mut self) -> Flow {
        self.omissible(Self::ink).map(|ink| {
            ink.into_iter()
                .for_each(|ink| self.cpc.set_graphics_pen(ink))
        })
    }

    fn graphics_paper(&mut self) -> Flow {
        self.ink().map(|ink| self.cpc.set_graphics_paper(ink))
    }

    fn graphics_command(&mut self, token: u8) -> Flow {
        match token {
            t::MOVE | t::MOVER | t::PLOT | t::PLOTR | t::DRAW | t::DRAWR => self.move_pen(token)?,
            t::ORIGIN => {
                let origin = self.point()?;
                if let Some(sides) = self.optional(|this| this.pair(Self::integer))? {
                    let ends = self.next(|this| this.pair(Self::integer))?;
                    self.cpc.set_graphics_window(sides, ends);
                }
                self.cpc.graphics.set_origin(origin);
            }
            t::CLG => {
                if !self.at_end() {
                    self.graphics_paper()?;
                }
                self.cpc.clear_graphics();
            }
            t::FILL => self.ink().map(|ink| self.cpc.fill(ink))?,
            t::GRAPHICS if self.accept(t::PAPER) => self.graphics_paper()?,
            t::GRAPHICS => {
                self.expect(t::PEN).and_then(|()| self.graphics_pen())?;
                self.cpc.graphics.transparent = self
                    .optional(Self::switch)?
                    .unwrap_or(self.cpc.graphics.transparent);
            }
            t::MASK => {
                self.cpc.graphics.mask = self
                    .omissible(Self::byte)?
                    .unwrap_or(self.cpc.graphics.mask);
                if self.accept(b',') {
                    self.cpc.graphics.plots_first_point = self.switch()?;
                }
            }
            _ => return Err(BasicError::SYNTAX.into()),
        }
        Ok(())
    }

    fn move_pen(&mut self, token: u8) -> Flow {
        let given = self.point()?;
        let only_moves = matches!(token, t::MOVE | t::MOVER);
        if self.is_1_1() || !only_moves {
            self.optional(Self::graphics_pen)?;
        }
        if self.is_1_1() && self.accept(b',') {
            self.cpc.screen.write_mode = WriteMode::numbered(self.byte_in(0..=3)?);
        }
        let from = self.cpc.graphics.cursor;
        let to = if matches!(token, t::MOVER | t::PLOTR | t::DRAWR) {
            self.cpc.graphics.relative(given)
        } else {
            given
        };
        match token {
            t::PLOT | t::PLOTR => self.cpc.plot(to),
            t::DRAW | t::DRAWR => {
                if !self.is_1_1() && from.x != to.x && from.y != to.y {
                    self.remark(
                        Finding::conjecture,
                        "sloping lines are drawn as on the 6128; the 464 sets other pixels",
                    );
                }
                self.cpc.draw(to);
            }
            _ => self.cpc.graphics.cursor = to,
        }
        Ok(())
    }
}
