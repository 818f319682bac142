//! Bounds on work and memory.

use std::sync::Arc;

use super::{Declared, Form, Given, Job, Value};
use crate::finding::{Finding, Position};

/// The endings that a number may have, the largest first.
const UNITS: [(char, u64); 3] = [('G', 1 << 30), ('M', 1 << 20), ('K', 1 << 10)];

/// Bounds a run in time.
pub(crate) static MAX_STEPS: Limit = Limit {
    name: "max-steps",
    jobs: &[Job::Run],
    default: 1_000_000_000,
    help: "Stop a run after N instructions or statements",
};

/// Bounds what a run or a translation writes.
pub(crate) static MAX_OUTPUT: Limit = Limit {
    name: "max-output",
    jobs: &[Job::Compile, Job::Run],
    default: 64 << 20,
    help: "Stop a run after N bytes of output or of trace",
};

/// Bounds the recursion of every parser.
pub(crate) static MAX_NESTING: Limit = Limit {
    name: "max-nesting",
    jobs: &[Job::Compile],
    default: 1000,
    help: "Deepest nesting of source constructs",
};

/// Bounds what one file may grow to.
pub(crate) static MAX_UNPACKED: Limit = Limit {
    name: "max-unpacked",
    jobs: &[Job::Read, Job::Write],
    default: 1 << 30,
    help: "Most bytes unpacked from one file or held whole in memory",
};

/// A bound on work or memory that an option can raise. Its name begins with `max-`.
#[derive(Debug)]
pub(crate) struct Limit {
    pub name: &'static str,
    pub jobs: &'static [Job],
    pub default: u64,
    pub help: &'static str,
}

impl Limit {
    /// The error for work that stopped at this limit.
    pub fn reached(&self, position: Position, message: impl Into<String>) -> Finding {
        self.blame(Finding::error(position, message))
    }

    /// Lays an error that is worded already to this limit, and not to the material.
    pub fn blame(&self, error: Finding) -> Finding {
        let advice = format!("raise the limit with --{}", self.name);
        error.into_our_stop().with_help(advice)
    }
}

impl Declared for Limit {
    fn name(&self) -> &'static str {
        self.name
    }

    fn help(&self) -> String {
        format!("{} [default: {}]", self.help, with_unit(self.default))
    }

    fn jobs(&self) -> &'static [Job] {
        self.jobs
    }

    fn form(&self) -> Form {
        Form::Word("N")
    }

    fn parse(&self, given: &Given) -> Result<Value, String> {
        Ok(Arc::new(size(&given.word)?))
    }

    fn is_limit(&self) -> bool {
        true
    }
}

/// Parses a number that may end in K, M or G, each a power of 1024.
pub(crate) fn size(word: &str) -> Result<u64, String> {
    let mut digits = word;
    let mut factor = 1;
    for (unit, worth) in UNITS {
        if let Some(before) = word.strip_suffix([unit, unit.to_ascii_lowercase()]) {
            digits = before;
            factor = worth;
        }
    }
    let number = digits.parse::<u64>().ok();
    number
        .and_then(|number| number.checked_mul(factor))
        .ok_or_else(|| "expected a number such as 5000, 64K or 2G".to_owned())
}

/// The shortest word that [`size`] reads as this number.
fn with_unit(number: u64) -> String {
    let mut units = UNITS.into_iter();
    match units.find(|(_, worth)| number.is_multiple_of(*worth)) {
        Some((unit, worth)) => format!("{}{unit}", number / worth),
        None => number.to_string(),
    }
}
