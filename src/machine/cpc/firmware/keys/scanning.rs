//! Reads the keyboard fifty times a second, and keeps the keys that were pressed in a buffer.

use super::tables::{CONTROL_KEY, ESCAPE_KEY, ROWS, SHIFT_KEY};
use super::{REPEAT_DELAY, REPEAT_PERIOD};
use crate::machine::cpc::FRAME;
use crate::machine::cpc::firmware::entries::Km;
use crate::machine::cpc::firmware::machine_pack::{PPI_A, PPI_C, PPI_CONTROL, PPI_USUAL};
use crate::machine::cpc::firmware::{Address, Exit, FarAddress, Firmware, Regs, Served};

/// A set bit for each key that was down in one of the last two scans, which hides its bouncing.
pub(super) const KEYS_DOWN: Address = 0xB635;
/// The same for the last scan alone, but with a clear bit for each key.
const LAST_SCAN: Address = 0xB63F;
const FRAMES_TO_REPEAT: Address = 0xB653;
const LAST_KEY: Address = 0xB654;
const IS_BREAK_ARMED: Address = 0xB656;
const BREAK_EVENT: Address = 0xB657;
/// Two bytes for each key: its number, and the state of SHIFT and CONTROL.
const BUFFER: Address = 0xB65E;
const BUFFERED: Address = 0xB686;
const BUFFER_LENGTH: u8 = 20;

/// The row of SHIFT and CONTROL, and their bits in it.
pub(super) const MODIFIER_ROW: u16 = SHIFT_KEY as u16 / 8;
pub(super) const SHIFT_DOWN: u8 = key_bit(SHIFT_KEY);
pub(super) const CONTROL_DOWN: u8 = key_bit(CONTROL_KEY);
/// In the buffer, this number stands for the place of a break.
pub(super) const BREAK_KEY: u8 = 0xFF;
/// Express, synchronous and with a far address.
const BREAK_CLASS: u8 = 0x40;

const KEYBOARD_REGISTER: u8 = 14;
const PPI_READING_A: u8 = 0x92;
const PSG_READ: u8 = 0x40;

/// A key's bit in its row.
pub(super) const fn key_bit(key: u8) -> u8 {
    1 << (key % 8)
}

/// A key from the buffer.
#[derive(Clone, Copy, Debug)]
pub(super) struct Press {
    pub key: u8,
    pub modifiers: u8,
}

