//! The strings that the 32 expansion tokens stand for. Their buffer holds each as a length and its
//! characters, one after the other.

use super::tables::{EXPANSION_TOKENS, EXPANSIONS};
use crate::machine::cpc::firmware::{Address, Firmware};

pub(super) const DEFAULT_BUFFER: Address = 0xB590;
pub(super) const DEFAULT_BUFFER_SIZE: u16 = 0x98;
/// The next character, and the token, of the string that is being typed.
const INDEX: Address = 0xB628;
const TOKEN: Address = 0xB629;
const BUFFER_START: Address = 0xB62B;
const BUFFER_END: Address = 0xB62D;
const TOKEN_COUNT: usize = 32;

/// A token may be given with or without its top bit.
fn index_of(token: u8) -> usize {
    usize::from(token & !EXPANSION_TOKENS.start())
}

impl Firmware<'_> {
    fn expansions(&self) -> Vec<Vec<u8>> {
        let mut address = self.word(BUFFER_START);
        let mut strings = Vec::new();
        for _ in 0..TOKEN_COUNT {
            let length = self.byte(address).into();
            strings.push(self.bytes(address.wrapping_add(1), length));
            address = address.wrapping_add(1 + length);
        }
        strings
    }

    /// Returns whether they fit into the buffer.
    fn store_expansions(&mut self, strings: &[Vec<u8>], start: Address, size: u16) -> bool {
        let mut stored = Vec::new();
        for string in strings {
            stored.push(string.len() as u8);
            stored.extend(string);
        }
        if stored.len() > size.into() {
            return false;
        }
        self.write(start, &stored);
        self.set_word(BUFFER_START, start);
        self.set_word(BUFFER_END, start.wrapping_add(size));
        true
    }

    /// Fills a new buffer with the default strings.
    pub(super) fn set_expansion_buffer(&mut self, start: Address, size: u16) -> bool {
        let mut strings = Vec::from(EXPANSIONS.map(Vec::from));
        strings.resize(TOKEN_COUNT, Vec::new());
        self.stop_expanding();
        self.store_expansions(&strings, start, size)
    }

    pub(super) fn set_expansion(&mut self, token: u8, string: Vec<u8>) -> bool {
        let mut strings = self.expansions();
        let Some(old) = strings.get_mut(index_of(token)) else {
            return false;
        };
        *old = string;
        let start = self.word(BUFFER_START);
        self.store_expansions(&strings, start, self.word(BUFFER_END).wrapping_sub(start))
    }

    pub(super) fn expansion_character(&self, token: u8, index: u8) -> Option<u8> {
        self.expansions()
            .get(index_of(token))?
            .get(usize::from(index))
            .copied()
    }

    pub(super) fn start_expanding(&mut self, token: u8) {
        self.set_byte(TOKEN, token);
        self.set_byte(INDEX, 0);
    }

    pub(super) fn stop_expanding(&mut self) {
        self.set_byte(TOKEN, 0);
    }

    /// The next character of the string that is being typed.
    pub(super) fn next_expanded(&mut self) -> Option<u8> {
        let token = self.byte(TOKEN);
        if token == 0 {
            return None;
        }
        let index = self.byte(INDEX);
        let character = self.expansion_character(token, index);
        self.set_byte(INDEX, index.wrapping_add(1));
        if character.is_none() {
            self.stop_expanding();
        }
        character
    }
}
