//! Text files as people save them. Sources, inputs, listings, errata and cases all come through
//! [`read_text`], which undoes what editors and file systems add:
//!
//! 1. The text ends at its first Ctrl-Z, as under CP/M and DOS.
//! 2. The bytes are decoded from UTF-8, UTF-16 or a code page of single bytes.
//! 3. Every line end becomes LF.
//! 4. Characters without width are dropped, and accents are composed (Unicode's form NFC).
//!
//! Form feeds stay, because in a listing they are its pages.

mod doubt;
mod encoding;
#[cfg(test)]
mod tests;

use unicode_normalization::{UnicodeNormalization, is_nfc};

use self::encoding::Encoding;
use super::CodePage;
use crate::finding::{Finding, Findings, Position, Severity};

const CTRL_Z: char = '\u{1A}';
/// CP/M stores whole records, so the last is filled with whatever was in the buffer.
const CPM_RECORD: usize = 128;
/// What fills a record, or a disk that was never written.
const FILLERS: [u8; 6] = [0x00, 0x1A, 0xE5, b' ', b'\r', b'\n'];
const TAB_STOP: usize = 8;

/// Decoded text with LF line ends.
#[derive(Debug)]
pub(crate) struct HostText {
    pub text: String,
    pub encoding: String,
    pub findings: Findings,
}

/// Reads a text file. Bytes that are neither UTF-8 nor UTF-16 are taken as Windows-1252.
pub(crate) fn read_text(bytes: &[u8]) -> HostText {
    read_text_in(bytes, None)
}

/// The same, with the user's `page` in place of Windows-1252 if it is one for text files.
pub(crate) fn read_text_in(bytes: &[u8], page: Option<&CodePage>) -> HostText {
    let page = page.filter(|page| page.is_for_text_files);
    let file = Encoding::split(bytes, page);
    let (decoded, is_damaged) = file.encoding.decode(file.body);
    let text = with_lf_line_ends(decoded);

    let mut findings = Findings::default();
    if is_damaged {
        locate_damage(&text, file.encoding.name(), &mut findings);
    }
    findings.extend(file.encoding.doubt(file.body, page));
    findings.extend(remark_on_tail(file.tail, bytes.len()));
    let text = without_zero_width(text, &mut findings);
    HostText {
        text: composed(text),
        encoding: file.encoding.name().to_owned(),
        findings,
    }
}

/// The name of the encoding, if `start` looks like the start of a text file of `length` bytes.
pub(crate) fn text_encoding(start: &[u8], length: u64, page: Option<&CodePage>) -> Option<String> {
    let page = page.filter(|page| page.is_for_text_files);
    let file = Encoding::split(start, page);
    let (mut text, _) = file.encoding.decode(file.body);
    // Binary files hold the byte Ctrl-Z too. So unless what follows is plainly padding, it must
    // pass as text as well.
    let is_whole = start.len() as u64 == length;
    let is_padded = is_filler(file.tail) || is_rest_of_record(file.tail, start.len());
    if !(is_whole && is_padded && !text.is_empty()) {
        text += &file.encoding.decode(file.tail).0;
    }
    let name = file.encoding.name();
    file.encoding.is_plausible(&text).then(|| name.to_owned())
}

fn is_filler(tail: &[u8]) -> bool {
    tail.iter().all(|byte| FILLERS.contains(byte))
}

fn is_rest_of_record(tail: &[u8], length: usize) -> bool {
    tail.len() <= CPM_RECORD && length.is_multiple_of(CPM_RECORD)
}

/// `tail` begins with the Ctrl-Z.
fn remark_on_tail(tail: &[u8], length: usize) -> Option<Finding> {
    if is_filler(tail) {
        return None;
    }
    let position = Position::Offset((length - tail.len()) as u64);
    let left_out = tail.len() - 1;
    let message = format!("a Ctrl-Z ends the text, and the {left_out} bytes after it are left out");
    let finding = if is_rest_of_record(tail, length) {
        Finding::note(position, message)
    } else {
        Finding::warning(position, message)
    };
    Some(finding.with_help("--as raw has them"))
}

/// CR CR LF is what a second conversion to DOS makes of a line end.
fn with_lf_line_ends(text: String) -> String {
    if !text.contains('\r') {
        return text;
    }
    text.replace("\r\r\n", "\n")
        .replace("\r\n", "\n")
        .replace('\r', "\n")
}

/// Each character of the text with its position.
pub(super) fn located(text: &str) -> impl Iterator<Item = (Position, char)> {
    (1..)
        .zip(text.split_inclusive('\n'))
        .flat_map(|(line, content)| {
            let columns = (1..).map(move |column| Position::Line { line, column });
            columns.zip(content.chars())
        })
}

fn locate_damage(text: &str, encoding: &str, findings: &mut Findings) {
    for (position, character) in located(text) {
        if character == char::REPLACEMENT_CHARACTER {
            findings.push_with(Severity::Error, || {
                Finding::error(position, format!("bytes that are not {encoding}"))
            });
        }
    }
}

/// Web pages and word processors leave these, and nobody who reads the text can see them.
fn is_zero_width(character: char, before: char) -> bool {
    match character {
        '\u{200B}' | '\u{2060}' | '\u{FEFF}' => true,
        // Joiners and marks of direction have a meaning in other scripts.
        '\u{200C}'..='\u{200F}' => before.is_ascii(),
        _ => false,
    }
}

fn without_zero_width(text: String, findings: &mut Findings) -> String {
    if text.is_ascii() {
        return text;
    }
    let mut kept = String::with_capacity(text.len());
    let mut first = None;
    let mut count = 0;
    for (position, character) in located(&text) {
        let before = kept.chars().next_back().unwrap_or('\n');
        if is_zero_width(character, before) {
            first.get_or_insert(position);
            count += 1;
        } else {
            kept.push(character);
        }
    }
    if let Some(position) = first {
        let message = format!("characters without width are left out, {count} in all");
        findings.push(Finding::note(position, message));
    }
    kept
}

/// macOS saves `Ü` as `U` and a combining mark, for which no old code has a place.
fn composed(text: String) -> String {
    if text.is_ascii() || is_nfc(&text) {
        return text;
    }
    text.nfc().collect()
}

/// The name of a file as text. A byte that is not UTF-8 shows as `\xD6`, so that no two names
/// become one.
pub(crate) fn file_name(bytes: &[u8]) -> String {
    let mut name = String::new();
    for chunk in bytes.utf8_chunks() {
        name += chunk.valid();
        for byte in chunk.invalid() {
            name += &format!("\\x{byte:02X}");
        }
    }
    name
}

/// Replaces tabs by blanks up to the next stop, for media and languages in which columns count.
pub(crate) fn expand_tabs(text: &str) -> String {
    let mut expanded = String::with_capacity(text.len());
    let mut column = 0;
    for character in text.chars() {
        if character == '\t' {
            let blanks = TAB_STOP - column % TAB_STOP;
            expanded.extend(std::iter::repeat_n(' ', blanks));
            column += blanks;
        } else {
            expanded.push(character);
            column = if character == '\n' { 0 } else { column + 1 };
        }
    }
    expanded
}

/// The plain sign for one that a word processor puts in its place. Any other stays as it is.
pub(crate) fn plain_sign(c: char) -> char {
    match c {
        '\u{A0}' | '\u{2007}' | '\u{2009}' | '\u{202F}' => ' ',
        '‘' | '’' | '‚' | '′' => '\'',
        '“' | '”' | '„' | '″' => '"',
        '‐' | '‑' | '–' | '−' => '-',
        other => other,
    }
}
