//! The sound manager: three queues of notes, which may wait for each other, played a hundredth of a
//! second at a time.

mod channel;
mod envelope;

pub(crate) use channel::Note;

use super::entries::Sound;
use super::{Address, Firmware, Regs, Served};
use channel::{Channel, QUEUE_LENGTH};
use envelope::{ENVELOPE_SIZE, Progress, Shaped};

/// Not 0 after `SOUND HOLD`.
const IS_PAUSED: Address = 0xB1ED;
/// A bit for each channel that is playing a note.
const PLAYING: Address = 0xB1EE;
/// The interrupts since the last hundredth of a second.
const TICKS: Address = 0xB1F0;
const TICKS_PER_STEP: u8 = 3;

// The bits of a note's status, and of a channel's.
const MEETS_SHIFT: u8 = 3;
const HOLD: u8 = 0x40;
const FLUSH: u8 = 0x80;
const IS_PLAYING: u8 = 0x80;

const BELL: Note = Note {
    status: FLUSH | Channel::ALL,
    volume_envelope: 0,
    tone_envelope: 0,
    period: 90,
    noise: 0,
    volume: 11,
    duration: 20,
};

/// The channels that a queued note waits for.
fn partners(note: Note) -> u8 {
    note.status >> MEETS_SHIFT & Channel::ALL
}

