//! Drawn cards and tapes are read back after rotation, perspective, blur and noise.

use std::io::Cursor;

use image::{GrayImage, ImageFormat, Luma, imageops};
use lochwerk::View;

use super::{PROGRAM, decode, encode, open, view};
use crate::support::TestDir;

fn drawn(text: &str, options: &str) -> GrayImage {
    image::load_from_memory(&view(&encode(text, options), options, View::Png).bytes)
        .unwrap()
        .into_luma8()
}

fn saved(picture: &GrayImage, format: ImageFormat) -> Vec<u8> {
    let mut bytes = Cursor::new(Vec::new());
    picture.write_to(&mut bytes, format).unwrap();
    bytes.into_inner()
}

/// As a careless photographer would take it.
fn photographed(picture: &GrayImage, random: &mut fastrand::Rng) -> GrayImage {
    let (width, height) = (picture.width() as f32, picture.height() as f32);
    let (sine, cosine) = (random.f32() * std::f32::consts::TAU).sin_cos();
    let tilt = [random.f32(), random.f32()].map(|share| (share - 0.5) * 0.25 / width);
    let size = [
        width * cosine.abs() + height * sine.abs(),
        width * sine.abs() + height * cosine.abs(),
    ]
    .map(|side| side * 1.1);
    let (mirror, is_inverted) = (if random.bool() { -1.0 } else { 1.0 }, random.bool());
    let turned = GrayImage::from_fn(size[0] as u32, size[1] as u32, |x, y| {
        let (x, y) = (x as f32 - size[0] / 2.0, y as f32 - size[1] / 2.0);
        let (x, y) = (mirror * (x * cosine + y * sine), y * cosine - x * sine);
        let depth = 1.0 + tilt[0] * x + tilt[1] * y;
        let seen = imageops::interpolate_bilinear(
            picture,
            x / depth + width / 2.0,
            y / depth + height / 2.0,
        );
        seen.unwrap_or(*picture.get_pixel(0, 0))
    });
    let mut blurred = imageops::blur(&turned, 0.7 + 0.6 * random.f32());
    for Luma([grey]) in blurred.pixels_mut() {
        *grey = if is_inverted { 255 - *grey } else { *grey }
            .saturating_add_signed(random.i8(-25..=25));
    }
    blurred
}

#[test]
fn photographed_cards_are_read_back() {
    let (mut random, alphabet) = (
        fastrand::Rng::with_seed(7),
        b"ABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789 (),.=+-*/'",
    );
    for format in [
        ImageFormat::Png,
        ImageFormat::Jpeg,
        ImageFormat::Tiff,
        ImageFormat::Png,
    ] {
        let text: String = (0..79)
            .map(|_| alphabet[random.usize(..alphabet.len())] as char)
            .chain("X\n".chars())
            .collect();
        let picture = saved(
            &photographed(&drawn(&text, "format=crd"), &mut random),
            format,
        );
        assert_eq!(
            decode(&picture, "format=card-picture codepage=029")
                .sound()
                .text(),
            text
        );
    }
}

#[test]
fn photographed_tapes_are_read_back() {
    let (mut random, text) = (
        fastrand::Rng::with_seed(8),
        "THE PRINTER IS READY AT 10\nSEND THE NEXT TAPE\n",
    );
    for code in ["ita2", "elliott803", "ascii parity=even", "ascii"] {
        let picture = photographed(
            &drawn(text, &format!("format=papertape codepage={code}")),
            &mut random,
        );
        assert_eq!(
            decode(
                &saved(&picture, ImageFormat::Png),
                "format=papertape-picture"
            )
            .sound()
            .text(),
            text,
            "{code}"
        );
    }
}

#[test]
fn a_card_is_read_with_its_top_and_bottom_hidden() {
    let text = "      CALL PLOT(X,Y,9) AND MORE\n";
    let mut picture = drawn(text, "format=crd");
    let height = picture.height();
    for (_, y, pixel) in picture.enumerate_pixels_mut() {
        if y < 32 || y > height - 30 {
            *pixel = Luma([110]);
        }
    }
    assert_eq!(decode(&saved(&picture, ImageFormat::Png), "").text(), text);
}

#[test]
fn a_smudge_is_a_doubtful_column_and_is_marked_red() {
    let mut picture = drawn("A SMUDGED CARD\n", "format=crd");
    // Column 21, row 5: 0.251 + 20 * 0.087 and 8 * 0.25 inches at 115 to the inch, after a margin of 16.
    imageops::replace(
        &mut picture,
        &GrayImage::from_pixel(7, 14, Luma([100])),
        241,
        239,
    );
    let scan = saved(&picture, ImageFormat::Png);
    decode(&scan, "format=card-picture").finds("card 1, column 21: doubtful hole in row 5");
    let overlay = image::load_from_memory(&view(&scan, "format=card-picture", View::Png).bytes)
        .unwrap()
        .into_rgb8();
    let red: Vec<_> = overlay
        .enumerate_pixels()
        .filter(|pixel| pixel.2.0 == [255, 0, 0])
        .collect();
    assert!(
        !red.is_empty()
            && red
                .iter()
                .all(|pixel| pixel.0.abs_diff(245) < 10 && pixel.1.abs_diff(246) < 15)
    );
}

#[test]
fn a_folder_and_a_stack_of_cards_are_decks() {
    let (dir, lines) = (
        TestDir::new(),
        PROGRAM.split_inclusive('\n').take(2).collect::<Vec<_>>(),
    );
    for (name, line) in ["deck/card9.png", "deck/card10.png"].iter().zip(&lines) {
        dir.write(name, saved(&drawn(line, "format=crd"), ImageFormat::Png));
    }
    dir.write(
        "stack.png",
        saved(&drawn(&lines.concat(), "format=crd"), ImageFormat::Png),
    );
    for deck in ["deck", "stack.png"] {
        assert_eq!(dir.run(["decode", deck]).exits(0).text(), lines.concat());
    }
}

#[test]
fn a_screenshot_is_no_card_and_no_tape() {
    let is_ink = |x: u32, y: u32| {
        (20..300).contains(&x) && (20..140).contains(&y) && (x % 8 > 2 || y % 8 > 2)
    };
    let screen = GrayImage::from_fn(320, 160, |x, y| Luma([if is_ink(x, y) { 220 } else { 30 }]));
    assert_eq!(open(&saved(&screen, ImageFormat::Png), "").format(), "png");
}

#[test]
fn a_card_cut_on_the_right_is_never_read_backwards_in_silence() {
    for line in [
        "      X=Y+1",
        "12 34 56",
        "      WRITE THE TOTAL OF THE DAY",
    ] {
        let backwards: String = format!("{line:80}").chars().rev().collect();
        let picture = imageops::flip_horizontal(&drawn(&backwards, "format=crd"));
        let ran = TestDir::new()
            .write("card.png", saved(&picture, ImageFormat::Png))
            .run(["decode", "card.png"]);
        assert!(
            ran.text().trim_end() == line || ran.stderr.contains("which way round"),
            "{line}: {}",
            ran.text()
        );
    }
}
