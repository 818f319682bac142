//! How an option is declared: its name, its help, and the parser of its value.

use std::any::Any;
use std::fmt::Display;
use std::ops::RangeInclusive;
use std::str::FromStr;
use std::sync::Arc;

use super::{Given, Value};

/// What an option bears on. A command's help shows the options of the jobs that it does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Job {
    /// Opening a medium and finding its members.
    Read,
    /// Giving an item as text, bytes or a picture.
    Show,
    /// Writing a medium.
    Write,
    /// Translating a program, also before a run.
    Compile,
    /// Running a program.
    Run,
}

/// What follows an option's name, for whoever takes it from the user.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Form {
    Nothing,
    /// A word, which the help shows as this placeholder.
    Word(&'static str),
    /// One of these words.
    Choice(Vec<&'static str>),
    /// A file, handed over byte for byte.
    File,
    /// Any file that `decode` reads, handed over as its text in UTF-8.
    TextFile,
    /// One of these words, or else a file that is handed over byte for byte.
    WordOrFile(&'static [&'static str]),
}

/// An option of any kind, whatever the type of its value.
pub(crate) trait Declared: Sync {
    /// Its flag without the dashes.
    fn name(&self) -> &'static str;

    /// One line, with the default if there is one.
    fn help(&self) -> String;

    /// The jobs that it bears on.
    fn jobs(&self) -> &'static [Job];

    /// What follows its name.
    fn form(&self) -> Form;

    /// The typed value, or what was expected in its place.
    fn parse(&self, given: &Given) -> Result<Value, String>;

    /// Whether it is a [`super::Limit`].
    fn is_limit(&self) -> bool {
        false
    }
}

/// An option without a value.
pub(crate) struct Flag {
    pub name: &'static str,
    pub jobs: &'static [Job],
    pub help: &'static str,
}

impl Declared for Flag {
    fn name(&self) -> &'static str {
        self.name
    }

    fn help(&self) -> String {
        self.help.to_owned()
    }

    fn jobs(&self) -> &'static [Job] {
        self.jobs
    }

    fn form(&self) -> Form {
        Form::Nothing
    }

    fn parse(&self, _: &Given) -> Result<Value, String> {
        Ok(Arc::new(()))
    }
}

/// An option whose value is a `T`.
pub(crate) struct Setting<T: 'static> {
    pub name: &'static str,
    pub jobs: &'static [Job],
    pub takes: Takes<T>,
    pub help: &'static str,
}

/// A [`Form`] with its parser. A parser's error says what was expected.
pub(crate) enum Takes<T: 'static> {
    /// A word, with its placeholder for the help.
    Word(&'static str, fn(&str) -> Result<T, String>),
    /// One of these words, in any letter case.
    Choice(&'static [(&'static str, T)]),
    /// See [`Form::File`].
    File(fn(&Given) -> Result<T, String>),
    /// See [`Form::TextFile`].
    TextFile(fn(&Given) -> Result<T, String>),
    /// See [`Form::WordOrFile`].
    WordOrFile(&'static [&'static str], fn(&Given) -> Result<T, String>),
}

impl<T: Clone> Takes<T> {
    fn parse(&self, given: &Given) -> Result<T, String> {
        match self {
            Self::Word(_, parse) => parse(&given.word),
            Self::Choice(choices) => choose(&given.word, choices),
            Self::File(parse) | Self::TextFile(parse) | Self::WordOrFile(_, parse) => parse(given),
        }
    }
}

impl<T: Any + Send + Sync + Clone> Declared for Setting<T> {
    fn name(&self) -> &'static str {
        self.name
    }

    fn help(&self) -> String {
        self.help.to_owned()
    }

    fn jobs(&self) -> &'static [Job] {
        self.jobs
    }

    fn form(&self) -> Form {
        match &self.takes {
            Takes::Word(placeholder, _) => Form::Word(placeholder),
            Takes::Choice(choices) => Form::Choice(names_of(choices)),
            Takes::File(_) => Form::File,
            Takes::TextFile(_) => Form::TextFile,
            Takes::WordOrFile(words, _) => Form::WordOrFile(words),
        }
    }

    fn parse(&self, given: &Given) -> Result<Value, String> {
        Ok(Arc::new(self.takes.parse(given)?))
    }
}

/// A setting that always has a value.
pub(crate) struct Preset<T: 'static> {
    pub setting: Setting<T>,
    /// As a user would write it. Both the value and the help are made from this.
    pub default: &'static str,
}

impl<T: Clone> Preset<T> {
    pub(super) fn default_value(&self) -> T {
        let parsed = self.setting.takes.parse(&Given::word(self.default));
        parsed.expect("a test gives every option the default that its help shows")
    }
}

impl<T: Any + Send + Sync + Clone> Declared for Preset<T> {
    fn name(&self) -> &'static str {
        self.setting.name
    }

    fn help(&self) -> String {
        format!("{} [default: {}]", self.setting.help, self.default)
    }

    fn jobs(&self) -> &'static [Job] {
        self.setting.jobs
    }

    fn form(&self) -> Form {
        self.setting.form()
    }

    fn parse(&self, given: &Given) -> Result<Value, String> {
        self.setting.parse(given)
    }
}

fn names_of<'a, T>(choices: &[(&'a str, T)]) -> Vec<&'a str> {
    choices.iter().map(|(name, _)| *name).collect()
}

/// The value that goes with the word, in any letter case.
fn choose<T: Clone>(word: &str, choices: &[(&str, T)]) -> Result<T, String> {
    let mut all = choices.iter();
    match all.find(|(name, _)| name.eq_ignore_ascii_case(word)) {
        Some((_, value)) => Ok(value.clone()),
        None => Err(format!("expected one of {}", names_of(choices).join(", "))),
    }
}

/// Parses a whole number of any type.
pub(crate) fn number<T: FromStr<Err = std::num::ParseIntError>>(word: &str) -> Result<T, String> {
    use std::num::IntErrorKind;
    word.parse().map_err(|error: T::Err| {
        let cause = match error.kind() {
            IntErrorKind::PosOverflow => "the number is too large",
            IntErrorKind::Zero => "expected a number above 0",
            _ => "expected a whole number",
        };
        cause.to_owned()
    })
}

/// Parses a number that must lie in `range`.
pub(crate) fn number_in<T>(word: &str, range: RangeInclusive<T>) -> Result<T, String>
where
    T: FromStr + PartialOrd + Display,
{
    match word.parse() {
        Ok(number) if range.contains(&number) => Ok(number),
        _ => Err(format!("expected {} to {}", range.start(), range.end())),
    }
}
