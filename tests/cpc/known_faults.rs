//! Faults that other CPC tools have had, each with the right value.

use super::made::*;

fn game() -> Vec<u8> {
    noise(1, 1500)
}

fn game_disk() -> Disk {
    Disk::with(b"GAME    BIN", &with_header(2, &game()))
}

#[track_caller]
fn assert_gives_game(image: Vec<u8>, member: &str) {
    assert_eq!(
        raw(&dir_with("image", image), "image", member)
            .exits(0)
            .stdout,
        game()
    );
}

#[test]
fn a_binary_comes_off_a_disk_as_it_went_on() {
    let dir = dir_with("game.bin", game());
    run(&dir, "encode game.bin --format dsk -o a.dsk").exits(0);
    assert_eq!(raw(&dir, "a.dsk", "GAME.BIN").exits(0).stdout, game());
    assert_gives_game(game_disk().extended(), "GAME.BIN");
}

#[test]
fn no_view_keeps_the_padding() {
    let dir = dir_with(
        "a.dsk",
        Disk::with(b"NOTE    TXT", &with_header(2, b"HELLO\r\n")).extended(),
    );
    assert_eq!(raw(&dir, "a.dsk", "NOTE.TXT").stdout, b"HELLO\r\n");
    assert_eq!(
        run(&dir, "decode a.dsk NOTE.TXT --as hex").text(),
        "48454c4c4f0d0a\n"
    );
    assert_eq!(run(&dir, "decode a.dsk NOTE.TXT").text(), "HELLO\n");
}

#[test]
fn the_header_is_there_on_request_and_the_addresses_are_shown() {
    let dir = dir_with("a.dsk", game_disk().extended());
    assert_eq!(
        run(&dir, "decode a.dsk GAME.BIN --as raw --with-header").stdout,
        with_header(2, &game())
    );
    assert_eq!(
        [
            column(&dir, "a.dsk", "load"),
            column(&dir, "a.dsk", "entry")
        ],
        [["&8000"], ["&8003"]]
    );
}

#[test]
fn the_first_sector_does_not_decide_the_format() {
    let mut disk = game_disk();
    disk.tracks
        .iter_mut()
        .for_each(|track| track.rotate_left(3));
    disk.tracks[0].insert(
        0,
        Sector {
            id: [0, 0, 0x41, 2, 0, 0],
            data: vec![0; 512],
        },
    );
    assert_gives_game(disk.extended(), "GAME.BIN");
}

#[test]
fn zeros_are_no_header() {
    let stored = [vec![0; 69], noise(2, 187)].concat();
    let dir = dir_with("a.dsk", Disk::with(b"ZEROS      ", &stored).extended());
    assert_eq!(column(&dir, "a.dsk", "type"), ["headerless"]);
    assert_eq!(raw(&dir, "a.dsk", "ZEROS").exits(0).stdout, stored);
}

#[test]
fn eight_bytes_of_the_signature_are_enough() {
    let mut image = game_disk().extended();
    image[..34].copy_from_slice(b"MV - CPCEMU / 12 May 97 20:00     ");
    image[0x32..0x34].copy_from_slice(&[0x00, 0x13]);
    assert_gives_game(image, "GAME.BIN");
}

#[test]
fn signatures_are_written_exactly_and_read_in_any_case() {
    let dir = dir_with("game.bin", game());
    assert!(
        run(&dir, "encode game.bin --format dsk")
            .stdout
            .starts_with(b"MV - CPCEMU Disk-File\r\nDisk-Info\r\n")
    );
    assert!(
        run(&dir, "encode game.bin --format edsk")
            .stdout
            .starts_with(b"EXTENDED CPC DSK File\r\nDisk-Info\r\n")
    );
    let mut image = game_disk().extended();
    image[..34].make_ascii_lowercase();
    assert_gives_game(image, "GAME.BIN");
}

#[test]
fn tracks_may_be_unformatted_or_have_many_sectors() {
    let mut disk = Disk::new();
    disk.add(0, b"FILLER     ", &[1; 4096]);
    disk.add(0, b"GAME    BIN", &with_header(2, &game()));
    disk.tracks[1].splice(
        0..0,
        (1..=25).map(|id| Sector {
            id: [1, 0, id, 0, 0, 0],
            data: vec![id; 128],
        }),
    );
    disk.tracks.extend([Vec::new(), Vec::new()]);
    assert_gives_game(disk.extended(), "GAME.BIN");
}

