//! Screen memory as a picture.
//!
//! A byte is 8 dots wide in every mode and a scan line is drawn twice, so the usual screen is 640 x
//! 400.

use std::io::{self, Write};

use image::codecs::png::PngEncoder;
use image::{Rgb, RgbImage};

use crate::finding::{Finding, Findings, Position};
use crate::media::MediaError;
use crate::settings::{Job, Setting, Settings, Takes, number_in};

pub(crate) static SCREEN_MODE: Setting<u8> = Setting {
    name: "screen-mode",
    jobs: &[Job::Show],
    takes: Takes::Choice(&[("0", 0), ("1", 1), ("2", 2)]),
    help: "The mode of a CPC screen file [default: guessed from the picture]",
};
pub(crate) static INKS: Setting<Vec<u8>> = Setting {
    name: "inks",
    jobs: &[Job::Show],
    takes: Takes::Word("N,N,...", parse_inks),
    help: "The colours (0 to 26) of a CPC screen file's pens [default: those after a reset]",
};

pub(super) const PAGE: usize = 0x4000;
/// The last 48 bytes of the page are never shown, and often not saved.
pub(super) const SHOWN: usize = PAGE - 48;
const RESET_INKS: [u8; 16] = [1, 24, 20, 6, 26, 0, 2, 8, 10, 12, 14, 16, 18, 22, 1, 16];
/// The firmware's number for each of the gate array's 32 colours.
pub(super) const FIRMWARE_COLOUR: [u8; 32] = [
    13, 13, 19, 25, 1, 7, 10, 16, 7, 25, 24, 26, 6, 8, 15, 17, 1, 19, 18, 20, 0, 2, 9, 11, 4, 22,
    21, 23, 3, 5, 12, 14,
];

/// How the CRTC walks through memory.
#[derive(Clone, Copy)]
pub(super) struct Raster {
    /// Registers 12 and 13.
    pub start: u16,
    /// In characters of two bytes.
    pub columns: u8,
    pub rows: u8,
    pub lines_per_row: u8,
}

impl Raster {
    pub const USUAL: Self = Self {
        start: 0,
        columns: 40,
        rows: 25,
        lines_per_row: 8,
    };

    fn lines(self) -> usize {
        usize::from(self.rows) * usize::from(self.lines_per_row)
    }

    fn line(self, memory: &[u8], line: usize) -> impl Iterator<Item = u8> {
        let row = line / usize::from(self.lines_per_row);
        let scan = line % usize::from(self.lines_per_row);
        let first = usize::from(self.start) + row * usize::from(self.columns);
        (0..usize::from(self.columns) * 2).map(move |index| {
            let counter = first + index / 2;
            // The page, the scan line in its row, the character, and which of its two bytes.
            let address =
                (counter & 0x3000) << 2 | (scan & 7) << 11 | (counter & 0x3FF) << 1 | index & 1;
            memory.get(address).copied().unwrap_or(0)
        })
    }
}

/// The pens of a byte's pixels, from the left. Mode 3 is mode 0 with four pens.
fn pens(byte: u8, mode: u8) -> impl Iterator<Item = u8> {
    let (pixels, planes): (u8, &[u8]) = match mode {
        0 => (2, &[7, 3, 5, 1]),
        1 => (4, &[7, 3]),
        2 => (8, &[7]),
        _ => (2, &[7, 3]),
    };
    (0..pixels).map(move |pixel| {
        planes
            .iter()
            .rev()
            .fold(0, |pen, bit| pen << 1 | byte >> (bit - pixel) & 1)
    })
}

/// A firmware colour is three digits to base 3: green, red and blue.
fn colour(ink: u8) -> Rgb<u8> {
    Rgb([ink / 3 % 3, ink / 9 % 3, ink % 3].map(|level| [0x00, 0x80, 0xFF][usize::from(level)]))
}

/// The picture that the CRTC would make of `memory`.
pub(super) fn draw(memory: &[u8], raster: Raster, mode: u8, inks: &[u8; 16]) -> RgbImage {
    let mut picture = RgbImage::new(u32::from(raster.columns) * 16, raster.lines() as u32 * 2);
    let dots_per_pixel = 8 / pens(0, mode).count();
    let mut dots = [[[0; 3]; 8]; 256];
    for (byte, dots) in (0..=u8::MAX).zip(&mut dots) {
        for (pixel, pen) in dots.chunks_mut(dots_per_pixel).zip(pens(byte, mode)) {
            pixel.fill(colour(inks[usize::from(pen)]).0);
        }
    }
    let row_bytes = picture.width() as usize * 3;
    for (line, rows) in picture.chunks_exact_mut((2 * row_bytes).max(1)).enumerate() {
        for (place, byte) in rows
            .as_chunks_mut::<24>()
            .0
            .iter_mut()
            .zip(raster.line(memory, line))
        {
            place.copy_from_slice(dots[usize::from(byte)].as_flattened());
        }
        rows.copy_within(..row_bytes, row_bytes);
    }
    picture
}

