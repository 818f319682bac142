//! Amstrad CPC disks.
//!
//! An [`Image`] is tracks of sectors. A layout numbers those sectors and groups them into blocks,
//! the first of which hold the CP/M directory. A file is all the entries with one user number and
//! name.

mod container;
mod detect;
mod directory;
mod encode;
mod files;
mod image;
mod layout;
mod map;
mod medium;
mod members;
mod surface;
mod volume;

use std::io::Write;
use std::sync::Arc;

use self::image::{Container, Image};
use self::layout::DISK_FORMAT;
use self::medium::DiskMedium;
use super::cpc::names;
use super::{EncodeItem, Format, FormatInfo, Input, MediaError, MediaOptions, Medium};
use crate::finding::{Detection, Findings};
use crate::physical;
use crate::settings::{Declared, Flag, Job};

pub(super) static FORMATS: &[&dyn Format] = &[&Container::Standard, &Container::Extended];

static DELETED: Flag = Flag {
    name: "deleted",
    jobs: &[Job::Read],
    help: "Also recover the deleted files of a CPC disk",
};
static SETTINGS: [&dyn Declared; 2] = [&DISK_FORMAT, &DELETED];
static STANDARD: FormatInfo = FormatInfo {
    name: "dsk",
    aliases: &[],
    title: "Amstrad CPC disk image",
    pronom: None,
    settings: &SETTINGS,
};
static EXTENDED: FormatInfo = FormatInfo {
    name: "edsk",
    aliases: &["extended-dsk"],
    title: "extended Amstrad CPC disk image",
    pronom: None,
    settings: &SETTINGS,
};

impl Format for Container {
    fn info(&self) -> &'static FormatInfo {
        match self {
            Self::Standard => &STANDARD,
            Self::Extended => &EXTENDED,
        }
    }

    fn detect(&self, input: &Input, _: &MediaOptions) -> Option<Detection> {
        let head = input.head();
        if Self::of(head) != Some(*self) {
            return None;
        }
        // A text may begin with the word "extended", but has no count of sides.
        let is_disk = match head.get(image::SIDES_AT) {
            Some(sides) => sides & image::SIDES_MASK <= 2 || image::is_track_at(head, image::BLOCK),
            None => *self == Self::Standard || head.get(8..12) == Some(b" CPC"),
        };
        let evidence = format!("signature `{}`", names::shown(&head[..8]));
        is_disk.then(|| Detection::new(100, evidence))
    }

    fn open(&self, input: &Input, options: &MediaOptions) -> Result<Arc<dyn Medium>, MediaError> {
        let bytes = input.bytes(&options.settings)?.into_owned();
        let mut findings = Findings::default();
        let image = Image::read(bytes, &mut findings)?;
        Ok(Arc::new(DiskMedium::new(image, findings, options)))
    }

    fn encode(
        &self,
        items: &[EncodeItem],
        options: &MediaOptions,
        out: &mut dyn Write,
    ) -> Result<Findings, MediaError> {
        let mut findings = Findings::default();
        let image = encode::compose(items, options, &mut findings)?;
        out.write_all(&image.write(*self)?)?;
        Ok(findings)
    }
}

/// An empty disk in the data format.
pub(crate) fn blank_disk() -> Result<physical::Disk, MediaError> {
    Ok(Image::blank(&layout::LAYOUTS[0], Container::Extended)?.disk)
}

/// A disk as a DSK file. It keeps the container of its `original` file, if that can still hold it.
pub(crate) fn to_image(
    disk: physical::Disk,
    original: Option<Vec<u8>>,
) -> Result<Vec<u8>, MediaError> {
    let container = original
        .and_then(|file| Container::of(&file))
        .unwrap_or(Container::Extended);
    let image = Image { container, disk };
    image
        .write(container)
        .or_else(|_| image.write(Container::Extended))
}
