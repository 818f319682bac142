//! What can be seen and heard of a machine: screenshots, and a viewer for every frame.
//!
//! Picture and sound are made only for whoever asks, and making them changes nothing in the run.

use std::io;
use std::ops::ControlFlow;
use std::sync::{Arc, Mutex, PoisonError};

use super::gate_array::{BYTE_WIDTH, RASTER_BLOCK, colours_of, screen_address};
use super::memory::PAGE;
use super::{Action, FRAME, Keyboard, Machine, Model, Picture, Sample, Stop, Time, monitor};

/// A monitor that is plugged in shows a whole, steady frame after this time.
pub(super) const MONITOR_WARM_UP: Time = 4 * FRAME;
const BYTES_IN_LINE: usize = 80;
const LINES: usize = 200;
/// The firmware's table of inks has the border and then the 16 pens.
const INK_TABLE: u16 = 17;

/// One frame, as a [`Viewer`] gets it.
#[cfg_attr(
    not(test),
    expect(dead_code, reason = "only a viewer with a window needs all of it")
)]
pub(crate) struct Frame<'a> {
    /// The last whole picture, if the monitor is plugged in.
    pub picture: Option<&'a Picture>,
    /// The sound since the frame before, if the machine is listened to.
    pub sound: &'a [Sample],
    /// Keys that are pressed or released here count from now on.
    pub keyboard: &'a mut Keyboard,
}

/// Whoever sits in front of the machine. It runs one frame, and goes on when the viewer returns.
pub(crate) trait Viewer: Send {
    /// Takes a frame. `Break` switches the machine off.
    fn show(&mut self, frame: Frame) -> ControlFlow<()>;

    /// Whether the viewer may press keys, so that a program which waits for one must be let wait.
    fn is_live(&self) -> bool;
}

/// The screen at one moment.
#[derive(Clone, Debug)]
pub(crate) struct Screenshot {
    /// The last whole frame on the monitor.
    pub picture: Picture,
    /// The 16 KB at the CRTC's base, turned so that the first byte shown comes first.
    pub memory: Vec<u8>,
    mode: u8,
    inks: [u8; 16],
}

impl Screenshot {
    /// The memory as the usual screen would show it: a PNG of 640 x 400, in one mode, no border.
    pub fn plain_png(&self) -> io::Result<Vec<u8>> {
        let mut pixels = Vec::new();
        for line in 0..LINES {
            let start = line % 8 * RASTER_BLOCK + line / 8 * BYTES_IN_LINE;
            for &byte in &self.memory[start..][..BYTES_IN_LINE] {
                pixels.extend(colours_of(byte, self.mode, &self.inks));
            }
        }
        monitor::to_png(&pixels, BYTES_IN_LINE * BYTE_WIDTH)
    }
}

/// Who is watching, and what has been kept for them.
#[derive(Clone, Default)]
pub(super) struct Outputs {
    screenshots: Vec<Screenshot>,
    /// How many reasons there are to have the monitor plugged in.
    monitor_users: usize,
    viewer: Option<Arc<Mutex<dyn Viewer>>>,
    is_live: bool,
}

impl Outputs {
    /// Whether a viewer may press keys.
    pub fn is_live(&self) -> bool {
        self.is_live
    }
}

impl Machine {
    /// Shows every frame from now on to `viewer`.
    pub fn connect(&mut self, viewer: Arc<Mutex<dyn Viewer>>) {
        self.outputs.is_live = viewer.lock().is_ok_and(|viewer| viewer.is_live());
        if self.outputs.viewer.replace(viewer).is_none() {
            self.schedule(self.now() + FRAME, Action::ShowFrame);
        }
    }

    /// Shows the viewer what is left of the last frame, and lets it go.
    pub fn disconnect(&mut self) {
        self.show_frame();
        self.outputs.viewer = None;
        self.outputs.is_live = false;
    }

