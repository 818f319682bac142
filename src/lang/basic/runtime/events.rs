//! What breaks in between statements: the timers, the sound queues, ESC, and the synchronous events
//! of machine code. All are events of the firmware, which orders them by priority.

use std::collections::BTreeMap;

use super::cursor::Place;
use super::{Ending, Flow, Interpreter, require};
use crate::finding::Finding;
use crate::lang::basic::messages::BasicError;
use crate::lang::basic::token as t;
use crate::machine::cpc::firmware::entries::{Kl, Km, Sound};
use crate::machine::cpc::firmware::{Address, BASIC_EVENT_ROUTINE, BREAK_MARK, ESCAPE, Regs, pair};

/// The event blocks of the three sound queues, and the ticker blocks of the four timers.
const SOUND_EVENTS: Address = 0xAC1E;
const SOUND_EVENT_SIZE: u16 = 12;
const TICKERS: Address = 0xAC42;
const TICKER_SIZE: u16 = 18;
const EVENT_IN_TICKER: u16 = 6;
const ROUTINE_IN_EVENT: u16 = 4;
const LAST_TIMER: u8 = 3;
/// That of timer 2. Each timer's is one more than its number.
const SOUND_PRIORITY: u8 = 3;
/// In a far address: the upper ROM that is selected.
const IN_UPPER_ROM: u8 = 0xFD;

/// An event whose handler is running.
#[derive(Clone, Copy, Debug)]
pub(super) struct RunningEvent {
    block: Address,
    interrupted_priority: u8,
}

/// The subroutines for events.
#[derive(Debug, Default)]
pub(super) struct Handlers {
    by_block: BTreeMap<Address, Place>,
    on_break: Option<Place>,
}

fn ticker(timer: u8) -> Address {
    TICKERS + Address::from(timer) * TICKER_SIZE
}

impl Interpreter<'_> {
    pub(super) fn rest_on_clock(&mut self) {
        self.remark(
            Finding::conjecture,
            "the program depends on the clock, and the time of each statement is an estimate",
        );
    }

    /// Stops the timers and the sound, and lets ESC stop the program.
    pub(super) fn reset_events(&mut self) -> Flow {
        self.handlers = Handlers::default();
        self.tell(Sound::Reset, Regs::NONE)?;
        for timer in 0..=LAST_TIMER {
            self.tell(Kl::DelTicker, Regs::with_hl(ticker(timer)))?;
        }
        self.tell(Kl::SyncReset, Regs::NONE)?;
        self.arm_break()
    }

    fn arm_break(&mut self) -> Flow {
        self.tell(
            Km::ArmBreak,
            Regs {
                bc: IN_UPPER_ROM.into(),
                de: BASIC_EVENT_ROUTINE,
                ..Regs::NONE
            },
        )
    }

    /// Reads `GOSUB line` as the handler of an event. Kicks that are waiting stay.
    fn set_handler(&mut self, block: Address, priority: u8) -> Flow {
        self.expect(t::GOSUB)?;
        let handler = self.destination()?;
        self.rest_on_clock();
        if self.handlers.by_block.insert(block, handler).is_some() {
            return Ok(());
        }
        let class = priority << 1;
        self.tell(
            Kl::InitEvent,
            Regs {
                bc: pair(class, IN_UPPER_ROM),
                ..Regs::with_de_hl(BASIC_EVENT_ROUTINE, block)
            },
        )
    }

    /// AFTER and EVERY.
    pub(super) fn start_timer(&mut self, repeats: bool) -> Flow {
        let ticks = self.expression()?.within(0..=i16::MAX)? as u16;
        let timer = self
            .optional(|this| this.byte_in(0..=LAST_TIMER))?
            .unwrap_or(0);
        self.set_handler(ticker(timer) + EVENT_IN_TICKER, timer + 1)?;
        let reload = if repeats { ticks } else { 0 };
        self.tell(
            Kl::AddTicker,
            Regs {
                bc: reload,
                ..Regs::with_de_hl(ticks, ticker(timer))
            },
        )
    }

    /// REMAIN, which also stops the timer.
    pub(super) fn remaining_ticks(&mut self, timer: u8) -> Flow<u16> {
        let deleted = self.ask(Kl::DelTicker, Regs::with_hl(ticker(timer)))?;
        Ok(if deleted.carry() { deleted.de } else { 0 })
    }

    /// ON SQ, after the channel's bit.
    pub(super) fn watch_queue(&mut self, channel_bit: u8) -> Flow {
        let block = SOUND_EVENTS + channel_bit.ilog2() as u16 * SOUND_EVENT_SIZE;
        self.set_handler(block, SOUND_PRIORITY)?;
        self.tell(
            Sound::ArmEvent,
            Regs {
                a: channel_bit,
                ..Regs::with_hl(block)
            },
        )
    }

    /// ON BREAK.
    pub(super) fn on_break(&mut self) -> Flow {
        if self.is_1_1() && self.accept(t::CONT) {
            return self.tell(Km::DisarmBreak, Regs::NONE);
        }
        self.handlers.on_break = if self.accept(t::GOSUB) {
            Some(self.destination()?)
        } else {
            require(self.accept(t::STOP), BasicError::SYNTAX)?;
            None
        };
        self.arm_break()
    }

    /// Lets the time pass that statements have taken, and serves the events that are due. True if a
    /// handler has been entered, which comes back before the statement that was about to run.
    #[cold]
    pub(super) fn serve_events(&mut self) -> Flow<bool> {
        while self.firmware.catch_up()? {
            let next = self.ask(Kl::NextSync, Regs::NONE)?;
            if !next.carry() {
                break;
            }
            let event = RunningEvent {
                block: next.hl,
                interrupted_priority: next.a,
            };
            let mut handler = self.handlers.by_block.get(&event.block).copied();
            let routine = self
                .firmware
                .word(event.block.wrapping_add(ROUTINE_IN_EVENT));
            if handler.is_none() && routine == BASIC_EVENT_ROUTINE {
                handler = self.pause_at_break()?;
            } else if handler.is_none() {
                self.count_step()?;
                self.tell(Kl::DoSync, next)?;
            }
            if let Some(handler) = handler {
                self.place = self.statement;
                self.call(handler, Some(event))?;
                return Ok(true);
            }
            self.finish_event(event)?;
        }
        Ok(false)
    }

    /// This also ends a DI in the handler.
    pub(super) fn finish_event(&mut self, event: RunningEvent) -> Flow {
        self.tell(
            Kl::DoneSync,
            Regs {
                a: event.interrupted_priority,
                ..Regs::with_hl(event.block)
            },
        )
    }

    /// One ESC pauses the program until the next key. A second one breaks it, or gives the handler.
    fn pause_at_break(&mut self) -> Flow<Option<Place>> {
        while self
            .ask(Km::ReadKey, Regs::NONE)?
            .found()
            .is_some_and(|key| key != BREAK_MARK)
        {}
        self.tell(Sound::Hold, Regs::NONE)?;
        let key = self.ask(Km::WaitChar, Regs::NONE)?.a;
        self.tell(Sound::Continue, Regs::NONE)?;
        if key == ESCAPE && self.handlers.on_break.is_none() {
            return Err(Ending::Break.into());
        }
        if key != ESCAPE && key != b' ' {
            self.tell(Km::CharReturn, Regs::with_a(key))?;
        }
        // While ESC is down, it would break again at once.
        self.firmware.wait_for_escape_to_rise()?;
        self.arm_break()?;
        Ok(self.handlers.on_break.filter(|_| key == ESCAPE))
    }
}
