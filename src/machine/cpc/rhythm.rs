//! A frame that repeats, so that its interrupts and flybacks can be told without running the CRTC.
//!
//! The video circuit writes down each frame as it runs. When a frame ends in the state in which it
//! began, and nothing has disturbed it, all frames after it are the same.

use super::Time;

/// An interrupt that the gate array raises.
#[derive(Clone, Copy, Debug)]
pub(super) struct Beat {
    pub time: Time,
    pub is_in_flyback: bool,
}

/// The events of one frame, at the times at which they first happened.
#[derive(Clone, Debug)]
pub(super) struct Rhythm {
    start: Time,
    /// At least 1.
    period: Time,
    begins_in_flyback: bool,
    flyback_edges: Vec<Time>,
    /// Each is after the start, and at most one period after it.
    interrupts: Vec<Beat>,
}

impl Rhythm {
    /// Begins to write down a frame.
    pub fn begin(start: Time, begins_in_flyback: bool) -> Self {
        Self {
            start,
            period: 1,
            begins_in_flyback,
            flyback_edges: Vec::new(),
            interrupts: Vec::new(),
        }
    }

    /// Notes that the vertical sync began or ended.
    pub fn add_flyback_edge(&mut self, time: Time) {
        self.flyback_edges.push(time);
    }

    /// Notes an interrupt.
    pub fn add_interrupt(&mut self, beat: Beat) {
        self.interrupts.push(beat);
    }

    /// How long the frame has lasted by `time`.
    pub fn age(&self, time: Time) -> Time {
        time - self.start
    }

    /// Closes the frame.
    pub fn end(&mut self, time: Time) {
        self.period = self.age(time);
    }

    /// The longest stretch of whole frames that fits into `duration`.
    pub fn whole_frames_in(&self, duration: Time) -> Time {
        duration - duration % self.period
    }

    /// Whether the vertical sync is on at `time`.
    pub fn is_in_flyback(&self, time: Time) -> bool {
        let first_time = self.start + self.age(time) % self.period;
        let edges = self
            .flyback_edges
            .iter()
            .filter(|&&edge| edge <= first_time);
        self.begins_in_flyback != (edges.count() % 2 == 1)
    }

    /// The first time after `time` at which the vertical sync begins or ends.
    pub fn flyback_edge_after(&self, time: Time) -> Option<Time> {
        let shift = self.whole_frames_in(self.age(time));
        let in_this_frame = self
            .flyback_edges
            .iter()
            .map(|edge| edge + shift)
            .find(|&edge| edge > time);
        in_this_frame.or(Some(self.flyback_edges.first()? + shift + self.period))
    }

    /// The first interrupt after `time`, unless the frame has none.
    pub fn interrupt_after(&self, time: Time) -> Option<Beat> {
        let shift = self.whole_frames_in(self.age(time));
        let shifted = |beat: &Beat, shift: Time| Beat {
            time: beat.time + shift,
            ..*beat
        };
        match self.interrupts.iter().find(|beat| beat.time + shift > time) {
            Some(beat) => Some(shifted(beat, shift)),
            None => Some(shifted(self.interrupts.first()?, shift + self.period)),
        }
    }
}
