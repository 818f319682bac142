//! Emulated machines. They touch no file, clock or global, run under a step limit and stop with a named reason.

pub(crate) mod cpc;
pub(crate) mod er56;
pub(crate) mod s4004;
pub(crate) mod tr440;
