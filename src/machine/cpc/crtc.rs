//! The 6845 CRTC, types 0 (HD6845S) and 1 (UM6845R): counters that make the syncs and addresses.
//!
//! It moves on by one character each microsecond. Between two points at which a counter meets a
//! register nothing changes but the address, so the chip is run in such spans. The rules are from
//! Longshot's "Amstrad CPC CRTC Compendium". Left out are its effects within a microsecond, type
//! 1's "rupture for dummies", and the half line of interlace.

/// The registers, by number.
pub(crate) mod register {
    pub(crate) const HORIZONTAL_TOTAL: usize = 0;
    pub(crate) const HORIZONTAL_DISPLAYED: usize = 1;
    pub(crate) const HSYNC_POSITION: usize = 2;
    pub(crate) const SYNC_WIDTHS: usize = 3;
    pub(crate) const VERTICAL_TOTAL: usize = 4;
    pub(crate) const VERTICAL_ADJUST: usize = 5;
    pub(crate) const VERTICAL_DISPLAYED: usize = 6;
    pub(crate) const VSYNC_POSITION: usize = 7;
    pub(crate) const INTERLACE_AND_SKEW: usize = 8;
    pub(crate) const LAST_RASTER: usize = 9;
    pub(crate) const START_HIGH: usize = 12;
    pub(crate) const START_LOW: usize = 13;
    pub(crate) const CURSOR_HIGH: usize = 14;
    pub(crate) const CURSOR_LOW: usize = 15;
}
use register::*;

/// The bits that each register has.
const REGISTER_MASKS: [u8; 16] = [
    0xFF, 0xFF, 0xFF, 0xFF, 0x7F, 0x1F, 0x7F, 0x7F, 0xF3, 0x1F, 0x7F, 0x1F, 0x3F, 0xFF, 0x3F, 0xFF,
];
/// The usual 50 Hz picture at &C000: 312 lines of 64 microseconds.
const USUAL_REGISTERS: [u8; 16] = [63, 40, 46, 0x8E, 38, 0, 25, 30, 0, 7, 0, 0, 0x30, 0, 0, 0];
const ADDRESS_MASK: u16 = 0x3FFF;
const ROW_MASK: u8 = 0x7F;
const RASTER_MASK: u8 = 0x1F;
const INTERLACED_SYNC: u8 = 0x01;
const INTERLACED_VIDEO: u8 = 0x03;
/// On type 0, the largest skew switches the display off.
const DISPLAY_OFF: u8 = 0x30;
/// Type 1's status bit for the lines below the display.
const STATUS_BLANKING: u8 = 0x20;

/// Which maker's chip is fitted. Amstrad used both in all three models.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, strum::Display, strum::EnumString)]
pub(crate) enum CrtcType {
    #[strum(serialize = "0")]
    Hd6845s = 0,
    #[default]
    #[strum(serialize = "1")]
    Um6845r = 1,
}

/// Where the chip is in its frame.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Counters {
    /// The character in the line: C0 in the Compendium.
    pub column: u8,
    /// The row of characters: C4.
    pub row: u8,
    /// The line in the row: C9.
    pub raster: u8,
    /// The lines so far of the adjustment that follows the last row, while it lasts.
    pub adjustment: Option<u8>,
    /// The characters so far of the horizontal sync, while it lasts.
    pub hsync: Option<u8>,
    /// The lines so far of the vertical sync, while it lasts.
    pub vsync: Option<u8>,
}

/// What happened at the end of a span.
#[derive(Clone, Copy, Default)]
pub(super) struct Edges {
    /// The width of a horizontal sync that has ended.
    pub hsync_ended: Option<u8>,
    pub frame_began: bool,
}

/// The chip.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Crtc {
    pub kind: CrtcType,
    pub registers: [u8; 16],
    pub counters: Counters,
    /// The address of the present character.
    address: u16,
    /// The address at which the next line begins.
    row_address: u16,
    is_line_displayed: bool,
    is_row_displayed: bool,
    /// The sync starts when the row comes to match its register, not for as long as it does.
    is_vsync_row: bool,
    /// Type 0 decides in a line's first two characters whether it is the frame's last.
    is_last_line: bool,
    /// Type 0 decides in the first three whether an adjustment follows.
    wants_adjustment: bool,
    /// Type 0 cannot begin a sync straight after another.
    has_hsync_just_ended: bool,
    is_odd_field: bool,
}

