//! An image seen through a layout: logical sectors, each fetched by its id and judged.

use std::ops::Range;

use super::image::Image;
use super::layout::{Layout, SECTOR, SIZE_CODE};
use crate::finding::{Finding, Position, Severity};
use crate::physical::{Origin, Sector};

/// One file system of an image.
#[derive(Clone, Copy)]
pub(super) struct Surface<'a> {
    pub image: &'a Image,
    pub layout: &'static Layout,
    /// The side on which a one-sided layout lies.
    pub side: u8,
}

/// What is to be said of a sector.
#[derive(Clone, Copy)]
enum Remark {
    Damage(&'static str),
    Doubt(&'static str),
}

/// A logical sector.
pub(super) struct Fetched {
    /// At most 512 of the image's bytes.
    pub data: Range<usize>,
    pub position: Position,
    /// Its track stands elsewhere in the image.
    pub is_moved: bool,
    remark: Option<Remark>,
}

impl Fetched {
    /// What is to be said if the first `needed` bytes are used.
    pub fn finding(&self, needed: usize) -> Option<Finding> {
        if !self.is_damaged() && self.data.len() < needed {
            let stored = self.data.len();
            let message = format!("only {stored} of the sector's {SECTOR} bytes are in the image");
            return Some(Finding::error(self.position, message));
        }
        let (severity, message) = match self.remark? {
            Remark::Damage(message) => (Severity::Error, message),
            Remark::Doubt(message) => (Severity::Warning, message),
        };
        Some(Finding::new(severity, self.position, message))
    }

    /// Whether its bytes may be wrong.
    pub fn is_damaged(&self) -> bool {
        matches!(self.remark, Some(Remark::Damage(_)))
    }

    /// Whether it is whole, and nothing is to be said of it.
    pub fn is_flawless(&self) -> bool {
        self.remark.is_none() && self.data.len() == SECTOR
    }

    /// Whether it is whole and not damaged.
    pub fn is_readable(&self) -> bool {
        !self.is_damaged() && self.data.len() == SECTOR
    }
}

/// Where a logical sector should be.
#[derive(Clone, Copy)]
struct Address {
    cylinder: usize,
    side: u8,
    id: u8,
}

/// What speaks against one copy of a sector, the weightiest first.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Flaws {
    names_other_track: bool,
    has_fault: bool,
    has_other_size: bool,
    is_short: bool,
}

impl Address {
    fn is_named_by(self, sector: &Sector) -> bool {
        usize::from(sector.cylinder) == self.cylinder
    }

    fn flaws(self, sector: &Sector) -> Flaws {
        Flaws {
            names_other_track: !self.is_named_by(sector),
            has_fault: sector.fault().is_some(),
            has_other_size: sector.size_code != SIZE_CODE,
            is_short: sector.data.len() < SECTOR,
        }
    }

    fn damage_of(self, sector: &Sector) -> Option<&'static str> {
        if let Some(fault) = sector.fault() {
            Some(fault)
        } else if !self.is_named_by(sector) {
            Some("the sector's id names another track")
        } else if sector.size_code != SIZE_CODE {
            Some("the sector's id gives a size other than 512 bytes")
        } else {
            None
        }
    }
}

/// The first 512 bytes of a sector.
fn start_of(sector: &Sector) -> Range<usize> {
    sector.data.start..sector.data.end.min(sector.data.start + SECTOR)
}

impl<'a> Surface<'a> {
    /// There is no skew, and no end: files run past track 40.
    fn locate(&self, logical: usize) -> Address {
        let sectors = usize::from(self.layout.sectors);
        let sides = usize::from(self.layout.sides);
        let track = self.layout.reserved_tracks + logical / sectors;
        Address {
            cylinder: track / sides,
            side: self.side + (track % sides) as u8,
            id: self.layout.first_id + (logical % sectors) as u8,
        }
    }

    /// The data of a sector that was fetched.
    pub fn bytes(&self, fetched: &Fetched) -> &'a [u8] {
        &self.image.bytes[fetched.data.clone()]
    }

    /// A double-stepped dump, or one that lost a track, has the track elsewhere.
    fn moved_track(&self, address: Address) -> Option<&'a [Sector]> {
        let is_named = |sector: &Sector| address.is_named_by(sector);
        let own = self.image.sectors(address.cylinder, address.side);
        if own.iter().any(is_named) {
            return None;
        }
        (0..self.image.cylinders())
            .map(|other| self.image.sectors(other, address.side))
            .find(|other| {
                other.iter().all(is_named) && other.iter().any(|one| one.id == address.id)
            })
    }

    /// The track on which a logical sector should be.
    pub fn track_of(&self, logical: usize) -> &'a [Sector] {
        let address = self.locate(logical);
        self.image.sectors(address.cylinder, address.side)
    }

    /// The best copy of a logical sector.
    pub fn fetch(&self, logical: usize) -> Fetched {
        let address = self.locate(logical);
        let position = Position::Sector {
            track: u8::try_from(address.cylinder).unwrap_or(u8::MAX),
            side: address.side,
            id: address.id,
        };
        let moved = self.moved_track(address);
        let track = moved.unwrap_or(self.image.sectors(address.cylinder, address.side));
        let copies = || track.iter().filter(|sector| sector.id == address.id);
        let Some(best) = copies().min_by_key(|sector| address.flaws(sector)) else {
            return Fetched {
                data: 0..0,
                position,
                is_moved: false,
                remark: Some(Remark::Damage("the sector is missing from the image")),
            };
        };
        let is_rival = |other: &Sector| {
            other.data != best.data
                && address.flaws(other) == address.flaws(best)
                && self.image.bytes[start_of(other)] != self.image.bytes[start_of(best)]
        };
        let remark = if let Some(damage) = address.damage_of(best) {
            Some(Remark::Damage(damage))
        } else if copies().any(is_rival) {
            let message = "two sound sectors with different data have this id; the first is taken";
            Some(Remark::Doubt(message))
        } else if best.origin == Origin::Mended {
            let message =
                "the sector is mended from several damaged revolutions, and its CRC holds";
            Some(Remark::Doubt(message))
        } else {
            None
        };
        Fetched {
            data: start_of(best),
            position,
            is_moved: moved.is_some(),
            remark,
        }
    }
}
