//! The video circuit: CRTC, gate array and monitor, wired together.
//!
//! It runs behind the Z80, and catches up when the Z80 touches it or an interrupt may be due.
//! Without a monitor it stops altogether once its frame repeats, and a [`Rhythm`] answers for it.

use super::Time;
use super::crtc::{Crtc, CrtcType, register};
use super::gate_array::{
    BLACK, BORDER, BYTE_WIDTH, LEAST_LINES_APART, LineCounters, Palette, RASTER_BLOCK, VSYNC_DELAY,
    screen_address,
};
use super::memory::BASE_RAM;
use super::monitor::Monitor;
use super::rhythm::{Beat, Rhythm};

/// The Z80 sees an interrupt this long after the horizontal sync has ended.
const INTERRUPT_LATENCY: Time = 1;
/// The monitor's sync begins so many characters into the CRTC's, and ends at the latest after so many.
const MONITOR_SYNC_START: u8 = 2;
const MONITOR_SYNC_END: u8 = 6;
/// A frame that takes longer is not written down, because it may never end.
const MAX_FRAME: Time = 2_000_000;

/// The RAM that the picture comes from.
pub(super) type Ram = [u8; BASE_RAM];

/// A number of interrupts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Interrupts {
    pub count: u64,
    /// How many of them came during a vertical sync.
    pub in_flyback: u64,
}

/// All that decides when the syncs and interrupts come.
#[derive(Clone, PartialEq, Eq)]
pub(super) struct Timing {
    pub crtc: Crtc,
    pub lines: LineCounters,
    /// The vertical sync as the gate array last saw it.
    pub is_in_flyback: bool,
}

#[derive(Clone)]
enum Pace {
    /// The chips run, and no frame has begun since they were disturbed.
    Disturbed,
    /// The chips run, and the frame that began in this state is being written down.
    Learning { first: Timing, rhythm: Rhythm },
    /// The chips have stood since `stopped`.
    Steady {
        rhythm: Rhythm,
        stopped: Time,
        next: Option<Beat>,
    },
}

/// The circuit.
#[derive(Clone)]
pub(super) struct Video {
    pub palette: Palette,
    pub selected_register: u8,
    /// The interrupt that the Z80 has yet to accept.
    pub request: Option<Beat>,
    /// The interrupts raised, since whoever counts them last cleared this.
    pub raised: Interrupts,
    timing: Timing,
    /// How far the circuit has caught up.
    time: Time,
    last_interrupt: Time,
    pace: Pace,
    monitor: Option<Monitor>,
}

impl Video {
    /// The circuit at the start of a frame, without a monitor.
    pub fn new(crtc: CrtcType) -> Self {
        Self {
            palette: Palette::new(),
            selected_register: 0,
            request: None,
            raised: Interrupts::default(),
            timing: Timing {
                crtc: Crtc::new(crtc),
                lines: LineCounters::default(),
                is_in_flyback: false,
            },
            time: 0,
            last_interrupt: 0,
            pace: Pace::Disturbed,
            monitor: None,
        }
    }

    /// The CRTC, for its registers. Its counters may be behind.
    pub fn crtc(&self) -> &Crtc {
        &self.timing.crtc
    }

    /// The monitor, if one is plugged in.
    pub fn monitor(&self) -> Option<&Monitor> {
        self.monitor.as_ref()
    }

    /// Plugs a monitor in or out.
    pub fn set_monitor(&mut self, is_wanted: bool, ram: &Ram) {
        if !is_wanted {
            self.monitor = None;
        } else if self.monitor.is_none() {
            self.disturb(ram);
            self.palette.latch_mode();
            self.monitor = Some(Monitor::new());
        }
    }

    /// Whether the vertical sync is on.
    pub fn is_in_flyback(&self) -> bool {
        match &self.pace {
            Pace::Steady { rhythm, .. } => rhythm.is_in_flyback(self.time),
            _ => self.timing.crtc.counters.vsync.is_some(),
        }
    }

    /// When the vertical sync next begins or ends, once the frame repeats.
    pub fn next_flyback_edge(&self) -> Option<Time> {
        match &self.pace {
            Pace::Steady { rhythm, .. } => rhythm.flyback_edge_after(self.time),
            _ => None,
        }
    }

