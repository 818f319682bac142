//! The Amstrad CPC.

pub(crate) mod firmware;
