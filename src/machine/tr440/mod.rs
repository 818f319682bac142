//! The Telefunken TR 440 in normal mode, after the maker's *Große Befehlsliste* (1970).
//!
//! A word has 48 bits and a 2-bit tag (Typenkennung). Numbers are in ones' complement, addresses count
//! halfwords, and an instruction is a halfword: 8 bits of code and 16 of address. Bit 1 is leftmost.
//!
//! The list is a summary. What it leaves open is conjecture here, and is listed in `docs/tr440.md`:
//! a sum that cancels is +0, floating results round half away from zero, and long shifts of numbers
//! pass over the sign bits of Q.

mod disassemble;
mod execute;
pub(crate) mod float;
pub(crate) mod opcode;
mod processor;
mod quick;
mod store;
#[cfg(test)]
mod tests;
mod word;

pub(crate) use disassemble::disassemble;
pub(crate) use processor::{Alarm, Assumption, Processor, Register, Stop};
pub(crate) use store::{Access, Store};
pub(crate) use word::{Address, Half, Tag, Word};
