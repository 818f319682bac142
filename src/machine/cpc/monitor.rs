//! The monitor: a beam that runs by itself, and that the syncs only pull into step.
//!
//! That is why a program can move or break the picture with the CRTC. How hard the syncs pull and
//! where the picture's edges lie differs from set to set; the figures here are *conjecture*.

use std::io::{self, Cursor};

use super::gate_array::{BLACK, BYTE_WIDTH};

/// The pixels of one microsecond.
const CHARACTER_WIDTH: usize = 2 * BYTE_WIDTH;
/// The pixels of a line when no sync corrects it.
const LINE: usize = 64 * CHARACTER_WIDTH;
/// From the middle of the horizontal sync to the left edge.
const LEFT: usize = 10 * CHARACTER_WIDTH;
/// From the vertical sync to the top edge.
const TOP: usize = 34;
/// The vertical hold ignores a sync before this line, and flies back unasked at the other.
const EARLIEST_FLYBACK: usize = 280;
const LATEST_FLYBACK: usize = 352;
/// The most pixels by which one sync moves the beam.
const MAX_PULL: isize = 32;

/// The firmware's number, which is 9 x green + 3 x red + blue, of each hardware colour.
const FIRMWARE_COLOURS: [u8; 32] = [
    13, 13, 19, 25, 1, 7, 10, 16, 7, 25, 24, 26, 6, 8, 15, 17, 1, 19, 18, 20, 0, 2, 9, 11, 4, 22,
    21, 23, 3, 5, 12, 14,
];
/// Taking half as 128 is the usual rendering, not a measurement.
const LEVELS: [u8; 3] = [0, 128, 255];

/// One frame as the monitor shows it, with the border.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Picture {
    /// Hardware colours, line by line.
    pub pixels: Vec<u8>,
}

impl Picture {
    /// In pixels of mode 2. The usual screen takes the middle 640.
    pub const WIDTH: usize = 768;
    /// In lines. The usual screen takes the middle 200.
    pub const HEIGHT: usize = 272;

    /// What a monitor shows before its first frame.
    pub(super) fn black() -> Self {
        Self {
            pixels: vec![BLACK; Self::WIDTH * Self::HEIGHT],
        }
    }

    /// Red, green and blue of a hardware colour.
    pub fn rgb(colour: u8) -> [u8; 3] {
        let number = usize::from(FIRMWARE_COLOURS[usize::from(colour & 0x1F)]);
        [
            LEVELS[number / 3 % 3],
            LEVELS[number / 9],
            LEVELS[number % 3],
        ]
    }

    /// A PNG file of 768 x 544 pixels.
    pub fn to_png(&self) -> io::Result<Vec<u8>> {
        to_png(&self.pixels, Self::WIDTH)
    }
}

/// Hardware colours as a PNG file, with each line doubled so that the shape is right.
pub(super) fn to_png(pixels: &[u8], width: usize) -> io::Result<Vec<u8>> {
    let doubled: Vec<u8> = pixels
        .chunks(width)
        .flat_map(|line| line.repeat(2))
        .collect();
    let mut file = Cursor::new(Vec::new());
    let mut encoder = png::Encoder::new(&mut file, width as u32, (doubled.len() / width) as u32);
    encoder.set_color(png::ColorType::Indexed);
    encoder.set_palette((0..32).flat_map(Picture::rgb).collect::<Vec<u8>>());
    let mut writer = encoder.write_header()?;
    writer.write_image_data(&doubled)?;
    writer.finish()?;
    Ok(file.into_inner())
}

/// The beam, and what it has drawn.
#[derive(Clone)]
pub(super) struct Monitor {
    /// Pixels since the middle of the horizontal sync. Always less than [`LINE`].
    x: usize,
    /// Lines since the vertical sync.
    y: usize,
    /// A monitor that has just been plugged in takes the first syncs as they come.
    has_horizontal_lock: bool,
    has_vertical_lock: bool,
    /// With room for a character that begins in the last pixel.
    line: Box<[u8; LINE + CHARACTER_WIDTH]>,
    drawing: Picture,
    finished: Picture,
}

impl Monitor {
    /// A dark monitor.
    pub fn new() -> Self {
        Self {
            x: 0,
            y: 0,
            has_horizontal_lock: false,
            has_vertical_lock: false,
            line: Box::new([BLACK; _]),
            drawing: Picture::black(),
            finished: Picture::black(),
        }
    }

    /// The last whole frame.
    pub fn picture(&self) -> &Picture {
        &self.finished
    }

    /// Moves the beam on by `characters`. `paint` fills their pixels, in one stretch for each line.
    #[inline]
    pub fn draw(&mut self, mut characters: usize, mut paint: impl FnMut(&mut [u8])) {
        while characters > 0 {
            let fitting = characters.min((LINE - self.x).div_ceil(CHARACTER_WIDTH));
            let end = self.x + fitting * CHARACTER_WIDTH;
            paint(&mut self.line[self.x..end]);
            characters -= fitting;
            self.move_to(end);
        }
    }

    fn move_to(&mut self, x: usize) {
        self.x = x % LINE;
        if x >= LINE {
            self.finish_line();
        }
    }

    fn finish_line(&mut self) {
        if (TOP..TOP + Picture::HEIGHT).contains(&self.y) {
            let row = &mut self.drawing.pixels[(self.y - TOP) * Picture::WIDTH..][..Picture::WIDTH];
            row.copy_from_slice(&self.line[LEFT..][..Picture::WIDTH]);
        }
        self.y += 1;
        if self.y >= LATEST_FLYBACK {
            self.fly_back();
        }
    }

    /// Takes a horizontal sync whose middle was so many pixels ago.
    pub fn sync_horizontally(&mut self, pixels_ago: usize) {
        if !self.has_horizontal_lock {
            self.has_horizontal_lock = true;
            self.x = pixels_ago;
            return;
        }
        let ahead = (self.x + LINE + LINE / 2 - pixels_ago) % LINE;
        let error = ahead as isize - LINE as isize / 2;
        // Half of the error, rounded away from zero so that the last pixel is corrected too.
        let pull = ((error + error.signum()) / 2).clamp(-MAX_PULL, MAX_PULL);
        self.move_to(self.x.saturating_add_signed(-pull));
    }

    /// Takes a vertical sync, if the vertical hold allows it.
    pub fn sync_vertically(&mut self) {
        if self.y >= EARLIEST_FLYBACK || !self.has_vertical_lock {
            self.has_vertical_lock = true;
            self.fly_back();
        }
    }

    fn fly_back(&mut self) {
        let drawn = self.y.saturating_sub(TOP).min(Picture::HEIGHT);
        self.drawing.pixels[drawn * Picture::WIDTH..].fill(BLACK);
        std::mem::swap(&mut self.drawing, &mut self.finished);
        self.y = 0;
    }
}
