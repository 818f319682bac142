//! A run on Amstrad's own ROMs, with the same input, output and endings as one without them.

use std::collections::BTreeSet;
use std::io;

use super::ROM;
use super::bench::Bench;
use super::entry::{Refusal, start};
use super::listing::trace_line;
use super::script::STROKE;
use super::transcript::Transcript;
use super::typist::Typist;
use crate::finding::{Finding, Findings, Position};
use crate::lang::basic::{KEY_WAIT, charset};
use crate::lang::{Console, LanguageError, Outcome, Source, at_output_limit, at_step_limit};
use crate::machine::cpc::{
    Action, Caller, Event, Key, MAX_LINE, Machine, Operator, Roms, SECOND, Stop, Time,
};
use crate::settings::{MAX_STEPS, SettingError, Settings};

/// How often the run looks up from the machine, for the printer and for a program that scans keys.
const SLICE: Time = SECOND / 4;
/// A program that has looked for a key less often than this is busy with something else.
const FEWEST_IDLE_POLLS: u64 = 1000;
/// The error that AMSDOS reports. It has printed the cause itself.
const DISK_ERROR: u8 = 32;

/// Why a run ends.
enum End {
    Time,
    Ready,
    Reset,
    WaitingForKey,
    Dead,
    StepLimit,
}

/// Boots the ROMs, starts the program and runs it. Hands the machine back if it came to be started.
pub(super) fn run(
    bench: &mut Bench,
    roms: Roms,
    source: &Source,
    settings: &Settings,
    console: &mut Console,
) -> Result<(Outcome, Option<Machine>), LanguageError> {
    let mut outcome = Outcome::default();
    let (mut machine, operator) = match start(bench, roms, source) {
        Ok(started) => started,
        Err(Refusal::Roms(error)) => return Err(SettingError::new(&ROM, "(all)", error).into()),
        Err(Refusal::Program(finding)) => {
            outcome.findings.push(finding);
            return Ok((outcome, None));
        }
    };
    bench.schedule(&mut machine);
    let step_limit = settings.limit(&MAX_STEPS);
    let mut session = Session {
        last_step: machine.steps().saturating_add(step_limit),
        step_limit,
        machine: &mut machine,
        operator,
        typist: Typist::new(console),
        transcript: Transcript::new(settings),
        console,
        findings: Findings::default(),
        last_lines: Vec::new(),
        disappointed: BTreeSet::new(),
        hand_is_free_at: 0,
        idle: None,
        key_wait: Time::from(settings.value(&KEY_WAIT)) * SECOND,
    };
    let ended = session.run().and_then(|end| session.conclude(&end));
    let mut findings = session.findings;
    if let Err(error) = ended {
        findings.push(at_output_limit(error)?);
    }
    outcome.add_run(findings);
    Ok((outcome, Some(machine)))
}

/// Since when, and how often, the program has looked for a key with the input used up.
struct Idle {
    since: Time,
    polls: u64,
}

struct Session<'a, 'b> {
    machine: &'a mut Machine,
    operator: Operator,
    console: &'a mut Console<'b>,
    typist: Typist,
    transcript: Transcript,
    findings: Findings,
    step_limit: u64,
    last_step: u64,
    /// The end of what was printed, for the message of an error.
    last_lines: Vec<u8>,
    /// The places that have found no key since the last one was typed.
    disappointed: BTreeSet<Caller>,
    /// A key that was pressed on the matrix is up again by then.
    hand_is_free_at: Time,
    idle: Option<Idle>,
    key_wait: Time,
}

impl Session<'_, '_> {
    fn run(&mut self) -> io::Result<End> {
        loop {
            let scans = self.machine.own_key_scans();
            if let Some(end) = self.run_until(self.machine.now() + SLICE)? {
                return Ok(end);
            }
            if self.machine.now() >= self.machine.switch_off_time() {
                return Ok(End::Time);
            }
            let new_scans = self.machine.own_key_scans() - scans;
            if new_scans > 0
                && let Some(end) = self.serve_own_scans(new_scans)
            {
                return Ok(end);
            }
        }
    }

