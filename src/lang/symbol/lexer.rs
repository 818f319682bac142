//! The characters of a source, and where omega ends it.

use crate::codepage::text::plain_sign;
use crate::lang::Spot;
use crate::machine::er56::Word;

pub(super) const TEN: char = '⏨';
/// A note in the manual's margin has Maltese crosses for omega.
pub(super) const CROSS: char = '✠';
/// A carriage return or a line feed on its own, which a text file cannot show. A line end stands for both.
pub(super) const LONE_CR: char = '␍';
pub(super) const LONE_LF: char = '␊';
/// In the listing of an alpha tape, a word whose sign digit is not 3, 6 or 9.
pub(super) const NO_ALPHA: char = '␦';
const DIAERESIS: char = '\u{308}';

/// The one form of a character that has several.
pub(super) fn canonical(c: char) -> char {
    match plain_sign(c) {
        'ϵ' | 'ε' | 'Ε' => TEN,
        '×' => '*',
        '\t' | '\x0C' => ' ',
        // The same frame is "who are you" in ITA2.
        '\u{5}' => CROSS,
        other => other.to_lowercase().next().unwrap_or(other),
    }
}

/// Rule 2.
pub(super) fn is_separator(c: char) -> bool {
    matches!(c, ' ' | '\n' | '\r' | LONE_CR | LONE_LF)
}

/// Definition 1 has 30 codes for letters, and an umlaut in an example.
pub(super) fn is_letter(c: char) -> bool {
    matches!(c, 'a'..='z' | 'ä' | 'ö' | 'ü' | 'ß')
}

/// The text before omega, and the text after it.
pub(super) fn split_at_omega(text: &str) -> (&str, &str) {
    let cross = text.find([CROSS, '\u{5}']).unwrap_or(text.len());
    let (body, mut offset) = (&text[..cross], 0);
    // Where the last two words of a run of nines start. Nines before those two belong to the program.
    let mut nines = [None, None];
    for piece in body.split_inclusive(|c: char| !c.is_ascii_digit()) {
        let digits = piece.trim_end_matches(|c: char| !c.is_ascii_digit());
        let continues =
            body[..offset].ends_with(|c: char| c.is_alphanumeric() || ".+-⏨".contains(c));
        let is_words = !continues && digits.len().is_multiple_of(Word::DIGITS);
        let words = digits
            .as_bytes()
            .chunks(Word::DIGITS)
            .zip((offset..).step_by(Word::DIGITS));
        let words = words.map(|(word, start)| (is_words && word == b"9999999").then_some(start));
        let ends_run = piece[digits.len()..].starts_with(|c| !is_separator(canonical(c)));
        for word in words.chain(ends_run.then_some(None)) {
            nines = match (nines, word) {
                ([Some(first), Some(second)], None) => {
                    return (&text[..first], &text[second + Word::DIGITS..]);
                }
                ([_, last], _) => [last.filter(|_| word.is_some()), word],
            };
        }
        offset += piece.len();
    }
    match nines {
        [Some(first), Some(second)] => (&text[..first], &text[second + Word::DIGITS..]),
        _ => text.split_at(cross),
    }
}

/// Yields the canonical characters.
#[derive(Clone)]
pub(super) struct Scanner<'a> {
    rest: &'a str,
    pub spot: Spot,
}

impl<'a> Scanner<'a> {
    pub fn new(text: &'a str) -> Self {
        Self {
            rest: text,
            spot: Spot { line: 1, column: 1 },
        }
    }

    pub fn peek(&self) -> Option<char> {
        self.clone().next()
    }

    pub fn next_if(&mut self, test: impl Fn(char) -> bool) -> Option<char> {
        let mut ahead = self.clone();
        ahead.next().filter(|&c| test(c)).inspect(|_| *self = ahead)
    }

    pub fn accept(&mut self, wanted: char) -> bool {
        self.next_if(|c| c == wanted).is_some()
    }

    pub fn digit(&mut self) -> Option<u8> {
        self.next_if(|c| c.is_ascii_digit())
            .map(|digit| digit as u8 - b'0')
    }

    /// How many digits follow, counted up to `most`.
    pub fn digits_ahead(&self, most: usize) -> usize {
        self.rest
            .bytes()
            .take(most)
            .take_while(u8::is_ascii_digit)
            .count()
    }

    pub fn skip_separators(&mut self) {
        while self.next_if(is_separator).is_some() {}
    }

    /// With the line and column of each character.
    pub fn located(mut self) -> impl Iterator<Item = (Spot, char)> {
        std::iter::from_fn(move || Some((self.spot, self.next()?)))
    }
}

impl Iterator for Scanner<'_> {
    type Item = char;

    fn next(&mut self) -> Option<char> {
        let mut characters = self.rest.chars();
        let mut c = canonical(characters.next()?);
        self.rest = characters.as_str();
        self.spot.column = self.spot.column.saturating_add(1);
        if let (Some(rest), Some(vowel)) = (self.rest.strip_prefix(DIAERESIS), "aou".find(c)) {
            (c, self.rest) = (['ä', 'ö', 'ü'][vowel], rest);
            self.spot.column = self.spot.column.saturating_add(1);
        }
        if c == '\n' {
            self.spot = Spot {
                line: self.spot.line.saturating_add(1),
                column: 1,
            };
        }
        Some(c)
    }
}

/// The keys of the teleprinter that a canonical character stands for.
pub(super) fn keys(c: char) -> impl Iterator<Item = char> {
    let key = match c {
        LONE_CR => '\r',
        LONE_LF => '\n',
        other => other,
    };
    (c == '\n').then_some('\r').into_iter().chain([key])
}

/// The reverse of [`keys`].
pub(super) fn typed(keys: &str) -> String {
    let lone = |line: &str| {
        line.replace('\r', &LONE_CR.to_string())
            .replace('\n', &LONE_LF.to_string())
    };
    keys.split("\r\n").map(lone).collect::<Vec<_>>().join("\n")
}
