//! Appends ops, and merges each with the one before where no jump can land between them.

use super::int::Word;
use super::op::{Cell, Code, Op, Source, Target, WideOp};
use crate::lang::pal::names::Id;
use crate::lang::pal::syntax::{Binary, INT_MAX};

#[derive(Default)]
pub(super) struct Builder {
    pub code: Code,
    /// The instruction being lowered.
    pub origin: u32,
    /// The place of the last mark. Ops before it are final.
    barrier: usize,
}

impl Builder {
    pub fn push(&mut self, op: Op) {
        self.code.ops.push(op);
        self.code.origins.push(self.origin);
    }

    pub fn push_wide(&mut self, op: WideOp) {
        self.push(Op::Wide(self.code.wide_ops.len() as u32));
        self.code.wide_ops.push(op);
    }

    pub fn last(&mut self) -> Option<&mut Op> {
        self.code.ops[self.barrier..].last_mut()
    }

    fn pop(&mut self) {
        self.code.ops.pop();
        self.code.origins.pop();
    }

    pub fn new_mark(&mut self) -> Target {
        self.code.marks.push(0);
        self.code.marks.len() as Target - 1
    }

    /// A jump to the next op is dropped, and a conditional jump over a jump is turned round.
    pub fn place_mark(&mut self, mark: Target) {
        match self.code.ops[self.barrier..] {
            [.., Op::Jump { target }] if target == mark => self.pop(),
            [.., mut before, Op::Jump { target }] => {
                if before.target().is_some_and(|skipping| *skipping == mark)
                    && let Some(opposite) = before.opposite(target)
                {
                    self.pop();
                    self.last().into_iter().for_each(|last| *last = opposite);
                }
            }
            _ => {}
        }
        self.barrier = self.code.ops.len();
        self.code.marks[mark as usize] = self.barrier as Target;
    }

    /// Jumps if the bool in `condition` is `wanted`. A relation just worked out for this alone becomes the jump.
    pub fn jump_on(&mut self, condition: Source, wanted: bool, target: Target) {
        let oriented = |jump: Op| jump.opposite(target).filter(|_| !wanted).unwrap_or(jump);
        if let Some(last) = self.last()
            && let Op::Binary {
                operator,
                to,
                left,
                right,
            } = *last
            && condition.is_spent
            && to == condition.cell
            && operator.is_relation()
        {
            *last = oriented(Op::jump_if(operator, left, right, target));
        } else {
            self.push(oriented(Op::jump_if(
                Binary::Unequal,
                condition.cell,
                Cell(Id::FALSE.0),
                target,
            )));
        }
    }

    pub fn copy_word(&mut self, to: Cell, from: Source) {
        match self
            .last()
            .and_then(Op::result)
            .filter(|result| from.is_spent && **result == from.cell)
        {
            Some(result) => *result = to,
            None => self.push(Op::Copy {
                to,
                from: from.cell,
            }),
        }
    }

    pub fn copy_value(&mut self, to: Cell, from: Source) {
        if let Some(&mut Op::Wide(place)) = self.last()
            && let WideOp::Binary {
                to: result,
                left,
                right,
                ..
            } = &mut self.code.wide_ops[place as usize]
            && from.is_spent
            && *result == from.cell
        {
            *result = to;
            // In `X .= X * Y`, the old X may be worked on in place.
            left.is_spent |= left.cell == to && right.cell != to;
        } else {
            self.push_wide(WideOp::Copy {
                to,
                from,
                must_be_defined: false,
            });
        }
    }

    pub fn store_word(&mut self, pointer: Cell, from: Cell) {
        if let Some(last) = self.last()
            && let Op::Locate {
                to,
                array,
                subscript,
            } = *last
            && to == pointer
        {
            *last = Op::Put {
                array,
                subscript,
                from,
            };
        } else {
            self.push(Op::Store { pointer, from });
        }
    }

    pub fn finish(mut self) -> Code {
        self.push(Op::Stop);
        for target in self.code.ops.iter_mut().filter_map(Op::target) {
            *target = self.code.marks[*target as usize];
        }
        (0..self.code.ops.len()).for_each(|place| self.test_at_foot(place));
        for place in 1..self.code.ops.len() {
            if let Some(count) = counting(self.code.ops[place - 1], self.code.ops[place]) {
                self.code.ops[place - 1] = count;
            }
        }
        self.code
    }

    /// A jump back to the test of a loop, whose exit lies just behind that jump, becomes the opposite test.
    fn test_at_foot(&mut self, place: usize) {
        let Op::Jump { target: head } = self.code.ops[place] else {
            return;
        };
        let mut test = self.code.ops[head as usize];
        if test
            .target()
            .is_some_and(|exit| *exit as usize == place + 1)
            && let Some(opposite) = test.opposite(head + 1)
        {
            (self.code.ops[place], self.code.origins[place]) =
                (opposite, self.code.origins[head as usize]);
        }
    }
}

/// Both ops as one, if they step a counter and test it.
fn counting(step: Op, test: Op) -> Option<Op> {
    const FAR: Word = 2 * INT_MAX;
    let Op::Add {
        to: counter,
        left: addend,
        right: step,
    } = step
    else {
        return None;
    };
    // The differences left - right for which the jump is taken.
    let (left, right, target, least, most) = match test {
        Op::JumpIfLess {
            left,
            right,
            target,
        } => (left, right, target, -FAR, -1),
        Op::JumpIfNotGreater {
            left,
            right,
            target,
        } => (left, right, target, -FAR, 0),
        Op::JumpIfEqual {
            left,
            right,
            target,
        } => (left, right, target, 0, 0),
        // All the way round from 1 to -1.
        Op::JumpIfUnequal {
            left,
            right,
            target,
        } => (left, right, target, 1, -1),
        _ => return None,
    };
    let (limit, from) = if left == counter {
        (right, least)
    } else {
        (left, -most)
    };
    let fits = addend == counter && (left == counter || right == counter);
    fits.then_some(Op::Count {
        counter,
        step,
        limit,
        target,
        from,
        span: (most - least) as u32,
    })
}
