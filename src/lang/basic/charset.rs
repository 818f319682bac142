//! Between the CPC's characters and Unicode.

use std::sync::{Arc, LazyLock};

use crate::codepage::text::plain_sign;
use crate::codepage::{self, CodePage};

/// Unicode's visible signs for the control codes. They keep a listing on its lines, and harmless to a terminal.
const CONTROL_PICTURES: u32 = 0x2400;

static PAGE: LazyLock<Option<Arc<CodePage>>> = LazyLock::new(|| codepage::find("cpc"));

/// The Unicode character for one of the CPC's.
pub(in crate::lang) fn character(code: u8) -> char {
    let found = match code {
        0x00..=0x1F => char::from_u32(CONTROL_PICTURES + u32::from(code)),
        0x20..=0x7E => Some(code.into()),
        _ => PAGE.as_ref().and_then(|page| page.decode(code.into())),
    };
    found.unwrap_or(char::REPLACEMENT_CHARACTER)
}

/// The CPC's characters as Unicode text.
pub(in crate::lang) fn text(codes: &[u8]) -> String {
    codes.iter().copied().map(character).collect()
}

/// The CPC's own character if it has one, or else the plain sign that a word processor replaced.
pub(in crate::lang) fn code(character: char) -> Option<u8> {
    match character {
        '\0'..='\x7F' => Some(character as u8),
        '\u{2400}'..='\u{241F}' => Some((u32::from(character) - CONTROL_PICTURES) as u8),
        '↑' => Some(b'^'),
        _ => {
            let own = PAGE
                .as_ref()
                .and_then(|page| u8::try_from(page.encode(character)?).ok());
            own.or_else(|| {
                u8::try_from(plain_sign(character))
                    .ok()
                    .filter(u8::is_ascii)
            })
        }
    }
}