impl Firmware<'_> {
    pub(super) fn serve_sound(&mut self, entry: Sound, r: &mut Regs) -> Served {
        let named = Channel::each_in(r.a).next();
        match entry {
            Sound::Reset => self.reset_sound(),
            Sound::Queue => r.set_carry(self.queue_note(self.note_at(r.hl))?),
            Sound::Check => r.a = named.map_or(0, |channel| self.check_channel(channel)),
            Sound::ArmEvent => match named {
                Some(channel) if self.queued(channel) == QUEUE_LENGTH => {
                    self.set_sound_event(channel, r.hl)
                }
                Some(_) => self.kick(r.hl)?,
                None => {}
            },
            Sound::Release => {
                self.pause_sound(false);
                for channel in Channel::each_in(r.a) {
                    if let Some(note) = self.first_note(channel) {
                        self.replace_first_note(
                            channel,
                            Note {
                                status: note.status & !HOLD,
                                ..note
                            },
                        );
                    }
                }
                self.start_notes()?;
            }
            Sound::Hold => {
                r.set_carry(self.is_playing());
                self.pause_sound(true);
            }
            Sound::Continue => self.pause_sound(false),
            Sound::AmplEnvelope => self.set_envelope(Shaped::Volume, r),
            Sound::ToneEnvelope => self.set_envelope(Shaped::Tone, r),
            Sound::AAddress | Sound::TAddress => {
                let shaped = if entry == Sound::AAddress {
                    Shaped::Volume
                } else {
                    Shaped::Tone
                };
                let envelope = shaped.envelope(r.a);
                if let Some(address) = envelope {
                    r.hl = address;
                    r.bc = ENVELOPE_SIZE;
                }
                r.set_carry(envelope.is_some());
            }
        }
        Ok(())
    }

    /// The envelopes stay.
    pub(super) fn reset_sound(&mut self) {
        self.set_flag(IS_PAUSED, false);
        for channel in Channel::each_in(Channel::ALL) {
            self.clear_channel(channel);
            self.silence(channel);
        }
    }

    pub(super) fn ring_bell(&mut self) -> Served {
        self.queue_note(BELL)?;
        Ok(())
    }

    pub(super) fn is_playing(&self) -> bool {
        self.byte(PLAYING) & Channel::ALL != 0 && self.byte(IS_PAUSED) == 0
    }

    fn plays(&self, channel: Channel) -> bool {
        self.byte(PLAYING) & channel.bit() != 0
    }

    fn set_envelope(&mut self, shaped: Shaped, r: &mut Regs) {
        let envelope = shaped.envelope(r.a);
        if let Some(address) = envelope {
            self.write(address, &self.bytes(r.hl, ENVELOPE_SIZE));
            r.hl = r.hl.wrapping_add(ENVELOPE_SIZE);
        }
        r.set_carry(envelope.is_some());
    }

    fn pause_sound(&mut self, is_paused: bool) {
        if is_paused == (self.byte(IS_PAUSED) != 0) {
            return;
        }
        self.set_flag(IS_PAUSED, is_paused);
        for channel in Channel::each_in(self.byte(PLAYING)) {
            self.send_volume(channel, if is_paused { 0 } else { self.volume(channel) });
        }
    }

    fn silence(&mut self, channel: Channel) {
        self.set_bits(PLAYING, channel.bit(), false);
        self.set_volume(channel, 0);
        self.set_sources(channel, 0, 0);
    }

    /// The free places, then whom the channel waits for, whether it is held and whether it plays.
    fn check_channel(&mut self, channel: Channel) -> u8 {
        self.take_sound_event(channel);
        let free = QUEUE_LENGTH - self.queued(channel);
        if self.plays(channel) {
            return free | IS_PLAYING;
        }
        match self.first_note(channel) {
            Some(note) if note.status & HOLD != 0 => free | HOLD,
            Some(note) => free | partners(note) << MEETS_SHIFT,
            None => free,
        }
    }

    /// False if one of the note's queues is full. A note for several channels makes them meet.
    fn queue_note(&mut self, note: Note) -> Served<bool> {
        self.pause_sound(false);
        let channels = Channel::each_in(note.status);
        if note.status & FLUSH != 0 {
            for channel in channels.clone() {
                self.clear_channel(channel);
                self.silence(channel);
            }
        }
        if channels
            .clone()
            .any(|channel| self.queued(channel) == QUEUE_LENGTH)
        {
            return Ok(false);
        }
        for channel in channels {
            let others = (note.status & Channel::ALL | partners(note)) & !channel.bit();
            let status = note.status & HOLD | others << MEETS_SHIFT;
            self.take_sound_event(channel);
            self.push_note(channel, Note { status, ..note });
        }
        self.start_notes()?;
        Ok(true)
    }

    /// The note that the channel would start if its partners were ready too.
    fn ready_note(&self, channel: Channel) -> Option<Note> {
        self.first_note(channel)
            .filter(|note| note.status & HOLD == 0 && !self.plays(channel))
    }

    fn start_notes(&mut self) -> Served {
        for channel in Channel::each_in(Channel::ALL) {
            let Some(note) = self.ready_note(channel) else {
                continue;
            };
            let waits_for_it = |other| {
                self.ready_note(other)
                    .is_some_and(|note| partners(note) & channel.bit() != 0)
            };
            if Channel::each_in(partners(note)).all(waits_for_it) {
                for starting in Channel::each_in(partners(note) | channel.bit()) {
                    self.start_note(starting)?;
                }
            }
        }
        Ok(())
    }

    fn start_note(&mut self, channel: Channel) -> Served {
        let Some(note) = self.pop_note(channel) else {
            return Ok(());
        };
        self.set_bits(PLAYING, channel.bit(), true);
        self.set_duration(
            channel,
            if note.duration == 0 {
                -1
            } else {
                note.duration
            },
        );
        self.set_period(channel, note.period);
        self.set_volume(channel, note.volume & 0x0F);
        self.set_sources(channel, note.period, note.noise);
        self.start_envelope(channel, Shaped::Volume, note.volume_envelope);
        self.start_envelope(channel, Shaped::Tone, note.tone_envelope);
        match self.take_sound_event(channel) {
            Some(event) => self.kick(event),
            None => Ok(()),
        }
    }

    fn start_envelope(&mut self, channel: Channel, shaped: Shaped, number: u8) {
        self.set_progress(channel, shaped, Progress::start_of(number));
        self.advance_envelope(channel, shaped);
    }

    /// The sound manager's part of each interrupt.
    pub(super) fn tick_sound(&mut self) -> Served {
        if !self.is_playing() {
            return Ok(());
        }
        let ticks = self.byte(TICKS).wrapping_add(1) % TICKS_PER_STEP;
        self.set_byte(TICKS, ticks);
        if ticks != 0 {
            return Ok(());
        }
        for channel in Channel::each_in(self.byte(PLAYING)) {
            if !self.advance_note(channel) {
                self.silence(channel);
            }
        }
        self.start_notes()
    }

    /// Moves on by a hundredth of a second. False if the note has ended.
    fn advance_note(&mut self, channel: Channel) -> bool {
        let mut duration = self.duration(channel);
        self.advance_envelope(channel, Shaped::Tone);
        let envelope_goes_on = self.advance_envelope(channel, Shaped::Volume);
        if duration > 0 {
            duration -= 1;
        } else if !envelope_goes_on {
            duration += 1;
            self.start_envelope(
                channel,
                Shaped::Volume,
                self.progress(channel, Shaped::Volume).number,
            );
        }
        self.set_duration(channel, duration);
        duration != 0
    }
}
