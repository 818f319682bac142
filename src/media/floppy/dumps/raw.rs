//! Raw sector images: the sectors in the order of their ids, with no header and no status.
//!
//! Only the content tells the geometry: a CPC directory in its place, or a PC's boot sector.

use std::io::Write;
use std::sync::Arc;

use nom::Parser;
use nom::bytes::complete::take;
use nom::number::complete::le_u16;

use super::Parsed;
use crate::finding::{Detection, Finding, Findings, Position};
use crate::media::disk::{self, Geometry};
use crate::media::floppy::dump::{Dump, Place};
use crate::media::floppy::read_track::{Id, ReadSector, ReadTrack};
use crate::media::{EncodeItem, Format, FormatInfo, Input, MediaError, MediaOptions, Medium};
use crate::physical::{Disk, Sector, nominal_size};

const SECTOR: usize = 512;
const SIZE_CODE: u8 = 2;
/// Dumps often go a few cylinders beyond the format.
const MAX_SPARE_CYLINDERS: u64 = 4;
/// More sectors a track need 500 kbit/s.
const MAX_DOUBLE_DENSITY_SECTORS: u8 = 11;
/// A PC disk of 2.88 MB.
const MAX_BYTES: u64 = 2_949_120;

static INFO: FormatInfo = FormatInfo {
    name: "img",
    aliases: &["raw-disk"],
    title: "raw sector image of a disk",
    pronom: None,
    settings: &disk::SETTINGS,
};

/// The format `img`.
pub(in crate::media::floppy) struct RawSectors;

fn cylinder_bytes(geometry: Geometry) -> u64 {
    u64::from(geometry.sectors) * u64::from(geometry.sides) * SECTOR as u64
}

fn has_size_of(geometry: Geometry, size: u64) -> bool {
    let cylinders = u64::from(geometry.cylinders);
    let each = cylinder_bytes(geometry);
    size.is_multiple_of(each)
        && (cylinders..=cylinders + MAX_SPARE_CYLINDERS).contains(&(size / each))
}

/// The geometry that the parameter block of a PC's boot sector states.
fn boot_geometry(input: &[u8]) -> Parsed<'_, Option<Geometry>> {
    let (input, (_jump_and_name, sector_size)) = (take(11_usize), le_u16).parse(input)?;
    let (input, (_file_system, total)) = (take(6_usize), le_u16).parse(input)?;
    let (input, (_medium, sectors, sides)) = (take(3_usize), le_u16, le_u16).parse(input)?;
    let is_floppy = usize::from(sector_size) == SECTOR
        && (8..=36).contains(&sectors)
        && (1..=2).contains(&sides)
        && (35..=86).contains(&(total / (sectors * sides)));
    let geometry = is_floppy.then(|| Geometry {
        first_id: 1,
        sectors: sectors as u8,
        cylinders: (total / (sectors * sides)) as u8,
        sides: sides as u8,
    });
    Ok((input, geometry))
}

fn dump_of(file: &[u8], geometry: Geometry) -> Dump {
    let mut dump = Dump::default();
    let tracks = file.chunks(usize::from(geometry.sectors) * SECTOR);
    for (number, bytes) in (0..).zip(tracks) {
        let sides = u32::from(geometry.sides);
        let Some(place) = Place::new(number / sides, number % sides) else {
            dump.damage(file.len(), "the file is longer than any disk");
            break;
        };
        let sectors = (geometry.first_id..).zip(bytes.chunks(SECTOR));
        let sectors = sectors.map(|(number, data)| {
            let id = Id {
                cylinder: place.cylinder,
                head: place.side,
                number,
                size_code: SIZE_CODE,
            };
            ReadSector::sound(id, data.to_vec())
        });
        let track = ReadTrack {
            data_rate: 1 + u8::from(geometry.sectors > MAX_DOUBLE_DENSITY_SECTORS),
            encoding: None,
            sectors: sectors.collect(),
        };
        dump.add(place, track);
    }
    dump
}

