//! Lets a statement read the registers as it found them (I.8.4 (5)).
//!
//! The code is first made without precautions. If it then reads a register that it has already
//! changed, it is made again with that register saved at the start.

use super::Generator;
use super::text::Content;
use crate::lang::ps440::syntax::{Access, Location, Place, Register, Size};

#[derive(Clone, Default)]
pub(super) struct Watch {
    changed: u8,
    missed: u8,
    saved: Vec<(Register, Place)>,
}

const A: u8 = 1 << Register::A as u8;
const Q: u8 = 1 << Register::Q as u8;
const D: u8 = 1 << Register::D as u8;
const H: u8 = 1 << Register::H as u8;
const B: u8 = 1 << Register::B as u8;
const Y: u8 = 1 << Register::Y as u8;

/// The registers that an instruction may change.
fn changes(instruction: &str) -> u8 {
    let (code, operands) = instruction.split_once(' ').unwrap_or((instruction, ""));
    match code {
        "R" => changes(operands),
        "MAB" => B | changes(operands),
        "TXR" => {
            B | [("A", A), ("Q", Q), ("D", D), ("H", H)]
                .iter()
                .find(|(name, _)| operands.starts_with(name))
                .map_or(0, |named| named.1)
        }
        "M" | "MF" | "MC" | "MCF" | "XB" | "XBA" | "XBAN" | "TCB" | "TRX" | "TXX" | "TTX"
        | "ZX" | "RX" | "HXP" | "HXX" | "VXX" | "HBA" | "VBA" | "HBC" | "VBC" | "HBPX" => B,
        "B" | "BU" | "BN" | "BB" | "B2V" | "B2VN" | "BA" | "BAN" | "BT" | "BLEI" | "ZTR" => A,
        "BQ" => Q,
        "BD" | "CT" | "AC" | "SBC" => D,
        "BH" => H,
        "BZ" | "BZN" | "SH" | "IR" => A | Q,
        "A" | "SB" | "SBI" | "AA" | "SBA" | "A2" | "SB2" | "VEL" | "AUT" | "ET" => A | D,
        "C" | "CU" | "CQ" | "CD" | "CH" | "CZ" | "C2" | "XC" | "TBC" => 0,
        _ if code.starts_with('S') && !code.starts_with("SB") && code != "SFB" => 0,
        _ => A | Q | D | H | B | Y,
    }
}

impl Generator<'_> {
    pub(super) fn emit(&mut self, instruction: impl Into<String>) {
        let instruction = instruction.into();
        self.watch.changed |= changes(&instruction);
        self.text.push(Content::Instruction(instruction));
    }

    /// For instructions of the user's choosing.
    pub(super) fn forget_registers(&mut self) {
        self.watch.changed = A | Q | D | H | B | Y;
    }

    /// Where the register's value is now: in itself, or where it was saved.
    pub(super) fn read(&mut self, register: Register) -> Location {
        let bit = 1 << register as u8;
        match self
            .watch
            .saved
            .iter()
            .find(|(saved, _)| *saved == register)
        {
            Some((_, place)) => Location::Place(place.clone()),
            None => {
                self.watch.missed |= self.watch.changed & bit;
                Location::Register(register)
            }
        }
    }

    /// The program has assigned to the register.
    pub(super) fn assigned(&mut self, register: Register) {
        self.watch.changed &= !(1 << register as u8);
        if let Some((_, place)) = self
            .watch
            .saved
            .iter()
            .find(|(saved, _)| *saved == register)
            .cloned()
        {
            self.save(register, &place);
        }
    }

    fn save(&mut self, register: Register, place: &Place) {
        let code = match register {
            Register::A => "CU",
            Register::Q => "CQ",
            Register::D => "CD",
            Register::H => "CH",
            Register::B => "TBC",
            _ => {
                self.emit(format!("R TCB {}", register.letter()));
                "TBC"
            }
        };
        self.access(code, place);
    }

    /// Makes the code of one condition or simple statement.
    pub(super) fn keeping_registers(&mut self, generate: impl Fn(&mut Self)) {
        use Register::*;
        let (length, waiting, problems) = (
            self.text.units.len(),
            self.text.waiting.clone(),
            self.problems.len(),
        );
        let mut to_save = 0;
        loop {
            self.watch = Watch::default();
            self.temporaries.release();
            // Y is saved by way of B, and so after it.
            for register in [A, Q, D, H, B, Y]
                .into_iter()
                .filter(|&register| to_save & 1 << register as u8 != 0)
            {
                let place = self.scratch(Access::Store(if register.is_full() {
                    Size::Full
                } else {
                    Size::Short
                }));
                self.save(register, &place);
                self.watch.saved.push((register, place));
            }
            generate(self);
            if self.watch.missed == 0 {
                self.watch = Watch::default();
                return;
            }
            to_save |= self.watch.missed;
            self.text.units.truncate(length);
            self.text.waiting.clone_from(&waiting);
            self.problems.truncate(problems);
        }
    }
}
