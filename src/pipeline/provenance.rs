//! The chain of steps from a file to a result.

use std::io::{self, Write};

use serde::Serialize;
use sha2::{Digest, Sha256};

use super::{Error, Item};
use crate::media::View;

/// One step, with the size and digest of what it gave.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct Step {
    /// `read`, `extract`, `decode`, `compile`, `run` and so on.
    pub action: &'static str,
    pub detail: String,
    pub size: u64,
    pub sha256: String,
}

pub(crate) fn hex(bytes: &[u8]) -> String {
    let digit = |nibble: u8| char::from(b"0123456789abcdef"[usize::from(nibble)]);
    bytes.iter().flat_map(|byte| [digit(byte >> 4), digit(byte & 15)]).collect()
}

pub(crate) fn sha256(bytes: &[u8]) -> String {
    hex(&Sha256::digest(bytes))
}

impl Step {
    pub fn new(action: &'static str, detail: impl Into<String>, result: &[u8]) -> Self {
        Self { action, detail: detail.into(), size: result.len() as u64, sha256: sha256(result) }
    }
}

#[derive(Default)]
struct Hasher(Sha256, u64);

impl Write for Hasher {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.update(bytes);
        self.1 += bytes.len() as u64;
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Item {
    /// The steps from the outermost file down to this item.
    pub(crate) fn chain(&self) -> Result<Vec<Step>, Error> {
        let mut steps = self.parent.as_ref().map_or(Ok(Vec::new()), |parent| parent.chain())?;
        let mut hasher = Hasher::default();
        match &self.input {
            Some(input) => drop(io::copy(&mut input.reader()?, &mut hasher)?),
            None => drop(self.write(View::Raw, &mut hasher)?),
        }
        let action = if steps.is_empty() { "read" } else { "extract" };
        let detail = format!("{}: {}", self.name, self.title);
        steps.push(Step { action, detail, size: hasher.1, sha256: hex(&hasher.0.finalize()) });
        Ok(steps)
    }
}
