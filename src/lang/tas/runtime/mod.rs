//! Runs a linked program, standing in for the operating system BS 3 and the IOC frame.

mod devices;
mod frame;

use std::io;

pub(crate) use frame::{FRAME, LONG_DIVISION};

use self::devices::{InputText, Printer};
use super::Stage;
use super::linker::Image;
use super::protocol::Variable;
use crate::finding::{Finding, Findings, Position};
use crate::lang::{Console, LanguageError, Outcome, RAW, WIDTH, at_output_limit, at_step_limit};
use crate::machine::tr440::{
    Address, Alarm, Assumption, Half, Processor, Stop, Store, disassemble,
};
use crate::settings::{MAX_STEPS, Settings};

/// Why a service does not return to the program.
enum Interruption {
    Finished,
    Aborted(Box<Finding>),
    Alarm(Alarm),
    Io(io::Error),
}

impl Interruption {
    /// The original would have gone on, so this is no error of the program.
    fn unknown_service(left: u8, right: u8) -> Self {
        let message = format!("the system service SSR {left} {right} is not known");
        Self::Aborted(Box::new(
            Finding::error(Position::Whole, message).into_our_stop(),
        ))
    }

    fn abort(message: impl Into<String>) -> Self {
        Self::Aborted(Box::new(Finding::error(Position::Whole, message)))
    }
}

impl From<Alarm> for Interruption {
    fn from(alarm: Alarm) -> Self {
        Self::Alarm(alarm)
    }
}

impl From<io::Error> for Interruption {
    fn from(error: io::Error) -> Self {
        Self::Io(error)
    }
}

type Served = Result<(), Interruption>;

struct System<'a, 'c> {
    image: &'a Image,
    cpu: Processor,
    console: &'a mut Console<'c>,
    printer: Printer,
    input: InputText,
    frame: frame::State,
    findings: Findings,
    steps_left: u64,
}

impl System<'_, '_> {
    /// Places a finding at the source line of an instruction; inside the frame, at the call that led there.
    fn at_instruction(&self, mut finding: Finding, address: Address) -> Finding {
        let source = |address: Address| {
            let &(module, item) = self.image.instructions.get(&address)?;
            Some(&self.image.modules[module])
                .filter(|module| !module.origin.built_in)
                .map(|module| (module, item))
        };
        let in_frame = self.image.instructions.contains_key(&address);
        let callers = [self.cpu.b, self.cpu.index(self.cpu.u).unwrap_or_default()]
            .map(|back| back.address().plus(-1));
        let caller = callers[usize::from(!self.frame.called_by_sfb)];
        let Some((module, item)) = source(address).or_else(|| source(caller).filter(|_| in_frame))
        else {
            finding.position = Position::Address(address.0);
            return finding;
        };
        finding.position = Position::Line {
            line: module.items[item].spot.line,
            column: 0,
        };
        module.origin.place(finding)
    }

    fn describe(&self, address: Address) -> String {
        match self.cpu.store.half(address) {
            Ok(bits) => format!("`{}` at address {address}", disassemble(bits)),
            Err(_) => format!("address {address}"),
        }
    }

    fn advance(&mut self) -> io::Result<Stop> {
        let Some(trace) = self.console.trace.as_mut() else {
            return Ok(self.cpu.run(&mut self.steps_left));
        };
        loop {
            let at = self.cpu.f;
            let text = self.cpu.store.half(at).map(disassemble).unwrap_or_default();
            let result = self.cpu.step(&mut self.steps_left);
            let line = self.image.instructions.get(&at).map(|&(module, item)| {
                match &self.image.modules[module] {
                    module if module.origin.built_in => module.name.clone(),
                    module => format!("line {}", module.origin.line(module.items[item].spot.line)),
                }
            });
            if result != Err(Stop::StepsUsedUp) {
                let Processor { a, q, h, b, .. } = &self.cpu;
                writeln!(
                    trace,
                    "{:7} {text:16} A={a} Q={q} H={h} B={:06X} {}",
                    at.0,
                    b.bits(),
                    line.unwrap_or_default()
                )?;
            }
            if let Err(stop) = result {
                return Ok(stop);
            }
        }
    }

    /// Whether the program goes on.
    fn alarm(
        &mut self,
        alarm: Alarm,
        at: Address,
        handler: &mut Option<Address>,
    ) -> io::Result<bool> {
        let message = format!("{alarm}; raised by {}", self.describe(at));
        self.dump_noted_areas()?;
        // An `ALARM` address serves once: a second alarm meets the alarm lock.
        let target = self.continuation(alarm, at).or_else(|| handler.take());
        let finding = match target {
            Some(target) => Finding::warning(
                Position::Whole,
                format!("{message}; the program goes on at {target}"),
            ),
            None => Finding::error(Position::Whole, message),
        };
        self.findings.push(self.at_instruction(finding, at));
        self.cpu.f = target.unwrap_or(self.cpu.f);
        Ok(target.is_some())
    }

