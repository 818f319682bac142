//! Text with a bound on its size: a few signs of source can ask for billions of lines.

use std::fmt;

#[derive(Debug)]
pub(super) struct Sheet {
    pub text: String,
    room: usize,
    pub has_overflowed: bool,
}

impl Sheet {
    pub fn new(room: u64) -> Self {
        Self {
            text: String::new(),
            room: usize::try_from(room).unwrap_or(usize::MAX),
            has_overflowed: false,
        }
    }

    fn fits(&mut self, bytes: usize) -> bool {
        self.has_overflowed |= bytes > self.room - self.text.len();
        !self.has_overflowed
    }

    pub fn push(&mut self, text: &str) {
        if self.fits(text.len()) {
            self.text.push_str(text);
        }
    }

    pub fn repeat(&mut self, sign: char, count: usize) {
        if self.fits(count.saturating_mul(sign.len_utf8())) {
            self.text.extend(std::iter::repeat_n(sign, count));
        }
    }

    pub fn line(&mut self, text: impl fmt::Display) {
        if !self.has_overflowed {
            self.push(&format!("{text}\n"));
        }
    }
}
