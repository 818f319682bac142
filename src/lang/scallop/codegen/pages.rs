//! Cuts the code into pages that one base register reaches, each with its literals, and writes it as text.

use std::collections::HashMap;
use std::fmt::Write;

use super::{FIRST_BASE, variable_symbol};
use crate::lang::Spot;
use crate::lang::scallop::lexer::COLUMNS;
use crate::lang::scallop::runtime::Service;
use crate::lang::scallop::syntax::{Label, Module, VariableId};

// Masks of a branch. A comparison sets the code 0, 1 or 2; an overflow sets 3.
pub(super) const EQUAL: u8 = 8;
pub(super) const LOW: u8 = 4;
pub(super) const HIGH: u8 = 2;
pub(super) const OVERFLOW: u8 = 1;
pub(super) const ALWAYS: u8 = 15;

/// Leaves room for the jump to the next page and the alignment of the literals.
const PAGE_BYTES: usize = 4096 - 32;

pub(super) enum Item {
    Instruction {
        mnemonic: &'static str,
        operands: String,
        variable: Option<VariableId>,
    },
    Label(Label),
    Jump {
        mask: u8,
        label: Label,
    },
    /// `BCT`.
    Count {
        register: u8,
        label: Label,
    },
    /// Calls the supervisor unless the branch is taken.
    Guard {
        branch: &'static str,
        service: Service,
    },
    /// Jumps by the entry of a case table that register 1 points to.
    Select,
    /// A procedure begins, with register 15 as its base.
    Entry(usize),
    /// Register 11 has taken over.
    Entered,
    /// To the caller, whose base is in register 15.
    Return,
}

impl Item {
    /// With a literal, and for a jump to another page.
    fn most_bytes(&self) -> usize {
        match self {
            Self::Instruction { operands, .. } if operands.contains('=') => 8,
            Self::Instruction { .. } | Self::Return => 4,
            Self::Jump { .. } | Self::Count { .. } => 20,
            Self::Guard { .. } | Self::Select => 10,
            Self::Label(_) | Self::Entry(_) | Self::Entered => 0,
        }
    }
}

/// Assembler text, and where its lines come from.
#[derive(Default)]
pub(in crate::lang::scallop) struct Assembly {
    pub text: String,
    /// For each line.
    pub spots: Vec<Spot>,
    /// Each procedure's first line, counted from 0, and name.
    pub procedures: Vec<(usize, Box<str>)>,
    pub(super) spot: Spot,
}

impl Assembly {
    /// Column 72 must stay blank.
    fn card(&mut self, text: &str) {
        let columns: String = text
            .chars()
            .take(COLUMNS - 1)
            .map(|c| if c.is_control() { ' ' } else { c })
            .collect();
        _ = writeln!(self.text, "{}", columns.trim_end());
        self.spots.push(self.spot);
    }

    pub(super) fn line(&mut self, name: &str, operation: &str, operands: &str, remark: &str) {
        self.card(&format!("{name:8} {operation:5} {operands:23} {remark}"));
    }

    fn plain(&mut self, operation: &str, operands: &str) {
        self.line("", operation, operands, "");
    }

    fn branch(&mut self, mask: u8, target: &str) {
        let names = [
            (ALWAYS, "B"),
            (EQUAL, "BE"),
            (LOW, "BL"),
            (HIGH, "BH"),
            (OVERFLOW, "BO"),
        ];
        let opposites = [(7, "BNE"), (11, "BNL"), (13, "BNH"), (14, "BNO")];
        match names
            .iter()
            .chain(&opposites)
            .find(|(named, _)| *named == mask)
        {
            Some((_, name)) => self.plain(name, target),
            None => self.plain("BC", &format!("{mask},{target}")),
        }
    }

    fn far_jump(&mut self, Label(label): Label, page: &str) {
        self.plain("L", &format!("11,=A({page})"));
        self.plain("B", &format!("L${label}-{page}(,11)"));
    }
}