impl Crtc {
    /// A chip at the start of the usual frame.
    pub fn new(kind: CrtcType) -> Self {
        let mut crtc = Self {
            kind,
            registers: USUAL_REGISTERS,
            counters: Counters::default(),
            address: 0,
            row_address: 0,
            is_line_displayed: true,
            is_row_displayed: true,
            is_vsync_row: false,
            is_last_line: false,
            wants_adjustment: false,
            has_hsync_just_ended: false,
            is_odd_field: false,
        };
        crtc.begin_frame();
        crtc
    }

    fn is_type_0(&self) -> bool {
        self.kind == CrtcType::Hd6845s
    }

    /// Whether writing this value could move a sync.
    pub fn changes_timing(&self, number: usize, value: u8) -> bool {
        number <= LAST_RASTER && self.registers[number] != value & REGISTER_MASKS[number]
    }

    /// Writes a register. Those from 16 on cannot be written.
    pub fn write(&mut self, number: usize, value: u8) {
        let Some(mask) = REGISTER_MASKS.get(number) else {
            return;
        };
        self.registers[number] = value & mask;
        if number == VSYNC_POSITION && self.is_type_0() && self.counters.column < 2 {
            // A match that is made this early in a line counts as used up.
            self.is_vsync_row |= self.counters.row == self.registers[VSYNC_POSITION];
        }
        if number == SYNC_WIDTHS && !self.is_type_0() && self.hsync_width() == 0 {
            self.counters.hsync = self.counters.hsync.map(|_| 0x0F);
        }
        self.compare_row();
    }

    /// Reads a register. Which ones answer is how programs tell the types apart.
    pub fn read(&self, number: usize) -> u8 {
        match (number, self.kind) {
            (START_HIGH | START_LOW, CrtcType::Hd6845s) | (CURSOR_HIGH | CURSOR_LOW, _) => {
                self.registers[number]
            }
            (31, CrtcType::Um6845r) => 0xFF,
            _ => 0,
        }
    }

    /// The status register, which only type 1 has.
    pub fn status(&self) -> Option<u8> {
        let blanking = if self.is_row_displayed {
            0
        } else {
            STATUS_BLANKING
        };
        (!self.is_type_0()).then_some(blanking)
    }

    /// Registers 12 and 13: the address of the frame's first character.
    pub fn start_address(&self) -> u16 {
        u16::from_be_bytes([self.registers[START_HIGH], self.registers[START_LOW]])
    }

    /// The microseconds of a line.
    pub fn line_length(&self) -> u32 {
        u32::from(self.registers[HORIZONTAL_TOTAL]) + 1
    }

    fn hsync_width(&self) -> u8 {
        self.registers[SYNC_WIDTHS] & 0x0F
    }

    /// 0 stands for 16 lines, which is all that type 1 can do.
    fn vsync_height(&self) -> u8 {
        if self.is_type_0() {
            self.registers[SYNC_WIDTHS] >> 4
        } else {
            0
        }
    }

    fn has_interlaced_video(&self) -> bool {
        self.registers[INTERLACE_AND_SKEW] & INTERLACED_VIDEO == INTERLACED_VIDEO
    }

    fn is_last_raster(&self) -> bool {
        let last = self.registers[LAST_RASTER] >> u8::from(self.has_interlaced_video());
        self.counters.raster == last
    }

    fn is_end_of_last_row(&self) -> bool {
        self.is_last_raster() && self.counters.row == self.registers[VERTICAL_TOTAL]
    }

    /// The lines after the last row. Interlace adds one to every other frame.
    fn adjustment_lines(&self) -> u8 {
        let is_interlaced = self.registers[INTERLACE_AND_SKEW] & INTERLACED_SYNC != 0;
        (self.registers[VERTICAL_ADJUST] + u8::from(is_interlaced && !self.is_odd_field))
            & RASTER_MASK
    }

