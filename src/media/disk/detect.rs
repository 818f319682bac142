//! Tells a disk's format from its sector ids and from how well its directory reads. Track counts
//! say nothing.

use super::directory::{DELETED, Directory, Entry};
use super::image::{Container, Image};
use super::layout::{Geometry, LAYOUTS, Layout, SIZE_CODE};
use super::surface::Surface;
use crate::media::cpc::header::{Header, Plus3Header};
use crate::physical::{Disk, Sector};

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
    /// Files that begin with a header of AMSDOS or +3DOS.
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
        let start = surface.bytes(&sector);
        if Header::from_amsdos(start).is_some() || Plus3Header::read(start).is_some() {
            self.headers += 1;
        }
    }

    /// Whether the entries are surely a directory, and no other data that happens to fit.
    fn is_convincing(&self) -> bool {
        self.headers > 0 || 8 * self.matching > self.strange + self.misfits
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

/// Whether more than half as many tracks have `id` as have the layout's first. Tracks are counted,
/// not sectors, since a copy protection may double an id.
fn is_common(
    Surface {
        image,
        layout,
        side,
    }: Surface,
    id: u8,
) -> bool {
    let tracks_with = |id: u8| {
        let tracks = (0..image.cylinders()).map(|cylinder| image.sectors(cylinder, side));
        tracks
            .filter(|track| track.iter().any(|sector| sector.id == id))
            .count()
    };
    tracks_with(id) * 2 > tracks_with(layout.first_id)
}

/// Whether most tracks have the layout's last id, and not the one after it.
fn has_its_ids(surface: Surface) -> bool {
    let last_id = surface.layout.first_id + surface.layout.sectors - 1;
    is_common(surface, last_id) && (surface.layout.sectors > 8 || !is_common(surface, last_id + 1))
}

/// Whether any sector of the directory is there.
fn has_directory(surface: Surface) -> bool {
    let mut sectors = surface.layout.directory_sectors();
    sectors.any(|logical| !surface.fetch(logical).data.is_empty())
}

/// A disk that boots by itself may have sound sectors of another shape in the directory's place.
/// A blank or unreadable track there is damage.
fn is_formatted_otherwise(surface: Surface) -> bool {
    let track = surface.track_of(0);
    let own_family = family(surface.layout.first_id);
    let is_foreign =
        |sector: &Sector| family(sector.id) != own_family || sector.size_code != SIZE_CODE;
    let is_sound = |sector: &Sector| sector.fault().is_none();
    !track.is_empty()
        && track
            .iter()
            .all(|sector| is_foreign(sector) && is_sound(sector))
}

/// Ids from 1 on are those of a PC and of many other systems too, so they alone prove nothing.
fn is_of_other_system(surface: Surface) -> bool {
    /// No CPC format has so many sectors.
    const HIGH_DENSITY_ID: u8 = 12;
    let fit = Fit::of(surface);
    if surface.layout.first_id != 1 || fit.is_convincing() {
        return false;
    }
    let directory = Directory::read(surface);
    let is_freshly_formatted = directory
        .entries
        .iter()
        .any(|entry| entry.user() == DELETED)
        && fit.strange + fit.misfits == 0;
    is_common(surface, HIGH_DENSITY_ID) || directory.is_whole && !is_freshly_formatted
}

/// What speaks for a layout, the weightiest first.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Rank {
    has_directory: bool,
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
    let surface = |layout| Surface {
        image,
        layout,
        side,
    };
    let rank = |&layout: &&'static Layout| Rank {
        has_directory: has_directory(surface(layout)),
        score: Fit::of(surface(layout)).score(),
        fits_first_track: of_first_track == Some(family(layout.first_id)),
        has_its_ids: has_its_ids(surface(layout)),
        has_its_sides: layout.sides == image.sides,
    };
    let candidates: Vec<&Layout> = LAYOUTS.iter().filter(is_candidate).collect();
    let best = match candidates[..] {
        [only] => only,
        // Of equals the last is taken, so the list is turned round.
        _ => candidates.into_iter().rev().max_by_key(rank)?,
    };
    let is_absent = is_formatted_otherwise(surface(best)) || is_of_other_system(surface(best));
    (!is_absent).then_some(best)
}

/// For sectors without ids: the format in which a directory reads best, if it surely is one.
/// `as_disk` numbers the sectors by a geometry, unless their count rules that out.
pub(in crate::media) fn format_by_directory(
    as_disk: impl Fn(Geometry) -> Option<Disk>,
) -> Option<(&'static str, Geometry)> {
    let scored = LAYOUTS.iter().rev().filter_map(|layout| {
        let image = Image {
            container: Container::Extended,
            disk: as_disk(layout.geometry())?,
        };
        let fit = Fit::of(Surface {
            image: &image,
            layout,
            side: 0,
        });
        fit.is_convincing().then(|| (fit.score(), layout))
    });
    let (_, layout) = scored.max_by_key(|&(score, _)| score)?;
    Some((layout.name, layout.geometry()))
}
