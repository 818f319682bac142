//! What can be said of a disk as a whole, whatever files it has.

use std::collections::BTreeMap;

use crate::finding::{Finding, Findings, Position};
use crate::physical::{Disk, Encoding, Origin, Sector, Track, nominal_size};

fn count(disk: &Disk, test: impl Fn(&Sector) -> bool) -> usize {
    let sectors = disk.tracks.iter().flat_map(|track| &track.sectors);
    sectors.filter(|sector| test(sector)).count()
}

/// How many sectors have a read error.
pub(super) fn faults(disk: &Disk) -> usize {
    count(disk, |sector| sector.fault().is_some())
}

/// Counts the sectors that were not read cleanly.
pub(super) fn add_findings(disk: &Disk, findings: &mut Findings) {
    const HELP: &str = "`decode --as png` shows them";
    let faults = faults(disk);
    if faults > 0 {
        let message = format!("sectors with read errors, from damage or copy protection: {faults}");
        findings.push(Finding::note(Position::Whole, message).with_help(HELP));
    }
    let mended = count(disk, |sector| sector.origin == Origin::Mended);
    if mended > 0 {
        let message = format!("sectors mended from several damaged revolutions: {mended}");
        findings.push(Finding::warning(Position::Whole, message).with_help(HELP));
    }
}

/// Such as `9 x 512 bytes, ids 01-09, MFM`.
fn shape(track: &Track) -> Option<String> {
    let size = nominal_size(track.sectors.first()?.size_code);
    let ids = || track.sectors.iter().map(|sector| sector.id);
    let encoding = match track.encoding {
        Some(Encoding::Fm) => ", FM",
        Some(Encoding::Mfm) => ", MFM",
        None => "",
    };
    let ids = format!("{:02X}-{:02X}", ids().min()?, ids().max()?);
    Some(format!(
        "{} x {size} bytes, ids {ids}{encoding}",
        track.sectors.len()
    ))
}

/// The shape that most tracks have.
pub(super) fn usual_track(disk: &Disk) -> Option<String> {
    let mut counts = BTreeMap::new();
    for shape in disk.tracks.iter().filter_map(shape) {
        *counts.entry(shape).or_insert(0) += 1;
    }
    let (shape, _) = counts.into_iter().max_by_key(|&(_, count)| count)?;
    Some(shape)
}

/// How many sectors there are, and how they were read.
pub(super) fn details(disk: &Disk) -> Vec<(&'static str, String)> {
    let mut details = Vec::from_iter(usual_track(disk).map(|shape| ("usual track", shape)));
    details.push(("sectors", count(disk, |_| true).to_string()));
    for (name, number) in [
        (
            "retried sectors",
            count(disk, |sector| sector.origin == Origin::Retried),
        ),
        (
            "mended sectors",
            count(disk, |sector| sector.origin == Origin::Mended),
        ),
        ("damaged sectors", faults(disk)),
    ] {
        if number > 0 {
            details.push((name, number.to_string()));
        }
    }
    details
}

/// A drive with one head gives the same side twice if both are read.
pub(super) fn back_repeats_front(disk: &Disk) -> bool {
    let mut has_twin = false;
    for cylinder in 0..disk.cylinders() {
        let front = disk.sectors(cylinder, 0);
        let sound = disk
            .sectors(cylinder, 1)
            .iter()
            .filter(|back| back.fault().is_none());
        for back in sound {
            let is_twin = |own: &Sector| {
                own.id == back.id && own.fault().is_none() && disk.data(own) == disk.data(back)
            };
            if !front.iter().any(is_twin) {
                return false;
            }
            has_twin = true;
        }
    }
    has_twin
}
