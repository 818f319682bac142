//! Assembles the modules one behind the other, and joins them by their external names.

use std::collections::{BTreeMap, HashMap};
use std::fmt::Write;

use super::assembler::{self, Mistake, Mistakes};
use super::codegen::{Assembly, variable_symbol};
use super::runtime::{END_OF_STORE, FREE_STORE, MAIN, SYSTEM};
use super::syntax::{Variable, VariableId};
use crate::finding::{Finding, Findings};
use crate::lang::Spot;
use crate::machine::s4004::Address;

/// The store below is the supervisor's. It is empty here.
pub(super) const ORIGIN: Address = Address::new(4096);

/// Assembler text: one module from the compiler, or a file of them from the user.
#[derive(Default)]
pub(super) struct Unit {
    /// `None` for the main source.
    pub file: Option<String>,
    pub assembly: Assembly,
    pub variables: Vec<Variable>,
    pub is_program: bool,
}

impl Unit {
    pub fn of_assembler(text: &str, file: Option<&str>) -> Self {
        let mut unit = Self {
            file: file.map(str::to_owned),
            ..Self::default()
        };
        text.clone_into(&mut unit.assembly.text);
        unit
    }

    /// The place in the source of a line of the assembler text.
    pub fn spot(&self, line: u32) -> Spot {
        self.assembly
            .spots
            .get(line as usize - 1)
            .copied()
            .unwrap_or(Spot { line, column: 0 })
    }

    pub fn error(&self, line: u32, message: String) -> Finding {
        Finding {
            file: self.file.clone(),
            ..Finding::error(self.spot(line).on_card(), message)
        }
    }

    pub fn procedure(&self, line: u32) -> Option<&str> {
        let procedures = &self.assembly.procedures;
        procedures[..procedures.partition_point(|(first, _)| *first < line as usize)]
            .last()
            .map(|(_, name)| &**name)
    }
}

/// An instruction or constant.
#[derive(Clone, Copy)]
pub(super) struct Piece {
    pub unit: usize,
    pub line: u32,
    length: u32,
    /// It is the compiler's work, perhaps by way of `--emit asm`.
    pub is_scallop: bool,
}

pub(super) struct Image {
    /// The first is the system's.
    pub units: Vec<Unit>,
    pub main: usize,
    /// The first byte after the program.
    pub end: usize,
    pub pieces: BTreeMap<Address, Piece>,
    /// With their units.
    pub variables: BTreeMap<Address, (usize, VariableId)>,
}

fn report(unit: &Unit, mistakes: Mistakes, findings: &mut Findings) {
    findings.extend(mistakes.into_iter().map(|(line, mistake)| {
        let finding = unit.error(line, mistake.to_string());
        match mistake {
            Mistake::TooLarge => finding.with_help("a larger store is set with --store, up to 16M"),
            Mistake::Unresolved(_) => finding.with_help("name the module's file with --link"),
            _ => finding,
        }
    }));
}

/// The image and the store that holds it. `None` after any error.
pub(super) fn link(
    mut units: Vec<Unit>,
    store_size: u32,
    findings: &mut Findings,
) -> Option<(Image, Vec<u8>)> {
    let main = 1 + units
        .iter()
        .position(|unit| unit.is_program && unit.file.is_none())
        .unwrap_or(0);
    units.insert(0, Unit::of_assembler(SYSTEM, None));
    let modules: Vec<_> = units
        .iter()
        .map(|unit| assembler::statements(&unit.assembly.text))
        .collect();
    let (mut sections, mut entries, mut end) = (Vec::new(), HashMap::new(), ORIGIN.bits());
    let mut system_entries = HashMap::new();
    for (number, (unit, modules)) in units.iter().zip(&modules).enumerate() {
        for statements in modules {
            let mut mistakes = Mistakes::new();
            let section = assembler::lay_out(statements, end, store_size, &mut mistakes);
            for (name, address, line) in &section.entries {
                let entries = if number == 0 {
                    &mut system_entries
                } else {
                    &mut entries
                };
                if entries
                    .insert(name.clone(), *address)
                    .is_some_and(|other| other != *address)
                {
                    mistakes.push((*line, Mistake::DefinedTwice(name.clone())));
                }
            }
            report(unit, mistakes, findings);
            if findings.has_errors() {
                return None;
            }
            end = section.end.next_multiple_of(8);
            sections.push((number, section));
        }
    }
    let start = sections.iter().find(|(unit, _)| *unit == main)?.1.start;
    // The user's modules may replace the system's procedures.
    system_entries.extend(entries);
    let mut entries = system_entries;
    let layout = [
        (MAIN, start),
        (FREE_STORE, Address::new(end)),
        (
            END_OF_STORE,
            Address::new(store_size.min(Address::COUNT - 8)),
        ),
    ];
    entries.extend(layout.map(|(name, address)| (name.to_owned(), address)));

    let (mut store, mut pieces, mut variables) = (
        vec![0; store_size as usize],
        BTreeMap::new(),
        BTreeMap::new(),
    );
    for (unit, mut section) in sections {
        let mut mistakes = Mistakes::new();
        section.generate(&entries, &mut store, &mut mistakes);
        report(&units[unit], mistakes, findings);
        let is_scallop = section.address_of("P$0").is_some();
        pieces.extend(section.pieces().map(|(address, length, line)| {
            (
                address,
                Piece {
                    unit,
                    line,
                    length,
                    is_scallop,
                },
            )
        }));
        let ids = (0..units[unit].variables.len()).map(VariableId);
        variables.extend(
            ids.filter_map(|id| Some((section.address_of(&variable_symbol(id))?, (unit, id)))),
        );
    }
    (!findings.has_errors()).then_some((
        Image {
            units,
            main,
            end: end as usize,
            pieces,
            variables,
        },
        store,
    ))
}

impl Image {
    /// Each line of assembler text, after its address and its first eight bytes.
    pub fn listing(&self, store: &[u8]) -> String {
        let by_line: HashMap<_, _> = self
            .pieces
            .iter()
            .rev()
            .map(|(address, piece)| ((piece.unit, piece.line), (address, piece.length)))
            .collect();
        let mut listing = String::new();
        for (number, unit) in self.units.iter().enumerate().skip(1) {
            for (line, text) in (1..).zip(unit.assembly.text.lines()) {
                let code = by_line.get(&(number, line)).map(|&(address, length)| {
                    let bytes = store[address.index()..].iter().take(length.min(8) as usize);
                    bytes.fold(format!("{:06X} ", address.bits()), |code, byte| {
                        format!("{code}{byte:02X}")
                    })
                });
                _ = writeln!(
                    listing,
                    "{}",
                    format!("{:24}{text}", code.unwrap_or_default()).trim_end()
                );
            }
        }
        listing
    }

    /// The SCALLOP name of a word, such as `TABLE[3]`.
    pub fn name_of(&self, address: Address) -> Option<String> {
        let (first, &(unit, id)) = self.variables.range(..=address).next_back()?;
        let (variable, index) = (
            &self.units[unit].variables[id.0],
            (address.bits() - first.bits()) / 4,
        );
        let name = if variable.words == 1 {
            variable.name.to_string()
        } else {
            format!("{}[{index}]", variable.name)
        };
        (u64::from(index) < variable.words).then_some(name)
    }
}
