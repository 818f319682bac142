//! Against glibc's iconv and the tape tools of Hercules.

use std::process::Command;

use super::{PROGRAM, decode, encode};
use crate::support::TestDir;

fn tool(dir: &TestDir, program: &str, arguments: &[&str]) -> String {
    let output = Command::new(program)
        .args(arguments)
        .current_dir(dir.path(""))
        .output()
        .expect(program);
    assert!(
        output.status.success(),
        "{program}: {}",
        String::from_utf8_lossy(&output.stderr)
    );
    String::from_utf8(output.stdout).unwrap()
}

#[test]
#[ignore = "needs glibc's iconv"]
fn the_ibm_pages_equal_iconv_on_all_256_bytes() {
    let dir = TestDir::new();
    dir.write("bytes", Vec::from_iter(0..=255));
    for page in [
        "IBM037", "IBM273", "IBM500", "IBM1047", "IBM1140", "IBM1141",
    ] {
        let theirs = tool(&dir, "iconv", &["-f", page, "-t", "UTF-8", "bytes"]);
        assert_eq!(theirs.chars().count(), 256);
        assert_eq!(
            dir.run(["decode", "bytes", "--codepage", page])
                .exits(0)
                .text(),
            theirs,
            "{page}"
        );
    }
}

#[test]
#[ignore = "needs hercules"]
fn hercules_reads_our_tapes() {
    let (dir, text) = (TestDir::new(), PROGRAM.repeat(10));
    for (format, blocks) in [("aws", 3), ("aws recfm=VB blksize=1000", 3), ("het", 3)] {
        dir.write(
            "tape",
            encode(&text, &format!("format={format} volser=TEST01")),
        );
        if format != "het" {
            let map = tool(&dir, "tapemap", &["tape"]);
            assert!(
                map.contains("VOL1TEST01") && map.contains(&format!("File 2: Blocks={blocks},")),
                "{map}"
            );
        }
        tool(&dir, "hetget", &["-a", "-s", "tape", "out", "1"]);
        assert_eq!(
            String::from_utf8(dir.read("out")).unwrap(),
            text,
            "{format}"
        );
    }
}

#[test]
#[ignore = "needs hercules"]
fn we_read_what_hercules_compresses_and_chunks() {
    for (index, flags) in [&["-z"][..], &["-b"], &["-d", "-c", "4096"]]
        .into_iter()
        .enumerate()
    {
        let (dir, text) = (TestDir::new(), PROGRAM.repeat(30));
        dir.write("ours", encode(&text, "format=aws blksize=16000"));
        tool(&dir, "hetupd", &[flags, &["ours", "theirs"]].concat());
        let read = decode(&dir.read("theirs"), "").sound();
        assert_eq!(
            (read.format.as_str(), read.text()),
            (if index < 2 { "het" } else { "aws" }, text.as_str())
        );
    }
}
