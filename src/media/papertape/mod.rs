//! Paper tape of five to eight tracks. Frames are the master form; text is a reading of them.

mod drawn;
mod dump;
mod punch;
mod reading;
mod tape;
mod two_of_five;

pub(super) use tape::{Frames, Tape};

use self::reading::Parity;
use super::Format;
use super::punching::UPPERCASE;
use super::scan::MAX_PIXELS;
use crate::settings::{Declared, Flag, Job, Preset, Setting, Settings, Takes, number, number_in};

pub(super) static FORMATS: &[&dyn Format] = &[&dump::RAW, &dump::HEX, &dump::DRAWN];

static TRACKS: Setting<u8> = Setting {
    name: "tracks",
    jobs: &[Job::Read, Job::Write],
    takes: Takes::Word("5..8", |word| number_in(word, 5..=8)),
    help: "Tracks of a paper tape",
};
static BIT_ORDER: Setting<BitOrder> = Setting {
    name: "bit-order",
    jobs: &[Job::Read, Job::Write],
    takes: Takes::Choice(&[
        ("normal", BitOrder::Normal),
        ("mirrored", BitOrder::Mirrored),
    ]),
    help: "Whether a paper tape's frames have their bits the other way round",
};
static DIRECTION: Setting<Direction> = Setting {
    name: "direction",
    jobs: &[Job::Read, Job::Write],
    takes: Takes::Choice(&[
        ("forward", Direction::Forward),
        ("backward", Direction::Backward),
    ]),
    help: "Whether a paper tape was read from its end",
};
static PARITY: Setting<Parity> = Setting {
    name: "parity",
    jobs: &[Job::Read, Job::Write],
    takes: Takes::Choice(&Parity::NAMES),
    help: "What track 8 of a paper tape in a 7-bit code holds",
};
static LAYOUT: Setting<TextLayout> = Setting {
    name: "layout",
    jobs: &[Job::Read],
    takes: Takes::Choice(&[
        ("printed", TextLayout::Printed),
        ("transcript", TextLayout::Transcript),
    ]),
    help: "Paper tape text as printed, or with a line for each run of text and no empty lines",
};
static UNSHIFT_ON_SPACE: Flag = Flag {
    name: "unshift-on-space",
    jobs: &[Job::Read, Job::Write],
    help: "A space returns the teleprinter to letters",
};
static LEADER: Preset<u16> = Preset {
    setting: Setting {
        name: "leader",
        jobs: &[Job::Write],
        takes: Takes::Word("N", number),
        help: "Blank frames to write at each end of a paper tape",
    },
    default: "0",
};

pub(super) static SETTINGS: [&dyn Declared; 9] = [
    &TRACKS,
    &BIT_ORDER,
    &DIRECTION,
    &PARITY,
    &LAYOUT,
    &UNSHIFT_ON_SPACE,
    &LEADER,
    &UPPERCASE,
    &MAX_PIXELS,
];

#[derive(Clone, Copy, PartialEq, Eq)]
enum BitOrder {
    Normal,
    Mirrored,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Direction {
    Forward,
    Backward,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum TextLayout {
    Printed,
    Transcript,
}

fn tracks_told(settings: &Settings) -> Option<u8> {
    settings.get(&TRACKS).copied()
}

fn mirrored_told(settings: &Settings) -> Option<bool> {
    Some(*settings.get(&BIT_ORDER)? == BitOrder::Mirrored)
}

fn backward_told(settings: &Settings) -> Option<bool> {
    Some(*settings.get(&DIRECTION)? == Direction::Backward)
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
