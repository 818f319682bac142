//! Registers, the instruction cycle and alarms.

use std::collections::BTreeSet;

use super::execute::{Instruction, Operand};
use super::opcode::{Mod2, Op, PRIVILEGED, Unit};
use super::quick::QuickCode;
use super::store::Store;
use super::word::{Address, Half, Tag, Word};

/// The four full-word registers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Register {
    A,
    Q,
    D,
    H,
}

impl Register {
    pub const ALL: [Self; 4] = [Self::A, Self::Q, Self::D, Self::H];

    /// Those named by four adjacent specification bits, of which `a_bit` is the highest.
    pub(super) fn named(spec: Half, a_bit: u32) -> impl Iterator<Item = Self> {
        Self::ALL
            .into_iter()
            .filter(move |&register| spec.has(a_bit >> register as u32))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum Alarm {
    #[error("arithmetic alarm (BÜ): a result is out of range, or a divisor is 0")]
    Overflow,
    #[error("tag alarm (TK): an operand has the wrong tag, or a table search found nothing")]
    WrongTag,
    #[error("store alarm: address {0} does not belong to the program")]
    Unassigned(Address),
    #[error("store alarm: address {0} is write-protected")]
    WriteProtected(Address),
    #[error("instruction alarm: the word has tag {}, so it holds no instructions", *.0 as u8)]
    NotAnInstruction(Tag),
    #[error(
        "instruction alarm: code {0:02X} is not assigned, or not allowed with this address part"
    )]
    UnknownCode(u8),
    #[error("instruction alarm: {0} is allowed only in system mode")]
    Privileged(&'static str),
    #[error(
        "subroutine alarm: calls are nested so deeply that the index cells for return addresses are used up"
    )]
    CallsTooDeep,
    #[error("instruction alarm: a chain of substituted instructions or addresses has no end")]
    EndlessChain,
}

/// Why the processor gave up control.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Stop {
    /// `SSR` at this address. F is already past it, and B is not yet changed.
    Service {
        number: (u8, u8),
        at: Address,
    },
    /// With the address of the instruction that caused it.
    Alarm(Alarm, Address),
    StepsUsedUp,
}

/// Conjectured behaviour that a run made use of.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Assumption {
    Rounding,
    LongShift,
    /// The instruction list gives too little to be sure of its effect.
    Sketchy(&'static str),
}

pub(crate) struct Processor {
    pub store: Store,
    pub a: Word,
    pub q: Word,
    pub d: Word,
    pub h: Word,
    pub b: Half,
    /// The instruction counter: the next instruction, except during one.
    pub f: Address,
    /// The base of the index cells.
    pub x: Address,
    /// The index cell of the latest return address.
    pub u: u8,
    /// The shift count.
    pub y: u8,
    /// The flags (Merklichter); flag 1 is the highest bit.
    pub k: u8,
    pub mark: bool,
    pub assumptions: BTreeSet<Assumption>,
    pub(super) mod1: Half,
    pub(super) mod2: Half,
    /// The instructions that caused the alarms now pending.
    pub(super) overflow: Option<Address>,
    pub(super) wrong_tag: Option<Address>,
    /// Set by a jump during an instruction.
    pub(super) jump: Option<Address>,
    pub(super) service: Option<(u8, u8)>,
    /// Words moved or searched by the current instruction: they count as steps.
    pub(super) extra_steps: u64,
    pub(super) quick: QuickCode,
}

impl Processor {
    pub fn new(store: Store, start: Address, index_base: Address) -> Self {
        let zero = Word::ZERO;
        Self {
            store,
            a: zero,
            q: zero,
            d: zero,
            h: zero,
            b: Half::ZERO,
            f: start,
            x: index_base,
            u: 0,
            y: 0,
            k: 0,
            mark: false,
            assumptions: BTreeSet::new(),
            mod1: Half::ZERO,
            mod2: Half::ZERO,
            overflow: None,
            wrong_tag: None,
            jump: None,
            service: None,
            extra_steps: 0,
            quick: QuickCode::default(),
        }
    }

