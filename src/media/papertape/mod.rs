//! Paper tape of five to eight tracks. Frames are the master form; text is a reading of them.

mod drawn;
mod dump;
mod punch;
mod reading;
mod tape;
mod two_of_five;

pub(super) use tape::{Frames, Tape};

use super::Format;
use super::punching::UPPERCASE;
use super::scan::MAX_PIXELS;
use crate::settings::{Setting, SettingError, Settings, Takes};

pub(super) static FORMATS: &[&dyn Format] = &[&dump::RAW, &dump::HEX, &dump::DRAWN];

static TRACKS: Setting = Setting {
    name: "tracks",
    takes: Takes::Word("5..8"),
    help: "Tracks of a paper tape",
};
static BIT_ORDER: Setting = Setting {
    name: "bit-order",
    takes: Takes::Word("normal|mirrored"),
    help: "Whether a paper tape's frames have their bits the other way round",
};
static DIRECTION: Setting = Setting {
    name: "direction",
    takes: Takes::Word("forward|backward"),
    help: "Whether a paper tape was read from its end",
};
static PARITY: Setting = Setting {
    name: "parity",
    takes: Takes::Word("none|even|odd|mark"),
    help: "What track 8 of a paper tape in a 7-bit code holds",
};
static LAYOUT: Setting = Setting {
    name: "layout",
    takes: Takes::Word("printed|transcript"),
    help: "Paper tape text as printed, or with a line for each run of text and no empty lines",
};
static UNSHIFT_ON_SPACE: Setting = Setting {
    name: "unshift-on-space",
    takes: Takes::Nothing,
    help: "A space returns the teleprinter to letters",
};
static LEADER: Setting = Setting {
    name: "leader",
    takes: Takes::Word("N"),
    help: "Blank frames to write at each end of a paper tape",
};

pub(super) static SETTINGS: [&Setting; 9] = [
    &TRACKS,
    &BIT_ORDER,
    &DIRECTION,
    &PARITY,
    &LAYOUT,
    &UNSHIFT_ON_SPACE,
    &LEADER,
    &UPPERCASE,
    &MAX_PIXELS.setting,
];

fn tracks_told(settings: &Settings) -> Result<Option<u8>, SettingError> {
    settings.choice(&TRACKS, &[("5", 5), ("6", 6), ("7", 7), ("8", 8)])
}

fn mirrored_told(settings: &Settings) -> Result<Option<bool>, SettingError> {
    settings.choice(&BIT_ORDER, &[("normal", false), ("mirrored", true)])
}

fn backward_told(settings: &Settings) -> Result<Option<bool>, SettingError> {
    settings.choice(&DIRECTION, &[("forward", false), ("backward", true)])
}

fn mirror(frame: u8, tracks: u8) -> u8 {
    frame.reverse_bits() >> (8 - tracks)
}

/// From the first frame with a hole to the last.
fn punched_part(frames: &[u8]) -> std::ops::Range<usize> {
    let start = frames.iter().position(|&frame| frame != 0).unwrap_or(0);
    start
        ..frames
            .iter()
            .rposition(|&frame| frame != 0)
            .map_or(0, |last| last + 1)
}