    pub(super) fn show_frame(&mut self) {
        let Some(viewer) = self.outputs.viewer.clone() else {
            return;
        };
        let now = self.now();
        let board = &mut self.cpu.bus;
        let frame = Frame {
            picture: board.video.monitor().map(|monitor| monitor.picture()),
            sound: &board.psg.take_samples(now),
            keyboard: &mut board.keyboard,
        };
        if viewer
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .show(frame)
            .is_break()
        {
            self.switch_off_at(now);
        }
        self.schedule(now + FRAME, Action::ShowFrame);
    }

    /// Makes the machine produce sound from now on, for its viewer.
    pub fn listen(&mut self) {
        self.cpu.bus.psg.listen(self.cpu.clock);
    }

    /// Makes the machine draw every frame from now on.
    pub fn plug_in_monitor(&mut self) {
        self.set_monitor_users(self.outputs.monitor_users + 1);
    }

    fn set_monitor_users(&mut self, users: usize) {
        self.outputs.monitor_users = users;
        let board = &mut self.cpu.bus;
        board.video.set_monitor(users > 0, board.memory.base_ram());
    }

    pub(super) fn take_scheduled_screenshot(&mut self) {
        let screenshot = self.screenshot_with(self.picture());
        self.outputs.screenshots.push(screenshot);
        self.set_monitor_users(self.outputs.monitor_users.saturating_sub(1));
    }

    /// The screenshots that the schedule has taken since they were last asked for.
    pub fn take_screenshots(&mut self) -> Vec<Screenshot> {
        std::mem::take(&mut self.outputs.screenshots)
    }

    /// The screen at the end of a run.
    pub fn last_screenshot(&self) -> Screenshot {
        let was_cut_off = self.now() >= self.switch_off_time();
        if was_cut_off && self.cpu.bus.video.monitor().is_some() {
            return self.screenshot_with(self.picture());
        }
        self.screenshot_with(
            self.coming_picture()
                .unwrap_or_else(|| self.still_picture()),
        )
    }

    fn picture(&self) -> Picture {
        let monitor = self.cpu.bus.video.monitor();
        monitor.map_or_else(Picture::black, |monitor| monitor.picture().clone())
    }

    /// The picture a moment later, if the Z80 gets there by itself. Rasters and split modes are
    /// there only while it runs.
    fn coming_picture(&self) -> Option<Picture> {
        let mut copy = self.clone();
        copy.outputs.viewer = None;
        copy.switch_off_at(Time::MAX);
        copy.plug_in_monitor();
        let stop = copy.run_until(self.now() + MONITOR_WARM_UP, u64::MAX);
        (stop == Stop::Time).then(|| copy.picture())
    }

    /// What the monitor would show if the Z80 stood still from now on.
    fn still_picture(&self) -> Picture {
        let mut copy = self.clone();
        copy.plug_in_monitor();
        copy.cpu.bus.run_video(self.now() + MONITOR_WARM_UP);
        copy.picture()
    }

    fn screenshot_with(&self, picture: Picture) -> Screenshot {
        let video = &self.cpu.bus.video;
        let start = usize::from(screen_address(video.crtc().start_address(), 0));
        let mut memory = self.memory().base_ram()[start / PAGE * PAGE..][..PAGE].to_vec();
        for block in memory.chunks_mut(RASTER_BLOCK) {
            block.rotate_left(start % RASTER_BLOCK);
        }
        let mode = video.palette.requested_mode;
        Screenshot {
            picture,
            memory,
            mode,
            inks: self.unflashed_inks(),
        }
    }

    /// The inks. While the firmware is in charge of them, a flashing one has its first colour.
    fn unflashed_inks(&self) -> [u8; 16] {
        // The addresses are from "The Firmware Guide" by Taylor and Defoe.
        let second_table: u16 = if self.model() == Model::Cpc464 {
            0xB1D9
        } else {
            0xB7D4
        };
        let table = |start: u16| -> [u8; 16] {
            std::array::from_fn(|pen| self.memory().read_ram(start + 1 + pen as u16) & 0x1F)
        };
        let shown = std::array::from_fn(|pen| self.cpu.bus.video.palette.inks()[pen]);
        if shown == table(second_table) {
            table(second_table + INK_TABLE)
        } else {
            shown
        }
    }
}
