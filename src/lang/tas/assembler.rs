//! Gathers units into a module (Montageobjekt): zones, names and what the linker must still work out.

use std::collections::HashMap;

use super::lexer::{self};
use super::macros::{self, MAX_EXPANSION};
use super::parser;
use super::syntax::{Alignment, Area, Name, Setup, Statement, Sum, Term, Unit, Value};
use crate::finding::{Finding, Findings, Position};
use crate::lang::Spot;
use crate::machine::tr440::Word;
use crate::settings::{MAX_NESTING, Settings};

const INDEX_CELLS: u32 = 256;

/// Where a module's TAS text came from, so that messages point into what the user wrote.
#[derive(Clone, Debug, Default)]
pub(crate) struct Origin {
    /// `None` for the file that was asked for.
    pub file: Option<String>,
    /// For generated text, the source line of each TAS line.
    pub lines: Option<Vec<u32>>,
    /// A part of Lochwerk, with no lines to show.
    pub built_in: bool,
}

impl Origin {
    pub fn line(&self, tas_line: u32) -> u32 {
        let Some(lines) = &self.lines else {
            return tas_line;
        };
        lines
            .get((tas_line as usize).wrapping_sub(1))
            .or(lines.last())
            .copied()
            .unwrap_or(1)
    }

    pub fn place(&self, mut finding: Finding) -> Finding {
        finding.position = match finding.position {
            Position::Line { .. } if self.built_in => Position::Whole,
            Position::Line { line, .. } if self.lines.is_some() => Position::Line {
                line: self.line(line),
                column: 0,
            },
            other => other,
        };
        finding.file = finding.file.or_else(|| self.file.clone());
        finding
    }
}

/// Something that takes up store.
#[derive(Debug)]
pub(super) struct Item {
    pub value: Value,
    pub alignment: Alignment,
    pub zone: usize,
    pub segment: usize,
    pub labelled: bool,
    pub spot: Spot,
}

