use super::*;
use crate::codepage::{all, known};

fn severities(bytes: &[u8]) -> Vec<Severity> {
    let findings = read_text(bytes).findings;
    findings.iter().map(Finding::severity).collect()
}

#[test]
fn every_way_of_saving_gives_the_same_text() {
    let utf16 =
        |text: &str, order: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(order).collect();
    let saved: [Vec<u8>; 12] = [
        "Größe\nzwei\n".into(),
        "\u{FEFF}Größe\r\nzwei\r\n".into(),
        "Gro\u{308}ße\n\u{FEFF}zw\u{200B}ei\u{200E}\n".into(),
        b"Gr\xF6\xDFe\rzwei\r".into(),
        b"Gr\xF6\xDFe\r\nzwei\r\n\x1A".into(),
        b"Gr\xC3\xB6\xC3\x9Fe\r\nzwei\r\n\x1A\xE5\xE5\xE5\xE5".into(),
        b"Gr\xF6\xDFe\r\nzwei\r\n\x1Aold buffer".into(),
        utf16("\u{FEFF}Größe\r\nzwei\r\n\x1A\0", u16::to_le_bytes),
        utf16("\u{FEFF}Größe\r\nzwei\r\n", u16::to_le_bytes),
        utf16("\u{FEFF}Größe\nzwei\n", u16::to_be_bytes),
        utf16("Größe\nzwei\n", u16::to_le_bytes),
        utf16("Größe\nzwei\n", u16::to_be_bytes),
    ];
    for bytes in saved {
        assert_eq!(read_text(&bytes).text, "Größe\nzwei\n", "{bytes:02X?}");
    }
}

#[test]
fn a_broken_byte_in_utf8_is_located() {
    let read = read_text(b"Gr\xC3\xB6\xC3\x9Fe\nz\xFFei\n");
    assert_eq!(read.text, "Größe\nz\u{FFFD}ei\n");
    assert_eq!(
        read.findings.into_vec()[0].position,
        Position::Line { line: 2, column: 2 }
    );
}

#[test]
fn only_padding_after_a_ctrl_z_is_dropped_without_a_word() {
    assert_eq!(severities(b"one\n\x1A\0\0\0"), []);
    assert_eq!(severities(b"one\n\x1Atwo\n"), [Severity::Warning]);
    let mut record = b"one\n\x1A".to_vec();
    record.resize(CPM_RECORD, b'x');
    assert_eq!(severities(&record), [Severity::Note]);
}

#[test]
fn western_text_is_doubted_in_every_page_but_its_own() {
    let texts = [
        "Größe der Dateien: über 20 KB. Ärger mit Öl.",
        "Das ist schön.",
        "Für die Prüfung",
        "Le système a été créé à Genève.",
        "El año pasado, más rápido.",
    ];
    let saved = |text: &str, page: &str| -> Vec<u8> {
        let page = known(page);
        text.chars()
            .map(|c| page.encode(c).unwrap() as u8)
            .collect()
    };
    for text in texts {
        assert_eq!(severities(&saved(text, "1252")), [], "{text}");
        for page in ["850", "437", "macintosh"] {
            assert_eq!(
                severities(&saved(text, page)),
                [Severity::Warning],
                "{text} in {page}"
            );
        }
    }
    let typographic = "“It’s 20 °C” – § 3, £5, 10 µs, 3 m², „Maß“ … ©1984";
    assert_eq!(severities(&saved(typographic, "1252")), []);
}

#[test]
fn no_code_page_has_a_character_that_reading_would_change() {
    for page in all() {
        for entry in &page.entries {
            let text = entry.character.to_string();
            assert!(is_nfc(&text), "{}: {text}", page.name);
            assert!(!is_zero_width(entry.character, ' '), "{}", page.name);
        }
    }
}

#[test]
fn tabs_stop_every_eight_columns() {
    assert_eq!(expand_tabs("AB\tC\n\tD"), "AB      C\n        D");
}

#[test]
fn text_behind_a_table_of_numbers_is_no_text_file() {
    let words = "Größe und Maß\n".repeat(100);
    let file = [b"\x0B\0\0\0\xFF\xFF\xFF\xFF\n", words.as_bytes()].concat();
    assert_eq!(text_encoding(&file, file.len() as u64, None), None);
}
