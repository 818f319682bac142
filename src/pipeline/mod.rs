//! Opens a file, finds the member, picks the language, runs it, and records each step.

pub(crate) mod collection;
mod digest;
mod encode;
mod error;
mod item;
mod launch;
mod options;
mod program;
mod provenance;
mod side;
mod stored;
mod view;
mod walk;

pub(crate) use digest::{Algorithm, Digester, hex, sha256};
pub use encode::encode;
pub use error::Error;
pub use item::Item;

pub use options::Options;
pub(crate) use options::{formats, settings};
pub(crate) use program::{Program, RunRequest, RunResult};
pub(crate) use provenance::{Action, Step};
pub(crate) use side::SideText;
pub(crate) use walk::{Links, Obstacle, Walked, files_below, shown_path, walk};
