//! Standard labels: blocks of 80 characters, in EBCDIC (IBM) or ASCII (ANSI).

use std::num::NonZeroUsize;
use std::ops::Range;
use std::sync::Arc;

use crate::codepage::{CodePage, ebcdic_037, known};
use crate::media::records::{Carriage, Layout, LengthWord, Plan};

const LENGTH: usize = 80;
const NAMES: [&str; 7] = ["VOL", "UVL", "HDR", "UHL", "EOF", "EOV", "UTL"];

pub(super) const SERIAL: Range<usize> = 4..10;
pub(super) const NAME: Range<usize> = 4..21;
const FIRST_SERIAL: Range<usize> = 21..27;
const VOLUME_NUMBER: Range<usize> = 27..31;
const FILE_NUMBER: Range<usize> = 31..35;
const CREATED: Range<usize> = 41..47;
const BLOCK_COUNT: Range<usize> = 54..60;
const BLOCK_COUNT_HIGH: Range<usize> = 76..80;
const SYSTEM: Range<usize> = 60..73;
const FORMAT: Range<usize> = 4..5;
const BLOCK_LENGTH: Range<usize> = 5..10;
pub(super) const RECORD_LENGTH: Range<usize> = 10..15;
const CONTROL: Range<usize> = 36..37;
const ATTRIBUTE: Range<usize> = 38..39;
const LARGE_BLOCK_LENGTH: Range<usize> = 70..80;
/// ANSI only: bytes before the first record of each block.
pub(super) const BUFFER_OFFSET: Range<usize> = 50..52;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Standard {
    Ibm,
    Ansi,
}

impl Standard {
    pub fn page(self) -> Arc<CodePage> {
        if self == Self::Ibm {
            ebcdic_037()
        } else {
            known("ascii")
        }
    }
}

#[derive(Clone)]
pub(super) struct Label {
    pub standard: Standard,
    characters: [char; LENGTH],
}

impl Label {
    pub fn parse(block: &[u8]) -> Option<Self> {
        // Some drives pad a label to a whole number of words.
        let bytes: &[u8; LENGTH] = block.first_chunk().filter(|_| block.len() <= LENGTH + 4)?;
        let standard = if bytes[0] < 0x80 {
            Standard::Ansi
        } else {
            Standard::Ibm
        };
        let page = standard.page();
        let characters = bytes.map(|byte| {
            page.decode(byte.into())
                .unwrap_or(char::REPLACEMENT_CHARACTER)
        });
        let label = Self {
            standard,
            characters,
        };
        let is_numbered = characters[3].is_ascii_digit() || characters[0] == 'U';
        (is_numbered && NAMES.iter().any(|name| label.is(name))).then_some(label)
    }

    pub fn is(&self, name: &str) -> bool {
        name.chars()
            .zip(self.characters)
            .all(|pair| pair.0 == pair.1)
    }

    /// Without blanks around it, and with unprintable characters as their bytes.
    pub fn field(&self, range: Range<usize>) -> String {
        let spell = |&c: &char| match c.is_control() {
            true => format!("\\x{:02X}", self.standard.page().encode(c).unwrap_or(0)),
            false => c.to_string(),
        };
        self.characters[range]
            .iter()
            .map(spell)
            .collect::<String>()
            .trim()
            .to_owned()
    }

    pub fn text(&self) -> String {
        self.field(0..LENGTH)
    }

    pub fn number(&self, range: Range<usize>) -> Option<usize> {
        self.field(range).parse().ok()
    }

    pub fn owner(&self) -> String {
        self.field(if self.standard == Standard::Ibm {
            41..51
        } else {
            37..51
        })
    }

    pub fn volume_number(&self) -> Option<usize> {
        self.number(VOLUME_NUMBER)
    }

    pub fn block_count(&self) -> Option<u64> {
        Some(
            self.number(BLOCK_COUNT_HIGH).unwrap_or(0) as u64 * 1_000_000
                + self.number(BLOCK_COUNT)? as u64,
        )
    }

    pub fn block_length(&self) -> Option<usize> {
        self.number(BLOCK_LENGTH)
            .filter(|&length| length > 0)
            .or(self.number(LARGE_BLOCK_LENGTH))
    }

