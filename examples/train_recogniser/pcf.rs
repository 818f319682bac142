//! X11 bitmap fonts (Portable Compiled Format), struck as a dot-matrix printer would.
//!
//! The file starts with a list of tables. Each table starts with a little-endian format word. Only
//! the layout that Debian's fonts have is read: big-endian numbers, compressed metrics, and the
//! leftmost pixel in the highest bit.

use std::collections::BTreeMap;
use std::error::Error;
use std::io::Read;

use crate::alphabet::CHARACTERS;
use crate::faces::LETTER_WIDTH;
use crate::glyph::{Canvas, Point};

const METRICS: usize = 4;
const BITMAPS: usize = 8;
const ENCODINGS: usize = 32;
const NO_GLYPH: usize = 0xFFFF;
/// What is added to each byte of compressed metrics.
const METRIC_BIAS: i32 = 0x80;

fn big_endian(bytes: &[u8]) -> usize {
    bytes
        .iter()
        .fold(0, |value, &byte| value << 8 | usize::from(byte))
}

fn little_endian(bytes: &[u8]) -> usize {
    bytes
        .iter()
        .rfold(0, |value, &byte| value << 8 | usize::from(byte))
}

fn table(font: &[u8], kind: usize) -> Option<&[u8]> {
    let count = little_endian(&font[4..8]);
    let mut entries = font[8..].chunks_exact(16).take(count);
    let entry = entries.find(|entry| little_endian(&entry[..4]) == kind)?;
    font.get(little_endian(&entry[12..])..)
}

/// The inked pixels of a character, in pixels to the right and above the baseline.
fn pixels(font: &[u8], character: char) -> Option<Vec<Point>> {
    let encodings = table(font, ENCODINGS)?;
    let first = big_endian(&encodings[4..6]);
    let last = big_endian(&encodings[6..8]);
    if !(first..=last).contains(&(character as usize)) {
        return None;
    }
    let glyph = big_endian(&encodings[14 + 2 * (character as usize - first)..][..2]);
    if glyph == NO_GLYPH {
        return None;
    }
    let metrics = &table(font, METRICS)?[6 + 5 * glyph..];
    let metric = |index: usize| i32::from(metrics[index]) - METRIC_BIAS;
    let width = (metric(1) - metric(0)) as usize;
    let ascent = metric(3);
    let descent = metric(4);

    let bitmaps = table(font, BITMAPS)?;
    let row_len = width.div_ceil(8).next_multiple_of(1 << (bitmaps[0] & 3));
    let count = big_endian(&bitmaps[4..8]);
    let offset = big_endian(&bitmaps[8 + 4 * glyph..][..4]);
    let rows = bitmaps[8 + 4 * count + 16 + offset..].chunks(row_len.max(1));
    let mut points = Vec::new();
    for (height, row) in (-descent..ascent).rev().zip(rows) {
        for column in (0..width).filter(|column| row[column / 8] << (column % 8) & 0x80 != 0) {
            points.push(Point {
                x: column as f32,
                y: height as f32,
            });
        }
    }
    Some(points)
}

fn span(values: impl Iterator<Item = f32> + Clone) -> std::ops::Range<f32> {
    values.clone().fold(f32::MAX, f32::min)..values.fold(f32::MIN, f32::max)
}

/// Draws each pixel of a gzipped font as a dot.
pub fn dotted(packed: &[u8]) -> Result<BTreeMap<char, Canvas>, Box<dyn Error>> {
    let mut font = Vec::new();
    flate2::read::GzDecoder::new(packed).read_to_end(&mut font)?;
    let capital = pixels(&font, 'H').ok_or("a font has no H")?;
    let columns = span(capital.iter().map(|pixel| pixel.x));
    let rows = span(capital.iter().map(|pixel| pixel.y));
    let column_step = LETTER_WIDTH / (columns.end - columns.start + 1.0);
    let row_step = 1.0 / (rows.end - rows.start + 1.0);
    let mut canvases = BTreeMap::new();
    for character in CHARACTERS {
        let Some(pixels) = pixels(&font, character) else {
            continue;
        };
        let own = span(pixels.iter().map(|pixel| pixel.x));
        let mut canvas = Canvas::new();
        for pixel in pixels {
            let centre = Point {
                x: (pixel.x - own.start.midpoint(own.end)) * column_step,
                y: (pixel.y - rows.start + 0.5) * row_step,
            };
            canvas.dot(centre, row_step / 2.0);
        }
        canvases.insert(character, canvas);
    }
    Ok(canvases)
}
