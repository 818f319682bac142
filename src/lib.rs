//! Convert, run and prove historical software.

mod cli;
mod codepage;
mod finding;
mod lang;
mod machine;
mod media;
mod physical;
mod pipeline;
mod report;
mod settings;
mod verify;
mod volume;

#[doc(hidden)]
pub use cli::main;
pub use finding::{Finding, Severity};
pub use media::View;
pub use pipeline::{Error, Item, Options, encode};
