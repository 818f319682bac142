//! From cards to symbols (2.3.2, 3.2 to 3.4).

use super::messages::{Conjecture, Message};
use super::syntax::{Operator, Relation};
use crate::codepage::ebcdic_037;
use crate::codepage::text::{expand_tabs, plain_sign};
use crate::finding::{Finding, Findings};
use crate::lang::Spot;

pub(super) const COLUMNS: usize = 72;
pub(super) const BLANK: u8 = 0x40;
const SIGNIFICANT: usize = 16;
const LONGEST_STRING: usize = 255;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[rustfmt::skip]
pub(super) enum Word {
    Program, Procedure, New, Foreward, External, Begin, End, If, Then, Else, Case, Of, Otherwise, Do, Times,
    Goto, Overflow, And, Or, Relation(Relation),
}

#[rustfmt::skip]
const WORDS: [(&str, Word); 25] = [
    ("PROGRAM", Word::Program), ("PROCEDURE", Word::Procedure), ("NEW", Word::New), ("FOREWARD", Word::Foreward),
    ("EXTERNAL", Word::External), ("BEGIN", Word::Begin), ("END", Word::End), ("IF", Word::If), ("THEN", Word::Then),
    ("ELSE", Word::Else), ("CASE", Word::Case), ("OF", Word::Of), ("OTHERWISE", Word::Otherwise), ("DO", Word::Do),
    ("TIMES", Word::Times), ("GOTO", Word::Goto), ("OVERFLOW", Word::Overflow), ("AND", Word::And), ("OR", Word::Or),
    ("EQUAL", Word::Relation(Relation::Equal)), ("NOTEQUAL", Word::Relation(Relation::NotEqual)),
    ("GREATER", Word::Relation(Relation::Greater)), ("NOTGREATER", Word::Relation(Relation::NotGreater)),
    ("LESS", Word::Relation(Relation::Less)), ("NOTLESS", Word::Relation(Relation::NotLess)),
];

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Word(Word),
    Name(Box<str>),
    Number(i32),
    /// 2147483648, which is a number only after a minus sign.
    LeastMagnitude,
    Literal(i32),
    String(Box<[u8]>),
    Operator(Operator),
    Assign,
    /// One of `, ; : = [ ] ( ) @ &`.
    Sign(char),
    /// Already reported.
    Faulty,
    EndOfDeck,
}

#[derive(Clone, Debug)]
pub(super) struct Token {
    pub kind: Kind,
    pub spot: Spot,
}

/// A position in columns 1 to 72 of the cards, which are filled up with blanks.
#[derive(Clone, Copy)]
struct Cursor<'a> {
    cards: &'a [Vec<char>],
    card: usize,
    column: usize,
}

impl Cursor<'_> {
    fn spot(&self) -> Spot {
        Spot {
            line: self.card as u32 + 1,
            column: self.column as u32 + 1,
        }
    }

    /// The next character that is not a blank, in its usual form.
    fn peek(&mut self) -> Option<char> {
        loop {
            match self.cards.get(self.card)?.get(self.column) {
                None => (self.card, self.column) = (self.card + 1, 0),
                Some(' ' | '\u{C}') => self.column += 1,
                Some('Ø') => return Some('0'),
                Some(c) => return Some(c.to_ascii_uppercase()),
            }
        }
    }

    fn accept_if(&mut self, wanted: impl Fn(char) -> bool) -> Option<char> {
        let c = self.peek().filter(|&c| wanted(c))?;
        self.next();
        Some(c)
    }

    fn accept(&mut self, wanted: char) -> bool {
        self.accept_if(|c| c == wanted).is_some()
    }

    fn run_of(&mut self, wanted: fn(&char) -> bool) -> String {
        std::iter::from_fn(|| self.accept_if(|c| wanted(&c))).collect()
    }
}

impl Iterator for Cursor<'_> {
    type Item = char;

    fn next(&mut self) -> Option<char> {
        let c = self
            .cards
            .get(self.card)?
            .get(self.column)
            .copied()
            .unwrap_or(' ');
        self.column += 1;
        if self.column == COLUMNS {
            (self.card, self.column) = (self.card + 1, 0);
        }
        Some(c)
    }
}

struct Lexer<'a> {
    cursor: Cursor<'a>,
    findings: &'a mut Findings,
}

type Lexed<T = Kind> = Result<T, Box<Finding>>;

fn fail<T>(message: Message, spot: Spot, english: impl Into<String>) -> Lexed<T> {
    Err(Box::new(message.at(spot, english)))
}

