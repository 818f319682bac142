//! Options that a format or language declares for itself.
//!
//! A declaration is a [`Flag`], a [`Setting`], a [`Preset`] or a [`Limit`]. It becomes a flag on
//! the command line, a key in a case file and a name for the library's options, with no change to
//! those layers. Each value is parsed when it is given, so the work only ever meets typed values.

mod declaration;
mod limit;

use std::any::Any;
use std::collections::BTreeMap;
use std::fmt::Display;
use std::sync::Arc;

pub(crate) use self::declaration::{
    Declared, Flag, Form, Job, Preset, Setting, Takes, number, number_in,
};
pub(crate) use self::limit::{Limit, MAX_NESTING, MAX_OUTPUT, MAX_STEPS, MAX_UNPACKED, size};
use crate::finding::Findings;

/// A value that an option cannot take.
#[derive(Debug, thiserror::Error)]
#[error("--{name} {value}: {cause}")]
pub(crate) struct SettingError {
    name: &'static str,
    value: String,
    cause: String,
}

impl SettingError {
    /// Also for a value that parsed, but does not suit the program or medium at hand.
    pub fn new(setting: &dyn Declared, value: impl Into<String>, cause: impl Display) -> Self {
        Self {
            name: setting.name(),
            value: value.into(),
            cause: cause.to_string(),
        }
    }
}

/// A value as the user gave it.
#[derive(Clone, Debug, Default)]
pub(crate) struct Given {
    /// The word after the option's name. For a file, its name.
    pub word: String,
    /// The content, if the word names a file.
    pub file: Option<Arc<[u8]>>,
    /// What decoding that file found.
    pub findings: Findings,
}

impl Given {
    /// A value that names no file.
    pub fn word(word: &str) -> Self {
        Self {
            word: word.to_owned(),
            ..Self::default()
        }
    }

    /// The content of the file; empty if the value names none.
    pub fn bytes(&self) -> &[u8] {
        self.file.as_deref().unwrap_or_default()
    }
}

/// A file of text that an option names.
#[derive(Clone, Debug)]
pub(crate) struct TextFile {
    pub name: String,
    pub text: String,
}

impl TextFile {
    /// The parser for [`Takes::TextFile`] that takes any text.
    pub fn parse(given: &Given) -> Result<Self, String> {
        Ok(Self {
            name: given.word.clone(),
            text: String::from_utf8_lossy(given.bytes()).into_owned(),
        })
    }
}

/// A parsed value, of the type that its declaration has.
type Value = Arc<dyn Any + Send + Sync>;

#[derive(Clone, Debug)]
struct Entry {
    given: Given,
    value: Value,
}

/// The values that the user gave. An option may be given several times.
#[derive(Clone, Debug, Default)]
pub(crate) struct Settings {
    entries: BTreeMap<&'static str, Vec<Entry>>,
}

impl Settings {
    /// Parses a value and adds it.
    pub fn set(&mut self, setting: &dyn Declared, given: Given) -> Result<(), SettingError> {
        let value = setting
            .parse(&given)
            .map_err(|cause| SettingError::new(setting, &given.word, cause))?;
        let entries = self.entries.entry(setting.name()).or_default();
        entries.push(Entry { given, value });
        Ok(())
    }

    /// Adds the values that `other` has for this option.
    pub fn copy_from(&mut self, other: &Self, setting: &dyn Declared) {
        for entry in other.entries_of(setting) {
            let entries = self.entries.entry(setting.name()).or_default();
            entries.push(entry.clone());
        }
    }

    /// Every value as it was given, with the name of its option, in the order of the names.
    pub fn given(&self) -> impl Iterator<Item = (&'static str, &Given)> {
        self.entries
            .iter()
            .flat_map(|(&name, entries)| entries.iter().map(move |entry| (name, &entry.given)))
    }

    /// Whether the option was given at all. That is all that there is to a [`Flag`].
    pub fn has(&self, setting: &dyn Declared) -> bool {
        !self.entries_of(setting).is_empty()
    }

    /// The value that was given last.
    pub fn get<T: Any + Send + Sync + Clone>(&self, setting: &Setting<T>) -> Option<&T> {
        self.last(setting)
    }

    /// The values of an option that may be repeated, in order.
    pub fn all<T: Any + Send + Sync + Clone>(&self, setting: &Setting<T>) -> Vec<&T> {
        let entries = self.entries_of(setting).iter();
        entries
            .filter_map(|entry| entry.value.downcast_ref())
            .collect()
    }

    /// The value that was given last, or else the default.
    pub fn value<T: Any + Send + Sync + Clone>(&self, preset: &Preset<T>) -> T {
        match self.last::<T>(preset) {
            Some(value) => value.clone(),
            None => preset.default_value(),
        }
    }

    /// The limit in force.
    pub fn limit(&self, limit: &Limit) -> u64 {
        self.last(limit).copied().unwrap_or(limit.default)
    }

    fn last<T: Any>(&self, setting: &dyn Declared) -> Option<&T> {
        self.entries_of(setting).last()?.value.downcast_ref()
    }

    fn entries_of(&self, setting: &dyn Declared) -> &[Entry] {
        self.entries.get(setting.name()).map_or(&[], Vec::as_slice)
    }
}