    pub fn register(&mut self, register: Register) -> &mut Word {
        match register {
            Register::A => &mut self.a,
            Register::Q => &mut self.q,
            Register::D => &mut self.d,
            Register::H => &mut self.h,
        }
    }

    pub fn index(&self, cell: u8) -> Result<Half, Alarm> {
        self.store.half(self.x.plus(cell.into()))
    }

    pub fn set_index(&mut self, cell: u8, value: Half) -> Result<(), Alarm> {
        self.store.set_half(self.x.plus(cell.into()), value)
    }

    /// Runs until a stop, and takes the steps done from `steps`.
    pub fn run(&mut self, steps: &mut u64) -> Stop {
        loop {
            self.run_quickly(steps);
            if let Err(stop) = self.step(steps) {
                return stop;
            }
        }
    }

    /// Executes one instruction.
    pub fn step(&mut self, steps: &mut u64) -> Result<(), Stop> {
        *steps = steps.checked_sub(1).ok_or(Stop::StepsUsedUp)?;
        let at = self.f;
        let modifiers = (
            std::mem::take(&mut self.mod1),
            std::mem::take(&mut self.mod2),
        );
        let result = self
            .store
            .instruction(at)
            .and_then(|bits| self.interpret(bits, modifiers.0, modifiers.1, 0));
        *steps = steps.saturating_sub(std::mem::take(&mut self.extra_steps));
        let next = self.jump.take().unwrap_or(at.plus(1));
        if let Err(alarm) = result {
            let pending = (self.overflow.take(), self.wrong_tag.take());
            let cause = match alarm {
                Alarm::Overflow => pending.0,
                Alarm::WrongTag => pending.1,
                _ => None,
            };
            return Err(Stop::Alarm(alarm, cause.unwrap_or(at)));
        }
        self.f = next;
        self.service
            .take()
            .map_or(Ok(()), |number| Err(Stop::Service { number, at }))
    }

    pub(super) fn interpret(
        &mut self,
        bits: Half,
        mod1: Half,
        mod2: Half,
        depth: u32,
    ) -> Result<(), Alarm> {
        let part = Half::new(bits.bits() & 0xFFFF).plus(mod1);
        self.perform(
            (bits.bits() >> 16) as u8,
            Instruction {
                part,
                mod2,
                operand: Operand::Store,
                far: false,
                depth,
            },
        )
    }

    /// Executes a first or second code.
    pub(super) fn perform(&mut self, code: u8, mut instruction: Instruction) -> Result<(), Alarm> {
        const LONGEST_CHAIN: u32 = 64;
        let op = Op::decode(code, instruction.part.bits()).ok_or_else(|| {
            let privileged = PRIVILEGED.iter().find(|&&(_, known)| known == code);
            privileged.map_or(Alarm::UnknownCode(code), |&(name, _)| {
                Alarm::Privileged(name)
            })
        })?;
        let definition = op.definition();
        match () {
            () if instruction.depth > LONGEST_CHAIN => return Err(Alarm::EndlessChain),
            () if definition.unit == Unit::Control => {}
            () if self.wrong_tag.is_some() => return Err(Alarm::WrongTag),
            () if self.overflow.is_some() => return Err(Alarm::Overflow),
            () => {}
        }
        if definition.mod2 == Mod2::Added {
            instruction.part = instruction.part.plus(instruction.mod2);
        }
        if definition.mod2 != Mod2::Special {
            instruction.mod2 = Half::ZERO;
        }
        self.execute(op, instruction)
    }

    pub fn overflow_if(&mut self, condition: bool) {
        if condition {
            self.overflow = Some(self.f);
        }
    }

    /// Raises the tag alarm unless all these words have the tag.
    pub(super) fn demand(&mut self, tag: Tag, words: &[Word]) {
        self.wrong_tag_if(words.iter().any(|word| word.tag() != tag));
    }

    pub(super) fn wrong_tag_if(&mut self, condition: bool) {
        if condition {
            self.wrong_tag = Some(self.f);
        }
    }

    pub(super) fn assume(&mut self, assumption: Assumption) {
        self.assumptions.insert(assumption);
    }
}
