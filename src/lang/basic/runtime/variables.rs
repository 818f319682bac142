//! Simple variables, laid out in memory as the ROM has them: link, name, type and value.

use super::arrays::Array;
use super::heap::EMPTY_STRING;
use super::user_functions::Functions;
use super::value::{Descriptor, Kind, Value};
use super::{Flow, Interpreter, require};
use crate::lang::basic::charset;
use crate::lang::basic::messages::BasicError;
use crate::lang::basic::token as t;
use crate::machine::cpc::firmware::Address;
use crate::machine::cpc::firmware::maths::real::Real;

/// Clearing this bit is how the ROM makes names ignore case. It changes their digits and points too.
const LOWER_CASE: u8 = 0x20;
/// No line is longer, so neither is a name in it.
const MAX_MENTION_LENGTH: u16 = 300;

/// Where a value is kept.
#[derive(Clone, Copy, Debug)]
pub(super) struct Slot {
    pub address: Address,
    pub kind: Kind,
}

impl Slot {
    /// For a slot that holds a string.
    pub fn descriptor(self) -> Descriptor {
        Descriptor(self.address)
    }
}

/// A variable's token in the program.
#[derive(Clone, Copy, Debug)]
pub(super) struct Mention {
    token: Address,
    name_end: Address,
    pub kind: Kind,
    /// Where a run last found it, counted from the byte before its area; 0 if it has not.
    pub link: u16,
}

/// What the interpreter remembers of a variable, array or function.
#[derive(Debug)]
pub(super) struct Entry {
    /// As it was first written.
    pub name: Box<[u8]>,
    pub kind: Kind,
    /// Where its value lies, counted from the byte before its area.
    pub link: u16,
}

impl Entry {
    /// The bytes before the value: the link to the entry before, the name and the type.
    pub fn head_size(&self) -> u16 {
        self.name.len() as u16 + 3
    }

    /// The name in upper case, with the suffix of its type.
    pub fn label(&self) -> String {
        let suffix = match self.kind {
            Kind::Integer => "%",
            Kind::String => "$",
            Kind::Real => "",
        };
        let name: Vec<u8> = self.name.iter().map(|byte| byte & !t::LAST).collect();
        charset::text(&name).to_uppercase() + suffix
    }
}

/// The index of all variables, arrays and functions.
#[derive(Debug, Default)]
pub(super) struct Variables {
    /// By initial.
    pub simple: [Vec<Entry>; 32],
    pub arrays: Vec<Array>,
    pub functions: Functions,
    /// DEFINT, DEFREAL and DEFSTR, by initial.
    default_kinds: [Kind; 32],
    /// Of the array elements that are being worked out.
    pub subscripts: Vec<u16>,
}

impl Variables {
    /// Forgets what an expression that failed had under way.
    pub fn abandon_expression(&mut self) {
        self.functions.abandon_calls();
        self.subscripts.clear();
    }
}

fn initial(letter: u8) -> usize {
    usize::from(letter & 31)
}

fn same_name(one: &[u8], other: &[u8]) -> bool {
    one.len() == other.len()
        && one
            .iter()
            .zip(other)
            .all(|(a, b)| (a ^ b) & !LOWER_CASE == 0)
}

