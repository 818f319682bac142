//! The run's printed protocol (Ablaufprotokoll) and its input data, both in the central code.

use std::io::{self, BufRead, Write};
use std::num::NonZeroU32;

use super::Interruption;
use crate::codepage::text::{expand_tabs, plain_sign, read_text};
use crate::codepage::zc1;
use crate::finding::{Finding, Findings, Position};

pub(super) const NEW_LINE: u8 = 21;
pub(super) const NEW_FORM: u8 = 23;
const CARRIAGE_RETURN: u8 = 22;
const END_OF_MEDIUM: u8 = 33;

pub(super) fn octads(text: &str) -> Vec<u8> {
    text.chars()
        .filter_map(|c| zc1().encode(c))
        .map(|code| code as u8)
        .collect()
}

/// Gathers a line, and prints it when it is full or a feed comes (appendix 1, 3.2).
pub(super) struct Printer {
    line: Vec<u8>,
    /// Characters of the present line, those already passed on included.
    pub column: u32,
    width: Option<NonZeroU32>,
    raw: bool,
    pub page_heading: Vec<u8>,
    pub findings: Findings,
    unprintable: [bool; 256],
}

impl Printer {
    const LONGEST_HELD: usize = 1 << 16;

    pub fn new(width: Option<NonZeroU32>, raw: bool) -> Self {
        let findings = Findings::default();
        Self {
            line: Vec::new(),
            column: 0,
            width,
            raw,
            page_heading: Vec::new(),
            findings,
            unprintable: [false; 256],
        }
    }

    fn pass_on(&mut self, out: &mut dyn Write) -> io::Result<()> {
        let line = std::mem::take(&mut self.line);
        if self.raw {
            return out.write_all(&line);
        }
        let character = |octad: u8| {
            let is_feed = matches!(octad, NEW_LINE..=NEW_FORM);
            let printable = zc1()
                .decode(octad.into())
                .filter(|&c| is_feed || !c.is_control() && c < '\u{E000}');
            if printable.is_none()
                && !std::mem::replace(&mut self.unprintable[usize::from(octad)], true)
            {
                let message = format!(
                    "the program printed octad {octad}, which has no visible sign; it is shown as U+FFFD"
                );
                self.findings.push(
                    Finding::warning(Position::Whole, message).with_help("--raw writes the octads"),
                );
            }
            printable.unwrap_or(char::REPLACEMENT_CHARACTER)
        };
        out.write_all(
            line.into_iter()
                .map(character)
                .collect::<String>()
                .as_bytes(),
        )
    }

    fn feed(&mut self, feed: u8, out: &mut dyn Write) -> io::Result<()> {
        self.line.push(feed);
        self.column = 0;
        self.pass_on(out)
    }

    pub fn print(&mut self, octads: &[u8], out: &mut dyn Write) -> io::Result<()> {
        for &octad in octads {
            match octad {
                0 => {}
                NEW_LINE | CARRIAGE_RETURN => self.feed(octad, out)?,
                16..=20 | 24..=31 if self.raw => self.feed(octad, out)?,
                // NL6 to NL2, and NL7. Where a VT led depended on the printer's loop: here, to the next line.
                16..=20 => (octad..=NEW_LINE).try_for_each(|_| self.feed(NEW_LINE, out))?,
                31 => (0..7).try_for_each(|_| self.feed(NEW_LINE, out))?,
                24..=30 => self.feed(NEW_LINE, out)?,
                NEW_FORM => {
                    self.finish(out)?;
                    self.feed(NEW_FORM, out)?;
                    self.line = self.page_heading.clone();
                    if !self.line.is_empty() {
                        self.feed(NEW_LINE, out)?;
                    }
                }
                _ => {
                    if self.width.is_some_and(|width| self.column >= width.get()) {
                        self.feed(NEW_LINE, out)?;
                    }
                    self.line.push(octad);
                    self.column = self.column.saturating_add(1);
                    if self.line.len() >= Self::LONGEST_HELD {
                        self.pass_on(out)?;
                    }
                }
            }
        }
        Ok(())
    }

    /// Ends the line, if one is begun.
    pub fn finish(&mut self, out: &mut dyn Write) -> io::Result<()> {
        if self.column > 0 {
            self.feed(NEW_LINE, out)
        } else {
            Ok(())
        }
    }

    pub fn drop_line(&mut self) {
        (self.line, self.column) = (Vec::new(), 0);
    }
}

/// The data that IOC3 reads.
pub(super) struct InputText {
    characters: Option<std::vec::IntoIter<char>>,
    /// The line being read, from 1, and how many of its characters are read.
    pub line: u32,
    pub column: u32,
}

impl InputText {
    pub fn new(text: Option<&str>) -> Self {
        let closed = |text: &str| {
            expand_tabs(text)
                .lines()
                .flat_map(|line| line.chars().chain(['\n']))
                .collect::<Vec<_>>()
        };
        Self {
            characters: text.map(|text| closed(text).into_iter()),
            line: 1,
            column: 0,
        }
    }

    fn characters(
        &mut self,
        keyboard: Option<&mut (dyn BufRead + Send + '_)>,
    ) -> io::Result<&mut std::vec::IntoIter<char>> {
        if let (None, Some(keyboard)) = (&self.characters, keyboard) {
            let mut bytes = Vec::new();
            keyboard.read_to_end(&mut bytes)?;
            *self = Self::new(Some(&read_text(&bytes).text));
        }
        Ok(self.characters.get_or_insert_default())
    }

    /// What is still unread.
    pub fn rest(&mut self, keyboard: Option<&mut (dyn BufRead + Send + '_)>) -> io::Result<String> {
        Ok(self.characters(keyboard)?.as_slice().iter().collect())
    }

    pub fn next(
        &mut self,
        keyboard: Option<&mut (dyn BufRead + Send + '_)>,
    ) -> Result<u8, Interruption> {
        let Some(c) = self.characters(keyboard)?.next() else {
            if (self.line, self.column) != (1, 0) {
                return Ok(END_OF_MEDIUM);
            }
            let finding =
                Finding::error(Position::Whole, "the program reads, and there is no input");
            return Err(Interruption::Aborted(Box::new(
                finding
                    .with_original("Keine Daten vorhanden")
                    .with_help("give it with --input"),
            )));
        };
        (self.line, self.column) = if c == '\n' {
            (self.line + 1, 0)
        } else {
            (self.line, self.column + 1)
        };
        let code = zc1().encode(c).or_else(|| zc1().encode(plain_sign(c)));
        code.map(|code| code as u8).ok_or_else(|| {
            Interruption::abort(format!(
                "`{c}` in line {}, column {} of the input is not in the central code ZC1",
                self.line, self.column
            ))
        })
    }
}
