//! A fast path for the commonest instructions. It only saves time: `execute` defines the machine.
//!
//! Write-protected code is decoded once into entries of an action and a test, with a leading modifier
//! and trailing jumps folded in. The decoder makes sure that index cells and fixed addresses are
//! assigned. Anything unusual, such as an alarm, is left to `execute` before any state has changed.

mod decode;
mod fill;

use std::ops::Range;

use super::execute::{compare, compare_with_zero};
use super::processor::Processor;
use super::store::Store;
use super::word::{Address, Half, Tag, Word};

/// No entry stands for more instructions than this.
const LONGEST_ENTRY: u64 = 32;

/// A halfword of the store, a constant, or their plain sum, read without a branch.
#[derive(Clone, Copy, Default)]
struct Source {
    at: Address,
    /// All ones if `at` counts.
    mask: u32,
    constant: u32,
}

/// A store operand. A modifier also goes to B.
#[derive(Clone, Copy)]
struct Place {
    base: u32,
    modifier: Source,
}

/// An index cell is given by its address.
#[derive(Clone, Copy)]
enum Action {
    Slow,
    Nothing,
    Load(Place),
    LoadHalf(Place),
    LoadQ(Place),
    LoadNumber(Half),
    LoadIndex(Address),
    LoadIndexToH(Address),
    AFromQ,
    SwapAQ,
    Store(Place),
    StoreQ(Place),
    StoreHalf(Place),
    StoreNumber(Half, Place),
    StoreHalfNumber(Half, Place),
    StoreIndex(Address),
    Add(Place),
    Subtract(Place),
    AddTo(Place),
    AddNumber { summand: Half, written: Half },
    And(Place),
    Multiply(Place),
    Divide(Place),
    LoadB(Source),
    AddToB(Source),
    AddIndexToB(Address),
    StoreB(Address),
    SetIndex(Address, Source),
    StepIndex(Address, Source),
    AddBToIndex(Address),
    Call(Address),
    Return,
}

/// What a conditional jump looks at, with the instructions before it that only prepare the test.
#[derive(Clone, Copy)]
enum Test {
    None,
    A,
    AWithH,
    AWithWord(Address),
    BMinus(Source),
    Difference(Source, Source),
    /// The head of a loop: steps an index cell, and subtracts the end.
    Count {
        cell: Address,
        step: Source,
        end: Source,
    },
    /// The same, where a step that is not positive leaves by `Entry::untested`.
    CountUpwards {
        cell: Address,
        step: Source,
        end: Source,
    },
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
    /// The jump is taken if the tested value, less `low`, is at most `span` as an unsigned number.
    low: i32,
    span: u32,
    taken: Exit,
    otherwise: Exit,
    untested: Exit,
}

#[derive(Default)]
pub(super) struct QuickCode {
    first: u32,
    index_base: Address,
    entries: Vec<Entry>,
}

impl Source {
    #[inline(always)]
    fn bits(&self, store: &Store) -> u32 {
        (store.assigned_half(self.at).bits() & self.mask) + self.constant
    }

    #[inline(always)]
    fn read(&self, store: &Store) -> Half {
        Half::new(self.bits(store))
    }
}

impl Processor {
    /// Decodes the program's code, for speed.
    pub fn prepare(&mut self, code: Range<Address>) {
        let entries = (code.start.0..code.end.0)
            .map(|at| decode::entry(&self.store, Address(at), self.x))
            .collect();
        self.quick = QuickCode {
            first: code.start.0,
            index_base: self.x,
            entries,
        };
    }

    pub(super) fn run_quickly(&mut self, steps: &mut u64) {
        let is_modified = self.mod1 != Half::ZERO || self.mod2 != Half::ZERO;
        if is_modified
            || self.overflow.or(self.wrong_tag).is_some()
            || self.x != self.quick.index_base
        {
            return;
        }
        let code = std::mem::take(&mut self.quick);
        let (mut at, mut left) = (self.f, *steps);
        while let Some(entry) = code
            .entries
            .get(at.0.wrapping_sub(code.first) as usize)
            .filter(|_| left > LONGEST_ENTRY)
        {
            let Some(exit) = self.enter(entry).filter(|exit| exit.steps > 0) else {
                break;
            };
            left -= u64::from(exit.steps);
            if exit.to == at && at == entry.otherwise.to {
                left = self.fill(entry, left);
            }
            at = exit.to;
        }
        (self.f, *steps, self.quick) = (at, left, code);
    }

