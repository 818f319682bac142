//! The translation: units become words, and names are filled in at omega.

use super::lexer::{CROSS, NO_ALPHA, Scanner, is_separator, keys, split_at_omega};
use super::messages::{Cause, Fault};
use super::names::{Meaning, Names};
use super::parser::Parser;
use super::syntax::{Instruction, Name, SymbolicAddress, Unit};
use crate::finding::{Finding, Findings, Position};
use crate::lang::Spot;
use crate::machine::er56::{Address, Index, Profile, Reliance, Word};

const MOST_FAULTS: usize = 100;
const ADD_TO_REGISTER: u8 = 93;
const SUBTRACT_FROM_REGISTER: u8 = 95;

#[derive(Clone, Copy)]
pub(super) struct Bounds {
    pub words: usize,
    pub name_cells: u64,
}

/// One tape of source text.
#[derive(Clone, Copy)]
pub(super) struct SourceTape<'a> {
    /// `None` for the program itself.
    pub file: Option<&'a str>,
    pub text: &'a str,
}

pub(super) struct ListedName {
    pub name: String,
    pub meaning: Meaning,
    pub is_reference_point: bool,
}

#[derive(Default)]
pub(super) struct Translation {
    /// Without omega.
    pub words: Vec<Word>,
    pub names: Vec<ListedName>,
    /// The diagnostics as the line printer gave them.
    pub printed: Vec<String>,
}

/// Where a unit stands: in the source, and in the program.
#[derive(Clone, Copy, Default)]
struct Site {
    tape: usize,
    spot: Spot,
    word: usize,
    /// The last reference point: its number among the names, and its word.
    anchor: Option<(usize, usize)>,
}

struct Definition {
    site: Site,
    /// `None` for one that was defined before.
    names: Vec<Option<usize>>,
    address: SymbolicAddress,
    index: Index,
}

struct Assembler<'a> {
    profile: &'a Profile,
    used: &'a mut Reliance,
    bounds: Bounds,
    site: Site,
    words: Vec<Word>,
    names: Names<Site>,
    instructions: Vec<(Site, Instruction)>,
    definitions: Vec<Definition>,
    faults: Vec<(Site, Fault)>,
}

/// Rule 13.
fn encode(instruction: &Instruction, meaning: Meaning, at: Address) -> Result<Word, String> {
    let Instruction { index, code, .. } = *instruction;
    match (code, meaning.index, index) {
        // Both jump to the name: the counter has advanced, and 95 takes the complement of the distance.
        (ADD_TO_REGISTER, Index::RELATIVE, Index::ABSOLUTE | Index::RELATIVE) => Ok(
            Word::instruction(meaning.address - at.next(), Index::RELATIVE, code),
        ),
        (SUBTRACT_FROM_REGISTER, Index::RELATIVE, Index::ABSOLUTE | Index::RELATIVE) => Ok(
            Word::instruction(at.next() - meaning.address, Index::RELATIVE, code),
        ),
        (90.., Index(1..), _) => Err(format!(
            "operation {code} takes only absolute addresses, and this one is {}",
            meaning.kind()
        )),
        _ => meaning
            .indexed(index)
            .map(|meaning| Word::instruction(meaning.address, meaning.index, code)),
    }
}

