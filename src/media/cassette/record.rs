//! A record: what follows one leader. The firmware's are a sync byte, segments with CRCs, and a
//! trailer.

use std::ops::Range;

use crc::{CRC_16_GENIBUS, Crc};

pub(super) const SEGMENT_DATA: usize = 256;
pub(super) const SEGMENT: usize = SEGMENT_DATA + 2;
pub(super) const HEADER_SYNC: u8 = 0x2C;
pub(super) const DATA_SYNC: u8 = 0x16;
pub(super) const TRAILER: [u8; 4] = [0xFF; 4];
/// A longer rest after the last whole segment is a segment that broke off.
const LONGEST_TRAILER: usize = 16;

static CRC: Crc<u16> = Crc::<u16>::new(&CRC_16_GENIBUS);

/// 256 bytes and their CRC.
#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Segment {
    /// Data and CRC; fewer than 258 if the record broke off.
    pub bytes: Vec<u8>,
    pub is_sound: bool,
    /// Seconds into the recording.
    pub time: f64,
}

impl Segment {
    /// Checks the CRC of bytes that began at `time`.
    pub fn read(bytes: Vec<u8>, time: f64) -> Self {
        let is_sound = bytes.len() == SEGMENT
            && bytes[SEGMENT_DATA..] == CRC.checksum(&bytes[..SEGMENT_DATA]).to_be_bytes();
        Self {
            bytes,
            is_sound,
            time,
        }
    }

    /// Pads the data with zeros and adds the CRC.
    pub fn sealed(data: &[u8]) -> Self {
        let mut bytes = data.to_vec();
        bytes.resize(SEGMENT_DATA, 0);
        bytes.extend(CRC.checksum(&bytes).to_be_bytes());
        Self {
            bytes,
            is_sound: true,
            time: 0.0,
        }
    }

    /// Without the CRC.
    pub fn data(&self) -> &[u8] {
        &self.bytes[..self.bytes.len().min(SEGMENT_DATA)]
    }

    /// Whether it has all its bytes, sound or not.
    pub fn is_whole(&self) -> bool {
        self.bytes.len() == SEGMENT
    }

    fn is_trailer(&self) -> bool {
        !self.is_sound
            && (self.bytes.len() <= LONGEST_TRAILER || self.bytes.iter().all(|&byte| byte == 0xFF))
    }
}

/// Pulse lengths in seconds.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Timing {
    pub leader: f32,
    pub leader_pulses: u32,
    pub sync: [f32; 2],
    pub zero: f32,
    pub one: f32,
}

impl Timing {
    /// As the firmware writes, given the length of a one bit's pulse.
    pub fn firmware(one: f32) -> Self {
        Self {
            leader: one,
            leader_pulses: 4096,
            sync: [one / 2.0; 2],
            zero: one / 2.0,
            one,
        }
    }

    /// For as many zeros as ones.
    pub fn baud(&self) -> u32 {
        (1.0 / (self.zero + self.one)).round() as u32
    }
}

/// One record, heard or stored.
#[derive(Clone, Debug, Default)]
pub(super) struct Record {
    /// When the leader begins, in seconds.
    pub start: f64,
    /// From the first bit of the sync byte to the last bit.
    pub span: Range<f64>,
    pub timing: Timing,
    /// Everything after the leader, as heard. None for a leader that led nowhere.
    pub bytes: Vec<u8>,
    /// The same from the second byte on, cut up, realigned and improved by other readings.
    pub segments: Vec<Segment>,
    /// Cycles that were no clean bit.
    pub doubts: usize,
    /// Even the leader was uneven, so doubts come from wear and not from an unknown coding.
    pub is_noisy: bool,
    /// The CDT block in which it begins, from 0.
    pub block: Option<usize>,
    /// The CDT block that opens its group.
    pub group: Option<usize>,
    /// The bytes are a CDT block's own, not a reading of pulses.
    pub is_exact: bool,
    /// Other filters or channels gave segments that the first reading lacked.
    pub was_retried: bool,
    /// Lies in a part of a CDT that playing never reaches.
    pub is_skipped: bool,
}

impl Record {
    /// The record that a CDT block stores.
    pub fn exact(bytes: &[u8], start: f64, span: Range<f64>, timing: Timing) -> Self {
        let pace = (span.end - span.start) / bytes.len() as f64;
        let chunks = bytes
            .get(1..)
            .unwrap_or_default()
            .chunks(SEGMENT)
            .enumerate();
        let segments = chunks.map(|(index, chunk)| {
            Segment::read(chunk.to_vec(), span.start + pace * (index * SEGMENT) as f64)
        });
        Self {
            segments: segments.collect(),
            start,
            span,
            timing,
            bytes: bytes.to_vec(),
            is_exact: true,
            ..Self::default()
        }
    }

    /// Its first byte.
    pub fn sync(&self) -> Option<u8> {
        self.bytes.first().copied()
    }

    /// Whether it was written by a computer. A held note in music can pass for a leader, and what
    /// follows it for a few doubtful bytes.
    pub fn holds_data(&self) -> bool {
        const SHORTEST_CUSTOM_RECORD: usize = 8;
        let varies = self.bytes.windows(2).any(|pair| pair[0] != pair[1]);
        let is_clear = self.doubts < self.bytes.len();
        let is_custom = self.bytes.len() >= SHORTEST_CUSTOM_RECORD && varies && is_clear;
        self.has_firmware_sync() || self.has_crcs() || is_custom
    }

    /// Whether it begins as a header or a data record does.
    pub fn has_firmware_sync(&self) -> bool {
        matches!(self.sync(), Some(HEADER_SYNC | DATA_SYNC))
    }

    /// The segments without the trailer.
    pub fn body(&self) -> &[Segment] {
        let last = self
            .segments
            .iter()
            .rposition(|segment| !segment.is_trailer());
        &self.segments[..last.map_or(0, |last| last + 1)]
    }

    /// A measure of how much was heard well. A doubtful bit counts against it.
    pub fn clean_bits(&self) -> usize {
        (8 * self.bytes.len()).saturating_sub(4 * self.doubts)
    }

    /// How many segments pass their CRC.
    pub fn sound_segments(&self) -> usize {
        self.segments
            .iter()
            .filter(|segment| segment.is_sound)
            .count()
    }

    /// Whether the CRCs say that this is the firmware's form.
    pub fn has_crcs(&self) -> bool {
        match self.sound_segments() {
            0 => false,
            // One match in a long block may be chance.
            1 => self.segments[0].is_sound || self.has_firmware_sync() || self.segments.len() <= 9,
            _ => true,
        }
    }

    /// Every segment is sound and a trailer follows, so another reading could add nothing.
    pub fn is_complete(&self) -> bool {
        let body = self.body();
        let trailer = self
            .segments
            .get(body.len())
            .map_or(&[][..], |segment| &segment.bytes);
        let is_closed = trailer.starts_with(&[0xFF; 3]) || trailer == [0; 2];
        !body.is_empty() && body.iter().all(|segment| segment.is_sound) && is_closed
    }

    /// The Spectrum's check, which many custom loaders borrow: all bytes together XOR to 0.
    pub fn has_parity(&self) -> bool {
        self.bytes.len() > 2 && self.bytes.iter().fold(0, |sum, byte| sum ^ byte) == 0
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_crc_is_stored_high_byte_first() {
        assert_eq!(Segment::sealed(&[]).bytes[SEGMENT_DATA..], [0xBE, 0x17]);
    }
}
