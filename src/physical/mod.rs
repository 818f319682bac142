//! Media as a drive meets them: sectors on a track, and pulses on a tape.
//!
//! Container formats are read into these models and machines work on them, so neither knows the
//! other.

mod disk;
mod tape;

pub(crate) use disk::{Disk, Encoding, Origin, Sector, Track, nominal_size, status1, status2};
pub(crate) use tape::Tape;

/// The state of a CPC, as a snapshot file holds it.
#[derive(Clone, Debug)]
pub(crate) struct Snapshot {
    /// The 256 bytes of the SNA header, with the registers of all chips.
    pub header: Vec<u8>,
    /// The RAM, from the base 64 KB on.
    pub memory: Vec<u8>,
}

/// What a machine can be given to run.
#[derive(Clone, Debug)]
pub(crate) enum Loadable {
    Disk(Disk),
    Tape(Tape),
    Snapshot(Snapshot),
}
