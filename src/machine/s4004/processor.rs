//! Registers, the instruction cycle and interrupts.

use std::cmp::Ordering;

use super::opcode::Instruction;
use super::store::{Address, Store};

/// The cause of a program interrupt.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum Fault {
    #[error("address error: address {address} is not aligned; it must be divisible by {size}")]
    Misaligned { address: Address, size: usize },
    #[error("address error: address {0} is outside the store")]
    OutsideStore(Address),
    #[error("address error: a register pair must begin with an even register")]
    OddRegister,
    #[error("address error: the lengths of the decimal operands do not suit each other")]
    DecimalLengths,
    #[error("address error: EX names another EX")]
    NestedExecute,
    #[error(
        "operation code X'{0:02X}' is not a fixed-point, logical, branch or decimal instruction of the user state"
    )]
    Operation(u8),
    #[error("data error: a decimal operand has an invalid digit or sign")]
    Data,
    #[error("divide error: the divisor is 0, or the result does not fit")]
    Divide,
    #[error("overflow, for which the program mask asks an interrupt")]
    Overflow,
}

/// Why the processor gave up control.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Stop {
    /// `SVC` with this number.
    Service(u8),
    Fault(Fault),
    StepsUsedUp,
}

impl From<Fault> for Stop {
    fn from(fault: Fault) -> Self {
        Self::Fault(fault)
    }
}

pub(super) const FIXED_OVERFLOW: u8 = 8;
pub(super) const DECIMAL_OVERFLOW: u8 = 4;

pub(crate) struct Processor {
    pub store: Store,
    pub registers: [u32; 16],
    /// The next instruction.
    pub counter: Address,
    /// After a stop, the instruction that caused it.
    pub current: Address,
    pub condition: u8,
    pub(super) program_mask: u8,
}

pub(super) fn condition_of(order: Ordering) -> u8 {
    u8::from(order.is_lt()) | u8::from(order.is_gt()) << 1
}

impl Processor {
    pub fn new(store: Store, start: Address) -> Self {
        Self {
            store,
            registers: [0; 16],
            counter: start,
            current: start,
            condition: 0,
            program_mask: 0,
        }
    }

    pub fn fetch(&self, address: Address) -> Result<Instruction, Fault> {
        let [code, _] = self.store.read(address)?;
        let field = self
            .store
            .field(address, Instruction::length_of(code) as usize)?;
        Ok(Instruction(std::array::from_fn(|index| {
            field.get(index).copied().unwrap_or(0)
        })))
    }

    /// Register 0 adds nothing to an address.
    fn addend(&self, register: usize) -> u32 {
        if register == 0 {
            0
        } else {
            self.registers[register]
        }
    }

    pub(super) fn based(&self, instruction: Instruction, which: usize) -> Address {
        let (base, displacement) = instruction.address_field(which);
        Address::new(self.addend(base)).plus(displacement.into())
    }

    /// The address that an instruction of the form `R1,D2(X2,B2)` means.
    pub fn indexed(&self, instruction: Instruction) -> Option<Address> {
        let is_indexed = instruction.code() >> 6 == 1;
        is_indexed.then(|| {
            self.based(instruction, 0)
                .plus(self.addend(instruction.nibbles().1))
        })
    }

    pub(super) fn overflow(&mut self, mask_bit: u8) -> Result<(), Fault> {
        self.condition = 3;
        if self.program_mask & mask_bit == 0 {
            Ok(())
        } else {
            Err(Fault::Overflow)
        }
    }

    pub fn step(&mut self, steps_left: &mut u64) -> Result<(), Stop> {
        // A branch to a bad address is the fault of the branch, so `current` stays.
        let instruction = self.fetch(self.counter)?;
        self.current = self.counter;
        *steps_left = steps_left.checked_sub(1).ok_or(Stop::StepsUsedUp)?;
        self.counter = self.counter.plus(instruction.length());
        self.execute(instruction, instruction.length())
    }

    pub fn run(&mut self, steps_left: &mut u64) -> Stop {
        loop {
            self.run_quickly(steps_left);
            if let Err(stop) = self.step(steps_left) {
                return stop;
            }
        }
    }
}
