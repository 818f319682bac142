//! The guard that keeps a recursive parser within its stack.

use crate::finding::{Finding, Position};
use crate::settings::MAX_NESTING;

/// Counts how deep a parser is, against `--max-nesting`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Nesting {
    depth: u64,
    limit: u64,
}

/// The source is nested more deeply than the limit allows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct TooDeep {
    pub limit: u64,
}

impl Nesting {
    /// At the outermost level.
    pub fn new(limit: u64) -> Self {
        Self { depth: 0, limit }
    }

    /// Goes one level down. Each call that succeeds needs its [`Self::leave`].
    #[inline]
    pub fn enter(&mut self) -> Result<(), TooDeep> {
        if self.depth >= self.limit {
            return Err(TooDeep { limit: self.limit });
        }
        self.depth += 1;
        Ok(())
    }

    /// Comes back up one level.
    #[inline]
    pub fn leave(&mut self) {
        self.depth -= 1;
    }
}

impl TooDeep {
    /// The error, at the construct that went too deep.
    pub fn at(self, position: Position) -> Finding {
        let message = format!("constructs are nested more than {} deep", self.limit);
        MAX_NESTING.reached(position, message)
    }
}
