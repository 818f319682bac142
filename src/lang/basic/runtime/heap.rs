//! How memory is shared out, and the heap of strings.
//!
//! ```text
//! &0170    variables   arrays   free         strings    himem             ceiling
//! | program | variables | arrays | --> <-- | strings   | buffers, symbols, machine code |
//! ```

use super::value::{Descriptor, Value};
use super::{Flow, Interpreter, require};
use crate::lang::basic::messages::BasicError;
use crate::lang::basic::program;
use crate::machine::cpc::Time;
use crate::machine::cpc::firmware::Address;

/// The descriptors of strings that no variable owns yet. The one after them is always empty.
const TEMPORARIES: Address = 0xB07E;
const MAX_TEMPORARIES: u16 = 10;
const DESCRIPTOR_SIZE: u16 = 3;
pub(super) const EMPTY_STRING: Descriptor =
    Descriptor(TEMPORARIES + DESCRIPTOR_SIZE * MAX_TEMPORARIES);
const ALLOCATION_TIME: Time = 1300;

/// The characters of a string.
#[derive(Clone, Copy, Debug)]
pub(super) struct Span {
    pub address: Address,
    pub length: u8,
}

/// The bounds of the parts of memory.
pub(super) struct Layout {
    /// The first byte after the program.
    pub variables: Address,
    /// The first byte after the simple variables.
    pub arrays: Address,
    /// The first byte after the arrays.
    pub free: Address,
    /// The lowest byte of the strings.
    pub strings: Address,
    /// The highest byte that BASIC may use.
    pub himem: Address,
    /// The highest that HIMEM can be.
    pub ceiling: Address,
    /// How many temporary strings there are.
    pub temporaries: u16,
    /// Where the buffers for files start, once they have been made.
    pub buffers: Option<Address>,
}

impl Layout {
    /// An empty memory that ends at `ceiling`.
    pub fn below(ceiling: Address) -> Self {
        Self {
            variables: program::START,
            arrays: program::START,
            free: program::START,
            strings: ceiling + 1,
            himem: ceiling,
            ceiling,
            temporaries: 0,
            buffers: None,
        }
    }
}

/// The descriptor of a temporary string, counted from 0.
#[inline(always)]
fn temporary(index: u16) -> Descriptor {
    Descriptor(TEMPORARIES + DESCRIPTOR_SIZE * index)
}

