//! Getting a program going on Amstrad's ROMs: booting them, entering it, and typing its command.

use super::Start;
use super::bench::Bench;
use crate::finding::{Finding, Position};
use crate::lang::Source;
use crate::lang::basic::{charset, lexer};
use crate::machine::cpc::{MAX_LINE, Machine, NoPrompt, Operator, Roms};

/// The way in which the recorded cases were started.
const START_COMMAND: &[u8] = b"MODE 1:RUN";

/// Why a program cannot be started.
pub(super) enum Refusal {
    Roms(NoPrompt),
    Program(Finding),
}

impl From<NoPrompt> for Refusal {
    fn from(error: NoPrompt) -> Self {
        Self::Roms(error)
    }
}

/// A machine in which the program has just been started, and its operator.
pub(super) fn start(
    bench: &Bench,
    roms: Roms,
    source: &Source,
) -> Result<(Machine, Operator), Refusal> {
    let mut machine = bench.build(roms.clone());
    let mut operator = match bench.launch.start {
        Start::Resume => Operator::learn(roms)?,
        _ => Operator::boot(&mut machine)?,
    };
    match &bench.launch.start {
        Start::Program => {
            enter_program(&mut machine, &operator, source)?;
            operator.type_command(&mut machine, START_COMMAND)?;
        }
        Start::Command(command) => operator.type_command(&mut machine, command)?,
        Start::Binary(file) => {
            operator.start_binary(
                &mut machine,
                file.load_address,
                file.entry_address,
                &file.data,
            );
        }
        Start::Resume => {}
    }
    operator.watch_all(&mut machine);
    Ok((machine, operator))
}

fn enter_program(
    machine: &mut Machine,
    operator: &Operator,
    source: &Source,
) -> Result<(), Refusal> {
    if let Some(stored) = &source.stored {
        if operator.load_program(machine, stored) {
            return Ok(());
        }
        return Err(Refusal::Program(Finding::error(
            Position::Whole,
            "Memory full",
        )));
    }
    for (line, text) in (1..).zip(source.text.lines()) {
        let refuse = |message: &str| {
            Refusal::Program(Finding::error(Position::Line { line, column: 0 }, message))
        };
        let (typed, lacking) = lexer::typed(text);
        if let Some((_, character)) = lacking {
            return Err(refuse(&format!("the CPC has no character `{character}`")));
        }
        match typed.trim_ascii_start().first() {
            None => continue,
            Some(b'0'..=b'9') => {}
            Some(_) => return Err(refuse("Direct command found")),
        }
        if typed.len() > MAX_LINE {
            return Err(refuse(&format!(
                "the CPC's editor takes no line of more than {MAX_LINE} characters"
            )));
        }
        let answer = charset::text(operator.enter(machine, &typed)?.trim_ascii());
        if let Some(complaint) = answer
            .split(|sign: char| !sign.is_ascii())
            .next()
            .filter(|text| !text.is_empty())
        {
            return Err(refuse(complaint));
        }
    }
    Ok(())
}