/// Columns 1 to 72 of a line. What stands beyond and is no sequence number was probably meant to count.
fn card(number: u32, line: &str, findings: &mut Findings) -> Vec<char> {
    let usual = |c| {
        if matches!(c, '∅' | 'Φ' | 'φ') {
            '0'
        } else {
            plain_sign(c)
        }
    };
    let mut columns: Vec<char> = line.trim_end().chars().map(usual).collect();
    let rest = columns.split_off(COLUMNS.min(columns.len()));
    if rest.len() > 8 || rest.iter().any(|c| "';=:".contains(*c)) {
        let spot = Spot {
            line: number,
            column: COLUMNS as u32 + 1,
        };
        let finding = Finding::warning(
            spot.on_card(),
            "only columns 1 to 72 count, so the rest of this card is ignored",
        );
        findings.push(finding.with_help("if it is program text, move it to the next card"));
    }
    columns
}

/// Ends with [`Kind::EndOfDeck`].
pub(super) fn tokens(text: &str, findings: &mut Findings) -> Vec<Token> {
    let cards: Vec<_> = (1..)
        .zip(text.lines())
        .map(|(number, line)| card(number, &expand_tabs(line), findings))
        .collect();
    let cursor = Cursor {
        cards: &cards,
        card: 0,
        column: 0,
    };
    let mut lexer = Lexer { cursor, findings };
    let mut tokens: Vec<Token> = Vec::new();
    while let Some(first) = lexer.cursor.peek() {
        let spot = lexer.cursor.spot();
        let kind = lexer.symbol(first, spot).unwrap_or_else(|finding| {
            lexer.findings.push(*finding);
            Kind::Faulty
        });
        if kind != Kind::Faulty || tokens.last().is_none_or(|last| last.kind != Kind::Faulty) {
            tokens.push(Token { kind, spot });
        }
    }
    let last = cards.iter().rposition(|card| !card.is_empty());
    let column = last.map_or(0, |last| {
        cards[last].iter().rposition(|&c| c != ' ').unwrap_or(0)
    });
    tokens.push(Token {
        kind: Kind::EndOfDeck,
        spot: Spot {
            line: last.unwrap_or(0) as u32 + 1,
            column: column as u32 + 1,
        },
    });
    tokens
}

