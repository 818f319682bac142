//! Joins modules into a loaded program (the Montierer's job).

use std::collections::BTreeMap;
use std::ops::Range;

use super::assembler::{Item, Meaning, Module};
use super::layout::{Layout, NEAR_LIMIT};
use super::syntax::{Area, Name, Setup, Sum, Term, Value};
use crate::finding::{Finding, Findings, Position};
use crate::lang::Spot;
use crate::machine::tr440::opcode::{Field, Op};
use crate::machine::tr440::{Access, Address, Half, Store, Tag, Word};
use crate::settings::{SettingError, Settings};

const INDEX_CELLS: u32 = 256;
/// The IOC frame shares the first eight index cells with the program (PS440 manual, appendix 1).
const FRAME_CELLS: u32 = 8;
const LONGEST_EQUATE_CHAIN: u32 = 1000;
/// The IOC frame clears the store to this (appendix 1, 3.1.1).
pub(super) const DEFAULT_FILL: Word = Word::new(Tag::Text, 0);

/// A program ready to start.
pub(crate) struct Image {
    pub(super) modules: Vec<Module>,
    pub(super) addresses: Vec<Vec<Address>>,
    pub(super) store: Store,
    pub(super) code: Range<Address>,
    pub(super) start: Address,
    pub(super) alarm: Option<Address>,
    pub(super) index_base: Address,
    pub(super) return_cell: u8,
    /// Above all that is assigned.
    pub(super) free: Address,
    /// The module and item of each instruction.
    pub(super) instructions: BTreeMap<Address, (usize, usize)>,
}

/// A value, and whether it is an address in store.
#[derive(Clone, Copy, Default)]
struct Worth {
    value: i64,
    is_address: bool,
}

struct Linker<'a> {
    modules: &'a [Module],
    addresses: &'a [Vec<Address>],
}

impl Linker<'_> {
    fn name(
        &self,
        name: &Name,
        module: usize,
        segment: usize,
        budget: &mut u32,
    ) -> Result<Worth, String> {
        *budget = budget
            .checked_sub(1)
            .ok_or_else(|| format!("{} is defined by way of itself", name.text))?;
        match self.modules[module].meaning(&name.text, segment) {
            Some(&Meaning::Item(item)) => Ok(Worth {
                value: self.addresses[module][item].0.into(),
                is_address: true,
            }),
            Some(&Meaning::IndexCell(cell)) => Ok(Worth {
                value: cell.into(),
                is_address: false,
            }),
            Some(Meaning::Equate(sum, segment)) => {
                self.sum(sum, module, *segment, Address(0), budget)
            }
            Some(Meaning::External {
                module: wanted,
                optional,
                ..
            }) => match self.exporter(wanted, &name.text) {
                Some((other, segment)) => self.name(name, other, segment, budget),
                None if *optional => Ok(Worth::default()),
                // Reported once, at the declaration.
                None => Ok(Worth {
                    value: 0,
                    is_address: true,
                }),
            },
            Some(Meaning::Zone(_)) => Err(format!("{} is a zone and has no address", name.text)),
            None => Err(format!("the name {} is not defined", name.text)),
        }
    }

    /// The module that offers the name, and the segment in which it does.
    fn exporter(&self, wanted: &str, name: &str) -> Option<(usize, usize)> {
        let is_called = |module: &Module| {
            module.name == wanted || module.segments.first().is_some_and(|first| first == wanted)
        };
        let number = self.modules.iter().position(is_called)?;
        let segment = self.modules[number].entries.get(name).copied();
        Some((number, segment.or((name == wanted).then_some(0))?))
    }

    fn sum(
        &self,
        sum: &Sum,
        module: usize,
        segment: usize,
        here: Address,
        budget: &mut u32,
    ) -> Result<Worth, String> {
        sum.iter()
            .try_fold(Worth::default(), |total, (minus, term)| {
                let worth = match term {
                    &Term::Number(value) => Worth {
                        value,
                        is_address: false,
                    },
                    Term::Name(name) => self.name(name, module, segment, budget)?,
                    Term::Here | Term::Literal(_) => Worth {
                        value: here.0.into(),
                        is_address: true,
                    },
                };
                let value = total
                    .value
                    .saturating_add(if *minus { -worth.value } else { worth.value })
                    .max(-i64::MAX);
                Ok(Worth {
                    value,
                    is_address: total.is_address != worth.is_address,
                })
            })
    }

    fn evaluate(
        &self,
        sum: &Sum,
        module: usize,
        segment: usize,
        here: Address,
    ) -> Result<Worth, String> {
        self.sum(
            sum,
            module,
            segment,
            here,
            &mut (LONGEST_EQUATE_CHAIN + sum.len() as u32),
        )
    }

    fn halfwords(
        &self,
        item: &Item,
        module: usize,
        here: Address,
    ) -> Result<Vec<(Half, Tag)>, String> {
        let evaluate = |sum| self.evaluate(sum, module, item.segment, here);
        Ok(match &item.value {
            Value::Space(_) => Vec::new(),
            Value::Words(words) => words
                .iter()
                .flat_map(|word| [(word.left(), word.tag()), (word.right(), word.tag())])
                .collect(),
            Value::Halves(halves, tag) => {
                halves.iter().map(|&bits| (Half::new(bits), *tag)).collect()
            }
            Value::Address(sum, tag) => match evaluate(sum)?.value {
                value if value.abs() <= Half::MASK.into() => {
                    vec![(Half::from_value(value as i32), *tag)]
                }
                value => return Err(format!("{value} does not fit a halfword")),
            },
            Value::Instruction { fixed, operands } => {
                let is_jump = Op::decode((fixed >> 16) as u8, 0).is_some_and(Op::is_plain_jump);
                let bits = operands
                    .iter()
                    .try_fold(*fixed, |bits, (field, shift, sum)| {
                        field_bits(*field, evaluate(sum)?, here, is_jump)
                            .map(|own| bits | own << shift)
                    })?;
                vec![(Half::new(bits), Tag::Instruction)]
            }
        })
    }
}

