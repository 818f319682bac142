//! CPC disks, cassettes and snapshots, through the binary.

mod audio;
mod cassettes;
mod disks;
mod irregular;
mod known_faults;
pub mod made;
mod outside;
mod readable;
mod round_trips;
mod runs;
