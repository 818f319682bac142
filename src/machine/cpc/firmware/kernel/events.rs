//! Events, and the lists in RAM that hold them.
//!
//! | Offset in an event block | Holds |
//! |---|---|
//! | 0 | The next block in its queue |
//! | 2 | How often it has been kicked; negative if it is disarmed |
//! | 3 | Its class |
//! | 4 | The far address of its routine |
//!
//! A frame flyback or fast ticker block is a link and an event block. A ticker block is a link, a
//! count, the count to start again with, and an event block.

use super::commands::FarAddress;
use crate::machine::cpc::firmware::jumpblock::INK_EVENT_ROUTINE;
use crate::machine::cpc::firmware::{Address, Firmware, Regs, Served};

const COUNT: u16 = 2;
const CLASS: u16 = 3;
const ROUTINE: u16 = 4;
const ROM: u16 = 6;
pub(super) const EVENT_SIZE: u16 = 7;
pub(super) const EVENT_IN_FRAME_BLOCK: u16 = 2;
const TICK_COUNT: u16 = 2;
const TICK_RELOAD: u16 = 4;
const EVENT_IN_TICKER: u16 = 6;

// The bits of a class.
const NEAR: u8 = 0x01;
const EXPRESS: u8 = 0x40;
pub(crate) const ASYNCHRONOUS: u8 = 0x80;
/// An express event outranks all others.
const PRIORITY: u8 = EXPRESS | 0x1E;
/// Added to the running priority, this lets only express events through.
const NORMAL_DISABLED: u8 = 0x20;

const DISARMED: i8 = -64;
/// The priority of the synchronous event that is being served.
const RUNNING_PRIORITY: Address = 0xB8C2;
/// A program may have tied a list into a ring.
const MAX_LIST_LENGTH: usize = 256;

/// The address of the word that points to a list's first block. Each block starts with a link to
/// the next, and a link with a high byte of 0 ends the list.
#[derive(Clone, Copy, Debug)]
pub(crate) struct List(Address);

impl List {
    pub const ASYNCHRONOUS: Self = Self(0xB82D);
    pub const FRAME_FLYBACK: Self = Self(0xB8B9);
    pub const FAST_TICKERS: Self = Self(0xB8BB);
    pub const TICKERS: Self = Self(0xB8BD);
    pub const SYNCHRONOUS: Self = Self(0xB8C0);
    pub const COMMANDS: Self = Self(0xB8D3);
}

