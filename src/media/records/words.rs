//! Dumps of the TR 440's tagged 48-bit words. No period file format is on record, so both layouts are our own.

use std::io::Write;
use std::sync::Arc;

use super::SETTINGS;
use super::evidence::Census;
use crate::codepage::text::read_text;
use crate::codepage::{CodePage, Unit, zc1};
use crate::finding::{Detection, Finding, Findings, Position, Severity};
use crate::media::punching::{model_of, text_of};
use crate::media::{EncodeItem, Format, FormatInfo, Input, MediaError, MediaOptions, Medium, View};

const OCTADS: usize = 6;
const TEXT_TAG: u8 = 3;
const TAGS: [&str; 4] = [
    "a floating number",
    "a fixed number",
    "two instructions",
    "text",
];

/// The tag, then the octads from the left.
type Word = [u8; 1 + OCTADS];

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Words {
    /// Seven bytes a word.
    Binary,
    /// A line a word: the tag and twelve hex digits.
    Listed,
}

struct Dump {
    /// `None` for a word that could not be read.
    words: Vec<Option<Word>>,
    page: Arc<CodePage>,
    findings: Findings,
}

fn parse_line(line: &str) -> Option<Word> {
    let mut digits = line
        .rsplit(':')
        .next()?
        .chars()
        .filter(|c| !c.is_whitespace())
        .map(|c| c.to_digit(16));
    let mut word = [digits.next()?? as u8; 1 + OCTADS];
    for octad in &mut word[1..] {
        *octad = (digits.next()?? << 4 | digits.next()??) as u8;
    }
    digits.next().is_none().then_some(word)
}

fn word_at(index: usize, column: u32) -> Position {
    Position::Record {
        record: index as u64 + 1,
        column,
    }
}

fn page_of(options: &MediaOptions) -> Result<Arc<CodePage>, MediaError> {
    let page = options.codepage.clone().unwrap_or_else(zc1);
    let wrong = || MediaError::Usage(format!("{} is no code of octads", page.name));
    if page.unit == Unit::Byte {
        Ok(page.clone())
    } else {
        Err(wrong())
    }
}

impl Words {
    fn parse(self, bytes: &[u8]) -> Vec<Option<Word>> {
        let tagged = |word: Option<Word>| word.filter(|word| word[0] <= TEXT_TAG);
        match self {
            Self::Binary => bytes
                .chunks(1 + OCTADS)
                .map(|word| tagged(word.try_into().ok()))
                .collect(),
            Self::Listed => {
                let text = read_text(bytes).text;
                let lines = text
                    .lines()
                    .filter_map(|line| line.split('#').next())
                    .filter(|line| !line.trim().is_empty());
                lines.map(|line| tagged(parse_line(line))).collect()
            }
        }
    }
}

