//! Draws a printout as a matrix printer would, in a font that the recogniser has never seen.

use std::io::Cursor;

use font8x8::UnicodeFonts;
use image::{GrayImage, ImageFormat, Luma};

const PAPER: f32 = 240.0;
const BAR: f32 = 195.0;
const RULE: f32 = 130.0;
const HOLE: f32 = 30.0;
const MARGIN_COLUMNS: f32 = 5.0;
const MARGIN_LINES: f32 = 1.5;
/// From one line to the next, and from one needle to the next, in columns.
const LINE_SPACING: f32 = 1.75;
const NEEDLE_SPACING: f32 = 0.155;
const DOT_RADIUS: f32 = 0.085;

/// What is printed on the paper before it goes into the printer.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Paper {
    Plain,
    /// A line under each line of print, and sprocket holes.
    Ruled,
    /// Bars of three lines, and sprocket holes.
    Barred,
}

/// How a page is printed and scanned.
#[derive(Clone, Copy)]
pub struct Printer {
    /// Pixels to a column.
    pub pitch: f32,
    pub paper: Paper,
    /// How far a line sinks for each step to the right.
    pub skew: f32,
    /// How far a fold in the middle of the page lifts the lines, in columns.
    pub fold: f32,
    /// The share of the light that is lost at the right edge.
    pub shadow: f32,
    /// Whether each letter takes only the width that it needs.
    pub is_proportional: bool,
}

impl Default for Printer {
    fn default() -> Self {
        Self {
            pitch: 14.0,
            paper: Paper::Plain,
            skew: 0.0,
            fold: 0.0,
            shadow: 0.0,
            is_proportional: false,
        }
    }
}

/// A place on the flat page, in columns.
#[derive(Clone, Copy)]
struct Place {
    x: f32,
    y: f32,
}

impl Printer {
    /// The places of all dots.
    fn dots(&self, text: &str) -> Vec<Place> {
        let mut dots = Vec::new();
        for (number, line) in text.lines().enumerate() {
            let top = (MARGIN_LINES + number as f32) * LINE_SPACING;
            let mut left = MARGIN_COLUMNS;
            for character in line.chars() {
                let rows = font8x8::BASIC_FONTS
                    .get(character)
                    .expect("the text is ASCII");
                let used = rows.iter().fold(0, |all, row| all | row);
                let unused = if self.is_proportional {
                    used.trailing_zeros().min(4)
                } else {
                    0
                };
                for (needle, row) in rows.into_iter().enumerate() {
                    for column in (0..8).filter(|column| row >> column & 1 == 1) {
                        dots.push(Place {
                            x: left + (column - unused) as f32 / 9.0,
                            y: top + needle as f32 * NEEDLE_SPACING,
                        });
                    }
                }
                let width = (u8::BITS - used.leading_zeros())
                    .saturating_sub(unused)
                    .max(2);
                left += if self.is_proportional {
                    (width + 1) as f32 / 9.0
                } else {
                    1.0
                };
            }
        }
        dots
    }

    /// How far the page is moved downwards at a column.
    fn sag(&self, x: f32, width: f32) -> f32 {
        self.skew * (x - width / 2.0) - self.fold * (-((x - width / 2.0) / 7.0).powi(2)).exp()
    }

    fn paper_at(&self, place: Place, width: f32) -> f32 {
        let line = place.y / LINE_SPACING - MARGIN_LINES + 0.2;
        let to_edge = place.x.min(width - place.x) - 1.4;
        let to_hole = (line.rem_euclid(3.0) - 1.5) * LINE_SPACING;
        match self.paper {
            Paper::Ruled | Paper::Barred if to_edge.powi(2) + to_hole.powi(2) < 0.6 => HOLE,
            Paper::Ruled if line.rem_euclid(1.0) < 0.06 => RULE,
            Paper::Barred if line.rem_euclid(6.0) < 3.0 => BAR,
            _ => PAPER,
        }
    }

