//! Runs a linked program, standing in for the supervisor. Its call numbers are ours.

mod devices;
mod dump;

use std::collections::HashSet;
use std::io;

use self::devices::{Printer, Reader};
use super::CORE_DUMP;
use super::linker::{Image, ORIGIN};
use crate::finding::{Finding, Findings, Position, Severity};
use crate::lang::{Console, LanguageError, Outcome, RAW, WIDTH, at_output_limit, at_step_limit};
use crate::machine::s4004::{Address, Fault, Processor, Stop, Store};
use crate::settings::{MAX_STEPS, Settings};

// External names that the linker supplies.
pub(super) const MAIN: &str = "$MAIN";
pub(super) const FREE_STORE: &str = "$FREE";
pub(super) const END_OF_STORE: &str = "$LIMIT";

/// Calls the main program, and holds the input and output procedures.
pub(super) const SYSTEM: &str = "\
$SYSTEM   START 0
          ENTRY OUTINT,OUTCHAR,OUTSTRING,ININT,INCHAR
          BALR  11,0
          USING *,11
          LM    12,13,=V($FREE,$LIMIT)
          L     15,=V($MAIN)
          BALR  14,15
          SVC   0
OUTINT    SVC   16
          BR    14
OUTCHAR   SVC   17
          BR    14
OUTSTRING SVC   18
          BR    14
ININT     SVC   19
          BR    14
INCHAR    SVC   20
          BR    14
          END
";

#[derive(Clone, Copy, Debug)]
pub(super) enum Service {
    Finish = 0,
    StackFull = 1,
    CallsTooDeep = 2,
    StackEmpty = 3,
    OutInt = 16,
    OutChar = 17,
    OutString = 18,
    InInt = 19,
    InChar = 20,
}

impl Service {
    fn numbered(number: u8) -> Option<Self> {
        use Service::*;
        let all = [
            Finish,
            StackFull,
            CallsTooDeep,
            StackEmpty,
            OutInt,
            OutChar,
            OutString,
            InInt,
            InChar,
        ];
        all.into_iter().find(|&service| service as u8 == number)
    }
}

/// Why the program does not go on.
enum Ending {
    Finished,
    /// An error that is not yet placed at its card.
    Aborted(Box<Finding>),
    Io(io::Error),
}

impl Ending {
    fn abort(cause: impl Into<String>) -> Self {
        Finding::error(Position::Whole, cause).into()
    }

    fn abort_with(cause: impl Into<String>, help: impl Into<String>) -> Self {
        Finding::error(Position::Whole, cause)
            .with_help(help)
            .into()
    }

    /// The real machine may well have gone on here.
    fn not_emulated(cause: impl Into<String>) -> Self {
        Finding::error(Position::Whole, cause)
            .into_our_stop()
            .into()
    }
}

impl From<Finding> for Ending {
    fn from(error: Finding) -> Self {
        Self::Aborted(Box::new(error))
    }
}

impl From<io::Error> for Ending {
    fn from(error: io::Error) -> Self {
        Self::Io(error)
    }
}

impl From<Fault> for Ending {
    fn from(fault: Fault) -> Self {
        match fault {
            // Floating point and the privileged instructions are among these.
            Fault::Operation(_) => Self::not_emulated(fault.to_string()),
            _ => Self::abort(fault.to_string()),
        }
    }
}

struct Supervisor<'a, 'c> {
    image: &'a Image,
    cpu: Processor,
    console: &'a mut Console<'c>,
    printer: Printer,
    reader: Reader,
    findings: Findings,
    /// The instructions that have drawn a warning.
    warned: HashSet<Address>,
    steps_left: u64,
    max_steps: u64,
}

impl Supervisor<'_, '_> {
    fn caller(&self) -> Address {
        Address::new(self.cpu.registers[14]).minus(2)
    }

    /// Places a finding at the card of the present instruction; in a system procedure, at that of the call.
    fn finding(&self, severity: Severity, message: String) -> Finding {
        let piece = |address| self.image.pieces.get(&address);
        let own = piece(self.cpu.current).and_then(|own| {
            if own.unit == 0 {
                piece(self.caller())
            } else {
                Some(own)
            }
        });
        let Some(piece) = own.filter(|piece| piece.unit != 0) else {
            return Finding::new(
                severity,
                Position::Address(self.cpu.current.bits()),
                message,
            );
        };
        let unit = &self.image.units[piece.unit];
        let within = unit
            .procedure(piece.line)
            .map(|name| format!("in {name}: "))
            .unwrap_or_default();
        Finding {
            severity,
            ..unit.error(piece.line, within + &message)
        }
    }

    fn warn(&mut self, message: &str) {
        if self.warned.insert(self.cpu.current) {
            self.findings
                .push(self.finding(Severity::Warning, message.to_owned()));
        }
    }

    fn advance(&mut self) -> io::Result<Stop> {
        let Some(trace) = self.console.trace.as_mut() else {
            return Ok(self.cpu.run(&mut self.steps_left));
        };
        loop {
            let (at, before) = (self.cpu.counter, self.cpu.registers);
            let instruction = self
                .cpu
                .fetch(at)
                .ok()
                .map(|instruction| (instruction, self.cpu.indexed(instruction)));
            let result = self.cpu.step(&mut self.steps_left);
            if let Some((instruction, operand)) =
                instruction.filter(|_| result != Err(Stop::StepsUsedUp))
            {
                writeln!(
                    trace,
                    "{}",
                    dump::trace_line(self.image, &self.cpu, instruction, operand, &before)
                )?;
            }
            if let Err(stop) = result {
                return Ok(stop);
            }
        }
    }

