//! How bytes are cut into records, and what the user said about it.

use std::fmt;
use std::num::NonZeroUsize;
use std::sync::Arc;

use super::{CARRIAGE, Carriage, LRECL, MAX_RECORD, RDW, RECFM, SWAP_NL_LF};
use crate::codepage::{CodePage, Unit};
use crate::media::{MediaError, MediaOptions};

/// The size of a block, record or segment descriptor word.
pub(super) const WORD: usize = 4;
/// The most that a descriptor word counts.
pub(super) const LONGEST: usize = 32_760;

/// Which part of its record a segment is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Segment {
    Whole = 0,
    First = 1,
    Last = 2,
    Middle = 3,
}

/// The form of a descriptor word. The default is IBM's: big-endian, in the first half, counting itself.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(in crate::media) struct LengthWord {
    exclusive: bool,
    little_endian: bool,
    second_half: bool,
}

impl LengthWord {
    const TRAITS: [&str; 3] = ["exclusive", "little-endian", "second-half"];

    fn from_traits(traits: u8) -> Self {
        Self {
            exclusive: traits & 1 != 0,
            little_endian: traits & 2 != 0,
            second_half: traits & 4 != 0,
        }
    }

    /// The standard form first.
    pub(super) fn all() -> impl Iterator<Item = Self> {
        (0..8).map(Self::from_traits)
    }

    /// The value of `--rdw`.
    pub(super) fn parse(words: &str) -> Result<Self, String> {
        let mut form = Self::default();
        for word in words.split(',').map(str::trim) {
            match word {
                "standard" => {}
                "exclusive" => form.exclusive = true,
                "little-endian" => form.little_endian = true,
                "second-half" => form.second_half = true,
                _ => return Err(format!("expected standard, {}", Self::TRAITS.join(", "))),
            }
        }
        Ok(form)
    }

    /// The length with the word itself, and the segment code; `None` if these bytes are no such word.
    #[inline]
    pub(super) fn read(self, bytes: &[u8]) -> Option<(usize, Segment)> {
        let &[a, b, c, d] = bytes.first_chunk()?;
        let (length, flags) = if self.second_half {
            ([c, d], [a, b])
        } else {
            ([a, b], [c, d])
        };
        let length = if self.little_endian {
            u16::from_le_bytes(length)
        } else {
            u16::from_be_bytes(length)
        };
        let length = usize::from(length) + if self.exclusive { WORD } else { 0 };
        let segment = match flags {
            [0, 0] => Segment::Whole,
            [1, 0] => Segment::First,
            [2, 0] => Segment::Last,
            [3, 0] => Segment::Middle,
            _ => return None,
        };
        (WORD..=LONGEST + WORD)
            .contains(&length)
            .then_some((length, segment))
    }

    /// A block's length. With the top bit set, the standard word is an extended one of 31 bits.
    pub(super) fn read_block(self, bytes: &[u8]) -> Option<usize> {
        let word = u32::from_be_bytes(*bytes.first_chunk()?);
        let length = match self.read(bytes) {
            _ if self == Self::default() && word >> 31 == 1 => (word & 0x7FFF_FFFF) as usize,
            Some((length, Segment::Whole)) => length,
            _ => return None,
        };
        (length >= 2 * WORD).then_some(length)
    }

    /// For `data` bytes that follow the word.
    pub(super) fn write(self, data: usize, segment: Segment) -> [u8; WORD] {
        let length = (data + if self.exclusive { 0 } else { WORD }) as u16;
        let [a, b] = if self.little_endian {
            length.to_le_bytes()
        } else {
            length.to_be_bytes()
        };
        if self.second_half {
            [segment as u8, 0, a, b]
        } else {
            [a, b, segment as u8, 0]
        }
    }
}

impl fmt::Display for LengthWord {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let held =
            Self::TRAITS
                .into_iter()
                .zip([self.exclusive, self.little_endian, self.second_half]);
        let names: Vec<_> = held.filter(|named| named.1).map(|named| named.0).collect();
        f.write_str(&if names.is_empty() {
            "standard".to_owned()
        } else {
            names.join(",")
        })
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::media) enum Layout {
    /// No records: any line ends are in the bytes.
    Stream,
    Fixed(NonZeroUsize),
    /// V, VB, VS and VBS; `blocked` if block descriptor words are present.
    Variable {
        blocked: bool,
        word: LengthWord,
    },
    /// Each block is a record.
    Undefined,
    /// ANSI D: four decimal digits before each record. Spanned (ANSI S): a segment digit before those.
    Decimal {
        spanned: bool,
    },
}

