//! A cassette as the signal that it gives when played.

/// The pulses of a cassette. The first is low, and each one after it flips the level.
#[derive(Clone, Debug, Default)]
pub(crate) struct Tape {
    /// In microseconds. A length of 0 joins its neighbours, which is how a long pause is stored.
    lengths: Vec<u16>,
    /// The part of a microsecond that rounding has left over, so that errors do not add up.
    remainder: f64,
}

impl Tape {
    /// No pause needs to be longer, and a length that lies must not fill the memory.
    const MAX_PULSE_SECONDS: f64 = 70.0;

    /// Appends a pulse.
    pub fn push(&mut self, seconds: f64) {
        let exact = seconds.clamp(0.0, Self::MAX_PULSE_SECONDS) * 1e6 + self.remainder;
        let mut left = exact as u32;
        self.remainder = exact - f64::from(left);
        while left > u32::from(u16::MAX) {
            self.lengths.extend([u16::MAX, 0]);
            left -= u32::from(u16::MAX);
        }
        self.lengths.push(left as u16);
    }

    /// The lengths in microseconds. Those at even places are low, and some may be 0.
    pub fn lengths(&self) -> &[u16] {
        &self.lengths
    }

    /// The playing time in microseconds.
    pub fn duration(&self) -> u64 {
        self.lengths.iter().copied().map(u64::from).sum()
    }
}