impl Interpreter<'_> {
    /// Where the string lies now.
    #[inline(always)]
    pub(super) fn span(&self, Descriptor(at): Descriptor) -> Span {
        Span {
            length: self.ram().byte(at),
            address: self.ram().word(at.wrapping_add(1)),
        }
    }

    #[inline(always)]
    pub(super) fn set_span(&mut self, Descriptor(at): Descriptor, span: Span) {
        self.ram_mut().set_byte(at, span.length);
        self.ram_mut().set_word(at.wrapping_add(1), span.address);
    }

    pub(super) fn bytes(&self, span: Span) -> &[u8] {
        self.ram().string(span.address, span.length)
    }

    /// BASIC 1.1 keeps a word with its length before each string.
    fn overhead(&self) -> u16 {
        if self.is_1_1() { 2 } else { 0 }
    }

    fn is_in_heap(&self, span: Span) -> bool {
        span.length > 0 && (self.layout.strings..=self.layout.himem).contains(&span.address)
    }

    /// Collects the garbage if need be.
    #[inline(always)]
    fn has_room(&mut self, bytes: u32) -> bool {
        let fits = |layout: &Layout| u32::from(layout.free) + bytes < layout.strings.into();
        if !fits(&self.layout) {
            self.collect_garbage();
        }
        fits(&self.layout)
    }

    /// Makes room for a string. Others may move.
    #[inline]
    pub(super) fn allocate(&mut self, length: u8) -> Flow<Span> {
        if length == 0 {
            return Ok(Span { address: 0, length });
        }
        require(
            self.has_room(u32::from(length) + u32::from(self.overhead())),
            BasicError::STRING_SPACE_FULL,
        )?;
        self.firmware.spend(ALLOCATION_TIME);
        Ok(self.claim(length))
    }

    #[inline(always)]
    fn claim(&mut self, length: u8) -> Span {
        let address = self.layout.strings - u16::from(length);
        self.layout.strings = address - self.overhead();
        if self.is_1_1() {
            let head = self.layout.strings;
            self.ram_mut().set_word(head, length.into());
        }
        Span { address, length }
    }

    /// Opens a zeroed gap at `at`, in or after the variables and arrays.
    pub(super) fn open_gap(&mut self, at: Address, bytes: u32) -> Flow {
        require(
            bytes <= 0xFFFF && self.has_room(bytes),
            BasicError::MEMORY_FULL,
        )?;
        let moved = self.layout.free - at;
        self.ram_mut().copy(at, at + bytes as u16, moved);
        self.ram_mut().fill(at, bytes as u16, 0);
        self.layout.free += bytes as u16;
        Ok(())
    }

    /// Gives characters a descriptor that no variable owns.
    #[inline]
    pub(super) fn push_temporary(&mut self, span: Span) -> Flow<Descriptor> {
        require(
            self.layout.temporaries < MAX_TEMPORARIES,
            BasicError::STRING_TOO_COMPLEX,
        )?;
        let descriptor = temporary(self.layout.temporaries);
        self.layout.temporaries += 1;
        self.set_span(descriptor, span);
        Ok(descriptor)
    }

    /// A temporary string with these characters.
    pub(super) fn new_string(&mut self, text: &[u8]) -> Flow<Value> {
        let span =
            self.allocate(u8::try_from(text.len()).map_err(|_| BasicError::STRING_TOO_LONG)?)?;
        self.ram_mut()
            .string_mut(span.address, span.length)
            .copy_from_slice(text);
        self.push_temporary(span).map(Value::String)
    }

    /// Whether it is the newest temporary string.
    #[inline(always)]
    pub(super) fn is_temporary(&self, string: Descriptor) -> bool {
        self.layout.temporaries > 0 && string == temporary(self.layout.temporaries - 1)
    }

    /// Lets go of a string. Its characters stay readable until the next allocation.
    #[inline]
    pub(super) fn release(&mut self, string: Descriptor) -> Span {
        let span = self.span(string);
        if self.is_temporary(string) {
            self.layout.temporaries -= 1;
            if self.is_in_heap(span) && span.address == self.layout.strings + self.overhead() {
                self.layout.strings =
                    (span.address + u16::from(span.length)).min(self.layout.himem + 1);
            }
        }
        span
    }

    /// Lets go of a string, and returns a copy of it.
    pub(super) fn take_characters(&mut self, string: Descriptor) -> Vec<u8> {
        let span = self.release(string);
        self.bytes(span).to_vec()
    }

    fn duplicate(&mut self, string: Descriptor) -> Flow<Span> {
        let copy = self.allocate(self.span(string).length)?;
        let original = self.span(string);
        self.ram_mut()
            .copy(original.address, copy.address, copy.length.into());
        Ok(copy)
    }

    /// Characters that one more variable may own: a temporary's, the program's, or else a copy.
    #[inline]
    pub(super) fn take_over(&mut self, string: Descriptor) -> Flow<Span> {
        let span = self.span(string);
        if self.is_temporary(string) {
            self.layout.temporaries -= 1;
            return Ok(span);
        }
        if (program::START..self.layout.variables).contains(&span.address) {
            Ok(span)
        } else {
            self.duplicate(string)
        }
    }

    /// Makes sure that changing a string does not change the program, nor the other way round.
    pub(super) fn move_to_heap(&mut self, string: Descriptor) -> Flow {
        if !self.is_in_heap(self.span(string)) && self.span(string).length > 0 {
            let copy = self.duplicate(string)?;
            self.set_span(string, copy);
        }
        Ok(())
    }

    /// Collects the garbage, and packs the strings below the new HIMEM in their old order.
    #[cold]
    pub(super) fn move_himem(&mut self, himem: Address) -> Flow {
        let temporaries = (0..self.layout.temporaries).map(temporary);
        let all = self
            .string_variables()
            .into_iter()
            .chain(temporaries)
            .map(|string| (string, self.span(string)));
        let mut live: Vec<_> = all.filter(|&(_, span)| self.is_in_heap(span)).collect();
        let needed: u32 = live
            .iter()
            .map(|(_, span)| u32::from(span.length) + u32::from(self.overhead()))
            .sum();
        require(
            u32::from(self.layout.free) + needed <= himem.into(),
            BasicError::MEMORY_FULL,
        )?;
        live.sort_by_key(|(_, span)| std::cmp::Reverse(span.address));
        let mut characters = Vec::with_capacity(needed as usize);
        for &(_, span) in &live {
            characters.extend_from_slice(self.bytes(span));
        }
        self.layout.himem = himem;
        self.layout.strings = himem + 1;
        let mut rest = characters.as_slice();
        for (string, old) in live {
            let new = self.claim(old.length);
            let (text, after) = rest.split_at(old.length.into());
            rest = after;
            self.ram_mut()
                .string_mut(new.address, new.length)
                .copy_from_slice(text);
            self.set_span(string, new);
        }
        Ok(())
    }

    pub(super) fn collect_garbage(&mut self) {
        // This fails only if POKE has made strings overlap, and then leaves them as they are.
        let _ = self.move_himem(self.layout.himem);
    }

    /// FRE, which collects the garbage first if it is given a string.
    pub(super) fn free_bytes(&mut self, argument: Value) -> u16 {
        if let Value::String(string) = argument {
            self.release(string);
            self.collect_garbage();
        }
        (self.layout.strings - self.layout.free).saturating_sub(1)
    }
}
