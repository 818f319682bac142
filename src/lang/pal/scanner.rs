//! Pass 1 (B.II): from the source to ZW1, the list of designations and the data.

use super::lexer::{Cursor, Lexer, Sort, Unit, lexical_error};
use super::messages::{self, quoted};
use super::names::Designations;
use super::parameters::Parameters;
use super::protocol::{Form, Protocol};
use super::signs::{Definitions, END_OF_MEDIUM};
use super::syntax::{Delimiter, INT_MAX, Place, Symbol, Token, Type};
use crate::finding::{Finding, Findings};

/// A source as read, as far as it could be.
pub(super) struct Scanned<'a> {
    pub parameters: Parameters,
    pub units: Vec<Unit>,
    /// Those in force at `eop`, under which the data is read.
    pub definitions: Definitions,
    /// From the line after `eop`.
    pub data: Cursor<'a>,
}

/// The digits of a number, without points and leading zeros.
pub(super) fn digits(written: &str) -> String {
    let digits = written.trim_start_matches(['0', '.']).replace('.', "");
    if digits.is_empty() {
        "0".to_owned()
    } else {
        digits
    }
}

pub(super) fn int_value(written: &str) -> Option<i32> {
    digits(written)
        .parse()
        .ok()
        .filter(|&value| value <= INT_MAX)
}

/// `None` if even the parameters cannot be read.
pub(super) fn scan<'a>(text: &'a str, findings: &mut Findings) -> Option<Scanned<'a>> {
    let mut cursor = Cursor::new(text);
    let parameters = Parameters::read(&mut cursor, findings)
        .map_err(|error| findings.push(error))
        .ok()?;
    let mut lexer = Lexer::new(cursor, Definitions::default());
    let mut units = Vec::new();
    let ending = read_units(&mut lexer, &mut units);
    findings.append(lexer.findings);
    let mut data = lexer.cursor;
    match ending {
        Ok(()) => skip_rest_of_line(&mut data, findings),
        Err(error) => {
            findings.push(error);
            data.rest = "";
        }
    }
    Some(Scanned {
        parameters,
        units,
        definitions: lexer.definitions,
        data,
    })
}

fn read_units(lexer: &mut Lexer, units: &mut Vec<Unit>) -> Result<(), Finding> {
    lexer.cursor.skip_space();
    if lexer.cursor.peek() != END_OF_MEDIUM && !{ lexer.cursor }.skip_definition_mark() {
        let error = Finding::error(
            lexer.cursor.spot.into(),
            "no special-sign definition follows the 18 parameters",
        );
        return Err(error
            .with_original(messages::WRONG_START)
            .with_help("write one such as () F§ S' K\" ()"));
    }
    let mut has_begun = false;
    while let Some(mut unit) = lexer.next_unit()? {
        if !has_begun && !matches!(unit.sort, Sort::Feed(..) | Sort::Delimiter(Delimiter::Bop)) {
            let error = Finding::error(unit.spot.into(), "the program does not begin with bop");
            return Err(error
                .with_original(messages::NO_BOP)
                .with_help("even a comment must come after bop"));
        }
        has_begun |= unit.sort == Sort::Delimiter(Delimiter::Bop);
        if unit.sort == Sort::Constant(Type::Int) && int_value(&unit.text).is_none() {
            let cause = format!(
                "{} is beyond the largest int, {INT_MAX}",
                quoted(&unit.text)
            );
            lexer.findings.push(
                lexical_error(unit.spot, cause).with_help("a long number begins with a point"),
            );
            unit.is_faulty = true;
        }
        let is_last = unit.sort == Sort::Delimiter(Delimiter::Eop);
        units.push(unit);
        if is_last {
            return Ok(());
        }
    }
    let spot = units.last().map_or(lexer.cursor.spot, |unit| unit.spot);
    Err(Finding::error(spot.into(), "the source ends before eop")
        .with_original(messages::END_OF_MEDIUM))
}

fn skip_rest_of_line(cursor: &mut Cursor, findings: &mut Findings) {
    while cursor.accept_if(|sign| sign == ' ').is_some() {}
    if !matches!(cursor.peek(), '\n' | END_OF_MEDIUM) {
        let warning = Finding::warning(
            cursor.spot.into(),
            "the rest of the line of eop is not read",
        );
        findings.push(warning.with_help("data begins on the next line"));
    }
    while !matches!(cursor.take(), '\n' | END_OF_MEDIUM) {}
}

/// ZW1. Its line numbers are those of the protocol, which is therefore laid out even if nobody prints it.
pub(super) fn encode(
    scanned: &Scanned,
    last_cell: u64,
    designations: &mut Designations,
) -> Result<Vec<Token>, Finding> {
    let mut protocol = Protocol::new(scanned, Form::Printed, 0);
    let mut tokens = Vec::with_capacity(scanned.units.len());
    for unit in &scanned.units {
        let Some(line) = protocol.set(unit) else {
            let cause = format!(
                "the protocol's line numbers outgrow {} columns",
                scanned.parameters.number_width
            );
            let error =
                Finding::error(unit.spot.into(), cause).with_original(messages::NUMBERS_FULL);
            return Err(error.with_help("raise parameter 8, or lower parameter 3 or 4"));
        };
        // Every unit is appended to the list for a moment, be it new or not.
        let text = if let Sort::Delimiter(delimiter) = unit.sort {
            delimiter.name()
        } else {
            &unit.text
        };
        if designations.last_cell + Designations::cells_for(text) > last_cell {
            let cause =
                format!("the list of designations outgrows parameter 1, which is {last_cell}");
            let error =
                Finding::error(unit.spot.into(), cause).with_original(messages::DESIGNATIONS_FULL);
            return Err(error.with_help(messages::RAISE_LIST_SIZE));
        }
        let symbol = match unit.sort {
            Sort::Delimiter(delimiter) => Symbol::Delimiter(delimiter),
            Sort::Identifier => Symbol::Name(designations.enter(text, None)),
            Sort::Constant(Type::Int) => {
                Symbol::Name(designations.enter(&digits(text), Some(Type::Int)))
            }
            Sort::Constant(Type::Long) => {
                Symbol::Name(designations.enter(&format!(".{}", digits(text)), Some(Type::Long)))
            }
            Sort::Constant(ty) => Symbol::Name(designations.enter(text, Some(ty))),
            Sort::ActionComment | Sort::LineComment | Sort::Feed(..) | Sort::Error => continue,
        };
        tokens.push(Token {
            symbol,
            place: Place {
                spot: unit.spot,
                line,
            },
        });
    }
    Ok(tokens)
}
