//! Jumps, subroutines and loops.

use std::cmp::Ordering;
use std::collections::BTreeMap;

use super::cursor::Place;
use super::events::RunningEvent;
use super::value::{Kind, Value};
use super::variables::Slot;
use super::{Flow, Interpreter, require};
use crate::lang::basic::messages::BasicError;
use crate::lang::basic::token as t;

use crate::machine::cpc::Time;
use crate::machine::cpc::firmware::Address;

const STACK_START: Address = 0xAE70;
/// The bytes that subroutines, loops and waiting operands share.
const STACK_SIZE: u16 = 507;
/// The bytes that each kind of frame takes there.
const SUBROUTINE_FRAME: u16 = 6;
const WHILE_FRAME: u16 = 7;
const INTEGER_FOR_FRAME: u16 = 16;
const REAL_FOR_FRAME: u16 = 22;
const REAL_STEP_TIME: Time = 600;

/// The first free address, when so many bytes of the stack are in use.
pub(super) fn stack_address(used: u16) -> Address {
    STACK_START + used
}

/// The state of a FOR loop.
#[derive(Clone, Copy, Debug)]
struct Counter {
    slot: Slot,
    limit: Value,
    step: Value,
    /// The loop ends when its variable compares to the limit like this.
    direction: Ordering,
    body: Place,
    /// After the name in its NEXT, if there is one.
    exit: Address,
}

#[derive(Clone, Copy, Debug)]
enum Purpose {
    /// The handler of an event also ends that event.
    Subroutine {
        back: Place,
        event: Option<RunningEvent>,
    },
    For(Counter),
    While {
        condition: Place,
    },
}

#[derive(Clone, Copy, Debug)]
struct Frame {
    purpose: Purpose,
    /// The place after the NEXT or WEND that belongs to a loop.
    closer: Address,
    /// The bytes in use, this frame's included.
    top: u16,
}

/// The open subroutines and loops.
#[derive(Debug, Default)]
pub(super) struct Control {
    frames: Vec<Frame>,
    pub stack_used: u16,
    /// What searches of the program have found: lines by number, and the closer of each loop.
    pub lines: BTreeMap<u16, Address>,
    closers: BTreeMap<Address, Place>,
}

impl Control {
    /// Also drops what an expression had on the stack.
    #[inline(always)]
    fn keep_frames(&mut self, count: usize) {
        self.frames.truncate(count);
        self.stack_used = self.frames.last().map_or(0, |frame| frame.top);
    }

    /// Drops the operands of an expression that failed.
    pub fn abandon_expression(&mut self) {
        self.keep_frames(self.frames.len());
    }

    /// For when the program has changed.
    pub fn forget_searches(&mut self) {
        self.lines.clear();
        self.closers.clear();
    }

    /// A loop is not looked for beyond the running subroutine.
    #[inline(always)]
    fn find_loop(&self, closer: Address) -> Option<usize> {
        let frames = self.frames.iter().enumerate().rev();
        let mut loops =
            frames.take_while(|(_, frame)| !matches!(frame.purpose, Purpose::Subroutine { .. }));
        loops
            .find(|(_, frame)| frame.closer == closer)
            .map(|(index, _)| index)
    }

    /// A loop that is entered anew ends its earlier run, and the loops inside that.
    fn end_earlier_run(&mut self, closer: Address) {
        self.keep_frames(self.find_loop(closer).unwrap_or(self.frames.len()));
    }
}

