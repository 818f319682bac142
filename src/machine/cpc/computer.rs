//! The whole machine, and the loop that runs it.

use std::sync::Arc;

use super::board::Board;
use super::cassette::Cassette;

use super::keyboard::Keyboard;
use super::outputs::{MONITOR_WARM_UP, Outputs};
use super::schedule::Schedule;
use super::z80::{Bus, Z80};
use super::{
    Action, CrtcType, DriveLetter, Interrupts, Memory, Model, Registers, RomSlot, Roms, Time,
};
use crate::physical::{Disk, Tape};

/// What a machine is built from.
#[derive(Clone, Debug, Default)]
pub(crate) struct Setup {
    pub model: Model,
    pub crtc: CrtcType,
    pub roms: Roms,
}

/// Why [`Machine::run_until`] has returned.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Stop {
    /// The time has come. The last instruction may have ended a little after it.
    Time,
    StepLimit,
    /// PC is at a [`super::TRAP`], on a machine with a synthetic ROM.
    Trap(u16),
    /// PC is at a watched address. Running on executes the instruction there.
    Watch(u16),
    /// The last instruction read a byte that a synthetic ROM does not have.
    UnservedRead {
        rom: RomSlot,
        address: u16,
    },
    /// The Z80 has just halted with interrupts disabled, and will never go on. Time still can.
    Dead,
}

/// A CPC. It has no clock, file or thread of the host, so the same input gives the same run.
#[derive(Clone)]
pub(crate) struct Machine {
    pub(super) cpu: Z80<Board>,
    model: Model,
    schedule: Schedule,
    pub(super) outputs: Outputs,
    /// When the run is to end.
    switch_off_time: Time,
    /// The step and address of the last [`Stop::Watch`], which is not reported twice.
    reported_watch: Option<(u64, u16)>,
}

impl Machine {
    /// A machine that has just been switched on.
    pub fn new(setup: Setup) -> Self {
        Self {
            model: setup.model,
            cpu: Z80::new(Board::new(setup)),
            schedule: Schedule::default(),
            outputs: Outputs::default(),
            switch_off_time: Time::MAX,
            reported_watch: None,
        }
    }

    /// Runs the Z80 until `time`, or until [`Self::steps`] reaches `max_steps`.
    pub fn run_until(&mut self, time: Time, max_steps: u64) -> Stop {
        loop {
            let now = self.now();
            self.catch_up();
            if let Some(stop) = self.cpu.bus.stop.take() {
                return stop;
            }
            let time = time.min(self.switch_off_time);
            if now >= time {
                return Stop::Time;
            }
            if self.cpu.steps >= max_steps {
                return Stop::StepLimit;
            }
            if self.is_about_to_be_interrupted() {
                self.enter_interrupt();
                continue;
            }
            if let Some(address) = self.unreported_watch() {
                return Stop::Watch(address);
            }
            // No step is shorter than a microsecond, so a deadline keeps the limit on steps too.
            let steps_end = now.saturating_add(max_steps - self.cpu.steps);
            self.run_slice(time.min(steps_end));
        }
    }

    /// Whether the next step is the acceptance of an interrupt.
    pub fn is_about_to_be_interrupted(&self) -> bool {
        self.cpu.accepts_interrupt()
            && self
                .cpu
                .bus
                .video
                .is_interrupting(self.cpu.interrupt_sampled_at())
    }

    /// The acknowledgement reaches the gate array a microsecond after the Z80 has seen the request.
    fn enter_interrupt(&mut self) {
        let time = self.cpu.interrupt_sampled_at() + 1;
        let board = &mut self.cpu.bus;
        board.run_video(time);
        board.video.acknowledge(board.memory.base_ram());
        self.cpu.interrupt();
    }

    fn unreported_watch(&mut self) -> Option<u16> {
        let address = self.cpu.registers.pc;
        let watch = Some((self.cpu.steps, address));
        if self.cpu.is_halted || !self.cpu.bus.is_watched(address) || self.reported_watch == watch {
            return None;
        }
        self.reported_watch = watch;
        Some(address)
    }

