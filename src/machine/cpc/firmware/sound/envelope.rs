//! Volume and tone envelopes.
//!
//! An envelope is a count of sections, and three bytes for each: a count of steps, the size of a
//! step, and the pause after it in hundredths of a second. Some counts have other meanings:
//!
//! | Envelope | Count | The section |
//! |---|---|---|
//! | Volume | 0 | Sets the volume to the size |
//! | Volume | &80 up | Starts the chip's own envelope of that shape, with the period that follows |
//! | Tone | &F0 up | Sets the period to the twelve bits that end with the size |

use super::channel::Channel;
use crate::machine::cpc::firmware::{Address, Firmware, pair};

pub(super) const ENVELOPE_SIZE: u16 = 16;
const MAX_SECTIONS: u8 = 5;
/// In the count of a tone envelope's sections.
const REPEATS: u8 = 0x80;
const HARDWARE_SECTION: u8 = 0x80;
const ABSOLUTE_SECTION: u8 = 0xF0;
/// The pause of an envelope without sections, and after one that ends by starting the chip's.
const PLAIN_PAUSE: u8 = 200;

const ENVELOPE_PERIOD_REGISTER: u8 = 11;
const ENVELOPE_SHAPE_REGISTER: u8 = 13;
/// In a volume register.
const FOLLOWS_ENVELOPE: u8 = 0x10;

/// What an envelope shapes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Shaped {
    Volume,
    Tone,
}

impl Shaped {
    /// Where the envelope of this number is kept. They count from 1 to 15.
    pub fn envelope(self, number: u8) -> Option<Address> {
        let table = match self {
            Self::Volume => 0xB2A6,
            Self::Tone => 0xB396,
        };
        (1..=15)
            .contains(&number)
            .then(|| table + Address::from(number) * ENVELOPE_SIZE)
    }
}

/// How far a channel has come in an envelope.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Progress {
    pub number: u8,
    pub section: u8,
    /// Those that have been taken in the section.
    pub steps: u8,
    /// Hundredths of a second before the next step, less one.
    pub pause: u8,
}

impl Progress {
    pub fn start_of(number: u8) -> Self {
        Self {
            number,
            ..Self::default()
        }
    }
}

impl Firmware<'_> {
    /// Moves on by a hundredth of a second. False if the envelope has come to its end.
    pub(super) fn advance_envelope(&mut self, channel: Channel, shaped: Shaped) -> bool {
        let mut progress = self.progress(channel, shaped);
        let goes_on = if progress.pause > 0 {
            progress.pause -= 1;
            true
        } else {
            self.take_step(channel, shaped, &mut progress)
        };
        self.set_progress(channel, shaped, progress);
        goes_on
    }

    fn take_step(&mut self, channel: Channel, shaped: Shaped, progress: &mut Progress) -> bool {
        let envelope = shaped.envelope(progress.number);
        let head = envelope.map_or(0, |envelope| self.byte(envelope));
        let sections = (head & !REPEATS).min(MAX_SECTIONS);
        if shaped == Shaped::Tone && head & REPEATS != 0 && progress.section >= sections {
            progress.section = 0;
        }
        let mut must_pause = sections == 0 && progress.section == 0;
        while let Some(envelope) = envelope
            && progress.section < sections
        {
            let [count, size, pause] =
                self.array(envelope + 1 + 3 * Address::from(progress.section));
            if shaped == Shaped::Volume && count >= HARDWARE_SECTION {
                self.write_sound_register(ENVELOPE_PERIOD_REGISTER, size);
                self.write_sound_register(ENVELOPE_PERIOD_REGISTER + 1, pause);
                self.write_sound_register(ENVELOPE_SHAPE_REGISTER, count & 0x0F);
                self.set_volume(channel, FOLLOWS_ENVELOPE);
                progress.section += 1;
                must_pause = true;
                continue;
            }
            self.apply_step(channel, shaped, count, size);
            progress.pause = pause.wrapping_sub(1);
            progress.steps = progress.steps.wrapping_add(1);
            if progress.steps >= count || count >= ABSOLUTE_SECTION {
                progress.section += 1;
                progress.steps = 0;
            }
            return true;
        }
        if must_pause {
            progress.section = MAX_SECTIONS;
            progress.pause = PLAIN_PAUSE - 1;
        }
        must_pause
    }

    fn apply_step(&mut self, channel: Channel, shaped: Shaped, count: u8, size: u8) {
        match shaped {
            Shaped::Volume if count == 0 => self.set_volume(channel, size & 0x0F),
            Shaped::Volume => {
                self.set_volume(channel, self.volume(channel).wrapping_add(size) & 0x0F)
            }
            Shaped::Tone if count >= ABSOLUTE_SECTION => {
                self.set_period(channel, pair(count & 0x0F, size))
            }
            Shaped::Tone => self.set_period(
                channel,
                self.period(channel)
                    .wrapping_add_signed((size as i8).into()),
            ),
        }
    }
}
