//! The tokeniser: from typed lines to a stored program.

use std::collections::BTreeMap;

use super::messages::BasicError;
use super::number::{self, Number, blanks};
use super::token::{self as t, is_name_character};
use super::{Version, charset, program};
use crate::codepage::text::plain_sign;
use crate::finding::{Finding, Findings, Position};

/// The line editor takes no more characters.
const MAX_TYPED: usize = 255;
/// The size of the ROM's buffer for the tokens of a line.
const TOKEN_BUFFER: usize = 300;
const FORM_FEED: char = '\x0C';
const END_OF_FILE: char = '\u{1A}';

/// What a digit means, given what came before it.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Digits {
    Number,
    LineNumber,
    /// Straight after a variable the ROM leaves digits as they were typed.
    Literal,
}

struct Lexer<'a> {
    rest: &'a [u8],
    version: Version,
    digits: Digits,
    line: Line,
}

/// One typed line, tokenised.
#[derive(Default)]
pub(super) struct Line {
    pub number: u16,
    /// Empty if the line is to be deleted.
    pub body: Vec<u8>,
    comment_length: usize,
    overflowed: bool,
}

impl Line {
    /// Adds it to a program, or deletes the line of its number.
    pub fn enter_into(self, lines: &mut BTreeMap<u16, Vec<u8>>) {
        if self.body.is_empty() {
            lines.remove(&self.number);
        } else {
            lines.insert(self.number, self.body);
        }
    }
}

/// The length of `pattern` at the start of `text`. A blank stands for one or more, and `~` for any number.
fn matched(pattern: &str, text: &[u8]) -> Option<usize> {
    let mut length = 0;
    for wanted in pattern.bytes() {
        let gap = blanks(&text[length..]);
        length += match wanted {
            b' ' if gap == 0 => return None,
            b' ' | b'~' => gap,
            _ => {
                if text.get(length)?.to_ascii_uppercase() != wanted {
                    return None;
                }
                1
            }
        };
    }
    Some(length)
}

