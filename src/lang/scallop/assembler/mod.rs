//! The assembler. No manual of Siemens' own was found, so the notation is that of the System/360's, which RCA kept.
//!
//! [`lay_out`] is the first pass. The second, [`Section::generate`], runs when all entry points are known.

mod cards;
mod constant;
mod expression;
mod instruction;

use std::collections::HashMap;

use self::cards::{Statement, split_operands};
pub(super) use self::cards::{is_assembler, statements};
use self::constant::Constant;
use self::expression::{Scope, Value};
use self::instruction::Operation;
use crate::machine::s4004::{Address, Instruction};

/// What is wrong with a statement.
#[derive(Debug, thiserror::Error)]
pub(super) enum Mistake {
    #[error("{0} is not an operation of this assembler")]
    UnknownOperation(String),
    #[error("the symbol {0} is not defined, or not yet where its value is needed")]
    Undefined(String),
    #[error("the symbol {0} is defined twice")]
    DefinedTwice(String),
    #[error("no module supplies the external name {0}")]
    Unresolved(String),
    #[error("expected {0}")]
    Expected(&'static str),
    #[error("{what} must be a plain number from {least} to {most}")]
    OutOfRange {
        what: &'static str,
        least: i32,
        most: i32,
    },
    #[error("no base register reaches this address; see to USING and LTORG")]
    NotAddressable,
    #[error("`{0}` has no code in EBCDIC")]
    NoCode(char),
    #[error("the program does not fit into the store")]
    TooLarge,
}

type Assembled<T = ()> = Result<T, Mistake>;

/// By the number of the line, from 1.
pub(super) type Mistakes = Vec<(u32, Mistake)>;

enum Work {
    Instruction(Operation),
    Constant(Constant),
    Using,
    Drop,
    Entry,
    End,
}

struct Placed<'a> {
    statement: &'a Statement,
    address: u32,
    length: u32,
    /// The pool of its literals.
    pool: usize,
    /// What `*` means: for a literal, the instruction that uses it.
    here: u32,
    work: Work,
}

/// One module at its place in the store.
pub(super) struct Section<'a> {
    pub start: Address,
    pub end: u32,
    /// The names that other modules can use, with their lines.
    pub entries: Vec<(String, Address, u32)>,
    placed: Vec<Placed<'a>>,
    symbols: HashMap<String, Value>,
    externals: Vec<(&'a str, u32)>,
    literals: HashMap<(usize, String), Value>,
}

struct FirstPass<'a> {
    section: Section<'a>,
    origin: u32,
    here: u32,
    /// Counts down all bytes laid out, so that `ORG` cannot make the work grow without bound.
    allowance: u64,
    store_size: u32,
    pool: usize,
    waiting: Vec<(&'a str, Constant, &'a Statement, u32)>,
}

/// A literal that uses `*` has another value in each instruction.
fn literal_key(pool: usize, text: &str, here: u32) -> (usize, String) {
    (
        pool,
        if text.contains('*') {
            format!("{text} {here}")
        } else {
            text.to_owned()
        },
    )
}

pub(super) fn lay_out<'a>(
    statements: &'a [Statement],
    origin: u32,
    store_size: u32,
    mistakes: &mut Mistakes,
) -> Section<'a> {
    let section = Section {
        start: Address::new(origin),
        end: origin,
        entries: Vec::new(),
        placed: Vec::new(),
        symbols: HashMap::new(),
        externals: Vec::new(),
        literals: HashMap::new(),
    };
    let allowance = 1 << 20;
    let mut pass = FirstPass {
        section,
        origin,
        here: origin,
        allowance,
        store_size,
        pool: 0,
        waiting: Vec::new(),
    };
    for statement in statements {
        if let Err(mistake) = pass.statement(statement) {
            let is_fatal = matches!(mistake, Mistake::TooLarge);
            mistakes.push((statement.line, mistake));
            if is_fatal {
                return pass.section;
            }
        }
    }
    pass.here = pass.section.end;
    mistakes.extend(
        pass.literal_pool()
            .err()
            .map(|mistake| (statements.last().map_or(1, |last| last.line), mistake)),
    );
    pass.section.export(mistakes);
    pass.section
}

