//! Opens a file, finds the member, picks the language, runs it, and records each step.

pub(crate) mod collection;
mod digest;
mod encode;
mod error;
mod item;
mod options;
mod program;
mod provenance;
mod stored;
mod view;
mod walk;

pub(crate) use digest::{Algorithm, Digester, hex, sha256};
pub use encode::encode;
pub use error::Error;
pub use item::Item;
pub(crate) use item::read_side_text;
pub use options::Options;
pub(crate) use options::{all_limits, formats, language_settings, limits, media_settings};
pub(crate) use program::{Program, RunRequest, RunResult};
pub(crate) use provenance::Step;
pub(crate) use walk::files_below;
