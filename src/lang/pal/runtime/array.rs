//! Arrays that grow to take in each element that is named (A.3).
//!
//! The storage has spare room beyond the bounds, so that growing by single elements costs linear time in total.

use super::fault::{Fault, Ran};
use super::heap::{Budget, Claim, Value};
use super::int::{UNDEFINED, Word};
use crate::lang::pal::syntax::{Binary, INT_MAX};

/// One dimension. The bounds are `lower` and `upper`; there is room from `first` to `last`.
#[derive(Clone, Copy, Debug)]
struct Edge {
    lower: Word,
    upper: Word,
    first: Word,
    last: Word,
}

impl Edge {
    fn length(self) -> usize {
        (self.upper - self.lower) as usize + 1
    }

    fn room(self) -> usize {
        (self.last - self.first) as usize + 1
    }

    /// With bounds that take in `subscript`, and spare room of at most the length shifted right by `thrift`.
    fn widened(self, subscript: Word, thrift: u32) -> Self {
        let (lower, upper) = (self.lower.min(subscript), self.upper.max(subscript));
        let spare = (self.length() >> thrift) as Word;
        let first = if lower < self.first {
            self.lower - spare
        } else {
            self.first.max(lower - spare)
        };
        let last = if upper > self.last {
            self.upper + spare
        } else {
            self.last.min(upper + spare)
        };
        Self {
            lower,
            upper,
            first: first.clamp(-INT_MAX, lower),
            last: last.clamp(upper, INT_MAX),
        }
    }
}

/// The edges of an array, which say where each element lies.
#[derive(Clone, Debug, Default)]
pub(super) struct Shape(Vec<Edge>);

impl Shape {
    fn elements(&self) -> u64 {
        self.0
            .iter()
            .fold(1u64, |count, edge| count.saturating_mul(edge.room() as u64))
    }

    /// Where the element at `offset` lies in the shape `grown`.
    pub fn moved(&self, mut offset: usize, grown: &Self) -> usize {
        let (mut moved, mut stride) = (0, 1);
        for (old, new) in self.0.iter().zip(&grown.0).rev() {
            moved += ((offset % old.room()) as Word + old.first - new.first) as usize * stride;
            (offset, stride) = (offset / old.room(), stride * new.room());
        }
        moved
    }

    /// The offsets of the runs of elements within the bounds, in lexicographic order.
    pub fn rows(&self) -> impl Iterator<Item = std::ops::Range<usize>> {
        let (last, outer) = self
            .0
            .split_last()
            .map_or((None, &[][..]), |(last, outer)| (Some(*last), outer));
        let count = outer.iter().map(|edge| edge.length()).product();
        last.into_iter().flat_map(move |last| {
            (0..count).map(move |mut row: usize| {
                let (mut start, mut stride) = ((last.lower - last.first) as usize, last.room());
                for edge in outer.iter().rev() {
                    start += (row % edge.length() + (edge.lower - edge.first) as usize) * stride;
                    (row, stride) = (row / edge.length(), stride * edge.room());
                }
                start..start + last.length()
            })
        })
    }
}

#[derive(Debug, Default)]
pub(super) struct Array {
    pub dimensions: u32,
    holds_words: bool,
    /// Without edges until the first element is named.
    pub shape: Shape,
    pub words: Vec<Word>,
    pub values: Vec<Value>,
    _claim: Claim,
    /// The first edge again, for [`Self::vector_offset`]: lower bound, length, and the offset of the lower bound.
    vector: (Word, u32, u32),
}

fn regrown<T: Clone>(old: &mut Vec<T>, filler: T, from: &Shape, to: &Shape) -> Ran {
    let mut new = Vec::new();
    new.try_reserve_exact(to.elements() as usize)
        .map_err(|_| Fault::HeapFull)?;
    new.resize(to.elements() as usize, filler);
    for row in from.rows() {
        let start = from.moved(row.start, to);
        new[start..start + row.len()].swap_with_slice(&mut old[row]);
    }
    *old = new;
    Ok(())
}

impl Array {
    pub fn new(dimensions: u32, holds_words: bool) -> Self {
        Self {
            dimensions,
            holds_words,
            ..Self::default()
        }
    }

