//! Results as people and archives read them.

pub(crate) mod output;
pub(crate) mod safe;
pub(crate) mod table;
