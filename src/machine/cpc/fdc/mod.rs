//! The uPD765A floppy controller, with two drives.
//!
//! A command has three phases: the Z80 writes its bytes, moves each data byte as it passes the
//! head, and reads the result. The CPC wires up neither DMA, the interrupt nor "terminal count", so
//! even a good transfer ends with "abnormal termination" and "end of cylinder". The rules are from
//! the data sheets of NEC's uPD765A and Intel's 8272. Where those are silent, they follow the
//! results that the test program `fdctest` expects of a real CPC.

mod command;
mod drive;
mod execution;
mod format;
mod rotation;
mod transfer;

use std::collections::VecDeque;

use self::command::{Command, HEAD, Id, UNIT};
use self::drive::Drive;
pub(crate) use self::drive::DriveLetter;
use self::rotation::Spindle;
use self::transfer::Transfer;
use super::Time;
use crate::physical::Disk;

/// The bits of the main status register. The lowest four tell which units are seeking.
mod main_status {
    pub(super) const BUSY: u8 = 0x10;
    pub(super) const EXECUTING: u8 = 0x20;
    pub(super) const TO_PROCESSOR: u8 = 0x40;
    pub(super) const REQUEST: u8 = 0x80;
}

/// The bits of status register 0. The lowest three repeat the head and the unit.
mod status0 {
    pub(super) const NOT_READY: u8 = 0x08;
    pub(super) const EQUIPMENT_CHECK: u8 = 0x10;
    pub(super) const SEEK_END: u8 = 0x20;
    pub(super) const ABNORMAL: u8 = 0x40;
    pub(super) const INVALID: u8 = 0x80;
    pub(super) const READY_CHANGED: u8 = 0xC0;
}

/// The bits of status register 3.
mod status3 {
    pub(super) const TWO_SIDES: u8 = 0x08;
    pub(super) const TRACK_0: u8 = 0x10;
    pub(super) const READY: u8 = 0x20;
    pub(super) const WRITE_PROTECTED: u8 = 0x40;
}

/// A recalibration gives up after so many steps.
const MAX_RECALIBRATION: u8 = 77;
/// The unit of the step rate, with the CPC's 4 MHz clock.
const STEP_RATE_UNIT: Time = 2000;
/// How long a drive takes to be ready after its motor starts or a disk goes in: *conjecture*.
const SPIN_UP: Time = 100_000;

#[derive(Clone, Default)]
enum Phase {
    #[default]
    Command,
    Execution(Box<Transfer>),
    /// The command goes on turning the disk until `from`.
    Result {
        from: Time,
        bytes: VecDeque<u8>,
    },
}

/// The end of a seek, which Sense Interrupt Status will report.
#[derive(Clone, Copy)]
struct Notice {
    from: Time,
    status0: u8,
}

/// What the controller keeps for each of its four units.
#[derive(Clone, Copy, Default)]
struct Unit {
    /// The cylinder at which the controller believes the head to be.
    cylinder: u8,
    was_ready: bool,
    /// A change of "ready" that has yet to be reported, as status register 0.
    ready_change: Option<u8>,
    seek: Option<Notice>,
}

/// The controller and its drives.
#[derive(Clone, Default)]
pub(super) struct Fdc {
    drives: [Drive; 2],
    units: [Unit; 4],
    /// Since when the motors have been on. One switch serves both.
    motor_since: Option<Time>,
    spindle: Spindle,
    /// A wanted sector comes to the head at once. This is for the disk ROM, which measures no
    /// times, so that a program loads about as fast as it does without ROMs.
    pub is_hurried: bool,
    step_rate: u8,
    phase: Phase,
    /// The bytes so far of the next command.
    command: Vec<u8>,
    /// The last byte that passed the data register.
    latch: u8,
    /// The id that the last result named. A command that finds none repeats it.
    last_id: Id,
    /// How often a weak sector has been read, which chooses among its readings.
    weak_reads: usize,
}

impl Fdc {
    /// One of the drives.
    pub fn drive(&self, letter: DriveLetter) -> &Drive {
        &self.drives[letter as usize]
    }

