//! Findings and failures on standard error.

use std::io::Write;

use annotate_snippets::{AnnotationKind, Level, Renderer, Snippet};

use super::Status;
use crate::finding::{Finding, Position, Severity};
use crate::pipeline::Error;
use crate::report::safe::printable;

/// Of each severity. Reports and `--json` have the rest.
const MOST_SHOWN: usize = 100;

/// A closed standard error is no reason to stop.
pub(super) fn say(text: &str) {
    let _ = writeln!(std::io::stderr(), "{text}");
}

pub(super) fn failure(error: &Error) -> Status {
    say(&format!("error: {}", printable(&error.to_string())));
    if matches!(error, Error::Material(_)) {
        Status::MaterialAtFault
    } else {
        Status::CallAtFault
    }
}

/// The finding above its source line, with the column marked.
fn with_source(finding: &Finding, name: &str, lines: &[&str]) -> Option<String> {
    let (Position::Line { line, column } | Position::Card { card: line, column }) =
        finding.position
    else {
        return None;
    };
    let text = lines
        .get((line as usize).checked_sub(1)?)
        .filter(|_| finding.file.is_none())?;
    let text: String = text
        .chars()
        .map(|c| if c.is_control() { ' ' } else { c })
        .collect();
    let span = match (column as usize).checked_sub(1) {
        None => text.len() - text.trim_start().len()..text.len(),
        Some(index) => text
            .char_indices()
            .nth(index)
            .map_or(text.len()..text.len(), |(start, c)| {
                start..start + c.len_utf8()
            }),
    };
    let level = match finding.severity {
        Severity::Error => Level::ERROR,
        Severity::Warning => Level::WARNING,
        other => Level::NOTE.with_name(other.to_string()),
    };
    let title = Finding {
        help: None,
        ..finding.clone()
    }
    .cause();
    let snippet = Snippet::source(&text)
        .line_start(line as usize)
        .path(printable(name));
    let mut group = level
        .primary_title(printable(&title))
        .element(snippet.annotation(AnnotationKind::Primary.span(span)));
    if let Some(help) = &finding.help {
        group = group.element(Level::HELP.message(printable(help)));
    }
    Some(Renderer::plain().render(&[group]))
}

/// Prints the findings on the file `name`, quoting `source` where they point into it.
pub(super) fn findings(name: &str, source: &str, findings: &[Finding]) -> Status {
    let lines: Vec<&str> = if findings.is_empty() {
        Vec::new()
    } else {
        source.lines().collect()
    };
    let mut counts = [0; 4];
    for finding in findings {
        counts[finding.severity as usize] += 1;
        if counts[finding.severity as usize] <= MOST_SHOWN {
            let plain = || {
                let file = finding.file.as_deref().unwrap_or(name);
                printable(&finding.clone().in_file(file).to_string()).into_owned()
            };
            say(&with_source(finding, name, &lines).unwrap_or_else(plain));
        }
    }
    if counts.iter().any(|&count| count > MOST_SHOWN) {
        say(&format!(
            "note: {}: only the first {MOST_SHOWN} findings of each severity are shown",
            printable(name)
        ));
    }
    if counts[Severity::Error as usize] > 0 {
        Status::MaterialAtFault
    } else {
        Status::Well
    }
}
