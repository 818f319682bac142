//! Sectors, by way of the floppy controller's ports. So the head, the motor and the time are as a
//! program that goes on with the controller itself expects them.

use crate::machine::cpc::FRAME;
use crate::machine::cpc::Time;
use crate::machine::cpc::firmware::jumpblock::{DISK_ROM, MOTOR_OFF_ROUTINE};
use crate::machine::cpc::firmware::kernel::{ASYNCHRONOUS, List};
use crate::machine::cpc::firmware::{Address, FarAddress, Firmware, Served};

/// The frames that the motor takes to start, and for which it runs on; and five more times.
pub(super) const TIMINGS: Address = 0xBE44;
pub(super) const DEFAULT_TIMINGS: [u8; 7] = [50, 0, 250, 0, 175, 15, 12];
const RUN_ON_FRAMES: Address = TIMINGS + 2;
/// The count of the controller's last result bytes, and those bytes.
pub(super) const RESULTS: Address = 0xBE4B;
const IS_MOTOR_ON: Address = 0xBE5F;
pub(super) const RETRIES: Address = 0xBE66;
const MOTOR_TICKER: Address = 0xBE67;
const MOTOR_EVENT: Address = 0xBE6D;
/// More tries give nothing new, since no dust moves on an image.
const MAX_TRIES: u8 = 3;

const MOTOR_PORT: u16 = 0xFA7E;
const STATUS_PORT: u16 = 0xFB7E;
const DATA_PORT: u16 = 0xFB7F;
// The bits of the main status register.
const SEEKING: u8 = 0x0F;
const BUSY: u8 = 0x10;
const EXECUTING: u8 = 0x20;
const TO_PROCESSOR: u8 = 0x40;
const REQUEST: u8 = 0x80;

const SPECIFY: [u8; 3] = [0x03, 0xA1, 0x03];
const SENSE_DRIVE: u8 = 0x04;
const RECALIBRATE: u8 = 0x07;
const SENSE_INTERRUPT: u8 = 0x08;
const SEEK: u8 = 0x0F;
const WRITE_DATA: u8 = 0x45;
const READ_ID: u8 = 0x4A;
const FORMAT_TRACK: u8 = 0x4D;
/// Sectors with a deleted-data mark are skipped.
const READ_DATA: u8 = 0x66;

const NOT_READY: u8 = 0x08;
const NOTHING_TO_SENSE: u8 = 0x80;
/// The bits of status register 1 that tell of a fault. "End of cylinder" is always set.
const FAULTS: u8 = 0x37;
/// Marks an error number as one of the controller's.
const CONTROLLER_ERROR: u8 = 0x40;

/// Shorter than the time that a byte waits to be taken.
const POLL_TIME: Time = 12;
const SEEK_POLL_TIME: Time = 2000;
/// No command takes more than a few turns of the disk.
const MAX_POLLS: u32 = 200_000;
/// More than a seek across the whole disk takes at the slowest rate.
const MAX_SEEK_POLLS: u32 = 5000;

/// Why the controller has failed, as `DERR` has it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct DriveError(pub u8);

impl DriveError {
    pub fn is_disk_missing(self) -> bool {
        self.0 & NOT_READY != 0
    }
}

/// The outcome of a command.
pub(super) type Verdict = Result<(), DriveError>;

/// What a command for a sector has given.
pub(super) struct Transfer {
    pub data: Vec<u8>,
    pub verdict: Verdict,
}

/// Where a sector is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct SectorPlace {
    pub drive: u8,
    /// On a format with two sides, they alternate.
    pub track: u8,
    pub id: u8,
}

