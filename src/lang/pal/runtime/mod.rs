//! Runs ZW3. The original went on through BCPL; here `lower` turns the instructions into ops,
//! `quick` runs the common ones, and `machine` the rest.

mod array;
mod builder;
mod data;
mod dump;
mod fault;
mod heap;
mod int;
mod long;
mod lower;
mod machine;
mod op;
mod printer;
mod quick;
mod store;

use self::data::Data;
use self::heap::{Budget, Value};
use self::machine::Machine;
use self::op::{Cell, Pointer, fits_word};
use self::printer::Printer;
use self::store::Store;
use super::instruction::{Instruction, Program};
use super::messages::{self, quoted};
use super::names::Kind;
use super::scanner::Scanned;
use super::sheet::Sheet;
use crate::codepage;
use crate::finding::{Finding, Position};
use crate::lang::{Console, LanguageError, Outcome, RAW, WIDTH};
use crate::settings::{Job, Limit, MAX_OUTPUT, MAX_STEPS, Settings};

pub(super) static MAX_STORE: Limit = Limit {
    name: "max-store",
    jobs: &[Job::Run],
    default: 256 << 20,
    help: "Most bytes in the arrays, long numbers and chains of a PAL run",
};

/// The first operand of `instruction` that has a name and is undefined.
fn undefined_operand(
    instruction: &Instruction,
    program: &Program,
    store: &Store,
) -> Option<String> {
    let operand = instruction.operands().into_iter().find(|operand| {
        let cell = Cell(program.identifiers.resolved(operand.id).0);
        program
            .identifiers
            .entity(operand.id)
            .filter(|_| operand.vals >= 0)
            .is_some_and(|entity| match entity.kind {
                Kind::Variable if fits_word(entity.ty) => store.word(cell).is_err(),
                Kind::Variable => matches!(store.values[cell], Value::Undefined),
                Kind::VariablePointer | Kind::ArrayPointer => {
                    store.pointers[cell] == Pointer::Undefined
                }
                Kind::Constant | Kind::Array { .. } => false,
            })
    })?;
    Some(quoted(&program.name(operand.id)))
}

pub(super) fn run(
    program: &Program,
    scanned: &Scanned,
    settings: &Settings,
    console: &mut Console,
    outcome: &mut Outcome,
) -> Result<(), LanguageError> {
    let steps = settings.limit(&MAX_STEPS);
    let code = lower::lower(program, console.trace.is_some());
    let mut machine = Machine {
        program,
        code: &code,
        store: Store::new(
            program,
            &code,
            Budget::new(settings.limit(&MAX_STORE), steps),
        ),
        data: Data::new(
            scanned,
            console.input,
            console
                .keyboard
                .as_mut()
                .map(|keyboard| &mut **keyboard as _),
        ),
        printer: Printer::new(
            console.output,
            settings.has(&RAW).then(codepage::zc1),
            settings.get(&WIDTH).copied(),
        ),
        trace: console.trace.as_mut().map(|trace| &mut **trace as _),
        place: 0,
        printed_bool: None,
    };
    let ending = machine.run();
    let mut findings = std::mem::take(&mut machine.data.findings);
    if let Some(spot) = machine.printed_bool {
        findings.push(Finding::conjecture(
            spot.into(),
            "how a bool was printed is not on record; it is as in the protocol",
        ));
    }
    if machine.printer.has_substituted {
        findings.push(Finding::warning(
            Position::Whole,
            "`✠` has no known ZC1 code, and was written as the substitute, 32",
        ));
    }
    match (ending, machine.instruction()) {
        (Err(fault), Some(instruction)) => {
            let culprit = undefined_operand(instruction, program, &machine.store);
            findings.push(fault.into_finding(instruction.place, culprit, steps)?);
        }
        _ => machine
            .trace
            .iter_mut()
            .try_for_each(|trace| writeln!(trace, "{}", messages::PROGRAM_ENDED))?,
    }
    if console.wants_dump {
        let mut sheet = Sheet::new(settings.limit(&MAX_OUTPUT));
        let mut budget = Budget::new(u64::MAX, steps);
        if dump::dump(program, &code, &machine.store, &mut budget, &mut sheet).is_err()
            || sheet.has_overflowed
        {
            let limit = if sheet.has_overflowed {
                &MAX_OUTPUT
            } else {
                &MAX_STEPS
            };
            findings.push(limit.reached(Position::Whole, "the dump is cut short"));
        }
        outcome.dump = Some(sheet.text);
    }
    outcome.add_run(findings);
    Ok(())
}
