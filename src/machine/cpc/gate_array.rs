//! The gate array: inks, screen modes, and the interrupt that it counts out from the syncs.
//!
//! ```text
//! 00-B PPPP   select pen P, or the border if B is set
//! 01-C CCCC   give it hardware colour C
//! 10-I ULMM   I resets the line counter, U and L disable the upper and lower ROM, M is the mode
//! ```
//!
//! The interrupt's rules are from Longshot's "Amstrad CPC CRTC Compendium" 1.11, chapter 27.

/// The pen number of the border.
pub(super) const BORDER: usize = 16;
/// The hardware colour that blanking shows.
pub(super) const BLACK: u8 = 20;
/// The pixels of a byte in mode 2, which is the unit of width.
pub(super) const BYTE_WIDTH: usize = 8;

/// No hardware colour is this high.
const UNKNOWN: [u8; BYTE_WIDTH] = [0xFF; BYTE_WIDTH];

/// The bytes of one raster of all rows. The CRTC's offset wraps around within them.
pub(super) const RASTER_BLOCK: usize = 0x800;

const LINES_PER_INTERRUPT: u8 = 52;
/// Interrupts that would come closer together than this many lines are dropped or put off.
pub(super) const LEAST_LINES_APART: u8 = 32;
/// The lines of the CRTC's vertical sync after which the counter restarts and the monitor syncs.
pub(super) const VSYNC_DELAY: u8 = 2;
/// The picture is black for so many lines from the start of the vertical sync.
const BLANKED_LINES: u8 = 26;

/// What the gate array counts at the end of each horizontal sync.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct LineCounters {
    /// The lines since the last interrupt: R52 in the Compendium.
    pub since_interrupt: u8,
    /// The lines since the vertical sync began, while the picture is blanked for it.
    pub since_vsync: Option<u8>,
}

impl LineCounters {
    /// Counts a line, and returns whether it raises an interrupt.
    pub fn count_line(&mut self) -> bool {
        self.since_interrupt += 1;
        self.since_vsync = self.since_vsync.map(|lines| lines + 1);
        self.since_vsync.take_if(|lines| *lines >= BLANKED_LINES);
        let restarts =
            self.since_vsync == Some(VSYNC_DELAY) || self.since_interrupt >= LINES_PER_INTERRUPT;
        let interrupts = restarts && self.since_interrupt >= LEAST_LINES_APART;
        if restarts {
            self.since_interrupt = 0;
        }
        interrupts
    }

    /// The Z80 has accepted the interrupt. If it did so late, the next one is put off.
    pub fn acknowledge(&mut self) {
        self.since_interrupt %= LEAST_LINES_APART;
    }

    /// No interrupt comes in fewer lines than this, wherever the vertical sync falls.
    pub fn least_lines_to_interrupt(&self) -> u8 {
        LEAST_LINES_APART
            .saturating_sub(self.since_interrupt)
            .max(1)
    }
}

/// The inks and the mode, which turn bytes into colours.
#[derive(Clone)]
pub(super) struct Palette {
    pub selected_pen: usize,
    inks: [u8; 17],
    /// The mode that takes effect at the next horizontal sync.
    pub requested_mode: u8,
    mode: u8,
    /// The colours of each byte, or [`UNKNOWN`] until they are needed.
    colours: Box<[[u8; BYTE_WIDTH]; 256]>,
    /// The inks or the mode have changed since `colours` was filled.
    is_stale: bool,
}

/// The hardware colours of a byte, in pixels of mode 2.
pub(super) fn colours_of(byte: u8, mode: u8, inks: &[u8]) -> [u8; BYTE_WIDTH] {
    // `places` are the bits of the leftmost pixel's pen, lowest first. Each next pixel has the bits
    // one place lower.
    let colour = |pixel: usize, places: &[usize]| {
        let bit =
            |(weight, place): (usize, &usize)| usize::from(byte >> (place - pixel) & 1) << weight;
        inks[places.iter().enumerate().map(bit).sum::<usize>()]
    };
    match mode {
        0 => std::array::from_fn(|x| colour(x / 4, &[7, 3, 5, 1])),
        1 => std::array::from_fn(|x| colour(x / 2, &[7, 3])),
        2 => std::array::from_fn(|x| colour(x, &[7])),
        _ => std::array::from_fn(|x| colour(x / 4, &[7, 3])),
    }
}

impl Palette {
    /// All black, in mode 0.
    pub fn new() -> Self {
        Self {
            selected_pen: 0,
            inks: [BLACK; 17],
            requested_mode: 0,
            mode: 0,
            colours: Box::new([[0; BYTE_WIDTH]; 256]),
            is_stale: true,
        }
    }

    /// The hardware colours of the 16 pens and the border.
    pub fn inks(&self) -> &[u8; 17] {
        &self.inks
    }

    /// Selects the pen in the low five bits.
    pub fn select_pen(&mut self, value: u8) {
        self.selected_pen = usize::from(value & 0x1F).min(BORDER);
    }

    /// Gives the selected pen the colour in the low five bits.
    pub fn set_ink(&mut self, value: u8) {
        let colour = value & 0x1F;
        if self.selected_pen != BORDER && self.inks[self.selected_pen] != colour {
            self.is_stale = true;
        }
        self.inks[self.selected_pen] = colour;
    }

    /// Lets the requested mode take effect.
    pub fn latch_mode(&mut self) {
        if self.mode != self.requested_mode {
            self.mode = self.requested_mode;
            self.is_stale = true;
        }
    }

    /// Fills `cells` with the hardware colours of `bytes`.
    #[inline]
    pub fn paint(&mut self, bytes: &[u8], cells: &mut [[u8; BYTE_WIDTH]]) {
        if std::mem::take(&mut self.is_stale) {
            self.colours.fill(UNKNOWN);
        }
        let known = &mut *self.colours;
        for (cell, &byte) in cells.iter_mut().zip(bytes) {
            let colours = &mut known[usize::from(byte)];
            if *colours == UNKNOWN {
                *colours = colours_of(byte, self.mode, &self.inks);
            }
            *cell = *colours;
        }
    }
}

/// Where in RAM the two bytes of a character are, given the CRTC's address and raster.
#[inline]
pub(super) fn screen_address(crtc_address: u16, raster: u8) -> u16 {
    let page = (crtc_address & 0x3000) << 2;
    let line = u16::from(raster & 7) << 11;
    let offset = (crtc_address & 0x03FF) << 1;
    page | line | offset
}
