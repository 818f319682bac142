//! Honest answers about any file: modern files, text as people save it, options and provenance.

mod modern;
mod options;
mod provenance;
mod text;

use serde_json::Value;

use crate::support::TestDir;

/// What `identify --json` says of one file. It must exit with `code`.
#[track_caller]
fn identify(dir: &TestDir, file: &str, code: i32) -> Value {
    let ran = dir.run(["identify", file, "--json"]).exits(code);
    let mut rows: Value = serde_json::from_slice(&ran.stdout).unwrap();
    rows[0].take()
}

fn json(dir: &TestDir, file: &str) -> Value {
    serde_json::from_slice(&dir.read(file)).unwrap()
}
