//! The 8255 PPI, in mode 0, which is the only mode that a CPC's wiring can use.
//!
//! | Port | Wired to |
//! |---|---|
//! | A | The sound chip's data bus |
//! | B | Bit 0 vertical sync, 1-3 maker, 4 50 Hz, 5 expansion, 6 printer busy, 7 cassette in |
//! | C | Bits 0-3 keyboard row, 4 cassette motor, 5 cassette out, 6-7 the sound chip's function |

const SETS_MODE: u8 = 0x80;
const A_IS_INPUT: u8 = 0x10;
const UPPER_C_IS_INPUT: u8 = 0x08;
const B_IS_INPUT: u8 = 0x02;
const LOWER_C_IS_INPUT: u8 = 0x01;
const MOTOR: u8 = 0x10;

/// What the PPI tells the sound chip to do with its data bus.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum PsgFunction {
    Inactive,
    Read,
    Write,
    Select,
}

/// The output latches and the control word.
#[derive(Clone)]
pub(super) struct Ppi {
    pub a: u8,
    pub b: u8,
    pub c: u8,
    pub control: u8,
}

impl Ppi {
    /// As the firmware sets it up: only port B is an input.
    pub fn new() -> Self {
        Self {
            a: 0,
            b: 0,
            c: 0,
            control: SETS_MODE | B_IS_INPUT,
        }
    }

    /// Sets the directions, which clears all latches, or sets or clears one bit of port C.
    pub fn write_control(&mut self, value: u8) {
        if value & SETS_MODE != 0 {
            *self = Self {
                control: value,
                ..Self::new()
            };
            return;
        }
        let place = value >> 1 & 7;
        self.c = (self.c & !(1 << place)) | (value & 1) << place;
    }

    /// The levels at port A's pins, where `outside` is what the sound chip puts there.
    pub fn port_a(&self, outside: u8) -> u8 {
        if self.control & A_IS_INPUT != 0 {
            outside
        } else {
            self.a
        }
    }

    /// The levels at port B's pins.
    pub fn port_b(&self, outside: u8) -> u8 {
        if self.control & B_IS_INPUT != 0 {
            outside
        } else {
            self.b
        }
    }

    /// The levels at port C's pins. A half that is an input drives nothing.
    pub fn port_c(&self) -> u8 {
        let mut levels = self.c;
        if self.control & UPPER_C_IS_INPUT != 0 {
            levels &= 0x0F;
        }
        if self.control & LOWER_C_IS_INPUT != 0 {
            levels |= 0x0F;
        }
        levels
    }

    /// The row of keys that the sound chip's port reads.
    pub fn keyboard_row(&self) -> u8 {
        self.port_c() & 0x0F
    }

    /// Whether the cassette's relay is closed.
    pub fn is_motor_on(&self) -> bool {
        self.port_c() & MOTOR != 0
    }

    /// The sound chip's function.
    pub fn psg_function(&self) -> PsgFunction {
        match self.port_c() >> 6 {
            0 => PsgFunction::Inactive,
            1 => PsgFunction::Read,
            2 => PsgFunction::Write,
            _ => PsgFunction::Select,
        }
    }
}