    /// Whether the present span shows memory, and not the border.
    pub fn is_displaying(&self) -> bool {
        let is_switched_off = match self.kind {
            CrtcType::Hd6845s => self.registers[INTERLACE_AND_SKEW] & DISPLAY_OFF == DISPLAY_OFF,
            CrtcType::Um6845r => self.registers[VERTICAL_DISPLAYED] == 0,
        };
        self.is_line_displayed && self.is_row_displayed && !is_switched_off
    }

    /// The address of the present character.
    pub fn address(&self) -> u16 {
        self.address
    }

    /// The line in the row, as it goes to the address bus.
    pub fn raster_address(&self) -> u8 {
        if self.has_interlaced_video() {
            self.counters.raster << 1 | u8::from(self.is_odd_field)
        } else {
            self.counters.raster
        }
    }

    /// The characters until the column next has this value: from 1 to 256.
    fn distance_to(&self, column: u8) -> u32 {
        u32::from(column.wrapping_sub(self.counters.column).wrapping_sub(1)) + 1
    }

    /// The characters until the next line begins.
    pub fn rest_of_line(&self) -> u32 {
        self.distance_to(self.registers[HORIZONTAL_TOTAL].wrapping_add(1))
    }

    fn rest_of_hsync(&self) -> Option<u32> {
        let done = self.counters.hsync?;
        Some(u32::from(self.hsync_width().wrapping_sub(done + 1) & 0x0F) + 1)
    }

    /// No horizontal sync ends sooner than in so many characters, unless a register is written.
    pub fn least_time_to_hsync_end(&self) -> u32 {
        self.rest_of_hsync().unwrap_or_else(|| {
            let position = self.registers[HSYNC_POSITION];
            let in_this_line = u32::from(position.wrapping_sub(self.counters.column));
            let in_next_line = self.rest_of_line() + u32::from(position);
            in_this_line.min(in_next_line) + u32::from(self.hsync_width()).max(1)
        })
    }

    /// Makes the comparisons of the present character. Returns how long nothing else can happen.
    #[inline]
    pub fn begin_span(&mut self) -> u32 {
        let column = self.counters.column;
        if column < 2 {
            self.is_last_line = self.is_end_of_last_row();
        }
        if column < 3 {
            self.wants_adjustment = self.adjustment_lines() != 0;
        }
        if column == 0 && self.counters.row == 0 && !self.is_type_0() {
            self.address = self.start_address();
        }
        if column == self.registers[HORIZONTAL_DISPLAYED] {
            self.is_line_displayed = false;
            if self.is_last_raster() {
                self.row_address = self.address;
            }
        }
        let is_resting = self.has_hsync_just_ended && self.is_type_0();
        if column == self.registers[HSYNC_POSITION] && self.hsync_width() != 0 && !is_resting {
            self.counters.hsync.get_or_insert(0);
        }
        self.rest_of_line()
            .min(self.distance_to(self.registers[HORIZONTAL_DISPLAYED]))
            .min(self.distance_to(self.registers[HSYNC_POSITION]))
            .min(self.rest_of_hsync().unwrap_or(u32::MAX))
    }

    /// Moves on by `length` characters, which is at most what [`Self::begin_span`] returned.
    #[inline]
    pub fn end_span(&mut self, length: u32) -> Edges {
        let mut edges = Edges::default();
        self.has_hsync_just_ended = self.rest_of_hsync() == Some(length);
        if let Some(done) = self.counters.hsync {
            let width = done + length as u8;
            self.counters.hsync = Some(width & 0x0F);
            if self.has_hsync_just_ended {
                self.counters.hsync = None;
                edges.hsync_ended = Some(width);
            }
        }
        if length == self.rest_of_line() {
            edges.frame_began = self.begin_line();
        } else {
            self.counters.column = self.counters.column.wrapping_add(length as u8);
            self.address = (self.address + length as u16) & ADDRESS_MASK;
        }
        edges
    }

