//! Output and input for the five procedures that are our extension of the language.

use std::io::{self, BufRead, Write};
use std::num::NonZeroU32;
use std::sync::Arc;

use super::Ending;
use crate::codepage::text::{plain_sign, read_text};
use crate::codepage::{CodePage, ebcdic_037};
use crate::finding::{Finding, Findings, Position};
use crate::lang::scallop::lexer::BLANK;

const NEW_LINE: u8 = 0x15;
const LINE_FEED: u8 = 0x25;
const END_OF_INPUT: i32 = -1;

type Output<'a> = &'a mut (dyn Write + Send);
type Keyboard<'a, 'k> = Option<&'a mut (dyn BufRead + Send + 'k)>;

pub(super) struct Printer {
    page: Arc<CodePage>,
    width: Option<NonZeroU32>,
    raw: bool,
    pub column: u32,
    pub findings: Findings,
    reported: [bool; 256],
}

impl Printer {
    pub fn new(width: Option<NonZeroU32>, raw: bool) -> Self {
        Self {
            page: ebcdic_037(),
            width,
            raw,
            column: 0,
            findings: Findings::default(),
            reported: [false; 256],
        }
    }

    fn put(&mut self, byte: u8, out: &mut Output) -> io::Result<()> {
        let ends_line = matches!(byte, NEW_LINE | LINE_FEED);
        if !ends_line && self.width.is_some_and(|width| self.column >= width.get()) {
            self.put(NEW_LINE, out)?;
        }
        self.column = if ends_line {
            0
        } else {
            self.column.saturating_add(1)
        };
        if self.raw {
            return out.write_all(&[byte]);
        }
        let visible = self
            .page
            .decode(byte.into())
            .filter(|&c| !c.is_control() || matches!(c, '\t' | '\u{C}'));
        let shown = if ends_line { Some('\n') } else { visible };
        if shown.is_none() && !std::mem::replace(&mut self.reported[usize::from(byte)], true) {
            let message = format!(
                "the program printed X'{byte:02X}', which has no visible sign; it is shown as U+FFFD"
            );
            self.findings.push(
                Finding::warning(Position::Whole, message).with_help("--raw writes the bytes"),
            );
        }
        out.write_all(
            shown
                .unwrap_or(char::REPLACEMENT_CHARACTER)
                .encode_utf8(&mut [0; 4])
                .as_bytes(),
        )
    }

    pub fn print(&mut self, bytes: &[u8], out: &mut Output) -> io::Result<()> {
        bytes.iter().try_for_each(|&byte| self.put(byte, out))
    }

    pub fn number(&mut self, value: i32, out: &mut Output) -> io::Result<()> {
        value
            .to_string()
            .bytes()
            .try_for_each(|sign| self.put(if sign == b'-' { 0x60 } else { 0xF0 | sign }, out))
    }

    /// The characters of a literal of either kind, without what filled it up to a word.
    pub fn word(&mut self, word: u32, out: &mut Output) -> io::Result<()> {
        let bytes = word.to_be_bytes();
        let characters = match bytes[0] {
            0 => &bytes[(word.leading_zeros() as usize / 8).min(3)..],
            _ => &bytes[..=bytes.iter().rposition(|&byte| byte != BLANK).unwrap_or(0)],
        };
        self.print(characters, out)
    }
}

pub(super) struct Reader {
    page: Arc<CodePage>,
    /// What has come in, and how many of its bytes are read.
    text: String,
    used: usize,
    line: u32,
}

impl Reader {
    pub fn new(input: Option<&str>) -> Self {
        let mut reader = Self {
            page: ebcdic_037(),
            text: String::new(),
            used: 0,
            line: 1,
        };
        reader.refill(input.unwrap_or_default().to_owned());
        reader
    }

    fn refill(&mut self, mut text: String) {
        if !text.is_empty() && !text.ends_with('\n') {
            text.push('\n');
        }
        (self.text, self.used) = (text, 0);
    }

    /// Makes sure that the present line has come in, unless the input has ended.
    fn rest(&mut self, keyboard: &mut Keyboard, out: &mut Output) -> io::Result<&str> {
        if let Some(keyboard) = keyboard.as_mut().filter(|_| self.used == self.text.len()) {
            out.flush()?;
            let mut bytes = Vec::new();
            keyboard.read_until(b'\n', &mut bytes)?;
            // UTF-16 cannot be cut at that byte.
            if bytes.contains(&0) {
                keyboard.read_to_end(&mut bytes)?;
            }
            self.refill(read_text(&bytes).text);
        }
        Ok(&self.text[self.used..])
    }

    fn accept_if(&mut self, wanted: impl Fn(char) -> bool) -> Option<char> {
        let c = self.text[self.used..]
            .chars()
            .next()
            .filter(|&c| wanted(plain_sign(c)))?;
        self.used += c.len_utf8();
        self.line = self.line.saturating_add(u32::from(c == '\n'));
        Some(plain_sign(c))
    }

    pub fn character(&mut self, mut keyboard: Keyboard, out: &mut Output) -> Result<i32, Ending> {
        self.rest(&mut keyboard, out)?;
        match self.accept_if(|_| true) {
            None => Ok(END_OF_INPUT),
            Some('\n') => Ok(NEW_LINE.into()),
            Some(c) => self.page.encode(c).map(i32::from).ok_or_else(|| {
                Ending::abort(format!(
                    "`{c}` in line {} of the input has no code in EBCDIC",
                    self.line
                ))
            }),
        }
    }

    pub fn number(&mut self, mut keyboard: Keyboard, out: &mut Output) -> Result<i32, Ending> {
        loop {
            if self.rest(&mut keyboard, out)?.is_empty() {
                return Err(Ending::abort_with(
                    "ININT has reached the end of the input",
                    "give the data with --input",
                ));
            }
            if self
                .accept_if(|c| c.is_whitespace() || matches!(c, ',' | ';'))
                .is_none()
            {
                break;
            }
        }
        let sign = self.accept_if(|c| matches!(c, '+' | '-'));
        let number: String = sign
            .into_iter()
            .chain(std::iter::from_fn(|| {
                self.accept_if(|c| c.is_ascii_digit())
            }))
            .collect();
        let cause = || {
            format!(
                "ININT finds no whole number that fits a word in line {} of the input",
                self.line
            )
        };
        number.parse().map_err(|_| Ending::abort(cause()))
    }
}