impl<'a> Lexer<'a> {
    fn take(&mut self, length: usize) -> &'a [u8] {
        self.rest
            .split_off(..length.min(self.rest.len()))
            .unwrap_or_default()
    }

    fn copy(&mut self, length: usize) {
        let taken = self.take(length);
        self.line.body.extend(taken);
    }

    /// The longest keyword that the text starts with, and its length.
    fn keyword(&self) -> Option<(u8, usize)> {
        const OTHER_SPELLINGS: &[(u8, &str)] = &[
            (t::GOTO, "GO~TO"),
            (t::GOSUB, "GO~SUB"),
            (t::ON_ERROR_GOTO_0, "ON ERROR GO~TO 0"),
            (t::PRINT, "?"),
            (t::AT_LEAST, ">~="),
            (t::AT_LEAST, "=~>"),
            (t::UNEQUAL, "<~>"),
            (t::AT_MOST, "<~="),
        ];
        let since_1_1 = (self.version == Version::V1_1).then_some(&(t::AT_MOST, "=~<"));
        let first = self.rest.first()?.to_ascii_uppercase();
        let known = t::KEYWORDS.iter().chain(OTHER_SPELLINGS).chain(since_1_1);
        let candidates = known
            .filter(|&&(code, pattern)| pattern.as_bytes()[0] == first && self.version.knows(code));
        let found =
            candidates.filter_map(|&(code, pattern)| Some((code, matched(pattern, self.rest)?)));
        let (code, length) = found.max_by_key(|&(_, length)| length)?;
        // FN is the only keyword that a name may follow without a gap.
        let around_end = self.rest.get(length - 1..=length);
        let word_goes_on =
            around_end.is_some_and(|pair| pair.iter().copied().all(is_name_character));
        (code == t::FN || !word_goes_on).then_some((code, length))
    }

    /// Tokenises the keyword, name, number or sign that starts with `first`.
    fn element(&mut self, first: u8) {
        match (first, self.keyword()) {
            (_, Some((code, length))) => {
                self.take(length);
                self.after_keyword(code, first.is_ascii_alphabetic() || first == b'?');
            }
            (b'A'..=b'Z' | b'a'..=b'z', _) => self.variable(),
            (b'0'..=b'9' | b'.', _) if self.digits == Digits::Literal => self.copy(1),
            (b'0'..=b'9' | b'.', _) if self.digits == Digits::LineNumber => self.line_number(),
            (b'0'..=b'9' | b'.' | b'&', _) => self.number(),
            (b'"', _) => self.string(),
            (b'|', _) => {
                self.copy(1);
                self.line.body.push(0);
                let name = self.name().to_ascii_uppercase();
                self.push_name(&name);
                self.digits = Digits::Number;
            }
            (..=b' ' | 0x80.., _) => self.plain_character(),
            _ => {
                self.take(1);
                self.line
                    .body
                    .push(if first == b':' { t::COLON } else { first });
                self.after_sign(matches!(first, b':' | b'#'));
            }
        }
    }

    fn after_sign(&mut self, ends_line_numbers: bool) {
        if ends_line_numbers || self.digits == Digits::Literal {
            self.digits = Digits::Number;
        }
    }

    fn after_keyword(&mut self, code: u8, is_word: bool) {
        match code {
            ..t::AFTER => self.line.body.push(t::FUNCTION),
            t::ELSE | t::APOSTROPHE => self.line.body.push(t::COLON),
            _ => {}
        }
        self.line.body.push(code);
        self.after_sign(is_word);
        match code {
            t::REM | t::APOSTROPHE => {
                self.line.comment_length = self.rest.len();
                self.copy(usize::MAX);
            }
            t::DATA | t::DEFINT | t::DEFREAL | t::DEFSTR => {
                while let Some(&next) = self.rest.first().filter(|&&next| next != b':') {
                    if next == b'"' {
                        self.string()
                    } else {
                        self.plain_character()
                    }
                }
            }
            t::AUTO
            | t::DELETE
            | t::EDIT
            | t::ELSE
            | t::ERL
            | t::GOSUB
            | t::GOTO
            | t::LIST
            | t::RENUM
            | t::RESTORE
            | t::RESUME
            | t::RUN
            | t::THEN => self.digits = Digits::LineNumber,
            _ => {}
        }
    }

    /// Outside strings and comments the ROM drops the characters from &80 up, and stores control codes as blanks.
    fn plain_character(&mut self) {
        if let &[byte] = self.take(1)
            && byte.is_ascii()
        {
            self.line.body.push(byte.max(b' '));
        }
    }

    /// A string that is never closed takes the rest of the line.
    fn string(&mut self) {
        let length = self.rest.iter().skip(1).position(|&byte| byte == b'"');
        self.copy(length.map_or(self.rest.len(), |length| length + 2));
    }

    fn name(&mut self) -> &'a [u8] {
        let length = self
            .rest
            .iter()
            .take_while(|&&byte| is_name_character(byte))
            .count();
        self.take(length)
    }

    fn push_name(&mut self, name: &[u8]) {
        self.line.body.extend(name);
        if let Some(last) = self.line.body.last_mut() {
            *last |= t::LAST;
        }
    }

    fn variable(&mut self) {
        let name = self.name();
        let token = match self.rest.first() {
            Some(b'%') => t::INTEGER_VARIABLE,
            Some(b'$') => t::STRING_VARIABLE,
            Some(b'!') => t::REAL_VARIABLE,
            _ => t::VARIABLE,
        };
        if token != t::VARIABLE {
            self.take(1);
        }
        // The two zeros are the link, which a run fills in.
        self.line.body.extend([token, 0, 0]);
        self.push_name(name);
        self.digits = Digits::Literal;
    }

    fn push_word(&mut self, token: u8, word: u16) {
        self.line.body.push(token);
        self.line.body.extend(word.to_le_bytes());
    }

    fn line_number(&mut self) {
        match number::read_line_number(self.rest) {
            (Some(number), length) => {
                self.take(length);
                self.push_word(t::LINE_NUMBER, number);
            }
            (None, length) => self.copy(length.max(1)),
        }
    }

    fn number(&mut self) {
        let Some(reading) = number::read(self.rest) else {
            return self.copy(1);
        };
        self.line.overflowed |= reading.overflowed;
        if reading.overflowed && reading.radix != 10 {
            return self.copy(reading.length);
        }
        self.take(reading.length);
        match (reading.number, reading.radix) {
            (Number::Real(real), _) => {
                self.line.body.push(t::REAL);
                self.line.body.extend(real.bytes());
            }
            (Number::Integer(integer), 2) => self.push_word(t::BINARY, integer as u16),
            (Number::Integer(integer), 16) => self.push_word(t::HEXADECIMAL, integer as u16),
            (Number::Integer(digit @ 0..=9), _) => self.line.body.push(t::ZERO + digit as u8),
            (Number::Integer(byte @ 10..=255), _) => self.line.body.extend([t::BYTE, byte as u8]),
            (Number::Integer(integer), _) => self.push_word(t::DECIMAL, integer as u16),
        }
    }
}

