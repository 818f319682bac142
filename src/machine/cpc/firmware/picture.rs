//! The screen as a picture.

use std::io::{self, Cursor};

use image::{ImageFormat, Rgb, RgbImage};

use super::Cpc;

/// The hardware shows the colours 27 to 31 as these.
const SPARE_COLOURS: [u8; 5] = [13, 7, 25, 1, 19];

/// A colour number is 9 x green + 3 x red + blue. Taking half as 128 is the usual rendering, not a measurement.
fn rgb(colour: u8) -> Rgb<u8> {
    let colour = colour & 31;
    let colour = colour
        .checked_sub(27)
        .map_or(colour, |spare| SPARE_COLOURS[usize::from(spare)]);
    Rgb([colour / 3 % 3, colour / 9, colour % 3].map(|level| [0, 128, 255][usize::from(level)]))
}

impl Cpc {
    /// 640 x 400 pixels without the border. A flashing ink shows its first colour.
    pub fn screen_png(&self) -> io::Result<Vec<u8>> {
        let (width, colours) = (
            self.screen.mode.pixel_width(),
            self.screen.inks.map(|[first, _]| rgb(first)),
        );
        let picture = RgbImage::from_fn(640, 400, |x, y| {
            colours[usize::from(self.pixel(x as u16 / width, y as u16 / 2))]
        });
        let mut png = Cursor::new(Vec::new());
        picture
            .write_to(&mut png, ImageFormat::Png)
            .map_err(io::Error::other)?;
        Ok(png.into_inner())
    }
}
