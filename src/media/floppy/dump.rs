//! The tracks of a dump, gathered in any order and made into a [`Disk`].

use std::collections::BTreeMap;
use std::fmt;

use super::read_track::ReadTrack;
use crate::finding::{Finding, Findings, Position};
use crate::media::disk::Surfaces;
use crate::physical::{Disk, Track};

/// Twenty times the largest floppy. Packed sectors that lie must not fill the memory.
const MAX_DISK_BYTES: usize = 64 << 20;

/// Where the head stood.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Place {
    pub cylinder: u8,
    pub side: u8,
}

impl Place {
    /// `None` for a place that no drive has.
    pub fn new(cylinder: u32, side: u32) -> Option<Self> {
        let cylinder = u8::try_from(cylinder).ok().filter(|&number| number < 255)?;
        let side = u8::try_from(side).ok().filter(|&side| side < 2)?;
        Some(Self { cylinder, side })
    }
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "track {}, side {}", self.cylinder, self.side)
    }
}

/// What has been read of a dump.
#[derive(Default)]
pub(super) struct Dump {
    tracks: BTreeMap<Place, ReadTrack>,
    stored: usize,
    pub findings: Findings,
    /// Facts for `identify`.
    pub details: Vec<(&'static str, String)>,
}

impl Dump {
    /// Adds a track. Of two for one place, the sectors of both are kept.
    pub fn add(&mut self, place: Place, mut track: ReadTrack) {
        track.shorten();
        self.stored += track.stored_length();
        if self.is_full() {
            self.findings.push_once("full", || {
                let message = format!("no disk holds so much; reading ends at {place}");
                Finding::error(Position::Whole, message)
            });
            return;
        }
        match self.tracks.get_mut(&place) {
            Some(known) if !known.sectors.is_empty() => {
                let message = format!("the dump has {place} twice");
                self.findings
                    .push(Finding::warning(Position::Whole, message));
                known.sectors.extend(track.sectors);
                known.sectors.truncate(u8::MAX.into());
            }
            _ => {
                self.tracks.insert(place, track);
            }
        }
    }

    /// Whether further tracks would be refused.
    pub fn is_full(&self) -> bool {
        self.stored > MAX_DISK_BYTES
    }

    /// Records damage to the file itself.
    pub fn damage(&mut self, offset: usize, message: impl Into<String>) {
        let position = Position::Offset(offset as u64);
        self.findings.push(Finding::error(position, message));
    }

    /// Whether most tracks name half the cylinder on which they were found.
    fn is_double_stepped(&self) -> bool {
        let mut halved = 0;
        let mut others = 0;
        for (place, track) in &self.tracks {
            let Some(first) = track.sectors.first() else {
                continue;
            };
            if place.cylinder == 0 || place.cylinder % 2 == 1 {
                continue;
            }
            if first.id.cylinder == place.cylinder / 2 {
                halved += 1;
            } else {
                others += 1;
            }
        }
        halved > 2 && halved > 2 * others
    }

    /// Between two wide tracks a narrow head reads the edge of either. What it got there is used
    /// where the track itself has no sound copy.
    fn undo_double_step(&mut self) {
        let (even, odd): (BTreeMap<_, _>, BTreeMap<_, _>) = std::mem::take(&mut self.tracks)
            .into_iter()
            .partition(|(place, _)| place.cylinder % 2 == 0);
        for (mut place, track) in even {
            place.cylinder /= 2;
            self.tracks.insert(place, track);
        }
        for (between, track) in odd {
            let sound = track.sectors.into_iter().filter(|one| one.fault.is_none());
            for sector in sound {
                let home = Place {
                    cylinder: sector.id.cylinder,
                    ..between
                };
                let Some(home) = self.tracks.get_mut(&home) else {
                    continue;
                };
                match home.sectors.iter_mut().find(|own| own.id == sector.id) {
                    Some(own) if own.fault.is_some() => *own = sector,
                    Some(_) => {}
                    None => home.sectors.push(sector),
                }
            }
        }
        let message = "the disk was read with half steps, so its tracks are the dump's even ones";
        self.findings.push(Finding::note(Position::Whole, message));
    }

    /// The disk with all tracks in their places.
    pub fn finish(mut self) -> Surfaces {
        if self.is_double_stepped() {
            self.undo_double_step();
        }
        let is_on_back =
            |(place, track): (&Place, &ReadTrack)| place.side == 1 && !track.sectors.is_empty();
        let sides = 1 + u8::from(self.tracks.iter().any(is_on_back));
        let last = self.tracks.keys().next_back();
        let cylinders = last.map_or(0, |last| last.cylinder + 1);

        let mut disk = Disk {
            bytes: Vec::new(),
            sides,
            tracks: Vec::new(),
        };
        for cylinder in 0..cylinders {
            for side in 0..sides {
                let track = match self.tracks.remove(&Place { cylinder, side }) {
                    Some(track) => track.store(&mut disk),
                    None => Track::default(),
                };
                disk.tracks.push(track);
            }
        }
        Surfaces {
            disk,
            findings: self.findings,
            details: self.details,
        }
    }
}
