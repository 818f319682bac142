//! How time passes while Rust has control.
//!
//! Rust code takes no time by itself. It says what it would have taken with [`Firmware::spend`],
//! and [`Firmware::settle`] lets that time pass, with the interrupts that fall into it. Frames in
//! which the interrupts would only count are skipped in one go, which keeps BASIC fast.

use super::entries::Restart;
use super::{Exit, Firmware, Served};
use crate::machine::cpc::{FRAME, Time};

/// While interrupts have work to do, BASIC lets them in this often.
const BUSY_CREDIT: Time = 1500;
/// Keeps the counts of one skip within their types.
const MAX_QUIET_FRAMES: Time = 1000;
/// How often the flyback is looked for while its time cannot be told.
const FLYBACK_POLL: Time = 64;

impl Firmware<'_> {
    /// Notes that the work in hand would take the Z80 so long.
    #[inline(always)]
    pub fn spend(&mut self, duration: Time) {
        self.owed += duration;
    }

    /// Whether so much time has been spent that something may have happened in it.
    #[inline(always)]
    pub fn is_due(&self) -> bool {
        self.owed >= self.credit
    }

    /// Lets the time pass that has been spent.
    pub fn settle(&mut self) -> Served {
        self.credit = 0;
        while self.owed > 0 {
            self.check_time()?;
            let frames = if self.owed >= FRAME {
                self.frames_to_skip()
            } else {
                0
            };
            if frames > 0 {
                self.skip_frames(frames.min(self.owed / FRAME))?;
            } else {
                self.pass_to_next_interrupt()?;
            }
        }
        Ok(())
    }

    /// Settles, and works out how much time may be spent before [`Self::is_due`]. Returns whether a
    /// synchronous event is waiting.
    pub fn catch_up(&mut self) -> Served<bool> {
        self.settle()?;
        let has_event = self.urgent_event().is_some();
        if !has_event {
            self.credit = (self.frames_to_skip() * FRAME).max(BUSY_CREDIT);
        }
        Ok(has_event)
    }

    /// Whether nothing will ever happen again unless the foreground program does it.
    pub fn is_at_rest(&self) -> bool {
        self.quiet_frames().is_none()
            && self.urgent_event().is_none()
            && self.machine.switch_off_time() == Time::MAX
            && self.machine.next_action() == Time::MAX
    }

    /// The whole frames in which neither the interrupts nor the host have anything to do.
    fn frames_to_skip(&self) -> Time {
        let undisturbed = self
            .machine
            .switch_off_time()
            .min(self.machine.next_action());
        let frames = undisturbed.saturating_sub(self.machine.now() + 1) / FRAME;
        let quiet = self.quiet_frames().map_or(Time::MAX, Time::from);
        frames.min(quiet).min(MAX_QUIET_FRAMES)
    }

    fn skip_frames(&mut self, frames: Time) -> Served {
        self.owed -= frames * FRAME;
        self.take_interrupt()?;
        self.machine.idle_until(self.machine.now() + frames * FRAME);
        self.count_quiet_frames(frames as u16)
    }

    fn pass_to_next_interrupt(&mut self) -> Served {
        let now = self.machine.now();
        let is_waiting = self.registers().iff1 && self.machine.is_interrupting();
        let interrupt = if is_waiting {
            now
        } else {
            self.machine.next_interrupt()
        };
        let limit = interrupt.min(self.machine.switch_off_time());
        let duration = limit.saturating_sub(now).clamp(1, self.owed);
        self.owed -= duration;
        self.advance_clock(duration);
        self.take_interrupt()
    }

    /// Lets the Z80 serve an interrupt that is waiting.
    fn take_interrupt(&mut self) -> Served {
        if !self.registers().iff1 || !self.machine.is_interrupting() {
            return Ok(());
        }
        let resume = self.registers().pc;
        if self.owns_interrupt() {
            // This takes the request away, as the Z80 would.
            self.machine.idle_until(self.machine.now());
            let start = self.machine.now();
            let steps = self.limits.steps;
            self.push(resume);
            self.restart(Restart::InterruptEntry)?;
            if self.limits.steps == steps {
                // The estimates of running times have the firmware's own interrupts in them.
                self.owed = self.owed.saturating_sub(self.machine.now() - start);
            }
            return Ok(());
        }
        self.jump(self.return_trap());
        self.run_nested()?;
        self.jump(resume);
        Ok(())
    }

    pub(super) fn check_time(&self) -> Served {
        if self.machine.now() >= self.machine.switch_off_time() {
            Err(Exit::TimeUp)
        } else {
            Ok(())
        }
    }

    /// Lets time pass with interrupts disabled, as they are while a tape is read or written.
    pub(super) fn pass_without_interrupts(&mut self, duration: Time) -> Served {
        let end = self.machine.now() + duration;
        self.machine
            .pass_until(end.min(self.machine.switch_off_time()));
        self.check_time()
    }

    /// Waits for a while, as one step. Interrupts go on.
    pub fn idle(&mut self, duration: Time) -> Served {
        self.count_step()?;
        self.spend(duration);
        self.settle()
    }

    /// Returns at once during a flyback.
    pub(super) fn wait_for_flyback(&mut self) -> Served {
        self.settle()?;
        let mut next_step = self.machine.now() + FRAME;
        while !self.is_in_flyback() {
            if self.machine.now() >= next_step {
                // A CRTC can be set to give no flyback at all.
                self.count_step()?;
                next_step += FRAME;
            }
            let now = self.machine.now();
            let edge = self
                .machine
                .next_flyback_edge()
                .unwrap_or(now + FLYBACK_POLL);
            self.spend(edge.saturating_sub(now).max(1));
            self.settle()?;
        }
        Ok(())
    }
}
