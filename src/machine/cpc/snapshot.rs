//! The machine's state as an SNA snapshot: a header of 256 bytes, and then the RAM.
//!
//! Versions 1 to 3 are restored and version 3 is saved. The layout is from the format's own
//! description, which came with the emulators CPCEMU and Arnold. It has no place for a disk, a
//! cassette, or a command that the floppy controller is in the middle of.

use super::board::{LOWER_ROM_OFF, UPPER_ROM_OFF};
use super::crtc::Counters;
use super::gate_array::VSYNC_DELAY;
use super::memory::BASE_RAM;
use super::rhythm::Beat;
use super::{CrtcType, DriveLetter, InterruptMode, Machine, Model, Pair};
use crate::physical::Snapshot;

const SIGNATURE: &[u8] = b"MV - SNA";
const HEADER_LENGTH: usize = 0x100;

/// Places in the header. Those from `MODEL` on came with versions 2 and 3.
mod at {
    pub(super) const VERSION: usize = 0x10;
    pub(super) const R: usize = 0x19;
    pub(super) const I: usize = 0x1A;
    pub(super) const IFF1: usize = 0x1B;
    pub(super) const IFF2: usize = 0x1C;
    pub(super) const PC: usize = 0x23;
    pub(super) const INTERRUPT_MODE: usize = 0x25;
    pub(super) const ALTERNATE_AF: usize = 0x26;
    pub(super) const ALTERNATE_BC: usize = 0x28;
    pub(super) const ALTERNATE_DE: usize = 0x2A;
    pub(super) const ALTERNATE_HL: usize = 0x2C;
    pub(super) const PEN: usize = 0x2E;
    pub(super) const INKS: usize = 0x2F;
    pub(super) const MODE_AND_ROMS: usize = 0x40;
    pub(super) const RAM_CONFIGURATION: usize = 0x41;
    pub(super) const CRTC_SELECTED: usize = 0x42;
    pub(super) const CRTC: usize = 0x43;
    pub(super) const UPPER_ROM: usize = 0x55;
    pub(super) const PPI_A: usize = 0x56;
    pub(super) const PPI_B: usize = 0x57;
    pub(super) const PPI_C: usize = 0x58;
    pub(super) const PPI_CONTROL: usize = 0x59;
    pub(super) const PSG_SELECTED: usize = 0x5A;
    pub(super) const PSG: usize = 0x5B;
    pub(super) const KILOBYTES: usize = 0x6B;
    pub(super) const MODEL: usize = 0x6D;
    pub(super) const MOTOR: usize = 0x9C;
    pub(super) const CYLINDERS: usize = 0x9D;
    pub(super) const PRINTER: usize = 0xA1;
    pub(super) const CRTC_TYPE: usize = 0xA4;
    pub(super) const COLUMN: usize = 0xA9;
    pub(super) const ROW: usize = 0xAB;
    pub(super) const RASTER: usize = 0xAC;
    pub(super) const ADJUSTMENT: usize = 0xAD;
    pub(super) const HSYNC: usize = 0xAE;
    pub(super) const VSYNC: usize = 0xAF;
    pub(super) const CRTC_STATE: usize = 0xB0;
    pub(super) const VSYNC_DELAY: usize = 0xB2;
    pub(super) const LINE_COUNTER: usize = 0xB3;
    pub(super) const INTERRUPT_REQUEST: usize = 0xB4;
}

const PAIRS: [(Pair, usize); 7] = [
    (Pair::Af, 0x11),
    (Pair::Bc, 0x13),
    (Pair::De, 0x15),
    (Pair::Hl, 0x17),
    (Pair::Ix, 0x1D),
    (Pair::Iy, 0x1F),
    (Pair::Sp, 0x21),
];
const DRIVES: [DriveLetter; 2] = [DriveLetter::A, DriveLetter::B];