    /// Whether the vertical sync is on at `time`. Programs ask in tight loops, and it changes only
    /// between two lines, so within a line the circuit need not catch up.
    #[inline]
    pub fn poll_flyback(&mut self, time: Time, ram: &Ram) -> bool {
        let is_running = !matches!(self.pace, Pace::Steady { .. });
        if !is_running || time >= self.time + Time::from(self.timing.crtc.rest_of_line()) {
            self.catch_up(time, ram);
        }
        self.is_in_flyback()
    }

    /// Whether the Z80 can see a request at `time`.
    pub fn is_interrupting(&self, time: Time) -> bool {
        self.request
            .is_some_and(|beat| beat.time + INTERRUPT_LATENCY <= time)
    }

    /// The Z80 sees no new interrupt before this time, unless it writes to the circuit.
    pub fn next_interrupt(&self) -> Time {
        if let Pace::Steady { next, .. } = &self.pace {
            return next.map_or(Time::MAX, |beat| beat.time + INTERRUPT_LATENCY);
        }
        let crtc = &self.timing.crtc;
        let more_lines = u32::from(self.timing.lines.least_lines_to_interrupt() - 1);
        // A line that has run past its total may have a second sync, so one line does not count.
        let wait = more_lines.saturating_sub(1) * crtc.line_length();
        self.time + Time::from(crtc.least_time_to_hsync_end() + wait) + INTERRUPT_LATENCY
    }

    /// When the circuit must next catch up. A monitor needs each line before the Z80 changes it.
    pub fn deadline(&self) -> Time {
        if self.monitor.is_none() {
            return self.next_interrupt();
        }
        self.time + Time::from(self.timing.crtc.least_time_to_hsync_end()) + INTERRUPT_LATENCY
    }

    /// Runs the circuit up to `time`.
    #[inline]
    pub fn catch_up(&mut self, time: Time, ram: &Ram) {
        while self.time < time {
            let Pace::Steady { rhythm, next, .. } = &mut self.pace else {
                self.run_chips(time, ram);
                continue;
            };
            match next.filter(|beat| beat.time <= time) {
                Some(beat) => {
                    *next = rhythm.interrupt_after(beat.time);
                    self.time = beat.time;
                    self.raise(beat);
                }
                None => self.time = time,
            }
        }
    }

    fn raise(&mut self, beat: Beat) {
        self.request.get_or_insert(beat);
        self.last_interrupt = beat.time;
        self.raised.count += 1;
        self.raised.in_flyback += u64::from(beat.is_in_flyback);
    }

    /// Runs the chips up to `time`, or until their frame has become steady.
    fn run_chips(&mut self, time: Time, ram: &Ram) {
        while self.time < time {
            let length = Time::from(self.timing.crtc.begin_span()).min(time - self.time);
            self.draw(length as usize, ram);
            let edges = self.timing.crtc.end_span(length as u32);
            self.time += length;
            self.follow_vsync();
            if let Some(width) = edges.hsync_ended {
                self.end_hsync(width);
            }
            if edges.frame_began && self.monitor.is_none() && self.learn_frame() {
                return;
            }
        }
    }

    fn follow_vsync(&mut self) {
        let is_in_flyback = self.timing.crtc.counters.vsync.is_some();
        if is_in_flyback == self.timing.is_in_flyback {
            return;
        }
        self.timing.is_in_flyback = is_in_flyback;
        if is_in_flyback {
            self.timing.lines.since_vsync = Some(0);
        }
        if let Pace::Learning { rhythm, .. } = &mut self.pace {
            rhythm.add_flyback_edge(self.time);
        }
    }