    fn run_until(&mut self, time: Time) -> io::Result<Option<End>> {
        loop {
            let stop = self.advance(time)?;
            self.empty_printer()?;
            let end = match stop {
                Stop::Time => return Ok(None),
                Stop::Watch(address) => self.observe(address)?,
                Stop::StepLimit if self.machine.steps() >= self.last_step => Some(End::StepLimit),
                Stop::Dead => Some(End::Dead),
                Stop::StepLimit | Stop::Trap(_) | Stop::UnservedRead { .. } => None,
            };
            if end.is_some() {
                return Ok(end);
            }
        }
    }

    /// Runs on. Under `--trace` that is by one step, which is written down if it was an instruction.
    fn advance(&mut self, time: Time) -> io::Result<Stop> {
        let Some(trace) = &mut self.console.trace else {
            return Ok(self.machine.run_until(time, self.last_step));
        };
        let line = trace_line(self.machine);
        let steps = self.machine.steps();
        let stop = self.machine.run_until(time, self.last_step.min(steps + 1));
        if let Some(line) = line.filter(|_| self.machine.steps() > steps) {
            writeln!(trace, "{line}")?;
        }
        Ok(stop)
    }

    fn empty_printer(&mut self) -> io::Result<()> {
        for byte in self.machine.take_printed() {
            if self.transcript.hides_printer() {
                let message = "what goes to the printer is left out; see it with --device printer";
                self.findings
                    .push_once("printer", || Finding::note(Position::Whole, message));
            }
            self.transcript.printer(byte, self.console.output)?;
        }
        Ok(())
    }

    fn observe(&mut self, address: u16) -> io::Result<Option<End>> {
        let Some(event) = self.operator.event_at(self.machine, address) else {
            return Ok(None);
        };
        match event {
            Event::Printed(byte) => {
                if self.last_lines.len() > 2 * MAX_LINE {
                    self.last_lines.drain(..MAX_LINE);
                }
                self.last_lines.push(byte);
                self.transcript.screen(byte, self.console.output)?;
                Ok(None)
            }
            // A script may have more to type at the prompt.
            Event::Ready | Event::Reset if self.machine.has_scheduled_keys() => Ok(None),
            Event::Ready => Ok(Some(End::Ready)),
            Event::Reset => Ok(Some(End::Reset)),
            Event::Waits => self.serve_wait(),
            Event::PollsBuffer(caller) | Event::PollsKeys(caller) => self.serve_poll(event, caller),
        }
    }

    /// The next character of the input. A run by script or by the clock does not wait for a terminal.
    fn next_key(&mut self) -> io::Result<Option<char>> {
        let key = if self.machine.expects_more() {
            self.typist.next_known_key()
        } else {
            self.typist.next_key(self.console)?
        };
        if key.is_some() {
            self.disappointed.clear();
        } else if self.machine.switch_off_time() != Time::MAX {
            self.operator.ignore_keys(self.machine);
        }
        Ok(key)
    }

    fn give_key(&mut self, character: char) {
        let code = if character == '\n' {
            Some(b'\r')
        } else {
            charset::code(character)
        };
        if code.is_none() {
            let message =
                "the input has a character that the CPC lacks; a question mark is typed instead";
            self.findings
                .push_once("lacking", || Finding::warning(Position::Whole, message));
        }
        self.operator.give_key(self.machine, code.unwrap_or(b'?'));
    }

    fn press_key(&mut self, character: char) {
        let now = self.machine.now();
        for key in Key::typing(character).unwrap_or_default() {
            self.machine.schedule(now, Action::Press(key));
            self.machine.schedule(now + STROKE, Action::Release(key));
        }
        self.hand_is_free_at = now + 2 * STROKE;
    }

