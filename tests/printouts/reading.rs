//! `identify`, `decode` and `run` on pages that we draw.

use image::{GrayImage, Luma, imageops};

use super::TABLE;
use super::draw::{Paper, Printer, pdf, png, tiff};
use crate::support::TestDir;

const SECOND_PAGE: &str = "PAGE 2 OF THE RUN\nALL FIGURES CHECKED\n   SUM 4711\n";

fn page(text: &str) -> GrayImage {
    Printer::default().print(text)
}

fn with_page(picture: &GrayImage) -> TestDir {
    let dir = TestDir::new();
    dir.write("page.png", png(picture));
    dir
}

fn decoded(picture: &GrayImage) -> String {
    with_page(picture)
        .run(["decode", "page.png"])
        .exits(0)
        .text()
}

#[test]
fn a_page_keeps_its_columns_and_empty_lines() {
    let dir = with_page(&page(TABLE));
    assert_eq!(dir.run(["decode", "page.png"]).exits(0).text(), TABLE);
    assert!(
        dir.run(["identify", "page.png"])
            .exits(0)
            .text()
            .contains("scan of a printout")
    );
}

#[test]
fn of_small_letters_under_5_percent_are_wrong() {
    let text = "The quick brown fox jumps\nover the lazy dog, and then\nruns back to the old barn.\n\
                There it sleeps till dawn.\n";
    let read = decoded(&page(text));
    assert_eq!(read.len(), text.len(), "{read}");
    let wrong = read
        .chars()
        .zip(text.chars())
        .filter(|(read, right)| read != right)
        .count();
    assert!(wrong * 20 < text.len(), "{read}");
}

#[test]
fn ruling_bars_and_sprocket_holes_are_no_text() {
    for paper in [Paper::Ruled, Paper::Barred] {
        let printer = Printer {
            paper,
            skew: 0.03,
            ..Printer::default()
        };
        assert_eq!(decoded(&printer.print(TABLE)), TABLE);
    }
}

#[test]
fn a_fold_and_a_shadow_move_no_character() {
    let printer = Printer {
        fold: 1.2,
        shadow: 0.6,
        ..Printer::default()
    };
    assert_eq!(decoded(&printer.print(TABLE)), TABLE);
}

#[test]
fn a_page_may_lie_any_way_up() {
    let upright = page(TABLE);
    assert_eq!(decoded(&imageops::rotate90(&upright)), TABLE);
    assert_eq!(decoded(&imageops::rotate180(&upright)), TABLE);
    assert_eq!(decoded(&imageops::rotate270(&upright)), TABLE);
}

#[test]
fn single_dots_of_a_fine_scan_make_characters() {
    let printer = Printer {
        pitch: 48.0,
        ..Printer::default()
    };
    assert_eq!(decoded(&printer.print(SECOND_PAGE)), SECOND_PAGE);
}

#[test]
fn a_tiff_a_pdf_and_a_folder_give_their_pages_in_order() {
    let pages = [page(TABLE), page(SECOND_PAGE)];
    let dir = TestDir::new();
    dir.write("pages.tif", tiff(&pages))
        .write("pages.pdf", pdf(&pages, ""));
    dir.write("pages/9.png", png(&pages[0]))
        .write("pages/10.png", png(&pages[1]));
    for name in ["pages.tif", "pages.pdf", "pages"] {
        assert_eq!(
            dir.run(["decode", name]).exits(0).text(),
            format!("{TABLE}\u{C}{SECOND_PAGE}")
        );
    }
    assert_eq!(
        dir.run(["decode", "pages.pdf", "--pages", "2"])
            .exits(0)
            .text(),
        SECOND_PAGE
    );
    dir.run(["decode", "pages.pdf", "--pages", "3"])
        .exits(2)
        .says("no page 3");
}

#[test]
fn a_page_that_is_cut_off_is_damage_and_the_others_are_read() {
    let first = tiff(&[page(TABLE)]);
    let both = tiff(&[page(TABLE), page(SECOND_PAGE)]);
    let dir = TestDir::new();
    dir.write("cut.tif", &both[..first.len() + 100]);
    assert_eq!(
        dir.run(["decode", "cut.tif"])
            .exits(1)
            .says("page 2")
            .text(),
        TABLE
    );
}

