//! BASIC with Z80 code and the firmware, against results recorded from the original ROMs; see
//! `machine_code/README.md`.

use super::recorded::{assert_same, displayed};
use crate::support::{TestDir, repository};

fn file_of(case: &str, suffix: &str) -> Option<String> {
    let path = repository(&format!("tests/basic/machine_code/{case}.{suffix}"));
    path.exists().then(|| path.display().to_string())
}

fn recording(case: &str, suffix: &str) -> Option<Vec<u8>> {
    file_of(case, suffix).map(|path| std::fs::read(path).unwrap())
}

fn check(case: &str) {
    let mut command = vec!["run".to_owned()];
    match file_of(case, "dsk") {
        Some(disk) => command.extend([disk, "MAIN.BAS".to_owned()]),
        None => command.push(file_of(case, "bas").unwrap()),
    }
    if let Some(keys) = file_of(case, "stdin") {
        command.extend(["--input".to_owned(), keys]);
    }
    let dir = TestDir::new();
    let run_with = |options: &[&str]| {
        let words = command.iter().map(String::as_str);
        dir.run(words.chain(options.iter().copied())).exits(0)
    };

    let ran = run_with(&["--raw", "--screen", "s.scr"]);
    assert_same(&ran.stdout, &recording(case, "out").unwrap(), case);
    assert!(!ran.stderr.contains("warning"), "{case}: {}", ran.stderr);
    if let Some(screen) = recording(case, "scr") {
        let is_same = displayed(&dir.read("s.scr")) == displayed(&screen);
        assert!(is_same, "{case}: the screens differ");
    }
    if let Some(printed) = recording(case, "prn") {
        let ran = run_with(&["--raw", "--device", "printer"]);
        assert_same(&ran.stdout, &printed, case);
    }
}

#[test]
fn peek_poke_and_out_act_on_the_machine() {
    check("peek-model");
    check("poke-clock");
    check("poke-jumpblock");
    check("bank-test");
}

#[test]
fn machine_code_gets_parameters_and_variables() {
    check("call-params");
    check("call-variables");
    check("rsx-commands");
    check("maths-pack");
}

#[test]
fn the_screen_is_shared() {
    check("txt-windows");
    check("txt-matrices");
    check("gra-lines");
    check("scr-addresses");
    check("screen-at-4000");
}

#[test]
fn keys_printer_and_sound_are_shared() {
    check("km-tables");
    check("mc-printer-sound");
    check("ppi-ay");
}

#[test]
fn files_are_shared() {
    check("cas-characters");
    check("run-binary");
    check("run-with-address");
    check("own-disk-format");
    check("fdc-read");
}

#[test]
fn a_text_program_ends_with_its_last_whole_line() {
    check("text-last-line");
    check("text-filler");
    check("text-filler-long");
}

#[test]
fn the_kernel_serves_events_restarts_and_patches() {
    check("kl-sync-events");
    check("kl-tickers");
    check("im1-handler");
    check("low-kernel");
    check("patch-jumpblock");
}

#[test]
fn the_chips_behave_as_recorded() {
    check("bank-configs");
    check("crtc-frame");
    check("z80-undocumented");
}

#[test]
fn flags_are_as_recorded() {
    check("z80-flags");
}

#[test]
fn instructions_take_the_recorded_times() {
    check("timing-main");
}