    /// Runs the Z80 alone for as long as nothing else can concern it.
    fn run_slice(&mut self, end: Time) {
        let video = &self.cpu.bus.video;
        let is_about_to_interrupt = self.cpu.registers.iff1 && video.request.is_some();
        let video_deadline = if is_about_to_interrupt {
            self.now() + 1
        } else {
            video.deadline()
        };
        self.cpu.bus.deadline = end.min(video_deadline).min(self.schedule.next_time());
        let was_halted = self.cpu.is_halted;
        self.cpu.run();
        if self.cpu.is_halted && !was_halted && !self.cpu.registers.iff1 {
            self.cpu.bus.stop = Some(Stop::Dead);
        }
    }

    /// Lets time pass without the Z80, and returns the interrupts that it would have had.
    #[inline]
    pub fn idle_until(&mut self, time: Time) -> Interrupts {
        self.catch_up();
        let video = &mut self.cpu.bus.video;
        video.raised = Interrupts {
            count: video.request.is_some().into(),
            in_flyback: video.request.is_some_and(|beat| beat.is_in_flyback).into(),
        };
        self.pass_until(time);
        self.cpu.bus.video.request = None;
        self.cpu.bus.video.raised
    }

    /// Lets time pass without the Z80. An interrupt goes on waiting.
    #[inline]
    pub fn pass_until(&mut self, time: Time) {
        while self.now() < time {
            self.cpu.clock = time.min(self.schedule.next_time()).max(self.now());
            self.catch_up();
        }
    }

    #[inline]
    fn catch_up(&mut self) {
        self.cpu.bus.run_video(self.cpu.clock);
        if self.schedule.next_time() <= self.now() {
            self.perform_due_actions();
        }
    }

    fn perform_due_actions(&mut self) {
        while let Some(action) = self.schedule.take_due(self.now()) {
            match action {
                Action::Press(key) => self.keyboard_mut().press(key),
                Action::Release(key) => self.keyboard_mut().release(key),
                Action::ChangeDisk(drive, disk) => {
                    self.insert_disk(drive, disk.map(Arc::unwrap_or_clone));
                }
                Action::ChangeTape(tape) => self.cpu.bus.cassette.insert(tape, self.cpu.clock),
                Action::WarmUpMonitor => self.plug_in_monitor(),
                Action::Screenshot => self.take_scheduled_screenshot(),
                Action::ShowFrame => self.show_frame(),
            }
        }
    }

    /// Lets something happen at `time`.
    pub fn schedule(&mut self, time: Time, action: Action) {
        if matches!(action, Action::Screenshot) {
            self.schedule
                .add(time.saturating_sub(MONITOR_WARM_UP), Action::WarmUpMonitor);
        }
        self.schedule.add(time, action);
    }

    /// When the schedule next does something, or `Time::MAX`.
    pub fn next_action(&self) -> Time {
        self.schedule.next_time()
    }

    /// Whether the schedule has yet to press a key.
    pub fn has_scheduled_keys(&self) -> bool {
        self.schedule.has_keys()
    }

    /// Sets the time at which the run ends. [`Self::run_until`] goes no further.
    pub fn switch_off_at(&mut self, time: Time) {
        self.switch_off_time = time;
    }

    /// When the run ends, or `Time::MAX`.
    #[inline]
    pub fn switch_off_time(&self) -> Time {
        self.switch_off_time
    }

    /// Whether a wait for a key must not end the run: a key may still come, or the end is set.
    pub fn expects_more(&self) -> bool {
        self.has_scheduled_keys() || self.outputs.is_live() || self.switch_off_time != Time::MAX
    }

    /// How often the program itself, and not the firmware, has read a row of keys.
    pub fn own_key_scans(&self) -> u64 {
        self.cpu.bus.own_key_scans
    }

    /// Which CPC it is.
    pub fn model(&self) -> Model {
        self.model
    }

    /// Microseconds since the power came on.
    #[inline]
    pub fn now(&self) -> Time {
        self.cpu.clock
    }

    /// The Z80's steps so far.
    pub fn steps(&self) -> u64 {
        self.cpu.steps
    }

