//! Simple variables and DEF FN, laid out in memory as the ROM has them: link, name, type and value.

use super::arrays::Array;
use super::cursor::Place;
use super::heap::EMPTY_STRING;
use super::value::{Descriptor, Kind, Value};
use super::{Flow, Interpreter, require};
use crate::lang::basic::charset;
use crate::lang::basic::messages::BasicError;
use crate::lang::basic::token as t;
use crate::machine::cpc::firmware::Address;
use crate::machine::cpc::firmware::real::Real;

/// Clearing this bit is how the ROM makes names ignore case. It changes their digits and points too.
const LOWER_CASE: u8 = 0x20;
const FUNCTION_MARK: u8 = 0x40;
/// What a call of a user's function takes on the stack, before its parameters.
const CALL_FRAME: u16 = 6;

/// Where a value is kept.
#[derive(Clone, Copy, Debug)]
pub(super) struct Slot {
    pub address: Address,
    pub kind: Kind,
}

impl Slot {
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

#[derive(Debug)]
pub(super) struct Entry {
    /// As it was first written.
    pub name: Box<[u8]>,
    pub kind: Kind,
    pub link: u16,
}

impl Entry {
    /// The bytes before the value: the link to the entry before, the name and the type.
    pub fn head_size(&self) -> u16 {
        self.name.len() as u16 + 3
    }

    pub fn label(&self) -> String {
        let suffix = match self.kind {
            Kind::Integer => "%",
            Kind::String => "$",
            Kind::Real => "",
        };
        charset::text(
            &self
                .name
                .iter()
                .map(|byte| byte & !t::LAST)
                .collect::<Vec<_>>(),
        )
        .to_uppercase()
            + suffix
    }
}

#[derive(Debug, Default)]
pub(super) struct Variables {
    /// By initial.
    simple: [Vec<Entry>; 32],
    functions: Vec<(Entry, Address)>,
    pub arrays: Vec<Array>,
    /// DEFINT, DEFREAL and DEFSTR, by initial.
    default_kinds: [Kind; 32],
    /// Of all calls under way. Only those from `first_visible` up to `end_visible` belong to the innermost.
    parameters: Vec<(Mention, Slot)>,
    first_visible: usize,
    end_visible: usize,
    pub subscripts: Vec<u16>,
}

impl Variables {
    pub fn forget_functions(&mut self) {
        self.functions.clear();
    }

