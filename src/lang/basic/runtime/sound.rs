//! SOUND, ENV, ENT, RELEASE, SQ and ON SQ.

use super::machine_code::LINE_BUFFER;
use super::value::Value;
use super::{Flow, Interpreter, require};
use crate::lang::basic::messages::BasicError;
use crate::lang::basic::token as t;
use crate::machine::cpc::firmware::entries::Sound;
use crate::machine::cpc::firmware::{Note, Regs};
use crate::machine::cpc::{FRAME, Time};

const MAX_SECTIONS: u8 = 5;
const DEFAULT_DURATION: i16 = 20;
const DEFAULT_VOLUME: u8 = 12;
/// In the count of a tone envelope's sections.
const REPEATS: u8 = 0x80;
/// In the first byte of a section that is written with `=`.
const HARDWARE_SECTION: u8 = 0x80;
const ABSOLUTE_SECTION: u8 = 0xF0;
/// Between two tries at a full queue.
const RETRY_TIME: Time = FRAME / 4;

/// A section of an envelope, as the firmware takes it.
type Section = [u8; 3];

/// 1, 2 or 4.
fn channel_bit(value: Value) -> Flow<u8> {
    let bit = value.byte_in(1..=4)?;
    require(bit.is_power_of_two(), BasicError::IMPROPER_ARGUMENT)?;
    Ok(bit)
}

impl Interpreter<'_> {
    pub(super) fn sound_command(&mut self, token: u8) -> Flow {
        match token {
            t::SOUND => self.queue_note(),
            t::ENV => {
                let number = self.byte_in(1..=15)?;
                let envelope = self.sections(Self::volume_section)?;
                self.set_envelope(Sound::AmplEnvelope, number, &envelope)
            }
            t::ENT => {
                let number = self.expression()?.within(-15..=15)?;
                require(number != 0, BasicError::IMPROPER_ARGUMENT)?;
                let mut envelope = self.sections(Self::tone_section)?;
                if number < 0 {
                    envelope[0] |= REPEATS;
                }
                self.set_envelope(Sound::ToneEnvelope, number.unsigned_abs() as u8, &envelope)
            }
            t::RELEASE => {
                let channels = self.byte_in(0..=7)?;
                self.tell(Sound::Release, Regs::with_a(channels))
            }
            _ => {
                self.expect(b'(')?;
                let bit = channel_bit(self.closing(Self::expression)?)?;
                self.watch_queue(bit)
            }
        }
    }

    /// SQ.
    pub(super) fn queue_status(&mut self, channel: Value) -> Flow<u8> {
        self.rest_on_clock();
        Ok(self
            .ask(Sound::Check, Regs::with_a(channel_bit(channel)?))?
            .a)
    }

    fn tone_period(&mut self) -> Flow<u16> {
        Ok(self.expression()?.within(0..=4095)? as u16)
    }

    /// An argument of SOUND that may be left out, with or without its comma.
    fn note_setting(&mut self, highest: u8) -> Flow<Option<u8>> {
        if self.accept(b',') {
            self.omissible(|this| this.byte_in(0..=highest))
        } else {
            Ok(None)
        }
    }

    /// At a full queue the statement starts again later, so timers go on meanwhile.
    fn queue_note(&mut self) -> Flow {
        let note = Note {
            status: self.byte()?,
            period: self.next(Self::tone_period)?,
            duration: self.optional(Self::integer)?.unwrap_or(DEFAULT_DURATION),
            volume: self.note_setting(15)?.unwrap_or(DEFAULT_VOLUME),
            volume_envelope: self.note_setting(15)?.unwrap_or(0),
            tone_envelope: self.note_setting(15)?.unwrap_or(0),
            noise: self.note_setting(31)?.unwrap_or(0),
        };
        self.expect_end()?;
        self.firmware.write(LINE_BUFFER, &note.to_bytes());
        if !self.ask(Sound::Queue, Regs::with_hl(LINE_BUFFER))?.carry() {
            self.firmware.spend(RETRY_TIME);
            self.place = self.statement;
        }
        Ok(())
    }

    fn set_envelope(&mut self, entry: Sound, number: u8, envelope: &[u8]) -> Flow {
        self.firmware.write(LINE_BUFFER, envelope);
        self.tell(
            entry,
            Regs {
                a: number,
                ..Regs::with_hl(LINE_BUFFER)
            },
        )
    }

    /// The count of the sections that follow, and their bytes.
    fn sections(&mut self, section: fn(&mut Self) -> Flow<Section>) -> Flow<Vec<u8>> {
        let mut envelope = vec![0];
        while envelope[0] < MAX_SECTIONS
            && let Some(bytes) = self.optional(section)?
        {
            envelope[0] += 1;
            envelope.extend(bytes);
        }
        self.expect_end()?;
        Ok(envelope)
    }

    fn steps(&mut self, most: u8) -> Flow<Section> {
        let count = self.byte_in(0..=most)?;
        let size = self.next(|this| this.expression()?.within(-128..=127))?;
        let pause = self.next(Self::byte)?;
        Ok([count, size as u8, pause])
    }

    fn volume_section(&mut self) -> Flow<Section> {
        if !self.accept(t::EQUAL) {
            return self.steps(HARDWARE_SECTION - 1);
        }
        let shape = self.byte_in(0..=15)?;
        let [low, high] = self.next(Self::address)?.to_le_bytes();
        Ok([HARDWARE_SECTION | shape, low, high])
    }

    fn tone_section(&mut self) -> Flow<Section> {
        if !self.accept(t::EQUAL) {
            return self.steps(ABSOLUTE_SECTION - 1);
        }
        let [low, high] = self.tone_period()?.to_le_bytes();
        let pause = self.next(Self::byte)?;
        Ok([ABSOLUTE_SECTION | high, low, pause])
    }
}
