//! The interrupt, 300 times a second: the clock, the tickers, the keys, the sound and the events.

use super::events::List;
use crate::machine::cpc::firmware::entries::{Km, Restart};
use crate::machine::cpc::firmware::jumpblock::{INK_EVENT_ROUTINE, INTERRUPT_ROUTINE};
use crate::machine::cpc::firmware::{Address, Firmware, Regs, Served};
use crate::machine::cpc::{InterruptMode, TRAP, Time};

/// Four bytes that count the interrupts.
pub(super) const TIME: Address = 0xB8B4;
pub(crate) const TICKS_TO_SCAN: Address = 0xB8BF;
/// Not 0 while the queue of asynchronous events is being served.
pub(super) const SERVING_EVENTS: Address = 0xB831;
/// Event routines get a stack of their own, which grows down from here.
const EVENT_STACK: Address = 0xB8B4;
/// The interrupts in a frame.
pub(crate) const FRAME_TICKS: u8 = 6;

const TICK_TIME: Time = 100;
const SCAN_TIME: Time = 550;
const EVENT_TIME: Time = 150;

impl Firmware<'_> {
    fn count_ticks(&mut self, ticks: u32) {
        let time = u32::from_le_bytes(self.array(TIME)).wrapping_add(ticks);
        self.write(TIME, &time.to_le_bytes());
    }

    pub(super) fn interrupt(&mut self) -> Served {
        let stack = self.registers().sp;
        let is_outermost = self.byte(SERVING_EVENTS) == 0;
        if is_outermost {
            self.registers_mut().sp = EVENT_STACK;
        }
        self.enable_interrupts(false);
        self.tick()?;
        if is_outermost {
            self.serve_asynchronous()?;
        }
        // This undoes any change of mode or ROMs that the alternate C has not been told of.
        self.set_gate_array(self.rom_bits());
        self.registers_mut().sp = stack;
        self.return_to_caller();
        Ok(())
    }

    fn tick(&mut self) -> Served {
        self.count_ticks(1);
        if self.is_in_flyback() {
            self.kick_all(List::FRAME_FLYBACK)?;
        }
        self.advance_clock(TICK_TIME);
        self.kick_all(List::FAST_TICKERS)?;
        self.tick_sound()?;
        let ticks_to_scan = self.byte(TICKS_TO_SCAN);
        if ticks_to_scan > 1 {
            self.set_byte(TICKS_TO_SCAN, ticks_to_scan - 1);
            return Ok(());
        }
        self.set_byte(TICKS_TO_SCAN, FRAME_TICKS);
        self.indirect(Km::ScanKeys, Regs::NONE)?;
        self.advance_clock(SCAN_TIME);
        self.count_tickers(1)
    }

    /// Normal asynchronous events run with interrupts on, which may add to their queue.
    fn serve_asynchronous(&mut self) -> Served {
        while let Some(event) = self.first_block(List::ASYNCHRONOUS) {
            self.count_step()?;
            self.unlink(List::ASYNCHRONOUS, event);
            self.set_byte(SERVING_EVENTS, 1);
            self.advance_clock(EVENT_TIME);
            self.enable_interrupts(true);
            self.run_asynchronous(event)?;
            self.enable_interrupts(false);
            self.set_byte(SERVING_EVENTS, 0);
        }
        Ok(())
    }

    /// Whether interrupts reach this routine and no other.
    pub(in super::super) fn owns_interrupt(&self) -> bool {
        self.registers().iff1
            && self.registers().interrupt_mode == InterruptMode::One
            && !self.is_patched(Restart::InterruptEntry)
            && self.array(INTERRUPT_ROUTINE) == TRAP
    }

    /// For how many frames the interrupts will do nothing but count. `None` if that is for ever.
    pub(in super::super) fn quiet_frames(&self) -> Option<u16> {
        let only_flashes = |block| self.routine_of_block(block) == INK_EVENT_ROUTINE;
        let is_quiet = self.owns_interrupt()
            && self.first_block(List::FAST_TICKERS).is_none()
            && self.first_block(List::ASYNCHRONOUS).is_none()
            && self
                .blocks(List::FRAME_FLYBACK)
                .into_iter()
                .all(only_flashes)
            && !self.is_patched(Km::ScanKeys)
            && !self.is_playing()
            && self.keys_are_at_rest();
        if !is_quiet {
            return Some(0);
        }
        let counts = self
            .blocks(List::TICKERS)
            .into_iter()
            .map(|block| self.ticks_left(block));
        counts.filter_map(|count| count.checked_sub(1)).min()
    }

    /// Does at once what the interrupts of so many quiet frames would do.
    pub(in super::super) fn count_quiet_frames(&mut self, frames: u16) -> Served {
        self.count_ticks(u32::from(frames) * u32::from(FRAME_TICKS));
        if self.first_block(List::FRAME_FLYBACK).is_some() {
            self.flash_inks(frames);
        }
        self.count_tickers(frames)
    }
}