    /// Whether the Z80 is waiting in a `HALT`.
    pub fn is_halted(&self) -> bool {
        self.cpu.is_halted
    }

    /// No interrupt comes before this time. Once the frame repeats, one comes just then.
    #[inline]
    pub fn next_interrupt(&self) -> Time {
        self.cpu.bus.video.next_interrupt()
    }

    /// Whether an interrupt is waiting for the Z80.
    #[inline]
    pub fn is_interrupting(&self) -> bool {
        self.cpu.bus.video.is_interrupting(self.now())
    }

    /// When the vertical sync next begins or ends, once the frame repeats.
    pub fn next_flyback_edge(&self) -> Option<Time> {
        self.cpu.bus.video.next_flyback_edge()
    }

    /// Whether the CRTC's vertical sync is on.
    pub fn is_in_flyback(&self) -> bool {
        self.cpu.bus.video.is_in_flyback()
    }

    /// The Z80's registers.
    #[inline]
    pub fn registers(&self) -> &Registers {
        &self.cpu.registers
    }

    /// The Z80's registers, to be changed.
    #[inline]
    pub fn registers_mut(&mut self) -> &mut Registers {
        &mut self.cpu.registers
    }

    /// RAM and ROMs.
    #[inline]
    pub fn memory(&self) -> &Memory {
        &self.cpu.bus.memory
    }

    /// RAM and ROMs, to be changed.
    #[inline]
    pub fn memory_mut(&mut self) -> &mut Memory {
        &mut self.cpu.bus.memory
    }

    /// Puts a word on the Z80's stack.
    pub fn push(&mut self, word: u16) {
        let top = self.registers().sp.wrapping_sub(2);
        self.registers_mut().sp = top;
        self.memory_mut().write_word(top, word);
    }

    /// Takes a word from the Z80's stack.
    pub fn pop(&mut self) -> u16 {
        let top = self.registers().sp;
        self.registers_mut().sp = top.wrapping_add(2);
        self.memory().read_ram_word(top)
    }

    /// Reads a port, and takes no time.
    pub fn input(&mut self, port: u16) -> u8 {
        self.cpu.bus.input(port, self.cpu.clock)
    }

    /// Writes to a port, and takes no time.
    pub fn output(&mut self, port: u16, value: u8) {
        self.cpu.bus.output(port, value, self.cpu.clock);
    }

    /// Makes the machine stop before each instruction at this address, in any ROM or bank.
    pub fn watch(&mut self, address: u16) {
        self.cpu.bus.watched[usize::from(address)] = true;
    }

    /// Undoes [`Self::watch`].
    pub fn unwatch(&mut self, address: u16) {
        self.cpu.bus.watched[usize::from(address)] = false;
    }

    /// The keys and joysticks.
    pub fn keyboard(&self) -> &Keyboard {
        &self.cpu.bus.keyboard
    }

    /// The keys and joysticks, to be pressed.
    pub fn keyboard_mut(&mut self) -> &mut Keyboard {
        &mut self.cpu.bus.keyboard
    }

    /// Puts a disk into a drive, or with `None` empties it.
    pub fn insert_disk(&mut self, drive: DriveLetter, disk: Option<Disk>) {
        self.cpu.bus.fdc.insert(drive, disk, self.cpu.clock);
    }

    /// The disk in a drive, as the program has left it.
    pub fn disk(&self, drive: DriveLetter) -> Option<&Disk> {
        self.cpu.bus.fdc.drive(drive).disk.as_ref()
    }

    /// Puts a tape into the deck, wound to its start.
    pub fn insert_tape(&mut self, tape: Tape) {
        self.cpu.bus.cassette.insert(Arc::new(tape), self.cpu.clock);
    }

    /// The cassette deck.
    pub fn cassette_mut(&mut self) -> &mut Cassette {
        &mut self.cpu.bus.cassette
    }

    /// What the printer has received since it was last asked.
    pub fn take_printed(&mut self) -> Vec<u8> {
        std::mem::take(&mut self.cpu.bus.printer.printed)
    }
}
