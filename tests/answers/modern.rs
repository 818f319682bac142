//! Ordinary files are named, and are neither an old medium nor damage.
//!
//! The names are those that `file` gives. The PRONOM ids are from DROID's signature file 109.

use std::io::{Cursor, Write};

use image::{ImageFormat, Rgb, RgbImage};
use serde_json::Value;
use zip::write::SimpleFileOptions;

use super::{identify, json};
use crate::support::{TestDir, shared};

fn saved(picture: &RgbImage, format: ImageFormat) -> Vec<u8> {
    let mut file = Cursor::new(Vec::new());
    picture.write_to(&mut file, format).unwrap();
    file.into_inner()
}

/// Its pixels are bytes that pass for letters.
fn photo() -> RgbImage {
    RgbImage::from_fn(96, 64, |x, y| Rgb([40 + x as u8, 50 + y as u8, 110]))
}

fn bitmap() -> Vec<u8> {
    let pixels = photo().into_raw();
    let mut file = b"BM".to_vec();
    let size = 54 + pixels.len() as u32;
    let planes_and_depth = 24 << 16 | 1;
    for field in [size, 0, 54, 40, 96, 64, planes_and_depth, 0, 0, 0, 0, 0, 0] {
        file.extend(field.to_le_bytes());
    }
    file.extend(pixels);
    file
}

/// Two seconds of these tones together.
fn sound(hertz: &[f32]) -> Vec<u8> {
    let spec = hound::WavSpec {
        channels: 1,
        sample_rate: 11_025,
        bits_per_sample: 16,
        sample_format: hound::SampleFormat::Int,
    };
    let mut file = Cursor::new(Vec::new());
    let mut writer = hound::WavWriter::new(&mut file, spec).unwrap();
    for sample in 0..2 * spec.sample_rate {
        let turn = std::f32::consts::TAU * sample as f32 / spec.sample_rate as f32;
        let level: f32 = hertz.iter().map(|tone| (tone * turn).sin()).sum();
        writer.write_sample((8000.0 * level) as i16).unwrap();
    }
    writer.finalize().unwrap();
    file.into_inner()
}

fn zip_of(members: &[(&str, &str)]) -> Vec<u8> {
    let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, content) in members {
        zip.start_file(*name, SimpleFileOptions::default()).unwrap();
        zip.write_all(content.as_bytes()).unwrap();
    }
    zip.finish().unwrap().into_inner()
}

#[test]
fn modern_files_are_named_by_their_content() {
    let word = zip_of(&[
        ("[Content_Types].xml", "<Types/>"),
        ("word/document.xml", "<w/>"),
    ]);
    let files: [(Vec<u8>, &str, Option<&str>); 9] = [
        (saved(&photo(), ImageFormat::Png), "png", Some("fmt/11")),
        (saved(&photo(), ImageFormat::Jpeg), "jpg", Some("fmt/44")),
        (saved(&photo(), ImageFormat::Tiff), "tiff", Some("fmt/353")),
        (bitmap(), "bmp", None),
        (b"GIF89a\x01\0\x01\0\0\0\0;".to_vec(), "gif", Some("fmt/4")),
        (
            b"\x7FELF\x02\x01\x01\0\0\0\0\0\0\0\0\0".to_vec(),
            "elf",
            None,
        ),
        (word, "docx", Some("fmt/412")),
        (sound(&[1000.0]), "wav", Some("fmt/6")),
        (sound(&[262.0, 330.0, 392.0]), "wav", Some("fmt/6")),
    ];
    let dir = TestDir::new();
    for (number, (bytes, format, pronom)) in files.iter().enumerate() {
        let name = format!("in/{number}");
        dir.write(&name, bytes);
        let answer = identify(&dir, &name, 0);
        assert_eq!(answer["format"], *format);
        assert_eq!(answer["pronom"].as_str(), *pronom, "{format}");
    }
    dir.run(["convert", "in", "-o", "out"]).exits(0);
    for row in json(&dir, "out/inventory.json").as_array().unwrap() {
        assert_eq!(row["status"], "ok", "{row}");
        assert_eq!(row["readable_path"], "", "{row}");
    }
    dir.run(["decode", "in/0"])
        .exits(1)
        .says("no punched card, paper tape or printout");
    dir.run(["decode", "in/7"])
        .exits(1)
        .says("no CPC cassette signal");
    assert_eq!(
        dir.run(["decode", "in/3", "--as", "raw"]).exits(0).stdout,
        bitmap()
    );
}

#[test]
fn a_short_signature_needs_a_second_witness() {
    let dir = TestDir::new();
    let mut frame = vec![0xFF, 0xFB, 0x90, 0x64];
    frame.extend((0..=255).rev());
    dir.write("song.mp3", &frame).write("dump", &frame);
    assert_eq!(identify(&dir, "song.mp3", 0)["format"], "mp3");
    assert_eq!(identify(&dir, "dump", 0)["format"], "unknown");
    dir.write("letter", "MZ is short for Mainz.\n");
    assert_eq!(identify(&dir, "letter", 0)["format"], "text");
}

