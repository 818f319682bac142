//! Data sets: records of fixed or variable length in EBCDIC or another byte code, and print files.

mod blocking;
mod bulk;
mod carriage;
mod data_set;
mod evidence;
mod flat;
mod guess;
mod layout;
mod lrecl;
mod print_file;
mod translate;
mod unblock;
mod window;
mod words;

pub(super) use blocking::{Plan, write_blocks};
pub(super) use carriage::Carriage;
pub(super) use data_set::{BlockSink, Blocks, DataSet, Source};
pub(super) use guess::Hints;
pub(super) use layout::{Layout, LengthWord};
pub(super) use print_file::Pages;
pub(super) use window::Window;

use super::Format;
use super::punching::UPPERCASE;
use crate::settings::{Limit, Setting, Takes};

pub(super) static FORMATS: &[&dyn Format] = &[
    &words::Words::Binary,
    &words::Words::Listed,
    &flat::DATA_SET,
    &flat::OCTADS,
    &print_file::PrintFile,
];

static RECFM: Setting = Setting {
    name: "recfm",
    takes: Takes::Word("RECFM"),
    help: "Record format: F, FB, V, VB, VS, VBS, U or D, then A or M for carriage control; or stream",
};
static LRECL: Setting = Setting {
    name: "lrecl",
    takes: Takes::Word("N"),
    help: "Record length, counting a control character and a length word",
};
static BLKSIZE: Setting = Setting {
    name: "blksize",
    takes: Takes::Word("N"),
    help: "Longest block to write",
};
static RDW: Setting = Setting {
    name: "rdw",
    takes: Takes::Word("VARIANT"),
    help: "Length words: standard, or any of exclusive, little-endian, second-half, joined by commas",
};
static CARRIAGE: Setting = Setting {
    name: "carriage",
    takes: Takes::Word("asa|machine|none"),
    help: "The carriage control in the first byte of each record",
};
static SWAP_NL_LF: Setting = Setting {
    name: "swap-nl-lf",
    takes: Takes::Nothing,
    help: "Exchange the EBCDIC line ends 0x15 and 0x25, as z/OS UNIX does",
};
pub(super) static MAX_RECORD: Limit = Limit::new(
    "max-record",
    16 << 20,
    "Longest record or tape block in bytes [default: 16M]",
);

pub(super) static SETTINGS: [&Setting; 8] = [
    &RECFM,
    &LRECL,
    &BLKSIZE,
    &RDW,
    &CARRIAGE,
    &SWAP_NL_LF,
    &UPPERCASE,
    &MAX_RECORD.setting,
];
