//! Tells a disk's format from its sector ids and from how well its directory reads. Track counts say nothing.

use super::directory::Directory;
use super::image::Image;
use super::layout::{LAYOUTS, Layout};
use super::surface::Surface;
use crate::media::cpc::header::Header;
use crate::physical::Sector;

/// How the directory entries read in one layout.
#[derive(Default)]
pub(super) struct Fit {
    /// Entries whose blocks match their length.
    pub matching: i32,
    /// Entries with a plain name whose blocks do not.
    pub misfits: i32,
    /// Entries that are no file at all.
    pub strange: i32,
    /// Files that begin with an AMSDOS header.
    headers: i32,
}

impl Fit {
    pub fn of(surface: Surface) -> Self {
        let (mut fit, layout) = (Self::default(), surface.layout);
        for entry in Directory::read(surface)
            .entries
            .iter()
            .filter(|entry| !entry.is_vacant())
        {
            let is_named = entry.has_plain_name() && entry.is_well_formed();
            match entry.used_blocks(layout).next() {
                _ if !is_named
                    || entry.user() > 31 && entry.user() != super::directory::DELETED =>
                {
                    fit.strange += 1
                }
                None => {}
                Some(_) if !entry.fits(layout) => fit.misfits += 1,
                Some(first) => {
                    fit.matching += 1;
                    let sector = surface.fetch(layout.sectors_of(first).start);
                    fit.headers += i32::from(Header::from_amsdos(surface.bytes(&sector)).is_some());
                }
            }
        }
        fit
    }

    fn score(&self) -> i32 {
        // With any real entry, art beside it must not make an empty directory look better.
        let strange = if self.matching > 0 { 0 } else { self.strange };
        2 * self.matching + 4 * self.headers - self.misfits - strange
    }
}

/// The upper four bits that most ids have.
fn commonest_family<'a>(sectors: impl Iterator<Item = &'a Sector>) -> Option<u8> {
    let mut counts = [0; 16];
    sectors
        .filter(|sector| sector.size_code == 2)
        .for_each(|sector| counts[usize::from(sector.id >> 4)] += 1);
    (0..16)
        .filter(|&family| counts[usize::from(family)] > 0)
        .max_by_key(|&family| counts[usize::from(family)])
}

/// The layout that begins on `side`, if any does.
pub(super) fn layout(image: &Image, side: u8) -> Option<&'static Layout> {
    let all = || (0..image.cylinders()).flat_map(|cylinder| image.sectors(cylinder, side));
    let families = [
        commonest_family(image.sectors(0, side).iter()),
        commonest_family(all()),
    ];
    let is_candidate = |layout: &&Layout| {
        families.contains(&Some(layout.first_id >> 4)) && side + layout.sides <= image.sides
    };
    let rank = |layout: &&'static Layout| {
        let last_id = layout.first_id + layout.sectors - 1;
        let tracks_with = |id: u8| all().filter(|sector| sector.id == id).count();
        let has_its_ids = tracks_with(last_id) * 2 > tracks_with(layout.first_id)
            && (layout.sectors > 8 || tracks_with(last_id + 1) * 2 <= tracks_with(layout.first_id));
        let score = Fit::of(Surface {
            image,
            layout,
            side,
        })
        .score();
        (
            score,
            families[0] == Some(layout.first_id >> 4),
            has_its_ids,
            layout.sides == image.sides,
        )
    };
    match LAYOUTS.iter().filter(is_candidate).collect::<Vec<_>>()[..] {
        [only] => Some(only),
        ref several => several.iter().copied().rev().max_by_key(rank),
    }
}
