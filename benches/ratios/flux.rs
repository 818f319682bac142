//! The flux of a whole disk, three revolutions a track, against the time that a drive takes for it.

#[path = "../../tests/floppy/flux.rs"]
mod made;

use crate::harness::{Bench, Target, output, peak_megabytes, seconds};

const TRACKS: u8 = 40;
const REVOLUTIONS: usize = 3;
const SECONDS_A_REVOLUTION: f64 = 0.2;
/// In nanoseconds, as on a sound disk.
const JITTER: f64 = 80.0;

pub fn run(bench: &mut Bench) {
    let mut random = fastrand::Rng::with_seed(0);
    let mut sectors = Vec::new();
    let mut flux = Vec::new();
    for cylinder in 0..TRACKS {
        let mut track = made::Track::default();
        for id in 0xC1..=0xC9 {
            let is_directory = cylinder == 0 && id <= 0xC4;
            let byte = |_| if is_directory { 0xE5 } else { random.u8(..) };
            let data: Vec<u8> = (0..512).map(byte).collect();
            track.sector(&[cylinder, 0, id, 2], &data);
            sectors.extend(data);
        }
        let mut revolutions = vec![track.closed().times(); REVOLUTIONS];
        for times in &mut revolutions {
            made::jitter(times, JITTER, &mut random);
        }
        flux.push(revolutions);
    }
    bench.write("disk.scp", made::scp(&flux, 2));

    let mut decode = bench.lochwerk(&["encode", "disk.scp", "--format", "img"]);
    assert!(output(&mut decode) == sectors, "all sectors are exact");
    let drive = f64::from(TRACKS) * REVOLUTIONS as f64 * SECONDS_A_REVOLUTION;
    let pace = drive / seconds(&mut decode);
    bench.report(
        "SCP, 40 tracks of 3 revolutions: times as fast as the drive",
        pace,
        Target::AtLeast(200.0),
    );
    bench.report(
        "SCP, 40 tracks of 3 revolutions: peak MB",
        peak_megabytes(&decode),
        Target::AtMost(100.0),
    );
}
