//! CDT and CSW: the ways to spell a record, damage, second copies and loops.

use std::io::Write;

use super::made::*;

fn pulses(record: &[u8]) -> impl Iterator<Item = u8> {
    bits(record)
        .flat_map(|bit| [if bit { 14 } else { 7 }; 2])
        .chain([200])
}

fn zlib(data: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::ZlibEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(data).unwrap();
    encoder.finish().unwrap()
}

fn sized(id: u8, body: Vec<u8>) -> Vec<u8> {
    [&[id], &(body.len() as u32).to_le_bytes()[..], &body].concat()
}

fn in_pieces(record: &[u8]) -> Vec<u8> {
    let tone = [
        vec![0x24],
        words(&[4]),
        vec![0x12],
        words(&[1166, 1024]),
        vec![0x25, 0x13, 2],
        words(&[583, 583]),
    ];
    let pure = |part: &[u8]| {
        [
            vec![0x14],
            words(&[583, 1166]),
            vec![8, 0, 0],
            length_24(part),
        ]
        .concat()
    };
    tone.into_iter()
        .chain(record.chunks(100).map(pure))
        .chain([vec![0x20, 20, 0]])
        .flatten()
        .collect()
}

fn direct(record: &[u8]) -> Vec<u8> {
    let runs = pulses(record)
        .enumerate()
        .flat_map(|(index, length)| std::iter::repeat_n(index as u8 % 2, length.into()));
    let levels: Vec<u8> = runs.collect();
    let packed: Vec<u8> = levels
        .chunks_exact(8)
        .map(|byte| byte.iter().fold(0, |all, bit| all << 1 | bit))
        .collect();
    [vec![0x15], words(&[79, 20]), vec![8], length_24(&packed)].concat()
}

fn embedded_csw(record: &[u8]) -> Vec<u8> {
    sized(
        0x18,
        [
            vec![20, 0, 0x44, 0xAC, 0, 2, 0, 0, 0, 0],
            zlib(&pulses(record).collect::<Vec<_>>()),
        ]
        .concat(),
    )
}

fn generalised(record: &[u8]) -> Vec<u8> {
    let symbols = [vec![0], words(&[583, 583]), vec![0], words(&[1166, 1166])].concat();
    let counts = [
        &[20, 0, 2, 0, 0, 0, 2, 2],
        &(8 * record.len() as u32).to_le_bytes()[..],
        &[2, 2],
    ]
    .concat();
    sized(
        0x19,
        [&counts, &symbols, &[1, 0, 8, 0, 1, 0][..], &symbols, record].concat(),
    )
}

#[test]
fn a_record_may_be_spelt_with_any_kind_of_block() {
    let remarks = [
        b"\x21\x01G\x22\x30\x02Hi\x31\x01\x01M\x32\x08\x00\x01\x00\x05Title\x33\x01\0\0\0\x34\0\0\0\0\0\0\0\0".to_vec(),
        b"\x350123456789ABCDEF\x01\0\0\0X\x40\0\x01\0\0X\x5AXTape!\x1A\x01\x14\x28\x01\0\0\x2A\0\0\0\0".to_vec(),
        sized(0x2B, vec![1]),
    ];
    for spell in [in_pieces, direct, embedded_csw, generalised] {
        let records = records("SPELT", &noise(1, 700));
        let dir = dir_with(
            "a.cdt",
            cdt(remarks
                .iter()
                .cloned()
                .chain(records.iter().map(|record| spell(record)))),
        );
        assert_eq!(column(&dir, "a.cdt", "name"), ["SPELT"]);
        assert_eq!(raw(&dir, "a.cdt", "SPELT").exits(0).stdout, noise(1, 700));
        assert!(
            run(&dir, "identify a.cdt")
                .exits(0)
                .text()
                .contains("Title")
        );
    }
}

#[test]
fn both_versions_of_csw_are_read() {
    let data: Vec<u8> = records("WAVE", &noise(1, 300))
        .iter()
        .flat_map(|record| pulses(record))
        .chain([0, 0, 1, 0, 0])
        .collect();
    let first = [
        b"Compressed Square Wave\x1A\x01\x01\x44\xAC\x01\0\0\0\0",
        &data[..],
    ]
    .concat();
    let second = [
        b"Compressed Square Wave\x1A\x02\0\x44\xAC\0\0\0\0\0\0\x02\0\x02",
        &[0; 18][..],
        &zlib(&data),
    ]
    .concat();
    for file in [first, second] {
        assert_eq!(
            raw(&dir_with("a.csw", file), "a.csw", "WAVE")
                .exits(0)
                .stdout,
            noise(1, 300)
        );
    }
}

