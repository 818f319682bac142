//! Expected bytes are the published layouts' own examples.

use lochwerk::View;

use super::{PROGRAM, decode, encode, open, punched, try_rewrite, view};

#[test]
fn each_layout_spells_a_as_published() {
    let starts: [(&str, usize, &[u8]); 9] = [
        ("crd", 160, &[0x00, 0x90, 0x00, 0x88]),
        ("cbn", 160, &[0xE4, 0x40, 0x62, 0x40]),
        ("cbn-pdp11", 160, &[0x00, 0x24, 0x00, 0x22]),
        ("bcd", 80, &[0xF1, 0x72, 0x50]),
        ("cards-ebcdic", 80, &[0xC1, 0xC2, 0x40]),
        ("cards-packed", 120, &[0x90, 0x08, 0x80]),
        ("h80", 126, b"H80\x82\xA0\x80\x90\x08\x80"),
        ("h82", 129, b"H82\x82\xA0\x80\x00\x09\x00\x88"),
        ("cards-text", 3, b"AB\n"),
    ];
    for (format, length, start) in starts {
        let deck = encode("AB\n", &format!("format={format}"));
        assert_eq!(
            (deck.len(), &deck[..start.len()]),
            (length, start),
            "{format}"
        );
    }
}

#[test]
fn layout_and_keypunch_are_told_from_the_content() {
    for format in [
        "crd",
        "cbn",
        "cbn-pdp11",
        "bcd",
        "cards-packed",
        "h80",
        "h82",
    ] {
        for code in ["026", "029"] {
            let read = decode(
                &encode(PROGRAM, &format!("format={format} codepage={code}")),
                "",
            )
            .sound();
            assert_eq!(
                (read.format.as_str(), read.text()),
                (format, PROGRAM),
                "{code}"
            );
        }
    }
}

#[test]
fn an_equally_good_code_is_named_with_its_differences() {
    decode(&encode("SMITH & SON\n", "format=crd"), "")
        .finds("read as 029 (the content cannot tell); 026 would give + for &");
}

#[test]
fn simh_text_has_lines_for_what_no_character_spells() {
    let deck = b"ab\tC\n~raw77770001\n~eor\n~\n~eoi\n";
    let columns = view(deck, "", View::Columns).finds("end-of-file mark follows card 3");
    let starts: Vec<_> = columns.text().lines().map(|card| &card[..9]).collect();
    assert_eq!(starts, ["4400 4200", "7777 0001", "0007 0000", "0017 0000"]);
    let cbn = try_rewrite(open(deck, ""), "format=cbn").sound().bytes;
    assert_eq!(cbn[480], 0x8F);
    assert_eq!(
        try_rewrite(open(&cbn, ""), "format=cards-text").text(),
        "AB      C\n~raw77770001\n~eor\n~\n~eoi\n"
    );
}

#[test]
fn sequence_numbers_show_missing_doubled_and_misplaced_cards() {
    let deck = |numbers: &[u32]| {
        numbers
            .iter()
            .map(|n| format!("{:72}MAIN{n:04}\n", "      CONTINUE"))
            .collect::<String>()
    };
    for format in ["crd", "cards-ebcdic", "cards-text"] {
        let findings =
            |numbers| decode(&encode(&deck(numbers), &format!("format={format}")), "").sound();
        assert!(
            !findings(&[10, 20, 25, 30, 40, 50])
                .findings
                .contains("column 73")
        );
        findings(&[10, 20, 40, 50])
            .finds("card 3, column 73: the card with sequence number 30 is missing");
        findings(&[10, 20, 20, 30]).finds("card 3, column 73: sequence number 20 is doubled");
        let moved = findings(&[10, 50, 20, 30, 40, 60])
            .finds("card 2, column 73: sequence number 50 is out of order");
        assert_eq!(moved.findings.matches("column 73").count(), 1);
    }
}

#[test]
fn a_binary_card_is_not_passed_off_as_text() {
    let read = decode(&punched(&[&[0o7777; 80]]), "")
        .finds("card 1, column 1: illegal punches from here on");
    assert!(read.has_errors && read.text().starts_with('\u{FFFD}'));
}

#[test]
fn a_page_of_bytes_reads_cards_through_the_ebcdic_card_code() {
    // 12-2-8 is the byte 4A.
    let deck = punched(&[&[0o4202]]);
    assert_eq!(
        [
            decode(&deck, "codepage=273").text(),
            decode(&deck, "codepage=500").text()
        ],
        ["Ä\n", "[\n"]
    );
}

#[test]
fn text_that_looks_like_a_print_file_is_punched_as_it_stands() {
    let text = "1TITLE\n0ONE\n TWO\n END\n";
    assert_eq!(
        decode(
            &try_rewrite(open(text.as_bytes(), ""), "format=crd")
                .sound()
                .bytes,
            ""
        )
        .text(),
        text
    );
}
