//! The outer loop: whatever the inner one leaves, which is growth, the heap, input and output, and every fault.

use std::io::Write;

use super::data::{Data, Datum};
use super::fault::{Fault, Ran};
use super::heap::Value;
use super::op::{Cell, Code, Op, Pointer, Source, WideOp, fits_word};
use super::printer::Printer;
use super::store::Store;
use super::{int, long, quick};
use crate::lang::Spot;
use crate::lang::pal::instruction::{Instruction, Program};
use crate::lang::pal::syntax::{Binary, Type, Unary};

/// What an op costs that the outer loop has to do.
const STEPS_PER_WIDE_OP: u64 = 10;

pub(super) struct Machine<'a> {
    pub program: &'a Program<'a>,
    pub code: &'a Code,
    pub store: Store,
    pub data: Data<'a>,
    pub printer: Printer<'a>,
    pub trace: Option<&'a mut (dyn Write + Send)>,
    pub place: usize,
    /// Where a bool was first printed.
    pub printed_bool: Option<Spot>,
}

impl<'a> Machine<'a> {
    pub fn instruction(&self) -> Option<&'a Instruction> {
        self.program
            .instructions
            .get(self.code.origins[self.place] as usize)
    }

    pub fn run(&mut self) -> Ran {
        loop {
            self.place = quick::run(self.code, &mut self.store, self.place);
            let (op, words) = (self.code.ops[self.place], &self.store.words);
            let diagnosis = |operator, left: Cell, right: Cell| {
                Err(int::diagnose(operator, words[left], words[right]))
            };
            match op {
                Op::Stop => return Ok(()),
                _ if self.store.budget.steps_left == 0 => return Err(Fault::OutOfSteps),
                Op::Wide(number) => {
                    self.store.budget.steps_left = self
                        .store
                        .budget
                        .steps_left
                        .saturating_sub(STEPS_PER_WIDE_OP);
                    self.wide(&self.code.wide_ops[number as usize])?;
                    self.place += 1;
                }
                Op::Get {
                    array, subscript, ..
                }
                | Op::Put {
                    array, subscript, ..
                }
                | Op::Locate {
                    array, subscript, ..
                } => {
                    self.store.grow(array, &[words[subscript]])?;
                }
                Op::Add { left, right, .. }
                | Op::Subtract { left, right, .. }
                | Op::Multiply { left, right, .. } => {
                    return diagnosis(Binary::Times, left, right);
                }
                Op::Count { counter, step, .. } => return diagnosis(Binary::Plus, counter, step),
                Op::Div { left, right, .. } => return diagnosis(Binary::Div, left, right),
                Op::Binary {
                    operator,
                    left,
                    right,
                    ..
                } => return diagnosis(operator, left, right),
                _ => return Err(Fault::Undefined),
            }
        }
    }

    fn wide(&mut self, op: &WideOp) -> Ran {
        let store = &mut self.store;
        match *op {
            WideOp::Point { to, at } => store.pointers[to] = at,
            WideOp::CopyPointer {
                to,
                from,
                must_be_defined,
            } => match store.pointers[from] {
                Pointer::Undefined if must_be_defined => return Err(Fault::Undefined),
                pointer => store.pointers[to] = pointer,
            },
            WideOp::Follow { to, hyper } => match store.pointers[hyper] {
                Pointer::Hyper(cell) => store.pointers[to] = store.pointers[cell],
                _ => return Err(Fault::Undefined),
            },
            WideOp::Locate {
                to,
                array,
                ref subscripts,
            } => {
                store.pointers[to] = store.locate(store.array_number(array)?, subscripts)?;
            }
            WideOp::CheckDimensions { array, given } => match store.array(array)?.dimensions {
                dimensions if dimensions != given => {
                    return Err(Fault::Subscripts { given, dimensions });
                }
                _ => {}
            },
            WideOp::Bound {
                operator,
                to,
                dimension,
                array,
            } => {
                store.words[to] = store
                    .array(array)?
                    .bound(operator, store.word(dimension)?)?;
            }
            WideOp::Copy {
                to,
                from,
                must_be_defined: true,
            } => store.values[to] = store.fetch_defined(from)?,
            WideOp::Copy { to, from, .. } => store.values[to] = store.fetch(from),
            WideOp::Load { to, pointer } => store.values[to] = store.value_at(pointer)?.clone(),
            WideOp::Store { pointer, from } => *store.value_at(pointer)? = store.fetch(from),
            WideOp::Unary {
                operator: Unary::Dig,
                to,
                from,
            } => {
                store.words[to] = long::digits(&store.fetch_defined(from)?, &mut store.budget)?;
            }
            WideOp::Unary { operator, to, from } => {
                store.values[to] =
                    long::unary(operator, &store.fetch_defined(from)?, &mut store.budget)?;
            }
            WideOp::Scale { to, left, exponent } => {
                store.values[to] = long::scale(
                    &store.fetch_defined(left)?,
                    store.word(exponent)?,
                    &mut store.budget,
                )?;
            }
            WideOp::Compare {
                relation,
                to,
                left,
                right,
            } => {
                let order = long::compare(
                    &store.fetch_defined(left)?,
                    &store.fetch_defined(right)?,
                    &mut store.budget,
                )?;
                store.words[to] = int::holds(relation, order).into();
            }
            WideOp::Binary {
                operator,
                to,
                left,
                right,
            } => store.values[to] = binary(store, operator, left, right)?,
            WideOp::Inp { ty, to } => {
                self.printer.flush_if(self.data.needs_keyboard())?;
                match self.data.next(ty, &mut store.budget)? {
                    Datum::Word(word) => store.words[to] = word,
                    Datum::Value(value) => store.values[to] = value,
                }
            }
            WideOp::Out { ty, from } => self.out(ty, from)?,
            WideOp::Trace => {
                if let (Some(instruction), Some(trace)) = (self.instruction(), &mut self.trace) {
                    writeln!(
                        trace,
                        "{:>6}  {}",
                        instruction.place.line,
                        self.program.spell(instruction).0
                    )?;
                }
            }
        }
        Ok(())
    }

    fn out(&mut self, ty: Type, from: Source) -> Ran {
        if fits_word(ty) {
            let word = self.store.word(from.cell)?;
            if ty == Type::Int {
                return Ok(self.printer.print(&word.to_string())?);
            }
            self.printed_bool = self
                .printed_bool
                .or(self.instruction().map(|instruction| instruction.place.spot));
            return Ok(self.printer.print(&(word != 0).to_string())?);
        }
        match self.store.fetch_defined(from)? {
            Value::Chain(chain) => self.printer.print(&chain.content)?,
            number => self
                .printer
                .print(&long::decimal(&number, &mut self.store.budget)?)?,
        }
        Ok(())
    }
}

/// The left operand may be the variable that is being assigned, so it is taken only when nothing can fail any more.
fn binary(store: &mut Store, operator: Binary, left: Source, right: Source) -> Ran<Value> {
    let right = store.fetch_defined(right)?;
    match &store.values[left.cell] {
        Value::Undefined => Err(Fault::Undefined),
        chain @ Value::Chain(_) => {
            let copied = if left.is_spent && !chain.is_shared() {
                0
            } else {
                chain.bytes()
            } + right.bytes();
            store.budget.allow(copied, copied / 32)?;
            let Value::Chain(chain) = store.fetch(left) else {
                return Err(Fault::Undefined);
            };
            let mut text = chain.into_content();
            if text.capacity() - text.len() < right.text().len() {
                text.try_reserve_exact(right.text().len().max(text.len() / 8))
                    .map_err(|_| Fault::HeapFull)?;
            }
            Ok(store.budget.chain(text + right.text()))
        }
        number => {
            long::admit(operator, number, &right, &mut store.budget)?;
            let result = long::arithmetic(operator, store.fetch(left), &right);
            Ok(store.budget.long(result))
        }
    }
}
