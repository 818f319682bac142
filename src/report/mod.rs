//! Results as people and archives read them.

pub(crate) mod cases;
pub(crate) mod clock;
pub(crate) mod folder;
pub(crate) mod inventory;
pub(crate) mod output;
mod page;
mod premis;
pub(crate) mod safe;
mod side_by_side;
pub(crate) mod table;
