//! The bits of one record as they were heard, and their cutting into segments.

use super::record::{SEGMENT, Segment};

pub(super) const SEGMENT_BITS: usize = SEGMENT * 8;
/// With more bits in doubt, a segment found again might be taken for its neighbour.
const WIDEST_SEARCH: usize = 1000;

/// The bits from the sync byte on.
#[derive(Default)]
pub(super) struct Bits {
    values: Vec<bool>,
    /// For every byte, when it began.
    times: Vec<f64>,
    /// The places of bits that were heard badly or made up to bridge a gap.
    doubtful: Vec<usize>,
}

/// Takes one bit into a CRC with the polynomial of the CCITT.
fn crc_step(crc: u16, bit: bool) -> u16 {
    let carries = (crc >> 15 != 0) != bit;
    if carries { crc << 1 ^ 0x1021 } else { crc << 1 }
}

impl Bits {
    /// How many bits there are.
    pub fn len(&self) -> usize {
        self.values.len()
    }

    /// How many of them are doubtful.
    pub fn doubts(&self) -> usize {
        self.doubtful.len()
    }

    /// Appends a bit that began at `time`.
    pub fn push(&mut self, value: bool, time: f64, is_doubtful: bool) {
        if self.len().is_multiple_of(8) {
            self.times.push(time);
        }
        if is_doubtful {
            self.doubtful.push(self.len());
        }
        self.values.push(value);
    }

    /// Drops the bits from `length` on.
    pub fn truncate(&mut self, length: usize) {
        self.values.truncate(length);
        self.doubtful
            .truncate(self.doubtful.partition_point(|&place| place < length));
    }

    /// Up to `most` whole bytes from any bit on.
    pub fn bytes(&self, from: usize, most: usize) -> Vec<u8> {
        let octets = self
            .values
            .get(from..)
            .unwrap_or_default()
            .chunks_exact(8)
            .take(most);
        octets
            .map(|octet| octet.iter().fold(0, |byte, &bit| byte << 1 | u8::from(bit)))
            .collect()
    }

    /// The segment that begins at any bit.
    pub fn segment_at(&self, from: usize) -> Segment {
        Segment::read(
            self.bytes(from, SEGMENT),
            self.times.get(from / 8).copied().unwrap_or_default(),
        )
    }

    /// For each bit, whether a segment with a right CRC begins there. The CRC rolls along: the
    /// effect of the bit that leaves the window is taken out again, so the work is linear.
    fn sound_starts(&self) -> Vec<bool> {
        // Every sound segment gives the same remainder as a blank one.
        let mut blank = Self::default();
        for byte in Segment::sealed(&[]).bytes {
            blank
                .values
                .extend((0..8).rev().map(|bit| byte >> bit & 1 != 0));
        }
        let sound = blank.values.into_iter().fold(0, crc_step);
        let leaving = (0..SEGMENT_BITS).fold(crc_step(0, true), |crc, _| crc_step(crc, false));

        let mut crc = 0;
        let mut starts = vec![false; self.len()];
        for (place, &bit) in self.values.iter().enumerate() {
            crc = crc_step(crc, bit);
            if place >= SEGMENT_BITS && self.values[place - SEGMENT_BITS] {
                crc ^= leaving;
            }
            if let Some(start) = (place + 1).checked_sub(SEGMENT_BITS) {
                starts[start] = crc == sound;
            }
        }
        starts
    }

    /// Among many places one passes a 16-bit CRC by chance, so a second segment or the trailer
    /// must agree.
    fn is_confirmed(&self, starts: &[bool], place: usize) -> bool {
        let rest = self.values.get(place + SEGMENT_BITS..).unwrap_or_default();
        let is_sound = |start: usize| starts.get(start) == Some(&true);
        // The trailer is 32 ones, give or take a few.
        let ones = rest.iter().take(40).take_while(|&&bit| bit).count();
        let is_trailer = (31..=35).contains(&ones) && rest.len() < 80;
        is_sound(place) && (is_sound(place + SEGMENT_BITS) || is_trailer)
    }

    /// The segments after the sync byte. Where bits were lost or gained, the later ones are
    /// searched for.
    pub fn segments(&self) -> Vec<Segment> {
        let mut segments = Vec::new();
        let mut starts = None;
        let mut place = 8;
        let mut sound_end = 0;
        while place < self.len() {
            let mut segment = self.segment_at(place);
            let doubts_before = |end: usize| self.doubtful.partition_point(|&doubt| doubt < end);
            let reach = 32 + (doubts_before(place) - doubts_before(sound_end)) * 5 / 4;
            if !segment.is_sound && place > sound_end.max(8) && reach <= WIDEST_SEARCH {
                let starts = starts.get_or_insert_with(|| self.sound_starts());
                let mut near =
                    (1..=reach).flat_map(|distance| [place - distance, place + distance]);
                if let Some(found) = near.find(|&found| self.is_confirmed(starts, found)) {
                    place = found;
                    segment = self.segment_at(found);
                }
            }
            place += SEGMENT_BITS;
            if segment.is_sound {
                sound_end = place;
            }
            segments.push(segment);
        }
        segments
    }
}
