//! Draws cards and tape, and the holes found over a scan.

use std::io::{self, Write};

use font8x8::{BASIC_FONTS, LATIN_FONTS, UnicodeFonts};
use image::codecs::png::PngEncoder;
use image::{DynamicImage, GrayImage, Luma, Rgb, RgbImage, imageops};

use super::geometry::{Point, point};
use super::picture::{check_size, load};
use super::{ROWS, inches};
use crate::codepage::CodePage;
use crate::media::cards::Card;
use crate::media::{Input, MediaError};

const GROUND: u8 = 24;
const PAPER: u8 = 236;
const FORM_INK: u8 = 176;
const TYPE_INK: u8 = 100;
const MARGIN: u32 = 16;
/// Ten pixels to a column.
const PER_INCH: f32 = 10.0 / inches::COLUMN_PITCH;
/// Pixels to a frame of tape.
const PITCH: u32 = 14;
const LEADER: usize = 5;
/// Several scans are stacked, each brought down to this size.
const STACKED_SIDE: u32 = 1200;

#[derive(Clone, Copy)]
pub(super) enum Tint {
    Hole,
    Doubt,
    Outline,
}

#[derive(Clone, Copy)]
pub(super) struct Mark {
    pub corners: [Point; 4],
    pub tint: Tint,
}

pub(in crate::media) fn write_png(
    picture: DynamicImage,
    out: &mut dyn Write,
) -> Result<(), MediaError> {
    // Through memory, so that a failed write keeps its kind.
    let mut png = Vec::new();
    picture
        .write_with_encoder(PngEncoder::new(&mut png))
        .map_err(io::Error::other)?;
    Ok(out.write_all(&png)?)
}

/// `cover` says how much of a pixel the shape covers, from the pixel's offset to `centre`.
fn paint(
    picture: &mut GrayImage,
    centre: Point,
    reach: Point,
    grey: u8,
    cover: impl Fn(Point) -> f32,
) {
    let (from, to) = (centre - reach, centre + reach);
    for y in (from.y - 1.0) as u32..((to.y + 2.0) as u32).min(picture.height()) {
        for x in (from.x - 1.0) as u32..((to.x + 2.0) as u32).min(picture.width()) {
            let share = cover(point(x as f32 + 0.5, y as f32 + 0.5) - centre).clamp(0.0, 1.0);
            let pixel = &mut picture.get_pixel_mut(x, y).0[0];
            *pixel = (f32::from(*pixel) * (1.0 - share) + f32::from(grey) * share) as u8;
        }
    }
}

fn paint_box(picture: &mut GrayImage, centre: Point, half: Point, grey: u8) {
    paint(picture, centre, half, grey, |at| {
        (half.x - at.x.abs()).min(half.y - at.y.abs()) + 0.5
    });
}

fn print(picture: &mut GrayImage, centre: Point, character: char, grey: u8) {
    let glyph = BASIC_FONTS
        .get(character)
        .or(LATIN_FONTS.get(character))
        .unwrap_or_default();
    for (x, y) in (0..64)
        .map(|dot| (dot % 8, dot / 8))
        .filter(|&(x, y)| glyph[y as usize] >> x & 1 == 1)
    {
        picture.put_pixel(
            centre.x as u32 - 3 + x,
            centre.y as u32 - 3 + y,
            Luma([grey]),
        );
    }
}

fn card_place(column: usize, row: f32) -> Point {
    let inside = point(
        inches::FIRST_COLUMN + inches::COLUMN_PITCH * column as f32,
        inches::ROW_PITCH * (row + 1.0),
    );
    inside * PER_INCH + point(MARGIN as f32, MARGIN as f32)
}

fn blank_card() -> GrayImage {
    let half = point(inches::LENGTH, inches::HEIGHT) * (PER_INCH / 2.0);
    let centre = half + point(MARGIN as f32, MARGIN as f32);
    let mut picture = GrayImage::from_pixel(
        (2.0 * centre.x) as u32,
        (2.0 * centre.y) as u32,
        Luma([GROUND]),
    );
    // The corner is cut at 60 degrees, a quarter of an inch along the top.
    let past_cut = |at: Point| (at + half).dot(point(0.866, 0.5)) - 0.2165 * PER_INCH;
    paint(&mut picture, centre, half, PAPER, |at| {
        (half.x - at.x.abs())
            .min(half.y - at.y.abs())
            .min(past_cut(at))
            + 0.5
    });
    for (column, (row, digit)) in
        (0..80).flat_map(|column| (2..ROWS).zip('0'..='9').map(move |digit| (column, digit)))
    {
        print(
            &mut picture,
            card_place(column, row as f32),
            digit,
            FORM_INK,
        );
    }
    picture
}

