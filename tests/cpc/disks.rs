//! Damaged and odd disks.

use super::made::*;

/// FIRST lies in logical sectors 4 to 9, SECOND in 10 to 15.
fn two_files() -> Disk {
    let mut disk = Disk::with(b"FIRST      ", &with_header(2, &noise(1, 2500)));
    disk.add(0, b"SECOND     ", &with_header(2, &noise(2, 2500)));
    disk
}

#[test]
fn damage_is_charged_to_its_file_with_track_and_sector() {
    type Harm = fn(&mut Sector);
    let harms: [(Harm, &str); 6] = [
        (|sector| sector.id[2] = 0xF0, "is missing"),
        (|sector| sector.id[4..].fill(0x20), "data has a CRC error"),
        (|sector| sector.id[4] = 0x20, "id has a CRC error"),
        (|sector| sector.id[0] = 7, "names another track"),
        (|sector| sector.data.truncate(256), "only 256"),
        (
            |sector| {
                *sector = Sector {
                    id: [1, 0, 0xC3, 2, 0x20, 0x20],
                    data: sector.data.repeat(3),
                }
            },
            "weak",
        ),
    ];
    for (harm, words) in harms {
        let mut disk = two_files();
        harm(disk.sector(11));
        let dir = dir_with("a.dsk", disk.extended());
        run(&dir, "ls a.dsk")
            .exits(1)
            .says("SECOND: track 1, side 0, sector &C3")
            .says(words);
        assert_eq!(column(&dir, "a.dsk", "status"), ["ok", "damaged"]);
        assert_eq!(raw(&dir, "a.dsk", "FIRST").exits(0).stdout, noise(1, 2500));
        let (saved, whole) = (raw(&dir, "a.dsk", "SECOND").exits(1).stdout, noise(2, 2500));
        assert_eq!(
            (&saved[..384], &saved[896..]),
            (&whole[..384], &whole[896..])
        );
        run(&dir, "encode a.dsk --format cdt -o a.cdt").exits(1);
    }
}

#[test]
fn harmless_oddities_leave_a_file_exact() {
    let mut disk = two_files();
    disk.sector(10).id[4..].copy_from_slice(&[0x80, 0x40]);
    disk.sector(11).data.extend([0x4E; 256]);
    disk.tracks[1].insert(
        0,
        Sector {
            id: [1, 0, 0xC4, 2, 0x20, 0x20],
            data: vec![0; 512],
        },
    );
    disk.tracks[1].insert(
        0,
        Sector {
            id: [0, 0, 0xC5, 2, 0, 0],
            data: vec![0; 512],
        },
    );
    disk.tracks[1].push(Sector {
        id: [1, 0, 1, 250, 0, 0],
        data: Vec::new(),
    });
    assert_eq!(
        raw(&dir_with("a.dsk", disk.extended()), "a.dsk", "SECOND")
            .exits(0)
            .stdout,
        noise(2, 2500)
    );
}

#[test]
fn writers_faults_are_warnings() {
    type Fault = fn(&mut Vec<u8>);
    let faults: [Fault; 5] = [
        |image| (image[0x30], image[0x34 + 40]) = (41, 0x13),
        |image| image.truncate(image.len() - 0x1280),
        |image| image[0x34..0x100].fill(0),
        |image| image[0x34] = 0x03,
        |image| {
            image[0x34 + 20] = 0;
            image[256 + 20 * 0x1300 + 0x15] = 0;
            image.drain(512 + 20 * 0x1300..256 + 21 * 0x1300);
        },
    ];
    for fault in faults {
        let mut image = two_files().extended();
        fault(&mut image);
        let dir = dir_with("a.dsk", image);
        run(&dir, "ls a.dsk").exits(0).says("warning");
        assert_eq!(raw(&dir, "a.dsk", "SECOND").exits(0).stdout, noise(2, 2500));
    }
}