/// Tokenises a line that is not blank.
pub(super) fn line(typed: &[u8], version: Version) -> Result<Line, BasicError> {
    let (number, length) = number::read_line_number(typed);
    let line = Line {
        number: number.ok_or(BasicError::DIRECT_COMMAND)?,
        ..Line::default()
    };
    let rest = &typed[length..];
    if blanks(rest) == rest.len() {
        return Ok(line);
    }
    let rest = rest
        .strip_prefix(b" ")
        .or(rest.strip_prefix(b"\t"))
        .unwrap_or(rest);
    let mut lexer = Lexer {
        rest,
        version,
        digits: Digits::Number,
        line,
    };
    while let Some(&first) = lexer.rest.first() {
        lexer.element(first);
        if lexer.line.body.len() >= TOKEN_BUFFER {
            return Err(BasicError::LINE_TOO_LONG);
        }
    }
    Ok(lexer.line)
}

/// A line of modern text in the CPC's characters, and the first character that the CPC lacks, with its index.
pub(in crate::lang) fn typed(text: &str) -> (Vec<u8>, Option<(usize, char)>) {
    // A page break between the lines of a transcription is not part of either.
    let text = text.trim_start_matches(FORM_FEED);
    let text = if text.matches('"').count().is_multiple_of(2) {
        text.trim_end_matches(FORM_FEED)
    } else {
        text
    };
    let mut codes = Vec::new();
    let mut lacking = None;
    let mut is_quoted = false;
    for (index, character) in text.chars().enumerate() {
        let meant = if is_quoted {
            character
        } else {
            plain_sign(character)
        };
        let code = charset::code(meant).filter(|&code| code != 0);
        if code == Some(b'"') {
            is_quoted = !is_quoted;
        }
        if code.is_none() {
            lacking.get_or_insert((index, character));
        }
        codes.push(code.unwrap_or(b'?'));
    }
    (codes, lacking)
}

/// Enters the lines as if typed: in any order, a later one replacing an earlier one of its number.
pub(super) fn tokenise(text: &str, version: Version) -> (Vec<u8>, Findings) {
    let mut lines = BTreeMap::new();
    let mut findings = Findings::default();
    let rows = text
        .trim_end_matches('\0')
        .lines()
        .take_while(|line| !line.starts_with(END_OF_FILE));
    for (row, text) in (1..).zip(rows) {
        let at = |column: usize| Position::Line {
            line: row,
            column: column as u32,
        };
        let (typed, lacking) = typed(text);
        if blanks(&typed) == typed.len() {
            continue;
        }
        let line = match line(&typed, version) {
            Ok(line) => line,
            Err(error) => {
                let help = match error {
                    BasicError::DIRECT_COMMAND => "start each line with a number from 1 to 65535",
                    _ => "split the line; its tokens must take less than 300 bytes",
                };
                findings.push(super::rom_error(at(0), error, None, version).with_help(help));
                continue;
            }
        };
        if let Some((index, character)) = lacking {
            let message = format!("the CPC has no character U+{:04X}", u32::from(character));
            findings.push(if index >= typed.len() - line.comment_length {
                Finding::warning(
                    at(index + 1),
                    format!("{message}; this comment has a question mark instead"),
                )
            } else {
                Finding::error(at(index + 1), message)
            });
        }
        if line.overflowed {
            findings
                .push(Finding::warning(at(0), "a number is too large").with_original("Overflow"));
        }
        if typed.len() > MAX_TYPED {
            findings.push(Finding::warning(
                at(MAX_TYPED + 1),
                "the CPC's editor takes only 255 characters",
            ));
        }
        line.enter_into(&mut lines);
    }
    if lines.is_empty() && !findings.has_errors() {
        findings.push(Finding::warning(
            Position::Whole,
            "the program has no lines",
        ));
    }
    let stored = program::assemble(&lines);
    if stored.len() > program::LARGEST {
        findings.push(super::rom_error(
            Position::Whole,
            BasicError::MEMORY_FULL,
            None,
            version,
        ));
    }
    (stored, findings)
}