/// One below the other, each with its text along the top edge.
pub(in crate::media) fn draw_cards(
    cards: &[Card],
    code: &CodePage,
    max_pixels: u64,
    out: &mut dyn Write,
) -> Result<(), MediaError> {
    let blank = blank_card();
    check_size(
        blank.len() as u64 * cards.len() as u64,
        max_pixels,
        "draw one card with --card, or ",
    )?;
    let mut pixels = Vec::with_capacity(blank.len() * cards.len());
    for card in cards {
        let mut picture = blank.clone();
        for (column, &punches) in card.iter().enumerate() {
            print(
                &mut picture,
                card_place(column, -0.6),
                code.decode(punches).unwrap_or(' '),
                TYPE_INK,
            );
            for row in (0..ROWS).filter(|row| punches & 0x800 >> row != 0) {
                let half = point(inches::HOLE_WIDTH, inches::HOLE_HEIGHT) * (PER_INCH / 2.0);
                paint_box(&mut picture, card_place(column, row as f32), half, GROUND);
            }
        }
        pixels.extend(picture.into_raw());
    }
    let stack = GrayImage::from_raw(blank.width(), blank.height() * cards.len() as u32, pixels)
        .filter(|_| !cards.is_empty());
    write_png(
        stack
            .ok_or_else(|| MediaError::Usage("the deck has no cards to draw".to_owned()))?
            .into(),
        out,
    )
}

/// From left to right, with track 1 at the bottom. The measures are ECMA-10's, in pitches.
pub(in crate::media) fn draw_tape(
    frames: &[u8],
    tracks: u8,
    max_pixels: u64,
    out: &mut dyn Write,
) -> Result<(), MediaError> {
    const TO_REFERENCE_EDGE: f32 = 3.92;
    let paper = [6.87, 8.75, 8.75, 10.0][usize::from(tracks.clamp(5, 8) - 5)] * PITCH as f32;
    let (count, height) = (frames.len() + 2 * LEADER, paper as u32 + 2 * MARGIN);
    check_size(
        count as u64 * u64::from(PITCH * height),
        max_pixels.min(u32::MAX.into()),
        "",
    )?;
    let mut blank = GrayImage::from_pixel(PITCH, height, Luma([GROUND]));
    let middle = PITCH as f32 / 2.0;
    paint_box(
        &mut blank,
        point(middle, MARGIN as f32 + paper / 2.0),
        point(PITCH as f32, paper / 2.0),
        PAPER,
    );
    let feed = MARGIN as f32 + paper - TO_REFERENCE_EDGE * PITCH as f32;
    let mut picture = GrayImage::new(count as u32 * PITCH, height);
    for (index, frame) in (0..).zip([0; LEADER].iter().chain(frames).chain(&[0; LEADER])) {
        let mut strip = blank.clone();
        let punched = (0..tracks)
            .filter(|track| frame >> track & 1 == 1)
            .map(f32::from);
        for (across, radius) in punched
            .map(|track| (if track < 3.0 { 3.0 } else { 2.0 } - track, 0.36))
            .chain([(0.0, 0.23)])
        {
            let (centre, radius) = (
                point(middle, feed + across * PITCH as f32),
                radius * PITCH as f32,
            );
            paint(&mut strip, centre, point(radius, radius), GROUND, |at| {
                radius - at.length() + 0.5
            });
        }
        imageops::replace(&mut picture, &strip, index * i64::from(PITCH), 0);
    }
    write_png(picture.into(), out)
}

fn draw_marks(picture: &mut RgbImage, marks: &[Mark], scale: f32) {
    for mark in marks {
        let colour = Rgb(match mark.tint {
            Tint::Hole => [0, 200, 0],
            Tint::Doubt => [255, 0, 0],
            Tint::Outline => [0, 140, 255],
        });
        for side in 0..4 {
            let (from, to) = (
                mark.corners[side] * scale,
                mark.corners[(side + 1) % 4] * scale,
            );
            let count = ((to - from).length() as u32).clamp(1, picture.width() + picture.height());
            for dot in 0..4 * count {
                let place = from + (to - from) * ((dot / 4) as f32 / count as f32);
                let (x, y) = ((place.x - 0.5) as u32, (place.y - 0.5) as u32);
                if let Some(pixel) = picture.get_pixel_mut_checked(
                    x.saturating_add(dot & 1),
                    y.saturating_add(dot >> 1 & 1),
                ) {
                    *pixel = colour;
                }
            }
        }
    }
}

/// Holes in green, doubtful places in red, and the outline or the feed holes in blue.
pub(super) fn draw_overlays(
    scans: &[(&Input, &[Mark])],
    max_pixels: u64,
    out: &mut dyn Write,
) -> Result<(), MediaError> {
    let (mut marked, mut width, mut height) = (Vec::new(), 0, 0);
    for &(input, marks) in scans {
        let scan = load(input, max_pixels)?;
        let full_width = scan.width();
        let is_reduced = scans.len() > 1 && full_width.max(scan.height()) > STACKED_SIDE;
        let mut picture = if is_reduced {
            scan.thumbnail(STACKED_SIDE, STACKED_SIDE)
        } else {
            scan
        }
        .into_rgb8();
        let scale = picture.width() as f32 / full_width as f32;
        draw_marks(&mut picture, marks, scale);
        (width, height) = (width.max(picture.width()), height + picture.height());
        check_size(
            u64::from(width) * u64::from(height),
            max_pixels,
            "draw one card with --card, or ",
        )?;
        marked.push(picture);
    }
    let (mut stack, mut top) = (RgbImage::new(width, height), 0);
    for picture in marked {
        imageops::replace(&mut stack, &picture, 0, top);
        top += i64::from(picture.height());
    }
    write_png(stack.into(), out)
}
