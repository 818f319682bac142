//! Files onto a disk: a fresh one, or a copy of the disk that is given first.

use std::any::Any;

use super::Disk;
use super::image::{Container, Image};
use super::layout::DISK_FORMAT;
use super::layout::LAYOUTS;
use super::volume::DiskVolume;
use crate::finding::{Finding, Findings, Position, Severity};
use crate::media::cpc::file::CpcFile;
use crate::media::cpc::header::Header;
use crate::media::cpc::{intake, names};
use crate::media::{EncodeItem, MediaError, MediaOptions};
use crate::volume::VolumeError;

fn add(volume: &mut DiskVolume, file: &CpcFile, findings: &mut Findings) -> Result<(), MediaError> {
    let (field, given) = (names::to_directory(&file.name), names::shown(&file.name));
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
        let (message, help) = match error {
            VolumeError::Full => {
                let needed = file
                    .to_records()
                    .len()
                    .next_multiple_of(volume.layout.block_size)
                    / 1024;
                let message = format!(
                    "{error}: the file needs {needed} KB and {} KB are free",
                    volume.free_kilobytes()
                );
                (message, "write fewer files, or name a larger --disk-format")
            }
            VolumeError::DirectoryFull => (
                error.to_string(),
                "write fewer files, or name a larger --disk-format",
            ),
            VolumeError::Exists => (
                format!("the disk has a {} already", names::shown(&stored_name)),
                "rename one",
            ),
            _ => (
                "the disk's directory is damaged".to_owned(),
                "write to a fresh disk",
            ),
        };
        Finding::error(Position::Whole, message)
            .with_help(help)
            .in_file(given)
            .into()
    })
}

pub(super) fn encode(
    items: &[EncodeItem],
    container: Container,
    options: &MediaOptions,
    findings: &mut Findings,
) -> Result<Vec<u8>, MediaError> {
    let chosen = options.settings.get(&DISK_FORMAT).copied();
    let first = items
        .first()
        .and_then(|item| (&*item.medium as &dyn Any).downcast_ref::<Disk>());
    let (mut volume, added) =
        match first.filter(|_| chosen.is_none() && !options.settings.has(&intake::FILE_TYPE)) {
            Some(disk) => {
                // Sectors keep their status, so damage stays visible in the copy.
                let faults = disk
                    .findings
                    .iter()
                    .filter(|finding| finding.severity >= Severity::Warning);
                findings.extend(faults.map(|fault| Finding {
                    severity: Severity::Warning,
                    ..fault.clone()
                }));
                if memchr::memmem::find(&disk.image.bytes, b"Offset-Info\r\n").is_some() {
                    findings.push(Finding::warning(
                        Position::Whole,
                        "the sectors' positions (Offset-Info) are not copied",
                    ));
                }
                let layout = match disk.sides.first() {
                    _ if items.len() == 1 => return disk.image.write(container),
                    Some(side) if side.side == 0 => side.layout,
                    _ => {
                        return Err(MediaError::refused(
                            Position::Whole,
                            "the first disk has no directory to add files to",
                        ));
                    }
                };
                (
                    DiskVolume {
                        image: Image::clone(&disk.image),
                        layout,
                        side: 0,
                    },
                    &items[1..],
                )
            }
            None => {
                let layout = chosen.unwrap_or(&LAYOUTS[0]);
                findings.extend(super::conjecture(layout));
                (
                    DiskVolume {
                        image: Image::blank(layout, container)?,
                        layout,
                        side: 0,
                    },
                    items,
                )
            }
        };
    for item in added {
        for file in intake::files(item, added.len(), options, findings)? {
            add(&mut volume, &file, findings)?;
        }
    }
    volume.image.write(container)
}
