//! What the Amstrad CPC's disks and cassettes share: files, their headers, text and screens. Also
//! snapshots.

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
