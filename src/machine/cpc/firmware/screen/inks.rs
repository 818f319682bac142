//! The colours of the inks and the border, and their flashing.
//!
//! Two vectors in RAM hold the border's and the sixteen inks' colours, as the gate array numbers
//! them. An event at each frame flyback sends one of them to the gate array when its turn comes.

use crate::machine::cpc::firmware::jumpblock::INK_EVENT_ROUTINE;
use crate::machine::cpc::firmware::kernel::{ASYNCHRONOUS, List};
use crate::machine::cpc::firmware::{Address, FarAddress, Firmware};

/// The frames for which the second and the first colours show.
pub(super) const FLASH_PERIODS: Address = 0xB7D2;
const SECOND_COLOURS: Address = 0xB7D4;
const FIRST_COLOURS: Address = 0xB7E5;
const SHOWS_SECOND: Address = 0xB7F6;
const HAVE_CHANGED: Address = 0xB7F7;
const FRAMES_TO_FLASH: Address = 0xB7F8;
const FLYBACK_BLOCK: Address = 0xB7F9;
const FLYBACK_EVENT: Address = 0xB7FB;

const DEFAULT_PERIOD: u8 = 10;
/// The place of the border in a vector. The inks follow it.
pub(super) const BORDER: u16 = 0;
/// The border and the inks 0 to 15 after a reset. The last two flash.
const DEFAULT_FIRST: [u8; 17] = [1, 1, 24, 20, 6, 26, 0, 2, 8, 10, 12, 14, 16, 18, 22, 24, 16];
const DEFAULT_SECOND: [u8; 17] = [1, 1, 24, 20, 6, 26, 0, 2, 8, 10, 12, 14, 16, 18, 22, 1, 11];

/// The gate array's number for each of the firmware's colours.
const HARDWARE_COLOURS: [u8; 32] = [
    20, 4, 21, 28, 24, 29, 12, 5, 13, 22, 6, 23, 30, 0, 31, 14, 7, 15, 18, 2, 19, 26, 25, 27, 10,
    3, 11, 1, 8, 9, 16, 17,
];

fn hardware_colour(colour: u8) -> u8 {
    HARDWARE_COLOURS[usize::from(colour) % HARDWARE_COLOURS.len()]
}

fn firmware_colour(hardware: u8) -> u8 {
    let colour = HARDWARE_COLOURS.iter().position(|&known| known == hardware);
    colour.unwrap_or(0) as u8
}

/// The place of an ink in a vector.
pub(in super::super) fn ink_place(ink: u8) -> u16 {
    1 + u16::from(ink % 16)
}

impl Firmware<'_> {
    pub(super) fn reset_inks(&mut self) {
        self.write(FIRST_COLOURS, &DEFAULT_FIRST.map(hardware_colour));
        self.write(SECOND_COLOURS, &DEFAULT_SECOND.map(hardware_colour));
        self.write(FLASH_PERIODS, &[DEFAULT_PERIOD; 2]);
        self.set_byte(HAVE_CHANGED, u8::MAX);
    }

    /// Shows the first colours, and starts the event if it has been stopped.
    pub(in super::super) fn start_flashing(&mut self) {
        self.set_byte(SHOWS_SECOND, 0);
        self.set_byte(FRAMES_TO_FLASH, self.byte(FLASH_PERIODS + 1));
        self.send_inks(FIRST_COLOURS);
        self.unlink(List::ASYNCHRONOUS, FLYBACK_EVENT);
        self.initialise_event(
            FLYBACK_EVENT,
            ASYNCHRONOUS,
            FarAddress::in_ram(INK_EVENT_ROUTINE),
        );
        self.link(List::FRAME_FLYBACK, FLYBACK_BLOCK);
    }

    /// For a still picture: sends the first colours to the gate array, if the firmware is in charge
    /// of the inks.
    pub fn show_first_colours(&mut self) {
        if self.owns_interrupt() && self.blocks(List::FRAME_FLYBACK).contains(&FLYBACK_BLOCK) {
            self.send_inks(FIRST_COLOURS);
        }
    }

    /// The first colour is in the high byte.
    pub(in super::super) fn set_colours(&mut self, place: u16, colours: u16) {
        let [first, second] = colours.to_be_bytes();
        self.set_byte(FIRST_COLOURS + place, hardware_colour(first));
        self.set_byte(SECOND_COLOURS + place, hardware_colour(second));
        self.set_byte(HAVE_CHANGED, u8::MAX);
    }

    pub(super) fn colours(&self, place: u16) -> u16 {
        let stored = [
            self.byte(FIRST_COLOURS + place),
            self.byte(SECOND_COLOURS + place),
        ];
        u16::from_be_bytes(stored.map(firmware_colour))
    }

    /// The event's work for so many frames.
    pub(in super::super) fn flash_inks(&mut self, mut frames: u16) {
        let mut must_send = self.byte(HAVE_CHANGED) != 0;
        let mut shows_second = self.byte(SHOWS_SECOND) != 0;
        let mut left = self.count_at(FRAMES_TO_FLASH);
        while frames >= left {
            frames -= left;
            shows_second = !shows_second;
            must_send = true;
            left = self.count_at(FLASH_PERIODS + u16::from(!shows_second));
        }
        self.set_byte(FRAMES_TO_FLASH, (left - frames) as u8);
        self.set_flag(SHOWS_SECOND, shows_second);
        self.set_byte(HAVE_CHANGED, 0);
        if must_send {
            self.send_inks(if shows_second {
                SECOND_COLOURS
            } else {
                FIRST_COLOURS
            });
        }
    }
}
