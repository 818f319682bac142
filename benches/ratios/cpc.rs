//! The whole CPC, on our own machine-code program, against the time that a real one takes.

use crate::harness::{Bench, Target, output, peak_megabytes, seconds};

const DISK: &[u8] = include_bytes!("../../corpora/cpc-machine-code/sieve.dsk.gz");
const PRINTED: &[u8] = include_bytes!("../../corpora/cpc-machine-code/output.txt");
const CPC_SECONDS: u32 = 120;
const PICTURE_AND_SOUND: [&str; 5] = ["--picture", "last.png", "--sound", "all.wav", "--force"];

pub fn run(bench: &mut Bench) {
    bench.write("sieve.dsk.gz", DISK);
    measure(bench, "without picture and sound", &[], 150.0);
    measure(bench, "with picture and sound", &PICTURE_AND_SOUND, 90.0);
}

fn measure(bench: &mut Bench, what: &str, outputs: &[&str], target: f64) {
    let mut command =
        bench.lochwerk(&["run", "sieve.dsk.gz", "--seconds", &CPC_SECONDS.to_string()]);
    command.args(outputs);
    assert_eq!(output(&mut command), PRINTED);
    let speed = f64::from(CPC_SECONDS) / seconds(&mut command);
    bench.report(
        &format!("CPC {what}, times as fast as a real one"),
        speed,
        Target::AtLeast(target),
    );
    bench.report(
        &format!("CPC {what}, peak MB"),
        peak_megabytes(&command),
        Target::AtMost(50.0),
    );
}
