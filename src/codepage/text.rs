//! Text files as people save them. Sources, inputs, listings, errata and cases all come through here.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::finding::{Finding, Findings, Position, Severity};

const CTRL_Z: char = '\u{1A}';
const TAB_STOP: usize = 8;

/// Decoded text with LF line ends.
#[derive(Debug)]
pub(crate) struct HostText {
    pub text: String,
    pub encoding: &'static str,
    pub findings: Findings,
}

/// The encoding, and the length of the byte order mark. `bytes` may be the start of a longer file.
pub(crate) fn sniff_encoding(bytes: &[u8]) -> (&'static Encoding, usize) {
    if let Some(marked) = Encoding::for_bom(bytes) {
        return marked;
    }
    let pairs = bytes.chunks_exact(2).take(2048);
    let is_latin = |low: u8, high: u8| high == 0 && (low >= 0x20 || b"\t\n\r".contains(&low));
    let mostly = |count: usize| count > 0 && count * 10 >= pairs.len() * 8;
    if mostly(
        pairs
            .clone()
            .filter(|pair| is_latin(pair[0], pair[1]))
            .count(),
    ) {
        return (UTF_16LE, 0);
    }
    if mostly(
        pairs
            .clone()
            .filter(|pair| is_latin(pair[1], pair[0]))
            .count(),
    ) {
        return (UTF_16BE, 0);
    }
    // UTF-8 with a damaged byte must not turn into Windows-1252 as a whole.
    let (mut sound, mut broken) = (0, 0);
    for chunk in bytes.utf8_chunks() {
        sound += chunk.valid().chars().filter(|c| !c.is_ascii()).count();
        broken += usize::from(!chunk.invalid().is_empty());
    }
    (if broken <= sound { UTF_8 } else { WINDOWS_1252 }, 0)
}

/// Decodes UTF-8, UTF-16 or Windows-1252, makes all line ends LF and drops a closing Ctrl-Z.
pub(crate) fn read_text(bytes: &[u8]) -> HostText {
    let (encoding, mark) = sniff_encoding(bytes);
    let (decoded, damaged) = encoding.decode_without_bom_handling(&bytes[mark..]);
    let body = match decoded.trim_end_matches(['\r', '\n']).strip_suffix(CTRL_Z) {
        Some(body) => body.trim_end_matches(CTRL_Z),
        None => &decoded,
    };
    let text = if body.contains('\r') {
        body.replace("\r\r\n", "\n")
            .replace("\r\n", "\n")
            .replace('\r', "\n")
    } else {
        body.to_owned()
    };
    let mut findings = Findings::default();
    for (line, content) in (1..).zip(text.lines()).filter(|_| damaged) {
        for (column, _) in (1..)
            .zip(content.chars())
            .filter(|&(_, c)| c == char::REPLACEMENT_CHARACTER)
        {
            findings.push_with(Severity::Error, || {
                Finding::error(
                    Position::Line { line, column },
                    format!("bytes that are not {}", encoding.name()),
                )
            });
        }
    }
    HostText {
        text,
        encoding: encoding.name(),
        findings,
    }
}

/// Replaces tabs by blanks up to the next stop, for media and languages in which columns count.
pub(crate) fn expand_tabs(text: &str) -> String {
    let mut expanded = String::with_capacity(text.len());
    let mut column = 0;
    for c in text.chars() {
        let (shown, count) = if c == '\t' {
            (' ', TAB_STOP - column % TAB_STOP)
        } else {
            (c, 1)
        };
        expanded.extend(std::iter::repeat_n(shown, count));
        column = if c == '\n' { 0 } else { column + count };
    }
    expanded
}

/// The plain sign for one that a word processor puts in its place; any other is returned as it is.
pub(crate) fn plain_sign(c: char) -> char {
    match c {
        '\u{A0}' | '\u{2007}' | '\u{2009}' | '\u{202F}' => ' ',
        '‘' | '’' | '‚' | '′' => '\'',
        '“' | '”' | '„' | '″' => '"',
        '‐' | '‑' | '–' | '−' => '-',
        other => other,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_way_of_saving_gives_the_same_text() {
        let utf16 =
            |text: &str, order: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(order).collect();
        let saved: [Vec<u8>; 8] = [
            "Größe\nzwei\n".into(),
            "\u{FEFF}Größe\r\nzwei\r\n".into(),
            b"Gr\xF6\xDFe\rzwei\r".into(),
            b"Gr\xF6\xDFe\r\nzwei\r\n\x1A".into(),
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
    fn tabs_stop_every_eight_columns() {
        assert_eq!(expand_tabs("AB\tC\n\tD"), "AB      C\n        D");
    }
}
