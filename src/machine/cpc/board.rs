//! The circuit board: which chip answers to which port.
//!
//! Each chip looks at one or two address lines only, so one `OUT` may reach several.
//!
//! | Line low | Chip | Usual port |
//! |---|---|---|
//! | A15 | RAM configuration, and with A14 high the gate array | &7Fxx |
//! | A14 | CRTC | &BCxx to &BFxx |
//! | A13 | Upper ROM number | &DFxx |
//! | A12 | Printer | &EFxx |
//! | A11 | PPI | &F4xx to &F7xx |
//! | A10 and A7 | Drive motors, and with A8 high the floppy controller | &FA7E, &FB7E, &FB7F |

use super::cassette::Cassette;
use super::fdc::Fdc;
use super::keyboard::Keyboard;
use super::memory::Memory;
use super::ppi::{Ppi, PsgFunction};
use super::printer::Printer;
use super::psg::Psg;
use super::video::Video;
use super::z80::Bus;
use super::{RomSlot, Setup, Stop, Time};

/// What is read where no chip answers.
const FLOATING: u8 = 0xFF;
/// Port B's fixed bits: the maker is Amstrad, the frame rate 50 Hz, and the printer ready.
const PORT_B_LINKS: u8 = 0x1E;

pub(super) const LOWER_ROM_OFF: u8 = 0x04;
pub(super) const UPPER_ROM_OFF: u8 = 0x08;
const RESETS_INTERRUPT: u8 = 0x10;

fn is_low(port: u16, line: u8) -> bool {
    port >> line & 1 == 0
}

/// A9 and A8, which choose among the registers of the CRTC and of the PPI.
fn function(port: u16) -> u16 {
    port >> 8 & 3
}

fn is_disk_port(port: u16) -> bool {
    is_low(port, 10) && is_low(port, 7)
}

/// Everything but the Z80.
#[derive(Clone)]
pub(super) struct Board {
    pub memory: Memory,
    pub video: Video,
    pub ppi: Ppi,
    pub psg: Psg,
    pub keyboard: Keyboard,
    pub fdc: Fdc,
    pub cassette: Cassette,
    pub printer: Printer,
    /// How often a row of keys was read with the lower ROM off, and so not by the firmware.
    pub own_key_scans: u64,
    /// The end of the Z80's present slice of time.
    pub deadline: Time,
    /// What the last instruction did that the machine must stop for.
    pub stop: Option<Stop>,
    /// One flag for each address.
    pub watched: Box<[bool; 0x1_0000]>,
}

impl Board {
    /// The board as the power comes on.
    pub fn new(setup: Setup) -> Self {
        Self {
            memory: Memory::new(setup.model, setup.roms),
            video: Video::new(setup.crtc),
            ppi: Ppi::new(),
            psg: Psg::default(),
            keyboard: Keyboard::default(),
            fdc: Fdc::default(),
            cassette: Cassette::default(),
            printer: Printer::default(),
            own_key_scans: 0,
            deadline: 0,
            stop: None,
            watched: Box::new([false; _]),
        }
    }

    /// Lets the video circuit catch up.
    #[inline]
    pub fn run_video(&mut self, time: Time) {
        self.video.catch_up(time, self.memory.base_ram());
    }

    fn write_gate_array(&mut self, value: u8, time: Time) {
        match value >> 6 {
            0 => self.video.palette.select_pen(value),
            1 => {
                self.run_video(time);
                self.video.palette.set_ink(value);
            }
            2 => self.write_mode_and_roms(value, time),
            _ => {}
        }
    }

    fn write_mode_and_roms(&mut self, value: u8, time: Time) {
        self.memory
            .enable_roms(value & LOWER_ROM_OFF == 0, value & UPPER_ROM_OFF == 0);
        let mode = value & 3;
        if mode != self.video.palette.requested_mode {
            self.run_video(time);
            self.video.palette.requested_mode = mode;
        }
        if value & RESETS_INTERRUPT != 0 {
            // The reset wins over a line that is counted in the same microsecond.
            self.run_video(time + 1);
            self.video.reset_interrupt(self.memory.base_ram());
            self.end_slice();
        }
    }

    fn write_crtc(&mut self, port: u16, value: u8, time: Time) {
        match function(port) {
            0 => self.video.selected_register = value & 0x1F,
            1 => {
                self.run_video(time);
                self.video.write_crtc(value, self.memory.base_ram());
                self.end_slice();
            }
            _ => {}
        }
    }