impl<'a> FirstPass<'a> {
    fn scope(&self) -> Scope<'_> {
        Scope {
            symbols: &self.section.symbols,
            here: self.here,
            entries: None,
        }
    }

    fn define(&mut self, name: &str, value: Value) -> Assembled {
        if name.is_empty() {
            return Ok(());
        }
        if !expression::is_symbol(name) {
            return Err(Mistake::Expected(
                "a name of letters and digits in column 1, or a blank",
            ));
        }
        self.section
            .symbols
            .insert(name.to_owned(), value)
            .map_or(Ok(()), |_| Err(Mistake::DefinedTwice(name.into())))
    }

    fn align(&mut self, boundary: u32) -> u32 {
        self.here = self.here.next_multiple_of(boundary);
        self.here
    }

    fn advance(&mut self, length: u64) -> Assembled {
        let end = u32::try_from(u64::from(self.here) + length)
            .ok()
            .filter(|&end| end <= self.store_size);
        let end = end.ok_or(Mistake::TooLarge)?;
        let overlap = self.section.end.min(end).saturating_sub(self.here);
        self.allowance = self
            .allowance
            .checked_sub(overlap.into())
            .ok_or(Mistake::TooLarge)?;
        (self.here, self.section.end) = (end, self.section.end.max(end));
        Ok(())
    }

    fn place(&mut self, statement: &'a Statement, length: u64, here: u32, work: Work) -> Assembled {
        let address = self.here;
        self.advance(length)?;
        self.section.placed.push(Placed {
            statement,
            address,
            length: length as u32,
            pool: self.pool,
            here,
            work,
        });
        Ok(())
    }

    fn statement(&mut self, statement: &'a Statement) -> Assembled {
        let Statement {
            name,
            operation,
            operands,
            ..
        } = statement;
        if statement.is_cut {
            return Err(Mistake::Expected(
                "the operands to end before column 72, or to go on in column 16 of the next card",
            ));
        }
        match operation.as_str() {
            "TITLE" | "PRINT" | "SPACE" | "EJECT" => Ok(()),
            "START" | "CSECT" => {
                let address = self.align(8);
                self.section.entries.extend(
                    (!name.is_empty())
                        .then(|| (name.clone(), Address::new(address), statement.line)),
                );
                self.define(name, Value::address(address, 1))
            }
            "EQU" => self.define(name, self.scope().value(operands)?),
            "USING" => self.place(statement, 0, self.here, Work::Using),
            "DROP" => self.place(statement, 0, self.here, Work::Drop),
            "ENTRY" => self.place(statement, 0, self.here, Work::Entry),
            "END" => self.place(statement, 0, self.here, Work::End),
            "EXTRN" => split_operands(operands)
                .into_iter()
                .try_for_each(|external| {
                    self.section.externals.push((external, statement.line));
                    self.define(external, Value::address(0, 1))
                }),
            "LTORG" => {
                let address = self.align(8);
                self.define(name, Value::address(address, 1))?;
                self.literal_pool()
            }
            "ORG" if operands.is_empty() || operands == "," => {
                self.here = self.section.end;
                Ok(())
            }
            "ORG" => {
                let target = self.scope().value(operands)?;
                if target.relocation != 1 || target.number < self.origin as i32 {
                    return Err(Mistake::Expected("an address in this module"));
                }
                self.here = target.number as u32;
                self.advance(0)
            }
            "CNOP" => self.fill_with_branches(statement),
            "DC" | "DS" => self.constants(statement),
            _ => self.instruction(statement),
        }
    }

    fn fill_with_branches(&mut self, statement: &'a Statement) -> Assembled {
        let (offset, boundary) = match statement.operands.as_bytes() {
            &[
                offset @ (b'0' | b'2' | b'4' | b'6'),
                b',',
                boundary @ (b'4' | b'8'),
            ] if offset < boundary => (u32::from(offset - b'0'), u32::from(boundary - b'0')),
            _ => return Err(Mistake::Expected("an even byte and a boundary of 4 or 8")),
        };
        while self.align(2) % boundary != offset {
            self.place(
                statement,
                2,
                self.here,
                Work::Constant(Constant::parse("X'0700'", &self.scope())?),
            )?;
        }
        self.define(&statement.name, Value::address(self.here, 1))
    }

    fn constants(&mut self, statement: &'a Statement) -> Assembled {
        for (number, text) in split_operands(&statement.operands).into_iter().enumerate() {
            let constant = Constant::parse(text, &self.scope())?;
            let address = self.align(constant.boundary);
            if number == 0 {
                self.define(
                    &statement.name,
                    Value::address(address, constant.first_length()),
                )?;
            }
            match statement.operation.as_str() {
                "DS" => self.advance(constant.length())?,
                _ => self.place(
                    statement,
                    constant.length(),
                    address,
                    Work::Constant(constant),
                )?,
            }
        }
        Ok(())
    }

    fn instruction(&mut self, statement: &'a Statement) -> Assembled {
        let operation = Operation::named(&statement.operation);
        let (address, length) = (
            self.align(2),
            operation
                .as_ref()
                .map_or(4, |it| Instruction::length_of(it.code)),
        );
        self.define(&statement.name, Value::address(address, length))?;
        let operation = operation?;
        for text in split_operands(&statement.operands)
            .into_iter()
            .filter_map(|text| text.strip_prefix('='))
        {
            self.waiting.push((
                text,
                Constant::parse(text, &self.scope())?,
                statement,
                address,
            ));
        }
        self.place(
            statement,
            length.into(),
            address,
            Work::Instruction(operation),
        )
    }

    /// Lengths that are multiples of 8, 4 and 2 come first, which aligns them all.
    fn literal_pool(&mut self) -> Assembled {
        let mut waiting = std::mem::take(&mut self.waiting);
        waiting.sort_by_key(|(_, constant, ..)| 3 - constant.length().trailing_zeros().min(3));
        self.align(if waiting.is_empty() { 1 } else { 8 });
        for (text, constant, statement, user) in waiting {
            let key = literal_key(self.pool, text, user);
            if !self.section.literals.contains_key(&key) {
                self.section
                    .literals
                    .insert(key, Value::address(self.here, constant.first_length()));
                self.place(statement, constant.length(), user, Work::Constant(constant))?;
            }
        }
        self.pool += 1;
        Ok(())
    }
}

