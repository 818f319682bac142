//! The basic symbols (I.3), each in its first spelling.

use crate::finding::Findings;
use crate::lang::Spot;
use crate::lang::tas::{Reader, is_name_character};
use crate::machine::tr440::Tag;

/// A Bits-Angabe such as `'1H.3E7F'`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Bits {
    pub tag: Tag,
    pub left: bool,
    pub digit_bits: usize,
    pub digits: Vec<u8>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Literal {
    Integer(u128),
    Floating(String),
    Bits(Bits),
    Text(Vec<u8>),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    /// A keyword or a sign.
    Symbol(&'static str),
    Name(String),
    Literal(Literal),
    Tas(String),
    End,
}

#[derive(Clone, Debug)]
pub(super) struct Token {
    pub kind: Kind,
    pub spot: Spot,
}

/// The letter that the protocol puts beside these lines: C comment, S string, T TAS.
#[derive(Clone, Debug)]
pub(super) struct Flag {
    pub letter: char,
    pub lines: std::ops::RangeInclusive<u32>,
}

const KEYWORDS: &str = "ABS AND ARAL AUT BB BEGIN BF BIT BODD BU BY CALL CALLSFB CASE CO CONTINUE DATA DMOD DO ELSE \
    ELSF END ENTRY ESAC ET EXEC FI FINIS FOR FROM FULL FVAL GLOBAL GOTO IF INDEX INSTRUCT IS IVAL LABEL LEFT LEFTC \
    LONG LVAL MACRO ML MLL MOD NOT ODD OF OR PART PRESET PROC PROCSFB RA RAQ RD RECORD REF RETURN RH RHQ RIGHT RIGHTC \
    RM RQ RY SEGMENT SELECT SHORT SPEC SVAL THEN TK TKAL TK0 TK1 TK2 TK3 TO UNTIL VEL WHILE WS";

/// I.3.2.9 and II.5.5.1.
#[rustfmt::skip]
const OTHER_WORDS: &[(&str, &str)] = &[
    ("COMMENT", "CO"), ("EQ", "="), ("EQUAL", "="), ("NE", "≠"), ("NOTEQUAL", "≠"), ("LT", "<"), ("LESS", "<"),
    ("GT", ">"), ("GREATER", ">"), ("LE", "≤"), ("NOTGREATER", "≤"), ("GE", "≥"), ("NOTLESS", "≥"), ("GLOB", "GLOBAL"),
    ("INSTR", "INSTRUCT"), ("PLUS", "+:="), ("MINUS", "-:="), ("PROCEDURE", "PROC"), ("AC", "RA"), ("SEGM", "SEGMENT"),
    ("SEL", "SELECT"), ("VAL", "SVAL"), ("ELSIF", "ELSF"),
];

/// Longer signs come first.
#[rustfmt::skip]
const SIGNS: &[(&str, &str)] = &[
    (".=:", ":=:"), (":=:", ":=:"), (":=", ":="), (".=", ":="), ("..", ":"), (".,", ";"), ("(/", "["), ("/)", "]"),
    ("***", "***"), ("×××", "***"), ("**", "**"), ("××", "**"), ("++", "++"), ("--", "--"), ("//", "//"),
    ("+=", "+:="), ("-=", "-:="), ("<=", "≤"), (">=", "≥"), ("¬=", "≠"), ("≦", "≤"), ("≧", "≥"), ("≤", "≤"), ("≥", "≥"),
    ("≠", "≠"), ("∧", "AND"), ("^", "AND"), ("∨", "OR"), ("¬", "NOT"), ("×", "*"), ("*", "*"), ("/", "/"), ("+", "+"),
    ("-", "-"), ("=", "="), ("<", "<"), (">", ">"), ("(", "("), (")", ")"), ("[", "["), ("]", "]"), (",", ","),
    (";", ";"), (":", ":"),
];

fn word(text: String) -> Kind {
    static SYMBOLS: std::sync::LazyLock<std::collections::HashMap<&str, &str>> =
        std::sync::LazyLock::new(|| {
            KEYWORDS
                .split_whitespace()
                .map(|word| (word, word))
                .chain(OTHER_WORDS.iter().copied())
                .collect()
        });
    SYMBOLS
        .get(text.as_str())
        .map_or(Kind::Name(text), |symbol| Kind::Symbol(symbol))
}

fn bits(text: &str) -> Option<Bits> {
    let mut characters = text.chars();
    let tag = Tag::of(characters.next()?.to_digit(4)?);
    let digit_bits = match characters.next()? {
        'H' => 4,
        'O' | '0' => 3,
        'B' => 1,
        _ => return None,
    };
    let digits = characters.as_str().strip_prefix('.');
    let left = digits.is_some();
    let digits = digits
        .unwrap_or(characters.as_str())
        .chars()
        .map(|c| c.to_digit(1 << digit_bits).map(|digit| digit as u8));
    Some(Bits {
        tag,
        left,
        digit_bits,
        digits: digits.collect::<Option<_>>()?,
    })
}

/// A word symbol or bits between apostrophes. Blanks in them do not count.
fn quoted(reader: &mut Reader) -> Result<Kind, &'static str> {
    let text: String = reader
        .take_while(|c| c != '\'' && c != ';')
        .split_whitespace()
        .collect();
    if !reader.accept("'") {
        return Err("this apostrophe has no partner");
    }
    if text.starts_with(|c: char| c.is_ascii_alphabetic()) && text.chars().all(is_name_character) {
        return Ok(word(text));
    }
    bits(&text).map(|bits| Kind::Literal(Literal::Bits(bits))).ok_or(
        "expected a tag 0 to 3, then H, O or B, then digits of that base, as in '1H3F'; a string has doubled apostrophes",
    )
}

