//! A disk drive: its head, and the disk that turns under it.

use crate::machine::cpc::Time;
use crate::physical::{Disk, Track};

/// The head meets its stop here. No drive for the CPC has more than 80 cylinders and a few spare.
const LAST_CYLINDER: u8 = 85;

/// Which of the two drives.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum DriveLetter {
    A,
    B,
}

/// One drive.
#[derive(Clone, Default)]
pub(crate) struct Drive {
    pub disk: Option<Disk>,
    /// Where the head is.
    pub cylinder: u8,
    /// The disk has been in the drive since then.
    pub(super) inserted: Time,
}

impl Drive {
    /// Steps the head inwards, or with a negative count outwards.
    pub(super) fn step(&mut self, count: i16) {
        self.cylinder = (i16::from(self.cylinder) + count).clamp(0, LAST_CYLINDER.into()) as u8;
    }

    /// A disk with one side is in a drive with one head, which ignores the choice of head.
    pub(super) fn side(&self, head: u8) -> u8 {
        if self.is_double_sided() { head } else { 0 }
    }

    pub(super) fn is_double_sided(&self) -> bool {
        self.disk.as_ref().is_some_and(|disk| disk.sides == 2)
    }

    /// The track under a head.
    pub(super) fn track(&self, head: u8) -> Option<&Track> {
        self.disk
            .as_ref()?
            .track(self.cylinder.into(), self.side(head))
    }
}
