//! Formatting a track: the processor gives each sector's id as its place comes to the head.

use super::Fdc;
use super::Phase;
use super::command::{Id, Job};
use super::rotation::{CRC_LENGTH, DATA_START, ID_START, PREAMBLE, TRACK_LENGTH, TURN};
use super::transfer::{Passing, Transfer};
use crate::machine::cpc::Time;
use crate::physical::{Sector, Track, nominal_size, status1, status2};

/// The bytes of an id.
const ID_LENGTH: usize = 4;

impl Fdc {
    /// The bytes from one sector of a new track to the next.
    fn format_pitch(job: &Job) -> usize {
        DATA_START + nominal_size(job.format.size_code) + CRC_LENGTH + usize::from(job.format.gap)
    }

    /// Asks for the id of the next sector. `ids` are those so far, and `index` is when the track began.
    pub(super) fn format_next(&mut self, job: Job, ids: Vec<u8>, index: Time) {
        let start = PREAMBLE + usize::from(job.sectors_done) * Self::format_pitch(&job);
        let passing = Passing {
            time: index,
            ..Passing::default()
        };
        self.phase = Phase::Execution(Box::new(Transfer {
            due: passing.time_at(start + ID_START),
            left: ID_LENGTH,
            end: passing.time_at(start + Self::format_pitch(&job)),
            from_disk: Vec::new(),
            from_processor: ids,
            job,
            passing,
        }));
    }

    /// Goes on to the next sector, or writes the track after the last.
    pub(super) fn end_formatted_sector(&mut self, transfer: Transfer) {
        let Transfer {
            mut job,
            passing,
            from_processor: ids,
            end,
            ..
        } = transfer;
        job.sectors_done = job.sectors_done.wrapping_add(1);
        if job.sectors_done != job.format.sectors {
            return self.format_next(job, ids, passing.time);
        }
        // Writing goes on to the next index hole, so only the last turn's sectors are left.
        let last_turn = ((end - 1 - passing.time) / TURN) as usize;
        let mut sectors = Vec::new();
        for (place, id) in ids.as_chunks().0.iter().enumerate() {
            job.id = Id::from_bytes(*id);
            let position = PREAMBLE + place * Self::format_pitch(&job);
            if position / TRACK_LENGTH == last_turn {
                sectors.push(formatted_sector(job.id, job.format.size_code, position));
            }
        }
        self.write_track(&job, sectors);
        self.finish(&job, 0, self.spindle.next_pass(0, end));
    }

    fn write_track(&mut self, job: &Job, sectors: Vec<Sector>) {
        let track = Track {
            data_rate: 1,
            encoding: Some(job.encoding),
            size_code: job.format.size_code,
            gap: job.format.gap,
            filler: job.format.filler,
            sectors,
        };
        let drive = self.drive_of_mut(job.unit);
        let side = drive.side(job.head);
        if let Some(disk) = &mut drive.disk {
            disk.format_track(
                drive.cylinder.into(),
                side,
                track,
                nominal_size(job.format.size_code),
            );
        }
    }
}

/// A new sector. If its id gives another size than it has, reading it will miss the CRC.
fn formatted_sector(id: Id, true_size_code: u8, position: usize) -> Sector {
    let is_sound = id.size_code == true_size_code;
    Sector {
        cylinder: id.cylinder,
        head: id.head,
        id: id.record,
        size_code: id.size_code,
        status: if is_sound {
            [0; 2]
        } else {
            [status1::CRC_ERROR, status2::DATA_CRC_ERROR]
        },
        position: Some((position % TRACK_LENGTH) as u16),
        ..Sector::default()
    }
}
