//! The execution phase: finding each sector as the disk turns, and moving its bytes in time.

use std::cmp::Ordering;

use super::command::{Condition, Id, Job, Operation};
use super::rotation::{self, BYTE, CRC_LENGTH, DATA_START, ID_END};
use super::transfer::{Passing, Transfer, byte_time, scan};
use super::{Fdc, Phase, status0};
use crate::machine::cpc::Time;
use crate::physical::{Encoding, Sector, Track, nominal_size, status1, status2};

/// The cylinder that marks a track as bad in the IBM format.
const BAD_CYLINDER: u8 = 0xFF;

impl Fdc {
    /// Begins a command on the track under the head.
    pub(super) fn begin_job(&mut self, operation: Operation, bytes: [u8; 9], time: Time) {
        let mut job = Job::new(operation, bytes);
        if matches!(operation, Operation::ReadId | Operation::Format) {
            job.id = self.last_id;
        }
        if self
            .units
            .iter()
            .any(|unit| unit.seek.is_some_and(|notice| notice.from > time))
        {
            // The head is still on its way, so nothing can be found before it arrives.
            let arrivals = self.units.iter().filter_map(|unit| unit.seek);
            let arrival = arrivals.map(|notice| notice.from).max().unwrap_or(time);
            return self.begin_job(operation, bytes, arrival);
        }
        if !self.is_ready(job.unit, time) {
            return self.finish(&job, status0::ABNORMAL | status0::NOT_READY, time);
        }
        match operation {
            Operation::ReadId => self.read_id(job, time),
            Operation::Format => self.format_next(job, Vec::new(), self.spindle.next_pass(0, time)),
            Operation::ReadTrack => {
                // It counts the sectors from 1, whichever the command names.
                job.id.record = 1;
                self.find_sector(job, self.spindle.next_pass(0, time));
            }
            _ => self.find_sector(job, time),
        }
    }

    /// Lets the running command go on up to `time`.
    pub(super) fn catch_up(&mut self, time: Time) {
        while let Phase::Execution(transfer) = &self.phase
            && (transfer.is_overrun(time) || (transfer.left == 0 && time >= transfer.end))
        {
            if let Phase::Execution(transfer) = std::mem::take(&mut self.phase) {
                self.end_transfer(*transfer);
            }
        }
    }

    /// Ends the running command if its disk has stopped or gone.
    pub(super) fn abort_unless_ready(&mut self, time: Time) {
        if let Phase::Execution(transfer) = &self.phase
            && !self.is_ready(transfer.job.unit, time)
        {
            let job = transfer.job.clone();
            self.finish(&job, status0::READY_CHANGED | status0::NOT_READY, time);
        }
    }

    /// Ends the command with its result of seven bytes.
    pub(super) fn finish(&mut self, job: &Job, status: u8, time: Time) {
        let id = job.id;
        let status0 = status | job.head << 2 | job.unit;
        self.last_id = id;
        let result = [
            status0,
            job.status1,
            job.status2,
            id.cylinder,
            id.head,
            id.record,
            id.size_code,
        ];
        self.answer(&result, time);
    }

    fn fail(&mut self, mut job: Job, status1: u8, time: Time) {
        job.status1 |= status1;
        self.finish(&job, status0::ABNORMAL, time);
    }

    /// The sectors that the job can see, in the order in which they next pass the head.
    fn passing_sectors(&self, job: &Job, time: Time) -> Vec<Passing> {
        let is_legible = |track: &&Track| track.encoding.unwrap_or(Encoding::Mfm) == job.encoding;
        let Some(track) = self.drive_of(job.unit).track(job.head).filter(is_legible) else {
            return Vec::new();
        };
        let placed = track
            .sectors
            .iter()
            .zip(rotation::positions(track))
            .enumerate();
        let mut sectors: Vec<Passing> = placed
            .map(|(place, (sector, position))| Passing {
                time: self.spindle.next_pass(position, time),
                place,
                sector: sector.clone(),
            })
            .collect();
        sectors.sort_by_key(|passing| passing.time);
        sectors
    }

