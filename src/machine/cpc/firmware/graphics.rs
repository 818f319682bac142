//! The graphics VDU: points, lines, areas and characters at the graphics cursor.
//!
//! Programs give positions in user units: 640 x 400, upwards from the origin. The window is kept in
//! pixels, from the bottom left of the screen.

use std::ops::RangeInclusive;

use super::entries::{Gra, Scr};
use super::screen::{HEIGHT, Mode, WriteMode};
use super::{Address, Firmware, Regs, Served, Time, pair};

const ORIGIN: Address = 0xB693;
const CURSOR: Address = 0xB697;
const LEFT: Address = 0xB69B;
const RIGHT: Address = 0xB69D;
const TOP: Address = 0xB69F;
const BOTTOM: Address = 0xB6A1;
/// Both are encoded for the mode.
const PEN: Address = 0xB6A3;
const PAPER: Address = 0xB6A4;
const PLOTS_FIRST_POINT: Address = 0xB6B2;
/// Of a dotted line. It turns on from one line to the next.
const LINE_MASK: Address = 0xB6B3;
const IS_TRANSPARENT: Address = 0xB6B4;

const LAST_X: i16 = 639;
const LAST_Y: i16 = 399;
/// In user units.
const PIXEL_HEIGHT: i16 = 2;

const PIXEL_TIME: Time = 75;
const FILL_TIME: Time = 100;
const LINE_TIME: Time = 1000;
/// For each step that a line takes to the side.
const STEP_TIME: Time = 300;

/// In user units.
#[derive(Clone, Copy, Debug, Default)]
struct Point {
    x: i16,
    y: i16,
}

impl Point {
    /// From DE and HL.
    fn from_registers(r: Regs) -> Self {
        Self {
            x: r.de as i16,
            y: r.hl as i16,
        }
    }

    fn to_registers(self, r: &mut Regs) {
        r.de = self.x as u16;
        r.hl = self.y as u16;
    }
}

/// From the bottom left of the screen. It may lie outside.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Pixel {
    x: i32,
    y: i32,
}

impl Pixel {
    fn moved(self, across: i32, up: i32) -> Self {
        Self {
            x: self.x + across,
            y: self.y + up,
        }
    }
}

