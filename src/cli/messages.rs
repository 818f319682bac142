//! Findings and failures on standard error.

use std::collections::HashMap;
use std::io::Write;
use std::ops::Range;

use annotate_snippets::{AnnotationKind, Level, Renderer, Snippet};

use super::Status;
use crate::finding::{Finding, Position, Severity};
use crate::pipeline::Error;
use crate::report::safe::printable;

/// Findings shown of each severity. Reports and `--json` have the rest.
const MAX_SHOWN: usize = 100;

/// Prints a line. A closed standard error is no reason to stop.
pub(super) fn say(text: &str) {
    let _ = writeln!(std::io::stderr(), "{text}");
}

/// Prints why a call gave no result.
pub(super) fn failure(error: &Error) -> Status {
    say(&format!("error: {}", printable(&error.to_string())));
    if matches!(error, Error::Material(_)) {
        Status::MaterialAtFault
    } else {
        Status::CallAtFault
    }
}

/// Prints the findings on the file `name`.
pub(super) fn findings(name: &str, findings: &[Finding]) -> Status {
    findings_in_source(name, "", findings)
}

/// Prints the findings on the file `name`, and quotes `source` where they point into it.
pub(super) fn findings_in_source(name: &str, source: &str, findings: &[Finding]) -> Status {
    if findings.is_empty() {
        return Status::Well;
    }
    let lines: Vec<&str> = source.lines().collect();
    let mut counts: HashMap<Severity, usize> = HashMap::new();
    for finding in findings {
        let count = counts.entry(finding.severity).or_default();
        *count += 1;
        if *count <= MAX_SHOWN {
            let quoted = above_its_line(finding, name, &lines);
            say(&quoted.unwrap_or_else(|| on_one_line(finding, name)));
        }
    }
    if counts.values().any(|&count| count > MAX_SHOWN) {
        let name = printable(name);
        say(&format!(
            "note: {name}: only the first {MAX_SHOWN} findings of each severity are shown"
        ));
    }
    if counts.contains_key(&Severity::Error) {
        Status::MaterialAtFault
    } else {
        Status::Well
    }
}

fn on_one_line(finding: &Finding, name: &str) -> String {
    let file = finding.file.as_deref().unwrap_or(name);
    let line = finding.clone().in_file(file).to_string();
    printable(&line).into_owned()
}

/// The finding above its source line, with the column marked. `None` if it points elsewhere.
fn above_its_line(finding: &Finding, name: &str, lines: &[&str]) -> Option<String> {
    if finding.file.is_some() {
        return None;
    }
    let (Position::Line { line, column } | Position::Card { card: line, column }) =
        finding.position
    else {
        return None;
    };
    let index = (line as usize).checked_sub(1)?;
    let text = lines.get(index)?.replace(char::is_control, " ");

    let level = match finding.severity {
        Severity::Error => Level::ERROR,
        Severity::Warning => Level::WARNING,
        other => Level::NOTE.with_name(other.to_string()),
    };
    let without_help = Finding {
        help: None,
        ..finding.clone()
    };
    let title = without_help.cause();
    let snippet = Snippet::source(&text)
        .line_start(line as usize)
        .path(printable(name))
        .annotation(AnnotationKind::Primary.span(marked_bytes(&text, column)));

    let mut group = level.primary_title(printable(&title)).element(snippet);
    if let Some(help) = &finding.help {
        group = group.element(Level::HELP.message(printable(help)));
    }
    Some(Renderer::plain().render(&[group]))
}

/// The bytes of the character in `column`. Column 0 stands for the whole line.
fn marked_bytes(text: &str, column: u32) -> Range<usize> {
    let Some(index) = (column as usize).checked_sub(1) else {
        let indent = text.len() - text.trim_start().len();
        return indent..text.len();
    };
    match text.char_indices().nth(index) {
        Some((start, character)) => start..start + character.len_utf8(),
        None => text.len()..text.len(),
    }
}