    fn read_id(&mut self, mut job: Job, time: Time) {
        let sectors = self.passing_sectors(&job, time);
        let Some(passing) = sectors
            .iter()
            .find(|passing| !passing.sector.has_id_error())
        else {
            return self.fail(job, status1::MISSING_MARK, self.spindle.end_of_search(time));
        };
        job.id = Id::of(&passing.sector);
        self.finish(&job, 0, passing.time_at(ID_END));
    }

    /// Waits for the sector that the job wants. Reading a track takes whichever comes next.
    fn find_sector(&mut self, mut job: Job, time: Time) {
        let sectors = self.passing_sectors(&job, time);
        if sectors.is_empty() {
            return self.fail(job, status1::MISSING_MARK, self.spindle.end_of_search(time));
        }
        let is_wanted = |passing: &&Passing| {
            job.operation == Operation::ReadTrack || Id::of(&passing.sector) == job.id
        };
        if let Some(passing) = sectors.iter().find(is_wanted) {
            let mut passing = passing.clone();
            if self.is_hurried {
                self.spindle.skip(passing.time - time);
                passing.time = time;
            }
            return self.begin_transfer(job, passing);
        }
        for Passing { sector, .. } in sectors {
            if sector.id == job.id.record && sector.cylinder != job.id.cylinder {
                job.status2 |= status2::WRONG_CYLINDER;
                if sector.cylinder == BAD_CYLINDER {
                    job.status2 |= status2::BAD_CYLINDER;
                }
            }
        }
        self.fail(job, status1::NO_DATA, self.spindle.end_of_search(time));
    }

    /// Whether the sector has the kind of data mark that the job does not ask for.
    fn has_other_mark(job: &Job, sector: &Sector) -> bool {
        match job.operation {
            Operation::Read { deleted } => sector.is_deleted() != deleted,
            Operation::Scan(_) | Operation::ReadTrack => sector.is_deleted(),
            _ => false,
        }
    }

    fn begin_transfer(&mut self, mut job: Job, passing: Passing) {
        let sector = &passing.sector;
        let is_writing = matches!(job.operation, Operation::Write { .. });
        if sector.has_id_error() && job.operation != Operation::ReadTrack {
            return self.fail(job, status1::CRC_ERROR, passing.time_at(ID_END));
        }
        if sector.lacks_data_mark() && !is_writing {
            job.status2 |= status2::MISSING_DATA_MARK;
            return self.fail(job, status1::MISSING_MARK, passing.time_at(DATA_START));
        }
        let is_skipped = job.skips && Self::has_other_mark(&job, sector);
        let length = if is_skipped { 0 } else { job.transfer_length() };
        let from_disk = if is_writing {
            Vec::new()
        } else {
            self.read_data(&job, &passing, length)
        };
        let start = passing.time_at(DATA_START);
        let field = (nominal_size(job.id.size_code) + CRC_LENGTH) as Time * byte_time(&job);
        self.phase = Phase::Execution(Box::new(Transfer {
            due: if is_writing {
                start - BYTE
            } else {
                start + byte_time(&job)
            },
            left: length,
            end: start + field,
            from_disk,
            from_processor: Vec::new(),
            job,
            passing,
        }));
    }

    fn read_data(&mut self, job: &Job, passing: &Passing, length: usize) -> Vec<u8> {
        let turn = self.weak_reads;
        self.weak_reads += usize::from(passing.sector.is_weak());
        let drive = self.drive_of(job.unit);
        match (&drive.disk, drive.track(job.head)) {
            (Some(disk), Some(track)) => {
                rotation::read_data(disk, track, passing.place, turn, length)
            }
            _ => vec![0; length],
        }
    }