impl Lexer<'_> {
    fn symbol(&mut self, first: char, spot: Spot) -> Lexed {
        if first.is_ascii_alphabetic() {
            let mut name = self.cursor.run_of(char::is_ascii_alphanumeric);
            name.truncate(SIGNIFICANT);
            return Ok(Kind::Name(name.into()));
        }
        if first.is_ascii_digit() {
            return self.number(first, spot);
        }
        self.cursor.next();
        if matches!(first, '¢' | '%') {
            Conjecture::Punch.rely_on(spot, self.findings);
        }
        let cursor = &mut self.cursor;
        Ok(Kind::Operator(match first {
            '+' => Operator::Add,
            '-' => Operator::Subtract,
            '*' => Operator::Multiply,
            '/' if cursor.accept('.') => Operator::Remainder,
            '/' => Operator::Divide,
            '.' if cursor.accept('+') => Operator::ShiftLeft,
            '.' if cursor.accept('-') => Operator::ShiftRight,
            '.' => {
                return fail(
                    Message::NoSignAfterPoint,
                    spot,
                    "a point begins a shift, `.+` or `.-`",
                );
            }
            '∧' | '^' | '¢' => Operator::And {
                negated: cursor.accept('¬'),
            },
            '∨' | '|' => Operator::Or {
                negated: cursor.accept('¬'),
            },
            '◇' | '◊' | '%' => Operator::ExclusiveOr {
                negated: cursor.accept('¬'),
            },
            '=' if cursor.accept(':') => return Ok(Kind::Assign),
            '<' => return Ok(Kind::Sign('[')),
            '>' => return Ok(Kind::Sign(']')),
            ',' | ';' | ':' | '=' | '[' | ']' | '(' | ')' | '@' | '&' => {
                return Ok(Kind::Sign(first));
            }
            '"' | '#' => return self.literal(first, spot),
            '\'' => return self.word_symbol(spot),
            _ => {
                return fail(
                    Message::IllegalCharacter,
                    spot,
                    format!("`{first}` is not allowed here in SCALLOP"),
                );
            }
        }))
    }

    fn number(&mut self, first: char, spot: Spot) -> Lexed {
        if first != '0' {
            return match self.cursor.run_of(char::is_ascii_digit).parse::<u32>() {
                Ok(number @ ..0x8000_0000) => Ok(Kind::Number(number as i32)),
                Ok(0x8000_0000) => Ok(Kind::LeastMagnitude),
                _ => fail(
                    Message::DecimalTooLong,
                    spot,
                    "the number is above 2147483647",
                ),
            };
        }
        let digits = self.cursor.run_of(char::is_ascii_hexdigit);
        if let Some(letter) = self.cursor.peek().filter(char::is_ascii_alphabetic) {
            let spot = self.cursor.spot();
            self.cursor.run_of(char::is_ascii_alphanumeric);
            let english = format!(
                "a number that begins with 0 is hexadecimal, and `{letter}` is no digit of it"
            );
            return fail(Message::IllegalCharacter, spot, english);
        }
        match u32::from_str_radix(&digits, 16) {
            Ok(bits) => Ok(Kind::Number(bits as i32)),
            Err(_) => fail(
                Message::BaseNumberTooLong,
                spot,
                "the hexadecimal number has more than 32 bits",
            ),
        }
    }

    fn word_symbol(&mut self, spot: Spot) -> Lexed {
        if self.cursor.accept('(') {
            if !self.cursor.accept('\'') {
                return fail(
                    Message::StringMangled,
                    spot,
                    "a string begins with the three signs '('",
                );
            }
            return self.string(spot);
        }
        if self.cursor.accept(')') {
            self.cursor.accept('\'');
            return fail(
                Message::StringMangled,
                spot,
                "no string is open that ')' could close",
            );
        }
        let letters = self.cursor.run_of(char::is_ascii_alphanumeric);
        let shown = &letters[..letters.len().min(2 * SIGNIFICANT)];
        if !self.cursor.accept('\'') {
            return fail(
                Message::BadWordSymbol,
                spot,
                format!("the word symbol '{shown} has no closing apostrophe"),
            );
        }
        match WORDS.iter().find(|(spelling, _)| *spelling == letters) {
            Some(&(_, word)) => Ok(Kind::Word(word)),
            None if letters == "FORWARD" => fail(
                Message::BadWordSymbol,
                spot,
                "SCALLOP spells this word 'FOREWARD'",
            ),
            None => fail(
                Message::BadWordSymbol,
                spot,
                format!("'{shown}' is not a word symbol of SCALLOP"),
            ),
        }
    }

    /// The EBCDIC bytes up to `closing`, which is passed too. `None` if the deck or `reach` ends first.
    fn characters(&mut self, closing: &str, reach: usize) -> Option<Vec<u8>> {
        let (page, mut bytes) = (ebcdic_037(), Vec::new());
        let mut strangers = Findings::default();
        while bytes.len() <= reach {
            let mut ahead = self.cursor;
            if closing.chars().all(|wanted| ahead.next() == Some(wanted)) {
                self.cursor = ahead;
                self.findings.append(strangers);
                return Some(bytes);
            }
            let (spot, c) = (self.cursor.spot(), self.cursor.next()?);
            let code = page.encode(if c == '∨' { '|' } else { c });
            if code.is_none() {
                strangers.push(
                    Message::IllegalCharacter.at(spot, format!("`{c}` has no code in EBCDIC")),
                );
            }
            bytes.push(code.map_or(BLANK, |code| code as u8));
        }
        None
    }

    fn literal(&mut self, delimiter: char, spot: Spot) -> Lexed {
        let start = self.cursor;
        let Some(bytes) = self.characters(&delimiter.to_string(), (COLUMNS - start.column).max(4))
        else {
            self.cursor = start;
            return fail(
                Message::StringMangled,
                spot,
                format!("the literal has no closing {delimiter}"),
            );
        };
        let Some(spare) = 4usize.checked_sub(bytes.len()) else {
            return fail(
                Message::StringTooLong,
                spot,
                "a literal holds at most 4 characters, blanks included",
            );
        };
        let (mut word, offset) = if delimiter == '"' {
            ([BLANK; 4], 0)
        } else {
            ([0; 4], spare)
        };
        word[offset..offset + bytes.len()].copy_from_slice(&bytes);
        Ok(Kind::Literal(i32::from_be_bytes(word)))
    }

    fn string(&mut self, spot: Spot) -> Lexed {
        match self.characters("')'", usize::MAX) {
            None => fail(
                Message::StringMangled,
                spot,
                "the string has no closing ')'",
            ),
            Some(bytes) if bytes.len() > LONGEST_STRING => {
                let english = format!(
                    "the string has {} characters, and 255 is the most",
                    bytes.len()
                );
                fail(Message::StringTooLong, spot, english)
            }
            Some(bytes) => Ok(Kind::String(bytes.into())),
        }
    }
}
