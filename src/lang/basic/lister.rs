//! LIST: from a stored program to text.

use super::charset;
use super::number::Number;
use super::program::{Line, Lines};
use super::token::{self as t, elements, is_name_character};
use crate::finding::{Finding, Position};
use crate::lang::Emitted;
use crate::machine::cpc::firmware::maths::real::Real;

/// Tokens in the CPC's characters.
pub(super) struct Listed {
    pub text: Vec<u8>,
    /// Whether all tokens meant something. The others stand as `{&XX}`.
    pub is_whole: bool,
}

/// A stored name, whose last character must carry its mark.
fn name(stored: &[u8]) -> Option<Vec<u8>> {
    stored.last().filter(|&&last| last >= t::LAST)?;
    Some(stored.iter().map(|byte| byte & !t::LAST).collect())
}

fn name_with_suffix(stored: &[u8], suffix: u8) -> Option<Vec<u8>> {
    let mut text = name(stored)?;
    text.push(suffix);
    Some(text)
}

/// One element in the CPC's characters; `None` if it means nothing.
pub(super) fn element(element: &[u8], lines: &Lines) -> Option<Vec<u8>> {
    let word = |low, high| u16::from_le_bytes([low, high]);
    let text = match *element {
        [t::COLON] => ":".to_owned(),
        [t::INTEGER_VARIABLE, _, _, ref stored @ ..] => return name_with_suffix(stored, b'%'),
        [t::STRING_VARIABLE, _, _, ref stored @ ..] => return name_with_suffix(stored, b'$'),
        [t::REAL_VARIABLE, _, _, ref stored @ ..] => return name_with_suffix(stored, b'!'),
        [t::FOUND_INTEGER..=t::VARIABLE, _, _, ref stored @ ..] => return name(stored),
        [small @ t::ZERO..=t::TEN] => (small - t::ZERO).to_string(),
        [t::BYTE, byte] => byte.to_string(),
        [t::DECIMAL, low, high] => (word(low, high) as i16).to_string(),
        [t::BINARY, low, high] => format!("&X{:b}", word(low, high)),
        [t::HEXADECIMAL, low, high] => format!("&{:X}", word(low, high)),
        [t::LINE_ADDRESS, low, high] => lines.number_at(word(low, high))?.to_string(),
        [t::LINE_NUMBER, low, high] => word(low, high).to_string(),
        [t::REAL, ref bytes @ ..] => {
            let real = Real::from_bytes(bytes.try_into().ok()?);
            return Some(Number::Real(real).written());
        }
        [b'|', _, t::LAST] | [b'|', t::LAST, ..] => "|".to_owned(),
        [b'|', _, ref stored @ ..] => return Some([b"|".to_vec(), name(stored)?].concat()),
        [b' '..=0x7F, ..] => return Some(element.to_vec()),
        [t::FUNCTION, code @ ..t::AFTER] => t::spelling(code)?.to_owned(),
        [code @ t::AFTER..=t::NOT, ref literal @ ..] => {
            return Some([t::spelling(code)?.as_bytes(), literal].concat());
        }
        _ => return None,
    };
    Some(text.into_bytes())
}

/// Lists the tokens of a line or a part of one.
pub(super) fn tokens(body: &[u8], lines: &Lines) -> Listed {
    let mut text = Vec::new();
    let mut is_whole = true;
    let mut after_word = false;
    let mut elements = elements(body).peekable();
    while let Some(stored) = elements.next() {
        if stored == [t::COLON] && matches!(elements.peek(), Some([t::ELSE | t::APOSTROPHE, ..])) {
            continue;
        }
        let shown = element(stored, lines).unwrap_or_else(|| {
            is_whole = false;
            stored
                .iter()
                .flat_map(|byte| format!("{{&{byte:02X}}}").into_bytes())
                .collect()
        });
        let is_character = matches!(stored[0], b' '..=0x7F) && stored[0] != b'|';
        let starts_word = match shown[0] {
            b'&' => !is_character,
            first => is_name_character(first) || b"%$!".contains(&first),
        };
        if after_word && starts_word {
            text.push(b' ');
        }
        after_word = !is_character
            && stored != [t::FN]
            && shown.last().is_some_and(|&last| is_name_character(last));
        text.extend(shown);
    }
    Listed { text, is_whole }
}

/// Lists a line with its number.
pub(super) fn line(program: &[u8], line: &Line, lines: &Lines) -> Listed {
    let mut listed = tokens(&program[line.body.clone()], lines);
    let number = format!("{} ", line.number);
    listed.text.splice(..0, number.into_bytes());
    listed
}

/// The whole program in UTF-8. Unlike the ROM, it cuts no line at 255 characters and hides none.
pub(super) fn list(program: &[u8]) -> Emitted {
    let lines = Lines::of(program);
    let mut listing = Emitted {
        bytes: Vec::new(),
        findings: lines.findings.clone(),
    };
    let mut previous = 0;
    for stored in &lines.lines {
        let number = stored.number;
        let at = Position::Offset(stored.body.start as u64);
        let Listed { text, is_whole } = line(program, stored, &lines);
        listing
            .bytes
            .extend(charset::text(&text).bytes().chain([b'\n']));
        if !is_whole {
            let message =
                format!("line {number} holds bytes that are no BASIC; they are listed as {{&XX}}");
            listing.findings.push(Finding::error(at, message));
        }
        if number <= previous {
            let message = format!(
                "the line number {number} is out of order, so this listing cannot be typed back in"
            );
            listing.findings.push(Finding::warning(at, message));
        }
        previous = number;
    }
    listing
}
