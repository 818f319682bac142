//! The registry of code pages built into the binary.

use std::sync::{Arc, OnceLock};

use super::CodePage;

/// A file of `codepages/`, parsed when it is first needed.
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

static PAGES: [BuiltIn; 36] = [
    built_in!("037", "37", "0037", "ebcdic", "ebcdiccpus"),
    built_in!("273"),
    built_in!("500"),
    built_in!("1047"),
    built_in!("1140", "01140"),
    built_in!("1141", "01141"),
    built_in!("df03", "df03irv", "osdebcdicdf03irv", "edf03irv"),
    built_in!("df04", "df041", "osdebcdicdf041", "edf041", "bs2000"),
    built_in!("df04-15", "osdebcdicdf0415", "edf04f"),
    built_in!("zc1", "tr440"),
    built_in!("zc1-pal"),
    built_in!("ascii", "usascii"),
    built_in!("029", "29"),
    built_in!("026", "26", "026fortran", "026f", "026h"),
    built_in!("026-commercial", "026c", "026a"),
    built_in!("ebcdic-card"),
    built_in!("dec-026"),
    built_in!("dec-029"),
    built_in!("simh-026"),
    built_in!("simh-029"),
    built_in!("ita2", "baudot", "ccitt2"),
    built_in!("ita2-german", "ita2de", "telex"),
    built_in!("ita2-us", "ustty"),
    built_in!("alcor", "ita2alcor"),
    built_in!("zuse", "ita2zuse", "z22", "z23"),
    built_in!("elliott803", "elliott"),
    built_in!("elliott803-h", "hcode"),
    built_in!("2of5-01236", "01236"),
    built_in!("2of5-74210", "74210", "postnet"),
    built_in!("2of5-12470", "12470"),
    built_in!("2of5-01247", "01247"),
    built_in!("cpc", "amstrad"),
    built_in!("437"),
    built_in!("850"),
    built_in!("1252", "windows1252", "ansi"),
    built_in!("macintosh", "macroman", "mac"),
];

impl BuiltIn {
    fn page(&self) -> Arc<CodePage> {
        let page = self.page.get_or_init(|| {
            let parsed = CodePage::from_csv(self.name, self.csv);
            Arc::new(parsed.expect("a test parses every built-in page"))
        });
        page.clone()
    }
}

/// Every built-in page.
pub(crate) fn all() -> impl Iterator<Item = Arc<CodePage>> {
    PAGES.iter().map(BuiltIn::page)
}

/// Finds a page by its name or an alias such as `IBM-037` or `cp037`.
pub(crate) fn find(name: &str) -> Option<Arc<CodePage>> {
    let name = plain_name(name);
    let name = without_maker(&name);
    PAGES
        .iter()
        .find(|page| plain_name(page.name) == name || page.aliases.contains(&name))
        .map(BuiltIn::page)
}

fn plain_name(name: &str) -> String {
    name.to_lowercase().replace(['-', '_', ' '], "")
}

/// `ibm037` and `cp037` are `037`, but `cpc` stays as it is.
fn without_maker(name: &str) -> &str {
    for prefix in ["ibm", "cp"] {
        if let Some(number) = name.strip_prefix(prefix)
            && number.starts_with(|c: char| c.is_ascii_digit())
        {
            return number;
        }
    }
    name
}

/// A page that the code itself names.
pub(crate) fn known(name: &str) -> Arc<CodePage> {
    find(name).expect("the name is in PAGES")
}

/// The EBCDIC that is assumed until the content shows another.
pub(crate) fn ebcdic_037() -> Arc<CodePage> {
    known("037")
}

/// The code of the IBM 029 keypunch.
pub(crate) fn keypunch_029() -> Arc<CodePage> {
    known("029")
}

/// The punches of each EBCDIC byte.
pub(crate) fn ebcdic_card_code() -> &'static [u16; 256] {
    static COLUMNS: OnceLock<[u16; 256]> = OnceLock::new();
    COLUMNS.get_or_init(|| {
        let bytes = ebcdic_037();
        let cards = known("ebcdic-card");
        let column = |byte| {
            bytes
                .decode(byte as u16)
                .and_then(|character| cards.encode(character))
        };
        std::array::from_fn(|byte| column(byte).expect("both pages hold the same 256 characters"))
    })
}

/// The TR 440's central code.
pub(crate) fn zc1() -> Arc<CodePage> {
    known("zc1")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_page_parses_and_names_its_source() {
        for page in all() {
            assert!(
                !page.title.is_empty() && !page.source.is_empty(),
                "{}",
                page.name
            );
            assert!(
                page.entries.iter().all(|entry| !entry.certainty.is_empty()),
                "{}",
                page.name
            );
        }
    }

    #[test]
    fn landmarks_of_the_published_tables() {
        assert_eq!(find("IBM037").unwrap().encode('['), Some(0xBA));
        assert_eq!(keypunch_029().encode('A'), Some(0o4400));
        assert_eq!(
            (zc1().decode(113), zc1().decode(115)),
            (Some('§'), Some('$'))
        );
    }
}
