//! The registry of languages.

use super::Language;

/// Every language that Lochwerk runs.
pub(crate) static LANGUAGES: &[&dyn Language] = &[
    &super::ps440::Ps440,
    &super::tas::Tas,
    &super::scallop::Scallop,
    &super::symbol::Symbol,
    &super::pal::Pal,
    &super::basic::Basic,
];

/// The language with this name or suffix, in any letter case.
pub(crate) fn find(name: &str) -> Option<&'static dyn Language> {
    let name = name.to_lowercase();
    LANGUAGES
        .iter()
        .copied()
        .find(|language| language.info().name == name || language.info().suffix == name)
}

/// The language of a source file with this name.
pub(crate) fn by_suffix(name: &str) -> Option<&'static dyn Language> {
    let (_, suffix) = name.rsplit_once('.')?;
    LANGUAGES
        .iter()
        .copied()
        .find(|language| language.info().suffix.eq_ignore_ascii_case(suffix))
}

/// The same for a name such as `sieve.ps440.crd`, whose last suffix is its medium's.
pub(crate) fn by_any_suffix(name: &str) -> Option<&'static dyn Language> {
    let mut name = name.rsplit(['/', '\\']).next()?;
    loop {
        if let Some(language) = by_suffix(name) {
            return Some(language);
        }
        let (stem, _) = name.rsplit_once('.')?;
        name = stem;
    }
}

/// The names that `--lang` takes.
pub(crate) fn names() -> Vec<&'static str> {
    let infos = LANGUAGES.iter().map(|language| language.info());
    infos.map(|info| info.name).collect()
}
