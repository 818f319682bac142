//! The address space of one program, with its write protection.

use super::processor::Alarm;
use super::word::{Address, Half, Tag, Word};

const CELLS: usize = Address::LIMIT as usize;
const TAG_SHIFT: u32 = 24;
const READABLE: u32 = 1 << 26;
const WRITABLE: u32 = 1 << 27;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Access {
    ReadOnly,
    Writable,
}

/// A cell for each halfword: its bits, the tag of its word, and its access. A cell of 0 is not assigned.
pub(crate) struct Store {
    cells: Box<[u32; CELLS]>,
}

impl Store {
    pub fn new() -> Self {
        // The host gives zeroed pages only when they are touched.
        let cells = vec![0; CELLS].into_boxed_slice().try_into();
        Self {
            cells: cells.unwrap_or_else(|_| unreachable!("the length is CELLS")),
        }
    }

    /// Assigns a word to the program, as the loader does.
    pub fn load(&mut self, address: Address, word: Word, access: Access) {
        let flags = READABLE
            | if access == Access::Writable {
                WRITABLE
            } else {
                0
            };
        self.put(address, word, flags);
    }

    #[inline(always)]
    fn put(&mut self, address: Address, word: Word, flags: u32) {
        let (left, flags) = (
            address.even().0 as usize % CELLS,
            flags | (word.tag() as u32) << TAG_SHIFT,
        );
        self.cells[left] = flags | word.left().bits();
        self.cells[left | 1] = flags | word.right().bits();
    }

    #[inline(always)]
    fn cell(&self, address: Address) -> u32 {
        self.cells.get(address.0 as usize).copied().unwrap_or(0)
    }

    #[inline(always)]
    fn readable(&self, address: Address) -> Result<u32, Alarm> {
        let cell = self.cell(address);
        if cell & READABLE == 0 {
            Err(Alarm::Unassigned(address))
        } else {
            Ok(cell)
        }
    }

    #[inline(always)]
    fn writable(&self, address: Address) -> Result<u32, Alarm> {
        match self.cell(address) {
            cell if cell & WRITABLE != 0 => Ok(cell),
            0 => Err(Alarm::Unassigned(address)),
            _ => Err(Alarm::WriteProtected(address)),
        }
    }

    #[inline(always)]
    pub fn half(&self, address: Address) -> Result<Half, Alarm> {
        self.readable(address).map(Half::new)
    }

    /// The word that holds this halfword, bits unchanged.
    #[inline(always)]
    pub fn word(&self, address: Address) -> Result<Word, Alarm> {
        let left = self.readable(address.even())?;
        let right = self.cells[(address.0 as usize | 1) % CELLS];
        Ok(Word::from_halves(
            Tag::of(left >> TAG_SHIFT),
            Half::new(left),
            Half::new(right),
        ))
    }

    #[inline(always)]
    pub fn set_half(&mut self, address: Address, half: Half) -> Result<(), Alarm> {
        let cell = self.writable(address)?;
        self.cells[address.0 as usize % CELLS] = cell & !Half::MASK | half.bits();
        Ok(())
    }

    #[inline(always)]
    pub fn set_word(&mut self, address: Address, word: Word) -> Result<(), Alarm> {
        self.writable(address)?;
        self.put(address, word, READABLE | WRITABLE);
        Ok(())
    }

    /// For an address that is known to be assigned.
    #[inline(always)]
    pub(super) fn assigned_half(&self, address: Address) -> Half {
        Half::new(self.cells[address.0 as usize % CELLS])
    }

    /// For an address that is known to be writable.
    #[inline(always)]
    pub(super) fn set_writable_half(&mut self, address: Address, half: Half) {
        let cell = &mut self.cells[address.0 as usize % CELLS];
        *cell = *cell & !Half::MASK | half.bits();
    }

    pub(super) fn instruction(&self, address: Address) -> Result<Half, Alarm> {
        let cell = self.readable(address)?;
        match Tag::of(cell >> TAG_SHIFT) {
            Tag::Instruction => Ok(Half::new(cell)),
            tag => Err(Alarm::NotAnInstruction(tag)),
        }
    }

    /// A halfword that no instruction can change.
    pub(super) fn constant(&self, address: Address) -> Option<Half> {
        self.readable(address)
            .ok()
            .filter(|cell| cell & WRITABLE == 0)
            .map(Half::new)
    }
}
