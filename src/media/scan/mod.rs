//! Pictures of cards and paper tape: reading the holes in them, and drawing them.

mod card;
mod card_scan;
mod draw;
mod feed;
mod geometry;
mod grid;
mod orient;
mod outline;
mod picture;
mod raster;
mod regions;
mod tape;
mod tape_scan;

pub(super) use card_scan::{CardScan, natural_key};
pub(super) use draw::{draw_cards, draw_tape, write_png};
pub(super) use picture::{
    check_size, decode as decode_picture, load as load_picture, picture_format,
};
pub(super) use tape_scan::TapeScan;

use super::Format;
use crate::settings::{Job, Limit};

pub(super) static FORMATS: &[&dyn Format] = &[&card_scan::CardPicture, &tape_scan::TapePicture];

pub(super) static MAX_PIXELS: Limit = Limit {
    name: "max-pixels",
    jobs: &[Job::Read, Job::Write],
    default: 64 << 20,
    help: "Most pixels in a picture that is read or drawn",
};

/// The card in inches (ANSI X3.21).
mod inches {
    pub const LENGTH: f32 = 7.375;
    pub const HEIGHT: f32 = 3.25;
    pub const COLUMN_PITCH: f32 = 0.087;
    /// From the left edge to the middle of column 1.
    pub const FIRST_COLUMN: f32 = 0.251;
    /// Also from the top edge to the middle of row 12.
    pub const ROW_PITCH: f32 = 0.25;
    pub const HOLE_WIDTH: f32 = 0.055;
    pub const HOLE_HEIGHT: f32 = 0.125;
}

const ROWS: usize = 12;