impl Assembler<'_> {
    fn fault(&mut self, fault: Fault) {
        if self.faults.len() < MOST_FAULTS {
            self.faults.push((
                Site {
                    spot: fault.spot,
                    ..self.site
                },
                fault,
            ));
        }
    }

    fn enter(&mut self, name: &Name) -> usize {
        self.names.enter(
            &name.text,
            Site {
                spot: name.spot,
                ..self.site
            },
        )
    }

    fn mention(&mut self, address: &SymbolicAddress) {
        address.names().for_each(|name| _ = self.enter(name));
        self.names.cells += u64::from(address.summand.is_some());
    }

    /// The number of the name. `None` if it was defined before (rule 10).
    fn define(&mut self, name: &Name) -> Option<usize> {
        let number = self.enter(name);
        if std::mem::replace(&mut self.names.entries[number].is_defined, true) {
            self.fault(
                Cause::DefinedTwice.at(name.spot, format!("`{}` is already defined", name.text)),
            );
            return None;
        }
        Some(number)
    }

    fn text(&mut self, text: &str) {
        let coded = text
            .chars()
            .flat_map(keys)
            .map(|c| self.profile.alpha_code(c, self.used).ok_or(c));
        // Words past the limit are of no use.
        match coded
            .take(3 * self.bounds.words + 1)
            .collect::<Result<Vec<_>, _>>()
        {
            Ok(codes) => self
                .words
                .extend(self.profile.alpha_words(&codes, true, self.used)),
            Err(c) => {
                self.fault(Cause::Syntax.at(self.site.spot, format!("the alpha code has no {c:?}")))
            }
        }
    }

    fn unit(&mut self, unit: Unit) {
        match unit {
            Unit::Instruction(instruction) => {
                self.mention(&instruction.address);
                self.instructions.push((self.site, instruction));
                self.words.push(Word::default());
            }
            Unit::Number { value, is_marked } => {
                self.words
                    .extend(self.profile.float_words(value, is_marked, self.used));
            }
            Unit::Text(text) => self.text(&text),
            Unit::Definition {
                names,
                address,
                index,
            } => {
                let names = names.iter().map(|name| self.define(name)).collect();
                self.mention(&address);
                self.definitions.push(Definition {
                    site: self.site,
                    names,
                    address,
                    index,
                });
            }
            Unit::ReferencePoint(name) => {
                let Some(number) = self.define(&name) else {
                    return;
                };
                let entry = &mut self.names.entries[number];
                entry.meaning = Some(Meaning {
                    address: Address::wrapping(self.site.word),
                    index: Index::RELATIVE,
                });
                (entry.is_reference_point, self.site.anchor) =
                    (true, Some((number, self.site.word)));
            }
        }
    }

    fn overflow(&self) -> Option<Fault> {
        let Bounds { words, name_cells } = self.bounds;
        if self.words.len() > words {
            return Some(Cause::TooLong.at(
                self.site.spot,
                format!("the program has more than {words} words"),
            ));
        }
        (self.names.cells > name_cells).then(|| {
            let explanation = format!(
                "names and summands need more than the {name_cells} cells of the name store, by a conjectured count"
            );
            // The ER 56 had this limit itself, so reaching it is an error of the language.
let fault = Cause::TooManyNames.at(self.site.spot, explanation);
fault.with_help("raise the limit with --max-name-cells")
        })
    }

    /// Reads up to omega, and returns the warnings.
    fn read(&mut self, text: &str) -> Findings {
        let (program, after_omega) = split_at_omega(text);
        let alpha = program.split(NO_ALPHA).next().unwrap_or(program);
        let is_cut_short = alpha.len() < program.len();
        let mut parser = Parser::new(alpha);
        while let Some(parsed) = parser.next() {
            self.site.word = self.words.len();
            match parsed {
                Ok((spot, unit)) => {
                    self.site.spot = spot;
                    self.unit(unit);
                }
                Err(_) if is_cut_short && parser.scanner.peek().is_none() => {}
                Err(fault) => {
                    // Keeps the places of later faults near the truth.
                    let length = if fault.cause == Cause::OutOfRange {
                        2
                    } else {
                        1
                    };
                    self.words.extend([Word::default()].repeat(length));
                    self.fault(fault);
                    self.site.spot = parser.scanner.spot;
                }
            }
            let overflow = self.overflow();
            if overflow.is_some() || self.faults.len() >= MOST_FAULTS {
                overflow.into_iter().for_each(|fault| self.fault(fault));
                return parser.warnings;
            }
        }
        self.site.word = self.words.len();
        let end = parser.scanner.spot;
        if is_cut_short {
            self.fault(Cause::NoAlpha.at(
                end,
                "the input has a word whose sign digit is not 3, 6 or 9",
            ));
        } else if Scanner::new(after_omega).any(|c| !is_separator(c) && c != CROSS) {
            let warning = Finding::warning(end.into(), "what follows this omega is not translated");
            parser.warnings.push(warning);
        }
        parser.warnings
    }

    fn lacks_definitions(&self) -> bool {
        self.faults.is_empty() && self.names.entries.iter().any(|entry| !entry.is_defined)
    }

    /// Takes each definition up again when a name that it waits for gets its meaning.
    fn resolve_definitions(&mut self) {
        let mut waiting = vec![Vec::new(); self.names.entries.len()];
        let mut ready: Vec<&Definition> = self.definitions.iter().rev().collect();
        while let Some(definition) = ready.pop() {
            let Some(meaning) = self.names.evaluate(&definition.address) else {
                let mut numbers = definition
                    .address
                    .names()
                    .filter_map(|name| self.names.number(&name.text));
                let missing = numbers.find(|&number| self.names.entries[number].meaning.is_none());
                missing
                    .into_iter()
                    .for_each(|number| waiting[number].push(definition));
                continue;
            };
            match meaning.and_then(|meaning| meaning.indexed(definition.index)) {
                Ok(first) => {
                    for (place, &number) in definition.names.iter().enumerate() {
                        let Some(number) = number else { continue };
                        let address = first.address + Address::wrapping(2 * place);
                        self.names.entries[number].meaning = Some(Meaning { address, ..first });
                        ready.append(&mut waiting[number]);
                    }
                }
                Err(why) => self.faults.push((
                    definition.site,
                    Cause::IndexConflict.at(definition.site.spot, why),
                )),
            }
        }
    }

    fn resolve(&mut self) {
        // After a unit that could not be read, or with the rest unread, a name may only seem to be missing.
        let is_whole = self.faults.len() < MOST_FAULTS
            && self
                .faults
                .iter()
                .all(|fault| matches!(fault.1.cause, Cause::DefinedTwice | Cause::OutOfRange));
        self.resolve_definitions();
        let has_other_cause = !self.faults.is_empty() || self.lacks_definitions();
        for entry in self
            .names
            .entries
            .iter()
            .filter(|entry| is_whole && entry.meaning.is_none())
        {
            let (name, site) = (&entry.name, entry.first_seen);
            let fault = match entry.is_defined {
                true if has_other_cause => continue,
                true => Cause::Undefined.at(
                    site.spot,
                    format!("the definition of `{name}` goes round in a circle"),
                ),
                false => Cause::Undefined
                    .at(site.spot, format!("`{name}` is not defined"))
                    .with_help("define it, or supply the definition with --second-tape FILE"),
            };
            self.faults.push((
                Site {
                    anchor: self.names.number(name).map(|number| (number, 0)),
                    ..site
                },
                fault,
            ));
        }
        for (site, instruction) in &self.instructions {
            let Some(meaning) = self.names.evaluate(&instruction.address) else {
                continue;
            };
            match meaning
                .and_then(|meaning| encode(instruction, meaning, Address::wrapping(site.word)))
            {
                Ok(word) => self.words[site.word] = word,
                Err(why) => self
                    .faults
                    .push((*site, Cause::IndexConflict.at(site.spot, why))),
            }
        }
    }

    /// What the printer put before a diagnostic: the last reference point and the words since, or the missing name.
    fn subject(&self, site: Site, cause: Cause) -> String {
        let (name, word) = site.anchor.map_or(("", 0), |(number, word)| {
            (&self.names.entries[number].name, word)
        });
        if cause == Cause::Undefined {
            name.to_owned()
        } else {
            format!("{name}+{:03}", site.word - word)
        }
    }
}

