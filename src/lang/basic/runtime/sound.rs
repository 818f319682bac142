//! SOUND, ENV, ENT, RELEASE, SQ and ON SQ. Nothing is heard, but each note takes its time.

use super::value::Value;
use super::{Flow, Interpreter, require};
use crate::lang::basic::messages::BasicError;
use crate::lang::basic::token as t;
use crate::machine::cpc::firmware::FRAME;
use crate::machine::cpc::firmware::events::Event;
use crate::machine::cpc::firmware::sound::Note;

const MOST_SECTIONS: usize = 5;

/// From a channel's bit to its number.
fn channel(bit: Value) -> Flow<u8> {
    let bit = bit.byte_in(1..=4)?;
    require(bit.is_power_of_two(), BasicError::IMPROPER_ARGUMENT).map(|()| bit.ilog2() as u8)
}

impl Interpreter<'_> {
    pub(super) fn sound_command(&mut self, token: u8) -> Flow {
        self.interrupts.look_again();
        match token {
            t::SOUND => self.queue_note(),
            t::ENV => {
                let number = self.byte_in(1..=15)?;
                let length = self.sections(Self::volume_section)?;
                self.cpc.sound.set_envelope(number, length);
                Ok(())
            }
            t::ENT => {
                require(
                    self.expression()?.within(-15..=15)? != 0,
                    BasicError::IMPROPER_ARGUMENT,
                )?;
                self.sections(Self::tone_section).map(drop)
            }
            t::RELEASE => self
                .byte_in(0..=7)
                .map(|channels| self.cpc.sound.release(self.cpc.clock, channels)),
            _ => {
                self.expect(b'(')?;
                let channel = channel(self.closing(Self::expression)?)?;
                self.set_handler(Event::SoundQueue(channel))
                    .map(|()| self.cpc.sound.watch(channel))
            }
        }
    }

    pub(super) fn queue_status(&mut self, bit: Value) -> Flow<u8> {
        self.rest_on_clock();
        Ok(self.cpc.sound.status(self.cpc.clock, channel(bit)?))
    }

    fn tone_period(&mut self) -> Flow<i16> {
        self.expression()?.within(0..=4095)
    }

    /// At a full queue the statement starts again later, so timers go on meanwhile.
    fn queue_note(&mut self) -> Flow {
        let (status, _) = (self.byte()?, self.next(Self::tone_period)?);
        let duration = self.optional(Self::integer)?.unwrap_or(20);
        let mut setting = |highest| {
            self.optional(|this| this.omissible(|this| this.byte_in(0..=highest)))
                .map(Option::flatten)
        };
        let (_volume, envelope, _tone_envelope, _noise) =
            (setting(15)?, setting(15)?, setting(15)?, setting(31)?);
        self.expect_end()?;
        if !self.cpc.sound.queue(
            self.cpc.clock,
            Note {
                status,
                duration,
                envelope: envelope.unwrap_or(0),
            },
        ) {
            let change = self
                .cpc
                .sound
                .next_change()
                .unwrap_or(self.cpc.clock + FRAME);
            self.cpc.clock = self.cpc.clock.max(change.min(self.cpc.next_event_time()));
            self.place = self.statement;
        }
        Ok(())
    }

    /// Their length in hundredths of a second, if there are any.
    fn sections(&mut self, section: fn(&mut Self) -> Flow<u32>) -> Flow<Option<u32>> {
        let mut length = None;
        for _ in 0..MOST_SECTIONS {
            length = self
                .optional(section)?
                .map(|more| more + length.unwrap_or(0))
                .or(length);
        }
        self.expect_end().map(|()| length)
    }

    /// Count, size and pause. A count of 0 is one step, and a pause of 0 is 256.
    fn steps(&mut self, most: u8) -> Flow<u32> {
        let count = self.byte_in(0..=most)?;
        self.next(|this| this.expression()?.within(-128..=127))?;
        Ok(u32::from(count.max(1)) * (u32::from(self.next(Self::byte)?.wrapping_sub(1)) + 1))
    }

    fn volume_section(&mut self) -> Flow<u32> {
        if !self.accept(t::EQUAL) {
            return self.steps(127);
        }
        self.byte_in(0..=15)
            .and_then(|_| self.next(Self::address))
            .map(|_| 0)
    }

    fn tone_section(&mut self) -> Flow<u32> {
        if !self.accept(t::EQUAL) {
            return self.steps(239);
        }
        self.tone_period()
            .and_then(|_| self.next(Self::byte))
            .map(u32::from)
    }
}