#[test]
fn a_full_disk_is_an_error_and_changes_nothing() {
    let image = Disk::with(b"BIG        ", &[1; 177 * 1024]).extended();
    let dir = dir_with("a.dsk", &image);
    dir.write("game.bin", game());
    run(&dir, "encode a.dsk game.bin --format edsk -o a.dsk --force")
        .exits(1)
        .says("needs 2 KB and 1 KB are free");
    run(&dir, "encode a.dsk game.bin --format edsk -o b.dsk").exits(1);
    assert!(dir.read("a.dsk") == image);
    assert_eq!(std::fs::read_dir(dir.path("")).unwrap().count(), 2);
}

#[test]
fn tape_records_have_names_and_a_crc_for_every_256_bytes() {
    let mut records = records("Game", &game());
    assert_gives_game(cdt_of(&records), "Game");
    records[1][1 + 2 * 258 + 7] ^= 1;
    raw(&dir_with("a.cdt", cdt_of(&records)), "a.cdt", "Game")
        .exits(1)
        .says("segment 3 fails its CRC (bytes 512 to 767)");
}

#[test]
fn the_last_pulse_is_closed_even_without_a_pause() {
    let mut records = records("Game", &game());
    let without_trailer = records[1].len() - 4;
    records[1].truncate(without_trailer);
    let dir = dir_with("a.cdt", cdt(records.iter().map(|record| turbo(record, 0))));
    run(&dir, "encode a.cdt --format wav -o a.wav").exits(0);
    assert_eq!(raw(&dir, "a.wav", "Game").exits(0).stdout, game());
    let samples: Vec<i16> = hound::WavReader::open(dir.path("a.wav"))
        .unwrap()
        .samples()
        .map(Result::unwrap)
        .collect();
    let loud: Vec<bool> = samples
        .iter()
        .filter(|sample| sample.abs() > 12_000)
        .map(|&sample| sample > 0)
        .collect();
    let closing = loud.chunk_by(|a, b| a == b).next_back().unwrap().len();
    assert!(
        (42..=45).contains(&closing),
        "1 ms is 44 samples, not {closing}"
    );
}

#[test]
fn four_trailer_bytes_are_written_and_any_number_is_read() {
    let written = run(&dir_with("game", game()), "encode game --format cdt")
        .exits(0)
        .stdout;
    assert!(written.ends_with(&length_24(&record(0x16, &game()))));
    for trailer in [0, 8, 300] {
        let mut records = records("Game", &game());
        records
            .iter_mut()
            .for_each(|record| record.resize(record.len() - 4 + trailer, 0xFF));
        assert_gives_game(cdt_of(&records), "Game");
    }
}

#[test]
fn a_chunk_of_65536_bytes_is_plain() {
    let (first, second) = ([0xE5, 3, 9, 0].repeat(16384), noise(3, 65536));
    let chunk = |name: &[u8], data: &[u8]| [name, &[0, 0, 1, 0], data].concat();
    let dir = dir_with(
        "a.sna",
        [
            snapshot_header(3, 0),
            chunk(b"MEM0", &first),
            chunk(b"MEM1", &second),
        ]
        .concat(),
    );
    assert!(raw(&dir, "a.sna", "memory").exits(0).stdout == [first, second].concat());
}

#[test]
fn a_track_size_is_one_byte_times_256() {
    let written = run(&dir_with("game", game()), "encode game --format edsk")
        .exits(0)
        .stdout;
    assert_eq!(
        (written.len(), &written[0x34..0x34 + 41]),
        (194_816, &[vec![0x13; 40], vec![0]].concat()[..])
    );
    let mut disk = Disk::new();
    disk.add(0, b"FILLER     ", &[1; 4096]);
    disk.add(0, b"GAME    BIN", &with_header(2, &game()));
    disk.tracks[0].push(Sector {
        id: [0, 0, 0xCA, 2, 0, 0],
        data: vec![0; 512],
    });
    assert_gives_game(disk.extended(), "GAME.BIN");
}
