//! The chain of steps from a file to a result. It records only what happened.

use serde::Serialize;

use super::{Algorithm, Digester, Error, Item, sha256};

/// What a step did.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, strum::Display)]
#[serde(rename_all = "lowercase")]
#[strum(serialize_all = "lowercase")]
pub(crate) enum Action {
    /// Took a file from the host.
    Read,
    /// Took a member from its container.
    Extract,
    /// Made text of a medium.
    Decode,
    /// Translated a program by one stage.
    Compile,
    /// Ran a program.
    Run,
}

/// One step, with the size and digest of what it gave.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct Step {
    pub action: Action,
    /// What it gave, and what really did the work.
    pub detail: String,
    /// A translation that failed gave nothing, so its size is 0 and its digest is empty.
    /// A run that failed has those of its output so far.
    pub failed: bool,
    pub size: u64,
    pub sha256: String,
}

impl Step {
    /// A step that gave `result`.
    pub fn new(action: Action, detail: impl Into<String>, result: &[u8]) -> Self {
        Self {
            action,
            detail: detail.into(),
            failed: false,
            size: result.len() as u64,
            sha256: sha256(result),
        }
    }

    /// A step that gave nothing.
    pub fn failed(action: Action, detail: impl Into<String>) -> Self {
        Self {
            action,
            detail: detail.into(),
            failed: true,
            size: 0,
            sha256: String::new(),
        }
    }
}

impl Item {
    /// The steps from the outermost file down to this item.
    pub(crate) fn chain(&self) -> Result<Vec<Step>, Error> {
        let (mut steps, action) = match &self.parent {
            Some(parent) => (parent.chain()?, Action::Extract),
            None => (Vec::new(), Action::Read),
        };
        let mut digester = Digester::new(&[Algorithm::Sha256]);
        self.write_payload(&mut digester)?;
        steps.push(Step {
            action,
            detail: format!("{}: {}", self.name, self.title),
            failed: false,
            size: digester.size,
            sha256: digester.finish().concat(),
        });
        Ok(steps)
    }
}
