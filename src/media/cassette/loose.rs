//! Records outside any file: those without a header, and the blocks of custom loaders. Neither is
//! damage.

use std::sync::Arc;

use super::record::{DATA_SYNC, Record, SEGMENT, SEGMENT_DATA, TRAILER};
use crate::finding::{Finding, Findings, Position};
use crate::media::{Content, Input, Member};

/// Whether it is in the firmware's form, be it damaged.
pub(super) fn is_firmware_record(record: &Record) -> bool {
    let has_the_shape = record.bytes.len() > SEGMENT
        && record.bytes.ends_with(&TRAILER)
        && (record.bytes.len() % SEGMENT == 1 + TRAILER.len()
            || !record.is_exact && record.doubts > 0);
    record.has_crcs() || record.has_firmware_sync() && has_the_shape
}

fn firmware_content(record: &Record, findings: &mut Findings) -> Vec<u8> {
    let mut data = Vec::new();
    for (number, segment) in (1..).zip(record.body()) {
        let here = Position::Seconds(segment.time);
        if !segment.is_whole() && record.is_exact {
            findings.push(Finding::warning(
                here,
                format!(
                    "{} bytes after the last segment are left out",
                    segment.bytes.len()
                ),
            ));
            break;
        }
        if !segment.is_sound {
            findings.push(Finding::error(
                here,
                format!("segment {number} fails its CRC or breaks off"),
            ));
        }
        data.extend(segment.data());
        data.resize(number * SEGMENT_DATA, 0);
    }
    if !record.is_exact && !findings.has_errors() && !record.is_complete() {
        findings.push(Finding::warning(
            Position::Seconds(record.span.end),
            "no trailer ends the record; it may be cut short",
        ));
    }
    if !record.is_exact && record.sync() == Some(DATA_SYNC) {
        findings.push(Finding::warning(
            Position::Seconds(record.start),
            "no header was heard before this data record",
        ));
    }
    data
}

fn custom_content(record: &Record, findings: &mut Findings) -> Vec<u8> {
    let here = Position::Seconds(record.span.start);
    if !record.is_exact {
        findings.push(match (record.doubts, record.has_parity()) {
            (0, true) => Finding::note(
                here,
                "a custom block; its bytes XOR to 0, as the Spectrum's do",
            ),
            (0, false) => Finding::warning(
                here,
                "a custom block with no known checksum; its bytes are as heard",
            ),
            (doubts, false) if record.is_noisy => Finding::error(
                here,
                format!("the signal is too worn to read: {doubts} bits are doubtful"),
            ),
            (doubts, _) => Finding::warning(
                here,
                format!("a custom block with no known checksum and {doubts} doubtful bits"),
            ),
        });
    }
    record.bytes.clone()
}

/// Some loaders split their data into thousands of blocks, which the CDT binds into groups.
pub(super) fn are_bound(first: &Record, second: &Record) -> bool {
    let is_custom = |record: &Record| record.is_exact && !is_firmware_record(record);
    first.group.is_some() && first.group == second.group && is_custom(first) && is_custom(second)
}

/// The blocks of a group as one record.
pub(super) fn joined(records: &[Record]) -> Record {
    let bytes = records.iter().flat_map(|record| &record.bytes);
    Record {
        bytes: bytes.copied().collect(),
        segments: Vec::new(),
        is_exact: true,
        start: records[0].start,
        timing: records[0].timing,
        ..Record::default()
    }
}

/// A record as a member of its tape.
pub(super) fn member(
    record: &Record,
    name: String,
    mut details: Vec<(&'static str, String)>,
) -> Member {
    let mut findings = Findings::default();
    let (kind, bytes) = if is_firmware_record(record) {
        ("cpc-record", firmware_content(record, &mut findings))
    } else {
        ("other", custom_content(record, &mut findings))
    };
    if record.is_skipped {
        findings.push(Finding::warning(
            Position::Whole,
            "playing the tape never reaches this block",
        ));
    }
    details.extend(record.sync().map(|sync| ("sync", format!("&{sync:02X}"))));
    let size = bytes.len() as u64;
    let content = Content::Opened(Arc::new(Input::from_bytes(&name, bytes)));
    Member {
        name,
        aliases: Vec::new(),
        kind: kind.to_owned(),
        size,
        details,
        findings,
        content,
    }
}
