//! The Zilog Z80 (NMOS), with the instruction times that it has in a CPC.
//!
//! The gate array stretches every access to a whole microsecond, so time is counted in those: one
//! for each byte fetched, read or written, and a few more where the processor works inside. The
//! times are those of Longshot's "Amstrad CPC CRTC Compendium" 1.11, chapters 26 and 27.
//!
//! | File | Opcodes |
//! |---|---|
//! | `unprefixed` | The main table, also after `DD` and `FD` |
//! | `operations` | What its loads, jumps and stack instructions do |
//! | `arithmetic` | Results and flags |
//! | `bits` | After `CB` |
//! | `extended`, `blocks` | After `ED` |

mod arithmetic;
mod bits;
mod blocks;
mod disassembler;
mod extended;
mod operations;
mod registers;
mod unprefixed;

use super::Time;
pub(crate) use disassembler::{Instruction, disassemble};
pub(crate) use registers::{InterruptMode, Pair, Register, Registers, flag};

/// Two bytes that do nothing on a real Z80, and that a [`Bus`] may take as a call to the host.
///
/// Both are the same, so a stretch of memory that is filled with them traps at every address.
pub(crate) const TRAP: [u8; 2] = [0xED, 0xED];

/// Nothing drives the CPC's data bus while an interrupt is acknowledged.
const IDLE_BUS: u8 = 0xFF;
const MODE_1_HANDLER: u16 = 0x0038;

/// What the processor is wired to.
pub(crate) trait Bus {
    /// Reads a byte of an instruction.
    fn fetch(&self, address: u16) -> u8;
    /// Reads a byte of data.
    fn read(&mut self, address: u16) -> u8;
    /// Writes a byte of data.
    fn write(&mut self, address: u16, value: u8);
    /// Reads a port in the microsecond that begins at `time`.
    fn input(&mut self, port: u16, time: Time) -> u8;
    /// Writes to a port in the microsecond that begins at `time`.
    fn output(&mut self, port: u16, value: u8, time: Time);
    /// [`Z80::run`] begins no instruction at or after this time.
    fn deadline(&self) -> Time;
    /// Moves the deadline to the present, so that [`Z80::run`] returns after this instruction.
    fn end_slice(&mut self);
    /// Whether [`Z80::run`] returns before an instruction at this address.
    fn is_watched(&self, address: u16) -> bool;
    /// Offers the [`TRAP`] at `address`. If the bus takes it, PC stays there and no time passes.
    fn take_trap(&mut self, address: u16) -> bool;
}

/// The instruction, by its number in [`Z80::steps`], that last had each effect on its successor.
#[derive(Clone, Debug)]
struct Latest {
    /// `SCF` and `CCF` set the undocumented flags by whether the flags have just changed ("Q").
    flag_change: u64,
    /// No interrupt is accepted after `EI` or a prefix.
    deferral: u64,
    /// An interrupt straight after `LD A,I` or `LD A,R` clears the parity flag.
    iff2_read: u64,
    /// The instruction left half of its last microsecond unused, and an interrupt begins in that.
    early_end: u64,
}

const NEVER: u64 = u64::MAX;

/// The processor, and the bus that it drives.
#[derive(Clone)]
pub(crate) struct Z80<B> {
    pub registers: Registers,
    pub bus: B,
    /// Microseconds since the power came on.
    pub clock: Time,
    /// Instructions begun. An interrupt counts as one, and so does each microsecond of a `HALT`.
    pub steps: u64,
    /// Waiting for an interrupt, with PC behind the `HALT`.
    pub is_halted: bool,
    latest: Latest,
}

impl<B: Bus> Z80<B> {
    /// A processor as it comes out of reset.
    pub fn new(bus: B) -> Self {
        Self {
            registers: Registers::default(),
            bus,
            clock: 0,
            steps: 0,
            is_halted: false,
            latest: Latest {
                flag_change: NEVER,
                deferral: NEVER,
                iff2_read: NEVER,
                early_end: NEVER,
            },
        }
    }

    /// Executes one instruction, and then more until the bus's deadline or a watched address.
    pub fn run(&mut self) {
        if self.is_halted {
            self.stay_halted();
            return;
        }
        loop {
            self.steps += 1;
            let opcode = self.fetch_opcode();
            self.execute(opcode, Pair::Hl);
            if self.clock >= self.bus.deadline() || self.bus.is_watched(self.registers.pc) {
                return;
            }
        }
    }