    fn end_hsync(&mut self, width: u8) {
        if width >= MONITOR_SYNC_START {
            self.palette.latch_mode();
        }
        if self.timing.lines.count_line() {
            let beat = Beat {
                time: self.time,
                is_in_flyback: self.timing.is_in_flyback,
            };
            self.raise(beat);
            match &mut self.pace {
                Pace::Learning { rhythm, .. } if rhythm.age(beat.time) < MAX_FRAME => {
                    rhythm.add_interrupt(beat);
                }
                _ => self.pace = Pace::Disturbed,
            }
        }
        let Some(monitor) = &mut self.monitor else {
            return;
        };
        if width > MONITOR_SYNC_START {
            let twice_the_middle = MONITOR_SYNC_START + width.min(MONITOR_SYNC_END);
            monitor.sync_horizontally(usize::from(2 * width - twice_the_middle) * BYTE_WIDTH);
        }
        if self.timing.lines.since_vsync == Some(VSYNC_DELAY) {
            monitor.sync_vertically();
        }
    }

    /// A frame has begun. Returns whether it is a repetition of the one before.
    fn learn_frame(&mut self) -> bool {
        let pace = std::mem::replace(&mut self.pace, Pace::Disturbed);
        if let Pace::Learning { first, mut rhythm } = pace
            && first == self.timing
        {
            rhythm.end(self.time);
            let next = rhythm.interrupt_after(self.time);
            self.pace = Pace::Steady {
                rhythm,
                stopped: self.time,
                next,
            };
            return true;
        }
        self.pace = Pace::Learning {
            first: self.timing.clone(),
            rhythm: Rhythm::begin(self.time, self.timing.is_in_flyback),
        };
        false
    }

    /// Brings the counters to the present and gives them out, to be read or changed.
    pub fn disturb(&mut self, ram: &Ram) -> &mut Timing {
        let pace = std::mem::replace(&mut self.pace, Pace::Disturbed);
        if let Pace::Steady {
            rhythm, stopped, ..
        } = pace
        {
            // The rhythm has raised the interrupts of this stretch already.
            let now = self.time;
            let request = self.request;
            let raised = self.raised;
            self.time = stopped + rhythm.whole_frames_in(now - stopped);
            self.run_chips(now, ram);
            self.request = request;
            self.raised = raised;
        }
        &mut self.timing
    }

    /// Writes the selected register of the CRTC.
    pub fn write_crtc(&mut self, value: u8, ram: &Ram) {
        let number = usize::from(self.selected_register);
        if self.timing.crtc.changes_timing(number, value) {
            self.disturb(ram);
            self.timing.crtc.write(number, value);
            self.follow_vsync();
        } else if number > register::LAST_RASTER {
            self.timing.crtc.write(number, value);
        }
    }

    /// Restarts the count of lines, and drops a waiting interrupt.
    pub fn reset_interrupt(&mut self, ram: &Ram) {
        self.disturb(ram).lines.since_interrupt = 0;
        self.request = None;
    }

    /// The Z80 accepts the interrupt.
    pub fn acknowledge(&mut self, ram: &Ram) {
        self.request = None;
        let prompt = Time::from(u32::from(LEAST_LINES_APART - 2) * self.timing.crtc.line_length());
        let is_steady = matches!(self.pace, Pace::Steady { .. });
        let may_be_late = if is_steady {
            self.time - self.last_interrupt >= prompt
        } else {
            self.timing.lines.since_interrupt >= LEAST_LINES_APART
        };
        if may_be_late {
            self.disturb(ram).lines.acknowledge();
        }
    }

    fn draw(&mut self, characters: usize, ram: &Ram) {
        let Some(monitor) = &mut self.monitor else {
            return;
        };
        let crtc = &self.timing.crtc;
        let palette = &mut self.palette;
        if crtc.counters.hsync.is_some() || self.timing.lines.since_vsync.is_some() {
            monitor.draw(characters, |pixels| pixels.fill(BLACK));
        } else if crtc.is_displaying() {
            let raster = crtc.raster_address();
            let mut character = crtc.address();
            monitor.draw(characters, |pixels| {
                let mut cells = pixels.as_chunks_mut().0;
                while !cells.is_empty() {
                    let start = usize::from(screen_address(character, raster));
                    let length = cells.len().min(RASTER_BLOCK - start % RASTER_BLOCK);
                    let (painted, rest) = cells.split_at_mut(length);
                    palette.paint(&ram[start..][..length], painted);
                    character += (length / 2) as u16;
                    cells = rest;
                }
            });
        } else {
            monitor.draw(characters, |pixels| pixels.fill(palette.inks()[BORDER]));
        }
    }
}