/// A further tape is read only while names are missing (diagnostic 10).
pub(super) fn translate(
    tapes: &[SourceTape],
    bounds: Bounds,
    profile: &Profile,
    used: &mut Reliance,
    findings: &mut Findings,
) -> Translation {
    let mut assembler = Assembler {
        profile,
        used,
        bounds,
        site: Site::default(),
        words: Vec::new(),
        names: Names::new(),
        instructions: Vec::new(),
        definitions: Vec::new(),
        faults: Vec::new(),
    };
    let on_tape = |tape: usize, finding| Finding {
        file: tapes[tape].file.map(str::to_owned),
        ..finding
    };
    for (number, tape) in tapes.iter().enumerate() {
        if number == 0 || assembler.lacks_definitions() {
            assembler.site.tape = number;
            findings.extend(
                assembler
                    .read(tape.text)
                    .into_vec()
                    .into_iter()
                    .map(|warning| on_tape(number, warning)),
            );
        } else if assembler.faults.is_empty() {
            let warning = Finding::warning(
                Position::Whole,
                "no definition is missing, so this tape is not read",
            );
            findings.push(on_tape(number, warning));
        }
    }
    assembler.resolve();
    let mut faults = std::mem::take(&mut assembler.faults);
    faults.sort_by_key(|(site, fault)| (fault.cause == Cause::Undefined, site.tape, site.spot));
    let mut printed = Vec::new();
    for (site, fault) in faults {
        let subject = assembler.subject(site, fault.cause);
        printed.push(fault.printed(&subject));
        findings.push(on_tape(site.tape, fault.finding(&subject)));
    }
    let names = assembler.names.entries.into_iter().filter_map(|entry| {
        Some(ListedName {
            name: entry.name,
            meaning: entry.meaning?,
            is_reference_point: entry.is_reference_point,
        })
    });
    Translation {
        words: assembler.words,
        names: names.collect(),
        printed,
    }
}
