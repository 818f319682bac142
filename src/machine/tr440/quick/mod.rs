//! A fast path for the commonest instructions. It only saves time: `execute` defines the machine.
//!
//! Write-protected code is decoded once into entries of an action and a test, with a leading `MF`
//! and trailing jumps folded in. Anything unusual, such as an alarm, is left to `execute` before the
//! entry has changed any state.

mod decode;

use std::cmp::Ordering;
use std::ops::Range;

use super::execute::{compare, compare_with_zero};
use super::processor::Processor;
use super::word::{Address, Half, Tag, Word};

/// No entry stands for more instructions than this.
const LONGEST_ENTRY: u64 = 16;

#[derive(Clone, Copy)]
enum Modifier {
    None,
    /// `MF`
    Index(u8),
    /// `MCF`
    Store(Address),
}

/// A store operand. `bias` is a constant that an `MC` has added to the modifier.
#[derive(Clone, Copy)]
struct Place {
    base: Half,
    bias: u32,
    modifier: Modifier,
}

#[derive(Clone, Copy)]
enum Action {
    Slow,
    Nothing,
    Load(Place),
    LoadHalf(Place),
    LoadQ(Place),
    LoadNumber(Half),
    LoadIndex(u8),
    AFromQ,
    SwapAQ,
    AddIndexToB(u8),
    AddNumberToB(Half),
    CopyIndex { target: u8, source: u8 },
    SetIndex(u8, Half),
    LoadIndexToH(u8),
    Store(Place),
    StoreQ(Place),
    StoreHalf(Place),
    StoreNumber(Half, Place),
    StoreHalfNumber(Half, Place),
    StoreIndex(u8),
    Add(Place),
    Subtract(Place),
    AddTo(Place),
    AddNumber { summand: Half, written: Half },
    And(Place),
    Multiply(Place),
    Divide(Place),
    BFromIndex(u8),
    BFromStore(Address),
    BFromNumber(Half),
    BToIndex(u8),
    BToStore(Address),
    StepIndex(u8, Half),
    AddIndex { target: u8, source: u8 },
    AddBToIndex(u8),
    Call(Address),
    Return,
}

/// What a conditional jump looks at, with the instruction before it where that only prepares the test.
#[derive(Clone, Copy)]
enum Test {
    None,
    A,
    AWithH,
    AWithWord(Address),
    B,
    BMinusHalf(Address),
    BMinusNumber(Half),
}

/// Where to go on, and how many instructions that took.
#[derive(Clone, Copy)]
struct Exit {
    to: Address,
    steps: u32,
}

#[derive(Clone, Copy)]
struct Entry {
    action: Action,
    test: Test,
    /// Bits 0 to 2: jump if less, equal, greater.
    when: u8,
    taken: Exit,
    otherwise: Exit,
}

#[derive(Default)]
pub(super) struct QuickCode {
    first: u32,
    entries: Vec<Entry>,
}

impl Processor {
    /// Decodes the program's code, for speed.
    pub fn prepare(&mut self, code: Range<Address>) {
        let entries = (code.start.0..code.end.0).map(|at| decode::entry(&self.store, Address(at))).collect();
        self.quick = QuickCode { first: code.start.0, entries };
    }

    pub(super) fn run_quickly(&mut self, steps: &mut u64) {
        if self.mod1 != Half::ZERO || self.mod2 != Half::ZERO || self.overflow.or(self.wrong_tag).is_some() {
            return;
        }
        let code = std::mem::take(&mut self.quick);
        let (mut at, mut left) = (self.f, *steps);
        while let Some(entry) =
            code.entries.get(at.0.wrapping_sub(code.first) as usize).filter(|_| left > LONGEST_ENTRY)
        {
            let exit = if let Action::Return = entry.action {
                let Ok(to) = self.index(self.u) else { break };
                self.u = self.u.wrapping_sub(1);
                Exit { to: to.plus(Half::ZERO).address(), steps: 1 }
            } else if self.act(&entry.action).is_none() {
                break;
            } else if self.test(entry.test).is_some_and(|order| entry.when >> (order as i8 + 1) & 1 == 1) {
                entry.taken
            } else {
                // Keeps this a branch, so that the host predicts the next entry and need not wait for the test.
                std::hint::black_box(());
                entry.otherwise
            };
            (at, left) = (exit.to, left - u64::from(exit.steps));
        }
        (self.f, *steps, self.quick) = (at, left, code);
    }

