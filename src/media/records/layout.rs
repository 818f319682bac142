//! How bytes are cut into records, and what the user said about it.

use std::fmt;
use std::num::NonZeroUsize;
use std::sync::Arc;

use super::{CARRIAGE, Carriage, LRECL, MAX_RECORD, RDW, RECFM, SWAP_NL_LF};
use crate::codepage::{CodePage, Unit};
use crate::media::{MediaError, MediaOptions};
use crate::settings::SettingError;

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

    fn parse(words: &str) -> Option<Self> {
        let mut named = words
            .split(',')
            .map(str::trim)
            .filter(|&word| word != "standard");
        let add =
            |traits, word| Some(traits | 1 << Self::TRAITS.iter().position(|&name| name == word)?);
        named.try_fold(0, add).map(Self::from_traits)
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

/// The options, checked.
#[derive(Clone, Default)]
pub(super) struct Told {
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

impl Told {
    pub fn new(options: &MediaOptions) -> Result<Self, MediaError> {
        let settings = &options.settings;
        let mut told = Self {
            lrecl: settings.parse(&LRECL)?,
            page: options.codepage.clone(),
            swaps_line_ends: settings.flag(&SWAP_NL_LF),
            max_record: usize::try_from(settings.limit(&MAX_RECORD)?)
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
            return Err(MediaError::Usage(format!(
                "--lrecl is too large; {}",
                MAX_RECORD.advice()
            )));
        }
        if let Some(words) = settings.word(&RDW) {
            let wrong = || {
                SettingError::new(
                    &RDW,
                    words,
                    "expected standard, exclusive, little-endian or second-half",
                )
            };
            told.word = Some(LengthWord::parse(words).ok_or_else(wrong)?);
        }
        if let Some(recfm) = settings.word(&RECFM) {
            let wrong = || {
                SettingError::new(
                    &RECFM,
                    recfm,
                    "expected a format such as F, FB, FBA, VB, VBS, U or stream",
                )
            };
            told.take_recfm(&recfm.to_uppercase()).ok_or_else(wrong)?;
        }
        let carriages = [
            ("asa", Some(Carriage::Asa)),
            ("machine", Some(Carriage::Machine)),
            ("none", None),
        ];
        told.carriage = settings.choice(&CARRIAGE, &carriages)?.or(told.carriage);
        told.kind = told
            .kind
            .or(told.word.map(|_| Kind::Variable))
            .or(told.lrecl.map(|_| Kind::Fixed));
        Ok(told)
    }

    fn take_recfm(&mut self, recfm: &str) -> Option<()> {
        let (kind, rest) = match recfm.split_at_checked(1)? {
            ("S", "TREAM") => (Kind::Stream, ""),
            ("F", rest) => (Kind::Fixed, rest),
            ("V", rest) => (Kind::Variable, rest),
            ("U", rest) => (Kind::Undefined, rest),
            ("D", rest) => (Kind::Decimal, rest),
            _ => return None,
        };
        let (blocking, carriage) = match rest.split_at_checked(rest.len().saturating_sub(1))? {
            (blocking, "A") => (blocking, Some(Carriage::Asa)),
            (blocking, "M") => (blocking, Some(Carriage::Machine)),
            _ => (rest, None),
        };
        (self.kind, self.carriage) = (Some(kind), Some(carriage));
        (self.blocked, self.spanned) = (blocking.starts_with('B'), blocking.ends_with('S'));
        matches!(blocking, "" | "B" | "S" | "BS").then_some(())
    }

    pub fn swapped(&self, page: Arc<CodePage>) -> Arc<CodePage> {
        if self.swaps_line_ends {
            Arc::new(page.with_line_ends_swapped())
        } else {
            page
        }
    }
}
