//! Types the host's input. Like a person, it types a key only when the program waits for one.
//!
//! A test for a key counts as waiting once the same test has already found nothing. So a loop that
//! empties the key buffer eats no input.

use std::collections::BTreeSet;

use super::scanning::{Press, SHIFT_DOWN, key_bit};
use super::tables::{PLAIN, ROWS, SHIFT_KEY, SHIFTED};
use crate::machine::cpc::firmware::{Address, Exit, Firmware, Served};
use crate::machine::cpc::{Action, FRAME, Key, Time};

const KEY_STROKE: Time = 2 * FRAME;
/// If its test never comes round again, a key still goes up so much later.
const FORGOTTEN_STROKE: Time = 10 * KEY_STROKE;
/// A program that looks less often than this is busy with something else, however long it takes.
const FEWEST_IDLE_POLLS: u64 = 1000;

/// The place from which a program looks for a key.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Test {
    in_basic: Address,
    in_code: Address,
}

/// A key that is held down for a program that tests single keys.
#[derive(Clone, Copy, Debug)]
struct Stroke {
    character: u8,
    /// The key goes up when this test comes round again, but not before `until`.
    cause: Test,
    until: Time,
    /// Its character has been taken from the buffer.
    is_read: bool,
}

/// A program's looks for a key since the input was used up.
#[derive(Clone, Copy, Debug)]
struct Idleness {
    since: Time,
    polls: u64,
}

/// What the typist remembers.
#[derive(Debug, Default)]
pub(crate) struct Typist {
    test: Test,
    /// The tests that have found nothing since the last key.
    disappointed: BTreeSet<Test>,
    down: Option<Stroke>,
    idleness: Option<Idleness>,
    /// It has begun a line, and not ended it.
    is_in_line: bool,
    /// The machine's count of the rows that were read, as far as it is accounted for.
    pub(super) known_scans: u64,
}

impl Typist {
    /// Notes where machine code has called an entry from.
    pub fn set_caller(&mut self, address: Address) {
        self.test.in_code = address;
    }
}

/// The key that types a character, and whether it needs SHIFT.
fn press_for(character: u8) -> Option<Press> {
    // The joystick's fire buttons, in the last row, also give letters.
    let letter_keys = ..8 * (ROWS as usize - 1);
    let find = |table: &[u8], modifiers| {
        let key = table.iter().position(|&typed| typed == character)?;
        Some(Press {
            key: key as u8,
            modifiers,
        })
    };
    find(&PLAIN[letter_keys], 0)
        .or_else(|| find(&SHIFTED[letter_keys], SHIFT_DOWN))
        .or_else(|| find(PLAIN, 0))
}

impl Firmware<'_> {
    /// Notes the place in a BASIC program from which the next entries are called.
    pub fn set_basic_caller(&mut self, address: Address) {
        self.typist.test = Test {
            in_basic: address,
            in_code: 0,
        };
    }

    fn type_next(&mut self) -> Served<Option<u8>> {
        let character = self.host.next_key()?;
        if character.is_some() {
            self.count_step()?;
            self.typist.disappointed.clear();
            self.typist.down = None;
        }
        Ok(character)
    }

    /// Whether a key may yet be pressed on the keyboard itself.
    fn expects_keys(&self) -> bool {
        self.machine.expects_more() || !self.keys_are_at_rest()
    }

    /// For a program that waits: the next character, or else a frame in which a key may be pressed.
    pub(super) fn type_or_idle(&mut self) -> Served<Option<u8>> {
        let character = self.type_next()?;
        if character.is_none() {
            // Input that ends in the middle of a line counts as ending with RETURN.
            if std::mem::take(&mut self.typist.is_in_line) {
                return Ok(Some(b'\r'));
            }
            if !self.expects_keys() {
                return Err(Exit::WaitingForKey);
            }
            self.idle(FRAME)?;
        }
        Ok(character)
    }

    /// For the line editor, which tells whether it holds a line that the typist has begun.
    pub(super) fn set_in_line(&mut self, is_in_line: bool) {
        self.typist.is_in_line = is_in_line && !self.expects_keys();
    }

    /// The next character, if the present test counts as waiting.
    fn offer(&mut self) -> Served<Option<u8>> {
        if self.typist.disappointed.insert(self.typist.test) {
            return Ok(None);
        }
        let character = self.type_next()?;
        if character.is_none() {
            self.count_idle_polls(1)?;
        }
        Ok(character)
    }

    fn count_idle_polls(&mut self, polls: u64) -> Served {
        let now = self.machine.now();
        // Loaders look for ESC while the tape plays, which can take a quarter of an hour.
        if self.machine.expects_more() || self.machine.cassette_mut().is_playing(now) {
            self.typist.idleness = None;
            return Ok(());
        }
        let idleness = self.typist.idleness.get_or_insert(Idleness {
            since: now,
            polls: 0,
        });
        idleness.polls += polls;
        if idleness.polls >= FEWEST_IDLE_POLLS && now - idleness.since >= self.limits.key_wait {
            return Err(Exit::WaitingForKey);
        }
        Ok(())
    }

    /// A program that reads the matrix itself has a key pressed for it, if it did since the last call.
    pub(in super::super) fn type_for_own_scans(&mut self) -> Served {
        let scans = self.machine.own_key_scans() - self.typist.known_scans;
        self.typist.known_scans += scans;
        if scans == 0 {
            return Ok(());
        }
        let Some(character) = self.host.next_known_key() else {
            return self.count_idle_polls(scans);
        };
        let now = self.machine.now();
        let character = if character == b'\r' {
            '\n'
        } else {
            character.into()
        };
        for key in Key::typing(character).unwrap_or_default() {
            self.machine.schedule(now, Action::Press(key));
            self.machine
                .schedule(now + KEY_STROKE + FRAME, Action::Release(key));
        }
        Ok(())
    }

    /// For a program that finds the key buffer empty.
    pub(super) fn type_on_poll(&mut self) -> Served<Option<u8>> {
        match &mut self.typist.down {
            Some(stroke) if !stroke.is_read => {
                stroke.is_read = true;
                Ok(Some(stroke.character))
            }
            _ => self.offer(),
        }
    }

    /// For a program that tests single keys: the rows of the matrix as the typist holds them down.
    pub(super) fn held_keys(&mut self) -> Served<[u8; ROWS as usize]> {
        let now = self.machine.now();
        let test = self.typist.test;
        self.typist.down.take_if(|stroke| {
            let grace = if stroke.cause == test {
                0
            } else {
                FORGOTTEN_STROKE
            };
            now >= stroke.until + grace
        });
        if self.typist.down.is_none() {
            let character = self.offer()?;
            self.typist.down = character.map(|character| Stroke {
                character,
                cause: test,
                until: now + KEY_STROKE,
                is_read: false,
            });
        }
        let mut rows = [0; ROWS as usize];
        if let Some(Press { key, modifiers }) = self
            .typist
            .down
            .and_then(|stroke| press_for(stroke.character))
        {
            rows[usize::from(SHIFT_KEY / 8)] = modifiers;
            rows[usize::from(key / 8)] |= key_bit(key);
        }
        Ok(rows)
    }
}