    /// The address, and what B holds afterwards.
    #[inline(always)]
    fn locate(&self, place: Place) -> Option<(Address, Half)> {
        let modifier = match place.modifier {
            Modifier::None => return Some((place.base.address(), self.b)),
            Modifier::Index(cell) => self.index(cell),
            Modifier::Store(address) => self.store.half(address),
        };
        // A negative modifier gives no valid address and so takes the slow path: a plain sum serves here.
        let modifier = modifier.ok()?.bits() + place.bias;
        Some((Address(place.base.bits() + modifier), Half::new(modifier)))
    }

    /// Applies `effect` to the operand word, unless it declines.
    #[inline(always)]
    fn with_word(&mut self, place: Place, effect: impl FnOnce(&mut Self, Word, Address) -> Option<()>) -> Option<()> {
        let (address, b) = self.locate(place)?;
        let word = self.store.word(address).ok().filter(|word| !word.is_marked())?;
        effect(self, word.fetched(), address)?;
        self.b = b;
        Some(())
    }

    #[inline(always)]
    fn store_word(&mut self, place: Place, word: Word) -> Option<()> {
        let (address, b) = self.locate(place).filter(|_| !word.overflows())?;
        self.store.set_word(address, word.with_mark(false)).ok()?;
        self.b = b;
        Some(())
    }

    #[inline(always)]
    fn store_half(&mut self, place: Place, half: Half) -> Option<()> {
        let (address, b) = self.locate(place)?;
        self.store.set_half(address, half).ok()?;
        self.b = b;
        Some(())
    }

    #[inline(always)]
    fn sum(&mut self, result: Word, d: Word) -> Option<()> {
        (!result.overflows()).then(|| (self.a, self.d) = (result, d))
    }

    #[inline(always)]
    fn index_via_b(&mut self, cell: u8, value: Half) -> Option<()> {
        self.set_index(cell, value).ok().map(|()| self.b = value)
    }

