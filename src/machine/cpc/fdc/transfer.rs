//! The bytes of one field on their way through the data register, each at its time.

use std::cmp::Ordering;

use super::command::Job;
use super::rotation::BYTE;
use crate::machine::cpc::Time;
use crate::physical::{Encoding, Sector};

/// In a scan, this byte matches any other.
const WILDCARD: u8 = 0xFF;

/// A sector as it comes to the head.
#[derive(Clone, Default)]
pub(super) struct Passing {
    /// When its first sync byte does.
    pub time: Time,
    /// Its place among the sectors of the track.
    pub place: usize,
    pub sector: Sector,
}

impl Passing {
    /// When the byte so far into the sector does.
    pub fn time_at(&self, offset: usize) -> Time {
        self.time + offset as Time * BYTE
    }
}

/// The bytes of one field on their way between the disk and the processor.
#[derive(Clone)]
pub(super) struct Transfer {
    pub job: Job,
    pub passing: Passing,
    /// When the next byte is due. It is lost when the one after it is.
    pub due: Time,
    /// How many bytes are still to be moved.
    pub left: usize,
    /// When the field has passed the head.
    pub end: Time,
    pub from_disk: Vec<u8>,
    pub from_processor: Vec<u8>,
}

impl Transfer {
    /// Whether a byte is ready, or wanted, at `time`.
    pub fn wants_byte(&self, time: Time) -> bool {
        self.left > 0 && time >= self.due
    }

    /// Hands the next byte to the processor.
    pub fn give_byte(&mut self) -> u8 {
        let byte = self.from_disk[self.from_disk.len() - self.left];
        self.count_byte();
        byte
    }

    /// Takes the next byte from the processor.
    pub fn take_byte(&mut self, byte: u8) {
        self.from_processor.push(byte);
        self.count_byte();
    }

    fn count_byte(&mut self) {
        self.left -= 1;
        self.due += byte_time(&self.job);
    }

    /// Whether a byte has been lost by `time`.
    pub fn is_overrun(&self, time: Time) -> bool {
        self.left > 0 && time >= self.due + byte_time(&self.job)
    }
}

/// The time of one byte in the job's encoding.
pub(super) fn byte_time(job: &Job) -> Time {
    match job.encoding {
        Encoding::Mfm => BYTE,
        Encoding::Fm => 2 * BYTE,
    }
}

/// How the disk's bytes compare with the processor's, by the first pair that differs.
pub(super) fn scan(transfer: &Transfer) -> Ordering {
    let pairs = transfer.from_disk.iter().zip(&transfer.from_processor);
    let mut orderings = pairs
        .filter(|&(&disk, &processor)| disk != WILDCARD && processor != WILDCARD)
        .map(|(disk, processor)| disk.cmp(processor));
    orderings
        .find(|ordering| ordering.is_ne())
        .unwrap_or(Ordering::Equal)
}
