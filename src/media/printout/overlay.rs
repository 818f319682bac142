//! Pictures for a person to check by: the reading laid over the scan, and cut-outs of the scan.

use std::ops::Range;

use font8x8::UnicodeFonts;
use image::{Rgb, RgbImage};

use super::page::{Cell, Page};
use super::raster::{Frame, Raster, Vector};
use crate::media::scan::write_png;

const READING: Rgb<u8> = Rgb([0, 70, 220]);
/// The tint of a doubtful cell.
pub(crate) const DOUBT: Rgb<u8> = Rgb([255, 190, 60]);
/// The tint of a cell that differs.
pub(crate) const DIFFERENCE: Rgb<u8> = Rgb([255, 120, 120]);
/// A scan with fewer pixels to a column is enlarged, so that the reading can be made out.
const LEGIBLE_PITCH: f32 = 22.0;
/// Pixels to a column in a cut-out.
const CUT_OUT_PITCH: f32 = 14.0;
/// What a cell takes up, in heights of a capital down from the baseline.
const CELL_HEIGHTS: Range<f32> = -1.25..0.35;
const CELL_WIDTHS: Range<f32> = -0.5..0.5;
/// The reading stands under its character.
const READING_HEIGHTS: Range<f32> = 0.08..0.66;
const READING_WIDTHS: Range<f32> = -0.3..0.36;

fn in_colour(raster: &Raster) -> RgbImage {
    RgbImage::from_fn(raster.width as u32, raster.height as u32, |x, y| {
        Rgb([raster.values[y as usize * raster.width + x as usize]; 3])
    })
}

/// Calls `paint` for each pixel in a rectangle of a frame, with its place there from 0 to 1.
fn fill(
    picture: &mut RgbImage,
    frame: &Frame,
    across: Range<f32>,
    down: Range<f32>,
    paint: impl Fn(&mut Rgb<u8>, Vector),
) {
    let rectangle = Frame {
        origin: frame.at(across.start, down.start),
        across: frame.across * (across.end - across.start),
        down: frame.down * (down.end - down.start),
    };
    let to_rectangle = rectangle.inverse();
    let centre = rectangle.at(0.5, 0.5);
    let reach = (rectangle.across.length() + rectangle.down.length()) / 2.0;
    let span =
        |middle: f32, len: u32| (middle - reach) as u32..((middle + reach + 1.0) as u32).min(len);
    for y in span(centre.y, picture.height()) {
        for x in span(centre.x, picture.width()) {
            let place = to_rectangle.at(x as f32, y as f32);
            if (0.0..1.0).contains(&place.x) && (0.0..1.0).contains(&place.y) {
                paint(picture.get_pixel_mut(x, y), place);
            }
        }
    }
}

/// Colours a pixel as a highlighter would, which leaves the ink dark.
fn highlight(pixel: &mut Rgb<u8>, colour: Rgb<u8>) {
    for (channel, share) in pixel.0.iter_mut().zip(colour.0) {
        *channel = (u16::from(*channel) * u16::from(share) / 255) as u8;
    }
}

fn write_reading(picture: &mut RgbImage, frame: &Frame, character: char) {
    const BOX: [u8; 8] = [0x7F, 0x41, 0x41, 0x41, 0x41, 0x41, 0x7F, 0];
    let rows = font8x8::BASIC_FONTS
        .get(character)
        .or_else(|| font8x8::LATIN_FONTS.get(character));
    let rows = rows.unwrap_or(BOX);
    fill(
        picture,
        frame,
        READING_WIDTHS,
        READING_HEIGHTS,
        |pixel, place| {
            if rows[(place.y * 8.0) as usize % 8] >> ((place.x * 8.0) as usize % 8) & 1 == 1 {
                *pixel = READING;
            }
        },
    );
}

/// The scan, turned upright, with each character's reading under it and the doubtful cells tinted.
pub(super) fn overlay(scan: &Raster, page: &Page, max_pixels: u64) -> RgbImage {
    let cells = || page.lines.iter().flat_map(|line| &line.cells);
    let step = cells()
        .next()
        .map_or(Vector::new(LEGIBLE_PITCH, 0.0), |cell| cell.frame.across);
    let has_room = 4 * scan.values.len() as u64 <= max_pixels;
    let zoom = if step.length() < LEGIBLE_PITCH && has_room {
        2
    } else {
        1
    };
    let is_on_its_side = step.y.abs() > step.x.abs();
    let mut size = Vector::new(scan.width as f32, scan.height as f32);
    let centre = (size - Vector::new(1.0, 1.0)) * 0.5;
    let mut across = Vector::new(step.x.signum() / zoom as f32, 0.0);
    if is_on_its_side {
        size = Vector::new(size.y, size.x);
        across = Vector::new(0.0, step.y.signum() / zoom as f32);
    }
    size = size * zoom as f32;
    let view = Frame {
        origin: centre - (across * (size.x - 1.0) + across.turned() * (size.y - 1.0)) * 0.5,
        across,
        down: across.turned(),
    };
    let mut picture = in_colour(&scan.resampled(&view, size.x as usize, size.y as usize));
    let to_view = view.inverse();
    for cell in cells().filter(|cell| cell.doubt.is_some()) {
        let frame = cell.frame.within(&to_view);
        fill(
            &mut picture,
            &frame,
            CELL_WIDTHS,
            CELL_HEIGHTS,
            |pixel, _| highlight(pixel, DOUBT),
        );
    }
    for cell in cells().filter(|cell| cell.character != ' ') {
        write_reading(&mut picture, &cell.frame.within(&to_view), cell.character);
    }
    picture
}

/// Some cells of a line side by side, each as the scan has it, straightened and perhaps tinted, as
/// PNG.
pub(crate) fn cut_out(
    scan: &Raster,
    cells: &[Cell],
    tint_of: impl Fn(usize) -> Option<Rgb<u8>>,
) -> Vec<u8> {
    const HEIGHTS: Range<f32> = -1.45..0.55;
    /// Each pixel is the mean of so many samples across and down.
    const FINENESS: usize = 2;
    let width = CUT_OUT_PITCH as usize;
    let aspect = cells.first().map_or(1.0, |cell| {
        cell.frame.down.length() / cell.frame.across.length()
    });
    let height = (CUT_OUT_PITCH * aspect.clamp(0.5, 3.0) * (HEIGHTS.end - HEIGHTS.start)) as usize;
    let mut strip = RgbImage::new((width * cells.len().max(1)) as u32, height as u32);
    for (index, cell) in cells.iter().enumerate() {
        let view = Frame {
            origin: cell.frame.at(CELL_WIDTHS.start, HEIGHTS.start),
            across: cell.frame.across * (1.0 / (FINENESS * width) as f32),
            down: cell.frame.down * ((HEIGHTS.end - HEIGHTS.start) / (FINENESS * height) as f32),
        };
        let fine = scan.resampled(&view, FINENESS * width, FINENESS * height);
        let mut piece = in_colour(&fine.shrunk(FINENESS));
        if let Some(colour) = tint_of(index) {
            for pixel in piece.pixels_mut() {
                highlight(pixel, colour);
            }
        }
        image::imageops::replace(&mut strip, &piece, (index * width) as i64, 0);
    }
    let mut png = Vec::new();
    // Writing to memory does not fail, and an empty picture would only be missing from a report.
    write_png(strip.into(), &mut png).map_or(Vec::new(), |_| png)
}
