//! Convert, run and prove historical software.

mod codepage;
mod finding;
mod lang;
mod machine;
mod media;
mod settings;
mod volume;

pub use finding::{Finding, Severity};
pub use media::View;
