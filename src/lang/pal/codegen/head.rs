//! The head and tail of the BCPL program, in the form that links to a separate runtime (B.V, B.VI).
//!
//! Conjecture, marked so in the text: the heap's size, the packing of strings, and how a message is printed.

use super::{FIRST_IN_VHZ, Generator};
use crate::lang::pal::instruction::{Action, Formula, Instruction};
use crate::lang::pal::names::{Entity, Id, Kind};
use crate::lang::pal::syntax::Type;
use crate::lang::pal::{messages, signs};

const HEAP_SIZE: u32 = 32768;
const DIGITS_PER_ELEMENT: usize = 6;
const SIGNS_PER_ELEMENT: usize = 3;

const EXTERNALS: &str = "\
EXTERNAL INPBOOL, INPINT, INPLONG, INPCHAIN, OUTBOOL, OUTINT, OUTLONG, OUTCHAIN,
  UNPLUS, UNMINUS, ABS, SGP, SGN, SIGN, SCALE, MULT, DURCH, DIV, MOD, PLUS, MINUS,
  LESS, GRT, LEEQ, GREQ, EQL, NEQ, CONC, IV
EXTERNAL Z, HEAP, HAEP, FZ, WZ, S, VVY, VAX, VAY, VPZ, VHZ, FANZ, FANF, FEND, FTRA
EXTERNAL MELDUNG, ABBRUCH // conjecture: the routines that print messages are not on record
GLOBAL BEGIN START : 1 END
MANIFEST BEGIN U = $H800000 END";

const ALARMS: [(&str, &str); 8] = [
    ("AL", messages::UNDEFINED),
    ("AD", messages::WRONG_SUBSCRIPTS),
    ("ALB1", messages::NO_LOWER_BOUND),
    ("ALB2", messages::LOWER_BOUND_UNDEFINED),
    ("AUB1", messages::NO_UPPER_BOUND),
    ("AUB2", messages::UPPER_BOUND_UNDEFINED),
    ("ADU", messages::OVER_ZERO),
    ("ADI", messages::DIV_ZERO),
];

/// The vectors that list what the garbage collection must update.
const VECTORS: [&str; 4] = ["VVY", "VAX", "VAY", "VPZ"];

fn vector_of(entity: &Entity) -> Option<&'static str> {
    match (entity.kind, matches!(entity.ty, Type::Long | Type::Chain)) {
        (Kind::Variable, true) => Some("VVY"),
        (Kind::Array { .. }, false) => Some("VAX"),
        (Kind::Array { .. }, true) => Some("VAY"),
        (Kind::VariablePointer, _) => Some("VPZ"),
        _ => None,
    }
}

fn long_table(digits: &str) -> String {
    if digits == "0" {
        return "TABLE U, U, 1, 0;".to_owned();
    }
    let groups = digits.as_bytes().rchunks(DIGITS_PER_ELEMENT).rev();
    let values = groups.map(|group| {
        group
            .iter()
            .fold(0, |value, digit| value * 10 + u32::from(digit - b'0'))
    });
    values.fold(
        format!("TABLE U, U, {}, 1", digits.len()),
        |table, value| table + &format!(", {value}"),
    ) + ";"
}

fn chain_table(text: &str) -> String {
    let values: Vec<usize> = text.chars().filter_map(signs::value).collect();
    let pack = |group: &[usize]| {
        (0..SIGNS_PER_ELEMENT).fold(0, |word, at| word << 8 | group.get(at).unwrap_or(&0))
    };
    let words = values.chunks(SIGNS_PER_ELEMENT).map(pack);
    words.fold(format!("TABLE U, U, {}", values.len()), |table, word| {
        table + &format!(", {word}")
    }) + "; // conjecture: 8 bits to a sign"
}

fn subscript_count(instruction: &Instruction) -> usize {
    match &instruction.action {
        Action::Assign {
            formula: Formula::Element { subscripts, .. },
            ..
        } => subscripts.len(),
        _ => 0,
    }
}

impl Generator<'_> {
    fn preset(&self, entity: &Entity) -> Option<String> {
        let text = &self.program.designations[entity.name].text;
        Some(match (entity.kind, entity.ty) {
            (Kind::Constant, Type::Label) => return None,
            (Kind::Constant, Type::Long) => long_table(text.trim_start_matches('.')),
            (Kind::Constant, Type::Chain) => chain_table(text),
            (Kind::Constant, _) => text.to_uppercase() + ";",
            (Kind::Array { dimensions }, _) => {
                format!("TABLE {dimensions}, U, 0 REP {};", 2 * dimensions)
            }
            _ => "U;".to_owned(),
        })
    }

    pub(super) fn head(&mut self) {
        let identifiers = self.program.identifiers;
        let auxiliaries = (identifiers.first_auxiliary..identifiers.rows.len() as u32).map(Id);
        let members = |vector| {
            identifiers
                .originals()
                .filter(move |(_, entity)| vector_of(entity) == Some(vector))
        };
        self.sheet
            .line(format_args!("BEGIN\n{EXTERNALS}\nSTATIC BEGIN"));
        for (id, entity) in identifiers.originals() {
            if let Some(preset) = self.preset(entity) {
                self.statement(format!("{} = {preset}", self.name(id)));
            }
        }
        auxiliaries
            .clone()
            .for_each(|id| self.statement(format!("{} = U;", self.name(id))));
        self.statement("Z = U; H1 = U; H2 = U; H3 = U; H4 = U; H5 = U; H6 = U;");
        let subscripts = self
            .program
            .instructions
            .iter()
            .map(subscript_count)
            .max()
            .unwrap_or(0);
        self.statement(format_args!("S = TABLE U REP {};", subscripts + 1));
        self.statement(format_args!(
            "HEAP = TABLE U REP {HEAP_SIZE}; // conjecture: the size is not on record"
        ));
        let counts = VECTORS.map(|vector| (vector, members(vector).count()));
        for (vector, count) in counts.into_iter().chain([("VHZ", auxiliaries.len() + 2)]) {
            self.statement(format_args!("{vector} = TABLE {count}, U REP {count};"));
        }
        let arrays = members("VAX").count() + members("VAY").count();
        for vector in ["FANF", "FEND", "FTRA"] {
            self.statement(format_args!("{vector} = TABLE U REP {arrays};"));
        }
        self.statement("FANZ = U; HAEP = U; FZ = U; WZ = U");
        self.sheet.line("END\nSTART:");
        self.statement(format_args!("HAEP := LV HEAP ! {};", HEAP_SIZE - 1));
        self.statement("RV HAEP := U; RV HEAP := U; FZ := HEAP; WZ := HAEP;");
        for vector in VECTORS {
            for (index, (id, _)) in (1..).zip(members(vector)) {
                self.statement(format!("{vector} ! {index} := LV {};", self.name(id)));
            }
        }
        for (index, id) in (FIRST_IN_VHZ..).zip(auxiliaries) {
            self.statement(format!("VHZ ! {index} := - LV {};", self.name(id)));
        }
    }

    pub(super) fn tail(&mut self) {
        self.statement(format_args!(
            "MELDUNG( \"{}\" ); FINISH;",
            messages::PROGRAM_ENDED
        ));
        for (label, message) in ALARMS {
            self.sheet.line(format_args!(
                "{label}: ABBRUCH( Z , \"{message}\" ); FINISH;"
            ));
        }
        self.sheet.line("END");
    }
}
