//! TAS text as tokens. A comment ends a unit as a comma does.

use crate::codepage::text::plain_sign;
use crate::codepage::zc1;
use crate::finding::Findings;
use crate::lang::Spot;

/// Characters with their places. PS440 reads its source through this too.
pub(crate) struct Reader {
    characters: Vec<char>,
    next: usize,
    pub spot: Spot,
}

impl Reader {
    pub fn new(text: &str) -> Self {
        Self {
            characters: text.chars().collect(),
            next: 0,
            spot: Spot { line: 1, column: 1 },
        }
    }

    /// A character ahead, in upper case and with typographic signs made plain.
    pub fn peek(&self, ahead: usize) -> Option<char> {
        self.characters
            .get(self.next + ahead)
            .map(|&c| plain_sign(c).to_ascii_uppercase())
    }

    /// The next character as it was written.
    pub fn take(&mut self) -> Option<char> {
        let c = *self.characters.get(self.next)?;
        self.next += 1;
        self.spot = match c {
            '\n' => Spot {
                line: self.spot.line + 1,
                column: 1,
            },
            _ => Spot {
                column: self.spot.column + 1,
                ..self.spot
            },
        };
        Some(c)
    }

    pub fn sees(&self, text: &str) -> bool {
        text.chars()
            .enumerate()
            .all(|(ahead, c)| self.peek(ahead) == Some(c))
    }

    pub fn accept(&mut self, text: &str) -> bool {
        let seen = self.sees(text);
        if seen {
            text.chars().for_each(|_| _ = self.take());
        }
        seen
    }

    pub fn take_while(&mut self, wanted: impl Fn(char) -> bool) -> String {
        let mut text = String::new();
        while let Some(c) = self.peek(0).filter(|&c| wanted(c)) {
            text.push(c);
            self.take();
        }
        text
    }

    /// The text before the first of `ends`, which is passed; `None` if none comes.
    pub fn take_until(&mut self, ends: &[&str]) -> Option<String> {
        let mut text = String::new();
        while !ends.iter().any(|end| self.accept(end)) {
            text.push(self.take()?);
        }
        Some(text)
    }

    /// A number with a point or an exponent, if one comes next. `E` stands for any exponent sign but `D`.
    pub fn floating_number(&mut self, exponent_signs: &str) -> Option<String> {
        let digits_from =
            |start: usize| (start..).find(|&at| !self.peek(at).is_some_and(|c| c.is_ascii_digit()));
        let whole = digits_from(0)?;
        let mut end = whole;
        if self.peek(end) == Some('.') && digits_from(end + 1)? > end + 1 {
            end = digits_from(end + 1)?;
        }
        let subscript = self.peek(end) == Some('₁') && self.peek(end + 1) == Some('₀');
        if end > 0 && (subscript || self.peek(end).is_some_and(|c| exponent_signs.contains(c))) {
            let sign = end + 1 + usize::from(subscript);
            let first = sign + usize::from(matches!(self.peek(sign), Some('+' | '-')));
            end = Some(digits_from(first)?)
                .filter(|&last| last > first)
                .unwrap_or(end);
        }
        let plain = |c: char| {
            if c == 'D' || c.is_ascii() && !c.is_alphabetic() {
                c
            } else {
                'E'
            }
        };
        let text: String = (0..end)
            .filter_map(|at| self.peek(at))
            .filter(|&c| c != '₀')
            .map(plain)
            .collect();
        (end > whole)
            .then(|| (0..end).for_each(|_| _ = self.take()))
            .map(|()| text)
    }

