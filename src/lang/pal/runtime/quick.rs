//! The inner loop: the ops on words, as long as nothing fails or grows.

use std::ops::{Index, IndexMut};

use super::array::Array;
use super::heap::Value;
use super::int::{self, Word, defined};
use super::long;
use super::op::{Cell, Code, Op, Pointer, WideOp};
use super::store::Store;
use crate::lang::pal::syntax::Binary;

/// The least number of word cells. Where there are no more, a cell's number is cut to 16 bits, and needs no check.
pub(super) const NEAR_CELLS: usize = 1 << 16;

struct Words<'a, const NEAR: bool>(&'a mut [Word]);

impl<const NEAR: bool> Index<Cell> for Words<'_, NEAR> {
    type Output = Word;

    #[inline(always)]
    fn index(&self, cell: Cell) -> &Word {
        &self.0[if NEAR {
            cell.0 as usize % NEAR_CELLS
        } else {
            cell.0 as usize
        }]
    }
}

impl<const NEAR: bool> IndexMut<Cell> for Words<'_, NEAR> {
    #[inline(always)]
    fn index_mut(&mut self, cell: Cell) -> &mut Word {
        &mut self.0[if NEAR {
            cell.0 as usize % NEAR_CELLS
        } else {
            cell.0 as usize
        }]
    }
}

#[inline(always)]
fn word_at<'a>(
    pointer: Pointer,
    words: &'a mut [Word],
    arrays: &'a mut [Array],
) -> Option<&'a mut Word> {
    match pointer {
        Pointer::Variable(cell) => Some(&mut words[cell]),
        Pointer::Element { array, offset } => arrays[array as usize].words.get_mut(offset as usize),
        _ => None,
    }
}

/// The wide ops that loops are made of, where they need no heap.
#[inline(never)]
fn wide(
    op: &WideOp,
    words: &mut [Word],
    values: &mut [Value],
    pointers: &mut [Pointer],
    arrays: &[Array],
) -> Option<()> {
    let small = |value: &Value| {
        if let Value::Small(small) = *value {
            Some(small)
        } else {
            None
        }
    };
    match *op {
        WideOp::Binary {
            operator,
            to,
            left,
            right,
        } => {
            let result = long::small_arithmetic(
                operator,
                small(&values[left.cell])?,
                small(&values[right.cell])?,
            )?;
            values[to] = Value::Small(result);
        }
        WideOp::Compare {
            relation,
            to,
            left,
            right,
        } => {
            words[to] = int::holds(
                relation,
                small(&values[left.cell])?.cmp(&small(&values[right.cell])?),
            )
            .into();
        }
        WideOp::Copy { to, from, .. } => values[to] = Value::Small(small(&values[from.cell])?),
        WideOp::Point { to, at } => pointers[to] = at,
        WideOp::CopyPointer { to, from, .. } if pointers[from] != Pointer::Undefined => {
            pointers[to] = pointers[from]
        }
        WideOp::Locate {
            to,
            array,
            ref subscripts,
        } if subscripts.len() <= 4 => {
            let Pointer::Array(array) = pointers[array] else {
                return None;
            };
            let offset =
                arrays[array as usize].offset(subscripts.iter().map(|&cell| words[cell]))?;
            pointers[to] = Pointer::Element {
                array,
                offset: offset as u32,
            };
        }
        _ => return None,
    }
    Some(())
}

/// Runs from `place`, and gives the place of the first op that it cannot do. That op has changed nothing.
pub(super) fn run(code: &Code, store: &mut Store, place: usize) -> usize {
    if store.words.len() == NEAR_CELLS {
        run_on::<true>(code, store, place)
    } else {
        run_on::<false>(code, store, place)
    }
}

