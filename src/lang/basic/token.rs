//! The bytes of a stored program: keywords, the marks of numbers and variables, and the operators' priorities.

use super::Version;

pub(super) const END_OF_LINE: u8 = 0x00;
pub(super) const COLON: u8 = 0x01;
pub(super) const INTEGER_VARIABLE: u8 = 0x02;
pub(super) const STRING_VARIABLE: u8 = 0x03;
pub(super) const REAL_VARIABLE: u8 = 0x04;
/// A variable without suffix, once a run has found it to be an integer.
pub(super) const FOUND_INTEGER: u8 = 0x0B;
pub(super) const FOUND_STRING: u8 = 0x0C;
pub(super) const VARIABLE: u8 = 0x0D;
pub(super) const ZERO: u8 = 0x0E;
pub(super) const NINE: u8 = 0x17;
/// LIST knows it, but the ROM neither stores nor runs it.
pub(super) const TEN: u8 = 0x18;
pub(super) const BYTE: u8 = 0x19;
pub(super) const DECIMAL: u8 = 0x1A;
pub(super) const BINARY: u8 = 0x1B;
pub(super) const HEXADECIMAL: u8 = 0x1C;
/// A line number that a run has replaced by the address of the byte before that line.
pub(super) const LINE_ADDRESS: u8 = 0x1D;
pub(super) const LINE_NUMBER: u8 = 0x1E;
pub(super) const REAL: u8 = 0x1F;
/// Stands before each code below &80 in the table of keywords.
pub(super) const FUNCTION: u8 = 0xFF;
/// Marks the last character of a name.
pub(super) const LAST: u8 = 0x80;

/// Makes a constant of each keyword's code, and the table of their spellings. A keyword is spelt
/// like its constant unless a spelling follows the code.
macro_rules! keywords {
    ($($name:ident $code:literal $($spelling:literal)?,)*) => {
        $(pub(super) const $name: u8 = $code;)*
        pub(super) const KEYWORDS: &[(u8, &str)] = &[$(($name, [$($spelling,)? stringify!($name)][0])),*];
    };
}

keywords! {
    ABS 0x00, ASC 0x01, ATN 0x02, CHR 0x03 "CHR$", CINT 0x04, COS 0x05, CREAL 0x06, EXP 0x07, FIX 0x08, FRE 0x09,
    INKEY 0x0A, INP 0x0B, INT 0x0C, JOY 0x0D, LEN 0x0E, LOG 0x0F, LOG10 0x10, LOWER 0x11 "LOWER$", PEEK 0x12,
    REMAIN 0x13, SGN 0x14, SIN 0x15, SPACE 0x16 "SPACE$", SQ 0x17, SQR 0x18, STR 0x19 "STR$", TAN 0x1A, UNT 0x1B,
    UPPER 0x1C "UPPER$", VAL 0x1D,

    EOF 0x40, ERR 0x41, HIMEM 0x42, INKEY_STRING 0x43 "INKEY$", PI 0x44, RND 0x45, TIME 0x46, XPOS 0x47, YPOS 0x48,
    DERR 0x49,

    BIN 0x71 "BIN$", DEC 0x72 "DEC$", HEX 0x73 "HEX$", INSTR 0x74, LEFT 0x75 "LEFT$", MAX 0x76, MIN 0x77, POS 0x78,
    RIGHT 0x79 "RIGHT$", ROUND 0x7A, STRING 0x7B "STRING$", TEST 0x7C, TESTR 0x7D, COPYCHR 0x7E "COPYCHR$", VPOS 0x7F,

    AFTER 0x80, AUTO 0x81, BORDER 0x82, CALL 0x83, CAT 0x84, CHAIN 0x85, CLEAR 0x86, CLG 0x87, CLOSEIN 0x88,
    CLOSEOUT 0x89, CLS 0x8A, CONT 0x8B, DATA 0x8C, DEF 0x8D, DEFINT 0x8E, DEFREAL 0x8F, DEFSTR 0x90, DEG 0x91,
    DELETE 0x92, DIM 0x93, DRAW 0x94, DRAWR 0x95, EDIT 0x96, ELSE 0x97, END 0x98, ENT 0x99, ENV 0x9A, ERASE 0x9B,
    ERROR 0x9C, EVERY 0x9D, FOR 0x9E, GOSUB 0x9F, GOTO 0xA0, IF 0xA1, INK 0xA2, INPUT 0xA3, KEY 0xA4, LET 0xA5,
    LINE 0xA6, LIST 0xA7, LOAD 0xA8, LOCATE 0xA9, MEMORY 0xAA, MERGE 0xAB, MID 0xAC "MID$", MODE 0xAD, MOVE 0xAE,
    MOVER 0xAF, NEXT 0xB0, NEW 0xB1, ON 0xB2, ON_BREAK 0xB3 "ON BREAK", ON_ERROR_GOTO_0 0xB4 "ON ERROR GOTO 0",
    ON_SQ 0xB5 "ON SQ", OPENIN 0xB6, OPENOUT 0xB7, ORIGIN 0xB8, OUT 0xB9, PAPER 0xBA, PEN 0xBB, PLOT 0xBC, PLOTR 0xBD,
    POKE 0xBE, PRINT 0xBF, APOSTROPHE 0xC0 "'", RAD 0xC1, RANDOMIZE 0xC2, READ 0xC3, RELEASE 0xC4, REM 0xC5,
    RENUM 0xC6, RESTORE 0xC7, RESUME 0xC8, RETURN 0xC9, RUN 0xCA, SAVE 0xCB, SOUND 0xCC, SPEED 0xCD, STOP 0xCE,
    SYMBOL 0xCF, TAG 0xD0, TAGOFF 0xD1, TROFF 0xD2, TRON 0xD3, WAIT 0xD4, WEND 0xD5, WHILE 0xD6, WIDTH 0xD7,
    WINDOW 0xD8, WRITE 0xD9, ZONE 0xDA, DI 0xDB, EI 0xDC, FILL 0xDD, GRAPHICS 0xDE, MASK 0xDF, FRAME 0xE0, CURSOR 0xE1,

    ERL 0xE3, FN 0xE4, SPC 0xE5, STEP 0xE6, SWAP 0xE7, TAB 0xEA, THEN 0xEB, TO 0xEC, USING 0xED,

    GREATER 0xEE ">", EQUAL 0xEF "=", AT_LEAST 0xF0 ">=", LESS 0xF1 "<", UNEQUAL 0xF2 "<>", AT_MOST 0xF3 "<=",
    PLUS 0xF4 "+", MINUS 0xF5 "-", TIMES 0xF6 "*", OVER 0xF7 "/", POWER 0xF8 "^", QUOTIENT 0xF9 "\\", AND 0xFA,
    MOD 0xFB, OR 0xFC, XOR 0xFD, NOT 0xFE,
}