#[test]
fn bytes_lost_inside_a_track_harm_only_that_track() {
    let mut disk = Disk::with(b"FIRST      ", &[1; 7168]);
    disk.add(0, b"SECOND     ", &with_header(2, &noise(2, 2500)));
    let mut image = disk.extended();
    image.drain(0x1700..0x1710);
    let dir = dir_with("a.dsk", image);
    assert_eq!(column(&dir, "a.dsk", "status"), ["damaged", "ok"]);
    assert_eq!(raw(&dir, "a.dsk", "SECOND").exits(0).stdout, noise(2, 2500));
}

#[test]
fn extents_are_joined_in_order_and_a_lost_one_is_damage() {
    let stored = noise(3, 40_960);
    let mut disk = Disk::with(b"LONG       ", &stored);
    let first = disk.entry(0).to_vec();
    disk.entry(50).copy_from_slice(&first);
    disk.entry(0).fill(0xE5);
    assert!(
        raw(&dir_with("a.dsk", disk.extended()), "a.dsk", "LONG")
            .exits(0)
            .stdout
            == stored
    );
    disk.entry(1).fill(0xE5);
    let saved = raw(&dir_with("a.dsk", disk.extended()), "a.dsk", "LONG")
        .exits(1)
        .says("16384 to 32767")
        .stdout;
    assert!(saved[32768..] == stored[32768..]);
}

#[test]
fn users_attributes_and_sides_keep_files_apart() {
    let mut front = Disk::with(b"SAME    \xC2\xC9N", &[1; 128]);
    front.add(3, b"SAME    BIN", &[2; 128]);
    let dir = dir_with(
        "a.dsk",
        Disk::sides(&[&front, &Disk::with(b"SAME    BIN", &[3; 128])]),
    );
    assert_eq!(column(&dir, "a.dsk", "attributes"), ["RS", "", ""]);
    for (name, byte) in [("SAME.BIN", 1), ("3:SAME.BIN", 2), ("side1:SAME.BIN", 3)] {
        assert_eq!(raw(&dir, "a.dsk", name).exits(0).stdout, [byte; 128]);
    }
}

#[test]
fn deleted_files_come_on_request_and_overwritten_ones_are_damaged() {
    let mut disk = two_files();
    disk.entry(0)[0] = 0xE5;
    let dir = dir_with("a.dsk", disk.extended());
    assert_eq!(column(&dir, "a.dsk", "name"), ["SECOND"]);
    assert_eq!(
        run(&dir, "decode a.dsk FIRST --deleted --as raw")
            .exits(0)
            .stdout,
        noise(1, 2500)
    );
    disk.entry(1)[18] = 3;
    run(
        &dir_with("a.dsk", disk.extended()),
        "decode a.dsk FIRST --deleted --as raw",
    )
    .exits(1)
    .says("overwritten");
}

#[test]
fn catalogue_art_is_passed_over_but_a_file_may_hide_behind_it() {
    let mut disk = two_files();
    disk.entry(0)[1..4].copy_from_slice(b"\x1B[H");
    disk.entry(5)
        .copy_from_slice(b"\0\x06\x1F\x01\x01DEMO\x15\0\0 greetings to all!!!");
    let dir = dir_with("a.dsk", disk.extended());
    run(&dir, "ls a.dsk").exits(0).says("catalogue art");
    assert_eq!(column(&dir, "a.dsk", "name"), ["\\x1b[HST", "SECOND"]);
}

#[test]
fn a_header_that_promises_too_much_is_damage() {
    let dir = dir_with(
        "a.dsk",
        Disk::with(b"CUT        ", &with_header(2, &noise(1, 900))[..512]).extended(),
    );
    assert_eq!(
        raw(&dir, "a.dsk", "CUT")
            .exits(1)
            .says("states 900 bytes")
            .stdout,
        noise(1, 384)
    );
}

#[test]
fn strangers_are_not_claimed() {
    for text in [
        "EXTENDED PRECISION ARITHMETIC\n".repeat(20),
        "Extended\n".to_owned(),
        "fLaC is a word\n".to_owned(),
    ] {
        assert_eq!(
            rows(&run(&dir_with("a", text), "identify a --json"))[0]["format"],
            "text"
        );
    }
}
