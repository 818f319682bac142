//! The keyboard: INKEY$, INKEY, JOY, KEY, SPEED, and the line that INPUT reads.

use super::machine_code::LINE_BUFFER;
use super::{Ending, Flow, Interpreter, require};
use crate::lang::basic::messages::BasicError;
use crate::lang::basic::token as t;
use crate::machine::cpc::firmware::entries::{Cas, Km, Scr};
use crate::machine::cpc::firmware::{Regs, pair};

pub(super) const LAST_KEY: u8 = 79;
/// Half a zero bit on the cassette in microseconds, for SPEED WRITE 0 and 1.
const SLOW_WRITING: u16 = 333;
const FAST_WRITING: u16 = 167;

impl Interpreter<'_> {
    /// Calls an entry that looks for a key without waiting.
    fn poll(&mut self, entry: Km, r: Regs) -> Flow<Regs> {
        self.firmware.set_basic_caller(self.place.at);
        self.ask(entry, r)
    }

    /// The line editor shows what is typed on the screen, but not through the output stream.
    pub(super) fn typed_line(&mut self) -> Flow<Vec<u8>> {
        self.firmware.set_byte(LINE_BUFFER, 0);
        if !self.ask(Km::TextInput, Regs::with_hl(LINE_BUFFER))?.carry() {
            return Err(Ending::Break.into());
        }
        let mut line = self.firmware.bytes(LINE_BUFFER, u8::MAX.into());
        line.truncate(line.iter().take_while(|&&byte| byte != 0).count());
        Ok(line)
    }

    /// INKEY$.
    pub(super) fn poll_character(&mut self) -> Flow<Option<u8>> {
        Ok(self.poll(Km::ReadChar, Regs::NONE)?.found())
    }

    /// INKEY: -1 if the key is up, or else the state of SHIFT and CONTROL.
    pub(super) fn poll_key(&mut self, key: u8) -> Flow<i16> {
        let tested = self.poll(Km::TestKey, Regs::with_a(key))?;
        Ok(if tested.zero() { -1 } else { tested.c().into() })
    }

    /// JOY.
    pub(super) fn poll_joystick(&mut self, stick: u8) -> Flow<u8> {
        let sticks = self.poll(Km::GetJoystick, Regs::NONE)?;
        Ok(if stick == 0 { sticks.h() } else { sticks.l() })
    }

    /// KEY.
    pub(super) fn define_expansion(&mut self) -> Flow {
        let token = self.byte()?;
        let text = self.next(Self::characters)?;
        self.firmware.write(LINE_BUFFER, &text);
        let r = Regs {
            bc: pair(token, text.len() as u8),
            ..Regs::with_hl(LINE_BUFFER)
        };
        require(
            self.ask(Km::SetExpand, r)?.carry(),
            BasicError::IMPROPER_ARGUMENT,
        )
    }

    /// KEY DEF.
    pub(super) fn define_key(&mut self) -> Flow {
        let key = self.byte_in(0..=LAST_KEY)?;
        let set = |value: u8| Regs {
            a: key,
            bc: pair(value, 0),
            ..Regs::NONE
        };
        let repeats = self.next(Self::switch)?;
        self.tell(Km::SetRepeat, set(if repeats { u8::MAX } else { 0 }))?;
        for table in [Km::SetTranslate, Km::SetShift, Km::SetControl] {
            if let Some(code) = self.optional(Self::byte)? {
                self.tell(table, set(code))?;
            }
        }
        Ok(())
    }

    /// SPEED KEY, INK and WRITE.
    pub(super) fn set_speed(&mut self) -> Flow {
        if self.accept(t::WRITE) {
            let length = if self.switch()? {
                FAST_WRITING
            } else {
                SLOW_WRITING
            };
            return self.tell(Cas::SetSpeed, Regs::with_hl(length));
        }
        let is_of_keys = self.accept(t::KEY);
        require(is_of_keys || self.accept(t::INK), BasicError::SYNTAX)?;
        let first = self.positive_byte()?;
        let second = self.next(Self::positive_byte)?;
        let periods = Regs::with_hl(pair(first, second));
        if is_of_keys {
            self.tell(Km::SetDelay, periods)
        } else {
            self.tell(Scr::SetFlashing, periods)
        }
    }
}
