//! Things that happen to the machine from outside, each at its time.

use std::collections::VecDeque;
use std::sync::Arc;

use super::{DriveLetter, Key, Time};
use crate::physical::{Disk, Tape};

/// Something that a person at the machine does.
#[derive(Clone, Debug)]
pub(crate) enum Action {
    Press(Key),
    Release(Key),
    /// Puts a disk into a drive, or with `None` empties it.
    ChangeDisk(DriveLetter, Option<Arc<Disk>>),
    ChangeTape(Arc<Tape>),
    /// Plugs in the monitor for a [`Action::Screenshot`] that is soon to come.
    WarmUpMonitor,
    Screenshot,
    /// Hands the frame to the [`super::Viewer`], and comes again a frame later.
    ShowFrame,
}

/// The actions still to come, earliest first.
#[derive(Clone, Default)]
pub(super) struct Schedule(VecDeque<(Time, Action)>);

impl Schedule {
    /// Actions at the same time keep the order in which they were added.
    pub fn add(&mut self, time: Time, action: Action) {
        let place = self.0.partition_point(|(other, _)| *other <= time);
        self.0.insert(place, (time, action));
    }

    /// When the next action is due.
    #[inline]
    pub fn next_time(&self) -> Time {
        self.0.front().map_or(Time::MAX, |(time, _)| *time)
    }

    /// The next action, if it is due at `now`.
    pub fn take_due(&mut self, now: Time) -> Option<Action> {
        let (_, action) = self.0.pop_front_if(|(time, _)| *time <= now)?;
        Some(action)
    }

    /// Whether a key is still to be pressed.
    pub fn has_keys(&self) -> bool {
        self.0
            .iter()
            .any(|(_, action)| matches!(action, Action::Press(_)))
    }
}
