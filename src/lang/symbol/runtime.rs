//! The operator's part: loads and starts a program, feeds the reader, and reports how the machine stopped.

use std::io::{self, Read, Write};

use super::RESTARTS;
use super::assembler::{Bounds, SourceTape, Translation, translate};
use super::lexer::Scanner;
use super::session::Session;
use crate::codepage::text::read_text;
use crate::finding::{Finding, Findings, Position};
use crate::lang::{Console, LanguageError, PLACE, at_output_limit, at_step_limit};
use crate::machine::er56::{Address, Devices, Halt, Index, Processor, Profile, Reliance, Word};
use crate::settings::{MAX_STEPS, MAX_UNPACKED, SettingError, Settings};

struct Peripherals<'a, 'b> {
    console: &'a mut Console<'b>,
    profile: &'a Profile,
    bounds: Bounds,
    most_input: u64,
    /// `None` until the program first reads.
    tape: Option<std::vec::IntoIter<Word>>,
    used: Reliance,
    findings: &'a mut Findings,
}

impl Peripherals<'_, '_> {
    /// The input is SYMBOL too, so it can be numbers, texts, plain words or a program.
    fn mount(&mut self) -> io::Result<Vec<Word>> {
        let mut typed = Vec::new();
        if let Some(keyboard) = self
            .console
            .keyboard
            .as_mut()
            .filter(|_| self.console.input.is_none())
        {
            self.console.output.flush()?;
            keyboard.take(self.most_input).read_to_end(&mut typed)?;
        }
        let typed = read_text(&typed).text;
        let tape = SourceTape {
            file: Some("the input"),
            text: self.console.input.unwrap_or(&typed),
        };
        let words = translate(
            &[tape],
            self.bounds,
            self.profile,
            &mut self.used,
            self.findings,
        )
        .words;
        Ok(if self.findings.has_errors() {
            Vec::new()
        } else {
            words
        })
    }
}

impl Devices for Peripherals<'_, '_> {
    fn read(&mut self) -> Result<Option<Word>, Halt> {
        if self.tape.is_none() {
            self.tape = Some(self.mount()?.into_iter());
        }
        Ok(self.tape.as_mut().and_then(Iterator::next))
    }

    fn print(&mut self, text: &str) -> io::Result<()> {
        self.console.output.write_all(text.as_bytes())
    }
}

/// Where `--place` puts the first word.
fn origin(program: &Translation, settings: &Settings) -> Result<Address, SettingError> {
    let [.., wish] = settings.all(&PLACE)[..] else {
        return Ok(Address::default());
    };
    let refusal = |cause: &str| SettingError::new(&PLACE, wish.to_string(), cause);
    if settings.all(&PLACE).len() > 1 {
        return Err(refusal(
            "a SYMBOL program is loaded in one piece, so it takes one place",
        ));
    }
    let name: String = Scanner::new(wish.name.as_deref().unwrap_or("program")).collect();
    if wish.address as usize >= Address::COUNT {
        return Err(refusal("expected an address from 0 to 9999"));
    }
    let address = Address::wrapping(wish.address as usize);
    match program
        .names
        .iter()
        .find(|listed| listed.name == name && listed.meaning.index == Index::RELATIVE)
    {
        Some(listed) => Ok(address - listed.meaning.address),
        None if name == "program" || name == "start" => Ok(address),
        None => Err(refusal(
            "expected `program` or a reference point before the `=`",
        )),
    }
}

fn trace_line(
    machine: &Processor,
    before: &([Address; 10], [Word; 2]),
    profile: &Profile,
) -> String {
    let (at, word) = machine.current;
    let name = profile
        .operation(word.code(), &mut Reliance::default())
        .map_or("?", |operation| operation.name());
    let mut line = format!("{at}  {}  {name:<16}", word.spaced());
    for register in (1..=8).filter(|&register| machine.registers[register] != before.0[register]) {
        line += &format!(" J{register}={}", machine.registers[register]);
    }
    if machine.accumulator != before.1 {
        line += &format!(" A={} {}", machine.accumulator[0], machine.accumulator[1]);
    }
    line + &format!(" BFZ={}\n", machine.counter())
}

fn run_traced(machine: &mut Processor, devices: &mut Peripherals, trace: &mut dyn Write) -> Halt {
    loop {
        let before = (machine.registers, machine.accumulator);
        let result = machine.step(devices);
        if matches!(result, Err(Halt::StepLimit)) {
            return Halt::StepLimit;
        }
        let written = trace.write_all(trace_line(machine, &before, devices.profile).as_bytes());
        if let Err(halt) = written.map_err(Halt::Io).and(result) {
            return halt;
        }
    }
}

