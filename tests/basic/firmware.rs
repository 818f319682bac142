//! Our own firmware, where no recording covers it. The expected values follow from the Firmware
//! Guide, unless a test names the ROM as its witness.

use lochwerk::{Item, Options};

use super::{prints, run, with_source};
use crate::support::{Ran, TestDir};

/// A program that puts `code` at &8000, and goes on with `rest` from line 10.
fn with_code(code: &[u8], rest: &str) -> String {
    let bytes: Vec<String> = code.iter().map(u8::to_string).collect();
    format!(
        "1 MEMORY &7FFF:FOR i=1 TO {}:READ b:POKE &7FFF+i,b:NEXT\n2 DATA {}\n10 {rest}",
        code.len(),
        bytes.join(",")
    )
}

fn with_script(source: &str, actions: &str) -> Ran {
    TestDir::new()
        .write("p.bas", source)
        .write("script", format!("version 1\n{actions}\n"))
        .run(["run", "p.bas", "--script", "script", "--seconds", "10"])
}

#[test]
fn a_read_of_the_roms_own_bytes_is_reported() {
    let code = [
        0xCD, 0x06, 0xB9, // CALL KL L ROM ENABLE
        0x3A, 0x00, 0x06, // LD A,(&0600)
        0xC3, 0x09, 0xB9, // JP KL L ROM DISABLE
    ];
    run(&with_code(&code, "CALL &8000"))
        .says("reads the firmware ROM at &0600")
        .says("--rom");
}

#[test]
fn the_users_font_can_be_read_from_the_lower_rom() {
    let code = [
        0xCD, 0x06, 0xB9, // CALL KL L ROM ENABLE
        0x3A, 0x08, 0x3A, // LD A,(&3A08), the first row of character 65
        0x32, 0x00, 0x90, // LD (&9000),A
        0xC3, 0x09, 0xB9, // JP KL L ROM DISABLE
    ];
    let font: Vec<u8> = (0..=255).flat_map(|code| [code; 8]).collect();
    let ran = TestDir::new()
        .write("p.bas", with_code(&code, "CALL &8000:PRINT PEEK(&9000)"))
        .write("font", font)
        .run(["run", "p.bas", "--font", "font"])
        .exits(0);
    assert_eq!(ran.text(), " 65 \n");
    assert_eq!(ran.stderr, "");
}

#[test]
fn a_jump_into_the_roms_own_code_ends_the_run() {
    let low_jump = [0xCF, 0x34, 0x92]; // RST 1 to &1234 of the lower ROM
    run(&with_code(&low_jump, "CALL &8000"))
        .exits(1)
        .says("firmware ROM at &1234 in 10")
        .says("--rom");
}

#[test]
fn a_halt_without_interrupts_ends_the_run() {
    let code = [0xF3, 0x76]; // DI, HALT
    run(&with_code(&code, "CALL &8000")).says("halted at &8001");
}

#[test]
fn the_zero_flag_tells_of_a_call_without_parameters() {
    // The ROM does the same.
    let code = [
        0xC8, // RET Z
        0x3E, b'x', // LD A,'x'
        0xC3, 0x5A, 0xBB, // JP TXT OUTPUT
    ];
    let source = with_code(&code, "CALL &8000:PRINT 1:CALL &8000,0:PRINT 2");
    prints(&source, " 1 \nx 2 \n");
}

#[test]
fn instructions_count_as_steps() {
    let endless_loop = [0x18, 0xFE]; // JR to itself
    let source = with_code(&endless_loop, "CALL &8000");
    with_source("run", &source, &["--max-steps", "5000"])
        .exits(1)
        .says("limit of 5000 steps");
}

#[test]
fn basic_goes_through_a_patched_entry() {
    // With RET in SCR SET MODE, the mode stays 1, and so the window is 40 columns wide.
    prints(
        "10 POKE &BC0E,&C9:MODE 2:PRINT STRING$(45,\"x\");:PRINT POS(#0)",
        &format!("{} 6 \n", "x".repeat(45)),
    );
}

#[test]
fn a_program_from_a_disk_starts_below_its_run_command() {
    // The ROM prints the same. Protections read the command from the screen.
    let dir = TestDir::new();
    dir.write("ROW.BAS", "10 PRINT VPOS(#0)\n");
    dir.run(["encode", "ROW.BAS", "--format", "dsk", "-o", "d"])
        .exits(0);
    assert_eq!(dir.run(["run", "d", "ROW.BAS"]).exits(0).text(), " 11 \n");
}

#[test]
fn a_boot_sector_enters_the_firmware_and_is_stopped_at_cpms_bios() {
    const FIRST_SECTOR: usize = 0x200;
    let boot_code = [
        0x3E, b'x', // LD A,'x'
        0xCD, 0x9B, 0xBE, 0x5A, 0xBB, // CALL ENTER FIRMWARE for TXT OUTPUT
        0xCD, 0x9E, 0xBE, // CALL the next entry
    ];
    let dir = TestDir::new();
    dir.write("GO.BAS", "10 |CPM\n");
    let system_disk = ["--format", "dsk", "--disk-format", "system"];
    dir.run(["encode", "GO.BAS", "-o", "d"].iter().chain(&system_disk))
        .exits(0);
    let mut disk = dir.read("d");
    disk[FIRST_SECTOR..][..boot_code.len()].copy_from_slice(&boot_code);
    dir.write("d", disk);
    let ran = dir.run(["run", "d", "GO.BAS"]);
    assert_eq!(ran.exits(1).says("disk ROM at &BE9E").text(), "x");
}

