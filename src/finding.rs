//! Remarks on the material, each with a severity and a position.

use std::collections::BTreeSet;
use std::fmt;

/// How much a [`Finding`] weighs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Severity {
    /// Worth knowing; the result stands.
    Note,
    /// The result rests on something that no source attests.
    Conjecture,
    /// A person should look at it.
    Warning,
    /// Damage, a compile error or an abort. The command exits with 1.
    Error,
}

impl fmt::Display for Severity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Note => "note",
            Self::Conjecture => "conjecture",
            Self::Warning => "warning",
            Self::Error => "error",
        })
    }
}

/// Where a finding applies. Offsets and tracks count from 0, all else from 1.
/// A column of 0 means the whole line, card or record.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Position {
    Whole,
    Offset(u64),
    Line {
        line: u32,
        column: u32,
    },
    Card {
        card: u32,
        column: u32,
    },
    Record {
        record: u64,
        column: u32,
    },
    /// On a scanned page. A line of 0 means the whole page.
    Page {
        page: u32,
        line: u32,
        column: u32,
    },
    Block(u64),
    Frame(u64),
    Seconds(f64),
    Sector {
        track: u8,
        side: u8,
        id: u8,
    },
    Address(u32),
}

impl fmt::Display for Position {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Whole => Ok(()),
            Self::Offset(offset) => write!(f, "offset {offset}"),
            Self::Line { line, column } => write!(f, "line {line}{}", in_column(column)),
            Self::Card { card, column } => write!(f, "card {card}{}", in_column(column)),
            Self::Record { record, column } => write!(f, "record {record}{}", in_column(column)),
            Self::Page { page, line: 0, .. } => write!(f, "page {page}"),
            Self::Page { page, line, column } => {
                write!(f, "page {page}, line {line}{}", in_column(column))
            }
            Self::Block(block) => write!(f, "block {block}"),
            Self::Frame(frame) => write!(f, "frame {frame}"),
            Self::Seconds(time) => {
                let hundredths = (time * 100.0).round() as u64;
                let seconds = hundredths / 100;
                let minutes = seconds / 60;
                write!(
                    f,
                    "time {minutes}:{:02}.{:02}",
                    seconds % 60,
                    hundredths % 100
                )
            }
            Self::Sector { track, side, id } => {
                write!(f, "track {track}, side {side}, sector &{id:02X}")
            }
            Self::Address(address) => write!(f, "address {address}"),
        }
    }
}

fn in_column(column: u32) -> String {
    if column == 0 {
        String::new()
    } else {
        format!(", column {column}")
    }
}

/// To whom an error is due. For an archive, only the first is damage.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Blame {
    /// The medium is damaged, or the program is at fault.
    Material,
    /// The material may be sound, but uses a feature that we do not read.
    Unsupported,
    /// We gave up: at a limit, at a wrong call, or at something that we do not emulate.
    OurStop,
}

/// One remark on the material. Its `Display` form gives severity, position and cause.
#[derive(Clone, Debug, PartialEq)]
pub struct Finding {
    pub(crate) severity: Severity,
    /// Of no account unless this is an error.
    pub(crate) blame: Blame,
    pub(crate) position: Position,
    pub(crate) message: String,
    /// The error number and wording of the period's compiler.
    pub(crate) original: Option<String>,
    /// What to try.
    pub(crate) help: Option<String>,
    /// The file or member meant, where it is not the one that was asked for.
    pub(crate) file: Option<String>,
}

impl Finding {
    /// A finding with nothing but its message.
    pub(crate) fn new(severity: Severity, position: Position, message: impl Into<String>) -> Self {
        Self {
            severity,
            blame: Blame::Material,
            position,
            message: message.into(),
            original: None,
            help: None,
            file: None,
        }
    }

    /// See [`Severity::Error`].
    pub(crate) fn error(position: Position, message: impl Into<String>) -> Self {
        Self::new(Severity::Error, position, message)
    }

    /// Something that may be sound is not read. `feature` completes "Lochwerk does not read".
    pub(crate) fn unsupported(position: Position, feature: impl fmt::Display) -> Self {
        Self {
            blame: Blame::Unsupported,
            ..Self::error(position, format!("Lochwerk does not read {feature}"))
        }
    }

    /// See [`Severity::Warning`].
    pub(crate) fn warning(position: Position, message: impl Into<String>) -> Self {
        Self::new(Severity::Warning, position, message)
    }

    /// See [`Severity::Conjecture`].
    pub(crate) fn conjecture(position: Position, message: impl Into<String>) -> Self {
        Self::new(Severity::Conjecture, position, message)
    }

    /// See [`Severity::Note`].
    pub(crate) fn note(position: Position, message: impl Into<String>) -> Self {
        Self::new(Severity::Note, position, message)
    }

    /// Marks an error as [`Blame::OurStop`].
    pub(crate) fn into_our_stop(mut self) -> Self {
        self.blame = Blame::OurStop;
        self
    }

    /// Whether this is an error that is due to `blame`.
    pub(crate) fn is_error_of(&self, blame: Blame) -> bool {
        self.severity == Severity::Error && self.blame == blame
    }

    /// Whether a command that only describes files fails for this. An unread feature is no failure.
    pub(crate) fn is_failure(&self) -> bool {
        self.severity == Severity::Error && self.blame != Blame::Unsupported
    }

    /// Adds the period compiler's own number and wording.
    pub(crate) fn with_original(mut self, original: impl Into<String>) -> Self {
        self.original = Some(original.into());
        self
    }

    /// Adds what to try.
    pub(crate) fn with_help(mut self, help: impl Into<String>) -> Self {
        self.help = Some(help.into());
        self
    }