    /// One of the drives, to be changed.
    pub fn drive_mut(&mut self, letter: DriveLetter) -> &mut Drive {
        &mut self.drives[letter as usize]
    }

    /// The upper bit of the unit is not wired, so units 2 and 3 are the same drives again.
    fn drive_of(&self, unit: u8) -> &Drive {
        &self.drives[usize::from(unit & 1)]
    }

    fn drive_of_mut(&mut self, unit: u8) -> &mut Drive {
        &mut self.drives[usize::from(unit & 1)]
    }

    /// Changes the disk in a drive at `time`.
    pub fn insert(&mut self, letter: DriveLetter, disk: Option<Disk>, time: Time) {
        self.catch_up(time);
        self.poll_drives(time);
        let drive = self.drive_mut(letter);
        drive.disk = disk;
        drive.inserted = time;
        self.abort_unless_ready(time);
    }

    /// Whether the motors are on.
    pub fn is_motor_on(&self) -> bool {
        self.motor_since.is_some()
    }

    /// Switches the motors at `time`.
    pub fn set_motor(&mut self, is_on: bool, time: Time) {
        self.catch_up(time);
        self.poll_drives(time);
        self.motor_since = is_on.then(|| self.motor_since.unwrap_or(time));
        self.abort_unless_ready(time);
    }

    /// Puts a head on a cylinder, as a snapshot has it.
    pub fn place_head(&mut self, letter: DriveLetter, cylinder: u8) {
        self.drive_mut(letter).step(cylinder.into());
        self.units[letter as usize].cylinder = cylinder;
    }

    fn is_ready(&self, unit: u8, time: Time) -> bool {
        let drive = self.drive_of(unit);
        let is_up_to_speed = |since: Time| time >= since.max(drive.inserted) + SPIN_UP;
        drive.disk.is_some() && self.motor_since.is_some_and(is_up_to_speed)
    }

    /// Reads the main status register at `time`.
    pub fn status(&mut self, time: Time) -> u8 {
        use main_status::{BUSY, EXECUTING, REQUEST, TO_PROCESSOR};
        self.catch_up(time);
        let phase = match &self.phase {
            Phase::Command if self.command.is_empty() => REQUEST,
            Phase::Command => REQUEST | BUSY,
            Phase::Execution(transfer) => {
                let request = if transfer.wants_byte(time) {
                    REQUEST
                } else {
                    0
                };
                let direction = if transfer.job.is_reading() {
                    TO_PROCESSOR
                } else {
                    0
                };
                request | direction | EXECUTING | BUSY
            }
            Phase::Result { from, .. } if time < *from => EXECUTING | BUSY,
            Phase::Result { .. } => REQUEST | TO_PROCESSOR | BUSY,
        };
        let units = self.units.iter().enumerate();
        let seeking: u8 = units
            .map(|(bit, unit)| u8::from(unit.seek.is_some()) << bit)
            .sum();
        phase | seeking
    }

    /// Reads the data register at `time`.
    pub fn read(&mut self, time: Time) -> u8 {
        self.catch_up(time);
        match &mut self.phase {
            Phase::Execution(transfer)
                if transfer.job.is_reading() && transfer.wants_byte(time) =>
            {
                self.latch = transfer.give_byte();
            }
            Phase::Result { from, bytes } if time >= *from => {
                self.latch = bytes.pop_front().unwrap_or(self.latch);
                if bytes.is_empty() {
                    self.phase = Phase::Command;
                }
            }
            _ => {}
        }
        self.latch
    }

    /// Writes the data register at `time`.
    pub fn write(&mut self, value: u8, time: Time) {
        self.catch_up(time);
        self.latch = value;
        match &mut self.phase {
            Phase::Command => {
                self.command.push(value);
                let command = Command::of(self.command[0]);
                if self.command.len() == command.length() {
                    self.begin(command, time);
                }
            }
            Phase::Execution(transfer)
                if !transfer.job.is_reading() && transfer.wants_byte(time) =>
            {
                transfer.take_byte(value);
            }
            _ => {}
        }
    }

