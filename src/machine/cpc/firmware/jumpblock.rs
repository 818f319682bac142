//! The firmware entries that a BASIC program can use through CALL, which puts the number of its parameters in A.

use super::graphics::Graphics;
use super::{Address, Cpc, Mode, WriteMode};

/// What the caller has left to do for an entry.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Service {
    Done,
    WaitForKey,
    Output(u8),
    Reset,
}

impl Cpc {
    /// `None` if there is no such entry, or the program has put code of its own there.
    pub fn call(&mut self, entry: Address, a: u8) -> Option<Service> {
        if self.memory.string(entry, 3) != [0; 3] {
            return None;
        }
        match entry {
            0x0000 => return Some(Service::Reset),
            0xBB06 | 0xBB18 => return Some(Service::WaitForKey),
            0xBB5A => return Some(Service::Output(a)),
            0xBB4E => self.text.initialise(self.screen.mode),
            0xBB54 | 0xBB57 => self.text.window().enabled = entry == 0xBB54,
            0xBB5D => self.write_character(a),
            0xBB63 => self.text.window().tagged = a != 0,
            0xBB6C => self.clear_window(),
            0xBB90 => self.set_pen(a),
            0xBB96 => self.set_paper(a),
            0xBB9C => self.text.window().swap_inks(),
            0xBB9F => self.text.window().transparent = a != 0,
            0xBBBA => {
                self.graphics = Graphics::new();
                self.graphics.reset_window(self.screen.mode);
            }
            0xBBBD => self.graphics.reset_lines(),
            0xBBDB => self.clear_graphics(),
            0xBBDE => self.set_graphics_pen(a),
            0xBBE4 => self.set_graphics_paper(a),
            0xBBFF => {
                self.screen.reset();
                self.set_mode(Mode::One);
            }
            0xBC02 => self.screen.reset(),
            0xBC0E => Mode::numbered(a)
                .into_iter()
                .for_each(|mode| self.set_mode(mode)),
            0xBC14 => self.clear_screen(),
            0xBC59 => self.screen.write_mode = WriteMode::numbered(a),
            0xBCA7 => self.sound.silence(),
            0xBD19 => self.wait_for_flyback(),
            // Keys are typed only when a program waits, so resetting or reading the key buffer changes nothing.
            0xBB00 | 0xBB03 | 0xBB09 | 0xBB1B | 0xBB48 | 0xBD3D => {}
            // The cursor blob, the cassette's messages and motor, and resets of what a BASIC program cannot change.
            0xBB7B | 0xBB7E | 0xBB81 | 0xBB84 | 0xBB8A | 0xBB8D => {}
            0xBC65 | 0xBC6B | 0xBC6E | 0xBC71 | 0xBB51 | 0xBD28 | 0xBD37 => {}
            _ => return None,
        }
        Some(Service::Done)
    }
}
