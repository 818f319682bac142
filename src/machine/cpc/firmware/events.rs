//! The four timers and three sound queues that interrupt a program, with their priorities.

use super::{Cpc, FRAME, Time};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Event {
    Timer(u8),
    SoundQueue(u8),
}

impl Event {
    pub const COUNT: usize = 7;

    pub fn index(self) -> usize {
        match self {
            Self::Timer(timer) => usize::from(timer & 3),
            Self::SoundQueue(channel) => 4 + usize::from(channel.min(2)),
        }
    }

    fn priority(self) -> Priority {
        Priority(match self {
            Self::Timer(timer) => timer + 1,
            Self::SoundQueue(_) => 3,
        })
    }
}

/// Only an event of higher priority than the running handler's gets through.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Priority(u8);

#[derive(Clone, Copy, Debug)]
struct Ticker {
    due: Time,
    period: Option<Time>,
}

#[derive(Debug, Default)]
pub(crate) struct Events {
    pub disabled: bool,
    tickers: [Option<Ticker>; 4],
    /// Events that wait for their handler, oldest first, with how often each has happened.
    waiting: Vec<(Event, u8)>,
    running: Priority,
}

impl Events {
    /// A count of 0 never runs out.
    pub fn start_timer(&mut self, timer: u8, now: Time, ticks: u16, repeats: bool) {
        let span = Time::from(ticks) * FRAME;
        let ticker = Ticker {
            due: now / FRAME * FRAME + span,
            period: repeats.then_some(span),
        };
        self.tickers[Event::Timer(timer).index()] = (ticks > 0).then_some(ticker);
    }

    /// Returns the ticks that were left.
    pub fn stop_timer(&mut self, timer: u8, now: Time) -> u16 {
        self.advance(now);
        self.tickers[Event::Timer(timer).index()]
            .take()
            .map_or(0, |ticker| (ticker.due - now).div_ceil(FRAME) as u16)
    }

    fn kick(&mut self, event: Event) {
        match self
            .waiting
            .iter_mut()
            .find(|(waiting, _)| *waiting == event)
        {
            Some((_, count)) => *count = (*count + 1).min(127),
            None => self.waiting.push((event, 1)),
        }
    }

    fn advance(&mut self, now: Time) {
        for timer in 0..4 {
            while let Some(ticker) = self.tickers[timer].filter(|ticker| ticker.due <= now) {
                self.tickers[timer] = ticker.period.map(|period| Ticker {
                    due: ticker.due + period,
                    ..ticker
                });
                self.kick(Event::Timer(timer as u8));
            }
        }
    }

    /// Ends a handler, which also ends its DI.
    pub fn finish(&mut self, interrupted: Priority) {
        (self.running, self.disabled) = (interrupted, false);
    }
}

impl Cpc {
    /// Starts the most urgent event that may run now. Also returns the priority to hand to [`Events::finish`].
    pub fn take_event(&mut self) -> Option<(Event, Priority)> {
        let events = &mut self.events;
        events.advance(self.clock);
        for channel in 0..3 {
            if self.sound.take_vacancy(self.clock, channel) {
                events.kick(Event::SoundQueue(channel));
            }
        }
        let (place, &(event, count)) = events
            .waiting
            .iter()
            .enumerate()
            .rev()
            .max_by_key(|(_, (event, _))| event.priority())?;
        if events.disabled || event.priority() <= events.running {
            return None;
        }
        events.waiting.remove(place);
        if count > 1 {
            events.waiting.push((event, count - 1));
        }
        Some((
            event,
            std::mem::replace(&mut events.running, event.priority()),
        ))
    }

    /// The time before which no new event can happen.
    pub fn next_event_time(&self) -> Time {
        let timers = self
            .events
            .tickers
            .iter()
            .flatten()
            .map(|ticker| ticker.due);
        timers
            .chain(self.sound.next_watched_change())
            .min()
            .unwrap_or(Time::MAX)
    }
}
