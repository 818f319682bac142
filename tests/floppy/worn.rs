//! Worn flux: each file is exact or reported.

use lochwerk::{Item, Options, Severity, View};

use super::flux::{CELL, Revolutions, jitter, scp};
use super::{made, payload, small_disk};
use crate::cpc::made::{dir_with, raw, run};

/// Neighbouring flux changes push each other apart.
fn shift_peaks(times: &mut [f64], shift: f64) {
    let written = times.to_vec();
    for (time, three) in times[1..].iter_mut().zip(written.windows(3)) {
        let difference = (three[2] - three[1]) - (three[1] - three[0]);
        *time += shift * (difference / (2.0 * CELL));
    }
}

/// The drive turns `slow` times slower, and its speed swings by the share `wow` in a turn.
fn change_speed(times: &mut [f64], slow: f64, wow: f64) {
    let angle = std::f64::consts::TAU / 200e6;
    for time in times {
        *time = slow * (*time + wow * (*time * angle).sin() / angle);
    }
}

/// Noise in place of the `count` cells from `start` on.
fn drop_out(times: &mut Vec<f64>, start: usize, count: usize, random: &mut fastrand::Rng) {
    let lost = start as f64 * CELL..(start + count) as f64 * CELL;
    times.retain(|time| !lost.contains(time));
    times.extend((0..count / 3).map(|_| lost.start + random.f64() * (lost.end - lost.start)));
    times.sort_by(f64::total_cmp);
}

/// The third sector of track 1, with a dropout at these of its cells, one in each revolution.
fn with_dropouts(places: [usize; 3]) -> Vec<u8> {
    let start = made::tracks(&small_disk())[1].data_starts[2];
    let mut flux = made::revolutions(&small_disk(), 3);
    let mut random = fastrand::Rng::with_seed(5);
    for (times, place) in flux[1].iter_mut().zip(places) {
        drop_out(times, start + place, 200, &mut random);
    }
    scp(&flux, 2)
}

#[test]
fn a_sector_that_no_revolution_has_sound_is_mended_and_says_so() {
    let dir = dir_with("scp", with_dropouts([1000, 4000, 6500]));
    let file = raw(&dir, "scp", "A.BIN").exits(0);
    assert_eq!(file.stdout, payload());
    file.says("track 1, side 0, sector &C2: the sector is mended");
    run(&dir, "encode scp --format edsk -o dsk")
        .exits(0)
        .says("mended");

    let map = image::load_from_memory(&run(&dir, "decode scp --as png").stdout).unwrap();
    let orange = map
        .to_rgb8()
        .pixels()
        .filter(|pixel| pixel.0 == [0xFF, 0x8C, 0])
        .count();
    assert!(orange > 23 * 11, "a cell beside that of the legend");
}

#[test]
fn a_weak_sector_keeps_its_readings_and_is_damage() {
    let dir = dir_with("scp", with_dropouts([3000; 3]));
    run(&dir, "encode scp --format edsk -o dsk").exits(0);
    for image in ["scp", "dsk"] {
        raw(&dir, image, "A.BIN")
            .exits(1)
            .says("sector &C2: the sector is weak");
    }
}

#[test]
fn two_sound_readings_that_differ_are_damage() {
    let mut other = small_disk();
    other.sector(12).data[7] ^= 1;
    let mut flux = made::revolutions(&small_disk(), 2);
    flux[1][1] = made::tracks(&other)[1].times();
    let dir = dir_with("scp", scp(&flux, 2));
    raw(&dir, "scp", "A.BIN")
        .exits(1)
        .says("pass its CRC, but differ");
}

#[test]
fn data_whose_id_is_lost_does_not_go_to_the_sector_before() {
    let starts = made::tracks(&small_disk())[1].data_starts.clone();
    let mut flux = made::revolutions(&small_disk(), 1);
    let from = starts[2] - 200;
    let count = starts[3] - 400 - from;
    drop_out(
        &mut flux[1][0],
        from,
        count,
        &mut fastrand::Rng::with_seed(6),
    );
    let dir = dir_with("scp", scp(&flux, 2));
    let file = raw(&dir, "scp", "A.BIN").exits(1);
    file.says("&C2: the sector's address mark is missing")
        .says("&C7: the sector is missing");
}

/// `wear` goes from 0 to 1.
fn worn_flux(wear: f64, random: &mut fastrand::Rng) -> Vec<Revolutions> {
    let mut disk = small_disk();
    disk.tracks.truncate(3);
    let mut flux = made::revolutions(&disk, 3);
    // Both 300 and 360 turns a minute, each a few percent off.
    let slow = [1.0, 300.0 / 360.0][random.usize(..2)] * (0.95 + 0.1 * random.f64());
    let wow = 0.05 * wear * random.f64();
    let shift = 500.0 * wear * random.f64();
    for times in flux.iter_mut().flatten() {
        shift_peaks(times, shift);
        jitter(times, 300.0 * wear, random);
        for _ in 0..(8.0 * wear) as usize {
            drop_out(times, random.usize(..99_000), random.usize(20..400), random);
        }
        change_speed(times, slow, wow);
    }
    flux
}

#[test]
fn through_any_wear_a_file_is_exact_or_reported() {
    const ROUNDS: u32 = 12;
    for round in 0..ROUNDS {
        let wear = f64::from(round) / f64::from(ROUNDS - 1);
        let flux = worn_flux(wear, &mut fastrand::Rng::with_seed(round.into()));
        let disk = Item::from_bytes("scp", scp(&flux, 2), &Options::new()).unwrap();
        let mut bytes = Vec::new();
        let findings = match disk.member("A.BIN") {
            Ok(file) => file.decode(View::Raw, &mut bytes).unwrap(),
            Err(_) => disk.decode(View::Hex, &mut Vec::new()).unwrap(),
        };
        let is_reported = findings
            .iter()
            .any(|finding| finding.severity() == Severity::Error);
        assert!(bytes == payload() || is_reported, "round {round}");
        assert!(wear > 0.5 || !is_reported, "round {round}: {findings:?}");
    }
}