/// The bits of the CRTC's state.
const IN_VSYNC: u8 = 0x01;
const IN_HSYNC: u8 = 0x02;
const IN_ADJUSTMENT: u8 = 0x80;

/// The model numbers of the Plus range and the GX4000.
const PLUS_MODELS: std::ops::RangeInclusive<u8> = 4..=6;

/// The header of a snapshot.
pub(crate) struct SnapshotHeader([u8; HEADER_LENGTH]);

impl SnapshotHeader {
    /// The header, with zeros for what it lacks.
    pub fn of(snapshot: &Snapshot) -> Self {
        Self(std::array::from_fn(|place| {
            snapshot.header.get(place).copied().unwrap_or(0)
        }))
    }

    fn word(&self, place: usize) -> u16 {
        u16::from_le_bytes([self.0[place], self.0[place + 1]])
    }

    fn set_word(&mut self, place: usize, word: u16) {
        self.0[place..place + 2].copy_from_slice(&word.to_le_bytes());
    }

    /// A byte that came with a later version.
    fn since(&self, version: u8, place: usize) -> Option<u8> {
        (self.0[at::VERSION] >= version).then_some(self.0[place])
    }

    /// The model, if the snapshot names one of the three.
    pub fn model(&self) -> Option<Model> {
        match self.since(2, at::MODEL)? {
            0 => Some(Model::Cpc464),
            1 => Some(Model::Cpc664),
            2 => Some(Model::Cpc6128),
            _ => None,
        }
    }

    /// Whether it was taken on a machine of the Plus range.
    pub fn is_of_plus(&self) -> bool {
        self.since(2, at::MODEL)
            .is_some_and(|model| PLUS_MODELS.contains(&model))
    }

    /// The CRTC, if the snapshot names one of the two.
    pub fn crtc(&self) -> Option<CrtcType> {
        match self.since(3, at::CRTC_TYPE)? {
            0 => Some(CrtcType::Hd6845s),
            1 => Some(CrtcType::Um6845r),
            _ => None,
        }
    }
}

impl Machine {
    /// Gives a new machine the state of a snapshot. RAM that the machine lacks is left out.
    pub fn restore(&mut self, snapshot: &Snapshot) {
        let header = SnapshotHeader::of(snapshot);
        for (target, &byte) in self.memory_mut().ram_mut().iter_mut().zip(&snapshot.memory) {
            *target = byte;
        }
        self.restore_processor(&header);
        self.restore_video(&header);
        self.restore_devices(&header);
    }

    fn restore_processor(&mut self, header: &SnapshotHeader) {
        let registers = self.registers_mut();
        for (pair, place) in PAIRS {
            registers.set_pair(pair, header.word(place));
        }
        registers.pc = header.word(at::PC);
        registers.alternates.af = header.word(at::ALTERNATE_AF);
        registers.alternates.bc = header.word(at::ALTERNATE_BC);
        registers.alternates.de = header.word(at::ALTERNATE_DE);
        registers.alternates.hl = header.word(at::ALTERNATE_HL);
        registers.set_r(header.0[at::R]);
        registers.i = header.0[at::I];
        registers.iff1 = header.0[at::IFF1] & 1 != 0;
        registers.iff2 = header.0[at::IFF2] & 1 != 0;
        registers.interrupt_mode = match header.0[at::INTERRUPT_MODE] {
            0 => InterruptMode::Zero,
            2 => InterruptMode::Two,
            _ => InterruptMode::One,
        };
    }

