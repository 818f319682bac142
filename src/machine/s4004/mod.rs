//! The Siemens 4004/45 in its user state P1.
//!
//! No Siemens manual was found. The machine was RCA's Spectra 70/45 under licence, whose unprivileged
//! instructions are those of the System/360; the tests compare them with Hercules. That operands must be
//! aligned is in the SCALLOP manual, 2.3.1. Floating point was an option and is left out.

mod character;
mod decimal;
mod execute;
mod opcode;
mod processor;
mod quick;
mod store;

pub(crate) use opcode::{Format, Instruction, mnemonic};
pub(crate) use processor::{Fault, Processor, Stop};
pub(crate) use store::{Address, Store};
