//! The results are those of the uPD765's data sheet, for a controller without "terminal count".

use super::super::{DriveLetter, Machine, SECOND};
use super::{machine, wait};
use crate::physical::{Disk, Sector, Track};

const MOTOR: u16 = 0xFA7E;
const STATUS: u16 = 0xFB7E;
const DATA: u16 = 0xFB7F;
const REQUEST: u8 = 0x80;
const TO_PROCESSOR: u8 = 0x40;
const EXECUTING: u8 = 0x20;
const BUSY: u8 = 0x10;

const WRITE: u8 = 0x45;
const READ: u8 = 0x46;
const READ_TRACK: u8 = 0x42;
const READ_ID: u8 = 0x4A;
const FORMAT: u8 = 0x4D;
const SEEK: u8 = 0x0F;
const SENSE_INTERRUPT: u8 = 0x08;
const END_OF_CYLINDER: [u8; 3] = [0x40, 0x80, 0];

#[derive(Default)]
struct Answer {
    data: Vec<u8>,
    result: Vec<u8>,
}

/// Sends a command, and then `supply` as the controller asks for it.
fn command(machine: &mut Machine, bytes: &[u8], supply: &[u8]) -> Answer {
    for &byte in bytes {
        machine.output(DATA, byte);
    }
    let mut supply = supply.iter();
    let mut answer = Answer::default();
    loop {
        let status = machine.input(STATUS);
        let has = |bit: u8| status & bit != 0;
        if !has(BUSY) {
            return answer;
        }
        if !has(REQUEST) {
            wait(machine, 24);
        } else if !has(TO_PROCESSOR) {
            machine.output(DATA, supply.next().copied().unwrap_or(0));
        } else if has(EXECUTING) {
            answer.data.push(machine.input(DATA));
        } else {
            answer.result.push(machine.input(DATA));
        }
    }
}

/// A command for one sector of 256 bytes on cylinder 0.
fn on_sector(operation: u8, id: u8) -> [u8; 9] {
    [operation, 0, 0, 0, id, 1, id, 0x2A, 0xFF]
}

/// A sector with this id and status, whose readings are filled with these bytes.
fn add_sector(disk: &mut Disk, id: u8, status: [u8; 2], readings: &[u8]) {
    let start = disk.bytes.len();
    for &byte in readings {
        disk.bytes.extend([byte; 256]);
    }
    let data = start..disk.bytes.len();
    disk.tracks[0].sectors.push(Sector {
        id,
        size_code: 1,
        status,
        data,
        ..Sector::default()
    });
}

fn spinning() -> Machine {
    let track = Track {
        gap: 0x20,
        ..Track::default()
    };
    let mut disk = Disk {
        bytes: Vec::new(),
        sides: 1,
        tracks: vec![track],
    };
    add_sector(&mut disk, 1, [0, 0], &[0x11]);
    add_sector(&mut disk, 2, [0, 0x40], &[0x22]);
    add_sector(&mut disk, 3, [0x20, 0x20], &[0x31, 0x32]);
    let mut machine = machine(&[]);
    machine.insert_disk(DriveLetter::A, Some(disk));
    machine.output(MOTOR, 1);
    wait(&mut machine, SECOND);
    machine
}

#[test]
fn a_read_reports_what_is_odd_about_its_sector() {
    let mut machine = spinning();
    let sound = command(&mut machine, &on_sector(READ, 1), &[]);
    assert_eq!(sound.data, [0x11; 256]);
    assert_eq!(sound.result[..3], END_OF_CYLINDER);
    let deleted = command(&mut machine, &on_sector(READ, 2), &[]);
    assert_eq!(deleted.result[2], 0x40);
    let missing = command(&mut machine, &on_sector(READ, 9), &[]);
    assert_eq!(missing.result[..3], [0x40, 0x04, 0]);
}