impl Item {
    pub fn length(&self) -> u32 {
        match &self.value {
            Value::Words(words) => 2 * words.len() as u32,
            Value::Halves(halves, _) => halves.len() as u32,
            Value::Address(..) | Value::Instruction { .. } => 1,
            Value::Space(length) => *length,
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Zone {
    pub area: Area,
    pub protected: bool,
}

#[derive(Clone, Debug)]
pub(super) enum Meaning {
    Item(usize),
    IndexCell(u8),
    Equate(Sum, usize),
    External {
        module: String,
        optional: bool,
        spot: Spot,
    },
    Zone(usize),
}

/// A name, and its segment unless it is global.
pub(super) type Key = (String, Option<usize>);

#[derive(Debug, Default)]
pub(crate) struct Module {
    pub name: String,
    pub origin: Origin,
    pub(super) segments: Vec<String>,
    pub(super) zones: Vec<Zone>,
    pub(super) items: Vec<Item>,
    pub(super) names: HashMap<Key, Meaning>,
    /// The names of data and index cells, in order.
    pub(super) declared: Vec<Key>,
    pub(super) entries: HashMap<String, usize>,
    pub(super) setups: HashMap<Setup, (Sum, usize, Spot)>,
    pub(super) fill: Option<Word>,
    /// One past the highest index cell with a name.
    pub(super) index_end: u32,
}

impl Module {
    /// Whether it has a `START`, which makes it a main program.
    pub fn names_its_start(&self) -> bool {
        self.setups.contains_key(&Setup::Start)
    }

    pub(super) fn meaning(&self, name: &str, segment: usize) -> Option<&Meaning> {
        [Some(segment), None]
            .into_iter()
            .find_map(|scope| self.names.get(&(name.to_owned(), scope)))
    }
}

/// The implicit zones come first, in the order of [`Area`]; then the pools for literals.
const AREAS: [Area; 4] = [Area::Variables, Area::Constants, Area::Code, Area::Data];

struct Assembler<'a> {
    module: Module,
    findings: &'a mut Findings,
    /// The zone that each area is stored in at present.
    current: [usize; 4],
    waiting: Vec<Name>,
    literals: Vec<(Vec<Unit>, usize)>,
    /// Equal constants are stored once.
    plain_literals: HashMap<Vec<Word>, usize>,
    next_index: u32,
}

fn plain_content(units: &[Unit]) -> Option<Vec<Word>> {
    let words = units.iter().map(|unit| match &unit.statement {
        Statement::Store {
            value: Value::Words(words),
            area: Area::Constants,
            ..
        } if unit.labels.is_empty() => Some(words.clone()),
        _ => None,
    });
    words
        .collect::<Option<Vec<_>>>()
        .map(|words| words.concat())
}

impl Assembler<'_> {
    fn segment(&self) -> usize {
        self.module.segments.len()
    }

    fn define(&mut self, name: &Name, segment: usize, meaning: Meaning) {
        let key = (name.text.clone(), (!name.global).then_some(segment));
        let is_repeat = matches!(meaning, Meaning::External { .. });
        self.module.declared.push(key.clone());
        match self.module.names.insert(key, meaning) {
            Some(Meaning::External { .. }) if is_repeat => {}
            Some(_) => self.findings.push(
                name.spot
                    .error(format!("the name {} is defined twice", name.text)),
            ),
            None => {}
        }
    }

    /// Replaces each literal by a name of its own, and keeps its units for the pool.
    fn pool(&mut self, sum: &mut Sum, segment: usize) {
        for (_, term) in sum {
            let Term::Literal(units) = term else { continue };
            let spot = units.first().map(|unit| unit.spot).unwrap_or_default();
            let fresh = self.literals.len();
            let number = plain_content(units).map_or(fresh, |content| {
                *self.plain_literals.entry(content).or_insert(fresh)
            });
            let name = Name {
                text: format!("({number})"),
                global: true,
                spot,
            };
            if number == fresh {
                units.insert(
                    0,
                    Unit {
                        labels: vec![name.clone()],
                        statement: Statement::Empty,
                        spot,
                    },
                );
                self.literals.push((std::mem::take(units), segment));
            }
            *term = Term::Name(name);
        }
    }

    fn store(
        &mut self,
        mut value: Value,
        alignment: Alignment,
        zone: usize,
        segment: usize,
        spot: Spot,
    ) {
        match &mut value {
            Value::Address(sum, _) => self.pool(sum, segment),
            Value::Instruction { operands, .. } => operands
                .iter_mut()
                .for_each(|(_, _, sum)| self.pool(sum, segment)),
            _ => {}
        }
        let labels = std::mem::take(&mut self.waiting);
        labels
            .iter()
            .for_each(|label| self.define(label, segment, Meaning::Item(self.module.items.len())));
        self.module.items.push(Item {
            value,
            alignment,
            zone,
            segment,
            labelled: !labels.is_empty(),
            spot,
        });
    }

    /// Labels with no unit left to mark stand at the end of the code so far.
    fn settle_labels(&mut self, spot: Spot) {
        if !self.waiting.is_empty() {
            self.store(
                Value::Space(0),
                Alignment::Any,
                self.current[Area::Code as usize],
                self.segment(),
                spot,
            );
        }
    }

    fn define_labels(&mut self, labels: &[Name], meaning: &Meaning, spot: Spot) {
        if labels.is_empty() {
            self.findings.push(
                spot.error("this pseudo-instruction needs a name before it, as in `NAME= ...`"),
            );
        }
        labels
            .iter()
            .for_each(|label| self.define(label, self.segment(), meaning.clone()));
    }

    fn unit(
        &mut self,
        Unit {
            labels,
            statement,
            spot,
        }: Unit,
    ) {
        let segment = self.segment();
        match statement {
            Statement::Segment => {
                self.settle_labels(spot);
                self.module.segments.push(
                    labels
                        .first()
                        .map(|label| label.text.clone())
                        .unwrap_or_default(),
                );
                self.waiting = labels
                    .into_iter()
                    .map(|label| Name {
                        global: true,
                        ..label
                    })
                    .collect();
                return self.settle_labels(spot);
            }
            Statement::Equate(mut sum) => {
                self.pool(&mut sum, segment);
                return self.define_labels(&labels, &Meaning::Equate(sum, segment), spot);
            }
            Statement::Zone { area, protected } => {
                self.module.zones.push(Zone { area, protected });
                return self.define_labels(
                    &labels,
                    &Meaning::Zone(self.module.zones.len() - 1),
                    spot,
                );
            }
            _ => self.waiting.extend(labels),
        }
        match statement {
            Statement::Store {
                value,
                area,
                alignment,
            } => self.store(value, alignment, self.current[area as usize], segment, spot),
            Statement::Setup(setup, mut sum) => {
                self.pool(&mut sum, segment);
                self.module.setups.insert(setup, (sum, segment, spot));
            }
            Statement::Fill(word) => self.module.fill = Some(word),
            Statement::External {
                module,
                names,
                optional,
            } => {
                for name in names {
                    let meaning = Meaning::External {
                        module: module.clone(),
                        optional,
                        spot: name.spot,
                    };
                    self.define(
                        &Name {
                            global: true,
                            ..name
                        },
                        segment,
                        meaning,
                    );
                }
            }
            Statement::Entries(names) => self
                .module
                .entries
                .extend(names.into_iter().map(|name| (name.text, segment))),
            Statement::Index { first, names } => {
                self.next_index = first.unwrap_or(self.next_index).min(INDEX_CELLS);
                for name in names {
                    if self.next_index == INDEX_CELLS {
                        self.findings.push(
                            name.spot
                                .error(format!("there are only {INDEX_CELLS} index cells")),
                        );
                    }
                    self.define(&name, segment, Meaning::IndexCell(self.next_index as u8));
                    self.next_index += 1;
                }
                self.module.index_end = self.module.index_end.max(self.next_index.min(INDEX_CELLS));
            }
            Statement::Redirect { zone, areas } => {
                let number = match self.module.meaning(&zone.text, segment) {
                    Some(&Meaning::Zone(number)) => Some(number),
                    _ => ["V0", "K0", "B0", "D0"]
                        .iter()
                        .position(|&implicit| implicit == zone.text)
                        .map(|area| self.current[area]),
                };
                match number {
                    Some(number) => areas
                        .into_iter()
                        .for_each(|area| self.current[area as usize] = number),
                    None => self.findings.push(
                        zone.spot
                            .error(format!("{} is not the name of a zone", zone.text)),
                    ),
                }
            }
            Statement::EndRedirect(areas) => areas
                .into_iter()
                .for_each(|area| self.current[area as usize] = area as usize),
            _ => {}
        }
    }

    /// A literal stays in one piece, in the pool of the area of its first unit.
    fn empty_pool(&mut self) {
        let mut done = 0;
        while let Some((units, segment)) = self
            .literals
            .get_mut(done)
            .map(|(units, segment)| (std::mem::take(units), *segment))
        {
            done += 1;
            let mut zone = None;
            for Unit {
                labels,
                statement,
                spot,
            } in units
            {
                self.waiting.extend(labels);
                match statement {
                    Statement::Store {
                        value,
                        area,
                        alignment,
                    } => {
                        let is_first_of_pair = zone.is_none() && area != Area::Code;
                        let alignment = if is_first_of_pair && alignment == Alignment::Any {
                            Alignment::Even
                        } else {
                            alignment
                        };
                        let zone = *zone.get_or_insert(AREAS.len() + area as usize);
                        self.store(value, alignment, zone, segment, spot);
                    }
                    Statement::Empty => {}
                    _ => self
                        .findings
                        .push(spot.error("a literal holds only constants and instructions")),
                }
            }
            self.settle_labels(Spot::default());
        }
    }
}

/// Faults go to `findings`, placed by the origin.
pub(crate) fn assemble(
    text: &str,
    origin: Origin,
    settings: &Settings,
    findings: &mut Findings,
) -> Module {
    let mut own = Findings::default();
    let tokens = lexer::tokens(text, &mut own);
    let units = macros::expand(
        &tokens,
        settings.limit(&MAX_EXPANSION),
        settings.limit(&MAX_NESTING),
        &mut own,
    );
    let zones = AREAS.iter().chain(&AREAS).map(|&area| Zone {
        area,
        protected: matches!(area, Area::Constants | Area::Code),
    });
    let mut assembler = Assembler {
        module: Module {
            zones: zones.collect(),
            origin,
            ..Module::default()
        },
        findings: &mut own,
        current: [0, 1, 2, 3],
        waiting: Vec::new(),
        literals: Vec::new(),
        plain_literals: HashMap::new(),
        next_index: 0,
    };
    let mut units = units.iter().filter(|tokens| !tokens.is_empty());
    for tokens in units.by_ref() {
        let unit = parser::unit(tokens, 0).unwrap_or_else(|finding| {
            assembler.findings.push(*finding);
            // Its labels still count, or each use of them would be a further error.
            Unit {
                labels: parser::labels(tokens).unwrap_or_default(),
                statement: Statement::Empty,
                spot: tokens[0].spot,
            }
        });
        let is_end = matches!(unit.statement, Statement::End);
        assembler.unit(unit);
        if is_end {
            break;
        }
    }
    if let Some(tokens) = units.next() {
        assembler.findings.push(Finding::warning(
            tokens[0].spot.into(),
            "the text after ENDE is not translated",
        ));
    }
    assembler.settle_labels(tokens.last().map(|token| token.spot).unwrap_or_default());
    assembler.empty_pool();
    let mut module = assembler.module;
    module.name = module.segments.first().cloned().unwrap_or_default();
    findings.extend(
        own.into_vec()
            .into_iter()
            .map(|finding| module.origin.place(finding)),
    );
    module
}