/// How LIST writes the keyword with this code.
pub(super) fn spelling(code: u8) -> Option<&'static str> {
    KEYWORDS
        .binary_search_by_key(&code, |&(code, _)| code)
        .ok()
        .map(|index| KEYWORDS[index].1)
}

impl Version {
    /// Whether this version has the keyword.
    pub(super) fn knows(self, keyword: u8) -> bool {
        self == Self::V1_1 || !matches!(keyword, FILL..=CURSOR | COPYCHR | DERR)
    }
}

/// The eleven priorities of the Systembuch, the loosest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Priority {
    /// Of whatever is no operator.
    None,
    Xor,
    Or,
    And,
    Not,
    Comparison,
    Sum,
    Remainder,
    Quotient,
    Product,
    Sign,
    Power,
}

impl Priority {
    /// Of a token that stands between two operands.
    #[inline(always)]
    pub fn of(token: u8) -> Self {
        match token {
            GREATER..=AT_MOST => Self::Comparison,
            PLUS | MINUS => Self::Sum,
            TIMES | OVER => Self::Product,
            POWER => Self::Power,
            QUOTIENT => Self::Quotient,
            AND => Self::And,
            MOD => Self::Remainder,
            OR => Self::Or,
            XOR => Self::Xor,
            _ => Self::None,
        }
    }
}

/// Whether the character can be part of a variable's name.
pub(super) fn is_name_character(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'.'
}

/// Whether the token starts a variable: it is followed by a link of two bytes and the name.
pub(super) fn is_variable(token: u8) -> bool {
    matches!(token, INTEGER_VARIABLE..=REAL_VARIABLE | FOUND_INTEGER..=VARIABLE)
}

/// Unlike `trim_ascii_start`, which would take the tokens of variables for white space.
pub(super) fn after_spaces(tokens: &[u8]) -> &[u8] {
    &tokens[tokens.iter().take_while(|&&token| token == b' ').count()..]
}

/// The length of the element that `bytes` starts with. A comment or DATA counts as one element with its keyword.
pub(super) fn element_length(bytes: &[u8]) -> usize {
    // The index of the first byte from `from` on at which to stop.
    fn until(bytes: &[u8], from: usize, stop: impl FnMut(&u8) -> bool) -> usize {
        bytes
            .iter()
            .skip(from)
            .position(stop)
            .map_or(bytes.len(), |count| from + count)
    }
    // The same, but a last byte counts as part of the element.
    let through = |from: usize, is_last: fn(u8) -> bool| {
        let end = until(bytes, from, |&byte| byte == END_OF_LINE || is_last(byte));
        end + usize::from(bytes.get(end).is_some_and(|&byte| byte != END_OF_LINE))
    };
    let length = match bytes.first().copied().unwrap_or(END_OF_LINE) {
        token if is_variable(token) => through(3, |byte| byte >= LAST),
        BYTE | FUNCTION => 2,
        DECIMAL..=LINE_NUMBER => 3,
        REAL => 6,
        b'"' => through(1, |byte| byte == b'"'),
        b'|' => through(2, |byte| byte >= LAST),
        REM | APOSTROPHE => until(bytes, 1, |&byte| byte == END_OF_LINE),
        DATA => {
            let mut quoted = false;
            until(bytes, 1, |&byte| {
                quoted ^= byte == b'"';
                byte == END_OF_LINE || byte == COLON && !quoted
            })
        }
        _ => 1,
    };
    length.min(bytes.len()).max(1)
}

/// The elements up to the end of the line.
pub(super) fn elements(mut bytes: &[u8]) -> impl Iterator<Item = &[u8]> {
    std::iter::from_fn(move || {
        bytes.first().filter(|&&token| token != END_OF_LINE)?;
        bytes.split_off(..element_length(bytes))
    })
}
