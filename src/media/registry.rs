//! The registry of formats.

use super::{
    Format, Input, MediaOptions, cards, cassette, cpc, disk, magtape, papertape, plain, records,
    scan,
};
use crate::finding::Detection;

/// Of two formats that are equally sure, the earlier wins.
static FAMILIES: &[&[&dyn Format]] = &[
    disk::FORMATS,
    cassette::FORMATS,
    cpc::FORMATS,
    cards::FORMATS,
    magtape::FORMATS,
    scan::FORMATS,
    papertape::FORMATS,
    records::FORMATS,
    plain::FORMATS,
];

pub(crate) fn formats() -> impl Iterator<Item = &'static dyn Format> {
    super::archive::FORMATS
        .iter()
        .chain(FAMILIES.iter().copied().flatten())
        .copied()
}

/// The format that fits best; `binary` if none does.
pub(crate) fn detect(input: &Input, options: &MediaOptions) -> (&'static dyn Format, Detection) {
    let mut best = (
        &plain::Binary as &dyn Format,
        Detection::new(0, "no known format fits"),
    );
    for format in formats() {
        match format.detect(input, options) {
            Some(detection) if detection.confidence > best.1.confidence => {
                best = (format, detection)
            }
            _ => {}
        }
        if best.1.confidence >= 100 {
            break;
        }
    }
    best
}
