//! The graphics VDU: points, lines, areas and characters at the graphics cursor.

use super::screen::HEIGHT;
use super::{Cpc, Mode, WriteMode};

/// In the user's units: 640 x 400, from the origin, upwards.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Point {
    pub x: i16,
    pub y: i16,
}

/// In pixels, from the bottom left of the screen.
type Pixel = (i32, i32);

pub(crate) struct Graphics {
    pub cursor: Point,
    /// Of a dotted line. It turns on from one line to the next.
    pub mask: u8,
    pub plots_first_point: bool,
    pub transparent: bool,
    origin: Point,
    pen: u8,
    paper: u8,
    low: Pixel,
    high: Pixel,
}

impl Graphics {
    pub(super) fn new() -> Self {
        let zero = Point::default();
        let (low, high) = ((0, 0), (319, 199));
        Self {
            cursor: zero,
            mask: 255,
            plots_first_point: true,
            transparent: false,
            origin: zero,
            pen: 1,
            paper: 0,
            low,
            high,
        }
    }

    pub(super) fn reset_window(&mut self, mode: Mode) {
        self.set_origin(Point::default());
        (self.pen, self.paper) = (mode.ink(self.pen), mode.ink(self.paper));
        (self.low, self.high) = ((0, 0), (640 / i32::from(mode.pixel_width()) - 1, 199));
    }

    pub fn reset_lines(&mut self) {
        (self.mask, self.plots_first_point, self.transparent) = (255, true, false);
    }

    pub fn set_origin(&mut self, origin: Point) {
        (self.origin, self.cursor) = (origin, Point::default());
    }

    pub fn relative(&self, offset: Point) -> Point {
        Point {
            x: self.cursor.x.wrapping_add(offset.x),
            y: self.cursor.y.wrapping_add(offset.y),
        }
    }

    /// The pixel's column, and its row from the top, if it lies in the window.
    fn clip(&self, (x, y): Pixel) -> Option<(u16, u16)> {
        let inside =
            (self.low.0..=self.high.0).contains(&x) && (self.low.1..=self.high.1).contains(&y);
        inside.then(|| (x as u16, HEIGHT - 1 - y as u16))
    }
}

impl Cpc {
    pub fn set_graphics_pen(&mut self, ink: u8) {
        self.graphics.pen = self.screen.mode.ink(ink);
    }

    pub fn set_graphics_paper(&mut self, ink: u8) {
        self.graphics.paper = self.screen.mode.ink(ink);
    }

    /// Edges come in either order, and the sides widen to whole bytes.
    pub fn set_graphics_window(&mut self, sides: [i16; 2], ends: [i16; 2]) {
        let [a, b] = sides.map(|x| i32::from(x).clamp(0, 639));
        let [c, d] = ends.map(|y| i32::from(y).clamp(0, 399) / 2);
        let width = i32::from(self.screen.mode.pixel_width());
        self.graphics.low = ((a.min(b) & !7) / width, c.min(d));
        self.graphics.high = ((a.max(b) | 7) / width, c.max(d));
    }

    /// The distance from the origin is cut towards zero to whole pixels.
    fn cursor_pixel(&self) -> Pixel {
        let scale = |user: i16, origin: i16, size: i16| {
            i32::from(origin.wrapping_add(user / size * size).div_euclid(size))
        };
        let Graphics { cursor, origin, .. } = self.graphics;
        (
            scale(cursor.x, origin.x, self.screen.mode.pixel_width() as i16),
            scale(cursor.y, origin.y, 2),
        )
    }

    /// Paints with the pen, or else with the paper unless that is transparent. False outside the window.
    fn paint(&mut self, pixel: Pixel, with_pen: bool) -> bool {
        let Some((x, row)) = self.graphics.clip(pixel) else {
            return false;
        };
        if with_pen || !self.graphics.transparent {
            let ink = if with_pen {
                self.graphics.pen
            } else {
                self.graphics.paper
            };
            self.set_pixel(x, row, self.screen.mode.encode(ink), self.screen.write_mode);
        }
        self.clock += 75;
        true
    }

    pub fn plot(&mut self, point: Point) {
        self.graphics.cursor = point;
        self.paint(self.cursor_pixel(), true);
    }

    /// The ink at a point; outside the window, the paper.
    pub fn test(&mut self, point: Point) -> u8 {
        self.graphics.cursor = point;
        self.graphics
            .clip(self.cursor_pixel())
            .map_or(self.graphics.paper, |(x, row)| self.pixel(x, row))
    }

    /// A line is always drawn upwards along its longer axis, so both directions give the same pixels.
    pub fn draw(&mut self, to: Point) {
        let start = self.cursor_pixel();
        self.graphics.cursor = to;
        let end = self.cursor_pixel();
        let steep = (end.1 - start.1).abs() >= (end.0 - start.0).abs();
        let turned = |(x, y): Pixel| if steep { (y, x) } else { (x, y) };
        let (low, high) = (
            turned(start).min(turned(end)),
            turned(start).max(turned(end)),
        );
        let (long, short) = (i64::from(high.0 - low.0), i64::from(high.1 - low.1));
        let skipped = (!self.graphics.plots_first_point).then_some(turned(start).0);
        for along in
            low.0.max(turned(self.graphics.low).0)..=high.0.min(turned(self.graphics.high).0)
        {
            let aside =
                (i64::from(along - low.0) * short.abs() + long / 2) / long.max(1) * short.signum();
            let mask = self.graphics.mask;
            if Some(along) != skipped
                && self.paint(turned((along, low.1 + aside as i32)), mask >= 0x80)
            {
                self.graphics.mask = mask.rotate_left(1);
            }
        }
        self.clock += 1000 + 300 * short.unsigned_abs().min(200);
    }

    pub fn clear_graphics(&mut self) {
        let Graphics {
            low, high, paper, ..
        } = self.graphics;
        let byte = |x: i32| self.screen.mode.locate(x as u16).0;
        self.fill_bytes(
            byte(low.0)..=byte(high.0),
            HEIGHT - 1 - high.1 as u16..=HEIGHT - 1 - low.1 as u16,
            paper,
        );
        self.graphics.cursor = Point::default();
    }

    /// Fills from the cursor, up to pixels in the pen's ink or in the new ink.
    pub fn fill(&mut self, ink: u8) {
        let ink = self.screen.mode.ink(ink);
        let mut open = vec![self.cursor_pixel()];
        while let Some((x, y)) = open.pop() {
            let Some((column, row)) = self.graphics.clip((x, y)) else {
                continue;
            };
            if ![ink, self.graphics.pen].contains(&self.pixel(column, row)) {
                self.set_pixel(column, row, self.screen.mode.encode(ink), WriteMode::Force);
                open.extend([(x - 1, y), (x + 1, y), (x, y - 1), (x, y + 1)]);
                self.clock += 100;
            }
        }
    }

    /// GRA WR CHAR: the glyph's top left goes to the cursor, which moves on.
    pub(super) fn draw_character(&mut self, code: u8) {
        let (left, top) = self.cursor_pixel();
        for (down, bits) in (0..).zip(self.glyph_to_draw(code)) {
            for across in 0..8 {
                self.paint((left + across, top - down), bits << across >= 0x80);
            }
        }
        self.graphics.cursor = self.graphics.relative(Point {
            x: 8 * self.screen.mode.pixel_width() as i16,
            y: 0,
        });
    }
}
