//! Machine profiles: the codes of the machine as data, each marked attested or conjectured.

use std::sync::Arc;

use super::{Float, Operation, Reliance, Sign, Word};
use crate::codepage::sheet::{Row, Sheet, SheetError};
use crate::codepage::{self, CodePage, Unit};

/// Stands for the code that fills the last word of a text (rule 16).
pub(crate) const FILLER: char = '\0';
const FORMAT: u8 = 1;
const DEFAULT: &[u8] = include_bytes!("../../../profiles/er56-default.csv");
const CONJECTURE: &[u8] = include_bytes!("../../../profiles/er56-conjecture.csv");
const SIGNS: [(&str, (Sign, bool)); 6] = [
    ("plus", (Sign::Plus, false)),
    ("plus-q", (Sign::Plus, true)),
    ("minus", (Sign::Minus, false)),
    ("minus-q", (Sign::Minus, true)),
    ("alpha", (Sign::Alpha, false)),
    ("alpha-q", (Sign::Alpha, true)),
];

#[derive(Debug, thiserror::Error)]
pub(crate) enum ProfileError {
    #[error(transparent)]
    Sheet(#[from] SheetError),
    #[error("the profile has no row for {0}")]
    Missing(String),
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Entry<T> {
    pub meaning: T,
    pub is_attested: bool,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Layout {
    ExponentLast,
    ExponentFirst,
}

/// The entries of one file.
struct Rows {
    operations: [Option<Entry<Operation>>; 100],
    signs: [Option<Entry<(Sign, bool)>>; 10],
    characters: [Option<Entry<char>>; 100],
    layout: Option<Entry<Layout>>,
    weighting: Option<Entry<[u8; 10]>>,
    teleprinter: Option<Entry<Arc<CodePage>>>,
}

pub(crate) struct Profile {
    pub name: String,
    pub file: Vec<u8>,
    pub(super) operations: [Option<Entry<Operation>>; 100],
    /// By digit: the sign, and whether it has the Q mark.
    pub(super) signs: [Option<Entry<(Sign, bool)>>; 10],
    /// The digit that is written for each of `SIGNS`.
    sign_digits: [u8; 6],
    pub(super) characters: [Option<Entry<char>>; 100],
    pub(super) layout: Entry<Layout>,
    /// The frame of each digit.
    pub(super) weighting: Entry<[u8; 10]>,
    pub(super) teleprinter: Entry<Arc<CodePage>>,
}

fn choose<T: Copy>(row: &Row, word: &str, choices: &[(&str, T)]) -> Result<T, SheetError> {
    let chosen = choices
        .iter()
        .find(|choice| choice.0.eq_ignore_ascii_case(word.trim()));
    chosen.map(|choice| choice.1).ok_or_else(|| {
        let names: Vec<_> = choices.iter().map(|choice| choice.0).collect();
        row.fault(format!("`{word}` is none of {}", names.join(", ")))
    })
}

fn fill<T>(row: &Row, slot: &mut Option<Entry<T>>, meaning: T) -> Result<(), SheetError> {
    let certainties = [
        ("attested", true),
        ("derived", false),
        ("conjectured", false),
    ];
    let is_attested = choose(row, row.get("certainty"), &certainties)?;
    match slot.replace(Entry {
        meaning,
        is_attested,
    }) {
        Some(_) => Err(row.fault("an earlier row already gives this entry")),
        None => Ok(()),
    }
}

fn fill_table<T>(row: &Row, table: &mut [Option<Entry<T>>], meaning: T) -> Result<(), SheetError> {
    let (code, last) = (row.get("code").trim(), table.len() - 1);
    let slot = code
        .parse()
        .ok()
        .and_then(|code: usize| table.get_mut(code));
    fill(
        row,
        slot.ok_or_else(|| row.fault(format!("the code `{code}` is no number from 0 to {last}")))?,
        meaning,
    )
}

fn character(cell: &str) -> Option<char> {
    let lower = cell.to_lowercase();
    match lower.as_str() {
        "filler" => Some(FILLER),
        "sp" => Some(' '),
        "cr" => Some('\r'),
        "lf" => Some('\n'),
        "a\u{308}" => Some('ä'),
        "o\u{308}" => Some('ö'),
        "u\u{308}" => Some('ü'),
        _ => match lower.strip_prefix("u+") {
            Some(point) => char::from_u32(u32::from_str_radix(point, 16).ok()?)?
                .to_lowercase()
                .next(),
            None => lower.parse().ok(),
        }
        .filter(|c| !c.is_control()),
    }
}

/// The name of a 2-out-of-5 code page, or the frames of the digits 0 to 9 in binary.
fn weighting(cell: &str) -> Option<[u8; 10]> {
    let frames: Option<Vec<u8>> = match codepage::find(cell) {
        Some(page) => ('0'..='9')
            .map(|digit| u8::try_from(page.encode(digit)?).ok())
            .collect(),
        None => cell
            .split_whitespace()
            .map(|holes| u8::from_str_radix(holes, 2).ok())
            .collect(),
    };
    let frames: [u8; 10] = frames?.try_into().ok()?;
    (0..32u8)
        .filter(|frame| frame.count_ones() == 2)
        .all(|frame| frames.contains(&frame))
        .then_some(frames)
}

impl Rows {
    fn read(bytes: &[u8]) -> Result<Self, ProfileError> {
        let sheet = Sheet::read(bytes, &["kind", "code", "meaning", "certainty"])?;
        let kind = |row: &Row| row.get("kind").trim().to_lowercase();
        let format = sheet.rows().find(|row| kind(row) == "format");
        let format = format
            .ok_or_else(|| ProfileError::Missing(format!("its format, `format,{FORMAT}`")))?;
        if format.get("code").trim().parse() != Ok(FORMAT) {
            return Err(format
                .fault(format!("this release reads profiles of format {FORMAT}"))
                .into());
        }
        let mut rows = Self {
            operations: [None; 100],
            signs: [None; 10],
            characters: [None; 100],
            layout: None,
            weighting: None,
            teleprinter: None,
        };
        for row in sheet.rows() {
            rows.add(&row, &kind(&row))?;
        }
        Ok(rows)
    }

    fn add(&mut self, row: &Row, kind: &str) -> Result<(), SheetError> {
        let meaning = row.get("meaning").trim();
        let expected = |what: &str| row.fault(format!("`{meaning}` is not {what}"));
        match kind {
            "operation" => {
                let names: Vec<_> = Operation::ALL
                    .iter()
                    .map(|&operation| (operation.name(), operation))
                    .collect();
                fill_table(row, &mut self.operations, choose(row, meaning, &names)?)
            }
            "sign" => fill_table(row, &mut self.signs, choose(row, meaning, &SIGNS)?),
            "alpha" => {
                let character = character(meaning)
                    .ok_or_else(|| expected("a character, SP, CR, LF or filler"))?;
                fill_table(row, &mut self.characters, character)
            }
            "layout" => {
                let layouts = [
                    ("exponent-last", Layout::ExponentLast),
                    ("exponent-first", Layout::ExponentFirst),
                ];
                fill(row, &mut self.layout, choose(row, meaning, &layouts)?)
            }
            "weighting" => {
                let frames = weighting(meaning)
                    .ok_or_else(|| expected("a 2-out-of-5 code or its ten frames"))?;
                fill(row, &mut self.weighting, frames)
            }
            "teleprinter" => {
                let page = codepage::find(meaning).filter(|page| page.unit == Unit::Frame);
                fill(
                    row,
                    &mut self.teleprinter,
                    page.ok_or_else(|| expected("a code page for paper tape"))?,
                )
            }
            _ if kind == "format" || kind.starts_with('#') => Ok(()),
            _ => Err(row.fault(format!(
                "`{kind}` is none of operation, sign, alpha, layout, weighting, teleprinter"
            ))),
        }
    }
}

impl Profile {
    pub const BUILT_IN: [&str; 2] = ["default", "conjecture"];

    pub fn built_in(name: &str) -> Result<Self, ProfileError> {
        Self::read(
            name,
            if name == "conjecture" {
                CONJECTURE
            } else {
                DEFAULT
            },
        )
    }

    /// A kind of entry that the file leaves out comes from the default profile, as do the attested operation codes.
    pub fn read(name: &str, file: &[u8]) -> Result<Self, ProfileError> {
        let (own, default) = (Rows::read(file)?, Rows::read(DEFAULT)?);
        let missing = |what: &str| ProfileError::Missing(what.to_owned());
        let signs = if own.signs.iter().any(Option::is_some) {
            own.signs
        } else {
            default.signs
        };
        let characters = if own.characters.iter().any(Option::is_some) {
            own.characters
        } else {
            default.characters
        };
        let mut sign_digits = [0; 6];
        for (digit, (name, sign)) in sign_digits.iter_mut().zip(SIGNS) {
            *digit = code_of(&signs, sign).ok_or_else(|| missing(&format!("the sign `{name}`")))?;
        }
        code_of(&characters, FILLER).ok_or_else(|| missing("the alpha code `filler`"))?;
        Ok(Self {
            name: name.to_owned(),
            file: file.to_vec(),
            operations: std::array::from_fn(|code| {
                own.operations[code].or(default.operations[code])
            }),
            signs,
            sign_digits,
            characters,
            layout: own
                .layout
                .or(default.layout)
                .ok_or_else(|| missing("the layout"))?,
            weighting: own
                .weighting
                .or(default.weighting)
                .ok_or_else(|| missing("the weighting"))?,
            teleprinter: own
                .teleprinter
                .or(default.teleprinter)
                .ok_or_else(|| missing("the teleprinter"))?,
        })
    }

    // Each look-up from here on is noted in `used`.

    pub fn operation(&self, code: u8, used: &mut Reliance) -> Option<Operation> {
        used.operations[usize::from(code)] = true;
        Some(self.operations[usize::from(code)]?.meaning)
    }

    /// The sign of a word, and whether it has the Q mark.
    pub fn sign(&self, word: Word, used: &mut Reliance) -> Option<(Sign, bool)> {
        used.signs[usize::from(word.sign_digit())] = true;
        Some(self.signs[usize::from(word.sign_digit())]?.meaning)
    }

    pub fn sign_digit(&self, sign: Sign, is_marked: bool, used: &mut Reliance) -> u8 {
        let digit = self.sign_digits[2 * sign as usize + usize::from(is_marked)];
        used.signs[usize::from(digit)] = true;
        digit
    }

    pub fn character(&self, code: u8, used: &mut Reliance) -> Option<char> {
        used.characters[usize::from(code)] = true;
        Some(self.characters[usize::from(code)]?.meaning)
    }

    pub fn alpha_code(&self, character: char, used: &mut Reliance) -> Option<u8> {
        code_of(&self.characters, character)
            .inspect(|&code| used.characters[usize::from(code)] = true)
    }

    /// Three codes to a word, and the last word filled up.
    pub fn alpha_words(&self, codes: &[u8], marks_last: bool, used: &mut Reliance) -> Vec<Word> {
        let last = codes.len().saturating_sub(1) / 3;
        let word = |(number, three): (usize, &[u8])| {
            let codes = [0, 1, 2].map(|place| {
                three
                    .get(place)
                    .copied()
                    .or_else(|| self.alpha_code(FILLER, used))
            });
            let sign_digit = self.sign_digit(Sign::Alpha, marks_last && number == last, used);
            Word::alpha(sign_digit, codes.map(Option::unwrap_or_default))
        };
        codes.chunks(3).enumerate().map(word).collect()
    }

    pub fn frames(&self, used: &mut Reliance) -> [u8; 10] {
        used.weighting = true;
        self.weighting.meaning
    }

    pub fn teleprinter(&self, used: &mut Reliance) -> &CodePage {
        used.teleprinter = true;
        &self.teleprinter.meaning
    }

    /// `number` must be in range.
    pub fn float_words(&self, number: Float, is_marked: bool, used: &mut Reliance) -> [Word; 2] {
        used.layout = true;
        let exponent = (number.exponent + Float::BIAS) as u64;
        let digits = match self.layout.meaning {
            Layout::ExponentLast => number.mantissa * 100 + exponent,
            Layout::ExponentFirst => exponent * 10u64.pow(Float::DIGITS) + number.mantissa,
        };
        Word::pair(
            self.sign_digit(Sign::of_number(number.is_negative), is_marked, used),
            digits,
        )
    }

    /// `None` unless the sign digit is that of a number.
    pub fn float(&self, words: [Word; 2], used: &mut Reliance) -> Option<Float> {
        used.layout = true;
        let (sign, _) = self
            .sign(words[0], used)
            .filter(|sign| sign.0 != Sign::Alpha)?;
        let (digits, unit) = (Word::magnitude(words), 10u64.pow(Float::DIGITS));
        let (mantissa, exponent) = match self.layout.meaning {
            Layout::ExponentLast => (digits / 100, digits % 100),
            Layout::ExponentFirst => (digits % unit, digits / unit),
        };
        Some(Float {
            is_negative: sign == Sign::Minus,
            mantissa,
            exponent: exponent as i32 - Float::BIAS,
        })
    }
}

/// The lowest code with this meaning.
fn code_of<T: Copy + PartialEq>(table: &[Option<Entry<T>>], meaning: T) -> Option<u8> {
    table
        .iter()
        .position(|entry| entry.is_some_and(|entry| entry.meaning == meaning))
        .map(|code| code as u8)
}
