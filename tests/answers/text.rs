//! Text as transcribers save it. The bytes of each code page are those that `iconv` gives.

use crate::support::{TestDir, repository};

const GERMAN: &str = "Größe der Dateien: über 20 KB. Ärger mit Öl.\n";
const IN_DOS: &[u8] = b"Gr\x94\xE1e der Dateien: \x81ber 20 KB. \x8Erger mit \x99l.\r\n";
const ON_A_MAC: &[u8] = b"Gr\x9A\xA7e der Dateien: \x9Fber 20 KB. \x80rger mit \x85l.\r";

#[test]
fn dos_and_macintosh_text_is_doubted_until_its_page_is_named() {
    for (page, bytes) in [
        ("cp850", IN_DOS),
        ("cp437", IN_DOS),
        ("macintosh", ON_A_MAC),
    ] {
        let dir = TestDir::new();
        dir.write("letter", bytes);
        dir.run(["decode", "letter"])
            .exits(0)
            .says("doubtful guess")
            .says("`Größe`");
        let named = dir.run(["decode", "letter", "--codepage", page]).exits(0);
        assert_eq!(named.text(), GERMAN);
        assert_eq!(named.stderr, "");
    }
}

#[test]
fn text_is_written_in_a_page_that_is_named() {
    let dir = TestDir::new();
    dir.write("letter", "Größe\n");
    let ran = dir.run(["encode", "letter", "--format", "text", "--codepage", "850"]);
    assert_eq!(ran.exits(0).stdout, b"Gr\x94\xE1e\n");
}

/// A program of each language, and the name that its text gets.
const PROGRAMS: [(&str, &str); 6] = [
    ("corpora/tr440-hash-chains/chains.ps440", "p.ps440"),
    ("corpora/tas-powers/powers.tas", "p.tas"),
    ("corpora/scallop-concordance/concordance.ebc", "p.scallop"),
    ("corpora/symbol-jumps/jumps.symbol", "p.symbol"),
    ("corpora/pal-hanoi/hanoi.pal", "p.pal"),
    ("corpora/basic-circles/circles.bas", "p.bas"),
];

#[test]
fn what_editors_and_cp_m_add_changes_no_program() {
    for (file, name) in PROGRAMS {
        let dir = TestDir::new();
        let source = dir
            .run(["decode".as_ref(), repository(file).as_os_str()])
            .exits(0)
            .text();
        let translated = |bytes: &[u8]| {
            dir.write(name, bytes);
            dir.run(["compile", name]).exits(0).stdout
        };
        let expected = translated(source.as_bytes());

        let invisible = source.replace('\n', "\u{200B}\n\u{FEFF}");
        assert_eq!(translated(invisible.as_bytes()), expected, "{name}");
        for filler in [0x00, 0x1A, 0xE5, 0xC9] {
            let mut padded = format!("{source}\x1A").into_bytes();
            padded.resize(padded.len().next_multiple_of(128), filler);
            assert_eq!(translated(&padded), expected, "{name}, {filler:02X}");
        }
    }
}

#[test]
fn basic_passes_over_page_breaks_and_padding() {
    let mut padded = b"10 PRINT 1\r\n20 PRINT 2\r\n\x1A".to_vec();
    padded.resize(128, 0);
    let sources: [&[u8]; 3] = [
        b"10 PRINT 1\n\x0C20 PRINT 2\n",
        b"10 PRINT 1\x0C\n\x0C\n20 PRINT 2\n",
        &padded,
    ];
    for source in sources {
        let dir = TestDir::new();
        dir.write("unnamed", source);
        assert_eq!(dir.run(["run", "unnamed"]).exits(0).text(), " 1 \n 2 \n");
    }
}

#[test]
fn a_decomposed_accent_is_punched_as_its_letter() {
    let dir = TestDir::new();
    dir.write("composed", "ÜBER\n")
        .write("decomposed", "U\u{308}BER\n");
    let punched = |file| {
        let arguments = ["encode", file, "--format", "dataset", "--codepage", "273"];
        dir.run(arguments).exits(0).stdout
    };
    assert_eq!(punched("decomposed"), punched("composed"));
    assert_eq!(punched("decomposed")[0], 0x5A);
}

#[test]
fn a_no_break_space_in_a_typed_deck_is_a_blank() {
    let dir = TestDir::new();
    dir.write("deck", "A\u{A0}\u{A0}B\n");
    let ran = dir.run([
        "decode",
        "deck",
        "--format",
        "cards-text",
        "--as",
        "columns",
    ]);
    let columns = ran.exits(0).says("no-break").text();
    assert!(columns.starts_with("4400 0000 0000 4200"), "{columns}");
}

#[test]
fn an_open_quote_in_a_code_page_is_refused_with_its_line() {
    let dir = TestDir::new();
    dir.write("page.csv", "code,character\n0x7F,\"\n0xC1,A\n0xC2,B\n");
    dir.run(["codepages", "page.csv"]).exits(2).says("line 2");
}
