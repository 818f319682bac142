//! Faults that users of other tools met, each on an input of our own.

use lochwerk::View;

use super::{PROGRAM, decode, ebcdic, encode, open, punched, try_encode, try_rewrite, view};
use crate::support::TestDir;

fn all_bytes(page: &str) -> String {
    decode(
        &Vec::from_iter(0..=255),
        &format!("format=dataset recfm=stream codepage={page}"),
    )
    .text()
    .to_owned()
}

#[test]
fn both_directions_agree_on_all_256_bytes() {
    let bytes = Vec::from_iter(0..=255);
    for page in [
        "037", "273", "500", "1047", "1140", "1141", "df04", "df04-15",
    ] {
        let options = format!("format=dataset recfm=stream codepage={page}");
        assert_eq!(
            try_rewrite(open(&bytes, &options), &options).sound().bytes,
            bytes,
            "{page}"
        );
    }
}

#[test]
fn a_line_feed_can_be_written_as_0x15() {
    assert_eq!(
        encode("A\n", "format=dataset recfm=stream codepage=1047"),
        [0xC1, 0x25]
    );
    assert_eq!(
        encode(
            "A\n",
            "format=dataset recfm=stream codepage=1047 swap-nl-lf"
        ),
        [0xC1, 0x15]
    );
}

#[test]
fn the_swap_works_with_any_page() {
    for page in ["037", "273", "500", "1141"] {
        assert_eq!(
            decode(
                &[0xC1, 0x15, 0x25],
                &format!("codepage={page} recfm=stream swap-nl-lf")
            )
            .text(),
            "A\n\u{85}"
        );
    }
    assert_eq!(
        decode(
            &[ebcdic("FIRST"), ebcdic("AND LAST"), vec![]].join(&0x15),
            ""
        )
        .text(),
        "FIRST\nAND LAST\n"
    );
}

#[test]
fn brackets_follow_the_page() {
    assert_eq!(
        encode("[]", "format=dataset recfm=stream codepage=037"),
        [0xBA, 0xBB]
    );
    assert_eq!(
        encode("[]", "format=dataset recfm=stream codepage=1047"),
        [0xAD, 0xBD]
    );
}

#[test]
fn the_default_page_keeps_the_bar_and_is_named() {
    let deck = encode("A | B\n", "format=cards-ebcdic");
    assert_eq!(deck[2], 0x4F);
    assert_eq!(decode(&deck, "").finds("read as 037").text(), "A | B\n");
}

#[test]
fn page_500_differs_from_037_in_seven_places() {
    let (first, second) = (all_bytes("037"), all_bytes("500"));
    let places: Vec<_> = (0..=255u8)
        .zip(first.chars().zip(second.chars()))
        .filter(|(_, (a, b))| a != b)
        .map(|p| p.0)
        .collect();
    assert_eq!(places, [0x4A, 0x4F, 0x5A, 0x5F, 0xB0, 0xBA, 0xBB]);
}

#[test]
fn punches_are_the_master_form_and_the_table_is_named() {
    // 12-2-8 and 11-2-8.
    let deck = punched(&[&[0o4202, 0o2202]]);
    for (code, text) in [("029", "¢!\n"), ("dec-029", "[]\n"), ("dec-026", "?:\n")] {
        assert_eq!(decode(&deck, &format!("codepage={code}")).text(), text);
    }
    assert_eq!(
        try_rewrite(open(&deck, ""), "format=cards-text").text(),
        "~raw42022202\n"
    );
}

#[test]
fn an_unpunchable_character_is_located() {
    let dir = TestDir::new();
    dir.write("text", "FINE\nA{B\n");
    dir.run(["encode", "text", "--format", "crd", "-o", "deck"])
        .exits(1)
        .says("line 2, column 2: the code 029 has no '{'");
    assert!(!dir.path("deck").exists());
}

fn records(word: impl Fn(u8) -> [u8; 4]) -> Vec<u8> {
    ["ONE", "SEVEN", "TWELVE"]
        .iter()
        .flat_map(|text| [&word(text.len() as u8)[..], &ebcdic(text)].concat())
        .collect()
}

#[test]
fn the_length_word_counts_itself_unless_it_does_not() {
    assert_eq!(
        encode("ONE\nSEVEN\nTWELVE\n", "format=dataset recfm=V"),
        records(|length| [0, length + 4, 0, 0])
    );
    assert_eq!(
        decode(&records(|length| [0, length, 0, 0]), "")
            .sound()
            .text(),
        "ONE\nSEVEN\nTWELVE\n"
    );
}

