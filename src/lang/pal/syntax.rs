//! The delimiters, and the first two intermediate languages with their codes (B.II, B.III).

use super::names::Name;

use crate::lang::Spot;

pub(super) const INT_MAX: i32 = 4_194_303;

/// A place as both readers know it: in the file, and by the line number of the protocol.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Place {
    pub spot: Spot,
    pub line: u64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Type {
    Bool,
    Int,
    Long,
    Label,
    Chain,
}

impl Type {
    pub fn name(self) -> &'static str {
        ["bool", "int", "long", "label", "chain"][self as usize]
    }
}

/// In the order of their codes in ZW2 and ZW3.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Unary {
    Plus,
    Minus,
    Abs,
    Sgp,
    Sgn,
    Sign,
    Dig,
    Not,
}

impl Unary {
    pub fn name(self) -> &'static str {
        ["+", "-", "abs", "sgp", "sgn", "sign", "dig", "¬"][self as usize]
    }
}

/// In the order of their codes in ZW2 and ZW3.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Binary {
    Lwb,
    Upb,
    Scale,
    Times,
    /// `/`, which rounds to the nearest, and a tie to even.
    Over,
    Div,
    Mod,
    Plus,
    Minus,
    Less,
    Greater,
    NotGreater,
    NotLess,
    Equal,
    Unequal,
    And,
    Or,
    ImpliedBy,
    Implies,
    Equivalent,
    Concatenate,
}

impl Binary {
    pub fn name(self) -> &'static str {
        const NAMES: [&str; 21] = [
            "lwb", "upb", "⏨", "*", "/", "div", "mod", "+", "-", "<", ">", "≤", "≥", "=", "≠", "∧",
            "∨", "⟨", "⟩", "≡", "&",
        ];
        NAMES[self as usize]
    }

    /// As A.2 counts them: 1 is that of the unary operators, and binds most tightly.
    pub fn priority(self) -> u8 {
        [
            2, 2, 2, 3, 3, 3, 3, 4, 4, 5, 5, 5, 5, 5, 5, 6, 7, 8, 8, 9, 10,
        ][self as usize]
    }

    pub fn is_relation(self) -> bool {
        self.priority() == Self::Less.priority()
    }
}

/// `+` and `-` count as binary until pass 2 has told them apart. The last three exist only in ZW2.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Delimiter {
    Unary(Unary),
    Binary(Binary),
    Type(Type),
    Open,
    Close,
    If,
    Then,
    Else,
    Fi,
    Begin,
    End,
    Bop,
    Eop,
    Goto,
    Inp,
    Out,
    AssignValue,
    AssignPointer,
    Comma,
    Semicolon,
    Ident,
    Loc,
    Ref,
    Dim,
    OpenIndex,
    CloseIndex,
    Labdef,
}

use Binary as B;
use Delimiter as D;

/// Each delimiter of the source with its form in the protocol and its word symbols (A.5), in the order of ZW1's codes.
/// No word begins another, so a word needs nothing to end it.
pub(super) const DELIMITERS: [(Delimiter, &str, &[&str]); 53] = [
    (D::Unary(Unary::Not), "¬", &["NOT"]),
    (D::Unary(Unary::Abs), "abs", &["ABS"]),
    (D::Unary(Unary::Sgp), "sgp", &["SGP"]),
    (D::Unary(Unary::Sgn), "sgn", &["SGN"]),
    (D::Unary(Unary::Sign), "sign", &["SIGN"]),
    (D::Unary(Unary::Dig), "dig", &["DIG"]),
    (D::Binary(B::Plus), "+", &[]),
    (D::Binary(B::Minus), "-", &[]),
    (D::Binary(B::Times), "*", &[]),
    (D::Binary(B::Over), "/", &[]),
    (D::Binary(B::Div), "div", &["DIV"]),
    (D::Binary(B::Mod), "mod", &["MOD"]),
    (D::Binary(B::Scale), "⏨", &["SCALE"]),
    (D::Binary(B::Lwb), "lwb", &["LWB"]),
    (D::Binary(B::Upb), "upb", &["UPB"]),
    (D::Binary(B::Less), "<", &["LT"]),
    (D::Binary(B::Greater), ">", &["GT"]),
    (D::Binary(B::NotGreater), "≤", &["LE", "NG"]),
    (D::Binary(B::NotLess), "≥", &["GE", "NL"]),
    (D::Binary(B::Equal), "=", &["ET"]),
    (D::Binary(B::Unequal), "≠", &["NE"]),
    (D::Binary(B::And), "∧", &["AND"]),
    (D::Binary(B::Or), "∨", &["OR"]),
    (D::Binary(B::ImpliedBy), "⟨", &["IVIM", "VIM"]),
    (D::Binary(B::Implies), "⟩", &["IMPL"]),
    (D::Binary(B::Equivalent), "≡", &["EQUIV"]),
    (D::Binary(B::Concatenate), "&", &["CONC"]),
    (D::Open, "(", &[]),
    (D::Close, ")", &[]),
    (D::If, "if", &["IF"]),
    (D::Then, "then", &["THEN"]),
    (D::Else, "else", &["ELSE"]),
    (D::Fi, "fi", &["FI"]),
    (D::Begin, "begin", &["BEGIN"]),
    (D::End, "end", &["END"]),
    (D::Bop, "bop", &["BOP"]),
    (D::Eop, "eop", &["EOP"]),
    (D::Goto, "goto", &["GOTO"]),
    (D::Inp, "inp", &["INP"]),
    (D::Out, "out", &["OUT"]),
    (D::AssignValue, ".=", &[]),
    (D::AssignPointer, ":=", &[]),
    (D::Comma, ",", &[]),
    (D::Semicolon, ";", &[]),
    (D::Ident, "ident", &["IDENT"]),
    (D::Loc, "loc", &["LOC"]),
    (D::Ref, "ref", &["REF"]),
    (D::Dim, "dim", &["DIM"]),
    (D::Type(Type::Bool), "bool", &["BOOL"]),
    (D::Type(Type::Int), "int", &["INT"]),
    (D::Type(Type::Long), "long", &["LONG"]),
    (D::Type(Type::Label), "label", &["LABEL"]),
    (D::Type(Type::Chain), "chain", &["CHAIN"]),
];

