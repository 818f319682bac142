//! The order in which the blocks of a CDT are played, with its jumps, loops and calls.

use std::collections::HashSet;

use super::cdt::Block;

/// A call block that is being worked through.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Call {
    block: usize,
    /// How many of its calls have been made.
    made: usize,
}

#[derive(Clone, Copy)]
struct Loop {
    first_block: usize,
    passes_left: u16,
}

/// A jump that is taken twice in the same state is taken for ever.
#[derive(PartialEq, Eq, Hash)]
struct Jump {
    block: usize,
    passes_left: u16,
    call: Option<Call>,
}

/// Where playing goes after each block.
#[derive(Default)]
pub(super) struct Course {
    repeat: Option<Loop>,
    call: Option<Call>,
    jumps: HashSet<Jump>,
}

fn target(blocks: &[Block], from: usize, by: i16) -> Result<usize, &'static str> {
    let to = from.checked_add_signed(by.into());
    to.filter(|&to| to <= blocks.len())
        .ok_or("leads outside the tape")
}

impl Course {
    /// The block that is played next, or what is wrong with the one at `index`.
    pub fn after(&mut self, blocks: &[Block], index: usize) -> Result<usize, &'static str> {
        match blocks[index] {
            Block::Jump(by) => {
                let jump = Jump {
                    block: index,
                    passes_left: self.repeat.map_or(0, |repeat| repeat.passes_left),
                    call: self.call,
                };
                if !self.jumps.insert(jump) {
                    return Err("makes an endless loop");
                }
                target(blocks, index, by)
            }
            Block::LoopStart(passes_left) => {
                self.repeat = Some(Loop {
                    first_block: index + 1,
                    passes_left,
                });
                Ok(index + 1)
            }
            Block::LoopEnd => Ok(self.next_pass().unwrap_or(index + 1)),
            Block::Call(_) if self.call.is_some() => Err("is a call inside a call"),
            Block::Call(_) | Block::Return => self.next_call(blocks, index),
            _ => Ok(index + 1),
        }
    }

    fn next_pass(&mut self) -> Option<usize> {
        let mut repeat = self.repeat.take().filter(|repeat| repeat.passes_left > 1)?;
        repeat.passes_left -= 1;
        self.repeat = Some(repeat);
        Some(repeat.first_block)
    }

    fn next_call(&mut self, blocks: &[Block], index: usize) -> Result<usize, &'static str> {
        let Call { block, made } = self.call.take().unwrap_or(Call {
            block: index,
            made: 0,
        });
        let Block::Call(calls) = &blocks[block] else {
            return Ok(index + 1);
        };
        let Some(&by) = calls.get(made) else {
            return Ok(block + 1);
        };
        self.call = Some(Call {
            block,
            made: made + 1,
        });
        target(blocks, block, by)
    }
}
