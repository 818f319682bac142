//! Arrays. After its head, each has its size, its count of dimensions, their lengths from the last to the first,
//! and its elements, with the first subscript changing fastest.

use super::variables::{Entry, Mention, Slot};
use super::{Flow, Interpreter, require};
use crate::lang::basic::messages::BasicError;
use crate::machine::cpc::firmware::{Address, Time};

const UNDECLARED_LENGTH: u16 = 11;
const SUBSCRIPT_TIME: Time = 450;

#[derive(Debug)]
pub(super) struct Array {
    /// Its link leads to the size.
    pub entry: Entry,
    dimensions: u16,
    count: u16,
}

impl Array {
    fn size(&self) -> u16 {
        3 + 2 * self.dimensions + self.count * self.entry.kind.size()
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
                this.cpc.clock += SUBSCRIPT_TIME;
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
        let (count, dimensions) = count
            .zip(u8::try_from(lengths.len()).ok())
            .ok_or(BasicError::MEMORY_FULL)?;
        let size =
            3 + 2 * u32::from(dimensions) + u32::from(count) * u32::from(mention.kind.size());
        let entry = self.new_entry(mention, self.layout.arrays, self.layout.free, size)?;
        let head = (size as u16 - 2)
            .to_le_bytes()
            .into_iter()
            .chain([dimensions]);
        let link = entry.link;
        self.cpc.memory.write(
            self.array_address(link),
            head.chain(lengths.iter().rev().flat_map(|length| length.to_le_bytes())),
        );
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
        let (mut index, mut at) = (0u16, head.wrapping_add(1));
        for &subscript in self.variables.subscripts[first..].iter().rev() {
            let length = self.cpc.memory.word(at);
            require(subscript < length, BasicError::SUBSCRIPT)?;
            (index, at) = (
                index.wrapping_mul(length).wrapping_add(subscript),
                at.wrapping_add(2),
            );
        }
        self.variables.subscripts.truncate(first);
        Ok(Slot {
            address: at.wrapping_add(index.wrapping_mul(mention.kind.size())),
            kind: mention.kind,
        })
    }

    pub(super) fn elements(&self, array: &Array) -> impl Iterator<Item = Slot> + use<> {
        let (first, kind) = (
            self.array_address(array.entry.link) + 3 + 2 * array.dimensions,
            array.entry.kind,
        );
        (0..array.count).map(move |index| Slot {
            address: first + index * kind.size(),
            kind,
        })
    }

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
        self.create_array(mention, &lengths).map(drop)
    }

    pub(super) fn erase(&mut self) -> Flow {
        let mention = self.mention()?;
        let index = self
            .array_index(mention)
            .ok_or(BasicError::IMPROPER_ARGUMENT)?;
        let array = self.variables.arrays.remove(index);
        let (end, size) = (
            self.array_address(array.entry.link) + array.size(),
            array.entry.head_size() + array.size(),
        );
        self.cpc
            .memory
            .copy(end, end - size, self.layout.free - end);
        self.layout.free -= size;
        self.variables.arrays[index..]
            .iter_mut()
            .for_each(|later| later.entry.link -= size);
        self.unlink_program();
        Ok(())
    }
}
