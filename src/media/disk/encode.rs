//! Files onto a disk: a fresh one, or a copy of the disk that is given first.

use std::any::Any;

use super::image::{Container, Image};
use super::layout::{DISK_FORMAT, LAYOUTS};
use super::medium::DiskMedium;
use super::volume::DiskVolume;
use crate::finding::{Finding, Findings, Position, Severity};
use crate::media::cpc::file::CpcFile;
use crate::media::cpc::header::Header;
use crate::media::cpc::{intake, names};
use crate::media::{EncodeItem, MediaError, MediaOptions};
use crate::volume::VolumeError;

fn add(volume: &mut DiskVolume, file: &CpcFile, findings: &mut Findings) -> Result<(), MediaError> {
    let field = names::to_directory(&file.name);
    let given = names::shown(&file.name);
    let stored_name = names::from_directory(&field);
    if !stored_name.eq_ignore_ascii_case(&file.name) {
        let message = format!("on the disk it is called {}", names::shown(&stored_name));
        findings.push(Finding::warning(Position::Whole, message).in_file(&given));
    }
    if file.header.is_none() && Header::from_amsdos(&file.payload).is_some() {
        let message = "it begins like an AMSDOS header and will be read as having one";
        findings.push(Finding::warning(Position::Whole, message).in_file(&given));
    }
    let stored = match volume.find(file.user, &stored_name) {
        Ok(_) => Err(VolumeError::Exists),
        Err(_) => volume.store(field, file),
    };
    stored.map_err(|error| {
        refusal(error, volume, file, &stored_name)
            .in_file(given)
            .into()
    })
}

/// Why `file` could not be stored as `name`.
fn refusal(error: VolumeError, volume: &DiskVolume, file: &CpcFile, name: &[u8]) -> Finding {
    const MAKE_ROOM: &str = "write fewer files, or name a larger --disk-format";
    let with_help =
        |message: String, help| Finding::error(Position::Whole, message).with_help(help);
    match error {
        VolumeError::Full => {
            let length = file.to_records().len();
            let needed = length.next_multiple_of(volume.layout.block_size) / 1024;
            let free = volume.free_kilobytes();
            with_help(
                format!("{error}: the file needs {needed} KB and {free} KB are free"),
                MAKE_ROOM,
            )
        }
        VolumeError::DirectoryFull => with_help(error.to_string(), MAKE_ROOM),
        VolumeError::Exists => with_help(
            format!("the disk has a {} already", names::shown(name)),
            "rename one",
        ),
        _ => with_help(
            "the disk's directory is damaged".to_owned(),
            "write to a fresh disk",
        ),
    }
}

/// Sectors keep their status in a copy, so its damage stays visible and is only a warning here.
fn warn_of_copy(disk: &DiskMedium, findings: &mut Findings) {
    for finding in disk.findings.iter() {
        if finding.severity >= Severity::Warning {
            let mut warning = finding.clone();
            warning.severity = Severity::Warning;
            findings.push(warning);
        }
    }
}

fn with_files(
    mut volume: DiskVolume,
    items: &[EncodeItem],
    options: &MediaOptions,
    findings: &mut Findings,
) -> Result<Image, MediaError> {
    for item in items {
        for file in intake::files(item, items.len(), options, findings)? {
            add(&mut volume, &file, findings)?;
        }
    }
    Ok(volume.image)
}

/// The disk that the items make.
pub(super) fn compose(
    items: &[EncodeItem],
    options: &MediaOptions,
    findings: &mut Findings,
) -> Result<Image, MediaError> {
    let chosen = options.settings.get(&DISK_FORMAT).copied();
    let may_copy = chosen.is_none() && !options.settings.has(&intake::FILE_TYPE);
    if may_copy
        && let [first, added @ ..] = items
        && let Some(disk) = (&*first.medium as &dyn Any).downcast_ref::<DiskMedium>()
    {
        warn_of_copy(disk, findings);
        let image = Image::clone(&disk.image);
        if added.is_empty() {
            return Ok(image);
        }
        let Some(front) = disk.sides.first().filter(|first| first.side == 0) else {
            let message = "the first disk has no directory to add files to";
            return Err(MediaError::refused(Position::Whole, message));
        };
        let volume = DiskVolume {
            image,
            layout: front.layout,
            side: 0,
        };
        return with_files(volume, added, options, findings);
    }

    let layout = chosen.unwrap_or(&LAYOUTS[0]);
    findings.extend(layout.conjecture());
    let image = Image::blank(layout, Container::Extended)?;
    with_files(
        DiskVolume {
            image,
            layout,
            side: 0,
        },
        items,
        options,
        findings,
    )
}
