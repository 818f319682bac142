//! Each container, sound and damaged.

use super::flux::{Track, scp};
use super::{made, payload, small_disk};
use crate::cpc::made::{Disk, column, dir_with, noise, raw, run, with_header};
use crate::support::{TestDir, exercise, tool};

fn all_containers(disk: &Disk) -> Vec<(&'static str, Vec<u8>)> {
    vec![
        ("scp", scp(&made::revolutions(disk, 2), 2)),
        ("hfe", made::hfe(disk, b"HXCPICFE", |_, _| {})),
        ("imd", made::imd(disk)),
        ("td0", made::td0(disk)),
        ("ipf", made::ipf(disk)),
        ("ct-raw", made::ct_raw(disk)),
    ]
}

fn sectors(dir: &TestDir, image: &str) -> String {
    dir.run(["decode", image, "--as", "hex"]).text()
}

#[test]
fn every_container_gives_the_sectors_of_the_disk() {
    let dir = dir_with("dsk", small_disk().extended());
    let expected = sectors(&dir, "dsk");
    for (format, file) in all_containers(&small_disk()) {
        dir.write("dump", file);
        let identified = run(&dir, "identify dump").exits(0).text();
        assert!(
            identified.contains(&format!("format: {format}\n")),
            "{identified}"
        );
        assert_eq!(sectors(&dir, "dump"), expected, "{format}");
        assert_eq!(raw(&dir, "dump", "A.BIN").exits(0).stdout, payload());
        run(&dir, "encode dump --format edsk -o copy --force").exits(0);
        assert_eq!(sectors(&dir, "copy"), expected, "{format}");
    }
}

#[test]
fn a_cut_container_gives_what_it_holds_and_names_the_place() {
    let mut disk = small_disk();
    disk.sector(30).data = noise(2, 512);
    for (format, file) in all_containers(&disk) {
        let lost = if matches!(format, "imd" | "td0") {
            300
        } else {
            file.len() / 8
        };
        let dir = dir_with("cut", &file[..file.len() - lost]);
        run(&dir, "ls cut").exits(1).says("offset ");
        assert_eq!(raw(&dir, "cut", "A.BIN").stdout, payload(), "{format}");
    }
}

#[test]
fn no_corrupted_container_panics() {
    let mut disk = small_disk();
    disk.tracks.truncate(1);
    let mut files = all_containers(&disk);
    files.push(("kryoflux", made::kryoflux(&made::revolutions(&disk, 1)[0])));
    let mut random = fastrand::Rng::with_seed(19);
    for (format, file) in files {
        for round in 0..24 {
            let mut bytes = file.clone();
            let reach = [24, 200, 1100, bytes.len()][round % 4];
            for _ in 0..3 {
                bytes[random.usize(..reach)] = [0, 0xFF, random.u8(..)][random.usize(..3)];
            }
            exercise::decode(&bytes, format);
        }
    }
}

#[test]
fn scp_slots_may_be_consecutive_or_double_stepped() {
    let dir = TestDir::new();
    for step in [1, 4] {
        dir.write("scp", scp(&made::revolutions(&small_disk(), 1), step));
        assert_eq!(raw(&dir, "scp", "A.BIN").exits(0).stdout, payload());
        assert!(run(&dir, "identify scp").text().contains("tracks: 4\n"));
    }
}

#[test]
fn kryoflux_streams_make_one_disk_from_a_folder_a_file_or_an_archive() {
    let dir = TestDir::new();
    for (number, track) in made::revolutions(&small_disk(), 1).iter().enumerate() {
        dir.write(
            &format!("set/track{number:02}.0.raw"),
            made::kryoflux(track),
        );
    }
    let mut zip = zip::ZipWriter::new(std::fs::File::create(dir.path("set.zip")).unwrap());
    for name in (0..4).map(|number| format!("set/track{number:02}.0.raw")) {
        let stored = zip::write::SimpleFileOptions::default()
            .compression_method(zip::CompressionMethod::Stored);
        zip.start_file(&name, stored).unwrap();
        std::io::Write::write_all(&mut zip, &dir.read(&name)).unwrap();
    }
    zip.finish().unwrap();

    for source in ["set", "set/track02.0.raw", "set.zip"] {
        assert_eq!(raw(&dir, source, "A.BIN").exits(0).stdout, payload());
        dir.run(["convert", source, "-o", "out", "--force"])
            .exits(0);
        let inventory = dir.text("out/inventory.json");
        let rows: Vec<serde_json::Value> = serde_json::from_str(&inventory).unwrap();
        let is_file = |row: &&serde_json::Value| row["format"] == "binary";
        assert_eq!(rows.iter().filter(is_file).count(), 1, "{source}");
    }
    let stream = raw(&dir, "set.zip", "set/track01.0.raw").exits(0);
    assert_eq!(stream.stdout, dir.read("set/track01.0.raw"));
}

#[test]
fn the_commands_of_hfe_3_are_obeyed() {
    let file = made::hfe(&small_disk(), b"HXCHFEV3", |track, bytes| {
        // Inside a sector: a rate, nothing, and one byte as its two halves.
        let byte = bytes[600];
        bytes.splice(
            600..601,
            [0xF2, 72, 0xF0, 0xF3, 4, byte >> 4, 0xF3, 4, byte & 15],
        );
        if track == 3 {
            bytes[700..720].fill(0xF4);
        }
    });
    let dir = dir_with("hfe", file);
    assert_eq!(raw(&dir, "hfe", "A.BIN").exits(0).stdout, payload());
    let sectors = sectors(&dir, "hfe");
    let weak = sectors
        .lines()
        .find_map(|line| line.strip_prefix("3 0 c1 2020 "));
    assert_eq!(weak.unwrap().len(), 3 * 2 * 512);
}

