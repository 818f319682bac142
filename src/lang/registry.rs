//! The registry of languages.

use super::Language;

pub(crate) static LANGUAGES: &[&dyn Language] =
    &[&super::ps440::Ps440, &super::tas::Tas, &super::scallop::Scallop, &super::basic::Basic];

pub(crate) fn find(name: &str) -> Option<&'static dyn Language> {
    let name = name.to_lowercase();
    LANGUAGES.iter().copied().find(|language| language.info().name == name || language.info().suffix == name)
}