fn field_bits(field: Field, worth: Worth, here: Address, is_jump: bool) -> Result<u32, String> {
    let page = i64::from(here.0 & !(NEAR_LIMIT - 1));
    let value = match field {
        Field::Distance if worth.is_address => worth.value - i64::from(here.0),
        Field::Wide if is_jump && worth.is_address => worth.value - page,
        _ => worth.value,
    };
    match field {
        Field::Wide if (0..NEAR_LIMIT.into()).contains(&value) => Ok(value as u32),
        Field::Wide if worth.is_address => Err(format!(
            "the address {} is beyond the 16 bits of an instruction; long records belong in the zone D (DATA in PS440)",
            worth.value
        )),
        Field::Wide => Err(format!(
            "{value} does not fit the 16 bits of an address part"
        )),
        Field::Parameter | Field::Distance if value.abs() <= 127 => {
            Ok(Half::from_value(value as i32).right_byte().into())
        }
        Field::Parameter | Field::Distance => Err(format!(
            "{value} is beyond the ±127 of a parameter or local jump"
        )),
        _ if (0..256).contains(&value) => Ok(value as u32),
        _ => Err(format!(
            "{value} is no index cell or byte: they go from 0 to 255"
        )),
    }
}

/// The first halfword given to a word decides its tag, except that an instruction always does.
fn load_half(
    store: &mut Store,
    address: Address,
    (half, tag): (Half, Tag),
    keeps_tag: bool,
    access: Access,
) {
    let old = store.word(address).unwrap_or(DEFAULT_FILL);
    let tag = if keeps_tag { old.tag() } else { tag };
    let (left, right) = if address == address.even() {
        (half, old.right())
    } else {
        (old.left(), half)
    };
    store.load(address, Word::from_halves(tag, left, right), access);
}

fn check_references(linker: &Linker, findings: &mut Findings) {
    for (number, module) in linker.modules.iter().enumerate() {
        for key in &module.declared {
            if let Some(Meaning::External {
                module: wanted,
                optional: false,
                spot,
            }) = module.names.get(key)
                && linker.exporter(wanted, &key.0).is_none()
            {
                let finding = spot.error(format!(
                    "no linked program {wanted} has the entry {}",
                    key.0
                ));
                findings.push(module.origin.place(finding.with_help(
                    "add the program with --link; it must name the entry in ENTRY or EINGG",
                )));
            }
        }
        let named_cells = |module: &Module| module.index_end > FRAME_CELLS;
        if let Some(other) = linker.modules[..number]
            .iter()
            .find(|other| named_cells(other) && named_cells(module))
        {
            let message = format!(
                "{} and {} count their index cells from 0, so they may share some",
                other.name, module.name
            );
            findings.push(Finding::note(Position::Whole, message));
        }
    }
}