    fn restore_video(&mut self, header: &SnapshotHeader) {
        let now = self.now();
        let board = &mut self.cpu.bus;
        let video = &mut board.video;
        for (pen, &ink) in (0..=16).zip(&header.0[at::INKS..]) {
            video.palette.select_pen(pen);
            video.palette.set_ink(ink);
        }
        video.palette.select_pen(header.0[at::PEN]);
        video.palette.requested_mode = header.0[at::MODE_AND_ROMS] & 3;
        video.palette.latch_mode();
        video.selected_register = header.0[at::CRTC_SELECTED] & 0x1F;

        let counter = |place| header.since(3, place).unwrap_or(0);
        let running = |bit, count| (counter(at::CRTC_STATE) & bit != 0).then_some(count);
        let timing = video.disturb(board.memory.base_ram());
        let registers = &header.0[at::CRTC..][..timing.crtc.registers.len()];
        // Some assemblers leave all of them 0, and mean the usual screen.
        if registers.iter().any(|&value| value != 0) {
            for (number, &value) in registers.iter().enumerate() {
                timing.crtc.write(number, value);
            }
        }
        timing.crtc.restore(Counters {
            column: counter(at::COLUMN),
            row: counter(at::ROW) & 0x7F,
            raster: counter(at::RASTER) & 0x1F,
            adjustment: running(IN_ADJUSTMENT, counter(at::ADJUSTMENT) & 0x1F),
            hsync: running(IN_HSYNC, counter(at::HSYNC) & 0x0F),
            vsync: running(IN_VSYNC, counter(at::VSYNC) & 0x0F),
        });
        timing.is_in_flyback = timing.crtc.counters.vsync.is_some();
        timing.lines.since_interrupt = counter(at::LINE_COUNTER) & 0x3F;
        timing.lines.since_vsync = match counter(at::VSYNC_DELAY) {
            left @ 1..=VSYNC_DELAY => Some(VSYNC_DELAY - left),
            _ => None,
        };
        if counter(at::INTERRUPT_REQUEST) != 0 {
            video.request = Some(Beat {
                time: now,
                is_in_flyback: timing.is_in_flyback,
            });
        }
    }

    fn restore_devices(&mut self, header: &SnapshotHeader) {
        let now = self.now();
        let board = &mut self.cpu.bus;
        let roms = header.0[at::MODE_AND_ROMS];
        board
            .memory
            .enable_roms(roms & LOWER_ROM_OFF == 0, roms & UPPER_ROM_OFF == 0);
        board.memory.configure_ram(header.0[at::RAM_CONFIGURATION]);
        board.memory.select_upper_rom(header.0[at::UPPER_ROM]);
        board.ppi.write_control(header.0[at::PPI_CONTROL]);
        board.ppi.a = header.0[at::PPI_A];
        board.ppi.b = header.0[at::PPI_B];
        board.ppi.c = header.0[at::PPI_C];
        board.cassette.set_motor(now, board.ppi.is_motor_on());
        for (register, &value) in (0..16).zip(&header.0[at::PSG..]) {
            board.psg.write(register, value, now);
        }
        board.psg.selected = header.0[at::PSG_SELECTED];
        board.printer.latch = header.since(3, at::PRINTER).unwrap_or(0);
        board.fdc.set_motor(
            header.since(3, at::MOTOR).is_some_and(|motor| motor != 0),
            now,
        );
        for (number, drive) in DRIVES.into_iter().enumerate() {
            board
                .fdc
                .place_head(drive, header.since(3, at::CYLINDERS + number).unwrap_or(0));
        }
    }

    /// The machine's state as an SNA file of version 3.
    pub fn to_sna(&self) -> Vec<u8> {
        let ram = self.memory().ram();
        let mut header = SnapshotHeader([0; _]);
        header.0[..SIGNATURE.len()].copy_from_slice(SIGNATURE);
        header.0[at::VERSION] = 3;
        header.0[at::MODEL] = match self.model() {
            Model::Cpc464 => 0,
            Model::Cpc664 => 1,
            Model::Cpc6128 => 2,
        };
        header.set_word(at::KILOBYTES, (ram.len() / BASE_RAM * 64) as u16);
        self.save_processor(&mut header);
        self.save_video(&mut header);
        self.save_devices(&mut header);
        [&header.0, ram].concat()
    }

