//! The three sound queues. Nothing is heard: notes only take their time.

use std::collections::VecDeque;

use super::{SECOND, Time};

const QUEUE_LENGTH: usize = 4;
const HUNDREDTH: Time = SECOND / 100;
const HOLD: u8 = 0x40;
const FLUSH: u8 = 0x80;
/// In hundredths of a second, of an envelope that was never defined.
const PLAIN_ENVELOPE: u32 = 200;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Note {
    /// Bits 0 to 2 are the channels, 3 to 5 those to meet, 6 is hold and 7 is flush.
    pub status: u8,
    /// Hundredths of a second; 0 or less counts runs of the envelope.
    pub duration: i16,
    pub envelope: u8,
}

impl Note {
    pub(super) const BELL: Self = Self {
        status: FLUSH | 7,
        duration: 20,
        envelope: 0,
    };
}

#[derive(Clone, Copy, Debug)]
struct Queued {
    meets: u8,
    held: bool,
    length: Time,
}

#[derive(Debug, Default)]
struct Channel {
    queue: VecDeque<Queued>,
    playing_until: Option<Time>,
    /// ON SQ waits for room in this queue.
    watched: bool,
}

#[derive(Debug, Default)]
pub(crate) struct Sound {
    channels: [Channel; 3],
    /// The length of each volume envelope in hundredths of a second.
    envelopes: [Option<u32>; 16],
}

fn channels_in(bits: u8) -> impl Iterator<Item = usize> + Clone {
    (0..3).filter(move |channel| bits >> channel & 1 == 1)
}

impl Sound {
    pub fn silence(&mut self) {
        self.channels = Default::default();
    }

    pub fn set_envelope(&mut self, number: u8, hundredths: Option<u32>) {
        self.envelopes[usize::from(number & 15)] = hundredths;
    }

    /// When the next note ends.
    pub fn next_change(&self) -> Option<Time> {
        self.channels
            .iter()
            .filter_map(|channel| channel.playing_until)
            .min()
    }

    pub(super) fn next_watched_change(&self) -> Option<Time> {
        self.next_change()
            .filter(|_| self.channels.iter().any(|channel| channel.watched))
    }

    fn advance(&mut self, now: Time) {
        while let Some(end) = self.next_change().filter(|&end| end <= now) {
            for channel in &mut self.channels {
                channel.playing_until.take_if(|until| *until == end);
            }
            self.start_notes(end);
        }
    }

    fn start_notes(&mut self, now: Time) {
        for number in 0..3 {
            let ready = |number: usize| {
                let channel = &self.channels[number];
                channel
                    .queue
                    .front()
                    .filter(|note| !note.held && channel.playing_until.is_none())
            };
            let Some(&Queued { meets, .. }) = ready(number) else {
                continue;
            };
            if channels_in(meets)
                .all(|other| ready(other).is_some_and(|note| note.meets >> number & 1 == 1))
            {
                for starting in channels_in(meets | 1 << number) {
                    let channel = &mut self.channels[starting];
                    channel.playing_until = channel.queue.pop_front().map(|note| now + note.length);
                }
            }
        }
    }

    /// False if one of the note's queues is full.
    pub fn queue(&mut self, now: Time, note: Note) -> bool {
        self.advance(now);
        for number in channels_in(note.status).filter(|_| note.status & FLUSH != 0) {
            self.channels[number] = Channel::default();
        }
        if channels_in(note.status).any(|number| self.channels[number].queue.len() == QUEUE_LENGTH)
        {
            return false;
        }
        let envelope = self.envelopes[usize::from(note.envelope & 15)].unwrap_or(PLAIN_ENVELOPE);
        let count = Time::from(note.duration.unsigned_abs().max(1));
        let length = count
            * HUNDREDTH
            * if note.duration > 0 {
                1
            } else {
                Time::from(envelope.max(1))
            };
        for number in channels_in(note.status) {
            let meets = (note.status | note.status >> 3) & 7 & !(1 << number);
            self.channels[number].queue.push_back(Queued {
                meets,
                held: note.status & HOLD != 0,
                length,
            });
            self.channels[number].watched = false;
        }
        self.start_notes(now);
        true
    }

    pub fn release(&mut self, now: Time, channels: u8) {
        self.advance(now);
        for number in channels_in(channels) {
            if let Some(note) = self.channels[number].queue.front_mut() {
                note.held = false;
            }
        }
        self.start_notes(now);
    }

    /// SQ: the free places, then whom the channel waits for, whether it is held and whether it plays.
    pub fn status(&mut self, now: Time, channel: u8) -> u8 {
        self.advance(now);
        let channel = &mut self.channels[usize::from(channel)];
        channel.watched = false;
        let state = match channel.queue.front() {
            _ if channel.playing_until.is_some() => 0x80,
            Some(note) if note.held => HOLD,
            Some(note) => note.meets << 3,
            None => 0,
        };
        state | (QUEUE_LENGTH - channel.queue.len()) as u8
    }

    pub fn watch(&mut self, channel: u8) {
        self.channels[usize::from(channel)].watched = true;
    }

    /// True once when a watched queue has room.
    pub(super) fn take_vacancy(&mut self, now: Time, channel: u8) -> bool {
        self.advance(now);
        let channel = &mut self.channels[usize::from(channel)];
        let vacant = channel.watched && channel.queue.len() < QUEUE_LENGTH;
        channel.watched &= !vacant;
        vacant
    }
}
