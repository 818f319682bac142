//! What can be shown of a linked program: the listing, the words, the names and the variables.

use std::fmt::Write;

use super::assembler::{Item, Meaning, Module};
use super::linker::Image;
use super::syntax::Value;
use crate::machine::tr440::{Address, Half, Store, Word, disassemble};

/// How `--dump` reads a variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Cells {
    Halves,
    Words,
    Index,
}

/// A variable for `--dump`. Segments count from 1.
#[derive(Clone, Debug)]
pub(crate) struct Variable {
    pub name: String,
    pub segment: usize,
    pub cells: Cells,
    pub halfwords: u32,
}

impl Image {
    /// The rows of an item: an address and what stands there.
    fn rows(&self, item: &Item, address: Address) -> Vec<(Address, String)> {
        let half = |at| self.store.half(at).unwrap_or_default();
        let addresses = |step| {
            (0..item.length() as i32)
                .step_by(step)
                .map(move |offset| address.plus(offset))
        };
        match item.value {
            Value::Space(0) => Vec::new(),
            Value::Space(length) => vec![(address, format!("{length} halfwords"))],
            Value::Words(_) => addresses(2)
                .filter_map(|at| Some((at, self.store.word(at).ok()?.to_string())))
                .collect(),
            Value::Instruction { .. } => {
                vec![(
                    address,
                    format!(
                        "  {:06X} {}",
                        half(address).bits(),
                        disassemble(half(address))
                    ),
                )]
            }
            _ => addresses(1)
                .map(|at| (at, format!("  {:06X}", half(at).bits())))
                .collect(),
        }
    }

    /// The TAS text of the first module, each line beside its addresses and contents.
    pub fn listing(&self, text: &str) -> String {
        let Some(module) = self.modules.first() else {
            return String::new();
        };
        let mut rows = vec![Vec::new(); text.lines().count()];
        for (item, &address) in module.items.iter().zip(&self.addresses[0]) {
            if let Some(line) = rows.get_mut((item.spot.line as usize).wrapping_sub(1)) {
                line.extend(
                    self.rows(item, address)
                        .into_iter()
                        .map(|(at, content)| format!("{:7} {content}", at.0)),
                );
            }
        }
        let mut listing = String::new();
        for ((number, line), rows) in (1..).zip(text.lines()).zip(rows) {
            let first = format!(
                "{:34} {number:5}  {line}",
                rows.first().map_or("", String::as_str)
            );
            std::iter::once(&first)
                .chain(rows.iter().skip(1))
                .for_each(|row| _ = writeln!(listing, "{}", row.trim_end()));
        }
        listing
    }

    /// Each word that the loader gives content: address, tag and 12 tetrads.
    pub fn words(&self) -> String {
        let items = self
            .modules
            .iter()
            .zip(&self.addresses)
            .flat_map(|(module, addresses)| module.items.iter().zip(addresses));
        let filled = items.filter(|(item, _)| !matches!(item.value, Value::Space(_)));
        let words: std::collections::BTreeSet<_> = filled
            .flat_map(|(item, address)| (address.even().0..address.0 + item.length()).step_by(2))
            .collect();
        words
            .into_iter()
            .filter_map(|at| Some(format!("{at:7} {}\n", self.store.word(Address(at)).ok()?)))
            .collect()
    }

    /// The first module's names with their addresses, and `X` before an index cell.
    pub fn names(&self) -> String {
        let Some(module) = self.modules.first() else {
            return String::new();
        };
        let row = |key: &(String, Option<usize>)| match module.names.get(key)? {
            _ if key.0.starts_with(['(', '&']) => None,
            &Meaning::Item(item) => Some(format!("{:>7} {}\n", self.addresses[0][item].0, key.0)),
            Meaning::IndexCell(cell) => Some(format!("{:>7} {}\n", format!("X{cell}"), key.0)),
            _ => None,
        };
        module.declared.iter().filter_map(row).collect()
    }

    /// The named writable data and index cells of the first module, for a program written in TAS.
    pub(super) fn variables(&self) -> Vec<Variable> {
        let Some(module) = self.modules.first() else {
            return Vec::new();
        };
        let variable = |key: &(String, Option<usize>)| {
            let (cells, halfwords) =
                match *module.names.get(key).filter(|_| !key.0.starts_with('('))? {
                    Meaning::IndexCell(_) => (Cells::Index, 1),
                    Meaning::Item(first) => extent(module, &self.addresses[0], first)?,
                    _ => return None,
                };
            Some(Variable {
                name: key.0.clone(),
                segment: key.1.unwrap_or(0),
                cells,
                halfwords,
            })
        };
        module.declared.iter().filter_map(variable).collect()
    }

    pub(super) fn dump(
        &self,
        variables: &[Variable],
        store: &Store,
        index_base: Address,
    ) -> String {
        let mut dump = String::new();
        for Variable {
            name,
            segment,
            cells,
            halfwords,
        } in variables
        {
            let first = match self.modules[0].meaning(super::parser::significant(name), *segment) {
                Some(&Meaning::Item(item)) => self.addresses[0][item],
                Some(&Meaning::IndexCell(cell)) => index_base.plus(cell.into()),
                _ => continue,
            };
            _ = write!(dump, "{name} =");
            for at in (0..*halfwords as i32)
                .step_by(if *cells == Cells::Words { 2 } else { 1 })
                .map(|offset| first.plus(offset))
            {
                let word = match cells {
                    Cells::Words => store.word(at).unwrap_or(Word::ZERO).fetched(),
                    _ => Word::extended(store.half(at).unwrap_or(Half::ZERO)),
                };
                _ = write!(dump, " {}", word.value());
            }
            dump.push('\n');
        }
        dump
    }
}

/// A name owns its zone up to the next name.
fn extent(module: &Module, addresses: &[Address], first: usize) -> Option<(Cells, u32)> {
    let item = Some(&module.items[first]).filter(|item| !module.zones[item.zone].protected)?;
    let later = module.items[first + 1..]
        .iter()
        .filter(|other| other.zone == item.zone);
    let halfwords = item.length()
        + later
            .take_while(|other| !other.labelled)
            .map(Item::length)
            .sum::<u32>();
    let is_whole = addresses[first] == addresses[first].even() && halfwords.is_multiple_of(2);
    let has_words = is_whole && matches!(item.value, Value::Words(_) | Value::Space(_));
    (halfwords > 0).then_some((
        if has_words {
            Cells::Words
        } else {
            Cells::Halves
        },
        halfwords,
    ))
}
