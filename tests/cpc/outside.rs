//! Other people's files and tools.

use std::collections::HashMap;
use std::process::Command;

use lochwerk::{Item, Options, Severity, View};
use sha2::{Digest, Sha256};

use super::made::*;
use crate::support::{TestDir, shared};

type Row = HashMap<String, String>;

fn table(name: &str) -> Vec<Row> {
    let path = shared().join("samples/cpc-media").join(name);
    let reader = csv::ReaderBuilder::new()
        .delimiter(b'\t')
        .quoting(false)
        .from_path(path)
        .unwrap();
    reader.into_deserialize().map(Result::unwrap).collect()
}

fn open(row: &Row, options: &Options) -> Item {
    Item::open(
        shared().join("samples/cpc-media").join(&row["image"]),
        options,
    )
    .unwrap()
}

/// The bytes, and whether they are reported as damaged.
fn payload(member: &Item) -> (Vec<u8>, bool) {
    let mut bytes = Vec::new();
    let findings = member.decode(View::Raw, &mut bytes).unwrap();
    (
        bytes,
        findings
            .iter()
            .any(|finding| finding.severity() == Severity::Error),
    )
}

fn sha256(bytes: &[u8]) -> String {
    Sha256::digest(bytes)
        .iter()
        .map(|byte| format!("{byte:02x}"))
        .collect()
}

fn assert_rows(name: &str, count: usize, options: &Options, member: impl Fn(&Row) -> String) {
    let rows = table(name);
    assert_eq!(rows.len(), count);
    for rows in rows.chunk_by(|a, b| a["image"] == b["image"]) {
        let image = open(&rows[0], options);
        for row in rows {
            let found = image.member(&member(row)).unwrap();
            let (bytes, is_damaged) = payload(&found);
            let kind = row.get("type").or(row.get("kind")).unwrap();
            assert_eq!(
                (&sha256(&bytes), found.format(), is_damaged),
                (&row["sha256"], &kind[..], false),
                "{row:?}"
            );
        }
    }
}

#[test]
#[ignore = "needs LOCHWERK_SHARED"]
fn every_real_file_has_its_hash() {
    assert_rows("EXPECTED.tsv", 376, &Options::new(), |row| {
        match &row["user"][..] {
            "-" => row["name"].clone(),
            user => format!("{user}:{}", row["name"]),
        }
    });
}

#[test]
#[ignore = "needs LOCHWERK_SHARED"]
fn deleted_files_and_loose_blocks_have_their_hashes() {
    let options = Options::new().with("deleted", "").unwrap();
    assert_rows("DELETED.tsv", 10, &options, |row| {
        format!("deleted:{}", row["name"])
    });
    assert_rows("LOOSE_BLOCKS.tsv", 11, &options, |row| {
        format!("block-{:0>3}", row["block_index"])
    });
}

#[test]
#[ignore = "needs LOCHWERK_SHARED"]
fn damaged_files_are_reported_and_snapshots_have_their_hashes() {
    let damaged = table("UNREADABLE.tsv")
        .into_iter()
        .filter(|row| row["kind"] == "damaged");
    let reported =
        damaged.map(|row| payload(&open(&row, &Options::new()).member(&row["name"]).unwrap()).1);
    assert_eq!(reported.collect::<Vec<_>>(), [true; 3]);
    for row in table("SNAPSHOTS.tsv") {
        let (memory, _) = payload(&open(&row, &Options::new()).member("memory").unwrap());
        assert_eq!(
            (
                &sha256(&memory[..65536]),
                &(memory.len() / 1024).to_string()
            ),
            (&row["sha256_first_64k"], &row["ram_kb"])
        );
    }
}

#[test]
#[ignore = "needs cpmtools"]
fn cpmtools_reads_the_disks_that_we_write() {
    let (long, short) = (noise(1, 70_016), noise(2, 1000));
    for (format, definition) in [
        ("data", "cpcdata"),
        ("system", "cpcsys"),
        ("pcw", "pcw"),
        ("pcw720", "cf2dd"),
    ] {
        for container in ["dsk", "edsk"] {
            let dir = TestDir::new();
            dir.write("long.dat", &long).write("short.bin", &short);
            let first = format!(
                "encode long.dat --file-type headerless --disk-format {format} --format {container} -o a"
            );
            run(&dir, &first).exits(0);
            run(
                &dir,
                &format!("encode a short.bin --user 3 --load 0x8000 --format {container} -o b"),
            )
            .exits(0);
            let tool = |program: &str, arguments: &[&str]| {
                let mut command = Command::new(program);
                command
                    .args(["-f", definition, "-T", container])
                    .args(arguments)
                    .current_dir(dir.path(""));
                let output = command.output().expect("cpmtools is installed");
                assert!(output.status.success(), "{format} {container}: {output:?}");
            };
            tool("cpmcp", &["b", "0:long.dat", "long.out"]);
            tool("cpmcp", &["b", "3:short.bin", "short.out"]);
            tool("fsck.cpm", &["-n", "b"]);
            assert!(
                dir.read("long.out") == long && dir.read("short.out")[128..1128] == short,
                "{format} {container}"
            );
        }
    }
}