/// How much more often than by chance a pixel has the pen of its left neighbour (Cohen's kappa).
fn coherence(shown: &[u8], mode: u8) -> f64 {
    // Whole bytes are counted, not pixels, because `convert` does this for every screen.
    let mut counts = [0_u32; 256];
    for &byte in shown {
        counts[usize::from(byte)] += 1;
    }
    let mut uses = [0.0; 16];
    let mut repeats = 0.0;
    let mut first_pens = [0; 256];
    let mut last_pens = [0; 256];
    for (byte, count) in counts.map(f64::from).into_iter().enumerate() {
        let mut left = None;
        for pen in pens(byte as u8, mode) {
            uses[usize::from(pen)] += count;
            match left {
                None => first_pens[byte] = pen,
                Some(left) if left == pen => repeats += count,
                Some(_) => {}
            }
            left = Some(pen);
            last_pens[byte] = pen;
        }
    }
    let is_repeat = |&(&left, &right): &(&u8, &u8)| {
        last_pens[usize::from(left)] == first_pens[usize::from(right)]
    };
    let left_bytes = std::iter::once(&0).chain(shown);
    repeats += left_bytes.zip(shown).filter(is_repeat).count() as f64;

    let total: f64 = uses.iter().sum();
    let chance: f64 = uses.iter().map(|count| (count / total).powi(2)).sum();
    if chance < 1.0 {
        (repeats / total - chance) / (1.0 - chance)
    } else {
        1.0
    }
}

/// The mode that the user names.
pub(super) fn chosen_mode(settings: &Settings) -> Option<u8> {
    settings.get(&SCREEN_MODE).copied()
}

fn parse_inks(list: &str) -> Result<Vec<u8>, String> {
    let inks = list.split(',').map(|word| number_in(word.trim(), 0..=26));
    match inks.collect::<Result<Vec<u8>, _>>() {
        Ok(inks) if inks.len() <= RESET_INKS.len() => Ok(inks),
        _ => Err("expected up to 16 colours from 0 to 26".to_owned()),
    }
}

/// `inks` with those that the user names in place of the first.
pub(super) fn chosen_inks(settings: &Settings, mut inks: [u8; 16]) -> [u8; 16] {
    if let Some(chosen) = settings.get(&INKS) {
        inks[..chosen.len()].copy_from_slice(chosen);
    }
    inks
}

/// A screen file holds neither its mode nor its colours.
pub(super) fn draw_file(memory: &[u8], settings: &Settings, findings: &mut Findings) -> RgbImage {
    let mode = chosen_mode(settings).unwrap_or_else(|| {
        let shown: Vec<u8> = (0..Raster::USUAL.lines())
            .flat_map(|line| Raster::USUAL.line(memory, line))
            .collect();
        let judged = [2, 0, 1].map(|mode| (mode, coherence(&shown, mode)));
        let mode = judged
            .into_iter()
            .max_by(|a, b| a.1.total_cmp(&b.1))
            .map_or(1, |(mode, _)| mode);
        let message = format!("a screen file does not hold its mode; mode {mode} is a guess");
        findings.push(
            Finding::conjecture(Position::Whole, message).with_help("name it with --screen-mode"),
        );
        mode
    });
    if !settings.has(&INKS) {
        let message = "a screen file does not hold its colours; those after a reset are shown";
        findings
            .push(Finding::conjecture(Position::Whole, message).with_help("name them with --inks"));
    }
    draw(
        memory,
        Raster::USUAL,
        mode,
        &chosen_inks(settings, RESET_INKS),
    )
}

/// Saves a picture.
pub(crate) fn write_png(picture: &RgbImage, out: &mut dyn Write) -> Result<(), MediaError> {
    let mut png = Vec::new();
    picture
        .write_with_encoder(PngEncoder::new(&mut png))
        .map_err(io::Error::other)?;
    Ok(out.write_all(&png)?)
}
