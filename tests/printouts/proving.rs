//! `verify` against the ink of pages that we draw.

use super::draw::{Printer, png, tiff};
use super::reading::blotted;
use super::{TABLE, write_case};
use crate::support::{Ran, TestDir};

const SCAN: &str = "file = \"page.png\"\n";
const ERRATA_HEADER: &str = "line,transcribed,corrected,reason\n";

/// A case of the table on paper, whose program prints `output`.
fn case(output: &str, keys: &str) -> TestDir {
    let dir = TestDir::new();
    dir.write("page.png", png(&Printer::default().print(TABLE)));
    write_case(&dir, output, keys);
    dir
}

fn verified(output: &str) -> Ran {
    case(output, SCAN).run(["verify", "."])
}

#[test]
fn the_right_output_is_identical() {
    assert!(verified(TABLE).exits(0).text().contains("identical"));
}

#[test]
fn a_wrong_digit_differs_and_is_shown_on_the_scan() {
    let dir = case(&TABLE.replace("47.23", "47.28"), SCAN);
    dir.run(["verify", ".", "-o", "report"])
        .exits(1)
        .says("page 1, line 3, column 20: the paper has `47.23` where the output has `47.28`");
    assert!(dir.text("report/results.csv").contains(",differs,"));
    assert!(
        dir.text("report/report.html")
            .contains("<img src=\"data:image/png;base64,iVBOR")
    );
}

#[test]
fn two_digits_that_are_swapped_throughout_are_found() {
    let swapped = TABLE.replace('3', "#").replace('8', "3").replace('#', "8");
    verified(&swapped)
        .exits(1)
        .says("the paper has `98.3` where the output has `93.8`");
}

#[test]
fn a_lost_or_added_minus_is_found() {
    verified(&TABLE.replace("-83", " 83"))
        .exits(1)
        .says("the paper has `-83.15` where the output has `83.15`");
    verified(&TABLE.replace(" 47", "-47"))
        .exits(1)
        .says("the paper has `47.23` where the output has `-47.23`");
}

#[test]
fn a_lost_or_added_line_is_found() {
    let lost = TABLE.replace("  20    98.3   47.23\n", "");
    verified(&lost)
        .exits(1)
        .says("line 3: this line of the paper is not in the output");
    verified(&format!("{TABLE}READY\n"))
        .exits(1)
        .says("line 7 of the output is not on the paper");
}

#[test]
fn columns_and_empty_lines_count_unless_spacing_is_loose() {
    let respaced = TABLE.replace("\n\n", "\n").replace("    98.3 ", " 98.3");
    verified(&respaced)
        .exits(1)
        .says("empty lines before this one: 1 on the paper, 0 in the output");
    case(&respaced, &format!("{SCAN}spacing = \"loose\""))
        .run(["verify", "."])
        .exits(0);
}

#[test]
fn a_blot_is_counted_as_doubtful_until_an_erratum_settles_it() {
    let dir = case(TABLE, SCAN);
    dir.write("page.png", png(&blotted()));
    assert!(
        dir.run(["verify", "."])
            .exits(0)
            .text()
            .contains("identical, 1 doubtful cell")
    );

    write_case(&dir, TABLE, &format!("{SCAN}errata = \"errata.csv\""));
    let line = "  20    98.3   47.23";
    dir.write(
        "errata.csv",
        format!("{ERRATA_HEADER}3,{line},{line},an 8 shows under the blot\n"),
    );
    assert!(
        dir.run(["verify", "."])
            .exits(0)
            .text()
            .contains("identical after 1 erratum (")
    );

    let other = line.replace("98", "96");
    dir.write(
        "errata.csv",
        format!("{ERRATA_HEADER}3,{line},{other},a 6 shows under the blot\n"),
    );
    assert!(dir.run(["verify", "."]).exits(1).text().contains("differs"));

    dir.write(
        "errata.csv",
        format!("{ERRATA_HEADER}1,{line},{line},the wrong line\n"),
    );
    dir.run(["verify", "."])
        .exits(1)
        .says("does not fit line 1");
}

#[test]
fn the_output_goes_on_from_page_to_page() {
    let second = "SECOND PART OF RUN\n  40    55.1   12.75\n  50    34.6   88.02\n";
    let printer = Printer::default();
    let dir = case(&format!("{TABLE}\n\n{second}"), "file = \"pages.tif\"");
    dir.write(
        "pages.tif",
        tiff(&[printer.print(TABLE), printer.print(second)]),
    );
    dir.run(["verify", "."]).exits(0);

    write_case(
        &dir,
        &format!("{TABLE}{second}"),
        "file = \"pages.tif\"\npages = \"2\"\nexcerpt = true",
    );
    assert!(
        dir.run(["verify", "."])
            .exits(0)
            .text()
            .contains("3 of 8 lines")
    );
}

#[test]
fn a_transcription_is_checked_against_its_scan() {
    // Program and typist make the same mistake, so only the paper can show it.
    let wrong = TABLE.replace("76.9", "76.4");
    let keys = "file = \"typed.txt\"\nscan = \"page.png\"\nerrata = \"errata.csv\"";
    let dir = case(&wrong, keys);
    dir.write("typed.txt", &wrong)
        .write("errata.csv", ERRATA_HEADER);
    dir.run(["verify", "."])
        .exits(1)
        .says("the paper has `76.9` where the transcription has `76.4`");

    write_case(&dir, TABLE, keys);
    dir.write(
        "errata.csv",
        format!("{ERRATA_HEADER}5,  30    76.4  -83.15,  30    76.9  -83.15,mistyped\n"),
    );
    dir.run(["verify", ".", "-o", "report"]).exits(0);
    assert!(
        dir.text("report/report.html")
            .contains("<figcaption>page 1, line 5</figcaption>")
    );
}
