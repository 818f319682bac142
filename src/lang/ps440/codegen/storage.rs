//! Variables and constants in their zones (I.2.8.5, I.5.4.1).

use super::Generator;
use super::text::Content::Insertion;
use crate::lang::ps440::syntax::{Access, Content, Defined, Size, Storage};

/// The zone DK: write-protected, with 22-bit addresses.
const FAR_CONSTANTS: &str = "&DK&";

impl Defined {
    pub(super) fn label(&self) -> String {
        format!("{}{}", self.name, if self.global { "." } else { "" })
    }
}

impl Generator<'_> {
    pub(super) fn storage(&mut self, storage: &Storage) {
        let Storage {
            halfwords,
            data,
            constant,
            ..
        } = *storage;
        let label = storage.defined.label();
        if storage.access == Access::Index {
            let others: String = (1..halfwords)
                .map(|_| format!(", {}", self.new_label()))
                .collect();
            return self.text.other(format!("INDEX ({label}{others})"));
        }
        let zone = match (constant, data) {
            (true, _) => "",
            (_, true) => "D",
            _ => "V",
        };
        let is_far_constant = constant && data;
        if is_far_constant && !std::mem::replace(&mut self.has_far_constants, true) {
            self.text.other(format!("{FAR_CONSTANTS}.= CZONE DK"));
        }
        let redirect = match (&storage.content, constant) {
            _ if is_far_constant => Some(FAR_CONSTANTS.to_owned()),
            (Some(Content::Tas(..)), _) => Some(format!("{}0", if constant { "K" } else { zone })),
            _ => None,
        };
        redirect
            .iter()
            .for_each(|zone| self.text.other(format!("ABLAGE {zone} (K, B)")));
        let even = if storage.access == Access::Store(Size::Short) {
            ""
        } else {
            "G"
        };
        let space = |length: u32, even: &str| {
            let spec = format!(
                "{}{even}",
                if constant {
                    "K"
                } else {
                    zone.trim_matches('V')
                }
            );
            format!(
                "ASP {length}{}{spec}",
                if spec.is_empty() { "" } else { "/" }
            )
        };
        match &storage.content {
            None => self
                .text
                .other(format!("{label}= {}", space(halfwords, even))),
            Some(Content::List(cells)) => {
                let needs_even =
                    !even.is_empty() || cells.iter().any(|cell| cell.needs_even_address);
                let mut start = (format!("{label}= "), if needs_even { "G" } else { "" });
                for cell in cells {
                    let (label, even) = std::mem::take(&mut start);
                    self.text
                        .other(format!("{label}{}", cell.text(&format!("{zone}{even}"))));
                }
                let rest = halfwords.saturating_sub(cells.iter().map(|cell| cell.halfwords).sum());
                if rest > 0 || cells.is_empty() {
                    self.text
                        .other(format!("{}{}", start.0, space(rest, start.1)));
                }
            }
            Some(Content::Tas(text, spot)) => {
                let waiting = std::mem::take(&mut self.text.waiting);
                self.text.other(format!("{label}= {}", space(0, "G")));
                self.text.line = spot.line;
                self.text.push(Insertion(text.clone()));
                self.text.waiting = waiting;
                // The length of the insertion is not known here, and the variable must not be shorter than declared.
                if !constant {
                    self.text.other(space(halfwords, ""));
                }
            }
        }
        redirect.iter().for_each(|_| self.text.other("AEND (K, B)"));
    }
}
