//! The registry of code pages built into the binary.

use std::sync::{Arc, OnceLock};

use super::CodePage;

struct BuiltIn {
    name: &'static str,
    aliases: &'static [&'static str],
    csv: &'static [u8],
    page: OnceLock<Arc<CodePage>>,
}

macro_rules! built_in {
    ($name:literal $(, $alias:literal)*) => {
        BuiltIn {
            name: $name,
            aliases: &[$($alias),*],
            csv: include_bytes!(concat!("../../codepages/", $name, ".csv")),
            page: OnceLock::new(),
        }
    };
}

static PAGES: [BuiltIn; 4] =
    [built_in!("cpc", "amstrad"), built_in!("037", "37", "ebcdic"), built_in!("zc1"), built_in!("029", "29")];

impl BuiltIn {
    fn page(&self) -> Arc<CodePage> {
        let parse = || Arc::new(CodePage::from_csv(self.name, self.csv).expect("a test parses every built-in page"));
        self.page.get_or_init(parse).clone()
    }
}

pub(crate) fn all() -> impl Iterator<Item = Arc<CodePage>> {
    PAGES.iter().map(BuiltIn::page)
}

/// Finds a page by its name or an alias such as `IBM-037` or `cp037`.
pub(crate) fn find(name: &str) -> Option<Arc<CodePage>> {
    let plain = |name: &str| name.to_lowercase().replace(['-', '_', ' '], "");
    let name = plain(name);
    let name = ["ibm", "cp"]
        .iter()
        .find_map(|prefix| name.strip_prefix(prefix).filter(|rest| rest.starts_with(|c: char| c.is_ascii_digit())))
        .unwrap_or(&name);
    PAGES.iter().find(|page| plain(page.name) == name || page.aliases.contains(&name)).map(BuiltIn::page)
}

fn known(name: &str) -> Arc<CodePage> {
    find(name).expect("the name is in PAGES")
}

pub(crate) fn ebcdic_037() -> Arc<CodePage> {
    known("037")
}

pub(crate) fn keypunch_029() -> Arc<CodePage> {
    known("029")
}

pub(crate) fn zc1() -> Arc<CodePage> {
    known("zc1")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_page_parses_and_names_its_source() {
        for page in all() {
            assert!(!page.title.is_empty() && !page.source.is_empty(), "{}", page.name);
            assert!(page.entries.iter().all(|entry| !entry.certainty.is_empty()), "{}", page.name);
        }
    }

    #[test]
    fn landmarks_of_the_published_tables() {
        assert_eq!(find("IBM037").unwrap().encode('['), Some(0xBA));
        assert_eq!(keypunch_029().encode('A'), Some(0o4400));
        assert_eq!((zc1().decode(113), zc1().decode(115)), (Some('§'), Some('$')));
    }
}