    /// Names the file or member that is meant.
    pub(crate) fn in_file(mut self, file: impl Into<String>) -> Self {
        self.file = Some(file.into());
        self
    }

    /// How much this finding weighs.
    pub fn severity(&self) -> Severity {
        self.severity
    }

    /// The cause, in English.
    pub fn message(&self) -> &str {
        &self.message
    }

    /// All but the severity, on one line.
    pub(crate) fn cause(&self) -> String {
        let mut line = String::new();
        if let Some(file) = &self.file {
            line += &format!("{file}: ");
        }
        if self.position != Position::Whole {
            line += &format!("{}: ", self.position);
        }
        line += &self.message;
        if let Some(original) = &self.original {
            line += &format!(" [{original}]");
        }
        if let Some(help) = &self.help {
            line += &format!(" ({help})");
        }
        line
    }
}

impl fmt::Display for Finding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.is_error_of(Blame::Unsupported) {
            return write!(f, "unsupported: {}", self.cause());
        }
        write!(f, "{}: {}", self.severity, self.cause())
    }
}

/// Findings in order of discovery.
///
/// Memory stays bounded: past a cap for each severity they are only counted.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Findings {
    kept: Vec<Finding>,
    /// Of all findings, kept or not, by severity.
    counts: [u64; 4],
    /// The keys that [`Self::push_once`] has met.
    said: BTreeSet<&'static str>,
    /// Kept apart, because a flood of damage must not hide it.
    has_errors_of_ours: bool,
}

impl Findings {
    const KEPT_PER_SEVERITY: u64 = 1000;
    const SEVERITIES: [Severity; 4] = [
        Severity::Note,
        Severity::Conjecture,
        Severity::Warning,
        Severity::Error,
    ];

    /// Adds a finding.
    pub fn push(&mut self, finding: Finding) {
        self.has_errors_of_ours |=
            finding.severity == Severity::Error && finding.blame != Blame::Material;
        self.push_with(finding.severity, || finding);
    }

    /// Adds a finding only the first time that `key` is met.
    pub fn push_once(&mut self, key: &'static str, make: impl FnOnce() -> Finding) {
        if self.said.insert(key) {
            self.push(make());
        }
    }

    /// For damage in hot loops: builds the finding only if it will be kept.
    pub fn push_with(&mut self, severity: Severity, make: impl FnOnce() -> Finding) {
        let count = &mut self.counts[severity as usize];
        *count += 1;
        if *count <= Self::KEPT_PER_SEVERITY {
            self.kept.push(make());
        }
    }

    /// Adds the findings of `other`, and those that it only counted.
    pub fn append(&mut self, other: Findings) {
        self.has_errors_of_ours |= other.has_errors_of_ours;
        self.extend(other.kept);
        for (count, theirs) in self.counts.iter_mut().zip(other.counts) {
            *count += theirs.saturating_sub(Self::KEPT_PER_SEVERITY);
        }
    }

    /// The highest severity, if there is any finding.
    pub fn worst(&self) -> Option<Severity> {
        Self::SEVERITIES
            .into_iter()
            .rfind(|&severity| self.counts[severity as usize] > 0)
    }

    /// Whether any finding is an error.
    pub fn has_errors(&self) -> bool {
        self.worst() == Some(Severity::Error)
    }

    /// Whether any error is due to us, and not to the material.
    pub fn has_errors_of_ours(&self) -> bool {
        self.has_errors_of_ours
    }

    /// The earliest error, if there is any.
    pub fn first_error(&self) -> Option<&Finding> {
        self.iter()
            .find(|finding| finding.severity == Severity::Error)
    }

    /// The findings that were kept.
    pub fn iter(&self) -> std::slice::Iter<'_, Finding> {
        self.kept.iter()
    }

    /// The findings kept, then one line for each severity that overflowed.
    pub fn into_vec(mut self) -> Vec<Finding> {
        for (severity, count) in Self::SEVERITIES.into_iter().zip(self.counts) {
            if count > Self::KEPT_PER_SEVERITY {
                let more = count - Self::KEPT_PER_SEVERITY;
                let message = format!("{more} more of this severity are not listed");
                self.kept
                    .push(Finding::new(severity, Position::Whole, message));
            }
        }
        self.kept
    }
}

impl Extend<Finding> for Findings {
    fn extend<I: IntoIterator<Item = Finding>>(&mut self, findings: I) {
        for finding in findings {
            self.push(finding);
        }
    }
}

impl FromIterator<Finding> for Findings {
    fn from_iter<I: IntoIterator<Item = Finding>>(findings: I) -> Self {
        let mut all = Self::default();
        all.extend(findings);
        all
    }
}

/// Why content is taken for a format or a language.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Detection {
    /// From 1 to 100, and the highest wins. A signature that checks out is 90 or more. A structure
    /// that holds throughout is 60 to 89. Statistics give less; plain text scores 30.
    pub confidence: u8,
    pub evidence: String,
}

impl Detection {
    /// No other format is asked after one that is as sure as this.
    pub const CERTAIN: u8 = 100;

    /// `evidence` is shown to the user.
    pub fn new(confidence: u8, evidence: impl Into<String>) -> Self {
        Self {
            confidence,
            evidence: evidence.into(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_flood_of_warnings_neither_grows_nor_hides_an_error() {
        let mut findings: Findings = (0..5000)
            .map(|n| Finding::warning(Position::Offset(n), "odd"))
            .collect();
        findings.push(Finding::error(
            Position::Card { card: 3, column: 7 },
            "illegal punch",
        ));
        let all = findings.into_vec();
        assert_eq!(all.len(), 1002);
        assert_eq!(
            all[1000].to_string(),
            "error: card 3, column 7: illegal punch"
        );
        assert!(all[1001].message.starts_with("4000 more"));
    }
}
