//! The key manager: from the keys that `scanning` has found to characters.

mod editor;
mod expansions;
mod scanning;
mod tables;
mod typist;

pub(crate) use tables::{BREAK_MARK, ESCAPE};
pub(super) use typist::Typist;

use super::entries::Km;
use super::{Address, FarAddress, Firmware, Regs, Served, pair};
use expansions::{DEFAULT_BUFFER, DEFAULT_BUFFER_SIZE};
use scanning::{BREAK_KEY, CONTROL_DOWN, KEYS_DOWN, MODIFIER_ROW, Press, SHIFT_DOWN, key_bit};
use tables::{CAPS_LOCK, EXPANSION_TOKENS, IGNORED, JOYSTICK_ROWS, KEY_COUNT, ROWS, SHIFT_LOCK};

const PLAIN_TABLE: Address = 0xB496;
const SHIFT_TABLE: Address = 0xB4E6;
const CONTROL_TABLE: Address = 0xB536;
const REPEAT_TABLE: Address = 0xB586;
/// A character that has been put back, or [`IGNORED`].
const RETURNED: Address = 0xB62A;
const SHIFT_LOCKED: Address = 0xB631;
const CAPS_LOCKED: Address = 0xB632;
/// Both count frames.
const REPEAT_PERIOD: Address = 0xB633;
const REPEAT_DELAY: Address = 0xB634;
const DEFAULT_PERIOD: u8 = 2;
const DEFAULT_DELAY: u8 = 30;
/// The top bit of each joystick's row is an ordinary key.
const JOYSTICK_BITS: u8 = 0x7F;