    /// The address, and what B holds afterwards.
    #[inline(always)]
    fn locate(&self, place: &Place) -> (Address, Half) {
        // A negative modifier gives no valid address and so takes the slow path: a plain sum serves here.
        let modifier = place.modifier.bits(&self.store);
        (
            Address(place.base + modifier),
            if place.modifier.mask == 0 {
                self.b
            } else {
                Half::new(modifier)
            },
        )
    }

    /// Applies `effect` to the operand word, unless it declines.
    #[inline(always)]
    fn with_word(
        &mut self,
        place: &Place,
        effect: impl FnOnce(&mut Self, Word, Address) -> Option<()>,
    ) -> Option<()> {
        let (address, b) = self.locate(place);
        let word = self
            .store
            .word(address)
            .ok()
            .filter(|word| !word.is_marked())?;
        effect(self, word.fetched(), address).map(|()| self.b = b)
    }

    #[inline(always)]
    fn store_word(&mut self, place: &Place, word: Word) -> Option<()> {
        let (address, b) = Some(self.locate(place)).filter(|_| !word.overflows())?;
        self.store
            .set_word(address, word.with_mark(false))
            .ok()
            .map(|()| self.b = b)
    }

    #[inline(always)]
    fn store_half(&mut self, place: &Place, half: Half) -> Option<()> {
        let (address, b) = self.locate(place);
        self.store.set_half(address, half).ok().map(|()| self.b = b)
    }

    #[inline(always)]
    fn sum(&mut self, result: Word, d: Word) -> Option<()> {
        (!result.overflows()).then(|| (self.a, self.d) = (result, d))
    }

    #[inline(always)]
    fn index_via_b(&mut self, cell: Address, value: Half) {
        self.store.set_writable_half(cell, value);
        self.b = value;
    }

