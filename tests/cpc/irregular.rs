//! Disks and tapes that copy protections, custom loaders and dumping programs have made irregular.

use super::made::*;
use crate::floppy::outside::short_hash;
use crate::support::{TestDir, shared};

fn payload() -> Vec<u8> {
    noise(1, 6000)
}

fn data_disk() -> Disk {
    Disk::with(b"A       BIN", &with_header(2, &payload()))
}

/// The same sectors behind `reserved` blank tracks, with ids from `first_id` on.
fn reformatted(mut disk: Disk, first_id: u8, reserved: usize) -> Disk {
    disk.tracks.rotate_right(reserved);
    for (cylinder, track) in (0..).zip(&mut disk.tracks) {
        for sector in track {
            sector.id[0] = cylinder;
            sector.id[2] = sector.id[2] - 0xC1 + first_id;
        }
    }
    disk
}

#[test]
fn a_doubled_id_does_not_change_the_format() {
    let mut disk = reformatted(data_disk(), 1, 1);
    for (cylinder, track) in (0..).zip(&mut disk.tracks) {
        track.push(Sector {
            id: [cylinder, 0, 1, 0, 0, 0],
            data: vec![0; 128],
        });
    }
    assert_eq!(
        raw(&dir_with("dsk", disk.extended()), "dsk", "A.BIN")
            .exits(0)
            .stdout,
        payload()
    );
}

#[test]
fn the_filler_of_greaseweazle_is_damage() {
    let mut disk = data_disk();
    disk.sector(11).data = b"-=[BAD SECTOR]=-".repeat(32);
    let dir = dir_with("dsk", disk.extended());
    run(&dir, "ls dsk")
        .exits(1)
        .says("track 1, side 0, sector &C3: the sector holds Greaseweazle");
}

#[test]
fn a_disk_that_only_boots_is_not_damaged_unless_its_directory_track_is_blank() {
    let mut disk = reformatted(Disk::new(), 0x41, 2);
    disk.tracks[2] = vec![Sector {
        id: [2, 0, 1, 5, 0, 0],
        data: noise(2, 4096),
    }];
    let dir = dir_with("dsk", disk.extended());
    run(&dir, "ls dsk").exits(0).says("no directory");
    disk.tracks[2].clear();
    run(dir.write("dsk", disk.extended()), "ls dsk").exits(1);
}

#[test]
fn a_format_whose_directory_is_there_wins() {
    let mut disk = reformatted(Disk::new(), 0x41, 2);
    disk.tracks[2][0].data = noise(3, 512).iter().map(|byte| byte & 0x1F).collect();
    for track in &mut disk.tracks[3..] {
        track.retain(|sector| sector.id[2] < 0x49);
        for sector in track {
            sector.id[2] -= 0x40;
        }
    }
    let identified = run(&dir_with("dsk", disk.extended()), "identify dsk");
    assert!(identified.text().contains("disk format: system"));
}

#[test]
fn the_header_of_plus3dos_gives_the_length() {
    let mut stored = b"PLUS3DOS\x1A\x01\x00".to_vec();
    stored.extend(1128_u32.to_le_bytes());
    stored.extend([3, 0xE8, 3, 0, 0x80]);
    stored.resize(127, 0);
    stored.push(
        stored
            .iter()
            .fold(0, |sum: u8, &byte| sum.wrapping_add(byte)),
    );
    stored.extend(noise(4, 1000));
    let dir = dir_with(
        "dsk",
        reformatted(Disk::with(b"A       BIN", &stored), 1, 1).extended(),
    );
    assert_eq!(raw(&dir, "dsk", "A.BIN").exits(0).stdout, noise(4, 1000));
    assert_eq!(column(&dir, "dsk", "load"), ["&8000"]);
}

#[test]
fn a_double_stepped_image_has_one_warning() {
    let mut disk = data_disk();
    disk.tracks = disk
        .tracks
        .into_iter()
        .flat_map(|track| [track, Vec::new()])
        .collect();
    let listing = run(&dir_with("dsk", disk.extended()), "ls dsk").exits(0);
    assert_eq!(listing.stderr.matches("warning").count(), 1);
}

#[test]
fn a_side_that_was_read_twice_is_listed_once() {
    let dir = dir_with("dsk", Disk::sides(&[&data_disk(), &data_disk()]));
    assert_eq!(column(&dir, "dsk", "name"), ["A.BIN"]);
    assert!(
        run(&dir, "identify dsk")
            .text()
            .contains("side 1 repeats side 0")
    );
}

#[test]
fn a_sound_record_is_not_cut_or_padded_to_its_header() {
    for length in [768, 5120] {
        let mut records = records("LEVEL", &noise(5, 2048));
        records[1] = record(0x16, &noise(6, length));
        let file = raw(&dir_with("cdt", cdt_of(&records)), "cdt", "LEVEL").exits(0);
        assert_eq!(file.stdout, noise(6, length));
        file.says("states 2048 bytes");
    }
}

#[test]
fn a_custom_block_may_begin_like_a_header() {
    let block = [&[0x2C], &noise(7, 199)[..]].concat();
    let dir = dir_with("cdt", cdt([turbo(&block, 100)]));
    assert_eq!(raw(&dir, "cdt", "block-000").exits(0).stdout, block);
}