/// The symbol of each page, the page of each item, and the page of each label.
fn paginate(items: &[(Spot, Item)]) -> (Vec<String>, Vec<usize>, HashMap<usize, usize>) {
    let (mut symbols, mut pages, mut labels, mut used) =
        (Vec::new(), Vec::new(), HashMap::new(), 0);
    for (_, item) in items {
        used += item.most_bytes();
        if let Item::Entry(number) = item {
            symbols.push(format!("P${number}"));
            used = 0;
        } else if used > PAGE_BYTES {
            symbols.push(format!("B${}", symbols.len()));
            used = item.most_bytes();
        }
        pages.push(symbols.len() - 1);
        if let Item::Label(label) = item {
            labels.insert(label.0, symbols.len() - 1);
        }
    }
    (symbols, pages, labels)
}

pub(super) fn write(
    module: &Module,
    bases: &[VariableId],
    items: &[(Spot, Item)],
    case_tables: &[(Spot, Vec<Label>)],
    cards: &[&str],
) -> Assembly {
    let (symbols, pages, labels) = paginate(items);
    let mut out = Assembly {
        spot: module.procedures[0].spot,
        ..Assembly::default()
    };
    out.line(&module.procedures[0].name, "START", "0", "");
    for (register, &base) in (FIRST_BASE..).zip(bases) {
        out.plain("USING", &format!("{},{register}", variable_symbol(base)));
    }
    let (mut page, mut quoted) = (0, 0);
    for ((spot, item), &own_page) in items.iter().zip(&pages) {
        let symbol = &symbols[own_page];
        if std::mem::replace(&mut page, own_page) != own_page && !matches!(item, Item::Entry(_)) {
            out.plain("L", &format!("11,=A({symbol})"));
            out.plain("BR", "11");
            out.plain("LTORG", "");
            out.line(symbol, "DS", "0H", "");
            out.plain("USING", &format!("{symbol},11"));
        }
        out.spot = *spot;
        if !matches!(item, Item::Label(_)) && std::mem::replace(&mut quoted, spot.line) != spot.line
        {
            let card = cards
                .get(spot.line as usize - 1)
                .copied()
                .unwrap_or_default();
            let columns: String = card.chars().take(COLUMNS).collect();
            out.card(&format!("*{:5}  {}", spot.line, columns.trim()));
        }
        match *item {
            Item::Instruction {
                mnemonic,
                ref operands,
                variable,
            } => {
                out.line(
                    "",
                    mnemonic,
                    operands,
                    variable.map_or("", |id| &module.variables[id.0].name),
                );
            }
            Item::Label(Label(label)) => out.line(&format!("L${label}"), "EQU", "*", ""),
            Item::Jump { mask, label } if labels[&label.0] == page => {
                out.branch(mask, &format!("L${}", label.0))
            }
            Item::Jump { mask, label } => {
                if mask != ALWAYS {
                    out.branch(ALWAYS - mask, "*+12");
                }
                out.far_jump(label, &symbols[labels[&label.0]]);
            }
            Item::Count { register, label } if labels[&label.0] == page => {
                out.plain("BCT", &format!("{register},L${}", label.0));
            }
            Item::Count { register, label } => {
                out.plain("BCT", &format!("{register},*+8"));
                out.plain("B", "*+12");
                out.far_jump(label, &symbols[labels[&label.0]]);
            }
            Item::Guard { branch, service } => {
                out.plain(branch, "*+6");
                out.plain("SVC", &(service as u8).to_string());
            }
            Item::Select => {
                out.plain("L", "11,0(,1)");
                out.plain("L", "15,4(,1)");
                out.plain("BR", "15");
            }
            Item::Entry(number) => {
                let name = &module.procedures[number].name;
                out.procedures.push((out.spots.len(), name.clone()));
                out.line(symbol, "DS", "0H", name);
                out.plain("USING", &format!("{symbol},15"));
            }
            Item::Entered => {
                out.plain("DROP", "15");
                out.plain("USING", &format!("{symbol},11"));
            }
            Item::Return => {
                out.plain("LR", "11,15");
                out.plain("BR", "14");
                out.plain("DROP", "11");
                out.plain("LTORG", "");
            }
        }
    }
    for (number, (spot, table)) in case_tables.iter().enumerate() {
        out.spot = *spot;
        out.line(&format!("T${number}"), "DS", "0F", "CASE TABLE");
        table.iter().for_each(|Label(label)| {
            out.plain("DC", &format!("A({},L${label})", symbols[labels[label]]))
        });
    }
    out
}
