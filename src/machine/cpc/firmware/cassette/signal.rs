//! Records on the tape, from and to its pulses.
//!
//! A bit is two pulses of equal length, and a 1 lasts twice as long as a 0. A record is a leader of
//! 2,048 ones, a zero, a sync byte, and segments of 256 bytes with a CRC each. Its speed is measured
//! on its leader.

use crc::{CRC_16_GENIBUS, Crc};

use crate::machine::cpc::firmware::{Address, Firmware, Served};
use crate::machine::cpc::{Cassette, Time};

/// Half a zero bit as it is written, in units of four microseconds.
pub(super) const WRITE_SPEED: Address = 0xB1EA;

const CRC: Crc<u16> = Crc::<u16>::new(&CRC_16_GENIBUS);
const SEGMENT: usize = 256;
const LEADER_BITS: usize = 2048;
const TRAILER_BYTES: usize = 4;
/// So many even pulses are taken for a leader.
const MIN_LEADER_PULSES: u32 = 256;
/// No pulse of a record is longer.
const MAX_PULSE: Time = 2000;
/// The silence after a record that is written.
const GAP: Time = 16_000;

/// Why a record was not read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum ReadError {
    EndOfTape = 0,
    /// The signal broke off.
    LongPulse = 1,
    Checksum = 2,
    /// It differs from memory.
    Different = 3,
}

/// What could be read of a record.
pub(super) struct Record {
    pub data: Vec<u8>,
    pub error: Option<ReadError>,
}

/// Takes pulses from the deck, and adds up their time.
struct Head<'a> {
    deck: &'a mut Cassette,
    elapsed: Time,
    /// Two pulses that are longer than this make a 1.
    threshold: Time,
}

impl Head<'_> {
    fn pulse(&mut self) -> Result<Time, ReadError> {
        let length = self.deck.next_pulse().ok_or(ReadError::EndOfTape)?;
        self.elapsed += length;
        Ok(length)
    }

    /// Reads on to the end of the zero bit after a leader.
    fn find_leader(&mut self) -> Result<(), ReadError> {
        let mut previous = self.pulse()?;
        let mut count = 0;
        // Of two pulses together, which cancels any difference between high and low ones.
        let mut average = 0;
        loop {
            let pulse = self.pulse()?;
            let cycle = previous + pulse;
            previous = pulse;
            if count >= MIN_LEADER_PULSES && cycle * 8 < average * 5 {
                self.threshold = average * 3 / 4;
                return Ok(());
            }
            if pulse > MAX_PULSE || cycle > average * 3 / 2 || cycle * 8 < average * 5 {
                count = 0;
                average = cycle;
            } else {
                count += 1;
                average = (average * 15 + cycle + 8) / 16;
            }
        }
    }

    fn byte(&mut self) -> Result<u8, ReadError> {
        let mut byte = 0;
        for _ in 0..8 {
            let first = self.pulse()?;
            let second = self.pulse()?;
            if first.max(second) > MAX_PULSE {
                return Err(ReadError::LongPulse);
            }
            byte = byte << 1 | u8::from(first + second > self.threshold);
        }
        Ok(byte)
    }

    fn read_record(
        &mut self,
        sync: u8,
        length: usize,
        data: &mut Vec<u8>,
    ) -> Result<(), ReadError> {
        loop {
            self.find_leader()?;
            if self.byte() == Ok(sync) {
                break;
            }
        }
        while data.len() < length {
            let start = data.len();
            for _ in 0..SEGMENT {
                data.push(self.byte()?);
            }
            let stored = u16::from_be_bytes([self.byte()?, self.byte()?]);
            if stored != CRC.checksum(&data[start..]) {
                return Err(ReadError::Checksum);
            }
        }
        Ok(())
    }
}

/// The bytes of a record after its leader.
fn encode(sync: u8, data: &[u8]) -> Vec<u8> {
    let mut bytes = vec![sync];
    for part in data.chunks(SEGMENT) {
        let mut segment = part.to_vec();
        segment.resize(SEGMENT, 0);
        bytes.extend(&segment);
        bytes.extend(CRC.checksum(&segment).to_be_bytes());
    }
    bytes.extend([u8::MAX; TRAILER_BYTES]);
    bytes
}

impl Firmware<'_> {
    /// Reads the next record with this sync byte.
    pub(super) fn read_record(&mut self, sync: u8, length: usize) -> Served<Record> {
        self.settle()?;
        self.count_step()?;
        // The head takes the pulses itself, so the motor must not move the tape as well.
        let was_running = self.switch_tape_motor(false);
        let mut head = Head {
            deck: self.machine.cassette_mut(),
            elapsed: 0,
            threshold: 0,
        };
        let mut data = Vec::new();
        let error = head.read_record(sync, length, &mut data).err();
        data.truncate(length);
        let elapsed = head.elapsed;
        self.pass_without_interrupts(elapsed)?;
        self.switch_tape_motor(was_running);
        Ok(Record { data, error })
    }

    /// Adds a record at the end of the tape, so that nothing on it is lost.
    pub(super) fn write_record(&mut self, sync: u8, data: &[u8]) -> Served {
        /// Each byte becomes 16 pulses of two bytes, and that is what counts against the limit.
        const COST_PER_BYTE: usize = 32;
        let bytes = encode(sync, data);
        self.charge((LEADER_BITS / 8 + bytes.len()) * COST_PER_BYTE)?;
        let mut bits = vec![true; LEADER_BITS];
        bits.push(false);
        for byte in bytes {
            bits.extend((0..8).rev().map(|bit| byte >> bit & 1 == 1));
        }
        let zero = 4 * Time::from(self.count_at(WRITE_SPEED));
        let mut pulses = vec![GAP];
        for bit in bits {
            pulses.extend([if bit { 2 * zero } else { zero }; 2]);
        }
        pulses.push(GAP);
        self.machine.cassette_mut().record(&pulses);
        self.pass_without_interrupts(pulses.iter().sum())
    }
}
