//! The cassette deck, with PLAY always down: the tape moves while the PPI holds the motor on.

use std::sync::Arc;

use super::{SECOND, Time};
use crate::physical::Tape;

/// The deck and the tape in it.
#[derive(Clone, Default)]
pub(crate) struct Cassette {
    tape: Arc<Tape>,
    /// The pulse at the head.
    pulse: usize,
    /// How much of that pulse has passed the head.
    played: Time,
    /// Up to when the tape has been moved, while the motor is on.
    running_since: Option<Time>,
}

impl Cassette {
    /// Puts in a tape, wound to its start.
    pub(super) fn insert(&mut self, tape: Arc<Tape>, time: Time) {
        self.wind(time);
        self.tape = tape;
        self.pulse = 0;
        self.played = 0;
    }

    /// Whether the deck holds no tape, or a blank one.
    pub fn is_empty(&self) -> bool {
        self.tape.lengths().is_empty()
    }

    /// Winds the tape back to its start.
    pub fn rewind(&mut self) {
        self.pulse = 0;
        self.played = 0;
    }

    /// Adds pulses at the end of the tape. The head stays where it is.
    pub fn record(&mut self, lengths: &[Time]) {
        let tape = Arc::make_mut(&mut self.tape);
        for &length in lengths {
            tape.push(length as f64 / SECOND as f64);
        }
    }

    /// Starts or stops the motor at `time`.
    pub fn set_motor(&mut self, time: Time, is_on: bool) {
        self.wind(time);
        self.running_since = is_on.then_some(time);
    }

    /// Whether the motor is on and has tape left to play.
    pub fn is_playing(&mut self, time: Time) -> bool {
        self.wind(time);
        self.running_since.is_some() && !self.has_ended()
    }

    /// Whether the whole tape has passed the head. An empty deck has ended too.
    pub fn has_ended(&self) -> bool {
        self.pulse >= self.tape.lengths().len()
    }

    /// The level at the head at `time`.
    pub fn level(&mut self, time: Time) -> bool {
        self.is_playing(time) && self.pulse % 2 == 1
    }

    /// Takes the rest of the pulse at the head, without the motor. Returns its length.
    pub fn next_pulse(&mut self) -> Option<Time> {
        let lengths = self.tape.lengths();
        let mut length = Time::from(*lengths.get(self.pulse)?) - std::mem::take(&mut self.played);
        self.pulse += 1;
        while let Some(&[0, more]) = lengths.get(self.pulse..self.pulse + 2) {
            length += Time::from(more);
            self.pulse += 2;
        }
        Some(length)
    }

    fn wind(&mut self, time: Time) {
        let Some(since) = &mut self.running_since else {
            return;
        };
        self.played += time.saturating_sub(*since);
        *since = time;
        while let Some(&length) = self.tape.lengths().get(self.pulse)
            && self.played >= Time::from(length)
        {
            self.played -= Time::from(length);
            self.pulse += 1;
        }
    }
}
