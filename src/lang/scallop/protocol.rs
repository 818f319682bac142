//! The compiler's protocol. None survives, so the layout is ours.

use std::collections::BTreeMap;
use std::fmt::Write;

use crate::codepage::text::expand_tabs;
use crate::finding::{Finding, Position, Severity};

/// Each card after its number, and each message below its card with a mark at the column.
pub(super) fn protocol(text: &str, findings: &[Finding]) -> String {
    let mut messages: BTreeMap<u32, String> = BTreeMap::new();
    for finding in findings
        .iter()
        .filter(|finding| finding.severity >= Severity::Warning)
    {
        let Position::Card { card, column } = finding.position else {
            continue;
        };
        let title = finding
            .original
            .clone()
            .unwrap_or_else(|| finding.severity.to_string());
        let (width, message) = (column as usize, &finding.message);
        _ = writeln!(
            messages.entry(card).or_default(),
            "       {:>width$}\n*****  {title} (card {card}, column {column}): {message}",
            '*'
        );
    }
    let mut protocol = String::new();
    for (card, line) in (1..).zip(text.lines()) {
        _ = writeln!(
            protocol,
            "{}",
            format!("{card:5}  {}", expand_tabs(line)).trim_end()
        );
        protocol.extend(messages.remove(&card));
    }
    protocol.extend(messages.into_values());
    protocol
        .chars()
        .map(|c| {
            if c.is_control() && c != '\n' {
                char::REPLACEMENT_CHARACTER
            } else {
                c
            }
        })
        .collect()
}