#[test]
fn a_weak_sector_gives_its_readings_in_turn() {
    let mut machine = spinning();
    for byte in [0x31, 0x32, 0x31] {
        let weak = command(&mut machine, &on_sector(READ, 3), &[]);
        assert_eq!(weak.data, [byte; 256]);
        assert_eq!(weak.result[..3], [0x40, 0x20, 0x20]);
    }
}

#[test]
fn the_ids_pass_the_head_in_order_five_times_a_second() {
    let mut machine = spinning();
    let next_id = |machine: &mut Machine| command(machine, &[READ_ID, 0], &[]).result[5];
    assert_eq!(next_id(&mut machine), 1);
    let start = machine.now();
    for id in [2, 3, 1] {
        assert_eq!(next_id(&mut machine), id);
    }
    assert!((machine.now() - start).abs_diff(SECOND / 5) < 30);
}

#[test]
fn a_byte_that_is_not_fetched_in_time_is_an_overrun() {
    let mut machine = spinning();
    for byte in on_sector(READ, 1) {
        machine.output(DATA, byte);
    }
    wait(&mut machine, SECOND);
    assert_eq!(command(&mut machine, &[], &[]).result[..2], [0x40, 0x10]);
}

#[test]
fn a_sector_that_is_read_too_long_goes_on_into_the_gap_and_the_next_id() {
    let data = command(
        &mut spinning(),
        &[READ_TRACK, 0, 0, 0, 1, 2, 1, 0x2A, 0xFF],
        &[],
    )
    .data;
    assert_eq!(data[258..290], [0x4E; 32]);
    assert_eq!(data[302..310], [0xA1, 0xA1, 0xA1, 0xFE, 0, 0, 2, 1]);
}

#[test]
fn a_track_that_was_formatted_and_written_reads_back() {
    let mut machine = spinning();
    command(&mut machine, &[SEEK, 0, 5], &[]);
    wait(&mut machine, SECOND);
    assert_eq!(
        command(&mut machine, &[SENSE_INTERRUPT], &[]).result,
        [0x20, 5]
    );
    command(
        &mut machine,
        &[FORMAT, 0, 1, 2, 0x20, 0xE5],
        &[0, 0, 7, 1, 0, 0, 8, 1],
    );
    let written: Vec<u8> = (0..=255).collect();
    assert_eq!(
        command(&mut machine, &on_sector(WRITE, 8), &written).result[..3],
        END_OF_CYLINDER
    );
    assert_eq!(
        command(&mut machine, &on_sector(READ, 7), &[]).data,
        [0xE5; 256]
    );
    assert_eq!(
        command(&mut machine, &on_sector(READ, 8), &[]).data,
        written
    );
    assert_eq!(machine.disk(DriveLetter::A).unwrap().sectors(5, 0).len(), 2);
}

#[test]
fn the_second_drive_is_ready_only_with_a_disk() {
    let mut machine = spinning();
    assert_eq!(command(&mut machine, &[READ_ID, 1], &[]).result[0], 0x49);
    let disk = machine.disk(DriveLetter::A).cloned();
    machine.insert_disk(DriveLetter::B, disk);
    wait(&mut machine, SECOND);
    assert_eq!(command(&mut machine, &[READ_ID, 1], &[]).result[0], 0x01);
}

#[test]
fn any_commands_at_any_pace_cause_no_panic() {
    let mut random = fastrand::Rng::with_seed(1);
    let mut machine = spinning();
    for _ in 0..60_000 {
        let byte = if random.bool() {
            random.u8(..4)
        } else {
            random.u8(..)
        };
        match random.u8(..8) {
            0..4 => machine.output(DATA, byte),
            4..7 => drop(machine.input(DATA)),
            _ => wait(&mut machine, if random.bool() { 30 } else { 100_000 }),
        }
    }
    let disk = machine.disk(DriveLetter::A).unwrap();
    let mut sectors = disk.tracks.iter().flat_map(|track| &track.sectors);
    assert!(sectors.all(|sector| sector.data.end <= disk.bytes.len()));
}