    /// Returns whether the line is the first of a frame.
    fn begin_line(&mut self) -> bool {
        self.counters.column = 0;
        self.is_line_displayed = true;
        self.address = self.row_address;
        if self.is_type_0() && self.registers[HORIZONTAL_TOTAL] == 0 {
            // Its vertical counters need a second character in the line.
            return false;
        }
        if let Some(lines) = self.counters.vsync {
            let lines = (lines + 1) & 0x0F;
            self.counters.vsync = (lines != self.vsync_height()).then_some(lines);
        }
        let has_frame_ended = match self.kind {
            CrtcType::Hd6845s => self.count_line_of_type_0(),
            CrtcType::Um6845r => self.count_line_of_type_1(),
        };
        if has_frame_ended {
            self.begin_frame();
        }
        self.compare_row();
        has_frame_ended
    }

    /// Type 0 counts its adjustment with the raster counter. Returns whether the frame ends.
    fn count_line_of_type_0(&mut self) -> bool {
        if self.counters.adjustment.is_some() {
            self.counters.raster = (self.counters.raster + 1) & RASTER_MASK;
            self.counters.adjustment = Some(self.counters.raster);
            return self.counters.raster == self.adjustment_lines();
        }
        self.count_raster();
        if self.is_last_line && self.wants_adjustment {
            self.counters.adjustment = Some(0);
        }
        self.is_last_line && !self.wants_adjustment
    }

    /// Type 1 goes on counting rows during its adjustment. Returns whether the frame ends.
    fn count_line_of_type_1(&mut self) -> bool {
        let was_last_line = self.is_end_of_last_row();
        self.count_raster();
        if let Some(lines) = self.counters.adjustment {
            let lines = lines % (RASTER_MASK + 1) + 1;
            self.counters.adjustment = Some(lines);
            return lines == self.adjustment_lines();
        }
        if was_last_line {
            self.counters.adjustment = Some(0);
        }
        was_last_line && self.adjustment_lines() == 0
    }

    fn count_raster(&mut self) {
        if self.is_last_raster() {
            self.counters.raster = 0;
            self.counters.row = (self.counters.row + 1) & ROW_MASK;
        } else {
            self.counters.raster = (self.counters.raster + 1) & RASTER_MASK;
        }
    }

    fn begin_frame(&mut self) {
        self.counters.row = 0;
        self.counters.raster = 0;
        self.counters.adjustment = None;
        self.address = self.start_address();
        self.row_address = self.address;
        self.is_row_displayed = true;
        let is_interlaced = self.registers[INTERLACE_AND_SKEW] & INTERLACED_SYNC != 0;
        self.is_odd_field = is_interlaced && !self.is_odd_field;
    }

    fn compare_row(&mut self) {
        let displayed = self.registers[VERTICAL_DISPLAYED];
        // On type 1 a 0 blanks only while it is in the register, except in the first row.
        if self.counters.row == displayed {
            self.is_row_displayed = false;
        }
        let is_vsync_row = self.counters.row == self.registers[VSYNC_POSITION];
        if is_vsync_row && !self.is_vsync_row {
            self.counters.vsync.get_or_insert(0);
        }
        self.is_vsync_row = is_vsync_row;
    }

    /// Takes the counters of a snapshot, and works out the addresses that go with them.
    pub fn restore(&mut self, counters: Counters) {
        let displayed = self.registers[HORIZONTAL_DISPLAYED];
        let rows_before = u16::from(counters.row) * u16::from(displayed);
        self.row_address = (self.start_address() + rows_before) & ADDRESS_MASK;
        self.address = (self.row_address + u16::from(counters.column)) & ADDRESS_MASK;
        self.is_line_displayed = counters.column <= displayed;
        self.is_row_displayed = counters.row < self.registers[VERTICAL_DISPLAYED];
        self.is_vsync_row = counters.row == self.registers[VSYNC_POSITION];
        self.counters = counters;
        self.is_last_line = self.is_end_of_last_row();
        self.wants_adjustment = self.adjustment_lines() != 0;
    }
}
