//! What the Amstrad CPC's disks and cassettes share: files, their headers, text and screens. Also snapshots.

mod amsdos;
pub(crate) mod file;
pub(crate) mod header;
pub(crate) mod intake;
pub(crate) mod names;
pub(crate) mod screen;
mod screen_file;
mod snapshot;
mod text;
pub(crate) mod views;

pub(super) static FORMATS: &[&dyn super::Format] =
    &[&snapshot::Sna, &amsdos::Amsdos, &screen_file::ScreenFile];

/// The little-endian word at `offset`; bytes past the end count as 0.
pub(crate) fn word_at(bytes: &[u8], offset: usize) -> u16 {
    number_at(bytes, offset, 2) as u16
}

/// The little-endian number of `width` bytes at `offset`; bytes past the end count as 0.
pub(crate) fn number_at(bytes: &[u8], offset: usize, width: usize) -> usize {
    bytes
        .iter()
        .skip(offset)
        .take(width)
        .rev()
        .fold(0, |number, &byte| number << 8 | usize::from(byte))
}