impl Interpreter<'_> {
    /// Reads a variable's token, link and name.
    #[inline(always)]
    pub(super) fn mention(&mut self) -> Flow<Mention> {
        let token = self.place.at;
        let link = self.ram().word(self.ahead(1));
        let kind = match self.peek() {
            t::FOUND_INTEGER..=t::VARIABLE if link == 0 => {
                self.variables.default_kinds[initial(self.byte_at(self.ahead(3)))]
            }
            t::INTEGER_VARIABLE | t::FOUND_INTEGER => Kind::Integer,
            t::STRING_VARIABLE | t::FOUND_STRING => Kind::String,
            t::REAL_VARIABLE | t::VARIABLE => Kind::Real,
            _ => return Err(BasicError::SYNTAX.into()),
        };
        let mut length = 3;
        while let character @ ..t::LAST = self.byte_at(self.ahead(length)) {
            require(
                character > t::COLON && length < MAX_MENTION_LENGTH,
                BasicError::SYNTAX,
            )?;
            length += 1;
        }
        let name_end = self.ahead(length + 1);
        self.advance(length + 1);
        Ok(Mention {
            token,
            name_end,
            kind,
            link,
        })
    }

    /// The name as it stands in the program.
    pub(super) fn name(&self, mention: Mention) -> &[u8] {
        self.ram()
            .range(mention.token.wrapping_add(3), mention.name_end)
    }

    /// Whether the mention means this entry.
    pub(super) fn names(&self, mention: Mention, entry: &Entry) -> bool {
        entry.kind == mention.kind && same_name(&entry.name, self.name(mention))
    }

    /// Writes into the program where the variable was found and, if it has no suffix, its type.
    pub(super) fn link(&mut self, mention: Mention, link: u16) {
        self.ram_mut().set_word(mention.token.wrapping_add(1), link);
        if self.byte_at(mention.token) >= t::FOUND_INTEGER {
            let token = match mention.kind {
                Kind::Integer => t::FOUND_INTEGER,
                Kind::String => t::FOUND_STRING,
                Kind::Real => t::VARIABLE,
            };
            self.ram_mut().set_byte(mention.token, token);
        }
    }

    /// Makes room for an entry at `at` in the area that starts at `area`, and writes its head.
    pub(super) fn new_entry(
        &mut self,
        mention: Mention,
        area: Address,
        at: Address,
        size: u32,
    ) -> Flow<Entry> {
        let mut entry = Entry {
            name: self.name(mention).into(),
            kind: mention.kind,
            link: 0,
        };
        self.open_gap(at, size.saturating_add(entry.head_size().into()))?;
        let name = entry.name.iter().map(|byte| byte & !LOWER_CASE);
        self.ram_mut()
            .write(at + 2, name.chain([mention.kind.size() as u8 - 1]));
        entry.link = at + entry.head_size() - area + 1;
        Ok(entry)
    }

    /// Simple variables and functions share an area, below the arrays.
    pub(super) fn new_simple_entry(&mut self, mention: Mention, size: u16) -> Flow<Entry> {
        let entry = self.new_entry(
            mention,
            self.layout.variables,
            self.layout.arrays,
            size.into(),
        )?;
        self.layout.arrays += entry.head_size() + size;
        Ok(entry)
    }

    /// The simple variable that a link leads to.
    #[inline(always)]
    pub(super) fn linked(&self, link: u16, kind: Kind) -> Slot {
        Slot {
            address: self.layout.variables.wrapping_add(link).wrapping_sub(1),
            kind,
        }
    }

    #[inline(always)]
    fn simple_variable(&mut self, mention: Mention) -> Option<Slot> {
        if mention.link == 0 {
            self.look_up(mention)
        } else {
            Some(self.linked(mention.link, mention.kind))
        }
    }

    #[inline(never)]
    fn look_up(&mut self, mention: Mention) -> Option<Slot> {
        let name = self.name(mention);
        for parameter in self.variables.functions.visible_parameters().iter().rev() {
            if parameter.slot.kind == mention.kind && same_name(self.name(parameter.formal), name) {
                return Some(parameter.slot);
            }
        }
        let chain = &self.variables.simple[initial(*name.first()?)];
        let link = chain.iter().find(|entry| self.names(mention, entry))?.link;
        self.link(mention, link);
        Some(self.linked(link, mention.kind))
    }

    /// A simple variable to be written. It is made if need be.
    #[inline(always)]
    pub(super) fn simple_target(&mut self, mention: Mention) -> Flow<Slot> {
        self.simple_variable(mention)
            .map_or_else(|| self.create(mention), Ok)
    }

    #[cold]
    fn create(&mut self, mention: Mention) -> Flow<Slot> {
        let start = self.layout.arrays;
        let letter = self.byte_at(mention.token.wrapping_add(3));
        let entry = self.new_simple_entry(mention, mention.kind.size())?;
        let link = entry.link;
        // The entries of one initial are chained, from the newest to the oldest.
        let chain = &mut self.variables.simple[initial(letter)];
        let previous = chain
            .last()
            .map_or(0, |previous| previous.link - previous.head_size());
        chain.push(entry);
        self.ram_mut().set_word(start, previous);
        self.link(mention, link);
        Ok(self.linked(link, mention.kind))
    }

    #[inline(always)]
    pub(super) fn at_subscripts(&self) -> bool {
        matches!(self.peek(), b'(' | b'[')
    }

    /// A variable or array element to be written. It is made if need be.
    #[inline(always)]
    pub(super) fn target(&mut self) -> Flow<Slot> {
        let mention = self.mention()?;
        if self.at_subscripts() {
            self.element(mention)
        } else {
            self.simple_target(mention)
        }
    }

    /// Reads a variable or array element, without making a simple variable.
    pub(super) fn existing_variable(&mut self) -> Flow<Option<Slot>> {
        let mention = self.mention()?;
        if self.at_subscripts() {
            self.element(mention).map(Some)
        } else {
            Ok(self.simple_variable(mention))
        }
    }

    /// Reading makes an array, but no simple variable.
    #[inline(always)]
    pub(super) fn variable_value(&mut self) -> Flow<Value> {
        let mention = self.mention()?;
        let slot = if self.at_subscripts() {
            Some(self.element(mention)?)
        } else {
            self.simple_variable(mention)
        };
        Ok(match (slot, mention.kind) {
            (Some(slot), _) => self.load(slot),
            (None, Kind::Integer) => Value::Integer(0),
            (None, Kind::Real) => Value::Real(Real::ZERO),
            (None, Kind::String) => Value::String(EMPTY_STRING),
        })
    }

    /// The value in a slot.
    #[inline(always)]
    pub(super) fn load(&self, slot: Slot) -> Value {
        match slot.kind {
            Kind::Integer => Value::Integer(self.ram().word(slot.address) as i16),
            Kind::Real => Value::Real(self.ram().real(slot.address)),
            Kind::String => Value::String(slot.descriptor()),
        }
    }

    /// Converts the value to the slot's type, and puts it there.
    #[inline(always)]
    pub(super) fn store(&mut self, slot: Slot, value: Value) -> Flow {
        match slot.kind {
            Kind::Integer => self
                .ram_mut()
                .set_word(slot.address, value.integer()? as u16),
            Kind::Real => self.ram_mut().set_real(slot.address, value.real()?),
            Kind::String => {
                let span = self.take_over(value.string()?)?;
                self.set_span(slot.descriptor(), span);
            }
        }
        Ok(())
    }

    /// LET.
    #[inline(always)]
    pub(super) fn assign(&mut self) -> Flow {
        let slot = self.target()?;
        self.expect(t::EQUAL)?;
        let value = self.expression()?;
        self.store(slot, value)
    }

    /// DEFINT, DEFREAL and DEFSTR. Their letters are stored as typed.
    pub(super) fn set_default_kind(&mut self, kind: Kind) -> Flow {
        let letter = |this: &mut Self| {
            let letter = this.peek();
            require(letter.is_ascii_alphabetic(), BasicError::SYNTAX)?;
            this.advance(1);
            Flow::Ok(initial(letter))
        };
        self.each(|this| {
            let first = letter(this)?;
            let last = if this.accept(b'-') {
                letter(this)?
            } else {
                first
            };
            require(first <= last, BasicError::SYNTAX)?;
            this.variables.default_kinds[first..=last].fill(kind);
            Ok(())
        })
    }

    /// All that can own a string.
    pub(super) fn string_variables(&self) -> Vec<Descriptor> {
        let mut slots = Vec::new();
        for entry in self.variables.simple.iter().flatten() {
            slots.push(self.linked(entry.link, entry.kind));
        }
        for array in &self.variables.arrays {
            if array.entry.kind == Kind::String {
                slots.extend(self.elements(array));
            }
        }
        slots.extend(self.variables.functions.parameter_slots());
        slots.retain(|slot| slot.kind == Kind::String);
        slots.into_iter().map(Slot::descriptor).collect()
    }

    fn shown(&self, slot: Slot) -> String {
        if let Ok(number) = self.load(slot).number() {
            return charset::text(&number.written());
        }
        let characters = self.bytes(self.span(slot.descriptor()));
        format!("\"{}\"", charset::text(characters))
    }

    /// The simple variables and then the arrays, each in the order in which they were made.
    pub(super) fn dump(&self) -> String {
        let mut simple: Vec<&Entry> = self.variables.simple.iter().flatten().collect();
        simple.sort_by_key(|entry| entry.link);
        let mut dump = String::new();
        for entry in simple {
            let value = self.shown(self.linked(entry.link, entry.kind));
            dump += &format!("{} = {value}\n", entry.label());
        }
        for array in &self.variables.arrays {
            let values: Vec<String> = self.elements(array).map(|slot| self.shown(slot)).collect();
            dump += &format!("{}() = {}\n", array.entry.label(), values.join(" "));
        }
        dump
    }
}