#[test]
fn the_length_may_be_in_any_place_and_order() {
    for place in 0..4 {
        for extra in [0, 4] {
            let file = records(|length| {
                std::array::from_fn(|index| if index == place { length + extra } else { 0 })
            });
            assert_eq!(
                decode(&file, "").sound().text(),
                "ONE\nSEVEN\nTWELVE\n",
                "{place} {extra}"
            );
        }
    }
}

#[test]
fn records_must_fill_their_block() {
    let block = [&[0, 30, 0, 0], &records(|length| [0, length + 4, 0, 0])[..]].concat();
    let mut file = block.repeat(3);
    file[30 + 21] += 2;
    let read = decode(&file, "").finds("record 6: offset 50: the record's length word");
    assert_eq!(
        read.text(),
        "ONE\nSEVEN\nTWELVE\nONE\nSEVEN\nTWELVE\u{FFFD}\nONE\nSEVEN\nTWELVE\n"
    );
}

fn numbered_deck() -> String {
    (1..)
        .zip(PROGRAM.lines())
        .map(|(number, line)| format!("{line:72}SUM{number:04}0\n"))
        .collect()
}

#[test]
fn the_sequence_field_is_known_for_what_it_is() {
    let mut deck = encode(&numbered_deck(), "format=crd");
    deck.drain(320..480);
    let read = decode(&deck, "").finds("column 73: the card with sequence number 30 is missing");
    assert_eq!(
        read.text()
            .lines()
            .next()
            .unwrap()
            .split_at(72)
            .0
            .trim_end(),
        "C     SUM OF THE FIRST SQUARES"
    );
}

#[test]
fn the_sequence_field_stays_beside_the_text() {
    for format in ["format=crd", "format=dataset"] {
        assert_eq!(
            decode(&encode(&numbered_deck(), format), "").text(),
            numbered_deck()
        );
    }
}

#[test]
fn a_space_needs_no_shift() {
    assert_eq!(
        encode("1 1\n", "format=papertape"),
        [0x1B, 0x17, 0x04, 0x17, 0x08, 0x02]
    );
}

#[test]
fn the_variant_of_ita2_is_explicit() {
    let tape = encode("A;\n", "format=papertape codepage=ita2-us");
    assert_eq!(
        [
            decode(&tape, "codepage=ita2-us").text(),
            decode(&tape, "codepage=ita2").text()
        ],
        ["A;\n", "A=\n"]
    );
    assert!(
        try_encode("A;\n", "format=papertape codepage=ita2")
            .finds("line 1, column 2")
            .has_errors
    );
}

#[test]
fn the_asa_byte_is_part_of_the_record() {
    assert_eq!(
        encode("1ABCD\n EFGH\n", "format=dataset recfm=FBA lrecl=5"),
        ebcdic("1ABCD EFGH")
    );
    assert_eq!(
        encode("ABCD\n", "format=dataset recfm=FBA lrecl=5"),
        ebcdic(" ABCD")
    );
    assert!(
        try_encode("ABCDE\n", "format=dataset recfm=FBA lrecl=5")
            .finds("line 1, column 5")
            .has_errors
    );
}

#[test]
fn odd_blocks_are_padded_and_e11_is_told_apart() {
    let block =
        |padding: &[u8]| [&[5, 0, 0, 0], &ebcdic("HELLO")[..], padding, &[5, 0, 0, 0]].concat();
    for (format, padding) in [("tap", &[0][..]), ("e11", &[])] {
        let tape = [block(padding).repeat(2), vec![0; 8]].concat();
        assert_eq!(
            encode(
                "HELLO\nHELLO\n",
                &format!("format={format} labels=none recfm=U")
            ),
            tape
        );
        let read = view(&tape, "", View::Blocks);
        assert_eq!(
            (read.format.as_str(), read.text()),
            (format, "5\n5\nTM\nTM\n")
        );
    }
}

#[test]
fn the_container_is_detected_and_checked_for_each_file() {
    let dir = TestDir::new();
    dir.write("1.tap", encode(PROGRAM, "format=aws"))
        .write("2.tap", encode(PROGRAM, "format=tap"));
    let listing = dir
        .run(["identify", "1.tap", "2.tap", "--csv"])
        .exits(0)
        .text();
    assert!(
        listing.contains("1.tap,aws,") && listing.contains("2.tap,tap,"),
        "{listing}"
    );
    dir.run(["ls", "2.tap", "--format", "aws"])
        .exits(1)
        .says("header is broken");
}
