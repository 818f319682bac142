//! The registry of formats.

use super::{
    Format, Input, MediaOptions, archive, cards, cassette, cpc, disk, floppy, magtape, modern,
    papertape, plain, records, scan,
};
use crate::finding::Detection;

/// Of two formats that are equally sure, the earlier wins.
static FAMILIES: &[&[&dyn Format]] = &[
    archive::FORMATS,
    disk::FORMATS,
    floppy::FORMATS,
    cassette::FORMATS,
    cpc::FORMATS,
    cards::FORMATS,
    magtape::FORMATS,
    scan::FORMATS,
    papertape::FORMATS,
    records::FORMATS,
    modern::FORMATS,
    plain::FORMATS,
];

/// Every format of this layer.
pub(crate) fn formats() -> impl Iterator<Item = &'static dyn Format> {
    FAMILIES.iter().copied().flatten().copied()
}

/// The format that fits best; `unknown` if none does.
pub(crate) fn detect(input: &Input, options: &MediaOptions) -> (&'static dyn Format, Detection) {
    let mut best_format: &dyn Format = &plain::Binary;
    let mut best = Detection::new(0, "no known format fits");
    for format in formats() {
        if let Some(detection) = format.detect(input, options)
            && detection.confidence > best.confidence
        {
            best_format = format;
            best = detection;
        }
        if best.confidence >= Detection::CERTAIN {
            break;
        }
    }
    (best_format, best)
}