    fn save_processor(&self, header: &mut SnapshotHeader) {
        let registers = self.registers();
        for (pair, place) in PAIRS {
            header.set_word(place, registers.pair(pair));
        }
        // The format has no halted state, so PC goes back to the HALT.
        header.set_word(at::PC, registers.pc.wrapping_sub(self.is_halted().into()));
        header.set_word(at::ALTERNATE_AF, registers.alternates.af);
        header.set_word(at::ALTERNATE_BC, registers.alternates.bc);
        header.set_word(at::ALTERNATE_DE, registers.alternates.de);
        header.set_word(at::ALTERNATE_HL, registers.alternates.hl);
        header.0[at::R] = registers.r();
        header.0[at::I] = registers.i;
        header.0[at::IFF1] = registers.iff1.into();
        header.0[at::IFF2] = registers.iff2.into();
        header.0[at::INTERRUPT_MODE] = registers.interrupt_mode as u8;
    }

    fn save_video(&self, SnapshotHeader(header): &mut SnapshotHeader) {
        let mut video = self.cpu.bus.video.clone();
        header[at::PEN] = video.palette.selected_pen as u8;
        header[at::INKS..at::MODE_AND_ROMS].copy_from_slice(video.palette.inks());
        header[at::MODE_AND_ROMS] |= video.palette.requested_mode;
        header[at::CRTC_SELECTED] = video.selected_register;
        header[at::INTERRUPT_REQUEST] = video.request.is_some().into();

        let timing = video.disturb(self.memory().base_ram());
        let counters = &timing.crtc.counters;
        header[at::CRTC..][..timing.crtc.registers.len()].copy_from_slice(&timing.crtc.registers);
        header[at::CRTC_TYPE] = timing.crtc.kind as u8;
        header[at::COLUMN] = counters.column;
        header[at::ROW] = counters.row;
        header[at::RASTER] = counters.raster;
        for (counter, place, bit) in [
            (counters.adjustment, at::ADJUSTMENT, IN_ADJUSTMENT),
            (counters.hsync, at::HSYNC, IN_HSYNC),
            (counters.vsync, at::VSYNC, IN_VSYNC),
        ] {
            if let Some(count) = counter {
                header[place] = count;
                header[at::CRTC_STATE] |= bit;
            }
        }
        header[at::LINE_COUNTER] = timing.lines.since_interrupt;
        let since_vsync = timing.lines.since_vsync;
        header[at::VSYNC_DELAY] = since_vsync.map_or(0, |lines| VSYNC_DELAY.saturating_sub(lines));
    }

    fn save_devices(&self, SnapshotHeader(header): &mut SnapshotHeader) {
        let board = &self.cpu.bus;
        if !board.memory.is_lower_rom_enabled() {
            header[at::MODE_AND_ROMS] |= LOWER_ROM_OFF;
        }
        if !board.memory.is_upper_rom_enabled() {
            header[at::MODE_AND_ROMS] |= UPPER_ROM_OFF;
        }
        // The format stores the whole command to the gate array.
        header[at::MODE_AND_ROMS] |= 0x80;
        header[at::RAM_CONFIGURATION] = board.memory.ram_configuration();
        header[at::UPPER_ROM] = board.memory.upper_rom();
        header[at::PPI_A] = board.ppi.a;
        header[at::PPI_B] = board.ppi.b;
        header[at::PPI_C] = board.ppi.c;
        header[at::PPI_CONTROL] = board.ppi.control;
        header[at::PSG_SELECTED] = board.psg.selected;
        header[at::PSG..at::KILOBYTES].copy_from_slice(board.psg.registers());
        header[at::PRINTER] = board.printer.latch;
        header[at::MOTOR] = board.fdc.is_motor_on().into();
        for (number, drive) in DRIVES.into_iter().enumerate() {
            header[at::CYLINDERS + number] = board.fdc.drive(drive).cylinder;
        }
    }
}
