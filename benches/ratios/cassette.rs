//! A 45-minute recording at 44.1 kHz against the time that it plays: clean, and worn so that retries have work.

use crate::harness::{Bench, Target, output, peak_megabytes, seconds};

const RATE: u32 = 44_100;
const MINUTES: u32 = 45;
const FILES: usize = 10;

/// Fills the 45 minutes with the tape and then silence, all under `hiss` and hum.
fn record(bench: &Bench, name: &str, channels: u16, hiss: f32) {
    let mut tape = hound::WavReader::open(bench.path("tape.wav"))
        .expect("a WAV file")
        .into_samples::<i16>();
    let spec = hound::WavSpec {
        channels,
        sample_rate: RATE,
        bits_per_sample: 16,
        sample_format: hound::SampleFormat::Int,
    };
    let mut writer =
        hound::WavWriter::create(bench.path(name), spec).expect("room in the scratch folder");
    let mut random = fastrand::Rng::with_seed(1);
    for frame in 0..MINUTES * 60 * RATE {
        let signal =
            f32::from(tape.next().map_or(0, |sample| sample.expect("a sample"))) / 24_000.0;
        let hum = (std::f32::consts::TAU * (frame % (RATE / 50)) as f32 * 50.0 / RATE as f32).sin();
        for _ in 0..channels {
            let noise = 2.0 * (random.f32() + random.f32() + random.f32() - 1.5);
            writer
                .write_sample((6000.0 * (signal + hiss * (noise + hum))) as i16)
                .expect("room in the scratch folder");
        }
    }
    assert!(tape.next().is_none(), "the files fit into the recording");
    writer.finalize().expect("room in the scratch folder");
}

pub fn run(bench: &mut Bench) {
    let mut random = fastrand::Rng::with_seed(0);
    let files: Vec<(String, Vec<u8>)> = (0..FILES)
        .map(|index| {
            (
                format!("F{index}"),
                (0..37_500).map(|_| random.u8(..)).collect(),
            )
        })
        .collect();
    files
        .iter()
        .for_each(|(name, bytes)| bench.write(name, bytes));
    let mut encode = bench.lochwerk(&[
        "encode",
        "--format",
        "wav",
        "--baud",
        "2000",
        "--file-type",
        "binary",
        "-o",
        "tape.wav",
    ]);
    output(encode.args(files.iter().map(|(name, _)| name)));
    for (what, channels, hiss) in [
        ("light hiss, mono", 1, 0.05),
        ("light hiss, stereo", 2, 0.05),
        ("heavy hiss, mono", 1, 0.7),
    ] {
        record(bench, "side.wav", channels, hiss);
        let (name, bytes) = &files[FILES - 1];
        let mut decode = bench.lochwerk(&["decode", "side.wav", name, "--as", "raw"]);
        assert!(output(&mut decode) == *bytes, "the last file is exact");
        let pace = f64::from(MINUTES * 60) / seconds(&mut bench.lochwerk(&["ls", "side.wav"]));
        bench.report(
            &format!("45-minute WAV, {what}: times faster than it plays"),
            pace,
            Target::AtLeast(300.0),
        );
        bench.report(
            &format!("45-minute WAV, {what}: peak MB"),
            peak_megabytes(&decode),
            Target::AtMost(100.0),
        );
    }
}
