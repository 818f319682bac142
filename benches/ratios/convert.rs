//! `convert` on many different disk images against a loop of `cpmcp`.

use std::process::Command;

use crate::harness::{Bench, Target, once, output, peak_megabytes};

const FILES_ON_A_DISK: usize = 8;

/// One image is written by `encode`; the others are copies in which each file has other bytes.
fn make_images(bench: &Bench, folder: &str, count: u32) {
    const MARK: &[u8] = b"=SERIAL=";
    let mut random = fastrand::Rng::with_seed(464);
    let names: Vec<String> = (0..FILES_ON_A_DISK)
        .map(|number| format!("FILE{number}.BIN"))
        .collect();
    for name in &names {
        bench.write(
            name,
            [
                MARK.to_vec(),
                (0..random.usize(1000..20_000))
                    .map(|_| random.u8(..))
                    .collect(),
            ]
            .concat(),
        );
    }
    let image = output(
        bench
            .lochwerk(&["encode", "--format", "dsk", "--from", "unknown"])
            .args(&names),
    );
    let marks: Vec<usize> = memchr::memmem::find_iter(&image, MARK).collect();
    assert_eq!(marks.len(), FILES_ON_A_DISK);
    std::fs::create_dir(bench.path(folder)).expect("room in the scratch folder");
    for serial in 0..count {
        let mut copy = image.clone();
        marks.iter().for_each(|&at| {
            copy[at..at + MARK.len()].copy_from_slice(format!("{serial:08}").as_bytes())
        });
        bench.write(&format!("{folder}/{serial}.dsk"), copy);
    }
}

/// Each round gets a new folder, because some file systems are slow to reuse what was just deleted.
fn best_seconds(mut command: impl FnMut(&str) -> Command, name: &str, rounds: usize) -> f64 {
    let time = |round| {
        // Else the round pays for writing back what came before it.
        once(&mut Command::new("sync"));
        once(&mut command(&format!("{name}-{round}")))
    };
    (0..rounds).map(time).fold(f64::INFINITY, f64::min)
}

pub fn run(bench: &mut Bench) {
    make_images(bench, "few", 500);
    make_images(bench, "many", 5000);
    let extract = "for image in few/*.dsk; do to=$0/${image#few/}; mkdir -p $to; cpmcp -f cpcdata -T dsk $image '0:*.*' $to || exit; done";
    let peer = best_seconds(|out| bench.command("sh", &["-c", extract, out]), "peer", 3);
    let few = best_seconds(
        |out| bench.lochwerk(&["convert", "few", "-o", out]),
        "few",
        3,
    );
    let many = best_seconds(
        |out| bench.lochwerk(&["convert", "many", "-o", out]),
        "many",
        2,
    );
    let memory = peak_megabytes(&bench.lochwerk(&["convert", "many", "-o", "measured"]));
    bench.report(
        "`convert` of 500 disks, times as fast as a loop of `cpmcp`",
        peer / few,
        Target::AtLeast(2.0),
    );
    bench.report(
        "`convert`, time for each of 5,000 disks over each of 500",
        many / few / 10.0,
        Target::AtMost(1.2),
    );
    bench.report(
        "`convert` of 5,000 disks, peak MB",
        memory,
        Target::AtMost(300.0),
    );
}