fn symbol(reader: &mut Reader, findings: &mut Findings) -> Result<Kind, String> {
    if reader.accept("*/") || reader.accept("×/") {
        return reader
            .take_until(&["/*", "/×"])
            .map(Kind::Tas)
            .ok_or("this TAS insertion has no closing /*".into());
    }
    if let Some(octads) = reader.string(findings) {
        return Ok(Kind::Literal(Literal::Text(octads)));
    }
    if reader.accept("'") {
        return Ok(quoted(reader)?);
    }
    if let Some(text) = reader.floating_number("E⏨") {
        return Ok(Kind::Literal(Literal::Floating(text)));
    }
    if let Some(&(_, sign)) = SIGNS.iter().find(|(written, _)| reader.accept(written)) {
        return Ok(Kind::Symbol(sign));
    }
    match reader.peek(0) {
        Some('0'..='9') => Ok(Kind::Literal(Literal::Integer(
            reader
                .take_while(|c| c.is_ascii_digit())
                .parse()
                .unwrap_or(u128::MAX),
        ))),
        Some(first) if is_name_character(first) => Ok(word(reader.take_while(is_name_character))),
        _ => Err(format!(
            "`{}` is not a sign of PS440",
            reader.take().unwrap_or_default().escape_debug()
        )),
    }
}

/// The tokens up to `FINIS`, then `End`.
pub(super) fn tokens(
    text: &str,
    first_line: u32,
    findings: &mut Findings,
) -> (Vec<Token>, Vec<Flag>) {
    let (mut reader, mut tokens, mut flags) = (Reader::new(text), Vec::<Token>::new(), Vec::new());
    reader.spot.line = first_line;
    let mut end = reader.spot;
    loop {
        reader.take_while(char::is_whitespace);
        let spot = reader.spot;
        let finished = tokens
            .last()
            .is_some_and(|last| last.kind == Kind::Symbol("FINIS"));
        if reader.peek(0).is_none() || finished {
            if !reader
                .take_while(|_| true)
                .trim_matches(|c: char| c.is_whitespace() || c == ';')
                .is_empty()
            {
                findings.push(crate::finding::Finding::warning(
                    spot.into(),
                    "the text after FINIS is not translated",
                ));
            }
            tokens.push(Token {
                kind: Kind::End,
                spot: end,
            });
            return (tokens, flags);
        }
        let Ok(kind) =
            symbol(&mut reader, findings).map_err(|message| findings.push(spot.error(message)))
        else {
            continue;
        };
        let is_comment = kind == Kind::Symbol("CO");
        if is_comment && reader.take_until(&[";", ".,"]).is_none() {
            findings.push(spot.error("this comment has no closing semicolon"));
        }
        end = reader.spot;
        let letter = match kind {
            Kind::Tas(_) => Some('T'),
            Kind::Literal(Literal::Text(_)) => Some('S'),
            _ => is_comment.then_some('C'),
        };
        flags.extend(letter.map(|letter| Flag {
            letter,
            lines: spot.line..=end.line,
        }));
        match (tokens.last_mut().map(|last| &mut last.kind), &kind) {
            _ if is_comment => {}
            (Some(Kind::Symbol(sign @ ("+" | "-" | "++" | "--"))), Kind::Symbol(":=")) => {
                *sign = ["+:=", "-:=", "++:=", "--:="]
                    .into_iter()
                    .find(|joined| joined.strip_suffix(":=") == Some(sign))
                    .unwrap_or(sign);
            }
            (Some(Kind::Symbol(sign @ "NOT")), Kind::Symbol("=")) => *sign = "≠",
            _ => tokens.push(Token { kind, spot }),
        }
    }
}
