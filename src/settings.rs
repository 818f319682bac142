//! Options that a format or language declares for itself.
//!
//! A declared [`Setting`] becomes a flag on the command line, a key in a case file and a name for
//! the library's options, with no change to those layers.

use std::collections::BTreeMap;
use std::fmt::Display;
use std::str::FromStr;
use std::sync::Arc;

/// What follows a setting's name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Takes {
    Nothing,
    /// A word or number, shown in the help as this placeholder.
    Word(&'static str),
    /// A file, handed over byte for byte.
    File,
    /// Any file that `decode` reads, handed over as its text in UTF-8.
    TextFile,
    /// One of these words, or else a file handed over byte for byte.
    WordOrFile(&'static [&'static str]),
}

#[derive(Debug)]
pub(crate) struct Setting {
    pub name: &'static str,
    pub takes: Takes,
    pub help: &'static str,
}

/// A bound on work or memory that an option can raise.
#[derive(Debug)]
pub(crate) struct Limit {
    pub setting: Setting,
    pub default: u64,
}

impl Limit {
    pub const fn new(name: &'static str, default: u64, help: &'static str) -> Self {
        Self {
            setting: Setting {
                name,
                takes: Takes::Word("N"),
                help,
            },
            default,
        }
    }

    /// What to try when the limit is reached.
    pub fn advice(&self) -> String {
        format!("raise the limit with --{}", self.setting.name)
    }
}

pub(crate) static MAX_STEPS: Limit = Limit::new(
    "max-steps",
    1_000_000_000,
    "Stop a run after N instructions or statements [default: 1000000000]",
);
pub(crate) static MAX_OUTPUT: Limit = Limit::new(
    "max-output",
    64 << 20,
    "Stop a run after N bytes of output or of trace [default: 64M]",
);
pub(crate) static MAX_NESTING: Limit = Limit::new(
    "max-nesting",
    1000,
    "Deepest nesting of source constructs [default: 1000]",
);
pub(crate) static MAX_UNPACKED: Limit = Limit::new(
    "max-unpacked",
    1 << 30,
    "Most bytes unpacked from one file or held whole in memory [default: 1G]",
);

#[derive(Debug, thiserror::Error)]
#[error("--{name} {value}: {cause}")]
pub(crate) struct SettingError {
    name: &'static str,
    value: String,
    cause: String,
}

impl SettingError {
    pub fn new(setting: &Setting, value: impl Into<String>, cause: impl Display) -> Self {
        Self {
            name: setting.name,
            value: value.into(),
            cause: cause.to_string(),
        }
    }
}

/// The content of a file that a setting names.
#[derive(Clone, Debug)]
pub(crate) struct Attachment {
    pub name: String,
    pub bytes: Arc<[u8]>,
}

/// The values that the user gave. A setting may be given several times.
#[derive(Clone, Debug, Default)]
pub(crate) struct Settings {
    words: BTreeMap<&'static str, Vec<String>>,
    files: BTreeMap<&'static str, Vec<Attachment>>,
}

impl Settings {
    /// Adds a value; a flag takes the empty word.
    pub fn set(&mut self, setting: &Setting, word: impl Into<String>) {
        self.words
            .entry(setting.name)
            .or_default()
            .push(word.into());
    }

    pub fn attach(&mut self, setting: &Setting, file: Attachment) {
        self.files.entry(setting.name).or_default().push(file);
    }

    pub fn flag(&self, setting: &Setting) -> bool {
        self.words.contains_key(setting.name)
    }

    pub fn words(&self, setting: &Setting) -> &[String] {
        self.words.get(setting.name).map_or(&[], Vec::as_slice)
    }

    /// The value given last.
    pub fn word(&self, setting: &Setting) -> Option<&str> {
        self.words(setting).last().map(String::as_str)
    }

    pub fn files(&self, setting: &Setting) -> &[Attachment] {
        self.files.get(setting.name).map_or(&[], Vec::as_slice)
    }

    pub fn parse<T: FromStr<Err: Display>>(
        &self,
        setting: &Setting,
    ) -> Result<Option<T>, SettingError> {
        self.word(setting)
            .map(|word| {
                word.parse()
                    .map_err(|cause| SettingError::new(setting, word, cause))
            })
            .transpose()
    }

    /// The value that goes with the word given, in any letter case.
    pub fn choice<T: Copy>(
        &self,
        setting: &Setting,
        choices: &[(&str, T)],
    ) -> Result<Option<T>, SettingError> {
        let Some(word) = self.word(setting) else {
            return Ok(None);
        };
        let chosen = choices
            .iter()
            .find(|choice| choice.0.eq_ignore_ascii_case(word));
        let names = || {
            choices
                .iter()
                .map(|choice| choice.0)
                .collect::<Vec<_>>()
                .join(", ")
        };
        chosen
            .map(|choice| Some(choice.1))
            .ok_or_else(|| SettingError::new(setting, word, format!("expected one of {}", names())))
    }

    /// The limit in force. A number may end in K, M or G, each a power of 1024.
    pub fn limit(&self, limit: &Limit) -> Result<u64, SettingError> {
        let Some(word) = self.word(&limit.setting) else {
            return Ok(limit.default);
        };
        let (digits, factor) = [('K', 1u64 << 10), ('M', 1 << 20), ('G', 1 << 30)]
            .into_iter()
            .find_map(|(unit, factor)| {
                Some((
                    word.strip_suffix([unit, unit.to_ascii_lowercase()])?,
                    factor,
                ))
            })
            .unwrap_or((word, 1));
        let number = digits
            .parse::<u64>()
            .ok()
            .and_then(|number| number.checked_mul(factor));
        number.ok_or_else(|| {
            SettingError::new(
                &limit.setting,
                word,
                "expected a number such as 5000, 64K or 2G",
            )
        })
    }
}