    fn begin(&mut self, command: Command, time: Time) {
        let mut bytes = [0; 9];
        bytes[..self.command.len()].copy_from_slice(&self.command);
        self.command.clear();
        let [_, first_parameter, second_parameter, ..] = bytes;
        let unit = first_parameter & UNIT;
        match command {
            Command::OnTrack(operation) => self.begin_job(operation, bytes, time),
            Command::Specify => self.step_rate = first_parameter >> 4,
            Command::SenseDrive => self.sense_drive(first_parameter, time),
            Command::SenseInterrupt => self.sense_interrupt(time),
            Command::Recalibrate => self.recalibrate(unit, time),
            Command::Seek => {
                let believed = self.units[usize::from(unit)].cylinder;
                let steps = i16::from(second_parameter) - i16::from(believed);
                self.move_head(unit, steps, second_parameter, time);
            }
            Command::Invalid => self.answer(&[status0::INVALID], time),
        }
    }

    fn answer(&mut self, bytes: &[u8], from: Time) {
        self.phase = Phase::Result {
            from,
            bytes: bytes.iter().copied().collect(),
        };
    }

    fn sense_drive(&mut self, head_and_unit: u8, time: Time) {
        let unit = head_and_unit & UNIT;
        let drive = self.drive_of(unit);
        let mut status = head_and_unit & (HEAD | UNIT);
        if drive.is_double_sided() {
            status |= status3::TWO_SIDES;
        }
        if drive.cylinder == 0 {
            status |= status3::TRACK_0;
        }
        if self.is_ready(unit, time) {
            status |= status3::READY;
        }
        if drive.disk.is_none() {
            status |= status3::WRITE_PROTECTED;
        }
        self.answer(&[status], time);
    }

    /// The controller keeps looking at the drives, and remembers the last change that it saw.
    fn poll_drives(&mut self, time: Time) {
        for number in 0..2 {
            let is_ready = self.is_ready(number, time);
            let unit = &mut self.units[usize::from(number)];
            if unit.was_ready != is_ready {
                let not_ready = if is_ready { 0 } else { status0::NOT_READY };
                unit.ready_change = Some(status0::READY_CHANGED | not_ready);
                unit.was_ready = is_ready;
            }
        }
    }

    fn sense_interrupt(&mut self, time: Time) {
        self.poll_drives(time);
        for (number, unit) in (0..).zip(&mut self.units) {
            let seek_end = unit.seek.take_if(|notice| notice.from <= time);
            let Some(status) = seek_end
                .map(|notice| notice.status0)
                .or_else(|| unit.ready_change.take())
            else {
                continue;
            };
            let cylinder = unit.cylinder;
            self.answer(&[status | number, cylinder], time);
            return;
        }
        self.answer(&[status0::INVALID], time);
    }

    fn recalibrate(&mut self, unit: u8, time: Time) {
        let steps = self.drive_of(unit).cylinder.min(MAX_RECALIBRATION);
        self.move_head(unit, -i16::from(steps), 0, time);
        let has_failed = self.is_ready(unit, time) && self.drive_of(unit).cylinder != 0;
        if has_failed && let Some(notice) = &mut self.units[usize::from(unit)].seek {
            notice.status0 |= status0::ABNORMAL | status0::EQUIPMENT_CHECK;
        }
    }

    /// The head is there at once. Only the notice of it takes the time of the steps.
    fn move_head(&mut self, unit: u8, steps: i16, target: u8, time: Time) {
        let mut notice = Notice {
            from: time,
            status0: status0::SEEK_END,
        };
        if self.is_ready(unit, time) {
            let step_time = Time::from(16 - self.step_rate) * STEP_RATE_UNIT;
            notice.from += Time::from(steps.unsigned_abs()) * step_time;
            self.drive_of_mut(unit).step(steps);
            self.units[usize::from(unit)].cylinder = target;
        } else {
            notice.status0 |= status0::ABNORMAL | status0::NOT_READY;
        }
        let is_ready = self.is_ready(unit, time);
        let unit = &mut self.units[usize::from(unit)];
        unit.seek = Some(notice);
        unit.ready_change = None;
        unit.was_ready = is_ready;
    }
}
