//! The chain of steps from a file to a result.

use serde::Serialize;

use super::{Algorithm, Digester, Error, Item, sha256};

/// One step, with the size and digest of what it gave.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct Step {
    /// `read`, `extract`, `decode`, `compile`, `run` and so on.
    pub action: &'static str,
    pub detail: String,
    pub size: u64,
    pub sha256: String,
}

impl Step {
    pub fn new(action: &'static str, detail: impl Into<String>, result: &[u8]) -> Self {
        Self {
            action,
            detail: detail.into(),
            size: result.len() as u64,
            sha256: sha256(result),
        }
    }
}

impl Item {
    /// The steps from the outermost file down to this item.
    pub(crate) fn chain(&self) -> Result<Vec<Step>, Error> {
        let mut steps = self
            .parent
            .as_ref()
            .map_or(Ok(Vec::new()), |parent| parent.chain())?;
        let mut digester = Digester::new(&[Algorithm::Sha256]);
        self.write_payload(&mut digester)?;
        let action = if steps.is_empty() { "read" } else { "extract" };
        let detail = format!("{}: {}", self.name, self.title);
        steps.push(Step {
            action,
            detail,
            size: digester.size,
            sha256: digester.finish().concat(),
        });
        Ok(steps)
    }
}
