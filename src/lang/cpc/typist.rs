//! The characters to type at a CPC: those of `--input`, or of standard input a line at a time.

use std::collections::VecDeque;
use std::io::{self, BufRead, Read};

use crate::codepage::text::read_text;
use crate::lang::Console;

/// Of standard input, at a time.
const MAX_READ: u64 = 1 << 16;

/// What is still to be typed.
pub(in crate::lang) struct Typist {
    ahead: VecDeque<char>,
}

impl Typist {
    /// A typist with all of `--input` ahead.
    pub fn new(console: &Console) -> Self {
        Self {
            ahead: console.input.unwrap_or_default().chars().collect(),
        }
    }

    /// The next character, or `None` once the input is used up. It may wait for standard input.
    pub fn next_key(&mut self, console: &mut Console) -> io::Result<Option<char>> {
        if self.ahead.is_empty()
            && let Some(terminal) = &mut console.keyboard
        {
            console.output.flush()?;
            let mut line = Vec::new();
            if terminal.take(MAX_READ).read_until(b'\n', &mut line)? == 0 {
                console.keyboard = None;
            }
            self.ahead.extend(read_text(&line).text.chars());
        }
        Ok(self.ahead.pop_front())
    }

    /// The next character that is known already, without waiting for standard input.
    pub fn next_known_key(&mut self) -> Option<char> {
        self.ahead.pop_front()
    }
}
