//! Text in the CPC's character set, with CR LF line ends and an end-of-text mark.

use std::sync::Arc;

use super::file::END_OF_TEXT;
use crate::codepage::{self, CodePage};
use crate::finding::{Finding, Findings, Position};
use crate::media::MediaOptions;

/// The user's code page, or the CPC's.
pub(super) fn page(options: &MediaOptions) -> Arc<CodePage> {
    options
        .codepage
        .clone()
        .unwrap_or_else(|| codepage::find("cpc").expect("the page is built in"))
}

/// Up to the end-of-text mark, or to the NULs with which cross-tools pad.
fn body(bytes: &[u8]) -> &[u8] {
    let marked = &bytes[..memchr::memchr(END_OF_TEXT, bytes).unwrap_or(bytes.len())];
    &marked[..marked
        .iter()
        .rposition(|&byte| byte != 0)
        .map_or(0, |last| last + 1)]
}

/// Whether bytes that no header calls ASCII read as text.
pub(super) fn is_plausible(bytes: &[u8]) -> bool {
    let text = body(bytes);
    let controls = text
        .iter()
        .filter(|&&byte| byte < 0x20 && !b"\r\n\t\x0C".contains(&byte))
        .count();
    let graphics = text.iter().filter(|&&byte| byte >= 0x7F).count();
    let rest = &bytes[text.len()..];
    let ends_like_text =
        rest.len() <= 256 || text.ends_with(b"\n") || rest.iter().all(|&byte| byte == END_OF_TEXT);
    let is_empty_text =
        text.is_empty() && bytes.len() <= 128 && bytes.first() == Some(&END_OF_TEXT);
    is_empty_text
        || !text.is_empty()
            && ends_like_text
            && controls * 20 <= text.len()
            && graphics * 3 <= text.len()
}

/// The text, with LF line ends.
pub(super) fn decode(bytes: &[u8], page: &CodePage, findings: &mut Findings) -> String {
    let mut text = String::with_capacity(bytes.len());
    let mut previous = 0;
    let body = body(bytes);
    for (offset, &byte) in (0..).zip(body) {
        match (previous, byte) {
            (b'\r', b'\n') => {}
            (_, b'\r' | b'\n') => text.push('\n'),
            _ => text.push(page.decode(byte.into()).unwrap_or_else(|| {
                let message = format!("code page {} has no character for 0x{byte:02X}", page.name);
                findings.push(Finding::error(Position::Offset(offset), message));
                char::REPLACEMENT_CHARACTER
            })),
        }
        previous = byte;
    }
    if bytes
        .iter()
        .skip(body.len() + 256)
        .any(|byte| ![0, END_OF_TEXT, 0xE5].contains(byte))
    {
        let finding = Finding::note(
            Position::Offset(body.len() as u64),
            "the text ends here, but the file goes on",
        );
        findings.push(finding.with_help("--as raw gives all of it"));
    }
    text
}

/// The bytes of a text. Fails at the first character that the page lacks.
pub(super) fn encode(text: &str, page: &CodePage) -> Result<Vec<u8>, Box<Finding>> {
    let mut bytes = Vec::with_capacity(text.len());
    for (line, content) in (1..).zip(text.split_inclusive('\n')) {
        for (column, character) in (1..).zip(content.chars()) {
            if character == '\n' {
                bytes.extend(b"\r\n");
                continue;
            }
            let code = page
                .encode(character)
                .and_then(|code| u8::try_from(code).ok());
            match code.filter(|&code| code != END_OF_TEXT) {
                Some(code) => bytes.push(code),
                None => {
                    let message = format!(
                        "CPC text cannot hold {character:?} (U+{:04X})",
                        u32::from(character)
                    );
                    let finding = Finding::error(Position::Line { line, column }, message);
                    return Err(Box::new(finding.with_help(
                        "replace it, or keep the bytes with --file-type binary",
                    )));
                }
            }
        }
    }
    Ok(bytes)
}
