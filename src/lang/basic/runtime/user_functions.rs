//! DEF FN and the calls of such functions.

use std::ops::Range;

use super::control::stack_address;
use super::cursor::Place;
use super::value::Value;
use super::variables::{Entry, Mention, Slot};
use super::{Flow, Interpreter};
use crate::lang::basic::messages::BasicError;
use crate::lang::basic::token as t;
use crate::machine::cpc::firmware::Address;

/// In the type byte of an entry, this tells a function from a variable.
const FUNCTION_MARK: u8 = 0x40;
/// What a call takes on the stack, before its parameters.
const CALL_FRAME: u16 = 6;
/// What a parameter takes there besides its name and value: a link and its type.
const PARAMETER_HEAD: u16 = 3;

#[derive(Debug)]
struct Definition {
    entry: Entry,
    /// The place in the program after the function's name.
    text: Address,
}

/// A parameter of a call that is under way.
#[derive(Clone, Copy, Debug)]
pub(super) struct Parameter {
    /// Its name in the definition.
    pub formal: Mention,
    pub slot: Slot,
}

/// The defined functions, and the calls that are under way.
#[derive(Debug, Default)]
pub(super) struct Functions {
    definitions: Vec<Definition>,
    parameters: Vec<Parameter>,
    /// Those of the parameters that belong to the innermost call.
    visible: Range<usize>,
}

impl Functions {
    /// For when the program has changed.
    pub fn forget_definitions(&mut self) {
        self.definitions.clear();
    }

    /// For when an error has broken into the calls.
    pub fn abandon_calls(&mut self) {
        self.parameters.clear();
        self.visible = 0..0;
    }

    /// The parameters that hide variables of the same name.
    pub fn visible_parameters(&self) -> &[Parameter] {
        &self.parameters[self.visible.clone()]
    }

    /// Where the parameters of all calls are kept.
    pub fn parameter_slots(&self) -> impl Iterator<Item = Slot> {
        self.parameters.iter().map(|parameter| parameter.slot)
    }
}

impl Interpreter<'_> {
    fn function_index(&self, mention: Mention) -> Option<usize> {
        let definitions = &self.variables.functions.definitions;
        definitions
            .iter()
            .position(|definition| self.names(mention, &definition.entry))
    }

    /// DEF FN.
    pub(super) fn define_function(&mut self) -> Flow {
        self.expect(t::FN)?;
        let mention = self.mention()?;
        let entry = match self.function_index(mention) {
            Some(index) => {
                self.variables
                    .functions
                    .definitions
                    .swap_remove(index)
                    .entry
            }
            None => self.new_simple_entry(mention, size_of::<Address>() as u16)?,
        };
        let text = self.place.at;
        let value = self.linked(entry.link, entry.kind).address;
        let type_byte = (entry.kind.size() as u8 - 1) | FUNCTION_MARK;
        self.ram_mut().set_byte(value - 1, type_byte);
        self.ram_mut().set_word(value, text);
        self.variables
            .functions
            .definitions
            .push(Definition { entry, text });
        self.skip_statement()
    }

    /// FN. An error in the function counts as one of the calling line.
    pub(super) fn user_function(&mut self) -> Flow<Value> {
        // Functions that call each other twice can make one statement take for ever.
        self.count_step()?;
        let mention = self.mention()?;
        let index = self
            .function_index(mention)
            .ok_or(BasicError::UNKNOWN_FUNCTION)?;
        let mut definition = self.variables.functions.definitions[index].text;
        let stack_used = self.reserve_stack(CALL_FRAME)?;
        let first = self.variables.functions.parameters.len();
        if self.read_at(&mut definition, |this| Ok(this.accept(b'(')))? {
            self.bind_parameters(&mut definition)?;
        }

        let functions = &mut self.variables.functions;
        let outer = std::mem::replace(&mut functions.visible, first..functions.parameters.len());
        let result = match self.read_at(&mut definition, Self::function_body)? {
            // It may be a parameter's, which is about to go.
            Value::String(string) if !self.is_temporary(string) => {
                let text = self.take_characters(string);
                self.new_string(&text)?
            }
            result => result,
        };
        self.variables.functions.visible = outer;
        self.variables.functions.parameters.truncate(first);
        self.control.stack_used = stack_used;
        result.converted(mention.kind)
    }

    /// Reads the names in the definition and the values in the call, side by side.
    fn bind_parameters(&mut self, definition: &mut Address) -> Flow {
        self.expect(b'(')?;
        loop {
            let formal = self.read_at(definition, Self::mention)?;
            let size = PARAMETER_HEAD + self.name(formal).len() as u16 + formal.kind.size();
            let address = stack_address(self.reserve_stack(size)?);
            let slot = Slot {
                address,
                kind: formal.kind,
            };
            let value = self.expression()?;
            self.store(slot, value)?;
            self.variables
                .functions
                .parameters
                .push(Parameter { formal, slot });
            if !self.read_at(definition, |this| Ok(this.accept(b',')))? {
                break;
            }
            self.expect(b',')?;
        }
        self.expect(b')')?;
        self.read_at(definition, |this| this.expect(b')'))
    }

    fn function_body(&mut self) -> Flow<Value> {
        self.expect(t::EQUAL)?;
        let result = self.expression()?;
        self.expect_end()?;
        Ok(result)
    }

    /// Reads elsewhere in the program, moves `at` on, and comes back.
    fn read_at<T>(&mut self, at: &mut Address, read: impl FnOnce(&mut Self) -> Flow<T>) -> Flow<T> {
        let here = self.place;
        self.place = Place { at: *at, ..here };
        let result = read(self);
        *at = self.place.at;
        self.place = here;
        result
    }
}
