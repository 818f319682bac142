//! The machine pack: starting programs, and the routines that talk to the chips.

use super::entries::{Cas, Mc, Restart};
use super::jumpblock::{BASIC_ROM, FIRST_COMMAND, INDIRECTIONS, MAIN_BLOCK};
use super::kernel::{BOTH_ROMS_OFF, FOREGROUND_ENTRY, FOREGROUND_ROM, FRAME_TICKS, TICKS_TO_SCAN};
use super::maths::functions::Random;
use super::maths::real::Real;
use super::{Address, Exit, FarAddress, Firmware, Regs, Served, pair};
use crate::machine::cpc::{InterruptMode, Time};

/// The memory that a foreground program and the background ROMs share out.
pub(crate) const FIRST_FREE: Address = 0x0040;
pub(crate) const LAST_FREE: Address = 0xABFF;
/// From here to the high jump block lie the firmware's variables.
const VARIABLES: Address = 0xB100;
const VARIABLES_SIZE: u16 = 0x07FA;
const STACK_TOP: Address = 0xC000;

/// A count, and pairs of a character and what the printer is sent for it.
const TRANSLATIONS: Address = 0xB804;
const MAX_TRANSLATIONS: u8 = 20;
const DEFAULT_TRANSLATIONS: [[u8; 2]; 10] = [
    [0xA0, b'^'],
    [0xA1, b'\\'],
    [0xA2, b'{'],
    [0xA3, b'#'],
    [0xA6, b'@'],
    [0xAB, b'|'],
    [0xAC, b'}'],
    [0xAD, b'~'],
    [0xAE, b']'],
    [0xAF, b'['],
];
const NOT_PRINTED: u8 = 0xFF;

const GATE_ARRAY: u16 = 0x7F00;
const SELECT_BORDER: u8 = 0x10;
const SET_COLOUR: u8 = 0x40;
const SET_MODE_AND_ROMS: u8 = 0x80;
const MODE_BITS: u8 = 0x03;
const CRTC_SELECT: u16 = 0xBC00;
const CRTC_WRITE: u16 = 0xBD00;
const CRTC_START_HIGH: u8 = 12;
const CRTC_START_LOW: u8 = 13;
const PRINTER: u16 = 0xEF00;
const STROBE: u8 = 0x80;
pub(super) const PPI_A: u16 = 0xF400;
pub(super) const PPI_C: u16 = 0xF600;
pub(super) const PPI_CONTROL: u16 = 0xF700;
/// Port B is an input, and the others are outputs.
pub(super) const PPI_USUAL: u8 = 0x82;
// The bits of port C.
pub(super) const TAPE_MOTOR: u8 = 0x10;
const TAPE_BITS: u8 = 0x30;
const PSG_WRITE: u8 = 0x80;
const PSG_SELECT: u8 = 0xC0;

const PRINT_TIME: Time = 150;