/// `None` if there are errors, which go to `findings`.
pub(crate) fn link(
    modules: Vec<Module>,
    settings: &Settings,
    findings: &mut Findings,
) -> Result<Option<Image>, SettingError> {
    let mut layout = Layout::new(&modules, settings)?;
    let index_area = layout.reserve(INDEX_CELLS);
    if index_area.end > Address::LIMIT {
        findings.push(Finding::error(
            Position::Whole,
            "the program needs more than the 4,194,304 halfwords that have addresses",
        ));
        return Ok(None);
    }
    let addresses = layout.addresses;
    let linker = Linker {
        modules: &modules,
        addresses: &addresses,
    };
    check_references(&linker, findings);
    let fill = modules
        .iter()
        .find_map(|module| module.fill)
        .unwrap_or(DEFAULT_FILL);
    let mut store = Store::new();
    index_area
        .clone()
        .step_by(2)
        .for_each(|at| store.load(Address(at), DEFAULT_FILL, Access::Writable));
    let (mut instructions, mut tagged) = (BTreeMap::new(), std::collections::HashSet::new());
    let mut code = Address(Address::LIMIT)..Address(0);
    for (number, module) in modules.iter().enumerate() {
        for ((place, item), &address) in module.items.iter().enumerate().zip(&addresses[number]) {
            let zone = module.zones[item.zone];
            let access = if zone.protected {
                Access::ReadOnly
            } else {
                Access::Writable
            };
            let blank = if zone.area == Area::Code {
                Word::new(Tag::Instruction, 0)
            } else {
                fill
            };
            for at in (address.even().0..address.0 + item.length())
                .step_by(2)
                .map(Address)
            {
                if store.word(at).is_err() {
                    store.load(at, blank, access);
                }
            }
            if let Value::Instruction { .. } = item.value {
                instructions.insert(address, (number, place));
            }
            if zone.area == Area::Code {
                code = code.start.min(address)..code.end.max(address.plus(item.length() as i32));
            }
            let halves = linker
                .halfwords(item, number, address)
                .unwrap_or_else(|message| {
                    findings.push(module.origin.place(item.spot.error(message)));
                    Vec::new()
                });
            for (at, half) in (address.0..).map(Address).zip(halves) {
                let keeps_tag =
                    !tagged.insert(at.even()) && !matches!(item.value, Value::Instruction { .. });
                load_half(&mut store, at, half, keeps_tag, access);
            }
        }
    }
    let mut setup = |setup: Setup, limit: u32| {
        let (number, (sum, segment, spot)): (_, &(Sum, usize, Spot)) =
            modules
                .iter()
                .enumerate()
                .find_map(|(number, module)| Some((number, module.setups.get(&setup)?)))?;
        let value = linker
            .evaluate(sum, number, *segment, Address(0))
            .and_then(|worth| {
                u32::try_from(worth.value)
                    .ok()
                    .filter(|&value| value < limit)
                    .ok_or(format!("{} is out of range", worth.value))
            });
        value
            .map_err(|message| findings.push(modules[number].origin.place(spot.error(message))))
            .ok()
    };
    let [start, alarm, index_base] = [Setup::Start, Setup::Alarm, Setup::IndexBase]
        .map(|kind| setup(kind, Address::LIMIT).map(Address));
    let last_named_cell = modules
        .iter()
        .map(|module| module.index_end)
        .fold(FRAME_CELLS, u32::max)
        - 1;
    let return_cell = setup(Setup::ReturnCell, INDEX_CELLS).unwrap_or(last_named_cell) as u8;
    let (index_base, free) = (
        index_base.unwrap_or(Address(index_area.start)),
        Address(index_area.end),
    );
    let start = start.unwrap_or(code.start);
    let image = Image {
        modules,
        addresses,
        store,
        code,
        start,
        alarm,
        index_base,
        return_cell,
        free,
        instructions,
    };
    Ok(Some(image).filter(|_| !findings.has_errors()))
}
