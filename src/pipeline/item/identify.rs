//! Chooses the format of a file, and opens it.

use std::sync::Arc;

use super::Item;
use crate::finding::{Detection, Findings};
use crate::lang;
use crate::media::{self, Format, FormatInfo, Input, Medium, archive, plain};
use crate::pipeline::stored::StoredForm;
use crate::pipeline::{Error, Options};

/// Below this a detection is a guess, which the suffix of a source file overrules.
const SURE: u8 = 85;
const CTRL_Z: u8 = 0x1A;

/// What becomes of a file that its format refuses.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum OnRefusal {
    Fail,
    /// It is kept as bytes, with the refusal as a finding.
    Keep,
}

impl Item {
    /// Opens `input` in the format that fits it best, or that the user named.
    pub(super) fn identify(
        input: Input,
        options: Arc<Options>,
        parent: Option<Arc<Item>>,
        on_refusal: OnRefusal,
    ) -> Result<Self, Error> {
        let (mut format, detection) = choose_format(&input, &options, parent.as_deref());
        // With `--lang`, bytes that nothing claims are a program in that language's stored form.
        let may_be_stored =
            detection.confidence == 0 || format.info().name == StoredForm.info().name;
        let opened = match options.language().filter(|_| may_be_stored) {
            Some(language) => {
                format = &StoredForm;
                StoredForm::open_as(language, &input, &options.media)
            }
            None => format.open(&input, &options.media),
        };

        let mut refusal = Findings::default();
        let medium: Arc<dyn Medium> = match opened.map_err(Error::from) {
            Ok(medium) => medium,
            Err(error @ Error::Io { .. }) => return Err(error),
            Err(error) if on_refusal == OnRefusal::Fail => return Err(error),
            Err(error) => {
                refusal.push(error.into_finding());
                Arc::new(input.clone())
            }
        };

        let mut item = Self::new(
            input.name(),
            Some(format.info()),
            detection.evidence,
            medium,
            options,
        );
        if let Some(identity) = format.identity(&input) {
            item.format = identity.name;
            item.title = identity.title;
            item.pronom = identity.pronom;
        }
        item.input = Some(input);
        item.parent = parent;
        item.member_findings = refusal;
        Ok(item)
    }
}

fn choose_format(
    input: &Input,
    options: &Options,
    parent: Option<&Item>,
) -> (&'static dyn Format, Detection) {
    if let Some(format) = options.format()
        && is_meant(format, input, options, parent)
    {
        return (
            format,
            Detection::new(Detection::CERTAIN, "as told by --format"),
        );
    }
    let (format, detection) = media::detect(input, &options.media);
    // Lines of numbers can look like a tape dump, but not in a file that is named as a source.
    if detection.confidence < SURE
        && is_ascii_source(input)
        && let Some(text) = plain::Text.detect(input, &options.media)
    {
        return (&plain::Text, text);
    }
    match StoredForm.detect(input, &options.media) {
        Some(stored) if stored.confidence > detection.confidence => (&StoredForm, stored),
        _ => (format, detection),
    }
}

/// `--format` means the first file on the way down that is no archive.
fn is_meant(format: &dyn Format, input: &Input, options: &Options, parent: Option<&Item>) -> bool {
    let mut containers = parent
        .into_iter()
        .flat_map(|parent| std::iter::once(parent).chain(parent.ancestors()));
    let is_only_in_archives = containers.all(|container| container.info.is_some_and(is_archive));
    // An archive's format is meant for the outermost file alone.
    let is_for_this_depth = parent.is_none() || !is_archive(format.info());
    let is_packed = archive::FORMATS
        .iter()
        .any(|archive| archive.detect(input, &options.media).is_some());
    is_only_in_archives && is_for_this_depth && !is_packed
}

fn is_archive(info: &FormatInfo) -> bool {
    archive::FORMATS
        .iter()
        .any(|archive| archive.info().name == info.name)
}

fn is_ascii_source(input: &Input) -> bool {
    let mut text = input.head().iter().take_while(|&&byte| byte != CTRL_Z);
    lang::by_suffix(input.name()).is_some() && text.all(u8::is_ascii)
}
