//! How memory is shared out: program, variables and arrays grow upwards, strings downwards from HIMEM.

use super::value::{Descriptor, Value};
use super::{Flow, Interpreter, require};
use crate::lang::basic::messages::BasicError;
use crate::lang::basic::program;
use crate::machine::cpc::firmware::{Address, Symbols, Time};

/// The descriptors of strings that no variable owns yet. The one after them is always empty.
const TEMPORARIES: Address = 0xB07E;
const MOST_TEMPORARIES: u16 = 10;
pub(super) const EMPTY_STRING: Descriptor = Descriptor(TEMPORARIES + 3 * MOST_TEMPORARIES);
const FIRST_SYMBOL: u8 = 240;
/// The firmware must reach the table of characters while the lower ROM covers what lies below this.
const LOWEST_SYMBOLS: Address = 0x4000;
/// BASIC's own memory starts here, with the buffer for a line's tokens.
const LOWEST_OWN: Address = 0x0040;
const FILE_BUFFERS: u16 = 4096;
const ALLOCATION_TIME: Time = 1300;

#[derive(Clone, Copy, Debug)]
pub(super) struct Span {
    pub address: Address,
    pub length: u8,
}

/// Each of the first four is where that part starts.
pub(super) struct Layout {
    pub variables: Address,
    pub arrays: Address,
    pub free: Address,
    pub strings: Address,
    pub himem: Address,
    /// The highest that HIMEM can be.
    pub ceiling: Address,
    pub temporaries: u16,
    /// Where the buffers for files start, once they have been made.
    buffers: Option<Address>,
}

impl Layout {
    pub fn new(has_amsdos: bool) -> Self {
        let ceiling = if has_amsdos { 0xA6FB } else { 0xABFF };
        let (start, himem) = (program::START, ceiling - table_size(FIRST_SYMBOL));
        Self {
            variables: start,
            arrays: start,
            free: start,
            strings: himem + 1,
            himem,
            ceiling,
            temporaries: 0,
            buffers: None,
        }
    }
}

fn table_size(first: u8) -> u16 {
    (256 - u16::from(first)) * 8
}

