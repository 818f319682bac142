//! Data sets and tape images, built by hand from IBM's layouts.

use lochwerk::View;

use super::{PROGRAM, decode, ebcdic, encode, open, try_rewrite, view};
use crate::support::TestDir;

#[test]
fn the_record_length_is_told_from_the_columns() {
    for length in [32, 50, 72, 80, 100, 133, 160, 240, 1000] {
        let text = PROGRAM.repeat(4);
        let read = decode(
            &encode(&text, &format!("format=dataset lrecl={length}")),
            "",
        )
        .sound();
        assert_eq!(
            (read.text(), read.findings.contains("is a guess")),
            (text.as_str(), false),
            "{length}"
        );
    }
}

#[test]
fn segments_are_joined_across_blocks() {
    let block = |code: u8, text: &str| [&[0, 10, 0, 0, 0, 6, code, 0], &ebcdic(text)[..]].concat();
    let file = [
        block(1, "AB"),
        block(3, "CD"),
        block(2, "EF"),
        block(0, "GH"),
    ]
    .concat();
    assert_eq!(decode(&file, "").sound().text(), "ABCDEF\nGH\n");
    assert_eq!(
        encode("ABCDEF\nGH\n", "format=dataset recfm=VBS blksize=10"),
        file
    );
}

#[test]
fn carriage_control_is_rendered_as_pages() {
    let record = |control: u8, text: &str| {
        [&[0, 5 + text.len() as u8, 0, 0, control], &ebcdic(text)[..]].concat()
    };
    let pages = "\x0CTITLE\n\nONE\rOVER\n\n\nTWO\nEND\n";
    let asa = [
        (0xF1, "TITLE"),
        (0xF0, "ONE"),
        (0x4E, "OVER"),
        (0x60, "TWO"),
        (0x40, "END"),
    ];
    assert_eq!(
        decode(&asa.map(|line| record(line.0, line.1)).concat(), "").text(),
        pages
    );
    let machine = [
        (0x8B, ""),
        (0x11, "TITLE"),
        (0x01, "ONE"),
        (0x19, "OVER"),
        (0x09, "TWO"),
        (0x09, "END"),
    ];
    assert_eq!(
        decode(&machine.map(|line| record(line.0, line.1)).concat(), "").text(),
        pages
    );
    assert_eq!(
        decode(b"1TITLE\n0ONE\n+OVER\n-TWO\n END\n", "").text(),
        pages
    );
}

#[test]
fn packed_fields_are_not_passed_off_as_text() {
    let record = [ebcdic("SMITH     "), vec![0x01, 0x23, 0x4C]].concat();
    decode(&record.repeat(20), "lrecl=13")
        .finds("packed or binary data")
        .finds("record 1, column 11: 0x01 is a control");
    // 4567 with its plus sign happens to be printable.
    let record = |digits: u8| {
        [
            ebcdic("SMITH AND SON "),
            vec![0x45, 0x60 + digits, 0x7C - 0x10 * (digits % 3)],
        ]
        .concat()
    };
    decode(&(0..10).flat_map(record).collect::<Vec<_>>(), "lrecl=17")
        .finds("column 17: every record has a packed sign");
}

#[test]
fn the_page_is_told_where_the_signs_show_it() {
    let code = "int main() { return a[0] | b[1]; }\nif (x[i] != y[i]) { n++; }\n";
    let german = "Größere Änderungen müssen geprüft werden.\nDie Übersetzung läuft schön.\n";
    for (text, page) in [
        (code, "037"),
        (code, "500"),
        (code, "1047"),
        (code, "df04"),
        (german, "273"),
        (german, "037"),
    ] {
        assert_eq!(
            decode(
                &encode(text, &format!("format=dataset codepage={page}")),
                ""
            )
            .text(),
            text,
            "{page}"
        );
    }
    decode(&encode("A | B\n", "format=dataset"), "")
        .finds("read as 037 (the content cannot tell); 500 would give ! for |");
}

#[test]
fn a_derived_table_says_so() {
    decode(&ebcdic("ABC"), "codepage=df03")
        .finds("conjecture: 128 entries of the code df03 are derived");
}

#[test]
fn tr440_text_is_read_from_octads_and_words() {
    // ZC1: A is 192, space 175, the digit 0 is 176, new line 21.
    let octads = [0xC0, 0xC1, 0xC2, 0xAF, 0xB0, 0xB1, 0xB2, 0x15];
    assert_eq!(encode("ABC 012\n", "format=octads"), octads);
    let words = [&[3], &octads[..6], &[3], &octads[6..], &[0; 4]].concat();
    assert_eq!(encode("ABC 012\n", "format=tr440-words"), words);
    for (dump, format) in [
        (&octads[..], "octads"),
        (&words, "tr440-words"),
        (b"3 C0C1C2AFB0B1\n0002: 3 B215 0000 0000\n", "tr440-hex"),
    ] {
        let read = decode(dump, "").sound();
        assert_eq!((read.format.as_str(), read.text()), (format, "ABC 012\n"));
    }
    let mixed = decode(&[&words[..], &[1, 0, 0, 0, 0, 0, 5]].concat(), "")
        .finds("record 3: the word 1 000000000005 is a fixed");
    assert_eq!(mixed.text(), "ABC 012\n\u{FFFD}");
}