#[inline(never)]
fn run_on<const NEAR: bool>(code: &Code, store: &mut Store, mut place: usize) -> usize {
    let (ops, arrays) = (&code.ops[..], &mut store.arrays[..]);
    let mut words = Words::<NEAR>(if NEAR {
        &mut store.words[..NEAR_CELLS]
    } else {
        &mut store.words
    });
    let mut steps_left = store.budget.steps_left;
    macro_rules! or_leave {
        ($outcome:expr) => {
            match $outcome {
                Some(value) => value,
                None => break,
            }
        };
    }
    macro_rules! jump_if {
        ($left:ident $relation:tt $right:ident, $target:ident) => {
            if or_leave!(defined(words[$left])) $relation or_leave!(defined(words[$right])) {
                (place, steps_left) = ($target as usize, steps_left - 1);
                continue;
            }
        };
    }
    while steps_left > 0 {
        match ops[place] {
            Op::Copy { to, from } => words[to] = words[from],
            Op::Add { to, left, right } => {
                words[to] = or_leave!(int::binary(Binary::Plus, words[left], words[right]))
            }
            Op::Subtract { to, left, right } => {
                words[to] = or_leave!(int::binary(Binary::Minus, words[left], words[right]));
            }
            Op::Multiply { to, left, right } => {
                words[to] = or_leave!(int::binary(Binary::Times, words[left], words[right]));
            }
            Op::Div { to, left, right } => {
                words[to] = or_leave!(int::binary(Binary::Div, words[left], words[right]))
            }
            Op::Mod { to, left, right } => {
                words[to] = or_leave!(int::binary(Binary::Mod, words[left], words[right]))
            }
            Op::Binary {
                operator,
                to,
                left,
                right,
            } => {
                words[to] = or_leave!(int::binary(operator, words[left], words[right]));
            }
            Op::Unary { operator, to, from } => {
                words[to] = int::unary(operator, or_leave!(defined(words[from])))
            }
            Op::JumpIfLess {
                left,
                right,
                target,
            } => jump_if!(left < right, target),
            Op::JumpIfNotGreater {
                left,
                right,
                target,
            } => jump_if!(left <= right, target),
            Op::JumpIfEqual {
                left,
                right,
                target,
            } => jump_if!(left == right, target),
            Op::JumpIfUnequal {
                left,
                right,
                target,
            } => jump_if!(left != right, target),
            Op::Jump { target } => {
                (place, steps_left) = (target as usize, steps_left - 1);
                continue;
            }
            Op::JumpVia { label } => {
                (place, steps_left) = (or_leave!(defined(words[label])) as usize, steps_left - 1);
                continue;
            }
            Op::Count {
                counter,
                step,
                limit,
                target,
                from,
                span,
            } => {
                let count = or_leave!(int::binary(Binary::Plus, words[counter], words[step]));
                words[counter] = count;
                // An undefined limit is left to the jump itself.
                if let Some(limit) = defined(words[limit]) {
                    if (count - limit - from) as u32 <= span {
                        (place, steps_left) = (target as usize, steps_left - 1);
                        continue;
                    }
                    place += 1;
                }
            }
            Op::Get {
                to,
                array,
                subscript,
            } => {
                let array = &arrays[array as usize];
                words[to] = array.words[or_leave!(array.vector_offset(words[subscript]))];
            }
            Op::Put {
                array,
                subscript,
                from,
            } => {
                let array = &mut arrays[array as usize];
                let offset = or_leave!(array.vector_offset(words[subscript]));
                array.words[offset] = words[from];
            }
            Op::Locate {
                to,
                array,
                subscript,
            } => {
                let offset = or_leave!(arrays[array as usize].vector_offset(words[subscript]));
                store.pointers[to] = Pointer::Element {
                    array,
                    offset: offset as u32,
                };
            }
            Op::Load { to, pointer } => {
                words[to] = *or_leave!(word_at(store.pointers[pointer], words.0, arrays))
            }
            Op::Store { pointer, from } => {
                let word = words[from];
                *or_leave!(word_at(store.pointers[pointer], words.0, arrays)) = word;
            }
            Op::Wide(number) => {
                or_leave!(wide(
                    &code.wide_ops[number as usize],
                    words.0,
                    &mut store.values,
                    &mut store.pointers,
                    arrays
                ));
            }
            Op::Stop => break,
        }
        (place, steps_left) = (place + 1, steps_left - 1);
    }
    store.budget.steps_left = steps_left;
    place
}
