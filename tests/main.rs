//! The tests that drive the binary and the library from outside. They link as one program.

mod answers;
mod bags;
mod basic;
mod cards;
mod convert;
mod cpc;
mod floppy;
mod last_release;
mod manual;
mod pal;
mod robustness;
mod scallop;
mod support;
mod symbol;
mod tr440;
mod verify;
