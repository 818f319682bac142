//! The 140 PAL signs (A.1.1, B.I.2). Inside the compiler each is one `char`: the glyph that the protocol shows.

use crate::codepage::text::plain_sign;

/// Opens word symbols, escapes and protocol feeds.
pub(super) const F: char = 'Ꞙ';
/// Encloses strings.
pub(super) const S: char = 'Ꞩ';
/// Encloses comments.
pub(super) const K: char = 'Ḵ';
/// How the protocol encloses a line comment.
pub(super) const LINE_K: char = 'Ꝁ';
/// Stands for a character that is no PAL sign.
pub(super) const FOREIGN: char = '⊗';
pub(super) const END_OF_MEDIUM: char = '\u{19}';
const CARRIAGE_RETURN: char = 'Ȼ';
const NEW_LINE: char = 'Ꞥ';
const NEW_PAGE: char = 'Ᵽ';

const FIRST_BASIC: usize = 10;
const FIRST_FUNCTIONAL: usize = 54;
const FIRST_SPECIAL: usize = 78;

/// In the order of their values, from 10 to 139.
#[rustfmt::skip]
const GLYPHS: [char; 130] = [
    ' ', '.', '0', '1', '2', '3', '4', '5', '6', '7',
    '8', '9', 'A', 'B', 'C', 'D', 'E', 'F', 'G', 'H',
    'I', 'J', 'K', 'L', 'M', 'N', 'O', 'P', 'Q', 'R',
    'S', 'T', 'U', 'V', 'W', 'X', 'Y', 'Z', 'Ä', 'Ö',
    'Ü', 'ẞ', '(', ')', '+', '-', '*', '/', '⏨', '<',
    '>', '≤', '≥', '=', '≠', '¬', '∧', '∨', '⟨', '⟩',
    '≡', '&', ':', ';', ',', CARRIAGE_RETURN, NEW_LINE, NEW_PAGE, 'a', 'b',
    'c', 'd', 'e', 'f', 'g', 'h', 'i', 'j', 'k', 'l',
    'm', 'n', 'o', 'p', 'q', 'r', 's', 't', 'u', 'v',
    'w', 'x', 'y', 'z', 'ä', 'ö', 'ü', 'ß', '%', '?',
    '!', '[', ']', '{', '}', '|', '\\', '↑', '↓', '→',
    '$', '¢', '#', '@', '\'', '"', '´', '`', '^', '‘',
    '’', '°', '~', '_', '‾', '×', '✠', '§', '⌑', 'π',
];

/// Conjecture: the table in A.1.1.5 is illegible at these values, which go to the ZC1 signs that are left over.
pub(super) const CONJECTURED_VALUES: [usize; 6] = [110, 115, 121, 122, 123, 139];

/// ZC1 codes that mean nothing on the TR 440, and that PAL gave a sign (B.II).
const OWN_CODES: [(char, u8); 5] = [('≡', 131), ('↓', 135), ('→', 136), ('×', 146), ('ẞ', 221)];

const APOSTROPHES: [char; 3] = ['\'', '‘', '’'];

pub(super) fn value(sign: char) -> Option<usize> {
    GLYPHS
        .iter()
        .position(|&glyph| glyph == sign)
        .map(|index| index + FIRST_BASIC)
}

/// The sign that an escape with this value stands for. Only functional and special signs have escapes.
pub(super) fn escaped(value: usize) -> Option<char> {
    GLYPHS[FIRST_FUNCTIONAL - FIRST_BASIC..]
        .get(value.checked_sub(FIRST_FUNCTIONAL)?)
        .copied()
}

pub(super) fn has_escape(sign: char) -> bool {
    value(sign).is_some_and(|value| value >= FIRST_FUNCTIONAL)
}

pub(super) fn is_special(sign: char) -> bool {
    value(sign).is_some_and(|value| value >= FIRST_SPECIAL)
}

pub(super) fn is_letter(sign: char) -> bool {
    matches!(sign, 'A'..='Z' | 'Ä' | 'Ö' | 'Ü' | 'ẞ')
}

pub(super) fn is_feed(sign: char) -> bool {
    matches!(sign, CARRIAGE_RETURN | NEW_LINE | NEW_PAGE)
}

/// What `out` writes for a sign.
pub(super) fn printed(sign: char) -> char {
    match sign {
        CARRIAGE_RETURN => '\r',
        NEW_LINE => '\n',
        NEW_PAGE => '\u{C}',
        other => other,
    }
}

