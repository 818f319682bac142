//! The archive's own fields in `bag-info.txt` (RFC 8493, 2.2.2).

use std::io::{self, Write};
use std::str::FromStr;

/// Only we can know its value.
const PAYLOAD_OXUM: &str = "Payload-Oxum";

/// A label and its value, such as `Source-Organization: A museum`.
#[derive(Clone, Debug)]
pub(crate) struct Field {
    pub label: String,
    value: String,
}

impl Field {
    /// One of our own, whose label is known to be sound.
    pub(super) fn new(label: &str, value: impl ToString) -> Self {
        Self {
            label: label.to_owned(),
            value: value.to_string(),
        }
    }

    /// The field that states the size of the payload.
    pub(super) fn oxum(bytes: u64, files: u64) -> Self {
        Self::new(PAYLOAD_OXUM, format!("{bytes}.{files}"))
    }

    /// Each further line of the value is indented.
    pub(super) fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        let lines: Vec<&str> = self
            .value
            .split(['\r', '\n'])
            .filter(|line| !line.trim().is_empty())
            .collect();
        writeln!(out, "{}: {}", self.label, lines.join("\n  "))
    }
}

impl FromStr for Field {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let expected = "expected LABEL: VALUE or LABEL=VALUE";
        let (label, value) = text.split_once([':', '=']).ok_or(expected)?;
        let label = label.trim();
        if label.is_empty() || label.contains(char::is_control) {
            return Err(expected);
        }
        if label.eq_ignore_ascii_case(PAYLOAD_OXUM) {
            return Err("the Payload-Oxum is worked out from the files");
        }
        Ok(Self::new(label, value.trim()))
    }
}