    fn end_transfer(&mut self, mut transfer: Transfer) {
        if let Operation::Write { deleted } = transfer.job.operation {
            self.write_data(&mut transfer, deleted);
        }
        if transfer.left > 0 {
            return self.fail(transfer.job, status1::OVERRUN, transfer.end);
        }
        match transfer.job.operation {
            Operation::Format => self.end_formatted_sector(transfer),
            Operation::ReadTrack => self.end_sector_of_track(transfer),
            Operation::Write { .. } => self.next_sector(transfer.job, transfer.end),
            _ => self.end_read_sector(transfer),
        }
    }

    fn write_data(&mut self, transfer: &mut Transfer, deleted: bool) {
        let job = &transfer.job;
        transfer
            .from_processor
            .resize(nominal_size(job.id.size_code), 0);
        let drive = self.drive_of_mut(job.unit);
        let cylinder = drive.cylinder.into();
        let side = drive.side(job.head);
        let Some(disk) = &mut drive.disk else {
            return;
        };
        let written = disk.write_sector(
            cylinder,
            side,
            transfer.passing.place,
            &transfer.from_processor,
        );
        if deleted && let Some(sector) = written {
            sector.status[1] = status2::CONTROL_MARK;
        }
    }

    fn end_read_sector(&mut self, transfer: Transfer) {
        let ordering = scan(&transfer);
        let Transfer {
            mut job,
            passing,
            end,
            ..
        } = transfer;
        let has_other_mark = Self::has_other_mark(&job, &passing.sector);
        if has_other_mark {
            job.status2 |= status2::CONTROL_MARK;
        }
        if has_other_mark && job.skips {
            return self.next_sector(job, end);
        }
        if passing.sector.has_data_error() {
            job.status2 |= status2::DATA_CRC_ERROR;
            return self.fail(job, status1::CRC_ERROR, end);
        }
        if let Operation::Scan(condition) = job.operation {
            job.status2 &= !status2::SCAN_NOT_SATISFIED;
            match (ordering, condition) {
                (Ordering::Equal, _) => job.status2 |= status2::SCAN_EQUAL,
                (Ordering::Less, Condition::LowOrEqual)
                | (Ordering::Greater, Condition::HighOrEqual) => {}
                _ => job.status2 |= status2::SCAN_NOT_SATISFIED,
            }
            if job.status2 & status2::SCAN_NOT_SATISFIED == 0 || job.id.record == job.last_record {
                return self.finish(&job, 0, end);
            }
        }
        if has_other_mark {
            return self.finish(&job, 0, end);
        }
        self.next_sector(job, end);
    }

    fn next_sector(&mut self, mut job: Job, time: Time) {
        if job.id.record != job.last_record {
            let is_scan = matches!(job.operation, Operation::Scan(_));
            let step = if is_scan { job.data_length.max(1) } else { 1 };
            job.id.record = job.id.record.wrapping_add(step);
        } else if job.is_multi_track && job.id.head.is_multiple_of(2) {
            job.head = 1;
            job.id.head ^= 1;
            job.id.record = 1;
        } else {
            return self.fail(job, status1::END_OF_CYLINDER, time);
        }
        self.find_sector(job, time);
    }

    /// Reading a track notes each fault, and goes on.
    fn end_sector_of_track(&mut self, transfer: Transfer) {
        let Transfer {
            mut job,
            passing,
            end,
            ..
        } = transfer;
        let sector = passing.sector;
        if Id::of(&sector) != job.id {
            job.status1 |= status1::NO_DATA;
        }
        if sector.has_id_error() {
            job.status1 |= status1::CRC_ERROR;
        }
        if sector.has_data_error() || sector.size_code != job.id.size_code {
            job.status1 |= status1::CRC_ERROR;
            job.status2 |= status2::DATA_CRC_ERROR;
        }
        if sector.is_deleted() {
            job.status2 |= status2::CONTROL_MARK;
        }
        self.next_sector(job, end);
    }
}