impl Firmware<'_> {
    pub(super) fn serve_keys(&mut self, entry: Km, r: &mut Regs) -> Served {
        match entry {
            Km::Initialise => self.initialise_keys(),
            Km::Reset => self.reset_keys(),
            Km::Flush => self.flush_keys(),
            Km::WaitChar => r.set_found(Some(self.wait_for(Self::buffered_character)?)),
            Km::WaitKey => r.set_found(Some(self.wait_for(Self::buffered_key)?)),
            Km::ReadChar => r.set_found(self.poll_for(Self::buffered_character)?),
            Km::ReadKey => r.set_found(self.poll_for(Self::buffered_key)?),
            Km::CharReturn => self.set_byte(RETURNED, r.a),
            Km::SetExpand => {
                let string = self.bytes(r.hl, r.c().into());
                r.set_carry(self.set_expansion(r.b(), string));
            }
            Km::GetExpand => r.set_found(self.expansion_character(r.a, r.l())),
            Km::ExpBuffer => r.set_carry(self.set_expansion_buffer(r.de, r.hl)),
            Km::TestKey => {
                let rows = self.keys_down()?;
                r.a = rows.get(usize::from(r.a / 8)).unwrap_or(&0) & key_bit(r.a);
                r.set_c(rows[usize::from(MODIFIER_ROW)] & (SHIFT_DOWN | CONTROL_DOWN));
                r.set_carry(false);
                r.set_zero(r.a == 0);
            }
            Km::GetJoystick => {
                let rows = self.keys_down()?;
                let [first, second] =
                    JOYSTICK_ROWS.map(|row| rows[usize::from(row)] & JOYSTICK_BITS);
                r.a = first;
                r.hl = pair(first, second);
                r.set_carry(false);
                r.set_zero(first == 0);
            }
            Km::GetState => r.hl = self.word(SHIFT_LOCKED),
            Km::SetLocks => self.set_word(SHIFT_LOCKED, r.hl),
            Km::SetTranslate => self.set_translation(PLAIN_TABLE, *r),
            Km::SetShift => self.set_translation(SHIFT_TABLE, *r),
            Km::SetControl => self.set_translation(CONTROL_TABLE, *r),
            Km::GetTranslate => r.a = self.byte(PLAIN_TABLE + Address::from(r.a)),
            Km::GetShift => r.a = self.byte(SHIFT_TABLE + Address::from(r.a)),
            Km::GetControl => r.a = self.byte(CONTROL_TABLE + Address::from(r.a)),
            Km::SetRepeat => {
                if r.a < KEY_COUNT {
                    self.set_bits(
                        REPEAT_TABLE + Address::from(r.a / 8),
                        key_bit(r.a),
                        r.b() != 0,
                    );
                }
            }
            Km::GetRepeat => {
                r.set_carry(false);
                r.set_zero(!self.repeats(r.a));
            }
            Km::SetDelay => self.set_word(REPEAT_PERIOD, r.hl),
            Km::GetDelay => r.hl = self.word(REPEAT_PERIOD),
            Km::ArmBreak => self.arm_break(FarAddress {
                address: r.de,
                rom: r.c(),
            }),
            Km::DisarmBreak => self.disarm_break(),
            Km::BreakEvent => self.report_break()?,
            Km::TestBreak => self.test_break(r.c())?,
            Km::ScanKeys => self.scan_keys()?,
            Km::TextInput => self.edit_line(r)?,
        }
        Ok(())
    }

    pub(super) fn initialise_keys(&mut self) {
        self.write(PLAIN_TABLE, tables::PLAIN);
        self.write(SHIFT_TABLE, tables::SHIFTED);
        self.write(CONTROL_TABLE, tables::WITH_CONTROL);
        self.write(REPEAT_TABLE, &tables::REPEATING);
        self.set_byte(REPEAT_PERIOD, DEFAULT_PERIOD);
        self.set_byte(REPEAT_DELAY, DEFAULT_DELAY);
        self.set_flag(SHIFT_LOCKED, false);
        self.set_flag(CAPS_LOCKED, false);
        self.forget_keys();
        self.reset_keys();
    }

    pub(super) fn reset_keys(&mut self) {
        self.restore_entry(Km::TestBreak);
        self.restore_entry(Km::ScanKeys);
        self.flush_keys();
        self.set_expansion_buffer(DEFAULT_BUFFER, DEFAULT_BUFFER_SIZE);
        self.disarm_break();
    }

    pub(super) fn flush_keys(&mut self) {
        self.empty_key_buffer();
        self.stop_expanding();
        self.set_byte(RETURNED, IGNORED);
    }

    /// Lets the key in A type the code in B.
    fn set_translation(&mut self, table: Address, r: Regs) {
        if r.a < KEY_COUNT {
            self.set_byte(table + Address::from(r.a), r.b());
        }
    }

    fn repeats(&self, key: u8) -> bool {
        self.byte(REPEAT_TABLE + Address::from(key / 8)) & key_bit(key) != 0
    }

    /// The rows of the matrix, with the keys of the keyboard and those of the typist.
    fn keys_down(&mut self) -> Served<[u8; ROWS as usize]> {
        let mut rows = self.held_keys()?;
        for (row, keys) in (0..).zip(&mut rows) {
            *keys |= self.byte(KEYS_DOWN + row);
        }
        Ok(rows)
    }

    fn wait_for(&mut self, buffered: fn(&mut Self) -> Option<u8>) -> Served<u8> {
        loop {
            if let Some(character) = buffered(self) {
                return Ok(character);
            }
            if let Some(character) = self.type_or_idle()? {
                return Ok(character);
            }
        }
    }

    fn poll_for(&mut self, buffered: fn(&mut Self) -> Option<u8>) -> Served<Option<u8>> {
        match buffered(self) {
            None => self.type_on_poll(),
            found => Ok(found),
        }
    }

    fn translate(&self, press: Press) -> u8 {
        let table = if press.modifiers & CONTROL_DOWN != 0 {
            CONTROL_TABLE
        } else if press.modifiers & SHIFT_DOWN != 0 || self.byte(SHIFT_LOCKED) != 0 {
            SHIFT_TABLE
        } else {
            PLAIN_TABLE
        };
        self.byte(table + Address::from(press.key))
    }

    /// The code of the next key in the buffer, which may be an expansion token.
    fn buffered_key(&mut self) -> Option<u8> {
        loop {
            let press = self.take_press()?;
            if press.key == BREAK_KEY {
                return Some(BREAK_MARK);
            }
            match self.translate(press) {
                IGNORED => {}
                CAPS_LOCK => self.set_byte(CAPS_LOCKED, !self.byte(CAPS_LOCKED)),
                SHIFT_LOCK => self.set_byte(SHIFT_LOCKED, !self.byte(SHIFT_LOCKED)),
                code if self.byte(CAPS_LOCKED) != 0 => return Some(code.to_ascii_uppercase()),
                code => return Some(code),
            }
        }
    }

    fn buffered_character(&mut self) -> Option<u8> {
        let returned = self.byte(RETURNED);
        if returned != IGNORED {
            self.set_byte(RETURNED, IGNORED);
            return Some(returned);
        }
        loop {
            if let Some(character) = self.next_expanded() {
                return Some(character);
            }
            let code = self.buffered_key()?;
            if !EXPANSION_TOKENS.contains(&code) {
                return Some(code);
            }
            self.start_expanding(code);
        }
    }
}