#[test]
fn signal_that_is_not_understood_is_a_finding() {
    let direct = [
        vec![0x15],
        words(&[790, 100]),
        vec![8],
        length_24(&noise(8, 2000)),
    ]
    .concat();
    let blocks = records("A", b"A")
        .into_iter()
        .map(|record| turbo(&record, 100));
    let dir = dir_with("cdt", cdt(blocks.chain([direct])));
    run(&dir, "ls cdt")
        .exits(0)
        .says("the signal in block 2 from here to");
    for format in ["csw", "wav"] {
        dir.run(["encode", "cdt", "--format", format, "-o", format])
            .exits(0);
        dir.run(["ls", format])
            .exits(0)
            .says("is in no coding that we read");
    }
}

#[test]
fn the_many_blocks_of_a_group_are_one_member() {
    let data = noise(9, 16 * 50);
    let blocks = data.chunks(16).map(|part| {
        [
            vec![0x14],
            words(&[600, 1200]),
            vec![8, 0, 0],
            length_24(part),
        ]
        .concat()
    });
    let group = [b"\x21\x01G".to_vec()]
        .into_iter()
        .chain(blocks)
        .chain([vec![0x22]]);
    let dir = dir_with("cdt", cdt(group));
    assert_eq!(column(&dir, "cdt", "name"), ["group-000"]);
    assert_eq!(raw(&dir, "cdt", "group-000").stdout, data);
}

#[test]
fn a_wav_file_is_read_beyond_a_stale_size() {
    let records = [records("P", b"P"), records("Q", b"Q")].concat();
    let mut file = wav(&signal(&records, 22_050, |_| 1.0), 22_050, 1, 16);
    let size_at = file.windows(4).position(|name| name == b"data").unwrap() + 4;
    let half = (file.len() as u32 / 4) * 2;
    file[size_at..][..4].copy_from_slice(&half.to_le_bytes());
    let dir = dir_with("wav", file);
    assert_eq!(column(&dir, "wav", "name"), ["P", "Q"]);
    run(&dir, "ls wav").exits(0).says("the file goes on");
}

#[test]
fn a_flac_file_may_end_with_a_tag() {
    let mut file =
        std::fs::read(crate::support::repository("corpora/cpc/squares-worn.flac")).unwrap();
    file.extend(b"TAG");
    file.extend([b' '; 125]);
    run(&dir_with("flac", file), "ls flac").exits(0);
}

#[test]
#[ignore = "needs the shared samples"]
fn the_faults_of_the_trials_are_mended() {
    let dir = TestDir::new();
    let path = |name: &str| shared().join("trials").join(name).display().to_string();
    let fault = |name: &str| path(&format!("cpc-dumps/faults/{name}"));
    for (image, member, hash) in [
        ("nine-sectors-doubled-id.dsk.gz", "ONE", "a1b08bfdaae4"),
        ("nine-sectors-doubled-id.dsk.gz", "TWO", "e23edb16898f"),
        ("bad-sector-filler.dsk.gz", "THREE", "220c14dc9ed7"),
        ("long-record.cdt", "LEVEL", "1bbe952b4931"),
        ("spectrum-muffled.flac", "record-001", "0a16152346a4"),
        ("spectrum-muffled.flac", "record-002", "6f50d2402e9f"),
        ("custom-2c.cdt", "block-005", "e0118251dd7e"),
        ("plus3.dsk.gz", "A.BIN", "27a777d56822"),
        ("plus3.dsk.gz", "B.BIN", "1c178e2ec730"),
    ] {
        let file = raw(&dir, &fault(image), member).exits(0);
        assert_eq!(short_hash(&file.stdout), hash, "{image} {member}");
    }
    let list = |file: String| dir.run(["ls", &file]);
    list(fault("bad-sector-filler.dsk.gz"))
        .exits(1)
        .says("track 2, side 0, sector &C3");
    list(fault("direct-unheard.cdt")).exits(0).says("block 3");
    list(fault("system-art-then-ids-1-8.dsk.gz")).exits(0);
    list(fault("boot-only.dsk.gz")).exits(0);
    assert_eq!(
        list(fault("step-blank.dsk.gz"))
            .stderr
            .matches("warning")
            .count(),
        1
    );
    assert_eq!(
        column(&dir, &fault("same-side-twice.dsk.gz"), "name").len(),
        3
    );

    let audio = |name: &str| list(path(&format!("outside-formats/audio/{name}"))).exits(0);
    assert!(audio("stale-size.wav").text().contains("Q.BIN"));
    audio("cut-rf64.wav").says("before its header says");
    audio("id3v1.flac");
}

#[test]
fn a_muffled_custom_block_keeps_its_last_byte() {
    const RATE: u32 = 44_100;
    let mut block = b"\0\0PROGRAM   \x5D\0\0\x80\x5D\0".to_vec();
    block.push(block.iter().fold(0, |sum, byte| sum ^ byte));
    // The Spectrum's pulses, in T-states of 3.5 MHz.
    let mut pulses = [vec![2168; 3000], vec![667, 735]].concat();
    for bit in block
        .iter()
        .flat_map(|byte| (0..8).rev().map(move |bit| byte >> bit & 1))
    {
        pulses.extend([855 << bit; 2]);
    }
    let mut samples = Vec::new();
    let mut time = 0.0;
    for (pulse, level) in pulses.into_iter().zip([0.5, -0.5].into_iter().cycle()) {
        time += f64::from(pulse) / 3.5e6;
        samples.resize((time * f64::from(RATE)) as usize, level);
    }
    samples.extend([0.0; 20_000]);
    // A low-pass filter at 600 Hz.
    let mut filtered: f32 = 0.0;
    for sample in &mut samples {
        filtered += 0.082 * (*sample - filtered);
        *sample = filtered;
    }
    let dir = dir_with("wav", wav(&samples, RATE, 1, 16));
    assert_eq!(raw(&dir, "wav", "record-001").exits(0).stdout, block);
}
