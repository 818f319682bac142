//! Tells a disk's format from its sector ids and from how well its directory reads. Track counts
//! say nothing.

use super::directory::{DELETED, Directory, Entry};
use super::image::Image;
use super::layout::{LAYOUTS, Layout, SIZE_CODE};
use super::surface::Surface;
use crate::media::cpc::header::Header;
use crate::physical::Sector;

const LAST_USER: u8 = 31;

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
    /// Judges the directory of `surface`.
    pub fn of(surface: Surface) -> Self {
        let mut fit = Self::default();
        for entry in &Directory::read(surface).entries {
            if !entry.is_vacant() {
                fit.count(entry, surface);
            }
        }
        fit
    }

    fn count(&mut self, entry: &Entry, surface: Surface) {
        let layout = surface.layout;
        let has_user = entry.user() <= LAST_USER || entry.user() == DELETED;
        if !(has_user && entry.has_plain_name() && entry.is_well_formed()) {
            self.strange += 1;
            return;
        }
        let Some(first_block) = entry.used_blocks(layout).next() else {
            return;
        };
        if !entry.fits(layout) {
            self.misfits += 1;
            return;
        }
        self.matching += 1;
        let sector = surface.fetch(layout.sectors_of(first_block).start);
        if Header::from_amsdos(surface.bytes(&sector)).is_some() {
            self.headers += 1;
        }
    }

    /// A header in its place is the best sign, since it confirms where the blocks lie.
    fn score(&self) -> i32 {
        // With any real entry, art beside it must not make an empty directory look better.
        let strange = if self.matching > 0 { 0 } else { self.strange };
        2 * self.matching + 4 * self.headers - self.misfits - strange
    }
}

/// The upper four bits of an id, which are the same for all sectors of a format.
fn family(id: u8) -> u8 {
    id >> 4
}

fn commonest_family<'a>(sectors: impl Iterator<Item = &'a Sector>) -> Option<u8> {
    let mut counts = [0; 16];
    for sector in sectors.filter(|sector| sector.size_code == SIZE_CODE) {
        counts[usize::from(family(sector.id))] += 1;
    }
    let count_of = |&family: &u8| counts[usize::from(family)];
    (0..16)
        .filter(|family| count_of(family) > 0)
        .max_by_key(count_of)
}

fn sectors_of_side(image: &Image, side: u8) -> impl Iterator<Item = &Sector> {
    (0..image.cylinders()).flat_map(move |cylinder| image.sectors(cylinder, side))
}

/// Whether most tracks have the layout's last id, and not the one after it.
fn has_its_ids(
    Surface {
        image,
        layout,
        side,
    }: Surface,
) -> bool {
    let tracks_with = |id: u8| {
        sectors_of_side(image, side)
            .filter(|sector| sector.id == id)
            .count()
    };
    let is_common = |id: u8| tracks_with(id) * 2 > tracks_with(layout.first_id);
    let last_id = layout.first_id + layout.sectors - 1;
    is_common(last_id) && (layout.sectors > 8 || !is_common(last_id + 1))
}

/// What speaks for a layout, the weightiest first.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Rank {
    score: i32,
    fits_first_track: bool,
    has_its_ids: bool,
    has_its_sides: bool,
}

/// The layout that begins on `side`, if any does.
pub(super) fn layout(image: &Image, side: u8) -> Option<&'static Layout> {
    let of_first_track = commonest_family(image.sectors(0, side).iter());
    let of_all_tracks = commonest_family(sectors_of_side(image, side));
    let is_candidate = |layout: &&Layout| {
        let own = Some(family(layout.first_id));
        (own == of_first_track || own == of_all_tracks) && side + layout.sides <= image.sides
    };
    let rank = |&layout: &&'static Layout| {
        let surface = Surface {
            image,
            layout,
            side,
        };
        Rank {
            score: Fit::of(surface).score(),
            fits_first_track: of_first_track == Some(family(layout.first_id)),
            has_its_ids: has_its_ids(surface),
            has_its_sides: layout.sides == image.sides,
        }
    };
    let candidates: Vec<&Layout> = LAYOUTS.iter().filter(is_candidate).collect();
    if let [only] = candidates[..] {
        return Some(only);
    }
    // Of equals the last is taken, so the list is turned round.
    candidates.into_iter().rev().max_by_key(rank)
}