/// The reverse of [`printed`].
pub(super) fn unprinted(character: char) -> char {
    [CARRIAGE_RETURN, NEW_LINE, NEW_PAGE]
        .into_iter()
        .find(|&feed| printed(feed) == character)
        .unwrap_or(character)
}

pub(super) fn own_code(sign: char) -> Option<u8> {
    OWN_CODES
        .iter()
        .find(|&&(own, _)| own == sign)
        .map(|&(_, code)| code)
}

/// The vector CH of B.II: a decoded character as a sign, a line end or the end of the medium. `None` is ignored.
pub(super) fn read(character: char) -> Option<char> {
    Some(match character {
        ' '..='~' | END_OF_MEDIUM | '‘' | '’' => character,
        '\t' => ' ',
        '\n' | '\u{B}' | '\u{C}' | '\r' | '\u{E010}'..='\u{E01F}' => '\n',
        '\0'..='\u{1F}' | '\u{7F}' | '◇' | '\u{E000}'..='\u{E03F}' | '\u{FEFF}' => return None,
        '\u{2329}' | '\u{3008}' => '⟨',
        '\u{232A}' | '\u{3009}' => '⟩',
        '≦' | '⩽' => '≤',
        '≧' | '⩾' => '≥',
        other => Some(plain_sign(other))
            .filter(|&sign| !is_feed(sign) && value(sign).is_some())
            .unwrap_or(FOREIGN),
    })
}

/// The letter that a combining diaeresis makes of a vowel.
pub(super) fn umlaut(vowel: char) -> Option<char> {
    "AOUaou"
        .chars()
        .zip("ÄÖÜäöü".chars())
        .find(|&(plain, _)| plain == vowel)
        .map(|(_, umlaut)| umlaut)
}

/// The special-sign definitions in force (A.4): pairs of a special sign and what it stands for.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Definitions(Vec<(char, char)>);

impl Definitions {
    /// A special sign stands for one sign, and a sign has at most one special sign.
    pub fn define(&mut self, special: char, meaning: char) {
        self.0
            .retain(|&(old_special, old_meaning)| old_special != special && old_meaning != meaning);
        if special != meaning {
            self.0.push((special, meaning));
        }
    }

    pub fn meaning(&self, sign: char) -> char {
        self.0
            .iter()
            .find(|&&(special, _)| special == sign)
            .map_or(sign, |&(_, meaning)| meaning)
    }

    /// As [`Self::meaning`], but an apostrophe without a function takes that of another: word processors mix them.
    pub fn loose_meaning(&self, sign: char) -> char {
        match self.meaning(sign) {
            same if same == sign && APOSTROPHES.contains(&sign) => {
                let mut meanings = APOSTROPHES.iter().map(|&other| self.meaning(other));
                meanings
                    .find(|&meaning| matches!(meaning, F | S | K))
                    .unwrap_or(sign)
            }
            meaning => meaning,
        }
    }

    pub fn special_for(&self, meaning: char) -> Option<char> {
        self.0
            .iter()
            .find(|&&(_, own)| own == meaning)
            .map(|&(special, _)| special)
    }

    /// Only F, S and K, and all three of them.
    pub fn completed(&self) -> Self {
        let mut complete = Self::default();
        for meaning in [F, S, K] {
            let is_free =
                |&sign: &char| self.meaning(sign) == sign && complete.meaning(sign) == sign;
            let is_unused = |&sign: &char| {
                !matches!(self.meaning(sign), F | S | K) && complete.meaning(sign) == sign
            };
            let spare = || {
                "'\"§$%?"
                    .chars()
                    .find(is_free)
                    .or_else(|| "'\"§$%?".chars().find(is_unused))
            };
            let special = self.special_for(meaning).or_else(spare).unwrap_or('#');
            complete.define(special, meaning);
        }
        complete
    }

    /// A definition that puts exactly these in force.
    pub fn written(&self) -> String {
        let mut text = String::from("() X");
        for (letter, meaning) in [('F', F), ('S', S), ('K', K)] {
            text.extend(
                self.special_for(meaning)
                    .map(|special| format!(" {letter}{special}")),
            );
        }
        let escape = self.special_for(F).unwrap_or(F);
        for &(special, meaning) in &self.0 {
            text.extend(value(meaning).map(|value| format!(" D{escape}{value:03}{special}")));
        }
        text + " ()"
    }
}
