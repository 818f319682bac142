//! Runs on a whole CPC, without ROMs.

use crate::support::{TestDir, repository, tool};

const SIEVE: &str = "corpora/cpc-machine-code/sieve.dsk.gz";
/// Prints each key that it is given, for ever: CALL KM WAIT CHAR; CALL TXT OUTPUT; JR back.
const ECHO: [u8; 8] = [0xCD, 0x06, 0xBB, 0xCD, 0x5A, 0xBB, 0x18, 0xF8];

fn with_sieve() -> TestDir {
    let dir = TestDir::new();
    dir.write("sieve.dsk", std::fs::read(repository(SIEVE)).unwrap());
    dir
}

/// Makes a binary file that is loaded and entered at &8000, in the format that `output` ends in.
fn encode_binary(dir: &TestDir, code: &[u8], format: &str, output: &str) {
    dir.write("CODE.BIN", code);
    let addresses = [
        "--file-type",
        "binary",
        "--load",
        "0x8000",
        "--entry",
        "0x8000",
    ];
    dir.run(
        [
            &["encode", "CODE.BIN", "--format", format, "-o", output],
            &addresses[..],
        ]
        .concat(),
    )
    .exits(0);
}

fn encode_disk(dir: &TestDir, programs: &[(&str, &str)], output: &str) {
    let mut arguments = vec!["encode", "--format", "dsk", "-o", output];
    for (name, text) in programs {
        dir.write(name, text);
        arguments.push(name);
    }
    dir.run(arguments).exits(0);
}

#[test]
fn picture_sound_and_snapshot_show_what_the_program_does() {
    let dir = with_sieve();
    let outputs = [
        "--picture",
        "p.png",
        "--sound",
        "s.wav",
        "--save-snapshot",
        "end.sna",
    ];
    let ran = dir.run([&["run", "sieve.dsk", "--seconds", "3"], &outputs[..]].concat());
    assert_eq!(ran.exits(0).text(), "1900 primes below 16384\n");

    // Each of the six interrupts of a frame gives the border another colour.
    let picture = image::open(dir.path("p.png")).unwrap().into_rgb8();
    assert_eq!(picture.dimensions(), (768, 544));
    let mut border: Vec<_> = (0..544).map(|y| picture.get_pixel(10, y).0).collect();
    border.dedup();
    assert_eq!(
        border,
        [
            [255, 0, 0],
            [255, 128, 0],
            [255, 255, 0],
            [0, 255, 0],
            [0, 255, 255],
            [0, 0, 255]
        ]
    );

    let sound = hound::WavReader::open(dir.path("s.wav")).unwrap();
    assert_eq!(sound.spec().channels, 2);
    assert_eq!(sound.duration(), 3 * sound.spec().sample_rate);
    assert!(
        sound
            .into_samples::<i16>()
            .any(|sample| sample.unwrap() > 1000)
    );

    dir.run([
        "run",
        "end.sna",
        "--seconds",
        "0.2",
        "--screen",
        "later.scr",
    ])
    .exits(0);
    let triangle = std::fs::read(repository("corpora/cpc-machine-code/screen.scr")).unwrap();
    assert!(dir.read("later.scr") == triangle);
}

#[test]
fn a_binary_file_runs_alone_or_from_a_cassette_and_takes_keys_from_a_script() {
    let dir = TestDir::new();
    encode_binary(&dir, &ECHO, "amsdos", "echo.bin");
    encode_binary(&dir, &ECHO, "cdt", "echo.cdt");
    dir.write(
        "keys",
        "version 1\n# a remark\n0.5 type Hi!\n1 press shift 3\n",
    );
    assert_eq!(
        dir.run(["run", "echo.bin", "--script", "keys"])
            .exits(0)
            .text(),
        "Hi!#"
    );
    dir.write("input", "tape");
    assert_eq!(
        dir.run(["run", "echo.cdt", "--input", "input"])
            .exits(0)
            .text(),
        "tape"
    );
}

#[test]
fn a_script_changes_the_disk() {
    let dir = TestDir::new();
    encode_disk(
        &dir,
        &[("FIRST.BAS", "10 CALL &BB18:RUN\"SECOND\"\n")],
        "one.dsk",
    );
    encode_disk(&dir, &[("SECOND.BAS", "10 PRINT\"side two\"\n")], "two.dsk");
    dir.write("keys", "4 insert two.dsk\n5 press space\n");
    dir.run(["run", "one.dsk", "--script", "keys"])
        .exits(2)
        .says("--medium");
    let ran = dir.run(["run", "one.dsk", "--script", "keys", "--medium", "two.dsk"]);
    assert_eq!(ran.exits(0).text(), "side two\n");
}

