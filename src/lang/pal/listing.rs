//! The lists between the passes in readable form, as the manual's *Zwischendrucke* gave them (B.I.3).
//! The layout is ours; the codes are the manual's.

use super::instruction::Program;
use super::names::{Designations, Entity, Identifiers, Kind, Row};
use super::parameters::Parameters;
use super::sheet::Sheet;
use super::syntax::{Binary, Delimiter, Symbol, Token, Type, Unary};

/// Gives the code of a line entry wherever the line changes.
struct LineEntries {
    preset: u64,
    last: Option<u64>,
}

impl LineEntries {
    fn new(parameters: &Parameters) -> Self {
        Self {
            preset: parameters.line_limit(),
            last: None,
        }
    }

    fn entry(&mut self, line: u64) -> Option<String> {
        (self.last.replace(line) != Some(line)).then(|| format!("-{}", self.preset + line))
    }
}

fn sort_name(constant: Option<Type>) -> String {
    constant.map_or("identifier".to_owned(), |ty| format!("{}const", ty.name()))
}

/// ZW1 or ZW2, an entry to a line.
pub(super) fn tokens(
    tokens: &[Token],
    is_zw2: bool,
    designations: &Designations,
    parameters: &Parameters,
    sheet: &mut Sheet,
) {
    let mut lines = LineEntries::new(parameters);
    for token in tokens {
        if sheet.has_overflowed {
            break;
        }
        if let Some(code) = lines.entry(token.place.line) {
            sheet.line(format_args!("{code:>8}  line {}", token.place.line));
        }
        match token.symbol {
            Symbol::Name(name) => {
                let own = &designations[name];
                sheet.line(format_args!(
                    "{:>8}    {} {}",
                    own.code(),
                    sort_name(own.constant),
                    own.shown()
                ));
            }
            Symbol::Delimiter(delimiter) => {
                let code = if is_zw2 {
                    delimiter.zw2_code()
                } else {
                    delimiter.zw1_code()
                };
                let arity = match delimiter {
                    Delimiter::Unary(Unary::Plus | Unary::Minus) => "u",
                    Delimiter::Binary(Binary::Plus | Binary::Minus) if is_zw2 => "b",
                    _ => "",
                };
                sheet.line(format_args!("{code:>8}    {}{arity}", delimiter.name()));
            }
        }
    }
}

/// ZW3, an instruction to a line: in words, and behind a bar in codes.
pub(super) fn instructions(program: &Program, parameters: &Parameters, sheet: &mut Sheet) {
    let mut lines = LineEntries::new(parameters);
    for instruction in program.instructions {
        if sheet.has_overflowed {
            break;
        }
        if let Some(code) = lines.entry(instruction.place.line) {
            sheet.line(format_args!("line {:<47} | {code}", instruction.place.line));
        }
        let (words, codes) = program.spell(instruction);
        sheet.line(format_args!("  {words:<50} | {codes}"));
    }
}

/// BZLI.
pub(super) fn designations(designations: &Designations, sheet: &mut Sheet) {
    sheet.line("  cell  sort          signs  designation");
    for (_, own) in designations.iter() {
        let sort = format!("{} {}", own.code() & 15, sort_name(own.constant));
        sheet.line(format_args!(
            "{:>6}  {sort:<12} {:>6}  {}",
            own.address,
            own.text.chars().count(),
            own.shown()
        ));
    }
}

/// IDLI, with 0 for undef.
pub(super) fn identifiers(
    identifiers: &Identifiers,
    designations: &Designations,
    sheet: &mut Sheet,
) {
    sheet.line("   row    DINF DENTITY  DBEZUG  DZEILE    DTYP    DART    DDIM  meaning");
    for (number, row) in identifiers.rows.iter().enumerate() {
        let (columns, meaning) = match *row {
            Row::Unknown => ([2, 0, 0, 0, 0, 0, 0], "(undeclared)".to_owned()),
            Row::Begin { end, line } => ([1, 1, end.0.into(), line, 0, 0, 0], "begin".to_owned()),
            Row::End { begin, line } => ([1, 2, begin.0.into(), line, 0, 0, 0], "end".to_owned()),
            Row::Auxiliary => (
                [2, 0, 1, 0, 0, 6, 0],
                format!(
                    "HZ{}: aux",
                    number + 1 - identifiers.first_auxiliary as usize
                ),
            ),
            Row::Entity(Entity {
                name,
                ty,
                kind,
                same_as,
                place,
            }) => {
                let (code, word, dimensions) = match kind {
                    Kind::Constant => (1, "const", 0),
                    Kind::Variable => (2, "var", 0),
                    Kind::Array { dimensions } => (3, "array", dimensions.into()),
                    Kind::VariablePointer => (4, "varptr", 0),
                    Kind::ArrayPointer => (5, "arrptr", 0),
                };
                let (own, line) = (&designations[name], place.map_or(0, |place| place.line));
                let columns = [
                    2,
                    own.address,
                    same_as.map_or(0, |id| id.0.into()),
                    line,
                    ty as u64 + 1,
                    code,
                    dimensions,
                ];
                (columns, format!("{}: {} {word}", own.shown(), ty.name()))
            }
        };
        sheet.line(format_args!(
            "{number:>6}{}  {meaning}",
            columns.map(|column| format!(" {column:>7}")).concat()
        ));
    }
}
