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
mod summary;
mod surface;
mod volume;

use std::io::Write;
use std::sync::Arc;

pub(super) use self::detect::format_by_directory;
use self::image::{Container, Image};
use self::layout::DISK_FORMAT;
pub(super) use self::layout::Geometry;
use self::medium::DiskMedium;
use super::cpc::names;
use super::{EncodeItem, Format, FormatInfo, Input, MediaError, MediaOptions, Medium};
use crate::finding::{Detection, Finding, Findings, Position};
use crate::physical;
use crate::settings::{Declared, Flag, Job};

pub(super) static FORMATS: &[&dyn Format] = &[&Container::Standard, &Container::Extended];

static DELETED: Flag = Flag {
    name: "deleted",
    jobs: &[Job::Read],
    help: "Also recover the deleted files of a CPC disk",
};
/// The options of every format that holds a disk.
pub(super) static SETTINGS: [&dyn Declared; 2] = [&DISK_FORMAT, &DELETED];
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
        if image.is_by_greaseweazle() {
            let message = "Greaseweazle wrote this image, and marks no read errors in it";
            findings.push(Finding::note(Position::Whole, message));
        }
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

/// A disk as it comes out of another container.
pub(super) struct Surfaces {
    pub disk: physical::Disk,
    pub findings: Findings,
    /// Facts about the container, for `identify`.
    pub details: Vec<(&'static str, String)>,
}

/// Reads the files on a disk from another container.
pub(super) fn open(surfaces: Surfaces, options: &MediaOptions) -> Arc<dyn Medium> {
    let Surfaces {
        disk,
        mut findings,
        details,
    } = surfaces;
    if disk.bytes.is_empty() && !findings.has_errors() {
        let feature = "tracks without IBM's sectors, as on a blank, Amiga, Apple or Commodore disk";
        findings.push(Finding::unsupported(Position::Whole, feature));
    }
    let container = Container::Extended;
    let mut medium = DiskMedium::new(Image { container, disk }, findings, options);
    medium.container_details = details;
    Arc::new(medium)
}

/// The disk that `encode` makes of its items, for another container to hold.
pub(super) fn compose(
    items: &[EncodeItem],
    options: &MediaOptions,
    findings: &mut Findings,
) -> Result<physical::Disk, MediaError> {
    Ok(encode::compose(items, options, findings)?.disk)
}

/// That of the format which the user named.
pub(super) fn chosen_geometry(options: &MediaOptions) -> Option<Geometry> {
    options
        .settings
        .get(&DISK_FORMAT)
        .map(|layout| layout.geometry())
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
