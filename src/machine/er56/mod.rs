//! The SEL ER 56: 10,000 words of 7 decimal digits, the index registers J1 to J8 and the instruction counter (BFZ).
//!
//! The only source on its programming is the SYMBOL manual of 1964. It gives the form of an instruction and five
//! operation codes. All other codes come from a [`Profile`], and the accumulator and its arithmetic are **conjecture**.
//! [`Reliance`] keeps account of what a result rests on.

mod number;
mod operation;
mod processor;
mod profile;
mod reliance;
mod word;

pub(crate) use number::Float;
pub(crate) use operation::Operation;
pub(crate) use processor::{Devices, Halt, Processor};
pub(crate) use profile::{FILLER, Profile};
pub(crate) use reliance::Reliance;
pub(crate) use word::{Address, Index, Sign, Word};
