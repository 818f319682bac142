//! An image seen through a layout: logical sectors, each fetched by its id and judged.

use std::ops::Range;

use super::image::Image;
use super::layout::{Layout, SECTOR};
use crate::finding::{Finding, Position, Severity};
use crate::physical::Sector;

#[derive(Clone, Copy)]
pub(super) struct Surface<'a> {
    pub image: &'a Image,
    pub layout: &'static Layout,
    /// The side on which a one-sided layout lies.
    pub side: u8,
}

pub(super) struct Fetched {
    /// At most 512 of the image's bytes.
    pub data: Range<usize>,
    pub position: Position,
    remark: Option<(Severity, &'static str)>,
}

impl Fetched {
    /// What is to be said if the first `needed` bytes are used.
    pub fn finding(&self, needed: usize) -> Option<Finding> {
        match self.remark {
            Some((Severity::Error, message)) => Some(Finding::error(self.position, message)),
            _ if self.data.len() < needed => {
                let message = format!(
                    "only {} of the sector's {SECTOR} bytes are in the image",
                    self.data.len()
                );
                Some(Finding::error(self.position, message))
            }
            remark => {
                remark.map(|(severity, message)| Finding::new(severity, self.position, message))
            }
        }
    }

    pub fn is_flawless(&self) -> bool {
        self.remark.is_none() && self.data.len() == SECTOR
    }

    pub fn is_readable(&self) -> bool {
        self.data.len() == SECTOR
            && self
                .remark
                .is_none_or(|(severity, _)| severity < Severity::Error)
    }
}

impl<'a> Surface<'a> {
    /// Cylinder, side and id of a logical sector. There is no skew, and no end: files run past track 40.
    fn locate(&self, logical: usize) -> (usize, u8, u8) {
        let (sectors, sides) = (
            usize::from(self.layout.sectors),
            usize::from(self.layout.sides),
        );
        let track = self.layout.reserved_tracks + logical / sectors;
        (
            track / sides,
            self.side + (track % sides) as u8,
            self.layout.first_id + (logical % sectors) as u8,
        )
    }

    pub fn bytes(&self, fetched: &Fetched) -> &'a [u8] {
        &self.image.bytes[fetched.data.clone()]
    }

    pub fn fetch(&self, logical: usize) -> Fetched {
        let (cylinder, side, id) = self.locate(logical);
        let position = Position::Sector {
            track: cylinder.min(255) as u8,
            side,
            id,
        };
        let is_home = |sector: &Sector| usize::from(sector.cylinder) == cylinder;
        let mut track = self.image.sectors(cylinder, side);
        let mut remark = None;
        if !track.iter().any(is_home) && cylinder < 256 {
            // A double-stepped dump, or one that lost a track, has it elsewhere.
            let mut others =
                (0..self.image.cylinders()).map(|other| self.image.sectors(other, side));
            let is_wanted = |other: &&[Sector]| {
                other.iter().all(is_home) && other.iter().any(|sector| sector.id == id)
            };
            if let Some(other) = others.find(is_wanted) {
                (track, remark) = (
                    other,
                    Some((Severity::Warning, "the track stands elsewhere in the image")),
                );
            }
        }
        let flaws = |sector: &Sector| {
            (
                !is_home(sector),
                sector.fault().is_some(),
                sector.size_code != 2,
                sector.data.len() < SECTOR,
            )
        };
        let copies = track.iter().filter(|sector| sector.id == id);
        let Some(best) = copies.clone().min_by_key(|sector| flaws(sector)) else {
            return Fetched {
                data: 0..0,
                position,
                remark: Some((Severity::Error, "the sector is missing from the image")),
            };
        };
        let start_of =
            |sector: &Sector| sector.data.start..sector.data.end.min(sector.data.start + SECTOR);
        let differs = |other: &Sector| {
            other.data != best.data
                && self.image.bytes[start_of(other)] != self.image.bytes[start_of(best)]
        };
        if let Some(fault) = best.fault() {
            remark = Some((Severity::Error, fault));
        } else if !is_home(best) {
            remark = Some((Severity::Error, "the sector's id names another track"));
        } else if best.size_code != 2 {
            remark = Some((
                Severity::Error,
                "the sector's id gives a size other than 512 bytes",
            ));
        } else if copies
            .clone()
            .any(|other| flaws(other) == flaws(best) && differs(other))
        {
            remark = Some((
                Severity::Warning,
                "two sound sectors with different data have this id; the first is taken",
            ));
        }
        Fetched {
            data: start_of(best),
            position,
            remark,
        }
    }
}
