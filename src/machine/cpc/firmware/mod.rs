//! A firmware of our own, which stands in for Amstrad's ROMs.
//!
//! Its routines are written in Rust, and work on the machine's registers, RAM and ports. Z80 code
//! reaches them through the jump blocks (see `jumpblock`), and BASIC through [`Firmware::call`].
//! Both therefore share one screen, one keyboard, one set of files and events.
//!
//! | File or folder | Job |
//! |---|---|
//! | `entries`, `jumpblock`, `images` | The documented addresses, and what they hold |
//! | `execution`, `time`, `regs`, `hardware` | Between Rust and the Z80 |
//! | `kernel`, `machine_pack`, `snapshot` | ROMs, events, the interrupt, and starting a program |
//! | `keys`, `text`, `graphics`, `screen`, `sound`, `maths` | The packs of those names |
//! | `files`, `cassette`, `disk` | The `CAS` entries, and the disk ROM |
//!
//! The entries follow the Firmware Guide by Taylor and Defoe, and the variables lie where it lists
//! them for the CPC 6128. Where it is silent, the ROMs were run and watched. How characters, windows
//! and lines treat their edge cases, and the arithmetic, were learnt from the annotated disassembly
//! in Bread80/CPC6128-Firmware-Source. All running times are estimates: *conjecture*.

mod cassette;
mod disk;
pub(crate) mod entries;
mod execution;
mod files;
mod graphics;
mod hardware;
mod images;
mod jumpblock;
mod kernel;
mod keys;
mod machine_pack;
pub(crate) mod maths;
mod regs;
mod screen;
mod snapshot;
mod sound;
mod text;
mod time;

pub(crate) use entries::Entry;
pub(crate) use execution::MAX_PARAMETERS;
pub(crate) use files::{ASCII_FILE, BASIC_FILE, BINARY_FILE, END_OF_TEXT, PROTECTED, WRONG_STATE};
pub(crate) use images::{RomName, roms};
pub(crate) use jumpblock::BASIC_EVENT_ROUTINE;
pub(crate) use kernel::FarAddress;
pub(crate) use keys::{BREAK_MARK, ESCAPE};
pub(crate) use machine_pack::{FIRST_FREE, LAST_FREE};
pub(crate) use regs::{Regs, pair};
pub(crate) use sound::Note;
pub(crate) use text::CONTROL_PARAMETERS;
pub(crate) use text::font::Font;

use super::{Machine, Time};
use crate::volume::VolumeFile;

/// An address of the Z80.
pub(crate) type Address = u16;

/// Why a routine, and all that called it, will not come to its end.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Exit {
    /// The machine starts afresh.
    Reset,
    /// BASIC starts afresh.
    Basic,
    /// Machine code has become the foreground program. [`Firmware::run`] goes on with it.
    TakenOver,
    /// Machine code has returned past its caller, to the one at this depth.
    Returned(u8),
    /// The program has jumped to a place in a ROM that is no entry.
    RomJump(RomPlace),
    /// The Z80 has halted at this address with interrupts disabled.
    Halted(Address),
    /// Only a key could make the program go on, and none will come.
    WaitingForKey,
    StepLimit,
    WriteLimit,
    /// The machine's time to be switched off has come.
    TimeUp,
    /// The host could not read or write.
    HostFailed,
}

/// The outcome of a routine.
pub(crate) type Served<T = ()> = Result<T, Exit>;

/// An address in one of the ROMs that the firmware stands in for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct RomPlace {
    pub rom: RomName,
    pub address: Address,
}

/// The world outside the machine.
pub(crate) trait Host {
    /// Takes each byte that reaches `TXT OUTPUT`.
    fn show(&mut self, byte: u8) -> Served;
    /// Takes each byte that reaches the printer.
    fn print(&mut self, byte: u8) -> Served;
    /// The next character to type, for a program that waits for one.
    fn next_key(&mut self) -> Served<Option<u8>>;
    /// The same, but only if the host need not wait for it.
    fn next_known_key(&mut self) -> Option<u8>;
    /// Takes each file that has been saved to the cassette.
    fn keep_tape_file(&mut self, name: &[u8], file: VolumeFile);
    /// Whether [`Self::trace`] wants anything.
    fn is_tracing(&self) -> bool;
    /// Takes a line about the step that comes next.
    fn trace(&mut self, line: &str) -> Served;
    /// Traces the instruction that the Z80 is about to execute.
    fn trace_instruction(&mut self, machine: &Machine) -> Served;
}

/// What bounds a run.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Limits {
    pub steps: u64,
    /// Of all files together.
    pub written_bytes: u64,
    /// How long a program may look for a key once the input is used up.
    pub key_wait: Time,
}

/// What has happened in a run that the user should hear of.
#[derive(Clone, Debug, Default)]
pub(crate) struct Notices {
    /// A character has been drawn whose shape is ours, not the CPC's or the program's.
    pub used_stand_in_font: bool,
    /// The first byte that the program has read from each ROM and that our image lacks.
    pub rom_reads: Vec<RomPlace>,
    /// Why the last use of a disk or cassette failed.
    pub file_error: Option<String>,
    /// A file on a disk has ended before the length in its header.
    pub loaded_short_file: bool,
    /// Records without a file's header have been written to the cassette.
    pub wrote_bare_records: bool,
}

/// A machine with our firmware in it.
pub(crate) struct Firmware<'a> {
    pub machine: Machine,
    pub host: &'a mut dyn Host,
    pub notices: Notices,
    /// What is left of them.
    limits: Limits,
    font: Font,
    /// The time that Rust code has taken, and that has yet to pass on the machine.
    owed: Time,
    /// See [`Self::is_due`].
    credit: Time,
    /// When the Z80 is next stopped for the typist.
    next_slice: Time,
    /// How many calls from Rust into Z80 code are under way.
    depth: u8,
    typist: keys::Typist,
    disk: disk::Buffers,
    tape: cassette::Buffers,
}

/// The value of a counter in which 0 stands for 256.
fn count(byte: u8) -> u16 {
    u16::from(byte.wrapping_sub(1)) + 1
}

impl<'a> Firmware<'a> {
    /// Takes a machine that has the [`roms`] for this font. [`Self::switch_on`] or
    /// [`Self::adopt_snapshot`] must follow.
    pub fn new(machine: Machine, font: Font, limits: Limits, host: &'a mut dyn Host) -> Self {
        Self {
            machine,
            host,
            notices: Notices::default(),
            limits,
            font,
            owed: 0,
            credit: 0,

            next_slice: 0,
            depth: 0,
            typist: keys::Typist::default(),
            disk: disk::Buffers::default(),
            tape: cassette::Buffers::default(),
        }
    }
}
