//! A counted loop whose whole body stores one number, run without dispatch.

use super::{Action, Entry, LONGEST_ENTRY, Test};
use crate::machine::tr440::{Address, Half, Processor, Word};

impl Processor {
    /// Called when `entry` has just led back to itself. Does the rounds after which the loop goes on,
    /// leaves the last one to the entry, and returns the steps left.
    #[inline(never)]
    pub(super) fn fill(&mut self, entry: &Entry, mut steps_left: u64) -> u64 {
        let (Action::StoreNumber(number, place) | Action::StoreHalfNumber(number, place)) =
            entry.action
        else {
            return steps_left;
        };
        let (Test::Count { cell, step, end } | Test::CountUpwards { cell, step, end }) = entry.test
        else {
            return steps_left;
        };
        let (first, stride, last) = (
            self.store.assigned_half(cell).bits(),
            step.bits(&self.store),
            end.bits(&self.store),
        );
        let base = place.base + place.modifier.constant;
        let is_plain = entry.low == 1
            && entry.span == i32::MAX as u32 - 1
            && entry.otherwise.to != entry.taken.to
            && (place.modifier.at, place.modifier.mask) == (cell, Half::MASK)
            && [step.at, end.at].iter().all(|&other| other != cell)
            && stride > 0
            && first.max(stride).max(last) <= Half::LARGEST as u32;
        // The stores must not reach the loop's own halfwords.
        if !is_plain
            || [cell, step.at, end.at]
                .iter()
                .any(|own| (base + first..=base + last + 2).contains(&(own.0 + 1)))
        {
            return steps_left;
        }
        let (is_half, word) = (
            matches!(entry.action, Action::StoreHalfNumber(..)),
            Word::extended(number),
        );
        let mut counter = first;
        while counter + stride <= last && steps_left > LONGEST_ENTRY {
            let address = Address(base + counter);
            if if is_half {
                self.store.set_half(address, number)
            } else {
                self.store.set_word(address, word)
            }
            .is_err()
            {
                break;
            }
            (counter, steps_left) = (
                counter + stride,
                steps_left - u64::from(entry.otherwise.steps),
            );
        }
        self.store.set_writable_half(cell, Half::new(counter));
        self.b = Half::new(counter).minus(Half::new(last));
        steps_left
    }
}
