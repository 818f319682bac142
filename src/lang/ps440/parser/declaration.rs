//! Declarations, specifications and constant lists (I.5, II.4).

use super::{Need, Parsed, Parser, fault};
use crate::finding::Finding;
use crate::lang::Spot;
use crate::lang::ps440::constant::{address_cells, bit_cells, constant};
use crate::lang::ps440::lexer::{Kind, Literal};
use crate::lang::ps440::names::{Entry, Meaning, Standing};
use crate::lang::ps440::syntax::{
    Access, Action, Cell, CodeKind, Content, Defined, Expression, Form, HELPER_STORE, Location,
    Place, Size, Statement, Storage,
};
use crate::lang::tas::{Cells, Variable, significant};
use crate::machine::tr440::Address;

/// Of the 65,536 halfwords with 16-bit addresses, code and constants need some too.
const MOST_NEAR_HALFWORDS: u32 = 60_000;
const CODE_KINDS: [(&str, CodeKind); 3] = [
    ("LABEL", CodeKind::Label),
    ("PROC", CodeKind::Procedure),
    ("PROCSFB", CodeKind::SfbProcedure),
];

#[derive(Clone, Copy, PartialEq, Eq)]
enum Sort {
    Data(Access),
    Code(CodeKind),
}

/// What all names of one declaration share (Kopf).
struct Head {
    global: bool,
    sort: Sort,
    length: Option<u32>,
    data: bool,
}

impl Head {
    fn halfwords(&self) -> u32 {
        self.length
            .unwrap_or(if let Sort::Data(Access::Store(size)) = self.sort {
                size as u32
            } else {
                1
            })
    }
}