    /// The scan of a page with this text.
    pub fn print(&self, text: &str) -> GrayImage {
        let columns = text.lines().map(str::len).max().unwrap_or(0);
        let width = columns as f32 + 2.0 * MARGIN_COLUMNS;
        let height = (text.lines().count() as f32 + 2.0 * MARGIN_LINES) * LINE_SPACING;
        let pixels = |length: f32| (length * self.pitch) as u32;
        let mut page = GrayImage::from_fn(pixels(width), pixels(height), |x, y| {
            let x = x as f32 / self.pitch;
            let y = y as f32 / self.pitch - self.sag(x, width);
            Luma([(self.paper_at(Place { x, y }, width) * (1.0 - self.shadow * x / width)) as u8])
        });
        let mut random = fastrand::Rng::with_seed(80);
        let reach = DOT_RADIUS + 2.0 / self.pitch;
        for dot in self.dots(text) {
            let sunk = dot.y + self.sag(dot.x, width);
            let darkness = 0.65 + 0.25 * random.f32();
            for y in pixels(sunk - reach)..pixels(sunk + reach).min(page.height()) {
                for x in pixels(dot.x - reach)..pixels(dot.x + reach) {
                    let distance =
                        (x as f32 - dot.x * self.pitch).hypot(y as f32 - sunk * self.pitch);
                    let cover = (DOT_RADIUS * self.pitch + 0.5 - distance).clamp(0.0, 1.0);
                    let Luma([light]) = page.get_pixel_mut(x, y);
                    *light = (f32::from(*light) * (1.0 - darkness * cover)) as u8;
                }
            }
        }
        page
    }
}

/// A picture as a PNG file.
pub fn png(picture: &GrayImage) -> Vec<u8> {
    let mut bytes = Cursor::new(Vec::new());
    picture.write_to(&mut bytes, ImageFormat::Png).unwrap();
    bytes.into_inner()
}

/// An uncompressed TIFF file with a page for each picture (TIFF 6.0, section 4).
pub fn tiff(pages: &[GrayImage]) -> Vec<u8> {
    const LONG: u16 = 4;
    let mut file = b"II*\0\0\0\0\0".to_vec();
    let mut link = 4;
    for page in pages {
        let strip = file.len() as u32;
        file.extend(page.as_raw());
        let directory = file.len() as u32;
        file[link..link + 4].copy_from_slice(&directory.to_le_bytes());
        file.extend(7_u16.to_le_bytes());
        let mut entry = |tag: u16, value: u32| {
            file.extend(tag.to_le_bytes());
            file.extend(LONG.to_le_bytes());
            file.extend(1_u32.to_le_bytes());
            file.extend(value.to_le_bytes());
        };
        entry(256, page.width());
        entry(257, page.height());
        entry(258, 8); // bits to a sample
        entry(262, 1); // black is 0
        entry(273, strip);
        entry(278, page.height()); // rows in the strip
        entry(279, page.width() * page.height());
        link = file.len();
        file.extend([0; 4]);
    }
    file
}

/// A PDF with a page for each picture, and with `more` in its trailer.
pub fn pdf(pages: &[GrayImage], more: &str) -> Vec<u8> {
    let stream = |entries: String, body: &[u8]| {
        let start = format!("<< {entries} /Length {} >>\nstream\n", body.len());
        [start.as_bytes(), body, b"\nendstream"].concat()
    };
    let kids: Vec<String> = (0..pages.len())
        .map(|page| format!("{} 0 R", 3 + 3 * page))
        .collect();
    let mut objects = vec![
        b"<< /Type /Catalog /Pages 2 0 R >>".to_vec(),
        format!(
            "<< /Type /Pages /Count {} /Kids [{}] >>",
            pages.len(),
            kids.join(" ")
        )
        .into_bytes(),
    ];
    for page in pages {
        let (width, height) = page.dimensions();
        let content = objects.len() + 2;
        let picture = objects.len() + 3;
        let dictionary = format!(
            "<< /Type /Page /Parent 2 0 R /MediaBox [0 0 {width} {height}] /Contents {content} 0 R \
             /Resources << /XObject << /Scan {picture} 0 R >> >> >>"
        );
        objects.push(dictionary.into_bytes());
        objects.push(stream(
            String::new(),
            format!("{width} 0 0 {height} 0 0 cm /Scan Do").as_bytes(),
        ));
        let measures = format!("/Width {width} /Height {height} /BitsPerComponent 8");
        objects.push(stream(
            format!("/Subtype /Image /ColorSpace /DeviceGray {measures}"),
            page.as_raw(),
        ));
    }
    let mut file = b"%PDF-1.4\n".to_vec();
    let size = objects.len() + 1;
    let mut table = format!("xref\n0 {size}\n0000000000 65535 f \n");
    for (number, object) in (1..).zip(objects) {
        table += &format!("{:010} 00000 n \n", file.len());
        file.extend(format!("{number} 0 obj\n").bytes());
        file.extend(object);
        file.extend(b"\nendobj\n");
    }
    let start = file.len();
    file.extend(table.bytes());
    file.extend(
        format!("trailer\n<< /Size {size} /Root 1 0 R {more} >>\nstartxref\n{start}\n%%EOF\n")
            .bytes(),
    );
    file
}
