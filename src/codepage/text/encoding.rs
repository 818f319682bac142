//! Tells the encoding of a text file from its bytes.

use encoding_rs::{UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::{CTRL_Z, doubt};
use crate::codepage::CodePage;
use crate::finding::{Finding, Position};

/// So many pairs of bytes decide on UTF-16 without a byte order mark.
const UTF_16_SAMPLE: usize = 2048;

/// How the bytes of a file become characters.
#[derive(Clone, Copy)]
pub(super) enum Encoding<'a> {
    /// UTF-8, or UTF-16 in either order.
    Unicode(&'static encoding_rs::Encoding),
    /// A guess, since any bytes are valid in it.
    Windows1252,
    /// The page that the user named.
    Named(&'a CodePage),
}

/// A text file in its parts.
pub(super) struct File<'a> {
    pub encoding: Encoding<'a>,
    /// From after the byte order mark to the first Ctrl-Z.
    pub body: &'a [u8],
    /// That Ctrl-Z and all that follows it.
    pub tail: &'a [u8],
}

impl<'a> Encoding<'a> {
    /// Finds the encoding and the end of the text. `bytes` may be the start of a longer file.
    pub fn split(bytes: &'a [u8], page: Option<&'a CodePage>) -> File<'a> {
        let (known, mark_length) = match encoding_rs::Encoding::for_bom(bytes) {
            Some((encoding, length)) => (Some(encoding), length),
            None => (unmarked_utf_16(bytes), 0),
        };
        let bytes = &bytes[mark_length..];
        let end = first_ctrl_z(bytes, known).unwrap_or(bytes.len());
        let (body, tail) = bytes.split_at(end);

        let encoding = match (known, page) {
            (Some(encoding), _) => Self::Unicode(encoding),
            (None, Some(page)) if str::from_utf8(body).is_err() => Self::Named(page),
            (None, _) if is_mostly_utf_8(body) => Self::Unicode(UTF_8),
            (None, _) => Self::Windows1252,
        };
        File {
            encoding,
            body,
            tail,
        }
    }

    /// As `identify` shows it.
    pub fn name(self) -> &'a str {
        match self {
            Self::Unicode(encoding) => encoding.name(),
            Self::Windows1252 => WINDOWS_1252.name(),
            Self::Named(page) => &page.name,
        }
    }

    /// The text, and whether any bytes had to become U+FFFD.
    pub fn decode(self, bytes: &[u8]) -> (String, bool) {
        let encoding = match self {
            Self::Unicode(encoding) => encoding,
            Self::Windows1252 => WINDOWS_1252,
            Self::Named(page) => {
                let text = page.decode_bytes(bytes);
                let is_damaged = text.contains(char::REPLACEMENT_CHARACTER);
                return (text, is_damaged);
            }
        };
        let (text, is_damaged) = encoding.decode_without_bom_handling(bytes);
        (text.into_owned(), is_damaged)
    }

    /// What the user should know about this choice. `page` is the one that they named.
    pub fn doubt(self, body: &[u8], page: Option<&CodePage>) -> Option<Finding> {
        match (self, page) {
            (Self::Windows1252, _) => doubt::of_windows_1252(body),
            (Self::Unicode(encoding), Some(page)) if !body.is_ascii() => {
                let found = encoding.name();
                let message = format!("the file is {found}, so the code {} is not used", page.name);
                Some(Finding::note(Position::Whole, message))
            }
            _ => None,
        }
    }

    /// Whether characters that were decoded in this way are text at all.
    pub fn is_plausible(self, text: &str) -> bool {
        let count = |test: fn(char) -> bool| text.chars().filter(|&c| test(c)).count();
        let all = text.chars().count();
        let controls = count(|c| c.is_ascii_control() && !c.is_ascii_whitespace());
        if controls * 20 > all || has_binary_header(text) {
            return false;
        }
        let Self::Windows1252 = self else {
            return true;
        };
        // Pixels and samples pass the test above. Unlike them, text is mostly ASCII and has words.
        const LONGEST_WORD: usize = 100;
        let beyond_ascii = count(|c| !c.is_ascii());
        let blanks = count(|c| c.is_ascii_whitespace() || matches!(c, ',' | ';'));
        beyond_ascii * 3 <= all && all <= (blanks + 1) * LONGEST_WORD
    }
}

/// Some binary files begin with a table of numbers and go on with text.
fn has_binary_header(text: &str) -> bool {
    let first_line = text.lines().next().unwrap_or_default();
    first_line.contains('\0') && first_line.contains(char::REPLACEMENT_CHARACTER)
}

fn first_ctrl_z(bytes: &[u8], encoding: Option<&'static encoding_rs::Encoding>) -> Option<usize> {
    let pair = if encoding == Some(UTF_16LE) {
        (CTRL_Z as u16).to_le_bytes()
    } else if encoding == Some(UTF_16BE) {
        (CTRL_Z as u16).to_be_bytes()
    } else {
        return memchr::memchr(CTRL_Z as u8, bytes);
    };
    let index = bytes.chunks_exact(2).position(|unit| unit == pair)?;
    Some(2 * index)
}

/// In Latin text nearly every other byte of UTF-16 is 0.
fn unmarked_utf_16(bytes: &[u8]) -> Option<&'static encoding_rs::Encoding> {
    let pairs: &[[u8; 2]] = bytes.as_chunks().0;
    let pairs = &pairs[..pairs.len().min(UTF_16_SAMPLE)];
    let is_mostly_latin = |unit: fn([u8; 2]) -> u16| {
        let is_latin = |pair: &&[u8; 2]| matches!(unit(**pair), 0x09 | 0x0A | 0x0D | 0x20..=0xFF);
        let latin = pairs.iter().filter(is_latin).count();
        latin > 0 && latin * 10 >= pairs.len() * 8
    };
    if is_mostly_latin(u16::from_le_bytes) {
        Some(UTF_16LE)
    } else if is_mostly_latin(u16::from_be_bytes) {
        Some(UTF_16BE)
    } else {
        None
    }
}

/// UTF-8 with a damaged byte must not turn into Windows-1252 as a whole.
fn is_mostly_utf_8(bytes: &[u8]) -> bool {
    let mut sound = 0;
    let mut broken = 0;
    for chunk in bytes.utf8_chunks() {
        sound += chunk.valid().chars().filter(|c| !c.is_ascii()).count();
        broken += usize::from(!chunk.invalid().is_empty());
    }
    broken <= sound
}