impl Firmware<'_> {
    /// A set bit for each key that is down now.
    fn read_matrix(&mut self) -> [u8; ROWS as usize] {
        let scans = self.machine.own_key_scans();
        let tape = self.select_sound_register(KEYBOARD_REGISTER);
        self.output(PPI_CONTROL, PPI_READING_A);
        let rows = std::array::from_fn(|row| {
            self.output(PPI_C, tape | PSG_READ | row as u8);
            !self.machine.input(PPI_A)
        });
        self.output(PPI_CONTROL, PPI_USUAL);
        self.output(PPI_C, tape);
        self.typist.known_scans += self.machine.own_key_scans() - scans;
        rows
    }

    /// Whether no key is down, and none was at the last scans.
    pub(in super::super) fn keys_are_at_rest(&self) -> bool {
        let is_row_at_rest = |row: u16| {
            self.machine.keyboard().row(row as u8) == u8::MAX && self.byte(KEYS_DOWN + row) == 0
        };
        (0..ROWS).all(is_row_at_rest)
    }

    /// Waits until ESC is up.
    pub fn wait_for_escape_to_rise(&mut self) -> Served {
        while self.is_down(ESCAPE_KEY) {
            self.idle(FRAME)?;
        }
        Ok(())
    }

    fn is_down(&self, key: u8) -> bool {
        self.byte(KEYS_DOWN + Address::from(key / 8)) & key_bit(key) != 0
    }

    fn modifiers(&self) -> u8 {
        self.byte(KEYS_DOWN + MODIFIER_ROW) & (SHIFT_DOWN | CONTROL_DOWN)
    }

    pub(super) fn forget_keys(&mut self) {
        self.fill(KEYS_DOWN, ROWS, 0);
        self.fill(LAST_SCAN, ROWS, u8::MAX);
    }

    pub(super) fn scan_keys(&mut self) -> Served {
        let mut new_keys = Vec::new();
        for (row, keys) in (0..ROWS).zip(self.read_matrix()) {
            let new = keys & !self.byte(KEYS_DOWN + row);
            self.set_byte(KEYS_DOWN + row, keys | !self.byte(LAST_SCAN + row));
            self.set_byte(LAST_SCAN + row, !keys);
            if new != 0 {
                new_keys.extend(
                    (0..8)
                        .filter(|&bit| new & key_bit(bit) != 0)
                        .map(|bit| 8 * row as u8 + bit),
                );
            }
        }
        new_keys.retain(|&key| key != SHIFT_KEY && key != CONTROL_KEY);
        for &key in &new_keys {
            self.buffer_key(key);
            self.set_byte(LAST_KEY, key);
            self.set_byte(FRAMES_TO_REPEAT, self.byte(REPEAT_DELAY));
        }
        if new_keys.is_empty() {
            self.repeat_key();
        }
        if self.is_down(ESCAPE_KEY) {
            self.indirect(
                Km::TestBreak,
                Regs {
                    bc: self.modifiers().into(),
                    ..Regs::NONE
                },
            )?;
        }
        Ok(())
    }

    /// A key repeats only while the buffer is empty.
    fn repeat_key(&mut self) {
        let key = self.byte(LAST_KEY);
        if !self.is_down(key) || !self.repeats(key) {
            return;
        }
        let left = self.count_at(FRAMES_TO_REPEAT) - 1;
        if left > 0 {
            self.set_byte(FRAMES_TO_REPEAT, left as u8);
        } else if self.byte(BUFFERED) == 0 {
            self.buffer_key(key);
            self.set_byte(FRAMES_TO_REPEAT, self.byte(REPEAT_PERIOD));
        }
    }

    fn buffer_key(&mut self, key: u8) {
        let count = self.byte(BUFFERED);
        if count < BUFFER_LENGTH {
            self.write(BUFFER + 2 * Address::from(count), &[key, self.modifiers()]);
            self.set_byte(BUFFERED, count + 1);
        }
    }

    pub(super) fn take_press(&mut self) -> Option<Press> {
        let left = self.byte(BUFFERED).min(BUFFER_LENGTH).checked_sub(1)?;
        let [key, modifiers] = self.array(BUFFER);
        self.write(BUFFER, &self.bytes(BUFFER + 2, 2 * u16::from(left)));
        self.set_byte(BUFFERED, left);
        Some(Press { key, modifiers })
    }

    pub(super) fn empty_key_buffer(&mut self) {
        self.set_byte(BUFFERED, 0);
    }

    /// With SHIFT and CONTROL, ESC resets the machine.
    pub(super) fn test_break(&mut self, modifiers: u8) -> Served {
        if !self.is_down(ESCAPE_KEY) {
            return Ok(());
        }
        if modifiers == SHIFT_DOWN | CONTROL_DOWN {
            return Err(Exit::Reset);
        }
        self.report_break()
    }

    pub(super) fn arm_break(&mut self, routine: FarAddress) {
        self.disarm_break();
        self.initialise_event(BREAK_EVENT, BREAK_CLASS, routine);
        self.set_flag(IS_BREAK_ARMED, true);
    }

    pub(super) fn disarm_break(&mut self) {
        self.set_flag(IS_BREAK_ARMED, false);
        self.delete_synchronous(BREAK_EVENT);
    }

    /// A break disarms the mechanism, so that it comes only once.
    pub(super) fn report_break(&mut self) -> Served {
        if self.byte(IS_BREAK_ARMED) == 0 {
            return Ok(());
        }
        self.set_flag(IS_BREAK_ARMED, false);
        self.buffer_key(BREAK_KEY);
        self.kick(BREAK_EVENT)
    }
}
