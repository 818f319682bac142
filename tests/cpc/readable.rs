//! Text, screens, the sector map, protected files and snapshots.

use image::RgbImage;

use super::made::*;
use crate::support::{Ran, TestDir, repository};

fn picture(ran: Ran) -> RgbImage {
    image::load_from_memory(&ran.exits(0).stdout)
        .unwrap()
        .into_rgb8()
}

#[test]
fn text_is_converted_both_ways() {
    let stored = b"\xA3 5 \xB8\r\nend\r\n\x1A";
    let dir = dir_with("a.dsk", Disk::with(b"NOTE    TXT", stored).extended());
    assert_eq!(
        run(&dir, "decode a.dsk NOTE.TXT").exits(0).text(),
        "£ 5 π\nend\n"
    );
    dir.write("note.txt", "£ 5 π\nend\n")
        .write("euro.txt", "ok\n5 €\n");
    run(&dir, "encode note.txt --format dsk -o b.dsk").exits(0);
    assert!(raw(&dir, "b.dsk", "NOTE.TXT").stdout.starts_with(stored));
    run(&dir, "encode euro.txt --format dsk -o c.dsk")
        .exits(1)
        .says("line 2, column 3");
}

#[test]
fn a_screen_is_640_by_400_in_every_mode() {
    let mut screen = vec![0; 16384];
    screen[0x800 + 80] = 0x88; // the first byte of scan line 9
    let dir = dir_with(
        "a.dsk",
        Disk::with(b"TITLE   SCR", &with_header(2, &screen)).extended(),
    );
    let (blue, red, yellow) = ([0, 0, 0x80], [0xFF, 0, 0], [0xFF, 0xFF, 0]);
    for (mode, width, colour) in [(0, 4, red), (1, 2, red), (2, 1, yellow)] {
        let shown = picture(run(
            &dir,
            &format!("decode a.dsk TITLE.SCR --as png --screen-mode {mode}"),
        ));
        let dots = [(width - 1, 18), (0, 19), (width, 18), (0, 20)].map(|(x, y)| shown[(x, y)].0);
        assert_eq!(
            (shown.dimensions(), dots),
            ((640, 400), [colour, colour, blue, blue])
        );
    }
    run(&dir, "decode a.dsk TITLE.SCR --as png").says("conjecture");
}

#[test]
fn the_map_marks_a_bad_sector() {
    let red_dots = |disk: &Disk| {
        let map = picture(run(
            &dir_with("a.dsk", disk.extended()),
            "decode a.dsk --as png",
        ));
        map.pixels().filter(|dot| dot.0 == [220, 0, 0]).count()
    };
    let mut disk = Disk::new();
    let in_legend = red_dots(&disk);
    disk.sector(100).id[4..].fill(0x20);
    assert!(red_dots(&disk) > in_legend + 100);
}

#[test]
fn protected_basic_is_encrypted_on_a_disk_and_clear_on_a_cassette() {
    // The pair was seen with the AMSDOS ROM.
    let (stored, clear) = (
        [0x8F, 0x2C, 0xE7, 0xEA, 0x6D, 0xF7, 0x1F, 0xC4],
        [0x24, 0, 0x0A, 0, 0x01, 0xC0, 0x20, 0x28],
    );
    let dir = dir_with(
        "a.dsk",
        Disk::with(b"SECRET  BAS", &with_header(1, &stored)).extended(),
    );
    assert_eq!(raw(&dir, "a.dsk", "SECRET").stdout, stored);
    assert_eq!(
        run(&dir, "decode a.dsk SECRET --as raw --decrypt").stdout,
        clear
    );
    run(&dir, "encode a.dsk --format cdt -o a.cdt").exits(0);
    assert_eq!(raw(&dir, "a.cdt", "SECRET.BAS").stdout, clear);
    run(&dir, "encode a.cdt --format dsk -o b.dsk").exits(0);
    assert_eq!(raw(&dir, "b.dsk", "SECRET").stdout, stored);
    assert_eq!(column(&dir, "b.dsk", "type"), ["basic-protected"]);
}

#[test]
fn a_file_with_its_header_goes_back_with_its_addresses() {
    let dir = dir_with("game.bin", with_header(2, &noise(1, 300)));
    assert_eq!(
        run(&dir, "decode game.bin --as raw").exits(0).stdout,
        noise(1, 300)
    );
    run(&dir, "encode game.bin --format cdt -o a.cdt").exits(0);
    assert_eq!(
        [
            column(&dir, "a.cdt", "name"),
            column(&dir, "a.cdt", "entry")
        ],
        [["GAME.BIN"], ["&8003"]]
    );
}

#[test]
fn a_snapshot_gives_registers_program_and_screen() {
    let program = [6, 0, 10, 0, 0x8A, 0, 0, 0];
    let (mut header, mut memory) = (snapshot_header(1, 64), vec![0; 65536]);
    header[0x23..0x25].copy_from_slice(&[0x34, 0x12]);
    (header[0x2F], header[0x30], header[0x40]) = (0x14, 0x0C, 2); // black, bright red, mode 2
    (
        header[0x44],
        header[0x49],
        header[0x4C],
        header[0x4F],
        header[0x50],
    ) = (32, 24, 7, 0x10, 1);
    memory[0x170..0x178].copy_from_slice(&program);
    memory[0x4002] = 0x80;
    let dir = dir_with("a.sna", [header, memory].concat());
    assert!(
        run(&dir, "decode a.sna registers")
            .exits(0)
            .text()
            .contains("PC = 1234\n")
    );
    assert_eq!(raw(&dir, "a.sna", "basic").exits(0).stdout, program);
    let shown = picture(run(&dir, "decode a.sna screen --as png"));
    assert_eq!(
        (shown.dimensions(), shown[(0, 0)].0, shown[(1, 0)].0),
        ((512, 384), [0xFF, 0, 0], [0, 0, 0])
    );
    dir.write("cut.sna", &dir.read("a.sna")[..30_000]);
    assert_eq!(
        column(&dir, "cut.sna", "status"),
        ["ok", "damaged", "damaged", "ok"]
    );
}

#[test]
fn the_corpus_media_hold_their_source() {
    let source = std::fs::read_to_string(repository("corpora/cpc/squares.bas")).unwrap();
    for image in ["squares.dsk.gz", "squares.cdt", "squares-worn.flac"] {
        let path = repository("corpora/cpc").join(image);
        assert_eq!(
            TestDir::new()
                .run(["decode", path.to_str().unwrap(), "SQUARES.BAS"])
                .exits(0)
                .text(),
            source
        );
    }
}
