//! The printer port: seven data bits, and a strobe in bit 7. The printer is never busy.

const STROBE: u8 = 0x80;
/// More than this is dropped until it has been taken, so that a wild loop cannot fill the memory.
const MAX_WAITING: usize = 16 << 20;

/// The port's latch, and a printer that takes every byte.
#[derive(Clone, Default)]
pub(super) struct Printer {
    pub latch: u8,
    pub printed: Vec<u8>,
}

impl Printer {
    /// The printer takes the data bits when the strobe comes on.
    pub fn write(&mut self, value: u8) {
        let is_strobed = value & !self.latch & STROBE != 0;
        if is_strobed && self.printed.len() < MAX_WAITING {
            self.printed.push(value & !STROBE);
        }
        self.latch = value;
    }
}
