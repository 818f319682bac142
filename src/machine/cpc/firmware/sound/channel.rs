//! A channel's block in RAM: the note that it plays, and the queue of four that wait.

use super::envelope::{Progress, Shaped};
use crate::machine::cpc::firmware::{Address, Firmware};

const BLOCKS: Address = 0xB1F8;
const BLOCK_SIZE: u16 = 0x3F;
/// A copy of the chip's register that turns tone and noise off.
const MIXER: Address = 0xB2B5;

// Offsets in a block. Their order is our own.
const VOLUME: u16 = 0;
const PERIOD: u16 = 1;
/// Hundredths of a second, or if negative, runs of the volume envelope.
const DURATION: u16 = 3;
const EVENT: u16 = 5;
const VOLUME_PROGRESS: u16 = 7;
const TONE_PROGRESS: u16 = 11;
const QUEUED: u16 = 15;
const QUEUE: u16 = 16;

pub(super) const QUEUE_LENGTH: u8 = 4;
const NOTE_SIZE: u16 = 9;

const NOISE_REGISTER: u8 = 6;
const MIXER_REGISTER: u8 = 7;
const FIRST_VOLUME_REGISTER: u8 = 8;

/// One of the three channels, from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Channel(u8);

impl Channel {
    pub const ALL: u8 = 0x07;

    /// The channels whose bits are set.
    pub fn each_in(bits: u8) -> impl Iterator<Item = Self> + Clone {
        (0..3)
            .map(Self)
            .filter(move |channel| bits & channel.bit() != 0)
    }

    pub fn bit(self) -> u8 {
        1 << self.0
    }

    fn field(self, offset: u16) -> Address {
        BLOCKS + Address::from(self.0) * BLOCK_SIZE + offset
    }

    fn progress_field(self, shaped: Shaped) -> Address {
        self.field(if shaped == Shaped::Volume {
            VOLUME_PROGRESS
        } else {
            TONE_PROGRESS
        })
    }
}

/// A note, as `SOUND QUEUE` takes it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Note {
    /// Bits 0 to 2 are the channels, 3 to 5 those to meet, 6 is hold and 7 is flush.
    pub status: u8,
    pub volume_envelope: u8,
    pub tone_envelope: u8,
    pub period: u16,
    pub noise: u8,
    pub volume: u8,
    /// Hundredths of a second. 0 is one run of the volume envelope, and -n is n runs.
    pub duration: i16,
}

impl Note {
    /// As it lies in memory.
    pub fn to_bytes(self) -> Vec<u8> {
        let mut bytes = vec![self.status, self.volume_envelope, self.tone_envelope];
        bytes.extend(self.period.to_le_bytes());
        bytes.extend([self.noise, self.volume]);
        bytes.extend(self.duration.to_le_bytes());
        bytes
    }
}

impl Firmware<'_> {
    pub(super) fn note_at(&self, address: Address) -> Note {
        let field = |offset| address.wrapping_add(offset);
        Note {
            status: self.byte(address),
            volume_envelope: self.byte(field(1)),
            tone_envelope: self.byte(field(2)),
            period: self.word(field(3)),
            noise: self.byte(field(5)),
            volume: self.byte(field(6)),
            duration: self.word(field(7)) as i16,
        }
    }

    pub(super) fn queued(&self, channel: Channel) -> u8 {
        self.byte(channel.field(QUEUED)).min(QUEUE_LENGTH)
    }

    pub(super) fn first_note(&self, channel: Channel) -> Option<Note> {
        (self.queued(channel) > 0).then(|| self.note_at(channel.field(QUEUE)))
    }

    pub(super) fn replace_first_note(&mut self, channel: Channel, note: Note) {
        self.write(channel.field(QUEUE), &note.to_bytes());
    }

    pub(super) fn push_note(&mut self, channel: Channel, note: Note) {
        let queued = self.queued(channel);
        self.write(
            channel.field(QUEUE + u16::from(queued) * NOTE_SIZE),
            &note.to_bytes(),
        );
        self.set_byte(channel.field(QUEUED), queued + 1);
    }

    pub(super) fn pop_note(&mut self, channel: Channel) -> Option<Note> {
        let note = self.first_note(channel)?;
        let left = self.queued(channel) - 1;
        let rest = self.bytes(
            channel.field(QUEUE + NOTE_SIZE),
            u16::from(left) * NOTE_SIZE,
        );
        self.write(channel.field(QUEUE), &rest);
        self.set_byte(channel.field(QUEUED), left);
        Some(note)
    }

    /// Empties the queue, and forgets the event.
    pub(super) fn clear_channel(&mut self, channel: Channel) {
        self.fill(channel.field(0), BLOCK_SIZE, 0);
    }

    /// The event that waits for room in the queue, which is then no longer armed.
    pub(super) fn take_sound_event(&mut self, channel: Channel) -> Option<Address> {
        let event = self.word(channel.field(EVENT));
        self.set_sound_event(channel, 0);
        (event != 0).then_some(event)
    }

    pub(super) fn set_sound_event(&mut self, channel: Channel, event: Address) {
        self.set_word(channel.field(EVENT), event);
    }

    pub(super) fn duration(&self, channel: Channel) -> i16 {
        self.word(channel.field(DURATION)) as i16
    }

    pub(super) fn set_duration(&mut self, channel: Channel, duration: i16) {
        self.set_word(channel.field(DURATION), duration as u16);
    }

    pub(super) fn progress(&self, channel: Channel, shaped: Shaped) -> Progress {
        let [number, section, steps, pause] = self.array(channel.progress_field(shaped));
        Progress {
            number,
            section,
            steps,
            pause,
        }
    }

    pub(super) fn set_progress(&mut self, channel: Channel, shaped: Shaped, progress: Progress) {
        let Progress {
            number,
            section,
            steps,
            pause,
        } = progress;
        self.write(
            channel.progress_field(shaped),
            &[number, section, steps, pause],
        );
    }

    pub(super) fn volume(&self, channel: Channel) -> u8 {
        self.byte(channel.field(VOLUME))
    }

    pub(super) fn set_volume(&mut self, channel: Channel, volume: u8) {
        self.set_byte(channel.field(VOLUME), volume);
        self.send_volume(channel, volume);
    }

    pub(super) fn send_volume(&mut self, channel: Channel, volume: u8) {
        self.write_sound_register(FIRST_VOLUME_REGISTER + channel.0, volume);
    }

    pub(super) fn period(&self, channel: Channel) -> u16 {
        self.word(channel.field(PERIOD))
    }

    pub(super) fn set_period(&mut self, channel: Channel, period: u16) {
        let [low, high] = period.to_le_bytes();
        self.set_word(channel.field(PERIOD), period);
        self.write_sound_register(2 * channel.0, low);
        self.write_sound_register(2 * channel.0 + 1, high & 0x0F);
    }

    /// A period of 0 turns the tone or the noise off.
    pub(super) fn set_sources(&mut self, channel: Channel, tone: u16, noise: u8) {
        if noise != 0 {
            self.write_sound_register(NOISE_REGISTER, noise);
        }
        self.set_bits(MIXER, channel.bit(), tone == 0);
        self.set_bits(MIXER, channel.bit() << 3, noise == 0);
        // The two top bits must stay clear, or the keyboard could not be read.
        self.write_sound_register(MIXER_REGISTER, self.byte(MIXER) & 0x3F);
    }
}