#[test]
fn a_button_of_the_shape_of_a_card_is_no_card() {
    let button = RgbImage::from_fn(800, 400, |x, y| {
        let is_inside = (30..768).contains(&x) && (35..360).contains(&y);
        let is_cut_corner = x + y < 30 + 35 + 25;
        Rgb([if is_inside && !is_cut_corner { 220 } else { 20 }; 3])
    });
    let dir = TestDir::new();
    dir.write("button", saved(&button, ImageFormat::Png));
    assert_eq!(identify(&dir, "button", 0)["format"], "png");
}

#[test]
fn an_empty_file_is_called_empty_and_needs_attention() {
    let dir = TestDir::new();
    dir.write("in/disk.dsk", "");
    dir.run(["convert", "in", "-o", "out"]).exits(0);
    let row = &json(&dir, "out/inventory.json")[0];
    assert_eq!(row["format"], "empty");
    assert_eq!(row["pronom"], "");
    assert_eq!(row["status"], "doubtful");
}

#[test]
fn our_own_screen_file_is_known_and_drawn() {
    let dir = TestDir::new();
    dir.write("p.bas", "10 PRINT \"HELLO\"\n");
    dir.run(["run", "p.bas", "--screen", "a.scr"]).exits(0);
    assert_eq!(identify(&dir, "a.scr", 0)["format"], "cpc-screen");
    let png = dir.run(["decode", "a.scr", "--as", "png"]).exits(0).stdout;
    assert_eq!(image::load_from_memory(&png).unwrap().width(), 640);
}

#[test]
fn a_feature_that_is_not_read_is_unsupported_and_not_damage() {
    const WAV_CODING: usize = 20;
    const ADPCM: u8 = 2;
    let mut adpcm = sound(&[440.0]);
    adpcm[WAV_CODING] = ADPCM;
    let dir = TestDir::new();
    dir.write("in/adpcm.wav", adpcm);
    dir.write("in/box.rar", b"Rar!\x1A\x07\x01\0\0\0\0\0");
    assert_eq!(identify(&dir, "in/adpcm.wav", 0)["status"], "unsupported");

    dir.run(["convert", "in", "-o", "out"])
        .exits(0)
        .says("2 unsupported");
    let rows = json(&dir, "out/inventory.json");
    assert!(
        rows[0]["findings"][0]
            .as_str()
            .unwrap()
            .contains("WAV coding 2")
    );
    assert_eq!(rows[1]["format"], "rar");
    dir.run(["decode", "in/adpcm.wav"])
        .exits(1)
        .says("does not read WAV coding 2");
}

#[test]
fn a_member_that_cannot_be_unpacked_leaves_no_file_and_no_digest() {
    // APPNOTE 4.3.7 and 4.3.12: where the two headers state the method. 96 is a JPEG variant.
    let mut zip = zip_of(&[("deck", "SOME CARDS\n")]);
    let directory = zip
        .windows(4)
        .position(|mark| mark == b"PK\x01\x02")
        .unwrap();
    zip[8] = 96;
    zip[directory + 10] = 96;
    let dir = TestDir::new();
    dir.write("box.zip", zip);
    assert!(
        dir.run(["ls", "box.zip"])
            .exits(0)
            .text()
            .contains("unsupported")
    );

    dir.run(["convert", "box.zip", "-o", "out"]).exits(0);
    let member = &json(&dir, "out/inventory.json")[1];
    assert_eq!(member["status"], "unsupported");
    assert_eq!(member["sha256"], "");
    assert_eq!(member["size"], Value::Null);
    assert_eq!(member["output_path"], "");
    assert!(!dir.path("out/files/box.zip/deck").exists());
}

#[test]
fn a_deck_of_comment_cards_is_a_deck() {
    for count in [3, 700] {
        let dir = TestDir::new();
        let text = "C     COMMENT CARD 1\n".repeat(count);
        dir.write("deck.txt", &text);
        dir.run(["encode", "deck.txt", "--format", "crd", "-o", "deck"])
            .exits(0);
        assert_eq!(dir.run(["decode", "deck"]).exits(0).text(), text);
    }
}

#[test]
#[ignore = "needs the outside samples"]
fn the_ordinary_files_of_the_trials_are_named() {
    let expected = [
        ("first-day/ordinary/photo.bmp", "bmp"),
        ("first-day/ordinary/photo.jpg", "jpg"),
        ("first-day/ordinary/photo.png", "png"),
        ("first-day/ordinary/photo.tif", "tiff"),
        ("first-day/ordinary/music.wav", "wav"),
        ("first-day/ordinary/empty.dsk", "empty"),
        ("first-day/text/comments.crd", "crd"),
        ("mainframe/modern/rated.jpg", "jpg"),
        ("mainframe/modern/button.png", "png"),
        ("mainframe/modern/icon.png", "png"),
        ("mainframe/modern/tone.wav", "wav"),
    ];
    let dir = TestDir::new();
    for (file, format) in expected {
        let path = shared().join("trials").join(file);
        let answer = identify(&dir, path.to_str().unwrap(), 0);
        assert_eq!(answer["format"], format, "{file}");
        assert_eq!(answer["status"], "ok", "{file}");
    }
}
