//! What the user overrules or adds, by name.

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::launch::SCREENSHOTS;
use super::stored::StoredForm;
use super::{Error, SideText, sha256};
use crate::codepage::{self, CodePage};
use crate::lang::{self, LANGUAGES, Language};
use crate::media::{self, Format, MediaOptions};
use crate::settings::{
    Declared, Form, Given, Job, Limit, MAX_NESTING, MAX_OUTPUT, MAX_STEPS, MAX_UNPACKED, Setting,
    Settings, Takes,
};

static FORMAT: Setting<&dyn Format> = Setting {
    name: "format",
    jobs: &[Job::Read, Job::Write],
    takes: Takes::Word("FORMAT", parse_format),
    help: "Overrule the detected format; `lochwerk formats` lists them",
};

/// [`Options::set`] looks the page up, because the word may name a file.
static CODEPAGE: Setting<String> = Setting {
    name: "codepage",
    jobs: &[Job::Read, Job::Write],
    takes: Takes::Word("NAME|CSV", |word| Ok(word.to_owned())),
    help: "Overrule the detected code; `lochwerk codepages` lists them",
};

static LANG: Setting<&dyn Language> = Setting {
    name: "lang",
    jobs: &[Job::Read, Job::Compile],
    takes: Takes::Word("LANGUAGE", parse_language),
    help: "Overrule the detected language",
};

pub(super) static MAX_DEPTH: Limit = Limit {
    name: "max-depth",
    jobs: &[Job::Read, Job::Write],
    default: 8,
    help: "Deepest nesting of containers",
};

/// Turns the name of a file, as an option gives it, into its path.
pub(crate) type Locate<'a> = &'a dyn Fn(&str) -> Result<PathBuf, Error>;

/// The formats of the media layer, and the one that needs the languages.
pub(crate) fn formats() -> impl Iterator<Item = &'static dyn Format> {
    media::formats().chain([&StoredForm as &dyn Format])
}

/// Every option once: those of the media, then those of the languages, then the limits.
pub(crate) fn settings() -> Vec<&'static dyn Declared> {
    let mut all: Vec<&'static dyn Declared> = vec![
        &FORMAT,
        &CODEPAGE,
        &MAX_STEPS,
        &MAX_OUTPUT,
        &MAX_NESTING,
        &MAX_DEPTH,
        &MAX_UNPACKED,
    ];
    for format in formats() {
        all.extend(format.info().settings);
    }
    all.push(&SCREENSHOTS);
    all.push(&LANG);
    for language in LANGUAGES {
        all.extend(language.info().settings);
    }
    all.extend(lang::cpc::SETTINGS);
    let mut seen = HashSet::new();
    all.retain(|setting| seen.insert(setting.name()));
    all.sort_by_key(|setting| setting.is_limit());
    all
}

fn parse_format(word: &str) -> Result<&'static dyn Format, String> {
    let name = word.to_lowercase();
    let by_name = formats().find(|format| format.info().name == name);
    let by_alias = formats().find(|format| format.info().aliases.contains(&name.as_str()));
    by_name.or(by_alias).ok_or_else(|| {
        let names: Vec<&str> = formats().map(|format| format.info().name).collect();
        format!("expected one of {}", names.join(", "))
    })
}

fn parse_language(word: &str) -> Result<&'static dyn Language, String> {
    lang::find(word).ok_or_else(|| format!("expected one of {}", lang::names().join(", ")))
}

/// Options by the names that the command line gives them. The default detects everything.
///
/// ```
/// let options = lochwerk::Options::new().with("codepage", "037")?.with("max-steps", "1M")?;
/// assert!(options.with("codepage", "no such page").is_err());
/// # Ok::<(), lochwerk::Error>(())
/// ```
#[derive(Clone, Default)]
pub struct Options {
    pub(crate) media: MediaOptions,
}

impl Options {
    /// No option set.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds an option, named as its flag without the dashes. A flag that has no value takes `""`.
    /// A wrong value is refused now, and an option that names a file reads it now.
    pub fn with(mut self, name: &str, value: &str) -> Result<Self, Error> {
        let setting = Self::setting(name)
            .ok_or_else(|| Error::Usage(format!("there is no option `{name}`")))?;
        self.set(setting, value, &|path| Ok(path.into()))?;
        Ok(self)
    }

    /// The values of the options that formats and languages declare.
    pub(crate) fn settings(&self) -> &Settings {
        &self.media.settings
    }

    /// The format that the user named.
    pub(crate) fn format(&self) -> Option<&'static dyn Format> {
        self.settings().get(&FORMAT).copied()
    }

    /// The language that the user named.
    pub(crate) fn language(&self) -> Option<&'static dyn Language> {
        self.settings().get(&LANG).copied()
    }

    /// Adds the limits of `other`, which then count.
    pub(crate) fn take_limits(&mut self, other: &Self) {
        for setting in settings() {
            if setting.is_limit() {
                self.media.settings.copy_from(other.settings(), setting);
            }
        }
    }

    /// The options for a file that goes with the program. Most describe the program's own medium.
    /// The limits hold for every file, and so does a code page for text files.
    pub(crate) fn for_side_files(&self) -> Self {
        let mut options = Self::new();
        options.take_limits(self);
        options.media.codepage = self
            .media
            .codepage
            .clone()
            .filter(|page| page.is_for_text_files);
        options
    }

    /// Differs for options that could give another result.
    pub(crate) fn fingerprint(&self) -> String {
        let entries = self.media.codepage.as_ref().map(|page| &page.entries);
        let given: Vec<_> = self.settings().given().collect();
        sha256(format!("{entries:?} {given:?}").as_bytes())
    }

    /// The option with this name.
    pub(crate) fn setting(name: &str) -> Option<&'static dyn Declared> {
        settings()
            .into_iter()
            .find(|setting| setting.name() == name)
    }

    /// Reads the file that the value names, if any, and parses the value.
    pub(crate) fn set(
        &mut self,
        setting: &dyn Declared,
        value: &str,
        locate: Locate,
    ) -> Result<(), Error> {
        if setting.name() == CODEPAGE.name {
            self.media.codepage = Some(Self::codepage(value, locate)?);
        }
        let mut given = Given::word(value);
        match setting.form() {
            Form::Nothing | Form::Word(_) | Form::Choice(_) => {}
            Form::WordOrFile(words) if words.contains(&value) => {}
            Form::File | Form::WordOrFile(_) => {
                let bytes = std::fs::read(locate(value)?).map_err(Error::io(value))?;
                given.file = Some(bytes.into());
            }
            Form::TextFile => {
                let side = SideText::read(&locate(value)?, value, self)?;
                given.file = Some(side.text.into_bytes().into());
                given.findings = side.findings;
            }
        }
        Ok(self.media.settings.set(setting, given)?)
    }

    /// A built-in page by its name, or else the user's own from a file.
    pub(crate) fn codepage(name: &str, locate: Locate) -> Result<Arc<CodePage>, Error> {
        if let Some(page) = codepage::find(name) {
            return Ok(page);
        }
        let has_suffix = Path::new(name).extension().is_some();
        if !has_suffix && !locate(name).is_ok_and(|path| path.is_file()) {
            return Err(Error::Usage(format!(
                "`{name}` is neither a code page nor a file; `lochwerk codepages` lists the codes"
            )));
        }
        let bytes = std::fs::read(locate(name)?).map_err(Error::io(name))?;
        match CodePage::from_csv(name, &bytes) {
            Ok(page) => Ok(Arc::new(page)),
            Err(error) => Err(Error::Usage(format!("{name}: {error}"))),
        }
    }
}