fn ending(
    halt: Halt,
    (at, word): (Address, Word),
    profile: &Profile,
    max_steps: u64,
) -> io::Result<Finding> {
    let error = |cause: &str| {
        Finding::error(
            Position::Whole,
            format!("address {at}, {}: {cause}", word.spaced()),
        )
    };
    Ok(match halt {
        Halt::Stop => Finding::note(
            Position::Whole,
            format!("STOP {} at address {at}", word.spaced()),
        ),
        Halt::UnknownCode => {
            let omega = if word == Word::OMEGA {
                "the program has run into omega, and "
            } else {
                ""
            };
            let cause = format!(
                "{omega}the meaning of operation code {:02} is not on record, nor in the profile `{}`",
                word.code(),
                profile.name
            );
            let ours = if profile.name == "default" {
                ", or take our own guesses with --profile conjecture"
            } else {
                ""
            };
            error(&cause).into_our_stop().with_help(format!(
                "supply a machine profile with --profile FILE.csv{ours}; `compile --emit profile` writes one to edit"
            ))
        }
        Halt::StepLimit => at_step_limit(Position::Address(at.cell() as u32), max_steps),
        Halt::NoRegister => error(&halt.to_string()).into_our_stop(),
        Halt::EndOfTape => {
            error(&halt.to_string()).with_help("--input FILE puts a tape in the reader")
        }
        Halt::Io(cause) => at_output_limit(cause)?,
        _ => error(&halt.to_string()),
    })
}

/// The registers, the names, and each run of cells that differ from what was loaded.
fn dump(machine: &Processor, loaded: &[Word], program: &Translation, origin: Address) -> String {
    let words = |start: Address, count: usize| -> String {
        (0..count)
            .map(|offset| {
                format!(
                    " {}",
                    machine.store[(start + Address::wrapping(offset)).cell()]
                )
            })
            .collect()
    };
    let mut dump: String = (1..=8)
        .map(|number| format!("J{number} = {}\n", machine.registers[number].cell()))
        .collect();
    dump += &format!("BFZ = {}\n", machine.counter().cell());
    if machine.accumulator != [Word::default(); 2] {
        dump += &format!(
            "A = {} {}\n",
            machine.accumulator[0], machine.accumulator[1]
        );
    }
    let points = program
        .names
        .iter()
        .filter(|listed| listed.is_reference_point);
    let mut starts: Vec<usize> = points.map(|listed| listed.meaning.address.cell()).collect();
    starts.sort_unstable();
    for listed in &program.names {
        let (address, mut count) = (listed.meaning.address, 2);
        if listed.is_reference_point {
            let next = starts.get(starts.partition_point(|&start| start <= address.cell()));
            count = next.unwrap_or(&program.words.len()) - address.cell();
        }
        dump += &format!(
            "{} ={}\n",
            listed.name,
            words(
                machine.effective(address, listed.meaning.index, origin),
                count
            )
        );
    }
    let changed: Vec<usize> = (0..Address::COUNT)
        .filter(|&cell| machine.store[cell] != loaded[cell])
        .collect();
    for run in changed.chunk_by(|a, b| a + 1 == *b) {
        dump += &format!(
            "{:04} ={}\n",
            run[0],
            words(Address::wrapping(run[0]), run.len())
        );
    }
    dump
}

/// Returns the dump, if one is wanted.
pub(super) fn run(
    program: &Translation,
    session: &mut Session,
    console: &mut Console,
) -> Result<Option<String>, LanguageError> {
    let (settings, profile) = (session.settings, &session.profile);
    let origin = origin(program, settings)?;
    let mut restarts = settings.value(&RESTARTS);
    let max_steps = settings.limit(&MAX_STEPS);
    let mut machine = Processor::new(profile, session.used.clone(), max_steps);
    machine.load(origin, &[&program.words[..], &[Word::OMEGA; 2]].concat());
    machine.jump(origin);
    let (loaded, wants_dump, mut trace) = (
        machine.store.to_vec(),
        console.wants_dump,
        console.trace.take(),
    );
    let mut devices = Peripherals {
        console,
        profile,
        bounds: Bounds {
            words: Address::COUNT,
            ..session.bounds
        },
        most_input: settings.limit(&MAX_UNPACKED),
        tape: None,
        used: Reliance::default(),
        findings: &mut session.findings,
    };
    loop {
        let halt = match &mut trace {
            Some(trace) => run_traced(&mut machine, &mut devices, trace),
            None => machine.run(&mut devices),
        };
        let goes_on = matches!(halt, Halt::Stop) && restarts > 0;
        devices
            .findings
            .push(ending(halt, machine.current, profile, max_steps)?);
        if !goes_on {
            break;
        }
        restarts -= 1;
    }
    session.used = machine.used.and(&devices.used);
    Ok(wants_dump.then(|| dump(&machine, &loaded, program, origin)))
}
