//! Seeded properties, through the library.

use lochwerk::{Item, Options, Severity, View};

use super::made::*;

pub const DISK_FORMATS: [&str; 16] = [
    "data",
    "system",
    "ibm",
    "pcw",
    "parados41",
    "parados80",
    "parados40d",
    "romdos-d1",
    "romdos-d2",
    "romdos-d10",
    "romdos-d20",
    "romdos-d40",
    "romdos-d40s",
    "s-dos",
    "vortex",
    "pcw720",
];

/// Noise and runs, with lengths that favour the edges of records, blocks and extents.
fn payloads(seed: u64, longest: usize) -> Vec<Vec<u8>> {
    let mut random = fastrand::Rng::with_seed(seed);
    let payload = |_| {
        let edge = [1, 128, 256, 2048, 16_384][random.usize(..5)];
        let length = (random.usize(..longest) / edge * edge + random.usize(..3))
            .saturating_sub(random.usize(..2) * 129);
        let mut bytes = noise(random.u64(..), length);
        bytes[..length / 3].fill([0, 0xFF, 0xE5, 0x1A][random.usize(..4)]);
        bytes
    };
    (0..2).map(payload).collect()
}

fn write(files: &[Vec<u8>], settings: &[(&str, &str)]) -> Vec<u8> {
    let bytes = Options::new().with("format", "unknown").unwrap();
    let open = |(index, file): (usize, &Vec<u8>)| {
        Item::from_bytes(&format!("F{index}"), &file[..], &bytes).unwrap()
    };
    let items: Vec<_> = files.iter().enumerate().map(open).collect();
    let start = Options::new().with("file-type", "binary").unwrap();
    let options = settings.iter().fold(start, |options, (name, value)| {
        options.with(name, value).unwrap()
    });
    let mut image = Vec::new();
    lochwerk::encode(&items, &options, &mut image).unwrap();
    image
}

/// Each member's name and bytes, or `None` for those of one that is reported as damaged.
fn read(image: Vec<u8>) -> Vec<(String, Option<Vec<u8>>)> {
    let Ok(item) = Item::from_bytes("image", image, &Options::new()) else {
        return Vec::new();
    };
    let member = |name: String| {
        let mut bytes = Vec::new();
        let findings = item
            .member(&name)
            .unwrap()
            .decode(View::Raw, &mut bytes)
            .unwrap();
        (
            name,
            findings
                .iter()
                .all(|finding| finding.severity() != Severity::Error)
                .then_some(bytes),
        )
    };
    item.member_names().into_iter().map(member).collect()
}

fn sound(image: Vec<u8>) -> Vec<Vec<u8>> {
    read(image)
        .into_iter()
        .map(|(name, bytes)| bytes.expect(&name))
        .collect()
}

#[test]
fn files_come_back_from_every_disk_format() {
    for (seed, format) in (0..64).zip(DISK_FORMATS.iter().cycle()) {
        let files = payloads(seed, 75_000);
        let image = write(
            &files,
            &[
                ("format", ["dsk", "edsk"][seed as usize / 16 % 2]),
                ("disk-format", format),
            ],
        );
        assert!(sound(image) == files, "seed {seed}, {format}");
    }
}

#[test]
fn files_come_back_from_cdt_csw_and_wav_at_any_speed() {
    for seed in 0..12 {
        let (format, longest) =
            [("cdt", 9000), ("cdt", 5000), ("csw", 3000), ("wav", 600)][seed as usize % 4];
        let files = payloads(seed, longest);
        let baud = fastrand::Rng::with_seed(seed).u32(1000..=4000).to_string();
        assert!(
            sound(write(&files, &[("format", format), ("baud", &baud)])) == files,
            "seed {seed}"
        );
    }
}

#[test]
fn files_come_back_from_worn_audio() {
    for seed in 0..6 {
        let (mut random, payload) = (fastrand::Rng::with_seed(seed), noise(seed, 300));
        let (pace, wow, rate) = (
            0.9 + 0.2 * random.f64(),
            0.04 * random.f64(),
            [22_050, 32_000][seed as usize % 2],
        );
        let mut samples = signal(&records("WORN", &payload), rate, |time| {
            pace + wow * (2.0 * time).sin()
        });
        samples
            .iter_mut()
            .for_each(|sample| *sample *= [1.0, -1.0][seed as usize / 3]);
        wear(&mut samples, rate, 0.45 * random.f32(), seed);
        assert!(sound(wav(&samples, rate, 1, 8)) == [payload], "seed {seed}");
    }
}

#[test]
fn a_file_from_a_mangled_tape_is_right_or_reported() {
    let (payload, mut damaged) = (noise(1, 2500), 0);
    for seed in 0..40 {
        let (mut random, mut image) = (
            fastrand::Rng::with_seed(seed),
            cdt_of(&records("F", &payload)),
        );
        let place = random.usize(10..image.len() - 8);
        image.splice(
            place..place + random.usize(1..8),
            noise(seed, random.usize(..8)),
        );
        for (_, bytes) in read(image).into_iter().filter(|(name, _)| name == "F") {
            damaged += usize::from(bytes.is_none());
            assert!(bytes.is_none_or(|bytes| bytes == payload), "seed {seed}");
        }
    }
    assert!(damaged > 20);
}

#[test]
fn mangled_structures_never_panic() {
    let snapshot = [
        snapshot_header(3, 0),
        b"MEM0\x06\0\0\0\xE5\xFF\x01\xE5\0\x02".to_vec(),
    ]
    .concat();
    let disk = Disk::with(b"F          ", &with_header(0, &noise(1, 20_000))).extended();
    let mut opened = 0;
    for (seed, original) in (0..300).zip(
        [disk, snapshot, wav(&[0.0; 500], 8000, 1, 16)]
            .iter()
            .cycle(),
    ) {
        let (mut random, mut image) = (fastrand::Rng::with_seed(seed), original.clone());
        for _ in 0..8 {
            image[random.usize(8..original.len().min(700))] =
                [0, 0xFF, random.u8(..)][random.usize(..3)];
        }
        opened += usize::from(!read(image).is_empty());
    }
    assert!(opened > 100);
}