/// The geometry, and what speaks for it. `head` holds the directory of any format.
fn recognise(head: &[u8], size: u64) -> Option<(Geometry, String)> {
    if size > MAX_BYTES || !size.is_multiple_of(SECTOR as u64) {
        return None;
    }
    if let Ok((_, Some(geometry))) = boot_geometry(head)
        && has_size_of(geometry, size)
    {
        return Some((geometry, "a PC's boot sector states its size".to_owned()));
    }
    let as_disk = |geometry: Geometry| -> Option<Disk> {
        has_size_of(geometry, size).then(|| dump_of(head, geometry).finish().disk)
    };
    let (name, geometry) = disk::format_by_directory(as_disk)?;
    Some((
        geometry,
        format!("size and directory fit the format {name}"),
    ))
}

/// The sectors in the order of their ids. All must be sound and all tracks alike, since the file
/// could not show where they are not.
fn write_sectors(disk: &Disk, out: &mut dyn Write) -> Result<(), MediaError> {
    let shape = |sectors: &[&Sector]| -> Vec<(u8, u8)> {
        sectors
            .iter()
            .map(|sector| (sector.id, sector.size_code))
            .collect()
    };
    let formatted = disk
        .tracks
        .iter()
        .rposition(|track| !track.sectors.is_empty());
    let mut first_shape = None;
    for (index, track) in disk.tracks[..formatted.map_or(0, |last| last + 1)]
        .iter()
        .enumerate()
    {
        let (cylinder, side) = disk.place(index);
        let mut sectors: Vec<&Sector> = track.sectors.iter().collect();
        sectors.sort_by_key(|sector| sector.id);
        let is_sound = |sector: &&Sector| {
            sector.fault().is_none() && sector.data.len() == nominal_size(sector.size_code)
        };
        let usual = first_shape.get_or_insert_with(|| shape(&sectors));
        if *usual != shape(&sectors) || !sectors.iter().all(is_sound) {
            let message = format!(
                "{} is damaged or unlike the first",
                Place { cylinder, side }
            );
            let finding = Finding::error(Position::Whole, message);
            return Err(finding.with_help("--format edsk can hold it").into());
        }
        for sector in sectors {
            out.write_all(disk.data(sector))?;
        }
    }
    Ok(())
}

impl Format for RawSectors {
    fn info(&self) -> &'static FormatInfo {
        &INFO
    }

    fn detect(&self, input: &Input, options: &MediaOptions) -> Option<Detection> {
        if let Some(geometry) = disk::chosen_geometry(options)
            && has_size_of(geometry, input.len())
        {
            return Some(Detection::new(
                80,
                "the size fits the format that was named",
            ));
        }
        let (_, evidence) = recognise(input.head(), input.len())?;
        Some(Detection::new(94, evidence))
    }

    fn open(&self, input: &Input, options: &MediaOptions) -> Result<Arc<dyn Medium>, MediaError> {
        let recognised = || recognise(input.head(), input.len()).map(|(geometry, _)| geometry);
        let geometry = disk::chosen_geometry(options)
            .or_else(recognised)
            .ok_or_else(|| {
                let message = "the image does not tell its format; name it with --disk-format";
                MediaError::Usage(message.to_owned())
            })?;
        let file = input.bytes(&options.settings)?;
        let mut dump = dump_of(&file, geometry);
        if input.len() < cylinder_bytes(geometry) * u64::from(geometry.cylinders) {
            dump.damage(file.len(), "the file ends before the disk does");
        }
        let message =
            "a raw image keeps no ids and no read errors; the ids are those of its format";
        dump.findings.push(Finding::note(Position::Whole, message));
        Ok(disk::open(dump.finish(), options))
    }

    fn encode(
        &self,
        items: &[EncodeItem],
        options: &MediaOptions,
        out: &mut dyn Write,
    ) -> Result<Findings, MediaError> {
        let mut findings = Findings::default();
        write_sectors(&disk::compose(items, options, &mut findings)?, out)?;
        Ok(findings)
    }
}