impl Section<'_> {
    fn export(&mut self, mistakes: &mut Mistakes) {
        for Placed {
            statement,
            here,
            work,
            ..
        } in &self.placed
        {
            let scope = Scope {
                symbols: &self.symbols,
                here: *here,
                entries: None,
            };
            if matches!(work, Work::Entry | Work::End)
                && !matches!(statement.operands.as_str(), "" | ",")
            {
                for name in split_operands(&statement.operands) {
                    match scope
                        .value(name)
                        .map(|value| Address::new(value.number as u32))
                    {
                        Ok(address) if matches!(work, Work::End) => self.start = address,
                        Ok(address) => {
                            self.entries
                                .push((name.to_owned(), address, statement.line))
                        }
                        Err(mistake) => mistakes.push((statement.line, mistake)),
                    }
                }
            }
        }
    }

    pub fn address_of(&self, symbol: &str) -> Option<Address> {
        self.symbols
            .get(symbol)
            .map(|value| Address::new(value.number as u32))
    }

    /// Address, length and line of all that is put into the store but literals.
    pub fn pieces(&self) -> impl Iterator<Item = (Address, u32, u32)> {
        let is_own = |placed: &&Placed| placed.length > 0 && placed.here == placed.address;
        self.placed
            .iter()
            .filter(is_own)
            .map(|it| (Address::new(it.address), it.length, it.statement.line))
    }

    pub fn generate(
        &mut self,
        entries: &HashMap<String, Address>,
        store: &mut [u8],
        mistakes: &mut Mistakes,
    ) {
        for &(name, line) in &self.externals {
            match entries.get(name) {
                Some(address) => {
                    _ = self
                        .symbols
                        .insert(name.to_owned(), Value::address(address.bits(), 1))
                }
                None => mistakes.push((line, Mistake::Unresolved(name.to_owned()))),
            }
        }
        let mut bases = instruction::Bases::default();
        for Placed {
            statement,
            address,
            length,
            pool,
            here,
            work,
        } in &self.placed
        {
            let scope = Scope {
                symbols: &self.symbols,
                here: *here,
                entries: Some(entries),
            };
            let bytes = store
                .get_mut(*address as usize..(address + length) as usize)
                .unwrap_or_default();
            let operands = split_operands(&statement.operands);
            let literal = |text: &str| self.literals.get(&literal_key(*pool, text, *here)).copied();
            let done = match work {
                Work::Instruction(operation) => {
                    operation.encode(&operands, &scope, &bases, &literal, bytes)
                }
                Work::Constant(constant) => constant.write(&scope, bytes),
                Work::Using => bases.using(&operands, &scope),
                Work::Drop => bases.drop(&operands, &scope),
                Work::Entry | Work::End => Ok(()),
            };
            mistakes.extend(done.err().map(|mistake| (statement.line, mistake)));
        }
    }
}
