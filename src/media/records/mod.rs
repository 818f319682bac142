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

use std::num::NonZeroUsize;

use self::layout::Recfm;
use super::Format;
use super::punching::UPPERCASE;
use crate::settings::{Declared, Flag, Job, Limit, Setting, Takes, number};

pub(super) static FORMATS: &[&dyn Format] = &[
    &words::Words::Binary,
    &words::Words::Listed,
    &flat::DATA_SET,
    &flat::OCTADS,
    &print_file::PrintFile,
];

static RECFM: Setting<Recfm> = Setting {
    name: "recfm",
    jobs: &[Job::Read, Job::Write],
    takes: Takes::Word("RECFM", Recfm::parse),
    help: "Record format: F, FB, V, VB, VS, VBS, U or D, then A or M for carriage control; \
           or stream",
};
static LRECL: Setting<NonZeroUsize> = Setting {
    name: "lrecl",
    jobs: &[Job::Read, Job::Write],
    takes: Takes::Word("N", number),
    help: "Record length, counting a control character and a length word",
};
static BLKSIZE: Setting<NonZeroUsize> = Setting {
    name: "blksize",
    jobs: &[Job::Write],
    takes: Takes::Word("N", number),
    help: "Longest block to write",
};
static RDW: Setting<LengthWord> = Setting {
    name: "rdw",
    jobs: &[Job::Read, Job::Write],
    takes: Takes::Word("VARIANT", LengthWord::parse),
    help: "Length words: standard, or any of exclusive, little-endian, second-half, joined \
           by commas",
};
static CARRIAGE: Setting<Option<Carriage>> = Setting {
    name: "carriage",
    jobs: &[Job::Read, Job::Write],
    takes: Takes::Choice(&[
        ("asa", Some(Carriage::Asa)),
        ("machine", Some(Carriage::Machine)),
        ("none", None),
    ]),
    help: "The carriage control in the first byte of each record",
};
static SWAP_NL_LF: Flag = Flag {
    name: "swap-nl-lf",
    jobs: &[Job::Read, Job::Write],
    help: "Exchange the EBCDIC line ends 0x15 and 0x25, as z/OS UNIX does",
};
pub(super) static MAX_RECORD: Limit = Limit {
    name: "max-record",
    jobs: &[Job::Read, Job::Write],
    default: 16 << 20,
    help: "Longest record or tape block in bytes",
};

pub(super) static SETTINGS: [&dyn Declared; 8] = [
    &RECFM,
    &LRECL,
    &BLKSIZE,
    &RDW,
    &CARRIAGE,
    &SWAP_NL_LF,
    &UPPERCASE,
    &MAX_RECORD,
];