    fn serve_wait(&mut self) -> io::Result<Option<End>> {
        if self.machine.now() < self.hand_is_free_at {
            return Ok(None);
        }
        match self.next_key()? {
            Some(character) => self.give_key(character),
            None if self.machine.expects_more() => {
                self.hand_is_free_at = self.machine.now() + 2 * STROKE
            }
            None => return Ok(Some(End::WaitingForKey)),
        }
        Ok(None)
    }

    /// A test counts as waiting once the same one has already found nothing. So a loop that
    /// empties the key buffer eats no input.
    fn serve_poll(&mut self, event: Event, caller: Caller) -> io::Result<Option<End>> {
        if self.machine.now() < self.hand_is_free_at || self.disappointed.insert(caller) {
            return Ok(None);
        }
        match (self.next_key()?, event) {
            (Some(character), Event::PollsBuffer(_)) => self.give_key(character),
            (Some(character), _) => self.press_key(character),
            (None, _) => return Ok(self.count_idle_polls(1)),
        }
        Ok(None)
    }

    /// A program that reads the matrix itself gets a key in each slice in which it did.
    fn serve_own_scans(&mut self, scans: u64) -> Option<End> {
        let Some(character) = self.typist.next_known_key() else {
            return self.count_idle_polls(scans);
        };
        self.press_key(character);
        None
    }

    fn count_idle_polls(&mut self, polls: u64) -> Option<End> {
        let now = self.machine.now();
        // Loaders look for ESC while the tape plays, and a cassette can take a quarter of an hour.
        if self.machine.expects_more() || self.machine.cassette_mut().is_playing(now) {
            self.idle = None;
            return None;
        }
        let idle = self.idle.get_or_insert(Idle {
            since: now,
            polls: 0,
        });
        idle.polls += polls;
        (idle.polls >= FEWEST_IDLE_POLLS && now - idle.since >= self.key_wait)
            .then_some(End::WaitingForKey)
    }

    fn conclude(&mut self, end: &End) -> io::Result<()> {
        let here = Position::Address(self.machine.registers().pc.into());
        let finding = match end {
            End::Time => return Ok(()),
            End::Ready => return self.conclude_at_prompt(),
            End::Reset => Finding::note(Position::Whole, "the program has reset the machine"),
            End::WaitingForKey => {
                let message = "the program is waiting for a key, and the input is used up";
                Finding::note(Position::Whole, message)
                    .with_help("give it keys with --input or --script")
            }
            End::Dead => Finding::warning(
                here,
                "the Z80 has halted with interrupts disabled, and cannot go on",
            ),
            End::StepLimit => at_step_limit(here, self.step_limit),
        };
        self.findings.push(finding);
        Ok(())
    }

    /// BASIC has stopped. Its last words tell whether that was for an error.
    fn conclude_at_prompt(&mut self) -> io::Result<()> {
        let printed = String::from_utf8_lossy(&self.last_lines).into_owned();
        let is_line_open = !printed.ends_with('\n');
        let last_line = printed
            .trim_end()
            .rsplit(|sign: char| sign.is_control())
            .next()
            .unwrap_or_default();
        let names_line = last_line
            .rsplit_once(" in ")
            .is_some_and(|(_, number)| number.parse::<u16>().is_ok());
        let error = self.operator.error_number(self.machine);
        let is_direct = self.operator.is_in_direct_command(self.machine);
        let finding = if is_line_open && names_line && last_line.starts_with("Break in") {
            Finding::note(Position::Whole, last_line)
        } else if error == DISK_ERROR || (error != 0 && (is_direct || (is_line_open && names_line)))
        {
            Finding::error(Position::Whole, last_line).with_original(format!("error {error}"))
        } else {
            return Ok(());
        };
        self.findings.push(finding);
        if is_line_open {
            self.transcript.end_line(self.console.output)?;
        }
        Ok(())
    }
}
