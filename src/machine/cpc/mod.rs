//! The Amstrad CPC 464, 664 and 6128.
//!
//! [`Machine`] is the whole computer: a Z80 on a `board` of chips, each in a file of its name. The
//! Z80 runs in slices of time. The other chips stay behind, and catch up when it touches them or
//! when one of them may interrupt it. `firmware` stands in for Amstrad's ROMs.

mod board;
mod cassette;
mod computer;
mod crtc;
mod fdc;
pub(crate) mod firmware;
mod gate_array;
mod keyboard;
mod memory;
mod model;
mod monitor;
mod operator;
mod outputs;
mod ppi;
mod printer;
mod psg;
mod rhythm;
mod rom_file;
mod schedule;
mod snapshot;
mod sound;
#[cfg(test)]
mod tests;
mod video;
mod z80;

pub(crate) use cassette::Cassette;
pub(crate) use computer::{Machine, Setup, Stop};
pub(crate) use crtc::CrtcType;
pub(crate) use fdc::DriveLetter;
pub(crate) use keyboard::{Key, Keyboard};
pub(crate) use memory::{BASE_RAM, Memory, OVERHANG, Rom, RomSlot, Roms};
pub(crate) use model::Model;
pub(crate) use monitor::Picture;
pub(crate) use operator::{Caller, Event, MAX_LINE, NoPrompt, Operator};
pub(crate) use outputs::{Frame, Screenshot, Viewer};
pub(crate) use rom_file::{UserRom, fit_roms};
pub(crate) use schedule::Action;
pub(crate) use snapshot::SnapshotHeader;
pub(crate) use sound::{SAMPLE_RATE, Sample};
pub(crate) use video::Interrupts;
pub(crate) use z80::{Instruction, InterruptMode, Pair, Registers, TRAP, disassemble, flag};

/// The CPC's own time, in microseconds.
pub(crate) type Time = u64;

pub(crate) const SECOND: Time = 1_000_000;
/// The usual frame: 312 lines of 64 microseconds.
pub(crate) const FRAME: Time = 19_968;