    /// `cyyddd` as year and day. A blank century means 19xx, though old systems wrote it after 1999 too.
    pub fn created(&self) -> Option<String> {
        let date = self
            .number(CREATED.start + 1..CREATED.end)
            .filter(|date| date % 1000 > 0)?;
        let century = self
            .number(CREATED.start..CREATED.start + 1)
            .map_or("'".to_owned(), |c| (20 + c).to_string());
        Some(format!("{century}{:02} day {}", date / 1000, date % 1000))
    }

    /// Such as `FB`, from the second label.
    pub fn recfm(&self) -> String {
        self.field(FORMAT) + &self.field(ATTRIBUTE).replace('R', "BS")
    }

    pub fn layout(&self) -> Option<Layout> {
        Some(match self.field(FORMAT).as_str() {
            "F" => Layout::Fixed(self.number(RECORD_LENGTH).and_then(NonZeroUsize::new)?),
            "V" => Layout::Variable {
                blocked: true,
                word: LengthWord::default(),
            },
            "U" => Layout::Undefined,
            "D" => Layout::Decimal { spanned: false },
            "S" => Layout::Decimal { spanned: true },
            _ => return None,
        })
    }

    pub fn carriage(&self) -> Option<Carriage> {
        match self.field(CONTROL).as_str() {
            "A" => Some(Carriage::Asa),
            // On an ANSI tape, M means that the data holds its own line ends.
            "M" if self.standard == Standard::Ibm => Some(Carriage::Machine),
            _ => None,
        }
    }

    fn blank(standard: Standard, name: &str) -> Self {
        Self {
            standard,
            characters: [' '; LENGTH],
        }
        .with(0..4, name)
    }

    fn with(mut self, range: Range<usize>, text: &str) -> Self {
        self.characters[range]
            .iter_mut()
            .zip(text.chars())
            .for_each(|(place, c)| *place = c);
        self
    }

    fn with_number(self, range: Range<usize>, number: u64) -> Self {
        let digits = range.len();
        self.with(
            range,
            &format!("{:0digits$}", number % 10u64.pow(digits as u32)),
        )
    }

    pub fn volume(standard: Standard, serial: &str) -> Self {
        Self::blank(standard, "VOL1")
            .with(SERIAL, serial)
            .with(79..80, if standard == Standard::Ansi { "3" } else { "" })
    }

    /// `HDR1` or `EOF1`. It bears no date, so that the same input gives the same tape.
    pub fn first(
        standard: Standard,
        kind: &str,
        name: &str,
        serial: &str,
        file: u64,
        blocks: u64,
    ) -> Self {
        let label = Self::blank(standard, kind)
            .with(NAME, name)
            .with(FIRST_SERIAL, serial);
        let label = label
            .with_number(VOLUME_NUMBER, 1)
            .with_number(FILE_NUMBER, file)
            .with_number(BLOCK_COUNT, blocks);
        let label = label
            .with(CREATED.start..BLOCK_COUNT.start, " 00000 000000")
            .with(SYSTEM, "LOCHWERK");
        if blocks < 1_000_000 {
            label
        } else {
            label.with_number(BLOCK_COUNT_HIGH, blocks / 1_000_000)
        }
    }

    /// `HDR2` or `EOF2`.
    pub fn second(standard: Standard, kind: &str, plan: &Plan) -> Self {
        let format = if plan.layout == Layout::Stream {
            "U"
        } else {
            &plan.layout.recfm()[..1]
        };
        let attribute = match (plan.is_blocked && format != "U", plan.is_spanned) {
            (true, true) => "R",
            (true, false) => "B",
            (false, true) => "S",
            (false, false) => "",
        };
        let is_large = plan.blksize > 99_999;
        let label = Self::blank(standard, kind)
            .with(FORMAT, format)
            .with(15..17, "30")
            .with(ATTRIBUTE, attribute);
        let label = label.with(
            CONTROL,
            &plan
                .carriage
                .map(Carriage::letter)
                .map(String::from)
                .unwrap_or_default(),
        );
        let label = label.with_number(BLOCK_LENGTH, if is_large { 0 } else { plan.blksize as u64 });
        let label = label.with_number(RECORD_LENGTH, plan.lrecl.min(99_999) as u64);
        let label = label.with(
            BUFFER_OFFSET,
            if standard == Standard::Ansi { "00" } else { "" },
        );
        if is_large {
            label.with_number(LARGE_BLOCK_LENGTH, plan.blksize as u64)
        } else {
            label
        }
    }

    pub fn bytes(&self) -> [u8; LENGTH] {
        let page = self.standard.page();
        self.characters.map(|c| page.encode(c).unwrap_or(0) as u8)
    }
}