impl Layout {
    pub fn recfm(self) -> &'static str {
        match self {
            Self::Stream => "stream",
            Self::Fixed(_) => "FB",
            Self::Variable { blocked: true, .. } => "VB",
            Self::Variable { .. } => "V",
            Self::Undefined => "U",
            Self::Decimal { spanned: false } => "D",
            Self::Decimal { .. } => "S",
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Stream,
    Fixed,
    Variable,
    Undefined,
    Decimal,
}

/// The value of `--recfm`, such as `VBSA`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Recfm {
    kind: Kind,
    blocked: bool,
    spanned: bool,
    carriage: Option<Carriage>,
}

impl Recfm {
    /// A letter for the kind, then B, S, and A or M, each if it applies.
    pub fn parse(word: &str) -> Result<Self, String> {
        let wrong = || "expected a format such as F, FB, FBA, VB, VBS, U or stream".to_owned();
        let word = word.to_uppercase();
        let (kind, rest) = match word.split_at_checked(1).ok_or_else(wrong)? {
            ("S", "TREAM") => (Kind::Stream, ""),
            ("F", rest) => (Kind::Fixed, rest),
            ("V", rest) => (Kind::Variable, rest),
            ("U", rest) => (Kind::Undefined, rest),
            ("D", rest) => (Kind::Decimal, rest),
            _ => return Err(wrong()),
        };
        let mut letters = rest.chars().peekable();
        let blocked = letters.next_if_eq(&'B').is_some();
        let spanned = letters.next_if_eq(&'S').is_some();
        let carriage = match letters.collect::<String>().as_str() {
            "" => None,
            "A" => Some(Carriage::Asa),
            "M" => Some(Carriage::Machine),
            _ => return Err(wrong()),
        };
        Ok(Self {
            kind,
            blocked,
            spanned,
            carriage,
        })
    }
}

/// What the user said about the records, which overrules labels and guesses.
#[derive(Clone, Default)]
pub(super) struct Overrides {
    pub kind: Option<Kind>,
    pub blocked: bool,
    pub spanned: bool,
    pub lrecl: Option<NonZeroUsize>,
    pub word: Option<LengthWord>,
    /// `Some(None)` if the user said that there is none.
    pub carriage: Option<Option<Carriage>>,
    pub page: Option<Arc<CodePage>>,
    pub swaps_line_ends: bool,
    pub max_record: usize,
}

impl Overrides {
    pub fn new(options: &MediaOptions) -> Result<Self, MediaError> {
        let settings = &options.settings;
        let mut told = Self {
            lrecl: settings.get(&LRECL).copied(),
            word: settings.get(&RDW).copied(),
            page: options.codepage.clone(),
            swaps_line_ends: settings.has(&SWAP_NL_LF),
            max_record: usize::try_from(settings.limit(&MAX_RECORD))
                .unwrap_or(usize::MAX)
                .max(LONGEST + WORD),
            ..Self::default()
        };
        if let Some(page) = told.page.as_ref().filter(|page| page.unit != Unit::Byte) {
            return Err(MediaError::Usage(format!(
                "{} is a code of punches or frames, not of bytes",
                page.name
            )));
        }
        if told
            .lrecl
            .is_some_and(|lrecl| lrecl.get() > told.max_record)
        {
            return Err(MediaError::Usage(
                "--lrecl is too large; raise the limit with --max-record".to_owned(),
            ));
        }
        if let Some(recfm) = settings.get(&RECFM) {
            told.kind = Some(recfm.kind);
            told.blocked = recfm.blocked;
            told.spanned = recfm.spanned;
            told.carriage = Some(recfm.carriage);
        }
        told.carriage = settings.get(&CARRIAGE).copied().or(told.carriage);
        told.kind = told
            .kind
            .or(told.word.map(|_| Kind::Variable))
            .or(told.lrecl.map(|_| Kind::Fixed));
        Ok(told)
    }

    pub fn swapped(&self, page: Arc<CodePage>) -> Arc<CodePage> {
        if self.swaps_line_ends {
            Arc::new(page.with_line_ends_swapped())
        } else {
            page
        }
    }
}