impl Parser<'_> {
    pub(super) fn at_declaration(&self) -> bool {
        match self.symbol() {
            // `SHORT 1` is a constant.
            "SHORT" | "FULL" | "LONG" => !matches!(self.ahead(1), Kind::Literal(_)),
            "GLOBAL" | "SPEC" | "ENTRY" | "RECORD" | "[" | "INDEX" | "PART" | "LABEL" | "PROC"
            | "PROCSFB" => true,
            symbol => matches!(symbol, "INSTRUCT" | "MACRO"),
        }
    }

    fn define(&mut self, name: &str, spot: Spot, global: bool, entry: Entry, halfwords: u32) {
        if let Err(message) = self.names.define(name, global, entry, halfwords) {
            self.report(spot.error(message));
        }
    }

    pub(super) fn define_code(&mut self, kind: CodeKind, global: bool) -> Parsed<Defined> {
        let (spot, name) = (self.spot(), self.name()?);
        let entry = Entry {
            meaning: Meaning::Code(kind, name.as_str().into()),
            standing: Standing::Independent,
        };
        self.define(&name, spot, global, entry, 1);
        Ok(Defined { name, global })
    }

    pub(super) fn procedure(
        &mut self,
        kind: CodeKind,
        global: bool,
        opens_segment: bool,
    ) -> Parsed<Action> {
        self.accept("DATA");
        let defined = self.define_code(kind, global)?;
        self.expect("IS")?;
        let outer = self.procedure.replace(kind);
        let body = self.statement();
        self.procedure = outer;
        Ok(Action::Procedure {
            defined,
            kind,
            opens_segment,
            body: Box::new(body?),
        })
    }

    fn head(&mut self, global: bool) -> Parsed<Head> {
        let mut length = self
            .accept("RECORD")
            .then(|| self.number(0..=Address::LIMIT - 1))
            .transpose()?;
        if length.is_none() && self.accept("[") {
            self.number(0..=0)?;
            self.expect(":")?;
            length = Some(self.number(0..=Address::LIMIT - 2)? + 1);
            self.expect("]")?;
        }
        let access = self
            .size()
            .map(Access::Store)
            .or_else(|| self.choose(&[("INDEX", Access::Index), ("PART", Access::Part(0))]));
        let Some(sort) = access
            .map(Sort::Data)
            .or_else(|| self.choose(&CODE_KINDS).map(Sort::Code))
        else {
            return self.expected("SHORT, FULL, LONG, INDEX, PART, LABEL, PROC or PROCSFB");
        };
        Ok(Head {
            global,
            sort,
            length,
            data: self.accept("DATA"),
        })
    }

    pub(super) fn declaration(&mut self) -> Parsed<Action> {
        let spot = self.spot();
        if self.accept("ENTRY") {
            let names = self.separated(Self::name)?;
            self.forward.extend(
                names
                    .iter()
                    .map(|name| (name.clone(), self.names.segment(), Need::Address, spot)),
            );
            return Ok(Action::Entries(names));
        }
        let global = self.accept("GLOBAL");
        if self.accept("SPEC") {
            return self.specification(global);
        }
        if self.symbol() == "MACRO" {
            return fault(
                spot,
                "macros were never implemented in PS440 (manual I.5.3), so they are refused here too",
            );
        }
        if self.accept("INSTRUCT") {
            return self.instructions(global);
        }
        let head = self.head(global)?;
        let statements = match head.sort {
            Sort::Data(access) if self.accept("SELECT") => {
                self.separated(|parser| parser.selector(access, global))?
            }
            Sort::Code(kind) if kind != CodeKind::Label && *self.ahead(1) != Kind::Symbol("=") => {
                return self.procedure(kind, global, false);
            }
            _ => self.separated(|parser| parser.element(&head))?,
        };
        Ok(Action::Block(statements.into_iter().flatten().collect()))
    }

    fn meaning(&self, head: &Head, name: &str, far: bool, write_protected: bool) -> Meaning {
        match head.sort {
            Sort::Code(kind) => Meaning::Code(kind, name.into()),
            Sort::Data(access) => {
                let far = access != Access::Index
                    && (far || head.data || self.bounds.far_names.contains(significant(name)));
                Meaning::Data(Location::Place(Place {
                    far,
                    write_protected,
                    ..Place::new(access, Some(name))
                }))
            }
        }
    }

    fn specification(&mut self, global: bool) -> Parsed<Action> {
        let global = self.accept("GLOBAL") || global;
        let program = self.name().ok();
        let global = self.accept("GLOBAL") || global || program.is_some();
        let (spot, head) = (self.spot(), self.head(global)?);
        if head.sort == Sort::Data(Access::Part(0))
            || head.sort == Sort::Data(Access::Index) && program.is_some()
        {
            return fault(
                spot,
                "PART cannot be specified, nor INDEX in another program",
            );
        }
        let names = self.separated(|parser| {
            let (spot, name) = (parser.spot(), parser.name()?);
            let standing = if program.is_some() {
                Standing::Independent
            } else {
                Standing::Specified(head.halfwords())
            };
            // Each segment may name the same external again.
            let is_repeat = program.is_some()
                && parser
                    .forward
                    .iter()
                    .any(|known| known.0 == name && known.1 == 0);
            if !is_repeat {
                let entry = Entry {
                    meaning: parser.meaning(&head, &name, false, false),
                    standing,
                };
                parser.define(&name, spot, global, entry, head.halfwords());
                parser.forward.push((
                    name.clone(),
                    if program.is_some() {
                        0
                    } else {
                        parser.names.segment()
                    },
                    Need::Declaration,
                    spot,
                ));
            }
            Ok(name)
        })?;
        Ok(
            program.map_or(Action::Block(Vec::new()), |program| Action::External {
                program,
                names,
            }),
        )
    }

    fn instructions(&mut self, global: bool) -> Parsed<Action> {
        let mut result = None;
        if self.accept("(") {
            let (spot, register) = (self.spot(), self.location()?);
            if matches!(register, Location::Place(_))
                || self.check_assignable(&register, spot).is_err()
            {
                return fault(spot, "the result register is RA, RQ, RD, RH, RAQ or BB");
            }
            result = Some(register);
            self.expect(")")?;
        }
        self.separated(|parser| {
            let (spot, name) = (parser.spot(), parser.name()?);
            parser.expect("=")?;
            let Kind::Tas(code) = parser.ahead(0).clone() else {
                return parser.expected("an operation code between */ and /*");
            };
            parser.next += 1;
            let code = code
                .split_whitespace()
                .collect::<Vec<_>>()
                .join(" ")
                .to_uppercase();
            let entry = Entry {
                meaning: Meaning::Instruction(code.into(), result.clone()),
                standing: Standing::Dependent,
            };
            parser.define(&name, spot, global, entry, 0);
            Ok(())
        })?;
        Ok(Action::Block(Vec::new()))
    }

    fn selector(&mut self, mut access: Access, global: bool) -> Parsed<Vec<Statement>> {
        let (spot, name) = (self.spot(), self.name()?);
        self.accept("=");
        let offset = match self.choose(&[("[", "]"), ("(", ")")]) {
            Some(close) => self
                .number(0..=Address::LIMIT)
                .and_then(|offset| self.expect(close).map(|()| offset))?,
            None if access == Access::Part(0) => 0,
            None => return self.expected("an index such as `[2]`"),
        };
        match (access, self.ahead(0)) {
            (Access::Index, _) => return fault(spot, "there are no INDEX selectors"),
            (Access::Part(_), Kind::Literal(Literal::Bits(bits))) => {
                access = Access::Part(
                    bit_cells(bits, Size::Full).or_else(|message| fault(self.spot(), message))?[0],
                );
                self.next += 1;
            }
            (Access::Part(_), _) => return self.expected("a mask such as '2HFFFFFFFFFF00'"),
            _ => {}
        }
        let entry = Entry {
            meaning: Meaning::Selector(access, offset.into()),
            standing: Standing::Dependent,
        };
        self.define(&name, spot, global, entry, 0);
        Ok(Vec::new())
    }

    fn equivalent(&mut self, head: &Head) -> Parsed<Meaning> {
        let spot = self.spot();
        let Sort::Data(access) = head.sort else {
            let name = self.name()?;
            let Sort::Code(kind) = head.sort else {
                return self.expected("a label or procedure");
            };
            return match self.names.peek(&name) {
                Some(Meaning::Code(_, tas_name)) => Ok(Meaning::Code(kind, tas_name.clone())),
                _ => fault(
                    spot,
                    format!("{name} is not a label or procedure declared before"),
                ),
            };
        };
        self.used_local = false;
        let location = self.location()?;
        if head.global && self.used_local {
            return fault(spot, "a GLOBAL equivalence cannot use local names");
        }
        Ok(Meaning::Data(match (access, location) {
            (
                Access::Store(_),
                Location::Place(
                    place @ Place {
                        access: Access::Store(_),
                        ..
                    },
                ),
            ) => Location::Place(place.moved(access, 0)),
            (
                Access::Index,
                same @ Location::Place(Place {
                    access: Access::Index,
                    ..
                }),
            )
            | (
                Access::Part(_),
                same @ Location::Place(Place {
                    access: Access::Part(_),
                    ..
                }),
            ) => same,
            (Access::Store(size), register @ (Location::Register(_) | Location::Pair(_)))
                if register.size() == size =>
            {
                register
            }
            _ => {
                return fault(
                    spot,
                    "an equivalence joins INDEX to INDEX, PART to PART, or any two of SHORT, FULL and LONG",
                );
            }
        }))
    }

    fn element(&mut self, head: &Head) -> Parsed<Vec<Statement>> {
        let (spot, name) = (self.spot(), self.name()?);
        let (action, meaning) = match head.sort {
            _ if self.accept("=") => {
                let meaning = self.equivalent(head)?;
                self.define(
                    &name,
                    spot,
                    head.global,
                    Entry {
                        meaning: meaning.clone(),
                        standing: Standing::Dependent,
                    },
                    0,
                );
                let helper = match &meaning {
                    Meaning::Data(Location::Place(place)) if name == HELPER_STORE => {
                        Some(place.clone())
                    }
                    _ => None,
                };
                (
                    helper.map(|place| Action::HelperStore {
                        place,
                        global: head.global,
                    }),
                    meaning,
                )
            }
            Sort::Data(access @ (Access::Store(_) | Access::Index)) => self
                .storage(head, access, name, spot)
                .map(|(storage, meaning)| (Some(Action::Storage(storage)), meaning))?,
            _ => {
                return self.expected("`=`, since PART and LABEL are declared only by equivalence");
            }
        };
        let mut actions = Vec::from_iter(action);
        if let Meaning::Data(target) = meaning
            && self.accept(":=")
        {
            self.check_assignable(&target, spot)?;
            let form = Form::Assignment(target, None, Box::new(self.expression()?));
            actions.push(Action::Expression(Expression { form, spot }));
        }
        Ok(actions
            .into_iter()
            .map(|action| Statement { action, spot })
            .collect())
    }

    fn storage(
        &mut self,
        head: &Head,
        access: Access,
        name: String,
        spot: Spot,
    ) -> Parsed<(Storage, Meaning)> {
        let (halfwords, constant) = (
            head.halfwords(),
            self.choose(&[("IS", true), ("PRESET", false)]),
        );
        let is_near = !head.data && access != Access::Index;
        let outgrows =
            is_near && halfwords > 256 && self.near_halfwords + halfwords > MOST_NEAR_HALFWORDS;
        if outgrows {
            self.report(Finding::note(
                spot.into(),
                format!("{name} has no room among the 16-bit addresses, and is taken as DATA"),
            ));
        } else if is_near {
            self.near_halfwords = self
                .near_halfwords
                .saturating_add(halfwords)
                .min(Address::LIMIT);
        }
        let meaning = self.meaning(head, &name, outgrows, constant == Some(true));
        self.define(
            &name,
            spot,
            head.global,
            Entry {
                meaning: meaning.clone(),
                standing: Standing::Independent,
            },
            halfwords,
        );
        let content = match (constant, access, self.ahead(0).clone()) {
            (None, Access::Index, _) if halfwords > 256 => {
                return fault(spot, "there are only 256 index cells");
            }
            (None, ..) => None,
            (_, Access::Store(_), Kind::Tas(text)) => {
                self.next += 1;
                Some(Content::Tas(text, self.tokens[self.next - 1].spot))
            }
            (_, Access::Store(size), _) => {
                let cells = self.whole_constant_list(size)?;
                let length: u32 = cells.iter().map(|cell| cell.halfwords).sum();
                if length != halfwords {
                    self.warn(
                        spot,
                        format!(
                            "{name} has {halfwords} halfword(s), and its constant list {length}"
                        ),
                    );
                }
                Some(Content::List(cells))
            }
            _ => return fault(spot, "index cells take a first value only with `:=`"),
        };
        let cells = match access {
            Access::Index => Cells::Index,
            Access::Store(Size::Short) => Cells::Halves,
            _ => Cells::Words,
        };
        if constant != Some(true) {
            self.variables.push(Variable {
                name: name.clone(),
                segment: self.names.segment(),
                cells,
                halfwords,
            });
        }
        let (defined, data) = (
            Defined {
                name,
                global: head.global,
            },
            head.data || outgrows,
        );
        Ok((
            Storage {
                defined,
                access,
                halfwords,
                data,
                constant: constant == Some(true),
                content,
            },
            meaning,
        ))
    }

    pub(super) fn whole_constant_list(&mut self, size: Size) -> Parsed<Vec<Cell>> {
        let (spot, mut cells) = (self.spot(), Vec::new());
        self.constant_list(size, &mut cells)?;
        let mut offset = 0u32;
        for cell in &cells {
            if cell.needs_even_address && offset % 2 == 1 {
                return fault(
                    spot,
                    "a full word of this list would stand at an odd address",
                );
            }
            offset = offset.saturating_add(cell.halfwords);
        }
        if offset >= Address::LIMIT {
            fault(spot, "this list is longer than the store")
        } else {
            Ok(cells)
        }
    }

    fn constant_list(&mut self, outer_size: Size, cells: &mut Vec<Cell>) -> Parsed<()> {
        let (size, spot) = (self.size().unwrap_or(outer_size), self.spot());
        let repeats = matches!(
            (self.ahead(0), self.ahead(1)),
            (Kind::Literal(_), Kind::Symbol("("))
        );
        let count = if repeats {
            self.number(0..=Address::LIMIT)? as usize
        } else {
            1
        };
        if self.accept("(") {
            let mut once = Vec::new();
            self.nested(|parser| parser.separated(|parser| parser.constant_list(size, &mut once)))?;
            let symbols: u64 = once
                .iter()
                .map(|cell| u64::from(cell.halfwords).div_ceil(2))
                .sum();
            self.spend(symbols.saturating_mul(count.saturating_sub(1) as u64))?;
            cells.extend(once.iter().cycle().take(count * once.len()).cloned());
            return self.expect(")");
        }
        let minus = self.choose(&[("-", true), ("+", false)]).unwrap_or(false);
        if let Kind::Literal(literal) = self.ahead(0) {
            cells.extend(
                constant(literal, size, minus)
                    .or_else(|message| fault(spot, message))?
                    .cells,
            );
            self.next += 1;
            return Ok(());
        }
        self.accept("REF");
        match self.referent()? {
            place if place.terms.is_empty() && !minus => cells.extend(address_cells(&place, size)),
            _ => {
                return fault(
                    spot,
                    "an address in a constant list must be fixed: no value operators, and only numbers as indices",
                );
            }
        }
        Ok(())
    }
}
