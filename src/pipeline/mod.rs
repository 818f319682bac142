//! Opens a file, finds the member, picks the language, runs it, and records each step.

mod encode;
mod error;
mod item;
mod options;
mod program;
mod provenance;
mod stored;
mod walk;

pub use encode::encode;
pub use error::Error;
pub use item::Item;
pub(crate) use item::read_side_text;
pub use options::Options;
pub(crate) use options::{formats, language_settings, limits, media_settings};
pub(crate) use program::{Program, Run, RunRequest};
pub(crate) use provenance::{Step, hex, sha256};
pub(crate) use walk::files_below;