#[test]
fn read_errors_in_sector_images_are_damage() {
    let mut disk = small_disk();
    disk.sector(5).id[5] = 0x20;
    let dir = dir_with("imd", made::imd(&disk));
    raw(&dir, "imd", "A.BIN")
        .exits(1)
        .says("sector &C6: the sector's data has a CRC error");

    let mut td0 = made::td0(&small_disk());
    let place = td0
        .windows(8)
        .position(|bytes| bytes == &payload()[..8])
        .unwrap();
    td0[place] ^= 1;
    raw(dir.write("td0", td0), "td0", "A.BIN")
        .exits(1)
        .says("the image's own checksum");
}

#[test]
fn fm_is_read_and_a_disk_of_another_system_is_no_damage() {
    let mut track = Track {
        is_fm: true,
        ..Track::default()
    };
    for id in 1..=16 {
        track.sector(&[0, 0, id, 0], &noise(id.into(), 128));
    }
    let dir = dir_with("scp", scp(&[vec![track.closed().times(); 2]], 2));
    run(&dir, "ls scp")
        .exits(0)
        .says("16 x 128 bytes, ids 01-10, FM");
    let expected: Vec<u8> = (1..=16).flat_map(|id| noise(id, 128)).collect();
    run(&dir, "encode scp --format hfe -o hfe").exits(0);
    for dump in ["scp", "hfe"] {
        assert_eq!(
            dir.run(["encode", dump, "--format", "img"]).exits(0).stdout,
            expected
        );
    }
}

#[test]
fn flux_without_sectors_is_unsupported() {
    let mut track = Track::default();
    track.bytes(&noise(3, 6000));
    let dir = dir_with("scp", scp(&[vec![track.times()]], 2));
    assert!(run(&dir, "identify scp").text().contains("unsupported"));
}

#[test]
fn a_sector_may_cross_the_index() {
    let mut tracks = made::tracks(&small_disk());
    for track in &mut tracks {
        let cut = track.data_starts[4] + 1000;
        let cut = cut + track.cells[cut..].iter().position(|&cell| cell).unwrap() + 1;
        track.cells.rotate_left(cut);
    }
    let flux: Vec<_> = tracks.iter().map(|track| vec![track.times()]).collect();
    let dir = dir_with("scp", scp(&flux, 2));
    assert_eq!(raw(&dir, "scp", "A.BIN").exits(0).stdout, payload());
}

#[test]
fn a_raw_image_is_known_by_its_directory_alone() {
    let mut disk = Disk::with(b"A       BIN", &with_header(2, &payload()));
    let image: Vec<u8> = (0..360)
        .flat_map(|logical| disk.sector(logical).data.clone())
        .collect();
    let dir = dir_with("a.dsk", &image);
    assert_eq!(raw(&dir, "a.dsk", "A.BIN").exits(0).stdout, payload());

    let system = [&[0; 9216], &image[..image.len() - 9216]].concat();
    assert!(
        run(dir.write("b", system), "identify b")
            .text()
            .contains("disk format: system")
    );
    let other = run(dir.write("c", noise(4, image.len())), "identify c");
    assert!(other.text().contains("format: unknown"));
}

#[test]
fn a_written_hfe_keeps_files_and_damage() {
    let mut disk = small_disk();
    disk.sector(30).id[4..].copy_from_slice(&[0x20, 0x20]);
    disk.sector(31).id[5] = 0x40;
    let dir = dir_with("dsk", disk.extended());
    run(&dir, "encode dsk --format hfe -o hfe").exits(0);
    assert_eq!(sectors(&dir, "hfe"), sectors(&dir, "dsk"));

    dir.write("note.txt", "HELLO\n");
    run(&dir, "encode note.txt --format hfe -o new").exits(0);
    assert_eq!(column(&dir, "new", "name"), ["NOTE.TXT"]);
}

#[test]
fn a_program_runs_from_a_dump() {
    let mut disk = Disk::with(b"P       BAS", b"10 PRINT 6*7\r\n\x1A");
    disk.tracks.truncate(2);
    let dir = dir_with("scp", scp(&made::revolutions(&disk, 1), 2));
    assert_eq!(run(&dir, "run scp P.BAS").exits(0).text().trim(), "42");
}

#[test]
#[ignore = "needs libdsk"]
fn libdsk_and_we_read_each_others_images() {
    let disk = Disk::with(b"A       BIN", &with_header(2, &payload()));
    let dir = dir_with("dsk", disk.extended());
    let transfer = |from: &str, kind: &str, to: &str| {
        let [from, to] = [from, to].map(|name| dir.path(name).display().to_string());
        tool(
            "dsktrans",
            ["-format", "cpcdata", "-otype", kind, &from, &to],
        );
    };
    for kind in ["imd", "tele", "raw"] {
        transfer("dsk", kind, kind);
        assert_eq!(
            raw(&dir, kind, "A.BIN").exits(0).stdout,
            payload(),
            "{kind}"
        );
    }
    dir.write("hfe", made::hfe(&disk, b"HXCPICFE", |_, _| {}));
    run(&dir, "encode hfe --format edsk -o ours").exits(0);
    transfer("ours", "raw", "again");
    assert_eq!(dir.read("again"), dir.read("raw"));
}