impl Firmware<'_> {
    pub(super) fn serve_machine(&mut self, entry: Mc, r: &mut Regs) -> Served {
        match entry {
            Mc::BootProgram => {
                self.prepare_boot()?;
                let loaded = self.call_far(FarAddress::in_ram(r.hl), *r)?;
                if !loaded.carry() {
                    return Err(Exit::Basic);
                }
                self.start_program(FarAddress::in_ram(loaded.hl))?;
            }
            Mc::StartProgram => self.start_program(FarAddress {
                address: r.hl,
                rom: r.c(),
            })?,
            Mc::WaitFlyback => self.wait_for_flyback()?,
            Mc::SetMode => {
                if r.a <= 2 {
                    self.send_mode(r.a);
                }
            }
            Mc::ScreenOffset => self.send_screen_start(r.a, r.hl),
            Mc::ClearInks => {
                self.send_colours(self.byte(r.de), [self.byte(r.de.wrapping_add(1)); 16])
            }
            Mc::SetInks => self.send_inks(r.de),
            Mc::SoundRegister => self.write_sound_register(r.a, r.c()),
            Mc::ResetPrinter => self.reset_printer(),
            Mc::PrintChar => {
                let is_sent = match self.translated(r.a) {
                    Some(code) => self.indirect(Mc::WaitPrinter, Regs::with_a(code))?.carry(),
                    None => true,
                };
                r.set_carry(is_sent);
            }
            Mc::BusyPrinter => r.set_carry(false),
            Mc::SendPrinter | Mc::WaitPrinter => {
                for strobe in [0, STROBE, 0] {
                    self.output(PRINTER, r.a & !STROBE | strobe);
                }
                self.spend(PRINT_TIME);
                self.pass_on_printed()?;
                r.set_carry(true);
            }
            Mc::PrintTranslation => {
                let count = self.byte(r.hl);
                if count <= MAX_TRANSLATIONS {
                    self.write(TRANSLATIONS, &self.bytes(r.hl, 1 + 2 * u16::from(count)));
                }
                r.set_carry(count <= MAX_TRANSLATIONS);
            }
        }
        Ok(())
    }

    /// Sets up the chips and the firmware as they are when BASIC gets control. It takes no time.
    pub fn switch_on(&mut self) -> Served {
        self.output(PPI_CONTROL, PPI_USUAL);
        self.initialise()?;
        self.set_word(FOREGROUND_ENTRY, FIRST_COMMAND);
        self.set_byte(FOREGROUND_ROM, BASIC_ROM);
        self.push(Restart::Reset as Address);
        self.owed = 0;
        Ok(())
    }

    fn initialise(&mut self) -> Served {
        let registers = self.registers_mut();
        registers.sp = STACK_TOP;
        registers.interrupt_mode = InterruptMode::One;
        registers.alternates.bc = GATE_ARRAY | u16::from(SET_MODE_AND_ROMS | BOTH_ROMS_OFF | 1);
        registers.alternates.af = 0;
        self.switch_banks(0);
        self.stop_disk_motor();
        self.fill(VARIABLES, VARIABLES_SIZE, 0);
        self.select_rom(BASIC_ROM);
        self.restore_kernel();
        self.restore_entries(MAIN_BLOCK);
        self.restore_entries(INDIRECTIONS);
        self.set_byte(TICKS_TO_SCAN, FRAME_TICKS);
        self.initialise_keys();
        self.reset_sound();
        self.initialise_screen()?;
        self.initialise_text();
        self.initialise_graphics();
        self.serve_cassette(Cas::Initialise, &mut Regs::default())?;
        self.reset_printer();
        self.set_random(Random::seeded(Real::ZERO));
        self.enable_interrupts(true);
        Ok(())
    }

    /// Stops all that might write to memory while a program is loaded. The jump block stays.
    pub fn prepare_boot(&mut self) -> Served {
        self.settle()?;
        self.registers_mut().sp = STACK_TOP;
        self.reset_sound();
        self.choke_off();
        self.reset_keys();
        self.reset_text();
        self.reset_screen();
        Ok(())
    }

    /// Starts the firmware afresh, without any background ROM, and gives the Z80 to the program.
    /// It ends with [`Exit::TakenOver`].
    pub fn start_program(&mut self, program: FarAddress) -> Served {
        // An address of 0 stands for the ROM that a reset starts.
        if program.address == 0 {
            return Err(Exit::Basic);
        }
        self.initialise()?;
        self.settle()?;
        self.set_word(FOREGROUND_ENTRY, program.address);
        self.set_byte(FOREGROUND_ROM, program.rom);
        self.push(Restart::Reset as Address);
        self.enter_rom(program.rom);
        let registers = self.registers_mut();
        registers.de = FIRST_FREE;
        registers.hl = LAST_FREE;
        registers.bc = VARIABLES - 1;
        self.jump(program.address);
        Err(Exit::TakenOver)
    }

    /// Writes to a port for BASIC's `OUT`. The interpreter runs with both ROMs off, whatever it sends.
    pub fn output_for_basic(&mut self, port: u16, value: u8) -> Served {
        self.output(port, value);
        let memory = self.machine.memory();
        if memory.is_lower_rom_enabled() || memory.is_upper_rom_enabled() {
            self.output(
                GATE_ARRAY,
                value & MODE_BITS | SET_MODE_AND_ROMS | BOTH_ROMS_OFF,
            );
        }
        self.pass_on_printed()
    }

    pub(super) fn send_mode(&mut self, mode: u8) {
        self.set_gate_array(self.rom_bits() & !MODE_BITS | mode);
    }

    /// The CRTC counts in words, and has the 16 KB page in two bits of its own.
    pub(super) fn send_screen_start(&mut self, base: u8, offset: u16) {
        let [high, low] = (pair(base & 0xC0, 0) >> 2 | offset >> 1 & 0x03FF).to_be_bytes();
        self.output(CRTC_SELECT, CRTC_START_HIGH);
        self.output(CRTC_WRITE, high);
        self.output(CRTC_SELECT, CRTC_START_LOW);
        self.output(CRTC_WRITE, low);
    }

    /// The vector holds the colour of the border, and then those of the inks.
    pub(super) fn send_inks(&mut self, vector: Address) {
        self.send_colours(self.byte(vector), self.array(vector.wrapping_add(1)));
    }

    fn send_colours(&mut self, border: u8, inks: [u8; 16]) {
        self.send_colour(SELECT_BORDER, border);
        for (ink, colour) in (0..).zip(inks) {
            self.send_colour(ink, colour);
        }
    }

    fn send_colour(&mut self, ink: u8, colour: u8) {
        self.output(GATE_ARRAY, ink);
        self.output(GATE_ARRAY, SET_COLOUR | colour & 0x1F);
    }

    /// Returns the cassette's bits of port C, which every write to that port must keep.
    pub(super) fn select_sound_register(&mut self, register: u8) -> u8 {
        let tape = self.machine.input(PPI_C) & TAPE_BITS;
        self.output(PPI_A, register);
        self.output(PPI_C, tape | PSG_SELECT);
        self.output(PPI_C, tape);
        tape
    }

    pub(super) fn write_sound_register(&mut self, register: u8, value: u8) {
        let tape = self.select_sound_register(register);
        self.output(PPI_A, value);
        self.output(PPI_C, tape | PSG_WRITE);
        self.output(PPI_C, tape);
    }

    fn reset_printer(&mut self) {
        self.restore_entry(Mc::WaitPrinter);
        self.set_byte(TRANSLATIONS, DEFAULT_TRANSLATIONS.len() as u8);
        self.write(TRANSLATIONS + 1, DEFAULT_TRANSLATIONS.as_flattened());
    }

    /// `None` for a character that is not to be printed.
    fn translated(&self, code: u8) -> Option<u8> {
        for index in 0..self.byte(TRANSLATIONS) {
            let [from, to] = self.array(TRANSLATIONS + 1 + 2 * Address::from(index));
            if from == code {
                return (to != NOT_PRINTED).then_some(to);
            }
        }
        Some(code)
    }
}
