//! Other people's dumps, against what Greaseweazle and cpmtools read in them.

use std::collections::{BTreeMap, HashMap};

use lochwerk::{Item, Options, Severity, View};
use sha2::{Digest, Sha256};

use crate::support::shared;

pub fn short_hash(bytes: &[u8]) -> String {
    Sha256::digest(bytes)[..6]
        .iter()
        .map(|byte| format!("{byte:02x}"))
        .collect()
}

/// The data of the sound sectors by track, side and id, read from the disk as an extended DSK.
fn sound_sectors(path: &std::path::Path) -> BTreeMap<[u8; 5], Vec<u8>> {
    let dir = crate::support::TestDir::new();
    let dsk = dir
        .run(["encode", "--format", "edsk", path.to_str().unwrap()])
        .exits(0)
        .stdout;
    let mut sectors = BTreeMap::new();
    let mut offset = 256;
    for &blocks in dsk[0x34..256].iter().filter(|&&blocks| blocks > 0) {
        let track = &dsk[offset..];
        let count = usize::from(track[0x15]);
        let mut data = (0x18 + 8 * count).next_multiple_of(256);
        for entry in track[0x18..].chunks(8).take(count) {
            let length = usize::from(u16::from_le_bytes([entry[6], entry[7]]));
            if entry[4] == 0 {
                let key = [track[0x10], track[0x11], entry[0], entry[2], entry[3]];
                sectors
                    .entry(key)
                    .or_insert(track[data..][..length].to_vec());
            }
            data += length;
        }
        offset += 256 * usize::from(blocks);
    }
    sectors
}

#[test]
#[ignore = "needs the shared samples"]
fn every_dump_has_the_expected_sectors_and_files() {
    let folder = shared().join("trials/cpc-dumps/flux");
    let reader = csv::ReaderBuilder::new()
        .delimiter(b'\t')
        .quoting(false)
        .from_path(folder.join("EXPECTED.tsv"));
    let rows: Vec<HashMap<String, String>> = reader
        .unwrap()
        .into_deserialize()
        .map(Result::unwrap)
        .collect();
    assert_eq!(rows.len(), 34);
    for row in &rows {
        let name = &row["file"];
        let sectors = sound_sectors(&folder.join(name));
        let best_known: usize = row["sectors_best_known"].parse().unwrap();
        assert!(sectors.len() >= best_known, "{name}: {}", sectors.len());
        if sectors.len() == best_known && !row["sha_of_sound_sectors"].is_empty() {
            let data: Vec<u8> = sectors.values().flatten().copied().collect();
            assert_eq!(short_hash(&data), row["sha_of_sound_sectors"], "{name}");
        }

        let mut files = &row["files"];
        if let Some(original) = files.strip_prefix("as ") {
            let original = rows
                .iter()
                .find(|row| row["file"].ends_with(original))
                .unwrap();
            let written = sound_sectors(&folder.join(&original["file"]));
            assert!(
                sectors.iter().all(|(key, data)| written[key] == *data),
                "{name}"
            );
            files = &original["files"];
        }
        let disk = Item::open(folder.join(name), &Options::new()).unwrap();
        for (file, hash) in files.split(' ').filter_map(|file| file.split_once('=')) {
            let mut bytes = Vec::new();
            let findings = disk
                .member(file)
                .unwrap()
                .decode(View::Raw, &mut bytes)
                .unwrap();
            let is_damaged = findings.iter().any(|one| one.severity() == Severity::Error);
            assert_eq!(is_damaged, row["what"].contains(file), "{name} {file}");
            assert!(is_damaged || short_hash(&bytes) == hash, "{name} {file}");
        }
    }
}