#[test]
fn calls_and_jumps_are_followed_and_loops_are_bounded() {
    let [header, data] = [0, 1].map(|index| turbo(&records("F", b"payload")[index], 20));
    let (call, jump) = (
        [vec![0x26], words(&[2, 4, 2])].concat(),
        [vec![0x23], words(&[5])].concat(),
    );
    let dir = dir_with(
        "a.cdt",
        cdt([
            call,
            jump,
            data.clone(),
            vec![0x27],
            header.clone(),
            vec![0x27],
        ]),
    );
    assert_eq!(raw(&dir, "a.cdt", "F").exits(0).stdout, b"payload");
    dir.write(
        "b.cdt",
        cdt([vec![0x23, 0, 0], header.clone(), data.clone()]),
    );
    run(&dir, "ls b.cdt").exits(1).says("endless loop");
    assert_eq!(raw(&dir, "b.cdt", "F").stdout, b"payload");
    dir.write(
        "c.cdt",
        cdt([
            header,
            data,
            b"\x24\xFF\xFF\x12\x10\x00\xFF\xFF\x25".to_vec(),
        ]),
    );
    assert!(
        run(&dir, "ls c.cdt --max-pulses 200K")
            .exits(1)
            .says("--max-pulses")
            .text()
            .contains("binary")
    );
}

#[test]
fn a_lost_block_is_damage_and_later_bytes_keep_their_places() {
    let payload = noise(1, 5000);
    for (lost, words) in [
        (2..4, "blocks before block 3"),
        (3..4, "block 2 lacks data"),
        (3..5, "last block"),
    ] {
        let mut tape = [records("HURT", &payload), records("FINE", b"fine")].concat();
        tape.drain(lost.clone());
        let dir = dir_with("a.cdt", cdt_of(&tape));
        let saved = raw(&dir, "a.cdt", "HURT")
            .exits(1)
            .says("time 0:")
            .says(words)
            .stdout;
        assert!(
            saved[..2048] == payload[..2048] && (lost.end == 5 || saved[4096..] == payload[4096..])
        );
        assert_eq!(raw(&dir, "a.cdt", "FINE").exits(0).stdout, b"fine");
    }
}

#[test]
fn two_damaged_copies_mend_each_other() {
    let payload = noise(1, 5000);
    let (mut first, mut second) = (records("TWICE", &payload), records("TWICE", &payload));
    first[1][300] ^= 0x10;
    first[2][5] ^= 0x10;
    first.truncate(4);
    second[1][900] ^= 0x10;
    let dir = dir_with("a.cdt", cdt_of(&[first, second].concat()));
    run(&dir, "ls a.cdt")
        .exits(0)
        .says("taken from the copy at time");
    for name in ["TWICE", "TWICE~2"] {
        assert!(raw(&dir, "a.cdt", name).exits(0).stdout == payload);
    }
}

#[test]
fn another_version_of_a_file_is_no_copy() {
    for changed in [10, 700] {
        let mut newer = noise(1, 1024);
        newer[changed] ^= 0xFF;
        let mut older = records("SAVE", &noise(1, 1024));
        older[1][50] ^= 1;
        let dir = dir_with("a.cdt", cdt_of(&[older, records("SAVE", &newer)].concat()));
        assert_eq!(column(&dir, "a.cdt", "status"), ["damaged", "ok"]);
    }
}

#[test]
fn custom_blocks_are_listed_and_dumped_and_are_no_damage() {
    let custom = [vec![0x2C], noise(2, 999)].concat();
    let spectrum = b"\x10\x10\x00\x03\x00\xFF\x12\xED".to_vec();
    let dir = dir_with(
        "a.cdt",
        cdt([
            turbo(&custom, 16),
            turbo(&record(0xAA, &noise(3, 512)), 16),
            spectrum,
        ]),
    );
    run(&dir, "ls a.cdt").exits(0);
    assert_eq!(
        column(&dir, "a.cdt", "type"),
        ["other", "cpc-record", "other"]
    );
    for (name, bytes) in [
        ("block-000", custom),
        ("block-001", noise(3, 512)),
        ("block-002", vec![0xFF, 0x12, 0xED]),
    ] {
        assert_eq!(raw(&dir, "a.cdt", name).exits(0).stdout, bytes);
    }
}

#[test]
fn a_length_that_lies_costs_only_its_own_block() {
    let mut image = cdt_of(&[records("HURT", b"hurt"), records("FINE", b"fine")].concat());
    image[10 + 16..10 + 19].fill(0xFF);
    let dir = dir_with("a.cdt", image);
    run(&dir, "ls a.cdt").exits(1).says("offset 10");
    assert_eq!(raw(&dir, "a.cdt", "FINE").exits(0).stdout, b"fine");
}