    /// A division in a SCALLOP program is passed over (3.5.2). Anywhere else the error stands.
    fn divide_error(&mut self) -> Result<(), Ending> {
        if !self
            .image
            .pieces
            .get(&self.cpu.current)
            .is_some_and(|piece| piece.is_scallop)
        {
            return Err(Fault::Divide.into());
        }
        let instruction = self.cpu.fetch(self.cpu.current)?;
        let divisor = match self.cpu.indexed(instruction) {
            Some(address) => self.cpu.store.word(address)?,
            None => self.cpu.registers[usize::from(instruction.0[1] & 15)],
        };
        // `BO`, or `BNO` around a jump to another page.
        let is_asked = self
            .cpu
            .fetch(self.cpu.counter)
            .is_ok_and(|next| matches!(next.0, [0x47, 0x10 | 0xE0, ..]));
        if divisor != 0 && !is_asked {
            self.warn("the quotient does not fit a word, so the division is not done, as with a divisor of 0");
        }
        self.cpu.condition = 3;
        Ok(())
    }

    fn serve(&mut self, service: Service) -> Result<(), Ending> {
        const MORE_STORE: &str = "a larger store is set with --store, up to 16M";
        let (
            value,
            Console {
                output, keyboard, ..
            },
        ) = (self.cpu.registers[1], &mut *self.console);
        match service {
            Service::Finish => return Err(Ending::Finished),
            Service::StackFull => {
                return Err(Ending::abort_with(
                    "the stack outgrows the store",
                    MORE_STORE,
                ));
            }
            Service::CallsTooDeep => {
                if self
                    .image
                    .pieces
                    .get(&self.caller())
                    .is_some_and(|call| call.unit != 0)
                {
                    self.cpu.current = self.caller();
                }
                return Err(Ending::abort_with(
                    "the stack of calls outgrows the store",
                    MORE_STORE,
                ));
            }
            Service::StackEmpty => {
                self.warn("STACK is read while it is empty, which gives the word before it")
            }
            Service::OutInt => self.printer.number(value as i32, output)?,
            Service::OutChar => self.printer.word(value, output)?,
            Service::OutString => {
                let address = Address::new(value);
                let length = self.cpu.store.word(address.minus(4))?;
                if length > 255 {
                    return Err(Ending::abort(format!(
                        "OUTSTRING was given {address}, which is not the address of a string"
                    )));
                }
                self.printer
                    .print(self.cpu.store.field(address, length as usize)?, output)?;
            }
            Service::InInt => {
                self.cpu.registers[1] = self.reader.number(keyboard.as_deref_mut(), output)? as u32
            }
            Service::InChar => {
                self.cpu.registers[1] =
                    self.reader.character(keyboard.as_deref_mut(), output)? as u32
            }
        }
        Ok(())
    }

    fn resume(&mut self) -> Result<(), Ending> {
        match self.advance()? {
            Stop::Service(number) => match Service::numbered(number) {
                Some(service) => self.serve(service),
                None => Err(Ending::not_emulated(format!(
                    "SVC {number} is not provided; Siemens' calls are not on record"
                ))),
            },
            Stop::Fault(Fault::Divide) => self.divide_error(),
            Stop::Fault(fault) => Err(fault.into()),
            Stop::StepsUsedUp => Err(at_step_limit(Position::Whole, self.max_steps).into()),
        }
    }
}

pub(super) fn run(
    (image, store): (Image, Vec<u8>),
    settings: &Settings,
    console: &mut Console,
    outcome: &mut Outcome,
) -> Result<(), LanguageError> {
    let mut supervisor = Supervisor {
        image: &image,
        cpu: Processor::new(Store::new(store), ORIGIN),
        printer: Printer::new(settings.get(&WIDTH).copied(), settings.has(&RAW)),
        reader: Reader::new(console.input),
        console,
        findings: Findings::default(),
        warned: HashSet::new(),
        steps_left: settings.limit(&MAX_STEPS),
        max_steps: settings.limit(&MAX_STEPS),
    };
    let ending = loop {
        if let Err(ending) = supervisor.resume() {
            break ending;
        }
    };
    match ending {
        Ending::Finished => {}
        Ending::Io(error) => supervisor.findings.push(at_output_limit(error)?),
        Ending::Aborted(error) => {
            supervisor.findings.push(Finding {
                help: error.help,
                blame: error.blame,
                ..supervisor.finding(Severity::Error, error.message)
            });
        }
    }
    let Supervisor {
        cpu,
        printer,
        findings,
        ..
    } = supervisor;
    if settings.has(&CORE_DUMP) {
        let line_end = if printer.column > 0 { "\n" } else { "" };
        write!(console.output, "{line_end}")?;
        dump::core(&cpu, console.output)?;
    }
    outcome.dump = console
        .wants_dump
        .then(|| dump::variables(&image, &cpu.store));
    outcome.findings.append(printer.findings);
    outcome.add_run(findings);
    Ok(())
}
