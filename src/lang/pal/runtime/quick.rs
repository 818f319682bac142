//! The inner loop: the ops on words, as long as nothing fails or grows.

use super::array::Array;
use super::heap::Value;
use super::int::{self, Word, defined};
use super::long;
use super::op::{Code, Op, Pointer, WideOp};
use super::store::Store;
use crate::lang::pal::syntax::Binary;

#[inline(always)]
fn word_at<'a>(pointer: Pointer, words: &'a mut [Word], arrays: &'a mut [Array]) -> Option<&'a mut Word> {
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
    let small = |value: &Value| if let Value::Small(small) = *value { Some(small) } else { None };
    match *op {
        WideOp::Binary { operator, to, left, right } => {
            let result = long::small_arithmetic(operator, small(&values[left.cell])?, small(&values[right.cell])?)?;
            values[to] = Value::Small(result);
        }
        WideOp::Compare { relation, to, left, right } => {
            words[to] = int::holds(relation, small(&values[left.cell])?.cmp(&small(&values[right.cell])?)).into();
        }
        WideOp::Copy { to, from, .. } => values[to] = Value::Small(small(&values[from.cell])?),
        WideOp::Point { to, at } => pointers[to] = at,
        WideOp::CopyPointer { to, from, .. } if pointers[from] != Pointer::Undefined => pointers[to] = pointers[from],
        WideOp::Locate { to, array, ref subscripts } if subscripts.len() <= 4 => {
            let Pointer::Array(array) = pointers[array] else { return None };
            let offset = arrays[array as usize].offset(subscripts.iter().map(|&cell| words[cell]))?;
            pointers[to] = Pointer::Element { array, offset: offset as u32 };
        }
        _ => return None,
    }
    Some(())
}

/// Runs from `place`, and gives the place of the first op that it cannot do. That op has changed nothing.
#[inline(never)]
pub(super) fn run(code: &Code, store: &mut Store, mut place: usize) -> usize {
    let (ops, words, arrays) = (&code.ops[..], &mut store.words[..], &mut store.arrays[..]);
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
            Op::Add { to, left, right } => words[to] = or_leave!(int::binary(Binary::Plus, words[left], words[right])),
            Op::Subtract { to, left, right } => {
                words[to] = or_leave!(int::binary(Binary::Minus, words[left], words[right]));
            }
            Op::Multiply { to, left, right } => {
                words[to] = or_leave!(int::binary(Binary::Times, words[left], words[right]));
            }
            Op::Div { to, left, right } => words[to] = or_leave!(int::binary(Binary::Div, words[left], words[right])),
            Op::Mod { to, left, right } => words[to] = or_leave!(int::binary(Binary::Mod, words[left], words[right])),
            Op::Binary { operator, to, left, right } => {
                words[to] = or_leave!(int::binary(operator, words[left], words[right]));
            }
            Op::Unary { operator, to, from } => words[to] = int::unary(operator, or_leave!(defined(words[from]))),
            Op::JumpIfLess { left, right, target } => jump_if!(left < right, target),
            Op::JumpIfNotGreater { left, right, target } => jump_if!(left <= right, target),
            Op::JumpIfEqual { left, right, target } => jump_if!(left == right, target),
            Op::JumpIfUnequal { left, right, target } => jump_if!(left != right, target),
            Op::Jump { target } => {
                (place, steps_left) = (target as usize, steps_left - 1);
                continue;
            }
            Op::JumpVia { label } => {
                (place, steps_left) = (or_leave!(defined(words[label])) as usize, steps_left - 1);
                continue;
            }
            Op::Get { to, array, subscript } => {
                let array = &arrays[array as usize];
                words[to] = array.words[or_leave!(array.vector_offset(words[subscript]))];
            }
            Op::Put { array, subscript, from } => {
                let array = &mut arrays[array as usize];
                let offset = or_leave!(array.vector_offset(words[subscript]));
                array.words[offset] = words[from];
            }
            Op::Locate { to, array, subscript } => {
                let offset = or_leave!(arrays[array as usize].vector_offset(words[subscript]));
                store.pointers[to] = Pointer::Element { array, offset: offset as u32 };
            }
            Op::Load { to, pointer } => words[to] = *or_leave!(word_at(store.pointers[pointer], words, arrays)),
            Op::Store { pointer, from } => {
                let word = words[from];
                *or_leave!(word_at(store.pointers[pointer], words, arrays)) = word;
            }
            Op::Wide(number) => {
                or_leave!(wide(&code.wide_ops[number as usize], words, &mut store.values, &mut store.pointers, arrays));
            }
            Op::Stop => break,
        }
        (place, steps_left) = (place + 1, steps_left - 1);
    }
    store.budget.steps_left = steps_left;
    place
}