    /// A string in `''` or `"`, if one comes next, as octads of the central code (PS440 I.3.2.5-6).
    pub fn string(&mut self, findings: &mut Findings) -> Option<Vec<u8>> {
        let start = self.spot;
        let quote = ["''", "\""].into_iter().find(|quote| self.accept(quote))?;
        let mut octads = Vec::new();
        loop {
            let spot = self.spot;
            let apostrophes = (0..)
                .take_while(|&ahead| self.peek(ahead) == Some('\''))
                .take(4)
                .count();
            let digit = |ahead| self.peek(ahead)?.to_digit(10);
            let escape = (1..4).try_fold(0, |value, ahead| Some(value * 10 + digit(ahead)?));
            if quote == "''" && apostrophes == 4 && self.accept("''''") {
                octads.extend([97, 97]);
            } else if (quote != "''" || apostrophes != 3) && self.accept(quote) {
                return Some(octads);
            } else if matches!(self.peek(0), Some('*' | '×')) {
                match escape.and_then(|value| u8::try_from(value).ok()) {
                    Some(octad) => {
                        octads.push(octad);
                        (0..3).for_each(|_| _ = self.take());
                    }
                    None => findings.push(
                        spot.error("in a string, `*` must be followed by three digits, 000 to 255")
                            .with_help("write *120 for the star itself"),
                    ),
                }
                self.take();
            } else if let Some(c) = self.take() {
                let plain = if c == '\t' { ' ' } else { plain_sign(c) };
                match zc1()
                    .encode(c)
                    .filter(|_| c != '\t')
                    .or_else(|| zc1().encode(plain))
                {
                    _ if c == '\n' => {}
                    Some(code) => octads.push(code as u8),
                    None => {
                        findings.push(spot.error(format!("`{c}` is not in the central code ZC1")))
                    }
                }
            } else {
                findings.push(start.error(format!("this string has no closing {quote}")));
                return Some(octads);
            }
        }
    }
}

pub(crate) fn is_name_character(c: char) -> bool {
    c.is_ascii_alphanumeric() || c == '&'
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    /// Letters and digits: a name, a number or a specification.
    Word(String),
    Floating(String),
    Tetrads(String),
    Text(Vec<u8>),
    Sign(char),
}

#[derive(Clone, Debug)]
pub(super) struct Token {
    pub kind: Kind,
    pub spot: Spot,
    /// Blanks part the operands, so `X+1` is one and `X +1` two.
    pub after_blank: bool,
}

impl Token {
    pub fn is(&self, sign: char) -> bool {
        self.kind == Kind::Sign(sign)
    }

    pub fn word(&self) -> Option<&str> {
        if let Kind::Word(word) = &self.kind {
            Some(word)
        } else {
            None
        }
    }
}

pub(super) fn tokens(text: &str, findings: &mut Findings) -> Vec<Token> {
    let (mut reader, mut tokens) = (Reader::new(text), Vec::new());
    loop {
        let after_blank = !reader.take_while(char::is_whitespace).is_empty();
        let (spot, Some(first)) = (reader.spot, reader.peek(0)) else {
            return tokens;
        };
        let mut closed = |reader: &mut Reader, end: &str, what: &str| {
            let text = reader.take_until(&[end]);
            findings.extend(
                text.is_none()
                    .then(|| spot.error(format!("this {what} has no closing `{end}`"))),
            );
            text.unwrap_or_default()
        };
        let kind = if reader.accept("--") {
            reader.take_while(|c| c == '-');
            closed(&mut reader, "--", "comment");
            reader.take_while(|c| c == '-');
            Kind::Sign(',')
        } else if reader.accept(":") {
            closed(&mut reader, ";", "comment");
            Kind::Sign(',')
        } else if !reader.sees("''") && reader.accept("'") {
            Kind::Tetrads(
                closed(&mut reader, "'", "constant")
                    .split_whitespace()
                    .collect(),
            )
        } else if let Some(octads) = reader.string(findings) {
            Kind::Text(octads)
        } else if let Some(number) = reader.floating_number("ED⏨") {
            Kind::Floating(number)
        } else if is_name_character(first) {
            Kind::Word(reader.take_while(is_name_character))
        } else {
            reader.take();
            Kind::Sign(first)
        };
        tokens.push(Token {
            kind,
            spot,
            after_blank,
        });
    }
}