    /// A halted processor executes `NOP`s.
    fn stay_halted(&mut self) {
        let duration = self.bus.deadline().saturating_sub(self.clock).max(1);
        self.clock += duration;
        self.steps += duration;
        self.registers.count_refreshes(duration as u8);
    }

    /// Whether an interrupt would be accepted before the next instruction.
    pub fn accepts_interrupt(&self) -> bool {
        self.registers.iff1 && self.latest.deferral != self.steps
    }

    /// When the last instruction looked at the interrupt line. One that ended early did so before
    /// the gate array's part of that microsecond.
    pub fn interrupt_sampled_at(&self) -> Time {
        self.clock - Time::from(self.latest.early_end == self.steps)
    }

    /// Enters the interrupt routine. In mode 0 the idle bus reads as `RST &38`.
    pub fn interrupt(&mut self) {
        if self.latest.iff2_read == self.steps {
            self.registers.f &= !flag::PARITY;
        }
        let ended_early = self.latest.early_end == self.steps;
        self.idle(if ended_early { 2 } else { 3 });
        self.steps += 1;
        self.is_halted = false;
        self.registers.iff1 = false;
        self.registers.iff2 = false;
        self.registers.count_refreshes(1);
        self.push(self.registers.pc);
        let handler = match self.registers.interrupt_mode {
            InterruptMode::Zero | InterruptMode::One => MODE_1_HANDLER,
            InterruptMode::Two => self.read_word(u16::from_be_bytes([self.registers.i, IDLE_BUS])),
        };
        self.jump_to(handler);
    }

    #[inline]
    fn idle(&mut self, microseconds: Time) {
        self.clock += microseconds;
    }

    /// A last microsecond of which the instruction needs at most half.
    #[inline]
    fn idle_and_end_early(&mut self) {
        self.idle(1);
        self.latest.early_end = self.steps;
    }

    #[inline]
    fn set_flags(&mut self, flags: u8) {
        self.registers.f = flags;
        self.latest.flag_change = self.steps;
    }

    #[inline]
    fn fetch_opcode(&mut self) -> u8 {
        self.registers.count_refreshes(1);
        self.fetch()
    }

    #[inline]
    fn fetch(&mut self) -> u8 {
        let byte = self.bus.fetch(self.registers.pc);
        self.registers.pc = self.registers.pc.wrapping_add(1);
        self.clock += 1;
        byte
    }

    #[inline]
    fn fetch_word(&mut self) -> u16 {
        let low = self.fetch();
        let high = self.fetch();
        u16::from_le_bytes([low, high])
    }

    #[inline]
    fn read(&mut self, address: u16) -> u8 {
        self.clock += 1;
        self.bus.read(address)
    }

    #[inline]
    fn read_word(&mut self, address: u16) -> u16 {
        let low = self.read(address);
        let high = self.read(address.wrapping_add(1));
        u16::from_le_bytes([low, high])
    }

    #[inline]
    fn write(&mut self, address: u16, value: u8) {
        self.clock += 1;
        self.bus.write(address, value);
    }

    #[inline]
    fn write_word(&mut self, address: u16, value: u16) {
        let [low, high] = value.to_le_bytes();
        self.write(address, low);
        self.write(address.wrapping_add(1), high);
    }

    fn input(&mut self, port: u16) -> u8 {
        let value = self.bus.input(port, self.clock);
        self.clock += 1;
        value
    }

    fn output(&mut self, port: u16, value: u8) {
        self.bus.output(port, value, self.clock);
        self.clock += 1;
    }

    #[inline]
    fn push(&mut self, value: u16) {
        self.registers.sp = self.registers.sp.wrapping_sub(2);
        self.write_word(self.registers.sp, value);
    }

    #[inline]
    fn pop(&mut self) -> u16 {
        let value = self.read_word(self.registers.sp);
        self.registers.sp = self.registers.sp.wrapping_add(2);
        value
    }

    #[inline]
    fn jump_to(&mut self, address: u16) {
        self.registers.pc = address;
        self.registers.memptr = address;
    }
}
