//! Fits the printer's grid of lines and columns to a picture, and cuts out the inked cells.
//!
//! [`survey`] guesses the pitch and the direction of the lines. The picture is then levelled and
//! brought to one pitch, its ink is parted from the paper, the letters are picked from the blobs of
//! ink, and a smooth map is fitted that puts them on straight lines and whole columns.

mod ink;
mod lines;
mod marks;
mod mesh;
mod nearby;
mod survey;
mod warp;

pub(super) use survey::survey;

use super::raster::{Axis, Frame, Raster, Vector};
use super::recogniser::patch::{self, Patch};
use ink::Ink;
use lines::{Line, Word};
use marks::Marks;
use warp::{Phase, Warp};

/// Pixels from one column to the next in the levelled picture.
const PITCH: f32 = 16.0;
/// No printer has so many cells on a page: it is the grain of something else.
const MAX_LEVELLED_PIXELS: f32 = 30e6;
/// An unbroken line of twice this many columns is the paper's ruling.
const RULE_REACH: f32 = 7.0;
/// A cell is looked at if its ink has this share of the usual strength.
const FAINTEST_CELL: f32 = 0.2;
/// A word of this many letters shows whether the pitch is fixed.
const TELLING_WORD: usize = 6;

/// A cell that holds ink.
pub(super) struct InkedCell {
    /// Counted from about the top edge of the picture.
    pub row: usize,
    /// Counted from about the left edge of the picture.
    pub column: i32,
    /// Whether its word lies between two lines or columns.
    pub is_astray: bool,
    /// Its darkest ink, as a share of the usual.
    pub strength: f32,
    pub patch: Patch,
}

/// A page with its grid.
pub(super) struct Grid {
    ink: Ink,
    /// From the levelled picture to the one that was given.
    levelling: Frame,
    marks: Marks,
    warp: Warp,
    words: Vec<Word>,
    lines: Vec<Line>,
}

/// The picture turned and scaled so that `step` becomes [`PITCH`] pixels to the right.
fn level(picture: &Raster, step: Vector) -> Option<(Raster, Frame)> {
    let across = step * (1.0 / PITCH);
    let down = across.turned();
    let size = Vector::new(picture.width as f32, picture.height as f32);
    let span = |axis: Vector| (size.x * axis.x.abs() + size.y * axis.y.abs()) / axis.dot(axis);
    let width = span(across);
    let height = span(down);
    if width * height > MAX_LEVELLED_PIXELS || width.min(height) < PITCH {
        return None;
    }
    let levelling = Frame {
        origin: (size - across * width - down * height) * 0.5,
        across,
        down,
    };
    let factor = (across.length() + 0.1).floor();
    if factor < 2.0 {
        return Some((
            picture.resampled(&levelling, width as usize, height as usize),
            levelling,
        ));
    }
    let shrinking = Frame {
        origin: Vector::new(1.0, 1.0) * (0.5 / factor - 0.5),
        across: Vector::new(1.0 / factor, 0.0),
        down: Vector::new(0.0, 1.0 / factor),
    };
    let small = picture.shrunk(factor as usize);
    let levelled = small.resampled(
        &levelling.within(&shrinking),
        width as usize,
        height as usize,
    );
    Some((levelled, levelling))
}

impl Grid {
    /// Fits a grid whose columns are about `step` apart. `None` if no letters stand in lines.
    pub fn fit(picture: &Raster, step: Vector) -> Option<Self> {
        let (levelled, levelling) = level(picture, step)?;
        let mut ink = Ink::with_blots(&levelled);
        ink.erase_rules(Axis::Across, (RULE_REACH * PITCH) as usize);
        ink.erase_dashed_rules(PITCH as usize);
        ink.erase_rules(Axis::Down, (RULE_REACH * PITCH) as usize);
        let marks = Marks::of(&ink)?;
        let size = Vector::new(levelled.width as f32, levelled.height as f32) * (1.0 / PITCH);
        let warp = Warp::fit(&marks, size);
        let feet: Vec<Vector> = marks.feet.iter().map(|&foot| warp.flatten(foot)).collect();
        let words = lines::words(&feet, marks.cap_height);
        let lines = lines::lines(&words, warp.spacing, -0.1 * size.y..1.1 * size.y);
        (!lines.is_empty()).then_some(Self {
            ink,
            levelling,
            marks,
            warp,
            words,
            lines,
        })
    }

    fn telling_words(&self) -> impl Iterator<Item = &Word> {
        self.words
            .iter()
            .take_while(|word| word.feet.len() >= TELLING_WORD)
    }

    /// The number of letters that stand in long words.
    pub fn letters_in_words(&self) -> usize {
        self.telling_words().map(|word| word.feet.len()).sum()
    }