impl Firmware<'_> {
    /// Sends a command and `outgoing`, keeps the result bytes, and returns the data that came.
    fn exchange(&mut self, command: &[u8], outgoing: &[u8]) -> Vec<u8> {
        let mut unsent = command.iter();
        let mut outgoing = outgoing.iter().copied();
        let mut incoming = Vec::new();
        let mut results = Vec::new();
        for _ in 0..MAX_POLLS {
            self.advance_clock(POLL_TIME);
            let status = self.machine.input(STATUS_PORT);
            if status & REQUEST == 0 {
                continue;
            }
            if status & BUSY == 0 && unsent.len() == 0 {
                break;
            }
            match (status & EXECUTING != 0, status & TO_PROCESSOR != 0) {
                (true, true) => incoming.push(self.machine.input(DATA_PORT)),
                (true, false) => self.output(DATA_PORT, outgoing.next().unwrap_or(0)),
                (false, true) => results.push(self.machine.input(DATA_PORT)),
                (false, false) => {
                    // Whatever came before the command belongs to one that a program left unfinished.
                    results.clear();
                    incoming.clear();
                    self.output(DATA_PORT, unsent.next().copied().unwrap_or(0));
                }
            }
        }
        if !results.is_empty() {
            self.set_byte(RESULTS, results.len() as u8);
            self.write(RESULTS + 1, &results);
        }
        incoming
    }

    fn verdict(&self) -> Verdict {
        let [status0, status1] = self.array(RESULTS + 1);
        match status0 & NOT_READY | status1 & FAULTS {
            0 => Ok(()),
            faults => Err(DriveError(CONTROLLER_ERROR | faults)),
        }
    }

    pub(super) fn specify_drive(&mut self) {
        self.exchange(&SPECIFY, &[]);
    }

    /// Starts the motor if need be. It stops some seconds after the last use.
    fn run_motor(&mut self) -> Served {
        self.settle()?;
        self.unlink(List::TICKERS, MOTOR_TICKER);
        self.output(MOTOR_PORT, 1);
        if self.byte(IS_MOTOR_ON) == 0 {
            self.idle(Time::from(self.word(TIMINGS)) * FRAME)?;
            self.set_flag(IS_MOTOR_ON, true);
        }
        self.initialise_event(
            MOTOR_EVENT,
            ASYNCHRONOUS,
            FarAddress {
                address: MOTOR_OFF_ROUTINE,
                rom: DISK_ROM,
            },
        );
        self.add_ticker(MOTOR_TICKER, self.word(RUN_ON_FRAMES), 0);
        Ok(())
    }

    pub(in super::super) fn stop_disk_motor(&mut self) {
        self.unlink(List::TICKERS, MOTOR_TICKER);
        self.output(MOTOR_PORT, 0);
        self.set_flag(IS_MOTOR_ON, false);
    }

    /// Takes the controller's notices until no drive is seeking.
    fn finish_seeks(&mut self) -> Served {
        for _ in 0..MAX_SEEK_POLLS {
            self.exchange(&[SENSE_INTERRUPT], &[]);
            if self.byte(RESULTS + 1) != NOTHING_TO_SENSE {
                continue;
            }
            if self.machine.input(STATUS_PORT) & SEEKING == 0 {
                break;
            }
            self.spend(SEEK_POLL_TIME);
            self.settle()?;
        }
        Ok(())
    }

    pub(super) fn seek(&mut self, drive: u8, cylinder: u8) -> Served {
        self.count_step()?;
        self.run_motor()?;
        self.exchange(&[SEEK, drive, cylinder], &[]);
        self.finish_seeks()
    }

    /// Status register 3.
    pub(super) fn sense_drive(&mut self, drive: u8) -> Served<u8> {
        self.run_motor()?;
        self.exchange(&[SENSE_DRIVE, drive], &[]);
        Ok(self.byte(RESULTS + 1))
    }

    /// Leaves the next id on the track among the results.
    pub(super) fn read_id(&mut self, drive: u8) -> Served<Verdict> {
        self.run_motor()?;
        self.finish_seeks()?;
        self.exchange(&[READ_ID, drive], &[]);
        Ok(self.verdict())
    }

    /// Sends a command for a sector, and tries again from track 0 if it fails.
    fn transfer(&mut self, opcode: u8, place: SectorPlace, outgoing: &[u8]) -> Served<Transfer> {
        let format = self.format(place.drive);
        let cylinder = format.cylinder(place.track);
        let head = format.head(place.track);
        let command = [
            opcode,
            head << 2 | place.drive,
            cylinder,
            head,
            place.id,
            format.size_code,
            place.id,
            format.gap,
            u8::MAX,
        ];
        let mut tries = self.byte(RETRIES).clamp(1, MAX_TRIES);
        loop {
            self.seek(place.drive, cylinder)?;
            let data = self.exchange(&command, outgoing);
            let verdict = self.verdict();
            tries -= 1;
            if verdict.is_ok() || tries == 0 {
                return Ok(Transfer { data, verdict });
            }
            self.exchange(&[RECALIBRATE, place.drive], &[]);
            self.finish_seeks()?;
        }
    }

    /// A sector with a bad CRC still gives its data.
    pub(super) fn read_sector(&mut self, place: SectorPlace) -> Served<Transfer> {
        self.transfer(READ_DATA, place, &[])
    }

    pub(super) fn write_sector(&mut self, place: SectorPlace, data: &[u8]) -> Served<Verdict> {
        self.disk.buffered = None;
        Ok(self.transfer(WRITE_DATA, place, data)?.verdict)
    }

    /// `ids` holds four bytes for each sector.
    pub(super) fn format_track(&mut self, drive: u8, track: u8, ids: &[u8]) -> Served<Verdict> {
        let format = self.format(drive);
        self.disk.buffered = None;
        self.seek(drive, format.cylinder(track))?;
        let unit = format.head(track) << 2 | drive;
        self.exchange(
            &[
                FORMAT_TRACK,
                unit,
                format.size_code,
                format.sectors,
                format.format_gap,
                format.filler,
            ],
            ids,
        );
        Ok(self.verdict())
    }
}
