//! What the user overrules or adds, by name.

use std::path::Path;
use std::sync::Arc;

use super::stored::StoredForm;
use super::{Error, read_side_text};
use crate::codepage::{self, CodePage};
use crate::lang::{self, LANGUAGES, Language};
use crate::media::{self, Format, MediaOptions};
use crate::settings::{
    Attachment, Limit, MAX_NESTING, MAX_OUTPUT, MAX_STEPS, MAX_UNPACKED, Setting, Takes,
};

static FORMAT: Setting = Setting {
    name: "format",
    takes: Takes::Word("FORMAT"),
    help: "Overrule the detected format; `lochwerk formats` lists them",
};
static CODEPAGE: Setting = Setting {
    name: "codepage",
    takes: Takes::Word("NAME|CSV"),
    help: "Overrule the detected code; `lochwerk codepages` lists them",
};
static LANG: Setting = Setting {
    name: "lang",
    takes: Takes::Word("LANGUAGE"),
    help: "Overrule the detected language",
};
pub(super) static MAX_DEPTH: Limit =
    Limit::new("max-depth", 8, "Deepest nesting of containers [default: 8]");

pub(crate) fn formats() -> impl Iterator<Item = &'static dyn Format> {
    media::formats().chain([&StoredForm as &dyn Format])
}

fn distinct(settings: impl Iterator<Item = &'static Setting>) -> Vec<&'static Setting> {
    let mut seen = std::collections::HashSet::new();
    settings
        .filter(|setting| seen.insert(setting.name))
        .collect()
}

pub(crate) fn media_settings() -> Vec<&'static Setting> {
    distinct(
        [&FORMAT, &CODEPAGE]
            .into_iter()
            .chain(formats().flat_map(|format| format.info().settings).copied()),
    )
}

pub(crate) fn language_settings() -> Vec<&'static Setting> {
    distinct(
        [&LANG].into_iter().chain(
            LANGUAGES
                .iter()
                .flat_map(|language| language.info().settings)
                .copied(),
        ),
    )
}

pub(crate) fn limits() -> Vec<&'static Setting> {
    [
        &MAX_STEPS,
        &MAX_OUTPUT,
        &MAX_NESTING,
        &MAX_DEPTH,
        &MAX_UNPACKED,
    ]
    .map(|limit| &limit.setting)
    .to_vec()
}

/// Those of the formats and languages too.
pub(crate) fn all_limits() -> Vec<&'static Setting> {
    let all = [limits(), media_settings(), language_settings()].concat();
    distinct(
        all.into_iter()
            .filter(|setting| setting.name.starts_with("max-")),
    )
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
    pub(crate) format: Option<&'static dyn Format>,
    pub(crate) language: Option<&'static dyn Language>,
    pub(crate) media: MediaOptions,
}

impl Options {
    /// No option set.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds an option, named as its flag without the dashes. A flag that has no value takes `""`.
    /// An option that names a file reads it now.
    pub fn with(mut self, name: &str, value: &str) -> Result<Self, Error> {
        let setting = Self::setting(name)
            .ok_or_else(|| Error::Usage(format!("there is no option `{name}`")))?;
        self.set(setting, value, &|path| Ok(path.into()))?;
        Ok(self)
    }

    /// Adds the limits of `other`, which then count.
    pub(crate) fn take_limits(&mut self, other: &Self) {
        for setting in all_limits() {
            other
                .media
                .settings
                .words(setting)
                .iter()
                .for_each(|word| self.media.settings.set(setting, word));
        }
    }

    /// Differs for options that could give another result.
    pub(crate) fn fingerprint(&self) -> String {
        let codepage = self
            .media
            .codepage
            .as_ref()
            .map(|page| (&page.name, &page.entries));
        let names = (
            self.format.map(|format| format.info().name),
            self.language.map(|language| language.info().name),
        );
        super::sha256(format!("{:?}", (names, codepage, &self.media.settings)).as_bytes())
    }

    pub(crate) fn setting(name: &str) -> Option<&'static Setting> {
        [media_settings(), language_settings(), limits()]
            .concat()
            .into_iter()
            .find(|setting| setting.name == name)
    }

    /// `locate` turns a file's name into its path.
    pub(crate) fn set(
        &mut self,
        setting: &Setting,
        value: &str,
        locate: &dyn Fn(&str) -> Result<std::path::PathBuf, Error>,
    ) -> Result<(), Error> {
        let unknown = |known: Vec<&str>| {
            Error::Usage(format!(
                "--{} {value}: expected one of {}",
                setting.name,
                known.join(", ")
            ))
        };
        match (setting.name, setting.takes) {
            ("format", _) => {
                let name = value.to_lowercase();
                let found = formats()
                    .find(|format| format.info().name == name)
                    .or_else(|| {
                        formats().find(|format| format.info().aliases.contains(&name.as_str()))
                    });
                self.format = Some(found.ok_or_else(|| {
                    unknown(formats().map(|format| format.info().name).collect())
                })?);
            }
            ("lang", _) => {
                let names = || {
                    unknown(
                        LANGUAGES
                            .iter()
                            .map(|language| language.info().name)
                            .collect(),
                    )
                };
                self.language = Some(lang::find(value).ok_or_else(names)?);
            }
            ("codepage", _) => self.media.codepage = Some(Self::codepage(value, locate)?),
            (_, Takes::Nothing | Takes::Word(_)) => self.media.settings.set(setting, value),
            (_, Takes::WordOrFile(words)) if words.contains(&value) => {
                self.media.settings.set(setting, value)
            }
            (_, takes) => {
                let path = locate(value)?;
                let bytes = match takes {
                    Takes::TextFile => read_side_text(&path)?.into_bytes(),
                    _ => std::fs::read(&path).map_err(Error::io(value))?,
                };
                self.media.settings.attach(
                    setting,
                    Attachment {
                        name: value.to_owned(),
                        bytes: bytes.into(),
                    },
                );
            }
        }
        Ok(())
    }

    pub(crate) fn codepage(
        name: &str,
        locate: &dyn Fn(&str) -> Result<std::path::PathBuf, Error>,
    ) -> Result<Arc<CodePage>, Error> {
        if let Some(page) = codepage::find(name) {
            return Ok(page);
        }
        if Path::new(name).extension().is_none() && !locate(name).is_ok_and(|path| path.is_file()) {
            return Err(Error::Usage(format!(
                "`{name}` is neither a code page nor a file; `lochwerk codepages` lists the codes"
            )));
        }
        let bytes = std::fs::read(locate(name)?).map_err(Error::io(name))?;
        CodePage::from_csv(name, &bytes)
            .map(Arc::new)
            .map_err(|error| Error::Usage(format!("{name}: {error}")))
    }
}