/// The page with a blot over line 3, column 10.
pub fn blotted() -> GrayImage {
    let mut picture = page(TABLE);
    imageops::replace(
        &mut picture,
        &GrayImage::from_pixel(9, 12, Luma([40])),
        196,
        86,
    );
    picture
}

#[test]
fn a_blot_is_named_with_its_place_and_tinted_in_the_overlay() {
    let dir = with_page(&blotted());
    dir.run(["decode", "page.png"])
        .exits(0)
        .says("page 1, line 3, column 10: doubtful character");
    let overlay = dir
        .run(["decode", "page.png", "--as", "png"])
        .exits(0)
        .stdout;
    let overlay = image::load_from_memory(&overlay).unwrap().into_rgb8();
    // The blot's cell, in an overlay that is twice the size of so small a scan.
    let cell = imageops::crop_imm(&overlay, 2 * 196, 2 * 86, 2 * 10, 2 * 16).to_image();
    assert!(cell.pixels().any(|pixel| pixel[0] > 200 && pixel[2] < 80));
    assert!(
        overlay
            .pixels()
            .any(|pixel| pixel[2] > 200 && pixel[0] == 0)
    );
}

#[test]
fn a_renamed_shape_holds_on_the_printers_other_pages() {
    let dir = with_page(&page(TABLE));
    let shapes = dir
        .run(["decode", "page.png", "--as", "shapes"])
        .exits(0)
        .text();
    dir.write(
        "printer.toml",
        shapes.replace("character = \"E\"", "character = \"Σ\""),
    );
    dir.write("other.png", png(&page(SECOND_PAGE)));
    let read = dir
        .run(["decode", "other.png", "--shapes", "printer.toml"])
        .exits(0)
        .text();
    assert_eq!(read, SECOND_PAGE.replace('E', "Σ"));

    dir.write("later.toml", shapes.replace("version = 1", "version = 2"));
    dir.run(["decode", "other.png", "--shapes", "later.toml"])
        .exits(2)
        .says("version 2");
}

#[test]
fn a_scanned_program_runs_across_its_pages() {
    let pages = [
        page("10 REM SUM OF SQUARES\n20 FOR K=1 TO 12\n30 S=S+K*K\n"),
        page("40 NEXT K\n50 PRINT S\n60 REM THE END\n"),
    ];
    let dir = TestDir::new();
    dir.write("program.tif", tiff(&pages));
    let printed = dir
        .run(["run", "program.tif", "--lang", "basic"])
        .exits(0)
        .text();
    assert_eq!(printed.trim(), "650");
}

#[test]
fn proportional_type_is_unsupported() {
    let prose = "Little mills will fill millions with linen\nwhile it is willing to limit its time,\n\
                 if filling minimal lists is illicit in law.\nWe think it fitting, in this instance,\n\
                 to distil all lines into little titles.\n";
    let printer = Printer {
        is_proportional: true,
        ..Printer::default()
    };
    with_page(&printer.print(prose))
        .run(["decode", "page.png"])
        .exits(1)
        .says("proportional type");
}

#[test]
fn what_is_no_printout_gets_a_clear_answer() {
    let blank = GrayImage::from_pixel(400, 500, Luma([235]));
    with_page(&blank)
        .run(["decode", "page.png"])
        .exits(1)
        .says("the page is blank");

    let mut random = fastrand::Rng::with_seed(1);
    let gravel = GrayImage::from_fn(60, 50, |_, _| Luma([random.u8(..)]));
    let photograph = imageops::resize(&gravel, 360, 300, imageops::FilterType::Triangle);
    with_page(&photograph)
        .run(["decode", "page.png"])
        .exits(1)
        .says("printout was found");

    with_page(&page(TABLE))
        .run(["decode", "page.png", "--max-pixels", "1000"])
        .exits(1)
        .says("--max-pixels");
}

#[test]
fn an_encrypted_or_broken_pdf_gets_a_clear_answer() {
    let key = "00".repeat(32);
    let lock = format!(
        "/ID [<01> <01>] /Encrypt << /Filter /Standard /V 1 /R 2 /P -4 /O <{key}> /U <{key}> >>"
    );
    let dir = TestDir::new();
    dir.write("locked.pdf", pdf(&[page(TABLE)], &lock))
        .write("broken.pdf", &pdf(&[page(TABLE)], "")[..40]);
    dir.run(["decode", "locked.pdf"]).exits(1).says("encrypted");
    dir.run(["decode", "broken.pdf"])
        .exits(1)
        .says("the PDF is broken");
}
