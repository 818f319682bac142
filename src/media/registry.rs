//! The registry of formats.

use super::{Format, Input, MediaOptions, cards, magtape, papertape, plain, records, scan};
use crate::finding::Detection;

/// Of two formats that are equally sure, the earlier wins.
static FAMILIES: &[&[&dyn Format]] =
    &[magtape::FORMATS, scan::FORMATS, cards::FORMATS, papertape::FORMATS, records::FORMATS, plain::FORMATS];

pub(crate) fn formats() -> impl Iterator<Item = &'static dyn Format> {
    FAMILIES.iter().flat_map(|family| family.iter().copied())
}

pub(crate) fn find(name: &str) -> Option<&'static dyn Format> {
    let name = name.to_lowercase();
    formats().find(|format| format.info().name == name || format.info().aliases.contains(&name.as_str()))
}

/// The format that fits best; `binary` if none does.
pub(crate) fn detect(input: &Input, options: &MediaOptions) -> (&'static dyn Format, Detection) {
    let mut best = (&plain::Binary as &dyn Format, Detection::new(0, "no known format fits"));
    for format in formats() {
        match format.detect(input, options) {
            Some(detection) if detection.confidence > best.1.confidence => best = (format, detection),
            _ => {}
        }
        if best.1.confidence >= 100 {
            break;
        }
    }
    best
}
