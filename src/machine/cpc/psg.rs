//! The AY-3-8912 sound chip: its registers, and the port that reads the keys.
//!
//! The rules are from General Instrument's data sheet. Sound is made only while someone listens.

use super::Time;
use super::sound::{ENVELOPE_SHAPE, Generator, MIXER, Sample};

const PORT: usize = 14;
const PORT_IS_OUTPUT: u8 = 0x40;
const REGISTER_MASKS: [u8; 16] = [
    0xFF, 0x0F, 0xFF, 0x0F, 0xFF, 0x0F, 0x1F, 0xFF, 0x1F, 0x1F, 0x1F, 0xFF, 0xFF, 0x0F, 0xFF, 0xFF,
];

/// The chip.
#[derive(Clone, Default)]
pub(super) struct Psg {
    /// All eight bits count: with any of the upper four set, the chip does not answer.
    pub selected: u8,
    registers: [u8; 16],
    generator: Option<Generator>,
}

impl Psg {
    /// The registers as they were written.
    pub fn registers(&self) -> &[u8; 16] {
        &self.registers
    }

    /// Reads the selected register. `keys` is what the keyboard puts on the port.
    pub fn read(&self, keys: u8) -> u8 {
        match usize::from(self.selected) {
            PORT if self.registers[MIXER] & PORT_IS_OUTPUT != 0 => self.registers[PORT] & keys,
            PORT => keys,
            number => self.registers.get(number).copied().unwrap_or(0xFF),
        }
    }

    /// Writes a register at `time`.
    pub fn write(&mut self, register: u8, value: u8, time: Time) {
        let number = usize::from(register);
        let Some(mask) = REGISTER_MASKS.get(number) else {
            return;
        };
        if let Some(generator) = &mut self.generator {
            generator.run(&self.registers, time);
            if number == ENVELOPE_SHAPE {
                generator.restart_envelope();
            }
        }
        self.registers[number] = value & mask;
    }

    /// Begins to make sound at `time`.
    pub fn listen(&mut self, time: Time) {
        self.generator = Some(Generator::new(time));
    }

    /// The sound since it was last taken, up to `time`.
    pub fn take_samples(&mut self, time: Time) -> Vec<Sample> {
        let Some(generator) = &mut self.generator else {
            return Vec::new();
        };
        generator.run(&self.registers, time);
        generator.take_samples()
    }
}
