//! Damage is shown and located, the rest is recovered, and strangers are left alone.

use lochwerk::{Item, Options, View};

use super::{PROGRAM, decode, encode, open, options, punched, try_encode};
use crate::support::TestDir;

#[test]
fn an_illegal_punch_is_visible_and_sets_the_exit_code() {
    let dir = TestDir::new();
    dir.write("deck", punched(&[&[0o4400], &[0o4400, 0o0700, 0o4200]]));
    assert_eq!(
        dir.run(["decode", "deck"])
            .exits(1)
            .says("card 2, column 2: the punches 1-2-3")
            .text(),
        "A\nA\u{FFFD}B\n"
    );
}

#[test]
fn wrong_parity_is_located() {
    let mut deck = encode(PROGRAM, "format=cbn");
    deck[160 + 12] ^= 1;
    assert!(
        decode(&deck, "")
            .finds("card 2, column 7: the parity")
            .text()
            .contains("\n      \u{FFFD}EAD (5,10) N\n")
    );
    let mut tape = encode(PROGRAM, "format=papertape codepage=ascii parity=even");
    tape[6] ^= 1;
    assert!(
        decode(&tape, "")
            .finds("frame 7: 0x52 fails the parity check")
            .text()
            .starts_with("C     \u{FFFD}UM")
    );
}

#[test]
fn a_file_that_is_cut_short_keeps_all_before_the_cut() {
    let text = PROGRAM.repeat(3);
    let formats = [
        "crd",
        "cbn",
        "bcd",
        "h80",
        "dataset",
        "dataset recfm=V",
        "dataset recfm=VB",
        "aws",
        "tap",
        "tap recfm=VB",
    ];
    for format in formats {
        let file = encode(&text, &format!("format={format}"));
        let read = decode(&file[..file.len() * 3 / 4 + 1], "");
        assert!(
            read.has_errors && read.text().contains('\u{FFFD}'),
            "{format}: {}",
            read.findings
        );
        assert!(
            read.text().starts_with(PROGRAM),
            "{format}: {}",
            read.text()
        );
    }
}

#[test]
fn reading_goes_on_after_a_length_that_lies() {
    let text = PROGRAM.repeat(3);
    // Where the length of the third record or block stands.
    let places = [
        ("dataset recfm=V", 34 + 23 + 1),
        ("aws labels=none blksize=80", 2 * 86),
        ("tap labels=none blksize=80", 2 * 88),
        ("tap labels=none blksize=80", 3 * 88 - 4),
    ];
    for (format, offset) in places {
        for lie in [0, 9, 0x7F, 0xFF] {
            let mut file = encode(&text, &format!("format={format}"));
            file[offset] = lie;
            let read = decode(&file, "");
            assert!(
                read.has_errors && read.text().contains('\u{FFFD}'),
                "{format} {lie}: {}",
                read.findings
            );
            let after_third_line = text.splitn(4, '\n').last().unwrap();
            assert!(
                read.text().ends_with(after_third_line),
                "{format} {lie}: {}",
                read.text()
            );
        }
    }
}

#[test]
fn a_lost_block_is_noticed_by_the_trailer_label() {
    let mut tape = encode(PROGRAM, "format=tap recfm=F");
    tape.drain(3 * 88 + 4..4 * 88 + 4);
    assert!(
        decode(&tape, "")
            .finds("counts 9 blocks, but the image holds 8")
            .has_errors
    );
}

#[test]
fn an_unmapped_byte_is_visible() {
    assert_eq!(
        decode(&[0xC0, 0xDD, 0xC1], "codepage=zc1")
            .finds("offset 1: the byte 0xDD")
            .text(),
        "A\u{FFFD}B"
    );
}

#[test]
fn every_writer_refuses_a_character_with_its_line_and_column() {
    for format in [
        "crd",
        "cards-text",
        "papertape",
        "dataset",
        "octads",
        "tr440-words",
        "aws",
    ] {
        assert!(
            try_encode("AB\nCD☃\n", &format!("format={format}"))
                .finds("line 2, column 3")
                .has_errors,
            "{format}"
        );
    }
}

#[test]
fn limits_refuse_quickly_and_name_their_option() {
    let deck = encode(PROGRAM, "format=crd");
    let refusal = |bytes: &[u8], words| {
        Item::from_bytes("x", bytes, &options(words))
            .err()
            .unwrap()
            .to_string()
    };
    assert!(refusal(&deck, "max-cards=3").contains("--max-cards"));
    assert!(
        refusal(
            &super::view(&deck, "card=1", View::Png).bytes,
            "max-pixels=1000"
        )
        .contains("--max-pixels")
    );
    assert!(
        refusal(&encode(&PROGRAM.repeat(9), "format=het"), "max-unpacked=1K")
            .contains("--max-unpacked")
    );
}

#[test]
fn strangers_are_not_claimed() {
    let texts = [
        PROGRAM,
        "10\n20\n30\n40\n50\n",
        "10 PRINT 1\n100 END\n",
        "1\n0\n1\n1\n",
        "1.5\n0.1\n1.0\n",
        "  a\n  b\n",
        "be\nad\n",
        "09 00 0A C5 20 41 9E\n",
        "\n\n\t\n",
    ];
    for text in texts {
        assert_eq!(open(text.as_bytes(), "").format(), "text", "{text}");
    }
    let utf16: Vec<u8> = format!("{:79}\n", "A CARD IN UTF-16")
        .encode_utf16()
        .flat_map(u16::to_be_bytes)
        .collect();
    assert_eq!(open(&utf16, "").format(), "text");
    let mut random = fastrand::Rng::with_seed(1);
    for length in [160, 800, 4096, 16384] {
        let noise: Vec<u8> = (0..length).map(|_| random.u8(..)).collect();
        let screen: Vec<u8> = (0..length)
            .map(|_| [0, 0, 0, 0xF0, 0xC0, 0x88, 0xFF][random.usize(..7)])
            .collect();
        let disk = [&noise[..length / 20], &vec![0xE5; length]].concat();
        for bytes in [noise, screen, disk, vec![0; length]] {
            assert_eq!(
                open(&bytes, "").format(),
                "unknown",
                "{:02X?}",
                &bytes[..16]
            );
        }
    }
}

#[test]
fn mutated_files_never_panic() {
    let mut random = fastrand::Rng::with_seed(2);
    for format in super::round_trips::FORMATS {
        let sound = encode(&PROGRAM.replace('*', "X"), &format!("format={format}"));
        let name = format.split(' ').next().unwrap();
        for round in 0..12 {
            let mut file = sound.clone();
            for _ in 0..random.usize(1..6) {
                let at =
                    random.usize(..file.len().min(if round % 3 == 0 { 16 } else { usize::MAX }));
                file[at] = [0, 0xFF, 0x80, random.u8(..)][random.usize(..4)];
            }
            file.truncate(if round % 4 == 0 {
                random.usize(..file.len())
            } else {
                usize::MAX
            });
            let options = if round % 2 == 0 {
                options(&format!("format={name}"))
            } else {
                Options::new()
            };
            let Ok(item) = Item::from_bytes("x", file, &options) else {
                continue;
            };
            for item in item
                .member_names()
                .iter()
                .filter_map(|name| item.member(name).ok())
                .chain([item.clone()])
            {
                let mut text = Vec::new();
                if item.decode(View::Text, &mut text).is_ok() {
                    assert!(String::from_utf8(text).is_ok());
                }
            }
        }
    }
}
