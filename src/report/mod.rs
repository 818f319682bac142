//! Results as people and archives read them.

pub(crate) mod bag_info;
pub(crate) mod cases;
pub(crate) mod clock;
pub(crate) mod folder;
pub(crate) mod inventory;
pub(crate) mod output;
mod page;
mod premis;
pub(crate) mod safe;
mod spool;
pub(crate) mod table;

/// Such as `1 line` and `2 lines`.
pub(crate) fn counted(count: usize, noun: &str) -> String {
    let ending = if count == 1 { "" } else { "s" };
    format!("{count} {noun}{ending}")
}