    #[inline(always)]
    fn enter(&mut self, entry: &Entry) -> Option<Exit> {
        let is_fixed = |word: Word| word.tag() == Tag::Fixed && !word.overflows();
        match entry.action {
            Action::Slow => return None,
            Action::Nothing => {}
            Action::Load(ref place) => {
                self.with_word(place, |cpu, word, _| Some(word).map(|word| cpu.a = word))?
            }
            Action::LoadQ(ref place) => {
                self.with_word(place, |cpu, word, _| Some(word).map(|word| cpu.q = word))?
            }
            Action::LoadHalf(ref place) => {
                let (address, b) = self.locate(place);
                (self.a, self.b) = (Word::extended(self.store.half(address).ok()?), b);
            }
            Action::LoadNumber(number) => self.a = Word::extended(number),
            Action::LoadIndex(cell) => {
                self.b = self.store.assigned_half(cell);
                self.a = Word::extended(self.b);
            }
            Action::LoadIndexToH(cell) => {
                self.b = self.store.assigned_half(cell);
                self.h = Word::extended(self.b);
            }
            Action::AFromQ => self.a = self.q.fetched(),
            Action::SwapAQ => (self.a, self.q) = (self.q, self.a),
            Action::Store(ref place) => self.store_word(place, self.a)?,
            Action::StoreQ(ref place) => self.store_word(place, self.q)?,
            Action::StoreHalf(ref place) => self.store_half(place, self.a.right())?,
            Action::StoreNumber(number, ref place) => {
                self.store_word(place, Word::extended(number))?;
                self.a = Word::extended(number);
            }
            Action::StoreHalfNumber(number, ref place) => {
                self.store_half(place, number)?;
                self.a = Word::extended(number);
            }
            Action::StoreIndex(cell) => self.index_via_b(cell, self.a.right()),
            Action::Add(ref place) => {
                self.with_word(place, |cpu, word, _| cpu.sum(cpu.a.plus(word), word))?
            }
            Action::Subtract(ref place) => {
                self.with_word(place, |cpu, word, _| cpu.sum(cpu.a.minus(word), word))?
            }
            Action::AddTo(ref place) => self.with_word(place, |cpu, word, address| {
                let result = Some(word.plus(cpu.a)).filter(|result| !result.overflows())?;
                cpu.store
                    .set_word(address, result.with_mark(false))
                    .ok()
                    .map(|()| cpu.d = result)
            })?,
            Action::AddNumber { summand, written } => {
                let own = Some(self.a).filter(|own| matches!(own.tag(), Tag::Fixed | Tag::Text))?;
                self.sum(own.plus(Word::extended(summand)), Word::extended(written))?;
            }
            Action::And(ref place) => self.with_word(place, |cpu, word, _| {
                (cpu.a, cpu.d) = (
                    Word::new(cpu.a.tag().max(word.tag()), cpu.a.bits() & word.bits()),
                    word,
                );
                Some(())
            })?,
            Action::Multiply(ref place) => self.with_word(place, |cpu, word, _| {
                (is_fixed(cpu.a) && is_fixed(word)).then(|| {
                    (cpu.a, cpu.q) =
                        Word::double(i128::from(cpu.a.value()) * i128::from(word.value()));
                    (cpu.d, cpu.y) = (word, 0);
                })
            })?,
            Action::Divide(ref place) => self.with_word(place, |cpu, word, _| {
                let (dividend, divisor) = (cpu.q.value(), word.value());
                (cpu.a == Word::ZERO && is_fixed(cpu.q) && is_fixed(word) && divisor != 0).then(
                    || {
                        (cpu.a, cpu.q) = (
                            Word::from_value(dividend / divisor),
                            Word::from_value(dividend % divisor),
                        );
                        (cpu.d, cpu.y) = (Word::ZERO, 0);
                    },
                )
            })?,
            Action::LoadB(ref source) => self.b = source.read(&self.store),
            Action::AddToB(ref source) => self.b = self.b.plus(source.read(&self.store)),
            Action::AddIndexToB(cell) => {
                self.b = self
                    .b
                    .plus(Half::from_value(self.store.assigned_half(cell).value()))
            }
            Action::StoreB(address) => self.store.set_writable_half(address, self.b),
            Action::SetIndex(cell, ref source) => self.index_via_b(cell, source.read(&self.store)),
            Action::StepIndex(cell, ref step) => self.index_via_b(
                cell,
                self.store.assigned_half(cell).plus(step.read(&self.store)),
            ),
            Action::AddBToIndex(cell) => {
                self.index_via_b(cell, self.store.assigned_half(cell).plus(self.b))
            }
            Action::Call(back) => {
                let cell = Some(self.u.wrapping_add(1)).filter(|&cell| cell != 255)?;
                self.set_index(cell, back.into())
                    .ok()
                    .map(|()| self.u = cell)?;
            }
            Action::Return => {
                let to = self.index(self.u).ok()?.plus(Half::ZERO).address();
                self.u = self.u.wrapping_sub(1);
                return Some(Exit { to, steps: 1 });
            }
        }
        Some(self.test(entry))
    }

    #[inline(always)]
    fn count(&mut self, cell: Address, step: Half, end: &Source) -> i32 {
        let value = self.store.assigned_half(cell).plus(step);
        self.store.set_writable_half(cell, value);
        self.subtract_to_b(value, end)
    }

    #[inline(always)]
    fn subtract_to_b(&mut self, from: Half, subtrahend: &Source) -> i32 {
        self.b = from.minus(subtrahend.read(&self.store));
        self.b.value()
    }

    #[inline(always)]
    fn test(&mut self, entry: &Entry) -> Exit {
        let value = match entry.test {
            Test::None => return entry.otherwise,
            Test::A => compare_with_zero(self.a) as i32,
            Test::AWithH => compare(self.a, self.h) as i32,
            Test::AWithWord(address) => {
                self.h = self.fetch_at(address).unwrap_or(self.h);
                compare(self.a, self.h) as i32
            }
            Test::BMinus(ref subtrahend) => self.subtract_to_b(self.b, subtrahend),
            Test::Difference(ref from, ref subtrahend) => {
                self.subtract_to_b(from.read(&self.store), subtrahend)
            }
            Test::Count {
                cell,
                ref step,
                ref end,
            } => self.count(cell, step.read(&self.store), end),
            Test::CountUpwards {
                cell,
                ref step,
                ref end,
            } => match step.read(&self.store) {
                step if step.value() > 0 => self.count(cell, step, end),
                _ => return entry.untested,
            },
        };
        if value.wrapping_sub(entry.low) as u32 <= entry.span {
            // Keeps this a branch, so that the host predicts the next entry and need not wait for the test.
            std::hint::black_box(());
            return entry.taken;
        }
        entry.otherwise
    }
}