#[test]
fn a_labelled_tape_starts_as_published_and_lists_its_data_sets() {
    let dir = TestDir::new();
    dir.write("first.f", PROGRAM).write("second", "ONE LINE\n");
    dir.run(["encode", "first.f", "second", "--format", "aws", "-o", "t"])
        .exits(0);
    assert_eq!(
        dir.read("t")[..10],
        [0x50, 0, 0, 0, 0xA0, 0, 0xE5, 0xD6, 0xD3, 0xF1]
    );
    let listing = dir.run(["ls", "t", "--csv"]).exits(0).text();
    assert!(
        listing.contains("FIRST.F,data set,720,ok,1,FB,80,3200,1") && listing.contains("SECOND,"),
        "{listing}"
    );
    assert_eq!(
        dir.run(["decode", "t", "second"]).exits(0).text(),
        "ONE LINE\n"
    );
}

#[test]
fn an_empty_data_set_does_not_end_the_tape() {
    let dir = TestDir::new();
    dir.write("empty", "").write("full", PROGRAM);
    dir.run(["encode", "empty", "full", "--format", "tap", "-o", "t"])
        .exits(0);
    assert_eq!(dir.run(["decode", "t", "empty"]).exits(0).text(), "");
    assert_eq!(dir.run(["decode", "t", "2"]).exits(0).text(), PROGRAM);
}

#[test]
fn ansi_records_count_their_own_digits() {
    let tape = encode("ONE\nTHREE\n", "format=tap labels=ansi recfm=DB");
    assert_eq!(view(&tape, "", View::Raw).bytes, b"0007ONE0009THREE");
    assert_eq!(decode(&tape, "").sound().text(), "ONE\nTHREE\n");
}

#[test]
fn chunks_are_joined_and_a_tape_is_copied_block_for_block() {
    let chunks = [
        &[2, 0, 0, 0, 0x80, 0][..],
        b"AB",
        &[1, 0, 2, 0, 0x20, 0],
        b"C",
        &[0, 0, 1, 0, 0x40, 0],
    ]
    .concat();
    assert_eq!(view(&chunks, "", View::Blocks).text(), "3\nTM\n");
    assert_eq!(
        try_rewrite(open(&chunks, ""), "format=tap").bytes,
        b"\x03\0\0\0ABC\0\x03\0\0\0\0\0\0\0"
    );
}

#[test]
fn a_large_file_takes_the_fast_path_to_the_same_text() {
    let text = format!("{PROGRAM}{:>80}\nA¬B\n", "RIGHT");
    assert!(
        decode(&encode(&text, "format=dataset").repeat(1600), "")
            .sound()
            .text()
            == text.repeat(1600)
    );
    let numbers = (1..=16_000).filter(|&number| number != 9000);
    let mut deck: Vec<u8> = numbers
        .flat_map(|number| ebcdic(&format!("{:72}A{number:07}", " CALL")))
        .collect();
    deck[80 * 12_000 + 2] = 0;
    deck.pop();
    let read = decode(&deck, "")
        .finds("card 9000, column 73: the card with sequence number 9000 is missing");
    read.finds("record 12001, column 3: 0x00")
        .finds("record 15999: offset 1279840: the record is cut short");
}

#[test]
fn a_cycle_of_cards_is_not_taken_for_one_long_record() {
    let numbered: String = (0..300)
        .zip(PROGRAM.lines().take(5).cycle())
        .map(|(number, line)| format!("{line:72}{number:08}\n"))
        .collect();
    let full = format!(
        "{}\n{}\n",
        "THE QUICK BROWN FOX.".repeat(4),
        "JUMPS OVER 13 DOGS, ".repeat(3) + &"*".repeat(20)
    );
    for text in [
        numbered,
        full.repeat(100),
        PROGRAM.repeat(40),
        "ONE CARD\n".repeat(50),
    ] {
        assert!(
            decode(&encode(&text, "format=dataset"), "").text() == text,
            "{text:.200}"
        );
    }
}

#[test]
fn half_a_record_is_not_taken_for_a_whole_one() {
    let mut random = fastrand::Rng::with_seed(9);
    let mut name = || ["SMITH", "KOWALSKI", "LEE", "MAIN STREET"][random.usize(..4)];
    let card = |number| format!("RECORD {number:08} THE QUICK BROWN FOX JUMPS OVER THE LAZY DOG\n");
    let row = |number| {
        format!(
            "{number:06}{:14}{:12}{number:03}{:20}{number:09}\n",
            name(),
            name(),
            name()
        )
    };
    for (length, text) in [
        (80, (0..60).map(card).collect::<String>()),
        (64, (0..60).map(row).collect()),
    ] {
        assert!(
            decode(
                &encode(&text, &format!("format=dataset lrecl={length}")),
                ""
            )
            .text()
                == text,
            "{length}"
        );
    }
}
