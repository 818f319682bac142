//! Archives give every member, or say what is lost.

use std::io::{Cursor, Write};

use serde_json::Value;
use zip::write::SimpleFileOptions;

use super::{gzip, inventory, noise, row, zip};
use crate::support::{TestDir, repository, shared};

fn find(bytes: &[u8], mark: &[u8]) -> usize {
    memchr::memmem::find(bytes, mark).unwrap()
}

fn tar_of(members: &[(&str, &[u8])]) -> Vec<u8> {
    let mut archive = tar::Builder::new(Vec::new());
    for (name, bytes) in members {
        let mut header = tar::Header::new_gnu();
        header.set_size(bytes.len() as u64);
        header.set_mtime(567_993_600);
        archive.append_data(&mut header, name, *bytes).unwrap();
    }
    archive.into_inner().unwrap()
}

/// The names that `ls` gives. It must exit with `code`.
#[track_caller]
fn names(dir: &TestDir, file: &str, code: i32) -> Vec<String> {
    let ran = dir.run(["ls", file, "--json"]).exits(code);
    let rows: Vec<Value> = serde_json::from_slice(&ran.stdout).unwrap();
    rows.iter()
        .map(|row| row["name"].as_str().unwrap().to_owned())
        .collect()
}

#[track_caller]
fn member(dir: &TestDir, file: &str, name: &str) -> Vec<u8> {
    dir.run(["decode", file, name, "--as", "raw"])
        .exits(0)
        .stdout
}

#[test]
fn members_of_one_name_are_both_kept() {
    let mut bytes = zip(&[("A.TXT", b"first\n"), ("B.TXT", b"second\n")]);
    while let Some(at) = memchr::memmem::find(&bytes, b"B.TXT") {
        bytes[at] = b'A';
    }
    let dir = TestDir::new();
    dir.write("z", bytes);
    assert_eq!(names(&dir, "z", 0), ["A.TXT", "A.TXT~2"]);
    assert_eq!(member(&dir, "z", "A.TXT"), b"first\n");
    assert_eq!(member(&dir, "z", "A.TXT~2"), b"second\n");
}

#[test]
fn a_wrong_count_or_a_prefix_loses_nothing() {
    let sound = zip(&[("a", b"one\n"), ("b", b"two\n")]);
    let dir = TestDir::new();
    let mut miscounted = sound.clone();
    let end = find(&sound, b"PK\x05\x06");
    miscounted[end + 8] = 1;
    miscounted[end + 10] = 1;
    dir.write("z", miscounted)
        .run(["ls", "z"])
        .exits(0)
        .says("end record says 1");
    assert_eq!(names(&dir, "z", 0), ["a", "b"]);

    for prefix in [b"PK00".to_vec(), [b"MZ".to_vec(), noise(3000)].concat()] {
        dir.write("z", [prefix, sound.clone()].concat());
        assert_eq!(member(&dir, "z", "b"), b"two\n");
    }
}

#[test]
fn members_are_found_without_the_directory() {
    let seekable = zip(&[("a", b"one\n"), ("b", &noise(2000))]);
    // A writer that cannot seek puts the sizes after the data.
    let mut writer = zip::ZipWriter::new_stream(Vec::new());
    for (name, bytes) in [("a", b"one\n".to_vec()), ("b", noise(2000))] {
        writer
            .start_file(name, SimpleFileOptions::default())
            .unwrap();
        writer.write_all(&bytes).unwrap();
    }
    let streamed = writer.finish().unwrap().into_inner();

    for bytes in [seekable, streamed] {
        let directory = find(&bytes, b"PK\x01\x02");
        let dir = TestDir::new();
        dir.write("z", &bytes[..directory]);
        assert_eq!(names(&dir, "z", 1), ["a", "b"]);
        assert_eq!(member(&dir, "z", "b"), noise(2000));

        dir.write("z", &bytes[..directory - 500]);
        assert_eq!(member(&dir, "z", "a"), b"one\n");
        dir.run(["convert", "z", "-o", "out"]).exits(1);
        let rows = inventory(&dir, "out/inventory.json");
        assert_eq!(row(&rows, "b")["status"], "damaged");
    }
}

#[test]
fn the_directory_of_an_inner_archive_is_not_taken_for_the_outer_one() {
    let mut outer = zip::ZipWriter::new(Cursor::new(Vec::new()));
    let stored = SimpleFileOptions::default().compression_method(zip::CompressionMethod::Stored);
    outer.start_file("inner.zip", stored).unwrap();
    outer.write_all(&zip(&[("deep", b"text\n")])).unwrap();
    let bytes = outer.finish().unwrap().into_inner();
    let directory = memchr::memmem::rfind(&bytes, b"PK\x01\x02").unwrap();
    let dir = TestDir::new();
    dir.write("z", &bytes[..directory]);
    assert_eq!(names(&dir, "z", 1), ["inner.zip"]);
}

#[test]
fn an_encrypted_member_is_named_as_such() {
    let mut bytes = zip(&[("secret", b"text\n")]);
    let flags = find(&bytes, b"PK\x01\x02") + 8;
    bytes[flags] |= 1;
    let dir = TestDir::new();
    let ran = dir
        .write("z", bytes)
        .run(["ls", "z"])
        .exits(0)
        .says("encrypted");
    assert!(ran.text().contains("unsupported"));
}

#[test]
fn a_padded_gzip_file_is_sound_and_other_bytes_after_it_are_named() {
    let dir = TestDir::new();
    let both = [gzip(b"one\n"), gzip(b"two\n")].concat();
    dir.write("g", [both.as_slice(), &[0; 300]].concat());
    let ran = dir.run(["decode", "g"]).exits(0);
    assert_eq!(ran.text() + &ran.stderr, "one\ntwo\n");
    dir.write("g", [both.as_slice(), b"more"].concat())
        .run(["decode", "g"])
        .exits(0)
        .says("bytes follow");
}

