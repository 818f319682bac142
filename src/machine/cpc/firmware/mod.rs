//! The Amstrad CPC as BASIC sees it: 64 KB of memory and the services of the firmware, without a Z80.
//!
//! The rules were learnt from the annotated disassembly in Bread80/CPC6128-Firmware-Source and are checked
//! against results recorded from the original ROMs. All running times are estimates: *conjecture*.

pub(crate) mod events;
pub(crate) mod font;
mod graphics;
mod jumpblock;
pub(crate) mod keyboard;
pub(crate) mod maths;
mod memory;
mod picture;
pub(crate) mod real;
mod screen;
pub(crate) mod sound;
mod text;

use events::Events;
use font::Font;
use graphics::Graphics;
pub(crate) use graphics::Point;
pub(crate) use jumpblock::Service;
pub(crate) use memory::{Address, Memory};
use screen::Screen;
pub(crate) use screen::{Mode, WriteMode};
use sound::Sound;
use text::Text;
pub(crate) use text::{CONTROL_PARAMETERS, Symbols};

/// Virtual time in microseconds.
pub(crate) type Time = u64;

pub(crate) const SECOND: Time = 1_000_000;
/// One picture of the 50 Hz display, which is also the tick of AFTER and EVERY.
pub(crate) const FRAME: Time = SECOND / 50;

const FLYBACK: Time = 1000;

pub(crate) struct Cpc {
    pub memory: Memory,
    pub clock: Time,
    pub screen: Screen,
    pub text: Text,
    pub graphics: Graphics,
    pub sound: Sound,
    pub events: Events,
}

impl Cpc {
    /// A machine in mode 1 with an empty screen.
    pub fn new(font: Font) -> Self {
        Self {
            memory: Memory::new(),
            clock: 0,
            screen: Screen::new(),
            text: Text::new(font),
            graphics: Graphics::new(),
            sound: Sound::default(),
            events: Events::default(),
        }
    }

    /// Clears the screen and resets all windows. Pens and papers stay, as far as the new mode has them.
    pub fn set_mode(&mut self, mode: Mode) {
        self.screen.mode = mode;
        self.clear_screen();
        self.text.reset_windows(mode);
        self.graphics.reset_window(mode);
    }

    pub fn is_in_flyback(&self) -> bool {
        self.clock % FRAME < FLYBACK
    }

    pub fn wait_for_flyback(&mut self) {
        self.clock = (self.clock / FRAME + 1) * FRAME;
    }
}