/// The spellings of more than one sign (A.5), each before those that begin it.
pub(super) const COMPOUNDS: [(&str, Delimiter); 16] = [
    ("<=", D::Binary(B::NotGreater)),
    ("¬>", D::Binary(B::NotGreater)),
    (">=", D::Binary(B::NotLess)),
    ("¬<", D::Binary(B::NotLess)),
    ("¬=", D::Binary(B::Unequal)),
    ("<>", D::Binary(B::Unequal)),
    ("><", D::Binary(B::Unequal)),
    ("//", D::Binary(B::Div)),
    ("/:", D::Binary(B::Mod)),
    ("/..", D::Binary(B::Mod)),
    (".=", D::AssignValue),
    (":=", D::AssignPointer),
    ("..=", D::AssignPointer),
    (".,", D::Semicolon),
    ("..", D::Binary(B::Concatenate)),
    (":", D::Binary(B::Concatenate)),
];

/// From code -30. Conjecture: the transcription has lost `inp` and the semicolon, which are placed as in ZW3.
const ZW2_TAIL: [Delimiter; 18] = [
    D::Open,
    D::Close,
    D::OpenIndex,
    D::Comma,
    D::CloseIndex,
    D::If,
    D::Then,
    D::Else,
    D::Fi,
    D::Begin,
    D::End,
    D::AssignValue,
    D::AssignPointer,
    D::Goto,
    D::Labdef,
    D::Inp,
    D::Out,
    D::Semicolon,
];

impl Delimiter {
    fn row(self) -> Option<usize> {
        DELIMITERS
            .iter()
            .position(|&(delimiter, ..)| delimiter == self)
    }

    pub fn name(self) -> &'static str {
        match self {
            D::Unary(operator) => operator.name(),
            D::Binary(operator) => operator.name(),
            D::OpenIndex => "[",
            D::CloseIndex => "]",
            _ => self.row().map_or("labdef", |row| DELIMITERS[row].1),
        }
    }

    pub fn word(self) -> Option<&'static str> {
        DELIMITERS[self.row()?].2.first().copied()
    }

    pub fn zw1_code(self) -> i64 {
        self.row().map_or(0, |row| -1 - row as i64)
    }

    pub fn zw2_code(self) -> i64 {
        match self {
            D::Unary(operator) => -1 - operator as i64,
            D::Binary(operator) => -9 - operator as i64,
            _ => ZW2_TAIL
                .iter()
                .position(|&delimiter| delimiter == self)
                .map_or(0, |row| -30 - row as i64),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Symbol {
    Name(Name),
    Delimiter(Delimiter),
}

/// An entry of ZW1 or ZW2. The line entries of those lists follow from the places.
#[derive(Clone, Copy, Debug)]
pub(super) struct Token {
    pub symbol: Symbol,
    pub place: Place,
}

/// Reads ZW1 or ZW2. Past the end it repeats the last token.
pub(super) struct Tokens<'a> {
    current: Token,
    pub previous: Place,
    rest: std::slice::Iter<'a, Token>,
}

impl<'a> Tokens<'a> {
    pub fn new(tokens: &'a [Token]) -> Self {
        let mut rest = tokens.iter();
        let nothing = Token {
            symbol: Symbol::Delimiter(D::Eop),
            place: Place::default(),
        };
        let current = rest.next().copied().unwrap_or(nothing);
        Self {
            current,
            previous: current.place,
            rest,
        }
    }

    pub fn peek(&self) -> Token {
        self.current
    }

    pub fn delimiter(&self) -> Option<Delimiter> {
        if let Symbol::Delimiter(delimiter) = self.current.symbol {
            Some(delimiter)
        } else {
            None
        }
    }

    pub fn advance(&mut self) -> Token {
        let token = self.current;
        (self.previous, self.current) = (token.place, self.rest.next().copied().unwrap_or(token));
        token
    }

    pub fn skip(&mut self, delimiter: Delimiter) -> bool {
        let found = self.delimiter() == Some(delimiter);
        if found {
            self.advance();
        }
        found
    }
}
