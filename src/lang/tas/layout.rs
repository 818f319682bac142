//! Gives each item its address. How the original linker did so is not on record; `--place` overrules ours.

use std::ops::Range;

use super::assembler::{Meaning, Module};
use super::parser::significant;
use super::syntax::{Alignment, Area};
use crate::lang::PLACE;
use crate::machine::tr440::Address;
use crate::settings::{SettingError, Settings};

/// Lower addresses stay unassigned, so that a null pointer gives an alarm.
const FIRST_ADDRESS: u32 = 16;
/// A Großseite: what 16 bits can address.
pub(crate) const NEAR_LIMIT: u32 = 1 << 16;
const PAGE: u32 = 2048;

/// A module's number and an item's number in it.
type ItemId = (usize, usize);

/// The wishes of `--place`.
pub(crate) fn placements(settings: &Settings) -> Result<Vec<(String, Address)>, SettingError> {
    let mut placements = Vec::new();
    for wish in settings.all(&PLACE) {
        let Some(name) = &wish.name else {
            return Err(SettingError::new(
                &PLACE,
                wish.to_string(),
                "expected NAME=ADDRESS",
            ));
        };
        let name = significant(&name.to_uppercase()).to_owned();
        placements.push((name, Address(wish.address)));
    }
    Ok(placements)
}

pub(super) struct Layout<'a> {
    modules: &'a [Module],
    /// For each module, the address of each item.
    pub addresses: Vec<Vec<Address>>,
    /// Whole words, in ascending order.
    taken: Vec<Range<u32>>,
}

impl<'a> Layout<'a> {
    /// Lays the items end to end and returns the end.
    fn lay(&mut self, items: &[ItemId], start: u32) -> u32 {
        items.iter().fold(start, |next, &(module, number)| {
            let item = &self.modules[module].items[number];
            let address = match item.alignment {
                Alignment::Any => next,
                Alignment::Even => next.next_multiple_of(2),
                Alignment::Odd => next | 1,
                Alignment::Page => next.next_multiple_of(PAGE),
            };
            self.addresses[module][number] = Address(address);
            address
                .saturating_add(item.length())
                .min(2 * Address::LIMIT)
        })
    }

    fn collision(&self, range: &Range<u32>) -> Option<u32> {
        self.taken
            .iter()
            .find(|taken| taken.start < range.end && range.start < taken.end)
            .map(|taken| taken.end)
    }

    fn take(&mut self, range: Range<u32>) {
        let place = self
            .taken
            .partition_point(|taken| taken.start < range.start);
        self.taken
            .insert(place, range.start & !1..range.end.next_multiple_of(2));
    }

    /// Finds the first gap from `start` on; `end_from` tells how far the content reaches from a given start.
    fn fit(
        &mut self,
        mut start: u32,
        mut end_from: impl FnMut(&mut Self, u32) -> u32,
    ) -> Range<u32> {
        loop {
            let range = start..end_from(self, start);
            match self.collision(&range) {
                Some(end) => start = end,
                None => {
                    self.take(range.clone());
                    return range;
                }
            }
        }
    }

    /// Room that belongs to no module.
    pub fn reserve(&mut self, halfwords: u32) -> Range<u32> {
        let start = self.taken.last().map_or(FIRST_ADDRESS, |last| last.end);
        self.fit(start, |_, start| start + halfwords)
    }

    fn place(
        &mut self,
        name: &str,
        Address(address): Address,
        zones: &mut [(Area, Vec<ItemId>)],
    ) -> Result<(), String> {
        let named = self
            .modules
            .iter()
            .enumerate()
            .flat_map(|(number, module)| {
                module
                    .declared
                    .iter()
                    .filter(|key| key.0 == name)
                    .filter_map(move |key| match module.names.get(key) {
                        Some(&Meaning::Item(item)) => Some((number, item)),
                        _ => None,
                    })
            });
        let id = match named.collect::<Vec<_>>()[..] {
            [id] => id,
            [] => {
                return Err(
                    "the program has no variable, constant or label of this name".to_owned(),
                );
            }
            _ => return Err("several segments have this name".to_owned()),
        };
        let found = zones.iter_mut().find_map(|(area, items)| {
            Some((*area, items.iter().position(|&item| item == id)?, items))
        });
        let (area, position, items) = found.ok_or("it is placed twice")?;
        // Code moves as a whole. Data moves up to the next name.
        let next_name = items[position + 1..]
            .iter()
            .position(|&(module, item)| self.modules[module].items[item].labelled);
        let end = next_name.map_or(items.len(), |offset| position + 1 + offset);
        let piece: Vec<_> = items
            .drain(if area == Area::Code {
                0..items.len()
            } else {
                position..end
            })
            .collect();
        self.lay(&piece, 0);
        let start = address
            .checked_sub(self.addresses[id.0][id.1].0)
            .ok_or("the code before it would start below 0")?;
        let range = start..self.lay(&piece, start);
        if self.addresses[id.0][id.1].0 != address {
            return Err("a full word needs an even address".to_owned());
        }
        if range.end > Address::LIMIT || self.collision(&range).is_some() {
            return Err("it would overlap another placed name or the end of the store".to_owned());
        }
        self.take(range);
        Ok(())
    }

    pub fn new(modules: &'a [Module], settings: &Settings) -> Result<Self, SettingError> {
        let addresses = modules
            .iter()
            .map(|module| vec![Address(0); module.items.len()])
            .collect();
        let mut layout = Self {
            modules,
            addresses,
            taken: Vec::new(),
        };
        // The code of all modules is one zone, since plain jumps cannot leave a Großseite.
        let (mut zones, mut code) = (Vec::new(), Vec::new());
        for (number, module) in modules.iter().enumerate() {
            let mut own: Vec<_> = module
                .zones
                .iter()
                .map(|zone| (zone.area, Vec::new()))
                .collect();
            module
                .items
                .iter()
                .enumerate()
                .for_each(|(item, content)| own[content.zone].1.push((number, item)));
            for (area, items) in own.into_iter().filter(|(_, items)| !items.is_empty()) {
                if area == Area::Code {
                    code.extend(items)
                } else {
                    zones.push((area, items))
                }
            }
        }
        zones.push((Area::Code, code));
        for (name, address) in placements(settings)? {
            let refusal = |cause| SettingError::new(&PLACE, format!("{name}={address}"), cause);
            layout.place(&name, address, &mut zones).map_err(refusal)?;
        }
        // Variables come after code and constants, so that a long last record may reach beyond 16 bits.
        zones.sort_by_key(|(area, _)| [2, 1, 0, 3][*area as usize]);
        let mut next = FIRST_ADDRESS;
        for (area, items) in zones {
            let start = if area == Area::Data {
                next.max(NEAR_LIMIT)
            } else {
                FIRST_ADDRESS
            };
            next = next.max(
                layout
                    .fit(start, |layout, start| layout.lay(&items, start))
                    .end
                    .next_multiple_of(2),
            );
        }
        Ok(layout)
    }
}