    fn supervise(&mut self, limit: u64) -> io::Result<()> {
        let mut handler = self.image.alarm;
        loop {
            let (interruption, at) = match self.advance()? {
                Stop::Service { number, at } => match self.serve(number, at) {
                    Ok(()) => continue,
                    Err(interruption) => (interruption, at),
                },
                Stop::Alarm(alarm, at) => (Interruption::Alarm(alarm), at),
                Stop::StepsUsedUp => {
                    let finding = at_step_limit(Position::Whole, limit);
                    (Interruption::Aborted(Box::new(finding)), self.cpu.f)
                }
            };
            match interruption {
                Interruption::Alarm(alarm) if self.alarm(alarm, at, &mut handler)? => continue,
                Interruption::Aborted(finding) => {
                    self.findings.push(self.at_instruction(*finding, at))
                }
                Interruption::Io(error) => return Err(error),
                Interruption::Alarm(_) | Interruption::Finished => {}
            }
            return self.printer.finish(self.console.output);
        }
    }

    fn serve(&mut self, number: (u8, u8), at: Address) -> Served {
        if number.0 == frame::SERVICE_GROUP {
            return self.frame_service(number.1, at);
        }
        let block = std::mem::replace(
            &mut self.cpu.b,
            Half::new(u16::from_be_bytes([number.0, number.1]).into()),
        )
        .address();
        match number {
            (0, 12) => Err(Interruption::Finished),
            (0, 16) => Err(Interruption::abort(
                "the program reports an irregular end (SSR 0 16)",
            )),
            (6, 16) => {
                self.conjecture(
                    "the parameter block of SSR 6 16 is inferred from surviving programs",
                );
                let (text, words) = (
                    self.cpu.store.half(block.plus(2))?,
                    self.cpu.store.half(block.plus(3))?,
                );
                self.print_text(text.address(), words.value().max(0) as u32)?;
                Ok(self.printer.finish(self.console.output)?)
            }
            (left, right) => Err(Interruption::unknown_service(left, right)),
        }
    }

    /// Says it once.
    fn conjecture(&mut self, message: &'static str) {
        self.findings
            .push_once(message, || Finding::conjecture(Position::Whole, message));
    }
}

/// Adds to `outcome`. `variables` are those of the source language; `data` are a job's own, which `--input` overrules.
pub(crate) fn run(
    mut image: Image,
    variables: Option<Vec<Variable>>,
    data: Option<&str>,
    settings: &Settings,
    console: &mut Console,
    outcome: &mut Outcome,
) -> Result<(), LanguageError> {
    if console.wants_stages {
        outcome
            .stages
            .push((Stage::Words.into(), image.words().into_bytes()));
    }
    let width = settings.get(&WIDTH).copied();
    let limit = settings.limit(&MAX_STEPS);
    let mut cpu = Processor::new(
        std::mem::replace(&mut image.store, Store::new()),
        image.start,
        image.index_base,
    );
    cpu.u = image.return_cell;
    cpu.prepare(image.code.clone());
    let mut system = System {
        image: &image,
        cpu,
        printer: Printer::new(width, settings.has(&RAW)),
        input: InputText::new(console.input.or(data)),
        console,
        frame: frame::State::new(image.free),
        findings: Findings::default(),
        steps_left: limit,
    };
    if let Err(error) = system.supervise(limit) {
        system.findings.push(at_output_limit(error)?);
    }
    let System {
        cpu,
        mut findings,
        printer,
        console,
        ..
    } = system;
    findings.append(printer.findings);
    findings.extend(cpu.assumptions.iter().map(|assumption| {
        Finding::conjecture(
            Position::Whole,
            match assumption {
                Assumption::Rounding => {
                    "a result was rounded; the machine's rounding rule is not on record, so its last bit may differ"
                        .to_owned()
                }
                Assumption::LongShift => {
                    "a long shift of a number passed over the sign bits of Q; the sources do not settle this".to_owned()
                }
                Assumption::Sketchy(name) => format!("the sources give only part of the effect of {name}"),
            },
        )
    }));
    outcome.add_run(findings);
    outcome.dump = console.wants_dump.then(|| {
        image.dump(
            &variables.unwrap_or_else(|| image.variables()),
            &cpu.store,
            cpu.x,
        )
    });
    Ok(())
}