#[test]
fn tar_is_read_plain_compressed_and_on_tape() {
    let long_name = "folder/".repeat(20) + "letter";
    let bytes = tar_of(&[("deck", b"A\n"), (&long_name, b"hello\n")]);
    let dir = TestDir::new();
    dir.write("t", &bytes).write("t.tgz", gzip(&bytes));
    for file in ["t", "t.tgz"] {
        assert_eq!(names(&dir, file, 0), ["deck", &long_name]);
    }
    dir.run(["convert", "t", "-o", "out"]).exits(0);
    assert_eq!(
        row(&inventory(&dir, "out/inventory.json"), "deck")["modified"],
        "1988-01-01T00:00:00Z"
    );

    // SIMH: each block between two copies of its length, and 0 for a tape mark.
    let mut tape = Vec::new();
    for block in bytes.chunks(1024) {
        let length = (block.len() as u32).to_le_bytes();
        tape.extend([&length, block, &length].concat());
    }
    tape.extend([0; 8]);
    let ran = dir
        .write("tape", tape)
        .run(["decode", "tape", "1", &long_name]);
    assert_eq!(ran.exits(0).text(), "hello\n");
}

#[test]
fn a_damaged_tar_gives_the_rest() {
    let sound = tar_of(&[("a", b"one\n"), ("b", b"two\n"), ("c", &noise(2000))]);
    let dir = TestDir::new();
    let mut bad_header = sound.clone();
    bad_header[1024] ^= 1;
    dir.write("t", bad_header)
        .run(["ls", "t"])
        .says("offset 1024");
    assert_eq!(names(&dir, "t", 1), ["a", "c"]);
    dir.write("t", &sound[..3000])
        .run(["ls", "t"])
        .exits(1)
        .says("440 of its 2000 bytes");
}

/// `tests/convert/packed/README.md` says which tool made each.
const PACKED: [&str; 8] = [
    "two.7z",
    "two.lzh",
    "two.tar.xz",
    "two.tar.bz2",
    "bzip2.zip",
    "lzma.zip",
    "deflate64.zip",
    "ppmd.zip",
];

fn packed(name: &str) -> Vec<u8> {
    std::fs::read(repository("tests/convert/packed").join(name)).unwrap()
}

#[test]
fn what_other_tools_packed_comes_out_exact_and_within_the_limits() {
    let counted: String = (1..=2000).map(|number| format!("{number}\n")).collect();
    for name in PACKED {
        let dir = TestDir::new();
        dir.write("packed", packed(name));
        assert_eq!(member(&dir, "packed", "hello.txt"), b"hello\n", "{name}");
        assert_eq!(
            member(&dir, "packed", "numbers.txt"),
            counted.as_bytes(),
            "{name}"
        );
        dir.run(["ls", "packed", "--max-unpacked", "5000"])
            .exits(1)
            .says("--max-unpacked");
        dir.run(["decode", "packed", "hello.txt", "--max-depth", "0"])
            .exits(1)
            .says("--max-depth");
    }
}

#[test]
fn a_changed_byte_in_any_archive_never_passes_as_sound() {
    for name in PACKED {
        let mut bytes = packed(name);
        let middle = bytes.len() / 2;
        bytes[middle] ^= 0x10;
        let dir = TestDir::new();
        dir.write("packed", bytes)
            .run(["convert", "packed", "-o", "out"])
            .exits(1)
            .says("error");
    }
}

#[test]
fn an_encrypted_7z_archive_is_unsupported() {
    let dir = TestDir::new();
    dir.write("packed", packed("locked.7z"))
        .run(["ls", "packed"])
        .exits(0)
        .says("encrypted");
}

#[test]
#[ignore = "needs the outside samples"]
fn the_archives_of_the_trials_give_their_members() {
    let path = |name: &str| shared().join("trials").join(name).display().to_string();
    let dir = TestDir::new();
    let text = std::fs::read(path("outside-formats/zip/A.TXT")).unwrap();
    for name in ["shrunk", "deflate64", "bzip2", "cut", "pk00"] {
        assert_eq!(
            member(
                &dir,
                &path(&format!("outside-formats/zip/{name}.zip")),
                "A.TXT"
            ),
            text
        );
    }
    for (name, code, count) in [
        ("outside-formats/zip/twice.zip", 0, 2),
        ("outside-formats/zip/count-low.zip", 0, 3),
        ("outside-formats/zip/cut-outer.zip", 1, 2),
        ("first-day/archives/twice.zip", 0, 2),
        ("first-day/archives/cut.zip", 1, 2),
    ] {
        assert_eq!(names(&dir, &path(name), code).len(), count, "{name}");
    }
    assert_eq!(
        member(
            &dir,
            &path("first-day/archives/decks.tar.gz"),
            "box/one.crd"
        )
        .len(),
        480
    );
    assert_eq!(
        member(&dir, &path("first-day/archives/bzip2.zip"), "one.crd").len(),
        480
    );
    assert_eq!(
        member(&dir, &path("first-day/archives/host.tar"), "memo.fb80").len(),
        88_000
    );
    dir.run(["decode", &path("outside-formats/zip/padded.gz")])
        .exits(0);
    dir.run(["ls", &path("outside-formats/zip/locked.zip")])
        .says("encrypted");
    assert_eq!(names(&dir, &path("mainframe/tape/tar.tap"), 0).len(), 1);
    dir.run([
        "decode",
        &path("mainframe/tape/tar.tap"),
        "1",
        "doc/forty.txt",
    ])
    .exits(0);
}