impl Format for Words {
    fn info(&self) -> &'static FormatInfo {
        const fn info(name: &'static str, title: &'static str) -> FormatInfo {
            FormatInfo {
                name,
                aliases: &[],
                title,
                pronom: None,
                settings: &SETTINGS,
            }
        }
        static BINARY: FormatInfo =
            info("tr440-words", "TR 440 words of seven bytes, the tag first");
        static LISTED: FormatInfo = info("tr440-hex", "TR 440 words in hex digits, the tag first");
        if *self == Self::Binary {
            &BINARY
        } else {
            &LISTED
        }
    }

    fn detect(&self, input: &Input, _: &MediaOptions) -> Option<Detection> {
        let words = self.parse(&input.head()[..input.head().len().min(700 * 7)]);
        let text = || words.iter().flatten().filter(|word| word[0] == TEXT_TAG);
        let census = Census::of(
            text()
                .flat_map(|word| &word[1..])
                .filter(|&&octad| octad != 0),
        );
        let is_sound = words.iter().flatten().count() * 5 >= words.len() * 4
            && text().count() * 4 >= words.len();
        (is_sound && census.printable(&zc1()) >= 0.8 && census.kinds(&zc1()) >= 2).then(|| {
            Detection::new(
                79,
                "words with tags of 0 to 3, and central code in those with tag 3",
            )
        })
    }

    fn open(&self, input: &Input, options: &MediaOptions) -> Result<Arc<dyn Medium>, MediaError> {
        let words = self.parse(&input.bytes(&options.settings)?);
        let broken = words.iter().enumerate().filter(|word| word.1.is_none());
        let findings = broken
            .map(|word| Finding::error(word_at(word.0, 0), "expected a tag of 0 to 3 and 48 bits"));
        Ok(Arc::new(Dump {
            findings: findings.collect(),
            words,
            page: page_of(options)?,
        }))
    }

    fn encode(
        &self,
        items: &[EncodeItem],
        options: &MediaOptions,
        out: &mut dyn Write,
    ) -> Result<Findings, MediaError> {
        let (page, mut findings, mut words) =
            (page_of(options)?, Findings::default(), Vec::<Word>::new());
        for item in items {
            if let Some(dump) = model_of::<Dump>(item)? {
                words.extend(dump.words.iter().flatten());
                continue;
            }
            let mut octads = Vec::new();
            for (line, text) in (1..).zip(text_of(item, options)?.split_inclusive('\n')) {
                for (column, character) in (1..).zip(text.chars()) {
                    let refusal = || {
                        page.refusal(Position::Line { line, column }, character)
                            .in_file(item.input.name())
                    };
                    page.encode(character).map_or_else(
                        || findings.push(refusal()),
                        |octad| octads.push(octad as u8),
                    );
                }
            }
            let byte = |octads: &[u8], index: usize| {
                index
                    .checked_sub(1)
                    .map_or(TEXT_TAG, |at| *octads.get(at).unwrap_or(&0))
            };
            words.extend(
                octads
                    .chunks(OCTADS)
                    .map(|octads| std::array::from_fn(|index| byte(octads, index))),
            );
        }
        for word in &words {
            match self {
                Self::Binary => out.write_all(word)?,
                Self::Listed => writeln!(out, "{}", listed(word))?,
            }
        }
        Ok(findings)
    }
}

fn listed(word: &Word) -> String {
    format!(
        "{} {}",
        word[0],
        word[1..]
            .iter()
            .map(|octad| format!("{octad:02X}"))
            .collect::<String>()
    )
}

impl Medium for Dump {
    fn views(&self) -> &'static [View] {
        &[View::Text, View::Hex]
    }

    fn write(
        &self,
        view: View,
        out: &mut dyn Write,
        findings: &mut Findings,
    ) -> Result<(), MediaError> {
        for (index, word) in self.words.iter().enumerate() {
            match word {
                _ if view == View::Hex => writeln!(
                    out,
                    "{}",
                    word.as_ref().map_or("\u{FFFD}".to_owned(), listed)
                )?,
                None => write!(out, "\u{FFFD}")?,
                Some([TEXT_TAG, octads @ ..]) => {
                    // NUL fills a word up.
                    for (column, &octad) in (1..).zip(octads).filter(|octad| *octad.1 != 0) {
                        let character = self.page.decode(octad.into()).unwrap_or_else(|| {
                            let message = format!(
                                "the octad {octad} means nothing in the code {}",
                                self.page.name
                            );
                            findings.push(Finding::error(word_at(index, column), message));
                            char::REPLACEMENT_CHARACTER
                        });
                        write!(out, "{character}")?;
                    }
                }
                Some(word) => {
                    findings.push_with(Severity::Error, || {
                        let message = format!(
                            "the word {} is {}, not text",
                            listed(word),
                            TAGS[usize::from(word[0])]
                        );
                        Finding::error(word_at(index, 0), message)
                            .with_help("--as hex shows all words")
                    });
                    write!(out, "\u{FFFD}")?;
                }
            }
        }
        Ok(())
    }

    fn findings(&self) -> Findings {
        self.findings.clone()
    }

    fn codepage(&self) -> Option<String> {
        Some(self.page.name.clone())
    }

    fn details(&self) -> Vec<(&'static str, String)> {
        vec![("words", self.words.len().to_string())]
    }
}
