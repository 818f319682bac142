//! Arrays. After its head, each has its size, its count of dimensions, their lengths from the last to the first,
//! and its elements, with the first subscript changing fastest.

use super::variables::{Entry, Mention, Slot};
use super::{Flow, Interpreter, require};
use crate::lang::basic::messages::BasicError;
use crate::machine::cpc::Time;
use crate::machine::cpc::firmware::Address;

/// Of each dimension of an array that is used without DIM.
const UNDECLARED_LENGTH: u16 = 11;
const SUBSCRIPT_TIME: Time = 450;

/// What the interpreter remembers of an array. Its elements are in memory.
#[derive(Debug)]
pub(super) struct Array {
    /// Its link leads to the size.
    pub entry: Entry,
    dimensions: u16,
    count: u16,
}

/// The bytes of size, count of dimensions and lengths.
fn shape_size(dimensions: u16) -> u16 {
    3 + 2 * dimensions
}

impl Array {
    /// The bytes after its head.
    fn size(&self) -> u16 {
        shape_size(self.dimensions) + self.count * self.entry.kind.size()
    }
}

impl Interpreter<'_> {
    /// Reads them onto the stack of subscripts, and returns where they start there.
    #[inline(always)]
    fn subscripts(&mut self) -> Flow<usize> {
        let first = self.variables.subscripts.len();
        require(self.at_subscripts(), BasicError::SYNTAX)?;
        self.advance(1);
        self.nested(|this| {
            this.each(|this| {
                let subscript = this.expression()?.within(0..=i16::MAX)?;
                this.variables.subscripts.push(subscript as u16);
                this.firmware.spend(SUBSCRIPT_TIME);
                Ok(())
            })
        })?;
        require(self.accept(b')') || self.accept(b']'), BasicError::SYNTAX)?;
        Ok(first)
    }

    fn array_index(&self, mention: Mention) -> Option<usize> {
        self.variables
            .arrays
            .iter()
            .position(|array| self.names(mention, &array.entry))
    }

    #[inline(always)]
    fn array_address(&self, link: u16) -> Address {
        self.layout.arrays.wrapping_add(link).wrapping_sub(1)
    }

    /// Returns its link.
    fn create_array(&mut self, mention: Mention, lengths: &[u16]) -> Flow<u16> {
        let count = lengths
            .iter()
            .try_fold(1u16, |count, &length| count.checked_mul(length));
        let count = count.ok_or(BasicError::MEMORY_FULL)?;
        let dimensions = u8::try_from(lengths.len()).map_err(|_| BasicError::MEMORY_FULL)?;
        let size = u32::from(shape_size(dimensions.into()))
            + u32::from(count) * u32::from(mention.kind.size());
        let entry = self.new_entry(mention, self.layout.arrays, self.layout.free, size)?;
        let link = entry.link;

        // The stored size does not count its own two bytes.
        let mut shape = (size as u16 - 2).to_le_bytes().to_vec();
        shape.push(dimensions);
        for length in lengths.iter().rev() {
            shape.extend(length.to_le_bytes());
        }
        let address = self.array_address(link);
        self.ram_mut().write(address, shape);
        self.variables.arrays.push(Array {
            entry,
            dimensions: dimensions.into(),
            count,
        });
        Ok(link)
    }

    #[cold]
    fn link_array(&mut self, mention: Mention, dimensions: usize) -> Flow<u16> {
        let link = match self.array_index(mention) {
            Some(index) => self.variables.arrays[index].entry.link,
            None => self.create_array(mention, &vec![UNDECLARED_LENGTH; dimensions])?,
        };
        // The token leads past the size, to the count of dimensions.
        self.link(mention, link + 2);
        Ok(link + 2)
    }

    /// Reads the subscripts after an array's name, and finds the element.
    pub(super) fn element(&mut self, mention: Mention) -> Flow<Slot> {
        let first = self.subscripts()?;
        let dimensions = self.variables.subscripts.len() - first;
        let link = if mention.link == 0 {
            self.link_array(mention, dimensions)?
        } else {
            mention.link
        };
        let head = self.array_address(link);
        require(
            usize::from(self.byte_at(head)) == dimensions,
            BasicError::SUBSCRIPT,
        )?;
        let mut index = 0u16;
        let mut at = head.wrapping_add(1);
        for &subscript in self.variables.subscripts[first..].iter().rev() {
            let length = self.ram().word(at);
            require(subscript < length, BasicError::SUBSCRIPT)?;
            index = index.wrapping_mul(length).wrapping_add(subscript);
            at = at.wrapping_add(2);
        }
        self.variables.subscripts.truncate(first);
        Ok(Slot {
            address: at.wrapping_add(index.wrapping_mul(mention.kind.size())),
            kind: mention.kind,
        })
    }

    /// All elements, in the order of memory.
    pub(super) fn elements(&self, array: &Array) -> impl Iterator<Item = Slot> + use<> {
        let first = self.array_address(array.entry.link) + shape_size(array.dimensions);
        let kind = array.entry.kind;
        (0..array.count).map(move |index| Slot {
            address: first + index * kind.size(),
            kind,
        })
    }

    /// One array of DIM.
    pub(super) fn dimension(&mut self) -> Flow {
        let mention = self.mention()?;
        let first = self.subscripts()?;
        let lengths: Vec<u16> = self
            .variables
            .subscripts
            .drain(first..)
            .map(|highest| highest + 1)
            .collect();
        require(
            self.array_index(mention).is_none(),
            BasicError::ALREADY_DIMENSIONED,
        )?;
        self.create_array(mention, &lengths)?;
        Ok(())
    }

    /// One array of ERASE. Those above it move down.
    pub(super) fn erase(&mut self) -> Flow {
        let mention = self.mention()?;
        let index = self
            .array_index(mention)
            .ok_or(BasicError::IMPROPER_ARGUMENT)?;
        let array = self.variables.arrays.remove(index);
        let end = self.array_address(array.entry.link) + array.size();
        let size = array.entry.head_size() + array.size();
        let moved = self.layout.free - end;
        self.ram_mut().copy(end, end - size, moved);
        self.layout.free -= size;
        for later in &mut self.variables.arrays[index..] {
            later.entry.link -= size;
        }
        self.unlink_program();
        Ok(())
    }
}