    fn read_crtc(&mut self, port: u16, time: Time) -> u8 {
        match function(port) {
            2 => {
                self.run_video(time);
                let timing = self.video.disturb(self.memory.base_ram());
                timing.crtc.status().unwrap_or(FLOATING)
            }
            3 => self.video.crtc().read(self.video.selected_register.into()),
            // The CRTC cannot tell a read from a write, and takes what is on the bus.
            _ => {
                self.write_crtc(port, FLOATING, time);
                FLOATING
            }
        }
    }

    fn write_ppi(&mut self, port: u16, value: u8, time: Time) {
        match function(port) {
            0 => self.ppi.a = value,
            1 => self.ppi.b = value,
            2 => self.ppi.c = value,
            _ => self.ppi.write_control(value),
        }
        self.cassette.set_motor(time, self.ppi.is_motor_on());
        let data = self.ppi.port_a(FLOATING);
        match self.ppi.psg_function() {
            PsgFunction::Select => self.psg.selected = data,
            PsgFunction::Write => self.psg.write(self.psg.selected, data, time),
            PsgFunction::Inactive | PsgFunction::Read => {}
        }
    }

    fn read_ppi(&mut self, port: u16, time: Time) -> u8 {
        match function(port) {
            0 if self.ppi.psg_function() == PsgFunction::Read => {
                self.own_key_scans += u64::from(!self.memory.is_lower_rom_enabled());
                let keys = self.keyboard.row(self.ppi.keyboard_row());
                self.ppi.port_a(self.psg.read(keys))
            }
            0 => self.ppi.port_a(FLOATING),
            1 => {
                let flyback = u8::from(self.video.poll_flyback(time, self.memory.base_ram()));
                let cassette = u8::from(self.cassette.level(time)) << 7;
                self.ppi.port_b(PORT_B_LINKS | flyback | cassette)
            }
            2 => self.ppi.port_c(),
            _ => FLOATING,
        }
    }

    #[cold]
    fn check_rom_read(&mut self, address: u16) {
        if let Some(rom) = self.memory.unserved_rom_at(address) {
            self.stop.get_or_insert(Stop::UnservedRead { rom, address });
            self.end_slice();
        }
    }
}

impl Bus for Board {
    #[inline]
    fn fetch(&self, address: u16) -> u8 {
        self.memory.read(address)
    }

    #[inline]
    fn read(&mut self, address: u16) -> u8 {
        if self.memory.is_guarded(address) {
            self.check_rom_read(address);
        }
        self.memory.read(address)
    }

    #[inline]
    fn write(&mut self, address: u16, value: u8) {
        self.memory.write(address, value);
    }

    fn input(&mut self, port: u16, time: Time) -> u8 {
        let mut value = FLOATING;
        if is_low(port, 14) {
            value &= self.read_crtc(port, time);
        }
        if is_low(port, 11) {
            value &= self.read_ppi(port, time);
        }
        if is_disk_port(port) && !is_low(port, 8) {
            value &= if is_low(port, 0) {
                self.fdc.status(time)
            } else {
                self.fdc.read(time)
            };
        }
        value
    }

    fn output(&mut self, port: u16, value: u8, time: Time) {
        if is_low(port, 15) && value >> 6 == 3 {
            self.memory.configure_ram(value);
        }
        if is_low(port, 15) && !is_low(port, 14) {
            self.write_gate_array(value, time);
        }
        if is_low(port, 14) {
            self.write_crtc(port, value, time);
        }
        if is_low(port, 13) {
            self.memory.select_upper_rom(value);
        }
        if is_low(port, 12) {
            self.printer.write(value);
        }
        if is_low(port, 11) {
            self.write_ppi(port, value, time);
        }
        if is_disk_port(port) && is_low(port, 8) {
            self.fdc.set_motor(value & 1 != 0, time);
        } else if is_disk_port(port) {
            self.fdc.is_hurried = self.memory.rom_at(u16::MAX) == Some(RomSlot::DISK);
            self.fdc.write(value, time);
        }
    }

    #[inline]
    fn deadline(&self) -> Time {
        self.deadline
    }

    #[inline]
    fn end_slice(&mut self) {
        self.deadline = 0;
    }

    #[inline]
    fn is_watched(&self, address: u16) -> bool {
        self.watched[usize::from(address)]
    }

    fn take_trap(&mut self, address: u16) -> bool {
        let is_taken = self.memory.has_synthetic_rom();
        if is_taken {
            self.stop = Some(Stop::Trap(address));
            self.end_slice();
        }
        is_taken
    }
}
