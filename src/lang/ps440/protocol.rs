//! The compiler's protocol, as in appendix 2: the line number times ten, a flag, and the line.

use std::collections::BTreeMap;
use std::fmt::Write;

use super::lexer::Flag;
use crate::finding::{Findings, Position, Severity};

/// Of several flags on a line the first is shown, and messages follow their line: both are conjecture.
pub(super) fn protocol(text: &str, first_line: u32, flags: &[Flag], findings: &Findings) -> String {
    let letters: BTreeMap<u32, char> = flags
        .iter()
        .rev()
        .flat_map(|flag| flag.lines.clone().map(|line| (line, flag.letter)))
        .collect();
    let mut messages: BTreeMap<u32, String> = BTreeMap::new();
    for finding in findings
        .iter()
        .filter(|finding| finding.severity >= Severity::Warning)
    {
        if let Position::Line { line, .. } = finding.position {
            _ = writeln!(
                messages.entry(line).or_default(),
                "+++++++ {}: {}",
                finding.severity,
                finding.message
            );
        }
    }
    let mut protocol = String::new();
    for ((number, line), content) in (1u64..).zip(first_line..).zip(text.lines()) {
        let row = format!(
            "{:06}{} {content}",
            10 * number,
            letters.get(&line).unwrap_or(&' ')
        );
        _ = writeln!(protocol, "{}", row.trim_end());
        protocol.extend(messages.remove(&line));
    }
    protocol
}