    #[inline(always)]
    fn act(&mut self, action: &Action) -> Option<()> {
        let is_fixed = |word: Word| word.tag() == Tag::Fixed && !word.overflows();
        match *action {
            Action::Slow | Action::Return => return None,
            Action::Nothing => {}
            Action::Load(place) => self.with_word(place, |cpu, word, _| Some(word).map(|word| cpu.a = word))?,
            Action::LoadQ(place) => self.with_word(place, |cpu, word, _| Some(word).map(|word| cpu.q = word))?,
            Action::LoadHalf(place) => {
                let (address, b) = self.locate(place)?;
                (self.a, self.b) = (Word::extended(self.store.half(address).ok()?), b);
            }
            Action::LoadNumber(number) => self.a = Word::extended(number),
            Action::LoadIndex(cell) => {
                self.b = self.index(cell).ok()?;
                self.a = Word::extended(self.b);
            }
            Action::AFromQ => self.a = self.q.fetched(),
            Action::SwapAQ => (self.a, self.q) = (self.q, self.a),
            Action::AddIndexToB(cell) => self.b = self.b.plus(Half::from_value(self.index(cell).ok()?.value())),
            Action::AddNumberToB(number) => self.b = self.b.plus(number),
            Action::CopyIndex { target, source } => self.index_via_b(target, self.index(source).ok()?)?,
            Action::SetIndex(cell, value) => self.index_via_b(cell, value)?,
            Action::LoadIndexToH(cell) => {
                self.b = self.index(cell).ok()?;
                self.h = Word::extended(self.b);
            }
            Action::Store(place) => self.store_word(place, self.a)?,
            Action::StoreQ(place) => self.store_word(place, self.q)?,
            Action::StoreHalf(place) => self.store_half(place, self.a.right())?,
            Action::StoreNumber(number, place) => {
                self.store_word(place, Word::extended(number))?;
                self.a = Word::extended(number);
            }
            Action::StoreHalfNumber(number, place) => {
                self.store_half(place, number)?;
                self.a = Word::extended(number);
            }
            Action::StoreIndex(cell) => self.index_via_b(cell, self.a.right())?,
            Action::Add(place) => self.with_word(place, |cpu, word, _| cpu.sum(cpu.a.plus(word), word))?,
            Action::Subtract(place) => self.with_word(place, |cpu, word, _| cpu.sum(cpu.a.minus(word), word))?,
            Action::AddTo(place) => self.with_word(place, |cpu, word, address| {
                let result = Some(word.plus(cpu.a)).filter(|result| !result.overflows())?;
                cpu.store.set_word(address, result.with_mark(false)).ok().map(|()| cpu.d = result)
            })?,
            Action::AddNumber { summand, written } => {
                let own = Some(self.a).filter(|own| matches!(own.tag(), Tag::Fixed | Tag::Text))?;
                self.sum(own.plus(Word::extended(summand)), Word::extended(written))?;
            }
            Action::And(place) => self.with_word(place, |cpu, word, _| {
                (cpu.a, cpu.d) = (Word::new(cpu.a.tag().max(word.tag()), cpu.a.bits() & word.bits()), word);
                Some(())
            })?,
            Action::Multiply(place) => self.with_word(place, |cpu, word, _| {
                (is_fixed(cpu.a) && is_fixed(word)).then(|| {
                    (cpu.a, cpu.q) = Word::double(i128::from(cpu.a.value()) * i128::from(word.value()));
                    (cpu.d, cpu.y) = (word, 0);
                })
            })?,
            Action::Divide(place) => self.with_word(place, |cpu, word, _| {
                let (dividend, divisor) = (cpu.q.value(), word.value());
                (cpu.a == Word::ZERO && is_fixed(cpu.q) && is_fixed(word) && divisor != 0).then(|| {
                    (cpu.a, cpu.q) = (Word::from_value(dividend / divisor), Word::from_value(dividend % divisor));
                    (cpu.d, cpu.y) = (Word::ZERO, 0);
                })
            })?,
            Action::BFromIndex(cell) => self.b = self.index(cell).ok()?,
            Action::BFromStore(address) => self.b = self.store.half(address).ok()?,
            Action::BFromNumber(number) => self.b = number,
            Action::BToIndex(cell) => self.set_index(cell, self.b).ok()?,
            Action::BToStore(address) => self.store.set_half(address, self.b).ok()?,
            Action::StepIndex(cell, step) => self.index_via_b(cell, self.index(cell).ok()?.plus(step))?,
            Action::AddIndex { target, source } => {
                self.index_via_b(target, self.index(target).ok()?.plus(self.index(source).ok()?))?
            }
            Action::AddBToIndex(cell) => self.index_via_b(cell, self.index(cell).ok()?.plus(self.b))?,
            Action::Call(back) => {
                let cell = Some(self.u.wrapping_add(1)).filter(|&cell| cell != 255)?;
                self.set_index(cell, back.into()).ok().map(|()| self.u = cell)?;
            }
        }
        Some(())
    }

    /// The decoder has made sure that the addresses of a test are assigned.
    #[inline(always)]
    fn test(&mut self, test: Test) -> Option<Ordering> {
        match test {
            Test::None => return None,
            Test::A => return Some(compare_with_zero(self.a)),
            Test::AWithH => return Some(compare(self.a, self.h)),
            Test::AWithWord(address) => {
                self.h = self.fetch_at(address).ok()?;
                return Some(compare(self.a, self.h));
            }
            Test::B => {}
            Test::BMinusHalf(address) => self.b = self.b.minus(self.store.half(address).ok()?),
            Test::BMinusNumber(number) => self.b = self.b.minus(number),
        }
        Some(self.b.value().cmp(&0))
    }
}
