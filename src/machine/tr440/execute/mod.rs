//! The effect of each instruction, in the groups of the instruction list.

mod control;
mod fixed;
mod floating;
mod index;
mod octad;
mod shift;
mod table;
mod transport;

use std::cmp::Ordering;

use super::float;
use super::opcode::Op;
use super::processor::{Alarm, Processor};
use super::word::{Address, Half, Tag, Word};

#[derive(Clone, Copy)]
pub(super) enum Operand {
    Store,
    /// Under `R`: the register's content, and the half that a halfword instruction takes.
    Register(Word, Half),
}

/// An instruction after modification.
#[derive(Clone, Copy)]
pub(super) struct Instruction {
    /// The address part, grown to 24 bits.
    pub part: Half,
    /// Zero unless the instruction has a use of its own for it.
    pub mod2: Half,
    pub operand: Operand,
    /// Whether a jump may leave the Großseite.
    pub far: bool,
    /// How many substitutions led here.
    pub depth: u32,
}

impl Instruction {
    fn address(&self) -> Address {
        self.part.address()
    }

    /// The address part as a number.
    fn number(&self) -> Word {
        Word::extended(self.part)
    }
}

/// Numbers of one tag compare by value, all else as 48 bits without sign.
#[inline(always)]
pub(super) fn compare(left: Word, right: Word) -> Ordering {
    match (left.tag(), right.tag()) {
        (Tag::Fixed, Tag::Fixed) => left.value().cmp(&right.value()),
        (Tag::Floating, Tag::Floating) => float::compare(left, right),
        _ => left.bits().cmp(&right.bits()),
    }
}

#[inline(always)]
pub(super) fn compare_with_zero(word: Word) -> Ordering {
    match word.tag() {
        Tag::Fixed => word.value().cmp(&0),
        Tag::Floating => float::mantissa(word).cmp(&0),
        _ => word.bits().cmp(&0),
    }
}

/// What a group of instructions answers: `false` if the instruction belongs to another.
type Done = Result<bool, Alarm>;

impl Processor {
    pub(super) fn execute(&mut self, op: Op, instruction: Instruction) -> Result<(), Alarm> {
        let done = self.load(op, instruction)?
            || self.save(op, instruction)?
            || self.index_arithmetic(op, instruction)?
            || self.branch(op, instruction)?
            || self.modify(op, instruction)?
            || self.fixed(op, instruction)?
            || self.logic(op, instruction)?
            || self.floating(op, instruction)?
            || self.shift(op, instruction)?
            || self.search(op, instruction)?
            || self.characters(op, instruction)?;
        if done {
            Ok(())
        } else {
            Err(Alarm::UnknownCode(op.definition().code))
        }
    }

    /// The operand word with its bits unchanged.
    fn raw(&self, instruction: Instruction) -> Result<Word, Alarm> {
        match instruction.operand {
            Operand::Store => self.store.word(instruction.address()),
            Operand::Register(word, _) => Ok(word),
        }
    }

    #[inline(always)]
    pub(super) fn fetch_at(&mut self, address: Address) -> Result<Word, Alarm> {
        let word = self.store.word(address)?;
        self.mark |= word.is_marked();
        Ok(word.fetched())
    }

    /// The operand word under the mark rule.
    fn fetch(&mut self, instruction: Instruction) -> Result<Word, Alarm> {
        match instruction.operand {
            Operand::Store => self.fetch_at(instruction.address()),
            Operand::Register(word, _) => Ok(word.fetched()),
        }
    }

    /// Fetches by way of D, as arithmetic does.
    fn fetch_to_d(&mut self, instruction: Instruction) -> Result<Word, Alarm> {
        self.d = self.fetch(instruction)?;
        Ok(self.d)
    }

    fn half(&self, instruction: Instruction) -> Result<Half, Alarm> {
        match instruction.operand {
            Operand::Store => self.store.half(instruction.address()),
            Operand::Register(_, half) => Ok(half),
        }
    }

    fn put(&mut self, address: Address, word: Word, mark: bool) -> Result<(), Alarm> {
        self.overflow_if(word.overflows());
        self.store.set_word(address, word.with_mark(mark))
    }

    /// Stores and leaves the mark in store as it is.
    fn put_keeping_mark(&mut self, address: Address, word: Word) -> Result<(), Alarm> {
        let mark = self.store.word(address)?.is_marked();
        self.put(address, word, mark)
    }

    fn set_a(&mut self, result: Word) {
        self.overflow_if(result.overflows());
        self.a = result;
    }

    /// The zeros of the mask in Q, and the count of ones to their right.
    fn field(&self) -> (u64, u32) {
        (
            !self.q.bits() & Word::MASK,
            self.q.bits().trailing_ones() % 48,
        )
    }
}