#[test]
fn a_file_that_is_shorter_than_its_header_states_still_loads() {
    // The ROM prints the same.
    const RECORD_COUNT: usize = 15;
    let dir = TestDir::new();
    let source = "10 MEMORY &3FFF:LOAD \"X.BIN\",&4000:PRINT PEEK(&417F);PEEK(&4180)\n";
    dir.write("T.BAS", source).write("X.BIN", [0x83; 512]);
    dir.run(["encode", "T.BAS", "X.BIN", "--format", "dsk", "-o", "d"])
        .exits(0);
    let mut disk = dir.read("d");
    let entry = memchr::memmem::find(&disk, b"\0X       BIN").unwrap();
    disk[entry + RECORD_COUNT] -= 1;
    dir.write("d", disk);
    let ran = dir.run(["run", "d", "T.BAS"]).says("is shorter than");
    assert_eq!(ran.text(), " 131  0 \n");
}

#[test]
fn the_entry_that_starts_a_program_holds_amstrads_address() {
    // As the ROM has it. Loaders take this word for a top of memory.
    prints("10 PRINT HEX$(PEEK(&BD18));HEX$(PEEK(&BD17))", "861C\n");
}

#[test]
fn a_scripted_key_reaches_input_through_its_expansion() {
    let ran = with_script(
        "10 KEY 128,\"hello\"+CHR$(13):INPUT a$:PRINT UPPER$(a$)",
        "1 press f0",
    );
    assert_eq!(ran.exits(0).text(), "? \nHELLO\n");
}

#[test]
fn escape_twice_breaks_in() {
    let twice = "1 press esc\n2 press esc";
    with_script("10 GOTO 10", twice)
        .exits(0)
        .says("Break in 10");
    let trapped = with_script(
        "10 ON BREAK GOSUB 30\n20 GOTO 20\n30 PRINT \"no\":END",
        twice,
    );
    assert_eq!(trapped.exits(0).text(), "no\n");
}

#[test]
fn a_missing_file_gets_the_disk_roms_words() {
    // The ROM prints the same.
    prints(
        "10 |ERA,\"none\":|REN,\"b\",\"a\"",
        "\nNONE    .    not found\n\nA       .    not found\n",
    );
}

/// Machine code that spoils one of the firmware's variables, and calls an entry with any registers.
fn random_call(random: &mut fastrand::Rng) -> Vec<u8> {
    const MAIN_ENTRIES: u16 = 234;
    const HIGH_ENTRIES: u16 = 15;
    const LD_A: u8 = 0x3E;
    const STORE_A: u8 = 0x32;
    const LD_BC_DE_HL: [u8; 3] = [0x01, 0x11, 0x21];
    const CALL: u8 = 0xCD;

    let variable = if random.bool() {
        random.u16(0xB100..0xB900)
    } else {
        random.u16(0xA700..0xAC00)
    };
    let index = random.u16(..MAIN_ENTRIES + HIGH_ENTRIES);
    let entry = match index.checked_sub(MAIN_ENTRIES) {
        Some(high_index) => 0xB900 + 3 * high_index,
        None => 0xBB00 + 3 * index,
    };
    let mut code = vec![LD_A, random.u8(..), STORE_A];
    code.extend(variable.to_le_bytes());
    for opcode in LD_BC_DE_HL {
        code.extend([opcode, random.u8(..), random.u8(..)]);
    }
    code.push(CALL);
    code.extend(entry.to_le_bytes());
    code
}

#[test]
fn no_entry_panics_whatever_its_registers_hold() {
    const RET: u8 = 0xC9;
    let rounds = std::env::var("LOCHWERK_ROUNDS").map_or(3, |rounds| rounds.parse().unwrap());
    let mut options = Options::new();
    for (name, value) in [("max-steps", "100K"), ("seconds", "1"), ("lang", "basic")] {
        options = options.with(name, value).unwrap();
    }
    let mut random = fastrand::Rng::with_seed(464);
    let mut started = 0;
    for _ in 0..rounds * 20 {
        let calls = (0..3).flat_map(|_| random_call(&mut random));
        let code: Vec<u8> = calls.chain([RET]).collect();
        let source = with_code(
            &code,
            "PRINT \"go\":CALL &8000:PRINT 1:DRAW 9,9:SOUND 1,9:CAT",
        );
        let item = Item::from_bytes("p.bas", source.into_bytes(), &options).unwrap();
        let mut output = Vec::new();
        item.run(Some(""), &mut output).unwrap();
        started += usize::from(output.starts_with(b"go"));
    }
    assert_eq!(started, rounds * 20);
}
