//! Writes HFE version 1, which every floppy emulator takes.

use super::{BLOCK, HALF_BLOCK, VERSION_1};
use crate::finding::{Finding, Findings, Position};
use crate::media::MediaError;
use crate::media::floppy::dump::Place;
use crate::media::floppy::signal::{CELLS_A_BYTE, Cells, lay_out};
use crate::physical::{Disk, Encoding, Track};

/// The bytes that pass the head in a turn at 300 rpm, for each kilobit a second.
const BYTES_A_KILOBIT: usize = 25;
const IBM_MFM: u8 = 0;
const CPC_INTERFACE: u8 = 6;
const SHUGART_INTERFACE: u8 = 7;
const RPM: u16 = 300;
/// The header has the first block, and the list of up to 255 cylinders the next two.
const LIST_BLOCK: u16 = 1;
/// What the format leaves unused.
const UNUSED: u8 = 0xFF;
/// Cells that fill a block: MFM for the byte FF.
const PADDING: u8 = 0xAA;

/// The rate of the fastest track, in kilobits a second. HFE has one for the whole disk.
fn kilobits(disk: &Disk) -> u16 {
    let formatted = disk.tracks.iter().filter(|track| !track.sectors.is_empty());
    match formatted.map(|track| track.data_rate).max() {
        Some(2) => 500,
        Some(3) => 1000,
        _ => 250,
    }
}

fn header(disk: &Disk, kilobits: u16) -> Vec<u8> {
    let interface = if kilobits == 250 {
        CPC_INTERFACE
    } else {
        SHUGART_INTERFACE
    };
    let mut header = VERSION_1.to_vec();
    header.extend([0, disk.cylinders() as u8, disk.sides, IBM_MFM]);
    header.extend(kilobits.to_le_bytes());
    header.extend(RPM.to_le_bytes());
    header.extend([interface, 1]);
    header.extend(LIST_BLOCK.to_le_bytes());
    header.resize(BLOCK, UNUSED);
    header
}

/// FM is stored at the rate of MFM, so each of its cells takes two.
fn doubled(cells: &Cells) -> Cells {
    let mut doubled = Cells::default();
    for place in 0..cells.len() {
        doubled.push(cells.get(place, 1), 2);
    }
    doubled
}

/// The bytes of one side, with the first cell in the lowest bit.
fn side_bytes(disk: &Disk, track: &Track, length: usize) -> Vec<u8> {
    let cells = match track.encoding {
        Some(Encoding::Fm) => doubled(&lay_out(disk, track, length / 2)),
        _ => lay_out(disk, track, length),
    };
    let starts = (0..cells.len()).step_by(8);
    starts
        .map(|start| (cells.get(start, 8) as u8).reverse_bits())
        .collect()
}

/// Says what the file cannot keep of a track that takes `taken` bytes where a turn has `turn`.
fn note_losses(track: &Track, place: Place, taken: usize, turn: usize, findings: &mut Findings) {
    if taken > turn + turn / 50 {
        findings.push_once("long", || {
            let message = format!("{place} is longer than a turn, so a copy protection may fail");
            Finding::warning(Position::Whole, message)
        });
    }
    if track.sectors.iter().any(|sector| sector.is_weak()) {
        findings.push_once("weak", || {
            let message = "a weak sector keeps only its first reading, with a CRC that fails";
            Finding::warning(Position::Whole, message).with_help("--format edsk keeps them all")
        });
    }
}

/// The whole file.
pub(super) fn write(disk: &Disk, findings: &mut Findings) -> Result<Vec<u8>, MediaError> {
    let kilobits = kilobits(disk);
    let track_bytes = usize::from(kilobits) * BYTES_A_KILOBIT;
    let turn = track_bytes * CELLS_A_BYTE / 8;
    let list_length = (4 * disk.cylinders()).max(1).next_multiple_of(BLOCK);
    let first_block = usize::from(LIST_BLOCK) + list_length / BLOCK;

    let mut list = Vec::new();
    let mut blocks = Vec::new();
    let unformatted = Track::default();
    for cylinder in 0..disk.cylinders() {
        let mut sides = [0, 1].map(|side| {
            let track = disk.track(cylinder, side).unwrap_or(&unformatted);
            let bytes = side_bytes(disk, track, track_bytes);
            let cylinder = cylinder as u8;
            note_losses(track, Place { cylinder, side }, bytes.len(), turn, findings);
            bytes
        });
        let length = sides[0].len().max(sides[1].len());
        let Ok(both_sides) = u16::try_from(2 * length) else {
            let message = format!("track {cylinder} is too long for an HFE file");
            return Err(MediaError::refused(Position::Whole, message));
        };
        list.extend(((first_block + blocks.len() / BLOCK) as u16).to_le_bytes());
        list.extend(both_sides.to_le_bytes());

        for side in &mut sides {
            side.resize(length.next_multiple_of(HALF_BLOCK), PADDING);
        }
        for (front, back) in sides[0].chunks(HALF_BLOCK).zip(sides[1].chunks(HALF_BLOCK)) {
            blocks.extend(front);
            blocks.extend(back);
        }
    }
    list.resize(list_length, UNUSED);
    Ok([header(disk, kilobits), list, blocks].concat())
}