    /// For an array of one dimension. `None` outside the bounds, where an undefined subscript lies too.
    #[inline(always)]
    pub fn vector_offset(&self, subscript: Word) -> Option<usize> {
        let (lower, length, start) = self.vector;
        let distance = subscript.wrapping_sub(lower) as u32;
        (distance < length).then(|| (start + distance) as usize)
    }

    /// `None` outside the bounds.
    #[inline]
    pub fn offset(&self, subscripts: impl Iterator<Item = Word>) -> Option<usize> {
        let start = (!self.shape.0.is_empty()).then_some(0)?;
        self.shape
            .0
            .iter()
            .zip(subscripts)
            .try_fold(start, |offset, (edge, subscript)| {
                (edge.lower..=edge.upper)
                    .contains(&subscript)
                    .then(|| offset * edge.room() + (subscript - edge.first) as usize)
            })
    }

    pub fn bound(&self, operator: Binary, asked: Word) -> Ran<Word> {
        if !u32::try_from(asked).is_ok_and(|asked| (1..=self.dimensions).contains(&asked)) {
            return Err(Fault::NoSuchBound {
                operator,
                asked,
                dimensions: self.dimensions,
            });
        }
        let edge = self
            .shape
            .0
            .get(asked as usize - 1)
            .ok_or(Fault::BoundUndefined(operator))?;
        Ok(if operator == Binary::Lwb {
            edge.lower
        } else {
            edge.upper
        })
    }

    /// Widens the bounds to take in an element. If the elements had to move, gives the shape that they left.
    pub fn take_in(&mut self, subscripts: &[Word], budget: &mut Budget) -> Ran<Option<Shape>> {
        let pairs = || self.shape.0.iter().zip(subscripts);
        let has_room = !self.shape.0.is_empty()
            && pairs().all(|(edge, at)| (edge.first..=edge.last).contains(at));
        let left = if has_room {
            for (edge, &subscript) in self.shape.0.iter_mut().zip(subscripts) {
                (edge.lower, edge.upper) = (edge.lower.min(subscript), edge.upper.max(subscript));
            }
            None
        } else {
            Some(self.move_out(subscripts, budget)?)
        };
        if let Some(edge) = self.shape.0.first() {
            self.vector = (
                edge.lower,
                edge.length() as u32,
                (edge.lower - edge.first) as u32,
            );
        }
        Ok(left)
    }

    fn move_out(&mut self, subscripts: &[Word], budget: &mut Budget) -> Ran<Shape> {
        const NO_SPARE: u32 = 24;
        let element_size = if self.holds_words {
            size_of::<Word>()
        } else {
            size_of::<Value>()
        } as u64;
        let widened = |thrift| {
            let edge = |(dimension, &at): (usize, &Word)| match self.shape.0.get(dimension) {
                Some(edge) => edge.widened(at, thrift),
                None => Edge {
                    lower: at,
                    upper: at,
                    first: at,
                    last: at,
                },
            };
            Shape(subscripts.iter().enumerate().map(edge).collect())
        };
        // The old storage is still held while the elements move.
        let (tight, room) = (
            widened(NO_SPARE),
            (budget.room() / element_size).min(u32::MAX.into()),
        );
        let needed = tight.elements();
        let free = room.checked_sub(needed).ok_or(Fault::HeapFull)?;
        // Spare room leaves half of the free heap to others, and stays in proportion however many dimensions there are.
        let most = needed + (free / 2).min(3 * needed);
        let shape = (1..NO_SPARE)
            .map(widened)
            .find(|shape| shape.elements() <= most)
            .unwrap_or(tight);
        let rows = shape.elements() / shape.0.last().map_or(1, |edge| edge.room() as u64);
        budget.allow(
            0,
            shape.elements() * element_size / 16 + (rows + 1) * subscripts.len() as u64,
        )?;
        if self.holds_words {
            regrown(&mut self.words, UNDEFINED, &self.shape, &shape)?;
        } else {
            regrown(&mut self.values, Value::Undefined, &self.shape, &shape)?;
        }
        self._claim = budget.claim(shape.elements() * element_size);
        Ok(std::mem::replace(&mut self.shape, shape))
    }
}
