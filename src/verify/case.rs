//! `case.toml`: a program, its options, and the listings to compare it with.

use std::collections::BTreeMap;
use std::path::{Component, Path, PathBuf};

use serde::{Deserialize, Serialize};
use toml::Value;

use crate::codepage::text::{plain_sign, read_text};
use crate::finding::{Finding, Position};
use crate::lang::LanguageInfo;
use crate::pipeline::{Error, Options};
use crate::settings::Form;

pub(crate) const CASE_FILE: &str = "case.toml";

/// Where a listing comes from. Only the first two can show fidelity.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Deserialize, Serialize, clap::ValueEnum,
)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Origin {
    /// Printed by the real machine, or in its manual
    Archival,
    /// Made by another implementation
    Independent,
    /// Worked out
    Derived,
    /// Lochwerk's own earlier output
    Snapshot,
}

impl Origin {
    pub const ALL: [Self; 4] = [
        Self::Archival,
        Self::Independent,
        Self::Derived,
        Self::Snapshot,
    ];

    pub fn name(self) -> &'static str {
        ["archival", "independent", "derived", "snapshot"][self as usize]
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize, Serialize, clap::ValueEnum)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Spacing {
    /// Every character counts
    #[default]
    Exact,
    /// Runs of blanks count as one; blanks at line ends and empty lines do not count
    Loose,
}

impl Spacing {
    pub fn name(self) -> &'static str {
        ["exact", "loose"][self as usize]
    }

    /// The line as it is compared.
    pub fn key(self, line: &str) -> String {
        match self {
            Self::Exact => line.to_owned(),
            Self::Loose => line.split_whitespace().collect::<Vec<_>>().join(" "),
        }
    }
}

/// What a listing shows: its key `of`.
#[derive(Clone, Debug, PartialEq, Eq, Deserialize)]
#[serde(from = "String")]
pub(crate) enum Subject {
    /// What the run printed.
    Output,
    /// The screen at the end of the run.
    Screen,
    /// The picture on a CPC's monitor at the end of the run.
    Picture,
    /// A CPC's sound, as a WAV file.
    Sound,
    /// A CPC's state at the end of the run, as an SNA file.
    Snapshot,
    /// The variables at the end of the run.
    Dump,
    /// A stage of the translation, by its name.
    Stage(String),
}

impl Subject {
    const OF_A_RUN: [Self; 6] = [
        Self::Output,
        Self::Screen,
        Self::Picture,
        Self::Sound,
        Self::Snapshot,
        Self::Dump,
    ];

    /// As a case file writes it.
    pub fn name(&self) -> &str {
        match self {
            Self::Output => "output",
            Self::Screen => "screen",
            Self::Picture => "picture",
            Self::Sound => "sound",
            Self::Snapshot => "snapshot",
            Self::Dump => "dump",
            Self::Stage(stage) => stage,
        }
    }

    /// Whether the program must run to give it.
    pub fn needs_a_run(&self) -> bool {
        Self::OF_A_RUN.contains(self)
    }

    /// Whether only a run on a CPC gives it.
    pub fn needs_a_cpc(&self) -> bool {
        matches!(self, Self::Picture | Self::Sound | Self::Snapshot)
    }

    /// Refuses a stage that the language does not have.
    pub fn check(&self, language: &LanguageInfo) -> Result<(), String> {
        if self.needs_a_run() || language.stages.contains(&self.name()) {
            return Ok(());
        }
        Err(format!(
            "`of` is `{}`; for {} it is one of output, screen, dump, {}",
            self.name(),
            language.title,
            language.stages.join(", ")
        ))
    }
}

