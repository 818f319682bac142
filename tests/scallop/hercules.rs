//! Runs a store image of ours on Hercules, as a System/370 with no operating system. The benchmark shares this.

use std::path::Path;
use std::process::{Command, Stdio};

pub const ORIGIN: usize = 0x1000;
pub const STORE: usize = 256 << 10;

/// What stands in for our supervisor, by address.
const SUPERVISOR: [(usize, &[u32]); 5] = [
    // The status words after a restart, a supervisor call and a program interrupt, and that of the final wait.
    (0x00, &[0x0001_0000, ORIGIN as u32]),
    (0x60, &[0, 0x200, 0, 0x220]),
    (0x280, &[0x0002_0000, 0]),
    // CLI 35,0; BE end; LPSW 32; end: STM 0,15,0x300; LPSW wait.
    (
        0x200,
        &[
            0x9500_0023,
            0x4780_020C,
            0x8200_0020,
            0x900F_0300,
            0x8200_0280,
        ],
    ),
    // Codes 9 and 11 are divide errors, which go on with condition code 3: OI 43,2; CLI 43,11; BNE end; OI 44,48; LPSW 40.
    (
        0x220,
        &[
            0x9602_002B,
            0x950B_002B,
            0x4770_020C,
            0x9630_002C,
            0x8200_0028,
        ],
    ),
];

/// Leaves the final store in `core.bin` in the folder.
pub fn command(folder: &Path, image: &[u8], seconds: u32) -> Command {
    let mut image = image.to_vec();
    for (address, words) in SUPERVISOR {
        let bytes: Vec<_> = words.iter().flat_map(|word| word.to_be_bytes()).collect();
        image[address..address + bytes.len()].copy_from_slice(&bytes);
    }
    // The processor takes a moment to stop, so a refused `savecore` is tried again.
    let save = format!("savecore core.bin 0 {:x}", STORE - 1);
    let rules = [
        ("HHCCP011I", "script end.rc"),
        ("HHCPN102E", &save),
        ("HHCPN170I", "quit"),
    ];
    let script: String = rules
        .map(|(message, action)| format!("hao tgt {message}\nhao cmd {action}\n"))
        .concat();
    std::fs::write(folder.join("end.rc"), format!("stop\n{save}\n")).unwrap();
    std::fs::write(folder.join("image.bin"), image).unwrap();
    std::fs::write(
        folder.join("hercules.rc"),
        script + "ostailor quiet\nloadcore image.bin 0\nrestart\n",
    )
    .unwrap();
    std::fs::write(
        folder.join("hercules.cnf"),
        "ARCHMODE S/370\nMAINSIZE 2\nNUMCPU 1\n000E 1403 printer.txt\n",
    )
    .unwrap();
    let mut command = Command::new("sh");
    // Now and then Hercules does not act on the rules, and waits for ever.
    let once = format!("timeout -s KILL {seconds} hercules -d -f hercules.cnf");
    let line = format!(
        "rm -f core.bin; for try in 1 2 3 4 5 6; do {once}; test -s core.bin && exit; done"
    );
    command
        .args(["-c", &line])
        .current_dir(folder)
        .stdin(Stdio::null());
    command
}