impl Firmware<'_> {
    pub(super) fn serve_graphics(&mut self, entry: Gra, r: &mut Regs) -> Served {
        let mode = self.mode();
        let given = Point::from_registers(*r);
        match entry {
            Gra::Initialise => self.initialise_graphics(),
            Gra::Reset => self.reset_graphics(),
            Gra::Default => {
                self.reset_lines();
                self.set_write_mode(WriteMode::Force as u8);
            }
            Gra::MoveAbsolute => self.set_point(CURSOR, given),
            Gra::MoveRelative => self.set_point(CURSOR, self.relative(given)),
            Gra::AskCursor => self.point(CURSOR).to_registers(r),
            Gra::SetOrigin => self.set_origin(given),
            Gra::GetOrigin => self.point(ORIGIN).to_registers(r),
            Gra::WinWidth => self.set_sides(r.de as i16, r.hl as i16),
            Gra::WinHeight => self.set_ends(r.de as i16, r.hl as i16),
            Gra::GetWWidth => {
                r.de = self.word(LEFT).wrapping_mul(mode.pixel_width());
                r.hl = self.word(RIGHT).wrapping_mul(mode.pixel_width()) | (mode.pixel_width() - 1);
            }
            Gra::GetWHeight => {
                r.de = self.word(TOP) << 1 | 1;
                r.hl = self.word(BOTTOM) << 1;
            }
            Gra::ClearWindow => self.clear_graphics(),
            Gra::SetPen => self.set_byte(PEN, mode.encode(r.a)),
            Gra::SetPaper => self.set_byte(PAPER, mode.encode(r.a)),
            Gra::GetPen => r.a = mode.decode(self.byte(PEN)),
            Gra::GetPaper => r.a = mode.decode(self.byte(PAPER)),
            Gra::SetBack => self.set_byte(IS_TRANSPARENT, r.a),
            Gra::SetFirst => self.set_byte(PLOTS_FIRST_POINT, r.a),
            Gra::SetLineMask => self.set_byte(LINE_MASK, r.a),
            Gra::PlotAbsolute => *r = self.indirect(Gra::Plot, *r)?,
            Gra::TestAbsolute => *r = self.indirect(Gra::Test, *r)?,
            Gra::LineAbsolute => *r = self.indirect(Gra::Line, *r)?,
            Gra::PlotRelative => self.go_relative(Gra::Plot, r)?,
            Gra::TestRelative => self.go_relative(Gra::Test, r)?,
            Gra::LineRelative => self.go_relative(Gra::Line, r)?,
            Gra::Plot => {
                self.set_point(CURSOR, given);
                self.paint(self.pixel_of(given), true)?;
            }
            Gra::Test => {
                self.set_point(CURSOR, given);
                r.a = self.ink_at(self.pixel_of(given))?;
            }
            Gra::Line => self.draw_line(given)?,
            Gra::WrChar => self.draw_character(r.a)?,
            Gra::FromUser => {
                let pixel = self.pixel_of(given);
                r.de = pixel.x as u16;
                r.hl = pixel.y as u16;
            }
            Gra::Fill => {
                self.fill_from_cursor(mode.encode(r.a));
                r.set_carry(true);
            }
        }
        Ok(())
    }

    fn point(&self, address: Address) -> Point {
        Point {
            x: self.word(address) as i16,
            y: self.word(address + 2) as i16,
        }
    }

    fn set_point(&mut self, address: Address, point: Point) {
        self.set_word(address, point.x as u16);
        self.set_word(address + 2, point.y as u16);
    }

    fn relative(&self, offset: Point) -> Point {
        let cursor = self.point(CURSOR);
        Point {
            x: cursor.x.wrapping_add(offset.x),
            y: cursor.y.wrapping_add(offset.y),
        }
    }

    fn go_relative(&mut self, indirection: Gra, r: &mut Regs) -> Served {
        self.relative(Point::from_registers(*r)).to_registers(r);
        *r = self.indirect(indirection, *r)?;
        Ok(())
    }

    pub(super) fn initialise_graphics(&mut self) {
        self.reset_graphics();
        self.set_byte(PEN, self.mode().encode(1));
        self.set_byte(PAPER, 0);
        self.adapt_graphics(self.mode());
    }

    fn reset_graphics(&mut self) {
        for indirection in [Gra::Plot, Gra::Test, Gra::Line] {
            self.restore_entry(indirection);
        }
        self.reset_lines();
    }

    fn reset_lines(&mut self) {
        self.set_byte(LINE_MASK, u8::MAX);
        self.set_flag(PLOTS_FIRST_POINT, true);
        self.set_flag(IS_TRANSPARENT, false);
    }

    /// Resets origin and window after a change of mode, and keeps the inks.
    pub(super) fn adapt_graphics(&mut self, old: Mode) {
        for ink in [PEN, PAPER] {
            self.set_byte(ink, self.mode().encode(old.decode(self.byte(ink))));
        }
        self.set_origin(Point::default());
        self.set_sides(0, LAST_X);
        self.set_ends(0, LAST_Y);
    }

    fn set_origin(&mut self, origin: Point) {
        self.set_point(ORIGIN, origin);
        self.set_point(CURSOR, Point::default());
    }

    /// The edges come in either order, and widen to whole bytes.
    fn set_sides(&mut self, one: i16, other: i16) {
        let left = one.min(other).clamp(0, LAST_X) & !7;
        let right = one.max(other).clamp(0, LAST_X) | 7;
        self.set_word(LEFT, left as u16 / self.mode().pixel_width());
        self.set_word(RIGHT, right as u16 / self.mode().pixel_width());
    }

    fn set_ends(&mut self, one: i16, other: i16) {
        self.set_word(
            BOTTOM,
            (one.min(other).clamp(0, LAST_Y) / PIXEL_HEIGHT) as u16,
        );
        self.set_word(TOP, (one.max(other).clamp(0, LAST_Y) / PIXEL_HEIGHT) as u16);
    }

    /// The window stays on the screen, whatever a program has poked.
    fn window_columns(&self) -> RangeInclusive<i32> {
        let last = LAST_X as u16 / self.mode().pixel_width();
        self.word(LEFT).into()..=self.word(RIGHT).min(last).into()
    }

    fn window_lines(&self) -> RangeInclusive<i32> {
        self.word(BOTTOM).into()..=self.word(TOP).min(HEIGHT - 1).into()
    }

    fn is_in_window(&self, pixel: Pixel) -> bool {
        self.window_columns().contains(&pixel.x) && self.window_lines().contains(&pixel.y)
    }

    /// The distance from the origin is cut towards zero to whole pixels.
    fn pixel_of(&self, point: Point) -> Pixel {
        let scale = |user: i16, origin: i16, size: i16| {
            i32::from(origin.wrapping_add(user / size * size).div_euclid(size))
        };
        let origin = self.point(ORIGIN);
        Pixel {
            x: scale(point.x, origin.x, self.mode().pixel_width() as i16),
            y: scale(point.y, origin.y, PIXEL_HEIGHT),
        }
    }

    /// Paints with the pen, or else with the paper unless that is transparent. False outside the window.
    fn paint(&mut self, pixel: Pixel, with_pen: bool) -> Served<bool> {
        if !self.is_in_window(pixel) {
            return Ok(false);
        }
        if with_pen || self.byte(IS_TRANSPARENT) == 0 {
            let ink = self.byte(if with_pen { PEN } else { PAPER });
            self.write_pixel(pixel.x as u16, pixel.y as u16, ink)?;
        }
        self.spend(PIXEL_TIME);
        Ok(true)
    }

    /// Outside the window it is the paper.
    fn ink_at(&mut self, pixel: Pixel) -> Served<u8> {
        if !self.is_in_window(pixel) {
            return Ok(self.mode().decode(self.byte(PAPER)));
        }
        let r = Regs {
            bc: self.mode().mask(pixel.x as u16).into(),
            hl: self.pixel_address(pixel.x as u16, pixel.y as u16),
            ..Regs::NONE
        };
        Ok(self.indirect(Scr::Read, r)?.a)
    }

    /// A line is always drawn upwards along its longer axis, so both directions give the same pixels.
    fn draw_line(&mut self, to: Point) -> Served {
        let start = self.pixel_of(self.point(CURSOR));
        let end = self.pixel_of(to);
        self.set_point(CURSOR, to);

        // A steep line is mirrored, so that x is always the longer axis.
        let is_steep = (end.y - start.y).abs() >= (end.x - start.x).abs();
        let mirrored = |pixel: Pixel| {
            if is_steep {
                Pixel {
                    x: pixel.y,
                    y: pixel.x,
                }
            } else {
                pixel
            }
        };
        let visible = if is_steep {
            self.window_lines()
        } else {
            self.window_columns()
        };
        let low = mirrored(start).min(mirrored(end));
        let high = mirrored(start).max(mirrored(end));
        let run = i64::from(high.x - low.x);
        let rise = i64::from(high.y - low.y);

        for x in low.x.max(*visible.start())..=high.x.min(*visible.end()) {
            if x == mirrored(start).x && self.byte(PLOTS_FIRST_POINT) == 0 {
                continue;
            }
            let aside = (i64::from(x - low.x) * rise.abs() + run / 2) / run.max(1) * rise.signum();
            let pixel = mirrored(Pixel {
                x,
                y: low.y + aside as i32,
            });
            let mask = self.byte(LINE_MASK);
            if self.paint(pixel, mask & 0x80 != 0)? {
                self.set_byte(LINE_MASK, mask.rotate_left(1));
            }
        }
        self.spend(LINE_TIME + STEP_TIME * rise.unsigned_abs().min(HEIGHT.into()));
        Ok(())
    }

    fn clear_graphics(&mut self) {
        let columns = self.window_columns();
        let lines = self.window_lines();
        let corner = self.pixel_address(*columns.start() as u16, *lines.end() as u16);
        let width = columns.count() as u16 / self.mode().pixels_per_byte();
        self.flood(corner, width, lines.count() as u16, self.byte(PAPER));
        self.set_point(CURSOR, Point::default());
    }

    /// Fills with an encoded ink, up to pixels in that ink or in the pen's.
    fn fill_from_cursor(&mut self, ink: u8) {
        let pen = self.byte(PEN);
        let mut open = vec![self.pixel_of(self.point(CURSOR))];
        // A screen that covers the firmware's own variables could keep this going for ever.
        let mut pixels_left = (LAST_X as u32 + 1) * u32::from(HEIGHT);
        while pixels_left > 0
            && let Some(pixel) = open.pop()
        {
            if !self.is_in_window(pixel) {
                continue;
            }
            let address = self.pixel_address(pixel.x as u16, pixel.y as u16);
            let mask = self.mode().mask(pixel.x as u16);
            let has = |ink: u8| (self.byte(address) ^ ink) & mask == 0;
            if has(ink) || has(pen) {
                continue;
            }
            self.write_pixels(
                WriteMode::Force,
                Regs {
                    bc: pair(ink, mask),
                    hl: address,
                    ..Regs::NONE
                },
            );
            open.extend([
                pixel.moved(-1, 0),
                pixel.moved(1, 0),
                pixel.moved(0, -1),
                pixel.moved(0, 1),
            ]);
            self.spend(FILL_TIME);
            pixels_left -= 1;
        }
    }

    /// The top left of the shape goes to the cursor, which moves on.
    pub(super) fn draw_character(&mut self, code: u8) -> Served {
        let corner = self.pixel_of(self.point(CURSOR));
        for (down, row) in (0..).zip(self.glyph_to_draw(code)) {
            for across in 0..8 {
                self.paint(corner.moved(across, -down), row << across & 0x80 != 0)?;
            }
        }
        let width = 8 * self.mode().pixel_width() as i16;
        self.set_point(CURSOR, self.relative(Point { x: width, y: 0 }));
        Ok(())
    }
}
