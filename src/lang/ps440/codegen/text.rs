//! The TAS text being written: units, labels and their source lines.

use std::collections::HashMap;
use std::fmt::Write;

/// The farthest that a jump with a distance can go.
const REACH: usize = 127;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Content {
    Instruction(String),
    /// `code target spec`, where the target must be near.
    LocalJump {
        code: &'static str,
        target: String,
        spec: String,
    },
    /// Data or a pseudo-instruction.
    Other(String),
    Insertion(String),
}

#[derive(Clone, Debug)]
pub(super) struct Unit {
    pub labels: Vec<String>,
    pub content: Content,
    pub line: u32,
}

#[derive(Clone, Default)]
pub(super) struct Text {
    pub units: Vec<Unit>,
    /// For the next instruction.
    pub waiting: Vec<String>,
    pub line: u32,
}

impl Text {
    pub fn push(&mut self, content: Content) {
        let labels = if matches!(content, Content::Other(_)) {
            Vec::new()
        } else {
            std::mem::take(&mut self.waiting)
        };
        self.units.push(Unit {
            labels,
            content,
            line: self.line,
        });
    }

    pub fn other(&mut self, text: impl Into<String>) {
        self.push(Content::Other(text.into()));
    }

    /// Fixes the waiting labels here, before something that is not known to be an instruction.
    pub fn settle_labels(&mut self) {
        if !self.waiting.is_empty() {
            let labels = std::mem::take(&mut self.waiting);
            self.units.push(Unit {
                labels,
                content: Content::Other("ASP 0/B".to_owned()),
                line: self.line,
            });
        }
    }

    /// Whether control can get here from what stands before.
    pub fn is_reachable(&self) -> bool {
        let last = self
            .units
            .iter()
            .rfind(|unit| !unit.labels.is_empty() || !matches!(unit.content, Content::Other(_)));
        let leaves = |text: &str| {
            ["S ", "MU S ", "MABI S "]
                .iter()
                .any(|jump| text.starts_with(jump))
        };
        !self.waiting.is_empty()
            || last.is_some_and(
                |unit| !matches!(&unit.content, Content::Instruction(text) if leaves(text)),
            )
    }

    /// The text, and the source line of each of its lines. A comment with the source line ends each unit (I.2.11).
    pub fn render(&self) -> (String, Vec<u32>) {
        // The most halfwords that can lie before each unit.
        let (mut positions, mut labels, mut position) = (Vec::new(), HashMap::new(), 0usize);
        for unit in &self.units {
            positions.push(position);
            labels.extend(unit.labels.iter().map(|label| (label.as_str(), position)));
            position += match &unit.content {
                Content::Instruction(_) => 1,
                Content::LocalJump { .. } => 3,
                Content::Other(_) => 0,
                Content::Insertion(_) => REACH + 1,
            };
        }
        let (mut text, mut lines) = (String::new(), Vec::new());
        for (unit, position) in self.units.iter().zip(positions) {
            let body = match &unit.content {
                Content::LocalJump { code, target, spec } => match labels.get(target.as_str()) {
                    Some(to) if to.abs_diff(position) <= REACH => format!("{code} {target} {spec}"),
                    _ => format!("{code} 2R {spec}, S 2R, S {target}"),
                },
                Content::Instruction(body) | Content::Other(body) | Content::Insertion(body) => {
                    body.clone()
                }
            };
            let labels: String = unit
                .labels
                .iter()
                .map(|label| format!("{label}= "))
                .collect();
            _ = writeln!(text, "{labels:12}{body:27} --{}--", unit.line);
            lines.extend((unit.line..).take(1 + body.matches('\n').count()));
        }
        (text, lines)
    }
}