impl Interpreter<'_> {
    /// Returns what was in use before. An overflow empties the stack.
    #[inline(always)]
    pub(super) fn reserve_stack(&mut self, bytes: u16) -> Flow<u16> {
        let below = self.control.stack_used;
        if below + bytes > STACK_SIZE {
            self.control.keep_frames(0);
            return Err(BasicError::MEMORY_FULL.into());
        }
        self.control.stack_used += bytes;
        Ok(below)
    }

    #[inline(always)]
    fn push_frame(&mut self, purpose: Purpose, closer: Address, bytes: u16) -> Flow {
        let top = self.reserve_stack(bytes)? + bytes;
        self.control.frames.push(Frame {
            purpose,
            closer,
            top,
        });
        Ok(())
    }

    /// GOTO.
    #[inline(always)]
    pub(super) fn go_to(&mut self) -> Flow {
        let destination = self.destination()?;
        self.expect_end()?;
        self.place = destination;
        Ok(())
    }

    /// Enters a subroutine, or the handler of an event.
    #[inline(always)]
    pub(super) fn call(&mut self, destination: Place, event: Option<RunningEvent>) -> Flow {
        self.push_frame(
            Purpose::Subroutine {
                back: self.place,
                event,
            },
            0,
            SUBROUTINE_FRAME,
        )?;
        self.place = destination;
        Ok(())
    }

    /// GOSUB.
    pub(super) fn go_sub(&mut self) -> Flow {
        let destination = self.destination()?;
        self.expect_end()?;
        self.call(destination, None)
    }

    /// RETURN, which also ends the loops inside the subroutine.
    pub(super) fn return_from_subroutine(&mut self) -> Flow {
        self.expect_end()?;
        let innermost = self
            .control
            .frames
            .iter()
            .enumerate()
            .rev()
            .find_map(|(index, frame)| match frame.purpose {
                Purpose::Subroutine { back, event } => Some((index, back, event)),
                _ => None,
            });
        let (index, back, event) = innermost.ok_or(BasicError::UNEXPECTED_RETURN)?;
        self.control.keep_frames(index);
        self.place = back;
        if let Some(event) = event {
            self.finish_event(event)?;
        }
        Ok(())
    }

    /// ON ... GOTO and ON ... GOSUB.
    pub(super) fn branch(&mut self) -> Flow {
        let chosen = usize::from(self.byte()?);
        let is_call = self.accept(t::GOSUB);
        require(is_call || self.accept(t::GOTO), BasicError::SYNTAX)?;
        let mut count = 0;
        let mut destination = None;
        self.each(|this| {
            count += 1;
            if count == chosen {
                destination = Some(this.destination()?);
            } else {
                this.line_argument()?;
            }
            Ok(())
        })?;
        match destination {
            Some(destination) if is_call => self.call(destination, None)?,
            Some(destination) => self.place = destination,
            None => {}
        }
        Ok(())
    }

    /// IF: goes to the branch that is to run. False if there is none.
    #[inline(always)]
    pub(super) fn choose(&mut self) -> Flow<bool> {
        let condition = self.expression()?;
        require(
            self.peek() == t::GOTO || self.accept(t::THEN),
            BasicError::SYNTAX,
        )?;
        if condition.sign()?.is_ne() {
            return Ok(true);
        }
        // Each further IF on the line takes one ELSE for itself.
        let mut open = 1;
        while open > 0 {
            match self.peek() {
                t::END_OF_LINE => return Ok(false),
                t::IF => open += 1,
                t::ELSE => open -= 1,
                _ => {}
            }
            self.skip_element()?;
        }
        Ok(true)
    }

    /// The place after the NEXT or WEND that the text pairs with the loop that starts here.
    fn closer(&mut self, search: fn(&mut Self) -> Flow) -> Flow<Place> {
        let start = self.place;
        if let Some(&closer) = self.control.closers.get(&start.at) {
            return Ok(closer);
        }
        let result = search(self);
        let closer = std::mem::replace(&mut self.place, start);
        result?;
        self.control.closers.insert(start.at, closer);
        Ok(closer)
    }

    /// Each name in a NEXT closes one loop.
    fn seek_next(&mut self) -> Flow {
        let mut open = 1;
        loop {
            self.seek_statement(BasicError::NEXT_MISSING)?;
            if self.peek() == t::FOR {
                open += 1;
            }
            if !self.accept(t::NEXT) {
                continue;
            }
            loop {
                open -= 1;
                if open == 0 {
                    return Ok(());
                }
                if self.at_end() {
                    break;
                }
                self.target()?;
                if !self.accept(b',') {
                    break;
                }
            }
        }
    }

    fn seek_wend(&mut self) -> Flow {
        let mut open = 1;
        while open > 0 {
            self.seek_statement(BasicError::WEND_MISSING)?;
            if self.peek() == t::WHILE {
                open += 1;
            } else if self.accept(t::WEND) {
                open -= 1;
            }
        }
        Ok(())
    }

    /// FOR.
    pub(super) fn start_for(&mut self) -> Flow {
        let mention = self.mention()?;
        let slot = self.simple_target(mention)?;
        let head = self.place;
        let closer = self.closer(Self::seek_next)?;
        self.control.end_earlier_run(closer.at);
        self.place = closer;
        require(
            self.at_end() || self.target()?.address == slot.address,
            BasicError::UNEXPECTED_NEXT,
        )?;
        let exit = std::mem::replace(&mut self.place, head).at;
        require(slot.kind != Kind::String, BasicError::TYPE_MISMATCH)?;
        self.expect(t::EQUAL)?;
        let start = self.expression()?.converted(slot.kind)?;
        self.expect(t::TO)?;
        let limit = self.expression()?.converted(slot.kind)?;
        let step = if self.accept(t::STEP) {
            self.expression()?
        } else {
            Value::Integer(1)
        };
        let step = step.converted(slot.kind)?;
        self.expect_end()?;
        let counter = Counter {
            slot,
            limit,
            step,
            direction: step.sign()?,
            body: self.place,
            exit,
        };
        let bytes = if slot.kind == Kind::Real {
            REAL_FOR_FRAME
        } else {
            INTEGER_FOR_FRAME
        };
        self.push_frame(Purpose::For(counter), closer.at, bytes)?;
        self.store(slot, start)?;
        self.place = closer;
        self.next_pass(false)
    }

    /// NEXT, where FOR also goes for its first test. An empty loop that shares its NEXT with an outer one therefore
    /// keeps that one from counting, for ever, as on the machine.
    #[inline(always)]
    pub(super) fn next_pass(&mut self, counts: bool) -> Flow {
        loop {
            let index = self
                .control
                .find_loop(self.place.at)
                .ok_or(BasicError::UNEXPECTED_NEXT)?;
            self.control.keep_frames(index + 1);
            let Purpose::For(counter) = self.control.frames[index].purpose else {
                return Err(BasicError::UNEXPECTED_NEXT.into());
            };
            if self.count(counter, counts)? != counter.direction {
                self.place = counter.body;
                return Ok(());
            }
            self.control.keep_frames(index);
            self.place.at = counter.exit;
            if !self.accept(b',') {
                return Ok(());
            }
        }
    }

    /// Compares the variable to its limit, after adding the step if `counts`.
    #[inline(always)]
    fn count(&mut self, counter: Counter, counts: bool) -> Flow<Ordering> {
        let Counter {
            slot, limit, step, ..
        } = counter;
        if let (Value::Integer(now), Value::Integer(step), Value::Integer(limit)) =
            (self.load(slot), step, limit)
        {
            let next = now
                .checked_add(if counts { step } else { 0 })
                .ok_or(BasicError::OVERFLOW)?;
            self.ram_mut().set_word(slot.address, next as u16);
            return Ok(next.cmp(&limit));
        }
        let now = self.ram().real(slot.address);
        let next = if counts {
            self.checked(now.plus(step.real()?))?
        } else {
            now
        };
        self.ram_mut().set_real(slot.address, next);
        self.firmware.spend(REAL_STEP_TIME);
        Ok(next.compare(limit.real()?))
    }

    /// WHILE.
    pub(super) fn start_while(&mut self) -> Flow {
        let condition = self.place;
        let closer = self.closer(Self::seek_wend)?;
        self.control.end_earlier_run(closer.at);
        self.push_frame(Purpose::While { condition }, closer.at, WHILE_FRAME)?;
        self.test_while(closer)
    }

    /// WEND.
    pub(super) fn end_while(&mut self) -> Flow {
        self.expect_end()?;
        let index = self
            .control
            .find_loop(self.place.at)
            .ok_or(BasicError::UNEXPECTED_WEND)?;
        let Purpose::While { condition } = self.control.frames[index].purpose else {
            return Err(BasicError::UNEXPECTED_WEND.into());
        };
        self.control.keep_frames(index + 1);
        let closer = std::mem::replace(&mut self.place, condition);
        self.test_while(closer)
    }

    fn test_while(&mut self, closer: Place) -> Flow {
        if self.expression()?.sign()?.is_eq() {
            self.control
                .keep_frames(self.control.frames.len().saturating_sub(1));
            self.place = closer;
        }
        Ok(())
    }
}