#[test]
fn the_start_file_is_chosen_with_a_reason() {
    let dir = TestDir::new();
    let part = ("PART.BAS", "10 PRINT\"part\"\n");
    let first = ("ZEBRA.BAS", "10 PRINT\"zebra\":RUN\"part\"\n");
    encode_disk(&dir, &[part, first], "a.dsk");
    let ran = dir
        .run(["run", "a.dsk"])
        .exits(0)
        .says("no other program loads it");
    assert_eq!(ran.text(), "zebra\npart\n");
    encode_disk(
        &dir,
        &[part, first, ("DISC.BAS", "10 PRINT\"disc\"\n")],
        "b.dsk",
    );
    assert_eq!(
        dir.run(["run", "b.dsk"])
            .exits(0)
            .says("customary name")
            .text(),
        "disc\n"
    );
}

#[test]
fn wrong_roms_and_scripts_are_refused_by_name() {
    let dir = with_sieve();
    dir.write("holiday.jpg", [0x55; 0x4000]);
    dir.run(["run", "sieve.dsk", "--rom", "holiday.jpg"])
        .exits(2)
        .says("holiday.jpg: this is no ROM");
    dir.write("keys", "1 press space\n2 press any\n");
    dir.run(["run", "sieve.dsk", "--script", "keys"])
        .exits(2)
        .says("line 2");
    dir.write("later", "version 2\n");
    dir.run(["run", "sieve.dsk", "--script", "later"])
        .exits(2)
        .says("version 1");
}

#[test]
fn a_case_fails_if_the_screen_at_its_time_is_another() {
    let dir = with_sieve();
    dir.write(
        "screen.scr",
        std::fs::read(repository("corpora/cpc-machine-code/screen.scr")).unwrap(),
    );
    for (at, code) in [("0.2", 1), ("3", 0)] {
        let listing = format!(
            "[[listing]]\nfile = 'screen.scr'\nof = 'screen'\norigin = 'derived'\nat = {at}\n"
        );
        dir.write(
            "case.toml",
            format!("[program]\nfile = 'sieve.dsk'\n{listing}"),
        );
        dir.run(["verify", "case.toml"]).exits(code);
    }
}

#[test]
fn a_listing_follows_the_code_and_names_the_firmware() {
    let dir = TestDir::new();
    encode_binary(&dir, &[&ECHO[..], b"data"].concat(), "amsdos", "echo.bin");
    let listing = dir
        .run(["decode", "echo.bin", "--as", "text"])
        .exits(0)
        .text();
    for expected in [
        "l8000:  call &BB06",
        "KM WAIT CHAR",
        "jr l8000",
        "db &64,&61,&74,&61",
    ] {
        assert!(listing.contains(expected), "{expected} in {listing}");
    }
}

#[test]
fn a_collection_gets_a_screenshot_and_an_account_of_each_run() {
    let dir = TestDir::new();
    encode_disk(&dir, &[("BAD.BAS", "10 PRINT\"title\":NEXT\n")], "bad.dsk");
    dir.run(["convert", "bad.dsk", "-o", "out", "--screenshots"])
        .exits(0);
    let report = dir.text("out/report.html");
    assert!(report.contains("Unexpected NEXT in 10"));
    let picture = image::open(dir.path("out/files/bad.dsk/bad.dsk.screenshot.png")).unwrap();
    assert_eq!(picture.width(), 768);
}

#[test]
#[ignore = "needs pasmo"]
fn pasmo_assembles_the_listing_of_every_opcode_to_the_same_bytes() {
    let prefixes: [&[u8]; 7] = [
        &[],
        &[0xCB],
        &[0xED],
        &[0xDD],
        &[0xFD],
        &[0xDD, 0xCB, 5],
        &[0xFD, 0xCB, 0xFB],
    ];
    let mut code = Vec::new();
    for prefix in prefixes {
        for opcode in 0..=255 {
            // JR NZ leads past each, so that those after a RET or JP are reached too.
            let instruction = [prefix, &[opcode, 2, 0, 0]].concat();
            code.extend([0x20, instruction.len() as u8]);
            code.extend(instruction);
        }
    }
    let dir = TestDir::new();
    encode_binary(&dir, &code, "amsdos", "all.bin");
    dir.run(["decode", "all.bin", "--as", "text", "-o", "all.asm"])
        .exits(0);
    assert!(dir.text("all.asm").contains("set 7,(iy-5)"));
    tool("pasmo", [dir.path("all.asm"), dir.path("again.bin")]);
    assert!(dir.read("again.bin") == code);
}

#[test]
#[ignore = "needs pasmo"]
fn the_example_disk_holds_what_its_source_assembles_to() {
    let dir = with_sieve();
    tool(
        "pasmo",
        [
            repository("corpora/cpc-machine-code/sieve.asm"),
            dir.path("sieve.bin"),
        ],
    );
    dir.run([
        "decode",
        "sieve.dsk",
        "SIEVE.BIN",
        "--as",
        "raw",
        "-o",
        "stored.bin",
    ])
    .exits(0);
    assert_eq!(dir.read("stored.bin"), dir.read("sieve.bin"));
}