impl From<String> for Subject {
    fn from(name: String) -> Self {
        let of_a_run = Self::OF_A_RUN
            .into_iter()
            .find(|known| known.name() == name);
        of_a_run.unwrap_or(Self::Stage(name))
    }
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Listing {
    pub file: String,
    pub of: Subject,
    pub origin: Origin,
    #[serde(default)]
    pub spacing: Spacing,
    pub errata: Option<String>,
    /// The second of a CPC's run at which its screen or picture is meant, if not the last.
    pub at: Option<f64>,
    /// The scan that a typed listing was typed from.
    pub scan: Option<String>,
    /// For a scan: the pages that count, as `--pages` takes them.
    pub pages: Option<String>,
    /// For a scan: a file of its printer's shapes.
    pub shapes: Option<String>,
    /// For a scan: it shows only a part of the text.
    #[serde(default)]
    pub excerpt: bool,
}

#[derive(Debug, Deserialize)]
pub(super) struct ProgramKeys {
    pub file: String,
    pub member: Option<String>,
    pub input: Option<String>,
    /// The program is known to end in an error, and the listings show it.
    #[serde(default)]
    pub aborts: bool,
    /// Any option of `run`, by its name.
    #[serde(flatten)]
    options: BTreeMap<String, Value>,
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Case {
    #[serde(default)]
    pub title: String,
    #[serde(default, alias = "note", alias = "description")]
    pub citation: String,
    pub program: ProgramKeys,
    #[serde(default, rename = "listing")]
    pub listings: Vec<Listing>,
}

/// The error for a case file that cannot be used.
pub(super) fn broken(message: impl Into<String>) -> Error {
    Finding::error(Position::Whole, message)
        .in_file(CASE_FILE)
        .into()
}

/// The path of a file that the key names. It must stay inside the folder, also by way of links.
pub(super) fn locate(folder: &Path, key: &str, name: &str) -> Result<PathBuf, Error> {
    let relative = PathBuf::from(name.replace('\\', "/"));
    let outside = || {
        broken(format!(
            "`{key}` names {name}, which is outside the case's folder"
        ))
    };
    if !relative
        .components()
        .all(|part| matches!(part, Component::Normal(_) | Component::CurDir))
    {
        return Err(outside());
    }
    let path = folder.join(relative);
    let real = path.canonicalize().map_err(Error::io(format!(
        "`{key}` in {CASE_FILE}: {}",
        path.display()
    )))?;
    if real.starts_with(folder.canonicalize().map_err(Error::io(folder))?) {
        Ok(path)
    } else {
        Err(outside())
    }
}

impl Case {
    pub fn read(path: &Path) -> Result<Self, Error> {
        let text = read_text(&std::fs::read(path).map_err(Error::io(path))?).text;
        // A word processor's quotes and blanks are taken as plain ones only where the file fails
        // with them.
        let plain = || toml::from_str(&text.chars().map(plain_sign).collect::<String>());
        toml::from_str(&text)
            .or_else(|first: toml::de::Error| plain().map_err(|_| first))
            .map_err(|error| {
                let start = error.span().map_or(0, |span| span.start).min(text.len());
                let line = text.as_bytes()[..start]
                    .iter()
                    .filter(|&&byte| byte == b'\n')
                    .count();
                let message = format!(
                    "{}, at `{}`",
                    error.message().trim(),
                    text.lines().nth(line).unwrap_or_default().trim()
                );
                Finding::error(
                    Position::Line {
                        line: line as u32 + 1,
                        column: 0,
                    },
                    message,
                )
                .in_file(CASE_FILE)
                .into()
            })
    }

    /// The options as the file has them, for the report.
    pub fn written_options(&self) -> Vec<(String, String)> {
        let options = self.program.options.iter();
        let mut written: Vec<_> = options
            .map(|(key, value)| (key.clone(), value.to_string()))
            .collect();
        if self.program.aborts {
            written.push(("aborts".to_owned(), true.to_string()));
        }
        written
    }

    /// The case's options, then the limits of the command line. `note` hears of each file that an
    /// option reads.
    pub fn options(
        &self,
        folder: &Path,
        limits: &Options,
        note: &dyn Fn(&str, &Path),
    ) -> Result<Options, Error> {
        let mut options = Options::new();
        // The limits bound the reading of the files that options name, too.
        options.take_limits(limits);
        for (key, value) in &self.program.options {
            let name = if key == "language" {
                "lang".to_owned()
            } else {
                key.replace('_', "-")
            };
            let setting = Options::setting(&name)
                .ok_or_else(|| broken(format!("unknown key `{key}` in [program]")))?;
            let plain = |value: &Value| {
                value
                    .as_str()
                    .map_or_else(|| value.to_string(), str::to_owned)
            };
            let words = match (value, setting.form()) {
                (&Value::Boolean(set), Form::Nothing) => vec![String::new(); set.into()],
                (_, Form::Nothing) => return Err(broken(format!("`{key}` takes true or false"))),
                (Value::Table(table), _) => table
                    .iter()
                    .map(|(name, value)| format!("{name}={}", plain(value)))
                    .collect(),
                (Value::Array(values), _) => values.iter().map(plain).collect(),
                (&Value::Integer(number), _) if key == "codepage" => vec![format!("{number:03}")],
                _ => vec![plain(value)],
            };
            for word in words {
                let find = |name: &str| locate(folder, key, name).inspect(|path| note(name, path));
                options
                    .set(setting, &word, &find)
                    .map_err(|error| match error {
                        Error::Usage(message) => broken(format!("`{key}` in [program]: {message}")),
                        other => other,
                    })?;
            }
        }
        options.take_limits(limits);
        Ok(options)
    }
}
