//! The keyboard. Like a person, the input types a key only when the program waits for one.
//!
//! INKEY$, INKEY and JOY count as waiting once the same one has already found nothing. So a loop that empties the
//! key buffer eats no input.

use std::collections::{BTreeSet, VecDeque};
use std::io::{BufRead, Read};

use super::{Ending, Flow, Interpreter, require};
use crate::codepage::text::read_text;
use crate::finding::Finding;
use crate::lang::basic::charset;
use crate::lang::basic::messages::BasicError;
use crate::lang::basic::token as t;
use crate::machine::cpc::firmware::keyboard::{JOYSTICK_KEYS, Key};
use crate::machine::cpc::firmware::{Address, FRAME, Time};

const RETURN: u8 = b'\r';
const DELETE: u8 = 0x7F;
const LONGEST_LINE: usize = 255;
/// Of standard input, at a time.
const LONGEST_READ: u64 = 1 << 16;
const KEY_STROKE: Time = 2 * FRAME;
/// A program that looks less often than this is busy with something else, however long it takes.
const FEWEST_IDLE_POLLS: u32 = 1000;
const SHIFT_DOWN: i16 = 32;

pub(super) enum Poll {
    Key(u8),
    Joystick(u8),
}

#[derive(Clone, Copy)]
struct Stroke {
    character: u8,
    /// The key goes up when the test that caused it comes round again, but not before `until`.
    cause: Address,
    until: Time,
    is_read: bool,
}

pub(super) struct Keys<'a> {
    input: std::str::Chars<'a>,
    terminal: Option<&'a mut (dyn BufRead + Send)>,
    /// The rest of the terminal's last line.
    ahead: VecDeque<char>,
    down: Option<Stroke>,
    /// The tests that have found nothing since the last key.
    disappointed: BTreeSet<Address>,
    /// Since when and how often the program has looked for a key, with input used up.
    idle: Option<(Time, u32)>,
}

impl<'a> Keys<'a> {
    pub fn new(input: Option<&'a str>, terminal: Option<&'a mut (dyn BufRead + Send)>) -> Self {
        let input = input.unwrap_or_default().chars();
        Self {
            input,
            terminal,
            ahead: VecDeque::new(),
            down: None,
            disappointed: BTreeSet::new(),
            idle: None,
        }
    }
}

impl Interpreter<'_> {
    fn read_terminal(&mut self) -> Flow {
        let Some(terminal) = &mut self.keys.terminal else {
            return Ok(());
        };
        let mut line = Vec::new();
        let read = self
            .streams
            .output
            .flush()
            .and_then(|()| terminal.take(LONGEST_READ).read_until(b'\n', &mut line));
        if self.console(read)? == 0 {
            self.keys.terminal = None;
        }
        self.keys.ahead.extend(read_text(&line).text.chars());
        Ok(())
    }

    fn next_key(&mut self) -> Flow<Option<u8>> {
        if self.keys.input.as_str().is_empty() && self.keys.ahead.is_empty() {
            self.read_terminal()?;
        }
        let Some(character) = self
            .keys
            .input
            .next()
            .or_else(|| self.keys.ahead.pop_front())
        else {
            return Ok(None);
        };
        self.count_step()?;
        self.keys.disappointed.clear();
        self.keys.down = None;
        let code = if character == '\n' {
            Some(RETURN)
        } else {
            charset::code(character)
        };
        if code.is_none() {
            self.remark(
                Finding::warning,
                "the input has a character that the CPC lacks; a question mark is typed instead",
            );
        }
        Ok(Some(code.unwrap_or(b'?')))
    }

    pub(super) fn wait_for_key(&mut self) -> Flow<u8> {
        Ok(self.next_key()?.ok_or(Ending::WaitingForKey)?)
    }

    /// The line editor. It shows what is typed on the screen, but not through the output stream.
    /// Input that ends in the middle of a line counts as ending with RETURN.
    pub(super) fn typed_line(&mut self) -> Flow<Vec<u8>> {
        let (mut line, mut key) = (Vec::new(), self.wait_for_key()?);
        while key != RETURN {
            match key {
                DELETE => _ = line.pop(),
                1.. if line.len() < LONGEST_LINE => line.push(key),
                _ => {}
            }
            key = self.next_key()?.unwrap_or(RETURN);
        }
        line.iter()
            .for_each(|&character| self.cpc.write_character(character));
        Ok(line)
    }

    /// The next key, if the test at this place counts as waiting.
    fn offer_key(&mut self) -> Flow<Option<u8>> {
        if self.keys.disappointed.insert(self.place.at) {
            return Ok(None);
        }
        let key = self.next_key()?;
        if key.is_none() {
            let (since, polls) = self.keys.idle.get_or_insert((self.cpc.clock, 0));
            *polls = polls.saturating_add(1);
            if *polls >= FEWEST_IDLE_POLLS && self.cpc.clock - *since >= self.options.key_wait {
                return Err(Ending::WaitingForKey.into());
            }
        }
        Ok(key)
    }

    /// INKEY$.
    pub(super) fn poll_character(&mut self) -> Flow<Option<u8>> {
        match &mut self.keys.down {
            Some(stroke) if !stroke.is_read => {
                stroke.is_read = true;
                Ok(Some(stroke.character))
            }
            _ => self.offer_key(),
        }
    }

    /// INKEY and JOY.
    pub(super) fn poll_keys(&mut self, poll: Poll) -> Flow<i16> {
        let (now, here) = (self.cpc.clock, self.place.at);
        // If its test never comes round again, the key still goes up in the end.
        self.keys.down.take_if(|stroke| {
            now >= stroke.until
                + if stroke.cause == here {
                    0
                } else {
                    10 * KEY_STROKE
                }
        });
        if self.keys.down.is_none() {
            let stroke = |character| Stroke {
                character,
                cause: here,
                until: now + KEY_STROKE,
                is_read: false,
            };
            self.keys.down = self.offer_key()?.map(stroke);
        }
        let key = self
            .keys
            .down
            .and_then(|stroke| Key::typing(stroke.character));
        Ok(match poll {
            Poll::Key(number) => key
                .filter(|key| key.number == number)
                .map_or(-1, |key| SHIFT_DOWN * i16::from(key.shifted)),
            Poll::Joystick(stick) => {
                let switch =
                    key.and_then(|key| key.number.checked_sub(JOYSTICK_KEYS[usize::from(stick)]));
                switch
                    .filter(|&switch| switch < 6)
                    .map_or(0, |switch| 1 << switch)
            }
        })
    }

    /// KEY and KEY DEF. The input names characters, not keys, so the arguments are only checked.
    pub(super) fn define_key(&mut self) -> Flow {
        if self.accept(t::DEF) {
            self.byte_in(0..=79).and_then(|_| self.next(Self::switch))?;
            return (0..3).try_for_each(|_| self.optional(Self::byte).map(drop));
        }
        let (token, _) = (self.byte()?, self.next(Self::characters)?);
        require(token & 0x7F < 32, BasicError::IMPROPER_ARGUMENT)
    }

    /// SPEED KEY, INK and WRITE, none of which changes a result.
    pub(super) fn set_speed(&mut self) -> Flow {
        if self.accept(t::WRITE) {
            return self.switch().map(drop);
        }
        require(
            self.accept(t::KEY) || self.accept(t::INK),
            BasicError::SYNTAX,
        )?;
        self.positive_byte()
            .and_then(|_| self.next(Self::positive_byte))
            .map(drop)
    }
}
