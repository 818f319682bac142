//! Frames are written out from the published tables.

use lochwerk::View;

use super::{decode, encode, view};
use crate::support::TestDir;

const MESSAGE: &str = "THE MEETING STARTS AT 10.30 IN ROOM 7\nPLEASE BRING THE PROGRAM TAPES (3)\n";

#[test]
fn ita2_and_elliott_frames_are_as_published() {
    assert_eq!(
        encode("ET 3\n", "format=papertape"),
        [0x1F, 0x01, 0x10, 0x04, 0x1B, 0x01, 0x08, 0x02]
    );
    assert_eq!(
        encode("ET\n", "format=papertape bit-order=mirrored"),
        [0x1F, 0x10, 0x01, 0x02, 0x08]
    );
    assert_eq!(
        encode("AZ 1\n", "format=papertape codepage=elliott803"),
        [31, 1, 26, 28, 27, 1, 29, 30]
    );
}

#[test]
fn code_bit_order_and_direction_are_told_from_the_content() {
    for format in ["papertape", "papertape-hex", "papertape-drawn"] {
        for code in [
            "ita2",
            "elliott803",
            "ascii parity=even",
            "ascii parity=odd",
            "ascii parity=mark",
        ] {
            for turn in [
                "",
                "bit-order=mirrored",
                "direction=backward",
                "bit-order=mirrored direction=backward",
            ] {
                let read = decode(
                    &encode(
                        MESSAGE,
                        &format!("format={format} codepage={code} leader=12 {turn}"),
                    ),
                    "",
                );
                assert_eq!(
                    (read.format.as_str(), read.text()),
                    (format, MESSAGE),
                    "{code} {turn}"
                );
            }
        }
    }
}

#[test]
fn thin_evidence_is_admitted() {
    let read =
        decode(&[0x0A, 0x15, 0x04, 0x01, 0x10], "format=papertape").finds("the evidence is thin");
    assert!(!read.has_errors);
}

#[test]
fn algol_brackets_point_to_the_alcor_figures() {
    let program = "'BEGIN' 'REAL' X;\nX := A[I] × 2⏨3;\n'END';\n";
    assert_eq!(
        decode(&encode(program, "format=papertape codepage=alcor"), "")
            .finds("read as alcor")
            .text(),
        program
    );
}

#[test]
fn holes_that_a_wide_reader_adds_are_masked() {
    let frames: Vec<u8> = encode(MESSAGE, "format=papertape")
        .iter()
        .map(|frame| frame | 0xE0)
        .collect();
    assert_eq!(decode(&frames, "").sound().text(), MESSAGE);
}

#[test]
fn drawings_in_other_styles_give_the_same_frames() {
    for drawing in [
        "|o .  o|\n| o.oo |\n",
        "10.001\n01.110\n",
        "*  . o\n oo.o\n",
        "o...o\n.ooo.\n",
    ] {
        let frames = view(drawing.as_bytes(), "format=papertape-drawn", View::Raw).bytes;
        assert_eq!(frames, [0x11, 0x0E], "{drawing}");
    }
}

#[test]
fn two_of_five_weightings_are_as_published_and_told_apart() {
    let words = "1000991\n0002010\n0010032\n0004035\n0020010\n9000019\n0125093\n9999999\n9999999\n";
    for (weights, zero_and_nine) in [
        ("01236", [0b01100, 0b00011]),
        ("74210", [0b11000, 0b10100]),
        ("12470", [0b00110, 0b01010]),
        ("01247", [0b00011, 0b00101]),
    ] {
        let options = format!("format=papertape codepage=2of5-{weights}");
        assert_eq!(encode("09\n", &options), zero_and_nine);
        assert_eq!(
            decode(&encode(words, &options), "")
                .finds(&format!("2of5-{weights} is inferred"))
                .text(),
            words
        );
    }
    decode(
        &encode("583746\n", "format=papertape codepage=2of5-74210"),
        "",
    )
    .finds("cannot tell the weighting");
}

#[test]
fn every_bad_two_of_five_frame_is_located() {
    let read = decode(
        &[0b00011, 0b00111, 0b00101, 0, 0b00110, 0b00100],
        "codepage=2of5-74210",
    );
    assert_eq!(read.text(), "1\u{FFFD}2\u{FFFD}3\u{FFFD}\n");
    read.finds("frame 2: 00111 has 3 holes")
        .finds("frame 4: 00000 has 0 holes")
        .finds("frame 6: 00100");
}

#[test]
fn a_spreadsheet_gives_another_weighting() {
    let rows = "11;0\r\n101;1\r\n110;2\r\n1001;3\r\n1010;4\r\n1100;5\r\n10001;6\r\n10010;7\r\n10100;8\r\n11000;9\r\n";
    let dir = TestDir::new();
    dir.write(
        "own.csv",
        format!("\u{FEFF}Unser Code;\r\n;\r\nHoles;Digit\r\n{rows}"),
    )
    .write("tape", [0b11000, 0b00011, 0b01010]);
    assert_eq!(
        dir.run(["decode", "tape", "--codepage", "own.csv"])
            .exits(0)
            .text(),
        "904\n"
    );
}

#[test]
fn a_listed_code_page_can_be_given_back() {
    let dir = TestDir::new();
    dir.write("text", "A1 +\n");
    for (code, format) in [
        ("alcor", "papertape"),
        ("029", "crd"),
        ("273", "dataset"),
        ("zc1", "tr440-words"),
    ] {
        dir.write(
            "own.csv",
            dir.run(["codepages", code, "--csv"]).exits(0).stdout,
        );
        let written = |page| {
            dir.run(["encode", "text", "--format", format, "--codepage", page])
                .exits(0)
                .stdout
        };
        assert_eq!(written("own.csv"), written(code), "{code}");
    }
}
