//! Names and messages from a medium are never trusted as terminal control or as a formula.

use std::borrow::Cow;

/// Whether a terminal or a page would act on it, and not show it.
fn steers(c: char) -> bool {
    c.is_control()
        || matches!(c, '\u{202A}'..='\u{202E}' | '\u{2066}'..='\u{2069}' | '\u{FFFE}' | '\u{FFFF}')
}

/// Spells out control and direction codes, as `\x1B` or `\u{202E}`.
pub(crate) fn printable(text: &str) -> Cow<'_, str> {
    if !text.contains(steers) {
        return Cow::Borrowed(text);
    }
    let mut spelt = String::new();
    for character in text.chars() {
        let code = u32::from(character);
        if !steers(character) {
            spelt.push(character);
        } else if code < 0x100 {
            spelt += &format!("\\x{code:02X}");
        } else {
            spelt += &format!("\\u{{{code:04X}}}");
        }
    }
    spelt.into()
}

/// A CSV cell that no spreadsheet evaluates.
///
/// An apostrophe goes before a leading `=`, `+`, `-` or `@`.
pub(crate) fn cell(text: &str) -> Cow<'_, str> {
    let text = printable(text);
    let is_formula = text.len() > 1 && text.trim_start().starts_with(['=', '+', '-', '@']);
    if is_formula {
        format!("'{text}").into()
    } else {
        text
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn hostile_names_stay_plain_text() {
        assert_eq!(printable("a\x1B[2J\u{202E}b"), "a\\x1B[2J\\u{202E}b");
        assert_eq!(cell("=cmd()"), "'=cmd()");
        assert_eq!(cell("A=B"), "A=B");
    }
}