    /// Forgets what an expression that failed had under way.
    pub fn abandon_expression(&mut self) {
        self.parameters.clear();
        self.subscripts.clear();
        (self.first_visible, self.end_visible) = (0, 0);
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
    #[inline(always)]
    pub(super) fn mention(&mut self) -> Flow<Mention> {
        let (token, link) = (self.place.at, self.cpc.memory.word(self.ahead(1)));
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
            require(character > t::COLON && length < 300, BasicError::SYNTAX)?;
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

    fn name(&self, mention: Mention) -> &[u8] {
        self.cpc
            .memory
            .range(mention.token.wrapping_add(3), mention.name_end)
    }

    pub(super) fn names(&self, mention: Mention, entry: &Entry) -> bool {
        entry.kind == mention.kind && same_name(&entry.name, self.name(mention))
    }

    /// Writes into the program where the variable was found and, if it has no suffix, its type.
    pub(super) fn link(&mut self, mention: Mention, link: u16) {
        self.cpc
            .memory
            .set_word(mention.token.wrapping_add(1), link);
        if self.byte_at(mention.token) >= t::FOUND_INTEGER {
            let token = match mention.kind {
                Kind::Integer => t::FOUND_INTEGER,
                Kind::String => t::FOUND_STRING,
                Kind::Real => t::VARIABLE,
            };
            self.cpc.memory.set_byte(mention.token, token);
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
        self.cpc
            .memory
            .write(at + 2, name.chain([mention.kind.size() as u8 - 1]));
        entry.link = at + entry.head_size() - area + 1;
        Ok(entry)
    }

    /// Simple variables and functions share an area, below the arrays.
    fn new_simple_entry(&mut self, mention: Mention, size: u16) -> Flow<Entry> {
        let entry = self.new_entry(
            mention,
            self.layout.variables,
            self.layout.arrays,
            size.into(),
        )?;
        self.layout.arrays += entry.head_size() + size;
        Ok(entry)
    }

    #[inline(always)]
    fn linked(&self, link: u16, kind: Kind) -> Slot {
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
        let Variables {
            parameters,
            first_visible,
            end_visible,
            simple,
            ..
        } = &self.variables;
        let name = self.name(mention);
        let is_meant = |(formal, _): &&(Mention, Slot)| {
            formal.kind == mention.kind && same_name(self.name(*formal), name)
        };
        if let Some(&(_, slot)) = parameters[*first_visible..*end_visible]
            .iter()
            .rfind(is_meant)
        {
            return Some(slot);
        }
        let link = simple[initial(*name.first()?)]
            .iter()
            .find(|entry| self.names(mention, entry))?
            .link;
        self.link(mention, link);
        Some(self.linked(link, mention.kind))
    }

    #[inline(always)]
    pub(super) fn simple_target(&mut self, mention: Mention) -> Flow<Slot> {
        self.simple_variable(mention)
            .map_or_else(|| self.create(mention), Ok)
    }

    #[cold]
    fn create(&mut self, mention: Mention) -> Flow<Slot> {
        let (start, letter) = (
            self.layout.arrays,
            self.byte_at(mention.token.wrapping_add(3)),
        );
        let entry = self.new_simple_entry(mention, mention.kind.size())?;
        let (link, chain) = (entry.link, &mut self.variables.simple[initial(letter)]);
        self.cpc.memory.set_word(
            start,
            chain
                .last()
                .map_or(0, |previous| previous.link - previous.head_size()),
        );
        chain.push(entry);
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

    #[inline(always)]
    pub(super) fn load(&self, slot: Slot) -> Value {
        match slot.kind {
            Kind::Integer => Value::Integer(self.cpc.memory.word(slot.address) as i16),
            Kind::Real => Value::Real(self.cpc.memory.real(slot.address)),
            Kind::String => Value::String(slot.descriptor()),
        }
    }

    #[inline(always)]
    pub(super) fn store(&mut self, slot: Slot, value: Value) -> Flow {
        match slot.kind {
            Kind::Integer => self
                .cpc
                .memory
                .set_word(slot.address, value.integer()? as u16),
            Kind::Real => self.cpc.memory.set_real(slot.address, value.real()?),
            Kind::String => {
                let span = self.take_over(value.string()?)?;
                self.set_span(slot.descriptor(), span);
            }
        }
        Ok(())
    }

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
            require(first <= last, BasicError::SYNTAX)
                .map(|()| this.variables.default_kinds[first..=last].fill(kind))
        })
    }

    fn function_index(&self, mention: Mention) -> Option<usize> {
        self.variables
            .functions
            .iter()
            .position(|(entry, _)| self.names(mention, entry))
    }

    pub(super) fn define_function(&mut self) -> Flow {
        self.expect(t::FN)?;
        let mention = self.mention()?;
        let entry = match self.function_index(mention) {
            Some(index) => self.variables.functions.swap_remove(index).0,
            None => self.new_simple_entry(mention, 2)?,
        };
        let value = self.linked(entry.link, entry.kind).address;
        self.cpc
            .memory
            .set_byte(value - 1, (entry.kind.size() as u8 - 1) | FUNCTION_MARK);
        self.cpc.memory.set_word(value, self.place.at);
        self.variables.functions.push((entry, self.place.at));
        self.skip_statement()
    }

    /// An error in the function counts as one of the calling line.
    pub(super) fn user_function(&mut self) -> Flow<Value> {
        // Functions that call each other twice can make one statement take for ever.
        self.count_step()?;
        let mention = self.mention()?;
        let mut definition = self.variables.functions[self
            .function_index(mention)
            .ok_or(BasicError::UNKNOWN_FUNCTION)?]
        .1;
        let (below, first) = (
            self.reserve_stack(CALL_FRAME)?,
            self.variables.parameters.len(),
        );
        if self.read_at(&mut definition, |this| Ok(this.accept(b'(')))? {
            self.expect(b'(')?;
            loop {
                let formal = self.read_at(&mut definition, Self::mention)?;
                let size = self.name(formal).len() as u16 + 3 + formal.kind.size();
                let slot = Slot {
                    address: self
                        .reserve_stack(size)
                        .map(super::control::stack_address)?,
                    kind: formal.kind,
                };
                let value = self.expression()?;
                self.store(slot, value)?;
                self.variables.parameters.push((formal, slot));
                if !self.read_at(&mut definition, |this| Ok(this.accept(b',')))? {
                    break;
                }
                self.expect(b',')?;
            }
            self.expect(b')')?;
            self.read_at(&mut definition, |this| this.expect(b')'))?;
        }
        let outer = (self.variables.first_visible, self.variables.end_visible);
        (self.variables.first_visible, self.variables.end_visible) =
            (first, self.variables.parameters.len());
        let result = match self.read_at(&mut definition, Self::function_body)? {
            Value::String(string) if !self.is_temporary(string) => {
                let text = self.take_characters(string);
                self.new_string(&text)?
            }
            result => result,
        };
        (self.variables.first_visible, self.variables.end_visible) = outer;
        self.variables.parameters.truncate(first);
        self.control.stack_used = below;
        result.converted(mention.kind)
    }

    fn function_body(&mut self) -> Flow<Value> {
        self.expect(t::EQUAL)?;
        let result = self.expression()?;
        self.expect_end().map(|()| result)
    }

    /// Reads elsewhere in the program, and comes back.
    fn read_at<T>(&mut self, at: &mut Address, read: impl FnOnce(&mut Self) -> Flow<T>) -> Flow<T> {
        let here = self.place;
        self.place = Place { at: *at, ..here };
        let result = read(self);
        *at = std::mem::replace(&mut self.place, here).at;
        result
    }

    /// All that can own a string.
    pub(super) fn string_variables(&self) -> Vec<Descriptor> {
        let simple = self
            .variables
            .simple
            .iter()
            .flatten()
            .map(|entry| self.linked(entry.link, entry.kind));
        let arrays = self
            .variables
            .arrays
            .iter()
            .filter(|array| array.entry.kind == Kind::String);
        let parameters = self.variables.parameters.iter().map(|&(_, slot)| slot);
        let slots = simple
            .chain(arrays.flat_map(|array| self.elements(array)))
            .chain(parameters);
        slots
            .filter(|slot| slot.kind == Kind::String)
            .map(Slot::descriptor)
            .collect()
    }

    /// The simple variables and then the arrays, each in the order in which they were made.
    pub(super) fn dump(&self) -> String {
        let shown = |slot: Slot| match self.load(slot).number() {
            Ok(number) => charset::text(&number.written()),
            Err(_) => format!(
                "\"{}\"",
                charset::text(self.bytes(self.span(slot.descriptor())))
            ),
        };
        let mut simple: Vec<&Entry> = self.variables.simple.iter().flatten().collect();
        simple.sort_by_key(|entry| entry.link);
        let simple = simple.iter().map(|entry| {
            format!(
                "{} = {}\n",
                entry.label(),
                shown(self.linked(entry.link, entry.kind))
            )
        });
        let arrays = self.variables.arrays.iter().map(|array| {
            format!(
                "{}() = {}\n",
                array.entry.label(),
                self.elements(array)
                    .map(shown)
                    .collect::<Vec<_>>()
                    .join(" ")
            )
        });
        simple.chain(arrays).collect()
    }
}