impl Firmware<'_> {
    fn block_after(&self, link: Address) -> Option<Address> {
        let block = self.word(link);
        (block > 0xFF).then_some(block)
    }

    pub(in super::super) fn first_block(&self, list: List) -> Option<Address> {
        self.block_after(list.0)
    }

    pub(in super::super) fn blocks(&self, list: List) -> Vec<Address> {
        let blocks =
            std::iter::successors(self.first_block(list), |&block| self.block_after(block));
        blocks.take(MAX_LIST_LENGTH).collect()
    }

    fn insert_after(&mut self, link: Address, block: Address) {
        self.set_word(block, self.word(link));
        self.set_word(link, block);
    }

    /// Puts a block at the front of a list, unless it is in it.
    pub(in super::super) fn link(&mut self, list: List, block: Address) {
        if !self.blocks(list).contains(&block) {
            self.insert_after(list.0, block);
        }
    }

    /// Returns whether the block was in the list.
    pub(in super::super) fn unlink(&mut self, list: List, block: Address) -> bool {
        let mut link = list.0;
        for listed in self.blocks(list) {
            if listed == block {
                self.set_word(link, self.word(block));
                return true;
            }
            link = listed;
        }
        false
    }

    /// Empties all lists and queues, and forgets all bar commands.
    pub(in super::super) fn choke_off(&mut self) {
        for list in [
            List::ASYNCHRONOUS,
            List::FRAME_FLYBACK,
            List::FAST_TICKERS,
            List::TICKERS,
            List::COMMANDS,
        ] {
            self.set_word(list.0, 0);
        }
        self.reset_synchronous();
        self.set_byte(super::interrupt::SERVING_EVENTS, 0);
    }

    fn count(&self, event: Address) -> i8 {
        self.byte(event.wrapping_add(COUNT)) as i8
    }

    fn set_count(&mut self, event: Address, count: i8) {
        self.set_byte(event.wrapping_add(COUNT), count as u8);
    }

    fn class(&self, event: Address) -> u8 {
        self.byte(event.wrapping_add(CLASS))
    }

    pub(in super::super) fn initialise_event(
        &mut self,
        event: Address,
        class: u8,
        routine: FarAddress,
    ) {
        self.set_count(event, 0);
        self.set_byte(event.wrapping_add(CLASS), class);
        self.set_word(event.wrapping_add(ROUTINE), routine.address);
        self.set_byte(event.wrapping_add(ROM), routine.rom);
    }

    pub(super) fn disarm(&mut self, event: Address) {
        self.set_count(event, DISARMED);
    }

    /// The routine of a frame flyback or fast ticker block.
    pub(super) fn routine_of_block(&self, block: Address) -> Address {
        self.word(block.wrapping_add(EVENT_IN_FRAME_BLOCK + ROUTINE))
    }

    /// An express asynchronous event runs at once. The others join their queue.
    pub(in super::super) fn kick(&mut self, event: Address) -> Served {
        let count = self.count(event);
        if count < 0 {
            return Ok(());
        }
        self.set_count(event, count.saturating_add(1));
        if count > 0 {
            return Ok(());
        }
        let class = self.class(event);
        if class & ASYNCHRONOUS == 0 {
            self.queue_synchronous(event);
        } else if class & EXPRESS != 0 {
            self.run_asynchronous(event)?;
        } else {
            let last = self.blocks(List::ASYNCHRONOUS).pop();
            self.insert_after(last.unwrap_or(List::ASYNCHRONOUS.0), event);
        }
        Ok(())
    }

    /// Takes one kick off an event that has run, and returns whether more are left.
    fn count_down(&mut self, event: Address) -> bool {
        let count = self.count(event);
        if count > 0 {
            self.set_count(event, count - 1);
        }
        count > 1
    }

    pub(super) fn run_asynchronous(&mut self, event: Address) -> Served {
        loop {
            self.run_event_routine(event)?;
            if !self.count_down(event) {
                return Ok(());
            }
        }
    }

    /// The routine is told where in its block its address ends.
    pub(super) fn run_event_routine(&mut self, event: Address) -> Served {
        let address = self.word(event.wrapping_add(ROUTINE));
        if address == INK_EVENT_ROUTINE {
            self.flash_inks(1);
        } else if self.class(event) & NEAR != 0 {
            self.call_code(
                address,
                Regs::with_de_hl(event.wrapping_add(ROM - 1), address),
            )?;
        } else {
            let rom = self.byte(event.wrapping_add(ROM));
            self.call_far(
                FarAddress { address, rom },
                Regs::with_hl(event.wrapping_add(ROUTINE)),
            )?;
        }
        Ok(())
    }

    /// Behind all events of the same or a higher priority.
    fn queue_synchronous(&mut self, event: Address) {
        self.unlink(List::SYNCHRONOUS, event);
        let priority = self.class(event) & PRIORITY;
        let queue = self.blocks(List::SYNCHRONOUS).into_iter();
        let before = queue
            .take_while(|&other| self.class(other) & PRIORITY >= priority)
            .last();
        self.insert_after(before.unwrap_or(List::SYNCHRONOUS.0), event);
    }

    /// The first synchronous event, if it outranks the one that is being served.
    pub(in super::super) fn urgent_event(&self) -> Option<Address> {
        let event = self.first_block(List::SYNCHRONOUS)?;
        (self.class(event) & PRIORITY > self.byte(RUNNING_PRIORITY)).then_some(event)
    }

    pub(super) fn start_synchronous(&mut self, r: &mut Regs) {
        let Some(event) = self.urgent_event() else {
            r.set_carry(false);
            return;
        };
        self.unlink(List::SYNCHRONOUS, event);
        r.hl = event;
        r.set_found(Some(self.byte(RUNNING_PRIORITY)));
        self.set_byte(RUNNING_PRIORITY, self.class(event) & PRIORITY);
    }

    pub(super) fn finish_synchronous(&mut self, event: Address, interrupted_priority: u8) {
        self.set_byte(RUNNING_PRIORITY, interrupted_priority);
        if self.count_down(event) {
            self.queue_synchronous(event);
        }
    }

    pub(in super::super) fn delete_synchronous(&mut self, event: Address) {
        self.disarm(event);
        self.unlink(List::SYNCHRONOUS, event);
    }

    pub(super) fn reset_synchronous(&mut self) {
        self.set_word(List::SYNCHRONOUS.0, 0);
        self.set_byte(RUNNING_PRIORITY, 0);
    }

    pub(super) fn allow_synchronous(&mut self, is_allowed: bool) {
        self.set_bits(RUNNING_PRIORITY, NORMAL_DISABLED, !is_allowed);
    }

    pub(in super::super) fn add_ticker(&mut self, block: Address, count: u16, reload: u16) {
        self.set_word(block.wrapping_add(TICK_COUNT), count);
        self.set_word(block.wrapping_add(TICK_RELOAD), reload);
        self.link(List::TICKERS, block);
    }

    /// 0 for a ticker that is at rest.
    pub(super) fn ticks_left(&self, block: Address) -> u16 {
        self.word(block.wrapping_add(TICK_COUNT))
    }

    /// Counts all tickers down, and kicks those that run out.
    pub(super) fn count_tickers(&mut self, frames: u16) -> Served {
        for block in self.blocks(List::TICKERS) {
            let left = self.ticks_left(block);
            if left > frames {
                self.set_word(block.wrapping_add(TICK_COUNT), left - frames);
            } else if left > 0 {
                let reload = self.word(block.wrapping_add(TICK_RELOAD));
                self.set_word(block.wrapping_add(TICK_COUNT), reload);
                self.kick(block.wrapping_add(EVENT_IN_TICKER))?;
            }
        }
        Ok(())
    }

    /// Kicks the event of each frame flyback or fast ticker block.
    pub(super) fn kick_all(&mut self, list: List) -> Served {
        for block in self.blocks(list) {
            self.kick(block.wrapping_add(EVENT_IN_FRAME_BLOCK))?;
        }
        Ok(())
    }
}