    /// How well the letters of long words keep to one pitch, from 0 to 1.
    pub fn regularity(&self) -> f32 {
        let in_step = |word: &Word| {
            Phase::of(word.feet.iter().map(|foot| foot.x)).coherence * word.feet.len() as f32
        };
        match self.letters_in_words() {
            0 => 1.0,
            letters => self.telling_words().map(in_step).sum::<f32>() / letters as f32,
        }
    }

    /// How much the slope of the lines varies over the page: near 0 on a flat sheet.
    pub fn bend(&self) -> f32 {
        self.warp.bend(&self.marks.feet)
    }

    fn levelled_frame(&self, row: usize, column: i32) -> Frame {
        let line = &self.lines[row];
        let foot =
            Vector::new(column as f32 + line.phase, line.baseline) + line.offset(column).step;
        self.levelled_frame_at(foot)
    }

    fn levelled_frame_at(&self, foot: Vector) -> Frame {
        let frame = self.warp.frame_at(foot);
        Frame {
            origin: frame.origin * PITCH,
            across: frame.across * PITCH,
            down: frame.down * (PITCH * self.marks.cap_height),
        }
    }

    /// Where a cell lies in the picture, from the middle of its foot: one column across, one
    /// capital down.
    pub fn frame(&self, row: usize, column: i32) -> Frame {
        self.levelled_frame(row, column).within(&self.levelling)
    }

    /// A quick look for ink near the middle of a cell.
    fn may_hold_ink(&self, frame: &Frame, least: f32) -> bool {
        let raster = &self.ink.raster;
        let top_left = frame.at(-0.35, -1.05);
        let bottom_right = frame.at(0.35, 0.3);
        let left = top_left.x as usize;
        let right = (bottom_right.x as usize).min(raster.width);
        let rows = top_left.y as usize..(bottom_right.y as usize).min(raster.height);
        let darkest = |row: usize| {
            raster.values[row * raster.width..][left..right]
                .iter()
                .max()
        };
        left < right && rows.filter_map(darkest).any(|&ink| f32::from(ink) > least)
    }

    fn patch(&self, frame: &Frame) -> Patch {
        let raster = &self.ink.raster;
        let step = frame.across * (1.0 / patch::PITCH);
        let gain = 1.0 / self.marks.strength;
        let mut patch = [0.0; patch::WIDTH * patch::HEIGHT];
        for (row, samples) in patch.chunks_exact_mut(patch::WIDTH).enumerate() {
            let mut place = frame.at(
                (0.5 - patch::WIDTH as f32 / 2.0) / patch::PITCH,
                (row as f32 + 0.5 - patch::BASELINE) / patch::CAP_HEIGHT,
            );
            for sample in samples {
                let is_inside = (-1.0..raster.width as f32).contains(&place.x)
                    && (-1.0..raster.height as f32).contains(&place.y);
                if is_inside {
                    *sample = raster.at(place) * gain;
                }
                place = place + step;
            }
        }
        patch
    }

    /// The patches of about so many letters from all over the page, as they are or turned over.
    pub fn sample(&self, count: usize, is_turned: bool) -> Vec<Patch> {
        let feet: Vec<Vector> = self
            .words
            .iter()
            .flat_map(|word| word.feet.clone())
            .collect();
        // The shortest words come last, and are where the stains are.
        let feet = &feet[..feet.len().min(count).max(feet.len() * 3 / 4)];
        let mut patches = Vec::new();
        for &foot in feet.iter().step_by(feet.len() / count + 1) {
            let mut frame = self.levelled_frame_at(foot);
            if is_turned {
                frame = Frame {
                    origin: frame.at(0.0, -1.0),
                    across: frame.across * -1.0,
                    down: frame.down * -1.0,
                };
            }
            let mut patch = self.patch(&frame);
            patch::normalise(&mut patch);
            patches.push(patch);
        }
        patches
    }

    /// The cells that hold ink, in the order of reading.
    pub fn inked_cells(&self) -> Vec<InkedCell> {
        let least = (FAINTEST_CELL * self.marks.strength).max(self.ink.floor.into());
        let columns = (self.ink.raster.width as f32 / PITCH) as i32;
        let mut cells = Vec::new();
        for (row, line) in self.lines.iter().enumerate() {
            for column in -columns / 8..columns + columns / 8 {
                let frame = self.levelled_frame(row, column);
                if !self.may_hold_ink(&frame, least) {
                    continue;
                }
                let mut patch = self.patch(&frame);
                let strength = patch::peak(&patch);
                patch::normalise(&mut patch);
                cells.push(InkedCell {
                    row,
                    column,
                    is_astray: line.offset(column).is_astray,

                    strength,
                    patch,
                });
            }
        }
        cells
    }
}