impl Interpreter<'_> {
    #[inline(always)]
    pub(super) fn span(&self, Descriptor(at): Descriptor) -> Span {
        Span {
            length: self.cpc.memory.byte(at),
            address: self.cpc.memory.word(at.wrapping_add(1)),
        }
    }

    #[inline(always)]
    pub(super) fn set_span(&mut self, Descriptor(at): Descriptor, span: Span) {
        self.cpc.memory.set_byte(at, span.length);
        self.cpc.memory.set_word(at.wrapping_add(1), span.address);
    }

    pub(super) fn bytes(&self, span: Span) -> &[u8] {
        self.cpc.memory.string(span.address, span.length)
    }

    /// BASIC 1.1 keeps a word with its length before each string.
    fn overhead(&self) -> u16 {
        if self.is_1_1() { 2 } else { 0 }
    }

    fn is_in_heap(&self, span: Span) -> bool {
        span.length > 0 && (self.layout.strings..=self.layout.himem).contains(&span.address)
    }

    #[inline(always)]
    fn has_room(&mut self, bytes: u32) -> bool {
        let fits = |layout: &Layout| u32::from(layout.free) + bytes < layout.strings.into();
        fits(&self.layout) || self.move_himem(self.layout.himem).is_ok() && fits(&self.layout)
    }

    /// Other strings may move.
    #[inline]
    pub(super) fn allocate(&mut self, length: u8) -> Flow<Span> {
        if length == 0 {
            return Ok(Span { address: 0, length });
        }
        require(
            self.has_room(u32::from(length) + u32::from(self.overhead())),
            BasicError::STRING_SPACE_FULL,
        )?;
        self.cpc.clock += ALLOCATION_TIME;
        Ok(self.claim(length))
    }

    #[inline(always)]
    fn claim(&mut self, length: u8) -> Span {
        let address = self.layout.strings - u16::from(length);
        self.layout.strings = address - self.overhead();
        if self.is_1_1() {
            self.cpc.memory.set_word(self.layout.strings, length.into());
        }
        Span { address, length }
    }

    /// Opens a zeroed gap at `at`, in or after the variables and arrays.
    pub(super) fn open_gap(&mut self, at: Address, bytes: u32) -> Flow {
        require(
            bytes <= 0xFFFF && self.has_room(bytes),
            BasicError::MEMORY_FULL,
        )?;
        self.cpc
            .memory
            .copy(at, at + bytes as u16, self.layout.free - at);
        self.cpc.memory.fill(at, bytes as u16, 0);
        self.layout.free += bytes as u16;
        Ok(())
    }

    #[inline]
    pub(super) fn push_temporary(&mut self, span: Span) -> Flow<Descriptor> {
        require(
            self.layout.temporaries < MOST_TEMPORARIES,
            BasicError::STRING_TOO_COMPLEX,
        )?;
        let descriptor = Descriptor(TEMPORARIES + 3 * self.layout.temporaries);
        self.layout.temporaries += 1;
        self.set_span(descriptor, span);
        Ok(descriptor)
    }

    pub(super) fn new_string(&mut self, text: &[u8]) -> Flow<Value> {
        let span =
            self.allocate(u8::try_from(text.len()).map_err(|_| BasicError::STRING_TOO_LONG)?)?;
        self.cpc
            .memory
            .string_mut(span.address, span.length)
            .copy_from_slice(text);
        self.push_temporary(span).map(Value::String)
    }

    #[inline(always)]
    pub(super) fn is_temporary(&self, Descriptor(at): Descriptor) -> bool {
        self.layout.temporaries > 0 && at == TEMPORARIES + 3 * (self.layout.temporaries - 1)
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

    pub(super) fn take_characters(&mut self, string: Descriptor) -> Vec<u8> {
        let span = self.release(string);
        self.bytes(span).to_vec()
    }

    fn duplicate(&mut self, string: Descriptor) -> Flow<Span> {
        let copy = self.allocate(self.span(string).length)?;
        self.cpc
            .memory
            .copy(self.span(string).address, copy.address, copy.length.into());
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
    fn move_himem(&mut self, himem: Address) -> Flow {
        let temporaries =
            (0..self.layout.temporaries).map(|index| Descriptor(TEMPORARIES + 3 * index));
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
        live.iter()
            .for_each(|&(_, span)| characters.extend_from_slice(self.bytes(span)));
        (self.layout.himem, self.layout.strings) = (himem, himem + 1);
        let mut rest = characters.as_slice();
        for (string, old) in live {
            let (new, text);
            (new, (text, rest)) = (self.claim(old.length), rest.split_at(old.length.into()));
            self.cpc
                .memory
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

    /// MEMORY. HIMEM cannot rise over the user's characters or the buffers of an open file.
    pub(super) fn set_memory(&mut self) -> Flow {
        let himem = self.address()?;
        let is_uncovered = |start: Address| self.layout.himem < start && start <= himem;
        let frees_buffers = self.layout.buffers.is_some_and(is_uncovered);
        let is_blocked = self
            .cpc
            .text
            .symbols
            .is_some_and(|symbols| is_uncovered(symbols.table));
        require(
            himem <= self.layout.ceiling
                && !is_blocked
                && !(frees_buffers && self.files.any_open()),
            BasicError::MEMORY_FULL,
        )?;
        self.move_himem(himem)?;
        self.layout.buffers.take_if(|_| frees_buffers);
        Ok(())
    }

    pub(super) fn install_first_symbols(&mut self) {
        self.cpc.set_symbols(Some(Symbols {
            first: FIRST_SYMBOL,
            table: self.layout.himem + 1,
        }));
    }

    /// SYMBOL AFTER. The old table can be given back only while it lies straight above HIMEM.
    pub(super) fn set_first_symbol(&mut self) -> Flow {
        let first = self.expression()?.within(0..=256)?;
        if let Some(old) = self.cpc.text.symbols {
            require(
                old.table == self.layout.himem + 1,
                BasicError::IMPROPER_ARGUMENT,
            )?;
            self.move_himem(self.layout.himem + table_size(old.first))?;
            self.cpc.set_symbols(None);
            self.drop_file_buffers()?;
        }
        if let Ok(first) = u8::try_from(first) {
            let himem = self.layout.himem.saturating_sub(table_size(first));
            require(himem >= LOWEST_SYMBOLS, BasicError::MEMORY_FULL)?;
            self.move_himem(himem)?;
            self.cpc.set_symbols(Some(Symbols {
                first,
                table: himem + 1,
            }));
        }
        Ok(())
    }

    pub(super) fn make_file_buffers(&mut self) -> Flow {
        if self.layout.buffers.is_none() {
            self.move_himem(self.layout.himem.saturating_sub(FILE_BUFFERS))?;
            self.layout.buffers = Some(self.layout.himem + 1);
        }
        Ok(())
    }

    /// A binary file must lie outside BASIC's memory. It may take the place of the buffers, and HIMEM then drops to it.
    pub(super) fn make_room_for_binary(&mut self, start: Address, length: usize) -> Flow {
        self.make_file_buffers()?;
        let fits = start > self.layout.himem || usize::from(start) + length <= LOWEST_OWN.into();
        let taken = self
            .layout
            .buffers
            .take_if(|buffers| fits && (*buffers..*buffers + FILE_BUFFERS).contains(&start));
        if taken == Some(self.layout.himem + 1) {
            self.move_himem(start - 1)?;
        }
        self.drop_file_buffers()
            .and(require(fits, BasicError::MEMORY_FULL))
    }

    /// Buffers that MEMORY has cut off from HIMEM stay for good, which programs use to keep them in place.
    pub(super) fn drop_file_buffers(&mut self) -> Flow {
        if !self.files.any_open() && self.layout.buffers == Some(self.layout.himem + 1) {
            self.layout.buffers = None;
            self.move_himem(self.layout.himem + FILE_BUFFERS)?;
        }
        Ok(())
    }
}
