//! Files that go with a program: its input, a listing or a further module.

use std::path::Path;

use super::item::read_input;
use super::{Action, Error, Item, Options, Step};
use crate::finding::Findings;
use crate::media::{self, Format, plain};

/// A guess below this gives way to plain text: lines of numbers can look like a tape dump.
const SURE: u8 = 85;

/// The text of such a file.
pub(crate) struct SideText {
    pub text: String,
    /// What decoding found, each with the file's name. No error is among them.
    pub findings: Findings,
    /// How the text came from the file, unless that was UTF-8 text already.
    pub decoding: Option<Step>,
}

impl SideText {
    /// Fails if the file is damaged. `options` are the program's, and `name` is for messages.
    pub fn read(path: &Path, name: &str, options: &Options) -> Result<Self, Error> {
        let item = open(path, name, options.for_side_files())?.sole_member()?;
        let (text, found) = item.text()?;
        if let Some(damage) = found.first_error() {
            return Err(damage.clone().in_file(name).into());
        }
        let findings = found
            .into_vec()
            .into_iter()
            .map(|finding| finding.in_file(name));

        let code = item.medium.codepage();
        let is_as_saved = item.is_plain_text() && code.as_deref() == Some("UTF-8");
        let from = code
            .map(|code| format!(", from {code}"))
            .unwrap_or_default();
        let detail = format!("{name}: {}{from}", item.title);
        Ok(Self {
            decoding: (!is_as_saved).then(|| Step::new(Action::Decode, detail, text.as_bytes())),
            findings: findings.collect(),
            text,
        })
    }
}

fn open(path: &Path, name: &str, mut options: Options) -> Result<Item, Error> {
    let Some(input) = read_input(path, name)? else {
        return Item::open_named(path, name, &options);
    };
    let (_, detection) = media::detect(&input, &options.media);
    let reads_as_text = plain::Text.detect(&input, &options.media).is_some();
    let is_text = match detection.confidence {
        0 => true,
        confidence if confidence < SURE => reads_as_text,
        // An input may well be empty.
        _ => input.len() == 0,
    };
    if is_text {
        options = options.with("format", plain::Text.info().name)?;
    }
    Item::from_input(input, &options)
}
